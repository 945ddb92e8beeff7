"""The model behind natural groups, and its state during the search.

Two vertices are linked with probability 1 - exp(-rate), where

    rate(u, v) = activity(u) activity(v) + reach(u) reach(v) (the sum of the rates of the groups that hold both).

A vertex's *activity* accounts for its edges outside its groups. Its *reach*, the cube root of its degree, lets a busy
member have more links inside a group than a quiet one. The log-likelihood is the sum over the edges of
strength · log(exp(rate) - 1), less the sum of the rates of all pairs, which has a closed form: no non-edge is visited.
"""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from ..._native import F32, F64, I32, I64, Struct, entry, inlined
from ..._native.words import float_bits, larger, prefetch, smaller
from .edges import AHEAD, EdgeLists

MOST_GROUPS = 32  # of one vertex; each of its neighbours reads them all, so a hub must not have thousands
RECORD, REACH, _FIRST_GROUP, _OTHER_GROUPS = 4, 1, 2, 3  # a vertex's record, which starts with its activity
_LEAST_UNLINKED = 0.25  # keeps the step of a vertex that is linked to nearly everybody from overshooting
_PRIOR_EDGES = 0.5  # the weight of the belief that a vertex has the usual share of its edges outside its groups

# log(exp(rate) - 1) is looked up as a straight piece, by the rate's exponent and the first bits of its fraction.
_PIECE_BITS, _LEAST_EXPONENT, _EXPONENTS = 5, -96, 104
_PIECE_SHIFT, _FIRST_PIECE = 52 - _PIECE_BITS, (1023 + _LEAST_EXPONENT) << _PIECE_BITS
_LAST_PIECE = (_EXPONENTS << _PIECE_BITS) - 1


@cache
def _pieces() -> F64:
    """Each piece's value at 0 and its slope."""
    ends = ((_FIRST_PIECE + np.arange(_LAST_PIECE + 2)) << _PIECE_SHIFT).view(np.float64)
    values = ends + np.log(-np.expm1(-ends))
    slopes = np.diff(values) / np.diff(ends)
    return np.column_stack([values[:-1] - slopes * ends[:-1], slopes]).ravel()


@inlined
def _piece(rate: float) -> int:
    return 2 * smaller(larger((float_bits(rate) >> _PIECE_SHIFT) - _FIRST_PIECE, 0), _LAST_PIECE)


@inlined
def log_odds(pieces: F64, rate: float) -> float:
    """Of an edge with this rate, to within 0.0002."""
    at = _piece(rate)
    return pieces[at] + pieces[at + 1] * rate


@inlined
def odds_slope(pieces: F64, rate: float) -> float:
    """The derivative of `log_odds`, which is 1 / (1 - exp(-rate))."""
    return pieces[_piece(rate) + 1]


class Model(Struct):
    """`slots` says who is in which group; `regroup` derives the members of each group from it.

    Attributes
    ----------
    strengths, explained
        For each place in the graph's lists: how far its edge counts, and the rates of the groups that hold it.
    traits, records
        The same memory as floats and as integers. It has all that a neighbour reads of a vertex, in one cache line.
    degrees, outside
        The strengths of each vertex's edges added up, and the part of them that no group explains.
    usual_activity
        For each unit of degree.
    slot_starts, slots
        For each vertex, the number of its groups, and then those and a -1. Slot 0 is a -1 too.
    entry_prices
        By a group's size, what it costs to name one more member, in nats.
    """

    n: int
    offsets: I64
    ids: I32
    strengths: F32
    explained: F32
    traits: F32
    records: I32
    degrees: F64
    outside: F64
    all_degrees: float
    mean_strength: float
    all_outside: float = 0.0
    usual_activity: float = 0.0
    slot_starts: I64
    slots: I32
    entry_prices: F64
    log_factorials: F64
    pieces: F64
    rates: F32
    sizes: I64
    reaches: F64  # of each group's members together
    volumes: I64  # the length of their lists together, as of the last `regroup`
    member_starts: I64
    members: I32

    @classmethod
    def without_groups(cls, edges: EdgeLists, by_edge: F32 | None) -> Model:
        """`by_edge` has the strengths."""
        n, lengths = len(edges.offsets) - 1, np.diff(edges.offsets)
        strengths, degrees = np.ones(len(edges.ids), np.float32), lengths.astype(float)
        if by_edge is not None:
            strengths = by_edge[edges.edge_of]
            degrees[lengths > 0] = np.add.reduceat(strengths, edges.offsets[:-1][lengths > 0], dtype=np.float64)
        slot_starts = np.append(1, 2 + (lengths // 2).clip(1, MOST_GROUPS)).cumsum()
        traits, slots = np.empty(RECORD * n, np.float32), np.zeros(slot_starts[-1], np.int32)
        traits[REACH::RECORD], slots[0] = np.cbrt(degrees), -1
        logs = np.log(np.arange(1, n + 1))
        model = cls(
            n=n,
            offsets=edges.offsets,
            ids=edges.ids,
            strengths=strengths,
            explained=np.zeros(len(strengths), np.float32),
            traits=traits,
            records=traits.view(np.int32),
            degrees=degrees,
            outside=degrees.copy(),
            all_degrees=degrees.sum(),
            mean_strength=degrees.sum() / (len(strengths) if by_edge is None else np.count_nonzero(strengths)),
            slot_starts=slot_starts,
            slots=slots,
            entry_prices=logs[::-1] - logs,
            log_factorials=np.append(0, logs.cumsum()),
            pieces=_pieces(),
            rates=np.zeros(0, np.float32),
            sizes=np.zeros(0, np.int64),
            reaches=np.zeros(0),
            volumes=np.zeros(0, np.int64),
            member_starts=np.zeros(1, np.int64),
            members=np.empty(len(slots), np.int32),
        )
        fit_activities(model)
        return model

    def regroup(self, kept: np.ndarray, into: I64 | None = None) -> None:
        """Keep the groups of a mask. The members of each group go to the one that `into` names, if that is kept."""
        names = np.where(kept, kept.cumsum() - 1, -1)
        self.rates = self.rates[kept]
        self.sizes, self.reaches = np.zeros(len(self.rates), np.int64), np.zeros(len(self.rates))
        _rename(self, names if into is None else names[into])
        self.member_starts, self.volumes = np.append(0, self.sizes.cumsum()), np.zeros_like(self.sizes)
        _list_members(self, self.member_starts[:-1].copy())

    def add_groups(self, labels: I32, least: int) -> None:
        """Make a group, as yet without a rate, of each `least` or more vertices that share a label."""
        counts = self.slots[self.slot_starts[:-1]]
        joining = np.flatnonzero(counts + 2 < np.diff(self.slot_starts))
        starts, labels = self.slot_starts[joining], labels[joining]
        self.slots[starts] += 1
        self.slots[starts + self.slots[starts]] = len(self.rates) + labels
        kept = np.append(self.sizes > 0, np.bincount(labels, minlength=self.n) >= least)
        self.rates = np.append(self.rates, np.zeros(self.n, np.float32))
        self.regroup(kept)


@inlined
def first_group(model: Model, vertex: int) -> tuple[int, int]:
    """A vertex's first group or -1, and the slot from which the others follow."""
    return model.records[RECORD * vertex + _FIRST_GROUP], model.records[RECORD * vertex + _OTHER_GROUPS]


@inlined
def read_ahead(model: Model, vertices: I32, index: int, limit: int) -> None:
    """Ask for the lists of the vertices that come soon, and for the records of their first neighbours."""
    prefetch(model.offsets, vertices[smaller(index + 2 * AHEAD, limit)])
    start = model.offsets[vertices[smaller(index + AHEAD, limit)]]
    prefetch(model.ids, start)
    prefetch(model.strengths, start)
    soon = vertices[smaller(index + AHEAD // 2, limit)]
    for at in range(model.offsets[soon], smaller(model.offsets[soon + 1], model.offsets[soon] + 4 * AHEAD)):
        prefetch(model.traits, RECORD * model.ids[at])


@inlined
def close_groups(model: Model, vertex: int, count: int) -> None:
    """Follows any change to a vertex's slots."""
    start = model.slot_starts[vertex]
    model.slots[start], model.slots[start + count + 1] = count, -1
    model.records[RECORD * vertex + _FIRST_GROUP] = model.slots[start + 1]
    model.records[RECORD * vertex + _OTHER_GROUPS] = (start + 2) * (count > 1)


@entry
def fit_activities(model: Model) -> None:
    """The step that follows `explain`. It adds the prior to `outside`."""
    traits, outside, total = model.traits, model.outside, 1.0
    for vertex in range(model.n):
        total += outside[vertex]
    model.all_outside, share, total = total, total / model.all_degrees, 0.0
    for vertex in range(model.n):
        outside[vertex] += _PRIOR_EDGES
        usual = share * model.degrees[vertex]
        traits[RECORD * vertex] = ends = outside[vertex] * usual / (_PRIOR_EDGES + usual)
        total += ends
    model.usual_activity, scale = math.sqrt(total) / model.all_degrees, 1 / math.sqrt(total)
    for vertex in range(model.n):
        traits[RECORD * vertex] *= scale


@entry
def _rename(model: Model, names: I64) -> None:
    for vertex in range(model.n):
        own, count = model.slots[model.slot_starts[vertex] :], 0
        for index in range(1, own[0] + 1):
            name = names[own[index]]
            is_new = name >= 0
            for earlier in range(1, count + 1):
                is_new &= own[earlier] != name
            if is_new:
                count += 1
                own[count] = name
                model.sizes[name] += 1
                model.reaches[name] += model.traits[RECORD * vertex + REACH]
        close_groups(model, vertex, count)


@entry
def _list_members(model: Model, cursors: I64) -> None:
    for vertex in range(model.n):
        own = model.slots[model.slot_starts[vertex] :]
        for index in range(1, own[0] + 1):
            model.members[cursors[own[index]]] = vertex
            cursors[own[index]] += 1
            model.volumes[own[index]] += model.offsets[vertex + 1] - model.offsets[vertex]


@entry
def explain(model: Model, zeros: F32, first: int, last: int) -> None:
    """Write `explained` and `outside` for these vertices. `zeros` has one for each group and for -1, and is left so.

    The terms in the vertex's own activity are gathered on one side of its likelihood equation. That has the same
    solution as plain expectation maximisation, which would crawl inside a huge clique.
    """
    ids, traits, slots, slot_starts, pieces = model.ids, model.traits, model.slots, model.slot_starts, model.pieces
    strengths, explained, limit, own_rates = model.strengths, model.explained, model.offsets[last] - 1, zeros[1:]
    for vertex in range(first, last):
        own, activity, reach = slots[slot_starts[vertex] :], traits[RECORD * vertex], traits[RECORD * vertex + REACH]
        for index in range(1, own[0] + 1):
            own_rates[own[index]] = model.rates[own[index]]
        outside = linked = 0.0
        for at in range(model.offsets[vertex], model.offsets[vertex + 1]):
            prefetch(traits, RECORD * ids[smaller(at + 2 * AHEAD, limit)])
            other, shared = ids[at], 0.0
            if own[0]:
                group, slot = first_group(model, other)
                shared, group, slot = own_rates[group], slots[slot], slot + 1
                while group >= 0:
                    shared, group, slot = shared + own_rates[group], slots[slot], slot + 1
            explained[at], background = shared, activity * traits[RECORD * other]
            rate = background + shared * reach * traits[RECORD * other + REACH]
            outside += strengths[at] * background * (odds_slope(pieces, rate) - 1)
            linked += strengths[at] * traits[RECORD * other]
        unlinked = 1 - linked / (model.usual_activity * model.all_degrees)
        model.outside[vertex] = outside / (unlinked if unlinked > _LEAST_UNLINKED else _LEAST_UNLINKED)
        for index in range(1, own[0] + 1):
            own_rates[own[index]] = 0.0

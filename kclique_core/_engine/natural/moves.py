"""Each vertex leaves its groups, and joins those of its neighbours that pay, the best first."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from ..._native import F64, I32, U8, Struct, entry, inlined, kernel
from ..._native.words import prefetch, smaller
from ..running.pool import Team
from .edges import AHEAD
from .model import MOST_GROUPS, REACH, RECORD, Model, close_groups, first_group, log_odds, read_ahead
from .turns import Desks, Turn

_LEAST_LINKS = 2  # one edge does not make a member
_MOST_TRIES = 4 * MOST_GROUPS


class _Mover(Struct):
    """The *candidates* are the groups of a vertex's neighbours. Each has a chain of the edges that lead into it."""

    model: Model
    chosen: I32  # like the model's slots
    moving: U8  # for each vertex, whether those differ
    edge_rates: F64
    edge_odds: F64
    edge_reaches: F64
    chains: I32  # for each group, the last of its links; 0 for none
    links: I32  # pairs: an edge's place in the vertex's list, and the link before
    candidates: I32
    gains: F64
    costs: F64


class Moves:
    def __init__(self, model: Model, turns: list[Turn]) -> None:
        self._model, self._turns, self._chosen = model, turns, np.empty_like(model.slots)
        self._moving, self._desks = np.zeros(model.n, np.uint8), Desks(self._new_mover)

    def _new_mover(self) -> _Mover:
        model = self._model
        degree = int(np.diff(model.offsets).max())
        n_links = min(degree * MOST_GROUPS, len(model.slots)) + 1
        return _Mover(
            model=model,
            chosen=self._chosen,
            moving=self._moving,
            edge_rates=np.empty(degree),
            edge_odds=np.empty(degree),
            edge_reaches=np.empty(degree),
            chains=np.zeros(model.n, np.int32),
            links=np.zeros(2 * n_links, np.int32),
            candidates=np.empty(n_links, np.int32),
            gains=np.empty(n_links),
            costs=np.empty(n_links),
        )

    def sweep(self, overlapping: bool, team: Team) -> None:
        """Without `overlapping`, each vertex joins exactly one group, even at a loss."""
        for done, (vertices, costs) in enumerate(self._turns):
            part = team.part(done / len(self._turns), (done + 1) / len(self._turns))
            self._desks.sweep(partial(_choose, vertices, overlapping), costs, part)
            moving = vertices[self._moving.view(bool)[vertices]]
            _move(self._model, self._chosen, moving, len(moving))
        self._model.regroup(self._model.sizes >= 2)


@inlined
def _list_candidates(mover: _Mover, vertex: int) -> int:
    model, chains, links = mover.model, mover.chains, mover.links
    ids, traits, start, end = model.ids, model.traits, model.offsets[vertex], model.offsets[vertex + 1]
    # The fitted activity is low in a group and high outside, which would keep each vertex where it is.
    activity = math.sqrt(traits[RECORD * vertex] * model.usual_activity * model.degrees[vertex])
    reach, count, link = traits[RECORD * vertex + REACH], 0, 0
    for edge in range(end - start):
        other = ids[start + edge]
        mover.edge_rates[edge] = activity * traits[RECORD * other]
        mover.edge_odds[edge] = log_odds(model.pieces, activity * traits[RECORD * other])
        mover.edge_reaches[edge] = reach * traits[RECORD * other + REACH]
        group, slot = first_group(model, other)
        while group >= 0:
            mover.candidates[count] = group
            count += chains[group] == 0
            link += 2
            links[link], links[link + 1], chains[group] = edge, chains[group], link
            group, slot = model.slots[slot], slot + 1
    return count


@inlined
def _gain(mover: _Mover, vertex: int, group: int) -> float:
    """In the log-odds of the vertex's edges, beyond the groups that it has joined so far."""
    model, links = mover.model, mover.links
    strengths, rate, link, gain = model.strengths[model.offsets[vertex] :], model.rates[group], mover.chains[group], 0.0
    while link:
        edge, link = links[link], links[link + 1]
        odds = log_odds(model.pieces, mover.edge_rates[edge] + rate * mover.edge_reaches[edge])
        gain += strengths[edge] * (odds - mover.edge_odds[edge])
    return gain


@inlined
def _join(mover: _Mover, group: int) -> None:
    link = mover.chains[group]
    while link:
        edge, link = mover.links[link], mover.links[link + 1]
        mover.edge_rates[edge] += mover.model.rates[group] * mover.edge_reaches[edge]
        mover.edge_odds[edge] = log_odds(mover.model.pieces, mover.edge_rates[edge])


@inlined
def _price_candidates(mover: _Mover, vertex: int, count: int, overlapping: bool) -> int:
    """Keep the candidates that might be joined, and return their number."""
    model, chains = mover.model, mover.chains
    own, reach, kept = model.slots[model.slot_starts[vertex] :], model.traits[RECORD * vertex + REACH], 0
    for at in range(count):
        group = mover.candidates[at]
        if overlapping and mover.links[chains[group] + 1] == 0 and model.sizes[group] > _LEAST_LINKS:
            chains[group] = 0
            continue
        inside = 0
        for index in range(1, own[0] + 1):
            inside += own[index] == group
        cost = model.rates[group] * reach * (model.reaches[group] - inside * reach)
        cost += model.entry_prices[model.sizes[group] - inside]
        gain = _gain(mover, vertex, group) - cost
        if gain > 0 or not overlapping:
            mover.candidates[kept], mover.gains[kept], mover.costs[kept] = group, gain, cost
            kept += 1
        else:
            chains[group] = 0
    return kept


@kernel
def _choose_groups(mover: _Mover, vertex: int, overlapping: bool) -> None:
    """A gain only falls as groups are joined, so just the best candidate is looked at again."""
    count = _price_candidates(mover, vertex, _list_candidates(mover, vertex), overlapping)
    start, gains, joined = mover.model.slot_starts[vertex], mover.gains, 0
    room = mover.model.slot_starts[vertex + 1] - start - 2 if overlapping else 1
    for tried in range(smaller(count, _MOST_TRIES)):
        best = 0
        for at in range(1, count):
            if gains[at] > gains[best]:
                best = at
        group, gains[best] = mover.candidates[best], -math.inf
        if tried == 0 or _gain(mover, vertex, group) > mover.costs[best]:
            joined += 1
            mover.chosen[start + joined] = group
            if joined == room or tried == count - 1:
                break
            _join(mover, group)
    mover.chosen[start], differences = joined, 0
    for slot in range(start, start + joined + 1):
        differences |= mover.chosen[slot] ^ mover.model.slots[slot]
    mover.moving[vertex] = differences != 0
    for at in range(count):
        mover.chains[mover.candidates[at]] = 0


@entry
def _choose(vertices: I32, overlapping: bool, mover: _Mover, first: int, last: int) -> None:
    model = mover.model
    for index in range(first, last):
        read_ahead(model, vertices, index, last - 1)
        start = model.slot_starts[vertices[smaller(index + AHEAD, last - 1)]]
        prefetch(model.slots, start)
        prefetch(mover.chosen, start)
        _choose_groups(mover, vertices[index], overlapping)


@entry
def _move(model: Model, chosen: I32, vertices: I32, count: int) -> None:
    for at in range(count):
        vertex = vertices[at]
        own, new = model.slots[model.slot_starts[vertex] :], chosen[model.slot_starts[vertex] :]
        reach = model.traits[RECORD * vertex + REACH]
        for index in range(1, own[0] + 1):
            model.sizes[own[index]] -= 1
            model.reaches[own[index]] -= reach
        for index in range(1, new[0] + 1):
            own[index] = new[index]
            model.sizes[own[index]] += 1
            model.reaches[own[index]] += reach
        close_groups(model, vertex, new[0])

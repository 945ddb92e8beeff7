"""The oriented graph: every edge points from its earlier end to its later one."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from ..._native import I32, I64, U8, Struct, entry, inlined
from ..._native.short_lists import copy_flagged, flag_later
from ..._native.words import larger, smaller
from ..running.pages import paged_empty
from ..running.pool import Team
from .adjacency import Adjacency
from .top import NO_TOP, Top, top_of

# A neighbourhood of more vertices is split by a sparse step before it gets a bit matrix, which would take
# 128 kB at this size and gigabytes for a hub.
LARGEST_WHOLE = 1024

_BLOCK = 2048  # entries
_WEIGHT = 0.3  # of an entry in a sweep, since they are taken eight at a time


@dataclass(frozen=True, eq=False)
class Oriented:
    """A graph whose vertices are ordered by (key, number).

    Attributes
    ----------
    out
        The later neighbours of each vertex: the neighbourhood that is searched when it is the root.
    links
        The lists in which the edges inside a neighbourhood are looked up. Any orientation will do for that, so
        this is `out`, unless `out` has hubs; then it is the degree orientation, whose lists are below √(2m).
    """

    out: Adjacency
    links: Adjacency
    top: Top = NO_TOP  # of `links`

    def without_hubs(self) -> Oriented:
        return Oriented(self.links, self.links, self.top)


def direct(graph: Adjacency, key: I32, team: Team) -> Oriented:
    """Orient a graph by (key, number), in parallel."""
    out = _later_neighbours(graph, key, team)
    if out.max_degree > LARGEST_WHOLE and not np.array_equal(key, by_degree := graph.degrees(team)):
        links = _later_neighbours(graph, by_degree, team)
        if links.max_degree < out.max_degree:
            return Oriented(out, links, top_of(links, by_degree))
    return Oriented(out, out, top_of(out, key))


class _Orienting(Struct):
    """One thread's view of the arrays, and the longest out-list that it has met."""

    offsets: I64
    ids: I32
    key: I32
    keys_ahead: I32  # those of some entries
    out_offsets: I64
    out_ids: I32
    max_degree: int = 0


def _later_neighbours(graph: Adjacency, key: I32, team: Team) -> Adjacency:
    if graph.compressed:
        return graph.select(team, key=key)
    # Every count pays for this step, so plain lists have loops of their own, which write the result in place.
    offsets, ids = paged_empty(graph.n + 1, np.int64), paged_empty(graph.n_entries // 2, np.int32)
    flags: dict[tuple[int, int], tuple[U8, int]] = {}

    def new_state() -> _Orienting:
        ahead = np.empty(_BLOCK + 8, np.int32)
        return _Orienting(
            offsets=graph.offsets, ids=graph.data, key=key, keys_ahead=ahead, out_offsets=offsets, out_ids=ids
        )

    def mark(state: _Orienting, first: int, last: int) -> None:
        is_later = np.empty(graph.offsets[last] - graph.offsets[first] + 8, np.uint8)
        flags[first, last] = is_later, _mark_later(state, first, last, is_later)

    states = team.part(0, 0.7).sweep(mark, new_state, graph.offsets, _WEIGHT)
    slices = sorted(flags)
    starts = dict(zip(slices, accumulate((flags[span][1] for span in slices), initial=0), strict=False))

    def copy(state: _Orienting, first: int, last: int) -> None:
        _copy_later(state, first, last, starts[first, last], *flags[first, last])

    team.part(0.7, 1).sweep(copy, lambda: states[0], graph.offsets, _WEIGHT)
    offsets[-1] = len(ids)
    return Adjacency(offsets, ids, max(state.max_degree for state in states), len(ids))


@inlined
def _look_up(key: I32, ids: I32, count: int, keys: I32) -> None:
    for at in range(0, count - 3, 4):
        a, b, c, d = key[ids[at]], key[ids[at + 1]], key[ids[at + 2]], key[ids[at + 3]]
        keys[at], keys[at + 1], keys[at + 2], keys[at + 3] = a, b, c, d
    for at in range(count & -4, count):
        keys[at] = key[ids[at]]


@entry
def _mark_later(state: _Orienting, first: int, last: int, is_later: U8) -> int:
    """Mark the entries to keep and count them. The out-offsets are from the start of the slice."""
    offsets, ids, key, keys, out_offsets = state.offsets, state.ids, state.key, state.keys_ahead, state.out_offsets
    kept = longest = 0
    block = known = offsets[first]
    is_later = is_later[-block:]
    for vertex in range(first, last):
        own, start, end = key[vertex] << 32 | vertex, kept, offsets[vertex + 1]
        for at in range(offsets[vertex], end, 8):
            if at + 8 > known:  # keys are fetched a block at a time, so that their cache misses overlap
                block, known = at, at + _BLOCK
                _look_up(key, ids[at:], smaller(known, offsets[last]) - at, keys)
            kept += flag_later(ids[at:], keys[at - block :], end - at, own, is_later[at:])
        out_offsets[vertex] = start
        longest = larger(longest, kept - start)
    state.max_degree = larger(state.max_degree, longest)
    return kept


@entry
def _copy_later(state: _Orienting, first: int, last: int, start: int, is_later: U8, size: int) -> None:
    ids, out_offsets, out_ids = state.ids[state.offsets[first] :], state.out_offsets, state.out_ids[start:]
    for vertex in range(first, last):
        out_offsets[vertex] += start
    at = to = 0
    while to + 8 <= size:
        to += copy_flagged(ids[at:], is_later[at:], out_ids[to:])
        at += 8
    while to < size:
        out_ids[to] = ids[at]
        to += is_later[at] & 1
        at += 1

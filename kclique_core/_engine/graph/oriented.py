"""The oriented graph: every edge points from its earlier end to its later one."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np

from ..._native import I32, I64, U8, Struct, entry
from ..._native.words import larger
from ..running.pool import Team
from .adjacency import Adjacency
from .top import NO_TOP, Top, top_of

# A neighbourhood of more vertices is split by a sparse step before it gets a bit matrix, which would take
# 128 kB at this size and gigabytes for a hub.
LARGEST_WHOLE = 1024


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
    is_later: U8  # for each entry
    out_offsets: I64
    out_ids: I32
    max_degree: int = 0


def _later_neighbours(graph: Adjacency, key: I32, team: Team) -> Adjacency:
    if graph.compressed:
        return graph.select(team, key=key)
    # Every count pays for this step, so plain lists have loops of their own, which write the result in place.
    offsets, ids = np.empty(graph.n + 1, np.int64), np.empty(graph.n_entries // 2, np.int32)
    arrays: dict[str, Any] = {
        "offsets": graph.offsets,
        "ids": graph.data,
        "key": key,
        "out_offsets": offsets,
        "out_ids": ids,
    }
    new_state = partial(_Orienting, is_later=np.empty(graph.n_entries, np.uint8), **arrays)
    sizes: dict[tuple[int, int], int] = {}

    def mark(state: _Orienting, first: int, last: int) -> None:
        sizes[first, last] = _mark_later(state, first, last)

    marked = team.part(0, 0.7).sweep(mark, new_state, graph.offsets)
    slices = sorted(sizes)
    starts = dict(zip(slices, accumulate((sizes[span] for span in slices), initial=0), strict=False))

    def copy(state: _Orienting, first: int, last: int) -> None:
        _copy_later(state, first, last, starts[first, last], sizes[first, last])

    team.part(0.7, 1).sweep(copy, lambda: marked[0], graph.offsets)
    offsets[-1] = len(ids)
    return Adjacency(offsets, ids, max(state.max_degree for state in marked), len(ids))


@entry
def _mark_later(state: _Orienting, first: int, last: int) -> int:
    """Mark the entries to keep and count them. The out-offsets are from the start of the slice."""
    offsets, ids, key, is_later, out_offsets = state.offsets, state.ids, state.key, state.is_later, state.out_offsets
    kept = longest = 0
    for vertex in range(first, last):
        own, start = key[vertex] << 32 | vertex, kept
        for at in range(offsets[vertex], offsets[vertex + 1]):
            other = ids[at]
            later = (key[other] << 32 | other) > own
            is_later[at] = later
            kept += later
        out_offsets[vertex] = start
        longest = larger(longest, kept - start)
    state.max_degree = larger(state.max_degree, longest)
    return kept


@entry
def _copy_later(state: _Orienting, first: int, last: int, start: int, size: int) -> None:
    ids, is_later, out_offsets, out_ids = state.ids, state.is_later, state.out_offsets, state.out_ids
    for vertex in range(first, last):
        out_offsets[vertex] += start
    at, to = state.offsets[first], start
    while to < start + size:
        out_ids[to] = ids[at]
        to += is_later[at]
        at += 1

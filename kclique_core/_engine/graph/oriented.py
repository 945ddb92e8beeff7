"""The oriented graph: every edge points from its earlier end to its later one."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..._native import I32, I64, U8, entry, inlined
from ..._native.short_lists import copy_flagged, flag_later
from ..._native.words import larger, smaller
from ..running.pool import Team
from .adjacency import Adjacency, Lists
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
    out = later_neighbours(graph, key, team)
    if out.max_degree > LARGEST_WHOLE and not np.array_equal(key, by_degree := graph.degrees(team)):
        links = later_neighbours(graph, by_degree, team)
        if links.max_degree < out.max_degree:
            return Oriented(out, links, top_of(links, by_degree))
    return Oriented(out, out, top_of(out, key))


def later_neighbours(graph: Adjacency, key: I32, team: Team) -> Adjacency:
    """The lists of an undirected graph, less the neighbours that are earlier by (key, number)."""
    if graph.compressed:
        return graph.rewritten(team, partial(_later_in_slice, key), compressed=True)
    # Every count pays for this step, so plain lists are written in place: first marked and counted, then copied.
    offsets, ids = np.empty(graph.n + 1, np.int64), np.empty(graph.n_entries // 2, np.int32)
    marks: dict[tuple[int, int], _Marks] = {}

    def mark(_: None, first: int, last: int) -> None:
        marks[first, last] = _marked(key, first, graph.offsets[first : last + 1], graph.data, offsets[first:])

    team.part(0, 0.7).sweep(mark, lambda: None, graph.offsets, _WEIGHT)
    slices = sorted(marks)
    starts = dict(zip(slices, accumulate((marks[span].size for span in slices), initial=0), strict=False))

    def copy(_: None, first: int, last: int) -> None:
        is_later, count, _longest = marks[first, last]
        entries, start = graph.data[graph.offsets[first] :], starts[first, last]
        _copy_later(entries, is_later, count, last - first, offsets[first:], start, ids)

    team.part(0.7, 1).sweep(copy, lambda: None, graph.offsets, _WEIGHT)
    offsets[-1] = len(ids)
    return Adjacency(offsets, ids, max(each.longest for each in marks.values()), len(ids))


def _later_in_slice(key: I32, first: int, offsets: I64, ids: I32) -> Lists:
    out_offsets = np.empty_like(offsets)
    is_later, count, _ = _marked(key, first, offsets, ids, out_offsets)
    out_offsets[-1], out_ids = count, np.empty(count, np.int32)
    _copy_later(ids, is_later, count, 0, out_offsets, 0, out_ids)
    return out_offsets, out_ids


class _Marks(NamedTuple):
    is_later: U8
    size: int
    longest: int


def _marked(key: I32, first: int, offsets: I64, ids: I32, out_offsets: I64) -> _Marks:
    """The entries to keep, of the lists from `first` on. The out-offsets are from the start of the slice."""
    is_later, keys = np.empty(offsets[-1] - offsets[0] + 8, np.uint8), np.empty(_BLOCK + 8, np.int32)
    return _Marks(is_later, *_mark_later(key, first, len(offsets) - 1, offsets, ids, keys, is_later, out_offsets))


@inlined
def _look_up(key: I32, ids: I32, count: int, keys: I32) -> None:
    for at in range(0, count - 3, 4):
        a, b, c, d = key[ids[at]], key[ids[at + 1]], key[ids[at + 2]], key[ids[at + 3]]
        keys[at], keys[at + 1], keys[at + 2], keys[at + 3] = a, b, c, d
    for at in range(count & -4, count):
        keys[at] = key[ids[at]]


@entry
def _mark_later(
    key: I32, first: int, n_lists: int, offsets: I64, ids: I32, keys: I32, is_later: U8, out_offsets: I64
) -> tuple[int, int]:
    kept = longest = 0
    block = known = offsets[0]
    is_later = is_later[-block:]
    for index in range(n_lists):
        own, start, end = key[first + index] << 32 | first + index, kept, offsets[index + 1]
        for at in range(offsets[index], end, 8):
            if at + 8 > known:  # keys are fetched a block at a time, so that their cache misses overlap
                block, known = at, at + _BLOCK
                _look_up(key, ids[at:], smaller(known, offsets[n_lists]) - at, keys)
            kept += flag_later(ids[at:], keys[at - block :], end - at, own, is_later[at:])
        out_offsets[index] = start
        longest = larger(longest, kept - start)
    return kept, longest


@entry
def _copy_later(ids: I32, is_later: U8, size: int, n_lists: int, out_offsets: I64, start: int, out_ids: I32) -> None:
    """Copy the marked entries to `start` and on, and move the offsets there too."""
    for index in range(n_lists):
        out_offsets[index] += start
    out_ids = out_ids[start:]
    at = to = 0
    while to + 8 <= size:
        to += copy_flagged(ids[at:], is_later[at:], out_ids[to:])
        at += 8
    while to < size:
        out_ids[to] = ids[at]
        to += is_later[at] & 1
        at += 1

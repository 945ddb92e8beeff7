"""The oriented graph: every edge points from its earlier end to its later one."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from itertools import accumulate

import numpy as np

from ..._native import I32, I64, entry, inlined
from ..._native.short_lists import copy_of_64, fill_sixteen, later_of_64
from ..._native.words import bit, larger, lowest, popcount, smaller, without_lowest
from ..running.pool import Team
from .adjacency import Adjacency, Lists
from .lists import look_up
from .top import NO_TOP, Top, top_of

# A neighbourhood of more vertices is split by a sparse step before it gets a bit matrix, which would take
# 128 kB at this size and gigabytes for a hub.
LARGEST_WHOLE = 1024

_BLOCK = 1024  # entries
_ROOM = _BLOCK + 16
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
    marks: dict[tuple[int, int], I64] = {}
    longest = []

    def mark(room: I32, first: int, last: int) -> None:
        marks[first, last] = _marked(key, first, graph.offsets[first : last + 1], graph.data, room)

    team.part(0, 0.7).sweep(mark, _new_room, graph.offsets, _WEIGHT)
    slices = sorted(marks)
    starts = dict(zip(slices, accumulate((marks[span].item(-1) for span in slices), initial=0), strict=False))

    def copy(_: None, first: int, last: int) -> None:
        lists = graph.offsets[first:], last - first, graph.data
        longest.append(_copy_later(*lists, marks[first, last], starts[first, last], offsets[first:], ids))

    team.part(0.7, 1).sweep(copy, lambda: None, graph.offsets, _WEIGHT)
    offsets[-1] = len(ids)
    return Adjacency(offsets, ids, max(longest), len(ids))


def _later_in_slice(key: I32, first: int, offsets: I64, ids: I32) -> Lists:
    marks = _marked(key, first, offsets, ids, _new_room())
    out_offsets, out_ids = np.full_like(offsets, marks[-1]), np.empty(marks[-1], np.int32)
    _copy_later(offsets, len(offsets) - 1, ids, marks, 0, out_offsets, out_ids)
    return out_offsets, out_ids


def _new_room() -> I32:
    return np.empty(3 * _ROOM, np.int32)


def _marked(key: I32, first: int, offsets: I64, ids: I32, room: I32) -> I64:
    """Which entries to keep of the lists from `first` on: for every 64, the number kept before them, and their set.

    The last word is the number of all.
    """
    marks = np.empty((offsets.item(-1) - offsets.item(0)) // 64 * 2 + 3, np.int64)
    _mark_later(key, first, len(offsets) - 1, offsets, ids, room, marks)
    return marks


@inlined
def _marked_before(marks: I64, at: int) -> int:
    return marks[2 * (at >> 6)] + popcount(marks[2 * (at >> 6) + 1] & bit(at) - 1)


@entry
def _mark_later(key: I32, first: int, n_lists: int, offsets: I64, ids: I32, room: I32, marks: I64) -> None:
    """Most lists are short. So each entry gets its list's vertex and key, and then all are compared in one loop."""
    keys, own_keys, own_vertices = room, room[_ROOM:], room[2 * _ROOM :]
    kept = index = rest = 0
    for block in range(offsets[0], offsets[n_lists], _BLOCK):
        size, entries = smaller(_BLOCK, offsets[n_lists] - block), ids[block:]
        look_up(key, entries, size, keys)
        start = 0
        while start < size:
            end, own_key = offsets[index + 1] - block, key[first + index]
            while True:
                fill_sixteen(own_keys[start:], own_key)
                fill_sixteen(own_vertices[start:], first + index)
                start += 16
                if start >= smaller(end, size):
                    break
            start, index = end, index + 1
        index -= 1  # its list may go on
        for at in range(0, size & -64, 64):
            marks[0], marks[1] = kept, later_of_64(keys, entries, own_keys, own_vertices, at)
            kept, marks = kept + popcount(marks[1]), marks[2:]
        for at in range(size & -64, size):
            rest |= bit(at) * (keys[at] << 32 | entries[at] > own_keys[at] << 32 | own_vertices[at])
    marks[0], marks[1], marks[2] = kept, rest, kept + popcount(rest)


@entry
def _copy_later(offsets: I64, n_lists: int, ids: I32, marks: I64, start: int, out_offsets: I64, out_ids: I32) -> int:
    """Copy the marked entries to `start` and on, and note where each list begins. Returns the longest."""
    first, size = offsets[0], offsets[n_lists] - offsets[0]
    entries, target, count = ids[first:], out_ids[start:], _marked_before(marks, size)
    done = 0
    while done + 64 <= size and marks[(done >> 5) + 2] + 8 <= count:  # another thread writes what comes after `count`
        copy_of_64(entries[done:], marks[(done >> 5) + 1], target[marks[done >> 5] :])
        done += 64
    for word in range(done >> 6, (size >> 6) + 1):
        to, rest = marks[2 * word], marks[2 * word + 1]
        while rest:
            target[to], to, rest = entries[64 * word + lowest(rest)], to + 1, without_lowest(rest)
    longest = before = 0
    for index in range(n_lists):
        out_offsets[index], after = start + before, _marked_before(marks, offsets[index + 1] - first)
        longest, before = larger(longest, after - before), after
    return longest

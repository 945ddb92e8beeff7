"""From a raw list of edges to the sorted lists of a simple graph, in linear time and on all threads.

Each thread owns a range of vertices. It reads all edges, which is cheap, and does the scattered writes of its own
vertices alone, so it needs neither atomics nor counters of its own.
"""

from __future__ import annotations

from functools import partial
from itertools import pairwise

import numpy as np

from ..._native import I32, I64, Struct, entry, inlined
from ..._native.words import clear, highest, larger, prefetch, smaller
from ..running.pool import Team, run_together
from .adjacency import Adjacency
from .lists import NO_IDS

_SLICE = 1 << 22  # edges between two looks at the monitor
_BLOCK = 1 << 10  # edges that are filtered at a time
_FEWEST_EDGES = 1 << 15  # for a thread
_SAMPLE = 1 << 11  # edges, to choose the ranges
_AHEAD = 16
_SHORT = 40  # entries; a longer list is sorted by digits


class _Owner(Struct):
    sources: I32
    targets: I32
    low: int
    high: int
    cursors: I64
    ids: I32 = NO_IDS
    own: I32  # a block's entries that belong here: the vertex, then the neighbour


@entry
def _scatter(owner: _Owner, first: int, last: int, writing: bool) -> None:
    """Advance the cursors over a slice of the edges, and perhaps write the entries."""
    sources, targets, cursors, ids, own = owner.sources, owner.targets, owner.cursors, owner.ids, owner.own
    low, high = owner.low, owner.high
    for block in range(first, last, _BLOCK):
        filled = 0
        for edge in range(block, smaller(block + _BLOCK, last)):
            source, target = sources[edge], targets[edge]
            own[filled], own[filled + 1] = source, target
            filled += 2 * ((low <= source) & (source < high) & (source != target))
            own[filled], own[filled + 1] = target, source
            filled += 2 * ((low <= target) & (target < high) & (source != target))
        for at in range(0, filled, 2):
            prefetch(cursors, own[at + 4 * _AHEAD])
            if writing:
                prefetch(ids, cursors[own[smaller(at + 2 * _AHEAD, filled - 2)]])
                ids[cursors[own[at]]] = own[at + 1]
            cursors[own[at]] += 1


class _Sorter(Struct):
    offsets: I64
    ids: I32
    degrees: I64
    spare: I32
    places: I64


@inlined
def _sort_by_digits(ids: I32, count: int, bits: int, spare: I32, places: I64) -> None:
    width = (bits + 1) // 2 if count >= 1 << 10 and bits <= 22 else 8 if count >= 1 << 7 else 6
    source, target, mask = ids, spare, (1 << width) - 1
    for shift in range(0, bits, width):
        clear(places, mask + 2)
        for at in range(count):
            places[(source[at] >> shift & mask) + 1] += 1
        for digit in range(mask):
            places[digit + 1] += places[digit]
        for at in range(count):
            target[places[source[at] >> shift & mask]] = source[at]
            places[source[at] >> shift & mask] += 1
        source, target = target, source
    for at in range(count):
        ids[at] = source[at]


@entry
def _sort_lists(sorter: _Sorter, first: int, last: int) -> None:
    """Sort each list in its place, move its distinct entries to the front, and note their number."""
    for vertex in range(first, last):
        ids, count = sorter.ids[sorter.offsets[vertex] :], sorter.offsets[vertex + 1] - sorter.offsets[vertex]
        descents = repeats = union = 0
        for at in range(1, count):
            descents, repeats = descents + (ids[at] < ids[at - 1]), repeats + (ids[at] == ids[at - 1])
            union |= ids[at] | ids[at - 1]
        if descents and count > _SHORT:
            _sort_by_digits(ids, count, highest(union) + 1, sorter.spare, sorter.places)
        elif descents:
            for at in range(1, count):  # an insertion that goes all the way has no branch to mispredict
                new = ids[at]
                for place in range(at, 0, -1):
                    ids[place] = larger(ids[place - 1], smaller(ids[place], new))
                ids[0] = smaller(ids[0], new)
        kept = smaller(count, 1) if descents | repeats else count
        for at in range(kept, count):
            ids[kept] = ids[at]
            kept += ids[at] != ids[kept - 1]
        sorter.degrees[vertex] = kept


@entry
def _close_gaps(old: I64, new: I64, ids: I32, first: int, last: int) -> None:
    for vertex in range(first, last):
        for at in range(new[vertex + 1] - new[vertex]):
            ids[new[vertex] + at] = ids[old[vertex] + at]


def simple_adjacency(sources: I32, targets: I32, n: int, team: Team) -> Adjacency:
    """The undirected graph of these edges, without loops and repeats."""
    n_owners, step = max(1, min(team.threads, len(sources) // _FEWEST_EDGES)), len(sources) // _SAMPLE + 1
    cuts = [0, n]
    if n_owners > 1:
        sample = np.sort(np.concatenate([sources[::step], targets[::step]]))
        cuts[1:1] = sample[np.arange(1, n_owners) * len(sample) // n_owners].tolist()
    cursors, offsets = np.zeros(n + 1, np.int64), np.zeros(n + 1, np.int64)
    owners = [
        _Owner(
            sources=sources,
            targets=targets,
            low=low,
            high=high,
            cursors=cursors[1:],
            own=np.zeros(4 * _BLOCK + 8 * _AHEAD, np.int32),
        )
        for low, high in pairwise(cuts)
    ]

    def scatter(writing: bool, team: Team) -> None:
        for first in range(0, len(sources), _SLICE):
            team.monitor.update(first / len(sources))
            run_together(
                [partial(_scatter, owner, first, min(first + _SLICE, len(sources)), writing) for owner in owners]
            )

    scatter(False, team.part(0, 0.2))
    longest = int(cursors.max())
    np.cumsum(cursors, out=offsets)
    cursors[1:], ids = offsets[:-1], np.empty(offsets[-1], np.int32)
    for owner in owners:
        owner.ids = ids
    scatter(True, team.part(0.2, 0.6))

    def new_sorter() -> _Sorter:
        spare, places = np.empty(longest, np.int32), np.empty(2**11 + 1, np.int64)
        return _Sorter(offsets=offsets, ids=ids, degrees=cursors[1:], spare=spare, places=places)

    team.part(0.6, 0.9).sweep(_sort_lists, new_sorter, offsets, 4)
    max_degree = int(cursors.max())
    np.cumsum(cursors, out=cursors)
    if cursors[-1] < len(ids):
        alone = Team(1, team.monitor).part(0.9, 1)
        alone.sweep(lambda _, first, last: _close_gaps(offsets, cursors, ids, first, last), lambda: None, offsets)
        ids.resize(cursors[-1], refcheck=False)  # in place; the structs that point to it are not used again
    return Adjacency(cursors, ids, max_degree, len(ids))

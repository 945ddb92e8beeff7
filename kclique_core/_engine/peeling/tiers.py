"""The queue of peeling: four lists of vertices, each with all whose count is at most its bar.

The paper keeps a bucket for each count in a window. Counts are huge and sparse, and most decrements hit vertices whose
turn is far off, so here a decrement moves nothing: the `Ledger` only adds a vertex to a list when it crosses that
list's bar. The lowest bar is the level, so its list is the next round. When that is empty, a scan of the near list
finds the next level. The near list is cut anew from the middle one when it runs low, and that from the list of all.

A removed vertex stays in the lists until they are next scanned, and is known by a count that is at most the level.
"""

from __future__ import annotations

import math

import numpy as np

from ..._native import I32, I64, Struct, inlined, kernel
from ..._native.words import INT64_MAX, larger, scramble, shift_down, smaller
from ..counting.ledger import N_BARS

DUE, _NEAR, _MIDDLE, ALL = range(N_BARS + 1)

_MIDDLE_SHARE = 4  # the middle list gets one in this many, so all its refills together scan a few times n
_FEWEST_NEAR = 48  # beyond this, the near list gets the square root of the middle one, which balances their scans
_ORDER = 4  # a bar is the fourth lowest of a sample


class Tiers(Struct):
    counts: I64
    bars: I64
    lists: I32  # a row for each tier
    room: int
    sizes: I64
    cut_sizes: I64  # as of the last cut
    least: int = 0  # the lowest count that the last scan saw
    n_foreseen: int = 0  # how many of the lowest vertices the near list should keep

    @classmethod
    def allocate(cls, counts: I64) -> Tiers:
        lists = np.empty((ALL + 1, np.count_nonzero(counts) + 1), np.int32)
        bars, sizes, cut_sizes = np.zeros((3, 16), np.int64)
        bars[ALL] = INT64_MAX
        return cls(counts=counts, bars=bars, lists=lists, room=lists.shape[1], sizes=sizes, cut_sizes=cut_sizes)


@inlined
def list_of(tiers: Tiers, tier: int) -> I32:
    return tiers.lists[tier * tiers.room :]


@kernel
def _drop_removed(tiers: Tiers, tier: int) -> int:
    counts, vertices, level, least, size = tiers.counts, list_of(tiers, tier), tiers.bars[DUE], tiers.bars[ALL], 0
    for at in range(tiers.sizes[tier]):
        vertices[size] = vertex = vertices[at]
        count = counts[vertex]
        size += count > level
        least = smaller(least, larger(count, (count <= level) * INT64_MAX))
    tiers.sizes[tier], tiers.least = size, least
    return size


@kernel
def _sampled_count(tiers: Tiers, tier: int, wanted: int) -> int:
    """A count that about `wanted` of a list's vertices are below, or if it has few, one that all are below."""
    vertices, size = list_of(tiers, tier), tiers.sizes[tier]
    first = second = third = fourth = smaller(tiers.bars[tier], INT64_MAX - 1) + 1
    for draw in range(_ORDER * size // wanted if size > 2 * wanted else 0):
        count = tiers.counts[vertices[shift_down(scramble(size + draw), 33) * size >> 31]]
        count = count if count > tiers.bars[DUE] else fourth
        fourth = smaller(fourth, larger(third, count))
        third = smaller(third, larger(second, count))
        second = smaller(second, larger(first, count))
        first = smaller(first, count)
    return fourth


@kernel
def _cut(tiers: Tiers, tier: int, bar: int) -> None:
    """Fill a list from the next, which loses its removed vertices."""
    counts, source, target, level = tiers.counts, list_of(tiers, tier + 1), list_of(tiers, tier), tiers.bars[DUE]
    taken = size = 0
    for at in range(tiers.sizes[tier + 1]):
        vertex = source[at]
        count = counts[vertex]
        target[taken] = source[size] = vertex
        taken, size = taken + ((count > level) & (count <= bar)), size + (count > level)
    tiers.bars[tier], tiers.sizes[tier], tiers.cut_sizes[tier], tiers.sizes[tier + 1] = bar, taken, taken, size


@kernel
def raise_level(tiers: Tiers) -> None:
    """Where no vertex is due and some are left: go to the lowest count, and list the vertices there."""
    n_near, was_near = _drop_removed(tiers, _NEAR), tiers.cut_sizes[_NEAR]
    is_low = n_near <= smaller(tiers.n_foreseen, was_near // 4)
    if is_low or n_near > 4 * (was_near + _FEWEST_NEAR + tiers.n_foreseen):
        if _drop_removed(tiers, _MIDDLE) <= smaller(4 * tiers.n_foreseen, tiers.cut_sizes[_MIDDLE] // 8):
            _cut(tiers, _MIDDLE, _sampled_count(tiers, ALL, tiers.sizes[ALL] // _MIDDLE_SHARE + 8 * _FEWEST_NEAR))
            _drop_removed(tiers, _MIDDLE)
        # A tie gets into the near list only if it is the lowest, since a large one would be scanned at every level.
        wanted = _FEWEST_NEAR + 2 * tiers.n_foreseen + int(math.sqrt(tiers.sizes[_MIDDLE] + 0.0))
        _cut(tiers, _NEAR, larger(tiers.least, _sampled_count(tiers, _MIDDLE, wanted) - 1))
    _cut(tiers, DUE, tiers.least)


@inlined
def sort_lowest(tiers: Tiers, wanted: int) -> tuple[I32, int]:
    """Up to this many of the lowest vertices, by their counts. They stay in front, so the next call moves little."""
    counts, near, size = tiers.counts, list_of(tiers, _NEAR), _drop_removed(tiers, _NEAR)
    for first in range(1, size):
        vertex, at = near[first], smaller(first, wanted)
        if counts[vertex] < counts[near[at - 1]]:
            near[first] = near[at - 1]
            at -= 1
            while at and counts[near[at - 1]] > counts[vertex]:
                near[at] = near[at - 1]
                at -= 1
            near[at] = vertex
    return near, smaller(size, wanted)

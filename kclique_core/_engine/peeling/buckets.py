"""The queue of peeling: buckets of vertices by clique count.

As in the paper, only a window of the lowest counts has a bucket each. Counts are huge and sparse, so the rest
are not one overflow bucket but ranges that grow 64-fold: a count goes by the highest base-64 digit in which it
differs from the current level. Most decrements then move nothing, and a vertex is redistributed at most once
per digit.

Only about the lowest quarter of the vertices is filed. The rest, which get most of the decrements, wait in a plain
list until they fall that low, or until the buckets are empty and a scan finds the next quarter.
"""

from __future__ import annotations

import numpy as np

from ..._native import I32, I64, U16, Struct, inlined, kernel
from ..._native.words import (
    INT64_MAX,
    bit,
    highest,
    larger,
    lowest,
    prefetch,
    scramble,
    shift_down,
    smaller,
    without_lowest,
)

_DIGITS = 11  # of base 64 in 63 bits
_NONE = -1
_UNFILED = 64 * _DIGITS
_SAMPLE = 32  # counts, to find the lowest quarter
_FEW = 1024  # vertices, which are all filed


class Buckets(Struct):
    """Each bucket is a doubly linked list. A count below `level` is filed as `level`."""

    counts: I64
    level: int = 0
    heads: I32
    occupied: I64  # for each digit, the set of its buckets that may hold a vertex
    links: I32  # each vertex's next and previous
    bucket_of: U16
    n_filed: int = 0
    near: int = 0  # no higher count is filed
    far: I32  # the vertices above that, and some that have fallen since
    n_far: int = 0
    sample: I64

    @classmethod
    def allocate(cls, counts: I64) -> Buckets:
        return cls(
            counts=counts,
            heads=np.full(64 * _DIGITS, _NONE, np.int32),
            occupied=np.zeros(_DIGITS, np.int64),
            links=np.empty(2 * len(counts), np.int32),
            bucket_of=np.full(len(counts), _UNFILED, np.uint16),
            far=np.empty(len(counts), np.int32),
            sample=np.empty(_SAMPLE, np.int64),
        )


@inlined
def _bucket_for(buckets: Buckets, vertex: int) -> int:
    count = larger(buckets.counts[vertex], buckets.level)
    digit = highest(count ^ buckets.level | 1) * 43 >> 8  # the bit's index divided by six
    return 64 * digit + (count >> 6 * digit & 63)


@inlined
def prefetch_vertex(buckets: Buckets, vertex: int) -> None:
    prefetch(buckets.counts, vertex)
    prefetch(buckets.bucket_of, vertex)
    prefetch(buckets.links, 2 * vertex)


@kernel
def _insert(buckets: Buckets, vertex: int) -> None:
    bucket = _bucket_for(buckets, vertex)
    following = buckets.heads[bucket]
    buckets.links[2 * vertex], buckets.links[2 * vertex + 1] = following, _NONE
    if following != _NONE:
        buckets.links[2 * following + 1] = vertex
    buckets.heads[bucket], buckets.bucket_of[vertex] = vertex, bucket
    buckets.occupied[bucket >> 6] |= bit(bucket)
    buckets.n_filed += 1


@inlined
def refile(buckets: Buckets, vertex: int) -> None:
    """Move a vertex whose count has dropped and is `near`, if its bucket is now another."""
    bucket = buckets.bucket_of[vertex]
    if bucket == _bucket_for(buckets, vertex):
        return
    if bucket != _UNFILED:
        following, previous = buckets.links[2 * vertex], buckets.links[2 * vertex + 1]
        if following != _NONE:
            buckets.links[2 * following + 1] = previous
        if previous != _NONE:
            buckets.links[2 * previous] = following
        else:
            buckets.heads[bucket] = following
        buckets.n_filed -= 1
    _insert(buckets, vertex)


@inlined
def _lowest_quarter(buckets: Buckets) -> int:
    """A count that about a quarter of the far vertices do not exceed, or `near` if nearly all have fallen."""
    sample, size = buckets.sample, 0
    for draw in range(_SAMPLE):
        count = buckets.counts[buckets.far[shift_down(scramble(buckets.n_far + draw), 1) % buckets.n_far]]
        if count > buckets.near:
            at, size = size, size + 1
            while at and sample[at - 1] > count:
                sample[at] = sample[at - 1]
                at -= 1
            sample[at] = count
    return sample[size // 4] if size else buckets.near


@inlined
def _take_far(buckets: Buckets, taken: I32) -> int:
    counts, far, fallen = buckets.counts, buckets.far, buckets.near
    buckets.near = near = _lowest_quarter(buckets) if buckets.n_far > _FEW else INT64_MAX
    n_taken = n_far = 0
    for at in range(buckets.n_far):
        vertex = far[at]
        taken[n_taken] = far[n_far] = vertex
        n_taken += (counts[vertex] > fallen) & (counts[vertex] <= near)
        n_far += counts[vertex] > near
    buckets.n_far = n_far
    return n_taken


@inlined
def _take_bucket(buckets: Buckets, taken: I32) -> int:
    count = digit = 0
    while not buckets.occupied[digit]:
        digit += 1
    bucket = 64 * digit + lowest(buckets.occupied[digit])
    buckets.occupied[digit] ^= bit(bucket)
    vertex, buckets.heads[bucket] = buckets.heads[bucket], _NONE
    while vertex != _NONE:
        taken[count] = vertex
        vertex = buckets.links[2 * vertex]
        count += 1
    buckets.n_filed -= count
    return count


@kernel
def take_lowest(buckets: Buckets, taken: I32) -> int:
    """Raise the level to the smallest count, and remove the vertices there. `taken` has room for all and one more."""
    count = 0
    while count == 0:
        count = _take_bucket(buckets, taken) if buckets.n_filed else _take_far(buckets, taken)
    least = buckets.counts[taken[0]]
    for at in range(count):
        least = smaller(least, buckets.counts[taken[at]])
    buckets.level = larger(buckets.level, least)
    kept = 0
    for at in range(count):
        vertex = taken[at]
        if buckets.counts[vertex] <= buckets.level:
            taken[kept] = vertex
            kept += 1
        else:
            _insert(buckets, vertex)
    return kept


@inlined
def peek_lowest(buckets: Buckets, wanted: int, found: I32, room: int) -> int:
    """List whole buckets from the lowest on, until they have given `wanted` vertices or there is no more room."""
    count = 0
    for digit in range(_DIGITS):
        rest = buckets.occupied[digit]
        while rest and count < wanted:
            vertex = buckets.heads[64 * digit + lowest(rest)]
            rest = without_lowest(rest)
            while vertex != _NONE and count < room:
                found[count] = vertex
                vertex = buckets.links[2 * vertex]
                count += 1
    return count

"""The queue of peeling: buckets of vertices by clique count.

As in the paper, only a window of the lowest counts has a bucket each. Counts are huge and sparse, so the rest
are not one overflow bucket but ranges that grow 64-fold: a count goes by the highest base-64 digit in which it
differs from the current level. Most decrements then move nothing, and a vertex is redistributed at most once
per digit.
"""

from __future__ import annotations

import numpy as np

from ..._native import I32, I64, U16, Struct, entry, inlined, kernel
from ..._native.words import bit, highest, larger, lowest, prefetch, smaller, without_lowest

_DIGITS = 11  # of base 64 in 63 bits
_NONE = -1


class Buckets(Struct):
    """Each bucket is a doubly linked list. A count below `level` is filed as `level`."""

    counts: I64
    level: int = 0
    heads: I32
    occupied: I64  # for each digit, the set of its buckets that may hold a vertex
    links: I32  # each vertex's next and previous
    bucket_of: U16

    @classmethod
    def allocate(cls, counts: I64) -> Buckets:
        return cls(
            counts=counts,
            heads=np.full(64 * _DIGITS, _NONE, np.int32),
            occupied=np.zeros(_DIGITS, np.int64),
            links=np.empty(2 * len(counts), np.int32),
            bucket_of=np.empty(len(counts), np.uint16),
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
def insert(buckets: Buckets, vertex: int) -> None:
    bucket = _bucket_for(buckets, vertex)
    following = buckets.heads[bucket]
    buckets.links[2 * vertex], buckets.links[2 * vertex + 1] = following, _NONE
    if following != _NONE:
        buckets.links[2 * following + 1] = vertex
    buckets.heads[bucket], buckets.bucket_of[vertex] = vertex, bucket
    buckets.occupied[bucket >> 6] |= bit(bucket)


@inlined
def refile(buckets: Buckets, vertex: int) -> None:
    """Move a vertex whose count has dropped, if its bucket is now another."""
    if _bucket_for(buckets, vertex) == buckets.bucket_of[vertex]:
        return
    following, previous = buckets.links[2 * vertex], buckets.links[2 * vertex + 1]
    if following != _NONE:
        buckets.links[2 * following + 1] = previous
    if previous != _NONE:
        buckets.links[2 * previous] = following
    else:
        buckets.heads[buckets.bucket_of[vertex]] = following
    insert(buckets, vertex)


@kernel
def take_lowest(buckets: Buckets, taken: I32) -> int:
    """Raise the level to the smallest count, and remove the vertices there. The queue must not be empty."""
    count = digit = 0
    while count == 0:
        if not buckets.occupied[digit]:
            digit += 1
            continue
        bucket = 64 * digit + lowest(buckets.occupied[digit])
        buckets.occupied[digit] ^= bit(bucket)
        vertex, buckets.heads[bucket] = buckets.heads[bucket], _NONE
        while vertex != _NONE:
            taken[count] = vertex
            vertex = buckets.links[2 * vertex]
            count += 1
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
            insert(buckets, vertex)
    return kept


@entry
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

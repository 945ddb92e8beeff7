"""The last three levels of a search, from the candidates' vertices, edges and triangles.

With p pivots, each adjacent to every candidate, the cliques of r more vertices number
C(p, r) + vertices · C(p, r - 1) + edges · C(p, r - 2) + triangles · C(p, r - 3).
"""

from __future__ import annotations

from ..._native import I64, Struct, inlined
from ..._native.lanes import (
    add_lanes,
    clear_eight,
    count_common,
    in_every_lane,
    lane_count,
    load_lanes,
    store_lanes,
    sum_of_lanes,
    union_of_lanes,
    where_member,
)
from ..._native.words import atomic_load, lowest, popcount, stride, without_lowest
from ..running.pool import STOP


class Search(Struct):
    """What stays the same throughout one thread's search."""

    control: I64
    pivoting: bool
    crediting: bool  # whether to count per vertex
    binomials: I64  # C(p, r) is at (p + 1) * columns + r, capped at INT64_MAX, under a row of zeros
    columns: int
    steps: int = 0


@inlined
def count_closing(sets: I64, size: int, rows: I64, words: int, each: I64, control: I64) -> int:
    """For each of `size` sets, count the arcs of `rows` inside it. Stores that in `each`; returns the sum."""
    total = in_every_lane(0)
    first = 0
    while first < size and not (words > 1 and atomic_load(control, STOP)):
        closing = in_every_lane(0)
        for tail_word in range(words):
            tails = load_lanes(sets, tail_word * stride(words) + first)
            any_tails = union_of_lanes(tails)
            for head_word in range(words):
                heads = load_lanes(sets, head_word * stride(words) + first)
                column = rows[head_word * stride(words) + 64 * tail_word :]
                rest = any_tails if words == 1 or union_of_lanes(heads) else 0
                while rest:
                    common = count_common(heads, column[lowest(rest)])
                    closing = add_lanes(closing, where_member(tails, rest ^ without_lowest(rest), common))
                    rest = without_lowest(rest)
        store_lanes(each, first, closing)
        total = add_lanes(total, closing)
        first += lane_count()
    return sum_of_lanes(total)


@inlined
def _combine(pivots: int, needed: int, vertices: int, edges: int, triangles: int) -> int:
    pairs = pivots * (pivots - 1) >> 1
    if needed == 3:
        return pairs * (pivots - 2) // 3 + pairs * vertices + pivots * edges + triangles
    if needed == 2:
        return pairs + pivots * vertices + edges
    return pivots + vertices if needed == 1 else 1


@inlined
def finish(
    search: Search, rows: I64, words: int, credit: I64, candidates: I64, pivots: int, needed: int, free: I64
) -> tuple[int, int]:
    """Solve a problem that needs one to three more vertices. See `recursion` for the arguments and result."""
    crediting = search.crediting
    # Without credits, each vertex looks at its later neighbours only, which halves the work.
    degrees, closing, neighbours = free, free[stride(words) :], free[2 * stride(words) :]
    size = ends = 0
    for block in range(words):
        rest = candidates[block]
        while rest:
            vertex = 64 * block + lowest(rest)
            rest = without_lowest(rest)
            degree = 0
            for word in range(words if needed > 1 else 0):
                among = candidates[word] if crediting or word > block else rest if word == block else 0
                found = rows[word * stride(words) + vertex] & among
                neighbours[word * stride(words) + size] = found
                degree += popcount(found)
            degrees[size] = degree
            ends += degree
            size += 1
    triangles = 0
    if needed == 3 and ends >= 3:
        for word in range(words):
            clear_eight(neighbours, word * stride(words) + size)
        triangles = count_closing(neighbours, size, rows, words, closing, search.control) >> 1
    search.steps += size
    edges = ends >> 1 if crediting else ends

    # A vertex is in as many cliques as there are one size down in its own neighbourhood.
    if crediting:
        index = 0
        for block in range(words):
            rest = candidates[block]
            while rest:
                through = closing[index] >> 1 if triangles else 0
                credit[64 * block + lowest(rest)] += _combine(pivots, needed - 1, degrees[index], through, 0)
                rest = without_lowest(rest)
                index += 1
        triangles //= 3
    share = _combine(pivots - 1, needed - 1, size, edges, 0)
    return _combine(pivots, needed, size, edges, triangles), share

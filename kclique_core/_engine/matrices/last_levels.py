"""The last three levels of a search, from the candidates' vertices, edges and triangles.

With p pivots, each adjacent to every candidate, the cliques of r more vertices number
C(p, r) + vertices · C(p, r - 1) + edges · C(p, r - 2) + triangles · C(p, r - 3).
"""

from __future__ import annotations

from ..._native import I64, inlined, kernel
from ..._native.lanes import clear_eight
from ..._native.words import lowest, popcount, stride, without_lowest
from .state import Search
from .tabled import count_tabled
from .triangles import count_by_rows, count_closing, suits_rows

_FEWEST_TABLED = 14  # candidates; fewer do not repay writing the tables


@inlined
def last_levels(
    search: Search,
    rows: I64,
    words: int,
    credit: I64,
    candidates: I64,
    most: int,
    weights: I64,
    crediting: int,
    free: I64,
) -> tuple[int, int]:
    """The candidates' edges and triangles, or 0 for those of more than `most` vertices.

    If `crediting`, each candidate is credited with its cliques, which are worth the weights of their sizes.
    """
    # Without credits, each vertex looks at its earlier neighbours only, which halves the work.
    degrees, closing, vertices, neighbours = (
        free,
        free[stride(words) :],
        free[2 * stride(words) :],
        free[3 * stride(words) :],
    )
    size = ends = 0
    for block in range(words):
        rest = candidates[block]
        while rest:
            vertex = 64 * block + lowest(rest)
            degree = 0
            for word in range(words if most > 1 else 0):
                among = candidates[word] & (
                    -1 if crediting or word < block else ~(rest | -rest) if word == block else 0
                )
                found = rows[word * stride(words) + vertex] & among
                neighbours[word * stride(words) + size] = found
                degree += popcount(found)
            degrees[size] = degree
            if words > 1:
                vertices[size] = vertex
            ends += degree
            size += 1
            rest = without_lowest(rest)
    triangles = 0
    if most == 3 and ends >= 3:
        if suits_rows(size, words, ends >> crediting, crediting):
            beyond = neighbours[words * stride(words) :]
            triangles = (
                count_by_rows(neighbours, vertices, size, words, closing, crediting, beyond, search.control)
                >> crediting
            )
        else:
            for word in range(words):
                clear_eight(neighbours, word * stride(words) + size)
            triangles = count_closing(neighbours, size, rows, words, closing, search.control) >> 1
        search.steps += 4 * size + (ends * words >> 1)
    search.steps += 16 + size * words
    if not crediting:
        return ends, triangles

    index, alone, per_edge, per_triangle = 0, weights[1], weights[2], weights[3] if triangles else 0
    for block in range(words):
        rest = candidates[block]
        while rest:
            credit[64 * block + lowest(rest)] += (
                alone + degrees[index] * per_edge + (closing[index] >> 1) * per_triangle
            )
            rest = without_lowest(rest)
            index += 1
    return ends >> 1, triangles // 3


@kernel
def last_levels_of_word(
    search: Search, rows: I64, credit: I64, candidates: int, most: int, weights: I64, crediting: int, free: I64
) -> tuple[int, int]:
    if most == 3 and crediting and search.tabled_address and popcount(candidates) >= _FEWEST_TABLED:
        count_tabled(search, rows, credit, candidates, 0, 3, weights, free)
        return free[2], free[3]
    free[0] = candidates
    return last_levels(search, rows, 1, credit, free, most, weights, crediting, free[1:])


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
    search: Search, rows: I64, words: int, credit: I64, candidates: I64, size: int, pivots: int, needed: int, free: I64
) -> tuple[int, int]:
    """Solve a problem that needs one to three more vertices. See `recursion` for the arguments and result."""
    weights, crediting = free, search.crediting
    weights[1], weights[2], weights[3] = _combine(pivots, needed - 1, 0, 0, 0), pivots if needed == 3 else 1, 1
    if words == 1:
        edges, triangles = last_levels_of_word(
            search, rows, credit, candidates[0], needed, weights, crediting, free[4:]
        )
    else:
        edges, triangles = last_levels(search, rows, words, credit, candidates, needed, weights, crediting, free[4:])
    return _combine(pivots, needed, size, edges, triangles), _combine(pivots - 1, needed - 1, size, edges, 0)

"""The recursion that counts cliques in a bit matrix, in 64 bits.

``enumerate`` is the recursion of Shi, Dhulipala and Shun (2021): hold each candidate in turn, and keep its
neighbours. ``pivot`` (Jain and Seshadhri, 2020) holds only the candidates that are not adjacent to a pivot.
The pivot itself stays optional, so a leaf with p pivots that needs r more vertices stands for C(p, r) cliques.
Within one word, pivoting hands dense sets to `dense_sets` and small ones to `small_sets`.

A search returns two sums over its leaves: the cliques, Σ C(p, r), which a vertex held above is credited with,
and the share, Σ C(p - 1, r - 1), which a pivot above is credited with. A count that reaches INT64_MAX stays
there, and tells the driver to start again with wide integers.
"""

from __future__ import annotations

from ..._native import I64, inlined, kernel
from ..._native.words import (
    add_capped,
    bit,
    clear,
    first_bits,
    larger,
    lowest,
    multiply_capped,
    popcount,
    smaller,
    stride,
    without_lowest,
    words_for,
)
from .dense_sets import DENSE_SCRATCH, ROOM, is_dense, tally_sizes
from .last_levels import Search, credit_all, finish, is_over
from .matrix import degree_among, matrix_size, repack, size_of
from .small_sets import is_small
from .triangles import by_rows_size

# Smaller sets are quicker to pivot on.
_FEWEST_SMALL = 6
_FEWEST_DENSE = 10


def scratch_size(capacity: int) -> int:
    """Three sets for each level, the repacked matrices, which at least halve in width, and `finish`'s copy."""
    return (
        3 * (capacity + 2) * (capacity // 64 + 1)
        + 3 * matrix_size(capacity)
        + 8 * capacity
        + by_rows_size(capacity)
        + DENSE_SCRATCH
    )


@inlined
def _leaf(search: Search, pivots: int, needed: int) -> tuple[int, int]:
    at = pivots * search.columns + needed
    return search.binomials[at + search.columns], search.binomials[at - 1]


@kernel
def _solve_by_size(
    search: Search, rows: I64, credit: I64, candidates: int, pivots: int, needed: int, dense: bool, free: I64
) -> tuple[int, int]:
    """`_search_word` for a dense set, or for a small one without credits."""
    sizes, weights, most = free, free[ROOM:], smaller(needed, popcount(candidates))
    ways = search.binomials[(pivots + 1) * search.columns + needed :]
    for size in range(most + 1 if search.crediting else 0):
        weights[size] = ways[-size]
    tally_sizes(search, rows, credit, candidates, needed - pivots, most, not dense, free)
    cliques = share = 0
    for size in range(larger(0, needed - pivots), most + 1):
        cliques = add_capped(cliques, multiply_capped(sizes[size], ways[-size]))
        if search.crediting and size < needed:
            share = add_capped(share, multiply_capped(sizes[size], ways[-size - 1 - search.columns]))
    return cliques, share


@kernel
def _search_word(
    search: Search, rows: I64, credit: I64, candidates: int, pivots: int, needed: int, free: I64
) -> tuple[int, int]:
    """`search_matrix` for at most 64 vertices, where a set is one register."""
    size = popcount(candidates)
    if size + pivots < needed:
        return 0, 0
    if size <= 1:
        cliques, share = _leaf(search, pivots + size, needed)
        if size and search.crediting:
            credit[lowest(candidates)] += share
        return cliques, share
    if needed <= 3:
        free[0] = candidates
        return finish(search, rows, 1, credit, free, size, pivots, needed, free[1:])
    if is_over(search):
        return 0, 0

    cliques = share = 0
    branches = candidates
    if search.pivoting:
        search.steps += 16 + size
        best = ends = universal = hopeless = 0
        rest = candidates
        while rest:
            vertex = lowest(rest)
            rest = without_lowest(rest)
            degree = popcount(rows[vertex] & candidates)
            ends += degree
            best = larger(best, degree << 6 | vertex)
            universal |= (degree == size - 1) << vertex
            hopeless |= (degree + 1 + pivots < needed) << vertex
        pivot, left = best & 63, candidates & ~(universal | hopeless)
        if not search.crediting and popcount(left) >= _FEWEST_SMALL and is_small(size, ends):
            return _solve_by_size(search, rows, credit, left, pivots + popcount(universal), needed, False, free)
        if left == candidates and size >= _FEWEST_DENSE and is_dense(size, ends):
            return _solve_by_size(search, rows, credit, candidates, pivots, needed, True, free)
        if universal | hopeless:
            # A vertex adjacent to all others is a pivot that leaves nothing to branch on.
            chosen, inside, branches = universal, left, 0
        else:
            chosen, inside = bit(pivot), candidates & rows[pivot]
            branches = candidates & ~(inside | chosen)
        cliques, share = _search_word(search, rows, credit, inside, pivots + popcount(chosen), needed, free)
        if search.crediting:
            credit_all(credit, chosen, share)
    while branches:
        vertex = lowest(branches)
        branches = without_lowest(branches)
        candidates ^= bit(vertex)
        below, below_share = _search_word(search, rows, credit, candidates & rows[vertex], pivots, needed - 1, free)
        if search.crediting:
            credit[vertex] += below
        cliques, share = add_capped(cliques, below), add_capped(share, below_share)
    return cliques, share


@kernel
def choose_pivots(
    rows: I64, words: int, candidates: I64, least_degree: int, splitting: bool, chosen: I64, inside: I64
) -> bool:
    """Find the next pivots, and the candidates that go on with them.

    These are all the vertices adjacent to every other, and the rest less those below `least_degree`. Where
    that changes nothing, they are the vertex with the most neighbours and those neighbours; then the other
    candidates need branches of their own, and the result is true. If `splitting`, a dense set gets no pivot and
    one branch, on its vertex with the fewest neighbours, which prepares it for `dense_sets`.
    """
    size = size_of(candidates, words)
    best = ends = changed = 0
    worst = size << 16
    for block in range(words):
        universal = hopeless = 0
        rest = candidates[block]
        while rest:
            vertex = 64 * block + lowest(rest)
            rest = without_lowest(rest)
            degree = degree_among(rows, words, vertex, candidates)
            ends += degree
            best, worst = larger(best, degree << 16 | vertex), smaller(worst, degree << 16 | vertex)
            universal |= bit(vertex) if degree == size - 1 else 0
            hopeless |= bit(vertex) if degree < least_degree else 0
        chosen[block], inside[block] = universal, candidates[block] & ~(universal | hopeless)
        changed |= universal | hopeless
    if changed:
        return False
    if splitting and is_dense(size, ends):
        inside[(worst & 0xFFFF) >> 6] ^= bit(worst)
        return True
    pivot = best & 0xFFFF
    chosen[pivot >> 6] = bit(pivot)
    for word in range(words):
        inside[word] &= rows[word * stride(words) + pivot]
    return True


@kernel
def search_matrix(
    search: Search, rows: I64, words: int, credit: I64, candidates: I64, pivots: int, needed: int, free: I64
) -> tuple[int, int]:
    """Count the cliques of `needed` more vertices among the candidates and the pivots: (cliques, share).

    Adds each candidate's cliques to `credit`. It may overwrite `candidates`, and anything from `free` on.
    """
    if words <= 1:
        return _search_word(search, rows, credit, candidates[0], pivots, needed, free)
    size = size_of(candidates, words)
    if size + pivots < needed or is_over(search):
        return 0, 0
    if size == 0:
        return _leaf(search, pivots, needed)

    narrow = words_for(size)
    if needed > 2 and 2 * narrow <= words:
        packed_credit, everyone, packed = free, free[size:], free[size + narrow :]
        repack(rows, words, candidates, size, packed)
        clear(packed_credit, size)
        for word in range(narrow):
            everyone[word] = first_bits(size - 64 * word)
        beyond = packed[narrow * stride(narrow) :]
        result = search_matrix(search, packed, narrow, packed_credit, everyone, pivots, needed, beyond)
        index = 0
        for word in range(words if search.crediting else 0):
            rest = candidates[word]
            while rest:
                credit[64 * word + lowest(rest)] += packed_credit[index]
                rest = without_lowest(rest)
                index += 1
        return result

    branches, child, beyond = free, free[words:], free[2 * words :]
    cliques = share = 0
    branching, pivoting = True, search.pivoting and needed > 2
    if pivoting:
        search.steps += 16 + size * words
        branching = choose_pivots(rows, words, candidates, needed - pivots - 1, needed > 3, branches, child)
    if needed <= 3 and branching:
        return finish(search, rows, words, credit, candidates, size, pivots, needed, free)
    if pivoting:
        n_chosen = size_of(branches, words)
        for word in range(words):
            beyond[word] = candidates[word] & ~(child[word] | branches[word]) if branching else 0
        cliques, share = search_matrix(search, rows, words, credit, child, pivots + n_chosen, needed, beyond[words:])
    for word in range(words):
        if pivoting and search.crediting:
            credit_all(credit[64 * word :], branches[word], share)
        branches[word] = beyond[word] if pivoting else candidates[word]

    for block in range(words):
        rest = branches[block]
        while rest:
            vertex = 64 * block + lowest(rest)
            rest = without_lowest(rest)
            candidates[block] ^= bit(vertex)
            for word in range(words):
                child[word] = candidates[word] & rows[word * stride(words) + vertex]
            below, below_share = search_matrix(search, rows, words, credit, child, pivots, needed - 1, beyond)
            if search.crediting:
                credit[vertex] += below
            cliques, share = add_capped(cliques, below), add_capped(share, below_share)
    return cliques, share

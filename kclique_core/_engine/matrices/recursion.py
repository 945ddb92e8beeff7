"""The recursion that counts cliques in a bit matrix, in 64 bits.

``enumerate`` is the recursion of Shi, Dhulipala and Shun (2021): hold each candidate in turn, and keep its
neighbours. ``pivot`` (Jain and Seshadhri, 2020) holds only the candidates that are not adjacent to a pivot.
The pivot itself stays optional, so a leaf with p pivots that needs r more vertices stands for C(p, r) cliques.
Within one word, pivoting hands dense sets to `dense_sets`, and small ones to `small_sets` or for credits to `tabled`.
A wider dense set goes to `complement` once its complement falls apart.

A search returns two sums over its leaves: the cliques, Σ C(p, r), which a vertex held above is credited with,
and the share, Σ C(p - 1, r - 1), which a pivot above is credited with. A count that reaches INT64_MAX stays
there, and tells the driver to start again with wide integers.
"""

from __future__ import annotations

from ..._native import I64, call_entry, inlined, kernel
from ..._native.degrees import degree_above, degree_sum, degrees_within, highest_degree
from ..._native.words import (
    add_capped,
    bit,
    clear,
    first_bits,
    highest,
    larger,
    lowest,
    multiply_capped,
    popcount,
    smaller,
    stride,
    without_lowest,
    words_for,
)
from .complement import falls_apart, first_member
from .dense_sets import DENSE_SCRATCH, ROOM, tally_sizes
from .last_levels import finish
from .matrix import degree_among, matrix_size, repack, size_of
from .small_sets import choose_core, is_dense, is_small
from .state import Search, credit_all, is_over
from .tabled import count_tabled, suits_tables
from .triangles import by_rows_size

# Smaller sets are quicker to pivot on. Parts that are credited must be counted twice.
_FEWEST_SMALL = 6
_FEWEST_DENSE = 10
_FEWEST_CREDITED = 20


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


@inlined
def _solve_four(search: Search, rows: I64, credit: I64, candidates: int, pivots: int, free: I64) -> tuple[int, int]:
    """`_search_word` where four more vertices are needed."""
    ways, weights, sizes = search.binomials[(pivots + 1) * search.columns :], free, free[5:]
    fewer, size = ways[-search.columns :], popcount(candidates)
    weights[1], weights[2], weights[3], weights[4] = ways[3], ways[2], pivots, 1
    count_tabled(search, rows, credit, candidates, 4 - pivots, 4, weights, sizes)
    cliques = ways[4] + size * ways[3] + sizes[2] * ways[2] + sizes[3] * pivots + sizes[4]
    return cliques, fewer[3] + size * fewer[2] + sizes[2] * fewer[1] + sizes[3]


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
        degrees = degrees_within(rows, candidates)
        ends, universal = degree_sum(degrees), degree_above(degrees, size - 2)
        left = candidates & ~universal & degree_above(degrees, larger(needed - pivots - 2, -1))
        if not search.crediting and popcount(left) >= _FEWEST_SMALL and is_small(size, ends, needed):
            choose_core(search, degrees, left, ends, needed)
            return _solve_by_size(search, rows, credit, left, pivots + popcount(universal), needed, False, free)
        if needed == 4 and search.crediting and left and suits_tables(size, ends):
            cliques, share = _solve_four(search, rows, credit, left, pivots + popcount(universal), free)
            credit_all(credit, universal, share)
            return cliques, share
        fewest = _FEWEST_CREDITED if search.crediting else _FEWEST_DENSE
        if left == candidates and size >= fewest and is_dense(size, ends):
            return _solve_by_size(search, rows, credit, candidates, pivots, needed, True, free)
        if left != candidates:
            # A vertex adjacent to all others is a pivot that leaves nothing to branch on.
            chosen, inside, branches = universal, left, 0
        else:
            pivot = highest(degree_above(degrees, highest_degree(degrees) - 1) & candidates)
            chosen, inside = bit(pivot), candidates & rows[pivot]
            branches = candidates & ~(inside | chosen)
        cliques, share = _search_word(search, rows, credit, inside, pivots + popcount(chosen), needed, free)
        if search.crediting:
            credit_all(credit, chosen, share)
    while branches:
        vertex = highest(branches)
        branches ^= bit(vertex)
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
        search.n_tabled = 0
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
        # In two words, a branch that ends in triangles costs too little to repay looking for parts.
        is_splitting = branching and n_chosen == 0 and (needed > 4 or words > 2) and search.nestings_left > 0
        if is_splitting and falls_apart(rows, words, candidates, first_member(beyond), beyond[words:]):
            search.rows, search.words, search.credit, search.members = rows, words, credit, candidates
            search.pivots, search.least, search.most, search.free = pivots, needed, needed, free
            call_entry(search.parts_address, search.solver)
            return search.cliques, search.share
        cliques, share = search_matrix(search, rows, words, credit, child, pivots + n_chosen, needed, beyond[words:])
    for word in range(words):
        if pivoting and search.crediting:
            credit_all(credit[64 * word :], branches[word], share)
        branches[word] = beyond[word] if pivoting else candidates[word]

    for block in range(words - 1, -1, -1):
        rest = branches[block]
        while rest:
            vertex = 64 * block + highest(rest)
            rest ^= bit(vertex)
            candidates[block] ^= bit(vertex)
            for word in range(words):
                child[word] = candidates[word] & rows[word * stride(words) + vertex]
            below, below_share = search_matrix(search, rows, words, credit, child, pivots, needed - 1, beyond)
            if search.crediting:
                credit[vertex] += below
            cliques, share = add_capped(cliques, below), add_capped(share, below_share)
    return cliques, share

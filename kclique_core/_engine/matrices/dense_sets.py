"""The cliques of a dense set of at most 64 vertices, by size, from the parts of its complement.

If every vertex of one part is adjacent to every vertex of the other, a clique is any clique of the first with any of
the second. So the parts are counted apart and their polynomials multiplied, where a pivot tree would search one again
for each leaf of the other. Branching on the vertex that lacks the most edges soon cuts a sparse complement into parts.

No count passes C(64, 32), so all fit in 63 bits. Credits wrap around, and are right if the whole count fits.
"""

from __future__ import annotations

import numpy as np

from ..._native import I64, call_entry, entry, inlined, kernel
from ..._native.degrees import degree_above, degree_sum, degrees_within, lowest_degree, no_degrees, without_vertex
from ..._native.lanes import clear_eight
from ..._native.words import bit, larger, lowest, popcount, smaller, without_lowest
from ..running.alignment import aligned_zeros
from .last_levels import last_levels_of_word
from .small_sets import SMALL_SCRATCH, SPARE_SIZES, choose_core, count_small, is_small
from .state import Search, capped_binomials, credit_all, is_over
from .tabled import TABLES_SIZE, count_tabled, look_up_cliques, suits_tables

ROOM = 64 + 2 * SPARE_SIZES  # for one polynomial
DENSE_SCRATCH = 3 * 68 * ROOM + SMALL_SCRATCH

MOST_LACKING = 5  # edges; while a vertex lacks more, the set is seldom in parts


def new_search(control: I64, pivoting: bool, crediting: bool, most_pivots: int, k: int) -> Search:
    """For cliques of up to k vertices. Below five, no search comes here, and this file's kernels are not compiled."""
    search = Search(
        control=control,
        pivoting=pivoting,
        crediting=crediting,
        binomials=capped_binomials(most_pivots, k),
        columns=k,
        tally_address=_tally.address if pivoting and k > 4 else 0,
    )
    if search.tally_address and crediting:
        search.tabled_address = look_up_cliques.address
        search.tables, search.totals = aligned_zeros(TABLES_SIZE, np.int64), np.empty(64, np.uint16)
    return search


@inlined
def _clear_sizes(sizes: I64, most: int) -> None:
    for first in range(0, most + 1, 8):
        clear_eight(sizes, first)


@inlined
def part_of(rows: I64, candidates: int, vertex: int) -> int:
    """The vertices that missing edges connect with this one."""
    waiting, others = bit(vertex), candidates ^ bit(vertex)
    while waiting and others:
        row = rows[lowest(waiting)]
        waiting = without_lowest(waiting) | others & ~row
        others &= row
    return candidates ^ others


@inlined
def _beside(sizes: I64, largest: int, weights: I64, most: int, result: I64) -> None:
    """The weights of one part's cliques, given the sizes of the other's."""
    for own in range(most + 1):
        weight = 0
        for other in range(smaller(largest, most - own) + 1):
            weight += sizes[other] * weights[own + other]
        result[own] = weight


@inlined
def _complete(search: Search, credit: I64, members: int, most: int, weights: I64, sizes: I64, crediting: int) -> int:
    ways, value, each = search.binomials[(popcount(members) + 1) * search.columns :], weights[0], 0
    sizes[0] += 1
    for size in range(1, most + 1):
        sizes[size] += ways[size]
        if crediting:
            value += ways[size] * weights[size]
            each += ways[size - 1 - search.columns] * weights[size]
    if crediting:
        credit_all(credit, members, each)
    return value


@kernel
def _count_by_size(
    search: Search,
    rows: I64,
    credit: I64,
    candidates: int,
    least: int,
    most: int,
    weights: I64,
    sizes: I64,
    crediting: int,
    free: I64,
) -> int:
    """Add to `sizes` the number of cliques of each size from `least` to `most`. Other sizes may get anything.

    If `crediting`, a clique is worth the weight of its size, which is 0 below `least`. Each vertex is then credited
    with the worth of its cliques, and the result is the worth of all.
    """
    value, is_known, degrees = 0, False, no_degrees()
    while True:
        size = popcount(candidates)
        most = smaller(most, size)
        if size < least or is_over(search):
            return value
        if most <= 3:
            edges, triangles = last_levels_of_word(search, rows, credit, candidates, most, weights, crediting, free)
            sizes[0] += 1
            sizes[1] += size
            sizes[2] += edges
            sizes[3] += triangles
            return value + weights[0] + size * weights[1] + edges * weights[2] + triangles * weights[3]

        search.steps += 16 + size
        if not is_known:
            degrees = degrees_within(rows, candidates)
        ends, part = degree_sum(degrees), degree_above(degrees, size - 2)
        hopeless = candidates & ~degree_above(degrees, larger(least - 2, -1))
        if part == candidates:
            return value + _complete(search, credit, candidates, most, weights, sizes, crediting)
        if hopeless:
            candidates, is_known = candidates ^ hopeless, False
            continue
        if not crediting and is_small(size, ends, most):
            choose_core(search, degrees, candidates, ends, most)
            count_small(search, rows, candidates, most, sizes, free)
            return 0
        if most == 4 and crediting and suits_tables(size, ends):
            count_tabled(search, rows, credit, candidates, 0, 4, weights, free)
            free[0], free[1] = 1, size
            for each in range(5):
                sizes[each] += free[each]
                value += free[each] * weights[each]
            return value
        fewest = lowest_degree(degrees, candidates)
        vertex = lowest(candidates & ~degree_above(degrees, fewest))
        part = part or (part_of(rows, candidates, vertex) if size - 1 - fewest <= MOST_LACKING else candidates)
        if part != candidates:
            break
        candidates ^= bit(vertex)
        inside = candidates & rows[vertex]
        degrees, is_known = without_vertex(degrees, vertex, inside), True
        below = _count_by_size(
            search, rows, credit, inside, least - 1, most - 1, weights[1:], sizes[1:], crediting, free
        )
        credit[vertex] += below if crediting else 0
        value += below

    # Each part's credits need the other's sizes, so the smaller one is counted twice.
    few = part if 2 * popcount(part) < size else candidates ^ part
    many, n_few, n_many = candidates ^ few, popcount(few), size - popcount(few)
    of_few, of_many, own, beyond = free, free[ROOM:], free[2 * ROOM :], free[3 * ROOM :]
    _clear_sizes(of_few, most)
    _clear_sizes(of_many, most)
    no_credits = crediting - crediting  # a recursive call takes no literal
    _count_by_size(search, rows, credit, few, least - n_many, most, own, of_few, no_credits, beyond)
    if crediting:
        _beside(of_few, n_few, weights, most, own)
    value += _count_by_size(search, rows, credit, many, least - n_few, most, own, of_many, crediting, beyond)
    for one in range(smaller(n_few, most) + 1):
        for other in range(smaller(n_many, most - one) + 1 if of_few[one] else 0):
            sizes[one + other] += of_few[one] * of_many[other]
    if crediting:
        _beside(of_many, n_many, weights, most, own)
        _count_by_size(search, rows, credit, few, least - n_many, most, own, of_few, crediting, beyond)
    return value


@entry
def _tally(search: Search) -> None:
    rows, candidates, most = search.rows, search.candidates, search.most
    sizes, beyond = search.free, search.free[2 * ROOM :]
    _clear_sizes(sizes, most)
    if search.is_small:
        count_small(search, rows, candidates, most, sizes, beyond)
    else:
        _count_by_size(
            search, rows, search.credit, candidates, search.least, most, sizes[ROOM:], sizes, search.crediting, beyond
        )


@inlined
def tally_sizes(
    search: Search, rows: I64, credit: I64, candidates: int, least: int, most: int, small: bool, free: I64
) -> None:
    """Write the number of cliques of each size from `least` to `most` at the start of `free`.

    For credits, the weights of the sizes are expected from `ROOM` on.
    """
    search.rows, search.credit, search.candidates, search.free = rows, credit, candidates, free
    search.least, search.most, search.is_small = least, most, small
    call_entry(search.tally_address, search)

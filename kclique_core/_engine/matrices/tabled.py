"""Each vertex's cliques of three or four vertices in a matrix of one word, from its tables of degrees.

A 4-clique is its two last vertices and an edge among their earlier common neighbours. So the degrees in that set are
each member's share, and half their sum is that of the two. A triangle is the same with one last vertex. The tables
are written when they are first needed, and then serve every set of the matrix.
"""

from __future__ import annotations

from ..._native import I64, call_entry, entry, inlined
from ..._native.degree_tables import (
    ENTRY_WORDS,
    TABLE_WORDS,
    add_to_pile,
    add_totals,
    no_totals,
    store_totals,
    subtract_totals,
    tabled_degrees,
    take_pile,
    write_entries,
)
from ..._native.words import bit, highest, lowest, popcount, without_lowest
from .state import Search

TABLES_SIZE = 2 * TABLE_WORDS + 64 * ENTRY_WORDS  # with a pile for each vertex


@inlined
def suits_tables(size: int, ends: int) -> bool:
    """Whether a set, whose degrees sum to `ends`, lacks too many edges for a closed form to find its 4-cliques."""
    return ends < size * (size - 2)


@inlined
def _extend_tables(search: Search, bound: int) -> None:
    known, search.n_tabled = search.n_tabled, bound + 7 & -8
    for first in range(known, search.n_tabled, 4):
        write_entries(search.tables, search.rows, first, 0)
    for first in range(known if known > 32 else 0, search.n_tabled if bound > 32 else 0, 4):
        write_entries(search.tables[TABLE_WORDS:], search.rows, first, 32)
    search.steps += 4 * bound


@inlined
def _credit_cliques(search: Search, size: int, weight: int) -> int:
    rows, candidates, tables, credit = search.rows, search.candidates, search.tables, search.credit
    piles = tables[2 * TABLE_WORDS :]
    low = high = no_totals()
    rest, ends = without_lowest(without_lowest(candidates)), 0
    while rest:
        vertex = lowest(rest)
        rest = without_lowest(rest)
        earlier, before = rows[vertex] & candidates & bit(vertex) - 1, add_totals(low, high)
        partners = rest & rows[vertex] if size == 4 else bit(vertex)
        while partners:
            partner = lowest(partners) if size == 4 else vertex
            partners = without_lowest(partners) if size == 4 else 0
            degrees = tabled_degrees(tables, earlier & rows[partner], vertex)
            low = add_totals(low, degrees)
            if vertex > 32:
                beyond = tabled_degrees(tables[TABLE_WORDS:], earlier & rows[partner], vertex)
                high, degrees = add_totals(high, beyond), add_totals(degrees, beyond)
            add_to_pile(degrees, piles[partner * ENTRY_WORDS :])
        if size == 4:
            add_to_pile(subtract_totals(add_totals(low, high), before), piles[vertex * ENTRY_WORDS :])
    totals, rest = search.totals, candidates
    store_totals(low, totals)
    store_totals(high, totals[32:])
    while rest:
        vertex = lowest(rest)
        rest = without_lowest(rest)
        cliques = totals[vertex] + (take_pile(piles[vertex * ENTRY_WORDS :]) >> 1)
        credit[vertex] += cliques * weight
        ends += cliques
    return ends // size


@entry
def look_up_cliques(search: Search) -> None:
    rows, candidates, credit, weights, sizes = (
        search.rows,
        search.candidates,
        search.credit,
        search.weights,
        search.free,
    )
    if highest(candidates) > search.n_tabled:
        _extend_tables(search, highest(candidates))
    ends, rest, alone, per_edge = 0, candidates if search.least <= 2 else 0, weights[1], weights[2]
    while rest:
        degree = popcount(rows[lowest(rest)] & candidates)
        credit[lowest(rest)] += alone + degree * per_edge
        ends += degree
        rest = without_lowest(rest)
    sizes[2] = ends >> 1
    sizes[3] = _credit_cliques(search, 3, weights[3]) if search.least <= 3 else 0
    sizes[4] = _credit_cliques(search, 4, weights[4]) if search.most == 4 else 0
    search.steps += 32 + popcount(candidates) * (8 + (search.most - 3) * popcount(candidates))


@inlined
def count_tabled(
    search: Search, rows: I64, credit: I64, candidates: int, least: int, most: int, weights: I64, sizes: I64
) -> None:
    """Credit the candidates with their cliques of up to three or four vertices, at the weights of their sizes.

    From 2 on, `sizes` gets their numbers. Those below `least` have no weight, and may be left at 0.
    """
    search.rows, search.credit, search.candidates, search.free = rows, credit, candidates, sizes
    search.least, search.most, search.weights = least, most, weights
    call_entry(search.tabled_address, search)

"""Each vertex's cliques of every size in a set of at most 64, in one search.

The cliques of a set are a polynomial, with their number for each size. The search is that of `dense_sets`, but its
`weights` are the polynomial of what lies outside the set and goes with any of its cliques, and a vertex's credit is a
polynomial too. Every polynomial starts with the empty clique's 1, so one can be divided by another without a fraction:
that gives the weights of one part from the product of both. Sums wrap around, and are right if the result fits.
"""

from __future__ import annotations

from ..._native import I64, inlined, kernel
from ..._native.degrees import degree_above, degrees_within, lowest_degree, without_vertex
from ..._native.lanes import add_lanes, clear_eight, lane_count, load_lanes, store_lanes
from ..._native.words import bit, lowest, popcount, smaller, without_lowest
from .dense_sets import MOST_LACKING, part_of
from .state import Search, is_over

ROW = 88  # the room for one polynomial, and the distance between two vertices' credits
POLYNOMIAL_SCRATCH = 3 * 68 * ROW


@inlined
def _add(target: I64, source: I64, most: int) -> None:
    for size in range(0, most + 1, lane_count()):
        store_lanes(target, size, add_lanes(load_lanes(target, size), load_lanes(source, size)))


@inlined
def _clear(target: I64, most: int) -> None:
    for size in range(0, most + 1, 8):
        clear_eight(target, size)


@inlined
def _multiply(weights: I64, factor: I64, largest: int, most: int, result: I64) -> None:
    """`factor` has no size above `largest`."""
    for size in range(most + 1):
        total = 0
        for taken in range(smaller(largest, size) + 1):
            total += factor[taken] * weights[size - taken]
        result[size] = total


@inlined
def share_of_optional(value: I64, most: int, share: I64) -> None:
    """The cliques of one such vertex: the value times x / (1 + x)."""
    share[0] = 0
    for size in range(most):
        share[size + 1] = value[size] - share[size]


@kernel
def credit_sizes(
    search: Search, rows: I64, credit: I64, candidates: int, most: int, weights: I64, value: I64, free: I64
) -> None:
    """Add to `value` the set's polynomial times `weights`, and to each vertex's `credit` the part that it is in.

    The seven sizes above `most` may get anything. Nothing is credited unless the search is crediting.
    """
    own, below, other, beyond = free, free[ROW:], free[2 * ROW :], free[3 * ROW :]
    degrees, crediting = degrees_within(rows, candidates), search.crediting
    while True:
        size = popcount(candidates)
        if size == 0 or most == 0 or is_over(search):
            _add(value, weights, most)
            return
        optional = candidates if most == 1 else candidates & degree_above(degrees, size - 2)
        if optional:
            count = popcount(optional)
            _multiply(weights, search.binomials[(count + 1) * search.columns :], count, most, own)
            if optional != candidates:
                _clear(below, most)
                credit_sizes(search, rows, credit, candidates ^ optional, most, own, below, beyond)
                own = below
            _add(value, own, most)
            share_of_optional(own, most, other)
            while optional and crediting:
                _add(credit[ROW * lowest(optional) :], other, most)
                optional = without_lowest(optional)
            return
        fewest = lowest_degree(degrees, candidates)
        vertex = lowest(candidates & ~degree_above(degrees, fewest))
        part = part_of(rows, candidates, vertex) if size - 1 - fewest <= MOST_LACKING else candidates
        if part != candidates:
            break
        candidates ^= bit(vertex)
        inside = candidates & rows[vertex]
        degrees = without_vertex(degrees, vertex, inside)
        _clear(below, most)
        credit_sizes(search, rows, credit[1:], inside, most - 1, weights, below, beyond)
        _add(value[1:], below, most - 1)
        if crediting:
            _add(credit[ROW * vertex + 1 :], below, most - 1)

    few = part if 2 * popcount(part) < size else candidates ^ part
    largest = smaller(popcount(few), most)
    _clear(own, largest)
    _clear(other, largest)
    own[0], search.crediting = 1, False
    credit_sizes(search, rows, credit, few, largest, own, other, beyond)
    search.crediting = crediting
    _multiply(weights, other, largest, most, own)
    _clear(below, most)
    credit_sizes(search, rows, credit, candidates ^ few, most, own, below, beyond)
    _add(value, below, most)
    if crediting:
        for size in range(most + 1):
            for taken in range(1, smaller(largest, size) + 1):
                below[size] -= other[taken] * below[size - taken]
        credit_sizes(search, rows, credit, few, most, below, own, beyond)

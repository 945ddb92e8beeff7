"""The cliques of a small set, by size, with hardly a branch.

Near its leaves a search spends its time on mispredicted branches. So the vertices with the most neighbours, up to ten,
are the *core*, and get a table of the cliques inside each of their subsets. The cliques of the other vertices are
enumerated breadth first, in one flat loop, and each looks up its common neighbours in the core.
"""

from __future__ import annotations

from ..._native import I64, inlined, kernel
from ..._native.degrees import Degrees, degree_above, highest_degree
from ..._native.subsets import (
    add_entry,
    add_sums,
    add_to_subsets,
    empty_subsets,
    extend_table,
    no_sums,
    start_table,
    store_subsets,
    subset_of,
)
from ..._native.words import aligned_from, bit, either, highest, lowest, popcount, smaller, without_lowest
from .state import Search

SPARE_SIZES = 9  # `sizes` has this much room beyond the largest size that matters

_TABLE_SIZES = 8
_MOST_CORE = 10  # C(10, 5) fits in a byte
_CHUNK = 256  # cliques at a time
_USUAL_CORE = 8

# The cliques to enumerate grow with the mean degree outside the core, exponentially unless they are shallow. A dense
# set soon falls into parts, and so has the lowest bar.
_MOST_DEGREE, _MOST_SHALLOW_DEGREE, _MOST_DENSE_DEGREE = 13, 20, 9
_SHALLOW = 6  # vertices

_TABLE, _PARENTS = 16, 24 + 2**_MOST_CORE  # places in what is `known` about a set, after each vertex's core neighbours

SMALL_SCRATCH = 2 * _PARENTS + 64 * (2 * _CHUNK + 4)


@inlined
def is_dense(size: int, ends: int) -> bool:
    """Whether a set, whose degrees sum to `ends`, has three quarters of all edges."""
    return 4 * ends >= 3 * size * (size - 1)


@inlined
def is_small(size: int, ends: int, most: int) -> bool:
    """Whether `count_small` is quicker than a search, for a set whose degrees sum to `ends`."""
    bar = _MOST_DENSE_DEGREE if is_dense(size, ends) else _MOST_SHALLOW_DEGREE if most <= _SHALLOW else _MOST_DEGREE
    return ends * (size - _USUAL_CORE) <= bar * size * size


@inlined
def choose_core(search: Search, degrees: Degrees, candidates: int, ends: int, most: int) -> None:
    """Each further vertex doubles the table, which should not have more entries than the degrees sum to."""
    size, bar = popcount(candidates), highest_degree(degrees) - 1
    wanted = smaller(size // 2 + 2, highest(ends | 16))
    search.n_core = smaller(smaller(size, wanted), _MOST_CORE if most <= _TABLE_SIZES else _TABLE_SIZES)
    above, reached = 0, degree_above(degrees, bar) & candidates
    while popcount(reached) < search.n_core:
        bar -= 1
        above, reached = reached, degree_above(degrees, bar) & candidates
    search.surely_core, search.maybe_core = above, reached


@kernel
def _extend(search: Search, rows: I64, known: I64, parents: I64, n_cliques: int, most: int, sizes: I64) -> None:
    """Count the `n_cliques` that add one outer vertex to a parent, and all that grow from them by `most` - 1 more.

    A parent is two words: its later outer candidates, of which it has some, and its common neighbours in the core.
    `parents[-1]` is their number of words. `known` is one array, to spare the loop a register.
    """
    table, children = known[_TABLE:], parents[parents[-1] + 2 :]
    search.steps += 8 + 2 * n_cliques
    sizes[0] += n_cliques
    at, rest = 0, parents[0]
    while n_cliques:
        chunk = smaller(n_cliques, _CHUNK)
        n_cliques -= chunk
        filled = further = 0
        sums = no_sums()
        for _ in range(chunk):
            vertex = lowest(rest)
            rest = without_lowest(rest)
            children[filled] = outer = rest & rows[vertex]
            children[filled + 1] = common = parents[at + 1] & subset_of(known, vertex)
            filled += 2 * (outer != 0)
            further += popcount(outer)
            sums = add_entry(sums, table, common)
            following = parents[at + 2]
            at += 2 * (rest == 0)
            rest = either(rest, following)
        add_sums(sums, sizes[1:])
        if most == 2:
            sizes[1] += further
        elif further:
            children[-1] = filled
            _extend(search, rows, known, children, further, most - 1, sizes[1:])


@kernel
def count_small(search: Search, rows: I64, candidates: int, most: int, sizes: I64, free: I64) -> None:
    """After `choose_core`, add to `sizes` the cliques of each size up to `most`, in a matrix of one word.

    Both `most` and the size of the set are at least 2.
    """
    n_core, surely, maybe = search.n_core, search.surely_core, search.maybe_core
    search.steps += 32 + (bit(n_core) >> 3)
    core_vertices, known = free, aligned_from(free[_MOST_CORE:])
    table, first, near, outer = known[_TABLE:], known[_PARENTS:], empty_subsets(), candidates
    for place in range(n_core):
        core_vertices[place] = vertex = lowest(either(surely & outer, maybe & outer))
        near, outer = add_to_subsets(near, rows[vertex], bit(place)), outer ^ bit(vertex)
    store_subsets(near, known)
    start_table(table, subset_of(known, core_vertices[1]) & 1)
    for place in range(2, n_core):
        own, with_vertex = subset_of(known, core_vertices[place]), table[bit(place) :]
        for subset in range(0, bit(place), 4):
            extend_table(table, subset, own, with_vertex)
    sizes[0] += 1
    add_sums(add_entry(no_sums(), table, bit(n_core) - 1), sizes[1:])
    first[-1], first[0], first[1] = 2, outer, bit(n_core) - 1
    _extend(search, rows, known, first, popcount(outer), most, sizes[1:])

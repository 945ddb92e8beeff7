"""The cliques of a small set, by size, with hardly a branch.

Near its leaves a search spends its time on mispredicted branches. So the seven vertices with the most neighbours,
the *core*, get a table of the cliques inside each of their subsets, and the cliques of the other vertices are
enumerated breadth first, in one flat loop. Each of those looks up its common neighbours in the core.
"""

from __future__ import annotations

from ..._native import I64, inlined, kernel
from ..._native.lanes import clear_eight, eight_holding
from ..._native.words import bit, either, larger, lowest, popcount, smaller, without_lowest
from .last_levels import Search

SPARE_SIZES = 8  # `sizes` has this much room beyond the largest size that matters

_CORE = 7  # a table entry has a byte for each size from 0 to 7
_CHUNK = 512  # cliques at a time; 16 bits hold the sum of their bytes
_EVERY_OTHER_BYTE = 0x00FF00FF00FF00FF
_MOST_DEGREE = 11  # the cliques to enumerate grow exponentially with the mean degree outside the core

_IN_CORE, _TABLE, _PARENTS = 64, 128, 264  # places after the rows, in what is `known` about a set

SMALL_SCRATCH = 2 * _PARENTS + 64 * (2 * _CHUNK + 4)


@inlined
def is_small(size: int, ends: int) -> bool:
    """Whether `count_small` is quicker than a search, for a set whose degrees sum to `ends`."""
    return ends * (size - _CORE) <= _MOST_DEGREE * size * size


@kernel
def _extend(search: Search, known: I64, parents: I64, n_cliques: int, most: int, sizes: I64) -> None:
    """Count the `n_cliques` that add one outer vertex to a parent, and all that grow from them by `most` - 1 more.

    A parent is two words: its later outer candidates, of which it has some, and its common neighbours in the core.
    `parents[-1]` is their number of words. `known` is one array, to spare the loop two registers.
    """
    rows, in_core, table, children = known, known[_IN_CORE:], known[_TABLE:], parents[parents[-1] + 2 :]
    search.steps += 8 + 2 * n_cliques
    at, rest = 0, parents[0]
    while n_cliques:
        chunk = smaller(n_cliques, _CHUNK)
        n_cliques -= chunk
        filled = further = mixed = odd = 0
        for _ in range(chunk):
            vertex = lowest(rest)
            rest = without_lowest(rest)
            children[filled] = outer = rest & rows[vertex]
            children[filled + 1] = common = parents[at + 1] & in_core[vertex]
            filled += 2 * (outer != 0)
            further += popcount(outer)
            mixed += table[common]
            odd += table[common] >> 8 & _EVERY_OTHER_BYTE
            following = parents[at + 2]
            at += 2 * (rest == 0)
            rest = either(rest, following)
        even = mixed - (odd << 8)
        for pair in range(4):
            sizes[2 * pair] += even >> 16 * pair & 0xFFFF
            sizes[2 * pair + 1] += odd >> 16 * pair & 0xFFFF
        if most == 2:
            sizes[1] += further
        elif further:
            children[-1] = filled
            _extend(search, known, children, further, most - 1, sizes[1:])


@inlined
def _best_connected(rows: I64, candidates: int, count: int, by_degree: I64) -> int:
    for first in range(0, 64, 8):
        clear_eight(by_degree, first)
    degree, rest = 0, candidates
    while rest:
        own = popcount(rows[lowest(rest)] & candidates)
        by_degree[own] |= rest & -rest
        degree = larger(degree, own)
        rest = without_lowest(rest)
    chosen = 0
    while popcount(chosen | by_degree[degree]) < count:
        chosen |= by_degree[degree]
        degree -= 1
    ties = by_degree[degree]
    while popcount(chosen | ties) > count:
        ties = without_lowest(ties)
    return chosen | ties


@kernel
def count_small(search: Search, rows: I64, candidates: int, most: int, sizes: I64, free: I64) -> None:
    """Add to `sizes` the cliques of each size from 0 to `most`, which is at least 2, in a matrix of one word."""
    size = popcount(candidates)
    search.steps += 32 + 2 * size
    n_core = smaller(_CORE, smaller(size, size // 2 + 2))
    core = _best_connected(rows, candidates, n_core, free)
    core_rows, known = free, free[8:]
    in_core, table, first = known[_IN_CORE:], known[_TABLE:], known[_PARENTS:]
    clear_eight(core_rows, 0)
    rest = core
    for place in range(n_core):
        core_rows[place] = rows[lowest(rest)]
        rest = without_lowest(rest)
    rest = candidates
    while rest:
        known[lowest(rest)] = rows[lowest(rest)]
        in_core[lowest(rest)] = eight_holding(core_rows, 0, rest & -rest)
        rest = without_lowest(rest)

    table[0], rest = 1, core
    for place in range(n_core):
        near, with_vertex = in_core[lowest(rest)], table[bit(place) :]
        rest = without_lowest(rest)
        # Four at a time, whose loads all come before their stores. The first steps write beyond their share.
        low, high = table[near & 1 :], table[near & 2 :]
        for subset in range(0, bit(place), 4):
            inside = subset & near
            a, b = table[subset] + (table[inside] << 8), table[subset + 1] + (low[inside] << 8)
            c, d = table[subset + 2] + (high[inside] << 8), table[subset + 3] + (low[inside + (near & 2)] << 8)
            with_vertex[subset], with_vertex[subset + 1], with_vertex[subset + 2], with_vertex[subset + 3] = a, b, c, d
    for place in range(8):
        sizes[place] += table[bit(n_core) - 1] >> 8 * place & 0xFF
    first[-1], first[0], first[1] = 2, candidates ^ core, bit(n_core) - 1
    _extend(search, known, first, size - n_core, most, sizes[1:])

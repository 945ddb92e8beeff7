"""The triangles of a bit matrix: the innermost loops of most counts.

A vector holds either one word of several rows, which suits dense and narrow matrices, or several words of one row,
which wastes no lane on a missing edge.
"""

from __future__ import annotations

from ..._native import I64, inlined, kernel
from ..._native.lanes import (
    MOST_LANES,
    add_lanes,
    clear_eight,
    count_common,
    count_shared,
    in_every_lane,
    lane_count,
    load_lanes,
    store_lanes,
    sum_of_lanes,
    union_of_lanes,
    where_member,
)
from ..._native.words import atomic_load, bit, first_bits, larger, lowest, popcount, stride, without_lowest
from ..running.pool import STOP


def by_rows_size(capacity: int) -> int:
    """The scratch space of `count_by_rows`."""
    words = capacity // 64 + 1
    return (words + 2 * MOST_LANES) * (64 * words + 1)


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
                    closing = add_lanes(closing, where_member(tails, lowest(rest), common))
                    rest = without_lowest(rest)
        store_lanes(each, first, closing)
        total = add_lanes(total, closing)
        first += lane_count()
    return sum_of_lanes(total)


@inlined
def suits_rows(size: int, words: int, edges: int, crediting: int) -> bool:
    return words > 1 and edges * lane_count() * (2 - crediting) < size * size * words


@kernel
def count_by_rows(
    sets: I64, vertices: I64, size: int, words: int, each: I64, both_ends: int, free: I64, control: I64
) -> int:
    """`count_closing` of the sets in the matrix that they make themselves, where set i is the row of `vertices[i]`.

    The sets hold each edge once, and `each` is not written; or they hold it at `both_ends`.
    """
    width = (words + lane_count() - 1) & -lane_count()
    sums, table = free, free[64 * words * lane_count() :]
    for index in range(size):
        row = table[vertices[index] * width :]
        store_lanes(row, width - lane_count(), in_every_lane(0))
        store_lanes(sums, vertices[index] * lane_count(), in_every_lane(0))
        for word in range(words):
            row[word] = sets[word * stride(words) + index]
    total = 0
    for index in range(size):
        if atomic_load(control, STOP):
            break
        vertex = vertices[index]
        own = table[vertex * width :]
        closing, start = load_lanes(sums, vertex * lane_count()), load_lanes(own, 0)
        for word in range(vertex >> 6 if both_ends else 0, words):
            rest = own[word] & -bit(vertex) if both_ends and word == vertex >> 6 else own[word]
            while rest:
                other = 64 * word + lowest(rest)
                rest = without_lowest(rest)
                common, at = count_shared(start, load_lanes(table, other * width)), lane_count()
                while at < width:
                    common = add_lanes(common, count_shared(load_lanes(own, at), load_lanes(table, other * width + at)))
                    at += lane_count()
                closing = add_lanes(closing, common)
                if both_ends:
                    store_lanes(sums, other * lane_count(), add_lanes(load_lanes(sums, other * lane_count()), common))
        found = sum_of_lanes(closing)
        total += found
        if both_ends:
            each[index] = found
    return total


@kernel
def triangles_of_arcs(arcs: I64, size: int, words: int, n_arcs: int, free: I64, control: I64) -> int:
    """For a matrix that holds each edge once and has no cycle."""
    if words == 1:
        return count_closing(arcs, size, arcs, 1, free, control)
    if not suits_rows(size, words, n_arcs, 0):
        return count_closing(arcs, size, arcs, words, free, control)
    for index in range(size):
        free[index] = index
    return count_by_rows(arcs, free, size, words, free, 0, free[size:], control)


@inlined
def is_nearly_complete(size: int, n_arcs: int) -> bool:
    """Whether `triangles_by_complement` pays. The more rows a vector holds, the fewer of its steps it can skip."""
    return larger(4, lane_count()) * (size * (size - 1) - 2 * n_arcs) <= size * (size - 1)


@kernel
def triangles_by_complement(rows: I64, size: int, words: int, n_arcs: int, free: I64, control: I64) -> int:
    """For an undirected matrix: all triples, less those with one, two or three missing edges."""
    n_missing, paths = (size * (size - 1) >> 1) - n_arcs, 0
    for vertex in range(size if n_missing else 0):
        lacking = size - 1
        for word in range(words):
            at = word * stride(words) + vertex
            free[at] = ~rows[at] & first_bits(larger(0, vertex - 64 * word))
            lacking -= popcount(rows[at])
        paths += lacking * (lacking - 1) >> 1
    for word in range(words):
        clear_eight(free, word * stride(words) + size)
    empty = triangles_of_arcs(free, size, words, n_missing, free[words * stride(words) :], control) if paths else 0
    return size * (size - 1) * (size - 2) // 6 - n_missing * (size - 2) + paths - empty

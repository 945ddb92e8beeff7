"""A copy of a matrix with the best connected vertices first.

The search branches from the last vertex to the first, so each branch then keeps few candidates. This is the
orientation again, by the degrees inside one neighbourhood.
"""

from __future__ import annotations

from ..._native import I64, inlined, kernel
from ..._native.lanes import add_transposed
from ..._native.words import clear, first_bits, lowest, smaller, stride, without_lowest, words_for
from .matrix import degree_among, matrix_size, size_of
from .small_sets import is_dense


def reordering_size(capacity: int) -> int:
    """The copy, with its order, its credits and the room for making it."""
    return matrix_size(capacity) + 4 * capacity + 200


@inlined
def is_deep(size: int, needed: int) -> bool:
    """Whether a search is long enough to repay the copy."""
    return needed >= 4 and size > (64 if needed == 4 else 40)


@kernel
def sort_by_degree(rows: I64, words: int, members: I64, order: I64) -> bool:
    """List the members by falling degree, with room for three times as many. False if they are too dense to gain."""
    size = size_of(members, words)
    keys, starts, index, ends = order[size:], order[2 * size :], 0, size * (size - 1)
    clear(starts, size + 1)
    for block in range(words):
        rest = members[block]
        while rest:
            vertex = 64 * block + lowest(rest)
            rest = without_lowest(rest)
            lacking = size - 1 - degree_among(rows, words, vertex, members)
            keys[index] = vertex << 16 | lacking
            starts[lacking + 1] += 1
            index, ends = index + 1, ends - lacking
    if is_dense(size, ends):
        return False
    for index in range(size):
        starts[index + 1] += starts[index]
    for index in range(size):
        order[starts[keys[index] & 0xFFFF]] = keys[index] >> 16
        starts[keys[index] & 0xFFFF] += 1
    return True


@kernel
def reorder(rows: I64, words: int, order: I64, size: int, ordered: I64) -> None:
    """Write the matrix of some vertices, in their order."""
    narrow = words_for(size)
    nothing = ordered[narrow * stride(narrow) :]
    square, columns = nothing[64:], nothing[128:]
    clear(nothing, 64)
    for word in range(narrow):  # the matrix is symmetric, so 64 rows turn into a word of every row
        for block in range(words):
            for index in range(smaller(64, size - 64 * word)):
                square[index] = rows[block * stride(words) + order[64 * word + index]]
            add_transposed(nothing, square, columns[64 * block :], first_bits(size - 64 * word))
        for index in range(size):
            ordered[word * stride(narrow) + index] = columns[order[index]]

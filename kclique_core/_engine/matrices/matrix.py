"""Bit matrices: the adjacency of one neighbourhood, in a thread's scratch space.

A matrix of `words` words per row is stored word by word: word w of row i is at ``w * stride(words) + i``. The
same word of consecutive rows is therefore contiguous, and loads as one vector. The eight rows after the last
are zero in any matrix that is read that way.
"""

from __future__ import annotations

from ..._native import I32, I64, U8, U16, inlined, kernel
from ..._native.lanes import MOST_LANES, add_transposed, clear_eight, eight_holding, take_flags
from ..._native.lookups import flag_slots, slots_as_set
from ..._native.words import (
    bit,
    extract,
    first_bits,
    larger,
    lowest,
    popcount,
    shift_down,
    smaller,
    stride,
    without_lowest,
    words_for,
)
from ..graph.lists import Reader, prefetch_list, read_list
from ..graph.top import Picker, pick_rows, split_members

_FEW = 16  # members; their rows are quicker to mirror one by one


def matrix_size(vertices: int) -> int:
    words = vertices // 64 + 1
    return words * (64 * words + MOST_LANES)


@inlined
def pair_index(one: int, other: int) -> int:
    """The place of two different members in a triangular table."""
    return (larger(one, other) * (larger(one, other) - 1) >> 1) + smaller(one, other)


@inlined
def size_of(members: I64, words: int) -> int:
    size = 0
    for word in range(words):
        size += popcount(members[word])
    return size


@inlined
def degree_among(rows: I64, words: int, vertex: int, members: I64) -> int:
    degree = 0
    for word in range(words):
        degree += popcount(rows[word * stride(words) + vertex] & members[word])
    return degree


@kernel
def fill_arcs(links: Reader, picker: Picker, members: I32, size: int, slots: U16, flags: U8, arcs: I64) -> int:
    """Row i gets the members that member i points to. Returns the number of arcs.

    It sets each member's slot to its index plus one; every other vertex has 0. A stranger therefore lands on a
    spare bit or flag, and the loops need no branch.
    """
    words = words_for(size)
    n_scanned, scanned = split_members(picker, members, size), picker.scanned
    for at in range(n_scanned):
        prefetch_list(links, members[scanned[at]])
    for index in range(size):
        slots[members[index]] = index + 1
    n_arcs = pick_rows(picker, size - n_scanned, size, words, arcs)
    for at in range(n_scanned):
        row = scanned[at]
        targets, count = read_list(links, members[row])
        if size < 64:
            arcs[row] = found = shift_down(slots_as_set(targets, count, slots), 1)
            n_arcs += popcount(found)
        else:
            flag_slots(targets, count, slots, flags)
            for word in range(words):
                found = take_flags(flags, 64 * word + 1)
                arcs[word * stride(words) + row] = found
                n_arcs += popcount(found)
    for word in range(words):
        clear_eight(arcs, word * stride(words) + size)
    return n_arcs


@kernel
def symmetrize(arcs: I64, size: int, rows: I64) -> None:
    """Write the undirected matrix: the arcs and their reverses."""
    words = words_for(size)
    if size <= _FEW:
        for row in range(size):
            rows[row] = arcs[row] | eight_holding(arcs, 0, bit(row)) | eight_holding(arcs, 8, bit(row)) << 8
            rows[row] &= first_bits(size)
        return
    for word in range(words):
        for block in range(words):
            cell, mirror = word * stride(words) + 64 * block, block * stride(words) + 64 * word
            add_transposed(arcs[cell:], arcs[mirror:], rows[cell:], first_bits(size - 64 * word))


@kernel
def repack(rows: I64, words: int, members: I64, size: int, packed: I64) -> None:
    """Copy the rows and columns of `members` into a smaller matrix. It uses `size` more words after that."""
    step = stride(words_for(size))
    listed, row = packed[words_for(size) * step :], 0
    for block in range(words):
        rest = members[block]
        while rest:
            listed[row], packed[row] = 64 * block + lowest(rest), 0
            row += 1
            rest = without_lowest(rest)
    placed = 0
    for word in range(words):
        columns, source = members[word], rows[word * stride(words) :]
        target, offset = packed[(placed >> 6) * step :], placed & 63
        placed += popcount(columns)
        if offset + popcount(columns) < 64 or (placed == size and placed & 63 == 0):
            for row in range(size if columns else 0):
                target[row] |= extract(source[listed[row]], columns) << offset
        else:  # the next word starts here
            for row in range(size):
                found = extract(source[listed[row]], columns)
                target[row] |= found << offset
                target[step + row] = shift_down(shift_down(found, 1), 63 - offset)

"""A bit matrix of the last vertices of the order, from which a neighbourhood's rows are picked without a scan.

In a skewed graph, the two thousand last vertices are members of most neighbourhoods, and their lists are the
longest. They point only to each other, so their arcs fit in half a megabyte. A byte permutation picks 32
or 64 columns of a row in a few instructions.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._native import I32, I64, U8, U16, Struct, entry, inlined
from ..._native.picking import (
    ROW_BYTES,
    add_window,
    bits_in_bytes,
    byte_numbers,
    can_pick_bits,
    having_bits,
    no_bytes,
    pick_width,
    window_bytes,
    windows_of,
)
from ..._native.words import first_bits, lowest, popcount, stride, without_lowest
from ..running.alignment import aligned_zeros
from .adjacency import Adjacency
from .lists import NO_BYTES, Reader, read_list

_ROWS = 8 * ROW_BYTES  # row and column 0 stand for every other vertex, and are empty
_LEAST_SHARE = 4  # one in this many edges must point into the top to repay building it
_LEAST_EDGES = 1 << 14
_SAMPLE = 1 << 10


@dataclass(frozen=True, eq=False)
class Top:
    places: U16  # each vertex's row, or 0
    bits: U8


NO_TOP = Top(np.empty(0, np.uint16), NO_BYTES)


def top_of(links: Adjacency, key: I32) -> Top:
    """The top of a graph that is oriented by `key`, where it is worth having."""
    if links.n_entries < _LEAST_EDGES or not window_bytes():
        return NO_TOP
    if not links.compressed:  # a byte-coded list is slow enough to read that any share repays the top
        heads = np.sort(key[links.data[:: links.n_entries // _SAMPLE + 1]])
        if np.count_nonzero(key >= heads[-len(heads) // _LEAST_SHARE]) > _ROWS:
            return NO_TOP
    cut = np.partition(key, -_ROWS)[-_ROWS] if links.n >= _ROWS else key.min() - 1
    vertices = np.flatnonzero(key > cut).astype(np.int32)
    places = np.zeros(links.n, np.uint16)
    places[vertices] = np.arange(1, len(vertices) + 1)
    top = Top(places, aligned_zeros((len(vertices) + 1) * ROW_BYTES, np.uint8))
    _fill_top(links.reader(), vertices, len(vertices), places, top.bits)
    return top


@entry
def _fill_top(links: Reader, vertices: I32, count: int, places: U16, bits: U8) -> None:
    for index in range(count):
        row = bits[(index + 1) * ROW_BYTES :]
        targets, degree = read_list(links, vertices[index])
        for at in range(degree):
            row[places[targets[at]] >> 3] |= 1 << (places[targets[at]] & 7)


class Picker(Struct):
    """One thread's use of a `Top`. After `split_members`, `scanned` has the members that are not in it."""

    active: bool
    places: U16
    bits: U8
    columns: U16  # each member's place
    picked: I32
    scanned: I32

    @classmethod
    def allocate(cls, top: Top, capacity: int) -> Picker:
        return cls(
            active=len(top.places) > 0,
            places=top.places,
            bits=top.bits,
            columns=np.zeros(capacity + 128, np.uint16),
            picked=np.empty(capacity + 16, np.int32),
            scanned=np.arange(capacity + 16, dtype=np.int32),
        )


@inlined
def split_members(picker: Picker, members: I32, size: int) -> int:
    """Sort the members' indices into those to pick and those to scan, and return how many are to scan."""
    if not (can_pick_bits() and picker.active):
        return size
    places, columns, picked, scanned = picker.places, picker.columns, picker.picked, picker.scanned
    n_picked = 0
    for index in range(size):
        columns[index] = place = places[members[index]]
        picked[n_picked] = scanned[index - n_picked] = index
        n_picked += place != 0
    for spare in range(n_picked, n_picked + 3 if n_picked else 0):  # rows are picked four at a time
        picked[spare] = picked[n_picked - 1]
    return size - n_picked


@inlined
def _put(cells: I64, row: int, found: int, shift: int) -> int:
    cells[row] = (cells[row] if shift else 0) | found << shift
    return popcount(found)


@inlined
def pick_rows(picker: Picker, n_picked: int, size: int, words: int, arcs: I64) -> int:
    """Write the rows of the members in the top, and return their number of arcs."""
    bits, columns, picked = picker.bits, picker.columns, picker.picked
    first = n_arcs = last = 0
    while n_picked and first < size:
        numbers, within = byte_numbers(columns, first), bits_in_bytes(columns, first)
        windows, in_use = windows_of(columns, first), first_bits(size - first)
        cells, shift = arcs[(first >> 6) * stride(words) :], first & 63
        for at in range(0, n_picked, 4):
            a, b, c, d = picked[at], picked[at + 1], picked[at + 2], picked[at + 3]
            row_a, row_b = bits[columns[a] * ROW_BYTES :], bits[columns[b] * ROW_BYTES :]
            row_c, row_d = bits[columns[c] * ROW_BYTES :], bits[columns[d] * ROW_BYTES :]
            in_a = in_b = in_c = in_d = no_bytes()
            rest = windows
            while rest:
                window = lowest(rest)
                rest = without_lowest(rest)
                in_a, in_b = add_window(in_a, row_a, window, numbers), add_window(in_b, row_b, window, numbers)
                in_c, in_d = add_window(in_c, row_c, window, numbers), add_window(in_d, row_d, window, numbers)
            n_arcs += _put(cells, a, having_bits(in_a, within) & in_use, shift)
            n_arcs += _put(cells, b, having_bits(in_b, within) & in_use, shift)
            n_arcs += _put(cells, c, having_bits(in_c, within) & in_use, shift)
            last = _put(cells, d, having_bits(in_d, within) & in_use, shift)
            n_arcs += last
        n_arcs -= last * (-n_picked & 3)  # the final row was repeated
        first += pick_width()
    return n_arcs

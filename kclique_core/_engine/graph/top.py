"""A bit matrix of the last vertices of the order, from which a neighbourhood's rows are picked without a scan.

In a skewed graph, the two thousand last vertices are members of most neighbourhoods, and their lists are the
longest. They point only to each other, so their arcs fit in half a megabyte. This pays only with AVX-512's byte
permutation, which picks 64 columns of a row in a few instructions.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._native import I32, I64, U8, U16, Struct, entry, inlined
from ..._native.picking import ROW_BYTES, bits_in_bytes, byte_numbers, can_pick_bits, pick_bits, picks_bits_quickly
from ..._native.words import first_bits, popcount, stride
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
    if links.n_entries < _LEAST_EDGES or not picks_bits_quickly():
        return NO_TOP
    if not links.compressed:  # a byte-coded list is slow enough to read that any share repays the top
        heads = np.sort(key[links.data[:: links.n_entries // _SAMPLE + 1]])
        if np.count_nonzero(key >= heads[-len(heads) // _LEAST_SHARE]) > _ROWS:
            return NO_TOP
    cut = np.partition(key, -_ROWS)[-_ROWS] if links.n >= _ROWS else key.min() - 1
    vertices = np.flatnonzero(key > cut).astype(np.int32)
    places = np.zeros(links.n, np.uint16)
    places[vertices] = np.arange(1, len(vertices) + 1)
    spare = np.zeros((len(vertices) + 1) * ROW_BYTES + 64, np.uint8)
    top = Top(places, spare[-spare.ctypes.data % 64 :])  # rows start on cache lines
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
    return size - n_picked


@inlined
def pick_rows(picker: Picker, n_picked: int, size: int, words: int, arcs: I64) -> int:
    """Write the rows of the members in the top, and return their number of arcs."""
    bits, columns, picked = picker.bits, picker.columns, picker.picked
    n_arcs = 0
    for word in range(words if n_picked else 0):
        numbers, within = byte_numbers(columns, 64 * word), bits_in_bytes(columns, 64 * word)
        in_use = first_bits(size - 64 * word)
        for at in range(n_picked):
            found = pick_bits(bits[columns[picked[at]] * ROW_BYTES :], numbers, within) & in_use
            arcs[word * stride(words) + picked[at]] = found
            n_arcs += popcount(found)
    return n_arcs

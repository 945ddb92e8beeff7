"""The one way in which kernels read a neighbour list, plain or byte-coded.

A byte-coded list holds the differences between ascending neighbours, the first taken from 0. Each is written
seven bits to a byte, lowest first, and the top bit of a byte says that another follows.
"""

from __future__ import annotations

import numpy as np

from ..._native import I32, I64, U8, Struct, entry, inlined, kernel
from ..._native.byte_codes import decode
from ..._native.words import highest, prefetch, store_word

NO_IDS = np.empty(0, np.int32)
NO_BYTES = np.empty(0, np.uint8)
NO_WORDS = np.empty(0, np.int64)

LONGEST_CODE = 5  # bytes
DECODED_AHEAD = 4096  # entries that a reader has room for, besides its longest list


class Reader(Struct):
    """One thread's access to an adjacency. A list that was read lasts until the reader's next read."""

    offsets: I64
    ids: I32 = NO_IDS
    codes: U8 = NO_BYTES
    coded: bool = False
    decoded: I32 = NO_IDS


@kernel
def decode_list(reader: Reader, vertex: int, ids: I32) -> int:
    start = reader.offsets[vertex]
    return decode(reader.codes[start:], reader.offsets[vertex + 1] - start, ids)


@inlined
def read_list(reader: Reader, vertex: int) -> tuple[I32, int]:
    """A vertex's neighbours, ascending, and their number."""
    if reader.coded:
        return reader.decoded, decode_list(reader, vertex, reader.decoded)
    start = reader.offsets[vertex]
    return reader.ids[start:], reader.offsets[vertex + 1] - start


@inlined
def _put_gap(gap: int, codes: U8) -> int:
    """Write one number, and return its length. It may overwrite the seven bytes that follow."""
    further = highest(gap | 1) * 37 >> 8  # the bit's index divided by seven
    code = gap + (gap & -0x80)  # each addition moves the higher bits up by one
    code += code & -0x8000
    code += code & -0x800000
    code += code & -0x80000000
    store_word(codes, 0, code | 0x80808080 << 8 * further >> 32 & 0x80808080)
    return 1 + further


@entry
def encode_lists(offsets: I64, n_lists: int, ids: I32, places: I64, codes: U8) -> int:
    """Write plain lists in the byte code, and change their offsets to match. `places` has a zero for each entry."""
    for index in range(n_lists):
        places[offsets[index]] = -1
    length = previous = 0
    for at in range(offsets[n_lists]):  # one loop for all lists, whose ends would be mispredicted
        gap, previous, places[at] = ids[at] - (previous & ~places[at]), ids[at], length
        length += _put_gap(gap, codes[length:])
    places[offsets[n_lists]] = length
    for index in range(n_lists + 1):
        offsets[index] = places[offsets[index]]
    return length


@entry
def decode_lists(reader: Reader, first: int, last: int, offsets: I64, ids: I32) -> None:
    offsets[0] = length = 0
    for vertex in range(first, last):
        length += decode_list(reader, vertex, ids[length:])
        offsets[vertex + 1 - first] = length


@inlined
def prefetch_list(reader: Reader, vertex: int) -> None:
    if reader.coded:
        prefetch(reader.codes, reader.offsets[vertex])
    else:
        prefetch(reader.ids, reader.offsets[vertex])


@kernel
def is_well_coded(codes: U8, n_bytes: int) -> bool:
    """Whether no number is cut off or longer than five bytes."""
    run = too_long = 0
    for at in range(n_bytes):
        run = (run + 1) & -(codes[at] >> 7)
        too_long |= run >= LONGEST_CODE
    return run | too_long == 0


@inlined
def look_up(table: I32, vertices: I32, count: int, found: I32) -> None:
    """Each vertex's number in a table. In a loop of their own, the cache misses overlap."""
    for at in range(0, count - 3, 4):
        a, b, c, d = table[vertices[at]], table[vertices[at + 1]], table[vertices[at + 2]], table[vertices[at + 3]]
        found[at], found[at + 1], found[at + 2], found[at + 3] = a, b, c, d
    for at in range(count & -4, count):
        found[at] = table[vertices[at]]

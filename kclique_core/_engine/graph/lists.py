"""The one way in which kernels read a neighbour list, plain or byte-coded.

A byte-coded list holds the differences between ascending neighbours, the first taken from 0. Each is written
seven bits to a byte, lowest first, and the top bit of a byte says that another follows.
"""

from __future__ import annotations

import numpy as np

from ..._native import I32, I64, U8, Struct, inlined, kernel
from ..._native.words import first_bits, highest, prefetch, store_word

NO_IDS = np.empty(0, np.int32)
NO_BYTES = np.empty(0, np.uint8)
NO_WORDS = np.empty(0, np.int64)

LONGEST_CODE = 5  # bytes


class Reader(Struct):
    """One thread's access to an adjacency. A list that was read lasts until the reader's next read."""

    offsets: I64
    ids: I32 = NO_IDS
    codes: U8 = NO_BYTES
    coded: bool = False
    decoded: I32 = NO_IDS


@kernel
def _decode(codes: U8, n_bytes: int, ids: I32) -> int:
    # No branch depends on a byte: code lengths are too irregular to predict.
    count = value = shift = 0
    for at in range(n_bytes):
        byte = codes[at]
        value += (byte & 0x7F) << shift
        ids[count] = value
        continues = byte >> 7
        count += 1 - continues
        shift = (shift + 7) & -continues
    return count


@inlined
def read_list(reader: Reader, vertex: int) -> tuple[I32, int]:
    """A vertex's neighbours, ascending, and their number."""
    start = reader.offsets[vertex]
    length = reader.offsets[vertex + 1] - start
    if reader.coded:
        return reader.decoded, _decode(reader.codes[start:], length, reader.decoded)
    return reader.ids[start:], length


@kernel
def encode(ids: I32, count: int, codes: U8) -> int:
    """Write a list in the byte code, and return its length in bytes. It may overwrite the seven that follow."""
    length = previous = 0
    for at in range(count):
        gap, previous = ids[at] - previous, ids[at]
        further = highest(gap | 1) * 37 >> 8  # the bit's index divided by seven
        code = gap & 0x7F | gap << 1 & 0x7F00 | gap << 2 & 0x7F0000 | gap << 3 & 0x7F000000 | gap << 4 & 0x7F00000000
        store_word(codes, length, code | 0x80808080 & first_bits(8 * further))
        length += 1 + further
    return length


@inlined
def prefetch_list(reader: Reader, vertex: int) -> None:
    if reader.coded:
        prefetch(reader.codes, reader.offsets[vertex])
    else:
        prefetch(reader.ids, reader.offsets[vertex])


@kernel
def count_codes(codes: U8, n_bytes: int) -> int:
    """How many numbers the bytes hold, or -1 if one of them is cut off or longer than five bytes."""
    count = run = too_long = 0
    for at in range(n_bytes):
        continues = codes[at] >> 7
        count += 1 - continues
        run = (run + 1) & -continues
        too_long |= run >= LONGEST_CODE
    return -1 if run | too_long else count

"""Reading the byte code of `_engine/graph/lists.py` a vector at a time."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .addresses import WORD, advanced
from .lanes import mixed, nonzero_lanes, part_of, shuffled
from .memory import Pointer
from .short_lists import load_first, store_chosen
from .words import instruction

DECODED_AT_ONCE = 16  # bytes; as many places after a decoded list may be overwritten

_INT = types.int64
_BYTES = ir.VectorType(cgutils.int8_t, DECODED_AT_ONCE)
_EIGHT = ir.VectorType(cgutils.int32_t, 8)
_CONTINUES = -0x80  # as padding, it adds nothing and ends no number


def _ends(builder: Any, codes: Any) -> Any:
    return nonzero_lanes(builder, builder.icmp_signed(">=", codes, codes.type(None)))


def _shifts(builder: Any, earlier: Any, codes: Any) -> Any:
    """Seven for each byte of the same number that comes before."""
    shifts, unbroken = _BYTES(None), _BYTES(-1)
    for back in range(1, 5):
        unbroken = builder.and_(unbroken, mixed(builder, earlier, codes, list(range(16 - back, 32 - back))))
        shifts = builder.add(shifts, builder.and_(builder.ashr(unbroken, _BYTES(7)), _BYTES(7)))
    return shifts


def _running_sums(builder: Any, terms: Any) -> Any:
    for places in ([8, 0, 1, 2, 8, 4, 5, 6], [8, 8, 0, 1, 8, 8, 4, 5], [8, 8, 8, 8, 3, 3, 3, 3]):
        terms = builder.add(terms, mixed(builder, terms, _EIGHT(None), places))
    return terms


@instruction(_INT, Pointer, _INT)
def ends_among_32(builder: Any, codes: Any, n_bytes: Any) -> Any:
    """How many numbers end in the first 32 of `n_bytes`."""
    return builder.ctpop(_ends(builder, load_first(builder, codes, n_bytes, 32, _CONTINUES)))


@instruction(_INT, Pointer, _INT, Pointer)
def decode(builder: Any, codes: Any, n_bytes: Any, vertices: Any) -> Any:
    """Write a list's vertices, and count them. Each is the sum of all bytes up to its last, shifted into place."""
    earlier, last, count = (cgutils.alloca_once_value(builder, kind(None)) for kind in (_BYTES, _EIGHT, WORD))
    with cgutils.for_range_slice(builder, WORD(0), n_bytes, WORD(DECODED_AT_ONCE)) as (at, _):
        found = load_first(builder, advanced(builder, codes, at), builder.sub(n_bytes, at), 16, _CONTINUES)
        digits, shifts = builder.and_(found, _BYTES(0x7F)), _shifts(builder, builder.load(earlier), found)
        ends = _ends(builder, found)
        builder.store(found, earlier)
        for first in (0, 8):
            terms = builder.shl(*(builder.zext(part_of(builder, each, first, 8), _EIGHT) for each in (digits, shifts)))
            sums = builder.add(_running_sums(builder, terms), builder.load(last))
            builder.store(shuffled(builder, sums, [7] * 8), last)
            chosen = builder.and_(builder.lshr(ends, WORD(first)), WORD(0xFF))
            store_chosen(builder, sums, chosen, advanced(builder, vertices, builder.load(count)))
            builder.store(builder.add(builder.load(count), builder.ctpop(chosen)), count)
    return builder.load(count)

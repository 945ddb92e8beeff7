"""Bit matrices of sixteen rows of sixteen bits, which fit in a vector register or two."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .addresses import WORD
from .lanes import broadcast, load_vector, mixed, part_of, shuffled, store_vector, swap_corners, vector_type
from .memory import Pointer
from .words import call_llvm, instruction

_INT = types.int64
_ROWS = ir.VectorType(ir.IntType(16), 16)

SQUARE = vector_type("square", lambda: _ROWS)


@instruction(SQUARE, Pointer)
def load_square(builder: Any, rows: Any) -> Any:
    return load_vector(builder, rows, WORD(0), _ROWS)


@instruction(types.none, SQUARE, Pointer)
def store_wide(builder: Any, square: Any, words: Any) -> None:
    """Write each row as a word."""
    store_vector(builder, words, WORD(0), builder.zext(square, ir.VectorType(WORD, 16)))


@instruction(types.none, Pointer, _INT)
def store_clique(builder: Any, rows: Any, size: Any) -> None:
    """Write the square in which each of the first `size` vertices points to those before it."""
    is_used = builder.icmp_signed("<", _ROWS([*range(16)]), broadcast(builder, builder.trunc(size, _ROWS.element), 16))
    store_vector(builder, rows, WORD(0), builder.select(is_used, _ROWS([2**row - 1 for row in range(16)]), _ROWS(None)))


@instruction(SQUARE, SQUARE)
def with_reverses(builder: Any, arcs: Any) -> Any:
    mirror = arcs
    for span in (8, 4, 2, 1):
        mirror = swap_corners(builder, mirror, span)
    return builder.or_(arcs, mirror)


@instruction(SQUARE, SQUARE)
def row_sizes(builder: Any, square: Any) -> Any:
    return call_llvm(builder, "llvm.ctpop.v16i16", _ROWS, square)


@instruction(SQUARE, SQUARE)
def halved(builder: Any, numbers: Any) -> Any:
    return builder.lshr(numbers, _ROWS(1))


@instruction(_INT, SQUARE)
def sum_of_rows(builder: Any, numbers: Any) -> Any:
    return builder.zext(call_llvm(builder, "llvm.vector.reduce.add.v16i16", _ROWS.element, numbers), WORD)


def _closing(builder: Any, rows: Any) -> Any:
    """For each row, the arcs among its members, left as a count in each of its bytes."""
    side = rows.type.count
    at_once = 256 // side**2  # rows that one vector takes up
    vector, as_bytes = ir.VectorType(rows.type.element, side * at_once), ir.VectorType(cgutils.int8_t, 32)
    own, sums = shuffled(builder, rows, [*range(side)] * at_once), as_bytes(None)
    for first in range(0, side, at_once):
        others = [first + place // side for place in range(vector.count)]
        is_member = builder.icmp_unsigned("!=", builder.and_(own, vector([1 << one for one in others])), vector(None))
        common = builder.select(is_member, builder.and_(own, shuffled(builder, rows, others)), vector(None))
        sums = builder.add(sums, call_llvm(builder, "llvm.ctpop.v32i8", as_bytes, builder.bitcast(common, as_bytes)))
    return sums


@instruction(SQUARE, SQUARE)
def closing_of_eight(builder: Any, square: Any) -> Any:
    """`closing_of_sixteen` where only eight rows and columns are in use."""
    sums = _closing(builder, builder.trunc(part_of(builder, square, 0, 8), ir.VectorType(cgutils.int8_t, 8)))
    for width in (16, 8):
        sums = builder.add(part_of(builder, sums, 0, width), part_of(builder, sums, width, width))
    padded = mixed(builder, sums, sums.type(None), list(range(16)))
    return builder.zext(padded, _ROWS)


@instruction(SQUARE, SQUARE)
def closing_of_sixteen(builder: Any, square: Any) -> Any:
    """For each row, the number of arcs among its members."""
    sums = builder.bitcast(_closing(builder, square), _ROWS)
    return builder.add(builder.lshr(sums, _ROWS(8)), builder.and_(sums, _ROWS(0xFF)))

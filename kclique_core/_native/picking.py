"""Picking arbitrary bits out of a row of 2,048, with the processor's byte permutation.

A permutation reaches one *window* of the row: all of it with AVX-512, a quarter with NEON and a sixteenth with AVX2.
It picks 64 columns at a time with AVX-512, and otherwise 32. Other processors have none, and `can_pick_bits` keeps
their kernels from using these.
"""

from __future__ import annotations

from functools import cache
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .addresses import WORD
from .lanes import broadcast, joined, load_vector, nonzero_lanes, part_of, vector_type
from .memory import Pointer
from .words import call_llvm, cpu_has, instruction, is_arm

ROW_BYTES = 256

_INT = types.int64
_SIXTEEN = ir.VectorType(cgutils.int8_t, 16)


@cache
def window_bytes() -> int:
    """0 where bits cannot be picked."""
    if cpu_has("avx512vbmi") and cpu_has("avx512vpopcntdq"):
        return ROW_BYTES
    return 16 if cpu_has("avx2") else 64 if is_arm() else 0


def _bytes() -> ir.VectorType:
    return ir.VectorType(cgutils.int8_t, 64 if window_bytes() == ROW_BYTES else 32)


BYTES = vector_type("bytes", _bytes)


def _columns(builder: Any, columns: Any, index: Any) -> Any:
    return load_vector(builder, columns, index, ir.VectorType(ir.IntType(16), _bytes().count))


@instruction(_INT)
def can_pick_bits(builder: Any) -> Any:
    return WORD(int(window_bytes() > 0))


@instruction(_INT)
def pick_width(builder: Any) -> Any:
    """How many columns are picked at a time; a constant."""
    return WORD(_bytes().count)


@instruction(BYTES, Pointer, _INT)
def byte_numbers(builder: Any, columns: Any, index: Any) -> Any:
    """For `pick_width` column numbers of 16 bits, the byte of a row that each is in."""
    numbers = _columns(builder, columns, index)
    return builder.trunc(builder.lshr(numbers, numbers.type(3)), _bytes())


@instruction(BYTES, Pointer, _INT)
def bits_in_bytes(builder: Any, columns: Any, index: Any) -> Any:
    """For the same columns, the bit of that byte."""
    places = builder.trunc(_columns(builder, columns, index), _bytes())
    return builder.shl(_bytes()(1), builder.and_(places, _bytes()(7)))


@instruction(_INT, Pointer, _INT)
def windows_of(builder: Any, columns: Any, index: Any) -> Any:
    """The set of the windows that the same columns are in."""
    if window_bytes() in (0, ROW_BYTES):
        return WORD(1)
    numbers = _columns(builder, columns, index)
    windows = builder.shl(numbers.type(1), builder.udiv(numbers, numbers.type(8 * window_bytes())))
    union = call_llvm(builder, f"llvm.vector.reduce.or.v{numbers.type.count}i16", numbers.type.element, windows)
    return builder.zext(union, WORD)


@instruction(BYTES)
def no_bytes(builder: Any) -> Any:
    return _bytes()(None)


def permute_whole_row(builder: Any, row: Any, numbers: Any) -> Any:
    quarters = [load_vector(builder, row, WORD(start), _bytes()) for start in range(0, ROW_BYTES, 64)]
    low, high = (
        call_llvm(builder, "llvm.x86.avx512.vpermi2var.qi.512", _bytes(), quarters[first], numbers, quarters[first + 1])
        for first in (0, 2)
    )
    return builder.select(builder.icmp_signed("<", numbers, _bytes()(None)), high, low)


@instruction(BYTES, BYTES, Pointer, _INT, BYTES)
def add_window(builder: Any, found: Any, row: Any, window: Any, numbers: Any) -> Any:
    """`found`, and those of a row's numbered bytes that are in this window."""
    if window_bytes() in (0, ROW_BYTES):
        return permute_whole_row(builder, row, numbers) if window_bytes() else found
    start = builder.mul(window, WORD(window_bytes()))
    places = builder.sub(numbers, broadcast(builder, builder.trunc(start, cgutils.int8_t), 32))
    tables = [load_vector(builder, row, builder.add(start, WORD(at)), _SIXTEEN) for at in range(0, window_bytes(), 16)]
    if is_arm():  # a place beyond the tables gives 0
        halves = [part_of(builder, places, first, 16) for first in (0, 16)]
        picked = [call_llvm(builder, "llvm.aarch64.neon.tbl4.v16i8", _SIXTEEN, *tables, half) for half in halves]
        return builder.or_(found, joined(builder, *picked))
    places = call_llvm(builder, "llvm.uadd.sat.v32i8", _bytes(), places, _bytes()(0x70))  # 0x80 and more gives 0
    twice = joined(builder, tables[0], tables[0])
    return builder.or_(found, call_llvm(builder, "llvm.x86.avx2.pshuf.b", _bytes(), twice, places))


@instruction(_INT, BYTES, BYTES)
def having_bits(builder: Any, found: Any, bits: Any) -> Any:
    """The set of the places at which a byte has its bit."""
    return nonzero_lanes(builder, builder.and_(found, bits))

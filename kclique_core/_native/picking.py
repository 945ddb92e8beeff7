"""Picking 64 arbitrary bits out of 2,048, with AVX-512's byte permutation.

There is no portable form. Elsewhere these compile to constants, and `can_pick_bits` keeps kernels from using them.
"""

from __future__ import annotations

from functools import cache
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .addresses import WORD
from .lanes import LANES, lanes_vector, load_vector, nonzero_lanes
from .memory import Pointer
from .words import call_llvm, cpu_has, instruction

ROW_BYTES = 256

_BYTES = ir.VectorType(cgutils.int8_t, 64)
_SHORTS = ir.VectorType(ir.IntType(16), 64)


@cache
def picks_bits_quickly() -> bool:
    return cpu_has("avx512vbmi") and cpu_has("avx512vpopcntdq")


@instruction(types.int64)
def can_pick_bits(builder: Any) -> Any:
    return WORD(int(picks_bits_quickly()))


@instruction(LANES, Pointer, types.int64)
def byte_numbers(builder: Any, columns: Any, index: Any) -> Any:
    """For 64 column numbers of 16 bits, the byte of a row that each is in."""
    if not picks_bits_quickly():
        return lanes_vector()(None)
    numbers = builder.lshr(load_vector(builder, columns, index, _SHORTS), _SHORTS(3))
    return builder.bitcast(builder.trunc(numbers, _BYTES), lanes_vector())


@instruction(LANES, Pointer, types.int64)
def bits_in_bytes(builder: Any, columns: Any, index: Any) -> Any:
    """For the same columns, the bit of that byte."""
    if not picks_bits_quickly():
        return lanes_vector()(None)
    bits = builder.shl(_SHORTS(1), builder.and_(load_vector(builder, columns, index, _SHORTS), _SHORTS(7)))
    return builder.bitcast(builder.trunc(bits, _BYTES), lanes_vector())


@instruction(types.int64, Pointer, LANES, LANES)
def pick_bits(builder: Any, row: Any, numbers: Any, bits: Any) -> Any:
    """Those columns of a row, as a word."""
    if not picks_bits_quickly():
        return WORD(0)
    numbers = builder.bitcast(numbers, _BYTES)
    quarters = [load_vector(builder, row, WORD(start), _BYTES) for start in range(0, ROW_BYTES, 64)]
    low, high = (
        call_llvm(builder, "llvm.x86.avx512.vpermi2var.qi.512", _BYTES, quarters[first], numbers, quarters[first + 1])
        for first in (0, 2)
    )
    chosen = builder.select(builder.icmp_signed("<", numbers, _BYTES(None)), high, low)
    return nonzero_lanes(builder, builder.and_(chosen, builder.bitcast(bits, _BYTES)))

"""Several bit sets in one vector register.

With AVX-512's vector popcount, a `Lanes` value holds eight rows of a bit matrix. Elsewhere it holds one, and
the same kernels become the usual scalar loops.
"""

from __future__ import annotations

from functools import cache
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import models, register_model

from .addresses import WORD, address_as
from .memory import Pointer
from .words import call_llvm, cpu_has, instruction

MOST_LANES = 8  # arrays that are read a vector at a time have this much room after their end

_INT = types.int64


@cache
def lanes_vector() -> ir.VectorType:
    return ir.VectorType(WORD, MOST_LANES if cpu_has("avx512vpopcntdq") else 1)


class _LanesType(types.Type):
    pass


LANES = _LanesType("lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: _LanesType) -> None:
        super().__init__(manager, numba_type, lanes_vector())


def _broadcast(builder: Any, scalar: Any, count: int) -> Any:
    empty = ir.VectorType(scalar.type, count)(None)
    first = builder.insert_element(empty, scalar, cgutils.int32_t(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(cgutils.int32_t, count)(None))


def load_vector(builder: Any, array: Any, index: Any, vector: ir.VectorType) -> Any:
    return builder.load(address_as(builder, array, index, vector), align=1)


def _store(builder: Any, array: Any, index: Any, value: Any) -> None:
    builder.store(value, address_as(builder, array, index, value.type), align=1)


def nonzero_lanes(builder: Any, vector: Any) -> Any:
    flags = builder.icmp_unsigned("!=", vector, vector.type(None))
    return builder.zext(builder.bitcast(flags, ir.IntType(vector.type.count)), WORD)


@instruction(_INT)
def lane_count(builder: Any) -> Any:
    """How many rows a `Lanes` value holds; a constant."""
    return WORD(lanes_vector().count)


@instruction(LANES, Pointer, _INT)
def load_lanes(builder: Any, words: Any, index: Any) -> Any:
    return load_vector(builder, words, index, lanes_vector())


@instruction(types.none, Pointer, _INT, LANES)
def store_lanes(builder: Any, words: Any, index: Any, lanes: Any) -> None:
    _store(builder, words, index, lanes)


@instruction(LANES, _INT)
def in_every_lane(builder: Any, word: Any) -> Any:
    return _broadcast(builder, word, lanes_vector().count)


@instruction(LANES, LANES, LANES)
def add_lanes(builder: Any, left: Any, right: Any) -> Any:
    return builder.add(left, right)


@instruction(LANES, LANES, _INT)
def count_common(builder: Any, lanes: Any, word: Any) -> Any:
    """For each lane, how many members it shares with `word`."""
    common = builder.and_(lanes, _broadcast(builder, word, lanes.type.count))
    return call_llvm(builder, f"llvm.ctpop.v{lanes.type.count}i64", lanes.type, common)


@instruction(LANES, LANES, _INT, LANES)
def where_member(builder: Any, sets: Any, member: Any, values: Any) -> Any:
    """`values` in the lanes whose set holds the one-bit word `member`, else 0. At least one lane does."""
    if sets.type.count == 1:
        return values
    common = builder.and_(sets, _broadcast(builder, member, sets.type.count))
    return builder.select(builder.icmp_unsigned("!=", common, sets.type(None)), values, sets.type(None))


@instruction(_INT, LANES)
def union_of_lanes(builder: Any, lanes: Any) -> Any:
    return call_llvm(builder, f"llvm.vector.reduce.or.v{lanes.type.count}i64", WORD, lanes)


@instruction(_INT, LANES)
def sum_of_lanes(builder: Any, lanes: Any) -> Any:
    return call_llvm(builder, f"llvm.vector.reduce.add.v{lanes.type.count}i64", WORD, lanes)


@instruction(_INT, Pointer, _INT, _INT)
def eight_holding(builder: Any, words: Any, index: Any, member: Any) -> Any:
    """Which of the eight sets from `index` on hold the one-bit word `member`, as eight bits."""
    sets = load_vector(builder, words, index, ir.VectorType(WORD, 8))
    return nonzero_lanes(builder, builder.and_(sets, _broadcast(builder, member, 8)))


@instruction(types.none, Pointer, _INT)
def clear_eight(builder: Any, words: Any, index: Any) -> None:
    _store(builder, words, index, ir.VectorType(WORD, 8)(None))


@instruction(_INT, Pointer, _INT)
def take_flags(builder: Any, flags: Any, index: Any) -> Any:
    """Turn the 64 bytes from `index` on into a set, and zero them."""
    vector = ir.VectorType(cgutils.int8_t, 64)
    word = nonzero_lanes(builder, load_vector(builder, flags, index, vector))
    _store(builder, flags, index, vector(None))
    return word

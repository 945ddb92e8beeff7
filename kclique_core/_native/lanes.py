"""Several bit sets in one vector register.

A `Lanes` value holds eight rows of a bit matrix with AVX-512's vector popcount, and four with AVX2 or NEON, which
build the popcount from byte operations. Elsewhere it holds one, and the kernels become the usual scalar loops.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import models, register_model

from .addresses import WORD, address_as
from .memory import Pointer
from .words import call_llvm, cpu_has, instruction, is_arm

MOST_LANES = 8  # arrays that are read a vector at a time have this much room after their end

_INT = types.int64


@cache
def lanes_vector() -> ir.VectorType:
    return ir.VectorType(WORD, MOST_LANES if cpu_has("avx512vpopcntdq") else 4 if cpu_has("avx2") or is_arm() else 1)


class _VectorType(types.Type):
    layout: Callable[[], ir.VectorType]


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: _VectorType) -> None:
        super().__init__(manager, numba_type, numba_type.layout())


def vector_type(name: str, layout: Callable[[], ir.VectorType]) -> types.Type:
    """A kernel's type for a vector, whose layout is asked for once the processor is known."""
    kind = _VectorType(name)
    kind.layout = layout
    return kind


LANES = vector_type("lanes", lanes_vector)


def broadcast(builder: Any, scalar: Any, count: int) -> Any:
    empty = ir.VectorType(scalar.type, count)(None)
    first = builder.insert_element(empty, scalar, cgutils.int32_t(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(cgutils.int32_t, count)(None))


def mixed(builder: Any, first: Any, second: Any, places: list[int]) -> Any:
    """The lanes at `places`, where those of `second` are numbered after those of `first`."""
    return builder.shuffle_vector(first, second, ir.VectorType(cgutils.int32_t, len(places))(places))


def shuffled(builder: Any, vector: Any, places: list[int]) -> Any:
    return mixed(builder, vector, vector, places)


def joined(builder: Any, low: Any, high: Any) -> Any:
    return mixed(builder, low, high, list(range(2 * low.type.count)))


def part_of(builder: Any, vector: Any, first: int, count: int) -> Any:
    return shuffled(builder, vector, list(range(first, first + count)))


def load_vector(builder: Any, array: Any, index: Any, vector: ir.VectorType) -> Any:
    return builder.load(address_as(builder, array, index, vector), align=1)


def store_vector(builder: Any, array: Any, index: Any, value: Any) -> None:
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
    store_vector(builder, words, index, lanes)


@instruction(LANES, _INT)
def in_every_lane(builder: Any, word: Any) -> Any:
    return broadcast(builder, word, lanes_vector().count)


@instruction(LANES, LANES, LANES)
def add_lanes(builder: Any, left: Any, right: Any) -> Any:
    return builder.add(left, right)


def shared_members(builder: Any, steady: Any, changing: Any) -> Any:
    vector = steady.type
    if vector.count != 4 or not cpu_has("avx2"):
        return call_llvm(builder, f"llvm.ctpop.v{vector.count}i64", vector, builder.and_(steady, changing))
    # Two operations fewer than LLVM's own: `steady` is split into nibbles outside the loop, and the sum of the
    # differences between 4 + one count and 4 - the other adds them too.
    as_bytes, nibbles = ir.VectorType(cgutils.int8_t, 32), vector(0x0F0F0F0F0F0F0F0F)
    counts = []
    for shift, sign in (0, 1), (4, -1):
        own = builder.and_(builder.lshr(steady, vector(shift)), nibbles)
        places = builder.and_(
            builder.bitcast(own, as_bytes), builder.bitcast(builder.lshr(changing, vector(shift)), as_bytes)
        )
        table = as_bytes([4 + sign * (place % 16).bit_count() for place in range(32)])
        counts.append(call_llvm(builder, "llvm.x86.avx2.pshuf.b", as_bytes, table, places))
    return call_llvm(builder, "llvm.x86.avx2.psad.bw", vector, *counts)


@instruction(LANES, LANES, _INT)
def count_common(builder: Any, lanes: Any, word: Any) -> Any:
    """For each lane, how many members it shares with `word`."""
    return shared_members(builder, lanes, broadcast(builder, word, lanes.type.count))


@instruction(LANES, LANES, LANES)
def count_shared(builder: Any, lanes: Any, others: Any) -> Any:
    """For each lane, how many members it shares with the same lane of `others`."""
    return shared_members(builder, lanes, others)


@instruction(LANES, LANES, _INT, LANES)
def where_member(builder: Any, sets: Any, member: Any, values: Any) -> Any:
    """`values` in the lanes whose set holds `member`, else 0. At least one lane does."""
    if sets.type.count == 1:
        return values
    bits = ir.ArrayType(WORD, 64)([1 << place for place in range(64)])  # a load broadcasts more quickly than a shift
    known = cgutils.global_constant(builder, builder.module.get_unique_name("bits"), bits)
    common = builder.and_(
        sets, broadcast(builder, builder.load(builder.gep(known, [WORD(0), member])), sets.type.count)
    )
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
    return nonzero_lanes(builder, builder.and_(sets, broadcast(builder, member, 8)))


@instruction(types.none, Pointer, _INT)
def clear_eight(builder: Any, words: Any, index: Any) -> None:
    store_vector(builder, words, index, ir.VectorType(WORD, 8)(None))


@instruction(_INT, Pointer, _INT)
def take_flags(builder: Any, flags: Any, index: Any) -> Any:
    """Turn the 64 bytes from `index` on into a set, and zero them."""
    vector = ir.VectorType(cgutils.int8_t, 64)
    word = nonzero_lanes(builder, load_vector(builder, flags, index, vector))
    store_vector(builder, flags, index, vector(None))
    return word


def _left_columns(span: int, width: int) -> int:
    return sum(1 << column for column in range(width) if not column & span)


def swap_corners(builder: Any, rows: Any, span: int) -> Any:
    """One step of a transposition: in each square of twice this side, swap the corners off the diagonal."""
    vector, lanes = rows.type, range(rows.type.count)
    left, partners = _left_columns(span, vector.element.width), shuffled(builder, rows, [lane ^ span for lane in lanes])
    is_lower = ir.VectorType(cgutils.bool_t, vector.count)([bool(lane & span) for lane in lanes])
    moved = builder.select(is_lower, builder.lshr(partners, vector(span)), builder.shl(partners, vector(span)))
    taken = vector([left if lane & span else left << span for lane in lanes])
    return builder.xor(rows, builder.and_(builder.xor(rows, moved), taken))


@instruction(types.none, Pointer, Pointer, Pointer, _INT)
def add_transposed(builder: Any, block: Any, mirror: Any, result: Any, columns: Any) -> None:
    """For squares of 64 rows: `result` is `block` and the transpose of `mirror`, within a set of columns."""
    count = max(2, lanes_vector().count)
    vector = ir.VectorType(WORD, count)
    rows = [load_vector(builder, mirror, WORD(first), vector) for first in range(0, 64, count)]
    for span in (32, 16, 8, 4, 2, 1):
        left = _left_columns(span, 64)
        for index in range(len(rows)):
            upper, step = rows[index], span // count
            if step == 0:
                rows[index] = swap_corners(builder, upper, span)
            elif not index & step:
                change = builder.and_(builder.xor(builder.lshr(upper, vector(span)), rows[index + step]), vector(left))
                rows[index] = builder.xor(upper, builder.shl(change, vector(span)))
                rows[index + step] = builder.xor(rows[index + step], change)
    for first, found in zip(range(0, 64, count), rows, strict=True):
        found = builder.and_(found, broadcast(builder, columns, count))
        store_vector(builder, result, WORD(first), builder.or_(found, load_vector(builder, block, WORD(first), vector)))

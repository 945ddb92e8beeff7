"""The degrees within a set of one word, a byte for each of the 64 vertices, without a loop over the set."""

from __future__ import annotations

from functools import reduce
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .addresses import WORD
from .lanes import broadcast, joined, lanes_vector, load_vector, nonzero_lanes, shared_members, shuffled, vector_type
from .memory import Pointer
from .words import call_llvm, instruction

_INT, _BYTE = types.int64, cgutils.int8_t
_BYTES, _FLAGS = ir.VectorType(_BYTE, 64), ir.VectorType(cgutils.bool_t, 64)

DEGREES = vector_type("degrees", lambda: _BYTES)


class Degrees:
    """The annotation for them."""

    _type = DEGREES


def _half(builder: Any, rows: Any, first: int, members: Any) -> Any:
    vector = lanes_vector()
    steady, n_vectors = broadcast(builder, members, vector.count), 32 // vector.count
    counts = [
        shared_members(builder, steady, load_vector(builder, rows, WORD(first + at * vector.count), vector))
        for at in range(n_vectors)
    ]
    parts = []
    for start in range(0, n_vectors, 8):  # the counts of eight vectors fit in the bytes of one
        some = counts[start : start + 8]
        packed = reduce(builder.or_, [builder.shl(count, vector(8 * place)) for place, count in enumerate(some)])
        places = [8 * lane + place for place in range(len(some)) for lane in range(vector.count)]
        parts.append(shuffled(builder, builder.bitcast(packed, ir.VectorType(_BYTE, 8 * vector.count)), places))
    while len(parts) > 1:
        parts = [joined(builder, *parts[at : at + 2]) for at in range(0, len(parts), 2)]
    return parts[0]


@instruction(DEGREES, Pointer, _INT)
def degrees_within(builder: Any, rows: Any, members: Any) -> Any:
    """Each member's neighbours in the set, and 0 for the other vertices. It may read any of the 64 rows."""
    low = _half(builder, rows, 0, members)
    high = cgutils.alloca_once_value(builder, low.type(None))
    with builder.if_then(builder.icmp_unsigned(">=", members, WORD(1 << 32))):
        builder.store(_half(builder, rows, 32, members), high)
    is_member = builder.bitcast(members, _FLAGS)
    return builder.select(is_member, joined(builder, low, builder.load(high)), _BYTES(None))


@instruction(DEGREES)
def no_degrees(builder: Any) -> Any:
    return _BYTES(None)


@instruction(DEGREES, DEGREES, _INT, _INT)
def without_vertex(builder: Any, degrees: Any, vertex: Any, neighbours: Any) -> Any:
    """The degrees after a member has left, given its neighbours in the set."""
    fewer = builder.add(degrees, builder.sext(builder.bitcast(neighbours, _FLAGS), _BYTES))
    is_own = builder.icmp_unsigned("==", _BYTES(list(range(64))), broadcast(builder, builder.trunc(vertex, _BYTE), 64))
    return builder.select(is_own, _BYTES(None), fewer)


@instruction(_INT, DEGREES)
def degree_sum(builder: Any, degrees: Any) -> Any:
    wide = builder.zext(degrees, ir.VectorType(cgutils.int32_t, 64))
    return builder.zext(call_llvm(builder, "llvm.vector.reduce.add.v64i32", cgutils.int32_t, wide), WORD)


@instruction(_INT, DEGREES)
def highest_degree(builder: Any, degrees: Any) -> Any:
    return builder.zext(call_llvm(builder, "llvm.vector.reduce.umax.v64i8", _BYTE, degrees), WORD)


@instruction(_INT, DEGREES, _INT)
def lowest_degree(builder: Any, degrees: Any, members: Any) -> Any:
    own = builder.select(builder.bitcast(members, _FLAGS), degrees, _BYTES(-1))
    return builder.zext(call_llvm(builder, "llvm.vector.reduce.umin.v64i8", _BYTE, own), WORD)


@instruction(_INT, DEGREES, _INT)
def degree_above(builder: Any, degrees: Any, bar: Any) -> Any:
    """The set of the vertices above a bar from -128 to 127. Below 0, that includes those that are no members."""
    return nonzero_lanes(builder, builder.icmp_signed(">", degrees, broadcast(builder, builder.trunc(bar, _BYTE), 64)))

"""Lists of vertices, eight at a time. Most lists are short, and a plain loop would mispredict the end of each."""

from __future__ import annotations

from functools import partial, reduce
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .addresses import WORD, advanced, element_address, element_type
from .lanes import broadcast, joined, load_vector, nonzero_lanes, part_of, shuffled, store_vector
from .memory import Pointer
from .words import call_llvm, cpu_has, instruction

_INT, _ID = types.int64, cgutils.int32_t
_EIGHT = ir.VectorType(_ID, 8)
_EIGHT_BYTES = ir.VectorType(cgutils.int8_t, 8)
_PAGE_BYTES = 4096

NO_MEMBER = -2  # `eight_among` never finds it


def _fenced(builder: Any, vector: Any) -> Any:
    """The same numbers, which LLVM cannot see through to merge quick shuffles into slow ones."""
    floats = ir.VectorType(ir.FloatType(), vector.type.count)
    fenced = call_llvm(builder, f"llvm.arithmetic.fence.v{floats.count}f32", floats, builder.bitcast(vector, floats))
    return builder.bitcast(fenced, vector.type)


def _as_bits(builder: Any, conditions: Any) -> Any:
    if cpu_has("avx512f"):
        return nonzero_lanes(builder, conditions)
    signs = builder.icmp_signed("<", _fenced(builder, builder.sext(conditions, _EIGHT)), _EIGHT(0))
    return nonzero_lanes(builder, signs)


def _first_lanes(builder: Any, count: Any, vector: ir.VectorType) -> Any:
    if vector.element != _ID:  # a byte cannot hold every count
        count = call_llvm(builder, "llvm.smin.i64", WORD, count, WORD(vector.count))
    counts = broadcast(builder, builder.trunc(count, vector.element), vector.count)
    return builder.icmp_signed("<", vector(list(range(vector.count))), counts)


def load_first(builder: Any, items: Any, count: Any, width: int, padding: int) -> Any:
    """Up to `width` items of a list of `count`, which may end where its array does."""
    vector, size = ir.VectorType(element_type(items), width), element_type(items).width // 8
    wanted = _first_lanes(builder, count, vector)
    n_bytes = builder.mul(call_llvm(builder, "llvm.smin.i64", WORD, count, WORD(width)), WORD(size))
    address = builder.bitcast(element_address(builder, items, WORD(0), n_bytes), vector.as_pointer())
    masked = f"llvm.masked.load.v{width}i{8 * size}.p0", vector, address, _ID(size), wanted, vector(padding)
    if cpu_has("avx2" if size == 4 else "avx512bw"):
        return call_llvm(builder, *masked)
    # Elsewhere a masked load branches on every lane. Reading on is harmless within the page of the first item.
    last_in_page = builder.and_(builder.sub(builder.ptrtoint(address, WORD), WORD(1)), WORD(_PAGE_BYTES - 1))
    found = cgutils.alloca_once(builder, vector)
    has_room = builder.icmp_signed("<", last_in_page, WORD(_PAGE_BYTES - size * width))
    with builder.if_else(has_room, likely=True) as (safe, near):
        with safe:
            builder.store(builder.select(wanted, builder.load(address, align=size), vector(padding)), found)
        with near:
            builder.store(call_llvm(builder, *masked), found)
    return builder.load(found)


@instruction(types.none, Pointer, _INT, Pointer)
def copy_sixteen(builder: Any, vertices: Any, count: Any, target: Any) -> None:
    """Copy a list of up to sixteen, and pad it with `NO_MEMBER`."""
    store_vector(builder, target, WORD(0), load_first(builder, vertices, count, 16, NO_MEMBER))


@instruction(types.none, Pointer, _INT)
def count_up_sixteen(builder: Any, target: Any, first: Any) -> None:
    """Write sixteen numbers of 16 bits, from `first` on."""
    steps = ir.VectorType(ir.IntType(16), 16)(list(range(16)))
    start = broadcast(builder, builder.trunc(first, ir.IntType(16)), 16)
    store_vector(builder, target, WORD(0), builder.add(start, steps))


def _among(builder: Any, members: Any, n_members: int, vertices: Any, count: Any) -> Any:
    listed = load_first(builder, vertices, count, 8, -1)
    width = 16 if cpu_has("avx512f") else 8
    wanted = load_vector(builder, members, WORD(0), ir.VectorType(_ID, n_members))
    # A shuffle is quickest within four lanes. So each half of the list is put beside each member once, and then turned.
    if width > n_members:
        parts, sides = [joined(builder, wanted, wanted)], [[lane % 8 ^ lane // 8 * 4 for lane in range(16)]]
    else:
        parts = [part_of(builder, wanted, first, width) for first in range(0, n_members, width)]
        sides = [[lane % 8 ^ half for lane in range(width)] for half in (0, 4)]
    halves = [_fenced(builder, shuffled(builder, listed, side)) for side in sides]
    turns = [shuffled(builder, half, [lane ^ turn for lane in range(width)]) for half in halves for turn in range(4)]
    found = WORD(0)
    for index, part in enumerate(parts):
        if width == 16:  # comparisons would each go through a mask register
            differences = [builder.xor(part, turn) for turn in turns]
            least = reduce(partial(call_llvm, builder, "llvm.umin.v16i32", part.type), differences)
            bits = builder.xor(nonzero_lanes(builder, _fenced(builder, least)), WORD(0xFFFF))
        else:
            bits = _as_bits(builder, reduce(builder.or_, [builder.icmp_signed("==", part, turn) for turn in turns]))
        found = builder.or_(found, builder.shl(bits, WORD(8 * index)))
    return builder.and_(builder.or_(found, builder.lshr(found, WORD(8))), WORD(0xFF)) if width > n_members else found


@instruction(_INT, Pointer, Pointer, _INT)
def eight_among(builder: Any, members: Any, vertices: Any, count: Any) -> Any:
    """Which of eight members are among the first eight of a list of `count`, as eight bits."""
    return _among(builder, members, 8, vertices, count)


@instruction(_INT, Pointer, Pointer, _INT)
def sixteen_among(builder: Any, members: Any, vertices: Any, count: Any) -> Any:
    return _among(builder, members, 16, vertices, count)


@instruction(types.none, Pointer, _INT)
def fill_sixteen(builder: Any, target: Any, value: Any) -> None:
    store_vector(builder, target, WORD(0), broadcast(builder, builder.trunc(value, _ID), 16))


@instruction(_INT, Pointer, Pointer, Pointer, Pointer, _INT)
def later_of_64(builder: Any, keys: Any, vertices: Any, own_keys: Any, own_vertices: Any, index: Any) -> Any:
    """The set of the 64 places from `index` on at which (key, vertex) is above (own key, own vertex)."""
    found = WORD(0)
    for first in map(WORD, range(0, 64, 8)):
        key, vertex, own_key, own_vertex = (
            load_vector(builder, array, builder.add(index, first), _EIGHT)
            for array in (keys, vertices, own_keys, own_vertices)
        )
        bar = builder.add(own_key, builder.sext(builder.icmp_signed(">", vertex, own_vertex), _EIGHT))
        found = builder.or_(found, builder.shl(_as_bits(builder, builder.icmp_signed(">", key, bar)), first))
    return found


@instruction(_INT, Pointer, _INT, _INT)
def sixteen_within(builder: Any, numbers: Any, low: Any, high: Any) -> Any:
    """Which of sixteen numbers are above `low` and at most `high`, as sixteen bits."""
    low, high, found = *(broadcast(builder, builder.trunc(bound, _ID), 8) for bound in (low, high)), WORD(0)
    for first in WORD(0), WORD(8):
        given = load_vector(builder, numbers, first, _EIGHT)
        is_within = builder.and_(builder.icmp_signed(">", given, low), builder.icmp_signed("<=", given, high))
        found = builder.or_(found, builder.shl(_as_bits(builder, is_within), first))
    return found


def store_chosen(builder: Any, vertices: Any, chosen: Any, target: Any) -> None:
    """Write a subset of eight lanes without gaps. It may overwrite all eight places."""
    if cpu_has("avx2"):
        orders = [sorted(range(8), key=lambda lane: not subset >> lane & 1) for subset in range(256)]
        table = ir.ArrayType(WORD, 256)([int.from_bytes(bytes(order), "little") for order in orders])
        known = builder.module.globals.get("orders") or cgutils.global_constant(builder, "orders", table)
        order = builder.bitcast(builder.load(builder.gep(known, [WORD(0), chosen])), _EIGHT_BYTES)
        moved = call_llvm(builder, "llvm.x86.avx2.permd", _EIGHT, vertices, builder.zext(order, _EIGHT))
        store_vector(builder, target, WORD(0), moved)
    else:
        place = WORD(0)
        for lane in map(WORD, range(8)):
            builder.store(builder.extract_element(vertices, lane), element_address(builder, target, place))
            place = builder.add(place, builder.and_(builder.lshr(chosen, lane), WORD(1)))


@instruction(_INT, Pointer, _INT, Pointer)
def copy_chosen(builder: Any, vertices: Any, chosen: Any, target: Any) -> Any:
    """Copy a subset of eight vertices, and count them. It may overwrite all eight places."""
    store_chosen(builder, load_vector(builder, vertices, WORD(0), _EIGHT), chosen, target)
    return builder.ctpop(chosen)


@instruction(types.none, Pointer, _INT, Pointer)
def copy_of_64(builder: Any, vertices: Any, chosen: Any, target: Any) -> None:
    """Copy a subset of 64 vertices. It may overwrite the eight places after them."""
    for first in map(WORD, range(0, 64, 8)):
        some = builder.and_(builder.lshr(chosen, first), WORD(0xFF))
        store_chosen(builder, load_vector(builder, vertices, first, _EIGHT), some, target)
        target = advanced(builder, target, builder.ctpop(some))

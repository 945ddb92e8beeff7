"""The degrees within a set of one word, summed from a table with an entry for each subset of four vertices.

An entry has a byte for each of 32 vertices: its number of neighbours in the subset, plus 128 if it is a member. A
matrix has one table for its first 32 vertices and one for the others. This needs no popcount, only byte additions.
"""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .addresses import WORD, element_address
from .lanes import joined, load_vector, part_of, shuffled, store_vector, vector_type
from .memory import Pointer
from .words import call_llvm, instruction

ENTRY_WORDS = 4
TABLE_WORDS = 16 * 16 * ENTRY_WORDS

_INT, _SHORT = types.int64, ir.IntType(16)
_ENTRY, _PAIRS, _TOTALS = ir.VectorType(cgutils.int8_t, 32), ir.VectorType(_SHORT, 16), ir.VectorType(_SHORT, 32)

TOTALS = vector_type("totals", lambda: _TOTALS)  # of the even vertices, and then of the odd ones


def _as_bytes(builder: Any, members: Any) -> Any:
    """0 or -1 for each of the first 32 vertices."""
    flags = builder.bitcast(builder.trunc(members, cgutils.int32_t), ir.VectorType(cgutils.bool_t, 32))
    return builder.sext(flags, _ENTRY)


@instruction(types.none, Pointer, Pointer, _INT, _INT)
def write_entries(builder: Any, table: Any, rows: Any, first: Any, column: Any) -> None:
    """For the four vertices from `first` on, in the table of the 32 from `column` on."""
    entries, places = [_ENTRY(None)], _ENTRY(list(range(32)))
    for place in range(4):
        vertex = builder.add(first, WORD(place))
        row = builder.lshr(builder.load(element_address(builder, rows, vertex)), column)
        own = builder.insert_element(_ENTRY(None), builder.trunc(builder.sub(vertex, column), _ENTRY.element), WORD(0))
        is_own = builder.icmp_unsigned("==", places, shuffled(builder, own, [0] * 32))
        alone = builder.sub(builder.select(is_own, _ENTRY(128), _ENTRY(None)), _as_bytes(builder, row))
        entries += [builder.add(entry, alone) for entry in entries]
    start = builder.mul(first, WORD(4 * ENTRY_WORDS))
    for subset, entry in enumerate(entries):
        store_vector(builder, table, builder.add(start, WORD(subset * ENTRY_WORDS)), entry)


@instruction(TOTALS)
def no_totals(builder: Any) -> Any:
    return _TOTALS(None)


@instruction(TOTALS, Pointer, _INT, _INT)
def tabled_degrees(builder: Any, table: Any, members: Any, bound: Any) -> Any:
    """The degrees of a set of vertices below `bound`, and 0 for the others. It takes a step for every eight."""
    sums, done = cgutils.alloca_once_value(builder, _ENTRY(None)), builder.append_basic_block()
    for first in range(0, 64, 4):
        subset = builder.and_(builder.lshr(members, WORD(first)), WORD(15))
        place = builder.mul(builder.add(subset, WORD(4 * first)), WORD(ENTRY_WORDS))
        builder.store(builder.add(builder.load(sums), load_vector(builder, table, place, _ENTRY)), sums)
        if first % 8:
            further = builder.append_basic_block()
            builder.cbranch(builder.icmp_signed(">", bound, WORD(first + 4)), further, done)
            builder.position_at_end(further)
    builder.branch(done)
    builder.position_at_end(done)
    pairs = builder.bitcast(call_llvm(builder, "llvm.usub.sat.v32i8", _ENTRY, builder.load(sums), _ENTRY(128)), _PAIRS)
    return joined(builder, builder.and_(pairs, _PAIRS(0xFF)), builder.lshr(pairs, _PAIRS(8)))


@instruction(TOTALS, TOTALS, TOTALS)
def add_totals(builder: Any, left: Any, right: Any) -> Any:
    """Each vertex's total has 16 bits."""
    return builder.add(left, right)


@instruction(TOTALS, TOTALS, TOTALS)
def subtract_totals(builder: Any, left: Any, right: Any) -> Any:
    return builder.sub(left, right)


@instruction(types.none, TOTALS, Pointer)
def store_totals(builder: Any, totals: Any, shorts: Any) -> None:
    """In the order of the vertices."""
    store_vector(builder, shorts, WORD(0), shuffled(builder, totals, [at // 2 + at % 2 * 16 for at in range(32)]))


@instruction(types.none, TOTALS, Pointer)
def add_to_pile(builder: Any, totals: Any, pile: Any) -> None:
    """A pile is an entry's room of partial sums. It is quicker to add to than one number."""
    pairs = builder.add(part_of(builder, totals, 0, 16), part_of(builder, totals, 16, 16))
    store_vector(builder, pile, WORD(0), builder.add(load_vector(builder, pile, WORD(0), _PAIRS), pairs))


@instruction(_INT, Pointer)
def take_pile(builder: Any, pile: Any) -> Any:
    """Its sum. It is left empty."""
    wide = builder.zext(load_vector(builder, pile, WORD(0), _PAIRS), ir.VectorType(cgutils.int32_t, 16))
    store_vector(builder, pile, WORD(0), _PAIRS(None))
    return builder.zext(call_llvm(builder, "llvm.vector.reduce.add.v16i32", cgutils.int32_t, wide), WORD)

"""Tables with a word for each subset of a few vertices, whose bytes count its cliques of sizes 1 to 8."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .addresses import WORD, address_as, element_address
from .lanes import broadcast, load_vector, store_vector, vector_type
from .memory import Pointer
from .words import call_llvm, cpu_has, instruction

_INT, _SHORT = types.int64, ir.IntType(16)
_FOUR, _SUMS, _SUBSETS = ir.VectorType(WORD, 4), ir.VectorType(_SHORT, 8), ir.VectorType(_SHORT, 64)

SUMS = vector_type("sums", lambda: _SUMS)
SUBSETS = vector_type("subsets", lambda: _SUBSETS)  # one for each vertex of a word


@instruction(SUBSETS)
def empty_subsets(builder: Any) -> Any:
    return _SUBSETS(None)


@instruction(SUBSETS, SUBSETS, _INT, _INT)
def add_to_subsets(builder: Any, subsets: Any, owners: Any, members: Any) -> Any:
    """Add `members` to the subsets of a set of `owners`."""
    is_owner = builder.bitcast(owners, ir.VectorType(cgutils.bool_t, 64))
    added = broadcast(builder, builder.trunc(members, _SHORT), 64)
    return builder.or_(subsets, builder.select(is_owner, added, _SUBSETS(None)))


@instruction(types.none, SUBSETS, Pointer)
def store_subsets(builder: Any, subsets: Any, words: Any) -> None:
    """They take sixteen words."""
    store_vector(builder, words, WORD(0), subsets)


@instruction(_INT, Pointer, _INT)
def subset_of(builder: Any, words: Any, owner: Any) -> Any:
    first = builder.bitcast(address_as(builder, words, WORD(0), _SUBSETS), _SHORT.as_pointer())
    return builder.zext(builder.load(builder.gep(first, [owner])), WORD)


@instruction(types.none, Pointer, _INT)
def start_table(builder: Any, table: Any, is_edge: Any) -> None:
    """The entries of the first two vertices."""
    both = builder.add(WORD(2), builder.shl(is_edge, WORD(8)))
    store_vector(builder, table, WORD(0), builder.insert_element(_FOUR([0, 1, 1, 0]), both, WORD(3)))


@instruction(types.none, Pointer, _INT, _INT, Pointer)
def extend_table(builder: Any, table: Any, first: Any, near: Any, target: Any) -> None:
    """Write the entries of four subsets from `first` on, joined by one more vertex that is adjacent to `near`."""
    inside = builder.and_(first, near)
    if cpu_has("avx2"):
        halves = ir.VectorType(cgutils.int32_t, 8)
        kept = builder.trunc(builder.or_(builder.shl(near, WORD(1)), WORD(1)), cgutils.int32_t)
        places = builder.and_(halves(list(range(8))), broadcast(builder, kept, 8))
        moved = call_llvm(builder, "llvm.x86.avx2.permd", halves, load_vector(builder, table, inside, halves), places)
        smaller = builder.bitcast(moved, _FOUR)
    else:
        smaller = _FOUR(None)
        for lane in map(WORD, range(4)):
            entry = builder.load(element_address(builder, table, builder.add(inside, builder.and_(near, lane))))
            smaller = builder.insert_element(smaller, entry, lane)
    with_vertex = builder.or_(builder.shl(smaller, _FOUR(8)), _FOUR(1))
    store_vector(builder, target, first, builder.add(load_vector(builder, table, first, _FOUR), with_vertex))


@instruction(SUMS)
def no_sums(builder: Any) -> Any:
    return _SUMS(None)


@instruction(SUMS, SUMS, Pointer, _INT)
def add_entry(builder: Any, sums: Any, table: Any, subset: Any) -> Any:
    """The sums hold up to 256 entries."""
    entry = load_vector(builder, table, subset, ir.VectorType(cgutils.int8_t, 8))
    return builder.add(sums, builder.zext(entry, _SUMS))


@instruction(types.none, SUMS, Pointer)
def add_sums(builder: Any, sums: Any, sizes: Any) -> None:
    """Add them to eight words."""
    eight = ir.VectorType(WORD, 8)
    total = builder.add(load_vector(builder, sizes, WORD(0), eight), builder.zext(sums, eight))
    store_vector(builder, sizes, WORD(0), total)

"""The innermost loop of filling a bit matrix: look up a list of vertices in a table of slots.

Most lists are short, and a plain loop would end on a mispredicted branch for each. These take eight vertices at
a time, and pad the last eight by repeating the final vertex, which changes nothing.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from itertools import cycle
from typing import Any

from numba import types
from numba.core import cgutils

from .addresses import WORD, element_address
from .memory import Pointer
from .words import call_llvm, instruction

_STEP = 8
_CHAINS = 4  # sets that are filled in turn, so that setting one bit does not wait for the last


def _for_each_slot(builder: Any, vertices: Any, count: Any, slots: Any, use: Callable[[Any], None]) -> None:
    def look_up(index: Any) -> None:
        vertex = builder.sext(builder.load(element_address(builder, vertices, index)), WORD)
        use(builder.zext(builder.load(element_address(builder, slots, vertex)), WORD))

    with builder.if_then(builder.icmp_signed(">", count, WORD(0)), likely=True):
        last = builder.sub(count, WORD(1))
        tail = builder.and_(last, WORD(-_STEP))
        with cgutils.for_range_slice(builder, WORD(0), tail, WORD(_STEP)) as (first, _):
            for step in range(_STEP):
                look_up(builder.add(first, WORD(step)))
        for step in range(_STEP):
            look_up(call_llvm(builder, "llvm.smin.i64", WORD, builder.add(tail, WORD(step)), last))


@instruction(types.int64, Pointer, types.int64, Pointer)
def slots_as_set(builder: Any, vertices: Any, count: Any, slots: Any) -> Any:
    """The set of the vertices' slots, all of which are below 64."""
    parts = [cgutils.alloca_once_value(builder, WORD(0)) for _ in range(_CHAINS)]
    turns = cycle(parts)

    def add(slot: Any) -> None:
        part = next(turns)
        builder.store(builder.or_(builder.load(part), builder.shl(WORD(1), slot)), part)

    _for_each_slot(builder, vertices, count, slots, add)
    return reduce(builder.or_, map(builder.load, parts))


@instruction(types.none, Pointer, types.int64, Pointer, Pointer)
def flag_slots(builder: Any, vertices: Any, count: Any, slots: Any, flags: Any) -> None:
    """Set the byte of each vertex's slot."""

    def flag(slot: Any) -> None:
        builder.store(cgutils.int8_t(1), element_address(builder, flags, slot))

    _for_each_slot(builder, vertices, count, slots, flag)

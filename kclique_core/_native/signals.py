"""Handing work from one running kernel to another. What a thread wrote before it sets a cell, the reader sees."""

from __future__ import annotations

import ctypes
import sys
from functools import cache
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .addresses import WORD, element_address
from .memory import Pointer
from .words import call_llvm, cpu_has, instruction

_INT = types.int64


@instruction(_INT, Pointer, _INT)
def read_signal(builder: Any, cells: Any, index: Any) -> Any:
    return builder.load_atomic(element_address(builder, cells, index), "acquire", 8)


@instruction(types.none, Pointer, _INT, _INT)
def set_signal(builder: Any, cells: Any, index: Any, value: Any) -> None:
    builder.store_atomic(value, element_address(builder, cells, index), "release", 8)


@instruction(_INT, Pointer, _INT, _INT)
def add_to_signal(builder: Any, cells: Any, index: Any, amount: Any) -> Any:
    """Returns what the cell held."""
    return builder.atomic_rmw("add", element_address(builder, cells, index), amount, "acq_rel")


@instruction(_INT, Pointer, _INT, _INT, _INT)
def change_signal(builder: Any, cells: Any, index: Any, old: Any, new: Any) -> Any:
    """Set the cell if it holds `old`, and say whether it did."""
    outcome = builder.cmpxchg(element_address(builder, cells, index), old, new, "acq_rel", "acquire")
    return builder.zext(builder.extract_value(outcome, 1), WORD)


@cache
def yield_address() -> int:
    """Of the system's call that lets another thread have this one's CPU."""
    if sys.platform == "win32":
        function = ctypes.WinDLL("kernel32").SwitchToThread
    else:
        function = ctypes.CDLL(None).sched_yield
    return ctypes.cast(function, ctypes.c_void_p).value or 0


@instruction(types.none, _INT, _INT)
def wait_a_moment(builder: Any, n_waits: Any, address: Any) -> None:
    """One turn of a waiting loop. Every 64th yields, in case the thread that it waits for has no CPU."""
    if cpu_has("avx2"):
        call_llvm(builder, "llvm.x86.sse2.pause", ir.VoidType())
    with builder.if_then(builder.icmp_signed("==", builder.and_(n_waits, WORD(63)), WORD(63)), likely=False):
        builder.call(builder.inttoptr(address, ir.FunctionType(cgutils.int32_t, []).as_pointer()), [])

"""The time of day inside a kernel, from C's ``timespec_get``."""

from __future__ import annotations

import ctypes
import sys
from functools import cache
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .addresses import WORD
from .words import instruction

_TIME_UTC = 1
_TIMESPEC = ir.LiteralStructType([WORD, cgutils.int32_t, cgutils.int32_t])  # the nanoseconds fit in a long's low half


@cache
def clock_address() -> int:
    function = ctypes.CDLL("ucrtbase")._timespec64_get if sys.platform == "win32" else ctypes.CDLL(None).timespec_get
    return ctypes.cast(function, ctypes.c_void_p).value or 0


@instruction(types.int64, types.int64)
def nanoseconds(builder: Any, address: Any) -> Any:
    time = cgutils.alloca_once(builder, _TIMESPEC)
    kind = ir.FunctionType(cgutils.int32_t, [_TIMESPEC.as_pointer(), cgutils.int32_t])
    builder.call(builder.inttoptr(address, kind.as_pointer()), [time, cgutils.int32_t(_TIME_UTC)])
    seconds, rest = (builder.extract_value(builder.load(time), field) for field in (0, 1))
    return builder.add(builder.mul(seconds, WORD(10**9)), builder.zext(rest, WORD))

"""The decorators that turn annotated functions into kernels. Nothing compiles before its first call."""

from __future__ import annotations

import functools
import os
import typing
from collections.abc import Callable
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numba
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from .._monitor import announce_compiling
from .cache import enable_cache
from .memory import as_word, numba_type

P = ParamSpec("P")
R = TypeVar("R")
F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"nopython": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

if hasattr(os, "register_at_fork"):
    # A child forked while another thread compiles would inherit the lock and wait for ever.
    os.register_at_fork(
        before=global_compiler_lock._lock.acquire,
        after_in_parent=global_compiler_lock._lock.release,
        after_in_child=global_compiler_lock._lock.release,
    )


def _signature(function: Callable[..., Any]) -> Any:
    *arguments, result = (numba_type(hint) for hint in typing.get_type_hints(function).values())
    return result(*arguments)


class _Kernel(CPUDispatcher):
    """Compiles once, for its annotations, whatever literals its callers pass."""

    def get_call_template(self, args: Any, keywords: Any) -> Any:
        if not self.signatures:
            self.compile(_signature(self.py_func))
            self.disable_compile()
        return super().get_call_template(args, keywords)


def kernel(function: F) -> F:
    """A compiled function that only other kernels call."""
    return cast(F, _Kernel(function, targetoptions=_OPTIONS | {"no_cpython_wrapper": True}))


def inlined(function: F) -> F:
    """A `kernel` that is always inlined into its callers."""
    options = _OPTIONS | {"no_cpython_wrapper": True, "forceinline": True}
    return cast(F, _Kernel(function, targetoptions=options))


class entry(Generic[P, R]):
    """A kernel that Python calls, with positional arguments. It runs without the GIL."""

    def __init__(self, function: Callable[P, R]) -> None:
        self._function = function
        self._compiled: Callable[..., R] | None = None

    def compile(self) -> Callable[..., R]:
        """Compile the kernel or load it from the cache, unless that is done."""
        if self._compiled is None:
            with global_compiler_lock:
                if self._compiled is None:
                    self._dispatcher = CPUDispatcher(self._function, targetoptions=_OPTIONS | {"nogil": True})
                    enable_cache(self._dispatcher, announce_compiling)
                    signature = _signature(self._function)
                    self._types = signature.args
                    self._compiled = self._dispatcher.compile(signature)
        return self._compiled

    def __call__(self, *args: P.args, **_: P.kwargs) -> R:
        return self.compile()(*(as_word(*pair) for pair in zip(args, self._types, strict=True)))


def jit(function: F) -> F:
    """An ordinary numba function on arrays, for Python to call: cached, and without the GIL."""

    @functools.cache
    def dispatcher() -> Any:
        compiled = numba.njit(nogil=True)(function)
        enable_cache(compiled, announce_compiling)
        return compiled

    return cast(F, functools.wraps(function)(lambda *args: dispatcher()(*args)))

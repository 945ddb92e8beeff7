"""The decorators that turn annotated functions into kernels. Nothing compiles before its first call."""

from __future__ import annotations

import contextlib
import functools
import gc
import inspect
import operator
import os
import typing
from collections.abc import Callable, Iterator
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numba
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.extending import intrinsic

from .cache import enable_cache
from .memory import converter_for, numba_type
from .pipeline import KernelCompiler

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
    *arguments, result = typing.get_type_hints(function).values()
    return (numba.boolean if result is bool else numba_type(result))(*map(numba_type, arguments))


class _Kernel(CPUDispatcher):
    """Compiles once, for its annotations, whatever literals its callers pass.

    It never becomes machine code on its own, so callers find it under itself, not under an entry point.
    """

    def __init__(self, function: Callable[..., Any], forceinline: bool) -> None:
        options = _OPTIONS | {"no_cpython_wrapper": True, "forceinline": forceinline}
        super().__init__(function, targetoptions=options, pipeline_class=KernelCompiler)

    def get_call_template(self, args: Any, keywords: Any) -> Any:
        if not self.signatures:
            self.compile(_signature(self.py_func))
            self.disable_compile()
        return super().get_call_template(args, keywords)

    def add_overload(self, compiled: Any) -> None:
        self.overloads[tuple(compiled.signature.args)] = compiled
        self.targetctx.insert_user_function(self, compiled.fndesc, [compiled.library])

    def get_overload(self, signature: Any) -> Any:
        return self


def kernel(function: F) -> F:
    """A compiled function that only other kernels call. It may call itself, but no kernel that calls it."""
    return cast(F, _Kernel(function, forceinline=False))


def inlined(function: F) -> F:
    """A `kernel` that is always inlined into its callers."""
    return cast(F, _Kernel(function, forceinline=True))


@contextlib.contextmanager
def _no_collections() -> Iterator[None]:
    """The compiler keeps most of what it allocates, so looking for garbage would only add a tenth to its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class entry(Generic[P, R]):
    """A kernel that Python calls. It runs without the GIL."""

    def __init__(self, function: Callable[P, R]) -> None:
        self._function = function
        self._compiled: Callable[..., R] | None = None

    def compile(self) -> Callable[..., R]:
        """Compile the kernel or load it from the cache, unless that is done."""
        if self._compiled is None:
            with global_compiler_lock:
                if self._compiled is None:
                    self._dispatcher: Any = CPUDispatcher(
                        self._function, targetoptions=_OPTIONS | {"nogil": True}, pipeline_class=KernelCompiler
                    )
                    enable_cache(self._dispatcher)
                    signature = _signature(self._function)
                    self._converters = [converter_for(kind) for kind in signature.args]
                    with _no_collections():
                        self._compiled = self._dispatcher.compile(signature)
        return self._compiled

    @property
    def is_ready(self) -> bool:
        """Whether this process has the kernel, so that using it costs no wait."""
        return self._compiled is not None

    @functools.cached_property
    def address(self) -> int:
        """For `call_entry`, which spares another entry compiling this one's code a second time."""
        self.compile()
        [compiled] = self._dispatcher.overloads.values()
        return compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)

    def __call__(self, *args: P.args, **keywords: P.kwargs) -> R:
        compiled, values = self.compile(), tuple(args)
        if keywords or len(values) != len(self._converters):
            bound = inspect.signature(self._function).bind(*args, **keywords)
            bound.apply_defaults()
            values = bound.args
        return compiled(*map(operator.call, self._converters, values))


def _call_entry(typing_context: Any, address: Any, struct: Any) -> Any:
    """Call the `entry` at an address, which takes one struct, or is given its address, and returns nothing."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = context.call_conv.get_function_type(numba.none, [struct])
        function = builder.inttoptr(args[0], kind.as_pointer())
        status, _ = context.call_conv.call_function(builder, function, numba.none, [struct], args[1:])
        with builder.if_then(status.is_error, likely=False):
            context.call_conv.return_status_propagate(builder, status)
        return context.get_dummy_value()

    return numba.none(numba.int64, struct), generate


call_entry: Any = intrinsic(_call_entry)

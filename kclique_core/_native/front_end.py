"""Numba's type inference and lowering, without the repeated work that takes half of a kernel's compile time.

Numba tries every template of an operator anew at each use, in each round of inference and once more in lowering.
Kernels use few types, so each answer is remembered here. What numba would compile to something other than what
Python means by it is refused here too.
"""

from __future__ import annotations

import contextlib
from functools import cache
from typing import Any

from numba.core import cgutils, errors, lowering, typed_passes, typeinfer, types
from numba.core.compiler_machinery import FunctionPass, register_pass


class _Remembering:
    """A typing context that resolves each call once."""

    def __init__(self, context: Any) -> None:
        self._context = context
        self._signatures: dict[Any, Any] = {}

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, args: Any, keywords: Any) -> Any:
        key = function, *args, *dict(keywords).items()
        if key not in self._signatures:
            self._signatures[key] = self._context.resolve_function_type(function, args, keywords)
        return self._signatures[key]


_remembering = cache(_Remembering)


class _PlainWarnings:
    """Numba would reset the warning filters around every statement, to add its place to any warning."""

    def catch_warnings(self, **_: Any) -> Any:
        return contextlib.nullcontext()


class _Inferer(typeinfer.TypeInferer):
    declared: types.Type

    def return_types_from_partial(self) -> types.Type:
        """The result of a recursive call, for which numba would infer the whole function again."""
        return self.declared


@register_pass(mutates_CFG=True, analysis_only=False)
class InferTypes(FunctionPass):
    _name = "kclique_infer_types"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        inferer = _Inferer(_remembering(state.typingctx), state.func_ir, _PlainWarnings())
        inferer.declared = state.return_type
        with state.typingctx.callstack.register(state.targetctx.target, inferer, state.func_id, state.args):
            for index, (name, kind) in enumerate(zip(state.func_ir.arg_names, state.args, strict=True)):
                inferer.seed_argument(name, index, kind)
            inferer.seed_return(state.return_type)
            inferer.build_constraint()
            inferer.propagate()
            state.typemap, state.return_type, state.calltypes = inferer.unify()
        return True


class _NeverTruncating:
    """A target context that refuses to cut a float down to an integer unasked."""

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def cast(self, builder: Any, value: Any, given: types.Type, wanted: types.Type) -> Any:
        if _truncates(given, wanted):
            raise errors.TypingError(f"a kernel uses {given} as {wanted}, which would drop the fraction; write int(x)")
        return self._context.cast(builder, value, given, wanted)


def _truncates(given: Any, wanted: Any) -> bool:
    if all(isinstance(kind, types.BaseTuple) for kind in (given, wanted)):
        return any(map(_truncates, given, wanted))
    return isinstance(given, types.Float) and isinstance(wanted, types.Integer)


class _Lower(lowering.Lower):
    def init(self) -> None:
        super().init()
        self.context: Any = _NeverTruncating(self.context)

    def lower_call(self, resty: types.Type, expr: Any) -> Any:
        if isinstance(resty, types.SliceType) and [self.typeof(part.name) for part in expr.args[1:]] != [types.none]:
            raise errors.TypingError("an array in a kernel has no end and no step, so a slice must be a[start:]")
        return super().lower_call(resty, expr)

    def _apply(self, operator: Any, expression: Any, operands: list[Any], wanted: types.Type) -> Any:
        context, signature = self.context, self.fndesc.calltypes[expression]
        values = [
            context.cast(self.builder, self.loadvar(operand.name), self.typeof(operand.name), kind)
            for operand, kind in zip(operands, signature.args, strict=True)
        ]
        result = context.get_function(operator, signature)(self.builder, values)
        return context.cast(self.builder, result, signature.return_type, wanted)

    def alloca_lltype(self, name: str, lltype: Any, datamodel: Any = None) -> Any:
        """Numba's own has LLVM parse a module to learn the size, which only a debugger needs."""
        return cgutils.alloca_once(self.builder, lltype, name=name, zfill=False)

    def lower_binop(self, resty: types.Type, expr: Any, op: Any) -> Any:
        return self._apply(op, expr, [expr.lhs, expr.rhs], resty)


@register_pass(mutates_CFG=True, analysis_only=False)
class Lower(typed_passes.NativeLowering):
    _name = "kclique_lower"
    lowering_class = _Lower

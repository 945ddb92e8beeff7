"""A shorter way through numba's compiler, which more than halves the first call's wait.

Numba optimises and assembles every function on its own, and again inside each of its callers. Here an inner
kernel is only translated to LLVM, and the whole program is optimised once, in the kernel that Python calls.
"""

from __future__ import annotations

from typing import Any

from llvmlite import binding as llvm
from numba.core import typed_passes, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import CompilerBase
from numba.core.compiler_machinery import PassManager

from .front_end import InferTypes, Lower


class _Fragment(JITCodeLibrary):
    """LLVM code that is only ever linked into a `_Program`."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Program(JITCodeLibrary):
    _optimize_functions = _Fragment._optimize_functions

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr:
                function.linkage = "internal"
        # Loops are short, so a remainder loop costs more in mispredicted branches than unrolling saves.
        # The few that gain from it are unrolled or vectorised by hand.
        tuning = llvm.create_pipeline_tuning_options(speed_level=3)
        tuning.loop_unrolling = tuning.loop_vectorization = tuning.slp_vectorization = False
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class KernelCompiler(CompilerBase):
    """Kernels use integers, loops and calls, so most of numba's passes have nothing to do for them."""

    def define_pipelines(self) -> list[PassManager]:
        self.state.flags.no_compile = is_inner = self.state.flags.no_cpython_wrapper
        kind = _Fragment if is_inner else _Program
        self.state.library = kind(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        self.state.library.enable_object_caching()
        self.state.type_annotation = None
        manager = PassManager("kernel")
        for step in (
            untyped_passes.TranslateByteCode,
            untyped_passes.FixupArgs,
            untyped_passes.IRProcessing,
            InferTypes,
            Lower,
            typed_passes.NoPythonBackend,
        ):
            manager.add_pass(step)
        manager.finalize()
        return [manager]

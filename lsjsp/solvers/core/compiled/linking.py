"""Compiling no more than a kernel needs.

Numba gives every function two full optimisations and its own machine code, and compiles it again for every mix of
literals and integer widths that it is called with. A helper needs none of that, since each kernel that calls it takes
in its intermediate code. A kernel needs one optimisation: the other is for reference counts, which it has none of.
This reaches into Numba's private classes, so it is used only on the releases that versions.py lists.
"""

from types import SimpleNamespace
from typing import Any

import llvmlite.binding as llvm
from numba.core import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.types.misc import unliteral

from lsjsp.solvers.core.compiled.versions import IS_TRIED_RELEASE


class _OptimisedOnce(JITCodeLibrary):
    """The code of a kernel, which gets one pass of LLVM's optimiser."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = str(self._codegen.target_data)

    def _optimize_final_module(self) -> None:
        tuning = llvm.create_pipeline_tuning_options(speed_level=2)
        tuning.loop_vectorization = True
        tuning.slp_vectorization = tuning.loop_unrolling = False
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)  # noqa: SLF001
        builder.getModulePassManager().run(self._final_module, builder)


class _LinkedOnly(_OptimisedOnce):
    """The intermediate code of a helper, which is neither optimised nor turned into machine code."""

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen

    def _optimize_final_module(self) -> None:
        """Leave that to the kernel which takes this code in."""

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _KernelCompiler(Compiler):
    def __init__(self, typing: Any, target: Any, _: Any, *others: Any) -> None:
        library = _OptimisedOnce(target.codegen(), "kernel")
        library.enable_object_caching()
        super().__init__(typing, target, library, *others)


class _HelperCompiler(Compiler):
    def __init__(self, typing: Any, target: Any, _: Any, *others: Any) -> None:
        super().__init__(typing, target, _LinkedOnly(target.codegen(), "helper"), *others)


KERNEL_COMPILER, HELPER_COMPILER = (_KernelCompiler, _HelperCompiler) if IS_TRIED_RELEASE else (Compiler, Compiler)


def with_plain_arguments(helper: Any) -> Any:
    """Let a helper be compiled once, for 64-bit integers. Once it is inlined, LLVM still knows an unsigned index."""
    template = helper.get_call_template

    def plain(kind: Any) -> Any:
        return types.int64 if isinstance(kind, types.Integer) else unliteral(kind)

    if IS_TRIED_RELEASE:
        helper.get_call_template = lambda kinds, named: template(tuple(map(plain, kinds)), named)
    return helper

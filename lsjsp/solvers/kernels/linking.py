"""Compiling helpers only as far as a kernel needs them.

Numba gives every function its full optimisation and its own machine code. A helper needs neither, since each kernel
that calls it takes in its intermediate code and does both again. In deep chains of helpers that is a third of the wait.
This reaches into Numba, so any release that it was not tried on compiles in the usual way.
"""

from types import SimpleNamespace
from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_TRIED_ON = {(0, 68)}


class _LinkedOnly(JITCodeLibrary):
    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen

    def _optimize_final_module(self) -> None:
        """The kernel's does."""

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _LinkingCompiler(Compiler):
    def __init__(self, typing: Any, target: Any, _: Any, *others: Any) -> None:
        super().__init__(typing, target, _LinkedOnly(target.codegen(), "helper"), *others)


HELPER_COMPILER = _LinkingCompiler if numba.version_info.short in _TRIED_ON else Compiler

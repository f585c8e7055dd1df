"""The decorators and the few low-level helpers with which kernels are written.

A kernel allocates nothing, so Numba's reference counting is off: with it, passing a tuple of arrays to a helper costs
more than the helper. A kernel also releases the GIL, so threads run kernels in parallel.

With `NUMBA_DISABLE_JIT=1` every kernel runs as plain Python, and gives the same results.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import intrinsic
from numpy.typing import NDArray

from lsjsp.solvers.core.compiled.cache import cache_folder, caching_in
from lsjsp.solvers.core.compiled.linking import HELPER_COMPILER, KERNEL_COMPILER, with_plain_arguments

Array = NDArray[Any]
IS_COMPILED = not numba.config.DISABLE_JIT

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls, and cache it on disk if some folder is writable."""
    if not IS_COMPILED:
        # Machine integers wrap round in silence, and the random numbers rely on that.
        return np.errstate(over="ignore")(function)
    folder = cache_folder(Path(function.__code__.co_filename))
    decorate = numba.njit(cache=folder is not None, nogil=True, pipeline_class=KERNEL_COMPILER, **_OPTIONS)
    with caching_in(folder):
        return cast(_Function, decorate(function))


def inline(function: _Function) -> _Function:
    """Compile a helper that only kernels call, as a part of each caller."""
    return _helper(function, is_inlined=True)


def subroutine(function: _Function) -> _Function:
    """Compile a long helper that stays a call, so that it does not slow the loops of shops that never need it."""
    return _helper(function, is_inlined=False)


def _helper(function: _Function, is_inlined: bool) -> _Function:
    if not IS_COMPILED:
        return function
    decorate = numba.njit(forceinline=is_inlined, no_cpython_wrapper=True, pipeline_class=HELPER_COMPILER, **_OPTIONS)
    return cast(_Function, with_plain_arguments(decorate(function)))


def _select_instruction(typing_context: object, condition: object, if_true: object, if_false: object) -> Any:
    """Describe LLVM's `select` to Numba, marked so that it is not turned back into a branch."""

    def generate(context: object, builder: Any, signature: object, arguments: Any) -> Any:
        chosen = builder.select(*arguments)
        chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
        return chosen

    return numba.int64(numba.boolean, numba.int64, numba.int64), generate


def _select(condition: bool, if_true: int, if_false: int) -> int:
    return if_true if condition else if_false


branchless: Callable[[bool, int, int], int] = intrinsic(_select_instruction) if IS_COMPILED else _select
"""This is `if_true if condition else if_false` without a branch, for conditions that the processor cannot guess."""

unsigned: Callable[[Any], Any] = np.uint64 if IS_COMPILED else int
"""This marks an index as not negative, which spares the access Numba's test for a negative one."""


@inline
def signed(index: int) -> int:
    """Return an unsigned index as a signed number. Numba would make a float of a sum that mixes the two kinds."""
    return int(np.int64(index))


@inline
def move_entry(sequence: Array, source: int, target: int) -> None:
    """Move the entry at `source` to `target`, and shift the entries in between by one place."""
    entry = sequence[source]
    direction = 1 if target > source else -1
    for place in range(source, target, direction):
        sequence[place] = sequence[place + direction]
    sequence[target] = entry


@inline
def copy_first(source: Array, target: Array, count: int) -> None:
    """Copy the first `count` values. Assigning a slice may allocate, which a kernel cannot."""
    for i in range(count):
        target[i] = source[i]

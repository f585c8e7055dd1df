"""How kernels are compiled and cached.

Kernels allocate nothing, so Numba's reference counting is off: with it, passing a tuple of arrays to a
helper costs more than the helper. They release the GIL, so threads run them in parallel.
"""

import hashlib
import re
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import intrinsic
from numpy.typing import NDArray
from platformdirs import user_cache_dir

from lsjsp.solvers.kernels.linking import HELPER_COMPILER, KERNEL_COMPILER, with_plain_arguments

Array = NDArray[Any]
_F = TypeVar("_F", bound=Callable[..., Any])
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_OF_HELPERS = _OPTIONS | {"no_cpython_wrapper": True, "pipeline_class": HELPER_COMPILER}
_HERE = Path(__file__).parent
_IMPORT = re.compile(rb"^from lsjsp\.solvers\.([\w.]+) import", re.MULTILINE)


@cache
def _sources(file: Path) -> dict[Path, bytes]:
    """Of a file, and of all in the solvers that it takes names from."""
    sources = {file: file.read_bytes()} if file.is_file() else {}
    for module in _IMPORT.findall(sources.get(file, b"")):
        sources |= _sources(_HERE.parent / f"{module.decode().replace('.', '/')}.py")
    return sources


@cache
def _cache_folder(file: Path) -> Path | None:
    """Numba notices a change to a kernel's own file only, not to its helpers', so the folder names them all.

    Its own fallback from a folder that it cannot write to has no such name, and would serve stale kernels.
    """
    digest = hashlib.sha256(b"".join(_sources(file).values())).hexdigest()[:12]
    for root in filter(None, (numba.config.CACHE_DIR, _HERE / "__pycache__", user_cache_dir("lsjsp"))):
        folder = Path(root) / f"kernels-{digest}"
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=folder):
                return folder
    return None


def shared_folder() -> Path | None:
    """Where processes that share their compiled kernels can meet. None if nothing can be cached."""
    return _cache_folder(Path(__file__))


def kernel(function: _F) -> _F:
    """A compiled function that Python calls, cached on disk where there is a place for that."""
    configured, folder = numba.config.CACHE_DIR, _cache_folder(Path(function.__code__.co_filename))
    numba.config.CACHE_DIR = str(folder or "")
    try:
        return cast(
            _F, numba.njit(cache=folder is not None, nogil=True, pipeline_class=KERNEL_COMPILER, **_OPTIONS)(function)
        )
    finally:
        numba.config.CACHE_DIR = configured


def inline(function: _F) -> _F:
    """A helper that only kernels call."""
    return cast(_F, with_plain_arguments(numba.njit(forceinline=True, **_OF_HELPERS)(function)))


def apart(function: _F) -> _F:
    """A long helper that stays a call, so that the loops of shops that never need it are compiled as without it."""
    return cast(_F, with_plain_arguments(numba.njit(forceinline=False, **_OF_HELPERS)(function)))


def _select(_: object, condition: object, yes: object, no: object) -> Any:
    def generate(context: object, builder: Any, signature: object, arguments: Any) -> Any:
        chosen = builder.select(*arguments)
        chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
        return chosen

    return numba.int64(numba.boolean, numba.int64, numba.int64), generate


pick: Callable[[bool, int, int], int] = intrinsic(_select)
"""`yes if condition else no` without a branch, for conditions that the processor cannot guess."""


def _trailing_zeros(_: object, number: object) -> Any:
    def generate(context: Any, builder: Any, signature: object, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(numba.boolean, True))

    return numba.int64(numba.int64), generate


lowest_bit: Callable[[int], int] = intrinsic(_trailing_zeros)
"""The place of a number's lowest bit. It must have one."""


@inline
def signed(index: int) -> int:
    """Numba adds two unsigned indices in 64 bits, and makes a float of that and a signed number."""
    return int(np.int64(index))

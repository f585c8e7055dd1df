"""Where compiled kernels are kept between processes.

Numba notices a change to a kernel's own file, but not to the files of its helpers. So the cache's folder is named
after a digest of them all. Numba's own fallback from a folder that it cannot write to has no such name, and would
serve stale kernels, so we choose among the places ourselves.
"""

import hashlib
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import numba
from platformdirs import user_cache_dir

_HERE = Path(__file__).parent
_SOLVERS = _HERE.parent.parent
_IMPORTED_MODULE = re.compile(rb"^from lsjsp\.solvers\.([\w.]+) import", re.MULTILINE)


@cache
def cache_folder(file: Path) -> Path | None:
    """Return the folder for the kernels of a source file, or None if no place is writable."""
    digest = hashlib.sha256(b"".join(_sources(file).values())).hexdigest()[:12]
    places = (numba.config.CACHE_DIR, _HERE / "__pycache__", user_cache_dir("lsjsp"))
    for place in filter(None, places):
        folder = Path(place) / f"kernels-{digest}"
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=folder):
                return folder
    return None


def shared_folder() -> Path | None:
    """Return the folder in which processes that share their kernels take turns, or None if nothing is cached."""
    return cache_folder(Path(__file__))


@contextmanager
def caching_in(folder: Path | None) -> Iterator[None]:
    """Let Numba cache the functions that are decorated meanwhile in this folder."""
    configured = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or "")
    try:
        yield
    finally:
        numba.config.CACHE_DIR = configured


@cache
def _sources(file: Path) -> dict[Path, bytes]:
    """Return the source of a file, and of every module of the solvers that it imports, directly or not."""
    if not file.is_file():
        return {}
    sources = {file: file.read_bytes()}
    for module in _IMPORTED_MODULE.findall(sources[file]):
        sources |= _sources(_SOLVERS / f"{module.decode().replace('.', '/')}.py")
    return sources

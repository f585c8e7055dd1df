"""A run keeps a digest of the user's code, to tell when it has changed, and a copy of it, to be repeated."""

import hashlib
import os
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from pathlib import Path

from lsjsp.files.python import Definition, local_imports
from lsjsp.lab.tracking.secrets import without_literals
from lsjsp.solvers.evolution.slots import find_function

_MOST_SOURCE_BYTES = 200_000  # of a file that is kept with each run


class UserFiles:
    """This reader finds each of the user's definitions, and follows its imports, once for all the runs of a sweep."""

    def __init__(self) -> None:
        self.find = cache(Definition.find)
        self.find_operator = cache(find_function)
        self.imports = cache(local_imports)
        self.source = cache(self._source)

    def code(self, definition: Definition) -> bytes:
        """Return what stands for a definition, with all that it imports, in a run's fingerprint."""
        return definition.source + digests(self.imports(definition.file, definition.root))

    def _source(self, definition: Definition) -> Mapping[str, bytes]:
        """Return a definition's file and those that it imports, by their names from its root."""
        imported = self.imports(definition.file, definition.root)
        return small_texts([definition.file, *imported], [definition.root])


def places_in(folders: Sequence[Path]) -> list[Path]:
    """Return where the user's Python files are looked for, given the folders of configs."""
    return [*(folder / "solver" for folder in folders), *folders, Path.cwd()]


def config_dirs_of(homes: Sequence[Path], places: Sequence[Path]) -> list[Path]:
    """Return the folders of configs with which files in these homes are found. An installed package needs none."""
    folders = [home.parent if home.name == "solver" else home for home in homes if home in places]
    return list(dict.fromkeys(folders))


def small_texts(files: Sequence[Path], places: Sequence[Path]) -> dict[str, bytes]:
    """Return the files that are small text and lie in one of the places, by their names from there.

    That leaves out programs, and everything that belongs to the system.
    """
    texts = {}
    for given in files:
        file = Path(os.path.normpath(given))
        homes = [place.absolute() for place in places if file.is_relative_to(place.absolute())]
        if not homes or given.stat().st_size > _MOST_SOURCE_BYTES:
            continue
        content = file.read_bytes()
        if b"\0" not in content:
            texts[file.relative_to(homes[0]).as_posix()] = content
    return texts


def as_config_folder(files: Mapping[str, bytes]) -> dict[str, bytes]:
    """Return the files without their secrets, by their names in a folder of configs."""
    return {f"solver/{name}": without_secrets(content) for name, content in files.items()}


@lru_cache(maxsize=256)
def without_secrets(source: bytes) -> bytes:
    """Return a file's content without the secrets that can be recognised in it."""
    return without_literals(source.decode(errors="surrogateescape")).encode(errors="surrogateescape")


def digests(files: Sequence[Path]) -> bytes:
    """Return the digests of the files' contents, joined."""
    return b"".join(_digest(file, file.stat().st_ctime_ns, file.stat().st_mtime_ns) for file in files)


@cache
def _digest(file: Path, *_change_times: int) -> bytes:
    with file.open("rb") as content:
        return hashlib.file_digest(content, "sha256").digest()

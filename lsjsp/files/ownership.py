"""Which files of an output folder are ours to replace: those that we wrote, and that nobody has changed since."""

import hashlib
import json
import logging
from collections.abc import Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Self

from lsjsp.files.disk import write_atomically

MANIFEST = ".lsjsp-files.json"


class OwnFiles:
    """This keeps the digests of what we wrote into a folder. Use it in a `with` block, at whose end they are saved.

    A file that is in the way and is not ours moves to a subfolder `earlier_N`.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._digests: dict[str, str] = {}
        self._aside: Path | None = None
        with suppress(OSError, ValueError, TypeError):  # without a manifest, nothing counts as ours
            self._digests = dict(json.loads((folder / MANIFEST).read_bytes()))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        write_atomically(self.folder / MANIFEST, json.dumps(self._digests, indent=1) + "\n")

    def is_ours(self, file: Path) -> bool:
        """Tell whether a file is there, and is as we wrote it."""
        return file.is_file() and self._digests.get(self._name(file)) == _digest(file)

    def claim(self, files: Iterable[Path]) -> None:
        """Note that we have just written these files."""
        self._digests |= {self._name(file): _digest(file) for file in files}

    def write(self, file: Path, content: str | bytes) -> None:
        """Write a file and claim it, after setting aside one of that name that is not ours."""
        self._protect(file)
        write_atomically(file, content)
        self.claim([file])

    def remove(self, file: Path) -> None:
        """Delete the file if it is ours, and leave it alone if not."""
        if self.is_ours(file):
            file.unlink()
            del self._digests[self._name(file)]

    def set_aside(self, files: Iterable[Path]) -> Path:
        """Move files to the subfolder for earlier ones, and return it."""
        self._aside = self._aside or new_subfolder(self.folder, "earlier")
        for file in files:
            move(file, self._aside / self._name(file))
            self._digests.pop(self._name(file), None)
        return self._aside

    def _protect(self, file: Path) -> None:
        if file.exists() and not self.is_ours(file):
            aside = self.set_aside([file])
            note = f"Note: files that may be yours were in the way, and are now in {aside}."
            logging.getLogger("lsjsp").warning(note)

    def _name(self, file: Path) -> str:
        return file.relative_to(self.folder).as_posix()


def new_subfolder(folder: Path, stem: str) -> Path:
    """Make and return the first of the subfolders STEM_1, STEM_2 and so on that does not exist."""
    for number in count(1):
        subfolder = folder / f"{stem}_{number}"
        with suppress(FileExistsError):
            subfolder.mkdir()
            break
    return subfolder


def move(file: Path, target: Path) -> None:
    """Move a file, and make the folders that its target needs."""
    target.parent.mkdir(parents=True, exist_ok=True)
    file.replace(target)


def _digest(file: Path) -> str:
    with file.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()

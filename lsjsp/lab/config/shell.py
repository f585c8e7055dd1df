"""Command lines and paths, as people write them on any system."""

import os
import re
import shlex
from collections.abc import Iterable
from pathlib import Path

from lsjsp.model.errors import InputError, show

WINDOWS = os.name == "nt"
# Outside quotes a backslash escapes only what a shell would otherwise act on; elsewhere it is part of a path.
_PIECE = re.compile(r"""'[^']*'|"(?:\\"(?!\s|$)|[^"])*"|\\[\s'"(),\[\]]|\\""")


def words(line: str) -> list[str]:
    """Split as a shell would, but keep the backslashes of Windows paths."""

    def protect(piece: re.Match[str]) -> str:
        if piece[0].startswith('"'):
            return re.sub(r'\\(?!".)', r"\\\\", piece[0])
        return "\\\\" if piece[0] == "\\" else piece[0]

    try:
        return shlex.split(_PIECE.sub(protect, line))
    except ValueError as error:
        raise InputError(f"cannot read the line {show(line)}: {error}") from None


def pasteable(arguments: Iterable[str]) -> str:
    """For this system's shell. Both cmd.exe and PowerShell know only double quotes."""
    if not WINDOWS:
        return shlex.join(arguments)
    return " ".join(word if re.fullmatch(r"[\w=:./\\+-]+", word) else _double_quoted(word) for word in arguments)


def _double_quoted(word: str) -> str:
    return '"' + re.sub(r'(\\+)(?="|$)', r"\1\1", word).replace('"', '""') + '"'


def near(path: Path) -> str:
    """Relative to the working directory if it lies under it. No relative path leads to another drive."""
    whole = path.resolve()
    return str(whole.relative_to(Path.cwd()) if whole.is_relative_to(Path.cwd()) else path)


def native(path: str) -> str:
    """A path that was written on Windows, for a system on which a backslash is a letter."""
    return path if WINDOWS or Path(path).exists() else path.replace("\\", "/")

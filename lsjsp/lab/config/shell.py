"""Command lines and paths are read and shown as people write them, on any system."""

import os
import re
import shlex
from collections.abc import Iterable
from pathlib import Path

from lsjsp.model.errors import InputError, show

WINDOWS = os.name == "nt"
_QUOTED_OR_BACKSLASH = re.compile(
    r"""
      '[^']*'                        # text in single quotes
    | "(?:\\"(?!\s|$)|[^"])*"        # text in double quotes, which may end in a backslash
    | \\[\s'"(),\[\]]                # an escape of something that a shell would act on
    | \\                             # any other backslash, which is part of a path
    """,
    re.VERBOSE,
)


def words(line: str) -> list[str]:
    """Split a line as a shell would, but keep the backslashes of Windows paths."""
    try:
        return shlex.split(_QUOTED_OR_BACKSLASH.sub(_double_path_backslashes, line))
    except ValueError as error:
        raise InputError(f"cannot read the line {show(line)}: {error}") from None


def _double_path_backslashes(match: re.Match[str]) -> str:
    piece = match[0]
    if piece.startswith('"'):
        return re.sub(r'\\(?!".)', r"\\\\", piece)
    return "\\\\" if piece == "\\" else piece


def pasteable(arguments: Iterable[str]) -> str:
    """Return a command line for this system's shell."""
    if WINDOWS:
        return " ".join(map(_quoted_for_windows, arguments))
    return shlex.join(arguments)


def _quoted_for_windows(word: str) -> str:
    """Return the word in double quotes if it needs any, since cmd.exe and PowerShell share no other kind."""
    if re.fullmatch(r"[\w=:./\\+-]+", word):
        return word
    escaped = re.sub(r'(\\+)(?="|$)', r"\1\1", word).replace('"', '""')
    return f'"{escaped}"'


def near(path: Path) -> str:
    """Return a path for a message: relative to the working directory if it lies under it, and otherwise as it is."""
    resolved = path.resolve()
    if resolved.is_relative_to(Path.cwd()):
        return str(resolved.relative_to(Path.cwd()))
    return str(path)


def native(path: str) -> str:
    """Return a path that may have been written on Windows, as this system writes it."""
    return path if WINDOWS or Path(path).exists() else path.replace("\\", "/")

"""Bytes and text on disk: the one place that opens, decodes and replaces users' files."""

import codecs
import os
import re
import unicodedata
import uuid
from pathlib import Path

from lsjsp.files.account import Account
from lsjsp.model import limits
from lsjsp.model.errors import InputError, show

# Bytes that Windows-1252 lacks, a letter in UTF-8, or a word in another script.
_NOT_WESTERN = re.compile(rb"[\x81\x8d\x8f\x90\x9d]|[\xc2\xc3][\x80-\xbf]|[\xa1-\xff]{4}")
_LOCK_FILE = re.compile(r"~\$(.+)|\.~lock\.(.+)#")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def user_path(path: str | os.PathLike[str]) -> Path:
    """With ~ as the home folder. In a name such as ~$shop.xlsx it is a letter."""
    return Path(os.path.expanduser(path))  # noqa: PTH111 - Path.expanduser raises on such a name


def read_bytes(path: Path) -> bytes:
    if owner := _LOCK_FILE.fullmatch(path.name):
        name = owner[1] or owner[2]
        raise InputError(f"this is the lock file that a spreadsheet keeps while {name} is open; give that file instead")
    try:
        if path.exists() and not path.is_file():
            raise InputError("this is not a file; give the path of one")
        limits.within(path.stat().st_size, limits.FILE_BYTES, "bytes")
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"no such file (looked from {Path.cwd()}); check the path") from None
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}") from None


def read_text(path: Path, encoding: str | None = None, account: Account | None = None) -> str:
    """With line ends as \\n and accents composed, whatever the file had."""
    data = read_bytes(path)
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    chosen = marked or encoding or _unmarked(data)
    try:
        text = data.decode(chosen)
    except LookupError:
        raise InputError(f"unknown encoding {show(chosen)}; use a name such as cp1252 or utf-8") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if marked or encoding or chosen != "utf-8" or _NOT_WESTERN.search(data):
            raise InputError(
                f"line {line} is not {chosen} text; save the file as UTF-8, or set instance.encoding"
            ) from None
        text = data.decode("cp1252")
        word = text[max(0, error.start - 8) : error.start + 8].strip()
        told = account or Account()
        told.guess(
            "encoding",
            f"line {line} of {path.name} is not UTF-8, so the file is read as Windows-1252 ({show(word)})",
            otherwise="set instance.encoding, for example to cp1250",
        )
        if not account:
            told.log()
    if "\0" in text:
        raise InputError("this is not a text file; save it as CSV, JSON, YAML or .xlsx")
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text)


def _unmarked(data: bytes) -> str:
    """UTF-16 without a mark shows in its zero bytes."""
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    return "utf-8" if 8 * abs(even - odd) <= len(data[:400]) else "utf-16-be" if even > odd else "utf-16-le"


def write_atomically(path: Path, content: str | bytes) -> None:
    """Readers see the old file or the new one, never a part."""
    temporary = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with temporary.open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; choose another place") from None


def safe_name(name: str) -> str:
    """For a file or folder."""
    return re.sub(r"[^\w\-]+", "_", name)

"""Bytes and text on disk: the one place that opens, decodes and replaces users' files."""

import codecs
import os
import re
import unicodedata
import uuid
from pathlib import Path

import chardet

from lsjsp.files.account import Account
from lsjsp.model import limits
from lsjsp.model.errors import InputError, show

# A shop's file has too few words to tell one code page from another, so only the most common one is a candidate.
_CODE_PAGE = "Windows-1252"
_LIKELY_ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", _CODE_PAGE)
_BYTE_ORDER_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)
_LOCK_FILE = re.compile(r"~\$(.+)|\.~lock\.(.+)#")
_WORD_WITH_ACCENT = re.compile(r"\w{0,10}[^\x00-\x7f][^\s,;]{0,10}")


def user_path(path: str | os.PathLike[str]) -> Path:
    """Return a path with ~ as the home folder. In a name such as ~$shop.xlsx, ~ is a letter."""
    return Path(os.path.expanduser(path))  # noqa: PTH111 - Path.expanduser raises on such a name


def read_bytes(path: Path) -> bytes:
    """Return the content of a file, or raise an InputError that says why it cannot be read."""
    if lock_file := _LOCK_FILE.fullmatch(path.name):
        name = lock_file[1] or lock_file[2]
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
    """Return the text of a file, with line ends as \\n and accents composed.

    The user's `encoding` holds for every file that has no byte order mark. A detected encoding that is not Unicode
    is named in a warning, which goes to the `account` or else to the log.
    """
    data = read_bytes(path)
    if encoding and not data.startswith(_BYTE_ORDER_MARKS):
        text = _decode(data, encoding)
    else:
        detected = chardet.detect(data, include_encodings=_LIKELY_ENCODINGS, max_bytes=limits.FILE_BYTES)["encoding"]
        text = _decode(data, detected or "utf-8")
        if detected == _CODE_PAGE and not text.isascii():
            _warn_of_code_page(path, text, account)
    if "\0" in text:
        raise InputError("this is not a text file; save it as CSV, JSON, YAML or .xlsx")
    text = text.lstrip("\ufeff").rstrip("\x1a")  # the marks of a file's beginning and, in old exports, of its end
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text)


def _decode(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise InputError(f"unknown encoding {show(encoding)}; use a name such as cp1252 or utf-8") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        fix = "save the file as UTF-8, or set instance.encoding"
        raise InputError(f"line {line} is not {encoding} text; {fix}") from None


def _warn_of_code_page(path: Path, text: str, account: Account | None) -> None:
    """Name the code page, with a word by which the user can judge it."""
    number, line = next((number, line) for number, line in enumerate(text.split("\n"), 1) if not line.isascii())
    word = next(_WORD_WITH_ACCENT.finditer(line))[0]
    recipient = account or Account()
    recipient.guess(
        "encoding",
        f"{path.name} is not Unicode, so it is read as {_CODE_PAGE}, which gives {show(word)} in line {number}",
        otherwise="set instance.encoding, for example to cp1250",
    )
    if account is None:
        recipient.log()


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write a file so that readers see the old content or the new one, and never a part."""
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
    """Return a name with only such characters as any file or folder may have."""
    return re.sub(r"[^\w\-]+", "_", name)

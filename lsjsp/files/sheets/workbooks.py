"""Opening workbooks. Their formats are told apart by content, since exports often have the wrong ending."""

import io
import re
import zipfile
from pathlib import Path
from typing import NamedTuple

from lsjsp.files.disk import read_bytes
from lsjsp.files.sheets.cells import Sheet
from lsjsp.files.sheets.ods import read_ods
from lsjsp.files.sheets.xls import read_xls
from lsjsp.files.sheets.xlsx import UNREADABLE, read_xlsx
from lsjsp.model import limits
from lsjsp.model.errors import InputError, at

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"  # an .xls, or an .xlsx under a password
_CHUNK_BYTES = 1 << 20
_OVERLAP_BYTES = 24  # of two chunks, so that no pattern is missed between them
_FORMULA = re.compile(rb"[<:]f[ >]")
_NOT_COMPUTED = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")


class _Formulas(NamedTuple):
    """A workbook may have formulas, and its writer may have left them for a spreadsheet to compute."""

    present: bool
    stale: bool


def is_workbook(path: Path) -> bool:
    """Tell whether a file is a workbook, by its ending. One of a kind that cannot be read is refused."""
    if path.suffix.lower() in (".xlsb", ".numbers"):
        raise InputError(f"{path.suffix} files cannot be read; save it as .xlsx or CSV")
    return path.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods")


def read_workbook(path: Path) -> list[Sheet]:
    """Return the sheets of a workbook. A formula gives its saved value, and a merged cell fills its range."""
    with at(path):
        data = read_bytes(path)
        try:
            if data.startswith(_COMPOUND_FILE):
                return read_xls(path, data)
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                formulas = _inspect(archive)
                if "content.xml" in archive.namelist():
                    return read_ods(path, archive)
                return read_xlsx(path, data, archive, formulas.present, formulas.stale)
        except InputError:
            raise
        except Exception:  # the libraries raise whatever their parsers do
            raise InputError(UNREADABLE) from None


def _inspect(archive: zipfile.ZipFile) -> _Formulas:
    """Return what a workbook has of formulas, and refuse an inflated one before any XML is parsed."""
    limits.within(sum(part.file_size for part in archive.infolist()), limits.UNPACKED_BYTES, "bytes unpacked")
    element_count = 0
    has_formulas = False
    is_stale = False
    for part in archive.infolist():
        with archive.open(part) as file:
            overlap = b""
            while chunk := file.read(_CHUNK_BYTES):
                element_count += chunk.count(b"<") - chunk.count(b"</")
                limits.within(element_count, limits.WORKBOOK_TAGS, "XML elements or more", "use CSV or JSON")
                has_formulas = has_formulas or bool(_FORMULA.search(overlap + chunk))
                is_stale = is_stale or bool(_NOT_COMPUTED.search(overlap + chunk))
                overlap = chunk[-_OVERLAP_BYTES:]
    return _Formulas(has_formulas, is_stale)

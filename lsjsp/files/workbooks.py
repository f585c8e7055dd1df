"""Workbooks, told apart by their first bytes, since exports often have the wrong ending."""

import io
import re
import zipfile
from pathlib import Path

from lsjsp.files.disk import read_bytes
from lsjsp.files.sheets.cells import Sheet
from lsjsp.files.sheets.ods import read_ods
from lsjsp.files.sheets.xls import read_xls
from lsjsp.files.sheets.xlsx import UNREADABLE, read_xlsx
from lsjsp.model import limits
from lsjsp.model.errors import InputError, at

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"  # an .xls, or an .xlsx under a password


def is_workbook(path: Path) -> bool:
    if path.suffix.lower() in (".xlsb", ".numbers"):
        raise InputError(f"{path.suffix} files cannot be read; save it as .xlsx or CSV")
    return path.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods")


def read_workbook(path: Path) -> list[Sheet]:
    """A formula gives its saved value, and a merged cell fills its range."""
    with at(path):
        data = read_bytes(path)
        try:
            if data.startswith(_COMPOUND_FILE):
                return read_xls(path, data)
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                has_formulas, stale = _inspect(archive)
                if "content.xml" in archive.namelist():
                    return read_ods(path, data, archive)
                return read_xlsx(path, data, archive, has_formulas, stale)
        except InputError:
            raise
        except Exception:  # the libraries raise whatever their parsers do
            raise InputError(UNREADABLE) from None


def _inspect(archive: zipfile.ZipFile) -> tuple[bool, bool]:
    """Refuse an inflated workbook before any XML is parsed.

    Returns whether it has formulas, and whether its writer left them for a spreadsheet to compute.
    """
    limits.within(sum(part.file_size for part in archive.infolist()), limits.UNPACKED_BYTES, "bytes unpacked")
    tags, has_formulas, stale = 0, False, False
    for part in archive.infolist():
        with archive.open(part) as file:
            tail = b""
            while chunk := file.read(1 << 20):
                tags += chunk.count(b"<") - chunk.count(b"</")
                limits.within(tags, limits.WORKBOOK_TAGS, "XML elements or more", "use CSV or JSON")
                has_formulas = has_formulas or bool(re.search(rb"[<:]f[ >]", tail + chunk))
                stale = stale or bool(re.search(rb"""fullCalcOnLoad=["'](1|true)""", tail + chunk))
                tail = chunk[-24:]
    return has_formulas, stale

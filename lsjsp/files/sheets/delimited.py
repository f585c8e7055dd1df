"""CSV in and out."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path

from lsjsp.files.account import Account
from lsjsp.files.disk import read_text
from lsjsp.files.sheets.cells import HEADER_WITHIN, Line, Sheet, address, text_cell
from lsjsp.model import limits
from lsjsp.model.errors import InputError, at
from lsjsp.model.values import Time, text

_USUAL_MARK = {",": ".", ";": ","}
_FORMULA = re.compile(r"'*[=+\-@]")


def read_csv(path: Path, encoding: str | None, account: Account, known: Callable[[Line], int]) -> Sheet:
    """The delimiter is the one that gives a line with the most `known` headers, or else with the most cells."""
    with at(path):
        content = read_text(path, encoding, account)
        limits.within(content.count("\n"), limits.ROWS, "rows")
        top = content[:200_000].split("\n")[:HEADER_WITHIN]

        def merit(delimiter: str) -> tuple[int, int]:
            split = [line.split(delimiter) for line in top]
            return max(known(cells) if len(cells) > 1 else 0 for cells in split), max(map(len, split))

        delimiter = max(",;\t|", key=merit)
        limits.within(content.count(delimiter), limits.VALUES, "cells")
    return Sheet(path, None, _lines(path, content, delimiter), _USUAL_MARK.get(delimiter))


def _lines(path: Path, content: str, delimiter: str) -> Iterator[Line]:
    reader = csv.reader(io.StringIO(content), delimiter=delimiter, skipinitialspace=True)
    try:
        for number, row in enumerate(reader, 1):
            if any("\n" in cell and cell.count(delimiter) >= 3 * cell.count("\n") for cell in row):
                raise csv.Error("a quote swallows the rows after it")
            yield [cell if cell.isalnum() else text_cell(cell, address(number, i)) for i, cell in enumerate(row, 1)]
    except csv.Error as error:
        raise InputError(f"{path}, row {reader.line_num}: {error}; look for a quote that is not closed") from None


def to_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerows([_csv_cell(cell) for cell in row] for row in chain([header], rows))
    return out.getvalue()


def _csv_cell(cell: object) -> object:
    if isinstance(cell, str):
        return "'" + cell if _FORMULA.match(cell) else cell
    return text(cell) if isinstance(cell, Time) else cell


def unescaped(name: str) -> str:
    """The inverse of what `to_csv` does to a name."""
    return name[1:] if name.startswith("'") and _FORMULA.match(name) else name

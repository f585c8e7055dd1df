"""Reading and writing CSV files."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path

from lsjsp.files.account import Account
from lsjsp.files.disk import read_text
from lsjsp.files.sheets.cells import HEADER_WITHIN, Line, Sheet, text_cell
from lsjsp.model import limits
from lsjsp.model.errors import InputError, at
from lsjsp.model.values import Time, text

_DELIMITERS = ",;\t|"
_USUAL_DECIMAL_MARK = {",": ".", ";": ","}  # by delimiter
_HEAD_LENGTH = 200_000  # characters in which the header is looked for
_FORMULA = re.compile(r"'*[=+\-@]")


def read_csv(path: Path, encoding: str | None, account: Account, known: Callable[[Line], int]) -> Sheet:
    """Return a CSV file as a sheet. `known` counts the cells of a line that are known headers."""
    with at(path):
        content = read_text(path, encoding, account)
        limits.within(content.count("\n"), limits.ROWS, "rows")
        delimiter = _delimiter_of(content, known)
        limits.within(content.count(delimiter), limits.VALUES, "cells")
    return Sheet(path, None, _lines(path, content, delimiter), usual_mark=_USUAL_DECIMAL_MARK.get(delimiter))


def _delimiter_of(content: str, known: Callable[[Line], int]) -> str:
    """Return the delimiter that gives a line with the most known headers, or else with the most cells."""
    head = content[:_HEAD_LENGTH].split("\n")[:HEADER_WITHIN]

    def merit(delimiter: str) -> tuple[int, int]:
        lines = [line.split(delimiter) for line in head]
        most_headers = max((known(cells) for cells in lines if len(cells) > 1), default=0)
        most_cells = max(map(len, lines))
        return most_headers, most_cells

    return max(_DELIMITERS, key=merit)


def _lines(path: Path, content: str, delimiter: str) -> Iterator[Line]:
    reader = csv.reader(io.StringIO(content), delimiter=delimiter, skipinitialspace=True)
    try:
        for row, texts in enumerate(reader, 1):
            if any("\n" in cell and _holds_rows(cell, delimiter) for cell in texts):
                raise csv.Error("a quote swallows the rows after it")
            yield [text_cell(cell, row, column) for column, cell in enumerate(texts, 1)]
    except csv.Error as error:
        raise InputError(f"{path}, row {reader.line_num}: {error}; look for a quote that is not closed") from None


def _holds_rows(cell: str, delimiter: str) -> bool:
    """Tell whether a cell of several lines has as many delimiters as rows of a table would."""
    return cell.count(delimiter) >= 3 * cell.count("\n")


def to_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Return a table as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    writer.writerows([_csv_cell(cell) for cell in row] for row in chain([header], rows))
    return output.getvalue()


def _csv_cell(cell: object) -> object:
    if isinstance(cell, str):
        return "'" + cell if _FORMULA.match(cell) else cell
    return text(cell) if isinstance(cell, Time) else cell


def unescaped(name: str) -> str:
    """Return a name without the apostrophe that `to_csv` has put before it."""
    return name[1:] if name.startswith("'") and _FORMULA.match(name) else name

"""Tables under a header, from CSV files and workbooks, with every cell's place for messages."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import TypeVar

from lsjsp.files.disk import read_text
from lsjsp.files.numbers import decimal_mark, parse_number
from lsjsp.files.workbooks import Cell, is_workbook, read_sheets
from lsjsp.model import limits
from lsjsp.model.errors import InputError, at, show
from lsjsp.model.values import Time, as_count, as_name, as_time, exact, text

_T = TypeVar("_T")
_HEADER_WITHIN = 50  # rows
_USUAL_MARK = {",": ".", ";": ","}
_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ",", None: None}
_NAME_COLUMNS = {"job", "machine", "from", "to"}
_SPELLINGS = {name.replace("_", ""): name for name in ("unit_time", "max_lots", "shift_length", "setup_start")}
_SPELLINGS["setuptime"] = "setup"
_FORMULA = re.compile(r"'*[=+\-@]")
_BREAKS = re.compile(r"[\t\n\r\u00a0]+")  # in a wrapped or pasted cell
_INVISIBLE = re.compile(r"^[\s\u200b\ufeff]+|(?<![\s\u200b\ufeff])[\s\u200b\ufeff]+$")


@dataclass(frozen=True)
class Layout:
    """The headers that a table must have, and those that it may have."""

    required: Sequence[str]
    optional: Sequence[str] = ()
    most_rows: int = limits.OPERATIONS


@dataclass
class Table:
    place: str
    usual_mark: str | None
    mark: str | None = None
    rows: list["Row"] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Row:
    table: Table
    number: int
    cells: dict[str, Cell]  # without the empty ones

    def place(self, column: str) -> str:
        return f"{self.table.place}, row {self.number}, column {column}"

    def error(self, column: str, cause: str) -> InputError:
        return InputError(f"{self.place(column)}: {cause}")

    def name(self, column: str) -> str:
        return self._read(column, lambda cell: as_name(cell if isinstance(cell, str) else text(cell), "the name"))

    def time(self, column: str) -> Time:
        return self._read(column, lambda cell: as_time(self._number(cell, False), "the time"))

    def count(self, column: str, least: int = 1) -> int:
        return self._read(column, lambda cell: as_count(self._number(cell, True), "the value", least))

    def any_number(self, column: str, whole: bool) -> Time:
        return self._read(column, lambda cell: exact(self._number(cell, whole), "the value"))

    def _read(self, column: str, convert: Callable[[Cell], _T]) -> _T:
        if column not in self.cells:
            raise self.error(column, "the cell is empty; fill it in")
        try:
            return convert(self.cells[column])
        except InputError as error:
            raise self.error(column, str(error)) from None

    def _number(self, cell: Cell, whole: bool) -> Time:
        if isinstance(cell, str) and cell.startswith("="):
            raise InputError(f"the formula {show(cell)} has no saved value; open and save the file, or type the number")
        return parse_number(cell, self.table.mark, self.table.usual_mark, whole) if isinstance(cell, str) else cell


def read_tables(
    path: Path, layouts: Sequence[Layout], encoding: str | None = None, decimal: str | None = None
) -> list[Table | None]:
    """For each layout, the table that has its headers. The first layout must be there."""
    if decimal not in _MARKS:
        raise InputError(f"instance.decimal must be point or comma, not {show(decimal)}")
    tables: list[Table | None] = [None] * len(layouts)
    nearest: tuple[int, str] = (0, "")
    for place, usual, lines in _sheets(path, layouts[0], encoding):
        numbered = enumerate(lines, 1)
        for number, cells in islice(numbered, _HEADER_WITHIN):
            headers = [_header(cell) for cell in cells]
            found = [i for i, layout in enumerate(layouts) if set(layout.required) <= set(headers)]
            if found:
                if twin := tables[found[0]]:
                    raise InputError(f"{place} has the same headers as {twin.place}; keep one of the two sheets")
                table = tables[found[0]] = Table(place, usual, _MARKS[decimal])
                _fill(
                    table,
                    _columns(f"{place}, row {number}", headers, layouts[found[0]]),
                    numbered,
                    layouts[found[0]].most_rows,
                )
                break
            missing = [name for name in layouts[0].required if name not in headers]
            cause = f"{place}, row {number}: the header lacks {', '.join(missing)}"
            nearest = max(nearest, (len(layouts[0].required) - len(missing), cause), key=lambda pair: pair[0])
    if tables[0] is None:
        cause = nearest[1] if nearest[0] else f"{path}: found no header"
        raise InputError(f"{cause}; the table needs the columns {', '.join(layouts[0].required)}")
    return tables


def _sheets(
    path: Path, layout: Layout, encoding: str | None
) -> Iterator[tuple[str, str | None, Iterator[Sequence[Cell]]]]:
    with at(path):
        if is_workbook(path):
            yield from ((f"{path}, sheet {show(name)}", None, rows) for name, rows in read_sheets(path))
            return
        content = read_text(path, encoding)
        limits.within(content.count("\n"), limits.ROWS, "rows")
        delimiter = max(",;\t|", key=lambda delimiter: _headers_found(content[:200_000], delimiter, layout))
        limits.within(content.count(delimiter), limits.VALUES, "cells")
    yield str(path), _USUAL_MARK.get(delimiter), _csv_rows(path, content, delimiter)


def _headers_found(content: str, delimiter: str, layout: Layout) -> int:
    lines = content.split("\n")[:_HEADER_WITHIN]
    return max(len({_header(cell) for cell in line.split(delimiter)} & set(layout.required)) for line in lines)


def _csv_rows(path: Path, content: str, delimiter: str) -> Iterator[Sequence[Cell]]:
    reader = csv.reader(io.StringIO(content), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            if any("\n" in cell and cell.count(delimiter) >= 3 * cell.count("\n") for cell in row):
                raise csv.Error("a quote swallows the rows after it")
            yield row
    except csv.Error as error:
        raise InputError(f"{path}, row {reader.line_num}: {error}; look for a quote that is not closed") from None


def _header(cell: Cell) -> str:
    """`Unit Time (min)` and `unit-time` are `unit_time`."""
    words = re.sub(r"[(\[].*", "", str(cell)[:100]).casefold()
    key = re.sub(r"[\W_]+", "", words)
    return _SPELLINGS.get(key, key)


def _columns(place: str, headers: list[str], layout: Layout) -> dict[int, str | None]:
    """The known columns by position, and None for the others."""
    known = (*layout.required, *layout.optional)
    for name in known:
        if headers.count(name) > 1:
            raise InputError(f"{place}, column {name}: the header stands twice; keep one")
    for name in set(layout.optional) - set(headers):
        for header in set(headers) - set(known):
            if header.rstrip("s") == name or (len(name) > 4 and sorted(header) == sorted(name)):
                raise InputError(f"{place}, column {header}: did you mean {name}? Rename the column")
    return {i: header if header in known else None for i, header in enumerate(headers)}


def _fill(table: Table, columns: dict[int, str | None], lines: Iterable[tuple[int, Sequence[Cell]]], most: int) -> None:
    for number, line in lines:
        cells: dict[str, Cell] = {}
        for i, raw in enumerate(line):
            cell = _BREAKS.sub(" ", _INVISIBLE.sub("", raw)) if isinstance(raw, str) and not raw.isalnum() else raw
            if cell != "" and i not in columns and table.usual_mark:
                raise InputError(
                    f"{table.place}, row {number}, column {i + 1}: {show(cell)} stands beyond the header; "
                    "quote any cell that holds the delimiter, such as a decimal comma"
                )
            if cell != "" and (name := columns.get(i)):
                cells[name] = cell
        repeats_header = len(cells) > 2 and all(_header(cell) == name for name, cell in cells.items())
        if cells and not repeats_header:
            table.rows.append(Row(table, number, cells))
        if len(table.rows) > most:
            raise InputError(f"{table.place}: too many rows, and the limit is {most:,}; split the problem")
    numbers = (c for row in table.rows for n, c in row.cells.items() if isinstance(c, str) and n not in _NAME_COLUMNS)
    table.mark = table.mark or decimal_mark(numbers)


def to_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(header)
    writer.writerows([_csv_cell(cell) for cell in row] for row in rows)
    return out.getvalue()


def _csv_cell(cell: object) -> object:
    if isinstance(cell, str):
        return "'" + cell if _FORMULA.match(cell) else cell
    return text(cell) if isinstance(cell, Time) else cell


def unescaped(name: str) -> str:
    """The inverse of what `to_csv` does to a name."""
    return name[1:] if name.startswith("'") and _FORMULA.match(name) else name

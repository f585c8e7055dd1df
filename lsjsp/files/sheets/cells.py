"""A sheet of cells as its user sees it, whether it comes from a workbook or from a CSV file."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cached_property
from itertools import islice
from pathlib import Path
from types import MappingProxyType

from lsjsp.model.errors import show
from lsjsp.model.values import Time

HEADER_WITHIN = 50  # rows
_LONGEST_FOLDED = 120  # characters
_ERROR = re.compile(
    r"#[¡¿]?(N/?[ADV]|REF|VALUE|VALOR|DIV/0|NAME|NOMBRE|NUM|NULL|NULO|SPILL|CALC|WERT|BEZUG)[!?]?|Err:5\d\d"
)
_BREAKS = re.compile(r"(?:[\t\n\r\u00a0]|_x000[AD]_)+")  # in a wrapped or pasted cell
_INVISIBLE_ENDS = re.compile(r"^[\s\u200b\ufeff]+|(?<![\s\u200b\ufeff])[\s\u200b\ufeff]+$")


@dataclass(frozen=True)
class Fault:
    """A fault stands for a cell that has no value to read. It is an error only if the cell is needed."""

    cause: str


class Measured(Decimal):
    """A measured number has a unit of its own, such as h or min per lot. With %, the number is a fraction."""

    _unit: str

    @classmethod
    def of(cls, number: Time, unit: str) -> "Measured":
        """Return a number with a unit."""
        measured = cls(number)
        measured._unit = unit
        return measured

    @property
    def unit(self) -> str:
        """Return the unit as it is written."""
        return self._unit


class ClockTime(timedelta):
    """A clock time is a duration or a time of day that remembers how it is shown."""

    _form: str

    @classmethod
    def of(cls, length: timedelta, form: str) -> "ClockTime":
        """Return a length of time with the codes of its number format."""
        clock_time = cls(length.days, length.seconds, length.microseconds)
        clock_time._form = form
        return clock_time

    @property
    def form(self) -> str:
        """Return the codes of the number format in small letters, such as h:mm."""
        return self._form


class ExactTime(datetime):
    """An exact time means its time of day, even if that is midnight."""


Cell = str | Time | date | timedelta | Fault
"""The value of a cell. An empty cell is the empty text."""
Line = Sequence[Cell]


class StruckLine(tuple[Cell, ...]):
    """A struck line has cells that are struck through."""

    _columns: frozenset[int]

    @classmethod
    def of(cls, cells: Iterable[Cell], columns: Iterable[int]) -> "StruckLine":
        """Return a line that is struck through in the given columns."""
        line = cls(cells)
        line._columns = frozenset(columns)
        return line

    @property
    def columns(self) -> frozenset[int]:
        """Return the columns that are struck through, counted from 1."""
        return self._columns


@dataclass(frozen=True, eq=False)
class Sheet:
    """A sheet is lines of cells, which never change. Its rows and columns count from 1.

    The lines are taken from `source` when they are first asked for, so a large sheet without a table costs little.
    """

    path: Path
    name: str | None  # a CSV file has none
    source: Iterator[Line]
    usual_mark: str | None = None  # the decimal mark that goes with a CSV file's delimiter
    hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()

    @property
    def title(self) -> str:
        """Return the name of the sheet, or of its CSV file without the ending."""
        return self.path.stem if self.name is None else self.name

    @property
    def label(self) -> str:
        """Return what a notice calls the sheet."""
        return self.path.name if self.name is None else f"sheet {show(self.name)}"

    @property
    def place(self) -> str:
        """Return what an error calls the sheet, which includes the path of its file."""
        return str(self.path) if self.name is None else f"{self.path}, {self.label}"

    @cached_property
    def head(self) -> tuple[Line, ...]:
        """Return the first lines, among which a header is looked for."""
        return _frozen(islice(self.source, HEADER_WITHIN))

    @cached_property
    def lines(self) -> tuple[Line, ...]:
        """Return all the lines."""
        return self.head + _frozen(self.source)

    @cached_property
    def struck(self) -> Mapping[int, frozenset[int]]:
        """Return the columns that are struck through, for each row that has any."""
        rows = enumerate(self.lines, 1)
        return MappingProxyType({row: line.columns for row, line in rows if isinstance(line, StruckLine)})


def _frozen(lines: Iterable[Line]) -> tuple[Line, ...]:
    return tuple(line if isinstance(line, tuple) else tuple(line) for line in lines)


def cell_at(line: Line, position: int) -> Cell:
    """Return the cell at a position that counts from 0. Past the end of the line, cells are empty."""
    return line[position] if position < len(line) else ""


def text_cell(raw: str, row: int, column: int) -> Cell:
    """Return stored text on one line and without spaces around it, or a fault if it is a spreadsheet's error."""
    if raw.isalnum():
        return raw  # a fast path for most cells
    text = _INVISIBLE_ENDS.sub("", _BREAKS.sub(" ", raw))
    return error_cell(text, row, column) if _ERROR.fullmatch(text) else text


def error_cell(error: str, row: int, column: int) -> Fault:
    """Return the fault of a cell that holds an error such as #N/A."""
    return Fault(f"cell {address(row, column)} holds the error {error}; mend its formula, or type the value")


def address(row: int, column: int) -> str:
    """Return the address of a cell, such as D4."""
    return f"{column_letters(column)}{row}"


def column_letters(column: int) -> str:
    """Return the letters of a column, such as AB for the 28th."""
    letters = ""
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters


def folded(cell: object) -> str:
    """Return the beginning of a cell's text, in small letters and without accents."""
    return without_accents(str(cell)[:_LONGEST_FOLDED])


def without_accents(text: str) -> str:
    """Return text in small letters and without accents."""
    if text.isascii():
        return text.lower()
    decomposed = unicodedata.normalize("NFKD", text).casefold()
    return "".join(letter for letter in decomposed if not unicodedata.combining(letter))

"""What a sheet is, whether it comes from a workbook or from a CSV file."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from lsjsp.model import limits
from lsjsp.model.errors import show
from lsjsp.model.values import Time

HEADER_WITHIN = 50  # rows
_WIDEST_MERGE = 200  # columns that are filled; a title may be merged across all 16,384
_ERROR = re.compile(
    r"#[¡¿]?(N/?[ADV]|REF|VALUE|VALOR|DIV/0|NAME|NOMBRE|NUM|NULL|NULO|SPILL|CALC|WERT|BEZUG)[!?]?|Err:5\d\d"
)
_BREAKS = re.compile(r"(?:[\t\n\r\u00a0]|_x000[AD]_)+")  # in a wrapped or pasted cell
_INVISIBLE = re.compile(r"^[\s\u200b\ufeff]+|(?<![\s\u200b\ufeff])[\s\u200b\ufeff]+$")


@dataclass(frozen=True)
class Fault:
    """A cell without a value to read. That matters only if it is needed."""

    cause: str


class Measured(Decimal):
    """A number with a unit of its own, such as h or min per lot. With %, the number is a fraction."""

    unit: str

    @classmethod
    def of(cls, number: Time, unit: str) -> "Measured":
        made = cls(number)
        made.unit = unit
        return made


class ClockTime(timedelta):
    """With the number format that shows it, such as h:mm."""

    form: str

    @classmethod
    def of(cls, length: timedelta, form: str) -> "ClockTime":
        made = cls(length.days, length.seconds, length.microseconds)
        made.form = form
        return made


class ExactTime(datetime):
    """One that means its time of day, even if that is midnight."""


Cell = str | Time | date | timedelta | Fault
Line = Sequence[Cell]


@dataclass(eq=False)
class Sheet:
    """`source` is read only as far as it is needed. An empty cell is the empty text."""

    path: Path
    name: str | None  # a CSV file has none
    source: Iterator[Line]
    usual_mark: str | None = None  # the decimal mark that goes with a CSV file's delimiter
    hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: dict[int, set[int]] = field(default_factory=dict)  # the columns of each row; all these count from 1

    @property
    def title(self) -> str:
        return self.path.stem if self.name is None else self.name

    @property
    def label(self) -> str:
        return self.path.name if self.name is None else f"sheet {show(self.name)}"

    @property
    def place(self) -> str:
        return str(self.path) if self.name is None else f"{self.path}, {self.label}"

    @cached_property
    def head(self) -> list[Line]:
        return list(islice(self.source, HEADER_WITHIN))

    @cached_property
    def lines(self) -> list[Line]:
        return [*self.head, *self.source]


class Merge(NamedTuple):
    top: int
    bottom: int
    left: int
    right: int


def filled_in(lines: Iterable[Line], merged: Iterable[Merge]) -> Iterator[Line]:
    """With each merged cell's value in all of its range, and within the limits."""
    starting: dict[int, list[Merge]] = {}
    for own in merged:
        starting.setdefault(own.top, []).append(own._replace(right=min(own.right, own.left + _WIDEST_MERGE)))
    cells, filling = 0, list[tuple[Merge, Cell]]()
    for number, line in enumerate(map(list, lines), 1):
        filling = [entry for entry in filling if entry[0].bottom >= number]
        filling += [(own, line[own.left - 1]) for own in starting.get(number, ()) if own.left <= len(line)]
        for (_, _, left, right), value in filling:
            line += [""] * (right - len(line))
            line[left - 1 : right] = [value] * (right - left + 1)
        cells += len(line) + len(filling)
        limits.within(number, limits.ROWS, "rows or more")
        limits.within(cells, limits.VALUES, "cells or more", "delete the unused columns")
        yield line


def cell_at(line: Line, position: int) -> Cell:
    return line[position] if position < len(line) else ""


def text_cell(raw: str, where: str) -> Cell:
    """`where` is the cell's address."""
    cell = raw if raw.isalnum() else _INVISIBLE.sub("", _BREAKS.sub(" ", raw))
    if _ERROR.fullmatch(cell):
        return Fault(f"cell {where} holds the error {cell}; mend its formula, or type the value")
    return cell


def address(row: int, column: int) -> str:
    """Such as D4. Both count from 1."""
    letters = ""
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row}"


def folded(cell: object) -> str:
    """Its beginning, in small letters and without accents."""
    return without_accents(str(cell)[:120])


def without_accents(text: str) -> str:
    if text.isascii():
        return text.lower()
    plain = unicodedata.normalize("NFKD", text).casefold()
    return "".join(letter for letter in plain if not unicodedata.combining(letter))

"""What a sheet is, whether it comes from a workbook or from a CSV file."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from itertools import islice
from pathlib import Path

from lsjsp.model.errors import show
from lsjsp.model.values import Time

HEADER_WITHIN = 50  # rows
_ERROR = re.compile(
    r"#[¡¿]?(N/?[ADV]|REF|VALUE|VALOR|DIV/0|NAME|NOMBRE|NUM|NULL|NULO|SPILL|CALC|WERT|BEZUG)[!?]?|Err:5\d\d"
)
_BREAKS = re.compile(r"(?:[\t\n\r\u00a0]|_x000[AD]_)+")  # in a wrapped or pasted cell
_INVISIBLE = re.compile(r"^[\s\u200b\ufeff]+|(?<![\s\u200b\ufeff])[\s\u200b\ufeff]+$")


@dataclass(frozen=True)
class Fault:
    """A cell without a value to read. That matters only if it is needed."""

    cause: str


Cell = str | Time | date | timedelta | Fault
Line = Sequence[Cell]


@dataclass
class Sheet:
    """`source` is read only as far as it is needed. An empty cell is the empty text."""

    path: Path
    name: str | None  # a CSV file has none
    source: Iterator[Line]
    usual_mark: str | None = None  # the decimal mark that goes with a CSV file's delimiter
    hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)  # both count from 1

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
    """In small letters, without accents."""
    plain = unicodedata.normalize("NFKD", str(cell)[:120]).casefold()
    return "".join(letter for letter in plain if not unicodedata.combining(letter))

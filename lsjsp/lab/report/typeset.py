"""A table, as plain text, CSV, Markdown or LaTeX."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from tabulate import tabulate

from lsjsp.files.sheets.delimited import to_csv
from lsjsp.lab.report import latex
from lsjsp.model.values import Time, text

Value = str | Time | float | None
_TINY = Decimal("1e-6")


class Marked(NamedTuple):
    """A value with signs after it, which a table's legend explains. CSV has the bare value."""

    value: Value
    marks: str = ""
    bold: bool = False


Cell = Value | Marked


@dataclass
class Table:
    """Floats are shown with two decimals, and exact times in full. `keys` are the columns that identify a row."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    keys: Sequence[int] = (0,)
    signs: Mapping[str, str] = field(default_factory=dict)

    @property
    def legend(self) -> str:
        used = "".join(cell.marks for row in self._cells() for cell in row)
        return " ".join(f"{sign} {meaning}." for sign, meaning in self.signs.items() if sign in used)

    @property
    def numeric(self) -> list[bool]:
        """For each column."""
        return [not any(isinstance(_marked(row[i]).value, str) for row in self.rows) for i in range(len(self.header))]

    def shown(self) -> list[list[tuple[str, bool]]]:
        """Each cell's text, and whether it is bold."""
        return [[(_shown(cell), bool(cell.bold)) for cell in row] for row in self._cells()]

    def text(self) -> str:
        rows = [[words for words, _ in row] for row in self.shown()]
        return f"{self._tabulated(self.header, rows, 'simple')}\n{self.legend}".rstrip()

    def csv(self) -> str:
        return to_csv(self.header, [[cell.value for cell in row] for row in self._cells()])

    def markdown(self) -> str:
        rows = [[markdown_text(words).join(["**" * bold] * 2) for words, bold in row] for row in self.shown()]
        body = self._tabulated([markdown_text(cell) for cell in self.header], rows, "pipe")
        return f"## {self.title}\n\n{body}\n\n{markdown_text(f'{self.note} {self.legend}'.strip())}\n"

    def latex(self) -> str:
        return latex.tabulars(self.header, self.shown(), self.numeric, self.keys, self.legend)

    def _cells(self) -> list[list[Marked]]:
        return [[_marked(cell) for cell in row] for row in self.rows]

    def _tabulated(self, header: Sequence[str], rows: list[list[str]], form: str) -> str:
        align = ["right" if number else "left" for number in self.numeric] if rows else None
        return tabulate(rows, header, form, disable_numparse=True, colalign=align)


def markdown_text(words: str) -> str:
    return re.sub(r"[\\`*\[\]<>|&$~]|(?<![^\W_])_|_(?![^\W_])", lambda sign: "\\" + sign[0], words)


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def listed(names: Sequence[str], word: str = "and") -> str:
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} {word} {names[-1]}"


def _marked(cell: Cell) -> Marked:
    return cell if isinstance(cell, Marked) else Marked(cell)


def _shown(cell: Marked) -> str:
    value = cell.value
    if isinstance(value, float):
        words = f"{value:.2f}" if value == 0 or abs(value) >= 0.005 else f"{value:.1g}"
    else:
        words = "" if value is None else _number(value) if isinstance(value, int | Decimal) else " ".join(value.split())
    return f"≥{words}" if cell.marks == "≥" else words + cell.marks


def _number(value: int | Decimal) -> str:
    """Write a number in full, unless it is as tiny as the p of a large experiment."""
    return f"{value:e}" if 0 < value < _TINY else text(value)

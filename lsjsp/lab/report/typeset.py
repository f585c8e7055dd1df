"""A table as plain text, CSV, Markdown or LaTeX, and a few helps for writing sentences."""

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

AT_LEAST = "≥"
"""The one mark that stands before its value."""

_TINY = Decimal("1e-6")
_MARKDOWN_SIGNS = re.compile(r"[\\`*\[\]<>|&$~]|(?<![^\W_])_|_(?![^\W_])")  # an underscore within a word is none


class Marked(NamedTuple):
    """A marked value has signs after it, which a table's legend explains. CSV has the bare value."""

    value: Value
    marks: str = ""
    bold: bool = False


Cell = Value | Marked


@dataclass
class Table:
    """A table shows floats with two decimals, and exact times in full.

    `keys` are the columns that identify a row, and `signs` has the meaning of each mark.
    """

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    keys: Sequence[int] = (0,)
    signs: Mapping[str, str] = field(default_factory=dict)

    @property
    def legend(self) -> str:
        """Return the meanings of the marks that occur."""
        used = "".join(cell.marks for row in self.rows for cell in row if isinstance(cell, Marked))
        return " ".join(f"{sign} {meaning}." for sign, meaning in self.signs.items() if sign in used)

    @property
    def numeric(self) -> list[bool]:
        """Tell for each column whether it holds no text."""
        columns = range(len(self.header))
        return [not any(isinstance(_marked(row[column]).value, str) for row in self.rows) for column in columns]

    def shown(self) -> list[list[tuple[str, bool]]]:
        """Return each cell's text, and whether it is bold."""
        return [[_shown(_marked(cell)) for cell in row] for row in self.rows]

    def text(self) -> str:
        """Return the table for a terminal, with its legend."""
        rows = [[words for words, _ in row] for row in self.shown()]
        return f"{self._tabulated(self.header, rows, 'simple')}\n{self.legend}".rstrip()

    def csv(self) -> str:
        """Return the bare values as CSV."""
        return to_csv(self.header, [[_marked(cell).value for cell in row] for row in self.rows])

    def markdown(self) -> str:
        """Return a section of Markdown with the title, the table and the note."""
        header = [markdown_text(name) for name in self.header]
        rows = [[_markdown_cell(words, bold) for words, bold in row] for row in self.shown()]
        note = markdown_text(f"{self.note} {self.legend}".strip())
        return f"## {self.title}\n\n{self._tabulated(header, rows, 'pipe')}\n\n{note}\n"

    def latex(self) -> str:
        """Return as many tabulars as it takes to fit the pages of an article."""
        return latex.tabulars(self.header, self.shown(), self.numeric, self.keys, self.legend)

    def _tabulated(self, header: Sequence[str], rows: list[list[str]], style: str) -> str:
        alignments = ["right" if is_numeric else "left" for is_numeric in self.numeric] if rows else None
        return tabulate(rows, header, style, disable_numparse=True, colalign=alignments)


def markdown_text(words: str) -> str:
    """Return text with all escaped that Markdown would read as markup."""
    return _MARKDOWN_SIGNS.sub(lambda sign: "\\" + sign[0], words)


def counted(number: int, noun: str) -> str:
    """Return words such as "1 run" or "2 runs"."""
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def listed(names: Sequence[str], conjunction: str = "and") -> str:
    """Return words such as "a, b and c"."""
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} {conjunction} {names[-1]}"


def qualified(sentence: str, condition: str) -> str:
    """Return a sentence after the condition under which it holds, if there is one."""
    return f"With {condition}: {sentence[0].lower()}{sentence[1:]}" if condition else sentence


def rounded_p(p: float) -> Decimal:
    """Return a p-value with two significant digits."""
    return Decimal(f"{p:.2g}")


def _marked(cell: Cell) -> Marked:
    return cell if isinstance(cell, Marked) else Marked(cell)


def _markdown_cell(words: str, bold: bool) -> str:
    return f"**{markdown_text(words)}**" if bold else markdown_text(words)


def _shown(cell: Marked) -> tuple[str, bool]:
    words = _in_words(cell.value)
    return (AT_LEAST + words if cell.marks == AT_LEAST else words + cell.marks), bool(cell.bold)


def _in_words(value: Value) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return " ".join(value.split())
    if isinstance(value, float):
        would_show_as_zero = 0 < abs(value) < 0.005
        return f"{value:.1g}" if would_show_as_zero else f"{value:.2f}"
    is_tiny = 0 < value < _TINY  # as is the p of a large experiment
    return f"{value:e}" if is_tiny else text(value)

"""A table, as plain text, CSV, Markdown or LaTeX."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from tabulate import tabulate

from lsjsp.files.tables import to_csv
from lsjsp.model.values import Time, text

Cell = str | Time | float | None
_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "±": r"$\pm$"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}", "*": "{*}"}
_LATEX |= {sign: "\\" + sign for sign in "&%$#_{}"}


@dataclass
class Table:
    """Floats are shown with two decimals, and exact times in full."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""

    def is_numeric(self, column: int) -> bool:
        return not any(isinstance(row[column], str) for row in self.rows)

    def shown(self) -> list[list[str]]:
        return [[_shown(cell) for cell in row] for row in self.rows]

    def text(self) -> str:
        return self._tabulated(self.header, self.shown(), "simple")

    def csv(self) -> str:
        return to_csv(self.header, self.rows)

    def markdown(self) -> str:
        header, *rows = ([markdown_text(cell) for cell in row] for row in (self.header, *self.shown()))
        return f"## {self.title}\n\n{self._tabulated(header, rows, 'pipe')}\n\n{markdown_text(self.note)}\n"

    def latex(self) -> str:
        header, *rows = (
            ["".join(_LATEX.get(c, c) for c in cell) for cell in row] for row in (self.header, *self.shown())
        )
        return self._tabulated(header, rows, "latex_raw") + "\n"

    def _tabulated(self, header: Sequence[str], rows: list[list[str]], form: str) -> str:
        align = ["right" if self.is_numeric(i) else "left" for i in range(len(header))] if rows else None
        return tabulate(rows, header, form, disable_numparse=True, colalign=align)


def markdown_text(words: str) -> str:
    return re.sub(r"[\\`*\[\]<>|&$~]|(?<![^\W_])_|_(?![^\W_])", lambda sign: "\\" + sign[0], words)


def _shown(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.2f}" if cell == 0 or abs(cell) >= 0.005 else f"{cell:.1g}"
    return "" if cell is None else text(cell) if isinstance(cell, int | Decimal) else " ".join(cell.split())

"""Numbers as people type them into spreadsheets."""

import re
from collections.abc import Iterable
from decimal import Decimal

from lsjsp.model.errors import InputError, show

_LONGEST = 100  # characters
_MOST_PLAIN_DIGITS = 19
_GAPS = re.compile(r"(?<=\d)[ '’\u00a0\u202f\u2009](?=\d{3}(?!\d))")  # between thousands
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)  # 1.234 may be a fraction, or thousands
_FORMS_BY_MARK = {
    mark: re.compile(
        rf"[+-]?((\d+|[1-9]\d{{0,2}}(\{group}\d{{3}})+)(\{mark}\d*)?|\{mark}\d+)([eE][+-]?\d{{1,3}})?", re.ASCII
    )
    for mark, group in (".,", ",.")
}


def decimal_mark(cells: Iterable[str]) -> str | None:
    """Return the decimal mark that a table's own numbers show, if they agree."""
    possible = (_possible_marks(_tidied(cell)) for cell in cells if "." in cell or "," in cell)
    shown = {marks[0] for marks in possible if len(marks) == 1}
    return shown.pop() if len(shown) == 1 else None


def is_number(cell: object) -> bool:
    """Tell whether a cell is a number, or the text of one."""
    return isinstance(cell, int | Decimal) or (isinstance(cell, str) and bool(_possible_marks(_tidied(cell))))


def parse_number(cell: str, mark: str | None, usual: str | None, whole: bool) -> int | Decimal:
    """Return the number in a text.

    `mark` is the table's decimal mark if that is known, and `usual` is the one that goes with its delimiter. `whole`
    says that a count is expected.
    """
    if cell.isascii() and cell.isdigit() and len(cell) <= _MOST_PLAIN_DIGITS:
        return int(cell)
    text = _tidied(cell)
    marks = _possible_marks(text)
    if not marks:
        raise InputError(f"{show(cell)} is not a number; write digits only, and any unit in the header")
    ambiguous = _AMBIGUOUS.fullmatch(text)
    if not ambiguous:
        mark = marks[0]
    elif not mark:
        # By habit, the usual mark in a time starts a fraction, and the other mark in a count groups thousands.
        follows_habit = ambiguous[1] != usual if whole else ambiguous[1] == usual
        if not usual or not follows_habit:
            fix = "set instance.decimal=point or instance.decimal=comma"
            raise InputError(f"{show(cell)} could be a fraction or {text.replace(ambiguous[1], '')}; {fix}")
        mark = usual
    group = "," if mark == "." else "."
    return Decimal(text.replace(group, "").replace(",", "."))


def _tidied(cell: str) -> str:
    return _GAPS.sub("", cell).replace("\u2212", "-").removeprefix("'") if len(cell) <= _LONGEST else ""


def _possible_marks(text: str) -> list[str]:
    return [mark for mark, form in _FORMS_BY_MARK.items() if form.fullmatch(text)]

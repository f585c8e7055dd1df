"""Numbers as people type them into spreadsheets."""

import re
from collections.abc import Iterable
from decimal import Decimal

from lsjsp.model.errors import InputError, show

_GAPS = re.compile(r"(?<=\d)[ '’\u00a0\u202f\u2009](?=\d{3}(?!\d))")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)  # 1.234: a fraction, or thousands?
_FORMS = {
    point: re.compile(
        rf"[+-]?((\d+|[1-9]\d{{0,2}}(\{group}\d{{3}})+)(\{point}\d*)?|\{point}\d+)([eE][+-]?\d{{1,3}})?", re.ASCII
    )
    for point, group in (".,", ",.")
}


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that a table's own numbers show, if they agree."""
    shown: set[str] = set()
    for cell in cells:
        if "." in cell or "," in cell:
            marks = _readings(_tidy(cell))
            shown.update(marks if len(marks) == 1 else ())
    return shown.pop() if len(shown) == 1 else None


def is_number(cell: object) -> bool:
    return isinstance(cell, int | Decimal) or (isinstance(cell, str) and bool(_readings(_tidy(cell))))


def parse_number(cell: str, mark: str | None, usual: str | None, whole: bool) -> int | Decimal:
    """`mark` is the table's decimal mark if known, and `usual` the one that goes with its delimiter."""
    if cell.isascii() and cell.isdigit() and len(cell) < 20:
        return int(cell)
    text = _tidy(cell)
    marks = _readings(text)
    if not marks:
        raise InputError(f"{show(cell)} is not a number; write digits only, and any unit in the header")
    if either := _EITHER.fullmatch(text):
        # By habit, the usual mark in a time starts a fraction, and the other mark in a count groups thousands.
        mark = mark or (usual if (either[1] == usual) != whole else None)
        if mark is None:
            raise InputError(
                f"{show(cell)} could be a fraction or {text.replace(either[1], '')}; "
                "set instance.decimal=point or instance.decimal=comma"
            )
        marks = [mark]
    return Decimal(text.replace("," if marks[0] == "." else ".", "").replace(",", "."))


def _tidy(cell: str) -> str:
    return _GAPS.sub("", cell[:100]).replace("\u2212", "-").removeprefix("'") if len(cell) <= 100 else ""


def _readings(text: str) -> list[str]:
    return [mark for mark, form in _FORMS.items() if form.fullmatch(text)]

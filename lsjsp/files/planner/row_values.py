"""Values that several tables have: step numbers, factors, and what a group of rows agrees on."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import TypeVar

from lsjsp.files.sheets.cells import Cell
from lsjsp.files.tables import Row
from lsjsp.model.values import Time, as_time

_T = TypeVar("_T")
_STEP = re.compile(
    r"(?:(?:op|oper|operation|o|step|paso|fase|ag|vorgang)\W{0,2})?(\d{1,9}(?:[.,]\d{1,3})?)", re.IGNORECASE | re.ASCII
)


def step_number(cell: Cell) -> Decimal | None:
    found = _STEP.fullmatch(str(cell))
    return Decimal(found[1].replace(",", ".")) if found else None


def step_of(row: Row) -> object:
    """The same for the rows of one step."""
    number = step_number(cell := row.cells.get("step", ""))
    return (cell or row) if number is None else number


def agreed(rows: Iterable[Row], column: str, read: Callable[[Row, str], _T]) -> _T | None:
    """The one value that these rows give, if any does."""
    values = [(row, read(row, column)) for row in rows if column in row.cells]
    for row, value in values:
        if value != values[0][1]:
            first = values[0][0]
            cause = f"{str(row.cells[column])[:60]} here but {str(first.cells[column])[:60]} in row {first.number}"
            raise row.error(column, f"{cause}; keep one value")
    return values[0][1] if values else None


def units(row: Row, column: str) -> int:
    return row.count(column, least=0)


def factor(row: Row, column: str) -> Time:
    """A weight or a power, to the decimals that the model keeps."""
    return row.read(column, lambda cell: as_time(round(row.parse(cell, False), 6), "the value"))

"""The first stage of reading a shop: from files and pandas DataFrames to sheets of cells."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from lsjsp.files.account import Account
from lsjsp.files.disk import user_path
from lsjsp.files.options import Options
from lsjsp.files.sheets.cells import Cell, Fault, Line, Sheet, text_cell
from lsjsp.files.tables import Layout, read_sheets
from lsjsp.model import limits
from lsjsp.model.errors import InputError
from lsjsp.model.values import tidy

if TYPE_CHECKING:
    from pandas import DataFrame

Source: TypeAlias = "str | PathLike[str] | DataFrame | Mapping[str, DataFrame]"
"""A source is a file, a DataFrame, or several DataFrames by name, which are read as the sheets of a workbook."""


def sheets_of(source: Source, layouts: Sequence[Layout], options: Options, account: Account) -> list[Sheet]:
    """Return the sheets of a source that is expected to have tables of the given layouts."""
    if isinstance(source, str | PathLike):
        return read_sheets(user_path(source), layouts, options, account)
    if isinstance(source, Mapping):
        return [Sheet(Path("DataFrames"), str(name), iter(_lines(frame))) for name, frame in source.items()]
    return [Sheet(Path(f"DataFrame of {layouts[0].name}"), None, iter(_lines(source)))]


def _lines(frame: "DataFrame") -> list[Line]:
    """Return a DataFrame's header and rows. Its index is a column too, unless it just numbers the rows."""
    import pandas as pd  # it takes long to load, and a caller who has a DataFrame has loaded it

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"a table must be the path of a file or a pandas DataFrame, not {type(frame).__name__}")
    limits.within(len(frame), limits.ROWS, "rows")
    limits.within(frame.size, limits.VALUES, "cells")
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        names = [name or "" for name in frame.index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    columns = []
    for position, (header, series) in enumerate(frame.items(), 1):
        values = [None if is_missing else value for value, is_missing in zip(series, series.isna(), strict=True)]
        columns.append(list(_cells([header, *values], position)))
    return list(zip(*columns, strict=True))


def _cells(values: Sequence[Any], column: int) -> Iterator[Cell]:
    """Yield the cells of a column. pandas has no type for days, so a column of midnights holds days."""
    holds_days = all(value.time() == time() for value in values if isinstance(value, datetime))
    for row, value in enumerate(values, 1):
        if isinstance(value, datetime):
            yield value.date() if holds_days else datetime.combine(value.date(), value.time())
        elif isinstance(value, timedelta):
            yield timedelta(seconds=value.total_seconds())
        elif isinstance(value, time):
            yield datetime.combine(date.min, value.replace(tzinfo=None)) - datetime.min
        elif isinstance(value, date):
            yield value
        elif isinstance(value, Real | Decimal) and not isinstance(value, bool):
            yield _number(value)
        else:
            yield "" if value is None else text_cell(str(value), row, column)


def _number(value: Real | Decimal) -> Cell:
    if isinstance(value, Integral):
        return int(value)
    number = Decimal(f"{value:.15g}")  # the digits that a spreadsheet keeps
    return tidy(number) if number.is_finite() else Fault(f"{value} is no finite number; correct it")

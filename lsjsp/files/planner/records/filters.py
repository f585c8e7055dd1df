"""The rows that do not count: by the user's conditions, or by their own dates of validity."""

import operator
from collections.abc import Callable, Iterator
from datetime import date, datetime, time
from typing import Any

from lsjsp.files.account import Account, setting
from lsjsp.files.numbers import is_number, parse_number
from lsjsp.files.options import Condition, Options, same_words
from lsjsp.files.planner.columns.evidence import NOTHING
from lsjsp.files.planner.dates import compact_date, date_of
from lsjsp.files.planner.records.timescale import Timescale
from lsjsp.files.planner.records.values import day_in
from lsjsp.files.planner.schema import CALENDARS, NAMING
from lsjsp.files.sheets.cells import Cell, Fault, cell_at, folded
from lsjsp.files.tables import Row, Table, cell_text
from lsjsp.files.vocabulary import flag_of
from lsjsp.model.errors import InputError, show

_ORDERINGS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_VALIDITY = ("valid_from", "valid_to")
_YEAR = 366  # days; a calendar that is valid for longer is as good as valid for ever


def excluded_rows(table: Table, scale: Timescale, options: Options, account: Account) -> set[Row]:
    """Return the rows of a table that fail a condition, or that are not valid when the plan starts."""
    excluded = set()
    for position in table.headers if table.top else ():
        for condition in options.conditions_on(table.title(position), table.layout.name):
            what = f"left out by {setting('where', ''.join(condition))} the"
            for row in _failing(table, position, condition, scale):
                row.note(account, what)
                excluded.add(row)
    return excluded | set(_invalid_rows(table, scale, account))


def _failing(table: Table, position: int, condition: Condition, scale: Timescale) -> Iterator[Row]:
    """Yield the rows that fail a condition. A column that is filled only beside names holds for the rows below too."""
    unnamed = [row for row in table.rows if not row.has(*NAMING)]
    is_carried = table.has(*NAMING) and all(cell_at(row.line, position) == "" for row in unnamed)
    cell: Cell = ""
    for row in table.rows:
        if row.has(*NAMING) or not is_carried:
            cell = cell_at(row.line, position)
        try:
            if not _holds(condition, "" if cell in NOTHING else cell, row, scale):
                yield row
        except InputError as error:
            raise row.error(table.title(position), f"{setting('where', ''.join(condition))}: {error}") from None


def _holds(condition: Condition, cell: Cell, row: Row, scale: Timescale) -> bool:
    """Tell whether a cell meets a condition. An empty cell sets no limit, so it is both less and more than anything."""
    if isinstance(cell, Fault):
        raise InputError(cell.cause)
    if condition.operator in _ORDERINGS:
        return cell == "" or _ORDERINGS[condition.operator](*_comparable(cell, condition.value, row, scale))
    is_among = any(_is_equal(cell, value.strip(), row, scale) for value in condition.value.split("|"))
    return is_among == (condition.operator == "=")


def _is_equal(cell: Cell, value: str, row: Row, scale: Timescale) -> bool:
    if flag_of(value) is not None and flag_of(value) == flag_of(cell):
        return True
    if (is_number(cell) and is_number(value)) or (_day(cell, scale) and _day(value, scale)):
        return bool(operator.eq(*_comparable(cell, value, row, scale)))
    return same_words(cell_text(cell), value)


def _comparable(cell: Cell, value: str, row: Row, scale: Timescale) -> tuple[Any, Any]:
    """Return a cell and a condition's value as two dates, two numbers or two texts."""
    if value == "start" and not scale.dated_start:
        raise InputError("the plan has no start; set instance.start=YYYY-MM-DDTHH:MM")
    if limit := scale.dated_start if value == "start" else _day(value, scale):
        day = _day(cell, scale)
        if not day:
            raise InputError(f"{show(cell)} is no date; write it as 2027-01-04")
        have_times = isinstance(day, datetime) and isinstance(limit, datetime) and day.time() != time()
        return (day, limit) if have_times else (day.toordinal(), limit.toordinal())
    if is_number(value):
        return row.parse(cell, whole=False), parse_number(value, mark=".", usual=".", whole=False)
    if not isinstance(cell, str) or _day(cell, scale):
        raise InputError(f"{show(value)} cannot be compared with {show(cell)}; write a number, 2027-01-04 or start")
    return folded(cell), folded(value)


def _day(cell: Cell, scale: Timescale) -> date | None:
    return date_of(cell, scale.date_order) or compact_date(cell)


def _invalid_rows(table: Table, scale: Timescale, account: Account) -> Iterator[Row]:
    """Yield the rows that are not valid on the day of the start, or without one on the last day that a row begins."""

    def ordinal(row: Row, name: str) -> int:
        return row.read(name, lambda _: day_in(row, name, scale)).toordinal()

    spans = {
        row: {name: ordinal(row, name) for name in _VALIDITY if row.has(name)}
        for row in table.rows
        if row.has(*_VALIDITY)
    }
    if not spans:
        return
    if scale.dated_start:
        today = scale.dated_start.toordinal()
    else:
        firsts = [span["valid_from"] for span in spans.values() if "valid_from" in span]
        today = max(firsts, default=date.max.toordinal())
        what = f"no start is given, so the newest rows of {table.sheet.label} count as the valid ones"
        account.guess("validity.newest", what, otherwise="set instance.start", about=table.layout.name)
    for row, span in spans.items():
        if (
            table.layout is CALENDARS
            and any(today <= day < today + _YEAR for day in span.values())
            and span != {"valid_from": today}
        ):
            what = "what is valid at the start holds for the whole plan, though validity begins or ends in"
            row.guess(
                account,
                "validity.changes",
                what,
                otherwise="write those days as dates, such as 2027-08-02 to 2027-08-13",
            )
        if not span.get("valid_from", today) <= today <= span.get("valid_to", today):
            row.note(account, "left out as not valid at the start the")
            yield row

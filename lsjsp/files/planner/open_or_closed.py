"""Whether a row of a calendar opens its machines or closes them."""

from lsjsp.files.account import Account
from lsjsp.files.headers import is_headed
from lsjsp.files.planner.dates import weekdays
from lsjsp.files.sheets.cells import cell_at
from lsjsp.files.tables import Row, Table
from lsjsp.files.vocabulary import contains, flag_of, mentions, words_of
from lsjsp.model.errors import show

WEEKLY, DAYS, HOURS, NUMBERS = "weekly", "whole days", "dated hours", "numbers"  # the forms of a row


def settle_ticks(table: Table, account: Account) -> None:
    """Under a header such as Available, a row without a tick is not."""
    column, cells = table.columns.get("available"), table.cells("available")
    if column and cells and not _is_closing(column.header.text):
        for row in (row for row in table.rows if not row.cells.keys() & {"available", "kind"}):
            row.cells["available"] = 0
            what = f"in {table.sheet.label}, nothing under {show(column.header.text)} is read as no, in rows "
            account.guess("calendars", what, row.number, otherwise="write yes there")


def _is_closing(header: str) -> bool:
    return is_headed("unavailable", header) or mentions("closed", header)


def is_switched_off(row: Row) -> bool:
    """A closure that is not active closes nothing."""
    column = row.table.columns.get("available")
    inactive = column and is_headed("active", column.header.text) and flag_of(row.cells.get("available", "")) is False
    return bool(inactive) and _said(row.cells.get("kind", "")) is False


def is_open(row: Row, form: str) -> bool:
    """By the row's flag or kind, a short remark in it, or the sheet's name and headers; last by its form."""
    table, kind, flag = row.table, _said(row.cells.get("kind", "")), _flag(row)
    if kind is not None or flag is not None:
        return kind is not False and flag is not False
    beside = [cell_at(row.line, i) for i in table.others] + [row.cells.get("from", "")]
    remarks = [cell for cell in beside if isinstance(cell, str) and (form != WEEKLY or len(cell.split()) <= 2)]
    if (closed := any(mentions("closed", own) for own in remarks)) or any(mentions("overtime", own) for own in remarks):
        return not closed
    title, headers = table.sheet.title, [*table.others.values(), *(own.header.text for own in table.columns.values())]
    if contains("closure", title) and not contains("shifts_sheet", title):
        return False
    if contains("overtime", title) or (form in (WEEKLY, NUMBERS) and "kind" not in row.cells):
        return True
    if form == DAYS or (form == HOURS and any(mentions("reason", header) for header in headers)):
        return False
    if form == HOURS and mentions("open", title) and not any(map(weekdays, table.cells("days"))):
        return True  # a roster
    if form == WEEKLY and mentions("shift_name", row.cells["kind"]):
        return True
    raise row.error("kind", "is the machine open or closed then? Write open or closed, in a column called kind")


def _said(kind: object) -> bool | None:
    if mentions("closed", kind):
        return False
    if not mentions("open", kind):
        return False if contains("closure", kind) else None
    return None if any(flag_of(word) is False or word == "not" for word in words_of(str(kind))) else True


def _flag(row: Row) -> bool | None:
    """Under a header such as Closed, yes means closed. Under one such as Type, 1 and 0 mean nothing."""
    for name in ("available", "kind", "break"):
        if name in row.cells and (flag := flag_of(cell := row.cells[name])) is not None:
            column = row.table.columns[name]
            closing = _is_closing(column.header.text)
            if name == "break":
                return False if flag and isinstance(cell, str) and not cell.isdigit() else None
            if name == "available" or closing or column.given:
                return None if flag and is_headed("active", column.header.text) else flag != closing
    return None

"""Whether a row of a calendar opens its machines or closes them."""

from enum import Enum, auto

from lsjsp.files.account import Account
from lsjsp.files.headers import is_headed
from lsjsp.files.planner.dates import weekdays
from lsjsp.files.sheets.cells import cell_at
from lsjsp.files.tables import Row
from lsjsp.files.vocabulary import contains, flag_of, mentions, words_of
from lsjsp.model.errors import show

_LONGEST_REMARK = 2  # words, beside a weekly row; a longer one may speak of anything


class Form(Enum):
    """The form of a row is how it says when."""

    WEEKLY = auto()
    WHOLE_DAYS = auto()
    DATED_HOURS = auto()
    NUMBERS = auto()


def is_switched_off(row: Row) -> bool:
    """Tell whether a row is a closure that is not active, and so closes nothing."""
    is_inactive = (
        is_headed("active", row.table.header("available").text) and flag_of(row.cells.get("available")) is False
    )
    return is_inactive and _kind_opens(row) is False


def is_overtime(row: Row) -> bool:
    """Tell whether a row says that its hours come on top of the usual ones."""
    texts = [row.cells.get("kind", ""), row.table.sheet.title, *(cell_at(row.line, i) for i in row.table.others)]
    return any(mentions("overtime", text) for text in texts)


def is_open(row: Row, form: Form, account: Account) -> bool:
    """Tell by a row's flag or kind, else by a remark in it, else by its sheet and its form, whether it opens."""
    said = {_kind_opens(row), _flag_opens(row, account)} - {None}
    if said:
        return False not in said
    beside = [row.cells.get("from", ""), *(cell_at(row.line, position) for position in row.table.others)]
    remarks = [cell for cell in beside if isinstance(cell, str)]
    if form is Form.WEEKLY:
        remarks = [remark for remark in remarks if len(remark.split()) <= _LONGEST_REMARK]
    if any(mentions("closed", remark) for remark in remarks):
        return False
    return any(mentions("overtime", remark) for remark in remarks) or _opens_by_sheet_and_form(row, form)


def _opens_by_sheet_and_form(row: Row, form: Form) -> bool:
    table = row.table
    title = table.sheet.title
    if contains("closure", title) and not contains("shifts_sheet", title):
        return False
    if contains("overtime", title) or (form in (Form.WEEKLY, Form.NUMBERS) and not row.has("kind")):
        return True
    has_reasons = any(mentions("reason", header.text) for header in table.headers.values())
    if form is Form.WHOLE_DAYS or (form is Form.DATED_HOURS and has_reasons):
        return False
    is_roster = mentions("open", title) and not any(map(weekdays, set(table.cells("days"))))
    if (form is Form.DATED_HOURS and is_roster) or (form is Form.WEEKLY and mentions("shift_name", row.cells["kind"])):
        return True
    raise row.error("kind", "is the machine open or closed then? Write open or closed, in a column called kind")


def _kind_opens(row: Row) -> bool | None:
    kind = row.cells.get("kind", "")
    if mentions("closed", kind):
        return False
    if not mentions("open", kind):
        return False if contains("closure", kind) else None
    is_negated = any(flag_of(word) is False or word == "not" for word in words_of(str(kind)))
    return None if is_negated else True


def _flag_opens(row: Row, account: Account) -> bool | None:
    """Tell what a flag says. Under a header such as Closed, yes means closed, and under Type, 1 and 0 mean nothing."""
    for name in ("available", "kind"):
        flag = flag_of(row.cells.get(name))
        header = row.table.header(name).text
        if flag is not None and (name == "available" or _is_closing(header) or row.table.columns[name].is_given):
            return None if flag and is_headed("active", header) else flag != _is_closing(header)
    header = row.table.header("available").text
    if row.table.has("available") and not row.has("kind") and not _is_closing(header) and row.table.cells("available"):
        row.guess(account, "calendars.unticked", f"nothing under {show(header)} is read as no, in", "write yes there")
        return False
    under_break = row.cells.get("break")
    is_a_break = isinstance(under_break, str) and not under_break.isdigit() and flag_of(under_break)
    return False if is_a_break else None


def _is_closing(header: str) -> bool:
    return is_headed("unavailable", header) or mentions("closed", header)

"""The rows that are not to be planned: cancelled, held, done or struck through."""

from collections.abc import Iterable

from lsjsp.files.account import Account, setting
from lsjsp.files.planner.layouts import NAMING, PROGRESS
from lsjsp.files.planner.row_values import step_of
from lsjsp.files.sheets.cells import Cell
from lsjsp.files.tables import Options, Row, Table, same_words
from lsjsp.files.vocabulary import flag_of, mentions, says, words_of
from lsjsp.model.errors import InputError, show

OPEN, STARTED, DONE, CANCELLED, HELD = "open", "started", "done", "cancelled", "held"
_STATES = (CANCELLED, HELD, DONE, STARTED, OPEN)
FLAGS = ("cancelled", "held", "active", "finished")


def state_of(cell: Cell) -> str | None:
    """Of Done, or of `40 - Done`. `Not done` is none."""
    words = " ".join(word for word in words_of(str(cell)) if not word.isdigit())
    return next((state for state in _STATES if says(f"state_{state}", words)), None)


def is_struck(row: Row, columns: Iterable[str] | None = None) -> bool:
    """Whether all that it has in these columns, or in all that are read, is struck through."""
    if not (struck := row.table.sheet.struck.get(row.number)):
        return False
    filled = [row.table.columns[name].position + 1 for name in columns or row.cells if name in row.cells]
    return bool(filled) and struck.issuperset(filled)


def warn_of_struck(row: Row, account: Account, skipped: bool = True) -> None:
    what = "left out the struck-through rows " if skipped else "read as they stand the struck-through cells in rows "
    fix = "take the line off" if skipped else "delete or correct them"
    account.guess("struck", f"in {row.table.sheet.label}, {what}", row.number, otherwise=fix)


def without_struck(table: Table, account: Account) -> None:
    """Of the tables whose rows have no state. In the others, what a line through a row means depends on its job."""
    if table.sheet.struck and "status" not in table.layout.meanings:
        for row in (row for row in table.rows if any(is_struck(row, [name]) for name in row.cells)):
            warn_of_struck(row, account, skipped=is_struck(row))
        table.rows = [row for row in table.rows if not is_struck(row)]


def settle_flags(table: Table, account: Account) -> None:
    """Done may hold ticks or quantities; and with ticks alone under Active, an empty cell could be either."""
    ticks = table.cells("active")
    if 0 < len(ticks) < len(table.rows) and all(map(flag_of, ticks)) and not table.columns["active"].given:
        table.drop("active")
    if not (cells := table.cells("done")) or any(flag_of(cell) is None for cell in cells):
        return
    header = table.columns["done"].header.text
    if all(str(cell) in ("0", "1") for cell in cells):
        if mentions("demand", header) or mentions("pieces", header) or not any(map(flag_of, cells)):
            return
        what = f"a 1 under {show(header)} is read as finished"
        account.guess("progress", what, otherwise="call the column Qty done, for one piece")
    for row in (row for row in table.rows if "done" in row.cells):
        row.cells["finished"] = int(bool(flag_of(row.cells.pop("done"))))
    table.columns["finished"] = table.columns.pop("done")


class States:
    def __init__(self, options: Options, account: Account) -> None:
        self._options, self._account = options, account

    def is_live(self, row: Row) -> bool:
        """Of an order. One that is not goes into the account."""
        if is_struck(row, NAMING):
            warn_of_struck(row, self._account)
            return False
        if row.number in row.table.sheet.struck and any(is_struck(row, [name]) for name in row.cells):
            warn_of_struck(row, self._account, skipped=False)
        return not self._leaves_out(row)

    def live_steps(self, job: str, rows: list[Row], steps: list[Row], first_rows_only: bool) -> list[Row]:
        """With those that are done. `rows` are all of one routing, and `steps` those that are steps.

        With `first_rows_only`, no routing of the table has a state on a later row, so a state may be the job's.
        """
        first = rows[0]
        only_a_step = is_struck(first) and first in steps and not all(map(is_struck, steps))
        named_again = len(rows) > 1 and is_struck(first) and rows[1].cells.keys() & NAMING
        if is_struck(first, NAMING) and not (only_a_step or named_again):
            warn_of_struck(first, self._account)
            return []
        status = first.table.columns.get("status")
        of_job = status and any(mentions(term, status.header.text) for term in ("order", "job"))
        if any(self._leaves_out(row) for row in rows if row not in steps or (of_job and "status" in row.cells)):
            return []
        if first_rows_only and len(steps) > 1 and (state := self.state(first)) in (CANCELLED, HELD, DONE):
            whose = "first step's" if state == DONE else "whole job's"
            what = f"the state {state} stands on a first row alone, and is read as the {whose}, for "
            self._account.guess("states", what, show(job), otherwise="give each row its state")
            if state != DONE and self._leaves_out(first):
                return []
        return self._of_one_version(job, [row for row in steps if self._counts(row)])

    def _counts(self, row: Row) -> bool:
        if any(is_struck(row, [name]) for name in row.cells) if row.number in row.table.sheet.struck else False:
            warn_of_struck(row, self._account, skipped=(whole := is_struck(row, ("machine", "unit_time"))))
            if whole:
                return False
        return self.state(row) == DONE or not self._leaves_out(row)

    def _of_one_version(self, job: str, rows: list[Row]) -> list[Row]:
        versions, version = dict[str, list[Row]](), ""
        for row in rows:
            version = row.name("version") if "version" in row.cells else version
            versions.setdefault(version, []).append(row)
        if len(versions) > 1:
            wanted = self._options.version
            if (chosen := next((own for own in versions if wanted and same_words(own, wanted)), None)) is None:
                first, second, *_ = versions
                ignore = setting("ignore", rows[0].table.columns["version"].header.text)
                fix = f"add {setting('version', second)} or the like, or {ignore} if they are one routing"
                raise versions[second][0].error(
                    "version", f"{show(job)} has the versions {show(first)} and {show(second)}; {fix}"
                )
            self._account.note(f"read version {show(chosen)} of ", show(job))
            rows = versions[chosen]
        return rows

    def open_steps(self, rows: list[Row]) -> list[Row]:
        done = {step_of(row) for row in rows if self.state(row) == DONE and self._leaves_out(row)}
        return [row for row in rows if step_of(row) not in done]  # their alternatives go with them

    def has_progress(self, row: Row) -> bool:
        return bool(row.cells.keys() & PROGRESS) or self.state(row) == DONE

    def _leaves_out(self, row: Row) -> bool:
        state, label, written = self.state(row), row.table.sheet.label, str(row.cells.get("status", ""))
        if state == HELD:
            fix = f"add {setting('keep', written)}" if state_of(written) == HELD else "clear the flag"
            self._account.guess("held", f"in {label}, left out what is on hold: rows ", row.number, otherwise=fix)
        elif state in (DONE, CANCELLED):
            self._account.note(f"in {label}, left out as {state} the rows ", row.number)
        elif state == STARTED and not row.cells.keys() & PROGRESS:
            what = f"in {label}, work that has begun is planned in full, in rows "
            self._account.guess("progress", what, row.number, otherwise="add a column Qty done")
        elif state is None:
            what = f"in {label}, rows in the unknown state {show(written)} are planned"
            self._account.warn(what, "keep", written, f"add {setting('skip', written)}")
        return state in (HELD, DONE, CANCELLED)

    def state(self, row: Row) -> str | None:
        flags = {name: row.read(name, _flag) for name in FLAGS if name in row.cells}
        if flags.get("cancelled") or flags.get("active") is False:
            return CANCELLED
        if flags.get("finished") or flags.get("held"):
            return DONE if flags.get("finished") else HELD
        if "status" not in row.cells:
            return OPEN
        written = row.name("status")
        for state, names in ((CANCELLED, self._options.skip), (OPEN, self._options.keep)):
            if any(same_words(written, name) for name in names):
                return state
        return state_of(written)


def has_state(row: Row) -> bool:
    return bool(row.cells.keys() & {"status", *FLAGS})


def _flag(cell: Cell) -> bool:
    if (flag := flag_of(cell)) is None:
        raise InputError(f"{show(cell)} is neither yes nor no; write 1 or 0")
    return flag

"""Schedules as CSV files and workbooks."""

from collections.abc import Iterator
from operator import attrgetter
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from lsjsp.files.account import Account
from lsjsp.files.disk import user_path, write_atomically
from lsjsp.files.headers import Meaning
from lsjsp.files.sheets.cells import Sheet
from lsjsp.files.sheets.delimited import to_csv, unescaped
from lsjsp.files.sheets.worksheets import write_workbook
from lsjsp.files.tables import Layout, Options, Row, Table, read_sheets, read_table
from lsjsp.files.work_lists import DATES, DONE, KEPT_SHEET, SCHEDULE_SHEET, STATE, plan_sheets
from lsjsp.model.errors import InputError, show
from lsjsp.model.explaining.orders import machines_of
from lsjsp.model.schedules.schedule import NAME_COLUMNS, REQUIRED_COLUMNS, Schedule, Task
from lsjsp.model.shop.instance import Instance

_TASKS = Layout(
    "schedule",
    {name: Meaning("name" if name in NAME_COLUMNS else "number", "no other spelling") for name in Task._fields}
    | {name: Meaning("text", "no other spelling") for name in (DONE, STATE, *(own.replace(" ", "_") for own in DATES))},
    [[name] for name in REQUIRED_COLUMNS],
)


def read_schedule(path: str | PathLike[str], *, encoding: str | None = None, decimal: str | None = None) -> Schedule:
    """From CSV or .xlsx. Whether it obeys the rules is for `check` to say."""
    account = Account()
    found = read_tasks(user_path(path), Options(encoding, decimal), account)
    account.log()
    return found.schedule


class TaskFile(NamedTuple):
    """`rows` are those of all its tables, and `kept` those of the tasks that a replanned run carried over."""

    schedule: Schedule
    place: str
    rows: list[tuple[Row, Task]]
    kept: list[tuple[Row, Task]]
    sheets: list[Sheet]


def read_tasks(path: Path, options: Options, account: Account) -> TaskFile:
    """Of several sheets with tasks, the one called schedule counts, and the others should agree."""
    tables, nearest = [], (0, f"{path}: found no header")
    for sheet in (sheets := read_sheets(path, [_TASKS], options, account)):
        for top, line in enumerate(sheet.head, 1):
            found = _TASKS.candidates(line, options)
            if not (lacking := _TASKS.lacks(found)):
                tables.append(read_table(sheet, top, _TASKS, options))
                tables[-1].refuse_ties()
                break
            cause = f"{sheet.place}, row {top}: the header lacks {', '.join(lacking)}"
            nearest = max(nearest, (len(found), cause), key=lambda pair: pair[0])
    if not tables:
        raise InputError(f"{nearest[1]}; the table needs the columns {', '.join(REQUIRED_COLUMNS)}")
    visible = [table for table in tables if not table.sheet.hidden] or tables
    first, *others = [table for table in visible if table.sheet.title.casefold() == SCHEDULE_SHEET] or visible
    if others:
        raise InputError(
            f"{others[0].place} has tasks, as {first.sheet.label} has; call the one to read {SCHEDULE_SHEET}"
        )
    rows = {table: list(_tasks(table)) for table in tables}
    kept = [
        own for table in tables if table.sheet.title == KEPT_SHEET and STATE in table.columns for own in rows[table]
    ]
    known = {task for _, task in (*rows[first], *kept)}
    for other in (table for table in tables if not {task for _, task in rows[table]} <= known):
        account.note(f"only {first.sheet.label} is read; these sheets differ from it: ", show(other.sheet.title))
    schedule = Schedule(task for _, task in rows[first])
    return TaskFile(schedule, first.place, [own for table in tables for own in rows[table]], kept, sheets)


def _tasks(table: Table) -> Iterator[tuple[Row, Task]]:
    def cell(row: Row, column: str) -> Any:
        if column not in (*row.cells, *REQUIRED_COLUMNS):
            return None
        if column in NAME_COLUMNS:
            return unescaped(row.name(column)) if table.sheet.name is None else row.name(column)
        return row.any_number(column, whole=column in ("lot", "step", "quantity"))

    return ((row, Task(*(cell(row, column) for column in Task._fields))) for row in table.rows if row.cells)


def write_schedule(schedule: Schedule, path: str | PathLike[str], instance: Instance | None = None) -> None:
    """As CSV, or as an .xlsx workbook that adds the orders, a summary and a work list for each machine.

    The instance gives the workbook its due dates, dates, shifts and order of machines.
    """
    path = Path(path)
    if path.suffix.lower() == ".xlsx":
        write_workbook(path, plan_sheets(schedule, instance))
        return
    lists = schedule.by_machine()
    tasks = (task for machine in machines_of(instance, schedule) for task in lists[machine])
    content = to_csv(schedule.columns, list(map(attrgetter(*schedule.columns), tasks)))
    write_atomically(path, content if content.isascii() else "\ufeff" + content)  # or Excel garbles accents

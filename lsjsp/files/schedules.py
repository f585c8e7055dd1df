"""Reading and writing schedules, as CSV files and as workbooks."""

from operator import attrgetter
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from lsjsp.files.account import Account
from lsjsp.files.disk import user_path, write_atomically
from lsjsp.files.headers import Meaning
from lsjsp.files.options import Options
from lsjsp.files.plan_workbook import KEPT_SHEET, SCHEDULE_SHEET, STATE, in_order_of_machines, plan_sheets
from lsjsp.files.sheets.cells import Sheet
from lsjsp.files.sheets.delimited import to_csv, unescaped
from lsjsp.files.sheets.worksheets import write_workbook
from lsjsp.files.tables import Layout, Row, Table, read_sheets, read_table
from lsjsp.files.work_lists import DATE_COLUMNS, DONE, SCRAP, TIME_COLUMNS
from lsjsp.model.errors import InputError, show
from lsjsp.model.schedules.schedule import NAME_COLUMNS, REQUIRED_COLUMNS, Schedule, Task
from lsjsp.model.shop.instance import Instance

CLOCK_COLUMNS = {column.replace(" ", "_"): time for column, time in zip(DATE_COLUMNS, TIME_COLUMNS, strict=True)}
"""The time that each column of dates shows, by the name under which the column is read."""

_TASKS = Layout(
    "schedule",
    {name: Meaning("name" if name in NAME_COLUMNS else "number", "no other spelling") for name in Task._fields}
    | {name: Meaning("text", "no other spelling") for name in (DONE, SCRAP, STATE, *CLOCK_COLUMNS)},
    [[name] for name in REQUIRED_COLUMNS],
)
_COUNT_COLUMNS = ("lot", "step", "quantity")
_BYTE_ORDER_MARK = "\ufeff"  # without it, Excel garbles accents


class TaskFile(NamedTuple):
    """A file has a schedule at some `place`, and the `rows` of all its tables of tasks.

    The `kept` rows are those of the tasks that a replanned run carried over.
    """

    schedule: Schedule
    place: str
    rows: list[tuple[Row, Task]]
    kept: list[tuple[Row, Task]]
    sheets: list[Sheet]


def read_schedule(path: str | PathLike[str], *, encoding: str | None = None, decimal: str | None = None) -> Schedule:
    """Return the schedule in a CSV file or a workbook. Whether it obeys the rules is for `check` to say."""
    account = Account()
    task_file = read_tasks(user_path(path), Options(encoding, decimal), account)
    account.log()
    return task_file.schedule


def read_tasks(path: Path, options: Options, account: Account) -> TaskFile:
    """Return the tasks of a file. Of several sheets with tasks, the one called schedule counts."""
    sheets = read_sheets(path, [_TASKS], options, account)
    tables = _task_tables(path, sheets, options)
    main_table = _main_table(tables)
    rows = {table: [(row, _task(row)) for row in table.rows if row.cells] for table in tables}
    kept_tables = [table for table in tables if table.sheet.title == KEPT_SHEET and STATE in table.columns]
    kept = [entry for table in kept_tables for entry in rows[table]]
    known_tasks = {task for _, task in (*rows[main_table], *kept)}
    for table in tables:
        if any(task not in known_tasks for _, task in rows[table]):
            note = f"only {main_table.sheet.label} is read; these sheets differ from it: "
            account.note(note, show(table.sheet.title))
    return TaskFile(
        schedule=Schedule(task for _, task in rows[main_table]),
        place=main_table.place,
        rows=[entry for table in tables for entry in rows[table]],
        kept=kept,
        sheets=sheets,
    )


def _task_tables(path: Path, sheets: list[Sheet], options: Options) -> list[Table]:
    """Return the table of tasks in each sheet that has one. If none has, name the row that is nearest to a header."""
    tables = []
    faults = [(0, f"{path}: found no header")]  # each with the number of columns that were recognised
    for sheet in sheets:
        for number, line in enumerate(sheet.head, 1):
            recognised = _TASKS.candidates(line, options)
            lacking = _TASKS.lacks(recognised)
            if not lacking:
                table = read_table(sheet, number, _TASKS, options)
                table.refuse_ties()
                tables.append(table)
                break
            faults.append((len(recognised), f"{sheet.place}, row {number}: the header lacks {', '.join(lacking)}"))
    if not tables:
        _, nearest = max(faults, key=lambda fault: fault[0])
        raise InputError(f"{nearest}; the table needs the columns {', '.join(REQUIRED_COLUMNS)}")
    return tables


def _main_table(tables: list[Table]) -> Table:
    """Return the table that is called schedule, or else the only one. Hidden sheets count only if all are hidden."""
    visible = [table for table in tables if not table.sheet.hidden] or tables
    first, *others = [table for table in visible if table.sheet.title.casefold() == SCHEDULE_SHEET] or visible
    if others:
        fix = f"call the one to read {SCHEDULE_SHEET}"
        raise InputError(f"{others[0].place} has tasks, as {first.sheet.label} has; {fix}")
    return first


def _task(row: Row) -> Task:
    return Task(*(_value(row, column) for column in Task._fields))


def _value(row: Row, column: str) -> Any:
    if column not in row.cells and column not in REQUIRED_COLUMNS:
        return None
    if column not in NAME_COLUMNS:
        return row.any_number(column, whole=column in _COUNT_COLUMNS)
    is_csv = row.table.sheet.name is None
    return unescaped(row.name(column)) if is_csv else row.name(column)


def write_schedule(schedule: Schedule, path: str | PathLike[str], instance: Instance | None = None) -> None:
    """Write a schedule as CSV, or as an .xlsx workbook that adds the orders, a summary and the work lists.

    The instance gives the workbook its due dates, dates, shifts and order of machines.
    """
    path = Path(path)
    if path.suffix.lower() == ".xlsx":
        write_workbook(path, plan_sheets(schedule, instance))
        return
    rows = list(map(attrgetter(*schedule.columns), in_order_of_machines(schedule, instance)))
    content = to_csv(schedule.columns, rows)
    write_atomically(path, content if content.isascii() else _BYTE_ORDER_MARK + content)

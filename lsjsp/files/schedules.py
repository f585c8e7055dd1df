"""Schedules as CSV files and workbooks."""

from os import PathLike
from pathlib import Path

from lsjsp.files.disk import write_atomically
from lsjsp.files.tables import Layout, Row, read_tables, to_csv, unescaped
from lsjsp.files.workbooks import write_workbook
from lsjsp.model.instance import Instance
from lsjsp.model.schedule import Schedule, Task
from lsjsp.model.values import natural

_WORK_LIST = ("job", "lot", "step", "quantity", "setup_start", "start", "end")


def read_schedule(path: str | PathLike[str], *, encoding: str | None = None, decimal: str | None = None) -> Schedule:
    """From CSV or .xlsx. Whether it obeys the rules is for `check` to say."""
    path = Path(path).expanduser()
    (table,) = read_tables(path, [Layout(Task._fields)], encoding, decimal)
    assert table is not None
    escaped = path.suffix.lower() not in (".xlsx", ".xlsm")

    def cell(row: Row, column: str) -> object:
        if column in ("job", "machine"):
            return unescaped(row.name(column)) if escaped else row.name(column)
        return row.any_number(column, whole=column in ("lot", "step", "quantity"))

    return Schedule(Task._make(cell(row, column) for column in Task._fields) for row in table.rows)


def write_schedule(schedule: Schedule, path: str | PathLike[str], instance: Instance | None = None) -> None:
    """As CSV, or as an .xlsx workbook that adds a summary and a work list for each machine.

    With the instance, the summary counts working time only.
    """
    path, lists = Path(path), dict(sorted(schedule.by_machine().items(), key=lambda item: natural(item[0])))
    tasks = [task for tasks in lists.values() for task in tasks]
    if path.suffix.lower() != ".xlsx":
        content = to_csv(Task._fields, tasks)
        write_atomically(path, content if content.isascii() else "\ufeff" + content)  # or Excel garbles accents
        return
    loads, percent = schedule.loads(instance), schedule.utilisation(instance)
    summary = [(m, *loads[m], percent[m], schedule.makespan) for m in lists]
    lots = [(job, i, size) for job, sizes in schedule.lot_sizes().items() for i, size in enumerate(sizes, 1)]
    write_workbook(
        path,
        [
            ("schedule", Task._fields, tasks),
            ("machines", ("machine", "operations", "setup", "processing", "load_percent", "makespan"), summary),
            ("lots", ("job", "lot", "quantity"), sorted(lots, key=lambda row: natural(row[0]))),
            *((m, _WORK_LIST, [[getattr(t, key) for key in _WORK_LIST] for t in lists[m]]) for m in lists),
        ],
    )

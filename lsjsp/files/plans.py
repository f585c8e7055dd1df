"""Reading an earlier plan from its run's folder or from a file, with what people have ticked off or edited in it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import NamedTuple

from lsjsp.files.account import Account
from lsjsp.files.instances import read_instance
from lsjsp.files.numbers import is_number
from lsjsp.files.options import Options
from lsjsp.files.plan_workbook import ORDERS_SHEET, STATE
from lsjsp.files.planner import states
from lsjsp.files.results import INSTANCE, PAGES, RESULT, SCHEDULE, read_kept, read_result
from lsjsp.files.schedules import CLOCK_COLUMNS, TaskFile, read_tasks
from lsjsp.files.sheets.cells import Cell, Sheet, cell_at
from lsjsp.files.tables import Row
from lsjsp.files.vocabulary import flag_of
from lsjsp.files.work_lists import DONE, SCRAP
from lsjsp.model.errors import InputError, show
from lsjsp.model.explaining.review import FINISHED
from lsjsp.model.replanning.earlier import Earlier, Tick
from lsjsp.model.schedules.schedule import Schedule, Task
from lsjsp.model.shop.dates import SECONDS_PER_UNIT
from lsjsp.model.values import Time, text

_TOLERANCE = 60  # seconds; a spreadsheet drops the seconds of a cell that is entered again
_SHIPPED = "shipped"  # an order that is shipped is done, but beside a task the word says that its lot has been sent


def read_task_file(path: Path, encoding: str | None, decimal: str | None, account: Account) -> TaskFile:
    """Return the tasks of a file, or of the schedule in a run's folder."""
    file = path / SCHEDULE if path.is_dir() else path
    try:
        return read_tasks(file, Options(encoding), account)
    except InputError:  # only now, since a shop with decimal commas still gets our schedules with points
        return read_tasks(file, Options(encoding, decimal), account)


def read_earlier(path: Path, decimal: str | None, account: Account) -> Earlier:
    """Return an earlier plan with its ticks and scrap, which for a run's folder are those in its workbook.

    A file in a run's folder brings that run's shop and kept tasks.
    """
    plan = read_task_file(path, None, decimal, account)
    marked = plan
    workbook = path / PAGES[1]
    if path.is_dir() and workbook.exists():
        marked = read_task_file(workbook, None, None, account)
        if set(marked.schedule) != set(plan.schedule):
            account.note(
                f"{marked.place} has been edited, and only its ticks are read; for all of it, give it as initial"
            )
    for edit in edited_clocks(marked):
        account.note("the plan's numbers count, and not these clock times: ", edit)
    folder = run_folder_of(path)
    earlier = _earlier_of_run(folder, plan.schedule) if folder else _earlier_of_file(plan)
    pending = set(earlier.pending)
    return replace(earlier, ticks=_ticks(marked, pending, account), scrap=_scrap(marked, pending))


def run_folder_of(plan: Path) -> Path | None:
    """Return the folder of the run that made a plan, if the plan is that folder or one of its schedules."""
    candidates = [plan]
    if plan.stem == Path(SCHEDULE).stem:
        candidates.append(plan.parent)
    elif plan.stem.startswith("point_"):
        candidates.append(plan.parent.parent)
    return next(
        (folder for folder in candidates if (folder / RESULT).is_file() and (folder / INSTANCE).is_file()), None
    )


def _earlier_of_run(folder: Path, schedule: Schedule) -> Earlier:
    stored = read_result(folder)
    shop = read_instance(folder / INSTANCE)
    demands = {job.name: job.demand for job in shop.jobs} | stored.get("ordered", {})
    return Earlier(schedule, read_kept(folder), now=stored.get("now") or 0, shop=shop, demands=demands)


def _earlier_of_file(plan: TaskFile) -> Earlier:
    """Return the plan of a workbook that has left its folder. It was made no sooner than its last done task ended."""
    now = max((task.end for row, task in plan.kept if row.cells.get(STATE) == FINISHED), default=0)
    kept = Schedule(task for _, task in plan.kept)
    return Earlier(plan.schedule, kept, now=now, demands=_demands(plan.sheets))


def _demands(sheets: list[Sheet]) -> dict[str, int]:
    """Return the quantity of each order, as a plan's own workbook lists it."""
    for sheet in sheets:
        if sheet.title != ORDERS_SHEET or not sheet.lines:
            continue
        header, *lines = sheet.lines
        if "order" in header and "quantity" in header:
            name_at = header.index("order")
            units_at = header.index("quantity")
            quantities = {str(cell_at(line, name_at)): cell_at(line, units_at) for line in lines}
            return {name: units for name, units in quantities.items() if isinstance(units, int)}
    return {}


def _filled_rows(book: TaskFile, column: str, pending: set[Task]) -> list[tuple[Row, Task]]:
    """Return the rows that have something in a column. Each must be a task that the plan had yet to finish."""
    filled = [(row, task) for row, task in book.rows if column in row.cells]
    for row, task in filled:
        if task not in pending:
            raise row.error(column, "this row is no task of the plan; undo the changes to it, or clear this cell")
    return filled


def _ticks(book: TaskFile, pending: set[Task], account: Account) -> dict[Task, Tick]:
    """Return what the column `done` says of each task. If its only numbers are 0 and 1, they are ticks."""
    filled = _filled_rows(book, DONE, pending)
    numbers = {str(row.cells[DONE]) for row, _ in filled if is_number(row.cells[DONE])}
    ones_are_ticks = numbers <= {"0", "1"}
    if ones_are_ticks and any(task.quantity > 1 and str(row.cells[DONE]) == "1" for row, task in filled):
        account.note(f"a 1 under {DONE} is read as a tick for the whole task")
    ticks: dict[Task, Tick] = {}
    for row, task in filled:
        tick = row.read(DONE, partial(_tick, row, task, ones_are_ticks))
        first = ticks.setdefault(task, tick)
        if (first.units, first.running) != (tick.units, tick.running):
            raise row.error(DONE, f"{first.cell} says otherwise of this task; keep one")
    return ticks


def _tick(row: Row, task: Task, ones_are_ticks: bool, cell: Cell) -> Tick:
    place = row.place(DONE)
    if is_number(cell) and not ones_are_ticks:
        return Tick(_units(row, task, "done", cell), running=False, cell=place)
    state = _state_of(cell)
    if state not in (states.DONE, states.OPEN, states.STARTED):
        raise InputError(f"{show(cell)} is no tick; write x, running, sent, or the number of units that are done")
    units = task.quantity if state == states.DONE else 0
    return Tick(units, running=state == states.STARTED, cell=place)


def _state_of(cell: Cell) -> str | None:
    """Return the state of a task that a word, a tick or a date stands for."""
    flag = True if isinstance(cell, date) else flag_of(cell)
    if flag is not None:
        return states.DONE if flag else states.OPEN
    return states.STARTED if str(cell).strip().casefold() == _SHIPPED else states.state_of(cell)


def _scrap(book: TaskFile, pending: set[Task]) -> dict[Task, int]:
    """Return the units that the column `scrap` reports lost, for each task that has lost any."""
    reports: dict[Task, tuple[int, Row]] = {}
    for row, task in _filled_rows(book, SCRAP, pending):
        units = row.read(SCRAP, partial(_units, row, task, "scrap"))
        first_units, first_row = reports.setdefault(task, (units, row))
        if first_units != units:
            raise row.error(SCRAP, f"{first_row.place(SCRAP)} says otherwise of this task; keep one")
    return {task: units for task, (units, _) in reports.items() if units}


def _units(row: Row, task: Task, what: str, cell: Cell) -> int:
    """Return a cell as a number of a task's units, which are said to be `what`."""
    if not is_number(cell):
        raise InputError(f"{show(cell)} is no number; write how many units are {what}")
    units = row.parse(cell, True)
    if units not in range(task.quantity + 1):
        raise InputError(f"the task has {task.quantity} units, so {show(cell)} cannot be {what}; correct it")
    return int(units)


class _ClockCell(NamedTuple):
    """A row's `column` should show the same moment on the wall clock as one of its times."""

    row: Row
    column: str
    time: Time

    @property
    def cell(self) -> Cell:
        """Return what the cell holds."""
        return self.row.cells[self.column]


def edited_clocks(book: TaskFile) -> Iterator[str]:
    """Yield words on each cell whose clock time is not that of its number.

    Time 0 and the unit of time are those that most cells agree on.
    """
    clocks = [
        _ClockCell(row, column, getattr(task, field))
        for row, task in book.rows
        for column, field in CLOCK_COLUMNS.items()
        if column in row.cells
    ]
    votes = Counter(
        (round(_in_seconds(clock.cell) - float(clock.time) * unit), unit)
        for clock in clocks
        if isinstance(clock.cell, datetime)
        for unit in SECONDS_PER_UNIT.values()
    )
    if not votes:
        return
    (zero, unit), _ = votes.most_common(1)[0]
    for clock in clocks:
        meant = zero + float(clock.time) * unit
        if not isinstance(clock.cell, datetime) or abs(_in_seconds(clock.cell) - meant) >= _TOLERANCE:
            yield _edit_in_words(clock, meant)


def _in_seconds(moment: datetime) -> float:
    return (moment - datetime.min).total_seconds()


def _edit_in_words(clock: _ClockCell, meant_seconds: float) -> str:
    written = f"{clock.cell:%Y-%m-%d %H:%M}" if isinstance(clock.cell, datetime) else show(clock.cell)
    words = f"{clock.row.place(clock.column)} has {written}, but {CLOCK_COLUMNS[clock.column]} is {text(clock.time)}"
    if 0 <= meant_seconds < _in_seconds(datetime.max):
        words += f", which is {datetime.min + timedelta(seconds=meant_seconds):%Y-%m-%d %H:%M}"
    return words

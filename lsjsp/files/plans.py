"""An earlier plan, from its run's folder or from a file, with what people have ticked off or edited in it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, timedelta
from pathlib import Path

from lsjsp.files.account import Account
from lsjsp.files.instances import read_instance
from lsjsp.files.numbers import is_number
from lsjsp.files.planner.states import DONE as IS_DONE
from lsjsp.files.planner.states import OPEN, STARTED, state_of
from lsjsp.files.results import INSTANCE, PAGES, RESULT, SCHEDULE, read_kept, read_result
from lsjsp.files.schedules import TaskFile, read_tasks
from lsjsp.files.sheets.cells import Cell, Sheet, cell_at
from lsjsp.files.tables import Options, Row
from lsjsp.files.vocabulary import flag_of
from lsjsp.files.work_lists import DATES, DONE, FINISHED, ORDERS_SHEET, STATE
from lsjsp.model.errors import InputError, show
from lsjsp.model.replanning.earlier import Earlier, Tick
from lsjsp.model.schedules.schedule import Schedule, Task
from lsjsp.model.shop.dates import SECONDS_PER_UNIT
from lsjsp.model.values import text

_CLOCKS = dict(zip((own.replace(" ", "_") for own in DATES), ("setup_start", "start", "end"), strict=True))
_TOLERANCE = 60  # seconds; a spreadsheet drops the seconds of a cell that is entered again


def read_task_file(path: Path, encoding: str | None, decimal: str | None, account: Account) -> TaskFile:
    """Of a folder, its schedule."""
    file = path / SCHEDULE if path.is_dir() else path
    try:
        return read_tasks(file, Options(encoding), account)
    except InputError:  # only now, since a shop with decimal commas still gets our schedules with points
        return read_tasks(file, Options(encoding, decimal), account)


def read_earlier(path: Path, decimal: str | None, account: Account) -> Earlier:
    """A file in a run's folder has that run's shop and kept tasks. A folder has the ticks in its workbook."""
    found = book = read_task_file(path, None, decimal, account)
    folder = run_folder_of(path)
    if path.is_dir() and (path / PAGES[1]).exists():
        book = read_task_file(path / PAGES[1], None, None, account)
        if set(book.schedule) != set(found.schedule):
            account.note(
                f"{book.place} has been edited, and only its ticks are read; for all of it, give it as initial"
            )
    for edit in edited_clocks(book):
        account.note("the plan's numbers count, and not these clock times: ", edit)
    if folder:
        stored, shop = read_result(folder), read_instance(folder / INSTANCE)
        demands = {job.name: job.demand for job in shop.jobs} | stored.get("ordered", {})
        earlier = Earlier(found.schedule, read_kept(folder), stored.get("now") or 0, shop, demands)
    else:
        now = max((task.end for row, task in found.kept if row.cells.get(STATE) == FINISHED), default=0)
        earlier = Earlier(found.schedule, Schedule(task for _, task in found.kept), now, None, _demands(found.sheets))
    return replace(earlier, ticks=_ticks(book, earlier, account))


def run_folder_of(plan: Path) -> Path | None:
    """Return the folder of the run that made a plan, if the plan is that folder or one of its schedules."""
    return next((folder for folder in (plan, plan.parent, plan.parent.parent) if _is_run_of(folder, plan)), None)


def _is_run_of(folder: Path, path: Path) -> bool:
    own = path == folder or (
        path.stem == Path(SCHEDULE).stem if path.parent == folder else path.stem.startswith("point_")
    )
    return own and (folder / RESULT).is_file() and (folder / INSTANCE).is_file()


def _demands(sheets: list[Sheet]) -> dict[str, int]:
    """As a plan's own workbook lists them."""
    for header, *lines in (sheet.lines for sheet in sheets if sheet.title == ORDERS_SHEET and sheet.lines):
        if "order" in header and "quantity" in header:
            cells = ((cell_at(own, header.index("order")), cell_at(own, header.index("quantity"))) for own in lines)
            return {str(name): units for name, units in cells if isinstance(units, int)}
    return {}


def _ticks(book: TaskFile, earlier: Earlier, account: Account) -> dict[Task, Tick]:
    marked, pending = [own for own in book.rows if DONE in own[0].cells], set(earlier.pending)
    numbers = {str(row.cells[DONE]) for row, _ in marked if is_number(row.cells[DONE])}
    ones_are_ticks, ticks = numbers <= {"0", "1"}, dict[Task, Tick]()
    if ones_are_ticks and any(task.quantity > 1 and str(row.cells[DONE]) == "1" for row, task in marked):
        account.note(f"a 1 under {DONE} is read as a tick for the whole task")
    for row, task in marked:
        if task not in pending:
            raise row.error(DONE, "this row is no task of the plan; undo the changes to it, or clear this cell")
        tick = row.read(DONE, lambda cell: _tick(row, task, cell, ones_are_ticks))  # noqa: B023
        if (other := ticks.setdefault(task, tick))[:2] != tick[:2]:
            raise row.error(DONE, f"{other.cell} says otherwise of this task; keep one")
    return ticks


def _tick(row: Row, task: Task, cell: Cell, ones_are_ticks: bool) -> Tick:
    place = row.place(DONE)
    if is_number(cell) and not ones_are_ticks:
        if (units := row.parse(cell, True)) not in range(task.quantity + 1):
            raise InputError(f"the task has {task.quantity} units, so {show(cell)} cannot be done; correct it")
        return Tick(int(units), False, place)
    flag = True if isinstance(cell, date) else flag_of(cell)
    state = {True: IS_DONE, False: OPEN, None: state_of(cell)}[flag]
    if state not in (IS_DONE, OPEN, STARTED):
        raise InputError(f"{show(cell)} is no tick; write x, running, or the number of units that are done")
    return Tick(task.quantity * (state == IS_DONE), state == STARTED, place)


def edited_clocks(book: TaskFile) -> Iterator[str]:
    """The cells whose clock time is not that of their number, by the time 0 and the unit that most cells agree on."""
    cells = [
        (row, name, getattr(task, own)) for row, task in book.rows for name, own in _CLOCKS.items() if name in row.cells
    ]
    dated = [(cell, number) for row, name, number in cells if isinstance(cell := row.cells[name], datetime)]
    votes = Counter(
        (round((cell - datetime.min).total_seconds() - float(number) * unit), unit)
        for cell, number in dated
        for unit in SECONDS_PER_UNIT.values()
    )
    for (zero, unit), _ in votes.most_common(1):
        for row, name, number in cells:
            cell, seconds = row.cells[name], zero + float(number) * unit
            if not isinstance(cell, datetime) or abs((cell - datetime.min).total_seconds() - seconds) >= _TOLERANCE:
                in_range = 0 <= seconds < (datetime.max - datetime.min).total_seconds()
                meant = f", which is {datetime.min + timedelta(seconds=seconds):%Y-%m-%d %H:%M}" if in_range else ""
                written = f"{cell:%Y-%m-%d %H:%M}" if isinstance(cell, datetime) else show(cell)
                yield f"{row.place(name)} has {written}, but {_CLOCKS[name]} is {text(number)}{meant}"

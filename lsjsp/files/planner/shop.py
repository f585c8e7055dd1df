"""From a planner's tables to an instance, with an account of how they were read."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime, time
from functools import partial
from pathlib import Path
from unicodedata import normalize

from lsjsp.files.account import Account
from lsjsp.files.headers import unit_alone
from lsjsp.files.planner.calendars import read_calendars
from lsjsp.files.planner.changeovers import read_changeovers
from lsjsp.files.planner.dates import weekdays
from lsjsp.files.planner.jobs import Draft, draft_jobs, factor, make_job, orders_apply
from lsjsp.files.planner.layouts import (
    CALENDARS,
    CHANGEOVERS,
    MACHINES,
    ORDERS,
    PARTS,
    ROUTINGS,
    SETTINGS,
    is_version_1,
)
from lsjsp.files.planner.machines import read_machines
from lsjsp.files.planner.routes import MachineLists, agreed, listed_in
from lsjsp.files.planner.table_finder import TableFinder
from lsjsp.files.planner.timescale import ANY_MONDAY, Timescale, Wishes
from lsjsp.files.tables import Layout, Options, Row, Table
from lsjsp.model.dates import SECONDS
from lsjsp.model.errors import InputError, at, show
from lsjsp.model.instance import Instance, Job, Operation
from lsjsp.model.values import Time

_SPARE_LOTS = 2  # where max_lots is not given: so many more than a job needs
_MOST_NEEDED = 200


@dataclass(frozen=True)
class Request:
    """`files` has the tables that come apart from the shop's own file. The last three stand in for what it lacks."""

    files: Mapping[Layout, Path]
    options: Options
    wishes: Wishes
    separator: str | None = None
    demand: int | None = None
    max_lots: int | None = None
    shift_length: Time | None = None


def read_shop(path: Path, name: str, request: Request, account: Account) -> Instance:
    finder = _find_tables(path, request, account)
    routings, orders = finder.one(ROUTINGS), finder.one(ORDERS)
    assert routings
    if not routings.rows:
        raise InputError(f"{routings.place}: there are no jobs under the header; add at least one")
    if orders and ORDERS not in request.files and not orders_apply(routings, orders, account):
        finder.tables.remove(orders)
        orders = None
    settings = [table.rows[0] for table in finder.of(SETTINGS)]
    scale = Timescale(finder.tables, request.wishes, agreed(settings, "time_unit", _time_unit), account)
    drafts = draft_jobs(routings, orders, finder.of(PARTS), account)
    if is_version_1(routings) and not (request.wishes.start or settings):
        _drop_unreadable(routings, drafts, scale, account)
    _find_start(finder, settings, scale, account)
    listed, power = read_machines(finder.of(MACHINES))
    lists = MachineLists(routings, listed, request.separator, account)
    made = [(draft, job) for draft in drafts if (job := make_job(draft, request.demand, lists, scale, account))]
    jobs = [job for _, job in made]
    machines = _machines(routings, jobs, listed)
    _note_twins("job", (job.name for job in jobs), account)
    _note_twins("machine", machines, account)
    shift_length = request.shift_length or agreed([*settings, *routings.rows], "shift_length", scale.time)
    with at(routings.place):
        name = agreed(settings, "name", Row.name) or name
        instance = Instance(name, machines, jobs, shift_length, power=power)
    families = {job.name: family for draft, job in made if (family := draft.value("family", Row.name))}
    known = {*machines, *(part for cell in routings.cells("machine") for part in listed_in(str(cell)))}
    instance = _completed(instance, finder, families, known, scale)
    free = {job.name for draft, job in made if draft.value("max_lots", Row.count) is None}
    with at(routings.place):
        return _with_lots(instance, free, request.max_lots, account)


def add_tables(instance: Instance, request: Request, account: Account) -> Instance:
    """Changeovers and calendars, for an instance that comes from no table."""
    if ORDERS in request.files:
        raise InputError("instance.orders goes with routings in a workbook or a CSV file; leave it out")
    finder = _find_tables(None, request, account)
    unit = request.wishes.time_unit or instance.time_unit
    wishes = replace(request.wishes, time_unit=unit, start=request.wishes.start or instance.start)
    scale = Timescale(finder.tables, wishes, None, account)
    _find_start(finder, [], scale, account)
    return _completed(instance, finder, {}, instance.machines, scale)


def _find_tables(path: Path | None, request: Request, account: Account) -> TableFinder:
    finder = TableFinder(request.options, account)
    if path:
        finder.add_workbook(path, list(request.files))
    for layout, file in request.files.items():
        finder.add_file(file, layout)
    finder.confirm_options()
    return finder


def _completed(
    instance: Instance, finder: TableFinder, families: Mapping[str, str], known: Collection[str], scale: Timescale
) -> Instance:
    account = finder.account
    if tables := finder.of(CALENDARS):
        instance = replace(instance, calendars=read_calendars(tables, instance, known, scale, account))
    if tables := finder.of(CHANGEOVERS):
        instance = replace(instance, changeovers=read_changeovers(tables, instance, families, known, scale, account))
    finder.describe()
    scale.describe()
    return replace(instance, start=scale.dated_start, time_unit=scale.time_unit)


def _time_unit(row: Row, column: str) -> str:
    unit = unit_alone(row.cells[column])
    for name in (name for name, seconds in SECONDS.items() if unit and unit.seconds == seconds):
        return name
    raise row.error(column, f"{show(row.cells[column])} is no unit for a plan; write seconds, minutes or hours")


def _drop_unreadable(routings: Table, drafts: list[Draft], scale: Timescale, account: Account) -> None:
    """In the first format these columns were free, and the makespan does not depend on them."""
    readers: dict[str, Callable[[Row, str], object]] = {"due": partial(scale.moment, ending=True), "weight": factor}
    readers["family"] = Row.name
    for column in readers.keys() & routings.columns.keys() if "release" not in routings.columns else ():
        try:
            for draft in drafts:
                agreed(
                    [row for rows in draft.sources for row in rows if row.table is routings], column, readers[column]
                )
        except InputError as error:
            routings.drop(column)
            account.note(f"left out {column}, because of {error}")


def _find_start(finder: TableFinder, settings: list[Row], scale: Timescale, account: Account) -> None:
    """The settings' own, else the day of the first release, else any Monday for a week without dates."""

    def dated(row: Row, column: str) -> datetime:
        if (day := scale.day(row, column)) is None:
            raise row.error(column, f"{show(row.cells[column])} is no date; write it as 2027-01-04 06:00")
        return day if isinstance(day, datetime) else datetime.combine(day, time())

    def days(*columns: str) -> list[datetime]:
        cells = ((row, name) for table in finder.tables for row in table.rows for name in columns if name in row.cells)
        return [dated(row, name) for row, name in cells if row.table.layout is not CHANGEOVERS and scale.day(row, name)]

    scale.start = scale.start or agreed(settings, "start", dated)
    if not scale.start and (releases := days("release")):
        scale.start = datetime.combine(min(releases), time())
        account.note("no start is given, so the plan begins on the day of the first release; instance.start sets it")
    weekly = any(weekdays(cell) for table in finder.of(CALENDARS) for cell in table.cells("days"))
    if weekly and not scale.start and not days("due", "date", "days", "from"):
        scale.start = ANY_MONDAY
        account.note("no start is given, so time 0 is a Monday at 00:00; instance.start sets it")


def _machines(routings: Table, jobs: list[Job], listed: list[str]) -> list[str]:
    """In the order of their own table, or else of the rows that first name them."""
    used = {option.machine: None for job in jobs for step in job.operations for option in step.options}
    cells = dict.fromkeys(str(cell) for cell in routings.cells("machine"))
    named = [name for cell in cells for name in ([cell] if cell in used else listed_in(cell)) if name in used]
    return list(dict.fromkeys([*listed, *named, *used]))


def _note_twins(what: str, names: Iterable[str], account: Account) -> None:
    seen: dict[str, str] = {}
    for name in names:
        if (twin := seen.setdefault("".join(normalize("NFKC", name).casefold().split()).rstrip("."), name)) != name:
            account.note(f"{show(twin)} and {show(name)} count as two {what}s. If they are one, spell them alike")


def _with_lots(instance: Instance, free: set[str], given: int | None, account: Account) -> Instance:
    """A job without `max_lots` may have a few more than its largest lot size and the windows make it need."""
    longest = {
        machine: max(((end or 10**15) - begin for begin, end in calendar.windows))
        for machine, calendar in instance.calendars.items()
    }

    def holds(option: Operation) -> int:
        window = longest.get(option.machine) or instance.shift_length
        return int((window - option.setup) // option.unit_time) if window and option.unit_time else 10**15

    def lots(job: Job) -> int:
        fits = min(max(map(holds, step.options)) for step in job.operations)
        sizes = [size // job.lot_multiple * job.lot_multiple for size in (job.max_lot_size or 10**15, fits)]
        by_rule, by_window = (-(-job.demand // size) if size > 0 else 1 for size in sizes)
        return max(by_rule, min(by_window, _MOST_NEEDED)) + _SPARE_LOTS

    if not free or given:
        return instance
    jobs = [replace(job, max_lots=lots(job)) if job.name in free else job for job in instance.jobs]
    counts = sorted({job.max_lots for job in jobs if job.name in free})
    most = f"{counts[0]}" + f" to {counts[-1]}" * (len(counts) > 1)
    account.note(f"where max_lots is not given, a job may have up to {most} lots; instance.max_lots sets it")
    return replace(instance, jobs=jobs)

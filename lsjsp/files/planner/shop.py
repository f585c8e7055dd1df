"""From a planner's tables to an instance, with an account of how they were read."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from datetime import datetime, time
from functools import partial
from pathlib import Path
from statistics import median
from unicodedata import normalize

from lsjsp.files.account import Account
from lsjsp.files.headers import unit_alone
from lsjsp.files.planner.assemblies import Explosion, Made
from lsjsp.files.planner.calendars import machine_calendars, read_hours
from lsjsp.files.planner.changeovers import read_changeovers
from lsjsp.files.planner.configurations import read_reconfigurations, split_off
from lsjsp.files.planner.cycles import settle_cycles
from lsjsp.files.planner.dates import weekdays
from lsjsp.files.planner.description import describe
from lsjsp.files.planner.drafts import Draft, Drafter
from lsjsp.files.planner.jobs import JobMaker
from lsjsp.files.planner.layouts import (
    CALENDARS,
    CHANGEOVERS,
    MACHINES,
    MATERIALS,
    NAMING,
    ORDERS,
    PARTS,
    REPORTS,
    RESOURCES,
    SETTINGS,
    is_version_1,
)
from lsjsp.files.planner.machines import Machines, Names
from lsjsp.files.planner.materials import Bill, read_bill, speller
from lsjsp.files.planner.outside import Suppliers
from lsjsp.files.planner.people import with_hours, with_people
from lsjsp.files.planner.predecessors import Predecessors
from lsjsp.files.planner.progress import Progress
from lsjsp.files.planner.quantities import ordered_quantities
from lsjsp.files.planner.resources import Resources
from lsjsp.files.planner.routes import RouteReader
from lsjsp.files.planner.row_values import agreed, factor
from lsjsp.files.planner.table_finder import TableFinder
from lsjsp.files.planner.timescale import ANY_MONDAY, Timescale, Wishes
from lsjsp.files.readback import worked
from lsjsp.files.sheets.cells import Cell
from lsjsp.files.tables import Layout, Options, Row, Table
from lsjsp.model.errors import InputError, at, show
from lsjsp.model.shop.assemblies import check_links
from lsjsp.model.shop.dates import SECONDS_PER_UNIT
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import Job
from lsjsp.model.shop.steps import Operation
from lsjsp.model.values import Time, text

_SPARE_LOTS = 2  # where max_lots is not given: so many more than a job needs
_MOST_NEEDED = 200
_SUSPICIOUSLY_LONG = 1000  # times the median of the other steps


@dataclass(frozen=True)
class Request:
    """`files` has the tables that come apart from the shop's own file. The next three stand in for what it lacks.

    For `replanning`, orders stay whole, however far they have come.
    """

    files: Mapping[Layout, Path]
    options: Options
    wishes: Wishes
    demand: int | None = None
    max_lots: int | None = None
    shift_length: Time | None = None
    replanning: bool = False


def read_shop(path: Path, name: str, request: Request, account: Account) -> Instance:
    finder = _find_tables(path, request, account)
    routings, options, drafter = finder.routings(), request.options, Drafter(request.options, account)
    if not routings.rows:
        raise InputError(f"{routings.place}: there are no jobs under the header; add at least one")
    others = [
        own for own in finder.of(ORDERS) if ORDERS not in request.files and not drafter.orders_apply(routings, own)
    ]
    finder.tables = [table for table in finder.tables if table not in others]
    settings = [table.rows[0] for table in finder.of(SETTINGS)]
    scale = Timescale(finder.tables, request.wishes, agreed(settings, "time_unit", _time_unit), account)
    named = (table for table in finder.tables if table.layout is not MATERIALS and table.layout is not CALENDARS)
    known = {_name(cell) for table in named for column in (*NAMING, "family") for cell in table.cells(column)}
    spelled, bill = speller(known, options, account), Bill()
    with _free_in_version_1(routings, finder, MATERIALS):
        bill = read_bill(finder.of(MATERIALS), spelled, account)
    drafter.components = {name for own in bill.values() for name in own}
    drafts = drafter.jobs(routings, finder.of(ORDERS), finder.of(PARTS))
    if is_version_1(routings) and not (request.wishes.start or settings):
        _drop_unreadable(routings, drafts, scale, account)
    _find_start(finder, settings, scale, account)
    machines = Machines(finder.of(MACHINES), routings, options, account)
    resources = Resources(finder.of(RESOURCES), routings, machines, account)
    kinds = set(map(_name, routings.cells("configuration")))
    changes, changeovers = split_off(finder.of(CHANGEOVERS), kinds, known)
    if kinds and is_version_1(routings) and not (changes or routings.columns["configuration"].given):
        routings.drop("configuration")
    settle_cycles(routings)
    suppliers = Suppliers(routings, machines, scale, account)
    routes = RouteReader(routings, machines, resources, options, scale, account, suppliers)
    progress = Progress(options, scale, account)
    make = JobMaker(routes, scale, progress, account, request.replanning or bool(finder.of(REPORTS)))
    ordered = zip(drafts, ordered_quantities(drafts, request.demand, options, account), strict=True)
    made = [(draft, job) for draft, units in ordered if (job := make(draft, units))]
    with _free_in_version_1(routings, finder, MATERIALS):
        made = Explosion(bill, drafter, make, account).of(made) if any(bill.values()) else made
    with _free_in_version_1(routings, finder, None):
        made = _checked(Predecessors(made, known, spelled, account).added(), routings)
    if not (jobs := [resources.complete(job) for _, job in made]):
        raise InputError(f"{routings.place}: no job is left to make; all are done, cancelled, held or of quantity 0")
    used = [option.machine for job in jobs for step in job.operations for option in step.options]
    names = machines.order(routings, used, resources.counts)
    finder.tables = [table for table in finder.tables if resources.counts or table.layout is not RESOURCES]
    _warn_of_twins("job", (job.name for job in jobs), account)
    _warn_of_twins("machine", (own for own in names if options.case != "exact"), account)
    shift_length = request.shift_length or agreed([*settings, *routings.rows], "shift_length", scale.time)
    with at(routings.place):
        name = agreed(settings, "name", Row.name) or name
        tables = read_reconfigurations(changes, jobs, machines, scale, options, account)
        instance = Instance(
            name, names, jobs, shift_length, power=machines.power, resources=resources.counts, reconfigurations=tables
        )
        instance = replace(instance, outside=[name for name in names if name in suppliers.names])
    families = {job.name: family for draft, job in made if (family := draft.value("family", Row.name))}
    instance = _completed(
        instance, finder, changeovers, families, machines.names, scale, suppliers.in_days, resources.roles
    )
    with _free_in_version_1(routings, finder, REPORTS) if REPORTS not in request.files else nullcontext():
        for table in finder.of(REPORTS):
            progress.add_table(table, instance, {job.name: draft.names for draft, job in made}, machines.names)
    instance = progress.applied(instance)
    describe(finder, others)
    scale.describe()
    _warn_of_long_steps(instance, account)
    free = {job.name for draft, job in made if draft.value("max_lots", Row.count) is None}
    with at(routings.place):
        return _with_lots(instance, free, request.max_lots, account)


def _name(cell: Cell) -> str:
    return text(cell) if isinstance(cell, Time) else str(cell).strip()


def _checked(made: list[Made], routings: Table) -> list[Made]:
    with at(routings.place):
        check_links([job for _, job in made])
    return made


@contextmanager
def _free_in_version_1(routings: Table, finder: TableFinder, layout: Layout | None) -> Iterator[None]:
    """There, a sheet of that layout, or else a column of predecessors, is left unused if it cannot be read."""
    try:
        yield
    except InputError as error:
        if not is_version_1(routings):
            raise
        finder.account.note(f"left out {layout.name if layout else 'after'}, because of {error}")
        finder.tables = [table for table in finder.tables if table.layout is not layout]
        for table in (table for table in finder.tables if not layout and "after" in table.columns):
            table.drop("after")


def add_tables(instance: Instance, request: Request, account: Account) -> Instance:
    """Changeovers, calendars and progress, for an instance that comes from no table."""
    for layout in (own for own in (ORDERS, MATERIALS, RESOURCES) if own in request.files):
        raise InputError(f"instance.{layout.name} goes with routings in a workbook or a CSV file; leave it out")
    finder = _find_tables(None, request, account)
    unit = request.wishes.time_unit or instance.time_unit
    wishes = replace(request.wishes, time_unit=unit, start=request.wishes.start or instance.start)
    scale = Timescale(finder.tables, wishes, None, account)
    _find_start(finder, [], scale, account)
    instance = _completed(
        instance,
        finder,
        finder.of(CHANGEOVERS),
        {},
        {machine: [machine] for machine in instance.machines},
        scale,
        {},
        {},
    )
    for table in finder.of(REPORTS):
        (progress := Progress(request.options, scale, account)).add_table(table, instance, {}, {})
        instance = progress.applied(instance)
    describe(finder, [])
    scale.describe()
    return instance


def _find_tables(path: Path | None, request: Request, account: Account) -> TableFinder:
    finder = TableFinder(request.options, account)
    if path:
        finder.add_workbook(path, list(request.files))
    for layout, file in request.files.items():
        finder.add_file(file, layout)
    finder.confirm_options()
    return finder


def _completed(
    instance: Instance,
    finder: TableFinder,
    changeovers: list[Table],
    families: Mapping[str, str],
    known: Names,
    scale: Timescale,
    in_days: dict[str, bool],
    roles: Mapping[str, str],
) -> Instance:
    account = finder.account
    if (tables := finder.of(CALENDARS)) or in_days:
        hours = read_hours(tables, with_people(known, tables, instance, roles), scale, account)
        instance = replace(instance, calendars=machine_calendars(hours, instance, in_days, scale, account))
        instance = with_hours(instance, hours, roles, scale, account)
    if changeovers:
        instance = replace(
            instance, changeovers=read_changeovers(changeovers, instance, families, known, scale, account)
        )
    return replace(instance, start=scale.dated_start, time_unit=scale.time_unit)


def _time_unit(row: Row, column: str) -> str:
    unit = unit_alone(row.cells[column])
    for name in (name for name, seconds in SECONDS_PER_UNIT.items() if unit and unit.seconds == seconds):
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
        what = "no start is given, so the plan begins on the day of the first release"
        account.guess("start", what, otherwise="set instance.start")
    weekly = any(weekdays(cell) for table in finder.of(CALENDARS) for cell in table.cells("days"))
    weekly = weekly or any(own.header.unit.working_days for table in finder.tables for own in table.columns.values())
    if weekly and not scale.start and not days("due", "firm_date", "sent", "date", "days", "from"):
        scale.start = ANY_MONDAY
        account.guess("start", "no start is given, so time 0 is a Monday at 00:00", otherwise="set instance.start")


def _warn_of_twins(what: str, names: Iterable[str], account: Account) -> None:
    seen: dict[str, str] = {}
    for name in names:
        if (twin := seen.setdefault("".join(normalize("NFKC", name).casefold().split()).rstrip("."), name)) != name:
            both = f"{show(twin)} and {show(name)} count as two {what}s"
            account.guess("letter_case", both, otherwise="spell them alike")


def _warn_of_long_steps(instance: Instance, account: Account) -> None:
    steps = [(job, o) for job in instance.jobs for step in job.operations for o in step.options if o.unit_time]
    steps = [(job, option) for job, option in steps if option.machine not in instance.outside]
    if len(steps) < 2:
        return
    steps.sort(key=lambda own: own[1].processing(own[0].demand), reverse=True)
    usual = median(float(option.processing(job.demand)) for job, option in steps[1:])
    for job, option in (own for own in steps if own[1].processing(own[0].demand) >= _SUSPICIOUSLY_LONG * usual):
        what = f"these steps are over {_SUSPICIOUSLY_LONG:,} times as long as the others: "
        account.guess("long_steps", what, worked(instance, job, option), otherwise="check their units and quantities")


def _with_lots(instance: Instance, free: set[str], given: int | None, account: Account) -> Instance:
    """A job without `max_lots` may have a few more than its largest lot size and the windows make it need."""
    longest = {
        machine: max(((end or 10**15) - begin for begin, end in calendar.windows))
        for machine, calendar in instance.calendars.items()
        if machine not in instance.outside
    }

    def holds(option: Operation) -> int:
        window = longest.get(option.machine) or (None if option.machine in instance.outside else instance.shift_length)
        cycles = int((window - option.setup) // option.unit_time) if window and option.unit_time else 10**15
        return cycles * option.units_per_cycle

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

"""`instance=planted_factory`: dated shops with work centres, in which no order need be late."""

from collections.abc import Sequence
from dataclasses import replace

from lsjsp.instances.dice import Dice
from lsjsp.instances.planted.filling import SPARE, Filled, Filling, Interval, Machine, Order, of_right_size
from lsjsp.instances.planted.shape import MOST_OPERATIONS, Shape
from lsjsp.instances.planted.shop import Planted, planted_from, setups_by_centre
from lsjsp.instances.ranges import Span
from lsjsp.instances.working_week import HOUR, MONDAY_MORNING, SHIFT, WEEK, morning, working_shifts
from lsjsp.model.errors import InputError
from lsjsp.model.problem import VARIANTS
from lsjsp.model.shop.calendar import Calendar
from lsjsp.model.shop.job import Job
from lsjsp.model.ticks.lots import ceil_div
from lsjsp.model.values import as_choice, as_count

_CENTRES = 6
_SHIFTS_A_DAY = (2, 2, 1)  # of the machines in each centre
_HOURS_A_DAY = max(_SHIFTS_A_DAY) * SHIFT // HOUR
_WEIGHTS = (1, 1, 1, 2, 4)
_OPERATIONS = 2_000
_LEAST_OPERATIONS = 1_000


def planted_factory(variant: str, setters: int | None = None, assemblies: int = 0, **settings: object) -> Planted:
    """Return a factory whose due dates are those of a schedule that keeps its machines, or else its setters, busy.

    `settings` are the seed, operations, lots and setup share of `Shape.of`. With a number of `setters`, every setup
    needs one. `assemblies` is the number of orders that need the units of another order.
    """
    seqdep = "seqdep" in as_choice(variant, "variant", VARIANTS)
    setters = None if setters is None else as_count(setters, "instance.setters")
    assemblies = as_count(assemblies, "instance.assemblies", least=0)
    given = {key: value for key, value in settings.items() if value is not None}
    machine_count = _CENTRES * len(_SHIFTS_A_DAY)
    shape = Shape.of(**{"operations": _OPERATIONS} | given, machines=machine_count, route_length=_CENTRES)
    as_count(shape.operations, "instance.operations", _LEAST_OPERATIONS, MOST_OPERATIONS)
    dice = Dice(f"planted factory {seqdep} {shape.seed}")

    setups = setups_by_centre(shape, _CENTRES, seqdep, dice)
    calendars = _calendars(dice)

    def fill_to(hours: int) -> Filled:
        machines = _machines(calendars, setups, hours)
        return Filling(shape, dice, every_lot=not seqdep, setters=setters).fill(machines)

    workdays = shape.shifts_of_work(setups) / (_CENTRES * sum(_SHIFTS_A_DAY))
    filled = of_right_size(shape.operations, workdays * _HOURS_A_DAY, fill_to)
    name = f"planted_factory{shape.suffix(given)}" + (f"_a{assemblies}" if assemblies else "")
    planted = planted_from(name, filled, seqdep, dice)
    jobs = [_dated(job, order, dice) for job, order in zip(planted.instance.jobs, filled.orders, strict=True)]
    jobs = _with_assemblies(jobs, filled.orders, assemblies)
    instance = replace(planted.instance, jobs=jobs, calendars=calendars, start=MONDAY_MORNING, time_unit="minutes")
    return replace(planted, instance=instance.override(setters=setters))


def _calendars(dice: Dice) -> dict[str, Calendar]:
    """Return each machine's working week, centre by centre. It is serviced during one shift of the first week."""
    calendars = {}
    for centre in range(1, _CENTRES + 1):
        for number, shifts_a_day in enumerate(_SHIFTS_A_DAY, 1):
            week = working_shifts(shifts_a_day)
            calendars[f"Centre {centre}.{number}"] = Calendar(week, WEEK, closed=[dice.choice(week)])
    return calendars


def _machines(calendars: dict[str, Calendar], setups: list[Span], hours: int) -> list[Machine]:
    """Return the machines with the windows that they have in the factory's first so many working hours."""
    days, last_hours = divmod(hours, _HOURS_A_DAY)
    horizon = morning(days) + HOUR * last_hours
    machines = []
    for number, (name, calendar) in enumerate(calendars.items()):
        centre, place = divmod(number, len(_SHIFTS_A_DAY))
        shifts = (shift for shift in working_shifts(_SHIFTS_A_DAY[place], days + 1) if shift not in calendar.closed)
        windows = [Interval(begin, min(end, horizon)) for begin, end in shifts if begin < horizon]
        machines.append(Machine(name, centre, setups[centre], windows, SPARE))
    return machines


def _dated(job: Job, order: Order, dice: Dice) -> Job:
    """Release the job on the Monday before its planted start, and make it due at the full hour after its end."""
    release = order.begin // WEEK * WEEK
    return replace(job, release=release, due=HOUR * ceil_div(order.end, HOUR), weight=dice.choice(_WEIGHTS))


def _with_assemblies(jobs: Sequence[Job], orders: Sequence[Order], count: int) -> list[Job]:
    """Let so many jobs need the units of another, taking the pairs that the planted schedule has closest together."""
    pairs = sorted(
        (orders[assembly].begin - orders[component].end, assembly, component)
        for assembly in range(len(jobs) if count else 0)
        for component in range(len(jobs))
        if orders[component].end <= orders[assembly].begin and jobs[component].demand >= jobs[assembly].demand
    )
    components: dict[int, int] = {}  # by assembly
    for _, assembly, component in pairs:
        if len(components) < count and assembly not in components and component not in components.values():
            components[assembly] = component
    if len(components) < count:
        raise InputError(
            f"this factory has room for {len(components)} assemblies; "
            "lower instance.assemblies, or raise instance.operations"
        )
    return [
        replace(job, needs={jobs[components[number]].name: 1}) if number in components else job
        for number, job in enumerate(jobs)
    ]

"""A shop in a planner's words, to hold against the file that it came from."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal

from lsjsp.files.account import listed
from lsjsp.files.headers import DAY, WEEK
from lsjsp.files.planner.timescale import ANY_MONDAY
from lsjsp.files.planner.weekly import days_in_words, hours_in_words, shifts_of_week
from lsjsp.model import limits
from lsjsp.model.shop.calendar import Calendar, Span
from lsjsp.model.shop.dates import SECONDS_PER_UNIT, WallClock
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import Job, step_label
from lsjsp.model.shop.resources import count_of, hours_of
from lsjsp.model.shop.steps import Operation
from lsjsp.model.values import Time, text, tidy

_SYMBOLS = {"seconds": " s", "minutes": " min", "hours": " h", None: ""}
_MOST_CALENDARS = 8


def read_back(instance: Instance) -> list[tuple[str, str]]:
    """Lines by topic: a worked row, the longest step, a link of each kind, the week's hours and the closed days."""
    steps = [(job, step.options[0]) for job in instance.jobs for step in job.operations]
    longest = max(steps, key=lambda own: own[1].processing(own[0].demand))
    lines = [("first step", worked(instance, *steps[0]))]
    lines += [("longest step", worked(instance, *longest))] * (longest != steps[0])
    for job in [own for own in instance.jobs if own.needs][:1]:
        parts = (f"{each * job.demand} of {name} ({each} each)" for name, each in job.needs.items())
        lines.append(("assembly", f"{job.demand} of {job.name} take {listed(parts)}"))
    for job in [own for own in instance.jobs if own.after][:1]:
        lines.append(("predecessor", f"{job.name} begins after {listed(job.after)}"))
    if instance.resources:
        lines.append(("resources", listed(f"{count_of(units)} × {name}" for name, units in instance.resources.items())))
    lines += _time_limits(instance)
    lines += _outside_work(instance)
    if instance.reconfigurations:
        firsts = (f"{machine} as {own.initial}" for machine, own in instance.reconfigurations.items())
        lines.append(("configured", f"at first, {listed(firsts)}"))
    sharing: dict[Calendar | None, list[str]] = {}
    for machine in (machine for machine in instance.machines if machine not in instance.outside):
        sharing.setdefault(instance.calendars.get(machine), []).append(machine)
    for calendar, machines in list(sharing.items())[:_MOST_CALENDARS]:
        who = "all machines" if len(sharing) == 1 else listed(machines)
        lines.append(("hours", f"{who}: {_hours(instance, calendar)}"))
        if calendar and (closed := list(_closed(instance, calendar))):
            lines.append(("closed", f"{who}: {'; '.join(closed)}"))
    more = len(sharing) - _MOST_CALENDARS
    return lines + [("hours", f"and {more} more calendar(s)")] * (more > 0) + list(_people(instance))


def _time_limits(instance: Instance) -> Iterator[tuple[str, str]]:
    """Yield a line for the longest waits, and one for the firm dates."""
    waits = [
        f"{job.name} after step {step_label(job, number)}: {text(step.max_wait)}{_SYMBOLS[instance.time_unit]}"
        for job in instance.jobs
        for number, step in enumerate(job.operations[:-1], 1)
        if step.max_wait is not None
    ]
    if waits:
        yield "longest wait", listed(waits)
    deadlines = {job.name: job.deadline for job in instance.jobs if job.deadline is not None}
    if deadlines:
        clock = WallClock.of(instance, max(deadlines.values()))
        yield "firm dates", listed(f"{name} by {clock.words(time, ending=True)}" for name, time in deadlines.items())


def _outside_work(instance: Instance) -> Iterator[tuple[str, str]]:
    """Yield a line for each supplier, with one of its steps and the hours in which its lead times run."""
    steps = [(job, option) for job in instance.jobs for step in job.operations for option in step.options]
    for machine in instance.outside[:_MOST_CALENDARS]:
        example = [worked(instance, job, option) for job, option in steps if option.machine == machine][:1]
        calendar = instance.calendars.get(machine)
        hours = _hours(instance, calendar) if calendar else "day and night"
        yield "outside", "; ".join([f"{machine} takes any number of lots at once, {hours}", *example])


def _people(instance: Instance) -> Iterator[tuple[str, str]]:
    """Yield the hours and the absences of the people who have some."""
    for name, units in instance.resources.items():
        counts = Counter(hours_of(units))
        for calendar, count in list(counts.items())[:_MOST_CALENDARS]:
            who = name if len(counts) == 1 else f"{count} of {name}"
            hours = _hours(instance, calendar) if calendar else "always there"
            if calendar and calendar.closed:
                hours += f"; away {listed(_span(instance, span) for span in calendar.closed)}"
            yield "people", f"{who}: {hours}"


def worked(instance: Instance, job: Job, option: Operation) -> str:
    """Hinge on Press: 12 × 0.25 h = 3 h."""
    unit, total = _SYMBOLS[instance.time_unit], tidy(option.processing(job.demand))
    count, cycle = str(job.demand), option.units_per_cycle
    if cycle > 1:
        count = f"{-(-job.demand // cycle)} cycle(s) of up to {cycle}" if cycle < limits.DEMAND else "each lot, 1"
    line = f"{job.name} on {option.machine}: {count} × {text(option.unit_time)}{unit} = {text(total)}{unit}"
    if (
        instance.time_unit in ("seconds", "minutes")
        and (hours := total * SECONDS_PER_UNIT[instance.time_unit] / Decimal(3600)) > 2
    ):
        line += f" ({text(tidy(round(hours, 1)))} h)"
    return line + f", and a setup of {text(option.setup)}{unit}" * bool(option.setup)


def open_in_a_week(instance: Instance, machine: str) -> float:
    """In the instance's unit: of an ordinary week, or else of the first."""
    return _open_in_a_week(instance, instance.calendars.get(machine))


def _open_in_a_week(instance: Instance, calendar: Calendar | None) -> float:
    week = WEEK // SECONDS_PER_UNIT[instance.time_unit or "seconds"]
    if not calendar:
        return float(week)
    if not calendar.period:
        return float(calendar.working_time(0, week))
    return float(sum((end or 0) - begin for begin, end in calendar.windows) * week) / float(calendar.period)


def _week(instance: Instance, calendar: Calendar) -> dict[tuple[int, int], set[int]]:
    if not instance.time_unit:
        return {}
    return shifts_of_week(calendar, WallClock(instance.start or ANY_MONDAY, SECONDS_PER_UNIT[instance.time_unit]))


def _hours(instance: Instance, calendar: Calendar | None) -> str:
    unit = _SYMBOLS[instance.time_unit]
    if not calendar or (calendar.windows[0] == (0, calendar.period) and not calendar.extra):
        length = calendar.period if calendar else instance.shift_length
        return "day and night" + (f", in shifts of {text(length)}{unit}" if length else "")
    if week := _week(instance, calendar):
        words = "; ".join(f"{days_in_words(days)} {'-'.join(hours_in_words(*shift))}" for shift, days in week.items())
    else:
        every = f", every {text(calendar.period)}{unit}" if calendar.period else ""
        words = listed(_span(instance, span) for span in calendar.windows) + every
    if instance.time_unit:
        hours = _open_in_a_week(instance, calendar) * SECONDS_PER_UNIT[instance.time_unit] / 3600
        words += f" ({round(hours, 2):g} h {'a week' if calendar.period else 'in the first week'})"
    return words + f"; also {listed(_span(instance, span) for span in calendar.extra)}" * bool(calendar.extra)


def _closed(instance: Instance, calendar: Calendar) -> Iterator[str]:
    week = _week(instance, calendar)
    if week and (free := set(range(7)).difference(*week.values())):
        yield f"no shift begins on {days_in_words(free)}"
    if calendar.closed:
        yield listed(_span(instance, span) for span in calendar.closed)


def _span(instance: Instance, span: Span) -> str:
    begin, end = span
    clock = WallClock.of(instance, end or begin)
    if end is None:
        return f"from {clock.words(begin)} on"
    if clock.start and _is_midnight(clock, begin) and _is_midnight(clock, end):
        days = (clock.words(begin)[:-6], clock.words(end, ending=True)[:-6])
        return " to ".join(dict.fromkeys(days))
    return clock.span(begin, end)


def _is_midnight(clock: WallClock, time: Time) -> bool:
    moment = clock.date(time)
    return (moment.hour * 3600 + moment.minute * 60 + moment.second) % DAY == 0

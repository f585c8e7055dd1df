"""A shop in a planner's words, to hold against the file that it came from."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import time
from decimal import Decimal

from lsjsp.files.account import listed
from lsjsp.files.headers import HOUR, WEEK
from lsjsp.files.planner.records.timescale import ANY_MONDAY
from lsjsp.files.planner.weekly import Week, days_in_words, hours_in_words, shifts_of_week
from lsjsp.model import limits
from lsjsp.model.shop.calendar import Calendar, Span
from lsjsp.model.shop.dates import SECONDS_PER_UNIT, WallClock
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import Job, step_label
from lsjsp.model.shop.resources import count_of, hours_of
from lsjsp.model.shop.steps import Operation
from lsjsp.model.values import Time, text, tidy

_Lines = Iterator[tuple[str, str]]
_SYMBOLS = {"seconds": " s", "minutes": " min", "hours": " h", None: ""}
_MOST_CALENDARS = 8
_MANY_HOURS = 2  # a longer step is told in hours too


def read_back(instance: Instance) -> list[tuple[str, str]]:
    """Return lines by topic: worked steps, an example of each kind of rule, the week's hours and the closed days."""
    topics = (_worked_steps, _links, _equipment, _time_limits, _outside_work, _machine_hours, _people)
    return [line for topic in topics for line in topic(instance)]


def worked(instance: Instance, job: Job, option: Operation) -> str:
    """Return a step with its arithmetic, as in `Hinge on Press: 12 × 0.25 h = 3 h`."""
    total = tidy(option.processing(job.demand))
    if option.units_per_cycle == 1:
        count = str(job.demand)
    elif option.units_per_cycle < limits.DEMAND:
        count = f"{-(-job.demand // option.units_per_cycle)} cycle(s) of up to {option.units_per_cycle}"
    else:
        count = "each lot, 1"
    line = (
        f"{job.name} on {option.machine}: {count} × {_length(instance, option.unit_time)} = {_length(instance, total)}"
    )
    if instance.time_unit in ("seconds", "minutes"):
        hours = total * SECONDS_PER_UNIT[instance.time_unit] / Decimal(HOUR)
        line += f" ({text(tidy(round(hours, 1)))} h)" if hours > _MANY_HOURS else ""
    return f"{line}, and a setup of {_length(instance, option.setup)}" if option.setup else line


def _worked_steps(instance: Instance) -> _Lines:
    steps = [(job, step.options[0]) for job in instance.jobs for step in job.operations]
    in_house = [(job, option) for job, option in steps if option.machine not in instance.outside] or steps
    longest = max(in_house, key=lambda step: step[1].processing(step[0].demand))
    yield "first step", worked(instance, *steps[0])
    if longest != steps[0]:
        yield "longest step", worked(instance, *longest)


def _links(instance: Instance) -> _Lines:
    if assembly := next((job for job in instance.jobs if job.needs), None):
        parts = (f"{each * assembly.demand} of {name} ({each} each)" for name, each in assembly.needs.items())
        yield "assembly", f"{assembly.demand} of {assembly.name} take {listed(parts)}"
    if successor := next((job for job in instance.jobs if job.after), None):
        yield "predecessor", f"{successor.name} begins after {listed(successor.after)}"


def _equipment(instance: Instance) -> _Lines:
    if instance.resources:
        yield "resources", listed(f"{count_of(units)} × {name}" for name, units in instance.resources.items())
    if instance.reconfigurations:
        firsts = (f"{machine} as {changes.initial}" for machine, changes in instance.reconfigurations.items())
        yield "configured", f"at first, {listed(firsts)}"


def _time_limits(instance: Instance) -> _Lines:
    waits = [
        f"{job.name} after step {step_label(job, number)}: {_length(instance, step.max_wait)}"
        for job in instance.jobs
        for number, step in enumerate(job.operations[:-1], 1)
        if step.max_wait is not None
    ]
    if waits:
        yield "longest wait", listed(waits)
    deadlines = {job.name: job.deadline for job in instance.jobs if job.deadline is not None}
    if deadlines:
        clock = WallClock.of(instance, max(deadlines.values()))
        yield "firm dates", listed(f"{name} by {clock.words(end, ending=True)}" for name, end in deadlines.items())


def _outside_work(instance: Instance) -> _Lines:
    """Yield a line for each supplier, with one of its steps and the hours in which its lead times run."""
    steps = [(job, option) for job in instance.jobs for step in job.operations for option in step.options]
    for machine in instance.outside[:_MOST_CALENDARS]:
        examples = [worked(instance, job, option) for job, option in steps if option.machine == machine]
        calendar = instance.calendars.get(machine)
        hours = _hours(instance, calendar) if calendar else "day and night"
        yield "outside", "; ".join([f"{machine} takes any number of lots at once, {hours}", *examples[:1]])


def _machine_hours(instance: Instance) -> _Lines:
    sharing = defaultdict[Calendar | None, list[str]](list)
    for machine in instance.machines:
        if machine not in instance.outside:
            sharing[instance.calendars.get(machine)].append(machine)
    for calendar, machines in list(sharing.items())[:_MOST_CALENDARS]:
        who = "all machines" if len(sharing) == 1 else listed(machines)
        yield "hours", f"{who}: {_hours(instance, calendar)}"
        if calendar and (closed := list(_closed(instance, calendar))):
            yield "closed", f"{who}: {'; '.join(closed)}"
    if len(sharing) > _MOST_CALENDARS:
        yield "hours", f"and {len(sharing) - _MOST_CALENDARS} more calendar(s)"


def _people(instance: Instance) -> _Lines:
    for name, units in instance.resources.items():
        counts = Counter(hours_of(units))
        for calendar, count in list(counts.items())[:_MOST_CALENDARS]:
            who = name if len(counts) == 1 else f"{count} of {name}"
            hours = _hours(instance, calendar) if calendar else "always there"
            if calendar and calendar.closed:
                hours += f"; away {listed(_span(instance, span) for span in calendar.closed)}"
            yield "people", f"{who}: {hours}"


def _open_in_a_week(instance: Instance, calendar: Calendar) -> float:
    """Return how long a calendar is open in an ordinary week, or else in the first."""
    week = WEEK // SECONDS_PER_UNIT[instance.time_unit or "seconds"]
    if not calendar.period:
        return float(calendar.working_time(0, week))
    open_in_a_period = sum((end or 0) - begin for begin, end in calendar.windows)
    return float(open_in_a_period * week) / float(calendar.period)


def _week(instance: Instance, calendar: Calendar) -> Week:
    if not instance.time_unit:
        return {}
    return shifts_of_week(calendar, WallClock(instance.start or ANY_MONDAY, SECONDS_PER_UNIT[instance.time_unit]))


def _hours(instance: Instance, calendar: Calendar | None) -> str:
    if not calendar or (calendar.windows[0] == (0, calendar.period) and not calendar.extra):
        shift_length = calendar.period if calendar else instance.shift_length
        return f"day and night, in shifts of {_length(instance, shift_length)}" if shift_length else "day and night"
    if week := _week(instance, calendar):
        words = "; ".join(f"{days_in_words(days)} {'-'.join(hours_in_words(*shift))}" for shift, days in week.items())
    else:
        words = listed(_span(instance, span) for span in calendar.windows)
        words += f", every {_length(instance, calendar.period)}" if calendar.period else ""
    if instance.time_unit:
        hours = _open_in_a_week(instance, calendar) * SECONDS_PER_UNIT[instance.time_unit] / HOUR
        words += f" ({round(hours, 2):g} h {'a week' if calendar.period else 'in the first week'})"
    if calendar.extra:
        words += f"; also {listed(_span(instance, span) for span in calendar.extra)}"
    return words


def _closed(instance: Instance, calendar: Calendar) -> Iterator[str]:
    week = _week(instance, calendar)
    free_days = set(range(7)).difference(*week.values())
    if week and free_days:
        yield f"no shift begins on {days_in_words(free_days)}"
    if calendar.closed:
        yield listed(_span(instance, span) for span in calendar.closed)


def _span(instance: Instance, span: Span) -> str:
    begin, end = span
    clock = WallClock.of(instance, end or begin)
    if end is None:
        return f"from {clock.words(begin)} on"
    if clock.start and clock.date(begin).time() == clock.date(end).time() == time():
        days = (clock.words(begin).removesuffix(" 00:00"), clock.words(end, ending=True).removesuffix(" 24:00"))
        return " to ".join(dict.fromkeys(days))
    return clock.span(begin, end)


def _length(instance: Instance, length: Time) -> str:
    return text(length) + _SYMBOLS[instance.time_unit]

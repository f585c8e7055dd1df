"""Who does what: the holds of a schedule, shared out among the people and tools that are there at each moment.

A hold has one duty for each stretch in which its machine is open and one unit serves it. So a hold that pauses has
several, and so has one that a person hands over at the end of their hours.
"""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from lsjsp.model.schedules.holds import Hold, holds_of
from lsjsp.model.schedules.schedule import MachineLoad, Schedule, Task
from lsjsp.model.schedules.spans import Span, open_spans, total_length
from lsjsp.model.shop.calendar import Calendar
from lsjsp.model.shop.instance import Instance, unit_count
from lsjsp.model.shop.resources import hours_of
from lsjsp.model.values import Time


class Duty(NamedTuple):
    """One unit of a resource, counted from 1, works on a hold without a break from `begin` to `end`."""

    hold: Hold
    unit: int
    begin: Time
    end: Time


def duties_of(instance: Instance, tasks: Iterable[Task]) -> dict[str, list[Duty]]:
    """Return the duties of each resource that has any, earliest first. Orders that the shop lacks have none."""
    job_names = {job.name for job in instance.jobs}
    duties = {}
    for resource, holds in holds_of(instance, (task for task in tasks if task.job in job_names)).items():
        stretches = [stretch for hold in holds for stretch in _stretches_at_work(instance, hold)]
        stretches.sort(key=lambda stretch: stretch.begin)
        calendars = hours_of(instance.resources[resource])
        duties[resource] = _Roster(calendars, stretches).duties() if calendars else stretches
    return duties


def by_hold(duties: Iterable[Duty]) -> dict[Hold, list[Duty]]:
    """Return the duties of each hold, in the order in which they are given."""
    grouped: dict[Hold, list[Duty]] = {}
    for duty in duties:
        grouped.setdefault(duty.hold, []).append(duty)
    return grouped


def unit_name(instance: Instance, resource: str, unit: int) -> str:
    """Return the name of a unit, such as "Setter 2", or just "Setter" if there is only one."""
    return resource if unit_count(instance, resource) == 1 else f"{resource} {unit}"


def _stretches_at_work(instance: Instance, hold: Hold) -> list[Duty]:
    """Return a duty for each stretch of a hold in which its machine is open, as if all units were always there."""
    calendar = instance.calendars.get(hold.task.machine)
    return [Duty(hold, hold.unit, begin, end) for begin, end in open_spans(calendar, hold.begin, hold.end)]


class _Roster:
    """This gives stretches of work to units that have hours. A unit stays with its hold for as long as it is there."""

    def __init__(self, calendars: Sequence[Calendar | None], stretches: list[Duty]) -> None:
        self._stretches = stretches
        first = min(stretch.begin for stretch in stretches)
        last = max(stretch.end for stretch in stretches)
        self._hours = {unit: open_spans(calendar, first, last) for unit, calendar in enumerate(calendars, 1)}
        self._duties: list[Duty] = []
        self._latest: dict[int, int] = {}  # the place in `_duties` of each unit's latest duty

    def duties(self) -> list[Duty]:
        """Return the duties, earliest first. Work for which nobody is there, as in an invalid schedule, has none."""
        moments = {moment for spans in self._hours.values() for span in spans for moment in span}
        moments.update(moment for stretch in self._stretches for moment in (stretch.begin, stretch.end))
        coming = self._stretches[::-1]
        at_work: list[Duty] = []
        for begin, end in pairwise(sorted(moments)):
            while coming and coming[-1].begin <= begin:
                at_work.append(coming.pop())
            at_work = [stretch for stretch in at_work if stretch.end > begin]
            if at_work:
                self._share_out([stretch.hold for stretch in at_work], begin, end)
        return self._duties

    def _share_out(self, holds: list[Hold], begin: Time, end: Time) -> None:
        """Give each hold a unit for a time in which nothing changes."""
        leaving_times = {unit: until for unit in self._hours if (until := self._there_until(unit, begin)) is not None}
        unserved = list(holds)
        for unit in sorted(leaving_times, key=lambda unit: -self._latest.get(unit, -1)):
            latest = self._duties[self._latest[unit]] if unit in self._latest else None
            if latest and latest.hold in unserved:
                unserved.remove(latest.hold)
                del leaving_times[unit]
                self._assign(latest.hold, unit, begin, end)
        for hold in unserved[: len(leaving_times)]:
            unit = max(leaving_times, key=lambda unit: min(leaving_times[unit], hold.end))  # it spares hand-overs
            del leaving_times[unit]
            self._assign(hold, unit, begin, end)

    def _there_until(self, unit: int, moment: Time) -> Time | None:
        """Return when a unit that is there at a moment leaves, or None if it is not there."""
        spans = self._hours[unit]
        begun = bisect_right(spans, moment, key=lambda span: span[0])
        return spans[begun - 1][1] if begun and spans[begun - 1][1] > moment else None

    def _assign(self, hold: Hold, unit: int, begin: Time, end: Time) -> None:
        """Lengthen a unit's latest duty if this goes on from it, or else add a duty."""
        place = self._latest.get(unit)
        if place is not None and (self._duties[place].hold, self._duties[place].end) == (hold, begin):
            self._duties[place] = self._duties[place]._replace(end=end)
        else:
            self._latest[unit] = len(self._duties)
            self._duties.append(Duty(hold, unit, begin, end))


def lane_name(instance: Instance, resource: str) -> str:
    """Return the name of all the units of a resource together, such as "Setter (3)", or "Setter" if there is one."""
    count = unit_count(instance, resource)
    return f"{resource} ({count})" if count > 1 else resource


def resource_loads(
    instance: Instance, schedule: Schedule, kept: Iterable[Task] = ()
) -> dict[str, tuple[int, Time, Time, float]]:
    """Return the number of tasks, the setup time, the processing time and the utilisation of people and tools.

    Units with hours are listed one by one, and their utilisation is in percent of those hours. The others are listed
    together, and are taken to work as long as the longest open of the machines that they serve. The `kept` tasks do not
    count, but decide who is free for the others.
    """
    period = (plan_start(instance), schedule.makespan)
    loads = {}
    planned = set(schedule)
    for resource, all_duties in duties_of(instance, [*kept, *schedule]).items():
        duties = [duty for duty in all_duties if duty.hold.task in planned]
        calendars = hours_of(instance.resources[resource])
        for unit, calendar in enumerate(calendars, 1):
            load = _load([duty for duty in duties if duty.unit == unit])
            loads[unit_name(instance, resource, unit)] = (*load, load.percent_of(_working_time(calendar, period)))
        if duties and not calendars:
            machines = {duty.hold.task.machine for duty in duties}
            longest = max(_working_time(instance.calendars.get(machine), period) for machine in machines)
            load = _load(duties)
            loads[lane_name(instance, resource)] = (*load, load.percent_of(unit_count(instance, resource) * longest))
    return loads


def plan_start(instance: Instance) -> Time:
    """Return the first moment at which any machine is free, which for a replanned shop is when it was replanned."""
    states = instance.machine_states
    return min(states[machine].free if machine in states else 0 for machine in instance.machines)


def _working_time(calendar: Calendar | None, span: Span) -> Time:
    return calendar.working_time(*span) if calendar else span[1] - span[0]


def _load(duties: list[Duty]) -> MachineLoad:
    """Return how many tasks the duties belong to, and their time in setups and in processing."""
    setup = sum(max(0, min(duty.end, duty.hold.task.start) - duty.begin) for duty in duties)
    whole = total_length((duty.begin, duty.end) for duty in duties)
    return MachineLoad(tasks=len({duty.hold for duty in duties}), setup=setup, processing=whole - setup)

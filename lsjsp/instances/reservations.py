"""A cautious plan for a few orders, which shows that deadlines drawn from it can be kept.

Each lot gets the earliest time at which one window of a machine holds it after the longest setup that it could need.
The real setup of any variant fits into that time, and all other orders can come later. No solver is used, since a
generated shop must stay the same when solvers improve.
"""

from dataclasses import dataclass, field

from lsjsp.instances.working_week import WEEK
from lsjsp.model.schedules.schedule import Task
from lsjsp.model.shop.calendar import Calendar
from lsjsp.model.shop.instance import Instance, unit_count
from lsjsp.model.shop.job import Job
from lsjsp.model.shop.resources import hours_of
from lsjsp.model.shop.steps import SETUP, Operation
from lsjsp.model.values import Time

_PATIENCE = 4 * WEEK  # what fits nowhere in so long after all that is reserved will never fit


@dataclass
class _Diary:
    """These are the hours of one machine or person, and the spans in which it is taken."""

    calendar: Calendar | None
    taken: list[tuple[Time, Time]] = field(default_factory=list)

    def next_try(self, begin: Time, length: Time) -> Time:
        """Return `begin` if it is free for so long from then on, or else a later moment at which it may be."""
        for since, until in self.taken:
            if since < begin + length and begin < until:
                return until
        if not self.calendar or self.calendar.holds(begin, begin + length):
            return begin
        _, window_end = self.calendar.window(begin)
        openings = [since for since, _ in self.calendar.open_spans(begin, begin + WEEK)]
        return min((moment for moment in (*openings, window_end or 0) if moment > begin), default=begin + WEEK)


_Need = tuple[list[_Diary], Time]  # any one of these, for so long


class Reservations:
    """This reserves a generated shop's machines and people for one order after another."""

    def __init__(self, shop: Instance) -> None:
        self._shop = shop
        shifts = Calendar([(0, shop.shift_length)], shop.shift_length) if shop.shift_length else None
        self._machines = {machine: _Diary(shop.calendars.get(machine, shifts)) for machine in shop.machines}
        self._units = {
            name: [_Diary(calendar) for calendar in hours_of(units) or [None] * unit_count(shop, name)]
            for name, units in shop.resources.items()
        }
        self._last_end: Time = 0

    def reserve(self, job: Job) -> list[Task]:
        """Reserve time for a job in even lots, and return its tasks, or none if a lot fits no window."""
        lot_count = min(job.max_lots, job.demand)
        step_ends: list[Time] = [0] * len(job.operations)
        tasks = []
        for lot in range(1, lot_count + 1):
            size = (job.demand + lot - 1) // lot_count
            arrival = job.release
            for index, step in enumerate(job.operations):
                is_outside = step.options[0].machine in self._shop.outside
                ready = arrival if is_outside else max(arrival, step_ends[index])  # the lots keep their order
                offers = [(self._offer(job, lot, index + 1, option, size, ready), option) for option in step.options]
                fitting = [(task, option) for task, option in offers if task]
                if not fitting:
                    return []
                task, option = min(fitting, key=lambda offer: offer[0].end)
                self._take(task, option)
                tasks.append(task)
                step_ends[index] = task.end
                arrival = task.end + step.transfer
        return tasks

    def _offer(self, job: Job, lot: int, step: int, option: Operation, size: int, ready: Time) -> Task | None:
        """Return the earliest task of a lot on one option, or None if there is no room for it."""
        setup = self._longest_setup(job, option)
        length = setup + option.processing(size)
        if option.machine in self._shop.outside:
            begin, end = ready, _end_with_pauses(self._shop.calendars.get(option.machine), ready, length)
        else:
            found = _first_fit(self._needs(option, setup, length), ready, max(ready, self._last_end) + _PATIENCE)
            if found is None:
                return None
            begin, end = found, found + length
        return Task(job.name, lot, step, option.machine, size, begin, begin + setup, end, option.configuration)

    def _take(self, task: Task, option: Operation) -> None:
        if task.machine in self._shop.outside:
            return
        begin = task.setup_start
        for diaries, length in self._needs(option, task.start - begin, task.end - begin):
            diary = next(diary for diary in diaries if diary.next_try(begin, length) == begin)
            diary.taken.append((begin, begin + length))
        self._last_end = max(self._last_end, task.end)

    def _needs(self, option: Operation, setup: Time, length: Time) -> list[_Need]:
        needs = [([self._machines[option.machine]], length)]
        needs += [(self._units[name], setup if hold == SETUP else length) for name, hold in option.uses.items()]
        return [(diaries, held) for diaries, held in needs if held]

    def _longest_setup(self, job: Job, option: Operation) -> Time:
        setups = [option.setup]
        table = self._shop.changeovers.get(option.machine)
        if table:
            column = self._shop.jobs.index(job)
            setups += [row[column] for row in (table.initial, *table.matrix)]
        changes = self._shop.reconfigurations.get(option.machine)
        longest_change = max(changes.time(source, option.configuration) for source in changes.times) if changes else 0
        return max(setups) + longest_change


def _first_fit(needs: list[_Need], begin: Time, latest: Time) -> Time | None:
    """Return the first moment from `begin` to `latest` at which all needs are met, if there is one."""
    while begin <= latest:
        tries = (min(diary.next_try(begin, length) for diary in diaries) for diaries, length in needs)
        later = max(tries, default=begin)
        if later == begin:
            return begin
        begin = later
    return None


def _end_with_pauses(calendar: Calendar | None, begin: Time, length: Time) -> Time:
    """Return when work ends that pauses while a repeating calendar is closed."""
    end = begin + length
    while calendar and (missing := length - calendar.working_time(begin, end)):
        is_open = calendar.working_time(end, end + missing)
        end = end + missing if is_open else calendar.open_spans(end, end + WEEK)[0][0]
    return end

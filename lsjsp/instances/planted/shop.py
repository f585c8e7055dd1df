"""Turn filled machines into a shop's data and its planted schedule, and hide that schedule in the data."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from lsjsp.instances.dice import Dice
from lsjsp.instances.planted.filling import Filled, Machine, Order, Visit
from lsjsp.instances.planted.shape import Shape
from lsjsp.instances.ranges import Span
from lsjsp.model.checker import check
from lsjsp.model.problem import Problem
from lsjsp.model.schedules.schedule import Schedule, Task
from lsjsp.model.shop.instance import Changeovers, Instance
from lsjsp.model.shop.job import Job
from lsjsp.model.shop.steps import Alternatives, Operation

_TIE = 0.5  # the chance that a choice which was not planted is as good as the planted one
_SLOWER_BY = Span(1, 2)  # for a unit, on another machine of the centre


@dataclass(frozen=True)
class Planted:
    """This is a shop with the schedule that its data was made for. Solvers get the `instance` alone."""

    instance: Instance
    schedule: Schedule = field(repr=False)

    def proves(self, problem: Problem) -> bool:
        """Return whether the schedule passes the checker for that problem, and meets its lower bound."""
        if problem.objective.measures or check(problem, self.schedule):
            return False
        return problem.value(self.schedule) == problem.lower_bound


def setups_by_centre(shape: Shape, centres: int, seqdep: bool, dice: Dice) -> list[Span]:
    """Return the range of each centre's setups.

    Without changeovers, fewer lots than were planted would save setups. So half of the centres then have none, and
    stay full whatever the lots are.
    """
    without_setups = 0 if seqdep else (centres + 1) // 2
    with_setups = [shape.setups(every_lot=not seqdep)] * (centres - without_setups)
    return dice.shuffled([*with_setups, *[Span(0, 0)] * without_setups])


def planted_from(name: str, filled: Filled, seqdep: bool, dice: Dice) -> Planted:
    """Return the shop with a job for each order, in the order given. It has no shifts or calendars yet."""
    machines, orders = filled
    jobs = []
    for number, order in enumerate(orders, 1):
        steps = [_step(visit, machines, dice) for visit in order.visits]
        jobs.append(Job(f"J{number}", sum(order.sizes), len(order.sizes), steps))
    schedule = Schedule(task for job, order in zip(jobs, orders, strict=True) for task in _tasks(job.name, order))
    changeovers = {}
    if seqdep:
        queues = schedule.by_machine()
        changeovers = {
            machine.name: _changeovers(machine, jobs, queues.get(machine.name, []), dice) for machine in machines
        }
    instance = Instance(name, [machine.name for machine in machines], jobs, changeovers=changeovers)
    return Planted(instance, schedule)


def _step(visit: Visit, machines: Sequence[Machine], dice: Dice) -> Alternatives:
    """Return a step that every machine of the visit's centre can do, and none faster than the planted one."""
    options = []
    for machine in machines:
        if machine.centre == visit.machine.centre:
            is_as_fast = machine is visit.machine or dice.chance(_TIE)
            unit_time = visit.unit_time if is_as_fast else visit.unit_time + dice.between(*_SLOWER_BY)
            options.append(Operation(machine.name, unit_time, visit.setups[0]))
    return Alternatives(options)


def _tasks(job: str, order: Order) -> Iterator[Task]:
    for step, visit in enumerate(order.visits, 1):
        for lot, size in enumerate(order.sizes):
            begin, end = visit.lots[lot]
            yield Task(job, lot + 1, step, visit.machine.name, size, begin, begin + visit.setups[lot], end)


def _changeovers(machine: Machine, jobs: Sequence[Job], queue: Sequence[Task], dice: Dice) -> Changeovers:
    """Return a table with a free diagonal, in which no changeover into a job is cheaper than the planted one."""
    cheapest = {
        job.name: int(option.setup)
        for job in jobs
        for step in job.operations
        for option in step.options
        if option.machine == machine.name
    }
    planted = set(pairwise([None, *(task.job for task in queue)]))
    most_added = max(1, round(machine.setups.mean))

    def changeover(previous: str | None, job: str) -> int:
        if previous == job or job not in cheapest:
            return 0
        if (previous, job) in planted or dice.chance(_TIE):
            return cheapest[job]
        return cheapest[job] + dice.between(1, most_added)

    def row(previous: str | None) -> list[int]:
        return [changeover(previous, job.name) for job in jobs]

    unused_row = [0] * len(jobs)
    return Changeovers(row(None), [row(job.name) if job.name in cheapest else unused_row for job in jobs])

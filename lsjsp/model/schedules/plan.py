"""A schedule as arrays, which is what a user's measure or constraint is given."""

import hashlib
from collections import defaultdict
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsjsp.model.schedules.schedule import Schedule, Task, completions_of, exact_task
from lsjsp.model.shop.instance import Instance

Floats = NDArray[np.float64]
Numbers = NDArray[np.int64]


class Plan(NamedTuple):
    """These arrays are read-only, and their times are in the instance's own unit.

    The first four have an entry for each job, in the instance's order. The others have one for each task: job by job,
    and lot by lot along its route, or with variable lots step by step. Jobs, lots, steps and machines count from 0,
    so that they can index arrays. A job's lots are counted as they begin.
    """

    completion: Floats
    release: Floats
    due: Floats  # infinite for a job without a due date
    weight: Floats
    job: Numbers
    lot: Numbers
    step: Numbers
    machine: Numbers  # its place in the instance's list
    quantity: Numbers
    setup_start: Floats
    start: Floats
    end: Floats


def plan_of(instance: Instance, schedule: Schedule, has_variable_lots: bool) -> Plan:
    """Return the arrays of a schedule that obeys the built-in rules."""
    schedule = Schedule(map(exact_task, schedule))
    job_numbers = {job.name: number for number, job in enumerate(instance.jobs)}
    machine_numbers = {machine: number for number, machine in enumerate(instance.machines)}

    def numbering_of(task: Task) -> tuple[int, int]:
        return job_numbers[task.job], task.step if has_variable_lots else 0

    lots: dict[object, list[Task]] = defaultdict(list)
    for task in sorted(schedule, key=lambda task: task.step):
        lots[numbering_of(task), task.lot].append(task)

    def turn_of(lot: list[Task]) -> tuple[object, ...]:
        first = lot[0]
        return numbering_of(first), first.setup_start, machine_numbers[first.machine], first.quantity, lot[-1].end

    as_they_begin = sorted(lots.values(), key=turn_of)

    numbers = []
    times = []
    for (job, _), counted_together in groupby(as_they_begin, lambda lot: numbering_of(lot[0])):
        for lot, tasks in enumerate(counted_together):
            numbers += [(job, lot, task.step - 1, machine_numbers[task.machine], task.quantity) for task in tasks]
            times += [(task.setup_start, task.start, task.end) for task in tasks]

    completions = completions_of(instance, schedule)
    by_job = [
        (completions[job.name], job.release, np.inf if job.due is None else job.due, job.weight)
        for job in instance.jobs
    ]
    return Plan(*_columns(by_job, 4, np.float64), *_columns(numbers, 5, np.int64), *_columns(times, 3, np.float64))


def digest_of_plan(plan: Plan) -> str:
    """Return 16 hexadecimal digits that stand for a plan on any machine."""
    content = b"".join(array.astype("<f8").tobytes() for array in plan)
    return hashlib.sha256(content).hexdigest()[:16]


def _columns(rows: list[Any], width: int, kind: type) -> NDArray[Any]:
    columns: NDArray[Any] = np.array(rows, kind).reshape(-1, width).T.copy()
    columns.flags.writeable = False
    return columns

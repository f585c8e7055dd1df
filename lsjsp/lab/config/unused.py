"""A file may hold data that the variant or the objective does not use. These notes name the key that would."""

from collections.abc import Iterator
from itertools import pairwise

from lsjsp.files.account import listed
from lsjsp.model.objectives.objective import DUE_MEASURES
from lsjsp.model.problem import Problem, functions_of
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.model.shop.dates import WallClock
from lsjsp.model.shop.instance import Instance, all_options, jobs_by_machine
from lsjsp.model.values import Time

_WORTH_SPARING = 0.1  # of all setup time


def unused(problem: Problem) -> Iterator[str]:
    """Yield a note for each kind of data in the instance that has no effect on the problem."""
    instance = problem.instance
    in_house = [machine for machine in jobs_by_machine(instance) if machine not in instance.outside]
    if not problem.shifts:
        yield from _unused_shifts(problem, in_house)
    yield from _unused_changeovers(problem, in_house)
    has_due_dates = any(job.due is not None for job in instance.jobs)
    reads_due_dates = problem.objective.weights.keys() & DUE_MEASURES or functions_of(problem)
    if has_due_dates and not reads_due_dates:
        yield f"minimising {problem.objective} leaves the file's due dates unused; objective=tardiness would use them."
    if instance.start and not instance.time_unit:
        yield "dates are shown only once the unit is known; set instance.time_unit."


def _unused_shifts(problem: Problem, in_house: list[str]) -> Iterator[str]:
    instance = problem.instance
    current = f"variant={problem.variant}"
    better = "variant=shifts_seqdep" if problem.seqdep else "variant=shifts"
    if instance.shift_length and set(in_house) - instance.calendars.keys():
        yield f"{current} leaves the file's shifts (shift_length) unused; {better} would use them."
    if instance.calendars.keys() - instance.outside:
        yield f"under {current} work pauses while its machine is closed; {better} keeps each lot within a shift."


def _unused_changeovers(problem: Problem, in_house: list[str]) -> Iterator[str]:
    instance = problem.instance
    if instance.changeovers and not problem.seqdep:
        better = "variant=shifts_seqdep" if problem.shifts else "variant=seqdep"
        has_setups = any(option.setup for option in all_options(instance))
        remark = "" if has_setups else ", and no operation has a setup"
        yield f"variant={problem.variant} leaves the file's changeovers unused{remark}; {better} would use them."
    without_table = [repr(machine) for machine in in_house if machine not in instance.changeovers]
    if problem.seqdep and problem.setups == "every_lot" and without_table:
        yield f"machines without changeovers take the routing's setup for every lot: {listed(without_table)}."


def spared_setups(problem: Problem, schedule: Schedule) -> str | None:
    """Return a note on what `variant.setups` would save in this plan, if that is much."""
    instance = problem.instance
    unaffected = set(instance.outside)
    if problem.seqdep:
        unaffected.update(instance.changeovers)
    repeating = []
    for machine, tasks in schedule.by_machine().items():
        if machine in unaffected:
            continue
        for before, task in pairwise(tasks):
            is_same_work = (before.job, before.step, before.configuration) == (task.job, task.step, task.configuration)
            if is_same_work and task.start > task.setup_start:
                repeating.append(task)
    spared = _setup_time(Schedule(repeating), instance)
    if not spared or spared < _WORTH_SPARING * float(_setup_time(schedule, instance)):
        return None
    duration = WallClock.of(instance, 0).duration(spared)
    return (
        f"{len(repeating)} of {len(schedule.tasks)} tasks set up again for the order and step that has just run. "
        f"If your machines stay set up, variant.setups=new_step saves those {duration}."
    )


def _setup_time(schedule: Schedule, instance: Instance) -> Time:
    return sum(load.setup for load in schedule.loads(instance).values())

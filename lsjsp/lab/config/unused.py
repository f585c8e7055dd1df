"""What a file has that the variant or the objective does not use, and the key that would."""

from collections.abc import Iterator
from itertools import pairwise

from lsjsp.files.account import listed
from lsjsp.model.objectives.objective import DUE_MEASURES
from lsjsp.model.problem import Problem, functions_of
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.model.shop.dates import WallClock
from lsjsp.model.shop.instance import jobs_by_machine
from lsjsp.model.ticks.routes import SETUPS

_WORTH_SPARING = 0.1  # of all setup time


def unused(problem: Problem) -> Iterator[str]:
    instance, variant = problem.instance, f"variant={problem.variant}"
    shifts, seqdep = "variant=shifts" + "_seqdep" * problem.seqdep, "variant=" + "shifts_" * problem.shifts + "seqdep"
    in_house = [machine for machine in jobs_by_machine(instance) if machine not in instance.outside]
    if instance.shift_length and not problem.shifts and set(in_house) - instance.calendars.keys():
        yield f"{variant} leaves the file's shifts (shift_length) unused; {shifts} would use them."
    if instance.calendars.keys() - instance.outside and not problem.shifts:
        yield f"under {variant} work pauses while its machine is closed; {shifts} keeps each lot within a shift."
    if instance.changeovers and not problem.seqdep:
        options = (option for job in instance.jobs for step in job.operations for option in step.options)
        none = "" if any(option.setup for option in options) else ", and no operation has a setup"
        yield f"{variant} leaves the file's changeovers unused{none}; {seqdep} would use them."
    if (
        problem.seqdep
        and problem.setups == SETUPS[0]
        and (plain := [name for name in in_house if name not in instance.changeovers])
    ):
        yield f"machines without changeovers take the routing's setup for every lot: {listed(map(repr, plain))}."
    reads_due_dates = problem.objective.weights.keys() & DUE_MEASURES or functions_of(problem)
    if any(job.due is not None for job in instance.jobs) and not reads_due_dates:
        yield f"minimising {problem.objective} leaves the file's due dates unused; objective=tardiness would use them."
    if instance.start and not instance.time_unit:
        yield "dates are shown only once the unit is known; set instance.time_unit."


def spared_setups(problem: Problem, schedule: Schedule) -> str | None:
    """What `variant.setups` would save in this plan, if that is much."""
    instance, tabled = problem.instance, problem.instance.changeovers if problem.seqdep else {}
    unaffected = {*tabled, *instance.outside}
    sequences = (tasks for machine, tasks in schedule.by_machine().items() if machine not in unaffected)
    pairs = (pair for tasks in sequences for pair in pairwise(tasks))
    again = Schedule(
        b
        for a, b in pairs
        if (a.job, a.step, a.configuration) == (b.job, b.step, b.configuration) and b.start > b.setup_start
    )
    spared, total = (sum(load.setup for load in own.loads(instance).values()) for own in (again, schedule))
    if not spared or spared < _WORTH_SPARING * float(total):
        return None
    saved = WallClock.of(instance, 0).duration(spared)
    return (
        f"{len(again.tasks)} of {len(schedule.tasks)} tasks set up again for the order and step that has just run. "
        f"If your machines stay set up, variant.setups=new_step saves those {saved}."
    )

"""What to tell the user when an exact solver has proven that there is no schedule."""

from collections.abc import Callable
from dataclasses import replace

from lsjsp.model.bounds.infeasibility import ending_calendars, missed_deadlines
from lsjsp.model.objectives.objective import Objective
from lsjsp.model.problem import Problem
from lsjsp.model.result import Result
from lsjsp.model.schedules.schedule import completions_of
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.core.running.run import Run


def why_no_schedule(run: Run, solve: Callable[[Problem], Result]) -> str:
    """Return the reason and what would mend it. With deadlines, `solve` seeks the schedule that misses them least."""
    if not run.ticks.has_deadlines:
        return _by_other_rules(run.ticks)
    instance = run.problem.instance
    nearest = solve(_with_deadlines_as_due_dates(run.problem))
    if nearest.infeasible:  # the deadlines are not the cause
        return nearest.message
    if not nearest.schedule:
        return "no schedule keeps every deadline and all other rules; raise the budget to see which jobs miss theirs"
    misses = missed_deadlines(instance, list(completions_of(instance, nearest.schedule).values()))
    return f"no schedule keeps every deadline; in the nearest found, {misses}; move a deadline, or make it a due date"


def _with_deadlines_as_due_dates(problem: Problem) -> Problem:
    """Return the problem of missing the deadlines by the least time in all."""
    jobs = [replace(job, due=job.deadline, deadline=None, weight=1) for job in problem.instance.jobs]
    return replace(problem, instance=replace(problem.instance, jobs=jobs), objective=Objective(tardiness=1))


def _by_other_rules(ticks: Ticks) -> str:
    """Return the words for all the rules that can leave a problem without a schedule."""
    with_calendars = [name for name, windows in zip(ticks.machine_names, ticks.calendars, strict=True) if windows]
    machines = ending_calendars(ticks) or with_calendars
    people = [name for name, hours in zip(ticks.resource_names, ticks.hours, strict=True) if hours]
    fixes_by_rule = {}
    if machines:
        fixes_by_rule[f"fits the calendar of machine {' and '.join(machines)}"] = "add or lengthen windows"
    elif ticks.shift_length:
        fixes_by_rule["has setups that fit the shifts"] = "allow more lots or longer shifts"
    if people:
        fixes_by_rule[f"fits the hours of {' and '.join(people)}"] = "lengthen those hours"
    if ticks.has_waits:
        fixes_by_rule["keeps every max_wait"] = "allow longer waits"
    if ticks.rules.forbids_idling:
        fixes_by_rule["lets no machine idle between them"] = "leave out variant.idling"
    return f"no order of the lots {' and '.join(fixes_by_rule)}; {', or '.join(fixes_by_rule.values())}"

"""The measures of an exact model that read the jobs' completions.

A `job` here is the route that carries the prices of a job of the instance, and its `final_ops` complete that job.
"""

from typing import NamedTuple

from lsjsp.solvers.exact.common.operations import Op
from lsjsp.solvers.exact.common.sums import Sum, total
from lsjsp.solvers.exact.common.variables import Variables


class DateCosts(NamedTuple):
    """These are what the five measures add to the objective, with the jobs that need no more work."""

    tardiness: Sum
    flow_time: Sum
    max_tardiness: Sum
    tardy_jobs: Sum
    earliness: Sum


def add_date_costs(variables: Variables) -> DateCosts:
    """Add the variables that the measures with a price need, and return the costs."""
    goal = variables.ticks.goal
    flow_costs, late_costs, worst_late_costs, tardy_costs, early_costs = [], [], [], [], []
    for job, final_ops in _final_operations(variables).items():
        if goal.flow_time[job]:
            release = variables.ticks.routes[job].release
            flow_costs.append(goal.flow_time[job] * _add_time_past(variables, "flow", job, final_ops, release))
        if goal.tardiness[job] or goal.max_tardiness[job]:
            delay = _add_time_past(variables, "late", job, final_ops, goal.due[job])
            late_costs.append(goal.tardiness[job] * delay)
            worst_late_costs.append(goal.max_tardiness[job] * delay)
        if goal.tardy_jobs[job]:
            tardy_costs.append(goal.tardy_jobs[job] * _add_is_tardy(variables, job, final_ops))
        if goal.earliness[job]:
            early_costs.append(goal.earliness[job] * _add_time_early(variables, job, final_ops))
    return DateCosts(
        tardiness=total([goal.past_tardiness, *late_costs]),
        flow_time=total([goal.past_flow_time, *flow_costs]),
        max_tardiness=_add_worst_late_cost(variables, worst_late_costs),
        tardy_jobs=total([goal.past_tardy_jobs, *tardy_costs]),
        earliness=total([goal.past_earliness, *early_costs]),
    )


def _final_operations(variables: Variables) -> dict[int, list[Op]]:
    """Return the operations that complete each job."""
    ticks = variables.ticks
    final_ops: dict[int, list[Op]] = {job: [] for job in ticks.last_routes.values()}
    for op in variables.ops:
        if op.completes_job:
            final_ops[ticks.last_routes[ticks.routes[op.job].job]].append(op)
    return final_ops


def _add_time_past(variables: Variables, name: str, job: int, final_ops: list[Op], moment: int) -> Sum:
    """Add a variable for the time by which a job ends after a moment."""
    least = max(0, variables.ticks.routes[job].finished - moment)
    hint = max(least, *(variables.hint.end[op] - moment for op in final_ops))
    time_past = variables.time(f"{name}_{job + 1}", hint, head=least)
    for op in final_ops:
        variables.model.require(time_past >= variables.end[op] - moment)
    return time_past


def _add_worst_late_cost(variables: Variables, costs: list[Sum]) -> Sum:
    """Return the largest of the jobs' costs, and of that of the jobs that need no more work."""
    model = variables.model
    goal = variables.ticks.goal
    scale = variables.scale
    if not any(goal.max_tardiness):
        return Sum(constant=goal.past_max_tardiness)
    hint = max(goal.past_max_tardiness, *map(model.hint_of, costs))
    worst = model.variable("max_tardiness", 0, scale.padded_ceiling, hint, integer=False, unit=scale.objective_unit)
    model.require(worst >= goal.past_max_tardiness)
    for cost in costs:
        model.require(worst >= cost)
    return worst


def _add_is_tardy(variables: Variables, job: int, final_ops: list[Op]) -> Sum:
    """Add a binary that lets a job end after its due date."""
    due = variables.ticks.goal.due[job]
    if variables.ticks.routes[job].finished > due:
        return Sum(constant=1)
    is_tardy = variables.model.binary(f"tardy_{job + 1}", any(variables.hint.end[op] > due for op in final_ops))
    for op in final_ops:
        variables.model.require(variables.end[op] <= due + variables.scale.slack, 1 - is_tardy)
    return is_tardy


def _add_time_early(variables: Variables, job: int, final_ops: list[Op]) -> Sum:
    """Add a variable for the time by which a job ends before its due date.

    The model chooses the lot by whose end that is measured, and does best with the last. If it chooses none, the
    units count that were finished before.
    """
    model = variables.model
    due = variables.ticks.goal.due[job]
    most = max(0, due - variables.ticks.routes[job].finished)
    hinted_last = max(final_ops, key=variables.hint.end.__getitem__)
    hint = min(most, max(0, due - variables.hint.end[hinted_last]))
    time_early = model.variable(f"early_{job + 1}", 0, most, hint, integer=False, unit=variables.scale.time_unit)
    choices = []
    for op in final_ops:
        is_last = model.binary(f"completes_{op}", op is hinted_last and hint < most)
        model.require(is_last <= variables.lot_of(op).used)
        model.require(time_early >= due - variables.end[op], is_last)
        choices.append(is_last)
    model.require(total(choices) <= 1)
    model.require(time_early >= most * (1 - total(choices)))
    return time_early

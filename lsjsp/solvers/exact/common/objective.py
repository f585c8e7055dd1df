"""The objective of an exact model, as a sum of six priced measures.

Each term is only bounded from below by what it measures, which is enough where it is minimised or capped.
"""

from collections import defaultdict
from collections.abc import Sequence

from lsjsp.solvers.exact.common.operations import Op
from lsjsp.solvers.exact.common.sums import Sum, total
from lsjsp.solvers.exact.common.variables import Variables


def add_objective(variables: Variables, caps: Sequence[int | None]) -> None:
    """Bound the objective's variable by its terms, and each term by its cap. The caps go in the order of `Measures`."""
    goal = variables.ticks.goal
    if goal.only_makespan and not caps:
        return  # the objective's variable is the makespan
    energy = _energy_cost(variables)
    flow_time, tardiness = _flow_and_tardiness_costs(variables)
    setup_time = goal.setup * total(variables.setup.values())
    lots = goal.lot * _lot_count(variables)
    terms = [goal.makespan * variables.makespan, tardiness, flow_time, setup_time, lots, energy]
    variables.model.require(variables.objective >= total(terms))
    for term, cap in zip(terms, caps, strict=False):
        if cap is not None:
            variables.model.require(term <= cap)


def _energy_cost(variables: Variables) -> Sum:
    """Return the cost of idling through all working time until the makespan, and what work costs beyond that."""
    goal = variables.ticks.goal
    costs = [goal.busy[visit.machine] * variables.length(visit) for visit in variables.visits]
    for machine, (idle_price, clock) in enumerate(zip(goal.idle, variables.clocks, strict=True)):
        working_time = variables.makespan
        if idle_price and clock:
            working_time = clock.working_time(f"worked_m{machine + 1}", variables.hint.makespan)
            variables.model.require(variables.makespan <= clock.latest(f"m{machine + 1}", working_time))
        costs.append(idle_price * working_time)
    return total(costs)


def _flow_and_tardiness_costs(variables: Variables) -> tuple[Sum, Sum]:
    """Return the costs of the time by which jobs end past their releases, and past their due dates."""
    goal = variables.ticks.goal
    flow_costs = []
    late_costs = []
    for job, final_ops in _final_operations(variables).items():
        if goal.flow[job]:
            release = variables.ticks.routes[job].release
            flow_costs.append(goal.flow[job] * _add_time_past(variables, "flow", job, final_ops, release))
        if goal.late[job]:
            late_costs.append(goal.late[job] * _add_time_past(variables, "late", job, final_ops, goal.due[job]))
    return total(flow_costs) + goal.past_flow, total(late_costs) + goal.past_late


def _final_operations(variables: Variables) -> dict[int, list[Op]]:
    """Return the operations that complete each job of the instance, under the route that carries its prices."""
    ticks = variables.ticks
    final_ops: dict[int, list[Op]] = {}
    for op in variables.ops:
        priced_route = ticks.last_routes[ticks.routes[op.job].job]
        ops = final_ops.setdefault(priced_route, [])
        # With variable lots a job's routes follow each other, and only the last one completes it.
        is_in_last_section = op.job == priced_route or not ticks.routes[priced_route].section
        if op.is_last_step and is_in_last_section:
            ops.append(op)
    return final_ops


def _add_time_past(variables: Variables, name: str, job: int, final_ops: list[Op], moment: int) -> Sum:
    """Add a variable for the time by which a job ends after a moment."""
    least = max(0, variables.ticks.routes[job].finished - moment)
    hint = max(least, *(variables.hint.end[op] - moment for op in final_ops))
    time_past = variables.time(f"{name}_{job + 1}", hint, head=least)
    for op in final_ops:
        variables.model.require(time_past >= variables.end[op] - moment)
    return time_past


def _lot_count(variables: Variables) -> Sum:
    """Return the number of lots. With variable lots, a job counts the most that it has at any step."""
    model = variables.model
    ticks = variables.ticks
    counts_by_job: dict[int, list[Sum]] = defaultdict(list)  # of the instance, with a count for each section
    for route, lots in zip(ticks.routes, variables.lots, strict=True):
        count = total(lot.used for lot in lots)
        counts = counts_by_job[route.job]
        if counts and not route.section:  # further units of a job that is under way
            counts[-1] += count
        else:
            counts.append(count)

    job_counts = []
    for job, counts in counts_by_job.items():
        most = counts[0]
        if len(counts) > 1:
            limit = ticks.routes[ticks.last_routes[job]].lots
            most = model.variable(f"lots_{job + 1}", 0, limit, max(map(model.hint_of, counts)))
            for count in counts:
                model.require(most >= count)
        job_counts.append(most)
    return total(job_counts)

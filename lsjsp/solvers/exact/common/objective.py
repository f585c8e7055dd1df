"""The objective of an exact model, as a sum of priced measures.

Each term is only bounded from below by what it measures, which is enough where it is minimised or capped.
"""

from collections import defaultdict
from collections.abc import Sequence

from lsjsp.solvers.exact.common.dates import add_date_costs
from lsjsp.solvers.exact.common.sums import Sum, total
from lsjsp.solvers.exact.common.variables import Variables


def add_objective(variables: Variables, caps: Sequence[int | None]) -> None:
    """Bound the objective's variable by its terms, and each term by its cap. The caps go in the order of `Measures`."""
    goal = variables.ticks.goal
    if goal.only_makespan and not caps:
        return  # the objective's variable is the makespan
    energy = _energy_cost(variables)
    dates = add_date_costs(variables)
    setup_time = goal.setup * total(variables.setup.values())
    lots = goal.lot * _lot_count(variables)
    terms = [goal.makespan * variables.makespan, dates.tardiness, dates.flow_time, setup_time, lots, energy]
    terms += [dates.max_tardiness, dates.tardy_jobs, dates.earliness]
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
            limit = ticks.routes[ticks.last_routes[job]].max_lots
            most = model.variable(f"lots_{job + 1}", 0, limit, max(map(model.hint_of, counts)))
            for count in counts:
                model.require(most >= count)
        job_counts.append(most)
    return total(job_counts)

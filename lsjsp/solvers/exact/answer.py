"""From a solver's values to a schedule.

The decoder rebuilds exact times from the lot sizes, the order and the machines, so that no operation waits without a
reason. Where that loses something, the model's own times are kept, once the checker has passed them. So no tolerance of
a solver reaches a schedule.
"""

from collections.abc import Sequence

import numpy as np

from lsjsp.model.checker import check
from lsjsp.model.ticks.routes import Route
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.decoding.solution import Solution, decode, to_schedule
from lsjsp.solvers.core.running.front_legs import FrontLeg
from lsjsp.solvers.core.running.front_run import FrontRun
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.exact.common.operations import Op
from lsjsp.solvers.exact.common.variables import Variables
from lsjsp.solvers.exact.timetable import Timetable


def keep_answer(run: Run, variables: Variables, values: Sequence[float]) -> None:
    """Give the run the schedule that a solver's values stand for, unless its rounded lot sizes break a rule."""
    sizes_by_job = []
    for job, lots in enumerate(variables.lots):
        job_sizes = _whole_sizes(run.ticks.routes[job], np.array([lot.size.value(values) for lot in lots]))
        if not run.ticks.allows_sizes(job, job_sizes[job_sizes > 0].tolist()):
            return
        sizes_by_job.append(job_sizes)
    sizes = np.concatenate(sizes_by_job)
    ops = _in_order(variables, values)
    chosen = {
        op: max(visits, key=lambda visit: variables.present[visit].value(values))
        for op, visits in variables.visits_of.items()
    }
    choice = np.array([*(visit.option_index for visit in chosen.values()), 0])  # the last is for `shop.no_operation`

    # The model has shown that the gaps can be closed, so the decoder gets as many passes as that may take.
    shop = run.shop._replace(gap_closing_passes=run.shop.operation_count if run.shop.forbids_idling else 0)
    run.keep(decode(shop, np.array([op.index for op in ops]), sizes, choice))

    used_visits = [chosen[op] for op in ops if sizes_by_job[op.job][op.lot]]
    timetable = Timetable(variables, values, used_visits, sizes)
    _keep_if_better(run, timetable.solution(run.ticks.goal, choice))
    if isinstance(run, FrontLeg):  # what is no gain for its weighted sum may still be one for the front
        _keep_if_better(run.whole, timetable.solution(run.whole.ticks.goal, choice))


def _keep_if_better(run: Run, solution: Solution) -> None:
    """Give the run a solution with the model's times, if it is a gain and passes the checker."""
    if isinstance(run, FrontRun):
        is_gain = not run.archive.covers(run.point_of(solution))
    else:
        is_gain = run.best is None or solution.rank < run.best.rank
    if is_gain and not check(run.problem, to_schedule(run.problem, run.shop, solution)):
        run.keep(solution)


def _whole_sizes(route: Route, sizes: Array) -> Array:
    """Round a job's lots to whole packs by their running total, so that they add up. One lot takes the remainder."""
    pack_count, remainder = divmod(route.demand, route.lot_multiple)
    odd_lot = np.argmin(np.abs(sizes % route.lot_multiple - remainder))
    remainders = np.where(np.arange(route.max_lots) == odd_lot, remainder, 0)
    packs = np.maximum((sizes - remainders) / route.lot_multiple, 0)
    running_totals = np.minimum(np.rint(np.cumsum(packs)), pack_count).astype(np.int64)
    running_totals[running_totals == running_totals[-1]] = pack_count
    return np.diff(running_totals, prepend=0) * route.lot_multiple + remainders


def _in_order(variables: Variables, values: Sequence[float]) -> list[Op]:
    """Return the operations in an order that the decoder can follow."""
    ticks = variables.ticks
    scale = variables.scale
    digits = 2 if scale.exact else 4
    supply_rank = {job: rank for rank, job in enumerate(ticks.suppliers_first)}

    def sort_key(op: Op) -> tuple[float, ...]:
        if variables.rank:
            return (variables.rank[op].value(values),)
        take = variables.take[op].value(values) / scale.time_unit
        end = variables.end[op].value(values) / scale.time_unit
        if ticks.has_links or ticks.resource_counts:  # both units and resources are taken in the order of time
            return round(take, digits), round(end, digits), supply_rank[op.job], op.step
        # Midpoints keep their order when a tolerance lets two operations overlap a little.
        return round(take + end, digits), op.step

    return sorted(variables.ops, key=sort_key)

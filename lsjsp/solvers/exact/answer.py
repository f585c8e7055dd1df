"""From a solver's values to a schedule.

Only the lot sizes, the order and the machines are read. The decoder rebuilds exact times from them, so no tolerance of
a solver reaches a schedule.
"""

from collections.abc import Sequence

import numpy as np

from lsjsp.model.ticks.routes import Route
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.decoding.solution import decode
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.exact.common.operations import Op
from lsjsp.solvers.exact.common.variables import Variables


def keep_answer(run: Run, variables: Variables, values: Sequence[float], setup_starts: Sequence[int] = ()) -> None:
    """Give the run the schedule that a solver's values stand for, unless its rounded lot sizes break a rule.

    An order may not say who gets a resource first. So the `setup_starts` are kept too, where that is better.
    """
    sizes_by_job = []
    for job, lots in enumerate(variables.lots):
        job_sizes = _whole_sizes(run.ticks.routes[job], np.array([lot.size.value(values) for lot in lots]))
        if not run.ticks.allows(job, job_sizes[job_sizes > 0].tolist()):
            return
        sizes_by_job.append(job_sizes)
    sizes = np.concatenate(sizes_by_job)
    order = _order(variables, values)
    choice = _choice(variables, values)

    # The model has shown that the gaps can be closed, so the decoder gets as many passes as that may take.
    shop = run.shop._replace(gap_closing_passes=run.shop.operation_count if run.shop.forbids_idling else 0)
    solution = decode(shop, order, sizes, choice, floors=np.array(setup_starts) if setup_starts else 0)
    if setup_starts:
        run.keep(decode(shop, solution.order, solution.sizes, solution.choice))
    run.keep(solution)


def _whole_sizes(route: Route, sizes: Array) -> Array:
    """Round a job's lots to whole packs by their running total, so that they add up. One lot takes the remainder."""
    pack_count, remainder = divmod(route.demand, route.multiple)
    odd_lot = np.argmin(np.abs(sizes % route.multiple - remainder))
    remainders = np.where(np.arange(route.lots) == odd_lot, remainder, 0)
    packs = np.maximum((sizes - remainders) / route.multiple, 0)
    running_totals = np.minimum(np.rint(np.cumsum(packs)), pack_count).astype(np.int64)
    running_totals[running_totals == running_totals[-1]] = pack_count
    return np.diff(running_totals, prepend=0) * route.multiple + remainders


def _order(variables: Variables, values: Sequence[float]) -> Array:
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
        if ticks.linked or ticks.resources:  # both units and resources are taken in the order of time
            return round(take, digits), round(end, digits), supply_rank[op.job], op.step
        # Midpoints keep their order when a tolerance lets two operations overlap a little.
        return round(take + end, digits), op.step

    return np.array([op.index for op in sorted(variables.ops, key=sort_key)])


def _choice(variables: Variables, values: Sequence[float]) -> Array:
    """Return the option of each operation, and a last one for `shop.no_operation`."""
    chosen = [
        max(visits, key=lambda visit: variables.present[visit].value(values)) for visits in variables.visits_of.values()
    ]
    return np.array([*(visit.option_index for visit in chosen), 0])

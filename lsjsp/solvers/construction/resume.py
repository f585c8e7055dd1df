"""Starting from an earlier plan, of which some orders may be gone, new or changed.

The old orders keep their lots, machines and times as far as these apply, and a dispatch of all orders fills in the
rest. The operations are then sorted by those times, and decoded.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from lsjsp.model.schedules.schedule import Schedule, Task
from lsjsp.model.ticks.routes import Route
from lsjsp.solvers.construction.lots import even_sizes, lot_counts
from lsjsp.solvers.construction.priority_rules import DispatchRule, dispatch_lots
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.decoding.solution import Solution, best_of, decode
from lsjsp.solvers.core.running.run import Run

_DELAYS = (0.0, 0.5, 1.0)  # of new orders, in lengths of the plan
# New orders that go ahead get this priority in the dispatch, and each of these numbers of extra lots.
_AHEAD_PRIORITY = 20.0
_AHEAD_EXTRA_LOTS = (0, 2, 4)

_OldLot = dict[int, Task]  # a lot's tasks in the plan, by their step in the route, from 0
_OldLots = dict[int, list[_OldLot]]  # by job of the shop; a new order has no entry


def resume_from(run: Run, initial: Schedule) -> Solution | None:
    """Give a run solutions that follow the plan, with new orders ahead of the old ones, among them, and behind them.

    Return the best of those with the new orders ahead, or None if no order is new.
    """
    old_lots = _old_lots(run, initial)
    has_new_orders = len(old_lots) < len(run.shop.jobs)
    among_or_behind = _merged(run, old_lots, delays=_DELAYS if has_new_orders else (0.0,))
    ahead: list[Solution] = []
    if has_new_orders:
        for extra_lots in _AHEAD_EXTRA_LOTS:
            ahead += _merged(run, old_lots, extra_lots=extra_lots, goes_ahead=True)
    for solution in among_or_behind + ahead:
        run.keep(solution, min(1, run.meter.evaluations_left))
    return min(ahead, key=lambda solution: solution.rank, default=None)


def _old_lots(run: Run, initial: Schedule) -> _OldLots:
    tasks_by_name = defaultdict[str, list[Task]](list)
    for task in initial:
        tasks_by_name[task.job].append(task)
    old_lots = {}
    for job, route in enumerate(run.ticks.routes):
        lots = _lots_on_route(run, route, tasks_by_name[run.problem.instance.jobs[route.job].name])
        if lots:
            old_lots[job] = lots
    return old_lots


def _lots_on_route(run: Run, route: Route, tasks: list[Task]) -> list[_OldLot]:
    """Return the lots that an order's tasks form on a route, in the order in which they start.

    An order that is under way has a route for each step at which units enter. Such a route takes only the lots that
    begin at its step, if any do.
    """
    by_number = defaultdict[int, _OldLot](dict)
    for task in tasks:
        step = task.step - 1 - route.first_step
        if step in range(len(route.steps)):
            by_number[task.lot][step] = task
    lots = list(by_number.values())
    if run.ticks.has_begun_jobs and run.problem.lots != "variable":
        begun_earlier = {task.lot for task in tasks if task.step <= route.first_step}
        entering = [lot for number, lot in by_number.items() if 0 in lot and number not in begun_earlier]
        lots = entering or lots

    def starting_key(lot: _OldLot) -> tuple[object, ...]:
        times = [(lot[step].end, lot[step].setup_start) for step in sorted(lot)]
        if not route.arrivals:
            return (times,)
        # Units that arrive at several times go to the lots in the order in which those take them.
        first_task = lot[min(lot)]
        return first_task.start if run.shop.has_detached_setups else first_task.setup_start, times

    return sorted(lots, key=starting_key)


def _merged(
    run: Run, old_lots: _OldLots, delays: tuple[float, ...] = (0.0,), extra_lots: int = 0, goes_ahead: bool = False
) -> list[Solution]:
    """Return the plan with the new orders merged in, once for each of their delays."""
    shop = run.shop
    sizes = _lot_sizes(run, old_lots, extra_lots)
    is_new_job = ~np.isin(np.arange(len(shop.jobs)), list(old_lots))
    priority = np.where(is_new_job, _AHEAD_PRIORITY if goes_ahead else 0.0, 0.0)
    dispatched = dispatch_lots(shop, sizes, DispatchRule(priority=priority), np.random.default_rng(0))

    starts = dispatched.start[:-1].astype(float)
    ends = dispatched.end[:-1].astype(float)
    choice = dispatched.choice.copy()
    tick = float(run.ticks.tick)
    plan_length = 0.0
    for operation, task in _old_tasks(run, old_lots, sizes):
        starts[operation] = float(task.setup_start) / tick
        ends[operation] = float(task.end) / tick
        plan_length = max(plan_length, ends[operation])
        option = _old_option(run, operation, task)
        if option is not None:
            choice[operation] = option

    # Ends keep a route in order, as starts may not. An order that goes ahead counts as ending when it begins.
    is_new = is_new_job[shop.operations["job"][:-1]]
    keys = np.where(is_new, starts, ends) if goes_ahead else ends
    solutions = []
    for delay in delays:
        shifts = np.where(is_new, delay * plan_length, 0.0)
        solution = decode(shop, np.lexsort((starts + shifts, keys + shifts)), sizes, choice)
        if shop.has_resources:  # which go to whoever begins first
            solution = best_of(solution, decode(shop, np.lexsort((ends + shifts, starts + shifts)), sizes, choice))
        solutions.append(solution)
    return solutions


def _lot_sizes(run: Run, old_lots: _OldLots, extra_lots: int) -> Array:
    """Return the plan's sizes where they are allowed, and else even lots. New orders get `extra_lots`."""
    shop = run.shop
    counts = lot_counts(shop, extra_lots)
    for job, lots in old_lots.items():
        counts[job] = min(max(len(lots), shop.jobs["fewest_lots"][job]), shop.jobs["lots"][job])
    sizes = even_sizes(shop, counts)
    for job, lots in old_lots.items():
        kept_sizes = _adapted_sizes(run, job, [lot[min(lot)].quantity for lot in lots])
        if kept_sizes is not None:
            first_lot = shop.jobs["first_lot"][job]
            sizes[first_lot : first_lot + shop.jobs["lots"][job]] = 0
            sizes[first_lot : first_lot + len(kept_sizes)] = kept_sizes
    return sizes


def _adapted_sizes(run: Run, job: int, old_sizes: list[int]) -> list[int] | None:
    """Return a job's old sizes with the last ones changed to meet its demand, or None if that is not allowed."""
    if not all(type(size) is int for size in old_sizes):
        return None
    limits = run.shop.jobs[job]
    sizes = old_sizes.copy()
    while len(sizes) > 1 and sum(sizes[:-1]) >= limits["demand"]:
        sizes.pop()
    sizes[-1] += int(limits["demand"]) - sum(sizes)
    last_fits_window = sizes[-1] <= limits["safe_lot"] or sizes[-1] == old_sizes[-1]
    is_allowed = last_fits_window and len(sizes) <= limits["lots"] and run.ticks.allows_sizes(job, sizes)
    return sizes if is_allowed else None


def _old_tasks(run: Run, old_lots: _OldLots, sizes: Array) -> Iterator[tuple[int, Task]]:
    """Yield each operation that has a task in the plan, with that task. Lots are matched in proportion."""
    shop = run.shop
    for job, lots in old_lots.items():
        first_lot = int(shop.jobs["first_lot"][job])
        count = int(np.count_nonzero(sizes[first_lot : first_lot + shop.jobs["lots"][job]]))
        for number in range(count):
            first_operation = int(shop.lots["first_operation"][first_lot + number])
            for step, task in lots[number * len(lots) // count].items():
                yield first_operation + step, task


def _old_option(run: Run, operation: int, task: Task) -> int | None:
    """Return the option on the task's machine, in its configuration if possible, or None if there is none."""
    op = run.shop.operations[operation]
    options = run.problem.instance.jobs[op["owner"]].operations[task.step - 1].options
    on_machine = [number for number, option in enumerate(options) if option.machine == task.machine]
    if not on_machine:
        return None
    closest = max(on_machine, key=lambda number: options[number].configuration == task.configuration)
    return int(run.shop.stages["first_option"][op["stage"]]) + closest

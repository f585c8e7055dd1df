"""Starting from an earlier plan, of which some orders may be gone, new or changed."""

from collections import defaultdict

import numpy as np

from lsjsp.model.schedule import Schedule, Task
from lsjsp.model.ticks import Route
from lsjsp.solvers.construction.lots import DispatchRule, dispatch_lots, even_sizes, lot_counts
from lsjsp.solvers.core.decoding.solution import Solution, decode
from lsjsp.solvers.core.running.run import Run

_DELAYS = (0.0, 0.5, 1.0)  # of new orders, in lengths of the plan
_PRIORITY, _EXTRA_LOTS = 20.0, (0, 2, 4)  # of those that go ahead
_Lots = list[dict[int, Task]]  # of one job, each by its step, from 0


def resume_from(run: Run, initial: Schedule) -> Solution | None:
    """Give `run` the plan's lots, machines and order, as far as they apply. A dispatch fills in the rest.

    New orders go ahead of the old ones, or among them, or behind them all. Returns the best with them ahead.
    """
    plain, ahead = _resumed(run, initial, 0, 0.0, _DELAYS), list[Solution]()
    for extra in _EXTRA_LOTS if len(plain) > 1 else ():
        ahead += _resumed(run, initial, extra, _PRIORITY, (0.0,))
    for solution in plain + ahead:
        run.keep(solution, min(1, run.meter.evaluations_left))
    return min(ahead, key=lambda own: own.rank, default=None)


def _resumed(run: Run, initial: Schedule, extra: int, priority: float, delays: tuple[float, ...]) -> list[Solution]:
    """One for each delay of the new orders, which have `extra` lots and that priority; or one, if there are none."""
    shop, routes, jobs, old = run.shop, run.ticks.routes, run.problem.instance.jobs, defaultdict[str, list[Task]](list)
    for task in initial:
        old[task.job].append(task)
    grouped = run.ticks.under_way and run.problem.lots != "variable"
    found = (_lots_of(route, old[jobs[route.job].name], grouped, run.shop.has_detached_setups) for route in routes)
    kept = {j: lots for j, lots in enumerate(found) if lots}
    counts = lot_counts(shop, extra)
    for j, lots in kept.items():
        counts[j] = min(max(len(lots), shop.jobs["fewest"][j]), shop.jobs["lots"][j])
    sizes = even_sizes(shop, counts)
    for j, lots in kept.items():
        own, job = [lot[min(lot)].quantity for lot in lots], shop.jobs[j]
        if not all(type(size) is int for size in own):
            continue
        while len(own) > 1 and sum(own[:-1]) >= job["demand"]:  # another quantity changes the last lots, if it can
            own.pop()
        own[-1] += int(job["demand"]) - sum(own)
        if (
            (own[-1] <= job["safe"] or own[-1] == lots[-1][min(lots[-1])].quantity)
            and len(own) <= job["lots"]
            and run.ticks.allows(j, own)
        ):
            sizes[job["first_lot"] : job["first_lot"] + job["lots"]] = own + [0] * (job["lots"] - len(own))
    is_new = ~np.isin(np.arange(len(shop.jobs)), list(kept))
    fresh = dispatch_lots(shop, sizes, DispatchRule(priority=priority * is_new), np.random.default_rng(0))
    begins, ends, choice = fresh.start.astype(float), fresh.end.astype(float), fresh.choice.copy()
    known = np.zeros(len(begins), bool)
    for j, lots in kept.items():
        first = int(shop.jobs["first_lot"][j])
        count = int(np.count_nonzero(sizes[first : first + shop.jobs["lots"][j]]))
        for number in range(count):
            for step, task in lots[number * len(lots) // count].items():
                if step in range(len(routes[j].steps)):
                    o = shop.lots["first_operation"][first + number] + step
                    options = jobs[routes[j].job].operations[task.step - 1].options
                    begins[o], ends[o] = (float(time) / float(run.ticks.tick) for time in (task.setup_start, task.end))
                    known[o] = True
                    fits = [(own.machine == task.machine, own.configuration == task.configuration) for own in options]
                    if max(fits)[0]:
                        choice[o] = shop.stages["first_option"][shop.operations["stage"][o]] + fits.index(max(fits))
    new = ~np.isin(shop.operations["job"], list(kept))
    shifts = (new * delay * ends[known].max(initial=0) for delay in (delays if is_new.any() else (0.0,)))
    # Ends keep a route in order, as starts may not. An order that goes ahead counts as ending when it begins.
    keys = np.where(new, begins, ends) if priority else ends
    return [decode(shop, np.lexsort(((begins + own)[:-1], (keys + own)[:-1])), sizes, choice) for own in shifts]


def _lots_of(route: Route, tasks: list[Task], grouped: bool, detached: bool) -> _Lots:
    """In the order in which they start. Of `grouped` lots, those that enter at the route's step, if any do."""
    lots: dict[int, dict[int, Task]] = defaultdict(dict)
    for task in tasks:
        if 0 <= (step := task.step - 1 - route.first_step) < len(route.steps):
            lots[task.lot][step] = task
    earlier = {task.lot for task in tasks if task.step <= route.first_step}
    own = [lot for number, lot in lots.items() if not grouped or (0 in lot and number not in earlier)]

    def turn(lot: dict[int, Task]) -> tuple[object, ...]:
        first = lot[min(lot)]
        begin = (first.start if detached else first.setup_start) if route.arrivals else 0
        return begin, [(lot[step].end, lot[step].setup_start) for step in sorted(lot)]

    return sorted(own or lots.values(), key=turn)

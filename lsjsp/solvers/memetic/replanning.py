"""Improving an earlier plan where every changed task has a cost."""

import math
import os
from collections.abc import Iterator

import numpy as np

from lsjsp.model.replanning.changes import with_predecessors
from lsjsp.model.schedule import Schedule
from lsjsp.solvers.kernels.narrowing import Narrowed, lots_used, with_room
from lsjsp.solvers.kernels.rng import stream
from lsjsp.solvers.kernels.solution import Solution, mean_length
from lsjsp.solvers.memetic.improver import Improver
from lsjsp.solvers.runtime.run import Run
from lsjsp.solvers.search.annealing.annealer import Annealer, rate_of
from lsjsp.solvers.search.annealing.charges import Costs, EarlierPlan, new_charges
from lsjsp.solvers.search.effort import drive

H = float(os.environ.get("H", 0.3))
C = float(os.environ.get("C", 4))
R = int(os.environ.get("R", 4))

_HEAT, _HEAT_SPREAD, _COOLING = H, 1.5, C  # in costs of a change; and two factors
_SMALL, _MOST_HEAT = 100, 0.3  # operations, below which a search may be hotter; in mean lengths of an operation
_ROUNDS, _MOVES = R, 3000  # the fewest rounds in a budget; the most moves in one, for each operation
_PATIENCE = 3  # rounds without a gain that end a run without a budget

_Rank = tuple[int, float]


def improve_steadily(improver: Improver, initial: Schedule, cost: float, rng: np.random.Generator) -> None:
    """It leaves the run with the plan of the least objective and `cost` together. That is in the objective's ticks."""
    run, plan = improver.run, _in_batches(improver.run, initial)
    assert run.best

    def child(own: np.random.Generator, start: Solution, evaluations: int) -> tuple[_Rank, Solution]:
        narrowed = Narrowed(run.shop, with_room(lots_used(run.shop, start.sizes)), True)
        shop, start = narrowed.shop, narrowed.inward(start)
        length = mean_length(shop, start)
        hot = _HEAT * _HEAT_SPREAD ** own.uniform(-1, 1) * cost / rate_of(shop, length)
        hot = max(hot, _MOST_HEAT * length * own.random() ** 3 * min(1.0, _SMALL / len(start.order)) ** 3)
        charges = new_charges(shop, Costs(change=cost), plan)
        search = Annealer(shop, start, stream(own), hot, hot / _COOLING, 0.0, False, improver.settings, charges=charges)
        seconds = min(run.seconds_left, (run.budget.seconds or math.inf) / _ROUNDS)
        drive(run, search, evaluations, seconds, lambda: improver.halt.is_set() or run.meter.expired, bound=-1)
        return search.rank, narrowed.outward(search.best())

    rank, best, fruitless = (run.best.excess, math.inf), run.best, 0
    while run.meter.evaluations_left > 0 and not run.meter.expired and rank > (0, run.bound):
        count = min(run.budget.threads, run.meter.evaluations_left)
        share = min(run.meter.evaluations_left, (run.budget.evaluations or 2**62) // _ROUNDS + count) // count
        children = improver.side_by_side(
            child, rng, count, [best] * count, [min(share, _MOVES * len(best.order))] * count
        )
        before, (rank, best) = rank, min([(rank, best), *children], key=lambda own: own[0])
        fruitless = 0 if rank < before else fruitless + 1
        if run.budget.unlimited and fruitless >= _PATIENCE:
            break
    run.best = best


def _in_batches(run: Run, initial: Schedule) -> EarlierPlan:
    """Orders that are gone do not count, or nothing would hold the tasks behind theirs in place."""
    jobs, ticks, old = run.problem.instance.jobs, run.ticks, {task.job for task in initial}

    def places() -> Iterator[tuple[str, int, str]]:
        for route in ticks.routes:
            for s, step in enumerate(route.steps, route.first_step + 1):
                yield from ((jobs[route.job].name, s, ticks.names[option.machine]) for option in step.options)

    batches = dict(zip(places(), run.shop.options["batch"].tolist(), strict=True))
    tasks = [
        (batch, task.quantity, batches.get((*before, task.machine), -2) if before else -1)
        for task, before in with_predecessors(initial, {job.name for job in jobs})
        if (batch := batches.get((task.job, task.step, task.machine))) is not None
    ]
    return EarlierPlan(tasks, [j for j, route in enumerate(ticks.routes) if jobs[route.job].name not in old])

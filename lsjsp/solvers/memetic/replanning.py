"""Improving an earlier plan where every changed task has a cost."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from lsjsp.model.replanning.changes import with_predecessors
from lsjsp.model.schedule import Schedule
from lsjsp.solvers.changing import DEARER, Changing
from lsjsp.solvers.kernels.narrowing import Narrowed, lots_used, with_room
from lsjsp.solvers.kernels.rng import stream
from lsjsp.solvers.kernels.shop import LARGE
from lsjsp.solvers.kernels.solution import Solution, mean_length
from lsjsp.solvers.memetic.improver import Improver
from lsjsp.solvers.runtime.run import Run
from lsjsp.solvers.search.annealing.annealer import Annealer
from lsjsp.solvers.search.annealing.charges import Costs, EarlierPlan, new_charges
from lsjsp.solvers.search.effort import drive

# By whether the shop is large, and so cannot recover from much heat: the heat in mean lengths, and its spread.
_HEATS, _COOLING = {False: (0.28, 2.0), True: (0.1, 3.0)}, 8
_ROUNDS = 4  # the fewest in a budget
_FIRST_MOVES, _MOVES = 30, 3000  # of a round, for each operation; they double from the one to the other
_RACE = 0.6  # the share of a budget after which only the better of two starts goes on
_PATIENCE = 8  # rounds without a gain that end a run without a budget


class _Found(NamedTuple):
    solution: Solution
    changes: float  # the dearer ones counted as several


def improve_steadily(improver: Improver, changing: Changing, rng: np.random.Generator, rushed: Solution | None) -> None:
    """It leaves the run with the plan of the least objective and cost of changes together.

    A start with the new orders ahead is `rushed`. It looks poor until the delays that it causes are mended, so it is
    searched beside the other for a while.
    """
    run, plan, tick = improver.run, _in_batches(improver.run, changing.initial), float(improver.run.ticks.goal.tick)
    assert run.best
    resumed = run.best

    def cost_near(value: int) -> float:
        return changing.cost(value * tick) / tick

    def child(own: np.random.Generator, start: Solution, evaluations: int) -> _Found:
        used = np.maximum(lots_used(run.shop, start.sizes), lots_used(run.shop, resumed.sizes))
        narrowed = Narrowed(run.shop, with_room(used), True)
        shop, start = narrowed.shop, narrowed.inward(start)
        length, cost = mean_length(shop, start), cost_near(start.value)
        heat, spread = _HEATS[len(start.order) >= LARGE]
        hot = heat * spread ** own.uniform(-1, 1) * length
        cold = hot / _COOLING
        costs = Costs(change=cost, further_change=(DEARER - 1) * cost, few=changing.few)
        charges = new_charges(shop, costs, plan._replace(solution=narrowed.inward(resumed)))
        search = Annealer(shop, start, stream(own), hot, cold, 0.0, False, improver.settings, charges=charges)
        seconds = min(run.seconds_left, (run.budget.seconds or math.inf) / _ROUNDS)
        drive(run, search, evaluations, seconds, lambda: improver.halt.is_set() or run.meter.expired, bound=-1)
        return _Found(narrowed.outward(search.best()), search.charge / cost)

    best, fruitless, rounds = _Found(run.best, math.inf), 0, 0
    lines = [best, _Found(rushed, math.inf)] if rushed and rushed is not run.best else [best]
    while run.meter.evaluations_left > 0 and not run.meter.expired:
        if not best.changes and best.solution.rank <= (0, run.bound):
            break
        count, rounds = min(run.budget.threads, run.meter.evaluations_left), rounds + 1
        share = min(run.meter.evaluations_left, (run.budget.evaluations or 2**62) // _ROUNDS + count) // count
        share = min(share, min(_MOVES, _FIRST_MOVES * 2**rounds) * len(best.solution.order))
        turns = [(rounds + thread) % len(lines) for thread in range(count)]
        found = improver.side_by_side(child, rng, count, [lines[turn].solution for turn in turns], [share] * count)
        worth = partial(_worth, cost_near(min(own.solution.rank for own in (*lines, *found))[1]))
        for turn, own in zip(turns, found, strict=True):
            lines[turn] = min(lines[turn], own, key=worth)
        before, best = best, min(best, *lines, key=worth)
        fruitless = fruitless + 1 if best is before else 0
        if run.seconds > _RACE * (run.budget.seconds or math.inf) or run.evaluations > _RACE * (
            run.budget.evaluations or math.inf
        ):
            lines = [best]
        if run.budget.unlimited and fruitless >= _PATIENCE:
            break
    run.best = best.solution


def _worth(cost: float, found: _Found) -> tuple[int, float]:
    return found.solution.excess, found.solution.value + cost * found.changes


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

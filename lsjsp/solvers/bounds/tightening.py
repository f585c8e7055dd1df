"""Raising a run's bound, within a small part of its budget."""

import math
from contextlib import suppress

import numpy as np

from lsjsp.model.bounds.objective import lower_bound
from lsjsp.model.bounds.steps import step_loads
from lsjsp.model.lots import lots_needed
from lsjsp.model.problem import ticks_of
from lsjsp.model.ticks import Ticks
from lsjsp.solvers.bounds.capacity import CapacityRelaxation
from lsjsp.solvers.bounds.energetic import EnergeticRelaxation, least_cells
from lsjsp.solvers.bounds.machine import Machine, bound_visits
from lsjsp.solvers.bounds.patterns import Tally, best_pattern, new_tables
from lsjsp.solvers.bounds.relaxation import Relaxation
from lsjsp.solvers.core.compiled.warming import TINY
from lsjsp.solvers.core.running.run import Run

_CELLS_A_SECOND, _CELLS_AN_EVALUATION = 6e8, 200  # about; cells are counted so that a seed fixes the run
_MOST_CELLS = 5e8  # without a budget
_FEWEST_PRICINGS = 60  # of one window, for each visit: a machine that allows fewer is not begun
_MOST_TICKS = 2**20  # of a window, and of a makespan over 2**10; the whole prices would overflow beyond
_MACHINES, _BUSY = 3, 0.85  # the most that are tried, and their least share of the busiest one's work
_ROUNDS = (60, 550, 600)  # of prices on capacity: the fewest that are worth beginning, the usual, and the most
_LONGEST = 2**56  # all machines' time, for those prices
_ROUND = (3, 150_000)  # what one costs, in cells: for each of its own, and besides


class _SpentError(Exception):
    pass


def tighten(run: Run, share: float) -> None:
    """`share` is of the budget."""
    ticks, budget, best = run.ticks, run.budget, run.valid
    if not (best and share) or run.done:
        return
    seconds = share * budget.seconds if budget.seconds else math.inf
    cells = share * budget.evaluations * _CELLS_AN_EVALUATION if budget.evaluations else math.inf
    cells, until = _MOST_CELLS if budget.unlimited else cells, run.seconds + seconds
    affordable = min(cells, seconds * _CELLS_A_SECOND)
    if run.shop.prices.by_job and affordable > _ROUNDS[0] * _ROUND[1] and best.makespan * ticks.machines < _LONGEST:
        capacity = CapacityRelaxation(ticks, best.makespan, affordable / _ROUNDS[1] / _ROUND[0])
        if (rounds := int(min(_ROUNDS[2], affordable // (_ROUND[0] * capacity.cells + _ROUND[1])))) >= _ROUNDS[0]:
            of_jobs = capacity.bound(best.value, rounds, lambda: run.seconds > until or run.meter.expired)
            run.raise_bound(lower_bound(ticks, of_jobs))
    if not (ticks.goal.only_makespan and best.value < _MOST_TICKS << 10):
        return

    def spend(count: int) -> None:
        nonlocal cells
        cells -= count
        if cells < 0 or run.seconds > until or run.meter.expired:
            raise _SpentError

    with suppress(_SpentError):
        if least_cells(ticks) < affordable:
            for bound in EnergeticRelaxation(ticks, spend).bounds(run.bound, best.value):
                run.raise_bound(bound)
        for machine in _busiest(ticks) if ticks.rules.fits else ():
            if _least_cells(ticks, machine) < min(cells, affordable) and not run.done:
                for bound in Relaxation(Machine(ticks, machine), run.bound, spend).bounds(best.value):
                    run.raise_bound(bound)


def _busiest(ticks: Ticks) -> list[int]:
    """Of the machines with windows."""
    loads, works = step_loads(ticks), {}
    for machine in range(ticks.machines):
        if ticks.windows(machine).longest < _MOST_TICKS and (visits := bound_visits(ticks, machine)):
            works[machine] = sum(loads[job][s].work for job, s in visits)
    ranked = sorted(works, key=works.__getitem__, reverse=True)[:_MACHINES]
    return [machine for machine in ranked if works[machine] >= _BUSY * works[ranked[0]]]


def _least_cells(ticks: Ticks, machine: int) -> int:
    needs, visits = lots_needed(ticks), bound_visits(ticks, machine)
    sizes = sum(needs[job].largest for job, _ in visits) + len(visits) ** 2 * ticks.sequence_dependent
    return _FEWEST_PRICINGS * len(visits) * ticks.windows(machine).longest * sizes


def warm_up_patterns() -> None:
    ticks = ticks_of(TINY)
    machine = Machine(ticks, 0)
    found = Tally(*map(np.zeros_like, machine.least))
    best_pattern(machine.lots(1), machine.least, 0, 0, new_tables(machine.anywhere, 0), found)

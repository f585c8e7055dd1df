"""Raising a run's bound, within a small part of its budget."""

import math
from contextlib import suppress

import numpy as np

from lsjsp.model.bounds.steps import step_loads
from lsjsp.model.lots import lots_needed
from lsjsp.model.ticks import Ticks
from lsjsp.solvers.bounds.machine import Machine, bound_visits
from lsjsp.solvers.bounds.patterns import Tally, best_pattern, new_tables
from lsjsp.solvers.bounds.relaxation import Relaxation
from lsjsp.solvers.runtime.run import Run

_CELLS_A_SECOND, _CELLS_AN_EVALUATION = 6e8, 200  # about; cells are counted so that a seed fixes the run
_MOST_CELLS = 5e8  # without a budget
_FEWEST_PRICINGS = 60  # of one window, for each visit: a machine that allows fewer is not begun
_MOST_TICKS = 2**20  # of a window, and of a makespan over 2**10; the whole prices would overflow beyond
_MACHINES, _BUSY = 3, 0.85  # the most that are tried, and their least share of the busiest one's work


class _SpentError(Exception):
    pass


def tighten(run: Run, share: float) -> None:
    """For the makespan, where operations must fit windows. `share` is of the budget."""
    ticks, budget = run.ticks, run.budget
    if not (run.valid and ticks.rules.fits and ticks.goal.only_makespan and run.valid.value < _MOST_TICKS << 10):
        return
    seconds = share * budget.seconds if budget.seconds else math.inf
    cells = share * budget.evaluations * _CELLS_AN_EVALUATION if budget.evaluations else math.inf
    cells, until = _MOST_CELLS if budget.unlimited and share else cells, run.seconds + seconds

    def spend(count: int) -> None:
        nonlocal cells
        cells -= count
        if cells < 0 or run.seconds > until or run.meter.expired:
            raise _SpentError

    with suppress(_SpentError):
        for machine in _busiest(ticks):
            if _least_cells(ticks, machine) < min(cells, seconds * _CELLS_A_SECOND) and not run.done:
                for bound in Relaxation(Machine(ticks, machine), run.bound, spend).bounds(run.valid.value):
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


def exercise_patterns(ticks: Ticks) -> None:
    machine = Machine(ticks, 0)
    found = Tally(*map(np.zeros_like, machine.least))
    best_pattern(machine.lots(1), machine.least, 0, 0, new_tables(machine.anywhere, 0), found)

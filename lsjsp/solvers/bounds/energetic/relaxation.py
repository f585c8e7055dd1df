"""A bound on the makespan, by energetic reasoning over all the ways to split each job.

For a given makespan, a split fixes each lot's earliest start and latest end, and so the work that must fall into any
interval. Large lots crowd the middle of the plan, and small ones pay more setups. In a schedule, every interval on
every machine holds its work, and so does any sum of these constraints with weights of 0 or more. So if even the
lightest splits of all jobs together outweigh the capacity, no schedule has that makespan.

Any weights will do for that proof, and it is counted in whole numbers. Good weights are suggested by the duals of a
linear program in which each job may mix its splits.
"""

from collections.abc import Iterator
from math import comb, inf

import numpy as np

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.bounds.allowance import Spend
from lsjsp.solvers.bounds.energetic.intervals import IntervalConstraints, rounding_tables
from lsjsp.solvers.bounds.energetic.splits import CELLS_PER_ENTRY, TimedSplits, earliest_splits, splits_ending_by
from lsjsp.solvers.bounds.linear_programs import INFINITY, new_program, solve_program
from lsjsp.solvers.core.compiled.jit import Array

_LONGEST_ROUNDED_SHIFT = 2**16  # in ticks
_WEIGHT_SCALE = 2**16  # a weight of 1, as a whole number
_TRIAL_DIVISOR = 3  # the next makespan to try lies a third of the way into the open range
_PRECISION = 1000  # the search ends once that range is a thousandth of the makespan
_PROGRAM_CELLS = 900_000  # what a round of the linear program takes from the allowance
_FEWEST_PASSES = 60  # over all operations of all splits, that a bound takes
_MOST_OPERATIONS = 4_000_000  # of all splits together


def least_energetic_cells(ticks: Ticks) -> float:
    """Return the cells that a bound needs: infinitely many where the relaxation does not apply, or adds nothing."""
    lots_keep_order = all(ticks.is_ordered(job) for job in range(len(ticks.routes)))
    if (
        not lots_keep_order
        or ticks.rules.has_detached_setups
        or ticks.whole_routes
        or ticks.has_work_under_way
        or any(ticks.calendars)
    ):
        return inf
    if ticks.outside_machines or all(route.max_lots <= 1 for route in ticks.routes):
        return inf
    operation_count = 0
    for route in ticks.routes:
        for cuts in range(route.max_lots):
            operation_count += comb(route.demand - 1, cuts) * route.max_lots * len(route.steps)
            if operation_count > _MOST_OPERATIONS:
                return inf
    return _FEWEST_PASSES * (CELLS_PER_ENTRY * operation_count + _PROGRAM_CELLS)


class EnergeticRelaxation:
    """The relaxation refutes makespans of a problem for which `least_energetic_cells` is finite."""

    def __init__(self, ticks: Ticks, spend: Spend) -> None:
        self._ticks = ticks
        self._spend = spend
        self._shift = ticks.shift_length if ticks.rules.must_fit_windows else 0
        self._roundings = rounding_tables(self._shift) if 0 < self._shift <= _LONGEST_ROUNDED_SHIFT else None
        self._earliest_splits = [earliest_splits(ticks, job, self._shift, spend) for job in range(len(ticks.routes))]

    def bounds(self, bound: int, ceiling: int) -> Iterator[int]:
        """Yield ever higher bounds up to `ceiling`. If the given `bound` cannot be refuted, stop at once."""
        makespan = bound
        while bound < ceiling:
            if self._refutes(makespan):
                bound = makespan + 1
                yield bound
            else:
                ceiling = makespan
            if (ceiling - bound) * _PRECISION < ceiling:
                return
            makespan = bound + (ceiling - bound) // _TRIAL_DIVISOR

    def _refutes(self, makespan: int) -> bool:
        jobs = []
        for route, earliest in zip(self._ticks.routes, self._earliest_splits, strict=True):
            lags = [step.lag for step in route.steps]
            jobs.append(splits_ending_by(makespan, earliest, lags, self._shift, self._spend))
        if any(splits.length.size == 0 for splits in jobs):
            return True
        constraints = IntervalConstraints(
            self._ticks.machine_count, makespan, self._shift, self._roundings, self._spend
        )
        return _OverloadProgram(jobs, constraints, self._spend).proves_overload()


class _OverloadProgram:
    """The linear program mixes each job's splits so that the largest overload of a constraint is least.

    Its first column is that overload, and its first rows make each job's shares add up to 1. It begins with each job's
    fastest split. Each round adds the most overloaded constraint as a row, and each job's lightest split as a column.
    """

    def __init__(self, jobs: list[TimedSplits], constraints: IntervalConstraints, spend: Spend) -> None:
        self._jobs = jobs
        self._constraints = constraints
        self._spend = spend
        self._columns: dict[tuple[int, int], Array] = {}  # by job and split: its work in every constraint
        self._rows: dict[int, list[Array]] = {}  # by constraint and job: the work of every split
        self._program = new_program()
        for _ in jobs:
            self._program.addRow(1, 1, 0, [], [])
        self._program.addCol(1, -INFINITY, INFINITY, 0, [], [])
        for job, splits in enumerate(jobs):
            completions = (splits.start + splits.length)[-1].max(axis=0)
            self._add_split(job, int(completions.argmin()))
        overloads = sum(self._columns.values()) - constraints.capacity
        self._add_constraint(int(overloads.argmax()))

    def proves_overload(self) -> bool:
        """Return whether weights were found at which no choice of splits fits the capacity."""
        capacity = self._constraints.capacity
        while solve_program(self._program):
            self._spend(_PROGRAM_CELLS)
            solution = self._program.getSolution()
            duals = np.array(solution.row_dual[len(self._jobs) :])
            weights = np.rint(-_WEIGHT_SCALE * duals).astype(np.int64).clip(0)
            loads = self._weighted_loads(weights)
            least_load = sum(int(np.min(load)) for load in loads)
            if least_load > weights @ capacity[list(self._rows)]:
                return True

            shares = zip(solution.col_value[1:], self._columns.values(), strict=True)
            overloads = sum(share * work for share, work in shares if share) - capacity
            if overloads.max() <= 0:  # this mix fits, so no weights can prove anything
                return False
            size_before = len(self._rows) + len(self._columns)
            self._add_constraint(int(overloads.argmax()))
            for job, load in enumerate(loads):
                self._add_split(job, int(np.argmin(load)))
            if len(self._rows) + len(self._columns) == size_before:
                return False
        return False

    def _weighted_loads(self, weights: Array) -> list[Array | int]:
        """Return, by job and split, the weighted sum of its work in the program's constraints: 0 without weights."""
        weighted_rows = [(weight, row) for weight, row in zip(weights, self._rows.values(), strict=True) if weight]
        return [sum(weight * row[job] for weight, row in weighted_rows) for job in range(len(self._jobs))]

    def _add_split(self, job: int, split: int) -> None:
        if (job, split) in self._columns:
            return
        work = self._constraints.work_of_split(self._jobs[job], split)
        self._columns[job, split] = work
        job_count = len(self._jobs)
        rows = [job, *range(job_count, job_count + len(self._rows))]
        self._program.addCol(0, 0, INFINITY, len(rows), rows, [1, *work[list(self._rows)]])

    def _add_constraint(self, constraint: int) -> None:
        if constraint in self._rows:
            return
        self._rows[constraint] = [self._constraints.work_in_constraint(splits, constraint) for splits in self._jobs]
        factors = [-1, *(work[constraint] for work in self._columns.values())]
        capacity = self._constraints.capacity[constraint]
        self._program.addRow(-INFINITY, capacity, len(factors), range(len(factors)), factors)

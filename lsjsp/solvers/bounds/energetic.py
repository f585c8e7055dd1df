"""Energetic reasoning over all the ways to split each job: can every interval on every machine hold its work?

A split fixes each lot's earliest start and latest end, as if its job were alone in the shop, and so the work that must
fall into an interval. Large lots crowd the middle of the plan, and small ones pay more setups. A linear program mixes
the splits, and suggests weights for the intervals. The proof is in whole numbers: at those weights the lightest splits
of all jobs together outweigh the capacity, so no schedule has that makespan.
"""

from collections.abc import Callable, Iterator
from math import comb
from typing import NamedTuple

import highspy
import numpy as np

from lsjsp.model.ticks import Ticks
from lsjsp.solvers.bounds.relaxation import new_program, solved
from lsjsp.solvers.core.compiled.jit import Array

_POINTS, _REACH = 16, 0.45  # an interval begins at one of so many moments, in that share of the makespan; ends likewise
_LONGEST_SHIFT, _MOST_SHIFTS = 2**16, 30  # in ticks; and in a makespan, for their boundaries to be such moments
_PARTS, _SCRAPS = (1, 2, 3), (1 / 12, 1 / 6, 1 / 4, 1 / 3, 5 / 12)  # see `_roundings`
_WHOLE = 2**16  # a weight of 1, as a whole number
_STEP, _PRECISION = 3, 1000  # a makespan is tried at that part of the open range, until this is that part of it
_CELL, _ROUND = 5, 900_000  # what an entry of an array costs, and a round of the linear program, in `tighten`'s cells
_FEWEST_PASSES = 60  # over all operations of all splits, that a bound takes
_MOST_OPERATIONS = 4_000_000  # of all splits together


class _Timed(NamedTuple):
    """The operations of one job, by step, lot and split. An unused lot has no length."""

    machines: Array  # by step
    length: Array
    start: Array  # the earliest
    end: Array  # the latest

    def of(self, splits: Array | slice) -> "_Timed":
        return _Timed(self.machines, *(own[:, :, splits] for own in self[1:]))

    def overlap(self, steps: Array, begin: Array | int, end: Array | int) -> Array:
        """With an interval, of each operation at its earliest or at its latest, whichever is less."""
        length = self.length[steps]
        reach = np.minimum(self.start[steps] - begin, end - self.end[steps]) + length
        return np.maximum(0, np.minimum(np.minimum(length, reach), end - begin))


def least_cells(ticks: Ticks) -> float:
    """Infinite where the relaxation does not apply, or would add nothing."""
    ordered = all(ticks.ordered(j) and not route.flexible for j, route in enumerate(ticks.routes))
    if not ordered or ticks.rules.detached or ticks.whole_routes or ticks.at_work or any(ticks.calendars):
        return np.inf
    count = 0
    for route in ticks.routes:
        for lots in range(route.lots):
            count += comb(route.demand - 1, lots) * route.lots * len(route.steps)
            if count > _MOST_OPERATIONS:
                return np.inf
    splittable = any(route.lots > 1 for route in ticks.routes)
    return _FEWEST_PASSES * (_CELL * count + _ROUND) if splittable else np.inf


class EnergeticRelaxation:
    """`spend` takes a count of cells before they are computed, and may raise to stop."""

    def __init__(self, ticks: Ticks, spend: Callable[[int], None]) -> None:
        self._ticks, self._spend = ticks, spend
        self._shift = ticks.shift if ticks.rules.fits else 0
        self._roundings = _roundings(self._shift) if 0 < self._shift <= _LONGEST_SHIFT else None
        self._jobs = [self._earliest(job) for job in range(len(ticks.routes))]

    def bounds(self, bound: int, ceiling: int) -> Iterator[int]:
        """Ever higher ones. Where it cannot refute the given one, it gives up at once."""
        makespan = bound
        while bound < ceiling:
            if self._refutes(makespan):
                yield (bound := makespan + 1)
            else:
                ceiling = makespan
            if (ceiling - bound) * _PRECISION < ceiling:
                return
            makespan = bound + (ceiling - bound) // _STEP

    def _earliest(self, job: int) -> _Timed:
        route, setups = self._ticks.routes[job], self._ticks.setups[job]
        sizes = _splits(route.demand, route.lots)
        sizes = sizes[:, ((sizes == 0) | (sizes >= route.smallest) & (sizes <= route.largest)).all(0)]
        length = np.zeros((len(route.steps), *sizes.shape), np.int64)
        for s, (step, (setup,)) in enumerate(zip(route.steps, setups, strict=True)):
            (option,) = step.options
            least = np.where(np.arange(route.lots) == 0, setup.entry, setup.least)[:, None]
            length[s] = (sizes > 0) * (least + option.unit * -(-sizes // option.cycle))
        length = length[:, :, length.max((0, 1)) <= (self._shift or np.inf)]
        start = self._flow_shop(length, [step.lag for step in route.steps])
        return _Timed(np.array([step.options[0].machine for step in route.steps]), length, start, start + length)

    def _flow_shop(self, length: Array, lags: list[int]) -> Array:
        """The earliest starts, if each step had a machine of its own."""
        self._spend(_CELL * length.size)
        start = np.zeros_like(length)
        for s, lot in np.ndindex(length.shape[:2]):
            own = start[s - 1, lot] + length[s - 1, lot] + lags[s] if s else np.full(length.shape[2], lags[0])
            own = np.maximum(own, start[s, lot - 1] + length[s, lot - 1]) if lot else own
            if shift := self._shift:
                own = np.where(own % shift + length[s, lot] > shift, own + -own % shift, own)
            start[s, lot] = own
        return start

    def _in_time(self, job: int, makespan: int) -> _Timed:
        """The splits that can end by then. Their latest ends are the earliest starts of the mirrored job."""
        own, steps = self._jobs[job], self._ticks.routes[job].steps
        own = own.of(own.end[-1].max(0) <= makespan)
        lags = [-makespan, *(step.lag for step in steps[:0:-1])]
        return own._replace(end=-self._flow_shop(own.length[::-1, ::-1], lags)[::-1, ::-1])

    def _refutes(self, makespan: int) -> bool:
        jobs = [self._in_time(job, makespan) for job in range(len(self._jobs))]
        if not all(job.length.size for job in jobs):
            return True
        intervals = _Intervals(self._ticks.machines, makespan, self._shift, self._roundings, self._spend)
        return _overloaded(jobs, intervals, self._spend)


class _Intervals:
    """A row for each machine, way of rounding and interval."""

    def __init__(
        self, machines: int, makespan: int, shift: int, roundings: Array | None, spend: Callable[[int], None]
    ) -> None:
        self._roundings, self._spend = roundings, spend
        early = np.linspace(0, _REACH * makespan, _POINTS).astype(np.int64)
        edges = np.arange(0, makespan, shift) if 0 < makespan < _MOST_SHIFTS * shift else early[:1]
        begins = np.union1d(early, edges[edges <= early[-1]])
        ends = np.union1d(makespan - early, edges[edges >= makespan - early[-1]])
        self._begin, self._end = (own.ravel() for own in np.meshgrid(begins, ends))
        room = (self._end - self._begin)[None]
        if roundings is not None:
            first = np.minimum(-self._begin % shift, room[0])
            shifts, last = np.divmod(room[0] - first, shift)
            room = roundings[:, first] + shifts * roundings[:, -1:] + roundings[:, last]
        self._shape = (machines, *room.shape)
        self.capacity = np.broadcast_to(room, self._shape).ravel()

    def of_split(self, job: _Timed, split: int) -> Array:
        """Its work in every row."""
        overlap = job.of(slice(split, split + 1)).overlap(np.arange(len(job.machines)), self._begin, self._end)
        self._spend(_CELL * overlap.size * self._shape[1])
        rounded = overlap[None] if self._roundings is None else self._roundings[:, overlap]
        work = np.zeros(self._shape, np.int64)
        np.add.at(work, job.machines, rounded.sum(2).swapaxes(0, 1))
        return work.ravel()

    def in_row(self, job: _Timed, row: int) -> Array:
        """The work of every split."""
        machine, way, k = np.unravel_index(row, self._shape)
        overlap = job.overlap(job.machines == machine, self._begin[k], self._end[k])
        self._spend(2 * _CELL * overlap.size)
        return (overlap if self._roundings is None else self._roundings[way, overlap]).sum((0, 1))


def _overloaded(jobs: list[_Timed], intervals: _Intervals, spend: Callable[[int], None]) -> bool:
    """The program minimises the largest overload. It gains the fullest row, and the lightest splits, in each round."""
    program, count = new_program(), len(jobs)
    for _ in jobs:
        program.addRow(1, 1, 0, [], [])
    program.addCol(1, -highspy.kHighsInf, highspy.kHighsInf, 0, [], [])
    columns, rows = dict[tuple[int, int], Array](), dict[int, list[Array]]()

    def add_split(job: int, split: int) -> None:
        work = columns[job, split] = intervals.of_split(jobs[job], split)
        places = [job, *range(count, count + len(rows))]
        program.addCol(0, 0, highspy.kHighsInf, len(places), places, [1, *work[list(rows)]])

    def add_row(row: int) -> None:
        rows[row], factors = [intervals.in_row(job, row) for job in jobs], [-1, *(own[row] for own in columns.values())]
        program.addRow(-highspy.kHighsInf, intervals.capacity[row], len(factors), range(len(factors)), factors)

    for job, own in enumerate(jobs):
        add_split(job, int((own.start + own.length)[-1].max(0).argmin()))
    add_row(int((sum(columns.values()) - intervals.capacity).argmax()))
    known = 0
    while known < (known := len(columns) + len(rows)) and solved(program):
        spend(_ROUND)
        solution = program.getSolution()
        whole = np.rint(-_WHOLE * np.array(solution.row_dual[count:])).astype(np.int64).clip(0)
        weighted = [(rows[row], weight) for row, weight in zip(rows, whole, strict=True) if weight]
        loads = [sum(weight * works[job] for works, weight in weighted) for job in range(count)]
        if sum(int(np.min(own)) for own in loads) > whole @ intervals.capacity[list(rows)]:
            return True
        mixed = sum(share * work for share, work in zip(solution.col_value[1:], columns.values(), strict=True) if share)
        if (overload := mixed - intervals.capacity).max() <= 0:
            return False
        if (fullest := int(overload.argmax())) not in rows:
            add_row(fullest)
        for job, load in enumerate(loads):
            if (job, split := int(np.argmin(load))) not in columns:
                add_split(job, split)
    return False


def _splits(demand: int, lots: int) -> Array:
    """By lot and split. The used lots come first."""
    sizes, left = np.zeros((0, 1), np.int64), np.array([demand])
    for _ in range(lots - 1):
        choices = np.maximum(left, 1)
        source = np.repeat(np.arange(len(left)), choices)
        size = np.minimum(np.arange(len(source)) - (choices.cumsum() - choices)[source] + 1, left[source])
        sizes, left = np.vstack([sizes[:, source], size]), left[source] - size
    return np.vstack([sizes, left])


def _roundings(shift: int) -> Array:
    """By way and length: the dual feasible functions of Fekete and Schepers (2001), which count what shifts waste.

    Lengths that fit into some part of a shift together still do when all are rounded in one of these ways. The first
    changes nothing. Others count whole parts of a shift, or drop scraps and round up what leaves only a scrap.
    """
    length = np.arange(shift + 1)
    parts = [np.where((k + 1) * length % shift, (k + 1) * length // shift * shift, k * length) for k in _PARTS]
    scraps = [np.where(length > shift - (e := int(own * shift)), shift, length * (length >= e)) for own in _SCRAPS]
    return np.array([length, *parts, *scraps])

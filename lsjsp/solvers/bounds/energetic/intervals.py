"""The capacity constraints of energetic reasoning: the work that must fall into an interval has to fit into it.

There is a constraint for each machine, way of rounding and interval. Rounding counts what is wasted at the ends of
shifts: three operations that each take 0.6 of a shift need three shifts, and not 1.8.
"""

import numpy as np

from lsjsp.solvers.bounds.allowance import Spend
from lsjsp.solvers.bounds.energetic.splits import CELLS_PER_ENTRY, TimedSplits
from lsjsp.solvers.core.compiled.jit import Array

# An interval begins at one of so many moments in the first part of the makespan, and ends likewise in the last part.
_MOMENT_COUNT = 16
_OUTER_PART = 0.45
_MOST_SHIFTS = 30  # in a makespan, for their boundaries to be such moments too

_WHOLE_PARTS = (1, 2, 3)
_SCRAP_SHARES = (1 / 12, 1 / 6, 1 / 4, 1 / 3, 5 / 12)


def rounding_tables(shift: int) -> Array:
    """Return rounded lengths, by way of rounding and length: the dual feasible functions of Fekete and Schepers (2001).

    Lengths that fit into some part of a shift together still do when they and the part are all rounded in one way.
    The first way changes nothing. Others count whole parts of a shift, or drop scraps and round up to a full shift
    what leaves only a scrap.
    """
    length = np.arange(shift + 1)
    tables = [length]
    for parts in _WHOLE_PARTS:
        whole_parts, remainder = np.divmod((parts + 1) * length, shift)
        tables.append(np.where(remainder, whole_parts * shift, parts * length))
    for share in _SCRAP_SHARES:
        scrap = int(share * shift)
        without_scraps = np.where(length >= scrap, length, 0)
        tables.append(np.where(length > shift - scrap, shift, without_scraps))
    return np.array(tables)


class IntervalConstraints:
    """The constraints for one makespan are numbered in a flat row, and `capacity` has the limit of each."""

    def __init__(self, machine_count: int, makespan: int, shift: int, roundings: Array | None, spend: Spend) -> None:
        self._roundings = roundings
        self._spend = spend
        self._begin, self._end = _intervals(makespan, shift)
        length = self._end - self._begin
        if roundings is None:
            capacity = length[None]
        else:
            # No operation crosses a boundary between shifts, so each piece of an interval is rounded by itself.
            first_piece = np.minimum(-self._begin % shift, length)
            full_shifts, last_piece = np.divmod(length - first_piece, shift)
            capacity = roundings[:, first_piece] + full_shifts * roundings[:, -1:] + roundings[:, last_piece]
        self._rounding_count = len(capacity)
        self._shape = (machine_count, *capacity.shape)
        self.capacity = np.broadcast_to(capacity, self._shape).ravel()

    def work_of_split(self, splits: TimedSplits, split: int) -> Array:
        """Return the work that one split of a job puts into each constraint."""
        all_steps = np.arange(len(splits.machines))
        overlap = splits.select(slice(split, split + 1)).least_overlap(all_steps, self._begin, self._end)
        self._spend(CELLS_PER_ENTRY * overlap.size * self._rounding_count)
        rounded = overlap[None] if self._roundings is None else self._roundings[:, overlap]
        work_by_step = rounded.sum(axis=2).swapaxes(0, 1)
        work = np.zeros(self._shape, np.int64)
        np.add.at(work, splits.machines, work_by_step)
        return work.ravel()

    def work_in_constraint(self, splits: TimedSplits, constraint: int) -> Array:
        """Return the work that each split of a job puts into one constraint."""
        machine, rounding, interval = np.unravel_index(constraint, self._shape)
        overlap = splits.least_overlap(splits.machines == machine, self._begin[interval], self._end[interval])
        self._spend(2 * CELLS_PER_ENTRY * overlap.size)
        rounded = overlap if self._roundings is None else self._roundings[rounding, overlap]
        return rounded.sum(axis=(0, 1))


def _intervals(makespan: int, shift: int) -> tuple[Array, Array]:
    """Return the begin and the end of every interval."""
    margins = np.linspace(0, _OUTER_PART * makespan, _MOMENT_COUNT).astype(np.int64)
    has_few_shifts = 0 < makespan < _MOST_SHIFTS * shift
    boundaries = np.arange(0, makespan, shift) if has_few_shifts else np.zeros(1, np.int64)
    begins = np.union1d(margins, boundaries[boundaries <= margins[-1]])
    ends = np.union1d(makespan - margins, boundaries[boundaries >= makespan - margins[-1]])
    begin_grid, end_grid = np.meshgrid(begins, ends)
    return begin_grid.ravel(), end_grid.ravel()

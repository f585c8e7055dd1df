"""Every split of a job into lots, with each operation's earliest start and latest end.

The job is timed as if it were alone in the shop, with the least setups, and with a machine for each step. Other jobs
can only delay it, so in any schedule its operations lie within these times.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.bounds.allowance import Spend
from lsjsp.solvers.core.compiled.jit import Array

CELLS_PER_ENTRY = 5  # what computing one entry of an array takes from the allowance


class TimedSplits(NamedTuple):
    """These are the operations of one job, by step, lot and split. An unused lot has no length."""

    machines: Array  # by step alone
    length: Array
    start: Array  # the earliest
    end: Array  # the latest, once a makespan is given; until then, the earliest

    def select(self, splits: Array | slice) -> "TimedSplits":
        """Return only these splits."""
        return self._replace(
            length=self.length[:, :, splits], start=self.start[:, :, splits], end=self.end[:, :, splits]
        )

    def least_overlap(self, steps: Array, begin: Array | int, end: Array | int) -> Array:
        """Return how much of each operation of these steps must lie between `begin` and `end`.

        An operation overlaps an interval least when it runs either as early or as late as it can.
        """
        length = self.length[steps]
        overlap_at_an_extreme = np.minimum(self.start[steps] - begin, end - self.end[steps]) + length
        return np.maximum(0, np.minimum(np.minimum(length, overlap_at_an_extreme), end - begin))


def earliest_splits(ticks: Ticks, job: int, shift: int, spend: Spend) -> TimedSplits:
    """Return the job's splits at their earliest times. Unless `shift` is 0, every operation must fit into a shift."""
    route = ticks.routes[job]
    sizes = _all_splits(route.demand, route.max_lots)
    is_allowed = (sizes == 0) | ((sizes >= route.smallest_lot) & (sizes <= route.largest_lot))
    sizes = sizes[:, is_allowed.all(axis=0)]

    options = [step.options[0] for step in route.steps]
    length = np.zeros((len(options), *sizes.shape), np.int64)
    for step, option in enumerate(options):
        setup_range = ticks.setups[job][step][0]
        setups = np.full((route.max_lots, 1), setup_range.least)
        setups[0] = setup_range.entry
        cycles = -(-sizes // option.units_per_cycle)
        length[step] = np.where(sizes > 0, setups + option.unit_time * cycles, 0)
    if shift:
        length = length[:, :, length.max(axis=(0, 1)) <= shift]

    start = _earliest_starts(length, [step.lag for step in route.steps], shift, spend)
    machines = np.array([option.machine for option in options])
    return TimedSplits(machines=machines, length=length, start=start, end=start + length)


def splits_ending_by(makespan: int, earliest: TimedSplits, lags: list[int], shift: int, spend: Spend) -> TimedSplits:
    """Return those of a job's `earliest` splits that can end by `makespan`, with their latest ends.

    The latest ends are the earliest starts of the mirrored job, which is released at minus the makespan.
    """
    splits = earliest.select(earliest.end[-1].max(axis=0) <= makespan)
    mirrored_lags = [-makespan, *reversed(lags[1:])]
    mirrored_start = _earliest_starts(splits.length[::-1, ::-1], mirrored_lags, shift, spend)
    return splits._replace(end=-mirrored_start[::-1, ::-1])


def _earliest_starts(length: Array, lags: list[int], shift: int, spend: Spend) -> Array:
    """Return the earliest starts in a flow shop, which the lots pass in order."""
    spend(CELLS_PER_ENTRY * length.size)
    step_count, lot_count, split_count = length.shape
    start = np.zeros_like(length)
    for step, lot in np.ndindex(step_count, lot_count):
        if step == 0:
            ready = np.full(split_count, lags[0])
        else:
            ready = start[step - 1, lot] + length[step - 1, lot] + lags[step]
        if lot > 0:
            ready = np.maximum(ready, start[step, lot - 1] + length[step, lot - 1])
        if shift:
            overruns_shift = ready % shift + length[step, lot] > shift
            next_shift = ready + -ready % shift
            ready = np.where(overruns_shift, next_shift, ready)
        start[step, lot] = ready
    return start


def _all_splits(demand: int, lot_count: int) -> Array:
    """Return the sizes, by lot and split, of all ways to split the demand. The used lots come first."""
    sizes = np.zeros((0, 1), np.int64)
    units_left = np.array([demand])
    for _ in range(lot_count - 1):
        # Each partial split branches into one for every size of its next lot, which is 0 only if no units are left.
        branch_counts = np.maximum(units_left, 1)
        first_branches = branch_counts.cumsum() - branch_counts
        parent = np.repeat(np.arange(len(units_left)), branch_counts)
        branch = np.arange(len(parent)) - first_branches[parent]
        size = np.minimum(branch + 1, units_left[parent])
        sizes = np.vstack([sizes[:, parent], size])
        units_left = units_left[parent] - size
    return np.vstack([sizes, units_left])

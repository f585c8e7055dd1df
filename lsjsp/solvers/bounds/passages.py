"""How early a lot can be at each step, and how late it must leave, alone in the shop but within its calendars.

Lots come in classes of size. A class is timed by its smallest lot.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.model.bounds.routes import reaches
from lsjsp.model.lots import lots_needed
from lsjsp.model.ticks import Ticks
from lsjsp.model.windows import ALWAYS
from lsjsp.solvers.core.compiled.jit import Array

_SIZES = (0.6, 2.2)  # the range that the classes divide, in shares of a route's mean lot when it has the most
_MOST_WINDOWS = 5000  # of a machine; with more, it is timed as if it never closed


class Passages(NamedTuple):
    """By option, but for the first two, and then by class."""

    sizes: Array  # by route: the edges of the classes
    first_options: Array  # by step
    route: Array
    machine: Array
    earliest: Array  # for its setup to begin
    latest: Array  # for it to end, by each of the `completions`
    possible: Array  # likewise


class _Timeline:
    """All machines' windows on one axis. Each is open for good after the horizon. `mirrored`, time runs backward."""

    def __init__(self, ticks: Ticks, horizon: int, mirrored: bool) -> None:
        self._horizon, self._fits, rows = horizon, ticks.rules.fits, []
        for machine in range(ticks.machines):
            own = ticks.windows(machine)
            own = own if own.how_many(horizon) <= _MOST_WINDOWS else ALWAYS
            spans = np.array(list(own.until(horizon)), np.int64).reshape(-1, 2).clip(0, horizon)
            spans = horizon - spans[::-1, ::-1] if mirrored else spans
            # A window that the horizon cuts may hold anything.
            spans = np.r_[spans, [[horizon, 3 * horizon]]]
            rows.append(np.c_[spans + 4 * horizon * machine, (spans[:, 0 if mirrored else 1] % horizon == 0)])
        self._open, self._close, self._cut = np.concatenate(rows).T
        self._worked = np.cumsum(self._close - self._open)  # by each window's end

    def after(self, machine: Array, moment: Array, work: Array) -> Array:
        """No later than such work can end."""
        offset = 4 * self._horizon * machine
        begin, length = offset + moment.clip(0, self._horizon), work.clip(0, self._horizon)
        i = self._close.searchsorted(begin)
        begin = np.maximum(begin, self._open[i])
        if self._fits:
            waits = (begin + length > self._close[i]) & (self._cut[i] == 0)
            end = np.where(waits, self._open.take(i + 1, mode="clip"), begin) + length
        else:
            worked = self._worked[i] - (self._close[i] - begin) + length
            i = self._worked.searchsorted(worked)
            end = self._close[i] - (self._worked[i] - worked)
        return np.where((work > 0) & (moment >= 0), end - offset, moment + length)


def passages(ticks: Ticks, classes: int, completions: Array) -> Passages:
    sizes, horizon, rows = _sizes(ticks, classes), int(completions[-1]), []
    for j, route in enumerate(ticks.routes):
        for s, (step, setups) in enumerate(zip(route.steps, ticks.setups[j], strict=True)):
            for k, (own, setup) in enumerate(zip(step.options, setups, strict=True)):
                lag = step.lag if s else max(step.lag, reaches(ticks)[j].ready.of(1))
                rows.append(
                    (k, j, s, own.machine, own.unit, own.cycle, setup.least, lag, ticks.state(own.machine).free)
                )
    number, route, depth, machine, unit, cycle, setup, lag, free = np.array(rows, np.int64).T[:, :, None]
    j = route[:, 0]
    work = unit * -(-sizes[j, :-1] // cycle)
    room = np.array([ticks.windows(m).longest for m in range(ticks.machines)])[machine]
    fitting, work = (work + setup <= room) | (not ticks.rules.fits), work + setup * (not ticks.rules.detached)
    forward, backward = (_Timeline(ticks, horizon, mirrored) for mirrored in (False, True))
    earliest, ends, ready = np.zeros_like(work), np.zeros_like(work), np.zeros_like(sizes[:, 1:])
    latest = np.zeros((*work.shape, len(completions)), np.int64)
    rests = np.array([reach.rest for reach in reaches(ticks)])
    due = np.repeat(completions - rests[:, None, None], classes, axis=1)
    depths = [np.flatnonzero(depth == s) for s in range(depth.max() + 1)]
    for at in depths:
        earliest[at], firsts = np.maximum(ready[j[at]] + lag[at], free[at]), np.flatnonzero(number[at] == 0)
        ends[at] = forward.after(machine[at], earliest[at], work[at])
        ready[j[at][firsts]] = np.minimum.reduceat(ends[at], firsts)
    for at in reversed(depths):
        latest[at], firsts = due[j[at]], np.flatnonzero(number[at] == 0)
        begins = horizon - backward.after(machine[at, None], horizon - latest[at], work[at, :, None])
        due[j[at][firsts]] = np.maximum.reduceat(begins - lag[at, None], firsts)
    possible = fitting[:, :, None] & (ends[:, :, None] <= latest)
    earliest *= not ticks.rules.detached
    return Passages(sizes, np.flatnonzero(number == 0), j, machine[:, 0], earliest, latest, possible)


def _sizes(ticks: Ticks, classes: int) -> Array:
    rows = []
    for route, need in zip(ticks.routes, lots_needed(ticks), strict=True):
        mean, smallest = route.demand / route.lots, max(1, route.demand - (route.lots - 1) * need.largest)
        low, high = max(smallest, _SIZES[0] * mean), min(need.largest, _SIZES[1] * mean)
        inner = [low + (high - low) * k / (classes - (high < need.largest) - 1) for k in range(classes - 1)]
        rows.append([smallest, *(min(max(int(size), smallest), need.largest) for size in inner), need.largest])
    return np.sort(np.array(rows, np.int64))

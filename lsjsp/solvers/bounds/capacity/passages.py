"""How early a lot can begin each step, and how late it must end it for its job to complete by a given time.

The lot is alone in the shop, but keeps to the calendars. Lots come in classes of size, and a class is timed by its
smallest lot. Larger lots and other jobs only take longer, so every schedule keeps within these times.
"""

from typing import Any, NamedTuple

import numpy as np

from lsjsp.model.bounds.routes import reaches
from lsjsp.model.ticks.lots import lots_needed
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.ticks.windows import ALWAYS, FAR
from lsjsp.solvers.core.compiled.jit import Array

# The classes divide this range of sizes, in shares of a route's mean lot when it has the most lots.
_SMALL_LOT = 0.6
_LARGE_LOT = 2.2
_MOST_WINDOWS = 5000  # of a machine; with more, it is timed as if it never closed


class Passages(NamedTuple):
    """These are the times of all options, which are numbered through all steps of all routes."""

    class_limits: Array  # [route, class and one more]: a class has the sizes from its limit to the next
    first_options: Array  # by step
    route: Array  # by option
    machine: Array  # by option
    earliest_begin: Array  # [option, class], of the setup
    latest_end: Array  # [option, class, completion]
    is_possible: Array  # [option, class, completion]


class _Options(NamedTuple):
    """Each field is a number for one option, or a column with those of all options."""

    number: Any  # within its step
    route: Any
    step: Any
    machine: Any
    unit_time: Any
    cycle: Any
    setup: Any
    lag: Any
    machine_free: Any


class _Timeline:
    """The windows of all machines lie on one axis, so that one search times work on any of them.

    Every machine is open for good after the horizon. On a mirrored timeline, time runs backward from the horizon.
    """

    def __init__(self, ticks: Ticks, horizon: int, is_mirrored: bool) -> None:
        self._horizon = horizon
        self._machine_stride = 4 * horizon
        self._must_fit = np.array([ticks.must_fit_window(machine) for machine in range(ticks.machine_count)])
        rows = []
        for machine in range(ticks.machine_count):
            windows = ticks.windows(machine)
            if windows.count_until(horizon) > _MOST_WINDOWS:
                windows = ALWAYS
            spans = np.array(list(windows.until(horizon)), np.int64).reshape(-1, 2).clip(0, horizon)
            if is_mirrored:
                spans = horizon - spans[::-1, ::-1]
            spans = np.vstack([spans, [horizon, 3 * horizon]])
            # A window that the horizon cuts may hold anything.
            side_towards_horizon = spans[:, 0] if is_mirrored else spans[:, 1]
            is_cut = side_towards_horizon % horizon == 0
            rows.append(np.column_stack([spans + self._machine_stride * machine, is_cut]))
        self._opens, self._closes, self._is_cut = np.concatenate(rows).T
        self._worked_by_close = np.cumsum(self._closes - self._opens)

    def earliest_end(self, machine: Array, ready: Array, work: Array) -> Array:
        """Return a time before which work that is `ready` then cannot end on its machine."""
        offset = self._machine_stride * machine
        length = work.clip(0, self._horizon)
        begin = offset + ready.clip(0, self._horizon)
        window = self._closes.searchsorted(begin)
        begin = np.maximum(begin, self._opens[window])
        must_fit = self._must_fit[machine]
        end = begin + length
        if must_fit.any():
            must_wait = (end > self._closes[window]) & (self._is_cut[window] == 0)
            next_opening = self._opens.take(window + 1, mode="clip")
            end = np.where(must_wait, next_opening + length, end)
        if not must_fit.all():
            worked_by_end = self._worked_by_close[window] - (self._closes[window] - begin) + length
            last_window = self._worked_by_close.searchsorted(worked_by_end)
            end_with_pauses = self._closes[last_window] - (self._worked_by_close[last_window] - worked_by_end)
            end = np.where(must_fit, end, end_with_pauses)
        needs_window = (work > 0) & (ready >= 0)
        return np.where(needs_window, end - offset, ready + length)


def time_passages(ticks: Ticks, class_count: int, completions: Array) -> Passages:
    """Return the passages of so many classes, for each of these times of completion, of which the last is latest."""
    options = _option_columns(ticks)
    route = options.route[:, 0]
    class_limits = _class_limits(ticks, class_count)
    cycles = -(-class_limits[route, :-1] // options.cycle)
    processing = options.unit_time * cycles
    work = processing if ticks.rules.has_detached_setups else processing + options.setup

    earliest_begin, earliest_end = _forward_pass(ticks, options, work, int(completions[-1]))
    latest_end = _backward_pass(ticks, options, work, completions)
    is_possible = earliest_end[:, :, None] <= latest_end
    if ticks.rules.must_fit_windows:
        longest_windows = np.array([ticks.windows(machine).longest for machine in range(ticks.machine_count)])
        longest_windows[list(ticks.outside_machines)] = FAR  # work may pause there
        fits_a_window = processing + options.setup <= longest_windows[options.machine]
        is_possible &= fits_a_window[:, :, None]
    if ticks.rules.has_detached_setups:  # a setup need not wait for its lot
        earliest_begin[:] = 0
    return Passages(
        class_limits=class_limits,
        first_options=np.flatnonzero(options.number == 0),
        route=route,
        machine=options.machine[:, 0],
        earliest_begin=earliest_begin,
        latest_end=latest_end,
        is_possible=is_possible,
    )


def _forward_pass(ticks: Ticks, options: _Options, work: Array, horizon: int) -> tuple[Array, Array]:
    """Return the earliest begin and end, by option and class. A lot leaves a step when its first option can end."""
    timeline = _Timeline(ticks, horizon, is_mirrored=False)
    begin = np.zeros_like(work)
    end = np.zeros_like(work)
    left_last_step = np.zeros((len(ticks.routes), work.shape[1]), np.int64)
    for step in range(options.step.max() + 1):
        rows = np.flatnonzero(options.step == step)
        routes = options.route[rows, 0]
        firsts = np.flatnonzero(options.number[rows] == 0)
        begin[rows] = np.maximum(left_last_step[routes] + options.lag[rows], options.machine_free[rows])
        end[rows] = timeline.earliest_end(options.machine[rows], begin[rows], work[rows])
        left_last_step[routes[firsts]] = np.minimum.reduceat(end[rows], firsts)
    return begin, end


def _backward_pass(ticks: Ticks, options: _Options, work: Array, completions: Array) -> Array:
    """Return the latest end, by option, class and completion. A lot is due when its last option can still begin."""
    horizon = int(completions[-1])
    timeline = _Timeline(ticks, horizon, is_mirrored=True)
    end = np.zeros((*work.shape, len(completions)), np.int64)
    time_after_route = np.array([reach.rest for reach in reaches(ticks)])
    due = np.repeat(completions - time_after_route[:, None, None], work.shape[1], axis=1)
    for step in reversed(range(options.step.max() + 1)):
        rows = np.flatnonzero(options.step == step)
        routes = options.route[rows, 0]
        firsts = np.flatnonzero(options.number[rows] == 0)
        end[rows] = due[routes]
        begin = horizon - timeline.earliest_end(options.machine[rows, None], horizon - end[rows], work[rows, :, None])
        due[routes[firsts]] = np.maximum.reduceat(begin - options.lag[rows, None], firsts)
    return end


def _option_columns(ticks: Ticks) -> _Options:
    rows = []
    for route_number, (route, reach) in enumerate(zip(ticks.routes, reaches(ticks), strict=True)):
        for step_number, step in enumerate(route.steps):
            lag = step.lag if step_number else max(step.lag, reach.ready.of(1))
            for number, option in enumerate(step.options):
                row = _Options(
                    number=number,
                    route=route_number,
                    step=step_number,
                    machine=option.machine,
                    unit_time=option.unit_time,
                    cycle=option.units_per_cycle,
                    setup=ticks.setups[route_number][step_number][number].least,
                    lag=lag,
                    machine_free=ticks.state(option.machine).free,
                )
                rows.append(row)
    return _Options(*np.array(rows, np.int64).T[:, :, None])


def _class_limits(ticks: Ticks, class_count: int) -> Array:
    """Return, by route, limits from its smallest lot to its largest, of which the inner ones are evenly spaced."""
    rows = []
    for route, need in zip(ticks.routes, lots_needed(ticks), strict=True):
        mean = route.demand / route.max_lots
        smallest = max(1, route.demand - (route.max_lots - 1) * need.largest_lot)
        low = max(smallest, _SMALL_LOT * mean)
        high = min(need.largest_lot, _LARGE_LOT * mean)
        # The first class lies below `low`, and the last one above `high` if lots can be larger.
        classes_between = class_count - 2 if high < need.largest_lot else class_count - 1
        spaced = [low + (high - low) * k / classes_between for k in range(class_count - 1)]
        inner_limits = [min(max(int(size), smallest), need.largest_lot) for size in spaced]
        rows.append([smallest, *inner_limits, need.largest_lot])
    return np.sort(np.array(rows, np.int64))

"""The shop's clock, which shows the working time of a mean machine, and so stops when the machines do."""

import numpy as np

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.core.compiled.jit import Array

_SAMPLES = 2000
_MOST_WINDOWS = 200_000
_CREEP = 1e-12  # the clock's speed while all machines are closed, so that each of its readings has one time


class ShopClock:
    """This converts between true time and the shop's clock, up to twice a known makespan."""

    def __init__(self, ticks: Ticks, makespan: int, sample_count: int) -> None:
        self._times = np.linspace(0, 2 * makespan + 1, sample_count)
        worked = np.array([_working_time_before(ticks, machine, self._times) for machine in range(ticks.machine_count)])
        in_house = [machine for machine in range(ticks.machine_count) if machine not in ticks.outside_machines]
        self._readings = worked[in_house or slice(None)].mean(axis=0) + self._times * _CREEP
        self.last_reading = self._readings[-1]
        at_makespan = sample_count // 2
        self.machine_speeds = worked[:, at_makespan].clip(1) / self._readings[at_makespan]

    def reading_at(self, times: Array) -> Array:
        """Return what the clock shows at these true times."""
        return np.interp(times, self._times, self._readings)

    def time_at(self, readings: Array) -> Array:
        """Return the true times at which the clock shows these readings."""
        return np.interp(readings, self._readings, self._times)

    def advance_during(self, durations: Array) -> Array:
        """Return how far the clock advances, on average, in these spans of true time."""
        return durations * self.last_reading / self._times[-1]


def _working_time_before(ticks: Ticks, machine: int, times: Array) -> Array:
    windows = np.array([(0, 0), *ticks.windows(machine).until(int(times[-1]))], float)
    lengths = windows[:, 1] - windows[:, 0]
    at_closes = lengths.cumsum()
    at_edges = np.column_stack([at_closes - lengths, at_closes])
    return np.interp(times, windows.ravel(), at_edges.ravel())


def clock_for(ticks: Ticks, makespan: int) -> ShopClock | None:
    """Return a clock for schedules of about this makespan, or None if the shop has no calendars or too many windows."""
    if not any(ticks.calendars):
        return None
    window_count = sum(ticks.windows(machine).count_until(2 * makespan) for machine in range(ticks.machine_count))
    return ShopClock(ticks, max(1, makespan), _SAMPLES) if window_count <= _MOST_WINDOWS else None

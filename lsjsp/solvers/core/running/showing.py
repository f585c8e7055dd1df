"""When a built-in solver shows its schedules to a listener that believes no bare value.

Building a schedule costs as much as thousands of moves, so only some gains are shown at once.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter

from lsjsp.solvers.core.running.monitor import Meter

_TURN_SPACING = 1.05  # how much further into the run than the last one a turn must come
_TIME_SHARE = 0.02  # of the run's time, that showing may take
_EXTRA_SECONDS = 0.04  # that it may take besides


class Showing:
    """This gives one thread at a time a turn to show schedules, at a falling rate and within a share of the time."""

    def __init__(self, meter: Meter) -> None:
        self._meter = meter
        self._lock = threading.Lock()
        self._is_paced_by_evaluations = bool(meter.budget.evaluations)
        self._is_time_limited = bool(meter.budget.seconds) or not self._is_paced_by_evaluations
        self._next_turn = 0.0  # in evaluations or in seconds
        self._seconds_spent = 0.0
        self._turn_began: float | None = None

    @property
    def affordable(self) -> bool:
        """Tell whether showing is still within its share of the time, with the turn that is under way."""
        if not self._is_time_limited:
            return True
        turn_began = self._turn_began
        seconds_in_turn = perf_counter() - turn_began if turn_began else 0.0
        return self._seconds_spent + seconds_in_turn <= _EXTRA_SECONDS + _TIME_SHARE * self._meter.seconds

    @contextmanager
    def turn(self) -> Iterator[bool]:
        """Yield whether this thread may show now, and count the time that it takes."""
        now = self._meter.evaluations if self._is_paced_by_evaluations else self._meter.seconds
        if now < self._next_turn or not self.affordable or not self._lock.acquire(blocking=False):
            yield False
            return
        self._next_turn = _TURN_SPACING * now
        self._turn_began = perf_counter()
        try:
            yield True
        finally:
            self._seconds_spent += perf_counter() - self._turn_began
            self._turn_began = None
            self._lock.release()

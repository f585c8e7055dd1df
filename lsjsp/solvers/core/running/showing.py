"""When a built-in solver shows its schedules to a listener that believes no bare value."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter

from lsjsp.solvers.core.running.monitor import Meter

_LATER = 1.05  # how much further into the run than the last one a schedule must come
_SHARE, _AT_FIRST = 0.02, 0.04  # of the time that showing may take, and the seconds besides


class Showing:
    """Building a schedule costs as much as thousands of moves, so only some gains are shown at once."""

    def __init__(self, meter: Meter) -> None:
        self._meter, self._lock = meter, threading.Lock()
        self._by_evaluations = bool(meter.budget.evaluations)
        self._timed = bool(meter.budget.seconds) or not self._by_evaluations
        self._next = self._spent = 0.0
        self._began: float | None = None

    @property
    def affordable(self) -> bool:
        spent = self._spent + (perf_counter() - self._began if self._began else 0.0)
        return not self._timed or spent <= _AT_FIRST + _SHARE * self._meter.seconds

    @contextmanager
    def turn(self) -> Iterator[bool]:
        """Whether this thread may show now."""
        now = self._meter.evaluations if self._by_evaluations else self._meter.seconds
        if now < self._next or not self.affordable or not self._lock.acquire(blocking=False):
            yield False
            return
        self._next, self._began = _LATER * now, perf_counter()
        try:
            yield True
        finally:
            self._spent, self._began = self._spent + perf_counter() - self._began, None
            self._lock.release()

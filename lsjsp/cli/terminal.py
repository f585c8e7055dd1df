"""Messages and progress bars go to the standard error. Bars appear only on a terminal."""

import logging
import sys
import time
from typing import Any

from tqdm import tqdm

from lsjsp.lab.tracking.address import redacted
from lsjsp.model.result import Progress
from lsjsp.model.values import text
from lsjsp.solvers.protocol import Budget

_WITH_PERCENTAGE = "{percentage:3.0f}% {bar:25} {elapsed} {desc}"
_WITHOUT_END = "{elapsed} {desc}"
_ALMOST_DONE = 0.999


def complain(message: str) -> None:
    """Print an error, without any password in it."""
    tqdm.write(f"error: {redacted(message)}", sys.stderr)


class Notices(logging.Handler):
    """This handler says each thing once, above any bar."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        """Print the message, unless it has been printed before."""
        message = redacted(record.getMessage())
        if message not in self._said:
            self._said.add(message)
            tqdm.write(message, sys.stderr)


class RunBar:
    """This bar shows the progress of one search, from its first report on."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._bar: Any = None

    def __call__(self, point: Progress) -> None:
        """Show a report of the solver's."""
        if self._bar is None:
            self._bar = _new_bar(None) if self._budget.unlimited else _new_bar(1)
        if self._bar.disable:
            return
        self._bar.set_description_str(_describe(point), refresh=False)
        self._bar.update(min(self._spent_share(point), _ALMOST_DONE) - self._bar.n)

    def close(self) -> None:
        """Remove the bar."""
        if self._bar is not None:
            self._bar.close()

    def _spent_share(self, point: Progress) -> float:
        spent_and_limits = ((point.seconds, self._budget.seconds), (point.evaluations, self._budget.evaluations))
        return max((spent / limit for spent, limit in spent_and_limits if limit), default=0.0)


class Tally:
    """A tally prints a line for each of `count` things as it ends, with the time left. Together they weigh `weight`."""

    def __init__(self, count: int, weight: float) -> None:
        self._count = count
        self._done_count = 0
        self._timed_weight = weight  # of all that is done while the clock runs
        self._done_weight = 0.0
        self._began = time.monotonic()
        self._bar = _new_bar(weight)

    def add(self, line: str, weight: float = 1.0, earlier: bool = False) -> None:
        """Count one thing. What was done `earlier` gets no line, and says nothing of the speed."""
        self._done_count += 1
        if not self._bar.disable:
            self._bar.update(min(weight, self._bar.total - self._bar.n))
        if earlier:
            self._timed_weight -= weight
            return
        self._done_weight += weight
        elapsed = time.monotonic() - self._began
        seconds_left = max(0.0, elapsed * (self._timed_weight / self._done_weight - 1))
        standing = f"{self._done_count}/{self._count}, {tqdm.format_interval(seconds_left)} left"
        self._bar.set_description_str(standing)
        tqdm.write(f"[{standing}] {line}", sys.stderr)

    def close(self) -> None:
        """Remove the bar."""
        self._bar.close()


def _new_bar(total: float | None) -> Any:
    layout = _WITHOUT_END if total is None else _WITH_PERCENTAGE
    return tqdm(total=total, bar_format=layout, disable=None, leave=False, dynamic_ncols=True, miniters=0, smoothing=0)


def _describe(point: Progress) -> str:
    if point.front:
        parts = [f"{len(point.front)} point(s)"]
    else:
        parts = ["searching" if point.best is None else f"best {text(point.best)}"]
    if point.bound is not None:
        parts.append(f"bound {text(point.bound)}")
    parts.append(f"{point.evaluations:,} evaluations")
    return ", ".join(parts)

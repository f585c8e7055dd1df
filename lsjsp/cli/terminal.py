"""Messages and progress bars. Bars appear only on a terminal."""

import logging
import sys
import time
from typing import Any

from tqdm import tqdm

from lsjsp.lab.tracking.address import redacted
from lsjsp.model.result import Progress
from lsjsp.model.values import text
from lsjsp.solvers.protocol import Budget


def complain(message: str) -> None:
    tqdm.write(f"error: {redacted(message)}", sys.stderr)


class Notices(logging.Handler):
    """Says each thing once, above any bar."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := redacted(record.getMessage())) not in self._said:
            self._said.add(message)
            tqdm.write(message, sys.stderr)


def bar(total: float | None, layout: str) -> Any:
    return tqdm(total=total, bar_format=layout, disable=None, leave=False, dynamic_ncols=True, miniters=0, smoothing=0)


class RunBar:
    """The progress of one search."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._bar: Any = None

    def __call__(self, point: Progress) -> None:
        budget = self._budget
        if self._bar is None:
            self._bar = (
                bar(None, "{elapsed} {desc}")
                if budget.unlimited
                else bar(1, "{percentage:3.0f}% {bar:25} {elapsed} {desc}")
            )
        if not self._bar.disable:
            best = "searching" if point.best is None else f"best {text(point.best)}"
            best = f"{len(point.front)} point(s)" if point.front else best
            bound = "" if point.bound is None else f", bound {text(point.bound)}"
            self._bar.set_description_str(f"{best}{bound}, {point.evaluations:,} evaluations", refresh=False)
            share = max(point.seconds / (budget.seconds or 1e18), point.evaluations / (budget.evaluations or 1e18))
            self._bar.update(min(share, 0.999) - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


class Tally:
    """A line for each of many things as it ends, with the time left. Things may differ in weight."""

    def __init__(self, count: int, weight: float) -> None:
        self._count, self._weight, self._done, self._spent = count, weight, 0, 0.0
        self._began = time.monotonic()
        self._bar = bar(weight, "{percentage:3.0f}% {bar:25} {elapsed} {desc}")

    def add(self, line: str, weight: float = 1.0, earlier: bool = False) -> None:
        """What was done `earlier` says nothing of the speed."""
        self._done += 1
        self._bar.update(min(weight, self._bar.total - self._bar.n) if not self._bar.disable else 0)
        if earlier:
            self._weight -= weight
            return
        self._spent += weight
        left = tqdm.format_interval(max(0.0, (time.monotonic() - self._began) * (self._weight / self._spent - 1)))
        self._bar.set_description_str(f"{self._done}/{self._count}, {left} left")
        tqdm.write(f"[{self._done}/{self._count}, {left} left] {line}", sys.stderr)

    def close(self) -> None:
        self._bar.close()

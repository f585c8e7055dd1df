"""The threads on which `ga` searches, and the signal that stops them."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event
from typing import Any, TypeVar

import numpy as np

from lsjsp.solvers.core.running.run import Run

_Found = TypeVar("_Found")
_MOST_AT_ONCE = max(4, os.cpu_count() or 1)  # hundreds of threads would all be in mid-stride at the deadline


class Workers:
    """So many searches run side by side. By default there is one, on the caller's own thread."""

    def __init__(self, run: Run, count: int = 1, map_calls: Callable[..., Iterator[Any]] = map) -> None:
        self.run = run
        self.count = count
        self.map = map_calls
        self._halt = Event()

    @classmethod
    @contextmanager
    def on_threads(cls, run: Run) -> Iterator["Workers"]:
        """Give a worker for each thread of the budget, and stop them all if the caller fails or is interrupted."""
        with ThreadPoolExecutor(min(run.budget.threads, _MOST_AT_ONCE)) as executor:
            workers = cls(run, run.budget.threads, executor.map)
            try:
                yield workers
            finally:
                workers._halt.set()

    def is_out_of_time(self) -> bool:
        """Return whether every search must stop."""
        return self._halt.is_set() or self.run.meter.expired

    def is_halted(self) -> bool:
        """Return whether a search for a better objective should stop."""
        # Under an evaluation budget, stopping for another thread's optimum would let timing pick the winner.
        return self.is_out_of_time() or (self.run.meter.by_clock and self.run.done)

    def each(
        self, work: Callable[[Any, np.random.Generator], _Found], given: Sequence[Any], rng: np.random.Generator
    ) -> list[_Found]:
        """Call `work` with each of the given values, and with a generator of its own. Those too late are left out."""

        def if_in_time(value: object, generator: np.random.Generator) -> list[_Found]:
            return [work(value, generator)] if self.run.seconds_left > 0 else []

        return [found for results in self.map(if_in_time, given, rng.spawn(len(given))) for found in results]

    def all_try(self, work: Callable[[np.random.Generator], _Found], rng: np.random.Generator) -> list[_Found]:
        """Let every worker do the same work, with a generator of its own."""
        return self.each(lambda _, generator: work(generator), range(self.count), rng)

"""The draws of generated instances."""

import random
from collections.abc import Iterable, Sequence
from typing import TypeVar

from lsjsp.instances.ranges import SETUPS, Span
from lsjsp.model.shop.instance import Changeovers

_T = TypeVar("_T")


class Dice:
    """All draws come from `random()`, which alone is the same in every Python version."""

    def __init__(self, seed: int | str) -> None:
        self._draw = random.Random(seed).random

    def between(self, low: int, high: int) -> int:
        return low + int(self._draw() * (high - low + 1))

    def chance(self, probability: float) -> bool:
        return self._draw() < probability

    def choice(self, items: Sequence[_T]) -> _T:
        return items[self.between(0, len(items) - 1)]

    def shuffled(self, items: Iterable[_T]) -> list[_T]:
        return sorted(items, key=lambda _: self._draw())

    def changeovers(
        self,
        machines: Iterable[str],
        jobs: int,
        draw_diagonal: bool = False,
        times: Span = SETUPS,
        first_setup: int = SETUPS.low,
    ) -> dict[str, Changeovers]:
        """Draw a table for each machine. Its diagonal is 0, whether or not that uses up a draw."""

        def changeover(previous: int, job: int) -> int:
            time = self.between(*times) if previous != job or draw_diagonal else 0
            return time if previous != job else 0

        def matrix() -> list[list[int]]:
            return [[changeover(previous, job) for job in range(jobs)] for previous in range(jobs)]

        return {machine: Changeovers([first_setup] * jobs, matrix()) for machine in machines}

"""The random numbers from which instances are generated."""

import random
from collections.abc import Iterable, Sequence
from typing import TypeVar

from lsjsp.instances.ranges import SETUPS, Span
from lsjsp.model.shop.instance import Changeovers

MOST_SEED = 10**15

_Item = TypeVar("_Item")


class Dice:
    """Dice give the same draws for a seed in every Python version.

    All draws come from `random()`, since Python promises that only for this one method.
    """

    def __init__(self, seed: int | str) -> None:
        self._draw = random.Random(seed).random

    def between(self, low: int, high: int) -> int:
        """Draw a whole number from `low` to `high`, both included."""
        return low + int(self._draw() * (high - low + 1))

    def chance(self, probability: float) -> bool:
        """Return True with that probability."""
        return self._draw() < probability

    def choice(self, items: Sequence[_Item]) -> _Item:
        """Draw one of the items."""
        return items[self.between(0, len(items) - 1)]

    def shuffled(self, items: Iterable[_Item]) -> list[_Item]:
        """Return the items in a random order."""
        return sorted(items, key=lambda _: self._draw())

    def changeovers(
        self,
        machines: Iterable[str],
        jobs: int,
        draw_diagonal: bool = False,
        times: Span = SETUPS,
        first_setup: int = SETUPS.low,
    ) -> dict[str, Changeovers]:
        """Draw a table of changeovers between so many jobs for each machine. Its diagonal is 0.

        With `draw_diagonal`, a draw is still used up for each entry of the diagonal, as the balanced shops require.
        """

        def changeover(previous: int, job: int) -> int:
            if previous != job:
                return self.between(*times)
            if draw_diagonal:
                self._draw()
            return 0

        def matrix() -> list[list[int]]:
            return [[changeover(previous, job) for job in range(jobs)] for previous in range(jobs)]

        return {machine: Changeovers([first_setup] * jobs, matrix()) for machine in machines}

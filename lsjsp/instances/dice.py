"""The draws of generated instances."""

import random
from collections.abc import Iterable
from typing import TypeVar

from lsjsp.model.instance import Changeovers

_T = TypeVar("_T")
_FIRST_SETUP = 50


class Dice:
    """All come from `random()`, which alone is the same in every Python version."""

    def __init__(self, seed: int) -> None:
        self._draw = random.Random(seed).random

    def between(self, low: int, high: int) -> int:
        return low + int(self._draw() * (high - low + 1))

    def shuffled(self, items: Iterable[_T]) -> list[_T]:
        return sorted(items, key=lambda _: self._draw())

    def changeovers(self, machines: Iterable[str], jobs: int, draw_diagonal: bool = False) -> dict[str, Changeovers]:
        """In the thesis's range. The diagonal is 0, whether or not it uses up a draw."""

        def setup(a: int, b: int) -> int:
            return (a != b) * self.between(50, 99) if a != b or draw_diagonal else 0

        return {
            machine: Changeovers([_FIRST_SETUP] * jobs, [[setup(a, b) for b in range(jobs)] for a in range(jobs)])
            for machine in machines
        }

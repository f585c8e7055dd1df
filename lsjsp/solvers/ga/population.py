"""The best solutions so far."""

import numpy as np

from lsjsp.solvers.core.decoding.solution import Solution


class Population:
    """A child replaces the member that has its value, which is nearly always its twin, or else the worst."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._members: list[Solution] = []  # best first

    def __len__(self) -> int:
        return len(self._members)

    @property
    def mean(self) -> float | None:
        valid = [member.value for member in self._members if not member.excess]
        return sum(valid) / len(valid) if valid else None

    def parents(self, rng: np.random.Generator) -> tuple[Solution, Solution]:
        """Two different members, the first by a tournament of two."""
        first = int(rng.integers(len(self), size=2).min())
        second = (first + 1 + int(rng.integers(max(1, len(self) - 1)))) % len(self)
        return self._members[first], self._members[second]

    def add(self, child: Solution) -> None:
        others = [member for member in self._members if member.rank != child.rank]
        self._members = sorted([child, *others], key=lambda member: member.rank)[: self._size]

    def keep_best(self, count: int) -> None:
        del self._members[count:]

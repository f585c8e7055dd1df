"""A population that keeps its members apart."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from lsjsp.solvers.kernels.jit import Array
from lsjsp.solvers.kernels.shop import Shop
from lsjsp.solvers.kernels.solution import Solution

_OTHER_MACHINE = 5  # places that another machine counts as


class _Member(NamedTuple):
    solution: Solution
    places: Array  # of each operation in its machine's queue; 0 if unused


class Population:
    """A child competes with its nearest neighbour if that is close, and with the worst member otherwise.

    What counts as close shrinks to nothing over the run, so the search starts wide and ends narrow.
    """

    def __init__(self, shop: Shop, size: int, closeness: float) -> None:
        self._shop, self._size, self._closeness = shop, size, closeness
        self._members: list[_Member] = []  # best first
        self._spread = 0.0  # the mean distance when the population was last filled

    def __len__(self) -> int:
        return len(self._members)

    @property
    def mean(self) -> float | None:
        valid = [member.solution.value for member in self._members if not member.solution.excess]
        return sum(valid) / len(valid) if valid else None

    def parents(self, rng: np.random.Generator) -> tuple[Solution, Solution]:
        """Two different members, the first by a tournament of two."""
        first = int(rng.integers(len(self), size=2).min())
        second = (first + 1 + int(rng.integers(max(1, len(self) - 1)))) % len(self)
        return self._members[first].solution, self._members[second].solution

    def add(self, solution: Solution, progress: float) -> None:
        child, members = _Member(solution, self._places(solution)), self._members
        if len(members) < self._size:
            members.append(child)
            if len(members) == self._size:
                self._spread = float(np.mean([_distance(a, b) for a, b in combinations(members[-12:], 2)]))
        else:
            distances = [_distance(child, member) for member in members]
            close = [i for i, d in enumerate(distances) if d <= self._closeness * self._spread * (1 - progress)]
            if any(members[i].solution.rank < solution.rank for i in close):
                return
            rival = min(close, key=distances.__getitem__, default=len(members) - 1)
            if solution.rank <= members[rival].solution.rank:
                members[rival] = child
        members.sort(key=lambda member: member.solution.rank)

    def keep_best(self, count: int) -> None:
        del self._members[count:]

    def _places(self, solution: Solution) -> Array:
        machine = self._shop.options["machine"][solution.choice[solution.order]]
        by_machine = np.argsort(machine, kind="stable")
        queue = machine[by_machine]
        places = np.zeros(len(self._shop.ops), np.int32)
        places[solution.order[by_machine]] = 1 + np.arange(len(queue)) - np.searchsorted(queue, queue)
        return places


def _distance(a: _Member, b: _Member) -> int:
    """Another machine counts as a few places."""
    moved = (a.solution.choice != b.solution.choice) & (a.places > 0)
    return int(np.where(moved, _OTHER_MACHINE, np.abs(a.places - b.places)).sum())

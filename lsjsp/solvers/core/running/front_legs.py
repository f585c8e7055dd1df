"""The legs of a run that seeks a front. Each minimises one weighted sum of the measures, as any plain run would.

A leg may also have caps on the measures. Every search and the exact model thus serve a front unchanged.
"""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from lsjsp.model.ticks.goal import Goal
from lsjsp.model.values import tidy
from lsjsp.solvers.core.decoding.repricing import repriced
from lsjsp.solvers.core.decoding.solution import Solution, decode
from lsjsp.solvers.core.running.sub_run import SubRun
from lsjsp.solvers.protocol import Budget

if TYPE_CHECKING:
    from lsjsp.solvers.core.running.front_run import FrontRun


class FrontLeg(SubRun):
    """A leg has a weighted sum of a front's measures as its goal, and offers its solutions to the front."""

    whole: "FrontRun"

    def hand_on(self, solution: Solution) -> None:
        """Offer a solution to the front, at the front's prices."""
        shop = self.whole.shop
        self.whole.keep(repriced(shop, solution))
        if shop.prices.has_earliness:  # then the front's prices may choose other times
            self.whole.keep(decode(shop, solution.order, solution.sizes, solution.choice))


class Extreme(FrontLeg):
    """This leg minimises one `measure` alone, which is a position in the front's points.

    It begins from the point that is best in that measure, and its bounds become the front's floor for it.
    """

    def __init__(self, front: "FrontRun", measure: int, budget: Budget) -> None:
        weights = [0] * len(front.axes)
        weights[measure] = 1
        goal = front.ticks.goal.weighted(front.by_measure(weights))
        self._measure = measure
        self._common_factor = math.gcd(*goal.prices) or 1
        super().__init__(front, replace(front.ticks, goal=_reduced(goal, self._common_factor)), budget)
        self.raise_bound(self.bound)
        members = front.archive.members
        if members:
            best = members[min(members, key=lambda point: point[measure])]
            self.keep(decode(self.shop, best.order, best.sizes, best.choice))

    def raise_bound(self, bound: int) -> None:
        """Raise this leg's bound, and the front's floor with it."""
        super().raise_bound(bound)
        floors = self.whole.floors
        floors[self._measure] = max(floors[self._measure], self.bound * self._common_factor)


def _reduced(goal: Goal, factor: int) -> Goal:
    """Return the goal with its prices divided by a common factor, and its tick multiplied by it.

    That is the goal of a problem that asks for this measure, so searches recognise a plain makespan.
    """
    prices: dict[str, Any] = {name: price for name, price in goal._asdict().items() if name not in ("tick", "due")}
    for name, price in prices.items():
        prices[name] = tuple(entry // factor for entry in price) if isinstance(price, tuple) else price // factor
    return goal._replace(tick=tidy(goal.tick * factor), **prices)

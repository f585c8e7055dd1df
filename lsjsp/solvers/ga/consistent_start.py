"""Variable lots begin from consistent ones.

Those are fewer to decide, and every search knows them, so they settle the order far sooner. Letting the sizes vary
then keeps all that they gained.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lsjsp.model.result import Progress
from lsjsp.model.sections import with_consistent_lots
from lsjsp.solvers.core.decoding.solution import Solution, decode
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.ga.breeding import smallness
from lsjsp.solvers.search.packing.packer import takes_packing

_IN_TINY_SHOPS = 0.1  # of the budget; their best variable lots are often far from the best consistent ones
_PACKED = 3.5  # a power of the share; where shifts can be filled exactly, variable lots gain far more


def start_consistent(run: Run, share: float, evolve: Callable[[Run], None]) -> None:
    share = share**_PACKED if takes_packing(run.shop) else share
    share += (min(share, _IN_TINY_SHOPS) - share) * smallness(2 * run.shop.operation_count)
    if run.ticks.whole_routes and share and not run.done:
        seconds = run.budget.seconds and max(1e-6, share * run.seconds_left)
        evaluations = run.budget.evaluations and max(1, int(share * run.meter.evaluations_left))
        evolve(_Consistent(run, seconds, evaluations))


class _Consistent(Run):
    """It hands its evaluations and its solutions on, but not its bounds, which hold for consistent lots alone."""

    def __init__(self, whole: Run, seconds: float | None, evaluations: int | None) -> None:
        budget = replace(whole.budget, seconds=seconds, evaluations=evaluations)
        super().__init__(whole.problem, budget, self._relay, with_consistent_lots(whole.ticks))
        self._whole, self._counted = whole, 0
        ops, jobs = whole.shop.operations[:-1], whole.shop.jobs
        owner = self.shop.jobs[ops["owner"]]
        lot = owner["first_lot"] + ops["lot"] - jobs["first_lot"][ops["job"]]
        step = np.arange(len(ops)) - whole.shop.lots["first_operation"][ops["lot"]] + jobs["first_step"][ops["job"]]
        self._twin = self.shop.lots["first_operation"][lot] + step  # of each of the whole run's operations

    def keep(self, solution: Solution, evaluations: int = 0) -> None:
        super().keep(solution, evaluations)
        if self.best is solution:
            shop, twin = self._whole.shop, self._twin
            sizes = solution.sizes[self.shop.operations["lot"][twin[shop.lots["first_operation"]]]]
            order = twin.argsort()[solution.order]
            self._whole.keep(decode(shop, order, sizes, np.append(solution.choice[twin], 0)))

    def _relay(self, point: Progress) -> None:
        self._whole.count(point.evaluations - self._counted)
        self._counted = point.evaluations

"""Variable lots begin from consistent ones.

Those are fewer to decide, and every search knows them, so they settle the order far sooner. Letting the sizes vary
then keeps all that they gained.
"""

import numpy as np

from lsjsp.model.ticks.variable_lots import with_consistent_lots
from lsjsp.solvers.core.decoding.solution import Solution, decode
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.running.sub_run import SubRun
from lsjsp.solvers.ga.sizes import tininess
from lsjsp.solvers.search.packing.search import Packer

_SHARE_IN_TINY_SHOPS = 0.1  # of the budget; their best variable lots are often far from the best consistent ones
_POWER_IF_PACKED = 3.5  # of the share; where shifts can be filled exactly, variable lots gain far more


class ConsistentRun(SubRun):
    """A run on the same problem with consistent lots, which gets about that share of what is left of the budget."""

    def __init__(self, whole: Run, share: float) -> None:
        if Packer.support.covers(whole.ticks):
            share **= _POWER_IF_PACKED
        share += (min(share, _SHARE_IN_TINY_SHOPS) - share) * tininess(2 * whole.shop.operation_count)
        super().__init__(whole, with_consistent_lots(whole.ticks), whole.share_of_rest(share))

        operations = whole.shop.operations[:-1]
        jobs = whole.shop.jobs[operations["job"]]
        lots = self.shop.jobs["first_lot"][operations["owner"]] + operations["lot"] - jobs["first_lot"]
        steps = np.arange(len(operations)) - whole.shop.lots["first_operation"][operations["lot"]] + jobs["first_step"]
        self._twins = self.shop.lots["first_operation"][lots] + steps  # of each of the whole run's operations

    def hand_on(self, solution: Solution) -> None:
        """Give the whole run a new best solution, as variable lots that happen to keep their sizes."""
        if self.best is solution:
            shop, twins = self.whole.shop, self._twins
            sizes = solution.sizes[self.shop.operations["lot"][twins[shop.lots["first_operation"]]]]
            order = twins.argsort()[solution.order]
            self.whole.keep(decode(shop, order, sizes, np.append(solution.choice[twins], 0)))

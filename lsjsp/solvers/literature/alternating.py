"""`solver=alternating`: after Dauzère-Pérès and Lasserre (1993, 1997)."""

from dataclasses import dataclass

import numpy as np

from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.linear.backends import Backend
from lsjsp.solvers.linear.lot_sizes import resized
from lsjsp.solvers.literature.ordering import OrderingMethod, equal_lots
from lsjsp.solvers.literature.programs import WithPrograms
from lsjsp.solvers.search.settings import Effort


@dataclass(frozen=True, kw_only=True)
class Alternating(WithPrograms, OrderingMethod):
    """In turn: the order for fixed lot sizes, and the sizes for a fixed order by a linear program."""

    effort: Effort = 324
    patience: int = 1
    heat: float = 0.47
    lp: bool = True

    def search(self, run: Run, seed: int) -> None:
        rng, backend = np.random.default_rng(seed), Backend(self.backend)
        for current in equal_lots(run, rng):
            fruitless = 0
            while fruitless < self.patience:
                before, current = current, self.ordered(run, current, rng)
                current = resized(run, current, backend) if self.lp else current
                fruitless = 0 if current.rank < before.rank else fruitless + 1

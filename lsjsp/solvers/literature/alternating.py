"""`solver=alternating`: after Dauzère-Pérès and Lasserre (1993, 1997)."""

from dataclasses import dataclass

import numpy as np

from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.linear.backends import Backend
from lsjsp.solvers.linear.lot_sizes import resized
from lsjsp.solvers.literature.ordering import OrderingMethod, equal_lots
from lsjsp.solvers.literature.programs import WithPrograms
from lsjsp.solvers.settings import Effort


@dataclass(frozen=True, kw_only=True)
class Alternating(WithPrograms, OrderingMethod):
    """Finds in turn the order for fixed lot sizes, and the sizes for a fixed order by a linear program."""

    name = "alternating"

    effort: Effort = 324
    patience: int = 1
    heat: float = 0.47
    lp: bool = True

    def optimise(self, run: Run, seed: int) -> None:
        """Alternate from one start after another."""
        rng = np.random.default_rng(seed)
        backend = Backend(self.backend)
        for current in equal_lots(run, rng):
            fruitless = 0
            while fruitless < self.patience:
                rank_before = current.rank
                current = self.ordered(run, current, rng)
                if self.lp:
                    current = resized(run, current, backend)
                fruitless = 0 if current.rank < rank_before else fruitless + 1

"""SciPy's differential evolution as a solver: lsjsp run --config-dir examples solver=differential budget.seconds=2"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import differential_evolution

from lsjsp import Budget, Problem, Progress, RandomKeys, Result


@dataclass
class Differential:
    """Search the problem's random keys with an optimiser that knows nothing of job shops."""

    population_size: int = 60
    recombination: float = 0.2

    def solve(self, problem: Problem, budget: Budget, seed: int, progress: Callable[[Progress], None]) -> Result:
        """Evolve until the budget is spent, or for 300 generations without a budget."""
        keys = RandomKeys(problem)  # it counts the evaluations, and ends the run when the budget is spent
        differential_evolution(
            lambda columns: keys.evaluate(columns.T),
            [(0, 1)] * keys.size,
            init=np.random.default_rng(seed).random((self.population_size, keys.size)),
            maxiter=300 if budget.unlimited else 10**9,
            recombination=self.recombination,
            tol=0,
            atol=-1,  # never converged
            seed=seed,
            polish=False,
            vectorized=True,
            updating="deferred",
        )
        return keys.result()

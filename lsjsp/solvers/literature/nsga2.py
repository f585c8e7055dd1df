"""`solver=nsga2`: after Deb, Pratap, Agarwal and Meyarivan (2002)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lsjsp.solvers.evolution.pool import Pool, Rows
from lsjsp.solvers.literature.fronts import FrontGA, without_twins


def nondominated(pool: Pool, population: Rows, children: Rows) -> Rows:
    """List the survivors by their rank of dominance, and then by how uncrowded they are."""
    return pool.best(without_twins(pool, np.append(population, children), len(population)), len(population))


@dataclass(frozen=True, kw_only=True)
class NSGA2(FrontGA):
    """Survivors and parents both go by dominance, and then by crowding."""

    name = "nsga2"

    replacement: Any = "nondominated"

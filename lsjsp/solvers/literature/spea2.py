"""`solver=spea2`: Zitzler, Laumanns and Thiele (2001), with DEAP's selection."""

import random

from deap import tools

from lsjsp.solvers.evolution.operators import Chromosome
from lsjsp.solvers.literature.fronts import Baseline, Breeder, distinct


class SPEA2(Baseline):
    """An elite survives by the strength of those that dominate it, and by the distance to its neighbours."""

    def evolve(self, breeder: Breeder) -> None:
        size = self.population_size
        elite, children = list[Chromosome](), breeder.first_population(size)
        for _ in breeder.generations():
            rivals = distinct(elite + children, size)
            elite = tools.selSPEA2(random.sample(rivals, len(rivals)), size)
            children = [breeder.child(_winner(elite), _winner(elite)) for _ in range(size)]


def _winner(elite: list[Chromosome]) -> Chromosome:
    """Of a tournament of two. DEAP lists the undominated first, and the others by their fitness."""
    return elite[min(random.randrange(len(elite)) for _ in range(2))]

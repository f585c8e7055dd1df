"""`solver=nsga2`: Deb, Pratap, Agarwal and Meyarivan (2002), with DEAP's selections."""

from deap import tools

from lsjsp.solvers.literature.fronts import Baseline, Breeder, distinct


class NSGA2(Baseline):
    """Survivors go by their rank of dominance, and then by how uncrowded they are. Parents go by both too."""

    def evolve(self, breeder: Breeder) -> None:
        size = self.population_size
        population = tools.selNSGA2(breeder.first_population(size), size)
        for _ in breeder.generations():
            mothers, fathers = (tools.selTournamentDCD(population, size - size % 4) for _ in range(2))
            children = list(map(breeder.child, mothers, fathers))
            population = tools.selNSGA2(distinct(population + children, size), size, nd="log")

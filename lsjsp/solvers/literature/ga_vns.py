"""`solver=ga_vns`: after Fan, Zhang, Shen and Gao (2023)."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.evolution.catalogue import Operator, built_in
from lsjsp.solvers.evolution.island import Island, evolve, rounds
from lsjsp.solvers.evolution.pool import Pool, Rows
from lsjsp.solvers.linear.backends import Backend
from lsjsp.solvers.linear.lot_sizes import resized
from lsjsp.solvers.literature.base import IslandMethod
from lsjsp.solvers.literature.programs import WithPrograms
from lsjsp.solvers.search.settings import Share

_NEIGHBOURHOODS = ("near_insertion", "machine", "creep", "swap", "inversion")
_NODES = 20  # of one MILP


@dataclass(frozen=True, kw_only=True)
class NeighbourhoodGA(WithPrograms, IslandMethod):
    """Now and then the best member gets a variable neighbourhood search, which tries `samples` neighbours at a time.

    If it is better than ever, a narrow MILP resizes its costliest job; if that gains nothing, a wide one resizes all.
    Under a budget of seconds, these get `milp_share` of the time at the most.
    """

    population_size: int = 80
    diversification_threshold: int = 47
    dispatched: Share = 0.94
    crossover_rate: Share = 0.32
    mutation_rate: Share = 0.99
    tournament_size: int = 10
    interval: int = 127
    samples: int = 141
    milp_share: Share = 0.15

    def search(self, run: Run, seed: int) -> None:
        island, backend = Island(run, self, seed, room=self.samples), Backend(self.backend)
        pool, spent, record = island.pool, 0.0, (math.inf, math.inf)
        neighbourhoods = [
            built_in(pool, name) for name in _NEIGHBOURHOODS if name != "machine" or run.shop.has_alternatives
        ]
        for _ in rounds(island):
            evolve([island], self.interval)
            self._descend(island, row := island.leader, neighbourhoods)
            found, began = pool.solution(row), run.seconds
            allowed = self.milp_share * began - spent if run.meter.by_clock else math.inf
            if self.milp_share and allowed > 0 and found.rank < record:
                step = partial(resized, run, found, backend, nodes=_NODES, seconds=allowed)
                better = narrow if (narrow := step(_costliest(run, found))) is not found else step()
                pool.adopt(better, row)
                spent, record = spent + run.seconds - began, better.rank

    def _descend(self, island: Island, row: int, neighbourhoods: list[Operator]) -> None:
        """Back to the first neighbourhood after each gain, and on to the next otherwise."""
        pool, k = island.pool, 0
        while k < len(neighbourhoods):
            tried = pool.offspring(np.full(self.samples, row), partial(_try, pool, neighbourhoods[k]), island.members)
            k = 0 if pool.accept(pool.best(tried, 1), np.array([row]))[0] else k + 1


def _try(pool: Pool, neighbourhood: Operator, rows: Rows) -> None:
    neighbourhood.apply(rows)
    pool.evaluate(rows)


def _costliest(run: Run, found: Solution) -> Array:
    """A mask of the steps of the job that is latest by its weight, or else that ends last."""
    shop, ends = run.shop, np.zeros(len(run.shop.jobs))
    np.maximum.at(ends, shop.operations["job"][found.order], found.end[found.order])
    costs = shop.jobs["late"] * np.maximum(0, ends - shop.jobs["due"]) + shop.jobs["flow"] * ends
    return np.asarray(shop.jobs["root"] == shop.jobs["root"][np.lexsort((ends, costs))[-1]])

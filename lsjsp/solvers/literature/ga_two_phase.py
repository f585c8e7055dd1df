"""`solver=ga_two_phase`: after Chan, Wong and Chan (2009). One GA settles the lots, and another schedules them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.evolution.algorithm import PopulationSize
from lsjsp.solvers.evolution.genes import KEYS, PARTS
from lsjsp.solvers.evolution.loop import Evolution
from lsjsp.solvers.evolution.pool import Pool
from lsjsp.solvers.evolution.variation import Statistics
from lsjsp.solvers.literature.published_ga import PublishedGA
from lsjsp.solvers.settings import Effort, Share


@dataclass(frozen=True, kw_only=True)
class TwoPhaseGA(PublishedGA):
    """The lots evolve for `lot_interval` generations, and then their schedule for `interval`, in turn."""

    name = "ga_two_phase"

    population_size: PopulationSize = 80
    diversification_threshold: Effort = 68
    dispatched: Share = 0.92
    crossover_rate: Share = 0.19
    mutation_rate: Share = 0.92
    tournament_size: int = 10
    interval: int = 81
    lot_interval: int = 7
    mutation: Any = ("insertion", "swap", "sstm", "machine")

    def new_evolution(self, pool: Pool, statistics: Statistics) -> Evolution:
        """Return a loop in which the two GAs take turns."""
        return _Turns(self, pool, statistics)


class _Turns(Evolution):
    """The members' keys are one GA's population, and their sequences and machines are the other's.

    In a GA's turn every member has the other GA's best parts. That GA's own population is put aside meanwhile.
    """

    def __init__(self, method: TwoPhaseGA, pool: Pool, statistics: Statistics) -> None:
        super().__init__(pool, method.operators_on(pool), method.loop_settings(pool.run.ticks), statistics)
        self._method = method
        self._has_effect = pool.genes.evolving.copy()
        self._is_turn_of_lots = False
        self._put_aside: dict[str, Array] = {}

    def after_filling(self) -> None:
        super().after_filling()
        self._put_aside = {}
        self._begin_turn(of_lots=True)

    def after_interval(self, generations: float) -> None:
        if not self._is_turn_of_lots:  # it starts anew once both GAs have stalled
            super().after_interval(min(self._method.interval, self._method.lot_interval))
        if len(self.population) == self.settings.population_size:
            self._begin_turn(of_lots=not self._is_turn_of_lots)

    def _begin_turn(self, of_lots: bool) -> None:
        pool = self.pool
        self._is_turn_of_lots = of_lots
        self.interval = self._method.lot_interval if of_lots else self._method.interval
        is_evolving = (np.arange(len(PARTS)) == KEYS) == of_lots
        pool.genes.evolving[:] = self._has_effect & is_evolving

        # A member may stand in the population twice, so each gets a row of its own.
        ranked = pool.best(self.population, len(self.population))
        pool.write_genes(ranked)
        members = pool.free_rows(len(ranked), ranked)
        pool.copy(ranked, members)
        pool.open_genes(members)
        for name, evolves in zip(PARTS, is_evolving, strict=True):
            genes = getattr(pool.genes, name)
            if not evolves:
                self._put_aside[name] = genes[members]
                genes[members] = genes[ranked[0]]
            elif name in self._put_aside:  # its worst member makes room for the best whole solution
                genes[members[1:]] = self._put_aside[name][:-1]
        self.population = members
        for batch in pool.batches(len(members)):
            pool.evaluate(members[batch])

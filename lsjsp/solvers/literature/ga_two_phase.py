"""`solver=ga_two_phase`: after Chan, Wong and Chan (2009)."""

from dataclasses import dataclass

import numpy as np

from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.evolution.island import Island, evolve, rounds
from lsjsp.solvers.evolution.standard import Parts
from lsjsp.solvers.literature.base import IslandMethod
from lsjsp.solvers.search.settings import Share

_LOTS, _SCHEDULE = Parts(True, False, False), Parts(False, True, True)


@dataclass(frozen=True, kw_only=True)
class TwoPhaseGA(IslandMethod):
    """One GA settles the lots for `lot_interval` generations, and another schedules them for `interval`, in turn."""

    population_size: int = 127
    diversification_threshold: int = 42
    dispatched: Share = 0.87
    crossover_rate: Share = 0.033
    mutation_rate: Share = 0.88
    tournament_size: int = 11
    interval: int = 80
    lot_interval: int = 11

    def search(self, run: Run, seed: int) -> None:
        lots, schedules = Island(run, self, 2 * seed, _LOTS), Island(run, self, 2 * seed + 1, _SCHEDULE)
        for _ in rounds(lots, schedules):
            _hand_over(schedules, lots, _SCHEDULE)
            evolve([lots], self.lot_interval)
            _hand_over(lots, schedules, _LOTS)
            evolve([schedules], self.interval)


def _hand_over(source: Island, target: Island, settled: Parts) -> None:
    """All of the target's members get the parts that the source has settled, and its worst gets the rest too."""
    leader, members = np.array([source.leader]), target.pool.best(target.members, len(target.members))
    target.copy_from(source, leader, members, (name for name in Parts._fields if getattr(settled, name)))
    target.copy_from(source, leader, members[-1:], Parts._fields)
    for part in target.pool.batches(len(members)):
        target.pool.evaluate(members[part])

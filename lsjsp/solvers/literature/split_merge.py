"""`solver=split_merge`: after Bożek and Werner (2018)."""

from dataclasses import dataclass
from itertools import count

import numpy as np

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.core.compiled.warming import WarmUp
from lsjsp.solvers.core.decoding.size_keys import keys_for
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.evolution.pool import Pool, warm_up_copying, warm_up_decoding
from lsjsp.solvers.literature.ordering import OrderingMethod, dispatched
from lsjsp.solvers.settings import Effort, Share

_MOVES_AT_ONCE = 32


@dataclass(frozen=True, kw_only=True)
class SplitMerge(OrderingMethod):
    """Schedules the smallest lots, merges and resizes them as far as that pays, and orders them again.

    Merging ends once `tries` moves for each lot have gained nothing. `merge_share` of the moves take a whole lot.
    """

    name = "split_merge"

    effort: Effort = 100
    patience: int = 3
    heat: float = 0.1
    tries: int = 5
    merge_share: Share = 0.5

    def warm_ups(self, ticks: Ticks | None) -> list[WarmUp]:
        """Return the calls that compile the kernels."""
        return [warm_up_copying, warm_up_decoding, *super().warm_ups(ticks)]

    def optimise(self, run: Run, seed: int) -> None:
        """Order and merge from one start after another."""
        pool = Pool(run, 1 + _MOVES_AT_ONCE, seed)
        for attempt in count():
            current = dispatched(run, run.shop.jobs["lots"], pool.rng, is_noisy=attempt > 0)
            fruitless = 0
            while fruitless < self.patience:
                rank_before = current.rank
                current = self._merged(pool, self.ordered(run, current, pool.rng))
                fruitless = 0 if current.rank < rank_before else fruitless + 1

    def _merged(self, pool: Pool, start: Solution) -> Solution:
        """Move units from lots to their neighbours in the job. Of each batch of such moves, the best is made."""
        shop, rng = pool.run.shop, pool.rng
        current = np.arange(1)
        moves = np.arange(min(_MOVES_AT_ONCE, pool.batch))
        trials = moves + 1
        shares = start.sizes.astype(float)
        pool.encode(start, 0)
        pool.evaluate(current)
        fruitless = 0
        while fruitless < self.tries * np.count_nonzero(shares):
            used = np.flatnonzero(shares)
            with_neighbour = np.flatnonzero(np.diff(shop.lots["job"][used]) == 0)
            if not len(with_neighbour):
                break
            pairs = rng.choice(with_neighbour, len(moves))
            backward = rng.integers(2, size=len(moves))
            givers, takers = used[pairs + backward], used[pairs + 1 - backward]
            is_merge = rng.random(len(moves)) < self.merge_share
            moved = shares[givers] * np.where(is_merge, 1, rng.random(len(moves)) ** 2)
            trial_shares = np.tile(shares, (len(moves), 1))
            trial_shares[moves, givers] -= moved
            trial_shares[moves, takers] += moved

            pool.copy(np.zeros_like(trials), trials)
            pool.genes.keys[trials] = keys_for(shop, trial_shares)
            pool.evaluate(trials)
            best = pool.best(trials, 1)
            if tuple(pool.genes.scores[best[0]]) <= tuple(pool.genes.scores[0]):
                shares = trial_shares[best[0] - 1]
            fruitless = 0 if pool.accept(best, current)[0] else fruitless + len(moves)
        return pool.solution(0)

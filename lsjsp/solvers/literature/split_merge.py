"""`solver=split_merge`: after Bożek and Werner (2018)."""

from dataclasses import dataclass
from itertools import count

import numpy as np

from lsjsp.solvers.core.decoding.sizing import keys_for
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.evolution.genes import clone
from lsjsp.solvers.evolution.pool import Pool
from lsjsp.solvers.literature.ordering import OrderingMethod, dispatched
from lsjsp.solvers.search.settings import Effort, Share

_CANDIDATES = 32  # that are decoded together


@dataclass(frozen=True, kw_only=True)
class SplitMerge(OrderingMethod):
    """Schedule the smallest lots; then merge and resize them as far as that pays, and order them again.

    Merging ends once `tries` moves for each lot have gained nothing. `merge_share` of the moves take a whole lot.
    """

    effort: Effort = 63
    patience: int = 4
    heat: float = 0.12
    tries: int = 3
    merge_share: Share = 0.53

    def search(self, run: Run, seed: int) -> None:
        pool = Pool(run, 1 + _CANDIDATES, seed)
        for attempt in count():
            current, fruitless = dispatched(run, run.shop.jobs["lots"], pool.rng, noisy=attempt > 0), 0
            while fruitless < self.patience:
                before, current = current, self._merged(pool, self.ordered(run, current, pool.rng))
                fruitless = 0 if current.rank < before.rank else fruitless + 1

    def _merged(self, pool: Pool, start: Solution) -> Solution:
        """Units go from a lot to its neighbour in the job. Of each batch of such moves, the best is made."""
        shop, rng, own = pool.run.shop, pool.rng, np.arange(1)
        rows, jobs, shares = 1 + np.arange(min(_CANDIDATES, pool.batch)), shop.lots["job"], start.sizes.astype(float)
        pool.encode(start, 0)
        pool.evaluate(own)
        fruitless = 0
        while fruitless < self.tries * len(used := np.flatnonzero(shares)):
            if not len(first := np.flatnonzero(jobs[used[1:]] == jobs[used[:-1]])):
                break
            pair, backward = rng.choice(first, len(rows)), rng.integers(2, size=len(rows))
            givers, takers, moves = used[pair + backward], used[pair + 1 - backward], np.tile(shares, (len(rows), 1))
            moved = shares[givers] * np.where(rng.random(len(rows)) < self.merge_share, 1, rng.random(len(rows)) ** 2)
            moves[rows - 1, givers] -= moved
            moves[rows - 1, takers] += moved
            clone(pool.genes, 0 * rows, rows)
            pool.genes.keys[rows] = keys_for(shop, moves)
            pool.evaluate(rows)
            best = pool.best(rows, 1)
            if tuple(pool.genes.scores[best[0]]) <= tuple(pool.genes.scores[0]):
                shares = moves[best[0] - 1]
            fruitless = 0 if pool.accept(best, own)[0] else fruitless + len(rows)
        return pool.solution(0)

"""The main loop of `ga`. Each round makes one child a thread, and improves them in parallel."""

from enum import Enum, auto

import numpy as np

from lsjsp.solvers.construction.lots import random_dispatch
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.shop.narrowing import lots_used
from lsjsp.solvers.ga.breeding import Breeder
from lsjsp.solvers.ga.improver import Improver
from lsjsp.solvers.ga.pace import Pace
from lsjsp.solvers.ga.population import Population
from lsjsp.solvers.ga.relaxed_start import relaxed_start
from lsjsp.solvers.search.effort import Allowance
from lsjsp.solvers.search.packing.packer import takes_packing

_RELAXED_FROM = 200  # operations; a smaller shop can be melted and packed anew
_BRED_UP_TO = 800  # operations; in a larger shop a fresh start cannot catch up while the best still gains
_REFINED_FROM = 60  # operations
_OVERTAKING = 0.5  # the share of the children whose lots may overtake, once the effort has stopped growing


class _Origin(Enum):
    BEST = auto()
    RELAXED = auto()
    PARENTS = auto()


class Generations:
    """It intensifies from the best solution for as long as that gains, and otherwise breeds."""

    def __init__(self, improver: Improver, breeder: Breeder, rng: np.random.Generator) -> None:
        self._improver, self._breeder, self._rng = improver, breeder, rng
        self._run, self._search, self._genetics = run, search, genetics = (
            improver.run,
            improver.settings,
            breeder.settings,
        )
        self._population = Population(genetics.population_size)
        self._pace = Pace(run, search)
        self._may_relax = search.batching and search.packing and takes_packing(run.shop)
        self._may_relax &= self._pace.size > _RELAXED_FROM
        # Fresh variable lots cannot catch up with those that began as the best consistent ones.
        self._refining = bool(run.ticks.whole_routes and search.consistent_share) and self._pace.size > _REFINED_FROM
        self._stalled = 0  # children since the last gain
        self._intensifying, self._relaxing = True, self._may_relax

    def evolve(self) -> None:
        run, pace = self._run, self._pace
        while not run.done and not pace.exhausted:
            before, allowances = run.best, pace.next_round()
            assert before
            self._intensifying = pace.growing or allowances[0].final or (self._intensifying and not self._stalled)
            if pace.growing:  # earlier rounds were searched less, and are all of one descent
                self._population.keep_best(1)
            run.count(count := len(allowances))
            origins = [self._origin(thread) for thread in range(count)]
            children = self._improver.side_by_side(self._child, self._rng, count, origins, allowances)
            self._admit(children)
            pace.end_round(gained=run.best is not before)
            # The first thread takes relaxed starts for as long as that gains, and again when its own descent does not.
            paid = any(child.rank < before.rank for child in children[:1]) == (origins[0] is _Origin.RELAXED)
            self._relaxing = paid or self._rng.random() < self._search.sketch_share
            self._stalled = self._stalled + count if run.best is before else 0
            self._diversify()

    def _origin(self, thread: int) -> _Origin:
        rng, search, leads = self._rng, self._search, thread == 0 and self._intensifying
        if self._may_relax and (self._relaxing if leads else rng.random() < search.sketch_share):
            return _Origin.RELAXED
        follows = thread == 0 or self._pace.size > _BRED_UP_TO or rng.random() < search.follow
        if self._refining or (self._intensifying and follows):
            return _Origin.BEST
        return _Origin.PARENTS

    def _child(self, rng: np.random.Generator, origin: _Origin, allowance: Allowance) -> Solution:
        child = self._run.best
        assert child
        if origin is _Origin.RELAXED:
            child, allowance = relaxed_start(self._improver, child, allowance, rng)
        elif origin is _Origin.PARENTS:
            child = self._bred(child, rng)
        overtaking = not self._pace.growing and rng.random() < _OVERTAKING
        recounting = origin is _Origin.BEST or self._breeder.recounts(rng)
        return self._improver.improved(child, allowance, rng, overtaking=overtaking, recounting=recounting)

    def _bred(self, best: Solution, rng: np.random.Generator) -> Solution:
        shop = self._run.shop
        if len(self._population) < self._genetics.population_size:
            return random_dispatch(shop, rng, int(lots_used(shop, best.sizes).max()) + 1)
        parent, mate = self._population.parents(rng)
        return self._breeder.mutated(self._breeder.crossed(parent, [mate], rng), rng)

    def _admit(self, children: list[Solution]) -> None:
        for child in (child for child in children if not child.is_relaxed):
            self._run.keep(child)
            self._population.add(child)
        self._run.describe(self._population.mean)

    def _diversify(self) -> None:
        size = self._genetics.population_size
        if self._stalled >= self._genetics.diversification_threshold * size:
            self._population.keep_best((size + 1) // 2)
            self._stalled, self._intensifying = 0, False

"""The local search of `ga` for one objective: rounds in which each worker improves one child by its recipe."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from lsjsp.solvers.core.decoding.solution import Solution, decode
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.shop.narrowing import NarrowedShop, lots_used, with_spare_lots
from lsjsp.solvers.ga.batch_order import SHARE_BEFORE_PACKING, BatchOrder
from lsjsp.solvers.ga.breeding import random_restart
from lsjsp.solvers.ga.child import Child
from lsjsp.solvers.ga.pace import Pace
from lsjsp.solvers.ga.recipes import Recipe, has_batches_to_order, is_led_by_makespan, recipe_for
from lsjsp.solvers.ga.settings import SearchSettings
from lsjsp.solvers.ga.sizes import RELAXED_STARTS_FROM, ruggedness
from lsjsp.solvers.ga.workers import Workers
from lsjsp.solvers.search.driving import Allowance, run_stages
from lsjsp.solvers.search.packing.search import Packer
from lsjsp.solvers.search.whole_batches import BATCH_SUPPORT

_OVERTAKING_SHARE = 0.5  # of the children: those whose lots may overtake, once the effort has stopped growing


class LocalSearch:
    """A search gets the lots that its start uses and a few more, so freedom that does not pay costs little."""

    def __init__(self, run: Run, settings: SearchSettings, workers: Workers) -> None:
        self.run = run
        self.settings = settings
        self.workers = workers
        self._batch_order: BatchOrder | None = None

    @cached_property
    def pace(self) -> Pace:
        """The effort of the rounds, which goes by the best solution when the first of them begins."""
        return Pace(self.run, self.settings)

    @property
    def recipe(self) -> Recipe:
        """The recipe for the next children."""
        assert self.run.best
        return recipe_for(self.run.ticks, self.run.shop, self.run.best)

    def batch_order(self, rng: np.random.Generator) -> BatchOrder:
        """Return the run's order of whole batches, which is dispatched when it is first needed."""
        if not self._batch_order:
            self._batch_order = BatchOrder(self.run, self.settings, self.workers, rng)
        return self._batch_order

    @property
    def begins_with_batches(self) -> bool:
        """Whether the shop is neither small nor packed, and gains from keeping its batches whole."""
        run = self.run
        assert run.best
        is_suited = has_batches_to_order(run.ticks) and is_led_by_makespan(run.shop, run.best)
        return is_suited and not run.shop.must_fit_windows

    @property
    def uses_relaxed_starts(self) -> bool:
        """Whether the shop is packed, and too large for packing to compress a plan by itself."""
        is_packed = self.settings.packing and self.recipe.search is Packer
        is_wanted = self.settings.batching and self.pace.size > RELAXED_STARTS_FROM
        return is_packed and is_wanted and BATCH_SUPPORT.covers(self.run.ticks)

    def improve_round(
        self, starts: Sequence[Solution | None], rng: np.random.Generator, takes_all: bool = False
    ) -> list[Solution]:
        """Improve a start on each worker, keep the best in the run, and return them all.

        Where relaxed starts are used, all but the best solution are replaced by one. None stands for the best order of
        batches.
        """
        run, pace = self.run, self.pace
        assert run.best
        best_before, seconds_before, evaluations_before = run.best, run.seconds, run.evaluations
        allowance = pace.allowance(len(starts), takes_all)
        may_overtake = not pace.is_growing
        # The best schedule of a tiny shop often has a small lot that fills a shift, which a search would merge away.
        fixed_count_share = self.settings.fixed_count_share * ruggedness(run.shop)
        batch_order = self.batch_order(rng) if self.uses_relaxed_starts else None

        def work(start: Solution | None, rng: np.random.Generator) -> tuple[Solution, Solution | None]:
            keeps_counts = start is not best_before and rng.random() < fixed_count_share
            if keeps_counts and run.shop.has_hours:  # children of the population all fall back into one trap
                start = random_restart(run.shop, rng)
            overtaking = may_overtake and rng.random() < _OVERTAKING_SHARE
            if start and (not batch_order or start.rank <= best_before.rank):
                return self.improve(start, allowance, rng, overtaking=overtaking, keeps_counts=keeps_counts), None
            assert batch_order
            start, order = batch_order.relaxed_start(start, allowance._replace(strides=pace.strides), rng)
            left = allowance._replace(evaluations=int((1 - SHARE_BEFORE_PACKING) * allowance.evaluations))
            return self.improve(start, left, rng, overtaking=overtaking), order

        children = []
        for child, order in self.workers.each(work, starts, rng):
            children.append(child)
            run.keep(child)
            if batch_order and order:
                batch_order.keep(order)
        pace.note_round(run.seconds - seconds_before, run.evaluations - evaluations_before, run.best is not best_before)
        return children

    def improve(
        self,
        child: Solution,
        allowance: Allowance,
        rng: np.random.Generator,
        *,
        overtaking: bool = False,
        keeps_counts: bool = False,
        keeps_sizes: bool = False,
    ) -> Solution:
        """Return a child after its recipe's searches. Its lots overtake only if that is asked for, or has paid."""
        run = self.run
        used = lots_used(run.shop, child.sizes)
        counts = used if keeps_sizes else with_spare_lots(used)
        narrowed = NarrowedShop(run.shop, counts, overtaking)
        start = narrowed.narrow(child)
        if run.shop.allows_overtaking and not overtaking and not child.is_relaxed:
            start = decode(narrowed.shop, start.order, start.sizes, start.choice)
            if start.rank > child.rank:
                narrowed = NarrowedShop(run.shop, counts, True)
                start = narrowed.narrow(child)
        shop = narrowed.shop._replace(may_change_lot_counts=not keeps_counts)
        stages = self.recipe.stages(Child(run.ticks, shop, start, rng, self.settings, keeps_sizes))
        return narrowed.widen(run_stages(run, start, stages, allowance, self.workers.is_halted, narrowed.widen))

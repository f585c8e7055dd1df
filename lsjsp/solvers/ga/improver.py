"""Where children are improved, a thread each."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from threading import Event
from typing import TypeVar

import numpy as np

from lsjsp.solvers.core.decoding.solution import Solution, decode
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.shop.narrowing import NarrowedShop, lots_used, with_spare_lots
from lsjsp.solvers.ga.stages import stages
from lsjsp.solvers.search.effort import Allowance, improve
from lsjsp.solvers.search.settings import SearchSettings

_T = TypeVar("_T")


@dataclass
class Improver:
    run: Run
    settings: SearchSettings
    pool: ThreadPoolExecutor
    halt: Event = field(default_factory=Event)

    def halted(self) -> bool:
        # Under an evaluation budget, stopping for another thread's optimum would let timing pick the winner.
        return self.halt.is_set() or self.run.meter.expired or (self.run.meter.by_clock and self.run.done)

    def side_by_side(self, work: Callable[..., _T], rng: np.random.Generator, count: int, *more: object) -> list[_T]:
        """Each call gets a generator of its own, and an entry of each list in `more`. Those too late are left out."""

        def in_time(*arguments: object) -> list[_T]:
            return [work(*arguments)] if self.run.seconds_left > 0 else []

        return [found for own in self.pool.map(in_time, rng.spawn(count), *more) for found in own]  # type: ignore[arg-type]

    def improved(
        self,
        child: Solution,
        allowance: Allowance,
        rng: np.random.Generator,
        ordering: bool = False,
        overtaking: bool = False,
        recounting: bool = True,
    ) -> Solution:
        """Within a few more lots than it has; or, when only `ordering`, within those that it has.

        Its lots keep their order, unless `overtaking` is asked for or has paid already. Without `recounting` they
        also keep their number.
        """
        shop, used = self.run.shop, lots_used(self.run.shop, child.sizes)
        counts = used if ordering else with_spare_lots(used)
        narrowed = NarrowedShop(shop, counts, overtaking)
        start = narrowed.narrow(child)
        if shop.allows_overtaking and not overtaking and not child.is_relaxed:
            start = decode(narrowed.shop, start.order, start.sizes, start.choice)
            if start.rank > child.rank:
                return self.improved(child, allowance, rng, ordering, True, recounting)
        within = narrowed.shop._replace(may_change_lot_counts=recounting)
        plan = stages(self.run.ticks, within, start, rng, self.settings, ordering)
        return narrowed.widen(improve(self.run, start, plan, allowance, self.halted, narrowed.widen))

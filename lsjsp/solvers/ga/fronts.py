"""The searches for a front: each measure is minimised alone, and then many short annealings fill in the rest."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from lsjsp.model.ticks.goal import NO_BOUND
from lsjsp.solvers.core.compiled.rng import new_rng
from lsjsp.solvers.core.decoding.repricing import repriced
from lsjsp.solvers.core.decoding.solution import Solution, decode
from lsjsp.solvers.core.running.front_legs import Extreme
from lsjsp.solvers.core.running.front_run import FrontRun
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.shop.arrays import with_weights
from lsjsp.solvers.core.shop.narrowing import NarrowedShop, lots_used, with_spare_lots
from lsjsp.solvers.ga.aims import Aim, draw_aim
from lsjsp.solvers.ga.settings import SearchSettings
from lsjsp.solvers.ga.sizes import LIGHT_BIAS, BySize, bottleneck_bias, ruggedness
from lsjsp.solvers.ga.workers import Workers
from lsjsp.solvers.search.annealing.archive import archived, new_archive
from lsjsp.solvers.search.annealing.search import Annealer
from lsjsp.solvers.search.driving import drive

# How long each measure takes to settle when it is minimised alone.
_SLOWNESS = {
    "makespan": 1.5,
    "tardiness": 3.0,
    "flow_time": 3.0,
    "setup_time": 0.5,
    "lots": 0.2,
    "energy": 1.5,
    "max_tardiness": 2.0,
    "tardy_jobs": 2.0,
    "earliness": 3.0,
    "function": 3.0,
}
_EXTREMES_OF_A_TINY_SHOP = 0.05  # of the budget
_EXTREMES_OF_A_DECISION = 0.7  # of their usual share

_FEWEST_ROUNDS = 16
_OPERATIONS_IN_ONE_STRIDE = 60  # a child needs (operations / this) ** _STRIDES_POWER strides
_STRIDES_POWER = 1.8
_MOST_STRIDES_WITHOUT_A_BUDGET = 20
_PATIENCE = 400  # strides without a new point that end a run without a budget
_LONGEST_RUN = 5  # times as many strides end it in any case
_MOST_NEW_POINTS = 200  # that one child adds
_MORE_RESIZING = 0.25  # of a tiny shop's moves under windows, where a point may need one exact split

# The last points of a tiny shop lie in narrow traps, which only many hot, fresh starts reach.
NEWCOMER_SHARE = BySize(large=0.0, tiny=0.7)
_HEAT_FACTOR = BySize(large=1, tiny=30)
_HEAT_SPREAD = BySize(large=10, tiny=2.5)
_COOLING = BySize(large=12, tiny=4)


def find_extremes(
    run: FrontRun, settings: SearchSettings, workers: Workers, minimise: Callable[[Run], object], may_overlap: bool
) -> None:
    """Minimise each measure alone: side by side if there are threads for that, since time gains more than threads."""
    share = settings.extreme_share * (_EXTREMES_OF_A_DECISION if run.decision else 1)
    share = BySize(large=share, tiny=min(share, _EXTREMES_OF_A_TINY_SHOP)).of(run.shop)
    measure_count = len(run.axes)
    has_order = run.decision and run.decision.in_order
    if may_overlap and run.meter.by_clock and workers.count >= measure_count and not has_order:
        budget = replace(
            run.share_of_rest(share), threads=workers.count // measure_count, interrupted=workers.is_halted
        )
        list(workers.map(minimise, [Extreme(run, measure, budget) for measure in range(measure_count)]))
        return
    slowness = [_SLOWNESS[name] for name in run.ticks.front]
    for extreme in run.extremes([share * part / sum(slowness) for part in slowness]):
        minimise(extreme)


class FrontSearch:
    """Anneals each child toward its aim. Every schedule that it passes through is tried against the front."""

    def __init__(self, run: FrontRun, settings: SearchSettings, workers: Workers) -> None:
        assert run.best
        self.run = run
        self.workers = workers
        self._settings = settings
        self._size = len(run.best.order)
        self._round_budget = run.share_of_rest(1 / _FEWEST_ROUNDS)
        self._strides = max(1.0, (self._size / _OPERATIONS_IN_ONE_STRIDE) ** _STRIDES_POWER)
        if run.budget.unlimited:
            self._strides = min(self._strides, _MOST_STRIDES_WITHOUT_A_BUDGET)
        self._spent_strides = self._last_gain_at = 0.0

    @property
    def is_exhausted(self) -> bool:
        """Whether a run without a budget has long found no new point."""
        is_stalled = self._spent_strides - self._last_gain_at >= _PATIENCE
        return self.run.budget.unlimited and (is_stalled or self._spent_strides >= _LONGEST_RUN * _PATIENCE)

    def improve_round(
        self, starts: Sequence[Solution], aims: Sequence[Aim | None], rng: np.random.Generator
    ) -> list[Solution]:
        """Anneal a start on each worker, keep all new points, and return the children. A missing aim is drawn."""
        run = self.run
        members_before = run.archive.members
        evaluations = min(run.meter.evaluations_left, self._round_budget.evaluations or 2**62)

        def work(number: int, rng: np.random.Generator) -> list[Solution]:
            aim = aims[number] or draw_aim(run, rng)
            return self._anneal(starts[number], aim, max(1, evaluations // len(starts)), rng)

        found = self.workers.each(work, range(min(len(starts), evaluations)), rng)
        for solutions in found:
            for solution in solutions:
                run.keep(solution)
        self._spent_strides += self._strides
        if run.archive.members is not members_before:
            self._last_gain_at = self._spent_strides
        return [solutions[0] for solutions in found]

    def _anneal(self, child: Solution, aim: Aim, evaluations: int, rng: np.random.Generator) -> list[Solution]:
        """Return the best solution for the aim, and then the new points that lay on the way."""
        run, settings = self.run, self._settings
        narrowed = NarrowedShop(run.shop, with_spare_lots(lots_used(run.shop, child.sizes)), True)
        keeps_counts = rng.random() < settings.fixed_count_share * ruggedness(run.shop)
        shop = with_weights(narrowed.shop, run.by_measure(aim.weights.tolist()))
        shop = shop._replace(may_change_lot_counts=not keeps_counts)
        start = narrowed.narrow(child)
        start = decode(shop, start.order, start.sizes, start.choice)

        heat = settings.trade_heat * _HEAT_FACTOR.of(run.shop) * _HEAT_SPREAD.of(run.shop) ** rng.uniform(-1, 1)
        bias = LIGHT_BIAS * bottleneck_bias(self._size)
        parameters = settings.for_annealing(heat, heat / _COOLING.of(run.shop), bias)
        resize_share = min(1.0, settings.resize_share + _MORE_RESIZING * ruggedness(run.shop))
        archive = new_archive(
            shop, run.axes, aim.caps, run.points * aim.weights, int(min(run.most_points, _MOST_NEW_POINTS))
        )
        annealer = Annealer(shop, start, new_rng(rng), parameters._replace(resize_share=resize_share), archive=archive)

        quota = min(evaluations, math.ceil(self._strides * annealer.stride))
        seconds = min(self._round_budget.seconds or math.inf, run.seconds_left)
        drive(run, annealer, quota, seconds, lambda: self.workers.is_out_of_time() or run.done, NO_BOUND)
        found = [annealer.best(), *archived(shop, archive)]
        return [narrowed.widen(repriced(narrowed.shop, solution)) for solution in found]

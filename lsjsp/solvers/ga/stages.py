"""Which searches improve a child, and how hot they start. `_PLANS` is the table."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lsjsp.model.ticks import Ticks
from lsjsp.solvers.core.compiled.rng import new_rng
from lsjsp.solvers.core.decoding.solution import Solution, mean_length
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.ga.breeding import smallness
from lsjsp.solvers.search.annealing.search import Annealer
from lsjsp.solvers.search.effort import Begin, Search, Stage
from lsjsp.solvers.search.justification.parameters import JustificationParameters
from lsjsp.solvers.search.justification.search import Justifier, takes_justification
from lsjsp.solvers.search.packing.packer import Packer, takes_packing
from lsjsp.solvers.search.settings import DEFAULTS, SearchSettings
from lsjsp.solvers.search.settings import annealing as tuned
from lsjsp.solvers.search.tabu.parameters import TabuParameters
from lsjsp.solvers.search.tabu.search import FEW_OPERATIONS, TabuSearch, takes_tabu


class _Heat(NamedTuple):
    """How a child draws its first temperature from a setting. Under the full bias the last two apply."""

    factor: float  # on the setting
    spread: float  # it lies within this factor, up or down
    cooler: float = 0.0  # by this share
    narrower: float = 0.0  # the spread, by so much


_SUM = _Heat(1.0, 3.2, cooler=0.6)
_ALONE = _Heat(1.2, 2.3, cooler=0.22)
_AFTER_TABU = _Heat(1.0, 3.2, cooler=0.6, narrower=0.75)
_FOR_PACKING = _Heat(1.0, 3.2)
_AFTER_PACKING = _Heat(0.27, 1.7)
_PACKING = _Heat(1.0, 1.35)
_JUSTIFYING = _Heat(1.0, 1.5)
_RECUTTING = _Heat(0.3, 2.5, cooler=0.5)
_RECUT, _RECUT_COOLING = 0.85, 10  # of the children with variable lots: their order is good, so sizes are sought cold
_COLDER = 0.6  # the share by which annealing ends colder under the full bias
_SUM_COOLING = 12  # a sum has no plateaus to cross when it is cold, so it cools only by this factor

LIGHT_BIAS = 0.3  # where the objective or the calendars, and not the loads, say which machines matter
_BIAS_FROM, _BIAS_FULL = 60, 300  # operations; turning to the bottleneck misleads in small shops

_TABU_WITH_CHANGEOVERS = 3  # its share is divided by this, since its moves break up batches
THRIFT, _THRIFT_SPREAD = 0.4, 3.9  # what tabu search charges for a unit of work that another machine adds

_ANNEALED_UP_TO, _ANNEALED = 40, 0.5  # under windows, this share of so few operations' children is annealed
_POLISH = 0.05  # the share of the effort for annealing after packing, which moves whole batches
_RELAXED_COOLING = 0.7  # a relaxed start is short enough already, so little is left to squeeze
_PENALTY = 0.1  # in packing, for a unit of setup on the bottleneck
_UNPENALISED = 0.6  # of a tiny shop's children; its optimum may have a lot more on the bottleneck, to fill a shift
_MOST_SHIFTS, _MOST_WINDOWS = 2, 50  # for each operation; a longer schedule is nearly all waiting


@dataclass(frozen=True)
class _Child:
    """A start, and the searches for it. Temperatures are in mean lengths of an operation."""

    ticks: Ticks
    shop: Shop
    start: Solution
    rng: np.random.Generator
    settings: SearchSettings
    ordering: bool  # only its order is to be improved

    @property
    def size(self) -> int:
        return len(self.start.order)

    @property
    def bias(self) -> float:
        return bottleneck_bias(self.size)

    def about(self, value: float, spread: float) -> float:
        return value * spread ** self.rng.uniform(-1, 1)

    def heat(self, setting: float, kind: _Heat) -> float:
        middle = kind.factor * setting * (1 - kind.cooler * self.bias)
        return self.about(middle, kind.spread - kind.narrower * self.bias)

    def annealing(self, setting: float, kind: _Heat, bias: float = 1.0, cooling: float = 0.0) -> Begin:
        """With that share of the bias. It cools by the factor `cooling`, or else down to `anneal_cold`."""
        length, own = mean_length(self.shop, self.start), self.settings
        hot = length * self.heat(setting, kind)
        cold = hot / cooling if cooling else length * own.anneal_cold * (1 - _COLDER * self.bias)
        return lambda start: Annealer(
            self.shop, start, new_rng(self.rng), tuned(hot / length, cold / length, bias * self.bias, own)
        )

    def tabu(self, start: Solution) -> Search:
        rng, added_work_penalty = (
            new_rng(self.rng),
            self.about(THRIFT, _THRIFT_SPREAD) if self.shop.has_alternatives else 0.0,
        )
        return TabuSearch(
            self.shop,
            start,
            rng,
            TabuParameters(added_work_penalty=added_work_penalty, tenure=self.settings.tabu_tenure),
        )

    def justifying(self, start: Solution) -> Search:
        own = self.settings
        return Justifier(
            self.shop,
            start,
            new_rng(self.rng),
            JustificationParameters(
                first_temperature=self.heat(own.justify_heat, _JUSTIFYING), last_temperature=own.justify_cold
            ),
        )

    def packing(self, start: Solution) -> Search:
        shop, own = self.shop, self.settings
        batched = (shop.has_changeovers or shop.has_alternatives) and self.bias
        if start.is_relaxed:
            heat, cooling = own.sketch_heat, _RELAXED_COOLING
        else:
            heat = own.pack_heat * (1 - own.focus_cooling * self.bias if batched else 1)
            cooling = own.pack_cooling
        penalty = _PENALTY * (self.rng.random() >= _UNPENALISED * smallness(self.size))
        return Packer(self.ticks, shop, start, new_rng(self.rng), self.heat(heat, _PACKING), cooling, penalty, own)


def _anneal_a_sum(child: _Child) -> list[Stage]:
    return [(1.0, child.annealing(child.settings.sum_heat, _SUM, LIGHT_BIAS, _SUM_COOLING))]


def _anneal(child: _Child) -> list[Stage]:
    return [(1.0, child.annealing(child.settings.anneal_heat, _ALONE, LIGHT_BIAS))]


def _pack_and_polish(child: _Child) -> list[Stage]:
    own, chance = child.settings, min(_ANNEALED, (_ANNEALED_UP_TO / child.size) ** 2)
    annealed = own.annealing and not child.start.is_relaxed and child.rng.random() < chance
    if annealed or not own.packing or _beyond_packing(child):
        return [(1.0, child.annealing(own.anneal_heat, _FOR_PACKING))]
    polish = _POLISH if own.annealing else 0.0
    return [(1 - polish, child.packing), (polish, child.annealing(own.anneal_heat, _AFTER_PACKING))]


def _tabu_and_resize(child: _Child) -> list[Stage]:
    shop, own = child.shop, child.settings
    if child.ticks.whole_routes and child.size > _BIAS_FROM and own.annealing and child.rng.random() < _RECUT:
        keen = replace(child, settings=replace(own, resize_share=min(1.0, 2 * own.resize_share)))
        return [(1.0, keen.annealing(own.anneal_heat, _RECUTTING, cooling=_RECUT_COOLING))]
    sized = shop.is_splittable or shop.has_changeovers or shop.has_configurations or child.size <= FEW_OPERATIONS
    share = own.tabu_share if sized and own.annealing and not child.ordering else 1.0
    share /= _TABU_WITH_CHANGEOVERS if shop.has_changeovers and share < 1 else 1
    share *= own.tabu
    return [(share, child.tabu), (1 - share, child.annealing(own.anneal_heat, _AFTER_TABU))]


def _justify_and_resize(child: _Child) -> list[Stage]:
    shop, own = child.shop, child.settings
    sized = shop.is_splittable or shop.has_alternatives or child.size <= FEW_OPERATIONS
    share = own.justification * (own.justify_share if sized and own.annealing else 1.0)
    return [(1 - share, child.annealing(own.anneal_heat, _AFTER_TABU)), (share, child.justifying)]


_PLANS: tuple[tuple[Callable[[Shop], bool], Callable[[_Child], list[Stage]]], ...] = (
    (lambda shop: shop.prices.by_job, _anneal_a_sum),  # tardiness or flow time
    (takes_packing, _pack_and_polish),  # the makespan, in shifts or windows
    (takes_tabu, _tabu_and_resize),  # the makespan, on machines that never close
    (takes_justification, _justify_and_resize),  # the same, with resources and fixed setups
    (lambda shop: True, _anneal),  # pauses, resources, no intermingling, setups, lots or energy
)
"""For this kind of problem, these searches. The first row that applies counts."""


def stages(
    ticks: Ticks,
    shop: Shop,
    child: Solution,
    rng: np.random.Generator,
    settings: SearchSettings = DEFAULTS,
    ordering: bool = False,
) -> list[Stage]:
    plan = next(plan for applies, plan in _PLANS if applies(shop))
    return [stage for stage in plan(_Child(ticks, shop, child, rng, settings, ordering)) if stage[0] > 0]


def bottleneck_bias(operations: int) -> float:
    """From 0 to 1: how far a search turns to the busiest machines."""
    return min(1.0, max(0.0, (operations - _BIAS_FROM) / (_BIAS_FULL - _BIAS_FROM)))


def _beyond_packing(child: _Child) -> bool:
    """As after a prohibitive changeover, or with windows far shorter than the waits between operations."""
    shop, start = child.shop, child.start
    windows = sum(own.how_many(start.makespan) for own in child.ticks.calendars if own)
    stretched = (
        start.makespan > _MOST_SHIFTS * child.size * shop.shift_length > 0
        or windows > _MOST_WINDOWS * shop.operation_count
    )
    return stretched or (shop.has_calendars and start.excess > 0 and not start.is_relaxed)

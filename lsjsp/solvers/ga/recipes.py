"""Which searches improve a child, how hot they start, and how much effort they get. `_RECIPES` is the table."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from lsjsp.model.ticks import Ticks
from lsjsp.solvers.core.compiled.rng import new_rng
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.core.shop.clock import clock_for
from lsjsp.solvers.core.shop.features import BATCH_RULES, Measure, Rule, measures_of, operation_count_of, rules_of
from lsjsp.solvers.ga.settings import SearchSettings
from lsjsp.solvers.ga.sizes import LIGHT_BIAS, TINY, X, bottleneck_bias, tininess
from lsjsp.solvers.search.annealing.search import Annealer
from lsjsp.solvers.search.base import DECODER_SUPPORT, Search, Support
from lsjsp.solvers.search.driving import Stage
from lsjsp.solvers.search.justification.parameters import JustificationParameters
from lsjsp.solvers.search.justification.search import Justifier
from lsjsp.solvers.search.packing.search import Packer
from lsjsp.solvers.search.stand_in import StandIn, always_open, in_shop
from lsjsp.solvers.search.tabu.parameters import TabuParameters
from lsjsp.solvers.search.tabu.search import FEW_OPERATIONS, TabuSearch
from lsjsp.solvers.search.whole_batches import BATCH_SUPPORT, WholeBatches


class _Heat(NamedTuple):
    """How a child draws the first temperature of its annealing from a setting."""

    factor: float  # on the setting
    spread: float  # the temperature lies within this factor, up or down
    cooler: float = 0.0  # by this share, under the full bias to the bottleneck
    narrower: float = 0.0  # the spread, by so much, under the full bias
    cooling: float = 0.0  # the factor by which it cools; 0 cools down to `anneal_cold`
    bias_share: float = 1.0  # of the bias that the shop's size asks for


# A sum has no plateaus to cross when it is cold, so it cools less.
_FOR_A_SUM = _Heat(factor=1.0, spread=3.2, cooler=0.6, cooling=12, bias_share=LIGHT_BIAS)
_ALONE = _Heat(factor=1.2, spread=2.3, cooler=0.22, bias_share=LIGHT_BIAS)
_BESIDE_ORDERING = _Heat(factor=1.0, spread=3.2, cooler=0.6, narrower=0.75)
_INSTEAD_OF_PACKING = _Heat(factor=1.0, spread=3.2)
_AFTER_PACKING = _Heat(factor=0.27, spread=1.7)
_RECUTTING = _Heat(factor=0.3, spread=2.5, cooler=0.5, cooling=10)
_COLDER = 0.6  # the share by which annealing ends colder under the full bias
_PACKING_SPREAD = 1.35
_JUSTIFYING_SPREAD = 1.5

_LEADING_SHARE = 0.75  # of a sum, from which its makespan guides the search
_RECUT_SHARE = 0.85  # of the children with variable lots: their order is good, so only sizes are sought, and cold
_ADDED_WORK_PENALTY = 0.4  # in tabu search, within the next factor
_ADDED_WORK_SPREAD = 3.9
_ANNEALED_SHARE = 0.5  # under windows, of the children with up to ...
_ANNEALED_UP_TO = 40  # ... so many operations
_POLISH_SHARE = 0.05  # of the effort, for annealing after packing, which moves whole batches
_RELAXED_COOLING_SHARE = 0.7  # a relaxed start is short enough already, so little is left to squeeze
_UNPENALISED_SHARE = 0.6  # of a tiny shop's packings; its optimum may have a lot more on the bottleneck
_CLASSIC_SUM_EFFORT = 0.1  # a sum over jobs without lots settles soon, so many children pay more


@dataclass(frozen=True)
class Child:
    """A start, and the stages that can be made for it."""

    ticks: Ticks
    shop: Shop
    start: Solution
    rng: np.random.Generator
    settings: SearchSettings
    recipe: "Recipe"
    keeps_sizes: bool = False  # only its order is to be improved

    @property
    def size(self) -> int:
        """The operations that it uses."""
        return len(self.start.order)

    def stages(self) -> list[Stage]:
        """Return the searches that improve it, in turn."""
        return [stage for stage in self.recipe.stages(self) if stage.share > 0]

    def annealing(self, share: float, setting: float, heat: _Heat, resize_factor: float = 1.0) -> Stage:
        """Return a stage of annealing, whose temperature is drawn near the setting."""
        bias = bottleneck_bias(self.size)
        first = self._near(heat.factor * setting * (1 - heat.cooler * bias), heat.spread - heat.narrower * bias)
        last = first / heat.cooling if heat.cooling else self.settings.anneal_cold * (1 - _COLDER * bias)
        parameters = self.settings.for_annealing(first, last, heat.bias_share * bias)
        parameters = parameters._replace(resize_share=min(1.0, resize_factor * parameters.resize_share))
        return Stage(share, lambda start: Annealer(self.shop, start, new_rng(self.rng), parameters))

    def tabu(self, share: float) -> Stage:
        """Return a stage of tabu search. Rules that it does not know are left out, and hold when it is decoded."""

        def begin(start: Solution) -> Search:
            if TabuSearch.support.covers(self.ticks):
                return self._tabu_search(self.shop, start)
            simple_shop = always_open(self.shop)
            search = self._tabu_search(simple_shop, in_shop(simple_shop, start))
            return StandIn(search, partial(in_shop, self.shop), rival=start)

        return Stage(share, begin)

    def batch_tabu(self, share: float) -> Stage:
        """Return a stage of tabu search on whole batches."""

        def begin(start: Solution) -> Search:
            batches = WholeBatches(self.shop, start.sizes, clock_for(self.ticks, start.makespan))
            return StandIn(self._tabu_search(batches.shop, batches.coarsen(start)), batches.in_lots, rival=start)

        return Stage(share, begin)

    def justification(self, share: float) -> Stage:
        """Return a stage of justification."""
        first = self._near(self.settings.justify_heat, _JUSTIFYING_SPREAD)
        parameters = JustificationParameters(first_temperature=first, last_temperature=self.settings.justify_cold)
        return Stage(share, lambda start: Justifier(self.shop, start, new_rng(self.rng), parameters))

    def packing(self, share: float) -> Stage:
        """Return a stage of packing."""
        parameters = self.settings.for_packing()
        if self.start.is_relaxed:
            parameters = parameters._replace(
                first_temperature=self.settings.sketch_heat, cooling_share=_RELAXED_COOLING_SHARE
            )
        if self.rng.random() < _UNPENALISED_SHARE * tininess(self.size):
            parameters = parameters._replace(work_penalty=0.0)
        parameters = parameters._replace(first_temperature=self._near(parameters.first_temperature, _PACKING_SPREAD))
        return Stage(share, lambda start: Packer(self.ticks, self.shop, start, new_rng(self.rng), parameters))

    def _tabu_search(self, shop: Shop, start: Solution) -> TabuSearch:
        penalty = self._near(_ADDED_WORK_PENALTY, _ADDED_WORK_SPREAD) if shop.has_alternatives else 0.0
        parameters = TabuParameters(tenure=self.settings.tabu_tenure, added_work_penalty=penalty)
        return TabuSearch(shop, start, new_rng(self.rng), parameters)

    def _near(self, value: float, spread: float) -> float:
        return value * spread ** self.rng.uniform(-1, 1)


def _pack_and_polish(child: Child) -> list[Stage]:
    settings = child.settings
    annealed_share = min(_ANNEALED_SHARE, (_ANNEALED_UP_TO / child.size) ** 2)
    is_annealed = settings.annealing and not child.start.is_relaxed and child.rng.random() < annealed_share
    if is_annealed or not (settings.packing and Packer.can_start_from(child.ticks, child.shop, child.start)):
        return [child.annealing(1.0, settings.anneal_heat, _INSTEAD_OF_PACKING)]
    polish_share = _POLISH_SHARE if settings.annealing else 0.0
    return [child.packing(1 - polish_share), child.annealing(polish_share, settings.anneal_heat, _AFTER_PACKING)]


def _tabu_and_resize(child: Child) -> list[Stage]:
    shop, settings = child.shop, child.settings
    if child.ticks.whole_routes and child.size > TINY and settings.annealing and child.rng.random() < _RECUT_SHARE:
        return [child.annealing(1.0, settings.anneal_heat, _RECUTTING, resize_factor=2.0)]
    has_more_to_decide = shop.is_splittable or shop.has_changeovers or shop.has_configurations
    has_more_to_decide |= not TabuSearch.support.covers(child.ticks)
    tabu_share = 1.0
    if not settings.tabu:
        tabu_share = 0.0
    elif (has_more_to_decide or child.size <= FEW_OPERATIONS) and settings.annealing and not child.keeps_sizes:
        tabu_share = settings.tabu_share
    batch_share = X["stage"] * tabu_share if settings.batching and has_batches_to_order(child.ticks) else 0.0
    annealing = child.annealing(1 - tabu_share, settings.anneal_heat, _BESIDE_ORDERING)
    return [child.batch_tabu(batch_share), child.tabu(tabu_share - batch_share), annealing]


def _resize_and_justify(child: Child) -> list[Stage]:
    shop, settings = child.shop, child.settings
    has_more_to_decide = shop.is_splittable or shop.has_alternatives or child.size <= FEW_OPERATIONS
    share = settings.justify_share if has_more_to_decide and settings.annealing else 1.0
    if not settings.justification:
        share = 0.0
    return [child.annealing(1 - share, settings.anneal_heat, _BESIDE_ORDERING), child.justification(share)]


def _anneal(child: Child) -> list[Stage]:
    if child.shop.prices.by_job:
        return [child.annealing(1.0, child.settings.sum_heat, _FOR_A_SUM)]
    return [child.annealing(1.0, child.settings.anneal_heat, _ALONE)]


class Recipe(NamedTuple):
    """The stages for the problems that its main `search` supports. Annealing assists every other search."""

    search: type[Search]
    support: Support
    stages: Callable[[Child], list[Stage]]
    effort: Callable[[Shop, SearchSettings], float]  # a factor on the strides that the shop's size asks for


def _effort_of_annealing(shop: Shop, settings: SearchSettings) -> float:
    is_classic_sum = shop.prices.by_job and not shop.is_splittable
    return settings.effort * (_CLASSIC_SUM_EFFORT if is_classic_sum else 1.0)


def _effort_of_tabu(shop: Shop, settings: SearchSettings) -> float:
    return settings.tabu_effort if shop.is_splittable else settings.effort


def _effort_of_justification(shop: Shop, settings: SearchSettings) -> float:
    return settings.effort if shop.is_splittable else settings.justify_effort


_PACKING_SUPPORT = replace(Packer.support, measures=DECODER_SUPPORT.measures)
_TABU_SUPPORT = replace(
    TabuSearch.support,
    rules=TabuSearch.support.rules | Rule.CALENDARS | Rule.RESOURCES,
    measures=DECODER_SUPPORT.measures,
)
_FOR_THE_MAKESPAN = (
    Recipe(Packer, _PACKING_SUPPORT, _pack_and_polish, lambda shop, settings: settings.pack_effort),
    Recipe(Justifier, Justifier.support, _resize_and_justify, _effort_of_justification),
    Recipe(TabuSearch, _TABU_SUPPORT, _tabu_and_resize, _effort_of_tabu),
)
_FOR_ANYTHING = Recipe(Annealer, Annealer.support, _anneal, _effort_of_annealing)


def is_led_by_makespan(solution: Solution) -> bool:
    """Return whether a solution's objective is mostly its makespan, so that a search for that alone may guide it."""
    return solution.terms[0] >= _LEADING_SHARE * solution.value > 0 or solution.value == solution.makespan == 0


def recipe_for(ticks: Ticks, best: Solution) -> Recipe:
    """Return the first recipe that supports the problem, given what its objective is made of in the best solution."""
    return _recipe_for_makespan(ticks) if is_led_by_makespan(best) else _FOR_ANYTHING


@lru_cache(maxsize=8)
def _recipe_for_makespan(ticks: Ticks, measures: Measure | None = None) -> Recipe:
    return next((recipe for recipe in _FOR_THE_MAKESPAN if recipe.support.covers(ticks, measures)), _FOR_ANYTHING)


def has_batches_to_order(ticks: Ticks) -> bool:
    """Return whether lots that alternate on a machine cost setups or break a rule, and whole batches can be searched."""
    has_lots = any(route.lots > 1 for route in ticks.routes)
    return has_lots and bool(rules_of(ticks) & BATCH_RULES) and BATCH_SUPPORT.covers(ticks)


def searches_for(ticks: Ticks | None) -> list[type[Search]]:
    """Return the searches that may improve the children of a problem, or of any, with annealing last."""
    if ticks is None:
        return [recipe.search for recipe in (*_FOR_THE_MAKESPAN, _FOR_ANYTHING)]
    if Measure.MAKESPAN not in measures_of(ticks):
        return [Annealer]
    measures = Measure.MAKESPAN if ticks.front else None  # a front's makespan is first minimised alone
    main_search = _recipe_for_makespan(ticks, measures).search
    orders_batches = has_batches_to_order(ticks) or (main_search is Packer and operation_count_of(ticks) > TINY)
    return list(dict.fromkeys([main_search, *([TabuSearch] if orders_batches else []), Annealer]))

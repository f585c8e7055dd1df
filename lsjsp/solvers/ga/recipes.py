"""Which searches improve a child, how hot they start, and how much effort they get."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.core.decoding.solution import Solution, operation_lengths
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.core.shop.features import (
    BATCH_RULES,
    Measure,
    Rule,
    has_tight_waits,
    measures_of,
    operation_count_of,
    rules_of,
)
from lsjsp.solvers.ga.child import Child, Heat
from lsjsp.solvers.ga.settings import SearchSettings
from lsjsp.solvers.ga.sizes import LIGHT_BIAS, RELAXED_STARTS_FROM, SMALL, TINY
from lsjsp.solvers.search.annealing.search import Annealer
from lsjsp.solvers.search.base import DECODER_SUPPORT, Search, Support
from lsjsp.solvers.search.driving import Stage
from lsjsp.solvers.search.justification.search import Justifier
from lsjsp.solvers.search.packing.search import Packer
from lsjsp.solvers.search.tabu.search import FEW_OPERATIONS, TabuSearch
from lsjsp.solvers.search.timetabling.search import Timetabler
from lsjsp.solvers.search.whole_batches import BATCH_SUPPORT

# A sum has no plateaus to cross when it is cold, so it cools less.
_FOR_A_SUM = Heat(factor=1.0, spread=3.2, cooler=0.6, cooling=12, bias_share=LIGHT_BIAS)
_ALONE = Heat(factor=1.2, spread=2.3, cooler=0.22, bias_share=LIGHT_BIAS)
_BESIDE_ORDERING = Heat(factor=1.0, spread=3.2, cooler=0.6, narrower=0.75)
_INSTEAD_OF_PACKING = Heat(factor=1.0, spread=3.2)
# A hold that no longer fits its hours loses a whole day, so the makespan says little about what is near.
_ACROSS_DAYS = Heat(factor=1.3, spread=1.8, cooling=2.5, end_weight_factor=15)
_AFTER_PACKING = Heat(factor=0.27, spread=1.7)
_RECUTTING = Heat(factor=0.3, spread=2.5, cooler=0.5, cooling=10)

_LEADING_SHARE = 0.75  # of a sum, from which its makespan guides the search
_SCARCE_FROM = 0.7  # the share of the time for which a resource is held; below that, tabu search may leave it out
_BATCH_SHARE = 0.4  # of the tabu search's effort, where whole batches are ordered first
_RECUT_SHARE = 0.85  # of the children with variable lots: their order is good, so only sizes are sought, and cold
_ANNEALED_SHARE = 0.5  # under windows, of the children with up to ...
_ANNEALED_UP_TO = 40  # ... so many operations
_POLISH_SHARE = 0.05  # of the effort, for annealing after packing, which moves whole batches
_POLISH_SHARE_OF_A_SUM = 0.25  # only annealing sees its other measures
_TIMETABLING_SHARE = 0.3  # of the effort; only annealing changes lot sizes and machines
_TIMETABLING_SHARE_OF_WHOLE_JOBS = 0.98
_CLASSIC_TABU_EFFORT = 3.5  # without lots, the shop's size asks for far fewer strides
_RELAXED_EFFORT = 0.25  # a relaxed start needs no melting, so many children pay more
_CLASSIC_SUM_EFFORT = 0.1  # a sum over jobs without lots settles soon, so many children pay more


def _is_tiny_with_hours(child: Child) -> bool:
    return child.shop.has_hours and child.size <= _ANNEALED_UP_TO


def _pack_and_polish(child: Child) -> list[Stage]:
    settings = child.settings
    if settings.annealing and _is_tiny_with_hours(child):
        return _anneal(child)
    annealed_share = min(_ANNEALED_SHARE, (_ANNEALED_UP_TO / child.size) ** 2)
    is_annealed = settings.annealing and not child.start.is_relaxed and child.rng.random() < annealed_share
    if is_annealed or not (settings.packing and Packer.can_start_from(child.ticks, child.shop, child.start)):
        return [child.annealing(1.0, settings.anneal_heat, _INSTEAD_OF_PACKING)]
    polish_share = _POLISH_SHARE if child.shop.prices.only_makespan else _POLISH_SHARE_OF_A_SUM
    polish_share *= settings.annealing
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
    orders_batches = settings.batching and has_batches_to_order(child.ticks)
    batch_share = _BATCH_SHARE * tabu_share if orders_batches else 0.0
    annealing = child.annealing(1 - tabu_share, settings.anneal_heat, _BESIDE_ORDERING)
    return [child.batch_tabu(batch_share), child.tabu(tabu_share - batch_share), annealing]


def _resize_and_justify(child: Child) -> list[Stage]:
    shop, settings = child.shop, child.settings
    has_more_to_decide = shop.is_splittable or shop.has_alternatives or child.size <= FEW_OPERATIONS
    share = settings.justify_share if has_more_to_decide and settings.annealing else 1.0
    if not settings.justification:
        share = 0.0
    return [child.annealing(1 - share, settings.anneal_heat, _BESIDE_ORDERING), child.justification(share)]


def _timetable_and_anneal(child: Child) -> list[Stage]:
    shop, settings = child.shop, child.settings
    has_more_to_decide = shop.is_splittable or shop.has_alternatives
    share = _TIMETABLING_SHARE if has_more_to_decide else _TIMETABLING_SHARE_OF_WHOLE_JOBS
    if not (settings.timetabling and settings.annealing):
        share = float(settings.timetabling)
    return [child.timetabling(share), child.annealing(1 - share, settings.sum_heat, _FOR_A_SUM)]


def _anneal(child: Child) -> list[Stage]:
    if child.shop.prices.by_job:
        return [child.annealing(1.0, child.settings.sum_heat, _FOR_A_SUM)]
    if _is_tiny_with_hours(child):
        return [child.annealing(1.0, child.settings.sum_heat, _ACROSS_DAYS)]
    return [child.annealing(1.0, child.settings.anneal_heat, _ALONE)]


class Recipe(NamedTuple):
    """The stages for the problems in `support`, with their main `search`. Annealing assists every other search."""

    search: type[Search]
    support: Support
    make_stages: Callable[[Child], list[Stage]]
    effort: Callable[[Shop, SearchSettings], float]  # a factor on the strides that the shop's size asks for

    def stages(self, child: Child) -> list[Stage]:
        """Return the searches that improve a child, in turn."""
        return [stage for stage in self.make_stages(child) if stage.share > 0]


def _effort_of_annealing(shop: Shop, settings: SearchSettings) -> float:
    is_classic_sum = shop.prices.by_job and not shop.is_splittable
    return settings.effort * (_CLASSIC_SUM_EFFORT if is_classic_sum else 1.0)


def _effort_of_packing(shop: Shop, settings: SearchSettings) -> float:
    has_relaxed_starts = settings.batching and shop.operation_count > RELAXED_STARTS_FROM
    return settings.pack_effort * (_RELAXED_EFFORT if has_relaxed_starts else 1.0)


def _effort_of_tabu(shop: Shop, settings: SearchSettings) -> float:
    return settings.tabu_effort * (1.0 if shop.is_splittable else _CLASSIC_TABU_EFFORT)


def _effort_of_justification(shop: Shop, settings: SearchSettings) -> float:
    return settings.effort if shop.is_splittable else settings.justify_effort


# These two searches also guide where they do not see all. Their schedules are then judged by the true rules.
_PACKING_SUPPORT = replace(Packer.support, measures=DECODER_SUPPORT.measures)
_TABU_SUPPORT = replace(
    TabuSearch.support,
    rules=TabuSearch.support.rules
    | Rule.CALENDARS
    | Rule.RESOURCES
    | Rule.LONGEST_WAITS
    | Rule.DEADLINES
    | Rule.HOURS_OF_PEOPLE
    | Rule.OUTSIDE_WORK,
    measures=DECODER_SUPPORT.measures,
)
_FOR_THE_MAKESPAN = (
    Recipe(Packer, _PACKING_SUPPORT, _pack_and_polish, _effort_of_packing),
    Recipe(Justifier, Justifier.support, _resize_and_justify, _effort_of_justification),
    Recipe(TabuSearch, _TABU_SUPPORT, _tabu_and_resize, _effort_of_tabu),
)
_FOR_ANYTHING = Recipe(Annealer, Annealer.support, _anneal, _effort_of_annealing)
_FOR_TIGHT_WAITS = Recipe(
    Timetabler, Timetabler.support, _timetable_and_anneal, lambda _, settings: settings.timetable_effort
)


def _highest_resource_load(shop: Shop, solution: Solution) -> float:
    """Return the highest share of the makespan for which the units of a resource are held."""
    chosen = solution.choice[solution.order]
    setups = np.bincount(chosen, solution.setup[solution.order], len(shop.options))
    lengths = np.bincount(chosen, operation_lengths(shop, solution), len(shop.options))
    option_of_use = np.repeat(np.arange(len(shop.options)), shop.options["uses"])
    held = np.where(shop.uses["beyond_setup"], lengths[option_of_use], setups[option_of_use])
    loads = np.bincount(shop.uses["resource"], held, len(shop.resources)) / shop.resources["count"]
    return float(loads.max() / max(1, solution.makespan))


def is_led_by_makespan(shop: Shop, solution: Solution) -> bool:
    """Return whether a solution's objective is mostly its makespan, so that a search for that alone may guide it."""
    return shop.prices.makespan > 0 and solution.terms[0] >= _LEADING_SHARE * sum(map(abs, solution.terms))


def recipe_for(ticks: Ticks, shop: Shop, best: Solution) -> Recipe:
    """Return the first recipe that supports the problem, and suits what matters in its best solution so far."""
    if _is_timetabled(ticks):
        return _FOR_TIGHT_WAITS
    if not is_led_by_makespan(shop, best):
        return _FOR_ANYTHING
    recipes = _recipes_for_makespan(ticks)
    has_slack_resources = recipes[0].search is Justifier and _highest_resource_load(shop, best) < _SCARCE_FROM
    return recipes[1] if has_slack_resources else recipes[0]


def _is_timetabled(ticks: Ticks) -> bool:
    return has_tight_waits(ticks) and Timetabler.support.covers(ticks)


@lru_cache(maxsize=8)
def _recipes_for_makespan(ticks: Ticks, measures: Measure | None = None) -> list[Recipe]:
    return [*(recipe for recipe in _FOR_THE_MAKESPAN if recipe.support.covers(ticks, measures)), _FOR_ANYTHING]


def has_batches_to_order(ticks: Ticks) -> bool:
    """Return whether the shop is not small, and lots that alternate on a machine cost setups or break a rule."""
    if has_tight_waits(ticks):
        return False
    has_lots = operation_count_of(ticks) > SMALL and any(route.max_lots > 1 for route in ticks.routes)
    return has_lots and bool(rules_of(ticks) & BATCH_RULES) and BATCH_SUPPORT.covers(ticks)


def searches_for(ticks: Ticks | None) -> list[type[Search]]:
    """Return the searches that may improve the children of a problem, or of any, with annealing last."""
    if ticks is None:
        return [recipe.search for recipe in (*_FOR_THE_MAKESPAN, _FOR_TIGHT_WAITS, _FOR_ANYTHING)]
    if _is_timetabled(ticks):
        return [Timetabler, Annealer]
    if Measure.MAKESPAN not in measures_of(ticks):
        return [Annealer]
    measures = Measure.MAKESPAN if ticks.front else None  # a front's makespan is first minimised alone
    searches = [recipe.search for recipe in _recipes_for_makespan(ticks, measures)]
    may_relax = Packer in searches and operation_count_of(ticks) > RELAXED_STARTS_FROM
    if may_relax or has_batches_to_order(ticks):
        searches.insert(0, TabuSearch)
    return list(dict.fromkeys(searches))

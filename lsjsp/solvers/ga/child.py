"""A child that is about to be improved, and how each search is set up for it."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.core.compiled.rng import new_rng
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.core.shop.clock import clock_for
from lsjsp.solvers.ga.settings import SearchSettings
from lsjsp.solvers.ga.sizes import bottleneck_bias, tininess
from lsjsp.solvers.search.annealing.search import Annealer
from lsjsp.solvers.search.base import Search
from lsjsp.solvers.search.driving import Stage
from lsjsp.solvers.search.justification.parameters import JustificationParameters
from lsjsp.solvers.search.justification.search import Justifier
from lsjsp.solvers.search.packing.search import Packer
from lsjsp.solvers.search.stand_in import StandIn, always_open, in_shop
from lsjsp.solvers.search.tabu.parameters import TabuParameters
from lsjsp.solvers.search.tabu.search import TabuSearch
from lsjsp.solvers.search.timetabling.parameters import TimetablingParameters
from lsjsp.solvers.search.timetabling.search import Timetabler
from lsjsp.solvers.search.whole_batches import WholeBatches

_COLDER = 0.6  # the share by which annealing ends colder under the full bias
_PACKING_SPREAD = 1.35
_JUSTIFYING_SPREAD = 1.5
_TIMETABLING_SPREAD = 1.5
_ADDED_WORK_PENALTY = 0.4  # in tabu search, within the next factor
_ADDED_WORK_SPREAD = 3.9
_RELAXED_COOLING_SHARE = 0.7  # a relaxed start is short enough already, so little is left to squeeze
_UNPENALISED_SHARE = 0.6  # of a tiny shop's packings; its optimum may have a lot more on the bottleneck


class Heat(NamedTuple):
    """How a child draws the first temperature of its annealing from a setting."""

    factor: float  # on the setting
    spread: float  # the temperature lies within this factor, up or down
    cooler: float = 0.0  # by this share, under the full bias to the bottleneck
    narrower: float = 0.0  # the spread, by so much, under the full bias
    cooling: float = 0.0  # the factor by which it cools; 0 cools down to `anneal_cold`
    bias_share: float = 1.0  # of the bias that the shop's size asks for
    end_weight_factor: float = 1.0  # on the weight of the machines' mean end, which leads over plateaus


@dataclass(frozen=True)
class Child:
    """A start, and the stages that can be made for it."""

    ticks: Ticks
    shop: Shop
    start: Solution
    rng: np.random.Generator
    settings: SearchSettings
    keeps_sizes: bool = False  # only its order is to be improved

    @property
    def size(self) -> int:
        """The operations that it uses."""
        return len(self.start.order)

    def annealing(self, share: float, setting: float, heat: Heat, resize_factor: float = 1.0) -> Stage:
        """Return a stage of annealing, whose temperature is drawn near the setting."""
        bias = bottleneck_bias(self.size)
        first = self._near(heat.factor * setting * (1 - heat.cooler * bias), heat.spread - heat.narrower * bias)
        last = first / heat.cooling if heat.cooling else self.settings.anneal_cold * (1 - _COLDER * bias)
        parameters = self.settings.for_annealing(first, last, heat.bias_share * bias)
        parameters = parameters._replace(
            resize_share=min(1.0, resize_factor * parameters.resize_share),
            machine_end_weight=heat.end_weight_factor * parameters.machine_end_weight,
        )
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

    def timetabling(self, share: float) -> Stage:
        """Return a stage of the search over timetables."""
        first = self._near(self.settings.timetable_heat, _TIMETABLING_SPREAD)
        parameters = TimetablingParameters(first_temperature=first, last_temperature=self.settings.timetable_cold)
        return Stage(share, lambda start: Timetabler(self.shop, start, new_rng(self.rng), parameters))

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

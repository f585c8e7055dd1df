"""Annealing for the makespan with resources, on machines that never close, with fixed lots and machines.

Where resources are short nearly every path is critical, and a move shifts all that follows it. So a short stretch of
the order is rearranged between two justified `sides`, which prices a move exactly whatever the shop's size. The
stretch passes through the order forwards, then backwards, as in the double justification of Valls, Ballestín and
Quintanilla (2005). A move also pays for every path that is nearly the longest, which leads across plateaus.
"""

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array, kernel
from lsjsp.solvers.core.compiled.rng import metropolis_accepts
from lsjsp.solvers.core.decoding.solution import Solution, decode, mean_length
from lsjsp.solvers.core.shop.arrays import Shop, with_options
from lsjsp.solvers.core.shop.features import (
    LOT_RULES,
    ROUTE_RULES,
    Measure,
    Rule,
)
from lsjsp.solvers.search.base import Search, Support, tiny_start, with_declared_types
from lsjsp.solvers.search.justification.moves import find_touched_slots, price_stretch, propose_move
from lsjsp.solvers.search.justification.parameters import JustificationParameters
from lsjsp.solvers.search.justification.sides import SideLayout, new_layout
from lsjsp.solvers.search.justification.sweep import (
    BETWEEN_PASSES,
    Sweep,
    begin_pass,
    keep_as_best,
    new_sweep,
    slide_stretch,
)


class Justifier(Search):
    """This search changes only the order of a solution's operations. Each proposed move is an evaluation."""

    support = Support(rules=LOT_RULES | ROUTE_RULES | Rule.RESOURCES, measures=Measure.MAKESPAN, needs=Rule.RESOURCES)

    def __init__(self, shop: Shop, start: Solution, rng: Array, parameters: JustificationParameters) -> None:
        self._parameters = parameters = with_declared_types(parameters)
        self._shop = shop = with_options(shop, start.choice)
        self._sizes = start.sizes
        self._rng = rng
        self._layout = new_layout(shop, start)
        self._sweep = new_sweep(shop, start, self._layout, parameters)
        length = mean_length(shop, start)
        self._first_temperature = parameters.first_temperature * length
        self._last_temperature = parameters.last_temperature * length
        self.stride = parameters.stride

    @classmethod
    def warm_up(cls) -> None:
        """Compile the kernel."""
        cls(*tiny_start(), JustificationParameters()).advance(0, 0.0, 0)

    def advance(self, evaluations: int, progress: float, bound: int) -> int:
        """Anneal on, and return the evaluations spent: fewer than allowed only if the bound is met."""
        temperature = self._first_temperature * (self._last_temperature / self._first_temperature) ** progress
        return _anneal(
            self._shop, self._layout, self._sweep, self._parameters, self._rng, evaluations, temperature, bound
        )

    @property
    def value(self) -> int | None:
        """This is the shortest makespan so far."""
        return int(self._sweep.state[0]["best_makespan"])

    def best(self) -> Solution:
        """Decode the best solution so far."""
        order = self._sweep.best_order
        by_start = order[np.argsort(self._sweep.best_start[order], kind="stable")]
        return decode(self._shop, by_start, self._sizes)


@kernel
def _anneal(
    shop: Shop,
    layout: SideLayout,
    sweep: Sweep,
    parameters: JustificationParameters,
    rng: Array,
    evaluations: int,
    temperature: float,
    bound: int,
) -> int:
    state = sweep.state[0]
    spent = 0
    while spent < evaluations and state.best_makespan > bound:
        if state.position == BETWEEN_PASSES:
            begin_pass(shop, layout, sweep)
        stretch = sweep.order[state.position : state.position + sweep.stretch_length]
        find_touched_slots(layout, sweep, stretch)
        threshold = state.makespan - sweep.margin
        cost, state.makespan = price_stretch(layout, sweep, stretch, threshold)
        for _ in range(min(parameters.moves_per_slide, evaluations - spent)):
            spent += 1
            if not propose_move(layout, sweep, parameters, rng, stretch):
                continue
            new_cost, new_makespan = price_stretch(layout, sweep, sweep.proposal[: len(stretch)], threshold)
            if not metropolis_accepts(rng, new_cost - cost, temperature):
                continue
            cost = new_cost
            state.makespan = new_makespan
            for position in range(len(stretch)):
                stretch[position] = sweep.proposal[position]
            if new_makespan < state.best_makespan:
                keep_as_best(layout, sweep)
        slide_stretch(layout, sweep, parameters.slide_length)
    return spent

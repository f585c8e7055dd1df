"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) on the order, the lot sizes and the machines.

Every move that is accepted has been decoded exactly, so this search takes every problem that the decoder does.
"""

from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.decoding.solution import Solution, decode, mean_length
from lsjsp.solvers.core.decoding.timetable import new_timetable
from lsjsp.solvers.core.shop.arrays import Shop, with_options
from lsjsp.solvers.search.annealing.archive import ParetoArchive, new_archive
from lsjsp.solvers.search.annealing.draft import new_draft
from lsjsp.solvers.search.annealing.loop import anneal
from lsjsp.solvers.search.annealing.parameters import AnnealingParameters
from lsjsp.solvers.search.annealing.walk import new_walk, reweigh_deadlines
from lsjsp.solvers.search.base import DECODER_SUPPORT, Search, tiny_start, with_declared_types
from lsjsp.solvers.search.charges import Charges, Costs, EarlierPlan, new_charges


class Annealer(Search):
    """The search cools geometrically from its first temperature to its last, as the progress goes from 0 to 1.

    When `tidying`, it keeps the objective of its start, and looks for a shorter makespan, then for fewer setups and
    lots. An `archive` sees every schedule that is decoded, and may cap some measures. With `charges`, the best solution
    is that of the least objective and charges together.
    """

    support = DECODER_SUPPORT

    def __init__(
        self,
        shop: Shop,
        start: Solution,
        rng: Array,
        parameters: AnnealingParameters,
        *,
        tidying: bool = False,
        archive: ParetoArchive | None = None,
        charges: Charges | None = None,
    ) -> None:
        parameters = with_declared_types(parameters)
        charges = charges or new_charges(shop, Costs(), EarlierPlan())
        shop = with_options(shop, start.choice)  # a copy, since moves write their machines into it
        self._shop = shop
        self._rng = rng
        self._walk = new_walk(shop, start, parameters, charges, tidying)
        self._draft = new_draft(shop)
        self._table = new_timetable(shop)
        self._archive = archive or new_archive(shop)

        length = mean_length(shop, start)
        self._first_temperature = parameters.first_temperature * length
        self._last_temperature = parameters.last_temperature * length

        moves = parameters.stride_operations // (len(start.order) + parameters.move_overhead)
        if shop.is_coupled:
            moves //= parameters.coupled_slowdown
        if shop.has_hours and len(start.order) > parameters.probe_above:
            moves //= parameters.hours_slowdown
        if shop.chooses_starts:
            moves //= parameters.chosen_starts_slowdown
        if shop.has_tight_waits:
            moves //= parameters.tight_waits_slowdown
        self.stride = max(1, moves)
        if self._walk.probe.beyond > 0:
            self.stride *= parameters.probe_speedup

    @classmethod
    def warm_up(cls) -> None:
        """Compile the kernel."""
        cls(*tiny_start(), AnnealingParameters()).advance(0, 0.0, 0)

    def advance(self, evaluations: int, progress: float, bound: int) -> int:
        """Try moves at the temperature for this progress, and return how many were tried."""
        temperature = self._first_temperature * (self._last_temperature / self._first_temperature) ** progress
        if self._shop.has_deadlines:
            reweigh_deadlines(self._walk)
        return anneal(
            self._shop, self._walk, self._draft, self._table, self._archive, self._rng, evaluations, temperature, bound
        )

    @property
    def value(self) -> int | None:
        """The objective of the best solution so far, or None if that is not valid."""
        score = self._walk.best.score[0]
        return None if score["excess"] else int(score["value"])

    @property
    def charge(self) -> float:
        """The charges of the best solution so far, in the objective's ticks."""
        return float(self._walk.best.score[0]["charge"])

    def best(self) -> Solution:
        """Decode the best solution so far."""
        best = self._walk.best
        count = best.score[0]["count"]
        return decode(self._shop, best.order[:count], best.sizes, best.choice)

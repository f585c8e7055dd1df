"""Packing operations into windows, on the relaxation of `slots`, in two phases.

Cooling is simulated annealing while a steady force presses on the ends of the machines. Squeezing sets a
deadline just under the best makespan, searches until nothing overruns, and lowers it again.
"""

import math
from typing import NamedTuple

import numpy as np

from lsjsp.model.ticks import Ticks
from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline, kernel
from lsjsp.solvers.core.compiled.records import INDEX, INTEGER, record
from lsjsp.solvers.core.compiled.rng import metropolis_accepts
from lsjsp.solvers.core.decoding.solution import Solution, mean_length
from lsjsp.solvers.core.shop.arrays import Shop, bottleneck_weights, with_options
from lsjsp.solvers.search.packing.moves import change
from lsjsp.solvers.search.packing.prices import pick_operation, polynomial, reprice
from lsjsp.solvers.search.packing.rings import keep, retime_all, solution_of
from lsjsp.solvers.search.packing.slots import Mix, Slots, accept, begin_change, new_slots, settle, undo
from lsjsp.solvers.search.packing.variable_lots import peg_all
from lsjsp.solvers.search.settings import DEFAULTS, SearchSettings

_TALLY = record(best=INTEGER, makespan=INTEGER, deadline=INTEGER, sore=INTEGER)
_NEVER = 2**62
_DEAREST = 1e4
_PRESSURE = 0.15  # while cooling, what a unit of makespan costs; a machine's lateness adds its own price
_LATE_PRICE = 1.15  # just above that of an overrun at first, so that a machine's end gives way to none
_PRESSED_WINDOWS = (5.0, 0.07)  # how near the makespan a machine must end to be pressed on, as cooling begins and ends
_HEADROOM = 0.6  # windows by which cooling may aim under the lower bound, so that pressing does not stop short of it
_SQUEEZED_PENALTY = 0.1  # the share of the penalties that stays, as a tie-break, once only overruns count
_LONGEST_SPAN = 20  # lengths of an operation; a longer window is as good as endless
_SQUEEZE_STEP = 0.012  # lengths of an operation by which a deadline undercuts the best makespan
_FLOOR = ((0.8, 0), (3.3, 4), (30, 22))  # factors and powers of the progress: cheap overruns at first, none by the end
_SHORTEST_STRIDE = 0.01  # as a share of the usual one, where frequent repricing makes moves dear
_SORE = (0.05, 0.4)  # the share of moves that start at an overrun: few while they are many, and more when squeezing


@by_reference
class _Regime(NamedTuple):
    temperature: float
    floor: float  # the least price of a unit of overrun
    rise: float  # of a price that is being paid, at each repricing
    fall: float  # of every price
    moves: int  # between two repricings
    at_overruns: float  # the share of moves that start from an overrunning operation
    margin: int  # cooling: machines that end this near the makespan are pressed on; squeezing: the step
    squeezing: bool


@by_reference
class _Pack(NamedTuple):
    best_nodes: Array  # of the best state without overruns
    best_sizes: Array
    sore: Array  # the operations that overran at the last repricing
    late_price: Array  # of a unit past the deadline, by machine
    tally: Array


def takes_packing(shop: Shop) -> bool:
    """Whether packing knows the problem's rules and objective."""
    chains = not shop.has_links or (
        not shop.has_alternatives and (shop.jobs["links"] == (shop.jobs["first_step"] > 0)).all()
    )
    return bool(
        shop.must_fit_windows
        and shop.prices.only_makespan
        and not (shop.forbids_intermingling or shop.has_resources or shop.has_work_under_way)
        and chains
    )


class Packer:
    """Cools from `heat` for the first `cooling` of the caller's progress, then squeezes.

    Temperatures and steps are in mean lengths of an operation. A `penalty` on the work of busy machines makes fewer
    lots, better changeovers and faster machines pay before the time that they free is put to use.
    """

    stride = 50_000

    def __init__(
        self,
        ticks: Ticks,
        shop: Shop,
        start: Solution,
        rng: Array,
        heat: float,
        cooling: float,
        penalty: float,
        settings: SearchSettings = DEFAULTS,
    ) -> None:
        self._shop = shop = with_options(shop, start.choice)
        self._slots = slots = new_slots(
            ticks,
            shop,
            start,
            penalty * bottleneck_weights(shop),
            Mix(settings.transfer_share, settings.swap_share),
            start.makespan + start.makespan // 20 * start.is_relaxed,  # a relaxed one may be too short
        )
        self._settings, self._count = settings, len(start.order)
        self.stride = int(Packer.stride * min(1.0, max(_SHORTEST_STRIDE, settings.repricing)))
        self._rng, self._length, self._cooling = rng, mean_length(shop, start), cooling
        spans = (slots.windows["close"] - slots.windows["open"])[1:]
        self._span = (
            min(int(np.median(spans)), int(_LONGEST_SPAN * self._length)) if shop.has_calendars else shop.shift_length
        )
        self._heat = heat * math.sqrt(self._span / self._length)
        tally = np.array([(_NEVER, start.makespan, _NEVER, 0)], _TALLY)
        self._pack = _Pack(
            slots.nodes.copy(),
            slots.sizes.copy(),
            np.zeros(shop.operation_count, INDEX),
            np.full(shop.machine_count, _LATE_PRICE),
            tally,
        )
        self._squeezing = False
        peg_all(shop, slots)
        retime_all(shop, slots, start.order)

    def advance(self, evaluations: int, progress: float, bound: int) -> int:
        if progress < self._cooling:
            regime = self._cooled(progress / self._cooling)
        elif self._cooling and self._pack.tally[0]["best"] == _NEVER:  # there is nothing to squeeze yet
            cold = self._cooled(1.0)
            regime = self._squeezed()._replace(
                temperature=cold.temperature, floor=cold.floor, margin=cold.margin, squeezing=False
            )
        else:
            self._begin_squeezing()
            regime = self._squeezed()
        self._slots.tally["limit"] = self._settings.screening * regime.temperature
        earliest = bound - int(_HEADROOM * self._span)
        return _search(self._shop, self._slots, self._pack, self._rng, evaluations, regime, bound, earliest)

    def _cooled(self, progress: float) -> _Regime:
        own, (wide, narrow) = self._settings, _PRESSED_WINDOWS
        return _Regime(
            temperature=self._length * self._heat * (own.pack_cold / self._heat) ** progress,
            floor=polynomial(_FLOOR, progress),
            rise=own.price_rise,
            fall=own.price_fall,
            moves=1 + int(own.repricing * self._count),
            at_overruns=_SORE[0],
            margin=int(self._span * (narrow + wide * (1 - progress))),
            squeezing=False,
        )

    def _squeezed(self) -> _Regime:
        own, length = self._settings, self._length
        moves, margin = self._count + 30, 1 + int(_SQUEEZE_STEP * length)
        return _Regime(
            own.squeeze_heat * length, 1.0, own.squeeze_rise, own.squeeze_fall, moves, _SORE[1], margin, True
        )

    @property
    def value(self) -> int | None:
        best = int(self._pack.tally[0]["best"])
        # Operations that take no time can wait for each other in a ring, which only decoding shows.
        return best if best < _NEVER and self._shop.options["unit"].all() else None

    def best(self) -> Solution:
        states = [(self._slots.nodes, self._slots.sizes)]
        if self._pack.tally[0]["best"] < _NEVER:
            states.append((self._pack.best_nodes, self._pack.best_sizes))
        return min(
            (solution_of(self._shop, self._slots, *state) for state in states), key=lambda solution: solution.rank
        )

    def _begin_squeezing(self) -> None:
        if self._squeezing:
            return
        self._squeezing, slots, tally = True, self._slots, self._pack.tally
        tally["deadline"] = tally["makespan"]
        slots.penalty[:] *= _SQUEEZED_PENALTY
        slots.windows["price"] = 1.0
        retime_all(self._shop, slots, np.flatnonzero(slots.nodes["window"] > 0).astype(INDEX))


@kernel
def _search(
    shop: Shop, slots: Slots, pack: _Pack, rng: Array, moves: int, regime: _Regime, bound: int, earliest: int
) -> int:
    """While cooling, no deadline is set before `earliest`."""
    done = 0
    while done < moves and pack.tally[0].best > bound:
        pack.tally[0].sore = reprice(shop, slots, pack.sore, regime.floor, _DEAREST, regime.rise, regime.fall)
        _set_deadline(shop, slots, pack, regime, bound if regime.squeezing else earliest)
        count = min(moves - done, regime.moves)
        _walk(shop, slots, pack, rng, count, regime)
        done += count
    return done


@inline
def _walk(shop: Shop, slots: Slots, pack: _Pack, rng: Array, moves: int, regime: _Regime) -> None:
    step, tally = slots.tally[0], pack.tally[0]
    tally.makespan, lateness = _lateness(shop, slots, pack, regime)
    for _ in range(moves):
        begin_change(slots)
        overrun, o = step.overrun, pick_operation(shop, slots, rng, pack.sore, tally.sore, regime.at_overruns)
        settled = change(shop, slots, rng, o) and settle(shop, slots)
        makespan, new_lateness = tally.makespan, lateness
        if settled and _moves_an_end(shop, slots):
            makespan, new_lateness = _lateness(shop, slots, pack, regime)
        if settled and metropolis_accepts(rng, step.change + new_lateness - lateness, regime.temperature):
            tally.makespan, lateness = makespan, new_lateness
            accept(slots)
        else:
            undo(slots)
            step.overrun = overrun
        if step.overrun == 0 and tally.makespan < tally.best:
            tally.best = tally.makespan
            keep(slots, pack.best_nodes, pack.best_sizes)


@inline
def _set_deadline(shop: Shop, slots: Slots, pack: _Pack, regime: _Regime, bound: int) -> None:
    tally = pack.tally[0]
    if not regime.squeezing:
        tally.deadline = max(bound, tally.makespan - regime.margin)
        return
    tally.deadline = max(bound, min(tally.deadline, tally.best - regime.margin))
    for machine in range(shop.machine_count):
        factor = 1 + regime.rise if _end(shop, slots, machine) > tally.deadline else 1 - regime.fall
        pack.late_price[machine] = min(_DEAREST, max(regime.floor, pack.late_price[machine] * factor))


@inline
def _moves_an_end(shop: Shop, slots: Slots) -> bool:
    for i in range(slots.tally[0].logged):  # noqa: SIM110 (Numba compiles no generators)
        if slots.saved[i].next > shop.no_operation:
            return True
    return False


@inline
def _end(shop: Shop, slots: Slots, machine: int) -> int:
    return slots.nodes[slots.nodes[shop.no_operation + 1 + machine].previous].end


@inline
def _lateness(shop: Shop, slots: Slots, pack: _Pack, regime: _Regime) -> tuple[int, float]:
    """The makespan, and the cost of the machines that end after the deadline."""
    makespan, cost = 0, 0.0
    for machine in range(shop.machine_count):
        end = _end(shop, slots, machine)
        makespan = max(makespan, end)
        cost += pack.late_price[machine] * max(0, end - pack.tally[0].deadline)
    return makespan, cost if regime.squeezing else cost + _PRESSURE * makespan

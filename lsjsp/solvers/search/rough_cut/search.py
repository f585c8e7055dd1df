"""A rough-cut capacity plan: a sequence of whole orders, and one machine for each of their steps.

A machine's load is the sum of the orders up to there, and a step ends when that load is worked off, but no sooner than
one lot after the step before. Time runs on the shop's clock, which stops when the machines do. This ignores most of
what makes a schedule, and so it can afford to decide what no finer search can change: which orders will be late.
"""

import math
from typing import NamedTuple

import numpy as np

from lsjsp.model.problem import ticks_of
from lsjsp.model.ticks import Ticks
from lsjsp.solvers.construction.lots import even_sizes, lot_counts
from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline, kernel, signed, subroutine
from lsjsp.solvers.core.compiled.records import FLOAT, INDEX, record
from lsjsp.solvers.core.compiled.rng import log_uniform, random_below, random_fraction
from lsjsp.solvers.core.compiled.warming import TINY
from lsjsp.solvers.core.decoding.solution import RELAXED, Solution
from lsjsp.solvers.core.shop.arrays import Shop, option_on, other_option
from lsjsp.solvers.core.shop.features import Measure, Rule
from lsjsp.solvers.search.base import Search, Support, tiny_start
from lsjsp.solvers.search.rough_cut.parameters import RoughCutParameters

_OPTION = record(
    work=FLOAT, lot=FLOAT, earliest=FLOAT, machine=INDEX
)  # all of its lots; one, with its transfer; and its first end
_ORDER = record(flow=FLOAT, late=FLOAT, due=FLOAT, first_stage=INDEX, stop=INDEX)
_TALLY = record(cost=FLOAT, best=FLOAT)
_MOMENTS_AN_ORDER, _FEWEST_MOMENTS = 8, 400  # at which the shop's clock is read
_EXTRA_LOTS = 2  # where they cost no setup, or no window sets their number
_WASTE = 0.03  # of the work, at the ends of windows
_SLACK = 2.0  # lots by which other work may fill the wait for a step before
_CREEP = 1e-12  # of the clock while all machines are closed, so that each of its readings has one time
_RESEQUENCE, _SWAP = 0.3, 0.4  # of the moves; and of those, the ones in which two orders trade places
_EXCHANGE, _PARTNERS = 0.6, 6  # of the changes of machine: a step of an order that near goes the other way
_ORDER_ENDS, _MACHINE_ENDS = 0.0007, {True: 0.007, False: 0.03}  # second objectives, against a unit of time
_HEAT, _COOLING = {True: 1.7, False: 0.35}, 50  # by whether orders have prices of their own


@by_reference
class _Plan(NamedTuple):
    options: Array
    orders: Array
    owner: Array  # by stage
    calendar: Array  # the time at each `grain` of the shop's clock
    sequence: Array
    place: Array  # in it, by order
    choice: Array  # by stage
    ends: Array
    states: Array  # before each place: the machines' loads, then the cost and the makespan so far
    state: Array
    best_sequence: Array
    best_choice: Array
    tally: Array
    grain: float
    slack: float
    makespan: float  # prices, as is the next
    machine_ends: float


class RoughCut(Search):
    """Anneals the plan. `best` is a start for packing, and no schedule. A unit of time costs about `rate`."""

    support = Support(
        rules=(
            Rule.WINDOWS
            | Rule.CALENDARS
            | Rule.RELEASES_AND_TRANSFERS
            | Rule.ALTERNATIVE_MACHINES
            | Rule.CYCLES
            | Rule.SIZE_LIMITS
            | Rule.EQUAL_LOTS
            | Rule.FIXED_LOT_COUNTS
            | Rule.OVERTAKING
            | Rule.CHANGEOVERS
            | Rule.SETUP_FAMILIES
            | Rule.CONFIGURATIONS
            | Rule.DETACHED_SETUPS
            | Rule.WORK_UNDER_WAY
        ),
        measures=(
            Measure.MAKESPAN
            | Measure.TARDINESS
            | Measure.FLOW_TIME
            | Measure.SETUP_TIME
            | Measure.LOTS
            | Measure.ENERGY
            | Measure.WEIGHTS
        ),
    )
    value = None

    def __init__(
        self, ticks: Ticks, shop: Shop, known: Solution, rng: Array, parameters: RoughCutParameters, rate: float
    ) -> None:
        self._shop, self._known, self._rng = shop, known, rng
        self._counts = lot_counts(
            shop, _EXTRA_LOTS * (shop.has_changeovers or shop.has_setup_families or not shop.must_fit_windows)
        )
        self._sizes, moments = even_sizes(shop, self._counts), max(_FEWEST_MOMENTS, _MOMENTS_AN_ORDER * len(shop.jobs))
        times = np.linspace(0, 2 * known.makespan + 1, 5 * moments)
        worked = np.array([_worked(ticks, machine, times) for machine in range(shop.machine_count)])
        clock = worked.mean(axis=0) + times * _CREEP
        speeds = worked[:, len(times) // 2].clip(1) / clock[len(times) // 2]
        leads = np.unique(shop.operations["stage"][:-1], return_index=True)[1]
        owner, first = shop.operations["job"][leads], shop.operations["before"][leads] == shop.no_operation
        lags = np.where(
            first,
            np.interp(shop.operations["lag"][leads], times, clock),
            shop.operations["lag"][leads] * clock[-1] / times[-1],
        )
        options, choice = self._options(ticks, leads, speeds, lags, first)
        orders, priced = np.zeros(len(shop.jobs), _ORDER), shop.jobs[shop.jobs["carrier"]]
        orders["first_stage"], orders["stop"] = np.flatnonzero(first), np.append(np.flatnonzero(first)[1:], len(leads))
        orders["flow"], orders["late"], orders["due"] = (
            priced["flow"] + _ORDER_ENDS * rate,
            priced["late"],
            priced["due"],
        )
        # By due date, or else by the earliest completion.
        earliest = np.interp(options["earliest"][choice[orders["stop"] - 1]], clock, times)
        sequence = np.argsort(np.maximum(earliest, priced["due"] * (priced["late"] > 0)), kind="stable").astype(INDEX)
        state = np.append(np.interp(shop.machines["free"], times, clock), [0.0, 0.0])
        length, grain = float(options["lot"][choice].mean()), clock[-1] / moments
        self._hot = parameters.heat * _HEAT[shop.prices.by_job] * length * rate
        self._plan = _Plan(
            options,
            orders,
            owner,
            np.interp(np.arange(moments + 1) * grain, clock, times),
            sequence,
            np.zeros_like(sequence),
            choice,
            np.zeros(len(leads)),
            np.tile(state, (len(orders) + 1, 1)),
            state,
            sequence.copy(),
            choice.copy(),
            np.array([(np.inf, np.inf)], _TALLY),
            grain,
            _SLACK * length,
            float(shop.prices.makespan),
            _MACHINE_ENDS[shop.prices.by_job] * rate,
        )
        self.stride = max(1, 1_500_000 // (len(leads) + 50))

    def _options(self, ticks: Ticks, leads: Array, speeds: Array, lags: Array, first: Array) -> tuple[Array, Array]:
        """With the quickest of each stage."""
        shop, given = self._shop, self._shop.options
        stage, machine = np.repeat(np.arange(len(leads)), shop.stages["options"]), given["machine"]
        ops, firsts = shop.operations[leads][stage], shop.stages["first_option"]
        count = self._counts[ops["job"]]
        work = given["rate"] * shop.jobs["demand"][ops["job"]] + given["setup"] * (
            1 if shop.has_setup_families else count
        )
        if shop.has_changeovers:
            work += np.median(shop.changeover, axis=1)[machine, ops["owner"]]
        largest = np.maximum.reduceat(self._sizes, shop.jobs["first_lot"].astype(np.int64))[ops["job"]]
        room = np.array([ticks.windows(m).longest for m in range(shop.machine_count)])[machine]
        unfit = shop.must_fit_windows & (given["rate"] * largest + given["setup"] > room)
        unfit &= ~np.logical_and.reduceat(unfit | (room == 0), firsts)[stage]
        options = np.zeros(len(given), _OPTION)
        options["machine"] = machine
        options["work"] = np.where(
            unfit | (room == 0), np.inf, (work + 1) * (1 + _WASTE * shop.must_fit_windows) / speeds[machine]
        )
        options["lot"] = options["work"] / count + (lags * ~first)[stage]
        choice = np.lexsort((options["lot"], stage))[firsts].astype(INDEX)
        before = np.cumsum(options["lot"][choice]) - options["lot"][choice]
        heads = before + (lags - before)[first][shop.operations["job"][leads]]
        options["earliest"] = heads[stage] + options["work"]
        return options, choice

    @classmethod
    def warm_up(cls) -> None:
        """Compile the kernel."""
        cls(ticks_of(TINY), *tiny_start(), RoughCutParameters(), 1.0).best()

    def advance(self, evaluations: int, progress: float, bound: int) -> int:
        _anneal(self._shop, self._plan, self._rng, evaluations, self._hot / _COOLING**progress)
        return evaluations

    @property
    def estimate(self) -> float:
        """Of what the orders cost in the best plan. It is high where lots can spare each other their changeovers."""
        jobs = self._shop.jobs
        return float(self._plan.tally[0]["best"] - jobs["flow"] @ jobs["release"].astype(float))

    def best(self) -> Solution:
        shop, own = self._shop, self._plan
        plan = own._replace(sequence=own.best_sequence, choice=own.best_choice, tally=np.full(1, np.inf, _TALLY))
        _anneal(shop, plan._replace(states=own.states.copy(), place=own.place.copy()), self._rng, 0, 0.0)
        ops, choice = shop.operations[:-1], plan.choice[shop.operations["stage"][:-1]]
        later = (shop.jobs["first_lot"] + self._counts)[ops["job"]] - 1 - ops["lot"]
        lot, ends = plan.options["lot"][choice], np.zeros(len(shop.operations))
        for _ in range(shop.lots["steps"].max()):
            ends[:-1] = np.maximum(ends[ops["before"]] + lot, plan.ends[ops["stage"]] - later * lot)
        ends[:-1] -= lot / 2
        order = np.flatnonzero(later >= 0)
        order = order[np.argsort(ends[order], kind="stable")].astype(INDEX)
        times = np.interp(ends / plan.grain, np.arange(len(plan.calendar)), plan.calendar).astype(np.int64)
        return self._known._replace(
            order=order,
            sizes=self._sizes.copy(),
            choice=np.append(choice, shop.operations["option"][-1:]),
            start=times,
            end=times,
            setup=np.zeros_like(times),
            makespan=int(times[order].max()),
            excess=RELAXED,
        )


def _worked(ticks: Ticks, machine: int, times: Array) -> Array:
    edges = np.array([(0, 0), *ticks.windows(machine).until(int(times[-1]))], float)
    lengths = np.diff(edges)
    return np.interp(times, edges.ravel(), (lengths.cumsum()[:, None] - lengths * [1, 0]).ravel())


@kernel
def _anneal(shop: Shop, plan: _Plan, rng: Array, moves: int, temperature: float) -> None:
    tally, count = plan.tally[0], len(plan.sequence)
    if tally.cost == np.inf:
        _accept(plan, 0)
    for _ in range(moves):
        most, stage = tally.cost - temperature * math.log(random_fraction(rng)), random_below(rng, len(plan.choice))
        if random_fraction(rng) < _RESEQUENCE or not shop.has_alternatives:
            at, swapping = random_below(rng, count), random_fraction(rng) < _SWAP
            to = max(0, min(count - 1, at + (2 * random_below(rng, 2) - 1) * log_uniform(rng, count)))
            _resequence(plan.sequence, at, to, swapping)
            if at == to or not _taken(plan, min(at, to), most):
                _resequence(plan.sequence, to, at, swapping)
        elif shop.stages[stage].options > 1:
            old, other = plan.choice[stage], stage
            plan.choice[stage] = other_option(shop, rng, stage, old)
            if random_fraction(rng) < _EXCHANGE:
                other = _partner(shop, plan, rng, stage, plan.options[old].machine)
            theirs = plan.choice[other]
            if other != stage:
                plan.choice[other] = option_on(shop, other, plan.options[old].machine)
            if not _taken(plan, min(plan.place[plan.owner[stage]], plan.place[plan.owner[other]]), most):
                plan.choice[other], plan.choice[stage] = theirs, old


@inline
def _resequence(sequence: Array, at: int, to: int, swapping: bool) -> None:
    way = to - at if swapping else 1 if to > at else -1
    while at != to:
        sequence[at], sequence[at + way], at = sequence[at + way], sequence[at], at + way


@inline
def _partner(shop: Shop, plan: _Plan, rng: Array, stage: int, vacated: int) -> int:
    """A stage of a near order on this one's machine, that could have the other; or this one itself."""
    machine, place = plan.options[plan.choice[stage]].machine, signed(plan.place[plan.owner[stage]])
    for _ in range(_PARTNERS):
        order = plan.orders[
            plan.sequence[max(0, min(len(plan.sequence) - 1, place - _PARTNERS + random_below(rng, 2 * _PARTNERS + 1)))]
        ]
        for other in range(order.first_stage, order.stop):
            if plan.options[plan.choice[other]].machine == machine and option_on(shop, other, vacated) >= 0:
                return signed(other)
    return stage


@inline
def _taken(plan: _Plan, first: int, most: float) -> bool:
    taken = _cost(plan, first, most, False) < most
    if taken:
        _accept(plan, first)
    return taken


@subroutine
def _accept(plan: _Plan, first: int) -> None:
    tally = plan.tally[0]
    tally.cost = _cost(plan, first, np.inf, True)
    if tally.cost < tally.best:
        tally.best = tally.cost
        _copy(plan.sequence, plan.best_sequence)
        _copy(plan.choice, plan.best_choice)


@inline
def _cost(plan: _Plan, first: int, most: float, saving: bool) -> float:
    """Or any above `most`. The places before `first` are as they were saved."""
    state, calendar, machines = plan.state, plan.calendar, len(plan.state) - 2
    _copy(plan.states[first], state)
    cost, makespan = state[machines], state[machines + 1]
    for place in range(first, len(plan.sequence)):
        order, end = plan.orders[plan.sequence[np.uint64(place)]], 0.0
        for stage in range(order.first_stage, order.stop):
            option = plan.options[plan.choice[np.uint64(stage)]]
            load, fed = max(state[option.machine] + option.work, option.earliest), end + option.lot
            end, state[option.machine] = max(load, fed), max(load, fed - plan.slack)
            if saving:
                plan.ends[stage] = end
        grains = end / plan.grain
        k = np.uint64(min(grains, len(calendar) - 2.0))
        time = calendar[k] + (grains - k) * (calendar[k + np.uint64(1)] - calendar[k])
        cost, makespan = cost + order.flow * time + order.late * max(0.0, time - order.due), max(makespan, end)
        if saving:
            state[machines], state[machines + 1], plan.place[plan.sequence[place]] = cost, makespan, place
            _copy(state, plan.states[place + 1])
        elif cost > most:
            break
    for machine in range(machines):
        cost += plan.machine_ends * state[machine]
    return cost + plan.makespan * makespan


@inline
def _copy(source: Array, target: Array) -> None:
    for i in range(len(source)):
        target[np.uint64(i)] = source[np.uint64(i)]

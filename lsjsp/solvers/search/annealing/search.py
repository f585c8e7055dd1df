"""Simulated annealing on the order, the lot sizes and the machines, decoding every move exactly. For every problem."""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline, kernel
from lsjsp.solvers.core.compiled.records import FLOAT, INDEX, INTEGER, record
from lsjsp.solvers.core.compiled.rng import log_uniform, metropolis_accepts, random_below, random_fraction
from lsjsp.solvers.core.decoding.decoder import (
    Timetable,
    lag_of,
    makespan_of,
    new_timetable,
    objective_terms,
    place_range,
    resume,
    sum_of_terms,
)
from lsjsp.solvers.core.decoding.mending import mend
from lsjsp.solvers.core.decoding.placing import place_coupled, place_part
from lsjsp.solvers.core.decoding.solution import Solution, decode, mean_length
from lsjsp.solvers.core.shop.arrays import Shop, bottleneck_weights, is_ordered_by_stage, processing_of, with_options
from lsjsp.solvers.core.shop.features import Measure, Rule
from lsjsp.solvers.search.annealing.archive import ParetoArchive, new_archive, offer, over_caps
from lsjsp.solvers.search.annealing.insertion import reinsert
from lsjsp.solvers.search.annealing.moves import (
    Draft,
    drag,
    machine_neighbour,
    move_batches,
    new_draft,
    requeue,
    resize,
    undo_choices,
)
from lsjsp.solvers.search.annealing.parameters import AnnealingParameters
from lsjsp.solvers.search.annealing.probe import Probe, changed_range, delay_cost, new_probe, restore
from lsjsp.solvers.search.annealing.reverting import revert
from lsjsp.solvers.search.annealing.routing import reroute
from lsjsp.solvers.search.annealing.variable_lots import recut
from lsjsp.solvers.search.base import Search, Support, tiny_start, with_declared_types
from lsjsp.solvers.search.charges import Charges, Costs, EarlierPlan, charge_of, charge_of_all, new_charges

_REROUTE = 0.35  # the chance that an operation with other machines goes to one
_RECUT = 0.6  # of the resizing moves in a linked shop: those that look at the supply, the setups and the windows
_QUEUE = 0.5  # of the reordering moves of an operation with resources: past others that hold them, on any machine
_NEW_JOBS = 0.4  # of the insertions in an earlier plan: those of a job that it lacks
_ANOTHER = 0.2  # the chance of one more move before decoding
_AIM = 0.9  # the share of moves that start on a late job's critical path; those cover much of the shop
_PROBE_FROM = 250  # operations; with fewer, a whole decoding costs little more
_WORK_PENALTY = 0.5  # for processing on a machine that has alternatives, against its penalty for setups
_STEEP = 4.0  # how much more a measure costs beyond its cap
_EXCESS, _FORBIDDEN = 20.0, 1e300  # the cost of a unit of time that fits no window, and of passing the cap
_REFRESH = 8  # on a plateau, one in so many accepted moves finds the critical paths anew
_JOB_ENDS = 0.02  # the weight of the jobs' completions in the second objective
_LOT, _TINY_LOT = 0.1, 0.3  # when tidying: a lot's cost in lengths of an operation, and the share more for one unit
# Without a bias, and what the full bias adds.
_AIM_AT_MAKESPAN = (0.5, 0.25)  # the share of moves that start on the critical path
_BATCH_MOVES = (0.15, 0.5)  # the share of reordering moves that take whole batches
_MACHINE_ENDS = (0.1, -0.08)  # the weight of the machines' ends in the second objective
_TALLY = record(
    count=INTEGER,
    critical=INTEGER,
    excess=INTEGER,
    best_count=INTEGER,
    best_value=INTEGER,
    best_makespan=INTEGER,
    best_excess=INTEGER,
    cost=FLOAT,
    best_tie_break=FLOAT,
    best_charge=FLOAT,
)


@by_reference
class _Aims(NamedTuple):
    """The cost of a solution counts in units of time."""

    rate: float  # about what one costs in the objective
    bias: float
    aim: float  # the share of moves that start on a critical path
    lot: float  # only when tidying: what a lot costs, where the objective and the makespan are equal
    setup: float
    cap: int  # only when tidying: the objective may not pass it
    resize: float  # the share of the moves between lots; the rest reorder one machine
    insert: float  # the share of the moves that take a job out and insert it again
    revert: float  # and of those that go back toward an earlier plan
    sorting: bool  # an accepted order is sorted by time


@by_reference
class _Walk(NamedTuple):
    order: Array
    sizes: Array
    critical: Array  # positions of the critical paths
    best_order: Array
    best_sizes: Array
    best_choice: Array
    penalty: Array  # for a unit of setup, by machine
    aims: _Aims
    probe: Probe
    charges: Charges
    tally: Array


class Annealer(Search):
    """Cools from `hot` to `cold` as the caller's progress goes from 0 to 1.

    `bias`, from 0 to 1, turns the search to the bottleneck: its setups cost a penalty, and more moves start on the
    critical path or move whole batches. That pays in large shops, and misleads in small ones. When `tidying`, it
    keeps the objective of its start, and looks for a shorter makespan, then for fewer setups and lots. An `archive`
    sees every schedule that is decoded, and may cap some measures. With `charges`, the best is that of
    the least objective and charges together.
    """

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
            | Rule.VARIABLE_LOTS
            | Rule.NO_INTERMINGLING
            | Rule.NO_IDLING
            | Rule.LINKS_BETWEEN_JOBS
            | Rule.RESOURCES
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
        charges = charges or new_charges(shop, Costs(), EarlierPlan())
        self._shop = shop = with_options(shop, start.choice)
        settings = with_declared_types(parameters)
        bias = settings.bottleneck_bias
        order, count, length = np.resize(start.order, len(shop.operations)), len(start.order), mean_length(shop, start)
        self._rng, self._hot, self._cold = rng, settings.first_temperature * length, settings.last_temperature * length
        aims = _Aims(
            rate_of(shop, length),
            bias,
            _AIM if shop.prices.by_job else _AIM_AT_MAKESPAN[0] + _AIM_AT_MAKESPAN[1] * bias,
            0.0,
            0.0,
            -1,
            settings.resize_share,
            settings.insert_share * bool(charges.costs.change and not shop.is_coupled),
            settings.revert_share * bool(charges.costs.change),
            not is_ordered_by_stage(shop),
        )
        if charges.costs.lot:
            aims = aims._replace(aim=0.0)
        if tidying:
            setups = max(1.0, start.setup[start.order].sum() / np.count_nonzero(start.sizes))
            aims = aims._replace(
                lot=_LOT * length, setup=_LOT * length / setups, cap=start.value, resize=2 * aims.resize
            )
        tally = np.array(
            [
                (
                    count,
                    0,
                    0,
                    count,
                    start.value,
                    start.makespan,
                    start.excess,
                    np.inf,
                    np.inf,
                    np.inf if charges.any else 0,
                )
            ],
            _TALLY,
        )
        simple = shop.is_plain and shop.prices.only_makespan and not shop.has_alternatives
        large = count > _PROBE_FROM and not (tidying or simple or (shop.is_coupled and shop.forbids_intermingling))
        probe, critical = new_probe(shop, large), np.zeros(len(shop.operations), INDEX)
        best = order.copy(), start.sizes.copy(), start.choice.copy()
        self._walk = _Walk._make(
            (order, start.sizes.copy(), critical, *best, bias * bottleneck_weights(shop), aims, probe, charges, tally)
        )
        self._scratch = new_draft(shop), new_timetable(shop), archive or new_archive(shop)
        self.stride = max(1, 1_000_000 // (count + 30) // (1 + shop.is_coupled)) * (2 if large else 1)

    @classmethod
    def warm_up(cls) -> None:
        """Compile the kernel."""
        cls(*tiny_start(), AnnealingParameters()).advance(0, 0.0, 0)

    def advance(self, evaluations: int, progress: float, bound: int) -> int:
        temperature = self._hot * (self._cold / self._hot) ** progress
        return _anneal(self._shop, self._walk, *self._scratch, self._rng, evaluations, temperature, bound)

    @property
    def value(self) -> int | None:
        tally = self._walk.tally[0]
        return None if tally["best_excess"] else int(tally["best_value"])

    @property
    def charge(self) -> float:
        """Of the best."""
        return float(self._walk.tally[0]["best_charge"])

    def best(self) -> Solution:
        walk = self._walk
        return decode(self._shop, walk.best_order[: walk.tally[0]["best_count"]], walk.best_sizes, walk.best_choice)


def rate_of(shop: Shop, length: float) -> float:
    """About what a unit of time costs in the objective. A delay reaches about the square root of the jobs."""
    prices, jobs, power = shop.prices, shop.jobs, shop.machines
    orders = np.count_nonzero(jobs["root"] == np.arange(len(jobs)))
    of_jobs = (jobs["flow"] + jobs["late"]).sum() / orders * orders**0.5
    of_machines = power["idle"].sum() + np.abs(power["busy"]).mean()
    return float(prices.makespan + prices.setup + prices.lot / length + of_jobs + of_machines) or 1.0


@kernel
def _anneal(
    shop: Shop,
    walk: _Walk,
    draft: Draft,
    table: Timetable,
    archive: ParetoArchive,
    rng: Array,
    moves: int,
    temperature: float,
    bound: int,
) -> int:
    tally, probe = walk.tally[0], walk.probe
    for done in range(moves):
        if tally.best_excess == 0 and tally.best_value <= bound:
            return done
        _copy(walk.order, draft.order, tally.count)
        _copy(walk.sizes, draft.sizes, len(walk.sizes))
        draft.changed[0, 0] = 0
        count = tally.count if tally.cost == np.inf else _propose(shop, walk, draft, table, rng)
        probing = probe.beyond > 0 and tally.cost < np.inf and tally.excess == 0
        whole, first, stop, excess = _decode(shop, walk, draft, table, rng, count, probing, temperature)
        if whole:
            makespan = makespan_of(shop, table)
            cost = _judge(shop, walk, draft, table, archive, count, makespan, excess)
            if metropolis_accepts(rng, cost - tally.cost, temperature):
                _accept(shop, walk, draft, table, rng, count, makespan, cost, excess)
                continue
        restore(probe, draft.order, first, stop if probing else 0, table)
        undo_choices(shop, draft)
    return moves


@inline
def _decode(
    shop: Shop, walk: _Walk, draft: Draft, table: Timetable, rng: Array, count: int, probing: bool, temperature: float
) -> tuple[bool, int, int, int]:
    """Returns whether the draft was timed to its end, the range of positions that were, and their excess."""
    if shop.forbids_intermingling and not shop.is_coupled:
        mend(shop, draft.order, count, draft.sizes, table.mending, table.stock)
    had, first, stop = walk.tally[0].count, 0, count
    if probing:
        first, stop = changed_range(shop, walk.probe, draft, count, walk.order, had, walk.sizes)
        if stop == 0 and first == count == had:
            return False, 0, 0, 0
        stop = min(count, max(first, stop) + walk.probe.beyond)
    if shop.is_coupled:  # where the probe only screens
        priced = stop < count and place_part(shop, draft.order, first, stop, draft.sizes, table)
        if priced and not metropolis_accepts(rng, _estimate(shop, walk, draft, table, first, stop, count), temperature):
            return False, first, stop, 0
        return True, 0, count, place_coupled(shop, draft.order, count, draft.sizes, table)
    resume(shop, draft.order, first, table)
    placed, excess = first, 0
    for _ in range(2):  # the probe, then the rest
        excess += place_range(shop, draft.order, placed, stop, draft.sizes, table)
        if stop == count or excess:
            break
        if not metropolis_accepts(rng, _estimate(shop, walk, draft, table, first, stop, count), temperature):
            break
        placed, stop = stop, count
    return stop == count, first, stop, excess


@inline
def _judge(
    shop: Shop,
    walk: _Walk,
    draft: Draft,
    table: Timetable,
    archive: ParetoArchive,
    count: int,
    makespan: int,
    excess: int,
) -> float:
    """The cost of a draft that has been timed. It is kept if it is the best, or adds to the archive."""
    tally, aims = walk.tally[0], walk.aims
    terms = objective_terms(shop, draft.order, count, draft.sizes, table, makespan)
    value, over = sum_of_terms(terms), over_caps(archive, terms)
    if len(archive.points) and excess == 0:
        offer(shop, archive, terms, draft.order, count, draft.sizes)
    charge = charge_of_all(shop, walk.charges, draft.order, count, draft.sizes, table) if walk.charges.any else 0.0
    if aims.cap < 0:
        cost = (value + charge + _STEEP * over) / aims.rate + _slope(shop, walk, draft, table, count)
        cost += shop.shift_length + _EXCESS * excess + (makespan if shop.has_calendars else 0) if excess else 0
        better, tie_break = (excess, value - tally.best_value + charge) < (tally.best_excess, tally.best_charge), 0.0
    else:
        tie_break, best = _tie_break(walk, draft, table, count), (tally.best_value, tally.best_makespan)
        cost = makespan + tie_break if excess + over == 0 and value <= aims.cap else _FORBIDDEN
        better = excess + over == 0 and (value, makespan, tie_break) < (best[0], best[1], tally.best_tie_break)
    if better:
        tally.best_count, tally.best_value, tally.best_makespan = count, value, makespan
        tally.best_excess, tally.best_tie_break, tally.best_charge = excess, tie_break, charge
        _keep(shop, walk, draft, count)
    return cost


@inline
def _accept(
    shop: Shop,
    walk: _Walk,
    draft: Draft,
    table: Timetable,
    rng: Array,
    count: int,
    makespan: int,
    cost: float,
    excess: int,
) -> None:
    tally = walk.tally[0]
    refresh = (
        walk.probe.beyond > 0
        or shop.is_coupled
        or walk.aims.revert > 0
        or cost != tally.cost
        or random_below(rng, _REFRESH) == 0
    )
    tally.count, tally.cost, tally.excess = count, cost, excess
    _copy(draft.order, walk.order, count)
    _copy(draft.sizes, walk.sizes, len(walk.sizes))
    if refresh:
        _sort_by_start(walk.order, count * walk.aims.sorting, table)
        tally.critical = _critical_paths(shop, walk, table, rng, makespan)
        _remember(shop, walk, table)


@inline
def _copy(source: Array, target: Array, count: int) -> None:
    for i in range(count):
        target[i] = source[i]


@inline
def _keep(shop: Shop, walk: _Walk, draft: Draft, count: int) -> None:
    _copy(draft.order, walk.best_order, count)
    _copy(draft.sizes, walk.best_sizes, len(walk.sizes))
    for o in range(shop.operation_count if shop.has_alternatives else 0):
        walk.best_choice[o] = shop.operations[o].option


@inline
def _slope(shop: Shop, walk: _Walk, draft: Draft, table: Timetable, count: int) -> float:
    """A second objective, for the first one's plateaus: less work on busy machines, and earlier ends on all."""
    total, bias = 0.0, walk.aims.bias
    for machine in range(shop.machine_count):
        total += (_MACHINE_ENDS[0] + _MACHINE_ENDS[1] * bias) * table.end[table.last[machine]] / shop.machine_count
    for j in range(len(shop.jobs) if shop.prices.by_job else 0):
        total += _JOB_ENDS * table.completion[j] / len(shop.jobs) ** 0.5
    for i in range(count if bias > 0 else 0):
        total += _penalty(shop, walk, draft.sizes, table, draft.order[i])
    return total


@inline
def _penalty(shop: Shop, walk: _Walk, sizes: Array, table: Timetable, o: int) -> float:
    op = shop.operations[o]
    return walk.penalty[op.machine] * (
        table.setup[o] + (_WORK_PENALTY * processing_of(shop, o, sizes[op.lot]) if shop.has_alternatives else 0)
    )


@inline
def _charge(shop: Shop, walk: _Walk, sizes: Array, table: Timetable, o: int) -> float:
    """All that an operation costs whenever it runs."""
    op, prices = shop.operations[o], shop.prices
    value = prices.setup * table.setup[o] + prices.lot * (op.before == shop.no_operation)
    value += shop.machines[op.machine].busy * (table.setup[o] + processing_of(shop, o, sizes[op.lot]))
    charge = charge_of(shop, walk.charges, o, sizes, table) if walk.charges.any else 0.0
    return (value + charge) / walk.aims.rate + _penalty(shop, walk, sizes, table, o)


@inline
def _estimate(shop: Shop, walk: _Walk, draft: Draft, table: Timetable, first: int, stop: int, count: int) -> float:
    """What the move adds to the cost, from the range that has been decoded."""
    change = delay_cost(walk.probe, draft.order, first, stop, table)
    for i in range(first, stop):
        change += _charge(shop, walk, draft.sizes, table, draft.order[i])
    for i in range(first, stop - count + walk.tally[0].count):
        change -= walk.probe.kept[walk.order[i]].charge
    return change


@inline
def _remember(shop: Shop, walk: _Walk, table: Timetable) -> None:
    for i in range(
        walk.tally[0].count if walk.probe.beyond or shop.is_coupled or walk.aims.insert or walk.aims.revert else 0
    ):
        o = walk.order[i]
        own = walk.probe.kept[o]
        own.start, own.end, own.setup, own.previous = table.start[o], table.end[o], table.setup[o], table.previous[o]
        own.position, own.charge = i, _charge(shop, walk, walk.sizes, table, o) if walk.probe.beyond else 0.0


@inline
def _tie_break(walk: _Walk, draft: Draft, table: Timetable, count: int) -> float:
    """Lots and setups. A tiny lot counts a little more."""
    total = 0.0
    for size in draft.sizes:
        total += walk.aims.lot * (1 + _TINY_LOT / size) if size > 0 else 0.0
    for i in range(count):
        total += walk.aims.setup * table.setup[draft.order[i]]
    return total


@inline
def _propose(shop: Shop, walk: _Walk, draft: Draft, table: Timetable, rng: Array) -> int:
    """Change the draft by one move, or now and then by several. Returns its length."""
    tally, bias, tidying = walk.tally[0], walk.aims.bias, walk.aims.cap >= 0 or walk.charges.costs.lot > 0
    count = tally.count
    at = (
        walk.critical[random_below(rng, tally.critical)]
        if random_fraction(rng) < walk.aims.aim
        else random_below(rng, count)
    )
    if walk.aims.revert and random_fraction(rng) < walk.aims.revert:
        reverted = revert(shop, walk.charges, draft, walk.probe.kept, table, rng, count)
        if reverted:
            return reverted
    if walk.aims.insert and random_fraction(rng) < walk.aims.insert:
        lot, new = (
            shop.operations[draft.order[at if random_below(rng, 2) else random_below(rng, count)]].lot,
            walk.charges.new_lots,
        )
        lot = new[random_below(rng, len(new))] if len(new) and random_fraction(rng) < _NEW_JOBS else lot
        if draft.sizes[lot]:
            reinsert(shop, draft, walk.probe.kept, table, rng, count, lot)
            return count
    while True:
        at = min(at, count - 1)
        op = shop.operations[draft.order[at]]
        kind = random_fraction(rng)
        if shop.stages[op.stage].options > 1 and random_fraction(rng) < _REROUTE:
            reroute(shop, draft, table, rng, count, at)
        elif kind < walk.aims.resize and shop.jobs[op.job].lots > 1:
            if shop.has_links and random_fraction(rng) < _RECUT:
                count = recut(shop, draft, walk.probe.kept, rng, count, draft.order[at], tidying)
            else:
                count = resize(shop, draft, rng, count, op.lot, tidying)
        elif shop.has_resources and shop.options[op.option].uses and random_fraction(rng) < _QUEUE:
            requeue(shop, draft, walk.probe.kept, rng, count, at)
        elif (shop.has_changeovers or shop.has_setup_families or shop.forbids_intermingling) and random_fraction(
            rng
        ) < _BATCH_MOVES[0] + _BATCH_MOVES[1] * bias:
            move_batches(shop, draft, rng, count, op.machine)
        else:
            distance = log_uniform(rng, 3 if random_below(rng, 2) else 2 * count // shop.machine_count + 1)
            target = machine_neighbour(shop, draft.order, count, at, 2 * random_below(rng, 2) - 1, distance)
            drag(shop, draft, at, at, target, random_below(rng, 2) == 0)
        if random_fraction(rng) > _ANOTHER:
            return count
        at = at if random_below(rng, 2) else random_below(rng, count)


@inline
def _sort_by_start(order: Array, count: int, table: Timetable) -> None:
    """Positions then stand for times, which probing and insertion rely on. The order is nearly sorted already."""
    for i in range(1, count):
        o, k = order[i], i
        while k > 0 and table.start[order[k - 1]] > table.start[o]:
            order[k] = order[k - 1]
            k -= 1
        order[k] = o


@inline
def _critical_paths(shop: Shop, walk: _Walk, table: Timetable, rng: Array, makespan: int) -> int:
    """To the makespan, and to the end of each job whose completion costs. Returns how many operations are on them."""
    kept, found, aims = walk.probe.kept, 0, walk.aims
    by_job = shop.prices.by_job and aims.cap < 0
    last = float(shop.prices.makespan if by_job else max(1, shop.prices.makespan))
    for machine in range(shop.machine_count if shop.prices.by_machine else 0):
        last += shop.machines[machine].idle
    for o in range(shop.operation_count):
        kept[o].flow = 0.0
    for i in range(walk.tally[0].count - 1, -1, -1):
        o = walk.order[i]
        op, end, own = shop.operations[o], table.end[o], kept[o]
        if last > 0 and end == makespan:
            own.flow, last = own.flow + last / aims.rate, 0.0
        if by_job and op.after == shop.no_operation and end == table.completion[shop.jobs[op.job].carrier]:
            job = shop.jobs[shop.jobs[op.job].carrier]
            own.flow += (job.flow + job.late * (end > job.due)) / aims.rate
        if own.flow > 0:
            walk.critical[found] = i
            found += 1
            arrival = (
                table.end[op.before] + lag_of(shop, o, walk.sizes) - (table.setup[o] if shop.has_detached_setups else 0)
            )
            own.cause = table.previous[o] if table.end[table.previous[o]] >= arrival else op.before
            own.cause = table.cause[o] if shop.is_coupled else own.cause
            kept[own.cause].flow += own.flow
    if found == 0:
        walk.critical[0] = random_below(rng, walk.tally[0].count)
    return max(1, found)

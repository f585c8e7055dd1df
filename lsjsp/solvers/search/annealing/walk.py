"""What an annealing remembers from one move to the next: its accepted solution, its best one, and its mode."""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.records import FLOAT, INDEX, INTEGER, record
from lsjsp.solvers.core.decoding.solution import Solution, mean_length
from lsjsp.solvers.core.shop.arrays import Shop, is_ordered_by_stage
from lsjsp.solvers.core.shop.loads import bottleneck_weights
from lsjsp.solvers.search.annealing.parameters import AnnealingParameters
from lsjsp.solvers.search.annealing.slopes import slopes_near
from lsjsp.solvers.search.charges import Charges

by_reference(AnnealingParameters)  # here, so that reading the settings does not load Numba

_TARDY_LENGTHS = 4  # mean lengths of an operation, which are taken to be worth as much as a tardy job
_MOST_DEADLINE_WEIGHT = 1e6
_ACCEPTED_OPERATION = record(
    start=INTEGER,
    end=INTEGER,
    setup=INTEGER,
    delay_price=FLOAT,  # what a unit of its delay costs on all the critical paths through it; 0 if there are none
    previous=INDEX,  # on its machine
    position=INDEX,  # in the order
    cause=INDEX,  # the operation that it waits for, if it is critical
)
_CURRENT = record(
    count=INTEGER,  # of the operations in the order
    critical_count=INTEGER,
    excess=INTEGER,  # the time that fits no window
    missed_time=INTEGER,  # by which it passes deadlines
    deadline_weight=FLOAT,
    cost=FLOAT,  # infinite until the start has been decoded
)
_BEST_SCORE = record(count=INTEGER, value=INTEGER, makespan=INTEGER, excess=INTEGER, tie_break=FLOAT, charge=FLOAT)


@by_reference
class Mode(NamedTuple):
    """These settings follow from the parameters, the shop and the search's purpose."""

    time_price: float  # about what a unit of time costs in the objective; the search's costs count in units of time
    function_price: float  # the part of that which is the user's measure
    violation_price: float  # for each step by which the user's constraint is broken
    tardy_reach: float  # a delay beyond which a tardy job is unlikely to be brought on time
    setup_penalties: Array  # by machine, for a unit of setup
    critical_share: float
    resize_share: float
    insert_share: float
    revert_share: float
    prefers_merging: bool
    sorts_by_start: bool
    is_tidying: bool
    value_cap: int  # when tidying, the objective may not pass it
    lot_cost: float  # when tidying
    setup_cost: float  # when tidying, for a unit of time


@by_reference
class Probe(NamedTuple):
    """A probe prices a move from a part of the order, as `probe.py` explains."""

    beyond: int  # the operations that are decoded past a change; 0 switches probing off
    operation_costs: Array  # each operation's part of the accepted solution's cost, delays aside


@by_reference
class Best(NamedTuple):
    """This is the best solution so far."""

    order: Array
    sizes: Array
    choice: Array
    score: Array  # one record


@by_reference
class Walk(NamedTuple):
    """The first six fields describe the accepted solution, whose choice of machines is in the shop."""

    order: Array
    sizes: Array
    current: Array  # one record
    accepted: Array  # a record for each operation
    critical_positions: Array
    job_prices: Array  # by owner: what a unit of its delay costs in the user's measure
    best: Best
    probe: Probe
    charges: Charges
    mode: Mode
    parameters: AnnealingParameters


def rate_of(shop: Shop, length: float, function_rate: float = 0.0) -> float:
    """Return about what a unit of time costs in the objective, if an operation takes `length` on average.

    A delay is taken to reach the square root of the number of orders.
    """
    prices = shop.prices
    jobs = shop.jobs
    order_count = np.count_nonzero(jobs["root"] == np.arange(len(jobs)))
    job_prices = (
        jobs["flow_price"]
        + np.maximum(jobs["tardiness_price"], jobs["earliness_price"])
        + jobs["tardy_job_price"] / (_TARDY_LENGTHS * length)
    )
    job_rate = job_prices.sum() / order_count * order_count**0.5 + jobs["max_tardiness_price"].max()
    machine_rate = shop.machines["idle_price"].sum() + np.abs(shop.machines["busy_price"]).mean()
    return float(prices.makespan + prices.setup + prices.lot / length + job_rate + machine_rate + function_rate) or 1.0


def new_walk(shop: Shop, start: Solution, parameters: AnnealingParameters, charges: Charges, is_tidying: bool) -> Walk:
    """Return a walk whose accepted and best solutions are both the start."""
    size = len(shop.operations)
    order = np.resize(start.order, size)

    current = np.zeros(1, _CURRENT)
    current["count"] = len(start.order)
    current["cost"] = np.inf
    current["deadline_weight"] = parameters.deadline_weight

    score = np.zeros(1, _BEST_SCORE)
    score["count"] = len(start.order)
    score["value"] = start.value
    score["makespan"] = start.makespan
    score["excess"] = start.excess
    score["tie_break"] = np.inf
    score["charge"] = np.inf if charges.is_active else 0.0

    beyond = 0
    if len(start.order) > parameters.probe_above and _suits_probing(shop) and not is_tidying:
        beyond = parameters.probe_beyond + parameters.probe_beyond_by_machine * shop.machine_count

    return Walk(
        order=order,
        sizes=start.sizes.copy(),
        current=current,
        accepted=np.zeros(size, _ACCEPTED_OPERATION),
        critical_positions=np.zeros(size, INDEX),
        job_prices=np.zeros(shop.functions.by_job.shape[1]),
        best=Best(order=order.copy(), sizes=start.sizes.copy(), choice=start.choice.copy(), score=score),
        probe=Probe(beyond=beyond, operation_costs=np.zeros(size)),
        charges=charges,
        mode=_mode_for(shop, start, parameters, charges, is_tidying),
        parameters=parameters,
    )


def reweigh_deadlines(walk: Walk) -> None:
    """Make a missed deadline dearer if the accepted solution misses one, and otherwise cheaper again."""
    current, parameters = walk.current[0], walk.parameters
    old_weight = current["deadline_weight"]
    step = parameters.deadline_weight_step if current["missed_time"] else 1 / parameters.deadline_weight_step
    current["deadline_weight"] = np.clip(old_weight * step, parameters.deadline_weight, _MOST_DEADLINE_WEIGHT)
    current["cost"] += (current["deadline_weight"] - old_weight) * current["missed_time"]


def _suits_probing(shop: Shop) -> bool:
    is_simple = shop.is_plain and shop.prices.only_makespan and not shop.has_alternatives
    needs_whole_decoding = (shop.is_coupled and shop.forbids_intermingling) or shop.prices.has_earliness
    has_unknown_prices = shop.prices.function and shop.functions.measure_reads_tasks
    return not (is_simple or needs_whole_decoding or has_unknown_prices)


def _mode_for(shop: Shop, start: Solution, parameters: AnnealingParameters, charges: Charges, is_tidying: bool) -> Mode:
    bias = parameters.bottleneck_bias
    charges_lots = charges.costs.lot > 0
    charges_changes = charges.costs.change > 0

    if charges_lots:  # a needless lot may be anywhere
        critical_share = 0.0
    elif shop.prices.function or shop.functions.constraint:
        critical_share = parameters.critical_share_with_functions
    elif shop.prices.by_job:
        critical_share = parameters.critical_share_by_job
    else:
        critical_share = parameters.critical_share + parameters.critical_share_gain * bias

    resize_share = parameters.resize_share
    if is_tidying:
        resize_share *= parameters.tidying_resize_factor

    length = mean_length(shop, start)
    lot_cost = parameters.tidying_lot_cost * length
    setup_by_lot = max(1.0, start.setup[start.order].sum() / np.count_nonzero(start.sizes))
    slopes = slopes_near(shop, start)
    return Mode(
        time_price=rate_of(shop, length, slopes.measure),
        function_price=slopes.measure,
        violation_price=parameters.violation_cost * length / slopes.violation,
        tardy_reach=_TARDY_LENGTHS * length,
        setup_penalties=bias * bottleneck_weights(shop),
        critical_share=critical_share,
        resize_share=resize_share,
        insert_share=parameters.insert_share if charges_changes and not shop.is_coupled else 0.0,
        revert_share=parameters.revert_share if charges_changes else 0.0,
        prefers_merging=bool(is_tidying or charges_lots),
        sorts_by_start=not is_ordered_by_stage(shop),
        is_tidying=bool(is_tidying),
        value_cap=int(start.value),
        lot_cost=lot_cost,
        setup_cost=lot_cost / setup_by_lot,
    )

"""Priority rules, which turn given lots into a solution by one dispatch.

The dispatcher places the operation that can start first. A rule gives each operation a bonus, which is the time by
which it may start later and still win. The default rule favours the most work remaining, and others rank by due dates.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.construction.dispatcher import SETUP_COST, Dispatcher
from lsjsp.solvers.construction.lots import even_sizes, lot_counts
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.rng import portable_power
from lsjsp.solvers.core.decoding.solution import Solution, decode, missed_deadlines
from lsjsp.solvers.core.shop.arrays import Shop, processing_times, unit_rates
from lsjsp.solvers.core.shop.narrowing import lots_used

_FULL_BONUS = 0.3  # mean lengths of an operation, for the one with the most work remaining
_LOAD_EXPONENT = 4  # on a machine's share of the greatest load, so that work on busy machines counts most
_OPERATION_NOISE = 0.3  # against that of its job
_HURRY_FACTOR = 1.5
_HURRY_STEP = 2.0
# A random rule is drawn from these ranges.
_NOISE_RANGE = (0.3, 3)
_ADDED_WORK_PENALTY_RANGE = (0.5, 4)
_PRIORITY_RANGE = (1, 8)


class DispatchRule(NamedTuple):
    """A rule says which operations a dispatch favours, and how it chooses their machines."""

    noise: float = 0.0  # a job's greatest random bonus, as a multiple of that for the most work remaining
    priority: Array | None = None  # each job's bonus in mean lengths of an operation, in place of the work remaining
    added_work_penalty: float = 1.0  # what a unit of extra time on a slower machine costs


def dispatch_lots(shop: Shop, sizes: Array, rule: DispatchRule, rng: np.random.Generator) -> Solution:
    """Dispatch lots of these sizes by a rule, and return the solution."""
    ops = shop.operations[:-1]
    is_used = sizes[ops["lot"]] > 0
    work = np.where(is_used, processing_times(shop, shop.operations["option"], sizes)[:-1] + ops["setup"], 0)
    if rule.priority is None:
        remaining = _work_remaining(shop, work, sizes)
        urgency = remaining / max(remaining.max(), 1)
    else:
        urgency = rule.priority[ops["job"]] / _FULL_BONUS
    urgency += rule.noise * rng.random(len(shop.jobs))[shop.jobs["root"][ops["job"]]]
    urgency += rule.noise * _OPERATION_NOISE * rng.random(len(ops))
    is_in_house = is_used & (shop.machines["is_outside"][ops["machine"]] == 0)
    bonus = urgency * work[is_in_house].sum() / max(1, np.count_nonzero(is_in_house)) * _FULL_BONUS
    dispatcher = Dispatcher(shop)
    dispatcher.run(sizes, bonus, rule.added_work_penalty, SETUP_COST)
    return decode(dispatcher.shop, dispatcher.order, sizes)


def _work_remaining(shop: Shop, work: Array, sizes: Array) -> Array:
    """Return by operation the work that follows it, on its lot's route and in the jobs that wait for it."""
    ops = shop.operations[:-1]
    if not shop.has_alternatives:
        is_outside = shop.machines["is_outside"] > 0
        loads = np.where(is_outside, 0, np.bincount(ops["machine"], work, shop.machine_count))
        shares = np.where(is_outside, 1, loads / max(loads.max(), 1))
        work = work * portable_power(shares, _LOAD_EXPONENT)[ops["machine"]]
    last_operations = shop.lots["first_operation"] + shop.lots["steps"] - 1
    running_sum = np.cumsum(work, dtype=float)
    remaining = running_sum[last_operations[ops["lot"]]] - running_sum
    if shop.has_links:
        remaining += _work_of_takers(shop, work, sizes)[ops["job"]]
    return remaining


def _work_of_takers(shop: Shop, work: Array, sizes: Array) -> Array:
    """Return by job the work of a mean lot along the longest chain of jobs that wait for it."""
    work_per_lot = np.bincount(shop.operations["job"][:-1], work) / lots_used(shop, sizes)
    suppliers = shop.links["supplier"]
    takers = shop.links["taker"]
    longest_chain = np.zeros(len(shop.jobs))
    while True:
        through_link = work_per_lot[takers] + longest_chain[takers]
        if not (longest_chain[suppliers] < through_link).any():
            return longest_chain
        np.maximum.at(longest_chain, suppliers, through_link)


def due_date_rules(shop: Shop) -> list[Array]:
    """Return four rankings of the jobs, each from 0 up towards 1 for the most urgent.

    They go by due date, by slack, by weight over work, and by the mean of the first and the third. A job whose flow
    time costs is due at its release. All that feeds one job ranks together, by the earliest due date among it.
    """
    jobs = shop.jobs
    ops = shop.operations[:-1]
    processing = unit_rates(shop) * jobs["demand"][ops["job"]] / jobs["lots"][ops["job"]]
    work = np.bincount(ops["job"], processing + ops["setup"])
    due_price = jobs["tardiness_price"] + jobs["max_tardiness_price"] + jobs["tardy_job_price"]
    weight = jobs["flow_price"] + due_price
    due = np.where(due_price + jobs["earliness_price"] > 0, jobs["due"], np.inf)
    due = np.where(jobs["flow_price"] > 0, jobs["release"], due)
    if shop.prices.function:  # which may well look at them
        owners = shop.operations["owner"][shop.lots["first_operation"][jobs["first_lot"]]]
        _, _, due, weight = shop.functions.by_job[:, owners]
        due = due * shop.functions.tick_denominator / shop.functions.tick_numerator
    if shop.has_links or shop.has_work_under_way:
        root = jobs["root"]
        earliest_due = np.full(len(jobs), np.inf)
        np.minimum.at(earliest_due, root, due)
        due = earliest_due[root]
        work = np.bincount(root, work)[root]
        weight = np.bincount(root, weight)[root]
    by_due_date = _rank_least_highest(due)
    by_slack = _rank_least_highest(due - work)
    by_weight = _rank_least_highest((work + 1) / (weight + 1e-9))
    return [by_due_date, by_slack, by_weight, (by_due_date + by_weight) / 2]


def _rank_least_highest(keys: Array) -> Array:
    return np.argsort(np.argsort(-keys, kind="stable")) / len(keys)


def hurrying(shop: Shop, rule: DispatchRule, solution: Solution) -> DispatchRule:
    """Return a rule that gives more priority to the jobs that miss their deadlines, and to all that feeds them."""
    roots = shop.jobs["root"]
    misses_deadline = np.isin(roots, roots[missed_deadlines(shop, solution) > 0])
    priority = np.zeros(len(roots)) if rule.priority is None else rule.priority
    return rule._replace(priority=np.where(misses_deadline, _HURRY_FACTOR * priority + _HURRY_STEP, priority))


def job_by_job(shop: Shop, rng: np.random.Generator) -> DispatchRule:
    """Return a rule that takes the jobs in a random order, more or less strictly. Many constraints ask for that."""
    ranks = rng.permutation(len(shop.jobs))[shop.jobs["root"]]
    return DispatchRule(priority=ranks * portable_power(shop.operation_count, rng.random()))


def random_dispatch(shop: Shop, rng: np.random.Generator, many: int = 4) -> Solution:
    """Return a dispatch of few lots by a random rule.

    Where only a change of job costs a setup, lots are cheap, and a job sometimes gets up to `many` more.
    """
    are_lots_cheap = shop.has_batch_setups
    most_extra_lots = rng.choice([0, 1, 1, many] if are_lots_cheap else [0, 1])
    is_same_for_all = rng.random() < 0.5
    extra_lots = most_extra_lots if is_same_for_all else rng.integers(most_extra_lots + 1, size=len(shop.jobs))
    rule = DispatchRule(noise=rng.uniform(*_NOISE_RANGE))
    if shop.has_alternatives:
        rule = rule._replace(added_work_penalty=rng.uniform(*_ADDED_WORK_PENALTY_RANGE))
    if shop.prices.by_job:
        rankings = due_date_rules(shop)
        top_priority = rng.uniform(*_PRIORITY_RANGE)
        weights = rng.dirichlet([0.5] * len(rankings))
        rule = rule._replace(priority=top_priority * np.average(rankings, axis=0, weights=weights))
    if shop.functions.constraint and rng.random() < 0.5:
        rule = job_by_job(shop, rng)
    return dispatch_lots(shop, even_sizes(shop, lot_counts(shop, extra_lots)), rule, rng)

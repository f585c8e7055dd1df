"""New solutions from old ones. These operators work on start times, which carry an order across different lots."""

from collections.abc import Sequence

import numpy as np

from lsjsp.solvers.construction.lots import even_sizes, lot_counts
from lsjsp.solvers.construction.priority_rules import DispatchRule, dispatch_lots
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.decoding.solution import Solution, decode, stage_middles
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.core.shop.narrowing import lots_used
from lsjsp.solvers.ga.sizes import tininess

_UNEVEN_SHARE = 0.5  # of the fresh splits in a tiny shop
_MORE_LOTS_SHARE = 0.8  # of the jobs of a random restart
_DROWNING_NOISE = 10.0  # that leaves nothing of a dispatching rule
_LEAST_MIX = 0.3  # of each parent in a child's times
_DELAY_SPREAD = 0.3  # of a mutated job, as a standard deviation in makespans
_REROUTED_SHARE = 0.3  # of a mutated job's steps


def random_restart(shop: Shop, rng: np.random.Generator) -> Solution:
    """Return any order of more lots than are needed. The best packings often have one that searches merge away."""
    counts = lot_counts(shop, rng.random(len(shop.jobs)) < _MORE_LOTS_SHARE)
    sizes = _uneven_sizes(shop, counts, rng) if rng.random() < _UNEVEN_SHARE else even_sizes(shop, counts)
    return dispatch_lots(shop, sizes, DispatchRule(noise=_DROWNING_NOISE), rng)


def crossover(shop: Shop, a: Solution, b: Solution, rng: np.random.Generator) -> Solution:
    """Give each job the lots and machines of one parent, and the times of that parent or from between the two.

    Times from between keep every order on which the parents agree, as path relinking does.
    """
    job_is_from_a = rng.random(len(shop.jobs))[_groups(shop, rng)] < 0.5
    operation_is_from_a = job_is_from_a[shop.operations["job"][:-1]]
    sizes = np.where(job_is_from_a[shop.lots["job"]], a.sizes, b.sizes)
    weight_of_a = operation_is_from_a if rng.random() < 0.5 else rng.uniform(_LEAST_MIX, 1 - _LEAST_MIX)
    times_a, choice_a = _inherited(shop, a, sizes)
    times_b, choice_b = _inherited(shop, b, sizes)
    times = weight_of_a * times_a + (1 - weight_of_a) * times_b
    return _in_order_of(shop, sizes, times, np.where(operation_is_from_a, choice_a, choice_b))


def mutate(shop: Shop, parent: Solution, rng: np.random.Generator) -> Solution:
    """Split one or two jobs afresh, move them in time, and send some of their steps to any machine."""
    jobs, operations = shop.jobs, shop.operations[:-1]
    groups = _groups(shop, rng)
    is_picked = np.isin(groups, groups[rng.integers(len(jobs), size=2)])
    counts = lots_used(shop, parent.sizes) + rng.integers(-1, 2, len(jobs))[groups]
    counts = np.clip(counts, jobs["fewest_lots"], jobs["lots"])
    is_uneven = rng.random() < _UNEVEN_SHARE * tininess(shop.operation_count)
    fresh_sizes = _uneven_sizes(shop, counts, rng) if is_uneven else even_sizes(shop, counts)
    sizes = np.where(is_picked[shop.lots["job"]], fresh_sizes, parent.sizes)
    delays = is_picked * rng.normal(0, _DELAY_SPREAD * parent.makespan, len(jobs))[groups]
    times, choice = _inherited(shop, parent, sizes)
    if shop.has_alternatives:
        stage_is_rerouted = rng.random(len(shop.stages)) < _REROUTED_SHARE
        is_rerouted = is_picked[operations["job"]] & stage_is_rerouted[operations["stage"]]
        any_options = shop.stages["first_option"] + rng.integers(shop.stages["options"])
        choice = np.where(is_rerouted, any_options[operations["stage"]], choice)
    return _in_order_of(shop, sizes, times + delays[operations["job"]], choice)


def halved(shop: Shop, parent: Solution) -> Solution:
    """Return a solution with twice the lots where they are allowed, each in the place of the one it comes from."""
    counts = np.clip(2 * lots_used(shop, parent.sizes), shop.jobs["fewest_lots"], shop.jobs["lots"])
    sizes = even_sizes(shop, counts)
    return _in_order_of(shop, sizes, *_inherited(shop, parent, sizes))


def distances_between(shop: Shop, solutions: Sequence[Solution]) -> Array:
    """Return for each two solutions by how much of the makespan a job's step lies apart in them, on average."""
    profiles = np.array([stage_middles(shop, solution) / max(1, solution.makespan) for solution in solutions])
    return np.array([np.abs(profiles - profile).mean(axis=1) for profile in profiles])


def _groups(shop: Shop, rng: np.random.Generator) -> Array:
    """Return a number for each job, the same for those that vary together: one order's, or now and then a product's."""
    if (shop.has_links or shop.has_work_under_way) and rng.random() < 0.5:
        return shop.jobs["root"]
    return np.arange(len(shop.jobs)) - shop.jobs["section"]


def _uneven_sizes(shop: Shop, counts: Array, rng: np.random.Generator) -> Array:
    """Return lots of which some are as large as fits and others tiny, in the jobs that have no rule against it."""
    all_sizes = even_sizes(shop, counts)
    for job, count in zip(shop.jobs, counts.tolist(), strict=True):
        if shop.has_equal_lots or job["lot_multiple"] > 1 or count == 1:
            continue
        sizes = all_sizes[job["first_lot"] :][:count]
        largest = max(job["safe_lot"], job["smallest_lot"])
        for taker in rng.permutation(count)[: rng.integers(count)]:
            givers = np.flatnonzero((sizes < largest) & (np.arange(count) != taker))
            spare = (sizes[givers] - job["smallest_lot"]).clip(0)
            given_share = min(1.0, max(0, largest - sizes[taker]) / max(1, spare.sum()))
            given = (spare * given_share).astype(np.int64)
            sizes[givers] -= given
            sizes[taker] += given.sum()
    return all_sizes


def _inherited(shop: Shop, parent: Solution, sizes: Array) -> tuple[Array, Array]:
    """Return for each operation of `sizes` the midpoint and the option of the parent's that is as far into its job."""
    job = shop.lots["job"]
    number = np.arange(len(sizes)) - shop.jobs["first_lot"][job]
    old_count, new_count = lots_used(shop, parent.sizes)[job], lots_used(shop, sizes)[job]
    old_number = np.minimum(number * old_count // new_count, old_count - 1)
    offsets = (old_number - number) * shop.lots["steps"]
    source = np.arange(shop.operation_count) + offsets[shop.operations["lot"][:-1]]
    return (parent.start[source] + parent.end[source]) / 2, parent.choice[source]


def _in_order_of(shop: Shop, sizes: Array, times: Array, choice: Array) -> Solution:
    return decode(shop, np.argsort(times, kind="stable"), sizes, np.append(choice, 0))

"""New solutions for the memetic algorithm. Its operators work on start times, which carry order across lot counts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lsjsp.solvers.construction.lots import DispatchRule, dispatch_lots, even_sizes, lot_counts
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.decoding.solution import Solution, decode
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.core.shop.narrowing import lots_used
from lsjsp.solvers.evolution.settings import GeneticSettings
from lsjsp.solvers.search.settings import SearchSettings

_SMALL = 60  # operations
_UNEVEN = 0.5  # in a small shop, the share of fresh splits that are uneven
_MORE_LOTS = 0.8  # of the jobs of a random restart
_WILD = 10.0  # noise that drowns a dispatching rule
_BETWEEN = (0.3, 0.7)  # how far from one parent to the other a child's times lie
_DELAY = 0.3  # of a mutated job, as a standard deviation in makespans
_REROUTED = 0.3  # of a mutated job's steps


@dataclass(frozen=True)
class Breeder:
    """Varies children at the rates of `settings`, times `scale`. For one objective and for fronts alike."""

    shop: Shop
    settings: GeneticSettings
    search: SearchSettings
    scale: float = 1.0

    @property
    def ruggedness(self) -> float:
        """1 for a tiny shop under windows, whose optima are narrow and deep, and 0 for a large or an open one."""
        return self.shop.must_fit_windows * smallness(self.shop.operation_count)

    def crossed(self, child: Solution, mates: Sequence[Solution], rng: np.random.Generator) -> Solution:
        if mates and rng.random() < self.settings.crossover_rate * self.scale:
            return crossover(self.shop, child, mates[int(rng.integers(len(mates)))], rng)
        return child

    def mutated(self, child: Solution, rng: np.random.Generator) -> Solution:
        return mutate(self.shop, child, rng) if rng.random() < self.settings.mutation_rate * self.scale else child

    def recounts(self, rng: np.random.Generator) -> bool:
        """Whether a child's search may split and merge its lots."""
        return rng.random() >= self.search.fixed_count_share * self.ruggedness


def smallness(operations: int) -> float:
    """1 for a shop whose searches end in traps long before the budget does, and soon 0 for larger ones."""
    return min(1.0, (_SMALL / operations) ** 3)


def random_restart(shop: Shop, rng: np.random.Generator) -> Solution:
    """Any order of more lots than are needed. The best packings often have one that every search would merge away."""
    counts = lot_counts(shop, rng.random(len(shop.jobs)) < _MORE_LOTS)
    return dispatch_lots(
        shop,
        _uneven(shop, counts, rng) if rng.random() < _UNEVEN else even_sizes(shop, counts),
        DispatchRule(_WILD),
        rng,
    )


def crossover(shop: Shop, a: Solution, b: Solution, rng: np.random.Generator) -> Solution:
    """Each job takes its lots and machines from one parent, and its times from that parent or from between the two.

    Times from between keep every order on which the parents agree, as path relinking does.
    """
    from_a = rng.random(len(shop.jobs))[_kin(shop, rng)] < 0.5
    sizes = np.where(from_a[shop.lots["job"]], a.sizes, b.sizes)
    weight = from_a[shop.operations["job"][:-1]] if rng.random() < 0.5 else rng.uniform(*_BETWEEN)
    (times_a, choice_a), (times_b, choice_b) = _traits(shop, a, sizes), _traits(shop, b, sizes)
    choice = np.where(from_a[shop.operations["job"][:-1]], choice_a, choice_b)
    return _by_time(shop, sizes, weight * times_a + (1 - weight) * times_b, choice)


def mutate(shop: Shop, parent: Solution, rng: np.random.Generator) -> Solution:
    """Split one or two jobs afresh, and move them in time on all their machines."""
    jobs, kin = shop.jobs, _kin(shop, rng)
    picked = np.isin(kin, kin[rng.integers(len(jobs), size=2)])
    counts = np.clip(lots_used(shop, parent.sizes) + rng.integers(-1, 2, len(jobs))[kin], jobs["fewest"], jobs["lots"])
    fresh = (
        _uneven(shop, counts, rng)
        if rng.random() < _UNEVEN * smallness(shop.operation_count)
        else even_sizes(shop, counts)
    )
    sizes = np.where(picked[shop.lots["job"]], fresh, parent.sizes)
    delay = picked * rng.normal(0, _DELAY * parent.makespan, len(jobs))[kin]
    times, choice = _traits(shop, parent, sizes)
    if shop.has_alternatives:  # a step of theirs goes to any machine, with all its lots
        stages, stage = shop.stages, shop.operations["stage"][:-1]
        moved = picked[shop.operations["job"][:-1]] & (rng.random(len(stages)) < _REROUTED)[stage]
        choice = np.where(moved, (stages["first_option"] + rng.integers(stages["options"]))[stage], choice)
    return _by_time(shop, sizes, times + delay[shop.operations["job"][:-1]], choice)


def _kin(shop: Shop, rng: np.random.Generator) -> Array:
    """By job: one of those that it varies together with. These have its owner, or now and then its root."""
    if (shop.has_links or shop.has_work_under_way) and rng.random() < 0.5:
        return shop.jobs["root"]
    return np.arange(len(shop.jobs)) - shop.jobs["section"]


def _uneven(shop: Shop, counts: Array, rng: np.random.Generator) -> Array:
    """Lots of which some are as large as fits, and others tiny, in the jobs that have no rule against it."""
    sizes = even_sizes(shop, counts)
    for job, count in zip(shop.jobs, counts.tolist(), strict=True):
        if not shop.has_equal_lots and job["multiple"] == 1 and count > 1:
            own, largest = sizes[job["first_lot"] :][:count], max(job["safe"], job["smallest"])
            for taker in rng.permutation(count)[: rng.integers(count)]:
                givers = np.flatnonzero((own < largest) & (np.arange(count) != taker))
                spare = (own[givers] - job["smallest"]).clip(0)
                given = (spare * min(1.0, max(0, largest - own[taker]) / max(1, spare.sum()))).astype(np.int64)
                own[givers], own[taker] = own[givers] - given, own[taker] + given.sum()
    return sizes


def halved(shop: Shop, parent: Solution) -> Solution:
    """With twice the lots where they are allowed, each in the place of the one that it comes from."""
    sizes = even_sizes(shop, np.clip(2 * lots_used(shop, parent.sizes), shop.jobs["fewest"], shop.jobs["lots"]))
    return _by_time(shop, sizes, *_traits(shop, parent, sizes))


def _traits(shop: Shop, parent: Solution, sizes: Array) -> tuple[Array, Array]:
    """For each operation of `sizes`, the midpoint and option of the parent's that is as far through its job."""
    job = shop.lots["job"]
    number = np.arange(len(sizes)) - shop.jobs["first_lot"][job]
    had, has = lots_used(shop, parent.sizes)[job], lots_used(shop, sizes)[job]
    offset = (np.minimum(number * had // has, had - 1) - number) * shop.lots["steps"]
    source = np.arange(shop.operation_count) + offset[shop.operations["lot"][:-1]]
    return (parent.start[source] + parent.end[source]) / 2, parent.choice[source]


def _by_time(shop: Shop, sizes: Array, times: Array, choice: Array) -> Solution:
    return decode(shop, np.argsort(times, kind="stable"), sizes, np.append(choice, 0))

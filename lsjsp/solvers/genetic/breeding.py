"""New solutions for the memetic algorithm. Its operators work on start times, which carry order across lot counts."""

import numpy as np

from lsjsp.solvers.search.construct import construct, even_sizes, lot_counts
from lsjsp.solvers.search.jit import Array
from lsjsp.solvers.search.shop import Shop
from lsjsp.solvers.search.solution import Solution, decode


def newcomer(shop: Shop, rng: np.random.Generator) -> Solution:
    """A randomised dispatch of few lots, or, where only changeovers price them, sometimes of many."""
    most = rng.choice([0, 1, 1, int(shop.jobs["lots"].max())] if shop.seqdep else [0, 1])
    extra = most if rng.random() < 0.5 else rng.integers(most + 1, size=len(shop.jobs))
    return construct(shop, even_sizes(shop, lot_counts(shop, extra)), rng.uniform(0.3, 3), rng)


def crossover(shop: Shop, a: Solution, b: Solution, rng: np.random.Generator) -> Solution:
    """Each job takes its lots from one parent, and its times from that parent or from between the two.

    Times from between keep every order on which the parents agree, as path relinking does.
    """
    from_a = rng.random(len(shop.jobs)) < 0.5
    sizes = np.where(from_a[shop.lots["job"]], a.sizes, b.sizes)
    weight = from_a[shop.ops["job"][:-1]] if rng.random() < 0.5 else rng.uniform(0.3, 0.7)
    return _by_time(shop, sizes, weight * _times(shop, a, sizes) + (1 - weight) * _times(shop, b, sizes))


def mutate(shop: Shop, parent: Solution, rng: np.random.Generator) -> Solution:
    """Split one or two jobs afresh, and move them in time on all their machines."""
    jobs = shop.jobs
    picked = np.isin(np.arange(len(jobs)), rng.integers(len(jobs), size=2))
    counts = np.clip(_counts(shop, parent.sizes) + rng.integers(-1, 2, len(jobs)), jobs["fewest"], jobs["lots"])
    sizes = np.where(picked[shop.lots["job"]], even_sizes(shop, counts), parent.sizes)
    delay = picked * rng.normal(0, 0.3 * parent.makespan, len(jobs))
    return _by_time(shop, sizes, _times(shop, parent, sizes) + delay[shop.ops["job"][:-1]])


def _counts(shop: Shop, sizes: Array) -> Array:
    return np.bincount(shop.lots["job"][sizes > 0], minlength=len(shop.jobs))


def _times(shop: Shop, parent: Solution, sizes: Array) -> Array:
    """For each operation of `sizes`, the midpoint of the parent's operation that is as far through its job."""
    job = shop.lots["job"]
    number = np.arange(len(sizes)) - shop.jobs["first_lot"][job]
    had, has = _counts(shop, parent.sizes)[job], _counts(shop, sizes)[job]
    offset = (np.minimum(number * had // has, had - 1) - number) * shop.lots["steps"]
    source = np.arange(shop.none) + offset[shop.ops["lot"][:-1]]
    return (parent.start[source] + parent.end[source]) / 2


def _by_time(shop: Shop, sizes: Array, times: Array) -> Solution:
    return decode(shop, np.argsort(times, kind="stable"), sizes)

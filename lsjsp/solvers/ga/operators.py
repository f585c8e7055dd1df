"""The operators of `ga`, which any GA can have in its slots. They work on solutions, and need no genes."""

import numpy as np

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.construction.dispatch import warm_up_dispatch
from lsjsp.solvers.construction.priority_rules import random_dispatch
from lsjsp.solvers.core.compiled.warming import WarmUp
from lsjsp.solvers.core.running.front_run import FrontRun
from lsjsp.solvers.core.shop.narrowing import lots_used
from lsjsp.solvers.evolution.declaration import Declaration
from lsjsp.solvers.evolution.operators.replacement import distinct
from lsjsp.solvers.evolution.pool import Pool, Rows
from lsjsp.solvers.ga.aims import draw_aim
from lsjsp.solvers.ga.breeding import crossover, distances_between, mutate, random_restart
from lsjsp.solvers.ga.fronts import FrontSearch
from lsjsp.solvers.ga.local_search import LocalSearch
from lsjsp.solvers.ga.recipes import searches_for
from lsjsp.solvers.ga.settings import SearchSettings
from lsjsp.solvers.ga.sizes import TINY, tininess
from lsjsp.solvers.ga.workers import Workers
from lsjsp.solvers.search.annealing.search import Annealer
from lsjsp.solvers.settings import Share


def default_searcher(pool: Pool) -> LocalSearch | FrontSearch:
    """Return the local search of another GA than `ga`, which puts its own into the pool's memory under this key."""
    run = pool.run
    if isinstance(run, FrontRun):
        return FrontSearch(run, SearchSettings(), Workers(run))
    return LocalSearch(run, SearchSettings(), Workers(run))


@Declaration(warm_ups=lambda ticks: [warm_up_dispatch])
def restart(pool: Pool, rows: Rows) -> None:
    """Dispatch about as many lots as the best has, by a random rule."""
    run, shop = pool.run, pool.run.shop
    extra_lots = int(lots_used(shop, run.best.sizes).max()) + 1 if run.best else 4
    for row in rows.tolist():
        run.stop_if_done()
        is_rugged = shop.has_hours and pool.rng.random() < tininess(shop.operation_count)
        if is_rugged or (run.ticks.front and shop.must_fit_windows):
            pool.store(row, random_restart(shop, pool.rng))
        else:
            pool.store(row, random_dispatch(shop, pool.rng, extra_lots))


def aimed(pool: Pool, population: Rows, count: int) -> Rows:
    """Pair the better of two random members with another member.

    For a front, draw an aim for each child instead, and pick the point of the whole front that it begins from.
    """
    rng = pool.rng
    if isinstance(pool.run, FrontRun):
        parents = pool.spare_rows(aimed, count)
        for row in parents.tolist():
            pool.notes[row] = draw_aim(pool.run, rng)
            pool.store(row, pool.notes[row].parent)
        return parents
    size = len(population)
    places = rng.integers(size, size=(2, count)).min(axis=0)
    places[1::2] = (places[:-1:2] + 1 + rng.integers(max(1, size - 1), size=count // 2)) % size
    return pool.best(population, size)[places]


def by_times(pool: Pool, pairs: Rows) -> None:
    """Give each job the lots and machines of one parent, and the times of that parent or from between the two."""
    for row_a, row_b in pairs.tolist():
        a, b = pool.solution(row_a), pool.solution(row_b)
        pool.store(row_a, crossover(pool.run.shop, a, b, pool.rng))
        pool.store(row_b, crossover(pool.run.shop, b, a, pool.rng))


def resplit(pool: Pool, rows: Rows) -> None:
    """Split one or two jobs afresh, move them in time, and send some of their steps to any machine."""
    for row in rows.tolist():
        pool.store(row, mutate(pool.run.shop, pool.solution(row), pool.rng))


@Declaration(children=lambda pool, size, settings: pool.run.budget.threads)
def spaced(pool: Pool, population: Rows, children: Rows, spacing: Share = 0.6) -> Rows:
    """Breed a child for each thread, and keep the best members that are far enough from every better one.

    That distance begins at `spacing` times the first population's mean, and falls to 0 as the budget is spent, after
    Constantino and Segura (2022). If too few are so far apart, the furthest stay.
    """
    # A front's parents come from the front itself, and a tiny shop reaches its optimum sooner without spacing.
    if isinstance(pool.run, FrontRun) or pool.shop.operation_count <= TINY:
        return distinct(pool, population, children)
    rows = pool.best(np.concatenate([children, population]), len(population) + len(children))
    distances = distances_between(pool.run.shop, [pool.solution(row) for row in rows.tolist()])
    budget_left = max(1e-9, 1 - pool.run.meter.progress)
    first_distance, first_budget_left = pool.memories.setdefault(spaced, (distances.mean(), budget_left))
    least = spacing * first_distance * budget_left / first_budget_left
    kept = [0]
    while len(kept) < len(population):
        to_kept = distances[kept].min(axis=0)
        to_kept[kept] = -1
        is_far = to_kept > least
        kept.append(int(is_far.argmax() if is_far.any() else to_kept.argmax()))
    return rows[kept]


def warm_ups_of_local_search(ticks: Ticks | None) -> list[WarmUp]:
    """Return the calls that compile the searches for the children of a problem, or of any."""
    return [search.warm_up for search in searches_for(ticks)]


@Declaration(warm_ups=warm_ups_of_local_search, refusal=Annealer.support.refusal)
def local_search(pool: Pool, rows: Rows) -> None:
    """Improve by the searches that suit the problem, with an effort that grows until it suits the shop's size."""
    searcher = pool.memory(default_searcher)
    for first in range(0, len(rows), searcher.workers.count):
        pool.run.stop_if_done()
        together = rows[first : first + searcher.workers.count].tolist()
        starts = [pool.solution(row) for row in together]
        if isinstance(searcher, FrontSearch):
            children = searcher.improve_round(starts, [pool.notes.get(row) for row in together], pool.rng)
        else:
            children = searcher.improve_round(starts, pool.rng)
        for row, child in zip(together, children, strict=False):
            pool.adopt(row, child)

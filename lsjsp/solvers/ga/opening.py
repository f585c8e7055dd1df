"""The first part of a run, which settles what local search changes only slowly: batches, priorities and lot counts."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lsjsp.solvers.construction.lots import DispatchRule, dispatch_lots, due_date_rules, even_sizes, lot_counts
from lsjsp.solvers.construction.weights import WeightSearch
from lsjsp.solvers.core.compiled.rng import new_rng
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.shop.narrowing import lots_used
from lsjsp.solvers.ga.breeding import halved
from lsjsp.solvers.ga.coarse_to_fine import coarse_to_fine, suits_coarse_to_fine
from lsjsp.solvers.ga.improver import Improver
from lsjsp.solvers.ga.stages import THRIFT
from lsjsp.solvers.search.effort import EVALUATIONS_A_DISPATCH, Allowance, Stage, drive, improve
from lsjsp.solvers.search.priorities.search import PrioritySearch
from lsjsp.solvers.search.tabu.parameters import TabuParameters
from lsjsp.solvers.search.tabu.search import TabuSearch, takes_tabu

# At the most, for each part: its share of the time, and its dispatches for each job or its strides for each lot count.
_PRIORITIES, _BATCHES, _SPLITTING = (0.25, 100), (0.08, 60), (0.5, 25)
_ORDERING_PATIENCE = 300  # evaluations without a gain, for each operation
FEW_OPERATIONS = 150  # with fewer, local search needs no such help
_EXTRA_LOTS, _PRIORITY = (2, 5), (2, 6)  # the ranges from which batches and priorities begin
# Splitting gets that part of the evaluations, and all its strides from so many operations.
_SPLITTING_PART, _FULL_EFFORT = 4, 400
_WORTH_SPLITTING = 0.0003  # the least gain, as a share of the objective, after which lots are halved once more

_Part = Callable[[np.random.Generator], Solution]


def open_run(improver: Improver, rng: np.random.Generator) -> None:
    if suits_coarse_to_fine(improver):
        coarse_to_fine(improver, rng)
        return
    run, settings = improver.run, improver.settings
    shop, ranking = run.shop, settings.priorities and run.shop.prices.by_job
    large = (
        shop.operation_count > FEW_OPERATIONS and not ranking
    )  # ranks decide far more, and do best from a plain dispatch
    parts: list[tuple[float, _Part]] = []
    if (
        settings.batching
        and large
        and (shop.has_changeovers or shop.has_setup_families or shop.forbids_intermingling)
        and not shop.must_fit_windows
    ):
        parts.append((_BATCHES[0], lambda own: _dispatches(improver, _batches(improver, own), _BATCHES[1])))
    if ranking:
        parts.append((_PRIORITIES[0], lambda own: _dispatches(improver, _priorities(improver, own), _PRIORITIES[1])))
    if settings.splitting and large and (shop.jobs["lots"] > 2 * shop.jobs["fewest"] + 3).any():
        parts.append((_SPLITTING[0], lambda own: _split(improver, own)))
    if settings.tabu and settings.ordering_share and large and takes_tabu(shop) and shop.is_splittable:
        parts.append((settings.ordering_share, lambda own: _ordered(improver, own)))
    for share, part in () if run.ticks.whole_routes and settings.consistent_share else parts:  # that start had them
        seconds = run.budget.seconds and run.seconds + share * run.meter.seconds_left
        with run.limited_to(replace(run.budget, seconds=seconds)):
            for found in [] if run.done else improver.side_by_side(part, rng, run.budget.threads):
                run.keep(found)


def _dispatches(improver: Improver, stage: Stage, per_job: int) -> Solution:
    run = improver.run
    assert run.best
    tries = min(
        per_job * len(run.shop.jobs), (run.budget.evaluations or 2**62) // run.budget.threads // EVALUATIONS_A_DISPATCH
    )
    return improve(run, run.best, [stage], Allowance(0, tries, True), improver.halted)


def _batches(improver: Improver, rng: np.random.Generator) -> Stage:
    shop = improver.run.shop
    sizes = even_sizes(shop, lot_counts(shop, int(rng.integers(*_EXTRA_LOTS))))
    return 1.0, lambda _: WeightSearch(shop, sizes, rng)


def _priorities(improver: Improver, rng: np.random.Generator) -> Stage:
    shop = improver.run.shop
    return 1.0, lambda start: PrioritySearch(shop, start, rng.uniform(*_PRIORITY) * due_date_rules(shop)[-1], rng)


def _ordered(improver: Improver, rng: np.random.Generator) -> Solution:
    """Tabu search alone on the best lots so far, for as long as it gains: sizes matter little in a poor order."""
    run = improver.run
    assert run.best
    search, before = TabuSearch(run.shop, run.best, new_rng(rng), TabuParameters(added_work_penalty=THRIFT)), None
    left = int(improver.settings.ordering_share * (run.budget.evaluations or 2**62)) // run.budget.threads
    left = min(left, run.meter.evaluations_left // run.budget.threads)
    while search.value != before and left > 0:
        before, quota = search.value, min(left, _ORDERING_PATIENCE * len(run.best.order))
        left -= drive(run, search, quota, run.seconds_left, improver.halted, run.bound)
    return search.best()


def _split(improver: Improver, rng: np.random.Generator) -> Solution:
    """Order the fewest lots, where that is cheap; then halve them and mend the order, for as long as it pays."""
    run, shop = improver.run, improver.run.shop
    levels = 1 + int(np.ceil(np.log2((shop.jobs["lots"] / shop.jobs["fewest"]).max())))
    evaluations = (run.budget.evaluations or 2**62) // run.budget.threads // (_SPLITTING_PART * levels)
    start = best = dispatch_lots(shop, even_sizes(shop, lot_counts(shop, 0)), DispatchRule(), rng)
    for level in range(levels):
        allowance = Allowance(
            _SPLITTING[1] * min(1.0, len(start.order) / _FULL_EFFORT), evaluations, False, 1 / (levels - level)
        )
        found = improver.improved(start, allowance, rng, ordering=True)
        paid = level == 0 or found.rank < (best.excess, (1 - _WORTH_SPLITTING) * best.value)
        best = min(best, found, key=lambda solution: solution.rank)
        if not paid or improver.halted() or (lots_used(shop, best.sizes) == shop.jobs["lots"]).all():
            break
        start = halved(shop, best)
    return best

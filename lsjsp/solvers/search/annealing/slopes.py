"""What the annealing can learn about a user's functions, of which it sees only the answers.

A few random moves show how fast they change, which sets the temperature. A delay of each job in turn shows which
jobs' critical paths are worth changing.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array, subroutine
from lsjsp.solvers.core.decoding.arranging import arrange_order
from lsjsp.solvers.core.decoding.functions import STEPS_IN_ONE, answer_of
from lsjsp.solvers.core.decoding.placing import place_order
from lsjsp.solvers.core.decoding.solution import Solution, mean_length
from lsjsp.solvers.core.decoding.timetable import Timetable, new_timetable
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.core.shop.callbacks import COMPLETION

_TRIAL_MOVES = 24
_FURTHEST_MOVE = 4  # places in the order, for each machine


class Slopes(NamedTuple):
    """These say how the user's functions change near one solution."""

    measure: float = 0.0  # what a tick of delay typically changes in the objective
    violation: float = 1.0  # what a move typically changes in the constraint, if it changes anything


def slopes_near(shop: Shop, start: Solution) -> Slopes:
    """Return the slopes from a few moves of one operation. The shop must have the machines of `start`."""
    if not (shop.prices.function or shop.functions.constraint):
        return Slopes()
    rng = np.random.default_rng(0)
    table = new_timetable(shop)
    places = np.arange(len(start.order))
    terms, violations, completions = [], [], []
    for trial in range(1 + _TRIAL_MOVES):
        keys = places.astype(float)
        if trial:
            keys[rng.choice(places)] += _FURTHEST_MOVE * shop.machine_count * rng.uniform(-1, 1)
        order = start.order[keys.argsort()]
        arrange_order(shop, order, start.sizes, table, False)
        _, all_terms, _, violation = place_order(shop, order, start.sizes, table)
        terms.append(float(all_terms[-1]))
        violations.append(float(violation))
        completions.append(table.completion.astype(float))

    delay = np.sqrt(((np.array(completions) - completions[0]) ** 2).mean(axis=1)).sum()
    measure_change = np.abs(np.array(terms) - terms[0]).sum()
    if measure_change and delay:
        measure = measure_change / delay
    elif terms[0]:  # a measure that these moves leave alone is taken to grow with time
        measure = abs(terms[0]) / max(1, start.makespan)
    else:  # and one that is 0 besides, to count something
        measure = shop.prices.function * STEPS_IN_ONE / mean_length(shop, start)
    changes = [abs(violation - violations[0]) for violation in violations if violation != violations[0]]
    return Slopes(float(measure), float(np.median(changes)) if changes else violations[0] or STEPS_IN_ONE)


@subroutine
def price_jobs(shop: Shop, table: Timetable, typical_price: float, job_prices: Array) -> None:
    """Write by owner what a tick's delay costs in the user's measure, for the plan that is in the table.

    Where that is unknown or 0 for all of them, they share the typical price.
    """
    total = 0.0
    if not shop.functions.measure_reads_tasks:
        tick = shop.functions.tick_numerator / shop.functions.tick_denominator
        before = answer_of(shop, shop.functions.measure, table, 0)
        for owner in range(len(job_prices)):
            completion = table.plan_times[COMPLETION, owner]
            table.plan_times[COMPLETION, owner] = completion + tick
            growth = answer_of(shop, shop.functions.measure, table, 0) - before
            table.plan_times[COMPLETION, owner] = completion
            job_prices[owner] = growth * STEPS_IN_ONE * shop.prices.function if growth > 0 else 0.0
            total += job_prices[owner]
    if total == 0:
        for owner in range(len(job_prices)):
            job_prices[owner] = typical_price / len(job_prices)

"""Annealing the sequence in which whole lots are timetabled.

Where lots may hardly wait, nearly every move of a single operation breaks a wait. Here a lot moves with its whole
route. Lot sizes and machines stay as they are.
"""

import math
from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, copy_first, inline, kernel, move_entry
from lsjsp.solvers.core.compiled.records import FLOAT, INDEX, INTEGER, record
from lsjsp.solvers.core.compiled.rng import log_uniform, random_below, random_direction, random_fraction
from lsjsp.solvers.core.decoding.arranging import arrange
from lsjsp.solvers.core.decoding.coupled import place_coupled
from lsjsp.solvers.core.decoding.objective import judge, sum_of_terms
from lsjsp.solvers.core.decoding.solution import Solution, best_of, decode, mean_length
from lsjsp.solvers.core.decoding.timetable import Timetable, makespan_of, new_timetable
from lsjsp.solvers.core.decoding.timetabling import NO_TIMETABLE, timetable_lots, write_order
from lsjsp.solvers.core.shop.arrays import Shop, with_options
from lsjsp.solvers.core.shop.features import (
    CLOSING_RULES,
    JOB_MEASURES,
    LATE_JOB_MEASURES,
    LOT_RULES,
    ROUTE_RULES,
    SETUP_RULES,
    WORK_MEASURES,
    Measure,
    Rule,
)
from lsjsp.solvers.core.shop.record_types import NO_LIMIT
from lsjsp.solvers.search.annealing.walk import rate_of
from lsjsp.solvers.search.base import Search, Support, tiny_start, with_declared_types
from lsjsp.solvers.search.timetabling.parameters import TimetablingParameters

by_reference(TimetablingParameters)  # here, so that reading the settings does not load Numba

_STATUS = record(
    cost=FLOAT,  # of the accepted sequence, in units of time
    least_cost=FLOAT,
    best_excess=INTEGER,  # of the best order, once it is decoded
    best_value=INTEGER,
)


@by_reference
class _Sequences(NamedTuple):
    """These are the accepted sequence of lots and its skips, a draft of each, and the best order of operations."""

    lots: Array
    skips: Array  # by lot
    draft_lots: Array
    draft_skips: Array
    sizes: Array
    order: Array  # scratch
    best_order: Array
    status: Array  # one record
    time_price: float  # about what a unit of time costs in the objective


class Timetabler(Search):
    """This search begins from the sequence in which the lots of `start` begin. Each timetable is an evaluation."""

    support = Support(
        rules=LOT_RULES
        | ROUTE_RULES
        | SETUP_RULES
        | CLOSING_RULES
        | Rule.LINKS_BETWEEN_JOBS
        | Rule.RESOURCES
        | Rule.WORK_UNDER_WAY
        | Rule.LONGEST_WAITS
        | Rule.DEADLINES
        | Rule.HOURS_OF_PEOPLE
        | Rule.OUTSIDE_WORK,
        measures=Measure.MAKESPAN | JOB_MEASURES | LATE_JOB_MEASURES | WORK_MEASURES | Measure.WEIGHTS,
        needs=Rule.LONGEST_WAITS,
    )

    def __init__(self, shop: Shop, start: Solution, rng: Array, parameters: TimetablingParameters) -> None:
        self._parameters = parameters = with_declared_types(parameters)
        self._shop = shop = with_options(shop, start.choice)
        self._start = start
        self._rng = rng
        self._table = new_timetable(shop)
        self._length = mean_length(shop, start)
        operations = shop.operations[start.order]
        lots = operations["lot"][operations["before"] == shop.no_operation].astype(INDEX)
        self._sequences = _Sequences(
            lots=lots,
            skips=np.zeros(len(shop.lots), np.int64),
            draft_lots=lots.copy(),
            draft_skips=np.zeros(len(shop.lots), np.int64),
            sizes=start.sizes,
            order=start.order.copy(),
            best_order=start.order.copy(),
            status=np.array([(np.inf, np.inf, start.excess, start.value)], _STATUS),
            time_price=rate_of(shop, self._length),
        )
        self.stride = max(1, parameters.stride_operations // len(start.order))

    @classmethod
    def warm_up(cls) -> None:
        """Compile the kernel."""
        cls(*tiny_start(), TimetablingParameters()).advance(0, 0.0, 0)

    def advance(self, evaluations: int, progress: float, bound: int) -> int:
        """Try moves at the temperature for this progress, and return how many were tried."""
        parameters = self._parameters
        cooled_by = (parameters.last_temperature / parameters.first_temperature) ** progress
        temperature = self._length * parameters.first_temperature * cooled_by
        return _anneal(self._shop, self._sequences, self._table, parameters, self._rng, evaluations, temperature, bound)

    @property
    def value(self) -> int | None:
        """Return the objective of the best solution so far, or None if that is not valid."""
        status = self._sequences.status[0]
        return None if status["best_excess"] else int(status["best_value"])

    def best(self) -> Solution:
        """Decode the best solution so far."""
        return best_of(self._start, decode(self._shop, self._sequences.best_order, self._sequences.sizes))


@kernel
def _anneal(
    shop: Shop,
    sequences: _Sequences,
    table: Timetable,
    parameters: TimetablingParameters,
    rng: Array,
    moves: int,
    temperature: float,
    bound: int,
) -> int:
    status = sequences.status[0]
    lots, skips, order = sequences.draft_lots, sequences.draft_skips, sequences.order
    for tried in range(moves):
        if status.best_excess == 0 and status.best_value <= bound:
            return tried
        copy_first(sequences.lots, lots, len(lots))
        copy_first(sequences.skips, skips, len(skips))
        if status.cost < np.inf or tried:  # the first draft is the start as it stands
            _move(parameters, rng, lots, skips)

        # The Metropolis rule is drawn ahead as a limit on the cost, so that timetabling can stop early.
        cost_limit = status.cost - temperature * math.log(random_fraction(rng))
        longest = int(min(cost_limit, NO_LIMIT)) if shop.prices.only_makespan else NO_LIMIT
        makespan, overdue = timetable_lots(shop, lots, skips, sequences.sizes, table, longest)
        if makespan == NO_TIMETABLE:
            continue
        terms, missed_time = judge(shop, order, len(order), sequences.sizes, table, makespan)
        cost = sum_of_terms(terms) / sequences.time_price + parameters.excess_weight * (missed_time + overdue)
        if cost > cost_limit:
            continue
        status.cost = cost
        copy_first(lots, sequences.lots, len(lots))
        copy_first(skips, sequences.skips, len(skips))
        if cost < status.least_cost:
            status.least_cost = cost
            _decode_and_keep(shop, sequences, table)
    return moves


@inline
def _move(parameters: TimetablingParameters, rng: Array, lots: Array, skips: Array) -> None:
    source = random_below(rng, len(lots))
    lot = lots[source]
    kind = random_fraction(rng)
    if kind < parameters.skip_share:
        skips[lot] = 0 if skips[lot] else log_uniform(rng, 2)
        return
    skips[lot] = random_fraction(rng) < parameters.skip_chance
    if random_below(rng, 2):
        target = random_below(rng, len(lots))
    else:
        target = max(0, min(len(lots) - 1, source + random_direction(rng) * log_uniform(rng, len(lots))))
    if kind < parameters.skip_share + parameters.swap_share:
        lots[source] = lots[target]
        lots[target] = lot
        return
    # Lots that fit each other well often have to stay together.
    direction = 1 if target > source else -1
    for moved in range(log_uniform(rng, parameters.longest_block)):
        place = source - direction * moved
        if 0 <= place < len(lots):
            move_entry(lots, place, target - direction * moved)


@inline
def _decode_and_keep(shop: Shop, sequences: _Sequences, table: Timetable) -> None:
    """Decode the order of the timetable that is in the table, and keep it if it is the best so far."""
    status, order, sizes = sequences.status[0], sequences.order, sequences.sizes
    write_order(shop, sequences.lots, order, table)
    arrange(shop, order, len(order), sizes, table, False)
    excess = place_coupled(shop, order, len(order), sizes, table)
    terms, violation = judge(shop, order, len(order), sizes, table, makespan_of(shop, table))
    rank = (excess + violation, sum_of_terms(terms))
    if rank < (status.best_excess, status.best_value):
        status.best_excess, status.best_value = rank
        copy_first(order, sequences.best_order, len(order))

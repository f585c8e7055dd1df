"""The dispatcher, which orders the operations of given lots and chooses their machines, one operation at a time.

Each lot's next operation is a candidate. Its score is its earliest start, plus what a slow machine and a changeover
cost, on its best machine. The candidate whose score is lowest, less the bonus that the caller gave it, is placed next.
"""

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array, inline, kernel, signed, subroutine
from lsjsp.solvers.core.compiled.records import FLOAT, INDEX, INTEGER, record
from lsjsp.solvers.core.decoding.appending import arrival_of, clear_timetable, place_on_option, try_option
from lsjsp.solvers.core.decoding.coupled import place_coupled
from lsjsp.solvers.core.decoding.material import has_material_for
from lsjsp.solvers.core.decoding.mending import mend
from lsjsp.solvers.core.decoding.objective import judge, sum_of_terms
from lsjsp.solvers.core.decoding.timetable import Timetable, makespan_of, new_timetable
from lsjsp.solvers.core.decoding.timetabling import timetable_order
from lsjsp.solvers.core.shop.arrays import Shop, pauses_on, processing_on, with_options

SETUP_COST = 2.0  # of a unit of changeover, against a unit of waiting
_MOST_CANDIDATES = 600  # lots that compete at a time; more would make huge shops quadratic
_MISFIT_COST = 1e17  # of an option on which the lot fits no window
_MACHINE_BITS = 63  # machines beyond these share bits, which only has some scores computed again

_STAGE = record(machine_bits=INTEGER, least_unit_time=FLOAT)
_CANDIDATE = record(
    option=INTEGER,  # the best one
    score=FLOAT,
    operation=INDEX,
    is_scored=np.bool_,  # the option and the score hold, until one of its machines gets more work
)
_ADMITTED = record(units=INTEGER, lots=INDEX)  # of a job that waits for others: what competes or has been placed


class Dispatcher:
    """A dispatcher keeps its arrays from run to run. `shop` and `order` hold the last run's options and order."""

    def __init__(self, shop: Shop) -> None:
        self.shop = with_options(shop, shop.operations["option"])
        self._order_buffer = np.zeros(shop.operation_count, INDEX)
        self._spare_order = self._order_buffer.copy()
        self.order = self._order_buffer
        self._table = new_timetable(shop)
        self._admitted = np.zeros(len(shop.jobs), _ADMITTED)

        # Every job's first lot competes before any second one. A lot that waits for other jobs joins later.
        job_of_lot = shop.jobs[shop.lots["job"]]
        by_number = np.argsort(np.arange(len(shop.lots)) - job_of_lot["first_lot"], kind="stable")
        self._independent_lots = by_number[job_of_lot["links"][by_number] == 0]

        first_options = shop.stages["first_option"]
        machine_bits = 1 << (shop.options["machine"].astype(np.int64) % _MACHINE_BITS)
        self._stages = np.zeros(len(shop.stages), _STAGE)
        self._stages["machine_bits"] = np.bitwise_or.reduceat(machine_bits, first_options)
        self._stages["least_unit_time"] = np.minimum.reduceat(shop.options["rate"], first_options)

    def run(self, sizes: Array, bonus: Array, added_work_penalty: float, setup_cost: float) -> tuple[int, int]:
        """Dispatch the lots, and return the excess over the windows and the objective.

        A job's used lots must come first in `sizes`. `bonus` is by operation. The two costs are those of a unit of
        extra time on a slower machine and of a unit of changeover, against a unit of waiting.
        """
        shop = self.shop
        lots = self._independent_lots[sizes[self._independent_lots] > 0]
        if len(lots) > _MOST_CANDIDATES:
            lots = self._in_order_of_admission(lots, bonus)
        candidates = np.zeros(np.count_nonzero(sizes), _CANDIDATE)
        candidates["operation"][: len(lots)] = shop.lots["first_operation"][lots]
        count, excess, value = _dispatch(
            shop,
            sizes,
            bonus,
            float(added_work_penalty),
            float(setup_cost),
            self._stages,
            candidates,
            len(lots),
            self._admitted,
            self._order_buffer,
            self._spare_order,
            self._table,
        )
        self.order = self._order_buffer[:count]
        return excess, value

    def _in_order_of_admission(self, lots: Array, bonus: Array) -> Array:
        """Return the lots with those of urgent jobs first. For the makespan, no job's second lot is before a first."""
        shop = self.shop
        jobs = shop.lots["job"][lots]
        first_lots = shop.jobs["first_lot"][jobs]
        urgency = bonus[shop.lots["first_operation"][first_lots]]
        numbers = np.zeros_like(lots) if shop.prices.by_job else lots - first_lots
        return lots[np.lexsort((jobs, -urgency, numbers))]


@kernel
def _dispatch(
    shop: Shop,
    sizes: Array,
    bonus: Array,
    added_work_penalty: float,
    setup_cost: float,
    stages: Array,
    candidates: Array,
    candidate_count: int,
    admitted: Array,
    order: Array,
    spare_order: Array,
    table: Timetable,
) -> tuple[int, int, int]:
    """Write the order, and return its length, the excess and the objective.

    `candidates` has room for every used lot. The first `candidate_count` are filled in, and the others follow once
    their units have been placed. Finished lots drop out at its front.
    """
    clear_timetable(shop, table)
    for job in range(len(admitted)):
        admitted[job].units = admitted[job].lots = 0
    for stage in range(len(stages)):
        table.arrivals[stage] = 0
    placed_count = finished_count = excess = 0
    last_machine_bit = 0
    while finished_count < len(candidates):
        winner = finished_count
        least_score = np.inf
        for i in range(finished_count, min(candidate_count, finished_count + _MOST_CANDIDATES)):
            candidate = candidates[i]
            operation = candidate.operation
            op = shop.operations[operation]
            stage = stages[op.stage]
            candidate.is_scored = candidate.is_scored and (stage.machine_bits & last_machine_bit) == 0
            if shop.jobs[op.job].first_lot + table.arrivals[op.stage] != op.lot:
                continue  # the lot ahead has not been here yet
            # Other machines take resources too. That can only raise a score, so only a winning one needs a new look.
            if shop.has_resources and candidate.score - bonus[operation] < least_score:
                candidate.is_scored = False
            if not candidate.is_scored:
                size = sizes[op.lot]
                arrival = arrival_of(shop, operation, size, sizes, table)[0]
                if arrival - bonus[operation] >= least_score:
                    continue  # no score is below the arrival
                candidate.option, candidate.score = _best_option(
                    shop, operation, size, arrival, added_work_penalty, setup_cost, stage.least_unit_time, table
                )
                candidate.is_scored = True
            if candidate.score - bonus[operation] < least_score:
                winner = i
                least_score = candidate.score - bonus[operation]

        candidate = candidates[winner]
        operation = candidate.operation
        op = shop.operations[operation]
        order[placed_count] = operation
        placed_count += 1
        arrival = arrival_of(shop, operation, sizes[op.lot], sizes, table)[0]
        excess += place_on_option(shop, operation, candidate.option, sizes[op.lot], arrival, table)
        table.arrivals[op.stage] += 1
        last_machine_bit = 1 << (signed(op.machine) % _MACHINE_BITS)
        candidate.operation = op.after
        candidate.is_scored = False
        if op.after == shop.no_operation:
            candidates[winner] = candidates[finished_count]
            finished_count += 1
            candidate_count = _admit_takers(shop, op.job, sizes, admitted, candidates, candidate_count, table)
    if shop.chooses_starts:
        excess, value = _with_chosen_starts(shop, order[:placed_count], spare_order, sizes, table)
        return placed_count, excess, value
    terms, violation = judge(shop, order, placed_count, sizes, table, makespan_of(shop, table))
    return placed_count, excess + violation, sum_of_terms(terms)


@subroutine
def _with_chosen_starts(
    shop: Shop, order: Array, spare_order: Array, sizes: Array, table: Timetable
) -> tuple[int, int]:
    """Decode a dispatched order, and return its excess and its objective.

    A step that is put off for a wait holds up all behind it on its machine, perhaps over a weekend. So the lots are
    also timetabled, which lets the others go first, and the better order stays.
    """
    count = len(order)
    for i in range(count):
        spare_order[i] = order[i]
    rank = _rank_of(shop, order, sizes, table)
    if not shop.has_waits or shop.forbids_intermingling:
        return rank
    timetable_order(shop, spare_order[:count], sizes, table)
    timetabled_rank = _rank_of(shop, spare_order[:count], sizes, table)
    if timetabled_rank >= rank:
        return rank
    for i in range(count):
        order[i] = spare_order[i]
    return timetabled_rank


@subroutine
def _rank_of(shop: Shop, order: Array, sizes: Array, table: Timetable) -> tuple[int, int]:
    excess = place_coupled(shop, order, len(order), sizes, table)
    terms, violation = judge(shop, order, len(order), sizes, table, makespan_of(shop, table))
    return excess + violation, sum_of_terms(terms)


@inline
def _best_option(
    shop: Shop,
    operation: int,
    size: int,
    arrival: int,
    added_work_penalty: float,
    setup_cost: float,
    least_unit_time: float,
    table: Timetable,
) -> tuple[int, float]:
    """Return the option on which an operation has the lowest score, and that score."""
    stage = shop.stages[shop.operations[operation].stage]
    best_option = 0
    least_score = np.inf
    for option in range(stage.first_option, stage.first_option + stage.options):
        start, end, excess, setup = try_option(shop, operation, option, size, arrival, table)
        processing = processing_on(shop, option, size)
        if pauses_on(shop, shop.options[option].machine):  # a start in a break is no real start
            start = max(start, end - setup - processing)
        cost = added_work_penalty * (processing - least_unit_time * size)
        if shop.has_batch_setups:
            cost += setup_cost * setup
        score = start + cost
        if excess:
            score += _MISFIT_COST
        if score < least_score:
            best_option = option
            least_score = score
    return best_option, least_score


@inline
def _admit_takers(
    shop: Shop, supplier: int, sizes: Array, admitted: Array, candidates: Array, candidate_count: int, table: Timetable
) -> int:
    """Make candidates of the lots that a job's finished units now cover, and return the new count of candidates."""
    first_link = shop.jobs[supplier].first_taker
    for link in range(first_link, first_link + shop.jobs[supplier].takers):
        taker = shop.links[link].taker
        so_far = admitted[taker]
        while so_far.units < shop.jobs[taker].demand:
            lot = shop.jobs[taker].first_lot + so_far.lots
            if not has_material_for(shop, table.stock, taker, so_far.units + sizes[lot]):
                break
            candidates[candidate_count].operation = shop.lots[lot].first_operation
            candidate_count += 1
            so_far.units += sizes[lot]
            so_far.lots += 1
    return candidate_count


@kernel
def choose_machines(shop: Shop, order: Array, sizes: Array, free: Array, table: Timetable) -> None:
    """Place a given order, and put each operation that is `free` on the machine where it ends first."""
    if shop.has_links:
        mend(shop, order, len(order), sizes, table.mending, table.stock)
    clear_timetable(shop, table)
    for operation in order:
        op = shop.operations[operation]
        size = sizes[op.lot]
        arrival = arrival_of(shop, operation, size, sizes, table)[0]
        best_option = signed(op.option)
        if free[operation]:
            stage = shop.stages[op.stage]
            least_score = np.inf
            for option in range(stage.first_option, stage.first_option + stage.options):
                _, end, excess, _ = try_option(shop, operation, option, size, arrival, table)
                score = end + _MISFIT_COST if excess else float(end)
                if score < least_score:
                    best_option = option
                    least_score = score
        place_on_option(shop, operation, best_option, size, arrival, table)

"""The shop of whole batches, in which all the lots of a job at one step are one operation.

Where lots that alternate on a machine cost setups, good schedules keep most batches whole, and a search that moves one
lot at a time can hardly get from one to the next. With fixed lot sizes and no gaps within a batch, the overlap of two
steps is a constant, which is a negative transfer time. That leaves a classic job shop with a fraction of the
operations.
"""

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.records import INDEX
from lsjsp.solvers.core.decoding.objective import makespan_terms
from lsjsp.solvers.core.decoding.solution import RELAXED, Solution, decode, stage_middles
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.core.shop.clock import ShopClock
from lsjsp.solvers.core.shop.features import CLOSING_RULES, LOT_RULES, ROUTE_RULES, SETUP_RULES, Rule
from lsjsp.solvers.core.shop.narrowing import NarrowedShop
from lsjsp.solvers.core.shop.record_types import NO_LIMIT
from lsjsp.solvers.search.base import DECODER_SUPPORT, Support
from lsjsp.solvers.search.stand_in import always_open

_LEAST_SPEED = 0.01  # that a machine is taken to have, so that no time overflows
BATCH_SUPPORT = Support(
    rules=(
        LOT_RULES
        | ROUTE_RULES
        | SETUP_RULES
        | CLOSING_RULES
        | Rule.NO_INTERMINGLING
        | Rule.NO_IDLING
        | Rule.LINKS_BETWEEN_JOBS
        | Rule.RESOURCES
        | Rule.WORK_UNDER_WAY
        | Rule.LONGEST_WAITS
        | Rule.DEADLINES
        | Rule.HOURS_OF_PEOPLE
        | Rule.OUTSIDE_WORK
    ),
    measures=DECODER_SUPPORT.measures,
    never_together=(Rule.WORK_UNDER_WAY | Rule.LINKS_BETWEEN_JOBS,),
)


class WholeBatches:
    """This holds the coarse `shop`, whose operations are the stages of the true one, and translates solutions.

    Its machines never close: its times are read on the `clock`. A machine's work takes longer by its factor in
    `stretches`. A job that needs units of another waits for all of them.
    """

    def __init__(self, whole: Shop, sizes: Array, clock: ShopClock | None, stretches: Array | float = 1.0) -> None:
        self._whole = whole
        self._sizes = sizes
        self._clock = clock
        self.one_lot_each = np.ones(len(whole.jobs), np.int64)
        self._used = np.flatnonzero(sizes[whole.operations["lot"][:-1]] > 0)
        shop = always_open(NarrowedShop(whole, self.one_lot_each, overtaking=False).shop)
        stages = shop.operations[:-1]

        speeds = clock.machine_speeds.clip(_LEAST_SPEED) if clock else np.ones(whole.machine_count)
        lot_times = self._lot_times(stages) * (stretches / speeds)[whole.options["machine"], None]
        options = whole.options.copy()
        is_outside = whole.machines["is_outside"][options["machine"]] > 0
        options["unit_time"] = options["rate"] = np.where(is_outside, lot_times.max(axis=1), lot_times.sum(axis=1))
        options["units_per_cycle"] = 1

        operations = shop.operations.copy()
        operations["unit_time"][:-1] = options["unit_time"][stages["option"]]
        operations["lag"][:-1] = self._lags(stages, lot_times, options["unit_time"])
        jobs = shop.jobs.copy()
        jobs["demand"] = 1
        jobs["arrivals"] = 0
        links = shop.links.copy()
        links["units"] = 0
        links["fixed"] = 1
        machines = shop.machines.copy()
        if clock:
            machines["free"] = clock.reading_at(machines["free"])
            has_deadline = jobs["deadline"] < NO_LIMIT
            jobs["deadline"][has_deadline] = clock.reading_at(jobs["deadline"][has_deadline])
        self.shop = shop._replace(
            operations=operations,
            options=options,
            jobs=jobs,
            links=links,
            machines=machines,
            has_cycles=False,
            has_staggered_arrivals=False,
            forbids_intermingling=False,
            forbids_idling=False,
            is_plain=False,
            is_coupled=shop.has_links or shop.has_outside_work,
        )

    def coarsen(self, solution: Solution) -> Solution:
        """Return the batches in the order of their middles in a solution, each on the machine of its largest lot."""
        whole = self._whole
        operations = whole.operations[solution.order]
        sizes = solution.sizes[operations["lot"]]
        by_size = np.argsort(sizes, kind="stable")
        choice = self.shop.operations["option"].copy()
        choice[operations["stage"][by_size]] = solution.choice[solution.order[by_size]]  # a stage's last entry stays
        return decode(self.shop, np.argsort(stage_middles(whole, solution), kind="stable"), self.one_lot_each, choice)

    def in_lots(self, coarse: Solution) -> Solution:
        """Return a coarse solution as one of the true shop."""
        relaxed = self.relaxed(coarse)
        return decode(self._whole, relaxed.order, self._sizes, relaxed.choice)

    def relaxed(self, coarse: Solution, stretch: float = 1.0) -> Solution:
        """Return a start for packing, in which each batch's lots share its time. All times are stretched."""
        whole, sizes = self._whole, self._sizes
        stage, lot = whole.operations["stage"], whole.operations["lot"]
        job = whole.lots["job"]
        units_before = sizes.cumsum() - sizes
        units_before -= units_before[whole.jobs["first_lot"]][job]
        demand = whole.jobs["demand"][job]
        length = (coarse.end - coarse.start)[stage]
        start = self._true_times(stretch * (coarse.start[stage] + length * (units_before / demand)[lot]))
        end = self._true_times(stretch * (coarse.start[stage] + length * ((units_before + sizes) / demand)[lot]))

        is_outside = whole.machines["is_outside"][whole.options["machine"][coarse.choice[stage]]] > 0
        start = np.where(is_outside, self._true_times(stretch * coarse.start[stage]), start)

        places = np.empty(len(coarse.order), np.int64)
        places[coarse.order] = np.arange(len(coarse.order))
        used = self._used
        order = used[np.lexsort((places[stage[used]], start[used]))].astype(INDEX)
        makespan = int(end[order].max())
        return Solution(
            order=order,
            sizes=sizes,
            choice=coarse.choice[stage],
            start=start,
            end=end,
            setup=np.where(units_before[lot] == 0, coarse.setup[stage], 0),
            makespan=makespan,
            value=makespan,
            excess=RELAXED,
            terms=makespan_terms(makespan),
        )

    def _true_times(self, readings: Array) -> Array:
        return (self._clock.time_at(readings) if self._clock else readings).astype(np.int64)

    def _lot_times(self, stages: Array) -> Array:
        """Return for each option a row with the times of its job's lots. The first lacks its setup."""
        whole = self._whole
        options = whole.options
        jobs = whole.jobs[np.repeat(stages["job"], whole.stages["options"])]
        numbers = np.arange(whole.jobs["lots"].max())
        lots = np.minimum(jobs["first_lot"][:, None] + numbers, len(self._sizes) - 1)
        sizes = np.where(numbers < jobs["lots"][:, None], self._sizes[lots], 0)

        lots_share_setups = np.bincount(whole.operations["family"]).max() > 1
        later_setups = np.where(lots_share_setups, 0, options["setup"])
        if whole.has_changeovers:
            owners = np.repeat(stages["owner"], whole.stages["options"])
            later_setups = later_setups + whole.changeover[options["machine"], owners, owners]
        cycles = -(-sizes // options["units_per_cycle"][:, None])
        return np.asarray(
            options["unit_time"][:, None] * cycles + later_setups[:, None] * ((sizes > 0) & (numbers > 0))
        )

    def _lags(self, stages: Array, lot_times: Array, batch_times: Array) -> Array:
        """Return each batch's transfer less its overlap with the step before, on the fastest options of both.

        A batch goes outside as a whole, and its lots come back at the pace of the step before.
        """
        first_options = self._whole.stages["first_option"]
        times = np.minimum.reduceat(lot_times, first_options)
        totals = times.sum(axis=1)
        is_outside = self._whole.machines["is_outside"][stages["machine"]] > 0
        for stage in np.flatnonzero(is_outside):
            totals[stage] = batch_times[stages["option"][stage]]
            times[stage] = 0 if stages["before"][stage] == len(stages) else times[stage - 1]
        before_lot = times.cumsum(axis=1) - times
        after_lot = times.sum(axis=1, keepdims=True) - times.cumsum(axis=1)
        overlaps = np.where(times > 0, np.roll(after_lot, 1, axis=0) + before_lot, np.inf).min(axis=1)
        shorter_totals = np.where(is_outside, 0, np.minimum(totals, np.roll(totals, 1)))
        overlaps = np.minimum(overlaps, shorter_totals - 1).clip(0)  # so that starts and ends both keep their order

        releases = transfers = stages["lag"]
        if self._clock:
            releases, transfers = self._clock.reading_at(releases), self._clock.advance_during(transfers)
        return np.where(stages["before"] == len(stages), releases, transfers - overlaps.astype(np.int64))

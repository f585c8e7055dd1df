"""Building a `Shop` from a problem in ticks. This decides its flags, and `tables.py` makes its arrays of records."""

from functools import lru_cache
from itertools import chain

import numpy as np

from lsjsp.model.ticks.goal import Goal
from lsjsp.model.ticks.routes import SETUPS
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.core.shop.arrays import Prices, Shop, UserFunctions
from lsjsp.solvers.core.shop.calendars import build_calendars
from lsjsp.solvers.core.shop.callbacks import callback_for
from lsjsp.solvers.core.shop.features import has_tight_waits, operation_count_of
from lsjsp.solvers.core.shop.resource_tables import resource_tables
from lsjsp.solvers.core.shop.tables import (
    arrival_table,
    job_table,
    link_table,
    lot_table,
    machine_table,
    operation_table,
    option_table,
    stage_table,
)

_GAP_CLOSING_PASSES = 12
_GAP_CLOSING_UP_TO = 150  # operations; a larger shop that forbids idling has each batch placed whole from the start
_MOST_PERIODS = 60


@lru_cache(maxsize=2)
def build_shop(ticks: Ticks) -> Shop:
    """Return the shop of a problem, with every operation on its fastest option."""
    rules = ticks.rules
    operation_count = operation_count_of(ticks)
    lots = lot_table(ticks)
    links = link_table(ticks)
    stages = stage_table(ticks)
    resources = resource_tables(ticks)
    options = option_table(ticks, resources.use_counts)

    has_changeovers = ticks.changeover is not None
    has_configurations = ticks.reconfiguration is not None
    # Reconfigurations set this flag if no changeovers are there to say that lots which stay together save setups.
    has_setup_families = rules.setups != SETUPS[0] or (has_configurations and not has_changeovers)
    has_alternatives = len(options) > len(stages)
    has_resources = any(option.uses for option in ticks.options)
    has_cycles = any(option.units_per_cycle > 1 for option in ticks.options)
    has_calendars = any(ticks.calendars)
    has_lags = any(step.lag for route in ticks.routes for step in route.steps)
    has_timing_rules = has_calendars or has_lags or rules.has_detached_setups or has_cycles or has_configurations
    prices = _prices(ticks.goal)
    chooses_starts = ticks.has_waits or prices.has_earliness or (rules.forbids_idling and any(ticks.hours))
    is_coupled = (
        ticks.has_links or rules.forbids_idling or has_resources or bool(ticks.outside_machines) or chooses_starts
    )
    closes_gaps = rules.forbids_idling and (has_alternatives or has_resources) and operation_count <= _GAP_CLOSING_UP_TO

    return Shop(
        operations=operation_table(ticks, lots, stages, options),
        stages=stages,
        options=options,
        lots=lots,
        jobs=job_table(ticks, links),
        links=links,
        arrivals=arrival_table(ticks),
        machines=machine_table(ticks),
        uses=resources.uses,
        resources=resources.resources,
        crews=resources.crews,
        held=resources.held,
        # A matrix that is not needed keeps its dimensions, so that all shops have one type and share their kernels.
        changeover=np.zeros((1, 1, 1), np.int64) if ticks.changeover is None else ticks.changeover,
        reconfiguration=np.zeros((1, 1), np.int64) if ticks.reconfiguration is None else ticks.reconfiguration,
        calendars=build_calendars(ticks, resources.calendars),
        prices=prices,
        functions=_user_functions(ticks),
        operation_count=operation_count,
        no_operation=operation_count,
        machine_count=ticks.machine_count,
        shift_length=ticks.shift_length,
        past_makespan=ticks.past_makespan,
        regular_from=ticks.regular_from,
        patience=_patience(ticks),
        has_changeovers=has_changeovers,
        has_setup_families=has_setup_families,
        has_batch_setups=has_changeovers or has_setup_families,
        has_alternatives=has_alternatives,
        allows_overtaking=rules.allows_overtaking,
        has_equal_lots=rules.has_equal_lots,
        forbids_intermingling=rules.forbids_intermingling,
        has_detached_setups=rules.has_detached_setups,
        must_fit_windows=rules.must_fit_windows,
        has_calendars=has_calendars,
        is_plain=not (has_timing_rules or is_coupled or ticks.has_work_under_way),
        has_links=ticks.has_links,
        has_resources=has_resources,
        has_cycles=has_cycles,
        has_configurations=has_configurations,
        forbids_idling=rules.forbids_idling,
        gap_closing_passes=_GAP_CLOSING_PASSES if closes_gaps else 0,
        is_coupled=is_coupled,
        is_splittable=len(lots) > len(ticks.routes),
        has_work_under_way=ticks.has_work_under_way,
        has_staggered_arrivals=any(route.arrivals for route in ticks.routes),
        has_outside_work=bool(ticks.outside_machines),
        has_hours=any(ticks.hours),
        has_waits=ticks.has_waits,
        has_tight_waits=has_tight_waits(ticks),
        has_deadlines=ticks.has_deadlines,
        chooses_starts=chooses_starts,
    )


def _patience(ticks: Ticks) -> int:
    """Return the time in which all calendars repeat together, but no more than a search can afford to look through."""
    calendars = [*map(ticks.windows, range(ticks.machine_count)), *chain(*ticks.hours)]
    longest_period = max((windows.period for windows in calendars), default=0)
    return min(ticks.joint_period, _MOST_PERIODS * longest_period)


def _prices(goal: Goal) -> Prices:
    return Prices(
        makespan=goal.makespan,
        setup=goal.setup,
        lot=goal.lot,
        past_tardiness=goal.past_tardiness,
        past_flow_time=goal.past_flow_time,
        past_max_tardiness=goal.past_max_tardiness,
        past_tardy_jobs=goal.past_tardy_jobs,
        past_earliness=goal.past_earliness,
        function=goal.function,
        by_job=any(
            (*goal.flow_time, *goal.tardiness, *goal.max_tardiness, *goal.tardy_jobs, *goal.earliness, goal.function)
        ),
        has_earliness=any(goal.earliness),
        by_machine=any(goal.busy + goal.idle),
        only_makespan=goal.only_makespan,
    )


def _user_functions(ticks: Ticks) -> UserFunctions:
    measure = callback_for(ticks.functions.measure, is_measure=True)
    constraint = callback_for(ticks.functions.constraint, is_measure=False)
    numerator, denominator = ticks.tick.as_integer_ratio()
    return UserFunctions(
        measure=measure.address,
        constraint=constraint.address,
        measure_reads_tasks=measure.reads_tasks,
        reads_tasks=measure.reads_tasks or constraint.reads_tasks,
        by_job=np.array(ticks.functions.by_job, np.float64).reshape(-1, 4).T.copy(),
        machine_places=np.array(ticks.functions.machine_places, np.int64),
        tick_numerator=float(numerator),
        tick_denominator=float(denominator),
    )

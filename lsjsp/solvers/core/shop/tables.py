"""Making the arrays of a `Shop` from a problem in ticks, column by column. `record_types.py` explains every field."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from lsjsp.model.ticks.lots import lots_needed
from lsjsp.model.ticks.routes import Route, Step
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.shop.features import operation_count_of
from lsjsp.solvers.core.shop.record_types import ARRIVAL, JOB, LINK, LOT, MACHINE, NO_LIMIT, OPERATION, OPTION, STAGE


def lot_table(ticks: Ticks) -> Array:
    """Return every lot that a job may use."""
    jobs = [job for job, route in enumerate(ticks.routes) for _ in range(route.max_lots)]
    steps = [len(ticks.routes[job].steps) for job in jobs]
    return _table(LOT, job=jobs, first_operation=_range_starts(steps), steps=steps)


def stage_table(ticks: Ticks) -> Array:
    """Return the stages."""
    option_counts = [len(step.options) for _, step in _stages(ticks)]
    job_starts = _range_starts([route.max_lots * len(route.steps) for route in ticks.routes]).tolist()
    first_operations = [
        start + step for route, start in zip(ticks.routes, job_starts, strict=True) for step in range(len(route.steps))
    ]
    leads = [first_operations[stage] for stage in _leading_stages(ticks)]
    waits = [NO_LIMIT if step.longest_wait is None else step.longest_wait for _, step in _stages(ticks)]
    first_options = _range_starts(option_counts)
    return _table(STAGE, first_option=first_options, options=option_counts, longest_wait=waits, lead=leads)


def option_table(ticks: Ticks, use_counts: list[int]) -> Array:
    """Return the options of all stages, each of which has so many uses of resources."""
    options = ticks.options
    stages = zip(_leading_stages(ticks), _stages(ticks), strict=True)
    batches = [(leader, option.machine) for leader, (_, step) in stages for option in step.options]
    first_options = _first_places(batches)
    return _table(
        OPTION,
        unit_time=[option.unit_time for option in options],
        setup=[option.setup for option in options],
        units_per_cycle=[option.units_per_cycle for option in options],
        rate=[option.unit_time / option.units_per_cycle for option in options],
        machine=[option.machine for option in options],
        batch=[first_options[batch] for batch in batches],
        configuration=[option.configuration for option in options],
        first_use=_range_starts(use_counts),
        uses=use_counts,
    )


def operation_table(ticks: Ticks, lots: Array, stages: Array, options: Array) -> Array:
    """Return the operations, each on its fastest option, and `no_operation` behind them."""
    no_operation = operation_count_of(ticks)
    operation = np.arange(no_operation)
    lot = np.repeat(np.arange(len(lots)), lots["steps"])
    job = lots["job"][lot]
    step = operation - lots["first_operation"][lot]
    stage = _range_starts([len(route.steps) for route in ticks.routes])[job] + step
    fastest_options = stages["first_option"] + [_fastest_option(*pair) for pair in _stages(ticks)]
    option = fastest_options[stage]
    is_ordered = np.array([ticks.is_ordered(number) for number in range(len(ticks.routes))], bool)

    if ticks.rules.setups == "new_step":
        family = np.array(_leading_stages(ticks))[stage]
    elif ticks.rules.setups == "new_job":
        first_jobs = _first_jobs(ticks)
        family = np.array([first_jobs[route.job] for route in ticks.routes])[job]
    else:
        family = operation

    operations = _table(
        OPERATION,
        unit_time=options["unit_time"][option],
        setup=options["setup"][option],
        lag=np.array([route_step.lag for _, route_step in _stages(ticks)])[stage],
        job=job,
        lot=lot,
        machine=options["machine"][option],
        stage=stage,
        before=np.where(step > 0, operation - 1, no_operation),
        after=np.where(step + 1 < lots["steps"][lot], operation + 1, no_operation),
        family=family,
        lane=np.where(is_ordered[job], stage, no_operation + 1 + operation),
        option=option,
        owner=np.array([route.job for route in ticks.routes])[job],
    )
    return _joined(operations, _sentinel(ticks, no_operation, len(stages)))


def link_table(ticks: Ticks) -> Array:
    """Return the links sorted by taker, and then once more sorted by supplier."""
    routes = ticks.routes
    links = [link for route in routes for link in route.links]
    arrival_counts = [len(link.stock) for link in links]
    by_taker = _table(
        LINK,
        units=[link.units for link in links],
        fixed=[0 if link.units else sum(routes[job].demand for job in link.suppliers) for link in links],
        lag=[link.lag for link in links],
        stock=[sum(units for _, units in link.stock) for link in links],
        supplier=[link.supplier for link in links],
        taker=[job for job, route in enumerate(routes) for _ in route.links],
        first_arrival=_range_starts(arrival_counts),
        arrivals=arrival_counts,
    )
    return _joined(by_taker, by_taker[np.argsort(by_taker["supplier"], kind="stable")])


def arrival_table(ticks: Ticks) -> Array:
    """Return the arrivals of the links' stocks, and then those of the jobs."""
    of_links = [arrival for route in ticks.routes for link in route.links for arrival in link.stock]
    of_jobs = [arrival for route in ticks.routes for arrival in route.arrivals]
    return np.array(of_links + of_jobs, ARRIVAL)


def job_table(ticks: Ticks, links: Array) -> Array:
    """Return the jobs."""
    routes = ticks.routes
    needs = lots_needed(ticks)
    first_jobs = _first_jobs(ticks)
    lot_counts = [route.max_lots for route in routes]
    link_counts = [len(route.links) for route in routes]
    arrival_counts = [len(route.arrivals) for route in routes]
    carriers = [ticks.last_routes[route.job] for route in routes]

    roots = np.array(carriers)
    named_suppliers = np.arange(len(routes))  # where several jobs supply together, a link names only the first
    for taker in reversed(ticks.suppliers_first):
        for link in routes[taker].links:
            roots[link.suppliers] = roots[taker]
            named_suppliers[link.suppliers] = link.supplier
    link_count = sum(link_counts)
    by_supplier = links[link_count:]

    return _table(
        JOB,
        demand=[route.demand for route in routes],
        largest_lot=[need.largest_lot for need in needs],
        safe_lot=[need.safe_lot for need in needs],
        fewest_lots=[need.fewest_lots or count for need, count in zip(needs, lot_counts, strict=True)],
        smallest_lot=[route.smallest_lot for route in routes],
        lot_multiple=[route.lot_multiple for route in routes],
        flow_price=ticks.goal.flow_time,
        tardiness_price=ticks.goal.tardiness,
        max_tardiness_price=ticks.goal.max_tardiness,
        tardy_job_price=ticks.goal.tardy_jobs,
        earliness_price=ticks.goal.earliness,
        due=ticks.goal.due,
        deadline=[NO_LIMIT if route.deadline is None else route.deadline for route in routes],
        release=[route.release for route in routes],
        finished=[route.finished for route in routes],
        first_lot=_range_starts(lot_counts),
        lots=lot_counts,
        is_ordered=[ticks.is_ordered(job) for job in range(len(routes))],
        first_step=[route.first_step for route in routes],
        section=[route.section for route in routes],
        pool=[job if route.section else first_jobs[route.job] for job, route in enumerate(routes)],
        carrier=carriers,
        first_arrival=by_supplier["arrivals"].sum(dtype=np.int64) + _range_starts(arrival_counts),
        arrivals=arrival_counts,
        root=roots,
        first_link=_range_starts(link_counts),
        links=link_counts,
        first_taker=link_count + np.searchsorted(by_supplier["supplier"], named_suppliers),
        takers=np.bincount(by_supplier["supplier"], minlength=len(routes))[named_suppliers],
    )


def machine_table(ticks: Ticks) -> Array:
    """Return the machines."""
    no_operation = operation_count_of(ticks)
    states = [ticks.state(machine) for machine in range(ticks.machine_count)]
    if ticks.rules.setups == "new_step":
        first_stages = _first_places(_owner_steps(ticks))
        families = [first_stages.get((state.job, state.step), no_operation) for state in states]
    elif ticks.rules.setups == "new_job":
        first_jobs = _first_jobs(ticks)
        families = [first_jobs.get(state.job, no_operation) for state in states]
    else:
        families = [no_operation] * len(states)
    free = [state.free for state in states]
    is_outside = [machine in ticks.outside_machines for machine in range(ticks.machine_count)]
    goal = ticks.goal
    return _table(
        MACHINE, busy_price=goal.busy, idle_price=goal.idle, free=free, family=families, is_outside=is_outside
    )


def _sentinel(ticks: Ticks, no_operation: int, stage_count: int) -> Array:
    """Return the record of `no_operation`, which takes no time, and belongs to no job, stage, family or lane."""
    sentinel = np.zeros(1, OPERATION)
    sentinel["job"] = len(ticks.routes)
    sentinel["stage"] = stage_count
    for field in ("before", "after", "family", "lane"):
        sentinel[field] = no_operation
    if ticks.changeover is not None:
        sentinel["owner"] = ticks.changeover.shape[1] - 1
    return sentinel


def _stages(ticks: Ticks) -> list[tuple[Route, Step]]:
    return [(route, step) for route in ticks.routes for step in route.steps]


def _owner_steps(ticks: Ticks) -> list[tuple[int, int]]:
    """Return each stage's owner, and the owner's step that it does."""
    return [ticks.step_of(job, step) for job, route in enumerate(ticks.routes) for step in range(len(route.steps))]


def _leading_stages(ticks: Ticks) -> list[int]:
    """Return, for each stage, the first stage that does the same step of the same owner."""
    owner_steps = _owner_steps(ticks)
    first_stages = _first_places(owner_steps)
    return [first_stages[owner_step] for owner_step in owner_steps]


def _first_jobs(ticks: Ticks) -> dict[Hashable, int]:
    """Return each owner's first job."""
    return _first_places(route.job for route in ticks.routes)


def _fastest_option(route: Route, step: Step) -> int:
    """Return which of a step's options is the fastest for the whole demand in one lot."""
    times = [option.setup + option.work(route.demand) for option in step.options]
    return times.index(min(times))


def _first_places(keys: Iterable[Hashable]) -> dict[Hashable, int]:
    """Return the place at which each key first occurs."""
    places: dict[Hashable, int] = {}
    for place, key in enumerate(keys):
        places.setdefault(key, place)
    return places


def _range_starts(lengths: list[int]) -> Array:
    """Return where ranges of these lengths start if they follow one another."""
    return np.cumsum([0, *lengths])[:-1]


def _table(record_type: np.dtype, **columns: Any) -> Array:
    """Return an array of records, given the column of every field."""
    table = np.zeros(len(next(iter(columns.values()))), record_type)
    for field, column in columns.items():
        table[field] = column
    return table


def _joined(first: Array, second: Array) -> Array:
    return np.concatenate([first, second], dtype=first.dtype)

"""A problem as flat arrays.

Every lot that a job may use has its operations, numbered job by job, lot by lot, step by step. One more
operation, `none`, stands wherever there is no neighbour: it ends at 0, and its owner is the row of first setups.
An operation holds the machine and the times of its chosen option, so each search works on a copy of its own.

A job here is a route of `Ticks`, and its `owner` is the job of the instance.
"""

from collections import Counter
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lsjsp.model.lots import lots_needed
from lsjsp.model.objective import Measures
from lsjsp.model.ticks import SETUPS, Ticks
from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, branchless, inline, signed
from lsjsp.solvers.core.compiled.records import FLOAT, INDEX, INTEGER, record
from lsjsp.solvers.core.compiled.rng import portable_power, random_below
from lsjsp.solvers.core.shop.calendars import Calendars, build_calendars

# A stage is one step of one job, whatever the lot. `before` and `after` are neighbours on the route. No setup comes
# between two operations of one `family`, and those of one `lane` keep their order.
OPERATION = record(
    unit=INTEGER,
    setup=INTEGER,
    lag=INTEGER,
    job=INDEX,
    lot=INDEX,
    machine=INDEX,
    stage=INDEX,
    before=INDEX,
    after=INDEX,
    family=INDEX,
    lane=INDEX,
    option=INDEX,
    owner=INDEX,
)
# Where several jobs have one step of their owner, the first one's stage leads, and `lead` is its first operation.
STAGE = record(first_option=INTEGER, options=INTEGER, lead=INDEX)
# An option's `batch` is the first of the leading stage on that machine, and its `rate` the mean time for a unit.
OPTION = record(
    unit=INTEGER,
    setup=INTEGER,
    cycle=INTEGER,
    rate=FLOAT,
    machine=INDEX,
    batch=INDEX,
    configuration=INDEX,
    first_use=INDEX,
    uses=INDEX,
)
USE = record(resource=INDEX, whole=INDEX)
RESOURCE = record(count=INTEGER, holds=INTEGER)  # the most holds that there can be
LOT = record(job=INDEX, first_operation=INDEX, steps=INDEX)
# A job's `root` is the last that it feeds, or itself. It waits for its `links`, and its `takers` wait for it.
# Its finished units count for its `pool`, and its completion for its `carrier`, which has its owner's prices.
JOB = record(
    demand=INTEGER,
    largest=INTEGER,
    safe=INTEGER,
    fewest=INTEGER,
    smallest=INTEGER,
    multiple=INTEGER,
    flow=INTEGER,
    late=INTEGER,
    due=INTEGER,
    release=INTEGER,
    finished=INTEGER,
    first_lot=INDEX,
    lots=INDEX,
    ordered=INDEX,
    first_step=INDEX,
    section=INDEX,
    pool=INDEX,
    carrier=INDEX,
    first_arrival=INDEX,
    arrivals=INDEX,
    root=INDEX,
    first_link=INDEX,
    links=INDEX,
    first_taker=INDEX,
    takers=INDEX,
)
# The taker needs `fixed` units, and `units` for each of its own. The supplier's `stock` comes in `arrivals`.
LINK = record(
    units=INTEGER,
    fixed=INTEGER,
    lag=INTEGER,
    stock=INTEGER,
    supplier=INDEX,
    taker=INDEX,
    first_arrival=INDEX,
    arrivals=INDEX,
)
ARRIVAL = record(time=INTEGER, units=INTEGER)
MACHINE = record(busy=INTEGER, idle=INTEGER, free=INTEGER, family=INDEX)  # that it ran last
HOLD = record(resource=INTEGER, begin=INTEGER, end=INTEGER)  # by work that is under way
LARGE_SHOP = 400  # operations, from which the searches treat a shop as large
_SETTLED_UP_TO, _PASSES = 150, 12  # without idling: the operations and passes beyond which batches go whole


@by_reference
class Prices(NamedTuple):
    """Of the objective. Those of jobs and machines are in their own arrays."""

    makespan: int
    setup: int
    lot: int
    past_late: int
    past_flow: int
    by_job: bool
    by_machine: bool
    only_makespan: bool


@by_reference
class Shop(NamedTuple):
    operations: Array
    stages: Array
    options: Array
    lots: Array
    jobs: Array
    links: Array  # by taker, and once more by supplier
    arrivals: Array
    machines: Array
    uses: Array
    resources: Array
    held: Array
    changeover: Array
    reconfiguration: Array
    calendars: Calendars
    prices: Prices
    operation_count: int
    no_operation: int
    machine_count: int
    shift_length: int
    past_makespan: int  # no makespan is shorter
    has_changeovers: bool
    has_setup_families: bool  # some lots spare each other their setups
    has_batch_setups: bool
    has_alternatives: bool
    allows_overtaking: bool
    has_equal_lots: bool
    forbids_intermingling: bool
    has_detached_setups: bool
    must_fit_windows: bool
    has_calendars: bool  # some machine has a calendar
    is_plain: bool  # nothing but machines, routes and shifts decides a start
    has_links: bool  # some job waits for another's units
    has_resources: bool  # operations share resources
    has_cycles: bool
    has_configurations: bool
    forbids_idling: bool
    gap_closing_passes: int  # of the decoder, to close the gaps of batches that overlap in the order
    is_coupled: bool  # a start may depend on more than the lot's step before and the machine's last operation
    is_splittable: bool  # some job may have several lots
    has_work_under_way: bool
    has_staggered_arrivals: bool  # some job's units arrive at several times
    may_change_lot_counts: bool = True  # a search may split and merge lots


@lru_cache(maxsize=2)
def build_shop(ticks: Ticks) -> Shop:
    """Every operation is on its fastest machine."""
    none, rules, goal = sum(route.lots * len(route.steps) for route in ticks.routes), ticks.rules, ticks.goal
    ops: list[tuple[int, ...]] = []
    lots: list[tuple[int, ...]] = []
    stages: list[tuple[int, int, int]] = []
    options: list[tuple[float, ...]] = []
    uses, holds = list[tuple[int, bool]](), Counter(resource for resource, _, _ in ticks.held)
    jobs: list[tuple[int, ...]] = []
    arrivals, pools = list[tuple[int, int]](), dict[int, int]()
    links, ends = _links(ticks, arrivals)
    leads: dict[tuple[int, int], tuple[int, int]] = {}  # by the owner and its step: a stage, and an operation
    batches: dict[tuple[int, int], int] = {}  # by the leading stage and the machine
    for job, (route, need) in enumerate(zip(ticks.routes, lots_needed(ticks), strict=True)):
        ordered, stage, fastest, families = ticks.ordered(job), len(stages), [], []
        pool = job if route.section else pools.setdefault(route.job, job)
        sizes = (route.demand, need.largest, need.safe, need.fewest or route.lots, route.smallest, route.multiple)
        dates = (goal.flow[job], goal.late[job], goal.due[job], route.release, route.finished)
        kin = (route.first_step, route.section, pool, ticks.last_routes[route.job])
        jobs.append(
            (*sizes, *dates, len(lots), route.lots, ordered, *kin, len(arrivals), len(route.arrivals), *ends[job])
        )
        arrivals += route.arrivals
        for s, step in enumerate(route.steps):
            works = [option.work(route.demand) + option.setup for option in step.options]
            fastest.append(len(options) + works.index(min(works)))
            lead, lead_op = leads.setdefault(ticks.step_of(job, s), (stage + s, len(ops) + s))
            stages.append((len(options), len(step.options), lead_op))
            families.append({"new_step": lead, "new_job": pools[route.job]})
            for own in step.options:
                places = (
                    own.machine,
                    batches.setdefault((lead, own.machine), len(options)),
                    own.configuration,
                    len(uses),
                )
                options.append((own.unit, own.setup, own.cycle, own.unit / own.cycle, *places, len(own.uses)))
                uses += own.uses
            holds.update(dict.fromkeys({resource for own in step.options for resource, _ in own.uses}, route.lots))
        for _ in range(route.lots):
            first = len(ops)
            chain = [none, *range(first, first + len(route.steps)), none]
            for s, step in enumerate(route.steps):
                machine, unit, setup, *_ = step.options[fastest[s] - stages[stage + s][0]]
                lane = stage + s if ordered else none + 1 + first + s
                ties = (stage + s, chain[s], chain[s + 2], families[s].get(rules.setups, first + s), lane)
                ops.append((unit, setup, step.lag, job, len(lots), machine, *ties, fastest[s], route.job))
            lots.append((job, first, len(route.steps)))
    changeover = np.zeros((1, 1, 1), np.int64) if ticks.changeover is None else ticks.changeover
    ops.append((0, 0, 0, len(jobs), 0, 0, len(stages), none, none, none, none, 0, changeover.shape[1] - 1))
    machines = []
    for machine, state in enumerate(map(ticks.state, range(ticks.machines))):
        last = {"new_step": leads.get(state[1:], (none,))[0], "new_job": pools.get(state.job, none)}
        machines.append((goal.busy[machine], goal.idle[machine], state.free, last.get(rules.setups, none)))
    flexible, cycles = len(options) > len(stages), any(option.cycle > 1 for option in ticks.options)
    coupled = ticks.linked or rules.gapless or bool(uses)
    dated, lags = any(ticks.calendars), any(step.lag for route in ticks.routes for step in route.steps)
    by_job, by_machine = any(goal.flow + goal.late), any(goal.busy + goal.idle)
    reconfigured = ticks.reconfiguration is not None
    return Shop(
        np.array(ops, OPERATION),
        np.array(stages, STAGE),
        np.array(options, OPTION),
        np.array(lots, LOT),
        np.array(jobs, JOB),
        links,
        np.array(arrivals, ARRIVAL),
        np.array(machines, MACHINE),
        np.array(uses, USE),
        np.array([(count, holds[resource]) for resource, count in enumerate(ticks.resources)], RESOURCE),
        np.array(list(ticks.held), HOLD),
        changeover,
        np.zeros((1, 1), np.int64) if ticks.reconfiguration is None else ticks.reconfiguration,
        build_calendars(ticks),
        Prices(
            goal.makespan, goal.setup, goal.lot, goal.past_late, goal.past_flow, by_job, by_machine, goal.only_makespan
        ),
        none,
        none,
        ticks.machines,
        ticks.shift,
        ticks.finished,
        has_changeovers=ticks.changeover is not None,
        has_setup_families=rules.setups != SETUPS[0] or (reconfigured and ticks.changeover is None),
        has_batch_setups=ticks.changeover is not None or rules.setups != SETUPS[0] or reconfigured,
        has_alternatives=flexible,
        allows_overtaking=rules.overtaking,
        has_equal_lots=rules.equal,
        forbids_intermingling=rules.together,
        has_detached_setups=rules.detached,
        must_fit_windows=rules.fits,
        has_calendars=dated,
        is_plain=not (dated or lags or rules.detached or coupled or cycles or reconfigured or ticks.at_work),
        has_links=ticks.linked,
        has_resources=bool(uses),
        has_cycles=cycles,
        has_configurations=reconfigured,
        forbids_idling=rules.gapless,
        gap_closing_passes=_PASSES * (rules.gapless and (flexible or bool(uses)) and none <= _SETTLED_UP_TO),
        is_coupled=coupled,
        is_splittable=len(lots) > len(jobs),
        has_work_under_way=ticks.at_work,
        has_staggered_arrivals=any(route.arrivals for route in ticks.routes),
    )


def _links(ticks: Ticks, arrivals: list[tuple[int, int]]) -> tuple[Array, list[tuple[int, ...]]]:
    """With each job's root, and where its links and its takers are. The stocks are added to `arrivals`."""
    routes, rows = ticks.routes, []
    jobs, roots = np.arange(len(routes)), np.array([ticks.last_routes[route.job] for route in routes])
    pools = jobs.copy()
    for taker, link in ((taker, link) for taker, route in enumerate(routes) for link in route.links):
        fixed = 0 if link.units else sum(routes[own].demand for own in link.suppliers)
        stock = sum(units for _, units in link.stock)
        rows.append((link.units, fixed, link.lag, stock, link.supplier, taker, len(arrivals), len(link.stock)))
        arrivals += link.stock
        pools[link.suppliers] = link.supplier
    links = np.array(rows, LINK)
    back = links[np.argsort(links["supplier"], kind="stable")]
    for taker in reversed(ticks.suppliers_first):
        roots[[own for link in routes[taker].links for own in link.suppliers]] = roots[taker]
    columns = [roots]
    for offset, keys, own in ((0, links["taker"], jobs), (len(links), back["supplier"], pools)):
        columns += [offset + np.searchsorted(keys, own), np.bincount(keys, minlength=len(jobs))[own]]
    return np.concatenate([links, back]), list(map(tuple, np.transpose(columns).tolist()))


def is_ordered_by_stage(shop: Shop) -> bool:
    """Whether orders go stage by stage, and sorting them by time would change what they decode to."""
    return shop.forbids_idling and (shop.has_alternatives or shop.has_resources) and not shop.gap_closing_passes


def with_weights(shop: Shop, weights: Measures) -> Shop:
    """A copy with the prices of each measure multiplied. None that it has may get the weight 0."""
    jobs, power, old = shop.jobs.copy(), shop.machines.copy(), shop.prices
    jobs["late"] *= weights.tardiness
    jobs["flow"] *= weights.flow_time
    power["busy"] *= weights.energy
    power["idle"] *= weights.energy
    makespan, setup = int(old.makespan * weights.makespan), int(old.setup * weights.setup_time)
    prices = old._replace(makespan=makespan, setup=setup, lot=old.lot * weights.lots)
    prices = prices._replace(
        past_late=int(old.past_late * weights.tardiness), past_flow=int(old.past_flow * weights.flow_time)
    )
    return shop._replace(jobs=jobs, machines=power, prices=prices)


def with_options(shop: Shop, choice: Array) -> Shop:
    """A copy with each operation on the option of that number."""
    if not shop.has_alternatives:
        return shop
    ops = shop.operations.copy()
    ops["option"] = choice
    for name in ("unit", "setup", "machine"):
        ops[name][:-1] = shop.options[name][choice[:-1]]
    return shop._replace(operations=ops)


@inline
def assign(shop: Shop, o: int, number: int) -> None:
    op, option = shop.operations[o], shop.options[number]
    op.option, op.machine, op.unit, op.setup = number, option.machine, option.unit, option.setup


@inline
def batch_of(shop: Shop, o: int) -> int:
    """The lots of one step of an owner on one machine are a batch. That of `none` is -1."""
    return branchless(o == shop.no_operation, -1, signed(shop.options[shop.operations[o].option].batch))


@inline
def processing_on(shop: Shop, number: int, size: int) -> int:
    """The processing of a lot on that option."""
    option = shop.options[number]
    return option.unit * ((size + option.cycle - 1) // option.cycle if shop.has_cycles else size)


@inline
def processing_of(shop: Shop, o: int, size: int) -> int:
    return processing_on(shop, shop.operations[o].option, size) if shop.has_cycles else shop.operations[o].unit * size


def processing_times(shop: Shop, choice: Array, sizes: Array) -> Array:
    """The processing of every operation."""
    return shop.options["unit"][choice] * -(-sizes[shop.operations["lot"]] // shop.options["cycle"][choice])


def unit_rates(shop: Shop) -> Array:
    """The mean time for a unit, of every operation but `none`."""
    return shop.options["rate"][shop.operations["option"][:-1]]


@inline
def other_option(shop: Shop, rng: Array, stage: int, own: int) -> int:
    first, count = shop.stages[stage].first_option, shop.stages[stage].options
    return first + (own - first + 1 + random_below(rng, count - 1)) % count


@inline
def option_on(shop: Shop, stage: int, machine: int) -> int:
    """-1 if the stage has none on that machine."""
    for option in range(shop.stages[stage].first_option, shop.stages[stage].first_option + shop.stages[stage].options):
        if shop.options[option].machine == machine:
            return option
    return -1


def bottleneck_weights(shop: Shop) -> Array:
    """By machine: 1 on the bottleneck, and soon nothing on those with less work. Alternatives share their loads."""
    ops = shop.operations[:-1]
    job = shop.jobs[ops["job"]]
    work = (unit_rates(shop) * job["demand"] + ops["setup"] * job["fewest"]) / job["lots"]
    load = np.bincount(ops["machine"], work, shop.machine_count) / open_shares(shop)
    if shop.has_alternatives:
        machine, stage = shop.options["machine"], np.repeat(np.arange(len(shop.stages)), shop.stages["options"])
        mates = (np.bincount(stage, load[machine]) / shop.stages["options"])[stage]
        load = np.bincount(machine, mates, shop.machine_count) / np.bincount(
            machine, minlength=shop.machine_count
        ).clip(1)
    for resource, count in enumerate(shop.resources["count"].tolist()):  # setups on its machines load it too
        holders = np.repeat(np.arange(len(shop.options)), shop.options["uses"])[shop.uses["resource"] == resource]
        own = np.isin(ops["option"], holders)
        setups = (ops["setup"] * job["fewest"] / job["lots"] / open_shares(shop)[ops["machine"]])[own].sum()
        np.maximum.at(load, ops["machine"][own], setups / count)
    return portable_power(load / (load.max() or 1), 8)


def open_shares(shop: Shop) -> Array:
    """By machine: the share of the time for which a repeating calendar is open."""
    if not shop.has_calendars:
        return np.ones(shop.machine_count)
    own = shop.calendars.machines
    return np.where(own["period"] > 0, own["capacity"] / own["period"].clip(1), 1.0)

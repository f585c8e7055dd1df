"""A problem as flat arrays.

Every lot that a job may use has its operations, numbered job by job, lot by lot, step by step. One more
operation, `none`, stands wherever there is no neighbour: it ends at 0, and its owner is the row of first setups.
An operation holds the machine and the times of its chosen option, so each search works on a copy of its own.

A job here is a route of `Ticks`, and its `owner` is the job of the instance.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lsjsp.model.lots import lots_needed
from lsjsp.model.objective import Measures
from lsjsp.model.ticks import Ticks
from lsjsp.solvers.kernels.calendars import Calendars, build_calendars
from lsjsp.solvers.kernels.jit import Array, inline
from lsjsp.solvers.kernels.records import record
from lsjsp.solvers.kernels.rng import below, powers

# A stage is one step of one job, whatever the lot. `before` and `after` are neighbours on the route. No setup comes
# between two operations of one `family`, and those of one `lane` keep their order.
OPERATION = record("unit setup lag", "job lot machine stage before after family lane option owner")
STAGE = record("first_option options", "")
OPTION = record("unit setup", "machine")
LOT = record("", "job first_op steps")
# A job's `root` is the last that it feeds, or itself. It waits for its `links`, and its `takers` wait for it.
JOB = record(
    "demand largest safe fewest smallest multiple flow late due",
    "first_lot lots ordered first_step root first_link links first_taker takers",
)
LINK = record("units fixed lag", "supplier taker")  # the taker needs `fixed` units, and `units` for each of its own
MACHINE = record("busy idle", "")
_SETTLED_UP_TO, _PASSES = 150, 12  # without idling: the operations and passes beyond which batches go whole


class Prices(NamedTuple):
    """Of the objective. Those of jobs and machines are in their own arrays."""

    makespan: int
    setup: int
    lot: int
    by_job: bool
    by_machine: bool
    only_makespan: bool


class Shop(NamedTuple):
    ops: Array
    stages: Array
    options: Array
    lots: Array
    jobs: Array
    links: Array  # by taker, and once more by supplier
    power: Array
    changeover: Array
    calendars: Calendars
    prices: Prices
    none: int
    machines: int
    shift: int
    seqdep: bool
    families: bool  # some lots spare each other their setups
    flexible: bool
    overtaking: bool
    equal: bool
    together: bool
    detached: bool
    fits: bool
    dated: bool  # some machine has a calendar
    plain: bool  # nothing but machines, routes and shifts decides a start
    linked: bool  # some job waits for another's units
    gapless: bool
    passes: int  # of the decoder, to close the gaps of batches that overlap in the order
    coupled: bool  # a start may depend on more than the lot's step before and the machine's last operation
    recounting: bool = True  # a search may split and merge lots


@lru_cache(maxsize=2)
def build_shop(ticks: Ticks) -> Shop:
    """Every operation is on its fastest machine."""
    none, rules, goal = sum(route.lots * len(route.steps) for route in ticks.routes), ticks.rules, ticks.goal
    ops: list[tuple[int, ...]] = []
    lots: list[tuple[int, ...]] = []
    stages: list[tuple[int, int]] = []
    options: list[tuple[int, int, int]] = []
    jobs: list[tuple[int, ...]] = []
    links, ends = _links(ticks)
    for job, (route, need) in enumerate(zip(ticks.routes, lots_needed(ticks), strict=True)):
        ordered, stage, fastest = ticks.ordered(job), len(stages), []
        sizes = (route.demand, need.largest, need.safe, need.fewest or route.lots, route.smallest, route.multiple)
        jobs.append((*sizes, goal.flow[job], goal.late[job], goal.due[job], len(lots), route.lots, ordered))
        jobs[-1] += (route.first_step, *ends[job])
        for step in route.steps:
            works = [option.unit * route.demand + option.setup for option in step.options]
            fastest.append(len(options) + works.index(min(works)))
            stages.append((len(options), len(step.options)))
            options += [(option.unit, option.setup, option.machine) for option in step.options]
        for _ in range(route.lots):
            first = len(ops)
            chain = [none, *range(first, first + len(route.steps)), none]
            for s, step in enumerate(route.steps):
                unit, setup, machine = options[fastest[s]]
                family = {"new_step": stage + s, "new_job": route.job}.get(rules.setups, first + s)
                lane = stage + s if ordered else none + 1 + first + s
                ties = (stage + s, chain[s], chain[s + 2], family, lane)
                ops.append((unit, setup, step.lag, job, len(lots), machine, *ties, fastest[s], route.job))
            lots.append((job, first, len(route.steps)))
    ops.append((0, 0, 0, len(jobs), 0, 0, len(stages), none, none, none, none, 0, len(ticks.last_routes)))
    flexible = len(options) > len(stages)
    dated, lags = any(ticks.calendars), any(step.lag for route in ticks.routes for step in route.steps)
    by_job, by_machine = any(goal.flow + goal.late), any(goal.busy + goal.idle)
    return Shop(
        np.array(ops, OPERATION),
        np.array(stages, STAGE),
        np.array(options, OPTION),
        np.array(lots, LOT),
        np.array(jobs, JOB),
        links,
        np.array(list(zip(goal.busy, goal.idle, strict=True)), MACHINE),
        np.zeros((1, 1, 1), np.int64) if ticks.changeover is None else ticks.changeover,
        build_calendars(ticks),
        Prices(goal.makespan, goal.setup, goal.lot, by_job, by_machine, goal.only_makespan),
        none,
        ticks.machines,
        ticks.shift,
        seqdep=ticks.changeover is not None,
        families=ticks.sequence_dependent and ticks.changeover is None,
        flexible=flexible,
        overtaking=rules.overtaking,
        equal=rules.equal,
        together=rules.together,
        detached=rules.detached,
        fits=rules.fits,
        dated=dated,
        plain=not (dated or lags or rules.detached or ticks.linked or rules.gapless),
        linked=ticks.linked,
        gapless=rules.gapless,
        passes=_PASSES * (rules.gapless and flexible and none <= _SETTLED_UP_TO),
        coupled=ticks.linked or rules.gapless,
    )


def _links(ticks: Ticks) -> tuple[Array, list[tuple[int, ...]]]:
    """With each job's root, and where its links and its takers are."""
    routes = ticks.routes
    rows = [
        (link.units, 0 if link.units else routes[link.supplier].demand, link.lag, link.supplier, taker)
        for taker, route in enumerate(routes)
        for link in route.links
    ]
    links, jobs = np.array(rows, LINK), np.arange(len(routes))
    back, roots = links[np.argsort(links["supplier"], kind="stable")], jobs.copy()
    for taker in reversed(ticks.suppliers_first):
        roots[[link.supplier for link in routes[taker].links]] = roots[taker]
    columns = [roots]
    for offset, keys in ((0, links["taker"]), (len(links), back["supplier"])):
        columns += [offset + np.searchsorted(keys, jobs), np.bincount(keys, minlength=len(jobs))]
    return np.concatenate([links, back]), list(map(tuple, np.transpose(columns).tolist()))


def in_stages(shop: Shop) -> bool:
    """Whether orders go stage by stage, and sorting them by time would change what they decode to."""
    return shop.gapless and shop.flexible and not shop.passes


def weighted(shop: Shop, weights: Measures) -> Shop:
    """A copy with the prices of each measure multiplied. None that it has may get the weight 0."""
    jobs, power, old = shop.jobs.copy(), shop.power.copy(), shop.prices
    jobs["late"] *= weights.tardiness
    jobs["flow"] *= weights.flow_time
    power["busy"] *= weights.energy
    power["idle"] *= weights.energy
    makespan, setup = int(old.makespan * weights.makespan), int(old.setup * weights.setup_time)
    prices = old._replace(makespan=makespan, setup=setup, lot=old.lot * weights.lots)
    return shop._replace(jobs=jobs, power=power, prices=prices)


def assigned(shop: Shop, choice: Array) -> Shop:
    """A copy with each operation on the option of that number."""
    if not shop.flexible:
        return shop
    ops = shop.ops.copy()
    ops["option"] = choice
    for name in ("unit", "setup", "machine"):
        ops[name][:-1] = shop.options[name][choice[:-1]]
    return shop._replace(ops=ops)


@inline
def assign(shop: Shop, o: int, number: int) -> None:
    op, option = shop.ops[o], shop.options[number]
    op.option, op.machine, op.unit, op.setup = number, option.machine, option.unit, option.setup


@inline
def other_option(shop: Shop, rng: Array, stage: int, own: int) -> int:
    first, count = shop.stages[stage].first_option, shop.stages[stage].options
    return first + (own - first + 1 + below(rng, count - 1)) % count


@inline
def option_on(shop: Shop, stage: int, machine: int) -> int:
    """-1 if the stage has none on that machine."""
    for option in range(shop.stages[stage].first_option, shop.stages[stage].first_option + shop.stages[stage].options):
        if shop.options[option].machine == machine:
            return option
    return -1


def pressure(shop: Shop) -> Array:
    """By machine: 1 on the bottleneck, and soon nothing on those with less work. Alternatives share their loads."""
    ops = shop.ops[:-1]
    job = shop.jobs[ops["job"]]
    work = (ops["unit"] * job["demand"] + ops["setup"] * job["fewest"]) / job["lots"]
    load = np.bincount(ops["machine"], work, shop.machines) / openness(shop)
    if shop.flexible:
        machine, stage = shop.options["machine"], np.repeat(np.arange(len(shop.stages)), shop.stages["options"])
        mates = (np.bincount(stage, load[machine]) / shop.stages["options"])[stage]
        load = np.bincount(machine, mates, shop.machines) / np.bincount(machine, minlength=shop.machines).clip(1)
    return powers(load / (load.max() or 1), 8)


def openness(shop: Shop) -> Array:
    """By machine: the share of the time for which a repeating calendar is open."""
    if not shop.dated:
        return np.ones(shop.machines)
    own = shop.calendars.machines
    return np.where(own["period"] > 0, own["capacity"] / own["period"].clip(1), 1.0)

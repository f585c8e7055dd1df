"""The `Shop`, which is a problem as flat arrays, and the small functions that read it or choose its machines.

Every lot that a job may use has its operations, numbered job by job, lot by lot and step by step. One more operation,
`no_operation`, stands wherever there is no neighbour: it ends at 0, and its owner is the row of first setups.
An operation holds the machine and the times of its chosen option, so that the decoder's inner loop needs no code for
alternatives. Each search therefore works on a copy of the operations.

`record_types.py` explains the records, and the words job, owner, stage, option and batch.
"""

from typing import NamedTuple

from lsjsp.model.objectives.objective import Measures
from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, branchless, inline, signed
from lsjsp.solvers.core.compiled.rng import random_below
from lsjsp.solvers.core.shop.calendars import Calendars

LARGE_SHOP = 400  # operations, from which the searches treat a shop as large


@by_reference
class Prices(NamedTuple):
    """These are the prices of the objective, but for those that differ by job or machine and lie in their records."""

    makespan: int = 0  # for each tick
    setup: int = 0  # for each tick
    lot: int = 0  # for each lot that is used
    past_tardiness: int = 0  # what the jobs that need no more work cost in tardiness, and so on for the next four
    past_flow_time: int = 0
    past_max_tardiness: int = 0
    past_tardy_jobs: int = 0
    past_earliness: int = 0
    function: int = 0  # for each millionth of the user's measure
    by_job: bool = False  # some job's completion has a price, or may have one in the user's measure
    by_machine: bool = False  # some machine has a price for energy
    has_earliness: bool = False  # some job may cost less if it is complete later
    only_makespan: bool = False  # the objective is the plain makespan


@by_reference
class UserFunctions(NamedTuple):
    """This is how kernels call the user's measure and constraint, and what they need to give them a plan."""

    measure: int  # the address of its callback, or 0
    constraint: int  # the same
    measure_reads_tasks: bool
    reads_tasks: bool  # either of them does
    by_job: Array  # rows of floats for the instance's jobs: the end of finished units, release, due and weight
    machine_places: Array  # in the instance's list
    tick_numerator: float
    tick_denominator: float


@by_reference
class Shop(NamedTuple):
    """A shop holds all that kernels know of a problem. Its flags let them skip the rules that it does not have."""

    operations: Array  # OPERATION records, and one more for `no_operation`
    stages: Array  # STAGE records, job by job and step by step
    options: Array  # OPTION records, stage by stage
    lots: Array  # LOT records, job by job
    jobs: Array  # JOB records
    links: Array  # LINK records, sorted by taker, and then all once more, sorted by supplier
    arrivals: Array  # ARRIVAL records, of links and of jobs
    machines: Array  # MACHINE records
    uses: Array  # USE records, option by option
    resources: Array  # RESOURCE records
    crews: Array  # CREW records, resource by resource
    held: Array  # HOLD records
    changeover: Array  # times by [machine, previous owner, owner]; the last previous owner stands for none
    reconfiguration: Array  # times by [previous configuration, configuration]; 0 is the initial one
    calendars: Calendars
    prices: Prices
    functions: UserFunctions
    operation_count: int
    no_operation: int  # the same number, as a sentinel
    machine_count: int
    shift_length: int  # 0 without shifts
    past_makespan: int  # the end of the units that need no more work; no makespan is shorter
    regular_from: int  # from then on all shifts, calendars and hours only repeat
    patience: int  # what has found no place for so long after that finds none; it is 0 if nothing repeats
    has_changeovers: bool  # a setup depends on the owner that the machine ran before
    has_setup_families: bool  # some lots spare each other their setups, or without changeovers a reconfiguration
    has_batch_setups: bool  # either of these two, so that lots which stay together may save setups
    has_alternatives: bool  # some stage has several options
    allows_overtaking: bool  # a job's lots may change their order between steps
    has_equal_lots: bool  # a job's used lots differ by at most its `lot_multiple`
    forbids_intermingling: bool  # no other work may come between the lots of a batch
    has_detached_setups: bool  # a setup may be done before its lot arrives
    must_fit_windows: bool  # an operation may not pause, so it lies within one shift or window
    has_calendars: bool  # some machine has a calendar
    is_plain: bool  # nothing but machines, routes and shifts decides a start
    has_links: bool  # some job waits for another's units
    has_resources: bool  # operations share resources
    has_cycles: bool  # some option processes several units together
    has_configurations: bool  # some machine takes time to change its configuration
    forbids_idling: bool  # a machine may not wait between the lots of a batch
    gap_closing_passes: int  # how often the decoder tries to close such gaps before it places each batch whole
    is_coupled: bool  # a start may depend on more than the lot's step before and the machine's last operation
    is_splittable: bool  # some job may have several lots
    has_work_under_way: bool  # some job has begun, or some machine is at work
    has_staggered_arrivals: bool  # some job's units arrive at several times
    has_outside_work: bool  # some machine takes any number of lots at once
    has_hours: bool  # some units of a resource are not always there
    has_waits: bool  # some stage has a longest wait
    has_tight_waits: bool  # so many waits are short that a lot is best placed with its whole route
    has_deadlines: bool  # some job has a deadline
    chooses_starts: bool  # the earliest start may be invalid or worse, as under a longest wait or earliness
    may_change_lot_counts: bool = True  # a search may split and merge lots


def is_ordered_by_stage(shop: Shop) -> bool:
    """Return whether orders go stage by stage, so that sorting one by time would change what it decodes to."""
    return shop.forbids_idling and (shop.has_alternatives or shop.has_resources) and not shop.gap_closing_passes


def with_weights(shop: Shop, weights: Measures) -> Shop:
    """Return a copy with the prices of each measure multiplied. No measure that has a price may get the weight 0."""
    jobs = shop.jobs.copy()
    jobs["tardiness_price"] *= weights.tardiness
    jobs["flow_price"] *= weights.flow_time
    jobs["max_tardiness_price"] *= weights.max_tardiness
    jobs["tardy_job_price"] *= weights.tardy_jobs
    jobs["earliness_price"] *= weights.earliness
    machines = shop.machines.copy()
    machines["busy_price"] *= weights.energy
    machines["idle_price"] *= weights.energy
    prices = shop.prices._replace(
        makespan=int(shop.prices.makespan * weights.makespan),
        setup=int(shop.prices.setup * weights.setup_time),
        lot=shop.prices.lot * weights.lots,
        past_tardiness=int(shop.prices.past_tardiness * weights.tardiness),
        past_flow_time=int(shop.prices.past_flow_time * weights.flow_time),
        past_max_tardiness=int(shop.prices.past_max_tardiness * weights.max_tardiness),
        past_tardy_jobs=int(shop.prices.past_tardy_jobs * weights.tardy_jobs),
        past_earliness=int(shop.prices.past_earliness * weights.earliness),
        function=int(shop.prices.function * (weights.function or 0)),
    )
    return shop._replace(jobs=jobs, machines=machines, prices=prices)


def with_options(shop: Shop, choice: Array) -> Shop:
    """Return a shop in which each operation is on its option in `choice`. It is a copy if there are alternatives."""
    if not shop.has_alternatives:
        return shop
    operations = shop.operations.copy()
    operations["option"] = choice
    for field in ("unit_time", "setup", "machine"):
        operations[field][:-1] = shop.options[field][choice[:-1]]
    return shop._replace(operations=operations)


@inline
def assign(shop: Shop, operation: int, option: int) -> None:
    """Put an operation on an option, by changing the shop."""
    op = shop.operations[operation]
    chosen = shop.options[option]
    op.option = option
    op.machine = chosen.machine
    op.unit_time = chosen.unit_time
    op.setup = chosen.setup


@inline
def other_option(shop: Shop, rng: Array, stage: int, option: int) -> int:
    """Return another option of a stage at random, or the given one if it has no other."""
    first = shop.stages[stage].first_option
    count = shop.stages[stage].options
    distance = 1 + random_below(rng, count - 1)
    return first + (option - first + distance) % count


@inline
def option_on(shop: Shop, stage: int, machine: int) -> int:
    """Return the first option of a stage on a machine, or -1 if it has none there."""
    first = shop.stages[stage].first_option
    for option in range(first, first + shop.stages[stage].options):
        if shop.options[option].machine == machine:
            return option
    return -1


@inline
def batch_of(shop: Shop, operation: int) -> int:
    """Return the number of an operation's batch, or -1 for `no_operation`."""
    batch = signed(shop.options[shop.operations[operation].option].batch)
    return branchless(operation == shop.no_operation, -1, batch)


@inline
def is_outside(shop: Shop, machine: int) -> bool:
    """Return whether a machine takes any number of lots at once."""
    return shop.has_outside_work and shop.machines[machine].is_outside > 0


@inline
def pauses_on(shop: Shop, machine: int) -> bool:
    """Return whether work on a machine may be cut by its calendar, and then goes on when that opens again."""
    return shop.has_calendars and (not shop.must_fit_windows or is_outside(shop, machine))


@inline
def processing_on(shop: Shop, option: int, size: int) -> int:
    """Return the processing time of a lot on any option."""
    chosen = shop.options[option]
    cycles = (size + chosen.units_per_cycle - 1) // chosen.units_per_cycle if shop.has_cycles else size
    return chosen.unit_time * cycles


@inline
def processing_of(shop: Shop, operation: int, size: int) -> int:
    """Return the processing time of an operation on its chosen option."""
    op = shop.operations[operation]
    return processing_on(shop, op.option, size) if shop.has_cycles else op.unit_time * size


def processing_times(shop: Shop, choice: Array, sizes: Array) -> Array:
    """Return the processing time of every operation, on its option in `choice`."""
    units = sizes[shop.operations["lot"]]
    cycles = -(-units // shop.options["units_per_cycle"][choice])
    return shop.options["unit_time"][choice] * cycles


def lags_for(shop: Shop, sizes: Array) -> Array:
    """Return every operation's lag. Where a job's units arrive at several times, its lots take them by number."""
    lags = shop.operations["lag"].copy()
    for job in shop.jobs[shop.jobs["arrivals"] > 0]:
        lots = slice(job["first_lot"], job["first_lot"] + job["lots"])
        arrivals = shop.arrivals[job["first_arrival"] :]
        last_needed = arrivals["units"].cumsum().searchsorted(sizes[lots].cumsum())
        lags[shop.lots["first_operation"][lots]] = arrivals["time"][last_needed]
    return lags


def unit_rates(shop: Shop) -> Array:
    """Return the mean time for one unit, for every operation but `no_operation`."""
    return shop.options["rate"][shop.operations["option"][:-1]]

"""The records in the arrays of a `Shop`. All times are in ticks, and all prices in ticks of the objective.

A *job* here is a route of `Ticks`: steps that lots pass without changing their size. Its *owner* is the job of the
instance. Most owners have one job; variable lots give them one for each step, and work under way one for each step at
which units wait. A *stage* is one step of one job, whatever the lot, and an *option* is one way to do a stage. A
*batch* is all the lots that do one step of an owner on one machine.

A pair of fields such as `first_lot` and `lots` gives the start and the length of a range in the array of that name.
"""

from lsjsp.solvers.core.compiled.records import FLOAT, INDEX, INTEGER, record

NO_LIMIT = 2**61  # the longest wait or the deadline of what has none

# One lot at one stage. A missing neighbour is `shop.no_operation`.
OPERATION = record(
    unit_time=INTEGER,  # the time for one unit, copied from the chosen option
    setup=INTEGER,  # copied from the chosen option
    lag=INTEGER,  # the transfer time from the step before; at a first step, the release
    job=INDEX,
    lot=INDEX,
    machine=INDEX,  # copied from the chosen option
    stage=INDEX,
    before=INDEX,  # the lot's operation at the step before
    after=INDEX,  # the lot's operation at the next step
    family=INDEX,  # no setup comes between two operations of one family
    lane=INDEX,  # operations of one lane keep their order; it is the stage if the job `is_ordered`, and else unique
    option=INDEX,  # the chosen one
    owner=INDEX,  # the row and the column in `shop.changeover`
)

STAGE = record(
    first_option=INTEGER,
    options=INTEGER,
    longest_wait=INTEGER,  # from a lot's arrival until it begins here, or NO_LIMIT
    lead=INDEX,  # the first of all operations at this step of the owner; its stage leads those of the other jobs
)

OPTION = record(
    unit_time=INTEGER,  # the time for one cycle
    setup=INTEGER,  # without any changeover or reconfiguration
    units_per_cycle=INTEGER,  # the units that are processed together, which is 1 on most machines
    rate=FLOAT,  # the mean time for one unit
    machine=INDEX,
    batch=INDEX,  # the number of its batch, which is the leading stage's first option on this machine
    configuration=INDEX,  # the row and the column in `shop.reconfiguration`
    first_use=INDEX,
    uses=INDEX,
)

# An option needs one unit of a resource, such as a setter or a tool.
USE = record(
    resource=INDEX,
    beyond_setup=INDEX,  # 1 if it is held for the whole operation, and 0 if only for the setup
)

# A resource with hours has further records, its *tallies*. Each counts the holds on the machines of one calendar, since
# those are all at work, or all paused. An option uses such a resource and one of its tallies.
RESOURCE = record(
    count=INTEGER,  # the units that can be held at one time
    holds=INTEGER,  # the most holds that a schedule can have
    calendar=INDEX,  # of a tally: when its holds are at work
    first_tally=INDEX,
    tallies=INDEX,  # of a tally: all those of its resource. It is 0 for the resource itself
    first_crew=INDEX,
    crews=INDEX,  # of a tally: those of its resource
)

# The units of a resource that have the same hours.
CREW = record(count=INTEGER, calendar=INDEX)

# Work under way holds one unit of a resource for some time.
HOLD = record(resource=INTEGER, begin=INTEGER, end=INTEGER)

# The operations of a lot are consecutive, one for each step. A solution gives an unused lot the size 0.
LOT = record(job=INDEX, first_operation=INDEX, steps=INDEX)

JOB = record(
    demand=INTEGER,  # what the sizes of its lots add up to
    largest_lot=INTEGER,  # no larger lot is allowed, or fits a window
    safe_lot=INTEGER,  # a lot of this size fits a window after any changeover
    fewest_lots=INTEGER,  # the fewest lots that it may use
    smallest_lot=INTEGER,  # no smaller lot is allowed
    lot_multiple=INTEGER,  # the size of every lot but one is a multiple of this
    flow_price=INTEGER,  # the price of a tick from `release` to completion
    tardiness_price=INTEGER,  # the price of a tick from `due` to completion
    max_tardiness_price=INTEGER,  # the same, but only the job counts for which this cost is highest
    tardy_job_price=INTEGER,  # the price of being complete after `due` at all
    earliness_price=INTEGER,  # the price of a tick from completion to `due`
    due=INTEGER,
    deadline=INTEGER,  # of its owner, or NO_LIMIT
    release=INTEGER,
    finished=INTEGER,  # when those units of its owner are done that need no more work
    first_lot=INDEX,
    lots=INDEX,  # the most that it may use
    is_ordered=INDEX,  # 1 if its lots pass every step in the same order
    first_step=INDEX,  # the step of its owner at which it begins
    section=INDEX,  # with variable lots, how many jobs its owner has before this one
    pool=INDEX,  # the job under which its finished units are counted, for those that wait for them
    carrier=INDEX,  # its owner's last job, which has the owner's prices and completion time
    first_arrival=INDEX,
    arrivals=INDEX,  # 0 unless its units arrive at several times
    root=INDEX,  # the last job that its units go into, or else its carrier
    first_link=INDEX,
    links=INDEX,  # those by which it waits for its suppliers
    first_taker=INDEX,
    takers=INDEX,  # the links by which other jobs wait for it; this range also lies in `shop.links`
)

# The first step of one job, the taker, waits for finished units of another, the supplier.
LINK = record(
    units=INTEGER,  # the supplier's units that each unit of the taker needs
    fixed=INTEGER,  # the supplier's units that are needed before any unit of the taker begins
    lag=INTEGER,  # the transfer time
    stock=INTEGER,  # the supplier's units that need no more work; they come in the link's `arrivals`
    supplier=INDEX,
    taker=INDEX,
    first_arrival=INDEX,
    arrivals=INDEX,
)

ARRIVAL = record(time=INTEGER, units=INTEGER)

MACHINE = record(
    busy_price=INTEGER,  # what a tick of work costs more than a tick of idling
    idle_price=INTEGER,  # the price of every tick for which it is open, until the makespan
    free=INTEGER,  # when its work under way ends
    family=INDEX,  # the setup family of that work, or `shop.no_operation`
    is_outside=INDEX,  # 1 if it takes any number of lots at once
)

"""The routes, the machines' states and the rules of a problem, in ticks."""

from typing import NamedTuple

SETUPS = ("every_lot", "new_step", "new_job")  # when an operation needs its setup; the first is the default

Arrivals = tuple[tuple[int, int], ...]  # when, and how many units; earliest first


class Option(NamedTuple):
    """An option is one way to do a step: a machine, with the times and resources that it takes there."""

    machine: int
    unit_time: int  # the processing time of one cycle
    setup: int  # 0 on a machine with changeovers, as the changeovers of any other machine are
    units_per_cycle: int = 1  # the units that take one `unit_time` together
    configuration: int = 0  # counted from 1 over all machines; 0 where none has an effect
    uses: tuple[tuple[int, bool], ...] = ()  # each resource, and whether it is held beyond the setup

    def work(self, size: int) -> int:
        """Return the processing time of a lot. A cycle that is not full takes as long as a full one."""
        return self.unit_time * -(-size // self.units_per_cycle)


class Step(NamedTuple):
    """Each lot does a step of its route on one of the step's options."""

    options: tuple[Option, ...]
    lag: int  # until a lot arrives: the release, or the transfer from the step before
    longest_wait: int | None = None  # from that arrival until the lot begins this step: the step before's `max_wait`

    def least_work(self, units: int) -> int:
        """Return a lower bound on the processing time of so many units, in any lots and on any options."""
        if len(self.options) == 1:
            return self.options[0].work(units)
        return min(option.unit_time * units // option.units_per_cycle for option in self.options)


class Link(NamedTuple):
    """A link says which units of other routes a route's first step waits for."""

    supplier: int  # a route
    units: int  # of the supplier's, for each unit; 0 to wait for all of them
    lag: int = 0
    routes: int = 1  # that supply together, from `supplier` on
    stock: Arrivals = ()  # units that come without any work

    @property
    def suppliers(self) -> range:
        """Return the numbers of the routes that supply the units."""
        return range(self.supplier, self.supplier + self.routes)


class Route(NamedTuple):
    """A route is a sequence of steps that lots pass without changing their size.

    That is a whole job; or the units that enter a job's route at one step; or with variable lots one step of a job.
    """

    demand: int
    max_lots: int  # the most that its rules allow
    steps: tuple[Step, ...]
    smallest_lot: int  # lot size, as is the next
    largest_lot: int
    lot_multiple: int  # all lots but at most one are multiples of it
    job: int  # in the instance
    first_step: int = 0  # of that job
    links: tuple[Link, ...] = ()
    release: int = 0  # of that job, as is the next
    finished: int = 0  # when the last unit was finished of those that need no more work
    arrivals: Arrivals = ()  # only if its units come at several times
    section: int = 0  # with variable lots: the routes of its job before it
    is_unordered: bool = False  # its job had alternatives at an earlier step
    fixed_lots: bool = False  # it must use all its `max_lots`
    deadline: int | None = None  # of its job

    @property
    def least_lots(self) -> int:
        """Return the number of lots that `fixed_lots` demands, or else 1."""
        return self.max_lots if self.fixed_lots else 1

    @property
    def is_flexible(self) -> bool:
        """Tell whether any step has several options."""
        return any(len(step.options) > 1 for step in self.steps)

    @property
    def has_size_rules(self) -> bool:
        """Tell whether the size of its lots is restricted."""
        return (self.smallest_lot, self.largest_lot, self.lot_multiple) != (1, self.demand, 1)

    @property
    def single_supplier_links(self) -> list[Link]:
        """Return the links whose units all come from one route. Bounds leave the others out."""
        return [link for link in self.links if link.routes == 1 and not link.stock]


class State(NamedTuple):
    """A state says when a machine is free for its first operation, and what it ran last."""

    free: int = 0
    job: int = -1  # of the instance, which it ran last; -1 for none
    step: int = -1  # of that job


class SetupRange(NamedTuple):
    """These bound the setups that a lot can meet at one step, on one machine."""

    least: int
    entry: int  # the least for the first lot to arrive at the step
    most: int


class Rules(NamedTuple):
    """These are the rules of the variant, each switched off where it can have no effect."""

    must_fit_windows: bool  # an operation lies within one window; otherwise it pauses
    allows_overtaking: bool
    has_equal_lots: bool = False  # a job's lots are as equal as they can be
    forbids_intermingling: bool = False  # no intermingling
    has_detached_setups: bool = False
    setups: str = SETUPS[0]
    forbids_idling: bool = False  # no idling
    fixed_lots: bool = False  # for the jobs that have not begun

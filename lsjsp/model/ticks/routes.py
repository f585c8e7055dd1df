"""The routes, the machines' states and the rules of a problem, in ticks."""

from typing import NamedTuple

SETUPS = ("every_lot", "new_step", "new_job")


Arrivals = tuple[tuple[int, int], ...]  # when, and how many units; earliest first


class Option(NamedTuple):
    machine: int
    unit: int
    setup: int  # 0 on a machine with changeovers, as the changeovers of any other machine are
    cycle: int = 1  # the units that take one `unit` of time together
    configuration: int = 0  # counted from 1 over all machines; 0 where none has an effect
    uses: tuple[tuple[int, bool], ...] = ()  # each resource, and whether it is held beyond the setup

    def work(self, size: int) -> int:
        return self.unit * -(-size // self.cycle)


class Step(NamedTuple):
    options: tuple[Option, ...]
    lag: int  # until a lot arrives: the release, or the transfer from the step before

    def least_work(self, units: int) -> int:
        """In any lots, on any of its options."""
        if len(self.options) == 1:
            return self.options[0].work(units)
        return min(option.unit * units // option.cycle for option in self.options)


class Link(NamedTuple):
    """What a route's first step waits for."""

    supplier: int  # a route
    units: int  # of the supplier's, for each unit; 0 to wait for all of them
    lag: int = 0
    routes: int = 1  # that supply together, from `supplier` on
    stock: Arrivals = ()  # units that come without any work

    @property
    def suppliers(self) -> range:
        return range(self.supplier, self.supplier + self.routes)


class Route(NamedTuple):
    """Steps that lots pass without changing their size.

    That is a whole job; or the units that enter a job's route at one step; or with variable lots one step of a job.
    """

    demand: int
    lots: int  # the most that its rules allow
    steps: tuple[Step, ...]
    smallest: int
    largest: int
    multiple: int
    job: int  # in the instance
    first_step: int = 0  # of that job
    links: tuple[Link, ...] = ()
    release: int = 0  # of that job, as is the next
    finished: int = 0  # when the units are that need no more work
    arrivals: Arrivals = ()  # only if its units come at several times
    section: int = 0  # with variable lots: the routes of its job before it
    unordered: bool = False  # its job had alternatives at an earlier step
    fixed_lots: bool = False  # it must use all its `lots`

    @property
    def least_lots(self) -> int:
        return self.lots if self.fixed_lots else 1

    @property
    def flexible(self) -> bool:
        return any(len(step.options) > 1 for step in self.steps)

    @property
    def has_size_rules(self) -> bool:
        """Tell whether the size of its lots is restricted."""
        return (self.smallest, self.largest, self.multiple) != (1, self.demand, 1)

    @property
    def lone_links(self) -> list[Link]:
        """Those whose units all come from one route. Bounds leave the others out."""
        return [link for link in self.links if link.routes == 1 and not link.stock]


class State(NamedTuple):
    """Of a machine, before its first operation."""

    free: int = 0
    job: int = -1  # of the instance, which it ran last
    step: int = -1


class SetupRange(NamedTuple):
    """The setups that a lot can meet at one step, on one machine."""

    least: int
    entry: int  # the least for the first lot to arrive at the step
    most: int


class Rules(NamedTuple):
    """Those of the variant, each switched off where it can have no effect."""

    fits: bool  # an operation lies within one window; otherwise it pauses
    overtaking: bool
    equal: bool = False
    together: bool = False  # no intermingling
    detached: bool = False
    setups: str = SETUPS[0]
    gapless: bool = False  # no idling
    fixed_lots: bool = False  # for the jobs that have not begun

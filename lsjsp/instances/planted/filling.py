"""Draw a schedule that leaves no machine idle, and invent the jobs as it goes.

The machine that is free first gets the next step of a waiting job, or else the first of a new job. The step's setup
and unit time are chosen so that its lots run back to back, none before it arrives, and none across a window's end.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import NamedTuple

from lsjsp.instances.dice import Dice
from lsjsp.instances.planted.shape import DEMANDS, UNIT_TIMES, Shape
from lsjsp.instances.ranges import Span
from lsjsp.instances.working_week import SHIFT

_NEW_JOB_TRIES = 5_000  # even the worst remainder of a window suits one new job in about fifty
_NEW_JOB_TRIES_WITH_SETTERS = 20
_IDLE = 5  # minutes, where nothing fits
_SIZE_CORRECTIONS = 3
SPARE = 8
"""A machine without setups may leave so many minutes of a window unused. Few waiting jobs end on the minute there, so
exact ends would take many short new jobs, and those make a shop easy."""


class Interval(NamedTuple):
    """An interval is the minutes from `begin` up to `end`."""

    begin: int
    end: int


@dataclass(eq=False)
class Machine:
    """A job visits one machine of each `centre` at the most. `windows` is the working time that is still empty.

    The machine may leave the last `spare` minutes of each window unused.
    """

    name: str
    centre: int
    setups: Span
    windows: list[Interval]
    spare: int = 0

    def occupy_until(self, time: int) -> None:
        """Remove the working time before a moment, and the rest of a window if it may stay unused."""
        while self.windows and self.windows[0].end <= time + self.spare:
            del self.windows[0]
        if self.windows and self.windows[0].begin < time:
            self.windows[0] = Interval(time, self.windows[0].end)


@dataclass(frozen=True)
class Visit:
    """A visit is one step of one job, with the setup that each lot pays and the time at which each lot runs."""

    machine: Machine
    unit_time: int
    setups: list[int]
    lots: list[Interval]

    @property
    def setup_minutes(self) -> Iterator[int]:
        """Yield each minute in which a setup of this step runs."""
        for lot, setup in zip(self.lots, self.setups, strict=True):
            yield from range(lot.begin, lot.begin + setup)


@dataclass(eq=False)
class Order:
    """An order is a job that is being made. Its route ends at `route_length` visits, or when all machines are full."""

    sizes: list[int]
    route_length: int
    visits: list[Visit] = field(default_factory=list)

    @property
    def begin(self) -> int:
        """Return when its first lot begins the first step."""
        return self.visits[0].lots[0].begin

    @property
    def end(self) -> int:
        """Return when its last lot ends the last step so far."""
        return self.visits[-1].lots[-1].end

    def can_begin_on(self, machine: Machine) -> bool:
        """Tell whether the first lot has arrived when the machine is free, and the centre is new to the order."""
        has_arrived = self.visits[-1].lots[0].end <= machine.windows[0].begin
        return has_arrived and all(visit.machine.centre != machine.centre for visit in self.visits)


class Filled(NamedTuple):
    """These are the machines once they are full, and the orders that fill them."""

    machines: Sequence[Machine]
    orders: list[Order]


class Filling:
    """A filling fills machines with orders. A setup is paid by `every_lot`, or else by the first lot of a step.

    With a number of `setters`, no more setups run at once, and machines then idle while they wait for one.
    """

    def __init__(self, shape: Shape, dice: Dice, every_lot: bool, setters: int | None = None) -> None:
        self._shape = shape
        self._dice = dice
        self._setters = setters
        self._every_lot = every_lot
        self._busy_setters = Counter[int]()  # by minute
        self._orders: list[Order] = []
        self._waiting: list[Order] = []

    def fill(self, machines: Sequence[Machine]) -> Filled:
        """Use up the windows of these machines, and return them with their orders, which are shuffled."""
        while unfilled := [machine for machine in machines if machine.windows]:
            machine = min(unfilled, key=lambda machine: machine.windows[0].begin)
            for order in self._candidates(machine):
                if visit := self._visit(order, machine):
                    self._book(order, visit)
                    break
            else:
                machine.occupy_until(machine.windows[0].begin + _IDLE)
        return Filled(machines, self._dice.shuffled(self._orders))

    def _candidates(self, machine: Machine) -> Iterator[Order]:
        now, window_end = machine.windows[0]
        lacks_setter = machine.setups.low > 0 and not self._has_setter(now)
        if lacks_setter or window_end - now < self._shortest_step(machine):
            return
        yield from self._dice.shuffled(order for order in self._waiting if order.can_begin_on(machine))
        for _ in range(_NEW_JOB_TRIES_WITH_SETTERS if self._setters else _NEW_JOB_TRIES):
            yield self._new_order()

    def _new_order(self) -> Order:
        """Draw an order whose largest lot is up to about four times its smallest."""
        lots = self._dice.between(*self._shape.lots)
        beyond_one_each = self._dice.between(*DEMANDS) - lots
        shares = list(accumulate(self._dice.between(10, 40) for _ in range(lots)))
        cuts = [beyond_one_each * share // shares[-1] for share in shares]
        sizes = [1 + upper - lower for lower, upper in pairwise([0, *cuts])]
        return Order(sizes, self._dice.between(*self._shape.route_length))

    def _visit(self, order: Order, machine: Machine) -> Visit | None:
        """Return a step of that order which fits the machine now, if some times allow one."""
        for unit_time in self._dice.shuffled(range(UNIT_TIMES.low, UNIT_TIMES.high + 1)):
            for setup in self._setups_to_try(order, machine, unit_time):
                setups = [setup if pays else 0 for pays in self._paying_lots(len(order.sizes))]
                lengths = [setup + unit_time * size for setup, size in zip(setups, order.sizes, strict=True)]
                lots = self._back_to_back(machine, lengths)
                if lots and self._is_allowed(order, visit := Visit(machine, unit_time, setups, lots)):
                    return visit
        return None

    def _setups_to_try(self, order: Order, machine: Machine, unit_time: int) -> Iterator[int]:
        """Yield a random setup, and then those with which some lot ends exactly when the window does."""
        yield self._dice.between(*machine.setups)
        window = machine.windows[0]
        paying_lots = self._paying_lots(len(order.sizes))
        for units, setups_paid in zip(accumulate(order.sizes), accumulate(paying_lots), strict=True):
            setup, rest = divmod(window.end - window.begin - unit_time * units, setups_paid)
            if rest == 0 and machine.setups.low <= setup <= machine.setups.high:
                yield setup

    def _back_to_back(self, machine: Machine, lengths: list[int]) -> list[Interval] | None:
        """Return when lots of these lengths would run, or None if they would leave time that no step can fill."""
        if sum(lengths) > SHIFT:  # so that the job fits a shift in one lot too
            return None
        windows = iter(machine.windows)
        time, window_end = next(windows)
        lots = []
        for length in lengths:
            if window_end - time <= machine.spare:
                time, window_end = next(windows, (time, time))
            if time + length > window_end:
                return None
            lots.append(Interval(time, time + length))
            time += length
        return None if machine.spare < window_end - time < self._shortest_step(machine) else lots

    def _shortest_step(self, machine: Machine) -> int:
        setups_paid = sum(self._paying_lots(self._shape.lots.low))
        return machine.setups.low * setups_paid + UNIT_TIMES.low * DEMANDS.low

    def _paying_lots(self, lots: int) -> list[bool]:
        """Return, for each of a step's lots, whether it has a setup."""
        return [self._every_lot or lot == 0 for lot in range(lots)]

    def _is_allowed(self, order: Order, visit: Visit) -> bool:
        if order.visits:
            earlier_lots = order.visits[-1].lots
            if any(lot.begin < earlier.end for lot, earlier in zip(visit.lots, earlier_lots, strict=True)):
                return False
        return self._setters is None or all(map(self._has_setter, visit.setup_minutes))

    def _has_setter(self, minute: int) -> bool:
        return self._setters is None or self._busy_setters[minute] < self._setters

    def _book(self, order: Order, visit: Visit) -> None:
        if not order.visits:
            self._orders.append(order)
            self._waiting.append(order)
        order.visits.append(visit)
        if len(order.visits) == order.route_length:
            self._waiting.remove(order)
        visit.machine.occupy_until(visit.lots[-1].end)
        self._busy_setters.update(visit.setup_minutes)


def of_right_size(operations: int, horizon: float, fill_to: Callable[[int], Filled]) -> Filled:
    """Return the filling that is nearest to so many operations, of a few with corrected horizons.

    `fill_to` takes a whole number of time units, such as shifts.
    """
    fillings: dict[int, Filled] = {}
    sizes: dict[int, int] = {}
    for _ in range(_SIZE_CORRECTIONS):
        whole = max(1, round(horizon))
        if whole in fillings:
            break
        fillings[whole] = fill_to(whole)
        sizes[whole] = sum(len(order.sizes) * len(order.visits) for order in fillings[whole].orders)
        horizon = whole * operations / sizes[whole]
    return fillings[min(sizes, key=lambda whole: abs(sizes[whole] - operations))]

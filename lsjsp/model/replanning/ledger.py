"""Keeping count of where the units of one order are, and since when, while replanning moves them along its route."""

from collections import Counter
from collections.abc import Iterable
from itertools import accumulate, pairwise

from lsjsp.model.shop.job import Job, arrival_after, units_to_pass, wait_before
from lsjsp.model.shop.under_way import UnderWay
from lsjsp.model.values import Time

Units = Counter[Time]  # numbers of units, by the time at which they arrive

EARLIEST_FIRST = -1  # a time before all arrivals, at which units are therefore taken in the order of their arrival


class Ledger:
    """The units of one order. `waiting` has them by step from 1, and at `end`, past the last, the finished ones.

    Finished units that an assembly has taken are `used`, and no longer wait.
    """

    def __init__(self, job: Job, left: list[int], finished: int, known: dict[int, Units]) -> None:
        """Start with so many units `left` to pass each step. They get the latest of the `known` arrivals there."""
        self.job = job
        self.end = len(job.operations) + 1
        self.waiting = {step: Units() for step in range(1, self.end + 1)}
        self.used = Units()
        to_pass = [0, *accumulate(left, max)]
        counts = [here - before for before, here in pairwise(to_pass)]
        for step, count in enumerate([*counts, finished], 1):
            default_arrival = job.release if step == 1 else 0
            arrivals = known.get(step, Units()) + Units({default_arrival: count})
            self.waiting[step] = _choose(arrivals, count)

    @classmethod
    def of(cls, job: Job) -> "Ledger":
        """Return a ledger with the units where the job's work under way has them."""
        ledger = cls(job, left=[units_to_pass(job, 1)], finished=0, known={})
        for entry in job.under_way:
            stock = ledger.used if entry.used else ledger.waiting[entry.step]
            stock[entry.at] += entry.quantity
        return ledger

    def passed(self, step: int) -> int:
        """Return how many units have passed a step. All have passed step 0."""
        further_on = sum(stock.total() for place, stock in self.waiting.items() if place > step)
        return further_on + self.used.total()

    def when(self, step: int, units: int) -> Time | None:
        """Return when so many units have arrived at a step, or None if they never do."""
        arrived = 0
        for time, count in sorted(self.waiting[step].items()):
            arrived += count
            if arrived >= units:
                return time
        return None

    def move(self, step: int, units: int, arrived_by: Time, end: Time) -> None:
        """Move units through a step. Of those that have `arrived_by` then, the latest go, which spares the others."""
        self.waiting[step] -= _choose(self.waiting[step], units, arrived_by)
        self.waiting[step + 1][arrival_after(self.job, step, end)] += units

    def use(self, units: int, begin: Time) -> None:
        """Give finished units to an assembly task that takes them at `begin`."""
        taken = _choose(self.waiting[self.end], units, begin)
        self.used += taken
        self.waiting[self.end] -= taken

    def give_back(self, units: int) -> None:
        """Put so many of the used units back among the finished ones."""
        returned = _choose(self.used, units)
        self.waiting[self.end] += returned
        self.used -= returned

    def advance(self, step: int, passed: int, now: Time) -> None:
        """Move units on until so many have passed a step and all before it. No task says when, so they arrive `now`."""
        for current in range(1, step + 1):
            missing = min(passed, self.passed(0)) - self.passed(current)
            if missing > 0:
                self.waiting[current] -= _choose(self.waiting[current], missing, now)
                self.waiting[current + 1][now] += missing

    def take_back(self, step: int, passed: int, arrival: Time) -> None:
        """Move units back to a step, as of their `arrival`, until only so many have passed it. Used units stay."""
        for later in range(step + 1, self.end + 1):
            returned = _choose(self.waiting[later], self.passed(step) - passed)
            self.waiting[later] -= returned
            self.waiting[step] += Units({arrival: returned.total()})

    def delay(self, entries: Iterable[UnderWay]) -> None:
        """Let units that count as being at an entry's step arrive there only at the entry's time."""
        for entry in entries:
            delayed = _choose(self.waiting[entry.step], entry.quantity, EARLIEST_FIRST)
            self.waiting[entry.step] += Units({entry.at: delayed.total()})
            self.waiting[entry.step] -= delayed

    def drop(self, units: int, last: int) -> None:
        """Remove so many of the units that have come least far, but none from beyond the step `last`."""
        stocks = [self.waiting[step] for step in range(1, last + 1)]
        if last == self.end:
            stocks.append(self.used)
        for stock in stocks:
            dropped = _choose(stock, units)
            stock -= dropped
            units -= dropped.total()

    def under_way(self, now: Time) -> list[UnderWay]:
        """Return the units beyond the first step.

        At each step, all that have arrived by `now` become one entry, unless a longest wait counts from their arrivals.
        """
        entries = []
        for step, stock in self.waiting.items():
            if step > 1:
                merged_until = now if wait_before(self.job, step) is None else EARLIEST_FIRST
                entries += _entries(step, stock, merged_until, used=False)
        return entries + _entries(self.end, self.used, now, used=True)


def _entries(step: int, stock: Units, merged_until: Time, *, used: bool) -> list[UnderWay]:
    last_arrival = max((time for time in stock if time <= merged_until), default=0)
    merged = Units()
    for time, count in stock.items():
        merged[max(time, last_arrival)] += count
    return [UnderWay(step, count, time, used=used) for time, count in sorted(merged.items())]


def _choose(stock: Units, count: int, arrived_by: Time | None = None) -> Units:
    """Return so many of the latest units up to `arrived_by`, and if those are too few, of the first after it."""

    def preference(time: Time) -> tuple[int, Time]:
        return (0, -time) if arrived_by is None or time <= arrived_by else (1, time)

    chosen = Units()
    for time in sorted(stock, key=preference):
        share = min(stock[time], count)
        if share > 0:
            chosen[time] = share
            count -= share
    return chosen

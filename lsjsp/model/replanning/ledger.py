"""Where the units of one order are."""

from collections import Counter
from collections.abc import Iterable
from itertools import accumulate, pairwise

from lsjsp.model.shop.job import Job, arrival_after, units_at
from lsjsp.model.shop.under_way import UnderWay
from lsjsp.model.values import Time

Units = Counter[Time]  # by the time at which they arrive


class Ledger:
    """`waiting` has them by step from 1, and past the last those that are finished."""

    def __init__(self, job: Job, left: list[int], finished: int, known: dict[int, Units]) -> None:
        """So many are `left` to do at each step. The latest of the `known` arrivals are theirs."""
        self.job, self.end = job, len(job.operations) + 1
        self.waiting = {step: Units() for step in range(1, self.end + 1)}
        left = [0, *accumulate(left, max)]
        for step, units in enumerate([*(b - a for a, b in pairwise(left)), finished], 1):
            self.waiting[step] = _taken(known.get(step, Units()) + Units({job.release * (step == 1): units}), units)
        self.used = Units()  # of the finished ones, and no longer among them

    @classmethod
    def of(cls, job: Job) -> "Ledger":
        """As the job itself has them."""
        ledger = cls(job, [units_at(job, 1)], 0, {})
        for entry in job.under_way:
            (ledger.used if entry.used else ledger.waiting[entry.step])[entry.at] += entry.quantity
        return ledger

    def passed(self, step: int) -> int:
        """All have passed step 0."""
        return sum(units.total() for own, units in self.waiting.items() if own > step) + self.used.total()

    def when(self, step: int, units: int) -> Time | None:
        """When so many are there. None if they never are."""
        times = sorted(self.waiting[step])
        totals = accumulate(self.waiting[step][time] for time in times)
        return next((time for time, total in zip(times, totals, strict=True) if total >= units), None)

    def move(self, step: int, units: int, begin: Time, end: Time) -> None:
        """Through a step. Of those that are there as it begins, the latest go, which spares the others."""
        self.waiting[step] -= _taken(self.waiting[step], units, begin)
        self.waiting[step + 1][arrival_after(self.job, step, end)] += units

    def use(self, units: int, begin: Time) -> None:
        self.used += (gone := _taken(self.waiting[self.end], units, begin))
        self.waiting[self.end] -= gone

    def give_back(self, units: int) -> None:
        self.waiting[self.end] += (gone := _taken(self.used, units))
        self.used -= gone

    def advance(self, step: int, passed: int, now: Time) -> None:
        """Until so many have passed the step, and so all before it, though no task says when."""
        for own in range(1, step + 1):
            if (units := min(passed, self.passed(0)) - self.passed(own)) > 0:
                self.waiting[own] -= _taken(self.waiting[own], units, now)
                self.waiting[own + 1][now] += units

    def take_back(self, step: int, passed: int) -> None:
        """Until only so many have passed the step."""
        for later in range(step + 1, self.end + 1):
            gone = _taken(self.waiting[later], self.passed(step) - passed)
            self.waiting[later] -= gone
            self.waiting[step] += Units({0: gone.total()})

    def delay(self, entries: Iterable[UnderWay]) -> None:
        """Units that count as there arrive only then."""
        for entry in entries:
            gone = _taken(self.waiting[entry.step], entry.quantity, -1)
            self.waiting[entry.step] += Units({entry.at: gone.total()})
            self.waiting[entry.step] -= gone

    def drop(self, units: int, last: int) -> None:
        """Those that have come least far, up to that step."""
        for stock in (*(self.waiting[step] for step in range(1, last + 1)), *[self.used] * (last == self.end)):
            gone = _taken(stock, units)
            stock -= gone
            units -= gone.total()

    def under_way(self, now: Time) -> list[UnderWay]:
        """All that have arrived by now become one entry."""
        entries = []
        for step, units in (*list(self.waiting.items())[1:], (self.end, self.used)):
            there = max((time for time in units if time <= now), default=0)
            merged = Units()
            for time, count in units.items():
                merged[max(time, there)] += count
            entries += [UnderWay(step, n, time, used=units is self.used) for time, n in sorted(merged.items())]
        return entries


def _taken(units: Units, count: int, by: Time | None = None) -> Units:
    """So many of the latest to arrive by then, and if those are too few, of the first after them."""
    taken = Units()
    for time in sorted(units, key=lambda own: (0, -own) if by is None or own <= by else (1, own)):
        if (own := min(units[time], count)) > 0:
            taken[time], count = own, count - own
    return taken

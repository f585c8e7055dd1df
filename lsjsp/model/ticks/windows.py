"""A calendar in ticks, for bounds and solvers: its windows with the closures cut out, and then a loop."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, count, takewhile

from lsjsp.model import limits
from lsjsp.model.shop.calendar import Calendar
from lsjsp.model.values import Time

FAR = 2**60  # the end of a window that never closes
KEPT_CALENDARS = 256  # in each cache: every late order is planned alone, on the calendars of the whole shop
Span = tuple[int, int]


@dataclass(frozen=True)
class Windows:
    """`once` comes first. Then `loop` repeats every `period`, if there is one."""

    once: tuple[Span, ...]
    loop: tuple[Span, ...] = ()
    period: int = 0

    @cached_property
    def spans(self) -> tuple[Span, ...]:
        return self.once + self.loop

    @cached_property
    def longest(self) -> int:
        return max((end - begin for begin, end in self.spans), default=0)

    @cached_property
    def end(self) -> int:
        return FAR if self.loop else self.once[-1][1] if self.once else 0

    @cached_property
    def regular_from(self) -> int:
        """From then on it only repeats, or is open or closed for ever."""
        return self.loop[0][0] if self.loop else self.once[-1][0] if self.end == FAR else self.end

    @cached_property
    def capacity(self) -> int:
        """The working time of one loop."""
        return sum(end - begin for begin, end in self.loop)

    @cached_property
    def _before(self) -> list[int]:
        return list(accumulate((end - begin for begin, end in self.spans), initial=0))

    def until(self, horizon: int) -> Iterator[Span]:
        """The windows that open by then."""
        yield from (span for span in self.once if span[0] <= horizon)
        repeats = ((a + k * self.period, b + k * self.period) for k in count() for a, b in self.loop)
        yield from takewhile(lambda span: span[0] <= horizon, repeats if self.loop else ())

    def how_many(self, horizon: int) -> int:
        """About how many open by then."""
        return bisect_right(self.once, (horizon, FAR)) + len(self.loop) * horizon // (self.period or 1)

    def worked(self, moment: int) -> int:
        """The working time before a moment."""
        loops = max(0, moment - self.regular_from) // self.period if self.loop else 0
        moment -= loops * self.period
        i = bisect_right(self.spans, (moment, FAR)) - 1
        return (
            0 if i < 0 else loops * self.capacity + self._before[i] + min(moment, self.spans[i][1]) - self.spans[i][0]
        )

    def when(self, worked: int, latest: bool = False) -> int:
        """The first moment with so much working time before it, or the last. FAR if there is none."""
        if latest:
            return min(FAR, self.when(worked + 1) - 1)
        loops = max(0, worked - self._before[len(self.once)] - 1) // self.capacity if self.loop else 0
        worked -= loops * self.capacity
        i = bisect_left(self._before, worked) - 1
        if not 0 <= i < len(self.spans):
            return 0 if i < 0 else FAR + 1
        return loops * self.period + self.spans[i][0] + worked - self._before[i]

    def after(self, moment: int, work: int) -> int:
        """When work that may pause ends. FAR or more if it never does."""
        return max(moment, self.when(self.worked(moment) + work)) if work else moment


ALWAYS = Windows(((0, FAR),))


def shifts_of(length: int) -> Windows:
    return Windows((), ((0, length),), length)


def calendar_times(calendar: Calendar) -> Iterator[Time]:
    moments = (moment for span in (*calendar.windows, *calendar.closed, *calendar.extra) for moment in span)
    return (time for time in (calendar.period, *moments) if time is not None)


def to_windows(calendar: Calendar, ticks: Callable[[Time], int], join: bool) -> Windows:
    """With `join`, windows that touch become one, as they are to work that may pause."""
    spans, closed, extra = (
        sorted((ticks(begin), FAR if end is None else ticks(end)) for begin, end in given)
        for given in (calendar.windows, calendar.closed, calendar.extra)
    )
    period, loop = ticks(calendar.period or 0), []
    if period:
        last = max((begin if end == FAR else end for begin, end in closed + extra), default=0)
        rounds = -(-last // period)
        limits.within(rounds * len(spans), limits.WINDOWS, "windows before the last closure", "leave out late closures")
        if all(end < FAR for _, end in closed):
            loop = [(begin + rounds * period, end + rounds * period) for begin, end in spans]
        spans = [(begin + k * period, end + k * period) for k in range(rounds) for begin, end in spans]
    once = list(without(sorted(spans + extra), closed))
    once, loop = (_joined(once), _joined(loop)) if join else (once, loop)
    return Windows(tuple(once), tuple(loop), period if loop else 0)


def without(spans: list[Span], closed: list[Span]) -> Iterator[Span]:
    """Both are sorted, and begin at 0 or later."""
    i = reached = 0  # the closures before the i-th end by `reached`
    for begin, end in spans:
        while i < len(closed) and closed[i][0] < end:
            if max(begin, reached) < closed[i][0]:
                yield max(begin, reached), closed[i][0]
            reached, i = max(reached, closed[i][1]), i + 1
        if max(begin, reached) < end:
            yield max(begin, reached), end


def _joined(spans: list[Span]) -> list[Span]:
    joined: list[Span] = []
    for begin, end in spans:
        joined.append((joined.pop()[0] if joined and joined[-1][1] == begin else begin, end))
    return joined

"""A calendar in ticks, for bounds and solvers: its windows with the closures cut out, and then a loop."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, count

from lsjsp.model import limits
from lsjsp.model.shop.calendar import Calendar
from lsjsp.model.values import Time

FAR = 2**60  # the end of a window that never closes
KEPT_CALENDARS = 256  # in each cache: every late order is planned alone, on the calendars of the whole shop
Span = tuple[int, int]  # a begin and an end


@dataclass(frozen=True)
class Windows:
    """A machine works in the windows of `once` first. Then `loop` repeats every `period`, if there is one."""

    once: tuple[Span, ...]
    loop: tuple[Span, ...] = ()
    period: int = 0

    @cached_property
    def spans(self) -> tuple[Span, ...]:
        """Return the windows up to the end of the first loop."""
        return self.once + self.loop

    @cached_property
    def longest(self) -> int:
        """Return the length of the longest window, or 0 if there is none."""
        return max((end - begin for begin, end in self.spans), default=0)

    @cached_property
    def end(self) -> int:
        """Return when the last window closes: FAR if none is the last or it stays open, and 0 without windows."""
        if self.loop:
            return FAR
        return self.once[-1][1] if self.once else 0

    @cached_property
    def regular_from(self) -> int:
        """Return the moment from which the calendar only repeats, or is open or closed for ever."""
        if self.loop:
            return self.loop[0][0]
        return self.once[-1][0] if self.end == FAR else self.end

    @cached_property
    def capacity(self) -> int:
        """Return the working time of one loop."""
        return sum(end - begin for begin, end in self.loop)

    @cached_property
    def _worked_by_span(self) -> list[int]:
        """Return the working time before each of `spans`, and then their total."""
        return list(accumulate((end - begin for begin, end in self.spans), initial=0))

    def until(self, horizon: int) -> Iterator[Span]:
        """Yield the windows that open by the horizon."""
        yield from (span for span in self.once if span[0] <= horizon)
        if not self.loop:
            return
        for offset in count(0, self.period):
            for begin, end in self.loop:
                if begin + offset > horizon:
                    return
                yield begin + offset, end + offset

    def count_until(self, horizon: int) -> int:
        """Return about how many windows open by the horizon."""
        single = bisect_right(self.once, (horizon, FAR))
        repeated = len(self.loop) * horizon // (self.period or 1)
        return single + repeated

    def worked_before(self, moment: int) -> int:
        """Return the working time before a moment."""
        loops = max(0, moment - self.regular_from) // self.period if self.loop else 0
        moment -= loops * self.period
        i = bisect_right(self.spans, (moment, FAR)) - 1  # the last window to have opened
        if i < 0:
            return 0
        begin, end = self.spans[i]
        return loops * self.capacity + self._worked_by_span[i] + min(moment, end) - begin

    def moment_of(self, worked: int, latest: bool = False) -> int:
        """Return the first moment with so much working time before it, or the `latest`; FAR or more without one."""
        if latest:
            return min(FAR, self.moment_of(worked + 1) - 1)
        loops = 0
        if self.loop:
            worked_in_loops = worked - self._worked_by_span[len(self.once)]
            loops = max(0, worked_in_loops - 1) // self.capacity
        worked -= loops * self.capacity
        i = bisect_left(self._worked_by_span, worked) - 1  # the window in which the work ends
        if i < 0:
            return 0
        if i >= len(self.spans):
            return FAR + 1
        return loops * self.period + self.spans[i][0] + worked - self._worked_by_span[i]

    def end_of_work(self, moment: int, work: int) -> int:
        """Return the end of work that may begin at a moment and may pause, or FAR or more if it never ends."""
        return max(moment, self.moment_of(self.worked_before(moment) + work)) if work else moment


ALWAYS = Windows(once=((0, FAR),))


def shifts_of(length: int) -> Windows:
    """Return shifts of one length, which follow each other from time 0 without a break."""
    return Windows(once=(), loop=((0, length),), period=length)


def calendar_times(calendar: Calendar) -> Iterator[Time]:
    """Yield every time that a calendar states."""
    moments = (moment for span in (*calendar.windows, *calendar.closed, *calendar.extra) for moment in span)
    return (time for time in (calendar.period, *moments) if time is not None)


def to_windows(calendar: Calendar, ticks: Callable[[Time], int], join: bool) -> Windows:
    """Return a calendar with its times counted by `ticks`.

    With `join`, windows that touch become one, as they are to work that may pause.
    """
    spans = _sorted_in_ticks(calendar.windows, ticks)
    closed = _sorted_in_ticks(calendar.closed, ticks)
    extra = _sorted_in_ticks(calendar.extra, ticks)
    period = ticks(calendar.period or 0)
    loop: list[Span] = []
    if period:
        # The periods up to the last closure or extra window are written out, and the loop begins after them.
        last_exception = max((begin if end == FAR else end for begin, end in closed + extra), default=0)
        rounds = -(-last_exception // period)
        limits.within(rounds * len(spans), limits.WINDOWS, "windows before the last closure", "leave out late closures")
        closes_for_ever = any(end >= FAR for _, end in closed)
        if not closes_for_ever:
            loop = [(begin + rounds * period, end + rounds * period) for begin, end in spans]
        spans = [(begin + k * period, end + k * period) for k in range(rounds) for begin, end in spans]
    once = list(without(sorted(spans + extra), closed))
    if join:
        once = _joined(once)
        loop = _joined(loop)
    return Windows(once=tuple(once), loop=tuple(loop), period=period if loop else 0)


def without(spans: list[Span], closed: list[Span]) -> Iterator[Span]:
    """Yield what is left of the spans when the closures are cut out. Both must be sorted, and begin at 0 or later."""
    i = 0
    closed_until = 0  # the closures before the i-th have ended by then
    for begin, end in spans:
        open_from = max(begin, closed_until)
        while i < len(closed) and closed[i][0] < end:
            closure_begin, closure_end = closed[i]
            if open_from < closure_begin:
                yield open_from, closure_begin
            closed_until = max(closed_until, closure_end)
            open_from = max(begin, closed_until)
            i += 1
        if open_from < end:
            yield open_from, end


def _sorted_in_ticks(spans: Iterable[tuple[Time, Time | None]], ticks: Callable[[Time], int]) -> list[Span]:
    return sorted((ticks(begin), FAR if end is None else ticks(end)) for begin, end in spans)


def _joined(spans: list[Span]) -> list[Span]:
    """Return the spans with those that touch made one."""
    joined: list[Span] = []
    for begin, end in spans:
        if joined and joined[-1][1] == begin:
            joined[-1] = (joined[-1][0], end)
        else:
            joined.append((begin, end))
    return joined

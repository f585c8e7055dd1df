"""When a machine or a person works, and what power a machine draws, in the user's own units."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from lsjsp.model import limits
from lsjsp.model.errors import InputError, at, show
from lsjsp.model.values import Time, as_time, settle_fields, text, tidy

Span = tuple[Time, Time | None]  # from and to; a `to` of None is for ever
_FOR_EVER = 10**24  # later than any time
_MOST_CACHED_MOMENTS = 20_000
_INSTANT = Decimal("1e-9")  # shorter than any time that an input can have


@dataclass(frozen=True)
class Power:
    """A machine draws `busy` in each unit of setup or processing time, and `idle` in its other working time."""

    busy: Time = 0
    idle: Time = 0

    def __post_init__(self) -> None:
        settle_fields(self, busy=as_time(self.busy, "busy"), idle=as_time(self.idle, "idle"))


class _Closure(NamedTuple):
    """A calendar is closed from `begin` to `end`. All earlier closures together take `lost_before` of working time."""

    begin: Time
    end: Time
    lost_before: Time


@dataclass(frozen=True)
class Calendar:
    """A calendar says when a machine or a person works.

    `windows` are (from, to) pairs, which repeat from time 0 if there is a `period`. `extra` windows open once, as
    overtime does. The `closed` times are cut out of both. A `to` of None is for ever.

    The methods serve the checker; solvers have a form of their own.
    """

    windows: Sequence[Span]
    period: Time | None = None
    closed: Sequence[Span] = ()
    extra: Sequence[Span] = ()

    def __post_init__(self) -> None:
        period = None if self.period is None else as_time(self.period, "period")
        spans = {name: _as_spans(getattr(self, name), name) for name in ("windows", "closed", "extra")}
        settle_fields(self, period=period, **spans)
        self._check_windows()
        self._check_period()
        self._check_overtime()

    def _check_windows(self) -> None:
        if not self.windows:
            raise InputError("there are no windows; add one, such as [0, null] for a machine that is always open")
        for i, ((_, previous_end), (begin, _)) in enumerate(pairwise(self.windows), 2):
            if previous_end is None or begin < previous_end:
                raise InputError(f"window {i} begins before window {i - 1} ends; sort them, and let them at most touch")

    def _check_period(self) -> None:
        period = self.period
        if period is None:
            return
        first_begin, _ = self.windows[0]
        last_begin, last_end = self.windows[-1]
        if last_end is None or last_begin >= period or last_end > first_begin + period:
            raise InputError(f"the last window runs into the next period of {text(period)}; shorten it, or the period")

    def _check_overtime(self) -> None:
        if not self._overtime:
            return
        for i, (begin, end) in enumerate(self._overtime.windows, 1):
            if end is None or self._window_time_until(end) > self._window_time_until(begin):
                raise InputError(f"extra, entry {i} overlaps a window or never ends; let it lie between the windows")

    def working_time(self, begin: Time, end: Time) -> Time:
        """Return how long the machine is open between two moments, with overtime and without closures."""
        regular = self._regular_time_until(end) - self._regular_time_until(begin)
        overtime = self._overtime.working_time(begin, end) if self._overtime else 0
        return regular + overtime

    def holds(self, begin: Time, end: Time) -> bool:
        """Return whether one window holds all of this time, and no closure cuts into it."""
        if begin == end:
            return self.holds(begin - _INSTANT, end) or self.holds(begin, end + _INSTANT)
        if self._overtime and self._overtime.holds(begin, end):
            return True
        period_start, i = self._window_at(begin)
        in_one_window = i >= 0 and end - period_start <= self._closes[i]
        return in_one_window and self.working_time(begin, end) == end - begin

    def open_spans(self, begin: Time, end: Time) -> list[tuple[Time, Time]]:
        """Return the stretches between two moments in which it is open, earliest first. Those that touch are one."""
        edges = sorted({begin, end, *(edge for edge in self._edges_near(begin, end) if begin < edge < end)})
        spans: list[tuple[Time, Time]] = []
        for since, until in pairwise(edges):
            if not self.working_time(since, until):
                continue
            if spans and spans[-1][1] == since:
                since, _ = spans.pop()
            spans.append((since, until))
        return spans

    def _edges_near(self, begin: Time, end: Time) -> Iterator[Time]:
        """Yield all the moments between two others at which it may open or close, and a few outside them."""
        period_start, i = self._window_at(begin)
        i = max(i, 0)
        while i < len(self.windows) and period_start + self._opens[i] < end:
            yield from (period_start + self._opens[i], period_start + self._closes[i])
            i += 1
            if self.period and i == len(self.windows):
                period_start += self.period
                i = 0
        first = bisect_right(self._closures, begin, key=lambda closure: closure.end)
        stop = bisect_left(self._closures, end, key=lambda closure: closure.begin)
        for closure in self._closures[first:stop]:
            yield from (closure.begin, closure.end)
        if self._overtime:
            yield from self._overtime._edges_near(begin, end)  # noqa: SLF001

    def without_outer_breaks(self, begin: Time, end: Time) -> tuple[Time, Time]:
        """Return a span from its first working moment to its last. Without working time it shrinks to its end."""
        if self.working_time(begin, end) == end - begin:
            return begin, end
        spans = self.open_spans(begin, end)
        return (tidy(spans[0][0]), tidy(spans[-1][1])) if spans else (end, end)

    def window(self, moment: Time) -> Span:
        """Return the last window to have opened by a moment, before any closure cuts it, or else the first window."""
        opened: list[Span] = []
        period_start, i = self._window_at(moment)
        if i >= 0:
            begin, end = self.windows[i]
            opened.append((period_start + begin, None if end is None else period_start + end))
        opened += [span for span in self.extra if span[0] <= moment]
        return max(opened, key=lambda span: span[0], default=self.windows[0])

    @cached_property
    def _overtime(self) -> "Calendar | None":
        """Return the `extra` windows as a calendar with the same closures, if there are any such windows."""
        with at("extra"):
            return Calendar(self.extra, period=None, closed=self.closed) if self.extra else None

    @cached_property
    def _opens(self) -> list[Time]:
        return [begin for begin, _ in self.windows]

    @cached_property
    def _closes(self) -> list[Time]:
        return [_FOR_EVER if end is None else end for _, end in self.windows]

    @cached_property
    def _open_before(self) -> list[Time]:
        """Return the total length of the windows before each window. A last entry has that of all windows."""
        lengths = (end - begin for begin, end in zip(self._opens, self._closes, strict=True))
        return list(accumulate(lengths, initial=0))

    @cached_property
    def _closures(self) -> list[_Closure]:
        """Return the closed times in order, with those that overlap or touch merged into one."""
        merged: list[_Closure] = []
        for begin, until in sorted(self.closed, key=lambda span: span[0]):
            end = _FOR_EVER if until is None else until
            if not merged:
                merged.append(_Closure(begin, end, lost_before=0))
                continue
            last = merged[-1]
            if begin <= last.end:
                merged[-1] = last._replace(end=max(last.end, end))
            else:
                lost = last.lost_before + self._window_time_until(last.end) - self._window_time_until(last.begin)
                merged.append(_Closure(begin, end, lost_before=lost))
        return merged

    def _window_at(self, moment: Time) -> tuple[Time, int]:
        """Return the start of the period of the last window to have opened, and its index, or -1 if none has."""
        period_start = max(0, moment - self._opens[0]) // self.period * self.period if self.period else 0
        return period_start, bisect_right(self._opens, moment - period_start) - 1

    def _window_time_until(self, moment: Time) -> Time:
        """Return how much time lies within the `windows` up to a moment, as if there were no closures."""
        period_start, i = self._window_at(moment)
        if i < 0:
            return 0
        in_earlier_periods = period_start // self.period * self._open_before[-1] if self.period else 0
        open_until = min(moment - period_start, self._closes[i])
        return in_earlier_periods + self._open_before[i] + open_until - self._opens[i]

    @cached_property
    def _regular_time_cache(self) -> dict[Time, Time]:
        """Return the answers so far. The checker, the measures and the pages all ask about the same moments."""
        return {}

    def _regular_time_until(self, moment: Time) -> Time:
        """Return the working time up to a moment, without overtime."""
        if type(moment) is not int:  # as a key, a whole Decimal would equal an int, and they would share an answer
            return self._count_regular_time_until(moment)
        cache = self._regular_time_cache
        regular_time = cache.get(moment)
        if regular_time is None:
            if len(cache) >= _MOST_CACHED_MOMENTS:
                cache.clear()
            regular_time = self._count_regular_time_until(moment)
            cache[moment] = regular_time
        return regular_time

    def _count_regular_time_until(self, moment: Time) -> Time:
        window_time = self._window_time_until(moment)
        closures_begun = bisect_left(self._closures, moment, key=lambda closure: closure.begin)
        if closures_begun == 0:
            return window_time
        last = self._closures[closures_begun - 1]
        lost_in_last = self._window_time_until(min(last.end, moment)) - self._window_time_until(last.begin)
        return window_time - last.lost_before - lost_in_last


def _as_spans(values: object, what: str) -> tuple[Span, ...]:
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"{what} must be a list of [from, to] pairs, not {show(values)}")
    spans = []
    for i, pair in enumerate(values, 1):
        if not isinstance(pair, list | tuple) or len(pair) != 2:
            raise InputError(f"{what}, entry {i} must be a pair [from, to], not {show(pair)}")
        begin = as_time(pair[0], f"{what}, entry {i}: from")
        end = None if pair[1] is None else as_time(pair[1], f"{what}, entry {i}: to")
        if end is not None and end <= begin:
            raise InputError(f"{what}, entry {i} runs from {text(begin)} to {text(end)}; it must end after it begins")
        spans.append((begin, end))
    limits.within(len(spans), limits.WINDOWS, what, "give the calendar a period")
    return tuple(spans)

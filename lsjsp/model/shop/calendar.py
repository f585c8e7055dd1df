"""When a machine works, and what it draws, in the user's own units."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import accumulate, pairwise

from lsjsp.model import limits
from lsjsp.model.errors import InputError, at, show
from lsjsp.model.values import Time, as_time, settle_fields, text

Span = tuple[Time, Time | None]
_FOR_EVER = 10**24
_MOST_KNOWN = 20_000
_MOMENT = Decimal("1e-9")


@dataclass(frozen=True)
class Power:
    """What a machine draws in a unit of working time, during setups and processing, and otherwise."""

    busy: Time = 0
    idle: Time = 0

    def __post_init__(self) -> None:
        settle_fields(self, busy=as_time(self.busy, "busy"), idle=as_time(self.idle, "idle"))


@dataclass(frozen=True)
class Calendar:
    """`windows` are (from, to) pairs, which repeat from time 0 with a `period`. `closed` is cut out of them.

    `extra` windows open once, as overtime does. A `to` of None is for ever. The methods are the checker's; solvers
    have a form of their own.
    """

    windows: Sequence[Span]
    period: Time | None = None
    closed: Sequence[Span] = ()
    extra: Sequence[Span] = ()

    def __post_init__(self) -> None:
        period = None if self.period is None else as_time(self.period, "period")
        spans = {name: _spans(getattr(self, name), name) for name in ("windows", "closed", "extra")}
        settle_fields(self, period=period, **spans)
        if not self.windows:
            raise InputError("there are no windows; add one, such as [0, null] for a machine that is always open")
        for i, ((_, end), (begin, _)) in enumerate(pairwise(self.windows), 2):
            if end is None or begin < end:
                raise InputError(f"window {i} begins before window {i - 1} ends; sort them, and let them at most touch")
        (first, _), (last, end) = self.windows[0], self.windows[-1]
        if period is not None and (end is None or last >= period or end > first + period):
            raise InputError(f"the last window runs into the next period of {text(period)}; shorten it, or the period")
        for i, (begin, until) in enumerate(self._overtime.windows if self._overtime else (), 1):
            if until is None or self._uncut(until) > self._uncut(begin):
                raise InputError(f"extra, entry {i} overlaps a window or never ends; let it lie between the windows")

    def working_time(self, begin: Time, end: Time) -> Time:
        return (
            self._worked(end) - self._worked(begin) + (self._overtime.working_time(begin, end) if self._overtime else 0)
        )

    def holds(self, begin: Time, end: Time) -> bool:
        """Whether one window holds all of this time."""
        if begin == end:
            return self.holds(begin - _MOMENT, end) or self.holds(begin, end + _MOMENT)
        if self._overtime and self._overtime.holds(begin, end):
            return True
        offset, i = self._window_at(begin)
        return i >= 0 and end - offset <= self._closes[i] and self.working_time(begin, end) == end - begin

    def window(self, moment: Time) -> Span:
        """The last one to have opened, before any closure cuts it."""
        offset, i = self._window_at(moment)
        begin, end = self.windows[max(0, i)]
        own = [(offset + begin, end and offset + end)] * (i >= 0) + [span for span in self.extra if span[0] <= moment]
        return max(own, key=lambda span: span[0], default=(begin, end))

    @cached_property
    def _overtime(self) -> "Calendar | None":
        with at("extra"):
            return Calendar(self.extra, None, self.closed) if self.extra else None

    @cached_property
    def _opens(self) -> list[Time]:
        return [begin for begin, _ in self.windows]

    @cached_property
    def _closes(self) -> list[Time]:
        return [_FOR_EVER if end is None else end for _, end in self.windows]

    @cached_property
    def _open_before(self) -> list[Time]:
        return list(accumulate((b - a for a, b in zip(self._opens, self._closes, strict=True)), initial=0))

    @cached_property
    def _closures(self) -> list[tuple[Time, Time, Time]]:
        """Without overlaps, and each with the working time that those before it take."""
        merged: list[tuple[Time, Time, Time]] = []
        for begin, until in sorted(self.closed, key=lambda span: span[0]):
            end = _FOR_EVER if until is None else until
            a, b, lost = merged[-1] if merged else (-1, -1, 0)
            if begin <= b:
                merged[-1] = (a, max(b, end), lost)
            else:
                merged.append((begin, end, lost + self._uncut(b) - self._uncut(a)))
        return merged

    def _window_at(self, moment: Time) -> tuple[Time, int]:
        """The last window to have opened: the start of its period, and its number or -1."""
        offset = max(0, moment - self._opens[0]) // self.period * self.period if self.period else 0
        return offset, bisect_right(self._opens, moment - offset) - 1

    def _uncut(self, moment: Time) -> Time:
        offset, i = self._window_at(moment)
        earlier = offset // self.period * self._open_before[-1] if self.period else 0
        return 0 if i < 0 else earlier + self._open_before[i] + min(moment - offset, self._closes[i]) - self._opens[i]

    @cached_property
    def _known(self) -> dict[Time, Time]:
        """The checker, the measures and the pages all ask about the same moments."""
        return {}

    def _worked(self, moment: Time) -> Time:
        if type(moment) is not int:  # which would equal a Decimal, and get its answer
            return self._count_worked(moment)
        if (worked := self._known.get(moment)) is None:
            if len(self._known) >= _MOST_KNOWN:
                self._known.clear()
            worked = self._known[moment] = self._count_worked(moment)
        return worked

    def _count_worked(self, moment: Time) -> Time:
        i = bisect_left(self._closures, moment, key=lambda closure: closure[0]) - 1
        begin, end, lost = self._closures[i] if i >= 0 else (moment, moment, 0)
        return self._uncut(moment) - lost - self._uncut(min(end, moment)) + self._uncut(begin)


def _spans(values: object, what: str) -> tuple[Span, ...]:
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

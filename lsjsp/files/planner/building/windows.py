"""From the hours of one machine or person to the windows of a calendar."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from lsjsp.files.planner.records.hours import Hours
from lsjsp.files.planner.records.timescale import Timescale
from lsjsp.model import limits
from lsjsp.model.shop.calendar import Calendar, Span
from lsjsp.model.ticks.windows import FAR, without
from lsjsp.model.values import Time

_Span = tuple[Any, Any]  # two fractions, where `FAR` is for ever


def calendar_of(hours: Sequence[Hours], shift_length: Time | None, scale: Timescale) -> Calendar:
    """Return the calendar for some hours. Without open ones, it is open in shifts of `shift_length`, or always."""

    def spans(is_open: bool, repeats: bool) -> list[_Span]:
        chosen = (entry for entry in hours if entry.is_open == is_open and bool(entry.period) == repeats)
        return sorted((entry.begin, FAR if entry.end is None else entry.end) for entry in chosen)

    def as_times(exact: Iterable[_Span]) -> list[Span]:
        return [
            (scale.rounded(Fraction(begin)), None if end == FAR else scale.rounded(Fraction(end)))
            for begin, end in exact
        ]

    period, is_weekly = _period_of(hours)
    shifts = spans(is_open=True, repeats=True)
    breaks = spans(is_open=False, repeats=True)
    openings = _from_zero(_merged(spans(is_open=True, repeats=False)))
    closed = as_times(_from_zero(spans(is_open=False, repeats=False)))
    if not shifts and any(entry.is_open for entry in hours):
        return Calendar(as_times(_without_repeats(openings, breaks, period)), None, closed)
    if not period:
        return Calendar([(0, shift_length)], shift_length, closed)
    since = -2 * period if is_weekly else 0  # a few periods around time 0 show all the ways in which shifts overlap
    until = 4 * period
    repeated = _merged(_repeated(shifts, period, since, until)) if shifts else [(since, until)]
    repeated = _without_repeats(repeated, breaks, period)
    if any(end - begin > period for begin, end in repeated):
        return Calendar([(0, None)], None, closed)
    windows = [(begin, end) for begin, end in repeated if 0 <= begin < period]
    under_way = [(0, end) for begin, end in repeated if begin < 0 < end]
    extra = _without_repeats(_merged(under_way + openings), windows, period, repeat_before_zero=False)
    return Calendar(as_times(windows), scale.rounded(period), closed, as_times(extra))


def _period_of(hours: Sequence[Hours]) -> tuple[Fraction | None, bool]:
    """Return the one period of those hours that repeat, and whether they are weekly."""
    repeating = [entry for entry in hours if entry.period]
    periods = [(entry.period, entry.weekday is not None) for entry in repeating]
    for entry, period in zip(repeating, periods, strict=True):
        if period != periods[0]:
            cause = f"it differs from that of row {repeating[0].row.number}; give a machine one period"
            raise entry.row.error("period", cause)
    return periods[0] if periods else (None, False)


def _merged(spans: Iterable[_Span]) -> list[_Span]:
    """Return spans with those that overlap made one. Those that only touch stay two shifts."""
    merged: list[_Span] = []
    for begin, end in sorted(spans):
        if merged and begin < merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((begin, end))
    return merged


def _from_zero(spans: Iterable[_Span]) -> list[_Span]:
    return [(max(0, begin), end) for begin, end in spans if end > 0]


def _repeated(spans: Sequence[_Span], period: Fraction, since: Any, until: Any) -> list[_Span]:
    rounds = range(since // period, until // period + 2)
    limits.within(len(rounds) * len(spans), limits.WINDOWS, "windows", "give the row an earlier end")
    return sorted((begin + i * period, end + i * period) for i in rounds for begin, end in spans)


def _without_repeats(
    spans: Sequence[_Span], repeating: Sequence[_Span], period: Fraction | None, repeat_before_zero: bool = True
) -> list[_Span]:
    """Return what is left of some spans without all the repeats of others."""
    if not repeating or not period:
        return list(spans)
    left = []
    for begin, end in spans:
        since = begin - 2 * period if repeat_before_zero else max(0, begin - 2 * period)
        cuts = [
            (max(opens, begin) - begin, closes - begin)
            for opens, closes in _repeated(repeating, period, since, end)
            if closes > begin
        ]
        left += [(opens + begin, closes + begin) for opens, closes in without([(0, end - begin)], cuts)]
    return left

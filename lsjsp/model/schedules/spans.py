"""Arithmetic on stretches of time, each of which is a pair of a beginning and an end."""

from collections.abc import Iterable

from lsjsp.model.shop.calendar import Calendar
from lsjsp.model.values import Time

Span = tuple[Time, Time]


def open_spans(calendar: Calendar | None, begin: Time, end: Time) -> list[Span]:
    """Return the stretches between two moments in which a calendar is open. No calendar is always open."""
    if end <= begin:
        return []
    return calendar.open_spans(begin, end) if calendar else [(begin, end)]


def merged(spans: Iterable[Span]) -> list[Span]:
    """Return the spans in order, with those that overlap or touch made one."""
    joined: list[Span] = []
    for begin, end in sorted(spans):
        if joined and begin <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(end, joined[-1][1]))
        else:
            joined.append((begin, end))
    return joined


def without(spans: Iterable[Span], cuts: Iterable[Span]) -> list[Span]:
    """Return what is left of the spans when the `cuts` are taken out."""
    ordered_cuts = merged(cut for cut in cuts if cut[0] < cut[1])
    left = []
    for begin, end in spans:
        for cut_begin, cut_end in ordered_cuts:
            if cut_begin >= end:
                break
            if cut_begin > begin:
                left.append((begin, cut_begin))
            begin = max(begin, cut_end)
        if begin < end:
            left.append((begin, end))
    return left


def total_length(spans: Iterable[Span]) -> Time:
    """Return the sum of the spans' lengths."""
    return sum(end - begin for begin, end in spans)

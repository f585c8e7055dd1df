"""When the machines and people of a chart are there."""

from bisect import bisect_right
from collections.abc import Collection
from itertools import islice

from lsjsp.model.problem import Problem
from lsjsp.model.replanning.open_hours import to_ticks, to_time, windows_of_machine, windows_of_person
from lsjsp.model.schedules.spans import Span, merged
from lsjsp.model.shop.calendar import Calendar
from lsjsp.model.ticks.windows import Windows
from lsjsp.model.values import Time

MOST_WINDOWS = 2000  # that are drawn for one machine or person


def windows_of(problem: Problem, machines: Collection[str], end: Time) -> dict[str, list[Span]]:
    """Return the windows of each machine up to the end, if any machine has a calendar, and they are few enough."""
    if not problem.instance.calendars:
        return {}
    spans = {machine: _drawable(windows_of_machine(problem, machine), end) for machine in machines}
    return {machine: windows for machine, windows in spans.items() if windows is not None}


def hours_until(calendar: Calendar | None, end: Time) -> list[Span] | None:
    """Return a person's hours up to the end, or None if they are too many to draw."""
    return _drawable(windows_of_person(calendar), end) if calendar else [(0, end)]


def pieces(begin: Time, end: Time, windows: list[Span] | None) -> list[Span]:
    """Return the parts of a span in which its machine is open, or the whole span if there are none."""
    if not windows:
        return [(begin, end)]
    first = bisect_right(windows, begin, key=lambda window: window[1])
    stop = bisect_right(windows, end, key=lambda window: window[0])
    overlaps = [(max(opens, begin), min(closes, end)) for opens, closes in windows[first:stop] if opens < end]
    return merged(overlaps) or [(begin, end)]


def _drawable(windows: Windows, end: Time) -> list[Span] | None:
    spans = list(islice(windows.until(to_ticks(end)), MOST_WINDOWS + 1))
    if len(spans) > MOST_WINDOWS:
        return None
    return [(to_time(opens), min(end, to_time(closes))) for opens, closes in spans]

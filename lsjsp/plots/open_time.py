"""When the machines of a chart are open."""

from bisect import bisect_right
from collections.abc import Collection, Iterable
from itertools import islice

from lsjsp.model.problem import Problem, ticks_of
from lsjsp.model.values import Time

Spans = list[tuple[Time, Time]]
MOST_WINDOWS = 2000  # that are drawn for one machine


def windows_of(problem: Problem, machines: Collection[str], end: Time) -> dict[str, Spans]:
    """Of each machine up to the end, if any has a calendar and they are few enough to draw."""
    ticks, found = ticks_of(problem), {}
    for number, name in enumerate(ticks.names if any(ticks.calendars) else ()):
        spans = list(islice(ticks.windows(number).until(int(end / ticks.tick)), MOST_WINDOWS + 1))
        if name in machines and len(spans) <= MOST_WINDOWS:
            found[name] = [(ticks.to_time(a), min(end, ticks.to_time(b))) for a, b in spans]
    return found


def all_closed(windows: dict[str, Spans], end: Time, marks: Iterable[Time]) -> Spans:
    """When none of those machines is open. A unit of time after each mark is left out, so that it can be drawn."""
    closed: Spans = []
    reached: Time = 0
    spans = [*(span for own in windows.values() for span in own), *((own, own + 1) for own in marks if own < end)]
    for begin, until in sorted([*spans, (end, end)]):
        closed += [(reached, begin)] * (begin > reached)
        reached = max(reached, until)
    return closed


def pieces(begin: Time, end: Time, windows: Spans | None) -> Spans:
    """The parts of a time in which its machine is open."""
    inside: Spans = []
    for a, b in islice(windows or (), max(0, bisect_right(windows or [], (begin, end)) - 1), None):
        if a >= end:
            break
        if b > begin:
            inside.append((inside.pop()[0] if inside and inside[-1][1] == a else max(a, begin), min(b, end)))
    return inside or [(begin, end)]

"""The rules for setters, operators and tools: no more units are held than the shop has, or at work than are there.

A hold is *at work* while its machine is open. A paused hold keeps its unit, but needs nobody to be there.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from lsjsp.model.checker.violation import Violation, broken
from lsjsp.model.schedules.holds import Hold, holds_of
from lsjsp.model.schedules.schedule import Task
from lsjsp.model.shop.calendar import Calendar
from lsjsp.model.shop.instance import Instance, held_spans, held_spans_at_work, spans_at_work, unit_count
from lsjsp.model.shop.resources import hours_of
from lsjsp.model.shop.under_way import most_at_once
from lsjsp.model.values import Time, text

_Span = tuple[Time, Time]


def shortfalls(instance: Instance, tasks: list[Task]) -> Iterator[Violation]:
    """Yield a violation for each task that finds no unit of a resource free, or none that is there.

    Work that is under way gets its units first, and then whatever began earlier.
    """
    for resource, holds in holds_of(instance, tasks).items():
        yield from _resource_rules(instance, resource, holds)


def _resource_rules(instance: Instance, resource: str, holds: list[Hold]) -> Iterator[Violation]:
    count = unit_count(instance, resource)
    calendars = hours_of(instance.resources[resource])
    taken_spans = held_spans(instance, resource)
    working_spans = held_spans_at_work(instance, resource)
    for task, begin, end, *_ in holds:
        # The holds come earliest first, so a span that has ended can meet no later one.
        taken_spans = [(since, until) for since, until in taken_spans if until > begin]
        overlapping = ((max(since, begin), until) for since, until in taken_spans if since < end)
        if most_at_once(overlapping) >= count:
            yield broken("resource", task, f"it needs {resource} at {text(begin)}, but all {count} are busy")
            continue
        if calendars:
            working_spans = [(since, until) for since, until in working_spans if until > begin]
            needed_spans = spans_at_work(instance, task.machine, begin, end)
            shortages = (shortage for span in needed_spans for shortage in _shortages(calendars, working_spans, span))
            first_shortage = next(shortages, None)
            if first_shortage:
                moment, present = first_shortage
                reason = "all who are on duty then are busy" if present else "none is on duty then"
                yield broken("hours", task, f"it needs {resource} at {text(moment)}, but {reason}")
                continue
            working_spans += needed_spans
        taken_spans.append((begin, end))


def _shortages(calendars: Sequence[Calendar | None], working: list[_Span], span: _Span) -> Iterator[tuple[Time, int]]:
    """Yield the moments in a span from which all units that are there are `working`, and how many are there."""
    begin, end = span
    changes = [(begin, 0, 0)]  # each has a moment, and the change in the units that are there and in those at work
    for calendar, count in Counter(calendars).items():
        for since, until in calendar.open_spans(begin, end) if calendar else [span]:
            changes += [(since, count, 0), (until, -count, 0)]
    for since, until in working:
        if until > begin:
            changes += [(max(since, begin), 0, 1), (until, 0, -1)]
    present = busy = 0
    for moment, simultaneous in groupby(sorted(changes), key=lambda change: change[0]):
        if moment >= end:
            return
        for _, arriving, starting in simultaneous:
            present += arriving
            busy += starting
        if busy >= present:
            yield moment, present

"""The rule for setters, operators and tools: no more units of a resource are held at once than the shop has."""

from collections.abc import Iterator

from lsjsp.model.checker.violation import Violation, broken
from lsjsp.model.schedules.holds import holds_of
from lsjsp.model.schedules.schedule import Task
from lsjsp.model.shop.instance import Instance, held_spans
from lsjsp.model.shop.under_way import most_at_once
from lsjsp.model.values import text


def shortfalls(instance: Instance, tasks: list[Task]) -> Iterator[Violation]:
    """Yield a violation for each task that finds no unit of a resource free.

    Work that is under way gets its units first, and then whatever began earlier.
    """
    for name, holds in holds_of(instance, tasks).items():
        unit_count = instance.resources[name]
        taken_spans = held_spans(instance, name)
        for task, begin, end, *_ in holds:
            # The holds come earliest first, so a span that has ended can meet no later one.
            taken_spans = [(since, until) for since, until in taken_spans if until > begin]
            overlapping = ((max(since, begin), until) for since, until in taken_spans if since < end)
            if most_at_once(overlapping) < unit_count:
                taken_spans.append((begin, end))
            else:
                yield broken("resource", task, f"it needs {name} at {text(begin)}, but all {unit_count} are busy")

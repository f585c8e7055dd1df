"""The rule for setters, operators and tools."""

from collections.abc import Iterator

from lsjsp.model.checker.violation import Violation, broken
from lsjsp.model.schedules.holds import holds_of
from lsjsp.model.schedules.schedule import Task
from lsjsp.model.shop.instance import Instance, held
from lsjsp.model.shop.under_way import most_at_once
from lsjsp.model.values import text


def shortfalls(instance: Instance, tasks: list[Task]) -> Iterator[Violation]:
    """Work that is under way comes first, and then whatever began earlier."""
    for name, holds in holds_of(instance, tasks).items():
        count, taken = instance.resources[name], held(instance, name)
        for task, begin, end, *_ in holds:
            taken = [span for span in taken if span[1] > begin]
            if most_at_once((max(a, begin), b) for a, b in taken if a < end) < count:
                taken.append((begin, end))
            else:
                yield broken("resource", task, f"it needs {name} at {text(begin)}, but all {count} are busy")

"""Finding when a task of an earlier plan lacks a setter or an operator, by today's hours and absences."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby

from lsjsp.model.schedules.holds import holds_of
from lsjsp.model.schedules.schedule import Task
from lsjsp.model.schedules.spans import Span, open_spans
from lsjsp.model.shop.instance import Instance, spans_at_work, unit_count
from lsjsp.model.shop.resources import hours_of
from lsjsp.model.values import Time


class Staffing:
    """A staffing holds the hours of a shop's resources, and when the tasks that are booked so far keep them at work."""

    def __init__(self, instance: Instance, booked: Iterable[Task] = ()) -> None:
        self._instance = instance
        self._job_names = {job.name for job in instance.jobs}
        self._at_work = defaultdict[str, list[Span]](list)
        for task in booked:
            self.book(task)

    def book(self, task: Task) -> None:
        """Let a task take the units that it needs."""
        for resource, span in self._needs(task):
            self._at_work[resource].append(span)

    def cancel(self, task: Task) -> None:
        """Let a booked task give its units back."""
        for resource, span in self._needs(task):
            self._at_work[resource].remove(span)

    def first_lack(self, task: Task, resources: Iterable[str]) -> tuple[str, Time] | None:
        """Return the first of these resources of which a task finds no unit on duty and free, and when that is."""
        wanted = set(resources)
        lacks = []
        for resource, span in self._needs(task):
            moment = self.first_moment_without(resource, span) if resource in wanted else None
            if moment is not None:
                lacks.append((resource, moment))
        return min(lacks, key=lambda lack: lack[1], default=None)

    def first_moment_without(self, resource: str, span: Span) -> Time | None:
        """Return the first moment of a span at which no unit of a resource is on duty and free, if there is one."""
        begin, end = span
        calendars = hours_of(self._instance.resources[resource])
        always_there = 0 if calendars else unit_count(self._instance, resource)
        changes = [(begin, always_there)]  # in the number of free units
        for calendar in calendars:
            for since, until in open_spans(calendar, begin, end):
                changes += [(since, 1), (until, -1)]
        for since, until in self._at_work[resource]:
            if until > begin:
                changes += [(max(since, begin), -1), (until, 1)]
        free_units = 0
        for moment, simultaneous in groupby(sorted(changes), key=lambda change: change[0]):
            free_units += sum(change for _, change in simultaneous)
            if moment < end and free_units <= 0:
                return moment
        return None

    def releases_after(self, resource: str, moment: Time) -> list[Time]:
        """Return the later moments at which booked work lets go of a unit."""
        return [until for _, until in self._at_work[resource] if until > moment]

    def _needs(self, task: Task) -> Iterator[tuple[str, Span]]:
        """Yield each resource that a task holds, with each stretch in which it has to be there."""
        if task.job not in self._job_names:
            return
        for resource, holds in holds_of(self._instance, [task]).items():
            for span in spans_at_work(self._instance, task.machine, holds[0].begin, holds[0].end):
                yield resource, span

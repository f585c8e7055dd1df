"""How a new plan differs from the one before it."""

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from lsjsp.model.replanning.earlier import Step
from lsjsp.model.schedule import Schedule, Task


class Change(NamedTuple):
    """An old task, and the new one that is most like it, if its order still has that step."""

    old: Task
    new: Task | None

    @property
    def how(self) -> str:
        if not self.new:
            return "dropped"
        if self.new.machine != self.old.machine:
            return "other machine"
        return "other quantity" if self.new.quantity != self.old.quantity else "other place in the queue"


def with_predecessors(tasks: Iterable[Task], known: Collection[str]) -> Iterator[tuple[Task, Step | None]]:
    """Of those orders' tasks, each with the job and step that it follows on its machine."""
    for queue in Schedule(task for task in tasks if task.job in known).by_machine().values():
        yield from zip(queue, [None, *((task.job, task.step) for task in queue)], strict=False)


def changes_between(old: Schedule, new: Schedule, kept: Iterable[Task] = ()) -> list[Change]:
    """A task has changed if no new one has its job, step, quantity and machine, and follows the same job and step."""
    lasts = {task.machine: (task.job, task.step) for task in sorted(kept, key=lambda own: own.end)}
    known, steps = {task.job for task in (*kept, *old)}, dict[Step, list[Task]]()

    def likeness(task: Task, before: Step | None) -> object:
        return task.job, task.step, task.quantity, task.machine, before or lasts.get(task.machine)

    def nearest(task: Task) -> Task | None:
        return min(
            steps.get((task.job, task.step), ()),
            key=lambda own: (own.machine != task.machine, own.quantity != task.quantity, abs(own.start - task.start)),
            default=None,
        )

    for task in new:
        steps.setdefault((task.job, task.step), []).append(task)
    same = {likeness(*own) for own in with_predecessors(new, known)}
    return [Change(own[0], nearest(own[0])) for own in with_predecessors(old, known) if likeness(*own) not in same]

"""Finding the tasks of an old plan that a new plan has changed, and the new tasks that take their places."""

from collections.abc import Collection, Iterable, Iterator
from operator import attrgetter
from typing import NamedTuple

from lsjsp.model.replanning.earlier import Step, totals
from lsjsp.model.replanning.matching import take_pairs
from lsjsp.model.schedules.schedule import Schedule, Task

# What an old and a new task of one job and step must share to be paired, from the closest match to the loosest.
_LIKENESSES = (("lot", "quantity"), ("quantity", "machine"), ("lot",), ("quantity",), ("machine",), ())


class Change(NamedTuple):
    """An old task that has changed, and the new task that takes its place, if one does."""

    old: Task
    new: Task | None
    how: str


class _Queued(NamedTuple):
    """A task, and the job and step that it follows on its machine."""

    task: Task
    follows: Step | None

    @property
    def identity(self) -> tuple[object, ...]:
        """Return all that a task keeps if it has not changed."""
        return self.task.job, self.task.step, self.task.quantity, self.task.machine, self.follows


def with_predecessors(
    tasks: Iterable[Task], known: Collection[str], outside: Collection[str] = ()
) -> Iterator[tuple[Task, Step | None]]:
    """Yield each task of the known orders, with the job and step that it follows. None follows another `outside`."""
    known_tasks = Schedule(task for task in tasks if task.job in known)
    for queue in known_tasks.by_machine().values():
        follows: Step | None = None
        for task in queue:
            yield task, follows
            follows = None if task.machine in outside else (task.job, task.step)


def changes_between(
    old: Schedule, new: Schedule, kept: Iterable[Task] = (), outside: Collection[str] = ()
) -> list[Change]:
    """Return the old tasks that have changed, each with a new task that stands for no other old one.

    A task has changed if no new one has its job, step, quantity and machine, and follows the same job and step.
    The machines that are `outside` have no sequence, so there it does not matter what a task follows.
    """
    kept_in_house = [task for task in kept if task.machine not in outside]
    last_kept = {task.machine: (task.job, task.step) for task in sorted(kept_in_house, key=attrgetter("end"))}
    known = {task.job for task in (*kept, *old)}

    def queued(schedule: Schedule) -> list[_Queued]:
        pairs = with_predecessors(schedule, known, outside)
        return [_Queued(task, follows or last_kept.get(task.machine)) for task, follows in pairs]

    before = queued(old)
    after = queued(new)
    identities = {entry.identity for entry in after}
    changed = [entry.task for entry in before if entry.identity not in identities]
    # A new task that stands for an unchanged old one is taken out, so that it succeeds no other.
    take_pairs(before, after, attrgetter("identity", "task.lot"))
    take_pairs(before, after, attrgetter("identity"))
    successors = _successors(changed, [entry.task for entry in after])
    units_before = totals(old)
    units_after = totals(new)

    def change(task: Task) -> Change:
        if successor := successors.get(task):
            return Change(task, successor, _difference(task, successor))
        has_all_units = units_after[task.job, task.step] >= units_before[task.job, task.step]
        return Change(task, None, "merged into other lots" if has_all_units else "dropped")

    return [change(task) for task in changed]


def _successors(changed: list[Task], free: list[Task]) -> dict[Task, Task]:
    """Return the most similar free task for each changed one that finds any."""
    old = sorted(changed, key=attrgetter("start"))
    new = sorted(free, key=attrgetter("start"))
    successors: dict[Task, Task] = {}
    for shared in _LIKENESSES:
        successors.update(take_pairs(old, new, attrgetter("job", "step", *shared)))
    return successors


def _difference(old: Task, new: Task) -> str:
    if new.machine != old.machine:
        return "other machine"
    return "other quantity" if new.quantity != old.quantity else "other place in the queue"

"""The checker's report of one broken rule."""

from dataclasses import dataclass

from lsjsp.model.schedules.schedule import Task


@dataclass(frozen=True)
class Violation:
    """A violation says which rule is broken, where, and how.

    `lot` and `machine` are None where the rule concerns a whole job or lot.
    `job` is empty where it concerns the whole schedule.
    """

    rule: str
    job: str
    lot: int | None
    machine: str | None
    detail: str

    def __str__(self) -> str:
        place = {"job": self.job, "lot": self.lot, "machine": self.machine}
        where = ", ".join(f"{key} {value}" for key, value in place.items() if value not in (None, ""))
        return ": ".join(filter(None, (self.rule, where, self.detail)))


def broken(rule: str, task: Task, detail: str) -> Violation:
    """Return a violation of a rule at a task's job, lot and machine."""
    return Violation(rule, task.job, task.lot, task.machine, detail)

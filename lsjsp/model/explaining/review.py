"""What a planner is told beside a plan: why orders are late, and what has changed."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from lsjsp.model.explaining.orders import Order
from lsjsp.model.explaining.waiting import Wait
from lsjsp.model.replanning.changes import Change, changes_between
from lsjsp.model.replanning.replan import Replan
from lsjsp.model.schedules.schedule import Schedule, Task
from lsjsp.model.shop.dates import WallClock
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import step_label
from lsjsp.model.values import Time

Table = tuple[list[str], list[list[str]]]
_CAUSES = 3  # that are named for one wait


class Lateness(NamedTuple):
    """Alone in the shop, a checked schedule finishes the order at `alone`, and none before `at_best`."""

    order: Order
    wait: Wait | None
    alone: Time | None
    at_best: Time

    def alone_in_words(self, clock: WallClock) -> str:
        due = self.order.job.due or 0
        if self.alone is not None and self.alone <= due:
            return "on time"
        if self.at_best > due:
            return f"late too, by {'at least ' * (self.at_best != self.alone)}{clock.duration(self.at_best - due)}"
        return "not known" if self.alone is None else f"probably late too, by {clock.duration(self.alone - due)}"


@dataclass(frozen=True)
class Review:
    """`changes` are of the `earlier` number of tasks, and `finishes` are the earlier plan's."""

    kept: Schedule = field(default_factory=lambda: Schedule([]))
    now: Time | None = None
    changes: Sequence[Change] = ()
    earlier: int = 0
    finishes: Mapping[str, Time] = field(default_factory=dict)
    late: Sequence[Lateness] = ()

    @classmethod
    def of(cls, replan: Replan | None, schedule: Schedule) -> "Review":
        if not replan:
            return cls()
        old = replan.initial or Schedule([])
        return cls(
            replan.kept, replan.now, changes_between(old, schedule, replan.kept), len(old.tasks), replan.finishes
        )

    def state(self, task: Task) -> str:
        """Of a kept task."""
        return "done" if task.end <= (self.now or 0) else "running" if task.setup_start < (self.now or 0) else "frozen"

    def verdict(self, orders: list[Order], clock: WallClock) -> str:
        sentences = []
        if self.now is not None:
            states = ", ".join(f"{count} {state}" for state, count in Counter(map(self.state, self.kept)).items())
            sentences.append(
                f"Planned from {clock.words(self.now)}" + f", after tasks that are kept: {states}" * bool(states)
            )
        if self.earlier:
            hows = ", ".join(f"{count} {how}" for how, count in Counter(own.how for own in self.changes).most_common())
            share = (
                f"{len(self.changes)} of {self.earlier} tasks changed ({100 * len(self.changes) / self.earlier:.0f} %)"
            )
            sentences.append(f"{share}: {hows}" if self.changes else f"None of {self.earlier} tasks changed")
        shifts = Counter(
            own.finish > own.before for own in orders if own.before not in (None, own.finish) and own.before
        )
        if shifts:
            sentences.append(f"{shifts[False]} order(s) finish sooner, and {shifts[True]} later")
        return " ".join(f"{own}." for own in sentences)

    def change_table(self, instance: Instance, clock: WallClock) -> Table:
        jobs = {job.name: job for job in instance.jobs}

        def words(task: Task | None) -> str:
            if not task:
                return ""
            return f"lot {task.lot}: {task.quantity} on {task.machine}, {clock.words(task.setup_start)}"

        rows = []
        for old, new, how in sorted(self.changes, key=lambda change: change.old.setup_start):
            step = step_label(jobs[old.job], old.step) if old.job in jobs else str(old.step)
            rows.append([old.job, step, how, words(old), words(new)])
        return ["order", "step", "change", "was", "is"], rows

    def late_table(self, clock: WallClock) -> Table:
        rows = []
        for own in self.late:
            where = cause = ""
            if wait := own.wait:
                step = step_label(own.order.job, wait.task.step)
                where = f"{clock.duration(wait.length)} at {wait.task.machine} (step {step})"
                cause = "; ".join(f"{what} ({clock.duration(time)})" for what, time in wait.causes[:_CAUSES])
            late = clock.duration(own.order.late)
            rows.append([own.order.job.name, late, own.alone_in_words(clock), where or "nowhere", cause])
        return ["order", "late by", "alone in the shop", "waits longest", "for"], rows

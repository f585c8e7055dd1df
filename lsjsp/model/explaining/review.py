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

Table = tuple[list[str], list[list[str]]]  # a header and rows
FINISHED = "done"  # the state of a kept task that has ended
SENT = "sent"  # that of one whose lot is outside
_CAUSES_NAMED = 3  # for one wait


class Lateness(NamedTuple):
    """An order's lateness is explained by its longest `wait`, and by how the order would do alone in the shop.

    There a checked schedule finishes it at `alone`, if one is known, and none finishes it before `finish_bound`.
    The `hindrances` are the breakdowns and lead times anywhere on its way.
    """

    order: Order
    wait: Wait | None
    alone: Time | None
    finish_bound: Time
    hindrances: Sequence[tuple[str, Time]] = ()

    def alone_in_words(self, clock: WallClock) -> str:
        """Return whether the order would be late even alone in the shop, and how sure that is, in words."""
        due = self.order.job.due or 0
        if self.alone is not None and self.alone <= due:
            return "on time"
        if self.finish_bound > due:
            delay = clock.duration(self.finish_bound - due)
            return f"late too, by {delay}" if self.finish_bound == self.alone else f"late too, by at least {delay}"
        if self.alone is None:
            return "not known"
        return f"probably late too, by {clock.duration(self.alone - due)}"


@dataclass(frozen=True)
class Review:
    """A review says how a plan differs from the earlier one that it replaces, if any, and why orders are late."""

    kept: Schedule = field(default_factory=lambda: Schedule([]))  # the tasks that were carried over
    now: Time | None = None  # from when it was planned again
    changes: Sequence[Change] = ()
    earlier: int = 0  # the number of earlier tasks, of which the `changes` are a share
    finishes: Mapping[str, Time] = field(default_factory=dict)  # of the orders in the earlier plan
    late: Sequence[Lateness] = ()
    notes: Sequence[str] = ()  # on what replanning made of the news
    outside: Sequence[str] = ()  # the machines whose running tasks are lots that have been sent

    @classmethod
    def of(cls, replan: Replan | None, schedule: Schedule) -> "Review":
        """Return the review of what a schedule changes, with no late orders yet. Without a `replan` it is empty."""
        if not replan:
            return cls()
        earlier_schedule = replan.initial or Schedule([])
        outside = replan.problem.instance.outside
        return cls(
            kept=replan.kept,
            now=replan.now,
            changes=changes_between(earlier_schedule, schedule, replan.kept, outside),
            earlier=len(earlier_schedule.tasks),
            finishes=replan.finishes,
            notes=replan.notes,
            outside=outside,
        )

    @property
    def unfinished(self) -> list[Task]:
        """Return the kept tasks that are not done."""
        return [task for task in self.kept if self.state(task) != FINISHED]

    @property
    def unfinished_in_house(self) -> list[Task]:
        """Return those of them that share the shop's people and tools with the planned tasks."""
        return [task for task in self.unfinished if task.machine not in self.outside]

    def is_new(self, order_name: str) -> bool:
        """Tell whether there is an earlier plan, and it lacks an order."""
        return bool(self.finishes) and order_name not in self.finishes

    def state(self, task: Task) -> str:
        """Return whether a kept task is "done", "running", "sent" or "frozen"."""
        now = self.now or 0
        if task.end <= now:
            return FINISHED
        if task.machine in self.outside and task.setup_start <= now:
            return SENT
        return "running" if task.setup_start < now else "frozen"

    def verdict(self, orders: list[Order], clock: WallClock) -> str:
        """Return sentences on what was kept, how many tasks changed and how many orders moved, where those apply."""
        sentences = []
        if self.now is not None:
            sentences.append(self._start_in_words(self.now, clock))
        if self.earlier:
            sentences.append(self._changes_in_words())
        sooner_count = sum(order.finish < order.before for order in orders if order.before is not None)
        later_count = sum(order.finish > order.before for order in orders if order.before is not None)
        if sooner_count or later_count:
            sentences.append(f"{sooner_count} order(s) finish sooner, and {later_count} later")
        return " ".join(f"{sentence}." for sentence in sentences)

    def change_table(self, instance: Instance, clock: WallClock) -> Table:
        """Return a header and a row for each changed task, in the order of the earlier plan."""
        jobs = {job.name: job for job in instance.jobs}
        rows = []
        for old, new, how in sorted(self.changes, key=lambda change: change.old.setup_start):
            step = step_label(jobs[old.job], old.step) if old.job in jobs else str(old.step)
            rows.append([old.job, step, how, _task_in_words(old, clock), _task_in_words(new, clock)])
        return ["order", "step", "change", "was", "is"], rows

    def late_table(self, clock: WallClock) -> Table:
        """Return a header and a row for each late order: where it waits longest, for what, and what else it meets."""
        header = ["order", "late by", "alone in the shop", "waits longest", "for", "also held up by"]
        rows = []
        for lateness in self.late:
            order = lateness.order
            wait = lateness.wait
            where = "nowhere"
            causes = wait.causes[:_CAUSES_NAMED] if wait else []
            if wait:
                step = step_label(order.job, wait.task.step)
                where = f"{clock.duration(wait.length)} at {wait.task.machine} (step {step})"
            others = [(cause, time) for cause, time in lateness.hindrances if cause not in dict(causes)]
            row = [order.job.name, clock.duration(order.late), lateness.alone_in_words(clock), where]
            rows.append([*row, _causes_in_words(causes, clock), _causes_in_words(others, clock)])
        if any(row[-1] for row in rows):
            return header, rows
        return header[:-1], [row[:-1] for row in rows]

    def _start_in_words(self, now: Time, clock: WallClock) -> str:
        start = f"Planned from {clock.words(now)}"
        state_counts = Counter(self.state(task) for task in self.kept)
        if not state_counts:
            return start
        states = ", ".join(f"{count} {state}" for state, count in state_counts.items())
        return f"{start}, after tasks that are kept: {states}"

    def _changes_in_words(self) -> str:
        if not self.changes:
            return f"None of {self.earlier} tasks changed"
        percent = 100 * len(self.changes) / self.earlier
        kind_counts = Counter(change.how for change in self.changes)
        kinds = ", ".join(f"{count} {kind}" for kind, count in kind_counts.most_common())
        return f"{len(self.changes)} of {self.earlier} tasks changed ({percent:.0f} %): {kinds}"


def _causes_in_words(causes: list[tuple[str, Time]], clock: WallClock) -> str:
    return "; ".join(f"{cause} ({clock.duration(time)})" for cause, time in causes)


def _task_in_words(task: Task | None, clock: WallClock) -> str:
    if not task:
        return ""
    return f"lot {task.lot}: {task.quantity} on {task.machine}, {clock.words(task.setup_start)}"

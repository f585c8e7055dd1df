"""What a schedule means for each order: its lots, its finish and its lateness, as numbers and in words."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import groupby, pairwise
from typing import NamedTuple

from lsjsp.model.schedules.schedule import Schedule
from lsjsp.model.shop.assemblies import assemblies_of
from lsjsp.model.shop.dates import WallClock
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import Job, finished_at
from lsjsp.model.values import Time, natural, tidy


class Order(NamedTuple):
    """An order is a job together with what a schedule makes of it."""

    job: Job
    sizes: list[list[int]]  # by step and lot
    finish: Time
    assembly: str | None  # the job that needs it
    before: Time | None = None  # its finish in an earlier plan

    @property
    def lots(self) -> str:
        """Return its lot sizes in words, such as 5+8, or 5+8 → 13 where they change on the way.

        Lots under way that merely join the others at a later step are no change, so the last step then stands for all.
        """
        lots_only_join = self.job.under_way and all(
            Counter(sizes) <= Counter(next_sizes) for sizes, next_sizes in pairwise(self.sizes)
        )
        shown_steps = self.sizes[-1:] if lots_only_join else self.sizes
        splits = ["+".join(map(str, sizes)) for sizes, _ in groupby(shown_steps)]
        return " → ".join(splits)

    @property
    def late(self) -> Time:
        """Return how long after its due date it finishes, or 0 if it is on time or has none."""
        return 0 if self.job.due is None else tidy(max(0, self.finish - self.job.due))

    @property
    def misses_deadline(self) -> bool:
        """Return whether it finishes after its deadline, which in a valid schedule no order does."""
        return self.job.deadline is not None and self.finish > self.job.deadline


def orders_of(instance: Instance, schedule: Schedule, before: Mapping[str, Time] | None = None) -> list[Order]:
    """Return the orders that have tasks or units under way, in the instance's order.

    `before` has their finishes in an earlier plan.
    """
    sizes = sizes_by_step(schedule)
    last_ends = schedule.completions()
    assemblies = assemblies_of(instance.jobs)
    earlier_finishes = before or {}
    return [
        Order(
            job=job,
            sizes=list(sizes[job.name].values()),
            finish=max(last_ends.get(job.name, 0), finished_at(job)),
            assembly=assemblies.get(job.name),
            before=earlier_finishes.get(job.name),
        )
        for job in instance.jobs
        if job.name in last_ends or job.under_way
    ]


def sizes_by_step(schedule: Schedule) -> dict[str, dict[int, list[int]]]:
    """Return the lot sizes by job, step and lot. Looking up a job without tasks gives no steps."""
    sizes = defaultdict[str, dict[int, list[int]]](dict)
    for task in sorted(schedule, key=lambda task: (task.step, task.lot)):
        sizes[task.job].setdefault(task.step, []).append(task.quantity)
    return sizes


def machines_of(instance: Instance | None, schedule: Schedule) -> list[str]:
    """Return the machines that have work, in the instance's order. Those that it does not list follow by name."""
    listed_machines = instance.machines if instance else ()
    positions = {machine: i for i, machine in enumerate(listed_machines)}
    busy_machines = {task.machine for task in schedule}
    return sorted(busy_machines, key=lambda machine: (positions.get(machine, len(positions)), natural(machine)))


def verdict(orders: list[Order], clock: WallClock) -> str:
    """Return a sentence or two that say how many orders are late, and when all work ends."""
    last_finish = max(order.finish for order in orders)
    preposition = "on" if clock.start else "at"
    ending = f"All work ends {preposition} {clock.words(last_finish, ending=True)}."
    if any(order.job.deadline is not None for order in orders) and not any(order.misses_deadline for order in orders):
        ending = f"{_deadlines_in_words(orders)} {ending}"
    worst = max(orders, key=lambda order: order.late)
    if not worst.late:
        has_due_dates = any(order.job.due is not None for order in orders)
        return f"No order is late. {ending}" if has_due_dates else ending
    late_count = sum(order.late > 0 for order in orders)
    # A component counts as an order only if it has a due date itself.
    order_count = sum(not order.assembly or order.job.due is not None for order in orders)
    worst_delay = f"{worst.job.name} by {clock.duration(worst.late)}"
    if late_count == 1:
        return f"1 of {order_count} orders is late; {worst_delay}. {ending}"
    return f"{late_count} of {order_count} orders are late; {worst_delay}, the most. {ending}"


def _deadlines_in_words(orders: list[Order]) -> str:
    count = sum(order.job.deadline is not None for order in orders)
    return "1 deadline is kept." if count == 1 else f"{count} deadlines are kept."


def finish_change_in_words(order: Order, clock: WallClock) -> str:
    """Return how an order's finish has moved since the earlier plan, in words."""
    if order.before is None:
        return "new"
    if order.finish == order.before:
        return "the same"
    if order.finish > order.before:
        return f"{clock.duration(order.finish - order.before)} later"
    return f"{clock.duration(order.before - order.finish)} sooner"


def order_table(orders: list[Order], clock: WallClock) -> tuple[list[str], list[list[str]]]:
    """Return a header and a row of words for each order, without the columns that are empty."""
    header = ["order", "part", "goes into", "quantity", "finish", "due", "late by", "deadline"]
    header += ["against the last plan", "lots"]
    has_earlier_plan = any(order.before is not None for order in orders)
    rows = [
        [
            order.job.name,
            order.job.part or "",
            order.assembly or "",
            str(order.job.demand),
            clock.words(order.finish, ending=True),
            "" if order.job.due is None else clock.words(order.job.due, ending=True),
            _lateness_in_words(order, clock),
            "" if order.job.deadline is None else clock.words(order.job.deadline, ending=True),
            finish_change_in_words(order, clock) if has_earlier_plan else "",
            order.lots,
        ]
        for order in orders
    ]
    used_columns = [i for i in range(len(header)) if any(row[i] for row in rows)]

    def used_cells(row: list[str]) -> list[str]:
        return [row[i] for i in used_columns]

    return used_cells(header), [used_cells(row) for row in rows]


def _lateness_in_words(order: Order, clock: WallClock) -> str:
    if order.job.due is None:
        return ""
    return clock.duration(order.late) if order.late else "on time"

"""What a schedule means for each order."""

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
    job: Job
    sizes: list[list[int]]  # by step and lot
    finish: Time
    assembly: str | None  # that needs it
    before: Time | None = None  # its finish in an earlier plan

    @property
    def lots(self) -> str:
        """Such as 5+8, or 5+8 → 13 where they change on the way."""
        joining = self.job.under_way and all(Counter(a) <= Counter(b) for a, b in pairwise(self.sizes))
        return " → ".join("+".join(map(str, own)) for own, _ in groupby(self.sizes[-1:] if joining else self.sizes))

    @property
    def late(self) -> Time:
        return 0 if self.job.due is None else tidy(max(0, self.finish - self.job.due))


def orders_of(instance: Instance, schedule: Schedule, before: Mapping[str, Time] | None = None) -> list[Order]:
    """In the instance's order. `before` has their finishes in an earlier plan."""
    sizes, ends, assemblies = sizes_by_step(schedule), schedule.completions(), assemblies_of(instance.jobs)
    return [
        Order(job, list(sizes[job.name].values()), finish, assemblies.get(job.name), (before or {}).get(job.name))
        for job in instance.jobs
        if job.name in ends or job.under_way
        for finish in [max(ends.get(job.name, 0), finished_at(job))]
    ]


def sizes_by_step(schedule: Schedule) -> dict[str, dict[int, list[int]]]:
    sizes = defaultdict[str, dict[int, list[int]]](dict)
    for task in sorted(schedule, key=lambda task: (task.step, task.lot)):
        sizes[task.job].setdefault(task.step, []).append(task.quantity)
    return sizes


def machines_of(instance: Instance | None, schedule: Schedule) -> list[str]:
    """Those with work, in the instance's order."""
    place = {machine: i for i, machine in enumerate(instance.machines if instance else ())}
    return sorted({task.machine for task in schedule}, key=lambda name: (place.get(name, len(place)), natural(name)))


def verdict(orders: list[Order], clock: WallClock) -> str:
    """The plan in a sentence."""
    ends = f"All work ends {'on' if clock.start else 'at'} {clock.words(max(o.finish for o in orders), ending=True)}."
    dated, worst = sum(order.job.due is not None for order in orders), max(orders, key=lambda order: order.late)
    if not worst.late:
        return "No order is late. " * bool(dated) + ends
    late = sum(order.late > 0 for order in orders)
    total = sum(not order.assembly or order.job.due is not None for order in orders)
    count = f"{late} of {total} orders {'is' if late == 1 else 'are'} late"
    return f"{count}; {worst.job.name} by {clock.duration(worst.late)}{', the most' * (late > 1)}. {ends}"


def shift_in_words(order: Order, clock: WallClock) -> str:
    if order.before is None or order.before == order.finish:
        return "new" if order.before is None else "the same"
    sooner, later = sorted((order.before, order.finish))
    return f"{clock.duration(later - sooner)} {'later' if later == order.finish else 'sooner'}"


def order_table(orders: list[Order], clock: WallClock) -> tuple[list[str], list[list[str]]]:
    """A header and rows of words, without the columns that are empty."""
    header = ["order", "part", "goes into", "quantity", "finish", "due", "late by", "against the last plan", "lots"]
    compared = any(order.before is not None for order in orders)
    rows = [
        [
            order.job.name,
            order.job.part or "",
            order.assembly or "",
            str(order.job.demand),
            clock.words(order.finish, ending=True),
            "" if order.job.due is None else clock.words(order.job.due, ending=True),
            clock.duration(order.late) if order.late else "" if order.job.due is None else "on time",
            shift_in_words(order, clock) * compared,
            order.lots,
        ]
        for order in orders
    ]
    used = [i for i in range(len(header)) if any(row[i] for row in rows)]
    return [header[i] for i in used], [[row[i] for i in used] for row in rows]

"""A plan as the sheets of a workbook: the orders, all tasks, the loads, and a list for each machine and person."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import datetime
from operator import attrgetter
from typing import Any

from lsjsp.files.sheets.worksheets import Worksheet
from lsjsp.model.explaining.orders import Order, finish_change_in_words, machines_of, orders_of
from lsjsp.model.explaining.review import Review
from lsjsp.model.schedules.holds import Hold, holds_of, resource_loads, unit_name
from lsjsp.model.schedules.pegging import Handover, handovers
from lsjsp.model.schedules.schedule import Schedule, Task
from lsjsp.model.shop.dates import WallClock
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import LABELS, Job, step_label
from lsjsp.model.values import natural

SCHEDULE_SHEET, ORDERS_SHEET, KEPT_SHEET = "schedule", "orders", "kept"
DONE, STATE, FINISHED = "done", "state", "done"  # the column to tick off; that of kept tasks, and a word in it
_MOST_LISTS = 40  # for people and tools
DATES = ("set up from", "run from", "done at")


def plan_sheets(
    schedule: Schedule, instance: Instance | None, warnings: Sequence[str] = (), review: Review | None = None
) -> Iterator[Worksheet]:
    """The columns of schedule.csv stay numbers, and dates stand beside them."""
    review = review or Review()
    lists, machines = schedule.by_machine(), machines_of(instance, schedule)
    orders = orders_of(instance, schedule, review.finishes) if instance else []
    clock = WallClock.of(instance, max(schedule.makespan, review.kept.makespan))
    if warnings:
        yield Worksheet("warnings", ["warning"], [[own] for own in warnings], 1, range(len(warnings)), prose=True)
    if orders:
        yield _orders(orders, clock)
    dated = DATES if clock.start else ()
    tasks = [
        [*attrgetter(*schedule.columns)(task), *_dates(task, clock), None]
        for machine in machines
        for task in lists[machine]
    ]
    yield Worksheet(SCHEDULE_SHEET, header := [*schedule.columns, *dated, DONE], tasks, len(header))
    told = {"why late": review.late_table(clock), "changes": review.change_table(instance, clock)} if instance else {}
    yield from (Worksheet(name, header, rows, len(header)) for name, (header, rows) in told.items() if rows)
    if kept := review.kept.tasks:
        tasks = [[*attrgetter(*review.kept.columns)(own), *_dates(own, clock), review.state(own)] for own in kept]
        yield Worksheet(
            KEPT_SHEET, header := [*review.kept.columns, *dated, STATE], tasks, len(header), greyed=range(len(kept))
        )
    loads, percent = schedule.loads(instance), schedule.utilisation(instance)
    summary = [(machine, *loads[machine], percent[machine], schedule.makespan) for machine in machines]
    summary += (
        [(name, *own, schedule.makespan) for name, own in resource_loads(instance, schedule).items()]
        if instance
        else []
    )
    yield Worksheet("machines", ("machine", "operations", "setup", "processing", "load_percent", "makespan"), summary)
    yield _lots(schedule, [order.job.name for order in orders])
    parts = {order.job.name: order.job.part for order in orders}
    onward, inward = defaultdict[Task, list[Handover]](list), defaultdict[Task, list[Handover]](list)
    for own in handovers(instance, schedule):
        onward[own.source].append(own)
        inward[own.target].append(own)
    regrouped = not all(own.is_plain for given in inward.values() for own in given)
    units, helpers = _holds_by_unit(instance, schedule), defaultdict[Task, list[str]](list)
    for name, hold in ((name, hold) for name, own in units.items() for hold in own):
        helpers[hold.task].append(name)
    jobs = {order.job.name: order.job for order in orders}
    headers = zip(("operation no", "operation"), LABELS, strict=True)
    labels = [(header, key) for header, key in headers if any(getattr(job, key) for job in jobs.values())]
    parted = any(parts.values())
    unfinished = Schedule(task for task in kept if review.state(task) != FINISHED)
    for machine in machines_of(instance, Schedule([*unfinished, *schedule])):
        first = unfinished.by_machine().get(machine, [])
        queue = [*first, *lists.get(machine, ())]
        configured, helped = any(own.configuration for own in queue), any(map(helpers.get, queue))
        rows = [
            {"machine": machine, "shift": _shift(instance, task, clock), "job": task.job}
            | ({"part": parts.get(task.job)} if parted else {})
            | {"lot": task.lot, "step": task.step}
            | {header: _label(jobs, task, key) for header, key in labels}
            | {"quantity": task.quantity}
            | ({"configuration": task.configuration} if configured else {})
            | ({"with": ", ".join(helpers[task]) or None} if helped else {})
            | (dict(zip(DATES, _dates(task, clock), strict=True)) if dated else _times(task))
            | ({"comes from": _comes_from(inward[task])} if regrouped else {})
            | {"goes to": _next_step(jobs, task) if i < len(first) else _goes_to(task, onward[task], inward)}
            | ({KEPT_SHEET: review.state(task) if i < len(first) else None} if first else {})
            | {DONE: None}
            | _times(task)
            for i, task in enumerate(queue)
        ]
        yield _from_records(machine, rows, printed=list(rows[0]).index(DONE) + 1)._replace(greyed=range(len(first)))
    yield from _unit_lists(units, parts, clock)


def _label(jobs: dict[str, Job], task: Task, key: str) -> str | None:
    """As the shop's file has it."""
    return next(iter(getattr(jobs.get(task.job), key, ())[task.step - 1 :]), None)


def _next_step(jobs: dict[str, Job], task: Task) -> str | None:
    """Of a kept task, whose units may be lotted anew."""
    if job := jobs.get(task.job):
        return f"step {step_label(job, task.step + 1)}" if task.step < len(job.operations) else "finished"
    return None


def _holds_by_unit(instance: Instance | None, schedule: Schedule) -> dict[str, list[Hold]]:
    units = defaultdict[str, list[Hold]](list)
    for name, holds in holds_of(instance, schedule).items() if instance else ():
        for hold in sorted(holds, key=lambda own: own.unit):
            assert instance
            units[unit_name(instance, name, hold)].append(hold)
    return units


def _unit_lists(units: dict[str, list[Hold]], parts: dict[str, str | None], clock: WallClock) -> Iterator[Worksheet]:
    """One for each setter, operator and tool; or, if they are many, one for all."""
    lists = {
        name: [
            {"who": name, "from": clock.cell(begin), "until": clock.cell(end), "machine": task.machine}
            | {"for": "setup and run" if whole else "setup", "job": task.job}
            | ({"part": parts.get(task.job)} if any(parts.values()) else {})
            | {"lot": task.lot, "step": task.step, "quantity": task.quantity}
            for task, begin, end, whole, _ in holds
        ]
        for name, holds in units.items()
    }
    if len(lists) > _MOST_LISTS:
        lists = {"people and tools": [row for rows in lists.values() for row in rows]}
    return (_from_records(name, rows, len(rows[0])) for name, rows in lists.items())


def _lots(schedule: Schedule, jobs: list[str]) -> Worksheet:
    """Return the sheet of lot sizes, which goes step by step if any job's lots change on the way."""
    sizes = defaultdict[str, dict[int, dict[int, int]]](dict)  # by job, step and lot
    for task in sorted(schedule, key=attrgetter("step", "lot")):
        sizes[task.job].setdefault(task.step, {})[task.lot] = task.quantity
    varied = any(len({tuple(lots.items()) for lots in steps.values()}) > 1 for steps in sizes.values())
    rows = [
        (job, *[step] * varied, lot, size)
        for job in jobs or sorted(sizes, key=natural)
        for step, lots in list(sizes[job].items())[: None if varied else 1]
        for lot, size in lots.items()
    ]
    return Worksheet("lots", ("job", *["step"] * varied, "lot", "quantity"), rows)


def _goes_to(task: Task, given: list[Handover], inward: dict[Task, list[Handover]]) -> str:
    def place(own: Handover) -> str:
        return f"{own.target.machine} ({f'{own.target.job}, ' * (own.target.job != task.job)}lot {own.target.lot})"

    if not given or given[0].is_plain:
        return given[0].target.machine if given else "finished"
    if len(given) == 1 and given[0].units == task.quantity:
        merged = given[0].target.job == task.job and len(inward[given[0].target]) > 1
        return "merged: " * merged + place(given[0])
    spare = task.quantity - sum(own.units for own in given)
    return "split: " + ", ".join(
        [*(f"{own.units} to {place(own)}" for own in given), *[f"{spare} spare"] * (spare > 0)]
    )


def _comes_from(taken: list[Handover]) -> str | None:
    def words(own: Handover) -> str:
        job = f"{own.source.job}, " * (own.source.job != own.target.job)
        return f"{own.units} from {own.source.machine} ({job}lot {own.source.lot})"

    if not taken or taken[0].is_plain:
        return taken[0].source.machine if taken else None
    how = "merged: " if len(taken) > 1 else "split: " if taken[0].units < taken[0].source.quantity else ""
    return how * (taken[0].source.job == taken[0].target.job) + ", ".join(map(words, taken))


def _from_records(name: str, rows: list[dict[str, Any]], printed: int, marked: Collection[int] = ()) -> Worksheet:
    return Worksheet(name, list(rows[0]), [list(row.values()) for row in rows], printed, marked)


def _times(task: Task) -> dict[str, Any]:
    return {"setup_start": task.setup_start, "start": task.start, "end": task.end}


def _dates(task: Task, clock: WallClock) -> list[datetime]:
    return [clock.date(time) for time in _times(task).values()] if clock.start else []


def _orders(orders: list[Order], clock: WallClock) -> Worksheet:
    def late(order: Order) -> dict[str, Any]:
        hours = order.late and max(0.01, round(float(order.late) * clock.unit / 3600, 2))
        header, value = ("late by (hours)", hours) if clock.start else ("late by", order.late)
        return {header: None if order.job.due is None else value}

    parted, assembled = any(order.job.part for order in orders), any(order.assembly for order in orders)
    compared = any(order.before is not None for order in orders)
    rows = [
        {"order": order.job.name}
        | ({"part": order.job.part} if parted else {})
        | ({"goes into": order.assembly} if assembled else {})
        | {"quantity": order.job.demand, "finish": clock.cell(order.finish), "due": clock.cell(order.job.due)}
        | late(order)
        | (
            {"finish before": clock.cell(order.before), "change": finish_change_in_words(order, clock)}
            if compared
            else {}
        )
        | {"lots": order.lots}
        for order in orders
    ]
    return _from_records(ORDERS_SHEET, rows, len(rows[0]), {i for i, order in enumerate(orders) if order.late})


def _shift(instance: Instance | None, task: Task, clock: WallClock) -> str | int | None:
    """The window in which its setup begins; or, without dates, the number of a shift of one length."""
    if instance and (calendar := instance.calendars.get(task.machine)):
        begin, end = calendar.window(task.setup_start)
        return None if end is None else clock.span(begin, end)
    if not (instance and (length := instance.shift_length)):
        return None
    number = int(task.setup_start // length)
    return clock.span(number * length, (number + 1) * length) if clock.start else number + 1

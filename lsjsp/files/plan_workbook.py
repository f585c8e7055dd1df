"""A plan as the sheets of a workbook: the orders, all tasks, the review, the loads, the lots and the work lists."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from operator import attrgetter

from lsjsp.files.sheets.worksheets import Worksheet
from lsjsp.files.work_lists import DATE_COLUMNS, DONE, SCRAP, Record, WorkLists, dates_of, sheet_of
from lsjsp.model.explaining.orders import Order, finish_change_in_words, machines_of, orders_of
from lsjsp.model.explaining.review import Review
from lsjsp.model.explaining.shipments import shipment_table
from lsjsp.model.schedules.duties import resource_loads
from lsjsp.model.schedules.schedule import Schedule, Task
from lsjsp.model.shop.dates import WallClock
from lsjsp.model.shop.instance import Instance
from lsjsp.model.values import natural

SCHEDULE_SHEET = "schedule"
ORDERS_SHEET = "orders"
KEPT_SHEET = "kept"
STATE = "state"  # the column of that sheet that says whether a task is done

_LEAST_HOURS_LATE = 0.01  # so that no late order shows 0


def plan_sheets(
    schedule: Schedule, instance: Instance | None, warnings: Sequence[str] = (), review: Review | None = None
) -> Iterator[Worksheet]:
    """Yield the sheets of a plan. The columns of schedule.csv stay numbers, and dates stand beside them."""
    review = review or Review()
    clock = WallClock.of(instance, max(schedule.makespan, review.kept.makespan))
    orders = orders_of(instance, schedule, review.finishes) if instance else []
    if warnings:
        yield Worksheet("warnings", ["warning"], [[line] for line in warnings], 1, range(len(warnings)), prose=True)
    if orders:
        yield _orders_sheet(orders, clock)
    yield _schedule_sheet(schedule, instance, clock)
    if instance:
        yield from _review_sheets(instance, schedule, review, clock)
    if review.kept.tasks:
        yield _kept_sheet(review, clock)
    yield _loads_sheet(schedule, instance, review)
    yield _lots_sheet(schedule, [order.job.name for order in orders])
    yield from WorkLists(schedule, instance, review, clock).sheets()


def in_order_of_machines(schedule: Schedule, instance: Instance | None) -> list[Task]:
    """Return the tasks machine by machine, each machine's earliest first."""
    queues = schedule.by_machine()
    return [task for machine in machines_of(instance, schedule) for task in queues[machine]]


def _orders_sheet(orders: list[Order], clock: WallClock) -> Worksheet:
    has_earlier_plan = any(order.before is not None for order in orders)
    has_deadlines = any(order.job.deadline is not None for order in orders)
    records = []
    for order in orders:
        job = order.job
        record: Record = {"order": job.name, "part": job.part, "goes into": order.assembly, "quantity": job.demand}
        record["finish"] = clock.cell(order.finish)
        record["due"] = clock.cell(job.due)
        record |= _lateness(order, clock)
        if has_deadlines:
            record["deadline"] = clock.cell(job.deadline)
        if has_earlier_plan:
            record["finish before"] = clock.cell(order.before)
            record["change"] = finish_change_in_words(order, clock)
        records.append(record | {"lots": order.lots})
    late_rows = {i for i, order in enumerate(orders) if order.late}
    return sheet_of(ORDERS_SHEET, records, optional=("part", "goes into"))._replace(marked=late_rows)


def _lateness(order: Order, clock: WallClock) -> Record:
    """Return the cell that says how late an order is: in hours if the clock has dates, or else in the shop's unit."""
    has_due_date = order.job.due is not None
    if not clock.start:
        return {"late by": order.late if has_due_date else None}
    hours = max(_LEAST_HOURS_LATE, round(float(order.late) * clock.unit / 3600, 2)) if order.late else 0
    return {"late by (hours)": hours if has_due_date else None}


def _task_header(schedule: Schedule, clock: WallClock) -> list[str]:
    return [*schedule.columns, *DATE_COLUMNS] if clock.start else list(schedule.columns)


def _task_cells(task: Task, schedule: Schedule, clock: WallClock) -> list[object]:
    return [*attrgetter(*schedule.columns)(task), *dates_of(task, clock).values()]


def _schedule_sheet(schedule: Schedule, instance: Instance | None, clock: WallClock) -> Worksheet:
    header = [*_task_header(schedule, clock), DONE, SCRAP]
    rows = [[*_task_cells(task, schedule, clock), None, None] for task in in_order_of_machines(schedule, instance)]
    return Worksheet(SCHEDULE_SHEET, header, rows, printed=len(header))


def _kept_sheet(review: Review, clock: WallClock) -> Worksheet:
    header = [*_task_header(review.kept, clock), STATE]
    rows = [[*_task_cells(task, review.kept, clock), review.state(task)] for task in review.kept]
    return Worksheet(KEPT_SHEET, header, rows, printed=len(header), greyed=range(len(rows)))


def _review_sheets(instance: Instance, schedule: Schedule, review: Review, clock: WallClock) -> Iterator[Worksheet]:
    """Yield those of the sheets on late orders, outside work, changes and news that have anything to say."""
    tables = {
        "why late": review.late_table(clock),
        "send and expect back": shipment_table(instance, schedule, review, clock),
        "changes": review.change_table(instance, clock),
    }
    for name, (header, rows) in tables.items():
        if rows:
            yield Worksheet(name, header, rows, printed=len(header))
    if review.notes:
        yield Worksheet("notes", ["note"], [[note] for note in review.notes], printed=1, prose=True)


def _loads_sheet(schedule: Schedule, instance: Instance | None, review: Review) -> Worksheet:
    loads = schedule.loads(instance)
    percents = schedule.utilisation(instance)
    rows = [[machine, *loads[machine], percents[machine]] for machine in machines_of(instance, schedule)]
    if instance:
        rows += [[name, *load] for name, load in resource_loads(instance, schedule, review.unfinished_in_house).items()]
    header = ("machine", "operations", "setup", "processing", "load_percent", "makespan")
    return Worksheet("machines", header, [[*row, schedule.makespan] for row in rows])


def _lots_sheet(schedule: Schedule, job_names: list[str]) -> Worksheet:
    """Return the sheet of lot sizes, which goes step by step if any job's lots change on the way."""
    sizes = defaultdict[str, dict[int, dict[int, int]]](dict)  # by job, step and lot
    for task in sorted(schedule, key=attrgetter("step", "lot")):
        sizes[task.job].setdefault(task.step, {})[task.lot] = task.quantity
    rows = [
        (job, step, lot, size)
        for job in job_names or sorted(sizes, key=natural)
        for step, lots in sizes[job].items()
        for lot, size in lots.items()
    ]
    lots_change = any(len({tuple(lots.items()) for lots in steps.values()}) > 1 for steps in sizes.values())
    if lots_change:
        return Worksheet("lots", ("job", "step", "lot", "quantity"), rows)
    without_steps = dict.fromkeys((job, lot, size) for job, _, lot, size in rows)
    return Worksheet("lots", ("job", "lot", "quantity"), list(without_steps))

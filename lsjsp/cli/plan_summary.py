"""A plan is printed as its value, its orders and its machines' loads, whether we made it or only checked it."""

from typing import NamedTuple

from lsjsp.lab.report.typeset import Cell, Table
from lsjsp.model.explaining.orders import order_table, orders_of, verdict
from lsjsp.model.explaining.review import Review
from lsjsp.model.objectives.objective import DUE_MEASURES, FUNCTION
from lsjsp.model.problem import Problem
from lsjsp.model.schedules.duties import resource_loads
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.model.shop.dates import WallClock
from lsjsp.model.shop.instance import Instance
from lsjsp.model.values import text

MOST_LINES = 40  # of a table
_MOST_EXPLAINED = 12  # of the changes, and of the late orders


class Value(NamedTuple):
    """This is the value of a plan in words: what is minimised, how much that is, and the other measures."""

    name: str
    text: str
    other_measures: str


def value_of(problem: Problem, schedule: Schedule) -> Value:
    """Return a plan's objective, and those other measures that mean something for this shop."""
    objective = problem.objective
    measures = problem.measures(schedule).by_name()
    hidden = set() if problem.instance.power else {"energy"}
    if all(job.due is None for job in problem.instance.jobs):
        hidden.update(DUE_MEASURES)
    first_measure = next(iter(objective.weights))
    if objective.measures or objective.weights == {first_measure: 1}:
        name = first_measure
        value = text(measures[name])
        if name == FUNCTION:
            value += f" = {objective.function}"
        hidden.add(name)
    else:
        name = "objective"
        value = f"{text(problem.value(schedule))} = {objective}"
        hidden.discard(first_measure)
    others = [f"{measure} {text(amount)}" for measure, amount in measures.items() if measure not in hidden]
    return Value(name, value, ", ".join(others))


def tables_of(problem: Problem, schedule: Schedule, review: Review | None = None) -> str:
    """Return the orders, the review and each machine's load. Of many orders, the latest are shown."""
    instance = problem.instance
    review = review or Review()
    clock = WallClock.of(instance, schedule.makespan)
    orders = orders_of(instance, schedule, review.finishes)
    shown_orders = orders
    if len(orders) > MOST_LINES:
        shown_orders = sorted(orders, key=lambda order: -order.late)[:MOST_LINES]
    parts = [
        f"{verdict(orders, clock)}\n{review.verdict(orders, clock)}".strip(),
        Table("", *order_table(shown_orders, clock)).text(),
    ]
    explanations = {
        "Why orders are late:": review.late_table(clock),
        "What changed:": review.change_table(instance, clock),
    }
    for title, (header, rows) in explanations.items():
        if rows:
            parts.append(f"{title}\n{Table('', header, rows[:_MOST_EXPLAINED]).text()}")
    machine_rows = _machine_rows(instance, schedule)
    if machine_rows:
        loads = resource_loads(instance, schedule, review.unfinished_in_house)
        resource_rows = [[name, *load] for name, load in loads.items()]
        header = ["machine or resource" if resource_rows else "machine", "operations", "setup", "processing", "load %"]
        parts.append(Table("", header, [*machine_rows[:MOST_LINES], *resource_rows[:MOST_LINES]]).text())
    tables = "\n\n".join(parts)
    is_cut = (
        max(len(machine_rows), len(orders)) > MOST_LINES or max(len(review.late), len(review.changes)) > _MOST_EXPLAINED
    )
    return f"{tables}\n(schedule.xlsx has the rest)" if is_cut else tables


def _machine_rows(instance: Instance, schedule: Schedule) -> list[list[Cell]]:
    loads = schedule.loads(instance)
    percent = schedule.utilisation(instance)
    return [
        [name, *loads[name], None if name in instance.outside else percent[name]]  # a supplier has no capacity to fill
        for name in instance.machines
        if name in loads
    ]

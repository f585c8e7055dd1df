"""The page of one plan."""

from collections.abc import Sequence

from lsjsp.files.readback import read_back
from lsjsp.model.explaining.orders import order_table, orders_of, verdict
from lsjsp.model.explaining.review import Review
from lsjsp.model.explaining.shipments import shipment_table
from lsjsp.model.objectives.objective import MAKESPAN
from lsjsp.model.problem import Problem
from lsjsp.model.result import Progress
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.model.shop.dates import WallClock
from lsjsp.model.values import Time, text
from lsjsp.plots.curves import convergence
from lsjsp.plots.gantt import gantt
from lsjsp.plots.page import render


def plan_page(
    title: str,
    problem: Problem,
    schedule: Schedule,
    trace: Sequence[Progress],
    reference: Time | None,
    warnings: Sequence[str] = (),
    review: Review | None = None,
) -> str:
    """Return the page of a plan, with the shop as it was read and the curves of the search."""
    review = review or Review()
    reference_line = None if reference is None else float(reference)
    return render(
        "plan.html",
        title=title,
        warnings=warnings,
        notes=review.notes,
        plan=plan_section(problem, schedule, review),
        shop=read_back(problem.instance),
        curves=[
            convergence(trace, axis, reference_line, str(problem.objective)) for axis in ("evaluations", "seconds")
        ],
    )


def plan_section(problem: Problem, schedule: Schedule, review: Review) -> dict[str, object]:
    """Return what the template of one plan shows. The latest orders come first, and then the new ones."""
    instance = problem.instance
    clock = WallClock.of(instance, schedule.makespan)
    orders = orders_of(instance, schedule, review.finishes)
    header, cells = order_table(orders, clock)
    rows = [
        {"number": number, "cells": cells[number], "late": order.late > 0, "new": review.is_new(order.job.name)}
        for number, order in sorted(
            enumerate(orders), key=lambda entry: (-entry[1].late, not review.is_new(entry[1].job.name))
        )
    ]
    return {
        "verdict": f"{verdict(orders, clock)} {review.verdict(orders, clock)}".strip(),
        "header": header,
        "rows": rows,
        "measures": _measures_in_words(problem, schedule, makespan=max(order.finish for order in orders)),
        "dated": bool(clock.start),
        "chart": gantt(schedule, problem, review),
        "tables": {
            "Why orders are late": review.late_table(clock),
            "What to send out, and expect back": shipment_table(instance, schedule, review, clock),
            "What changed": review.change_table(instance, clock),
        },
    }


def _measures_in_words(problem: Problem, schedule: Schedule, makespan: Time) -> str:
    unit = problem.instance.time_unit
    words = f"Makespan {text(makespan)} {unit}." if unit else f"Makespan {text(makespan)}."
    if problem.objective == MAKESPAN or problem.objective.measures:
        return words
    return f"Objective ({problem.objective}) {text(problem.value(schedule))}. {words}"

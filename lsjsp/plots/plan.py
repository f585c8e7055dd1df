"""The page of one plan."""

from collections.abc import Sequence

from lsjsp.files.readback import read_back
from lsjsp.model.explaining.orders import order_table, orders_of, verdict
from lsjsp.model.explaining.review import Review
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
    line = None if reference is None else float(reference)
    curves = [convergence(trace, axis, line, str(problem.objective)) for axis in ("evaluations", "seconds")]
    return render(
        "plan.html",
        title=title,
        plan=plan_of(problem, schedule, review or Review()),
        curves=curves,
        warnings=warnings,
        shop=read_back(problem.instance),
    )


def plan_of(problem: Problem, schedule: Schedule, review: Review) -> dict[str, object]:
    """What the template shows. The late orders come first, and each row has its order's number in the chart."""
    clock, orders = (
        WallClock.of(problem.instance, schedule.makespan),
        orders_of(problem.instance, schedule, review.finishes),
    )
    header, rows = order_table(orders, clock)
    ranked = sorted(range(len(orders)), key=lambda i: -orders[i].late)
    makespan = max(order.finish for order in orders)
    measures = f"Makespan {text(makespan)}{f' {unit}' if (unit := problem.instance.time_unit) else ''}."
    if problem.objective != MAKESPAN and not problem.objective.measures:
        measures = f"Objective ({problem.objective}) {text(problem.value(schedule))}. {measures}"
    return {
        "verdict": f"{verdict(orders, clock)} {review.verdict(orders, clock)}".strip(),
        "late": review.late_table(clock),
        "changes": review.change_table(problem.instance, clock),
        "measures": measures,
        "header": header,
        "rows": [(i, orders[i].late > 0, rows[i]) for i in ranked],
        "dated": bool(clock.start),
        "chart": gantt(schedule, problem, review),
    }

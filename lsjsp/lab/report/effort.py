"""Tables of what a budget buys, and of what a target costs."""

import math
from collections.abc import Iterator

from lsjsp.lab.report.budget_groups import BudgetGroup
from lsjsp.lab.report.tables import solvers_of, table_of
from lsjsp.lab.report.traces import AXES, gap_at, gap_curves
from lsjsp.lab.report.typeset import Cell, Marked, Table
from lsjsp.lab.tracking.metrics import CHECKPOINTS
from lsjsp.plots.curves import TOLERANCE, Run

_FINE = 4  # the last budgets of each axis; of the earlier ones, only powers of ten are shown


def fixed_budgets(groups: list[BudgetGroup]) -> Table:
    names = solvers_of(groups)

    def rows(group: BudgetGroup) -> Iterator[list[Cell]]:
        for axis in AXES:
            curves = gap_curves(group.common.dropna(subset="_gap"), axis)
            last = max((run.moments[-1] for own in curves.values() for run in own if run.moments), default=0)
            marks = CHECKPOINTS[: 1 + sum(mark < last for mark in CHECKPOINTS)]
            marks = [*marks[:-_FINE:3], *marks[-_FINE:]]
            for mark in (mark for mark in marks if axis == "seconds" or mark >= 1):
                means = {name: sum(run.weight * gap_at(run, mark) for run in own) for name, own in curves.items()}
                if math.isfinite(best := min(means.values(), default=math.inf)):
                    cells = (_mean_gap(means[name], best) if name in means else None for name in names)
                    yield [f"{mark:g} s" if axis == "seconds" else f"{mark:,.0f} evaluations", *cells]

    note = (
        "The mean gap in percent on the common problems, had each run been stopped there; a run that has ended keeps "
        "its last gap. A solver may search otherwise when it is given that budget, and evaluations differ in cost."
    )
    return table_of("Fixed budgets", ["stopped at", *names], groups, rows, note)


def expected_running_time(groups: list[BudgetGroup], target: float) -> Table:
    def rows(group: BudgetGroup) -> Iterator[list[Cell]]:
        for problem, own in group.scored.groupby("problem", sort=False):
            curves = {axis: gap_curves(own, axis) for axis in AXES}
            for solver in (name for name in group.solvers if name in curves["seconds"]):
                runs = curves["seconds"][solver]
                seconds, evaluations = (_expected(curves[axis].get(solver, []), target) for axis in AXES)
                successes = sum(_reached(run, target) is not None for run in runs)
                yield [problem, solver, len(runs), successes, seconds, evaluations and round(evaluations)]

    note = (
        f"To come within {target:g} % of the reference, with restarts: what all runs spent until they got there or "
        "ended, divided by the number that got there. Empty where none did."
    )
    header = ["problem", "solver", "runs", "successes", *AXES]
    return table_of("Expected running time", header, groups, rows, note, keys=2)


def _mean_gap(mean: float, best: float) -> Marked:
    return Marked(float(mean), bold=mean == best) if math.isfinite(mean) else Marked(None, "†")


def _reached(run: Run, target: float) -> float | None:
    return next((moment for moment, gap in zip(run.moments, run.gaps, strict=True) if gap <= target + TOLERANCE), None)


def _expected(runs: list[Run], target: float) -> float | None:
    moments = [_reached(run, target) for run in runs]
    spent = sum(run.end if moment is None else moment for run, moment in zip(runs, moments, strict=True))
    return spent / successes if (successes := len(moments) - moments.count(None)) else None

"""The tables of what a budget buys, and of what a target costs."""

import math
from collections.abc import Iterator

from lsjsp.lab.report.budget_groups import BudgetGroup, solvers_of
from lsjsp.lab.report.cells import gap_cell, table_of
from lsjsp.lab.report.traces import AXES, gap_curves, mean_gap_at
from lsjsp.lab.report.typeset import Cell, Table
from lsjsp.lab.tracking.metrics import CHECKPOINTS
from lsjsp.plots.curves import TOLERANCE, Run

_LAST_CHECKPOINTS = 4  # these are all shown; of the earlier ones, only the powers of ten
_CHECKPOINTS_PER_DECADE = 3


def fixed_budgets(groups: list[BudgetGroup]) -> Table:
    """Return each solver's mean gap after round numbers of seconds and of evaluations."""
    names = solvers_of(groups)

    def rows(group: BudgetGroup) -> Iterator[list[Cell]]:
        for axis in AXES:
            curves = gap_curves(group.common.dropna(subset="_gap"), axis)
            for checkpoint in _checkpoints(curves, axis):
                means = {solver: mean_gap_at(runs, checkpoint) for solver, runs in curves.items()}
                best = min(means.values(), default=math.inf)
                if math.isfinite(best):
                    budget = f"{checkpoint:g} s" if axis == "seconds" else f"{checkpoint:,.0f} evaluations"
                    yield [budget, *(gap_cell(means.get(name, math.nan), best) for name in names)]

    note = (
        "The mean gap in percent on the common problems, had each run been stopped there; a run that has ended keeps "
        "its last gap. A solver may search otherwise when it is given that budget, and evaluations differ in cost."
    )
    return table_of("Fixed budgets", ["stopped at", *names], groups, rows, note)


def expected_running_time(groups: list[BudgetGroup], target: float) -> Table:
    """Return what each solver spends, with restarts, to come within `target` percent of each problem's reference."""

    def rows(group: BudgetGroup) -> Iterator[list[Cell]]:
        for problem, runs in group.scored.groupby("problem", sort=False):
            by_seconds = gap_curves(runs, "seconds")
            by_evaluations = gap_curves(runs, "evaluations")
            for solver in filter(by_seconds.__contains__, group.solvers):
                curves = by_seconds[solver]
                successes = sum(_moment_of_reaching(curve, target) is not None for curve in curves)
                seconds = _expected_effort(curves, target)
                evaluations = _expected_effort(by_evaluations.get(solver, []), target)
                yield [problem, solver, len(curves), successes, seconds, evaluations and round(evaluations)]

    note = (
        f"To come within {target:g} % of the reference, with restarts: what all runs spent until they got there or "
        "ended, divided by the number that got there. Empty where none did."
    )
    header = ["problem", "solver", "runs", "successes", *AXES]
    return table_of("Expected running time", header, groups, rows, note, key_count=2)


def _checkpoints(curves: dict[str, list[Run]], axis: str) -> list[float]:
    """Return the budgets to show, up to the first that comes after every gain."""
    last_gain = max((run.moments[-1] for runs in curves.values() for run in runs if run.moments), default=0)
    reached = CHECKPOINTS[: 1 + sum(checkpoint < last_gain for checkpoint in CHECKPOINTS)]
    shown = [*reached[:-_LAST_CHECKPOINTS:_CHECKPOINTS_PER_DECADE], *reached[-_LAST_CHECKPOINTS:]]
    return [checkpoint for checkpoint in shown if axis == "seconds" or checkpoint >= 1]


def _moment_of_reaching(run: Run, target: float) -> float | None:
    return next((moment for moment, gap in zip(run.moments, run.gaps, strict=True) if gap <= target + TOLERANCE), None)


def _expected_effort(runs: list[Run], target: float) -> float | None:
    moments = [_moment_of_reaching(run, target) for run in runs]
    spent = sum(run.end if moment is None else moment for run, moment in zip(runs, moments, strict=True))
    successes = len(moments) - moments.count(None)
    return spent / successes if successes else None

"""A suite's divisions side by side: at the end of the budget, and after equal evaluations."""

import math
from collections.abc import Iterator

import pandas as pd

from lsjsp.lab.report.budget_groups import BudgetGroup, by_instance
from lsjsp.lab.report.cells import gap_cell, table_of
from lsjsp.lab.report.traces import gap_curves, mean_gap_at
from lsjsp.lab.report.typeset import Cell, Table
from lsjsp.lab.tracking.metrics import CHECKPOINTS
from lsjsp.lab.tracking.records import DIVISION

_EXACT_SOLVERS = ("cpsat", "milp")  # their evaluations are conflicts and nodes


def mean_gaps(group: BudgetGroup, evaluations: float | None = None) -> pd.DataFrame:
    """Return the mean gaps at the end or after so many evaluations, by solver and division, with the best first.

    A mean is infinite where a run has no schedule by then. A solver that has not tried all of a division's problems
    has no mean there.
    """
    frame = group.frame
    if DIVISION not in frame:
        return pd.DataFrame()
    frame = frame.assign(**{DIVISION: frame.groupby("problem")[DIVISION].transform("first")})
    with_gaps = frame[frame["reference"].ne(0)].sort_values("started")
    columns = {}
    for division, runs in with_gaps.groupby(DIVISION, sort=False):
        has_tried_all = runs.groupby("solver")["problem"].transform("nunique") == runs["problem"].nunique()
        entrants = runs[has_tried_all].groupby("solver")
        columns[division] = {solver: _mean_gap(solver_runs, evaluations) for solver, solver_runs in entrants}
    means = pd.DataFrame(columns).reindex(group.solvers)
    mean_places = means.rank().div(means.count()).mean(axis=1)
    return means.loc[mean_places.sort_values(kind="stable").index]


def division_tables(groups: list[BudgetGroup]) -> list[Table]:
    """Return the tables of solvers against divisions, at the end and after a typical run's evaluations."""
    if not groups:
        return []
    final_gaps = {group.name: mean_gaps(group) for group in groups}
    divisions = list(dict.fromkeys(division for means in final_gaps.values() for division in means))
    typical = pd.concat([group.frame["evaluations"] for group in groups]).median()
    checkpoint = max((evaluations for evaluations in CHECKPOINTS if 1 <= evaluations <= typical), default=1)

    def rows_at_the_end(group: BudgetGroup) -> Iterator[list[Cell]]:
        spent = group.frame.groupby("solver")["evaluations"].median().dropna()
        for solver, cells in _cells_by_solver(final_gaps[group.name], divisions).items():
            yield [solver, *cells, round(spent[solver]) if solver in spent else None]

    def rows_at_the_checkpoint(group: BudgetGroup) -> Iterator[list[Cell]]:
        for solver, cells in _cells_by_solver(mean_gaps(group, checkpoint), divisions).items():
            yield [solver, *cells]

    final_note = (
        "The mean gap in percent, by the mean place in the divisions; and the median evaluations of a run. A solver "
        "that has not tried all of a division's problems has no figure there."
    )
    checkpoint_note = (
        f"The same after {checkpoint:,.0f} evaluations, which is alike on every machine but for solvers that pace "
        "themselves by the clock. An evaluation prices one candidate, at very different costs; exact solvers count "
        "none such."
    )
    return [
        table_of("Divisions", ["solver", *divisions, "evaluations"], groups, rows_at_the_end, final_note),
        table_of("Divisions by evaluations", ["solver", *divisions], groups, rows_at_the_checkpoint, checkpoint_note),
    ]


def _mean_gap(runs: pd.DataFrame, evaluations: float | None) -> float:
    """Return the mean gap of one solver's runs, or NaN after some evaluations if it counts none."""
    if not runs["_solved"].all():
        return math.inf
    if evaluations is None:
        return float(by_instance(runs, "_gap").mean())
    if runs["solver.name"].iloc[0] in _EXACT_SOLVERS:
        return math.nan
    curves = gap_curves(runs, "evaluations").get(runs["solver"].iloc[0])
    return mean_gap_at(curves, evaluations) if curves else math.nan


def _cells_by_solver(means: pd.DataFrame, divisions: list[str]) -> dict[str, list[Cell]]:
    means = means.reindex(columns=divisions).dropna(how="all")
    best_gaps = means.min()
    return {solver: list(map(gap_cell, gaps, best_gaps)) for solver, gaps in means.iterrows()}

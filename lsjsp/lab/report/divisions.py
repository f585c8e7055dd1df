"""A suite's divisions side by side: at the end of the budget, and after equal evaluations."""

import math
from collections.abc import Iterator
from functools import partial

import pandas as pd

from lsjsp.lab.report.budget_groups import BudgetGroup, by_instance
from lsjsp.lab.report.cells import gap_cell, source_cells, source_header, table_of
from lsjsp.lab.report.traces import gap_curves, mean_gap_at
from lsjsp.lab.report.typeset import Cell, Table
from lsjsp.lab.tracking.gaps import WORDS
from lsjsp.lab.tracking.metrics import CHECKPOINTS
from lsjsp.lab.tracking.records import DIVISION

_EXACT_SOLVERS = ("cpsat", "milp")  # their evaluations are conflicts and nodes


def split_by_reference(groups: list[BudgetGroup]) -> dict[str, dict[str, pd.DataFrame]]:
    """Return the runs that have a division and a gap, by their group's name and by what the gap is against.

    A gap to a proven optimum is the true gap, and any other understates it. The two are parted as soon as one division
    has both. Otherwise each group's runs stand under an empty key.
    """
    frames = {group.name: _runs_in_divisions(group) for group in groups if DIVISION in group.frame}
    if not any(frame.groupby(DIVISION)["gap_against"].nunique().gt(1).any() for frame in frames.values()):
        return {name: {"": frame} for name, frame in frames.items()}
    return {
        name: {against: runs for against in WORDS if len(runs := frame[frame["gap_against"] == against])}
        for name, frame in frames.items()
    }


def mean_gaps(frame: pd.DataFrame, solvers: list[str], evaluations: float | None = None) -> pd.DataFrame:
    """Return the mean gaps at the end or after so many evaluations, by solver and division, with the best first.

    A mean is infinite where a run has no schedule by then. A solver that has not tried all of a division's problems
    has no mean there.
    """
    columns = {}
    for division, runs in frame.groupby(DIVISION, sort=False):
        has_tried_all = runs.groupby("solver")["problem"].transform("nunique") == runs["problem"].nunique()
        entrants = runs[has_tried_all].groupby("solver")
        columns[division] = {solver: _mean_gap(solver_runs, evaluations) for solver, solver_runs in entrants}
    means = pd.DataFrame(columns).reindex(solvers)
    mean_places = means.rank().div(means.count()).mean(axis=1)
    return means.loc[mean_places.sort_values(kind="stable").index]


def division_tables(groups: list[BudgetGroup]) -> list[Table]:
    """Return the tables of solvers against divisions, at the end and after a typical run's evaluations."""
    parts = split_by_reference(groups)
    if not parts:
        return []
    all_runs = pd.concat(runs for by_reference in parts.values() for runs in by_reference.values())
    divisions = list(all_runs.sort_values("started")[DIVISION].dropna().unique())
    is_split = not any("" in by_reference for by_reference in parts.values())
    typical = pd.concat([group.frame["evaluations"] for group in groups]).median()
    checkpoint = max((evaluations for evaluations in CHECKPOINTS if 1 <= evaluations <= typical), default=1)

    def rows(group: BudgetGroup, evaluations: float | None) -> Iterator[list[Cell]]:
        for against, runs in parts[group.name].items():
            spent = runs.groupby("solver")["evaluations"].median().dropna()
            for solver, cells in _cells_by_solver(mean_gaps(runs, group.solvers, evaluations), divisions).items():
                row: list[Cell] = [solver, WORDS[against], *cells] if is_split else [solver, *cells]
                if evaluations is None:
                    row.append(round(spent[solver]) if solver in spent else None)
                yield row + source_cells(runs, solver)

    final_note = (
        "The mean gap in percent, by the mean place in the divisions; and the median evaluations of a run. A solver "
        "that has not tried all of a division's problems has no figure there."
    )
    if is_split:
        final_note += " Problems with a proven optimum have rows of their own, since only their gaps are the true gaps."
    checkpoint_note = (
        f"The same after {checkpoint:,.0f} evaluations, which is alike on every machine but for solvers that pace "
        "themselves by the clock. An evaluation prices one candidate, at very different costs; exact solvers count "
        "none such."
    )
    keys = ["solver", "against"] if is_split else ["solver"]
    source = source_header([all_runs])
    final_header = [*keys, *divisions, "evaluations", *source]
    checkpoint_header = [*keys, *divisions, *source]
    final_rows = partial(rows, evaluations=None)
    checkpoint_rows = partial(rows, evaluations=checkpoint)
    return [
        table_of("Divisions", final_header, groups, final_rows, final_note, len(keys)),
        table_of("Divisions by evaluations", checkpoint_header, groups, checkpoint_rows, checkpoint_note, len(keys)),
    ]


def _runs_in_divisions(group: BudgetGroup) -> pd.DataFrame:
    """Return the runs with a gap in percent, oldest first. Each gets its problem's division and kind of reference."""
    by_problem = group.frame.groupby("problem")
    against = by_problem["gap_against"].transform("first").fillna("best_known")  # if no run has a schedule
    frame = group.frame.assign(gap_against=against, **{DIVISION: by_problem[DIVISION].transform("first")})
    return frame[frame["reference"].ne(0)].sort_values("started")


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

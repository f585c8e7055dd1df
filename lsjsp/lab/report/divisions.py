"""A suite's divisions side by side: at the end of the budget, and at equal evaluations."""

import math
from collections.abc import Iterator

import pandas as pd

from lsjsp.lab.report.budget_groups import BudgetGroup, by_instance
from lsjsp.lab.report.tables import table_of
from lsjsp.lab.report.traces import gap_at, gap_curves
from lsjsp.lab.report.typeset import Cell, Marked, Table
from lsjsp.lab.tracking.metrics import CHECKPOINTS
from lsjsp.lab.tracking.records import DIVISION

TITLES = ("Divisions", "Divisions by evaluations")
_COUNT_OTHERWISE = ("cpsat", "milp")  # conflicts and nodes


def mean_gaps(group: BudgetGroup, evaluations: float | None = None) -> pd.DataFrame:
    """A row for each solver, and a column for each division. It is infinite where a run has no schedule by then.

    A solver that has not tried all of a division's problems has no mean there.
    """
    frame, columns = group.frame, {}
    if DIVISION not in frame:
        return pd.DataFrame()
    frame = frame.assign(**{DIVISION: frame.groupby("problem")[DIVISION].transform("first")})
    for division, runs in frame[frame["reference"].ne(0)].sort_values("started").groupby(DIVISION, sort=False):
        entered = runs.groupby("solver")["problem"].transform("nunique") == runs["problem"].nunique()
        columns[division] = {solver: _mean(own, evaluations) for solver, own in runs[entered].groupby("solver")}
    means = pd.DataFrame(columns).reindex(group.solvers)
    return means.loc[means.rank().div(means.count()).mean(axis=1).sort_values(kind="stable").index]


def _mean(runs: pd.DataFrame, evaluations: float | None) -> float:
    if not runs["_solved"].all():
        return math.inf
    if evaluations is None:
        return float(by_instance(runs, "_gap").mean())
    curves = [] if runs["solver.name"].iloc[0] in _COUNT_OTHERWISE else gap_curves(runs, "evaluations").values()
    return next((sum(run.weight * gap_at(run, evaluations) for run in own) for own in curves), math.nan)


def division_tables(groups: list[BudgetGroup]) -> Iterator[Table]:
    final = {group.name: mean_gaps(group) for group in groups}
    names = list(dict.fromkeys(name for means in final.values() for name in means))
    typical = pd.concat([group.frame["evaluations"] for group in groups]).median()
    mark = max((own for own in CHECKPOINTS if 1 <= own <= typical), default=1)

    def rows(means: pd.DataFrame) -> Iterator[tuple[str, list[Cell]]]:
        means = means.reindex(columns=names)
        for solver, gaps in means.dropna(how="all").iterrows():
            yield solver, [_cell(gap, best) for gap, best in zip(gaps, means.min(), strict=True)]

    def at_the_end(group: BudgetGroup) -> Iterator[list[Cell]]:
        spent = group.frame.groupby("solver")["evaluations"].median().dropna()
        for solver, cells in rows(final[group.name]):
            yield [solver, *cells, round(spent[solver]) if solver in spent else None]

    def at_the_mark(group: BudgetGroup) -> Iterator[list[Cell]]:
        return ([solver, *cells] for solver, cells in rows(mean_gaps(group, mark)))

    note = (
        "The mean gap in percent, by the mean place in the divisions; and the median evaluations of a run. A solver "
        "that has not tried all of a division's problems has no figure there."
    )
    yield table_of(TITLES[0], ["solver", *names, "evaluations"], groups, at_the_end, note)
    note = (
        f"The same after {mark:,.0f} evaluations, which is alike on every machine but for solvers that pace themselves "
        "by the clock. An evaluation prices one candidate, at very different costs; exact solvers count none such."
    )
    yield table_of(TITLES[1], ["solver", *names], groups, at_the_mark, note)


def _cell(gap: float, best: float) -> Cell:
    return None if math.isnan(gap) else Marked(gap, bold=gap == best) if math.isfinite(gap) else Marked(None, "†")

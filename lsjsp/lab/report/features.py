"""Where each solver wins, by the features of the problems."""

from collections.abc import Iterator
from decimal import Decimal

import pandas as pd

from lsjsp.lab.report.budget_groups import BudgetGroup
from lsjsp.lab.report.runs import Runs
from lsjsp.lab.report.tables import solvers_of, table_of
from lsjsp.lab.report.typeset import Cell, Marked, Table
from lsjsp.model.explaining.features import Features, features_of

_NAMES = ["operations", "lots", "setup share", "load balance", "operation / shift"]  # of `Features`
_RANGES = 3
_DIGITS = 2


def feature_tables(runs: Runs, groups: list[BudgetGroup]) -> list[Table]:
    """Each problem with its winner, and the solvers' gaps over ranges of each feature."""
    names = solvers_of(groups)
    problems = {name: runs.artifacts.problem(own) for name, own in runs.frame.groupby("problem", sort=False)["_record"]}
    known = {name: features_of(problem) for name, problem in problems.items() if problem}
    values = pd.DataFrame(list(known.values()), list(known), Features._fields, dtype=float).round(_DIGITS)

    def scores(group: BudgetGroup) -> pd.DataFrame:
        """Of the problems that every solver has tried, where there is a race."""
        whole = group.scores.dropna()
        return whole[whole.index.get_level_values("problem").isin(values.index) & (len(whole.columns) > 1)]

    def by_range(group: BudgetGroup) -> Iterator[list[Cell]]:
        own = scores(group)
        for name, field in zip(_NAMES, Features._fields, strict=True):
            feature = pd.Series(values[field].reindex(own.index.get_level_values("problem")).to_numpy(), own.index)
            for _, part in feature.groupby(_ranges(feature)) if feature.nunique() > 1 else ():
                means = own.loc[part.index].groupby(level=0).mean().mean()
                span = " to ".join(dict.fromkeys(f"{end:g}" for end in (part.min(), part.max())))
                cells = (Marked(means.get(solver), bold=means.get(solver) == means.min()) for solver in names)
                yield [name, span, len(part), *cells]

    def by_problem(group: BudgetGroup) -> Iterator[list[Cell]]:
        own = scores(group).droplevel(0).round(9)
        for problem in (name for name in values.index if name in own.index):
            winners = [solver for solver in group.solvers if own.loc[problem].get(solver) == own.loc[problem].min()]
            numbers = (None if pd.isna(value) else Decimal(f"{value:g}") for value in values.loc[problem])
            yield [problem, *numbers, ", ".join(winners)]

    ranges = (
        "Mean gaps in percent, over up to three ranges of each feature that varies. This describes, and tests nothing."
    )
    meanings = (
        "With every job in its most lots: the number of operations, a job's lots, the share of setups in all work, the "
        "mean load of a machine over the highest, and an operation's length over that of a shift."
    )
    return [
        table_of("Where each solver wins", ["feature", "range", "problems", *names], groups, by_range, ranges, keys=2),
        table_of("Features", ["problem", *_NAMES, "best"], groups, by_problem, meanings),
    ]


def _ranges(feature: pd.Series) -> pd.Series:
    """Equal shares of its distinct values."""
    return (feature.rank(method="dense") - 1) * _RANGES // feature.nunique()

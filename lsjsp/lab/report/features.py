"""Where each solver wins, by the features of the problems."""

from collections.abc import Iterator
from decimal import Decimal

import pandas as pd

from lsjsp.lab.report.budget_groups import BudgetGroup, solvers_of
from lsjsp.lab.report.cells import table_of
from lsjsp.lab.report.runs import Runs
from lsjsp.lab.report.statistics import DECIMALS
from lsjsp.lab.report.typeset import Cell, Marked, Table
from lsjsp.model.explaining.features import features_of

_NAMES = ["operations", "lots", "setup share", "load balance", "operation / shift"]  # of the fields of `Features`
_RANGE_COUNT = 3
_FEATURE_DECIMALS = 2


def feature_tables(runs: Runs, groups: list[BudgetGroup]) -> list[Table]:
    """Return the solvers' gaps over ranges of each feature, and each problem's features with its winners."""
    solvers = solvers_of(groups)
    features = _features(runs) if len(solvers) > 1 else pd.DataFrame(columns=_NAMES)

    def rows_by_range(group: BudgetGroup) -> Iterator[list[Cell]]:
        scores = _contested_scores(group, features)
        aligned = features.reindex(scores.index.get_level_values("problem")).set_axis(scores.index)
        for name in _NAMES:
            for values in _ranges(aligned[name]):
                means = scores.loc[values.index].groupby(level="_shop").mean().mean()
                span = " to ".join(dict.fromkeys(f"{end:g}" for end in (values.min(), values.max())))
                cells = (Marked(means.get(solver), bold=means.get(solver) == means.min()) for solver in solvers)
                yield [name, span, len(values), *cells]

    def rows_by_problem(group: BudgetGroup) -> Iterator[list[Cell]]:
        scores = _contested_scores(group, features).droplevel("_shop").round(DECIMALS)
        is_best = scores.eq(scores.min(axis=1), axis=0).to_dict("index")
        for problem, values in features[features.index.isin(scores.index)].iterrows():
            winners = [solver for solver in group.solvers if is_best[problem].get(solver)]
            numbers = (None if pd.isna(value) else Decimal(f"{value:g}") for value in values)
            yield [problem, *numbers, ", ".join(winners)]

    ranges_note = (
        "Mean gaps in percent, over up to three ranges of each feature that varies. This describes, and tests nothing."
    )
    features_note = (
        "With every job in its most lots: the number of operations, a job's lots, the share of setups in all work, the "
        "mean load of a machine over the highest, and an operation's length over that of a shift."
    )
    ranges_header = ["feature", "range", "problems", *solvers]
    return [
        table_of("Where each solver wins", ranges_header, groups, rows_by_range, ranges_note, key_count=2),
        table_of("Features", ["problem", *_NAMES, "best"], groups, rows_by_problem, features_note),
    ]


def _features(runs: Runs) -> pd.DataFrame:
    """Return a row for each problem whose files can be read."""
    features = {}
    for name, records in runs.frame.groupby("problem", sort=False)["_record"]:
        problem = runs.artifacts.problem(records)
        if problem:
            features[name] = tuple(features_of(problem))
    return pd.DataFrame(list(features.values()), list(features), _NAMES, dtype=float).round(_FEATURE_DECIMALS)


def _contested_scores(group: BudgetGroup, features: pd.DataFrame) -> pd.DataFrame:
    """Return the scores on the problems with known features that every solver has tried, if there are several."""
    scores = group.scores.dropna()
    has_features = scores.index.get_level_values("problem").isin(features.index)
    return scores[has_features] if len(scores.columns) > 1 else scores[:0]


def _ranges(feature: pd.Series) -> list[pd.Series]:
    """Split a feature into ranges with equal shares of its distinct values. One that never varies has none."""
    distinct_count = feature.nunique()
    if distinct_count < 2:
        return []
    range_numbers = (feature.rank(method="dense") - 1) * _RANGE_COUNT // distinct_count
    return [values for _, values in feature.groupby(range_numbers)]

"""The runs that may be compared with each other, and their means."""

from functools import cached_property

import pandas as pd

from lsjsp.model.values import natural

FAILURE_POINTS = 100.0


class BudgetGroup:
    """Runs that have one budget for each problem, and whose gaps are all to schedules or all to lower bounds.

    `name` is empty if there is no other group.
    An instance weighs the same in every mean, however many variants and seeds it has.
    """

    def __init__(self, name: str, frame: pd.DataFrame) -> None:
        self.name, self.frame = name, frame.copy()
        self.against_bound = bool(frame["_against_bound"].any())
        differences = frame["gap_absolute"].where(frame["_solved"])
        # No gap in percent exists against a reference of 0. For rankings, the problem's worst schedule counts as 100.
        zero = frame["reference"].eq(0).where(frame["_solved"]).groupby(frame["problem"]).transform("max").eq(True)
        relative = (100 * differences / differences.groupby(frame["problem"]).transform("max")).where(
            differences != 0, 0
        )
        self.frame["_gap"], self.frame["_over"] = (
            frame["gap_percent"].where(frame["_solved"] & ~zero),
            differences.where(zero),
        )
        gaps = self.frame["_gap"].where(~zero, relative)
        # A run without a schedule scores far worse than any with one. A problem that nobody solved has no scores.
        self.frame["_score"] = gaps.fillna(gaps.groupby(frame["problem"]).transform("max") + FAILURE_POINTS)
        self.frame["_area"] = (100 * frame["primal_integral"] / frame["horizon"]).where(frame["_solved"], 100.0)
        self.frame["_success"] = 100.0 * (gaps <= 0)

    @cached_property
    def scored(self) -> pd.DataFrame:
        return self.frame.dropna(subset="_score")

    @cached_property
    def scores(self) -> pd.DataFrame:
        """The mean score, with a row for each instance and problem and a column for each solver."""
        return self.scored.groupby(["_shop", "problem", "solver"])["_score"].mean().unstack()

    @cached_property
    def solvers(self) -> list[str]:
        """Best first, by the mean distance from each problem's best, which is fair to those that missed some."""
        distance = self.scores.sub(self.scores.min(axis=1), axis=0).groupby(level=0).mean().mean()
        return sorted(set(self.frame["solver"]), key=lambda name: (distance.get(name, float("inf")), natural(name)))

    @cached_property
    def common(self) -> pd.DataFrame:
        """The runs on the problems for which every solver has a schedule. One with none at all does not count."""
        solved = self.frame[self.frame["_solved"]]
        covered = solved.groupby("problem")["solver"].nunique()
        return self.frame[self.frame["problem"].isin(covered.index[covered == solved["solver"].nunique()])]

    @cached_property
    def shared(self) -> pd.DataFrame:
        """The scored runs on the problems that every solver has tried."""
        return self.scored[self.scored["problem"].isin(self.scores.dropna().index.get_level_values("problem"))]


def has_several_budgets(frame: pd.DataFrame) -> bool:
    """Tell whether any problem has been run under two budgets."""
    return bool(frame.groupby("problem")["budget"].nunique().max() > 1)


def comparable_groups(frame: pd.DataFrame) -> list[BudgetGroup]:
    """Return a group for each budget, once any problem has been run under two.

    A gap to a lower bound says little of a gap to a schedule, so problems that have only a bound form separate
    groups. A problem that is proven infeasible is in no group.
    """
    frame = frame[~frame["_infeasible"]]
    budgets = {"": frame}
    if has_several_budgets(frame):
        budgets = {name: frame[frame["budget"] == name] for name in sorted(set(frame["budget"]), key=natural)}
    references = {False: "gaps to the best schedules", True: "gaps to lower bounds"}
    is_mixed = frame["_against_bound"].nunique() > 1
    return [
        BudgetGroup(" and ".join(filter(None, [budget, references[against_bound] if is_mixed else ""])), part)
        for budget, runs in budgets.items()
        for against_bound, part in runs.groupby("_against_bound")
    ]


def by_instance(runs: pd.DataFrame, column: str) -> pd.Series:
    """Each instance's mean over its problems of their mean over the seeds."""
    return runs.groupby(["_shop", "problem"])[column].mean().groupby(level=0).mean().dropna()


def weights(runs: pd.DataFrame) -> pd.Series:
    """Of one solver's runs, so that their weighted sum is the mean of `by_instance`."""
    if runs["problem"].nunique() == 1:  # as for each of many charts, which grouping would slow
        return pd.Series(1 / len(runs), runs.index)
    seeds = runs.groupby("problem")["seed"].transform("size")
    return 1 / (seeds * runs.groupby("_shop")["problem"].transform("nunique") * runs["_shop"].nunique())


def repeats_itself(runs: pd.DataFrame) -> bool:
    """Whether several runs on one problem all went through the same values, as a deterministic solver's do."""
    paths = {(r.value, *(best for _, best in r.curve)) for r in runs["_record"]}
    return len(runs) > 1 and len(paths) == 1

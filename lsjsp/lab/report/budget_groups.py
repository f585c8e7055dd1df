"""The runs that may be compared with each other, their scores, and means in which every instance weighs the same."""

import math
from collections import Counter
from collections.abc import Collection
from functools import cached_property

import pandas as pd

from lsjsp.lab.report.typeset import counted
from lsjsp.lab.tracking.records import Record
from lsjsp.model.values import natural

FAILURE_POINTS = 100.0
"""By so many points of gap, a run without a schedule scores worse than the worst schedule of its problem."""

_REFERENCE_KINDS = {False: "gaps to the best schedules", True: "gaps to lower bounds"}


class BudgetGroup:
    """A group has runs with one budget for each problem, whose gaps are all to schedules or all to lower bounds.

    Its `name` is empty if there is no other group. Its `frame` has these further columns:

    - `_gap`, the gap in percent, and `_over`, the plain difference where the reference is 0;
    - `_score`, by which runs are ranked and tested;
    - `_area`, the mean gap over the horizon, and `_success`, 100 for a run that reached the reference.
    """

    def __init__(self, name: str, frame: pd.DataFrame) -> None:
        self.name = name
        self.against_bound = bool(frame["_against_bound"].any())
        self.frame = _with_scores(frame)

    @cached_property
    def scored(self) -> pd.DataFrame:
        """Return the runs on the problems that some solver has solved."""
        return self.frame.dropna(subset="_score")

    @cached_property
    def scores(self) -> pd.DataFrame:
        """Return the mean scores, with a row for each instance and problem, and a column for each solver."""
        return self.scored.groupby(["_shop", "problem", "solver"])["_score"].mean().unstack()

    @cached_property
    def scores_of_seeds(self) -> dict[tuple[str, str], list[float]]:
        """Return the scores of all runs, by problem and solver."""
        scores: dict[tuple[str, str], list[float]] = {}
        for problem, solver, score in self.scored[["problem", "solver", "_score"]].itertuples(index=False):
            scores.setdefault((problem, solver), []).append(score)
        return scores

    @cached_property
    def solvers(self) -> list[str]:
        """Return the solvers by their mean distance from each problem's best, which is fair if some missed a few."""
        distances = self.scores.sub(self.scores.min(axis=1), axis=0)
        means = distances.groupby(level="_shop").mean().mean()
        return sorted(set(self.frame["solver"]), key=lambda name: (means.get(name, math.inf), natural(name)))

    @cached_property
    def by_problem(self) -> dict[str, dict[str, pd.DataFrame]]:
        """Return the runs' results by problem, and then by solver in the order of `solvers`."""
        columns = [column for column in self.frame if "." not in column]  # without the many parameters
        parts = dict(iter(self.frame[columns].groupby(["problem", "solver"])))
        return {
            problem: {solver: parts[problem, solver] for solver in self.solvers if (problem, solver) in parts}
            for problem in self.frame["problem"].unique()
        }

    @cached_property
    def common(self) -> pd.DataFrame:
        """Return the runs on the problems for which every solver has a schedule, but for solvers with none at all."""
        solved = self.frame[self.frame["_solved"]]
        solver_counts = solved.groupby("problem")["solver"].nunique()
        problems = solver_counts.index[solver_counts == solved["solver"].nunique()]
        return self.frame[self.frame["problem"].isin(problems)]

    @cached_property
    def shared(self) -> pd.DataFrame:
        """Return the scored runs on the problems that every solver has tried."""
        problems = self.scores.dropna().index.get_level_values("problem")
        return self.scored[self.scored["problem"].isin(problems)]


def _with_scores(frame: pd.DataFrame) -> pd.DataFrame:
    """Return a copy of the runs with the columns that a `BudgetGroup` adds."""
    problems = frame["problem"]
    is_solved = frame["_solved"]
    differences = frame["gap_absolute"].where(is_solved)
    has_zero_reference = (frame["reference"].eq(0) & is_solved).groupby(problems).transform("any")
    gaps = frame["gap_percent"].where(is_solved & ~has_zero_reference)
    # No gap in percent exists against a reference of 0. For rankings, the problem's worst schedule counts as 100.
    worst_differences = differences.groupby(problems).transform("max")
    shares_of_worst = (100 * differences / worst_differences).where(differences != 0, 0)
    ranked_gaps = gaps.where(~has_zero_reference, shares_of_worst)
    failure_scores = ranked_gaps.groupby(problems).transform("max") + FAILURE_POINTS
    return frame.assign(
        _gap=gaps,
        _over=differences.where(has_zero_reference),
        _score=ranked_gaps.fillna(failure_scores),
        _area=(100 * frame["primal_integral"] / frame["horizon"]).where(is_solved, 100.0),
        _success=100.0 * (ranked_gaps <= 0),
    )


def has_several_budgets(frame: pd.DataFrame) -> bool:
    """Tell whether any problem has been run under two budgets."""
    return bool(frame.groupby("problem")["budget"].nunique().max() > 1)


def by_budget(frame: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Return the runs of each budget, once any problem has been run under two. Otherwise all are under no name."""
    if not has_several_budgets(frame):
        return {"": frame}
    return {budget: frame[frame["budget"] == budget] for budget in sorted(set(frame["budget"]), key=natural)}


def comparable_groups(frame: pd.DataFrame) -> list[BudgetGroup]:
    """Return a group for each budget.

    A gap to a lower bound says little of a gap to a schedule, so problems that have only a bound form separate
    groups. A problem that is proven infeasible is in no group.
    """
    feasible = frame[~frame["_infeasible"]]
    has_both_kinds = feasible["_against_bound"].nunique() > 1
    groups = []
    for budget, runs in by_budget(feasible).items():
        for against_bound, part in runs.groupby("_against_bound"):
            kind = _REFERENCE_KINDS[against_bound] if has_both_kinds else ""
            groups.append(BudgetGroup(" and ".join(filter(None, [budget, kind])), part))
    return groups


def solvers_of(groups: list[BudgetGroup]) -> list[str]:
    """Return the solvers of all groups, with the best of the first group first."""
    return list(dict.fromkeys(solver for group in groups for solver in group.solvers))


def by_instance(runs: pd.DataFrame, column: str) -> pd.Series:
    """Return each instance's mean over its problems, of their means over the seeds."""
    return runs.groupby(["_shop", "problem"])[column].mean().groupby(level="_shop").mean().dropna()


def weights(shops_and_problems: Collection[tuple[str, str]]) -> list[float]:
    """Return a weight for each of one solver's runs, so that their weighted sum is the mean of `by_instance`."""
    seed_counts = Counter(shops_and_problems)
    problem_counts = Counter(shop for shop, _ in seed_counts)
    shop_count = len(problem_counts)
    return [
        1 / (seed_counts[shop, problem] * problem_counts[shop] * shop_count) for shop, problem in shops_and_problems
    ]


def repeats_itself(records: Collection[Record]) -> bool:
    """Tell whether several runs on one problem all went through the same values, as a deterministic solver's do."""
    if len(records) < 2 or len({record.value for record in records}) > 1:
        return False
    return len({tuple(best for _, best in record.curve) for record in records}) == 1


def extent(runs: pd.DataFrame) -> str:
    """Return words such as "8 problems of 2 instances"."""
    problem_count = runs["problem"].nunique()
    instance_count = runs["_shop"].nunique()
    problems = counted(problem_count, "problem")
    return f"{problems} of {counted(instance_count, 'instance')}" if instance_count < problem_count else problems

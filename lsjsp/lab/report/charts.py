"""The charts that compare solvers across problems, and each problem's own part of the page."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from lsjsp.lab.report.budget_groups import BudgetGroup, extent
from lsjsp.lab.report.comparisons import Comparison
from lsjsp.lab.report.divisions import mean_gaps, split_by_reference
from lsjsp.lab.report.runs import Runs, best_record
from lsjsp.lab.report.shipped import SHIPPED
from lsjsp.lab.report.statistics import DECIMALS
from lsjsp.lab.report.traces import AXES, gap_curves, percent
from lsjsp.lab.tracking.fronts import FrontBasis, History
from lsjsp.lab.tracking.gaps import WORDS, GapBasis
from lsjsp.plots import curves
from lsjsp.plots.front import compared
from lsjsp.plots.gantt import gantt
from lsjsp.plots.page import Figure

_ANYTIME_NAMES = {"seconds": "anytime", "evaluations": "anytime_evaluations"}
_MOST_BARS = 60_000  # in all Gantt charts of a page


class Chart(NamedTuple):
    """A chart has a section of the page, and files under its `name`, which show `for_paper` if it has that."""

    name: str
    title: str
    note: str
    figure: Figure
    for_paper: Figure | None = None

    def of_group(self, group_name: str, number: int) -> "Chart":
        """Return the chart with a name and a title that tell it from those of other groups, if there are any."""
        if not group_name:
            return self
        return self._replace(name=f"{self.name}_{number}", title=f"{self.title}, with {group_name}")


class ProblemSection(NamedTuple):
    """A problem's section of the page is folded until the reader opens it."""

    fingerprint: str
    name: str
    note: str
    figures: list[Figure]


def across_problems(
    group: BudgetGroup, comparisons: list[Comparison], target: float, palette: list[str], control: str | None = None
) -> Iterator[Chart]:
    """Yield a group's charts. `palette` lists all the report's solvers, so that each keeps its colour."""
    yield from _divisions(group)
    yield from _anytime_curves(group, palette)
    if group.shared.empty:
        return
    note = f"The share of runs that have come within {target:g} % of the reference, on {extent(group.shared)}."
    yield Chart("time_to_target", "Time to target", note, curves.reached(gap_curves(group.shared), target, palette))
    if len(group.solvers) > 1:
        yield _profile(group, palette)
        yield from _critical_difference(group, comparisons, palette, control)


def _divisions(group: BudgetGroup) -> Iterator[Chart]:
    note = f"Each solver's mean gap in each division. A gap under {curves.LEAST_GAP:g} % is drawn there."
    for against, runs in split_by_reference([group]).get(group.name, {}).items():
        gaps = mean_gaps(runs, group.solvers).dropna(how="all")
        name = "divisions_optimum" if against == "optimum" else "divisions"
        title = f"Divisions, against the {WORDS[against]}" if against else "Divisions"
        if not gaps.empty:
            yield Chart(name, title, note, curves.divisions(list(gaps.index), gaps.to_dict("list")))


def _anytime_curves(group: BudgetGroup, palette: list[str]) -> Iterator[Chart]:
    solved = group.common.dropna(subset="_gap")
    for axis, name in _ANYTIME_NAMES.items():
        note = (
            f"The mean gap by {axis} on the common {extent(solved)}. A line begins when all of a solver's runs have "
            "a schedule, and a run that has ended keeps its last gap."
        )
        lines = gap_curves(solved, axis)
        if lines:
            yield Chart(name, f"Anytime curve by {axis}", note, curves.anytime(lines, palette, axis))


def _profile(group: BudgetGroup, palette: list[str]) -> Chart:
    runs = group.shared
    costs = runs["_cost"].where(runs["_solved"], math.inf)
    means = costs.groupby([runs["problem"], runs["solver"]]).mean().unstack()
    best_means = means.min(axis=1)
    distances = {solver: list(map(percent, means[solver], best_means)) for solver in means}
    note = (
        "The share of problems on which a solver's mean value is within a given distance of the best solver's. "
        "A run without a schedule puts its solver out of reach on that problem."
    )
    return Chart("profile", "Performance profile", note, curves.profile(distances, palette))


def _critical_difference(
    group: BudgetGroup, comparisons: list[Comparison], palette: list[str], control: str | None
) -> Iterator[Chart]:
    means = group.scores.dropna().groupby(level="_shop").mean().round(DECIMALS)
    if len(means) < 2:
        return
    ranks = means.rank(axis=1).mean().sort_values(kind="stable").to_dict()
    apart = [{pair.ahead, pair.behind} for pair in comparisons if pair.significant]
    if control and control in ranks:
        bars = _bar_around_control(list(ranks), apart, control)
        meaning = f"The bar joins {control} and the solvers next to it that the table of tests does not tell from it."
    else:
        bars = _cliques(list(ranks), apart)
        meaning = (
            "A bar joins solvers that the table of tests does not tell apart: pairwise tests with Holm's correction, "
            "which Benavoli, Corani and Mangili (2016) advise over Nemenyi's fixed distance."
        )
    note = f"Mean ranks over {len(means)} instances. {meaning}"
    yield Chart("critical_difference", "Critical difference", note, curves.critical_difference(ranks, bars, palette))


def _cliques(ranking: list[str], apart: list[set[str]]) -> list[list[str]]:
    """Return the longest stretches of the ranking that hold no pair that is told `apart`."""
    cliques = []
    covered_until = 0
    for first in range(len(ranking)):
        end = first + 1
        while end < len(ranking) and not any({ranking[end], member} in apart for member in ranking[first:end]):
            end += 1
        if end > max(covered_until, first + 1):
            cliques.append(ranking[first:end])
        covered_until = max(covered_until, end)
    return cliques


def _bar_around_control(ranking: list[str], apart: list[set[str]], control: str) -> list[list[str]]:
    """Return the one stretch of the ranking around the control in which no solver is told `apart` from it."""
    place = ranking.index(control)
    different = [index for index, solver in enumerate(ranking) if {solver, control} in apart]
    first = max((index + 1 for index in different if index < place), default=0)
    end = min((index for index in different if index > place), default=len(ranking))
    return [ranking[first:end]] if end - first > 1 else []


def problem_sections(
    runs: Runs, groups: list[BudgetGroup], palette: list[str], with_convergence: bool
) -> Iterator[ProblemSection]:
    """Yield each problem's best schedule, and its solvers' convergence if that is wanted."""
    bars_left = _MOST_BARS
    for group in groups:
        for problem, problem_runs in group.scored.groupby("problem", sort=False):
            fingerprint = problem_runs["fingerprint"].iloc[0]
            basis = runs.gaps.bases[fingerprint]
            best = best_record(problem_runs)
            notes: list[str] = []
            figures: list[Figure] = []
            if with_convergence:
                notes.append(f"Gaps are against the {basis}.")
                figures += _convergence(problem_runs, basis, palette)
            has_schedule = best.solved and SHIPPED not in best.tags
            if has_schedule:
                notes.append(f"The best schedule found here is that of {best.name}.")
            if isinstance(basis, FrontBasis):
                notes.append("That is its balanced choice. The fronts are those of each solver's median run.")
                figures.append(compared(basis.measures, basis.union, _median_fronts(problem_runs), palette))
            if not has_schedule:
                notes.append("Shipped results come without schedules, so none is drawn.")
            elif bars_left <= 0:
                notes.append(f"To keep this page light, draw it with: lsjsp draw {best.run_id}")
            elif solved := runs.artifacts.solved(best):
                solved_problem, schedule = solved
                figures.append(gantt(schedule, solved_problem))
                bars_left -= len(schedule.tasks)
            else:
                notes.append("Its files could not be read from the store.")
            name = f"{problem}, with {group.name}" if group.name else problem
            yield ProblemSection(fingerprint, name, " ".join(notes), figures)


def _convergence(runs: pd.DataFrame, basis: GapBasis, palette: list[str]) -> Iterator[Figure]:
    """Yield one problem's charts by seconds and by evaluations. Above a reference of 0 they show the objective."""
    unit = "gap, %" if basis.value else "objective"
    for axis in AXES:
        lines = gap_curves(runs, axis, absolute=not basis.value)
        if lines:
            yield curves.bands(lines, palette, unit, axis)


def _median_fronts(runs: pd.DataFrame) -> dict[str, Any]:
    ranked = runs[runs["_solved"]].sort_values("_cost").groupby("solver")["_record"]
    return {solver: History.of(records.iloc[len(records) // 2]).front.tolist() for solver, records in ranked}

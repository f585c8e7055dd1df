"""The charts of a report."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lsjsp.lab.report.budget_groups import BudgetGroup
from lsjsp.lab.report.comparisons import Comparison, extent
from lsjsp.lab.report.divisions import mean_gaps
from lsjsp.lab.report.runs import Runs
from lsjsp.lab.report.traces import AXES, gap_curves, percent
from lsjsp.lab.tracking.fronts import FrontBasis, History
from lsjsp.plots import curves
from lsjsp.plots.front import compared
from lsjsp.plots.gantt import gantt
from lsjsp.plots.page import Figure

NAMES = ("anytime", "anytime_evaluations", "time_to_target", "profile", "critical_difference", "divisions")
_MOST_BARS = 60_000  # in all Gantt charts of a page


class Chart(NamedTuple):
    name: str  # of its files
    title: str
    note: str
    figure: Figure


class Section(NamedTuple):
    """One problem's part of the page."""

    fingerprint: str
    name: str
    note: str
    figures: list[Figure]


def across_problems(
    group: BudgetGroup, comparisons: list[Comparison], target: float, palette: list[str]
) -> Iterator[Chart]:
    """`palette` lists all the report's solvers, so that each keeps its colour."""
    budget = f", with {group.name}" if group.name else ""
    if not (gaps := mean_gaps(group)).empty:
        note = f"Each solver's mean gap in each division. A gap under {curves.LEAST_GAP:g} % is drawn there."
        yield Chart(NAMES[5], f"Divisions{budget}", note, curves.divisions(list(gaps.index), gaps.to_dict("list")))
    solved = group.common.dropna(subset="_gap")
    for name, axis in zip(NAMES, AXES, strict=False):
        note = (
            f"The mean gap by {axis} on the common {extent(solved)}. A line begins when all of a solver's runs have "
            "a schedule, and a run that has ended keeps its last gap."
        )
        if own := gap_curves(solved, axis):
            yield Chart(name, f"Anytime curve by {axis}{budget}", note, curves.anytime(own, palette, axis))
    if not (shared := group.shared).empty:
        note = f"The share of runs that have come within {target:g} % of the reference, on {extent(shared)}."
        yield Chart(NAMES[2], f"Time to target{budget}", note, curves.reached(gap_curves(shared), target, palette))
    if len(group.solvers) > 1 and not shared.empty:
        means = shared["_cost"].where(shared["_solved"], np.inf).groupby([shared["problem"], shared["solver"]]).mean()
        table = means.unstack()
        distances = table.apply(lambda row: row.map(partial(percent, reference=row.min())), axis=1)
        note = (
            "The share of problems on which a solver's mean value is within a given distance of the best solver's. "
            "A run without a schedule puts its solver out of reach on that problem."
        )
        yield Chart(NAMES[3], f"Performance profile{budget}", note, curves.profile(distances.to_dict("list"), palette))
        means = group.scores.dropna().groupby(level=0).mean().round(9)
        if len(means) > 1:
            ranks = means.rank(axis=1).mean().sort_values(kind="stable").to_dict()
            note = (
                f"Mean ranks over {len(means)} instances. A bar joins solvers that the table of tests does not tell "
                "apart: pairwise tests with Holm's correction, which Benavoli, Corani and Mangili (2016) advise over "
                "Nemenyi's fixed distance."
            )
            figure = curves.critical_difference(ranks, cliques(list(ranks), comparisons), palette)
            yield Chart(NAMES[4], f"Critical difference{budget}", note, figure)


def cliques(ranked: list[str], comparisons: list[Comparison]) -> list[list[str]]:
    """The longest stretches of the ranking that hold no significant pair."""
    apart = [{c.ahead, c.behind} for c in comparisons if c.significant]
    found, reach = [], 0
    for first in range(len(ranked)):
        end = first + 1
        while end < len(ranked) and not any({ranked[end], other} in apart for other in ranked[first:end]):
            end += 1
        if end > max(reach, first + 1):
            found.append(ranked[first:end])
        reach = max(reach, end)
    return found


def by_problem(runs: Runs, groups: list[BudgetGroup], palette: list[str]) -> Iterator[Section]:
    """Each problem's convergence and its best schedule."""
    room = _MOST_BARS
    for group in groups:
        for name, own in group.scored.groupby("problem", sort=False):
            best = own.loc[own["_cost"].where(own["_solved"]).idxmin(), "_record"]
            known = runs.gaps.bases[key := own["fingerprint"].iloc[0]]
            note = f"Gaps are against the {known}. The best schedule here is that of {best.name}."
            unit = "gap, %" if known.value else "objective"
            lines = {axis: gap_curves(own, axis, absolute=not known.value) for axis in AXES}
            figures = [curves.bands(lines[axis], palette, unit, axis) for axis in AXES if lines[axis]]
            if isinstance(known, FrontBasis):
                note += " That is its balanced choice. The fronts are those of each solver's median run."
                figures.append(compared(known.measures, known.union, _median_fronts(own), palette))
            if room <= 0:
                note += f" To keep this page light, draw it with: lsjsp draw {best.run_id}"
            elif solved := runs.artifacts.solved(best):
                figures.append(gantt(solved[1], solved[0]))
                room -= len(solved[1].tasks)
            else:
                note += " Its files could not be read from the store."
            yield Section(key, f"{name}, with {group.name}" if group.name else name, note, figures)


def _median_fronts(runs: pd.DataFrame) -> dict[str, Any]:
    ranked = runs[runs["_solved"]].sort_values("_cost").groupby("solver")["_record"]
    return {solver: History.of(own.iloc[len(own) // 2]).front.tolist() for solver, own in ranked}

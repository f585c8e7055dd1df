"""The charts of a report."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lsjsp.lab.report.budget_groups import BudgetGroup, weights
from lsjsp.lab.report.comparisons import extent
from lsjsp.lab.report.runs import Runs
from lsjsp.lab.running import folder as files
from lsjsp.lab.store.fronts import FrontBasis, History
from lsjsp.lab.store.tracking import Store
from lsjsp.model.errors import InputError
from lsjsp.plots import curves
from lsjsp.plots.front import compared
from lsjsp.plots.gantt import gantt
from lsjsp.plots.page import Figure

NAMES = ("anytime", "time_to_target", "profile")
_MOST_BARS = 60_000  # in all Gantt charts of a page


class Chart(NamedTuple):
    name: str  # of its files
    title: str
    note: str
    figure: Figure


def across_problems(group: BudgetGroup, target: float, palette: list[str]) -> Iterator[Chart]:
    """`palette` lists all the report's solvers, so that each keeps its colour."""
    budget = f", with {group.name}" if group.name else ""
    solved = group.common.dropna(subset="_gap")
    if not solved.empty:
        note = (
            f"The mean gap over time on the common {extent(solved)}. A line begins when all of a solver's runs have "
            "a schedule, and a run that has ended keeps its last gap."
        )
        yield Chart(NAMES[0], f"Anytime curve{budget}", note, curves.anytime(_gap_curves(solved), palette))
    if not (shared := group.shared).empty:
        note = f"The share of runs that have come within {target:g} % of the reference, on {extent(shared)}."
        yield Chart(NAMES[1], f"Time to target{budget}", note, curves.reached(_gap_curves(shared), target, palette))
    if len(group.solvers) > 1 and not shared.empty:
        means = shared["_cost"].where(shared["_solved"], np.inf).groupby([shared["problem"], shared["solver"]]).mean()
        table = means.unstack()
        distances = table.apply(lambda row: row.map(partial(_percent, reference=row.min())), axis=1)
        note = (
            "The share of problems on which a solver's mean value is within a given distance of the best solver's. "
            "A run without a schedule puts its solver out of reach on that problem."
        )
        yield Chart(NAMES[2], f"Performance profile{budget}", note, curves.profile(distances.to_dict("list"), palette))


def by_problem(
    store: Store, runs: Runs, groups: list[BudgetGroup], palette: list[str]
) -> Iterator[tuple[str, str, list[Figure]]]:
    """Each problem's name, a note, its convergence and its best schedule."""
    room = _MOST_BARS
    for group in groups:
        for name, own in group.scored.groupby("problem", sort=False):
            best = own.loc[own["_cost"].where(own["_solved"]).idxmin(), "_record"]
            known = runs.gaps.bases[own["fingerprint"].iloc[0]]
            note = f"Gaps are against the {known}. The best schedule here is that of {best.name}."
            figures = [
                curves.bands(
                    _gap_curves(own, absolute=not known.value), palette, "gap, %" if known.value else "objective"
                )
            ]
            if isinstance(known, FrontBasis):
                note += " That is its balanced choice. The fronts are those of each solver's median run."
                figures.append(compared(known.measures, known.union, _median_fronts(own), palette))
            try:
                if room > 0:
                    with tempfile.TemporaryDirectory() as folder:
                        problem, schedule = files.read_solved(files.fetch(store, best.run_id or "", Path(folder)))
                    figures.append(gantt(schedule, problem))
                    room -= len(schedule.tasks)
                else:
                    note += f" To keep this page light, draw it with: lsjsp draw {best.run_id}"
            except InputError:
                note += " Its files could not be read from the store."
            yield f"{name}, with {group.name}" if group.name else name, note, figures


def _median_fronts(runs: pd.DataFrame) -> dict[str, Any]:
    ranked = runs[runs["_solved"]].sort_values("_cost").groupby("solver")["_record"]
    return {solver: History.of(own.iloc[len(own) // 2]).front.tolist() for solver, own in ranked}


def _gap_curves(runs: pd.DataFrame, absolute: bool = False) -> dict[str, list[curves.Run]]:
    """Against a reference of 0, anything more is out of all reach."""
    found: dict[str, list[curves.Run]] = {}
    for solver, own in runs.groupby("solver"):
        for record, weight in zip(own["_record"], weights(own), strict=True):
            reference = record.metrics.get("reference", 0)
            gains = record.curve if record.solved else []
            gaps = [best if absolute else _percent(best, reference) for _, best in gains]
            run = curves.Run([seconds for seconds, _ in gains], gaps, record.metrics.get("seconds", 0), weight)
            found.setdefault(solver, []).append(run)
    return found


def _percent(value: float, reference: float) -> float:
    return 100 * abs((value - reference) / reference) if 0 < abs(reference) < np.inf else np.inf if value else 0.0

"""What a reader must know before believing a report."""

from collections.abc import Iterator

import pandas as pd

from lsjsp.lab.report.budget_groups import FAILURE_POINTS, BudgetGroup, has_several_budgets
from lsjsp.lab.report.runs import Runs
from lsjsp.lab.report.shipped import SHIPPED
from lsjsp.lab.report.typeset import counted, listed
from lsjsp.lab.running.guard import grace
from lsjsp.lab.tracking.gap_updates import THIS_EXPERIMENT
from lsjsp.lab.tracking.records import ORIGIN, SOLVER_METRICS, Record
from lsjsp.model.result import IMPROVED_ON_START

_CLOCK_TOLERANCE = 1e-6  # seconds


def warnings_of(runs: Runs, groups: list[BudgetGroup], shows_gaps: bool = True) -> list[str]:
    """Return the warnings for a report. Those on gaps are left out of one that shows none."""
    return [
        *runs.gaps.warnings,
        *_on_shipped_results(runs.frame),
        *_on_missing_schedules(runs.frame),
        *_on_conduct(runs.frame),
        *(_on_gaps(runs, groups) if shows_gaps else ()),
        *_on_fairness(runs.frame, groups),
        *_on_origins(runs),
    ]


def _on_shipped_results(frame: pd.DataFrame) -> Iterator[str]:
    shipped = frame[frame["_shipped"]]
    if shipped.empty:
        return
    tables = listed(sorted({record.tags[SHIPPED] for record in shipped["_record"]}))
    yield (
        f"{len(shipped):,} of {len(frame):,} runs were not made here: they are the results of "
        f"{listed(sorted(set(shipped['solver'])))} that ship in {tables}. Their values and times are as reported "
        "there, and their gaps are to your references."
    )
    better_count = shipped.loc[shipped["gap_absolute"] < 0, "problem"].nunique()
    if better_count:
        yield (
            f"On {counted(better_count, 'problem')} a shipped result is better than your reference, and so has a "
            "negative gap. A shipped result has no schedule to check, and never becomes a reference."
        )


def _on_missing_schedules(frame: pd.DataFrame) -> Iterator[str]:
    infeasible_count = frame.loc[frame["_infeasible"], "problem"].nunique()
    if infeasible_count:
        yield f"Proven infeasible, and so left out of all means and tests: {counted(infeasible_count, 'problem')}."
    feasible = frame[~frame["_infeasible"]]
    failed_count = (~feasible["_solved"]).sum()
    if failed_count:
        yield (
            f"{failed_count} of {len(feasible)} runs did not finish with a schedule. In tests and rankings each counts "
            f"as {FAILURE_POINTS:g} points worse than the worst schedule of its problem; a problem that nobody solved "
            "is left out."
        )
    interrupted_count = (frame["_solved"] & ~frame["_finished"]).sum()
    if interrupted_count:
        yield f"{interrupted_count} of {len(frame)} runs were interrupted, and count with the schedule that they had."


def _on_conduct(frame: pd.DataFrame) -> Iterator[str]:
    """Yield warnings on solvers that overran, made false claims, or only returned their start."""
    overrunning = frame.loc[frame["_record"].map(_has_overrun), "solver"]
    if len(overrunning):
        yield f"{counted(len(overrunning), 'run')} of {listed(sorted(set(overrunning)))} overran the time budget."
    for solver, flags in frame[frame["flags"] != ""].groupby("solver")["flags"]:
        yield f"{counted(len(flags), 'run')} of {solver} cannot be trusted; one {flags.iloc[0]}."
    improved = SOLVER_METRICS + IMPROVED_ON_START
    if improved in frame:
        unimproved = frame[frame[improved].eq(0) & frame["status"].eq("feasible")]
        for solver, count in unimproved.groupby("solver").size().items():
            yield f"In {counted(count, 'run')}, {solver} only returned the heuristic schedule that it started from."


def _has_overrun(record: Record) -> bool:
    allowed = record.budget[0]
    return bool(allowed and record.metrics.get("seconds", 0) > allowed + grace(allowed) + _CLOCK_TOLERANCE)


def _on_gaps(runs: Runs, groups: list[BudgetGroup]) -> Iterator[str]:
    frame = runs.frame
    bases = runs.gaps.bases
    unproven = [key for key in set(frame["fingerprint"]) & bases.keys() if bases[key].against == "best_known"]
    flattered_count = sum(runs.gaps.sources[fingerprint] == THIS_EXPERIMENT for fingerprint in unproven)
    if flattered_count:
        yield (
            f"On {counted(flattered_count, 'problem')} the reference is the experiment's own best schedule, so the "
            "true gaps may be much larger. For references of their own, give a suite proof_seconds."
        )
    zero_count = frame.loc[frame["_solved"] & frame["reference"].eq(0), "problem"].nunique()
    if zero_count:
        yield (
            f"The reference of {counted(zero_count, 'problem')} is 0. Those have absolute differences in place of "
            "gaps; in tests and rankings, the worst schedule of each counts as 100 %."
        )
    if "hypervolume" in frame:
        yield "A front's gap is the share that it lacks of the hypervolume of all fronts together."
    if "objective.decide" in frame:
        yield "A decision is ranked by its whole front. runs.csv has the measures of the point that it chose."
    if len({group.against_bound for group in groups}) > 1:
        bounded = counted(frame.loc[frame["_against_bound"], "problem"].nunique(), "problem")
        yield f"On {bounded} the only reference is a lower bound. Those gaps are never averaged with the others."


def _on_fairness(frame: pd.DataFrame, groups: list[BudgetGroup]) -> Iterator[str]:
    feasible = frame[~frame["_infeasible"]]
    if has_several_budgets(feasible):
        yield f"There are {feasible['budget'].nunique()} budgets, and solvers are compared only within each."
    if any(group.scores.isna().any(axis=None) for group in groups):
        yield "Not every solver ran on every problem. Each test uses the problems that its two solvers share."


def _on_origins(runs: Runs) -> Iterator[str]:
    """Yield warnings on runs that come from other code, other machines or other stores, or that were repeated."""
    frame = runs.frame
    version_count = _distinct_count(frame, "version.code")
    if version_count > 1:
        yield f"The runs come from {version_count} versions of the code."
    if "version.solver" in frame:
        for solver, count in frame.groupby("solver")["version.solver"].nunique().items():
            if count > 1:
                yield f"The runs of {solver} come from {count} versions of it."
    machine_count = _distinct_count(frame, "hardware")
    if machine_count > 1:
        yield (
            f"The runs come from {machine_count} kinds of machine, so their seconds do not compare. Go by the tables "
            "and curves by evaluations, or make all runs on one machine."
        )
    merged_count = sum(ORIGIN in record.tags for record in frame["_record"])
    if merged_count:
        yield f"{counted(merged_count, 'run')} came from another store; seconds and evaluations are as reported there."
    if runs.replaced:
        states = ", ".join(f"{count} {state.lower()}" for state, count in sorted(runs.replaced.items()))
        yield f"Runs that were made again count once. Earlier attempts: {states}."


def _distinct_count(frame: pd.DataFrame, column: str) -> int:
    return int(frame[column].nunique()) if column in frame else 0

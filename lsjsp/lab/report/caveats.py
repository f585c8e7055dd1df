"""What a reader must know before believing a report."""

from lsjsp.lab.report.budget_groups import FAILURE_POINTS, BudgetGroup, has_several_budgets
from lsjsp.lab.report.runs import Runs
from lsjsp.lab.report.typeset import counted, listed
from lsjsp.lab.running.guard import grace
from lsjsp.lab.tracking.gap_updates import OWN_BEST
from lsjsp.lab.tracking.records import ORIGIN, OWN
from lsjsp.model.result import IMPROVED_ON_START


def warnings_of(runs: Runs, groups: list[BudgetGroup]) -> list[str]:
    frame, found = runs.frame, list(runs.gaps.warnings)
    if infeasible := frame.loc[frame["_infeasible"], "problem"].nunique():
        found.append(f"Proven infeasible, and so left out of all means and tests: {counted(infeasible, 'problem')}.")
    feasible = frame[~frame["_infeasible"]]
    if lost := (~feasible["_solved"]).sum():
        found.append(
            f"{lost} of {len(feasible)} runs did not finish with a schedule. In tests and rankings each counts as "
            f"{FAILURE_POINTS:g} points worse than the worst schedule of its problem; a problem that nobody solved is "
            "left out."
        )
    if cut := (frame["_solved"] & ~frame["_finished"]).sum():
        found.append(f"{cut} of {len(frame)} runs were interrupted, and count with the schedule that they had.")
    limits = frame["_record"].map(lambda r: r.budget[0] + grace(r.budget[0]) if r.budget[0] else float("inf"))
    if not (late := frame[frame["seconds"] > limits + 1e-6]).empty:
        found.append(f"{counted(len(late), 'run')} of {listed(sorted(set(late['solver'])))} overran the time budget.")
    for solver, own in frame[frame["flags"] != ""].groupby("solver"):
        found.append(f"{counted(len(own), 'run')} of {solver} cannot be trusted; one {own['flags'].iloc[0]}.")
    if (improved := OWN + IMPROVED_ON_START) in frame:
        unimproved = frame[frame[improved].eq(0) & frame["status"].eq("feasible")]
        for solver, count in unimproved.groupby("solver").size().items():
            found.append(
                f"In {counted(count, 'run')}, {solver} only returned the heuristic schedule that it started from."
            )
    shown = set(frame["fingerprint"])
    unproven = [key for key, basis in runs.gaps.bases.items() if key in shown and basis.against == "best_known"]
    if flattered := sum(runs.gaps.sources[key] == OWN_BEST for key in unproven):
        found.append(
            f"On {counted(flattered, 'problem')} the reference is the experiment's own best schedule, so the true gaps "
            "may be much larger. For references of their own, give a suite proof_seconds."
        )
    if zeros := frame.loc[frame["_solved"] & frame["reference"].eq(0), "problem"].nunique():
        found.append(
            f"The reference of {counted(zeros, 'problem')} is 0. Those have absolute differences in place of gaps; in "
            "tests and rankings, the worst schedule of each counts as 100 %."
        )
    if "hypervolume" in frame:
        found.append("A front's gap is the share that it lacks of the hypervolume of all fronts together.")
    if "objective.decide" in frame:
        found.append("A decision is ranked by its whole front. runs.csv has the measures of the point that it chose.")
    if has_several_budgets(feasible):
        found.append(f"There are {feasible['budget'].nunique()} budgets, and solvers are compared only within each.")
    if len({group.against_bound for group in groups}) > 1:
        bounded = counted(frame.loc[frame["_against_bound"], "problem"].nunique(), "problem")
        found.append(
            f"On {bounded} the only reference is a lower bound. Those gaps are never averaged with the others."
        )
    if any(group.scores.isna().any(axis=None) for group in groups):
        found.append("Not every solver ran on every problem. Each test uses the problems that its two solvers share.")
    if "version.code" in frame and (versions := frame["version.code"].nunique()) > 1:
        found.append(f"The runs come from {versions} versions of the code.")
    if "version.solver" in frame:
        builds = frame.groupby("solver")["version.solver"].nunique()
        found += [f"The runs of {name} come from {count} versions of it." for name, count in builds[builds > 1].items()]
    if "hardware" in frame and (machines := frame["hardware"].nunique()) > 1:
        found.append(
            f"The runs come from {machines} kinds of machine, so their seconds do not compare. Go by the tables and "
            "curves by evaluations, or make all runs on one machine."
        )
    if merged := sum(ORIGIN in record.tags for record in frame["_record"]):
        found.append(
            f"{counted(merged, 'run')} came from another store; seconds and evaluations are as reported there."
        )
    if runs.replaced:
        states = ", ".join(f"{count} {state.lower()}" for state, count in sorted(runs.replaced.items()))
        found.append(f"Runs that were made again count once. Earlier attempts: {states}.")
    return found

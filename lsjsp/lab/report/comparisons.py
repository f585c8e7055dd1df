"""Which solver beats which, and the answer in a sentence."""

from dataclasses import dataclass
from itertools import combinations

import pandas as pd

from lsjsp.lab.report import statistics
from lsjsp.lab.report.budget_groups import FAILURE_POINTS, BudgetGroup, by_instance, repeats_itself
from lsjsp.lab.report.runs import Runs
from lsjsp.lab.running.guard import grace


@dataclass
class Comparison:
    """`ahead` is the solver that the test favours. Wins and losses count instances."""

    ahead: str
    behind: str
    problems: int
    instances: int
    wins: int
    losses: int
    lead: float  # in points of gap
    p: float
    adjusted: float = 1.0

    @property
    def significant(self) -> bool:
        return self.adjusted < statistics.ALPHA


def compare(group: BudgetGroup) -> list[Comparison]:
    found = []
    for a, b in combinations([solver for solver in group.solvers if solver in group.scores], 2):
        shared = group.scores[[a, b]].dropna()
        if shared.empty:
            continue
        means = shared.groupby(level=0).mean()
        if len(means) > 1:
            p, swap = statistics.paired_p(means[a], means[b]), statistics.ranks_lower(means[b], means[a], paired=True)
        else:
            p, swap = _over_seeds(group.scored[group.scored["problem"].isin(shared.index.get_level_values(1))], a, b)
        ahead, behind = (b, a) if swap else (a, b)
        leads = (means[behind] - means[ahead]).round(9)
        counts = len(shared), len(means), int((leads > 0).sum()), int((leads < 0).sum())
        found.append(Comparison(ahead, behind, *counts, float(leads.mean()), p))
    for comparison, adjusted in zip(found, statistics.holm([c.p for c in found]), strict=True):
        comparison.adjusted = adjusted
    return found


def _over_seeds(runs: pd.DataFrame, a: str, b: str) -> tuple[float, bool]:
    """On a single instance, where a seed's mean over the problems is a sample. Returns p, and whether b is ahead."""
    samples, fixed = [], []
    for own in (runs[runs["solver"] == a], runs[runs["solver"] == b]):
        whole = own.pivot_table("_score", "seed", "problem").dropna().mean(axis=1).tolist()
        fixed.append(all(repeats_itself(seeds) for _, seeds in own.groupby("problem")))
        samples.append(whole[:1] if fixed[-1] else whole)
    if not all(samples):
        return 1.0, False
    paired = any(fixed)  # a deterministic solver's score is one known number, which each seed beats or not
    x, y = (sample * max(map(len, samples)) if one else sample for sample, one in zip(samples, fixed, strict=True))
    return (statistics.paired_p if paired else statistics.unpaired_p)(x, y), statistics.ranks_lower(y, x, paired)


def answer(group: BudgetGroup, comparisons: list[Comparison]) -> str:
    sentence = _sentence(group, comparisons)
    return f"With {group.name}: {sentence[0].lower()}{sentence[1:]}" if group.name else sentence


def _sentence(group: BudgetGroup, comparisons: list[Comparison]) -> str:
    if group.scored.empty:
        return "No run has finished with a schedule, so there is nothing to compare."
    leader = group.solvers[0]
    own = [c for c in comparisons if leader in (c.ahead, c.behind)]
    if not own:
        runs = group.frame[group.frame["_solved"] & (group.frame["solver"] == leader)]
        gap, over = (by_instance(runs, column).mean() for column in ("_gap", "_over"))
        means = [f"a mean gap of {gap:.2f} %"] * pd.notna(gap) + [f"{over:.2f} over a reference of 0"] * pd.notna(over)
        return f"On {extent(runs)}, {leader} has {' and '.join(means)}, and no other solver to compare with."
    beaten = [c for c in own if c.significant and c.ahead == leader]
    lost = [c.ahead for c in own if c.significant and c.ahead != leader]
    level = [c.behind if c.ahead == leader else c.ahead for c in own if not c.significant]
    clauses = []
    if beaten:
        highest = max(c.adjusted for c in beaten)
        clauses.append(f"{leader} beats {_listed([c.behind for c in beaten])} (adjusted p ≤ {highest:.2g})")
    if lost:
        clauses.append(f"{leader} has the best mean gap, but {_listed(lost)} wins on most instances")
    if level:
        clauses.append(f"there is no significant difference between {leader} and {_listed(level, 'or')}")
    instances, needed = max(c.instances for c in own), statistics.fewest_pairs(len(comparisons))
    caveat = f" (it takes {needed} instances to show one)" if not beaten and 1 < instances < needed else ""
    alone = " That holds for this instance alone." * (bool(beaten) and max(c.instances for c in beaten) == 1)
    return f"On {extent(group.scored)}, {', and '.join(clauses)}{caveat}.{alone}"


def extent(runs: pd.DataFrame) -> str:
    problems, instances = runs["problem"].nunique(), runs["_shop"].nunique()
    return _count(problems, "problem") + f" of {_count(instances, 'instance')}" * (instances < problems)


def warnings_of(runs: Runs, groups: list[BudgetGroup]) -> list[str]:
    frame, found = runs.frame, list(runs.gaps.warnings)
    if lost := (~frame["_solved"]).sum():
        found.append(
            f"{lost} of {len(frame)} runs did not finish with a schedule. In tests and rankings each counts as "
            f"{FAILURE_POINTS:g} points worse than the worst schedule of its problem; a problem that nobody solved is "
            "left out."
        )
    if cut := (frame["_solved"] & ~frame["_finished"]).sum():
        found.append(f"{cut} of {len(frame)} runs were interrupted, and count with the schedule that they had.")
    limits = frame["_record"].map(lambda r: r.budget[0] + grace(r.budget[0]) if r.budget[0] else float("inf"))
    if not (late := frame[frame["seconds"] > limits + 1e-6]).empty:
        found.append(f"{_count(len(late), 'run')} of {_listed(sorted(set(late['solver'])))} overran the time budget.")
    if zeros := frame.loc[frame["_solved"] & frame["reference"].eq(0), "problem"].nunique():
        found.append(
            f"The reference of {_count(zeros, 'problem')} is 0. Those have absolute differences in place of gaps; in "
            "tests and rankings, the worst schedule of each counts as 100 %."
        )
    if "hypervolume" in frame:
        found.append("A front's gap is the share that it lacks of the hypervolume of all fronts together.")
    if len(groups) > 1:
        found.append(f"There are {len(groups)} budgets, and solvers are compared only within each.")
    if any(group.scores.isna().any(axis=None) for group in groups):
        found.append("Not every solver ran on every problem. Each test uses the problems that its two solvers share.")
    if "version.code" in frame and (versions := frame["version.code"].nunique()) > 1:
        found.append(f"The runs come from {versions} versions of the code.")
    if "version.solver" in frame:
        builds = frame.groupby("solver")["version.solver"].nunique()
        found += [f"The runs of {name} come from {count} versions of it." for name, count in builds[builds > 1].items()]
    if "hardware" in frame and (machines := frame["hardware"].nunique()) > 1:
        found.append(f"The runs come from {machines} kinds of machine.")
    if runs.replaced:
        states = ", ".join(f"{count} {state.lower()}" for state, count in sorted(runs.replaced.items()))
        found.append(f"Runs that were made again count once. Earlier attempts: {states}.")
    return found


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def _listed(names: list[str], word: str = "and") -> str:
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} {word} {names[-1]}"

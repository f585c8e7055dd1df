"""The outcome of a comparison of solvers, as a sentence."""

from collections.abc import Sequence

import pandas as pd

from lsjsp.lab.report.budget_groups import BudgetGroup, by_instance, extent
from lsjsp.lab.report.comparisons import Comparison, fewest_samples, samples_in_words
from lsjsp.lab.report.typeset import listed, qualified
from lsjsp.lab.tracking.flags import overspent

_MOST_UNTESTED_NAMES = 4


def answer(group: BudgetGroup, comparisons: list[Comparison], control: str | None = None) -> str:
    """Return how the control, or else the solver with the best mean gap, fares against each of the others."""
    sentences = [_outcome(group, comparisons, control)]
    runs = zip(group.frame["solver"], group.frame["_record"], strict=True)
    overspenders = sorted({solver for solver, record in runs if overspent(record)})
    if overspenders:
        names = listed(overspenders)
        sentences.append(f"But {names} spent more evaluations than the budget allows, so this is not a fair race.")
    return qualified(" ".join(sentences), group.name)


def _outcome(group: BudgetGroup, comparisons: list[Comparison], control: str | None) -> str:
    if group.scored.empty:
        return "No run has finished with a schedule, so there is nothing to compare."
    has_control = control in group.scores
    subject = control if control and has_control else group.solvers[0]
    involved = [pair for pair in comparisons if subject in (pair.ahead, pair.behind)]
    if not involved:
        return _alone(group, subject)
    won = [pair for pair in involved if pair.significant and pair.ahead == subject]
    lost = [pair for pair in involved if pair.significant and pair.behind == subject]
    level = [pair for pair in involved if not pair.significant and not pair.needed]
    untested = [pair for pair in involved if pair.needed]

    clauses = []
    if won:
        clauses.append(f"{subject} beats {_rivals(won, subject)} ({_evidence(won, subject)})")
    if lost and has_control:
        clauses.append(f"{subject} loses to {_rivals(lost, subject)} ({_evidence(lost, subject)})")
    elif lost:
        clauses.append(f"{subject} has the best mean gap, but {_rivals(lost, subject)} wins on most instances")
    if level:
        between = f"between {subject} and {_rivals(level, subject, 'or')}"
        clauses.append(f"there is no significant difference {between} ({_sizes(level, subject)})")
    if untested:
        rivals = _rivals(untested, subject) if len(untested) <= _MOST_UNTESTED_NAMES else f"{len(untested)} others"
        clauses.append(f"there are too few runs to test {subject} against {rivals} ({_sizes(untested, subject)})")

    sentences = [f"On {extent(group.scored)}, {', and '.join(clauses)}."]
    decided = won + lost if has_control else won
    if decided and max(pair.instances for pair in decided) == 1:
        sentences.append("That holds for this instance alone.")
    if untested:
        sentences += _remedies(untested, rival_count=len(involved))
    return " ".join(sentences)


def _alone(group: BudgetGroup, solver: str) -> str:
    runs = group.frame[group.frame["_solved"] & (group.frame["solver"] == solver)]
    gap = by_instance(runs, "_gap").mean()
    over_zero = by_instance(runs, "_over").mean()
    means = []
    if pd.notna(gap):
        to_what = " to the lower bound" if group.against_bound else ""
        means.append(f"a mean gap of {gap:.2f} %{to_what}")
    if pd.notna(over_zero):
        means.append(f"{over_zero:.2f} over a reference of 0")
    return f"On {extent(runs)}, {solver} has {' and '.join(means)}, and no other solver to compare with."


def _remedies(untested: list[Comparison], rival_count: int) -> list[str]:
    """Return sentences on the samples that a verdict takes, and on a control if that takes fewer."""
    by_need = sorted(untested, key=lambda pair: pair.needed)
    neediest_by_kind = {pair.samples == "instances": pair for pair in by_need}
    sentences = [f"A verdict takes at least {listed([pair.remedy for pair in neediest_by_kind.values()])}."]
    neediest = by_need[-1]
    with_control = fewest_samples(neediest.samples, rival_count)
    if with_control < neediest.needed:
        fewer = samples_in_words(with_control, neediest.samples)
        sentences.append(f"One solver against the rest, as control=NAME in lsjsp report, takes {fewer}.")
    return sentences


def _rivals(comparisons: list[Comparison], subject: str, conjunction: str = "and") -> str:
    return listed([pair.rival_of(subject) for pair in comparisons], conjunction)


def _evidence(comparisons: list[Comparison], subject: str) -> str:
    highest_p = max(pair.adjusted for pair in comparisons)
    return f"adjusted p ≤ {highest_p:.2g}; {_sizes(comparisons, subject)}"


def _sizes(comparisons: list[Comparison], subject: str) -> str:
    """Return the leads and the effect sizes, as seen from the subject's side."""
    leads = [pair.lead if pair.ahead == subject else -pair.lead for pair in comparisons]
    effects = [pair.effect if pair.ahead == subject else 1 - pair.effect for pair in comparisons]
    return f"a lead of {_range(leads)} points, effect size A = {_range(effects)}"


def _range(values: Sequence[float]) -> str:
    lowest = f"{min(values):z.2f}"
    highest = f"{max(values):z.2f}"
    return lowest if lowest == highest else f"{lowest} to {highest}"

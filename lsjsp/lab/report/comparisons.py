"""Which solver beats which, and the answer in a sentence."""

from dataclasses import dataclass
from itertools import combinations
from typing import Literal, NamedTuple

import pandas as pd

from lsjsp.lab.report import statistics
from lsjsp.lab.report.budget_groups import BudgetGroup, by_instance, repeats_itself
from lsjsp.lab.report.typeset import counted, listed
from lsjsp.lab.tracking.flags import overspent

# What the samples of a test are: instances, two solvers' seeds, or one's seeds against a deterministic solver.
Samples = Literal["instances", "seeds", "seeds against one value"]


class _Test(NamedTuple):
    p: float
    least_p: float  # that so many samples could have given
    samples: Samples
    second_is_ahead: bool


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
    effect: float  # the chance that a run of the first beats one of the second on the same problem
    p: float
    samples: Samples
    adjusted: float = 1.0
    needed: int = 0  # the samples that it would take, where there are too few for any test to succeed

    @property
    def significant(self) -> bool:
        return self.adjusted < statistics.ALPHA

    @property
    def remedy(self) -> str:
        return f"{self.needed} {'instances' if self.samples == 'instances' else 'seeds each'}" if self.needed else ""


def compare(group: BudgetGroup) -> list[Comparison]:
    found, least = [], []
    scores = {key: own.tolist() for key, own in group.scored.groupby(["problem", "solver"])["_score"]}
    for a, b in combinations([solver for solver in group.solvers if solver in group.scores], 2):
        shared = group.scores[[a, b]].dropna()
        if shared.empty:
            continue
        means, problems = shared.groupby(level=0).mean(), shared.index.get_level_values("problem")
        if len(means) > 1:
            test = _paired(means[a].tolist(), means[b].tolist(), "instances")
        else:
            test = _over_seeds(group.scored[group.scored["problem"].isin(problems)], a, b)
        ahead, behind = (b, a) if test.second_is_ahead else (a, b)
        leads = (means[behind] - means[ahead]).round(9)
        chances = [statistics.superiority(scores[problem, ahead], scores[problem, behind]) for problem in problems]
        sizes = float(leads.mean()), float(pd.Series(chances, shared.index).groupby(level=0).mean().mean())
        counts = len(shared), len(means), int((leads > 0).sum()), int((leads < 0).sum())
        found.append(Comparison(ahead, behind, *counts, *sizes, test.p, test.samples))
        least.append(test.least_p)
    for own, adjusted, best in zip(found, statistics.holm([c.p for c in found]), statistics.holm(least), strict=True):
        fewest = statistics.fewest_runs if own.samples == "seeds" else statistics.fewest_pairs
        own.adjusted, own.needed = adjusted, fewest(len(found)) * (best >= statistics.ALPHA)
    return found


def _paired(a: list[float], b: list[float], samples: Samples) -> _Test:
    swap = statistics.ranks_lower(b, a, paired=True)
    return _Test(statistics.paired_p(a, b), statistics.least_paired_p(len(a)), samples, swap)


def _over_seeds(runs: pd.DataFrame, a: str, b: str) -> _Test:
    """On a single instance, where a seed's mean over the problems is a sample."""
    sides = [runs[runs["solver"] == solver] for solver in (a, b)]
    x, y = (own.pivot_table("_score", "seed", "problem").dropna().mean(axis=1).tolist() for own in sides)
    if not x or not y:
        return _Test(1.0, 1.0, "seeds", False)
    least, swap = statistics.least_unpaired_p(len(x), len(y)), statistics.ranks_lower(y, x, paired=False)
    test = _Test(statistics.unpaired_p(x, y), least, "seeds", swap)
    fixed = [all(repeats_itself(seeds) for _, seeds in own.groupby("problem")) for own in sides]
    if all(fixed):
        return _paired(x[:1], y[:1], "instances")
    if not any(fixed):
        return test
    # Repeats of one value are one sample. But a few seeds may agree by chance, so both tests must succeed.
    one = _paired(x[:1] * len(y) if fixed[0] else x, y if fixed[0] else y[:1] * len(x), "seeds against one value")
    return one._replace(p=max(one.p, test.p), least_p=max(one.least_p, test.least_p))


def answer(group: BudgetGroup, comparisons: list[Comparison]) -> str:
    sentence = _sentence(group, comparisons)
    if over := sorted(set(group.frame.loc[group.frame["_record"].map(overspent) != "", "solver"])):
        sentence += f" But {listed(over)} spent more evaluations than the budget allows, so this is not a fair race."
    return f"With {group.name}: {sentence[0].lower()}{sentence[1:]}" if group.name else sentence


def _sentence(group: BudgetGroup, comparisons: list[Comparison]) -> str:
    if group.scored.empty:
        return "No run has finished with a schedule, so there is nothing to compare."
    leader = group.solvers[0]
    own = [c for c in comparisons if leader in (c.ahead, c.behind)]
    if not own:
        runs = group.frame[group.frame["_solved"] & (group.frame["solver"] == leader)]
        gap, over = (by_instance(runs, column).mean() for column in ("_gap", "_over"))
        to_what = " to the lower bound" if group.against_bound else ""
        means = [f"a mean gap of {gap:.2f} %{to_what}"] * pd.notna(gap)
        means += [f"{over:.2f} over a reference of 0"] * pd.notna(over)
        return f"On {extent(runs)}, {leader} has {' and '.join(means)}, and no other solver to compare with."

    def rivals(among: list[Comparison], word: str = "and") -> str:
        return listed([c.behind if c.ahead == leader else c.ahead for c in among], word)

    clauses, ending = [], ""
    if beaten := [c for c in own if c.significant and c.ahead == leader]:
        highest = max(c.adjusted for c in beaten)
        clauses.append(f"{leader} beats {rivals(beaten)} (adjusted p ≤ {highest:.2g}; {_sizes(beaten, leader)})")
        ending += " That holds for this instance alone." * (max(c.instances for c in beaten) == 1)
    if lost := [c for c in own if c.significant and c.ahead != leader]:
        clauses.append(f"{leader} has the best mean gap, but {rivals(lost)} wins on most instances")
    if level := [c for c in own if not c.significant and not c.needed]:
        between = f"between {leader} and {rivals(level, 'or')}"
        clauses.append(f"there is no significant difference {between} ({_sizes(level, leader)})")
    if untested := [c for c in own if c.needed]:
        clauses.append(
            f"there are too few runs to test {leader} against {rivals(untested)} ({_sizes(untested, leader)})"
        )
        remedies = {c.samples == "instances": c.remedy for c in sorted(untested, key=lambda c: c.needed)}
        ending += f" A verdict takes at least {listed(list(remedies.values()))}."
    return f"On {extent(group.scored)}, {', and '.join(clauses)}.{ending}"


def _sizes(comparisons: list[Comparison], leader: str) -> str:
    """From the leader's side."""
    leads, effects = zip(
        *((c.lead, c.effect) if c.ahead == leader else (-c.lead, 1 - c.effect) for c in comparisons), strict=True
    )
    lead, effect = (" to ".join(dict.fromkeys(f"{end(own):z.2f}" for end in (min, max))) for own in (leads, effects))
    return f"a lead of {lead} points, effect size A = {effect}"


def extent(runs: pd.DataFrame) -> str:
    problems, instances = runs["problem"].nunique(), runs["_shop"].nunique()
    return counted(problems, "problem") + f" of {counted(instances, 'instance')}" * (instances < problems)

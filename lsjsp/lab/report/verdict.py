"""Which solver beats which, and the answer in a sentence."""

from dataclasses import dataclass
from itertools import combinations
from statistics import fmean

from lsjsp.lab.report import statistics
from lsjsp.lab.report.grouping import BUDGET_KEYS, Runs, solved

_FEWEST_PROBLEMS = 6  # with fewer, the signed-rank test cannot reach 5 %


@dataclass
class Comparison:
    """`ahead` is the solver that the test favours. The test is paired across problems, or over one's seeds."""

    ahead: str
    behind: str
    problems: int
    wins: int
    losses: int
    lead: float  # in points of gap
    p: float
    adjusted: float = 1.0

    @property
    def significant(self) -> bool:
        return self.adjusted < statistics.ALPHA


def compare(runs: Runs) -> list[Comparison]:
    found = []
    for a, b in combinations(runs.solvers, 2):
        shared = [group for group in runs.comparable if a in group.runs and b in group.runs]
        if not shared:
            continue
        paired = len(shared) > 1
        samples = {s: runs.score(s, shared) if paired else shared[0].scores(s) for s in (a, b)}
        ahead, behind = (b, a) if statistics.ranks_lower(samples[b], samples[a], paired) else (a, b)
        leads = [round(y - x, 9) for x, y in zip(runs.score(ahead, shared), runs.score(behind, shared), strict=True)]
        p = (statistics.paired_p if paired else statistics.unpaired_p)(samples[a], samples[b])
        found.append(
            Comparison(
                ahead, behind, len(shared), sum(d > 0 for d in leads), sum(d < 0 for d in leads), fmean(leads), p
            )
        )
    for comparison, adjusted in zip(found, statistics.holm([c.p for c in found]), strict=True):
        comparison.adjusted = adjusted
    return found


def answer(runs: Runs, comparisons: list[Comparison]) -> str:
    if not runs.comparable:
        return "No run has finished with a schedule, so there is nothing to compare."
    leader, problems = runs.solvers[0], _count(len(runs.comparable), "problem")
    own = [c for c in comparisons if leader in (c.ahead, c.behind)]
    if not own:
        gaps = [fmean(gaps) for group in runs.comparable if leader in group.runs and (gaps := group.gaps(leader))]
        where = _count(len(gaps), "problem")
        return f"{leader} has a mean gap of {fmean(gaps):.2f} % on {where}, and no other solver to compare with."
    beaten = [c for c in own if c.significant and c.ahead == leader]
    lost = [c.ahead for c in own if c.significant and c.ahead != leader]
    level = [c.behind if c.ahead == leader else c.ahead for c in own if not c.significant]
    clauses = []
    if beaten:
        highest = max(c.adjusted for c in beaten)
        clauses.append(f"{leader} beats {_listed([c.behind for c in beaten])} (adjusted p ≤ {highest:.2g})")
    if lost:
        clauses.append(f"{leader} has the best mean gap, but {_listed(lost)} wins on most problems")
    if level:
        clauses.append(f"there is no significant difference between {leader} and {_listed(level, 'or')}")
    few = not beaten and 1 < max(c.problems for c in own) < _FEWEST_PROBLEMS
    caveat = f" (a paired test needs {_FEWEST_PROBLEMS} problems to show one)" if few else ""
    return f"On {problems}, {', and '.join(clauses)}{caveat}."


def warnings(runs: Runs) -> list[str]:
    records = [record for group in runs.groups for own in group.runs.values() for record in own]
    found = [group.warning for group in runs.groups if group.warning]
    if lost := len(records) - len(solved(records)):
        found.append(
            f"{lost} of {len(records)} runs did not finish with a schedule. In tests and rankings each counts as 100 "
            "points worse than the worst schedule of its problem; a problem that nobody solved is left out."
        )
    budgets = [
        {tuple(r.params.get(key) for key in BUDGET_KEYS) for own in group.runs.values() for r in own}
        for group in runs.groups
    ]
    if unequal := [group.name for group, own in zip(runs.groups, budgets, strict=True) if len(own) > 1]:
        found.append(f"Unequal budgets or threads on {_count(len(unequal), 'problem')}, such as {unequal[0]}.")
    if any(set(group.runs) != set(runs.solvers) for group in runs.groups):
        found.append("Not every solver ran on every problem. Each test uses the problems that its two solvers share.")
    if len(versions := {record.tags.get("version.code") for record in records}) > 1:
        found.append(f"The runs come from {len(versions)} versions of the code.")
    if runs.replaced:
        states = ", ".join(f"{count} {state.lower()}" for state, count in sorted(runs.replaced.items()))
        found.append(f"Runs that were made again count once. Earlier attempts: {states}.")
    return found


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def _listed(names: list[str], word: str = "and") -> str:
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} {word} {names[-1]}"

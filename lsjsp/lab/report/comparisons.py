"""Which solver beats which: a rank test for each pair, with Holm's correction over all the tests that are made.

With a control, only that solver is tested against each of the others. Demšar (2006) advises this for a new method,
since k - 1 tests need fewer instances than k (k - 1) / 2.
"""

from dataclasses import dataclass
from itertools import combinations
from typing import Literal, NamedTuple

import pandas as pd

from lsjsp.lab.report import statistics
from lsjsp.lab.report.budget_groups import BudgetGroup, repeats_itself

Samples = Literal["instances", "seeds", "seeds against one value"]
"""What the samples of a test are: instances, two solvers' seeds, or one's seeds against a deterministic solver."""


class _Test(NamedTuple):
    p: float
    least_p: float  # that so many samples could have given
    samples: Samples
    second_is_ahead: bool


@dataclass
class Comparison:
    """A comparison is the outcome of one test. It favours the solver `ahead`, and its wins count instances."""

    ahead: str
    behind: str
    problems: int
    instances: int
    wins: int
    losses: int
    lead: float  # in points of gap
    effect: float  # the chance that a run of the first beats one of the second on the same problem
    p: float
    least_p: float
    samples: Samples
    adjusted: float = 1.0
    needed: int = 0  # the samples that it would take, where there are too few for any test to succeed

    @property
    def significant(self) -> bool:
        """Tell whether the difference holds after Holm's correction."""
        return self.adjusted < statistics.ALPHA

    @property
    def remedy(self) -> str:
        """Return the samples that a verdict would take in words, or nothing if there are enough."""
        return samples_in_words(self.needed, self.samples) if self.needed else ""

    def rival_of(self, solver: str) -> str:
        """Return the other solver of the pair."""
        return self.behind if self.ahead == solver else self.ahead


def compare(group: BudgetGroup, control: str | None = None) -> list[Comparison]:
    """Compare all pairs of a group's solvers, or only those with the control if the group has it."""
    solvers = [solver for solver in group.solvers if solver in group.scores]
    pairs = [pair for pair in combinations(solvers, 2) if control not in solvers or control in pair]
    comparisons = [comparison for pair in pairs if (comparison := _compare_pair(group, *pair))]
    adjusted = statistics.holm([comparison.p for comparison in comparisons])
    least_adjusted = statistics.holm([comparison.least_p for comparison in comparisons])
    for comparison, adjusted_p, least_p in zip(comparisons, adjusted, least_adjusted, strict=True):
        comparison.adjusted = adjusted_p
        if least_p >= statistics.ALPHA:
            comparison.needed = fewest_samples(comparison.samples, len(comparisons))
    return comparisons


def fewest_samples(samples: Samples, tests: int) -> int:
    """Return how many samples of a kind it takes for one of so many tests to succeed."""
    return statistics.fewest_runs(tests) if samples == "seeds" else statistics.fewest_pairs(tests)


def samples_in_words(number: int, samples: Samples) -> str:
    """Return words such as "7 instances" or "4 seeds each"."""
    return f"{number} instances" if samples == "instances" else f"{number} seeds each"


def _compare_pair(group: BudgetGroup, first: str, second: str) -> Comparison | None:
    """Return the comparison of two solvers on the problems that they share, or None if they share none."""
    shared = group.scores[[first, second]].dropna()
    if shared.empty:
        return None
    problems = shared.index.get_level_values("problem")
    means = shared.groupby(level="_shop").mean()
    if len(means) > 1:
        test = _paired_test(means[first].tolist(), means[second].tolist(), "instances")
    else:
        test = _test_over_seeds(group.scored[group.scored["problem"].isin(problems)], first, second)
    ahead, behind = (second, first) if test.second_is_ahead else (first, second)
    leads = (means[behind] - means[ahead]).round(statistics.DECIMALS)
    scores = group.scores_of_seeds
    chances = [statistics.superiority(scores[problem, ahead], scores[problem, behind]) for problem in problems]
    return Comparison(
        ahead=ahead,
        behind=behind,
        problems=len(shared),
        instances=len(means),
        wins=int((leads > 0).sum()),
        losses=int((leads < 0).sum()),
        lead=float(leads.mean()),
        effect=float(pd.Series(chances, shared.index).groupby(level="_shop").mean().mean()),
        p=test.p,
        least_p=test.least_p,
        samples=test.samples,
    )


def _paired_test(first: list[float], second: list[float], samples: Samples) -> _Test:
    return _Test(
        p=statistics.paired_p(first, second),
        least_p=statistics.least_paired_p(len(first)),
        samples=samples,
        second_is_ahead=statistics.ranks_lower(second, first, paired=True),
    )


def _unpaired_test(first: list[float], second: list[float]) -> _Test:
    return _Test(
        p=statistics.unpaired_p(first, second),
        least_p=statistics.least_unpaired_p(len(first), len(second)),
        samples="seeds",
        second_is_ahead=statistics.ranks_lower(second, first, paired=False),
    )


def _test_over_seeds(runs: pd.DataFrame, first_solver: str, second_solver: str) -> _Test:
    """Return the test on a single instance, where a seed's mean over the problems is a sample."""
    first_runs = runs[runs["solver"] == first_solver]
    second_runs = runs[runs["solver"] == second_solver]
    first = _means_of_seeds(first_runs)
    second = _means_of_seeds(second_runs)
    if not first or not second:
        return _Test(p=1.0, least_p=1.0, samples="seeds", second_is_ahead=False)
    first_is_fixed = _is_deterministic(first_runs)
    second_is_fixed = _is_deterministic(second_runs)
    if first_is_fixed and second_is_fixed:
        return _paired_test(first[:1], second[:1], "instances")
    unpaired = _unpaired_test(first, second)
    if not first_is_fixed and not second_is_fixed:
        return unpaired
    # Repeats of one value are one sample. But a few seeds may agree by chance, so both tests must succeed.
    if first_is_fixed:
        first = first[:1] * len(second)
    else:
        second = second[:1] * len(first)
    paired = _paired_test(first, second, "seeds against one value")
    return paired._replace(p=max(paired.p, unpaired.p), least_p=max(paired.least_p, unpaired.least_p))


def _means_of_seeds(runs: pd.DataFrame) -> list[float]:
    """Return the mean score of each seed that has been run on all the problems."""
    scores = runs.pivot_table("_score", index="seed", columns="problem")
    return list(scores.dropna().mean(axis=1))


def _is_deterministic(runs: pd.DataFrame) -> bool:
    return all(repeats_itself(records) for _, records in runs.groupby("problem")["_record"])

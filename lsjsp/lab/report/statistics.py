"""Confidence intervals, tests and effect sizes.

The rank tests count permutations, so they are exact with ties too, where SciPy's turn to the normal approximation.
`scipy.stats` takes a second to import, which a short sweep would feel, so only large samples use it.
"""

import math
from collections.abc import Sequence
from itertools import count

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

ALPHA = 0.05
_MOST_PAIRS, _MOST_RUNS = 300, 100  # whose permutations are all counted
_RESAMPLES = 19_999


def half_width(values: Sequence[float]) -> float | None:
    """Of Student's 95 % interval for the mean. None for a single value."""
    if len(values) < 2:
        return None
    return float(stdtrit(len(values) - 1, 1 - ALPHA / 2) * np.std(values, ddof=1) / np.sqrt(len(values)))


def paired_p(a: Sequence[float], b: Sequence[float]) -> float:
    """Wilcoxon's signed-rank test, two-sided. Ties carry no evidence."""
    differences = _differences(a, b)
    if len(differences) > _MOST_PAIRS:
        from scipy.stats import wilcoxon

        return float(wilcoxon(differences).pvalue)
    ranks = _doubled_ranks(np.abs(differences))
    ways = np.zeros(ranks.sum() + 1)  # by the sum of the positive ranks
    ways[0] = 1
    for rank in ranks:
        ways[rank:] += ways[:-rank].copy()
    return _both_tails(ways, ranks[differences > 0].sum())


def unpaired_p(a: Sequence[float], b: Sequence[float]) -> float:
    """Mann and Whitney's U test, two-sided."""
    fewer, more = sorted((a, b), key=len)
    ranks, size = _doubled_ranks(np.round([*fewer, *more], 9)), len(fewer)
    if len(ranks) > _MOST_RUNS:
        from scipy.stats import permutation_test

        samples = ranks[:size], ranks[size:]
        return float(permutation_test(samples, lambda x, _, axis: x.sum(axis), n_resamples=_RESAMPLES, rng=0).pvalue)
    ways = np.zeros((size + 1, ranks.sum() + 1))  # by how many ranks are taken, and their sum
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    return _both_tails(ways[size], ranks[:size].sum())


def ranks_lower(a: Sequence[float], b: Sequence[float], paired: bool) -> bool:
    """The side that those tests favour, which one outlier can put at odds with the means."""
    if paired:
        differences = _differences(a, b)
        return bool(np.sign(differences) @ _doubled_ranks(np.abs(differences)) < 0)
    return superiority(a, b) > 0.5


def superiority(a: Sequence[float], b: Sequence[float]) -> float:
    """Vargha and Delaney's A: the chance that a value of `a` is below one of `b`, with a tie counted as half."""
    return float(0.5 - np.sign(np.round(np.subtract.outer(a, b), 9)).mean() / 2)


def holm(p_values: Sequence[float]) -> list[float]:
    """Adjusted so that the chance of any false finding among them stays below the level."""
    adjusted, highest = [1.0] * len(p_values), 0.0
    for rank, i in enumerate(np.argsort(p_values, kind="stable")):
        adjusted[i] = highest = min(1.0, max(highest, (len(p_values) - rank) * p_values[i]))
    return adjusted


def least_paired_p(pairs: int) -> float:
    return min(1.0, 2 * 0.5**pairs)


def least_unpaired_p(a: int, b: int) -> float:
    return min(1.0, 2 / math.comb(a + b, a))


def fewest_pairs(tests: int) -> int:
    """With fewer, the signed-rank test cannot reach the level after Holm's correction for so many tests."""
    return next(pairs for pairs in count(1) if tests * least_paired_p(pairs) < ALPHA)


def fewest_runs(tests: int) -> int:
    """The same for the U test, on each side."""
    return next(runs for runs in count(1) if tests * least_unpaired_p(runs, runs) < ALPHA)


def _differences(a: Sequence[float], b: Sequence[float]) -> NDArray[np.float64]:
    differences = np.round(np.subtract(a, b), 9)
    return np.asarray(differences[differences != 0], float)


def _doubled_ranks(values: NDArray[np.float64]) -> NDArray[np.int64]:
    """Equal values share the mean of their ranks, so twice that is whole."""
    ordered = np.sort(values)
    return np.searchsorted(ordered, values, "left") + np.searchsorted(ordered, values, "right") + 1


def _both_tails(ways: NDArray[np.float64], observed: int) -> float:
    return float(min(1.0, 2 * min(ways[: observed + 1].sum(), ways[observed:].sum()) / ways.sum()))

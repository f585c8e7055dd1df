"""Confidence intervals, rank tests and effect sizes.

The rank tests of large samples are SciPy's. On small samples with ties, SciPy either turns to the normal approximation,
which finds differences that are not there, or tries every permutation, which is too slow beyond a dozen values. So the
permutations of small samples are counted by dynamic programming. Without ties that gives SciPy's exact p.

`scipy.stats` is imported on use, since its import would add a twentieth to the time of a short sweep.
"""

import math
from collections.abc import Sequence
from itertools import count

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

ALPHA = 0.05
DECIMALS = 9  # values that agree to so many are equal

_MOST_EXACT_PAIRS = 300
_MOST_EXACT_RUNS = 100
_RESAMPLES = 19_999


def half_width(values: Sequence[float]) -> float | None:
    """Return the half width of Student's 95 % interval for the mean, or None for a single value."""
    if len(values) < 2:
        return None
    standard_error = np.std(values, ddof=1) / np.sqrt(len(values))
    return float(stdtrit(len(values) - 1, 1 - ALPHA / 2) * standard_error)


def paired_p(a: Sequence[float], b: Sequence[float]) -> float:
    """Return the p of Wilcoxon's two-sided signed-rank test. Equal pairs carry no evidence."""
    differences = _nonzero_differences(a, b)
    if not len(differences):
        return 1.0
    if len(differences) <= _MOST_EXACT_PAIRS:
        return _counted_signed_rank_p(differences)
    from scipy.stats import wilcoxon

    return float(wilcoxon(differences, method="asymptotic").pvalue)


def unpaired_p(a: Sequence[float], b: Sequence[float]) -> float:
    """Return the p of Mann and Whitney's two-sided U test."""
    fewer, more = sorted((a, b), key=len)
    values = np.round([*fewer, *more], DECIMALS)
    ranks = _doubled_ranks(values)
    if len(values) <= _MOST_EXACT_RUNS:
        return _counted_rank_sum_p(ranks, len(fewer))
    from scipy.stats import permutation_test

    samples = np.split(ranks, [len(fewer)])
    return float(permutation_test(samples, _first_rank_sum, n_resamples=_RESAMPLES, rng=0).pvalue)


def ranks_lower(a: Sequence[float], b: Sequence[float], paired: bool) -> bool:
    """Tell whether the rank test favours `a`. One outlier can put that at odds with the means."""
    if not paired:
        return superiority(a, b) > 0.5
    differences = _nonzero_differences(a, b)
    signed_rank_sum = np.sign(differences) @ _doubled_ranks(np.abs(differences))
    return bool(signed_rank_sum < 0)


def superiority(a: Sequence[float], b: Sequence[float]) -> float:
    """Return Vargha and Delaney's A: the chance that a value of `a` is below one of `b`. A tie counts as half."""
    differences = np.round(np.subtract.outer(a, b), DECIMALS)
    return float(0.5 - np.sign(differences).mean() / 2)


def holm(p_values: Sequence[float]) -> list[float]:
    """Return the p-values, adjusted so that the chance of any false finding among them stays below the level."""
    adjusted = [1.0] * len(p_values)
    highest = 0.0
    for rank, index in enumerate(np.argsort(p_values, kind="stable")):
        remaining_tests = len(p_values) - rank
        highest = max(highest, remaining_tests * p_values[index])
        adjusted[index] = min(1.0, highest)
    return adjusted


def least_paired_p(pairs: int) -> float:
    """Return the least p that the signed-rank test can give for so many pairs."""
    return min(1.0, 2 * 0.5**pairs)


def least_unpaired_p(first_size: int, second_size: int) -> float:
    """Return the least p that the U test can give for samples of these sizes."""
    return min(1.0, 2 / math.comb(first_size + second_size, first_size))


def fewest_pairs(tests: int) -> int:
    """Return how many pairs the signed-rank test needs to reach the level, after Holm's correction for `tests`."""
    return next(pairs for pairs in count(1) if tests * least_paired_p(pairs) < ALPHA)


def fewest_runs(tests: int) -> int:
    """Return how many runs on each side the U test needs to reach the level, after Holm's correction for `tests`."""
    return next(runs for runs in count(1) if tests * least_unpaired_p(runs, runs) < ALPHA)


def _nonzero_differences(a: Sequence[float], b: Sequence[float]) -> NDArray[np.float64]:
    differences = np.round(np.subtract(a, b), DECIMALS)
    return np.asarray(differences[differences != 0], float)


def _doubled_ranks(values: NDArray[np.float64]) -> NDArray[np.int64]:
    """Return twice each value's rank. Equal values share the mean of their ranks, so that is a whole number."""
    ordered = np.sort(values)
    return np.searchsorted(ordered, values, "left") + np.searchsorted(ordered, values, "right") + 1


def _first_rank_sum(first: NDArray[np.int64], _second: NDArray[np.int64], axis: int) -> NDArray[np.int64]:
    return np.asarray(first.sum(axis))


def _counted_signed_rank_p(differences: NDArray[np.float64]) -> float:
    """Return the signed-rank test's p, from the number of ways to give the ranks signs."""
    ranks = _doubled_ranks(np.abs(differences))
    ways = np.zeros(ranks.sum() + 1)  # by the sum of the positive ranks
    ways[0] = 1
    for rank in ranks:
        ways[rank:] += ways[:-rank].copy()
    return _both_tails(ways, ranks[differences > 0].sum())


def _counted_rank_sum_p(ranks: NDArray[np.int64], first_size: int) -> float:
    """Return the U test's p, from the number of ways to choose the first sample among the ranks."""
    ways = np.zeros((first_size + 1, ranks.sum() + 1))  # by how many ranks are chosen, and by their sum
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    return _both_tails(ways[first_size], ranks[:first_size].sum())


def _both_tails(ways: NDArray[np.float64], observed: int) -> float:
    smaller_tail = min(ways[: observed + 1].sum(), ways[observed:].sum())
    return float(min(1.0, 2 * smaller_tail / ways.sum()))

"""Confidence intervals and tests, on SciPy."""

from collections.abc import Sequence

import numpy as np
from scipy import stats

ALPHA = 0.05


def half_width(values: Sequence[float]) -> float | None:
    """Of Student's 95 % interval for the mean. None for a single value."""
    if len(values) < 2:
        return None
    return float(stats.t.ppf(1 - ALPHA / 2, len(values) - 1) * np.std(values, ddof=1) / np.sqrt(len(values)))


def paired_p(a: Sequence[float], b: Sequence[float]) -> float:
    """Wilcoxon's signed-rank test, two-sided. Ties carry no evidence."""
    differences = np.round(np.subtract(a, b), 9)
    return float(stats.wilcoxon(differences[differences != 0]).pvalue) if differences.any() else 1.0


def unpaired_p(a: Sequence[float], b: Sequence[float]) -> float:
    """Mann and Whitney's U test, two-sided."""
    return float(stats.mannwhitneyu(a, b).pvalue) if len({*a, *b}) > 1 else 1.0


def ranks_lower(a: Sequence[float], b: Sequence[float], paired: bool) -> bool:
    """The side that those tests favour, which one outlier can put at odds with the means."""
    if paired:
        differences = np.round(np.subtract(a, b), 9)
        differences = differences[differences != 0]
        return bool(np.sum(np.sign(differences) * stats.rankdata(np.abs(differences))) < 0)
    return bool(np.sign(np.subtract.outer(a, b)).sum() < 0)


def holm(p_values: Sequence[float]) -> list[float]:
    """Adjusted so that the chance of any false finding among them stays below the level."""
    adjusted, highest = [1.0] * len(p_values), 0.0
    for rank, i in enumerate(np.argsort(p_values, kind="stable")):
        adjusted[i] = highest = min(1.0, max(highest, (len(p_values) - rank) * p_values[i]))
    return adjusted


def fewest_pairs(tests: int) -> int:
    """With fewer, the signed-rank test cannot reach the level after Holm's correction for so many tests."""
    return int(np.log2(2 * tests / ALPHA)) + 1

"""The mean objective at each level of a factor, or of two, with intervals.

Levels are compared like for like: a combination of the other factors counts in a block only if all the levels have a
schedule there. So a cell that is infeasible, or was not run, does not move a mean.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from lsjsp.lab.report.effects.design import BLOCK, Design, Factor
from lsjsp.lab.report.statistics import half_width

_LARGEST_EXPONENT = 700  # of a float; two blocks that disagree can give an interval beyond it

Levels = tuple[str, ...]
"""A level for each of an effect's factors."""


class Estimate(NamedTuple):
    """An estimate has a 95 % interval if there are several blocks."""

    value: float
    low: float | None
    high: float | None


@dataclass(frozen=True)
class Effect:
    """An effect has each block's mean response at each combination of its factors' levels, and how many runs those had.

    `responses` has a row for each block, and its columns are in the order of `run_counts`.
    """

    factors: tuple[Factor, ...]
    responses: pd.DataFrame
    run_counts: dict[Levels, int]
    is_relative: bool

    @property
    def keys(self) -> tuple[str, ...]:
        """Return the keys of its factors."""
        return tuple(factor.key for factor in self.factors)

    @property
    def levels(self) -> list[Levels]:
        """Return the combinations of levels that have a mean."""
        return list(self.run_counts)

    def mean(self, levels: Levels) -> Estimate:
        """Return the mean objective, which is geometric if the effect is relative.

        The interval leaves out the differences between the blocks, after Cousineau (2005) and Morey (2008).
        """
        responses = self._responses_at(levels)
        deviations = responses - self.responses.mean(axis=1)
        correction = math.sqrt(len(self.levels) / (len(self.levels) - 1))
        ends = _with_interval(responses.mean(), half_width(correction * deviations))
        if not self.is_relative:
            return ends
        return Estimate(
            math.exp(ends.value), *(None if end is None else math.exp(min(end, _LARGEST_EXPONENT)) for end in ends[1:])
        )

    def change(self, start: Levels, end: Levels) -> Estimate:
        """Return the change of the mean between two levels, with Student's interval. If relative, it is in percent."""
        differences = self._responses_at(end) - self._responses_at(start)
        ends = _with_interval(differences.mean(), half_width(differences))
        if not self.is_relative:
            return ends
        return Estimate(_percent(ends.value), *(None if end is None else _percent(end) for end in ends[1:]))

    def _responses_at(self, levels: Levels) -> pd.Series:
        return self.responses.iloc[:, self.levels.index(levels)]


def effect_of(design: Design, *factors: Factor) -> Effect | None:
    """Return the effect of one factor or of two together, or None if their levels never meet like for like."""
    keys = [factor.key for factor in factors]
    cells = design.cells
    for factor in factors:
        cells = cells[cells[factor.key].isin(factor.levels)]
    combinations = set(cells[keys].itertuples(index=False, name=None))
    # An interaction can be told only from more combinations than its two main effects have parameters.
    fewest_combinations = max(2, sum(len(factor.levels) for factor in factors))
    if len(combinations) < fewest_combinations:
        return None
    context = [BLOCK, *(factor.key for factor in design.factors if factor not in factors)]
    matched = cells[cells.groupby(context)["response"].transform("size") == len(combinations)]
    if matched.empty:
        return None

    def places(levels: Levels) -> list[int]:
        return [factor.levels.index(level) for factor, level in zip(factors, levels, strict=True)]

    parts = dict(iter(matched.groupby(keys)))
    ordered = sorted(parts, key=places)
    responses = pd.concat([parts[levels].groupby(BLOCK)["response"].mean() for levels in ordered], axis=1)
    run_counts = {levels: int(parts[levels]["runs"].sum()) for levels in ordered}
    return Effect(factors, responses, run_counts, design.is_relative)


def _with_interval(value: float, radius: float | None) -> Estimate:
    if radius is None:
        return Estimate(float(value), None, None)
    return Estimate(float(value), float(value - radius), float(value + radius))


def _percent(log_ratio: float) -> float:
    return 100 * math.expm1(min(log_ratio, _LARGEST_EXPONENT))

"""All that a report finds out about a sweep's factors."""

from dataclasses import dataclass
from itertools import combinations

import pandas as pd

from lsjsp.lab.report.effects.design import SOLVER, Design, designs_of
from lsjsp.lab.report.effects.freedom import Shortfall, shortfalls
from lsjsp.lab.report.effects.means import Effect, effect_of
from lsjsp.lab.report.effects.variance import Source, analysis_of_variance
from lsjsp.lab.report.statistics import ALPHA

_MOST_COMBINATIONS = 120  # of an interaction's levels


@dataclass(frozen=True)
class Analysis:
    """An analysis has a design's main effects and interactions, each with the largest first, and their tests."""

    design: Design
    effects: list[Effect]
    interactions: list[Effect]
    sources: list[Source]
    shortfalls: list[Shortfall]

    @property
    def name(self) -> str:
        """Return the words that tell it from the report's other analyses."""
        return self.design.name

    def adjusted_p(self, effect: Effect) -> float | None:
        """Return an effect's p after Holm's correction, or None if it could not be tested."""
        return next((source.adjusted_p for source in self.sources if source.term == effect.keys), None)

    def is_significant(self, effect: Effect) -> bool:
        """Tell whether the analysis of variance has found an effect."""
        p = self.adjusted_p(effect)
        return p is not None and p < ALPHA


def analyses_of(frame: pd.DataFrame) -> list[Analysis]:
    """Return an analysis for each objective and budget under which some factor's levels can be compared."""
    return [analysis for design in designs_of(frame) if (analysis := _analyse(design))]


def _analyse(design: Design) -> Analysis | None:
    effects = [effect for factor in design.factors if (effect := effect_of(design, factor))]
    factors = [effect.factors[0] for effect in effects]
    effects = [effect for effect in effects if effect.keys != (SOLVER,)]  # the ranking of solvers tells that one
    if not effects:
        return None
    pairs = [(a, b) for a, b in combinations(factors, 2) if len(a.levels) * len(b.levels) <= _MOST_COMBINATIONS]
    interactions = [interaction for pair in pairs if (interaction := effect_of(design, *pair))]
    sources = analysis_of_variance(design, [interaction.keys for interaction in interactions])
    sizes = {source.term: source.sum_of_squares for source in sources}
    for found in (effects, interactions):
        found.sort(key=lambda effect: -sizes.get(effect.keys, 0))
    return Analysis(design, effects, interactions, sources, shortfalls(design.runs))

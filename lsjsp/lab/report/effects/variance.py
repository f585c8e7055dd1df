"""The analysis of variance of a factorial experiment in blocks, from the least-squares fits of statsmodels.

Sums of squares are of type II: what a term adds to the model of all the terms that do not contain it. Each comes from
two fits, with the difference of their ranks as its degrees of freedom. That stays right when some cells are empty,
as infeasible ones are, where `anova_lm` would count parameters that cannot be estimated.
"""

import warnings
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from lsjsp.lab.report.effects.design import BLOCK, Design
from lsjsp.lab.report.statistics import holm

Term = tuple[str, ...]
"""The keys of a factor, or of two that interact."""

RESIDUAL: Term = ()
_NEGLIGIBLE = 1e-12  # of the total sum of squares


class Source(NamedTuple):
    """A source of variation is a row of the analysis. Its `p` is adjusted by Holm's method over all the factors."""

    term: Term
    degrees_of_freedom: int
    sum_of_squares: float
    f: float | None = None
    p: float | None = None
    adjusted_p: float | None = None


class _Fit(NamedTuple):
    rank: int
    residual_squares: float


def analysis_of_variance(design: Design, interactions: Sequence[Term]) -> list[Source]:
    """Return a row for the blocks, each factor, each interaction and the residual; or none if nothing can be tested.

    The interactions are left out if they would use up all the degrees of freedom.
    """
    cells = design.cells
    main_terms: list[Term] = [(BLOCK,), *((factor.key,) for factor in design.factors)]
    parameter_count = 1 + sum(cells[key].nunique() - 1 for (key,) in main_terms)
    if len(cells) <= parameter_count or cells["response"].nunique() < 2:
        return []
    dummies = {term: _dummies(cells, term) for term in (*main_terms, *interactions)}

    @cache
    def fit(terms: tuple[Term, ...]) -> _Fit:
        return _least_squares(cells["response"], [dummies[term] for term in terms])

    terms = tuple(dummies) if fit(tuple(dummies)).rank < len(cells) else tuple(main_terms)
    sources = []
    for term in terms:
        with_term = tuple(other for other in terms if not set(term) < set(other))
        larger = fit(with_term)
        smaller = fit(tuple(other for other in with_term if other != term))
        if larger.rank > smaller.rank:
            explained = max(0.0, smaller.residual_squares - larger.residual_squares)
            sources.append(Source(term, larger.rank - smaller.rank, explained))
    residual = Source(RESIDUAL, len(cells) - fit(terms).rank, fit(terms).residual_squares)
    is_exact_fit = residual.sum_of_squares <= _NEGLIGIBLE * cells["response"].var() * len(cells)
    return [*(sources if is_exact_fit else _tested(sources, residual)), residual]


def _dummies(cells: pd.DataFrame, term: Term) -> np.ndarray:
    """Return a column for each combination of a term's levels but the first, with 1 in the cells that have it."""
    combination_numbers = cells.groupby(list(term)).ngroup()
    return np.asarray(pd.get_dummies(combination_numbers, drop_first=True, dtype=float))


def _least_squares(response: pd.Series, columns: list[np.ndarray]) -> _Fit:
    from statsmodels.regression.linear_model import OLS  # it is slow to import

    matrix = np.column_stack([np.ones(len(response)), *columns])
    with warnings.catch_warnings(action="ignore"):  # that the matrix lacks full rank, which is meant
        result = OLS(response.to_numpy(), matrix, hasconst=True).fit()
    return _Fit(rank=len(response) - round(result.df_resid), residual_squares=float(result.ssr))


def _tested(sources: list[Source], residual: Source) -> list[Source]:
    """Return the sources with the F test of each against the residual. The blocks are no finding, and get none."""
    error_variance = residual.sum_of_squares / residual.degrees_of_freedom
    blocks = [source for source in sources if source.term == (BLOCK,)]
    tested = [source for source in sources if source.term != (BLOCK,)]
    ratios = [source.sum_of_squares / source.degrees_of_freedom / error_variance for source in tested]
    p_values = [
        float(fdtrc(source.degrees_of_freedom, residual.degrees_of_freedom, ratio))
        for source, ratio in zip(tested, ratios, strict=True)
    ]
    results = zip(tested, ratios, p_values, holm(p_values), strict=True)
    return blocks + [source._replace(f=ratio, p=p, adjusted_p=adjusted) for source, ratio, p, adjusted in results]

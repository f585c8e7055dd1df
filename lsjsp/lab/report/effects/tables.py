"""The tables of a sweep's effects, their interactions, their tests, and the solver's noise."""

from collections.abc import Iterator
from decimal import Decimal

from lsjsp.lab.report.cells import as_mean, table_of
from lsjsp.lab.report.effects.analysis import Analysis
from lsjsp.lab.report.effects.design import BLOCK
from lsjsp.lab.report.effects.variance import RESIDUAL, Source
from lsjsp.lab.report.typeset import Cell, Table, rounded_p
from lsjsp.model.values import natural


def effects(analyses: list[Analysis]) -> Table:
    """Return the mean objective at each level of each factor, and its change from the first level."""

    def rows(analysis: Analysis) -> Iterator[list[Cell]]:
        for effect in analysis.effects:
            (factor,) = effect.factors
            first = effect.levels[0]
            for levels in effect.levels:
                change = (None, None, None) if levels == first else effect.change(first, levels)
                row: list[Cell] = [factor.key, factor.labels[levels[0]], effect.run_counts[levels]]
                yield [*row, *effect.mean(levels), *change]

    change = "change %" if _are_relative(analyses) else "change"
    header = ["factor", "level", "runs", "mean", "low", "high", change, "change low", "change high"]
    note = (
        f"{_means_in_words(analyses)} at each level, over those combinations of the other factors in which every "
        f"level has a schedule. The change is from the first level. {_intervals_in_words(analyses)}"
    )
    return table_of("Effects", header, analyses, rows, note, key_count=2)


def interactions(analyses: list[Analysis]) -> Table:
    """Return the mean objective at each combination of the levels of two factors."""

    def rows(analysis: Analysis) -> Iterator[list[Cell]]:
        for effect in analysis.interactions:
            first, second = effect.factors
            for levels in effect.levels:
                row: list[Cell] = [first.key, first.labels[levels[0]], second.key, second.labels[levels[1]]]
                yield [*row, effect.run_counts[levels], *effect.mean(levels)]

    header = ["factor", "level", "other factor", "other level", "runs", "mean", "low", "high"]
    note = f"{_means_in_words(analyses)} for each pair of levels. {_intervals_in_words(analyses)}"
    return table_of("Interactions", header, analyses, rows, note, key_count=4)


def variance(analyses: list[Analysis]) -> Table:
    """Return the analysis of variance, with the blocks first and then the largest source."""

    def rows(analysis: Analysis) -> Iterator[list[Cell]]:
        total = sum(source.sum_of_squares for source in analysis.sources if source.term != (BLOCK,))
        for source in sorted(analysis.sources, key=_place):
            is_block = source.term == (BLOCK,)
            name = f"{analysis.design.block_noun} (block)" if is_block else " × ".join(source.term) or "residual"
            share = None if is_block or not total else 100 * source.sum_of_squares / total
            p_values = (None if p is None else rounded_p(p) for p in (source.p, source.adjusted_p))
            squares = Decimal(f"{source.sum_of_squares:.4g}")
            yield [name, source.degrees_of_freedom, squares, share, source.f, *p_values]

    header = ["source", "degrees of freedom", "sum of squares", "share %", "F", "p", "adjusted p"]
    response = "the objective's logarithm" if _are_relative(analyses) else "the objective"
    note = (
        f"Of {response}, with one mean for each block and combination of levels, and sums of squares of type II. The "
        "share is of the variation within the blocks. Each term is tested against the residual, with Holm's correction."
    )
    return table_of("Analysis of variance", header, analyses, rows, note)


def noise(analyses: list[Analysis]) -> Table:
    """Return the results that are worse than one with less freedom."""

    def rows(analysis: Analysis) -> Iterator[list[Cell]]:
        for shortfall in sorted(analysis.shortfalls, key=lambda shortfall: natural(shortfall.freer.problem)):
            freer, tighter = shortfall
            row: list[Cell] = [freer.problem, freer.solver, as_mean(freer.mean)]
            yield [*row, tighter.problem, as_mean(tighter.mean), shortfall.percent]

    header = ["problem", "solver", "mean", "with less freedom", "its mean", "worse by %"]
    note = (
        "Each of these problems allows every schedule of the one beside it, so its optimum cannot be worse. The "
        "difference is the solver's, and an effect of that size may be the solver's too."
    )
    return table_of("Solver noise", header, analyses, rows, note, key_count=2)


def _place(source: Source) -> tuple[bool, bool, float]:
    return source.term != (BLOCK,), source.term == RESIDUAL, -source.sum_of_squares


def _are_relative(analyses: list[Analysis]) -> bool:
    return all(analysis.design.is_relative for analysis in analyses)


def _means_in_words(analyses: list[Analysis]) -> str:
    return "The objective's geometric mean" if _are_relative(analyses) else "The objective's mean"


def _intervals_in_words(analyses: list[Analysis]) -> str:
    blocks = sorted({analysis.design.block_noun for analysis in analyses if analysis.design.cells[BLOCK].nunique() > 1})
    if not blocks:
        return "Intervals need several instances, or seeds that differ."
    return f"Low and high bound a 95 % interval over the {'s or '.join(blocks)}s, without the differences between them."

"""Charts of the objective against a factor, with intervals, and with a line for each level of a second factor."""

import math
from collections.abc import Iterator, Sequence
from itertools import cycle, pairwise
from typing import NamedTuple

from lsjsp.files.disk import safe_name
from lsjsp.lab.report.charts import Chart
from lsjsp.lab.report.effects.analysis import Analysis
from lsjsp.lab.report.effects.design import SOLVER, Factor
from lsjsp.lab.report.effects.means import Effect, Estimate
from lsjsp.lab.report.names import as_numbers, short_key
from lsjsp.lab.report.typeset import counted
from lsjsp.plots.colours import colours, solver_colours
from lsjsp.plots.export import SYMBOLS
from lsjsp.plots.page import Figure, Trace, figure, label, shortened, titled

_MOST_INTERACTIONS = 3
_LONGEST_LABEL = 28
_CLOSEST_TICKS = 0.05  # this and the next three are shares of the axis
_MARGIN = 0.1
_CAP = 0.006
_LINE_SHIFT = 0.014  # so that the intervals of several lines do not hide each other


class _Line(NamedTuple):
    name: str
    colour: str
    symbol: str
    positions: list[float]
    estimates: list[Estimate]


def effect_charts(analysis: Analysis) -> Iterator[Chart]:
    """Yield a chart for each factor, and for the largest interactions that have not failed their test."""
    for effect in analysis.effects:
        if len(effect.levels) > 2 or len(effect.responses) > 1:  # two bare values need no chart
            name = short_key(effect.keys[0])
            yield _chart(analysis, effect, f"effect_{safe_name(name)}", f"The effect of {name}")
    interactions = [
        effect
        for effect in analysis.interactions
        if analysis.is_significant(effect) or analysis.adjusted_p(effect) is None
    ]
    for effect in interactions[:_MOST_INTERACTIONS]:
        first, second = map(short_key, effect.keys)
        name = f"interaction_{safe_name(first)}_{safe_name(second)}"
        yield _chart(analysis, effect, name, f"The interaction of {first} and {second}")


def _chart(analysis: Analysis, effect: Effect, name: str, title: str) -> Chart:
    design = analysis.design
    across = max(effect.factors, key=lambda factor: (factor.key != SOLVER, len(factor.levels)))
    positions = _positions(across)
    lines = _lines(effect, across, positions)
    is_interaction = len(effect.factors) > 1
    is_joined = is_interaction or as_numbers(across.levels) is not None
    ticks = [label(shortened(words, _LONGEST_LABEL)) for words in across.labels.values()]
    margin = _MARGIN if len(positions) > 2 else 4 * _MARGIN
    x_axis = titled(short_key(across.key), tickvals=positions, ticktext=ticks, range=[-margin, 1 + margin])
    y_axis = titled(label(design.objective), exponentformat="none")

    def figure_of(traces: list[Trace]) -> Figure:
        legend = {"orientation": "h", "yanchor": "bottom", "y": 1.02}
        return figure(traces, x_axis, y_axis, showlegend=is_interaction, legend=legend, height=340)

    for_paper = [_outline(line, is_joined) for line in lines]
    if not is_interaction:  # a legend would list the marks as a line of their own
        for_paper += [_points(line) | {"mode": "markers"} for line in lines]
    note = "Geometric means" if effect.is_relative else "Means"
    if len(effect.responses) > 1:
        note += f", with 95 % intervals over {counted(len(effect.responses), design.block_noun)}"
    on_page = [_with_error_bars(line, is_joined) for line in lines]
    return Chart(name, title, f"{note}.", figure_of(on_page), figure_of(for_paper))


def _positions(factor: Factor) -> list[float]:
    """Return each level's place from 0 to 1: to scale if they are numbers that do not crowd, and else evenly."""
    numbers = as_numbers(factor.levels)
    if numbers and numbers[-1] > numbers[0]:
        to_scale = [(number - numbers[0]) / (numbers[-1] - numbers[0]) for number in numbers]
        if all(right - left >= _CLOSEST_TICKS for left, right in pairwise(to_scale)):
            return to_scale
    return [place / (len(factor.levels) - 1) for place in range(len(factor.levels))]


def _lines(effect: Effect, across: Factor, positions: Sequence[float]) -> list[_Line]:
    """Return the one line of a main effect, or a line for each level of an interaction's other factor."""
    if len(effect.factors) == 1:
        means = [effect.mean(levels) for levels in effect.levels]
        return [_Line(short_key(across.key), colours(1)[0], "circle", list(positions), means)]
    across_index = effect.factors.index(across)
    other = effect.factors[1 - across_index]
    is_solver = other.key == SOLVER
    palette = [*map(solver_colours(other.levels).get, other.levels)] if is_solver else colours(len(other.levels))
    lines = []
    for number, (level, colour, symbol) in enumerate(zip(other.levels, palette, cycle(SYMBOLS))):
        shift = (number - (len(other.levels) - 1) / 2) * min(_LINE_SHIFT, _MARGIN / len(other.levels))
        points = [levels for levels in effect.levels if levels[1 - across_index] == level]
        places = [positions[across.levels.index(levels[across_index])] + shift for levels in points]
        name = level if is_solver else f"{short_key(other.key)}={other.labels[level]}"
        lines.append(_Line(name, str(colour), symbol, places, [effect.mean(levels) for levels in points]))
    return lines


def _points(line: _Line) -> Trace:
    return {
        "x": line.positions,
        "y": [estimate.value for estimate in line.estimates],
        "name": label(line.name),
        "legendgroup": line.name,
        "line": {"color": line.colour},
        "marker": {"color": line.colour, "symbol": line.symbol, "size": 8},
    }


def _with_error_bars(line: _Line, is_joined: bool) -> Trace:
    above = [None if high is None else high - value for value, _, high in line.estimates]
    below = [None if low is None else value - low for value, low, _ in line.estimates]
    return _points(line) | {
        "mode": "lines+markers" if is_joined else "markers",
        "error_y": {"array": above, "arrayminus": below, "color": line.colour, "thickness": 1.5},
        "hoverinfo": "y+name",
    }


def _outline(line: _Line, is_joined: bool) -> Trace:
    """Return the line and its intervals as one broken line, since that is what charts for papers are made of."""
    means = [(x, estimate.value) for x, estimate in zip(line.positions, line.estimates, strict=True)]
    strokes = [means] if is_joined else []
    for x, (value, low, high) in zip(line.positions, line.estimates, strict=True):
        ends = [value] if low is None or high is None else [low, high]
        strokes.append([(x, end) for end in ends])
        strokes += [[(x - _CAP, end), (x + _CAP, end)] for end in ends]
    path = [point for stroke in strokes for point in (*stroke, (math.nan, math.nan))]
    xs, ys = zip(*path, strict=True)
    return _points(line) | {"x": xs, "y": ys, "mode": "lines", "line": {"color": line.colour, "width": 1.5}}

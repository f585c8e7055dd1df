"""The charts of a tuning study. They have only lines and marks, so that they can be exported for papers."""

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from lsjsp.plots.page import Figure, figure, label, titled

TRIAL_COLOUR = "#1F77B4"
WINNER_COLOUR = "#D62728"
NEUTRAL_COLOUR = "#7F8A99"
_WIDEST_LINEAR_RATIO = 50  # of the largest score to the smallest
_LOG_MARGIN = 1.6  # the factor beyond the values within which a tick may stand
_MOST_DIVIDED_DECADES = 5
_ROW_HEIGHT = 34


class Point(NamedTuple):
    """A point is a trial's score at some position, such as its number or the value of a setting."""

    position: float
    score: float


def final_test(pairs: Sequence[tuple[float, float]], unit: str, score_name: str) -> Figure:
    """Return the scores of the defaults and the winner on each unit of the test, in the order of the defaults'."""
    default_scores, tuned_scores = zip(*sorted(pairs), strict=True)
    positions = list(range(1, len(pairs) + 1))
    traces = [
        _marks(positions, default_scores, "defaults", NEUTRAL_COLOUR),
        _marks(positions, tuned_scores, "winner", WINNER_COLOUR, symbol="diamond"),
    ]
    x_axis = titled(f"{unit}s, by the score of the defaults", **_ticks([""] * len(pairs), first=1))
    return figure(traces, x_axis, _score_axis(score_name, default_scores + tuned_scores), showlegend=True, height=320)


def ablation(steps: Sequence[str], scores: Sequence[float], score_name: str) -> Figure:
    """Return the score after each step from the defaults, at the top, to the winner."""
    rows = list(range(len(steps)))
    traces = [_line(scores, rows, score_name, TRIAL_COLOUR), _marks(scores, rows, score_name, TRIAL_COLOUR)]
    return _by_rows(traces, _score_axis(score_name, scores), steps)


def importance(shares: Mapping[str, float]) -> Figure:
    """Return a mark on a stem for each setting's share of the importance."""
    rows = list(range(len(shares)))
    stems = [_line([0, share], [row, row], "importance", TRIAL_COLOUR) for row, share in enumerate(shares.values())]
    marks = _marks(list(shares.values()), rows, "importance", TRIAL_COLOUR)
    return _by_rows([*stems, marks], titled("importance, %", range=[0, 102]), list(shares))


def history(trials: Sequence[Point], score_name: str) -> Figure:
    """Return each trial's score by its number, and the best score so far."""
    numbers = [trial.position for trial in trials]
    scores = [trial.score for trial in trials]
    traces = [
        _marks(numbers, scores, "trial", TRIAL_COLOUR),
        _line(numbers, list(accumulate(scores, min)), "best so far", WINNER_COLOUR, shape="hv"),
    ]
    x_axis = titled("trial", dtick=1) if max(numbers) < 10 else titled("trial")
    return figure(traces, x_axis, _score_axis(score_name, scores), showlegend=True, height=320)


def slice_of(
    setting: str,
    others: Sequence[Point],
    winner: Sequence[Point],
    score_name: str,
    choices: Sequence[str],
    is_logarithmic: bool,
) -> Figure:
    """Return the trials' scores against one setting. With `choices`, a position is an index into them."""
    traces = []
    for points, name, colour, symbol in (
        (others, "trial", TRIAL_COLOUR, "circle"),
        (winner, "winner", WINNER_COLOUR, "diamond"),
    ):
        positions = [point.position for point in points]
        traces.append(_marks(positions, [point.score for point in points], name, colour, symbol))
    x_axis = titled(label(setting))
    if is_logarithmic:
        x_axis |= _log_scale([point.position for point in (*others, *winner)])
    if choices:
        x_axis |= _ticks(choices) | {"range": [-0.5, len(choices) - 0.5]}
    y_axis = _score_axis(score_name, [point.score for point in (*others, *winner)])
    return figure(traces, x_axis, y_axis, showlegend=True, height=300)


def _by_rows(traces: list[dict[str, Any]], x_axis: dict[str, Any], names: Sequence[str]) -> Figure:
    y_axis = titled("", range=[len(names) - 0.5, -0.5], **_ticks(names))
    return figure(traces, x_axis, y_axis, showlegend=False, height=110 + _ROW_HEIGHT * len(names))


def _score_axis(score_name: str, scores: Sequence[float]) -> dict[str, Any]:
    """Return an axis that is logarithmic where a few bad trials would flatten the rest."""
    is_wide = bool(scores) and 0 < _WIDEST_LINEAR_RATIO * min(scores) < max(scores)
    return titled(score_name, **_log_scale(scores)) if is_wide else titled(score_name)


def _log_scale(values: Sequence[float]) -> dict[str, Any]:
    """Return a logarithmic scale whose ticks are written in full, such as 10, 20 and 50."""
    if not values:
        return {}
    lowest = min(values) / _LOG_MARGIN
    highest = max(values) * _LOG_MARGIN
    exponents = range(math.floor(math.log10(lowest)), math.ceil(math.log10(highest)) + 1)
    factors = (1, 2, 5) if len(exponents) <= _MOST_DIVIDED_DECADES else (1,)
    candidates = (factor * 10.0**exponent for exponent in exponents for factor in factors)
    ticks = [tick for tick in candidates if lowest <= tick <= highest]
    return {"type": "log", "tickvals": ticks, "ticktext": [f"{tick:g}" for tick in ticks]}


def _ticks(names: Sequence[str], first: int = 0) -> dict[str, Any]:
    return {"tickvals": list(range(first, first + len(names))), "ticktext": [label(name) for name in names]}


def _line(x: Sequence[float], y: Sequence[float], name: str, colour: str, **style: Any) -> dict[str, Any]:
    line = {"color": colour, **style}
    return {"x": list(x), "y": list(y), "mode": "lines", "name": label(name), "legendgroup": name, "line": line}


def _marks(x: Sequence[float], y: Sequence[float], name: str, colour: str, symbol: str = "circle") -> dict[str, Any]:
    return _line(x, y, name, colour) | {"mode": "markers", "marker": {"color": colour, "symbol": symbol, "size": 9}}

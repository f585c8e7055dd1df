"""The line charts of runs, reports and studies: convergence, performance profiles and ranks."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import cycle
from typing import Any, NamedTuple, TypeVar

import numpy as np

from lsjsp.model.result import Progress
from lsjsp.plots.colours import INK, colours, solver_colours
from lsjsp.plots.export import SYMBOLS
from lsjsp.plots.page import Figure, Trace, figure, label, titled

TOLERANCE = 1e-9  # of a gap that meets its target
LEAST_GAP = 0.1  # percent, on a logarithmic axis

_Values = TypeVar("_Values")
_DASHES = ("solid", "dash", "dot", "dashdot")
_CURVE_NAMES = {"best": "best", "mean": "population mean", "bound": "lower bound"}  # by the field of `Progress`
_GRID_POINTS = 150
_PERCENT_RANGE = [-3, 103]


class Run(NamedTuple):
    """A run gained at its `moments`, had these `gaps` then, and ran to its `end`, all in seconds or in evaluations."""

    moments: Sequence[float]
    gaps: Sequence[float]
    end: float
    weight: float


def convergence(trace: Sequence[Progress], axis: str, reference: float | None, objective: str) -> Figure:
    """Return the chart of one run's progress, against `seconds` or `evaluations`."""
    lines = []
    for (field, name), colour in zip(_CURVE_NAMES.items(), colours(len(_CURVE_NAMES)), strict=True):
        known = [progress for progress in trace if getattr(progress, field) is not None]
        if known:
            x = [getattr(progress, axis) for progress in known]
            y = [getattr(progress, field) for progress in known]
            line = _line(x, y, name, {"color": colour, "shape": "linear" if field == "mean" else "hv"})
            lines.append(line | {"mode": "lines+markers" if field == "best" else "lines"})
    if reference is not None and trace:
        ends = (getattr(trace[0], axis), getattr(trace[-1], axis))
        lines.append(_line(ends, [reference, reference], "reference", {"color": INK, "dash": "dot"}))
    value_axis = titled(label(objective), exponentformat="none")
    return figure(lines, titled(axis), value_axis, height=330, title={"text": f"Convergence, by {axis}", "x": 0})


def bands(
    runs: Mapping[str, Sequence[Run]], solvers: Sequence[str], unit: str = "gap, %", axis: str = "seconds"
) -> Figure:
    """Return each solver's median gap over time, with its quartiles. Before its first schedule, a gap is infinite."""
    grid = _grid(runs)
    lines = []
    for solver, solver_runs, style in _styled(runs, solvers):
        gaps = _gaps_at(solver_runs, grid)
        lower, median, upper = (_quantile(gaps, share) for share in (0.25, 0.5, 0.75))
        known = np.isfinite(upper)
        there_and_back = [*grid[known], *grid[known][::-1]]
        band = _line(there_and_back, [*lower[known], *upper[known][::-1]], solver, {"width": 0})
        band |= {"fill": "toself", "fillcolor": style["color"], "opacity": 0.2}
        lines.append(band | {"showlegend": False, "hoverinfo": "skip"})
        lines.append(_finite_line(grid, median, solver, style))
    return figure(lines, _log_axis(axis), titled(unit, rangemode="tozero"), showlegend=True, height=330)


def anytime(runs: Mapping[str, Sequence[Run]], solvers: Sequence[str], axis: str = "seconds") -> Figure:
    """Return each solver's weighted mean gap over time."""
    grid = _grid(runs)
    lines = []
    for solver, solver_runs, style in _styled(runs, solvers):
        mean_gaps = _weights(solver_runs) @ _gaps_at(solver_runs, grid)
        lines.append(_finite_line(grid, mean_gaps, solver, style))
    return figure(lines, _log_axis(axis), titled("mean gap, %", rangemode="tozero"), showlegend=True)


def reached(runs: Mapping[str, Sequence[Run]], target: float, solvers: Sequence[str]) -> Figure:
    """Return the weighted share of each solver's runs whose gap has fallen to a target, over time."""
    grid = _grid(runs)
    lines = []
    for solver, solver_runs, style in _styled(runs, solvers):
        has_reached = _gaps_at(solver_runs, grid) <= target + TOLERANCE
        lines.append(_line(grid, 100 * _weights(solver_runs) @ has_reached, solver, style))
    share_axis = titled(f"runs within {target:g} %, in %", range=_PERCENT_RANGE)
    return figure(lines, _log_axis("seconds"), share_axis, showlegend=True)


def profile(distances: Mapping[str, Sequence[float]], solvers: Sequence[str]) -> Figure:
    """Return Dolan and Moré's performance profile, from each solver's percentage above the best on each problem."""
    finite = {solver: list(filter(np.isfinite, percents)) for solver, percents in distances.items()}
    widest = 1.05 * max([0.1, *(percent for percents in finite.values() for percent in percents)])
    lines = []
    for solver, percents, style in _styled(distances, solvers):
        steps = sorted({0.0, widest, *finite[solver]})
        shares = [100 * np.mean(np.array(percents) <= step) for step in steps]
        lines.append(_line(steps, shares, solver, style))
    share_axis = titled("problems, %", range=_PERCENT_RANGE)
    return figure(lines, titled("distance from the best solver, %"), share_axis, showlegend=True)


def critical_difference(ranks: Mapping[str, float], cliques: Sequence[Sequence[str]], solvers: Sequence[str]) -> Figure:
    """Return a line from each solver's name to its mean rank, and a bar across those that no test tells apart."""
    best_first = sorted(ranks, key=lambda solver: ranks[solver])
    colour_of = solver_colours(solvers)
    left_edge = 0.8
    rows = [len(cliques) / 2 + place for place in range(1, len(best_first) + 1)]  # below the bars
    lines = []
    for solver, row in zip(best_first, rows, strict=True):
        rank = ranks[solver]
        lines.append(_line([left_edge, rank, rank], [row, row, 0], solver, {"color": colour_of[solver]}))
    for number, clique in enumerate(cliques, 1):
        clique_ranks = [ranks[solver] for solver in clique]
        ends = [min(clique_ranks) - 0.03, max(clique_ranks) + 0.03]
        lines.append(_line(ends, [number / 2, number / 2], ", ".join(clique), {"color": "#1c2430", "width": 5}))
    names = [label(f"{solver} ({ranks[solver]:.2f})") for solver in best_first]
    return figure(
        lines,
        titled("mean rank; lower is better", range=[left_edge, len(ranks) + 0.2], dtick=1, side="top", showline=True),
        titled("", tickvals=rows, ticktext=names, range=[rows[-1] + 0.5, 0], showgrid=False),
        showlegend=False,
        height=int(120 + 30 * rows[-1]),
    )


def divisions(solvers: Sequence[str], gaps: Mapping[str, Sequence[float]]) -> Figure:
    """Return a row for each solver, with a mark for each division in which it has a gap."""
    marks = []
    for (division, division_gaps), colour, symbol in zip(
        gaps.items(), colours(len(gaps)), cycle(SYMBOLS), strict=False
    ):
        rows = np.flatnonzero(np.isfinite(division_gaps))
        shown_gaps = np.maximum(division_gaps, LEAST_GAP)[rows]
        style = {"mode": "markers", "marker": {"color": colour, "symbol": symbol, "size": 9}}
        marks.append(_line(shown_gaps, rows, division, {"color": colour}) | style)
    solver_axis = titled("", range=[len(solvers) - 0.5, -0.5], **_named_ticks(solvers))
    return figure(marks, _log_axis("mean gap, %"), solver_axis, showlegend=True, height=140 + 24 * len(solvers))


def _log_axis(title: str) -> dict[str, Any]:
    return titled(title, type="log", dtick=1, exponentformat="none")


def _named_ticks(names: Sequence[str]) -> dict[str, Any]:
    return {"tickvals": list(range(len(names))), "ticktext": list(map(label, names))}


def _styled(values: Mapping[str, _Values], solvers: Sequence[str]) -> Iterator[tuple[str, _Values, dict[str, Any]]]:
    """Yield each solver that has values, with those and with the style of its line."""
    colour_of = solver_colours(solvers)
    for solver, dash in zip(solvers, cycle(_DASHES)):
        if solver in values:
            yield solver, values[solver], {"color": colour_of[solver], "shape": "hv", "dash": dash}


def _grid(runs: Mapping[str, Sequence[Run]]) -> np.ndarray:
    """Return moments that cover all runs, evenly spaced on a logarithmic axis."""
    all_runs = [run for solver_runs in runs.values() for run in solver_runs]
    moments = [moment for run in all_runs for moment in (*run.moments, run.end) if moment] or [1.0]
    return np.geomspace(max(min(moments), 1e-4), 1.05 * max(*moments, 1e-3), _GRID_POINTS)


def _weights(runs: Sequence[Run]) -> np.ndarray:
    return np.array([run.weight for run in runs])


def _gaps_at(runs: Sequence[Run], grid: np.ndarray) -> np.ndarray:
    """Return a row for each run, with its gap at each moment of the grid."""
    rows = []
    for run in runs:
        gains_so_far = np.searchsorted(run.moments, grid, side="right")
        rows.append(np.array([np.inf, *run.gaps])[gains_so_far])
    return np.array(rows)


def _quantile(rows: np.ndarray, share: float) -> np.ndarray:
    """Return a quantile of each column, between its two nearest values. NumPy's own makes NaN of infinities."""
    ordered = np.sort(rows, axis=0)
    place = share * (len(rows) - 1)
    below = int(place)
    fraction = place - below
    return (1 - fraction) * ordered[below] + fraction * ordered[below + 1] if fraction else ordered[below]


def _finite_line(x: np.ndarray, y: np.ndarray, name: str, style: dict[str, Any]) -> Trace:
    is_finite = np.isfinite(y)
    return _line(x[is_finite], y[is_finite], name, style)


def _line(x: Any, y: Any, name: str, style: dict[str, Any]) -> Trace:
    return {
        "x": [round(float(value), 6) for value in x],
        "y": [round(float(value), 6) for value in y],
        "mode": "lines",
        "name": label(name),
        "legendgroup": name,
        "line": style,
    }

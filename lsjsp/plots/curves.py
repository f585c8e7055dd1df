"""Convergence plots and performance profiles."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import cycle
from typing import Any, NamedTuple, TypeVar

import numpy as np

from lsjsp.model.result import Progress
from lsjsp.plots.colours import colours, solver_colours
from lsjsp.plots.export import SYMBOLS
from lsjsp.plots.page import Figure, figure, label, titled

_T = TypeVar("_T")
TOLERANCE = 1e-9  # of a gap that meets its target
LEAST_GAP = 0.1  # percent, on a logarithmic axis
_DASHES = ("solid", "dash", "dot", "dashdot")


class Run(NamedTuple):
    """When a run gained, its gaps then, and when it ended: all in seconds, or all in evaluations."""

    moments: Sequence[float]
    gaps: Sequence[float]
    end: float
    weight: float


def convergence(trace: Sequence[Progress], axis: str, reference: float | None, objective: str) -> Figure:
    """One run, against `seconds` or `evaluations`."""
    data = []
    for key, name, colour in zip(
        ("best", "mean", "bound"), ("best", "population mean", "lower bound"), colours(3), strict=True
    ):
        points = [(getattr(p, axis), float(value)) for p in trace if (value := getattr(p, key)) is not None]
        if points:
            x, y = zip(*points, strict=True)
            data.append(_line(x, y, name, {"color": colour, "shape": "linear" if key == "mean" else "hv"}))
            data[-1]["mode"] = "lines+markers" if key == "best" else "lines"
    if reference is not None and trace:
        ends = (getattr(trace[0], axis), getattr(trace[-1], axis))
        data.append(_line(ends, [reference] * 2, "reference", {"color": "#39424e", "dash": "dot"}))
    return figure(
        data,
        titled(axis),
        titled(label(objective), exponentformat="none"),
        height=330,
        title={"text": f"Convergence, by {axis}", "x": 0},
    )


def bands(
    runs: Mapping[str, Sequence[Run]], solvers: Sequence[str], unit: str = "gap, %", axis: str = "seconds"
) -> Figure:
    """Each solver's median gap over time, with its quartiles. A run counts as infinite before its first schedule."""
    grid = _grid(runs)
    data: list[dict[str, Any]] = []
    for solver, own, style in _styled(runs, solvers):
        low, middle, high = (_quantile(_gaps_at(own, grid), share) for share in (0.25, 0.5, 0.75))
        known = np.isfinite(high)
        outline = _line([*grid[known], *grid[known][::-1]], [*low[known], *high[known][::-1]], solver, {"width": 0})
        filled = {"fill": "toself", "fillcolor": style["color"], "opacity": 0.2}
        data.append(outline | filled | {"showlegend": False, "hoverinfo": "skip"})
        data.append(_line(grid[np.isfinite(middle)], middle[np.isfinite(middle)], solver, style))
    return figure(data, _effort(axis), titled(unit, rangemode="tozero"), showlegend=True, height=330)


def anytime(runs: Mapping[str, Sequence[Run]], solvers: Sequence[str], axis: str = "seconds") -> Figure:
    """Each solver's weighted mean gap over time."""
    grid, data = _grid(runs), []
    for solver, own, style in _styled(runs, solvers):
        mean = np.array([run.weight for run in own]) @ _gaps_at(own, grid)
        data.append(_line(grid[np.isfinite(mean)], mean[np.isfinite(mean)], solver, style))
    return figure(data, _effort(axis), titled("mean gap, %", rangemode="tozero"), showlegend=True)


def reached(runs: Mapping[str, Sequence[Run]], target: float, solvers: Sequence[str]) -> Figure:
    """The weighted share of each solver's runs whose gap has fallen to `target`."""
    grid, data = _grid(runs), []
    for solver, own, style in _styled(runs, solvers):
        share = 100 * np.array([run.weight for run in own]) @ (_gaps_at(own, grid) <= target + TOLERANCE)
        data.append(_line(grid, share, solver, style))
    return figure(data, _effort("seconds"), titled(f"runs within {target:g} %, in %", range=[-3, 103]), showlegend=True)


def profile(distances: Mapping[str, Sequence[float]], solvers: Sequence[str]) -> Figure:
    """Dolan and Moré's performance profile, from each solver's percentage above the best on each problem."""
    widest = 1.05 * max([0.1, *(d for row in distances.values() for d in row if np.isfinite(d))])
    data = []
    for solver, row, style in _styled(distances, solvers):
        steps = sorted({0.0, widest, *(d for d in row if np.isfinite(d))})
        data.append(_line(steps, [100 * np.mean(np.array(row) <= step) for step in steps], solver, style))
    return figure(
        data, titled("distance from the best solver, %"), titled("problems, %", range=[-3, 103]), showlegend=True
    )


def critical_difference(ranks: Mapping[str, float], cliques: Sequence[Sequence[str]], solvers: Sequence[str]) -> Figure:
    """A line from each solver's name to its mean rank, and a bar across those that no test tells apart."""
    order, colour = sorted(ranks, key=ranks.__getitem__), solver_colours(solvers)
    left, rows = 0.8, [len(cliques) / 2 + row + 1 for row in range(len(order))]
    data = [
        _line([left, ranks[name], ranks[name]], [row, row, 0], name, {"color": colour[name]})
        for name, row in zip(order, rows, strict=True)
    ]
    for number, clique in enumerate(cliques, 1):
        ends = [min(map(ranks.__getitem__, clique)) - 0.03, max(map(ranks.__getitem__, clique)) + 0.03]
        data.append(_line(ends, [number / 2] * 2, ", ".join(clique), {"color": "#1c2430", "width": 5}))
    names = [label(f"{name} ({ranks[name]:.2f})") for name in order]
    return figure(
        data,
        titled("mean rank; lower is better", range=[left, len(order) + 0.2], dtick=1, side="top", showline=True),
        titled("", tickvals=rows, ticktext=names, range=[rows[-1] + 0.5, 0], showgrid=False),
        showlegend=False,
        height=int(120 + 30 * rows[-1]),
    )


def divisions(solvers: Sequence[str], gaps: Mapping[str, Sequence[float]]) -> Figure:
    """A row for each solver, with a mark for each division in which it has a gap."""
    data = []
    for (name, own), colour, symbol in zip(gaps.items(), colours(len(gaps)), cycle(SYMBOLS), strict=False):
        rows = np.flatnonzero(np.isfinite(own))
        marks = {"mode": "markers", "marker": {"color": colour, "symbol": symbol, "size": 9}}
        data.append(_line(np.maximum(own, LEAST_GAP)[rows], rows, name, {"color": colour}) | marks)
    names = {"tickvals": list(range(len(solvers))), "ticktext": list(map(label, solvers))}
    y = titled("", range=[len(solvers) - 0.5, -0.5], **names)
    return figure(data, _effort("mean gap, %"), y, showlegend=True, height=140 + 24 * len(solvers))


def ablation(steps: Sequence[str], scores: Sequence[float], unit: str) -> Figure:
    """A study's score after each step from the defaults to the winner."""
    line = _line(range(len(steps)), scores, unit, {"color": colours(1)[0]}) | {"mode": "lines+markers"}
    ticks = {"tickvals": list(range(len(steps))), "ticktext": list(map(label, steps))}
    return figure([line], ticks, titled(unit, rangemode="tozero"), title={"text": "Ablation Path", "x": 0.05})


def _effort(axis: str) -> dict[str, Any]:
    return titled(axis, type="log", dtick=1, exponentformat="none")


def _styled(values: Mapping[str, _T], solvers: Sequence[str]) -> Iterator[tuple[str, _T, dict[str, Any]]]:
    colour = solver_colours(solvers)
    for i, solver in enumerate(solvers):
        if solver in values:
            yield solver, values[solver], {"color": colour[solver], "shape": "hv", "dash": _DASHES[i % len(_DASHES)]}


def _grid(runs: Mapping[str, Sequence[Run]]) -> np.ndarray:
    times = [moment for own in runs.values() for run in own for moment in (*run.moments, run.end) if moment] or [1.0]
    return np.geomspace(max(min(times), 1e-4), max(*times, 1e-3) * 1.05, 150)


def _gaps_at(runs: Sequence[Run], grid: np.ndarray) -> np.ndarray:
    """A row for each run."""
    return np.array([np.array([np.inf, *run.gaps])[np.searchsorted(run.moments, grid, "right")] for run in runs])


def _quantile(rows: np.ndarray, share: float) -> np.ndarray:
    """Of each column, between its two nearest values. NumPy's own makes NaN of infinities."""
    place, ordered = share * (len(rows) - 1), np.sort(rows, axis=0)
    below, part = int(place), place % 1
    return (1 - part) * ordered[below] + part * ordered[below + 1] if part else ordered[below]


def _line(x: Any, y: Any, name: str, line: dict[str, Any]) -> dict[str, Any]:
    points = {axis: [round(float(value), 6) for value in values] for axis, values in (("x", x), ("y", y))}
    return points | {"mode": "lines", "name": label(name), "legendgroup": name, "line": line}

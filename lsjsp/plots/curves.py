"""Convergence plots and performance profiles."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from lsjsp.model.result import Progress
from lsjsp.plots.page import Figure, colours, figure, label, titled

_T = TypeVar("_T")
_SECONDS = titled("seconds", type="log", dtick=1, exponentformat="none")
_DASHES = ("solid", "dash", "dot", "dashdot")


class Run(NamedTuple):
    """When a run gained, its gaps then, and when it ended."""

    seconds: Sequence[float]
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
        titled(objective, exponentformat="none"),
        height=330,
        title={"text": f"Convergence, by {axis}", "x": 0},
    )


def bands(runs: Mapping[str, Sequence[Run]], solvers: Sequence[str], unit: str = "gap, %") -> Figure:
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
    return figure(data, _SECONDS, titled(unit, rangemode="tozero"), showlegend=True, height=330)


def anytime(runs: Mapping[str, Sequence[Run]], solvers: Sequence[str]) -> Figure:
    """Each solver's weighted mean gap over time."""
    grid, data = _grid(runs), []
    for solver, own, style in _styled(runs, solvers):
        mean = np.array([run.weight for run in own]) @ _gaps_at(own, grid)
        data.append(_line(grid[np.isfinite(mean)], mean[np.isfinite(mean)], solver, style))
    return figure(data, _SECONDS, titled("mean gap, %", rangemode="tozero"), showlegend=True)


def reached(runs: Mapping[str, Sequence[Run]], target: float, solvers: Sequence[str]) -> Figure:
    """The weighted share of each solver's runs whose gap has fallen to `target`."""
    grid, data = _grid(runs), []
    for solver, own, style in _styled(runs, solvers):
        share = 100 * np.array([run.weight for run in own]) @ (_gaps_at(own, grid) <= target + 1e-9)
        data.append(_line(grid, share, solver, style))
    return figure(data, _SECONDS, titled(f"runs within {target:g} %, in %", range=[-3, 103]), showlegend=True)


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


def _styled(values: Mapping[str, _T], solvers: Sequence[str]) -> Iterator[tuple[str, _T, dict[str, Any]]]:
    for i, (solver, colour) in enumerate(zip(solvers, colours(len(solvers)), strict=True)):
        if solver in values:
            yield solver, values[solver], {"color": colour, "shape": "hv", "dash": _DASHES[i % len(_DASHES)]}


def _grid(runs: Mapping[str, Sequence[Run]]) -> np.ndarray:
    times = [moment for own in runs.values() for run in own for moment in (*run.seconds, run.end) if moment] or [1.0]
    return np.geomspace(max(min(times), 1e-4), max(*times, 1e-3) * 1.05, 150)


def _gaps_at(runs: Sequence[Run], grid: np.ndarray) -> np.ndarray:
    """A row for each run."""
    return np.array([np.array([np.inf, *run.gaps])[np.searchsorted(run.seconds, grid, "right")] for run in runs])


def _quantile(rows: np.ndarray, share: float) -> np.ndarray:
    """Of each column, between its two nearest values. NumPy's own makes NaN of infinities."""
    place, ordered = share * (len(rows) - 1), np.sort(rows, axis=0)
    below, part = int(place), place % 1
    return (1 - part) * ordered[below] + part * ordered[below + 1] if part else ordered[below]


def _line(x: Any, y: Any, name: str, line: dict[str, Any]) -> dict[str, Any]:
    points = {axis: [round(float(value), 6) for value in values] for axis, values in (("x", x), ("y", y))}
    return points | {"mode": "lines", "name": label(name), "legendgroup": name, "line": line}

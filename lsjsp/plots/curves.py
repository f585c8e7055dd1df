"""Convergence plots and performance profiles."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lsjsp.model.result import Progress
from lsjsp.plots.page import Figure, colours, figure, label, titled

Curve = Sequence[Sequence[float]]  # (seconds, best makespan) at each gain
_DASHES = ("solid", "dash", "dot", "dashdot")


def convergence(trace: Sequence[Progress], axis: str, reference: float | None) -> Figure:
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
        titled("makespan", exponentformat="none"),
        height=330,
        title={"text": f"Convergence, by {axis}", "x": 0},
    )


def bands(curves: Mapping[str, Sequence[Curve]], solvers: Sequence[str], reference: float) -> Figure:
    """Each solver's median gap over time, with its quartiles. A run counts as infinite before its first schedule."""
    times = [point[0] for runs in curves.values() for curve in runs for point in curve]
    grid = np.geomspace(max(min(times), 1e-4), max(*times, 1e-3) * 1.2, 70)
    data: list[dict[str, Any]] = []
    for solver, colour in zip(solvers, colours(len(solvers)), strict=True):
        if not curves.get(solver):
            continue
        gaps = np.array([100 * (_best_at(curve, grid) / (reference or 1) - 1) for curve in curves[solver]])
        low, middle, high = np.quantile(gaps, (0.25, 0.5, 0.75), axis=0, method="inverted_cdf")
        known = np.isfinite(high)
        outline = _line([*grid[known], *grid[known][::-1]], [*low[known], *high[known][::-1]], solver, {"width": 0})
        data.append(
            outline | {"fill": "toself", "fillcolor": colour, "opacity": 0.2, "showlegend": False, "hoverinfo": "skip"}
        )
        data.append(_line(grid[np.isfinite(middle)], middle[np.isfinite(middle)], solver, {"color": colour}))
    return figure(
        data, titled("seconds", type="log", dtick=1), titled("gap, %", rangemode="tozero"), showlegend=True, height=330
    )


def profile(distances: Mapping[str, Sequence[float]]) -> Figure:
    """Dolan and Moré's performance profile, from each solver's percentage above the best on each problem."""
    widest = 1.05 * max([0.1, *(d for row in distances.values() for d in row if np.isfinite(d))])
    data = []
    for i, ((solver, row), colour) in enumerate(zip(distances.items(), colours(len(distances)), strict=True)):
        steps = sorted({0.0, widest, *(d for d in row if np.isfinite(d))})
        shares = [100 * np.mean(np.array(row) <= step) for step in steps]
        data.append(_line(steps, shares, solver, {"color": colour, "shape": "hv", "dash": _DASHES[i % 4]}))
    return figure(
        data, titled("distance from the best solver, %"), titled("problems, %", range=[-3, 103]), showlegend=True
    )


def _best_at(curve: Curve, grid: np.ndarray) -> np.ndarray:
    values = np.array([np.inf, *(best for _, best in curve)])
    return values[np.searchsorted([seconds for seconds, _ in curve], grid, side="right")]


def _line(x: Any, y: Any, name: str, line: dict[str, Any]) -> dict[str, Any]:
    points = {axis: [round(float(value), 6) for value in values] for axis, values in (("x", x), ("y", y))}
    return points | {"mode": "lines", "name": label(name), "legendgroup": name, "line": line}

"""The chart and the page of a front."""

import base64
import gzip
from collections.abc import Mapping, Sequence
from typing import Any

from lsjsp.files.readback import read_back
from lsjsp.model.explaining.choices import alternatives_table, front_verdict, points_of, roles_of, shown_points
from lsjsp.model.explaining.review import Review
from lsjsp.model.objectives.front import Point
from lsjsp.model.objectives.objective import MEASURES
from lsjsp.model.problem import Problem
from lsjsp.model.replanning.replan import Replan
from lsjsp.model.result import Result
from lsjsp.model.values import plain, text
from lsjsp.plots.colours import solver_colours
from lsjsp.plots.curves import convergence
from lsjsp.plots.page import Figure, figure, label, render, titled
from lsjsp.plots.plan import plan_of

_INK, _BLUE, _MARK = "#39424e", "#1f77b4", "#e06c00"
_Points = Sequence[Sequence[float]]


def front_page(
    title: str, problem: Problem, result: Result, warnings: Sequence[str] = (), replan: Replan | None = None
) -> str:
    """Each point's plan is packed, and unpacked by the page when it is clicked."""
    points = points_of(problem, result.front)
    header, rows = alternatives_table(problem, result.front, range(len(points)))
    schedules = (own.schedule for own in result.front if own.schedule)
    plans = (render("point.html", plan=plan_of(problem, own, Review.of(replan, own))) for own in schedules)
    return render(
        "front.html",
        title=title,
        warnings=warnings,
        shop=read_back(problem.instance),
        verdict=front_verdict(problem, result),
        front=_front_chart(problem, points),
        header=header,
        rows=[[cell if isinstance(cell, str) else text(cell) for cell in row] for row in rows],
        few=shown_points(problem, points),
        first=problem.objective.choice(points),
        plans=[base64.b64encode(gzip.compress(plan.encode(), 6, mtime=0)).decode() for plan in plans],
        curves=[convergence(result.trace, axis, None, "hypervolume") for axis in ("evaluations", "seconds")],
    )


def compared(measures: Sequence[str], union: _Points, fronts: Mapping[str, _Points], solvers: Sequence[str]) -> Figure:
    """A front of each solver, and the union of all. Of three measures, the last shows on hovering."""
    style = {"name": "union", "marker": {"symbol": "circle-open", "size": 12, "color": _INK}}
    data = [_markers(union, measures) | style]
    for solver, colour in solver_colours(solvers).items():
        if solver in fronts:
            data.append(_markers(fronts[solver], measures) | {"name": label(solver), "marker": {"color": colour}})
    return figure(data, _axis(measures[0]), _axis(measures[1]), showlegend=True, hovermode="closest")


def _front_chart(problem: Problem, points: Sequence[Point]) -> Figure:
    """Two measures are joined by steps, and a third is the colour. The last trace rings the point that is shown."""
    measures = [problem.objective.word_for(name) for name in problem.objective.measures]
    unit, choice = problem.instance.time_unit, problem.objective.choice(points)
    values, marked = [[plain(value) for value in point] for point in points], roles_of(problem, points)
    symbols = {i: "star" if i == choice and len(points) > 1 else "diamond" for i in marked}
    marker: dict[str, Any] = {
        "size": [15 if i in marked else 9 for i in range(len(points))],
        "symbol": [symbols.get(i, "circle") for i in range(len(points))],
        "color": [_MARK if i in marked else _BLUE for i in range(len(points))],
        "line": {"color": "white", "width": 0.5},
        "opacity": 1,
    }
    steps = {"mode": "lines+markers", "line": {"shape": "hv", "color": "#c5ccd6", "width": 1}}
    if len(measures) == 3:
        bar = {
            "title": {"text": label(_name(measures[2], unit)), "side": "right"},
            "thickness": 12,
            "exponentformat": "none",
        }
        marker, steps = marker | {"color": [own[2] for own in values], "colorscale": "Viridis", "colorbar": bar}, {}
    ring = {"mode": "markers", "marker": {"symbol": "circle-open", "size": 25, "color": _INK, "line": {"width": 2}}}
    data = [_markers(values, measures, numbered=True) | steps | {"marker": marker}, ring | {"hoverinfo": "skip"}]
    middle = (values[0][0] + values[-1][0]) / 2
    notes = [
        {"x": values[i][0], "y": values[i][1], "text": label(words), "showarrow": False, "yshift": 18}
        | ({"xanchor": "left", "xshift": 10} if values[i][0] <= middle else {"xanchor": "right"})
        for i, words in marked.items()
    ]
    x, y = (_axis(name, unit) for name in measures[:2])
    return figure(data, x, y, annotations=notes, showlegend=False, hovermode="closest", height=340)


def _markers(points: _Points, measures: Sequence[str], numbered: bool = False) -> dict[str, Any]:
    lines = (
        [f"{label(_name(name))} {own:.15g}" for name, own in zip(measures, point, strict=True)] for point in points
    )
    hover = ["<br>".join([f"<b>point {i}</b>"] * numbered + own) for i, own in enumerate(lines, 1)]
    places = {"x": [point[0] for point in points], "y": [point[1] for point in points]}
    return places | {"mode": "markers", "hovertext": hover, "hoverinfo": "text"}


def _axis(measure: str, unit: str | None = None) -> dict[str, Any]:
    return titled(label(_name(measure, unit)), exponentformat="none")


def _name(measure: str, unit: str | None = None) -> str:
    if measure not in MEASURES:  # it is the user's function
        return measure
    return measure.replace("_", " ") + (f", in {unit}" if unit and measure not in ("lots", "energy") else "")

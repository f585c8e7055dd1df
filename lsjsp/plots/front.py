"""The chart and the page of a front."""

import base64
import gzip
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from lsjsp.files.readback import read_back
from lsjsp.model.explaining.choices import alternatives_table, front_verdict, points_of, roles_of, shown_points
from lsjsp.model.explaining.review import Review
from lsjsp.model.objectives.front import Point
from lsjsp.model.objectives.objective import MEASURES
from lsjsp.model.problem import Problem
from lsjsp.model.result import Result
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.model.values import plain, text
from lsjsp.plots.colours import INK, solver_colours
from lsjsp.plots.curves import convergence
from lsjsp.plots.page import Figure, Trace, figure, label, render, titled
from lsjsp.plots.plan import plan_section

_POINT_COLOUR = "#1f77b4"
_ROLE_COLOUR = "#e06c00"  # of the extremes and the choice
_MEASURES_WITHOUT_UNIT = ("lots", "energy", "tardy_jobs")
_Points = Sequence[Sequence[float]]


def front_page(
    title: str, problem: Problem, result: Result, warnings: Sequence[str], review: Callable[[Schedule], Review]
) -> str:
    """Return the page of a front. Each point's plan, with its `review`, is packed until the point is clicked."""
    points = points_of(problem, result.front)
    header, rows = alternatives_table(problem, result.front, range(len(points)))
    reviews = [(point.schedule, review(point.schedule)) for point in result.front if point.schedule]
    return render(
        "front.html",
        title=title,
        warnings=warnings,
        notes=reviews[0][1].notes if reviews else (),
        shop=read_back(problem.instance),
        verdict=front_verdict(problem, result),
        front=_front_chart(problem, points),
        header=header,
        rows=[[cell if isinstance(cell, str) else text(cell) for cell in row] for row in rows],
        few=shown_points(problem, points),
        first=problem.objective.choice(points),
        plans=[_packed(render("point.html", plan=plan_section(problem, *reviewed))) for reviewed in reviews],
        curves=[convergence(result.trace, axis, None, "hypervolume") for axis in ("evaluations", "seconds")],
    )


def compared(measures: Sequence[str], union: _Points, fronts: Mapping[str, _Points], solvers: Sequence[str]) -> Figure:
    """Return a chart with a front of each solver, and the union of all. A third measure shows on hovering."""
    rings = {"symbol": "circle-open", "size": 12, "color": INK}
    traces = [_markers(union, measures) | {"name": "union", "marker": rings}]
    for solver, colour in solver_colours(solvers).items():
        if solver in fronts:
            traces.append(_markers(fronts[solver], measures) | {"name": label(solver), "marker": {"color": colour}})
    return figure(traces, _axis(measures[0]), _axis(measures[1]), showlegend=True, hovermode="closest")


def _packed(html: str) -> str:
    return base64.b64encode(gzip.compress(html.encode(), compresslevel=6, mtime=0)).decode()


def _front_chart(problem: Problem, points: Sequence[Point]) -> Figure:
    """Return the chart of one front. Two measures are joined by steps, and a third is the colour.

    The second trace is the ring that the page's script puts around the point that is shown.
    """
    measures = [problem.objective.word_for(name) for name in problem.objective.measures]
    unit = problem.instance.time_unit
    values = [[plain(value) for value in point] for point in points]
    roles = roles_of(problem, points)
    trace = _markers(values, measures)
    trace["hovertext"] = [f"<b>point {number}</b><br>{words}" for number, words in enumerate(trace["hovertext"], 1)]
    trace["marker"] = _marker_style(len(points), roles, problem.objective.choice(points))
    if len(measures) == 3:
        title = {"text": label(_name(measures[2], unit)), "side": "right"}
        scale = {"title": title, "thickness": 12, "exponentformat": "none"}
        trace["marker"] |= {"color": [point[2] for point in values], "colorscale": "Viridis", "colorbar": scale}
    else:
        trace |= {"mode": "lines+markers", "line": {"shape": "hv", "color": "#c5ccd6", "width": 1}}
    ring = {"symbol": "circle-open", "size": 25, "color": INK, "line": {"width": 2}}
    return figure(
        [trace, {"mode": "markers", "marker": ring, "hoverinfo": "skip"}],
        _axis(measures[0], unit),
        _axis(measures[1], unit),
        annotations=_role_labels(values, roles),
        showlegend=False,
        hovermode="closest",
        height=340,
    )


def _marker_style(count: int, roles: Mapping[int, str], choice: int) -> dict[str, Any]:
    """Return the style of a front's points: a star for the choice, diamonds for the extremes, and dots for the rest."""
    symbols = {point: "star" if point == choice and count > 1 else "diamond" for point in roles}
    return {
        "size": [15 if point in roles else 9 for point in range(count)],
        "symbol": [symbols.get(point, "circle") for point in range(count)],
        "color": [_ROLE_COLOUR if point in roles else _POINT_COLOUR for point in range(count)],
        "line": {"color": "white", "width": 0.5},
        "opacity": 1,
    }


def _role_labels(points: _Points, roles: Mapping[int, str]) -> list[dict[str, Any]]:
    """Return a label for each point with a role, on the side of it that faces the middle of the chart."""
    middle = (points[0][0] + points[-1][0]) / 2
    labels = []
    for point, words in roles.items():
        x, y, *_ = points[point]
        side = {"xanchor": "left", "xshift": 10} if x <= middle else {"xanchor": "right"}
        labels.append({"x": x, "y": y, "text": label(words), "showarrow": False, "yshift": 18, **side})
    return labels


def _markers(points: _Points, measures: Sequence[str]) -> Trace:
    names = [label(_name(measure)) for measure in measures]
    hover_texts = []
    for point in points:
        hover_texts.append("<br>".join(f"{name} {value:.15g}" for name, value in zip(names, point, strict=True)))
    return {
        "x": [point[0] for point in points],
        "y": [point[1] for point in points],
        "mode": "markers",
        "hovertext": hover_texts,
        "hoverinfo": "text",
    }


def _axis(measure: str, unit: str | None = None) -> dict[str, Any]:
    return titled(label(_name(measure, unit)), exponentformat="none")


def _name(measure: str, unit: str | None = None) -> str:
    if measure not in MEASURES:  # it is the user's function
        return measure
    words = measure.replace("_", " ")
    return f"{words}, in {unit}" if unit and measure not in _MEASURES_WITHOUT_UNIT else words

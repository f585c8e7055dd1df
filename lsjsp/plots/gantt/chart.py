"""Putting the Gantt chart together: its traces, its axes, and what the page's script needs to know."""

from typing import Any

from lsjsp.model.explaining.review import Review
from lsjsp.model.problem import Problem
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.plots.gantt import marks, work
from lsjsp.plots.gantt.scene import Scene
from lsjsp.plots.page import Figure, figure, label, shortened, titled

_ROWS_HEIGHT = 560  # pixels, of all rows together if each can then have a height between the next two
_LOWEST_ROW = 28
_TALLEST_ROW = 56
_FRAME_HEIGHT = 150  # pixels, for the dates and the legend
_LEAST_HEIGHT = 300
_LONGEST_LANE_NAME = 28  # a longer one would squeeze the chart
_HALF_A_DAY = 12 * 3600 * 1000  # in milliseconds


def gantt(schedule: Schedule, problem: Problem | None, review: Review | None = None) -> Figure:
    """Return the Gantt chart of a schedule. The problem adds its calendars, and the review what was kept or changed."""
    scene = Scene(schedule, problem, review or Review())
    dates = marks.due_dates(scene)
    top = marks.DUE_ROW - 0.45 if dates else -0.5
    traces = [
        *marks.closed_time(scene),
        *work.kept_work(scene),
        *work.setups(scene),
        *work.processing(scene),
        *work.duties(scene),
        *work.pauses_and_hand_overs(scene),
        *work.late_lots(scene),
        *marks.shift_ends(scene),
        *dates,
        *marks.now(scene, top),
    ]
    rows = scene.lanes.bottom + 0.5
    row_height = min(_TALLEST_ROW, max(_LOWEST_ROW, _ROWS_HEIGHT / max(1, rows)))
    return figure(
        traces,
        _time_axis(scene),
        _lane_axis(scene, top, has_dates=bool(dates)),
        barmode="overlay",
        hovermode="closest",
        showlegend=True,
        # Dates stand above the machines, where a tall chart keeps them in view. So the legend and the toolbar do not.
        legend={"orientation": "h", "y": 0, "yanchor": "top", "x": 0, "traceorder": "normal"},
        modebar={"orientation": "v"},
        margin={"t": 10, "r": 40, "b": 40, "l": 60},
        height=max(_LEAST_HEIGHT, _FRAME_HEIGHT + int(rows * row_height)),
        uniformtext={"mode": "hide", "minsize": 9},
        meta=_for_the_script(scene),
    )


def _time_axis(scene: Scene) -> dict[str, Any]:
    has_lines_of_its_own = bool(scene.windows or (scene.problem and scene.problem.shifts))
    axis = {"range": [scene.x(0), scene.x(scene.end)], "showgrid": not has_lines_of_its_own, "side": "top"}
    if not scene.clock.start:
        unit = scene.instance and scene.instance.time_unit
        return titled(f"time, in {unit}" if unit else "time", exponentformat="none", **axis)
    formats = [
        {"dtickrange": [None, _HALF_A_DAY], "value": "%H:%M\n%a %-d %b"},
        {"dtickrange": [_HALF_A_DAY + 1, None], "value": "%a %-d\n%b %Y"},
    ]
    return axis | {"type": "date", "tickformatstops": formats, "ticks": "outside", "nticks": 14}


def _lane_axis(scene: Scene, top: float, *, has_dates: bool) -> dict[str, Any]:
    names = {}
    for lane in scene.lanes.all:
        name = label(shortened(lane.name, _LONGEST_LANE_NAME))
        names[lane.whole.middle] = name if lane.is_machine else f"<i>{name}</i>"
    if has_dates:
        names[marks.DUE_ROW] = "<i>due</i>"
    return {
        "tickvals": list(names),
        "ticktext": list(names.values()),
        "range": [scene.lanes.bottom, top],
        "showgrid": False,
        "fixedrange": True,
    }


def _for_the_script(scene: Scene) -> dict[str, Any]:
    """Return what the page needs to fold closed time, to follow orders and changes, and to break pages between lanes.

    Only those handovers are listed in which units do not simply go on as the same lot.
    """
    closed = marks.all_closed(scene) if scene.clock.start else []
    regrouped = [handover for handover in scene.handovers if not handover.is_plain]
    now = scene.review.now
    return {
        "closed": [[scene.x(begin), scene.x(end)] for begin, end in closed],
        "now": None if now is None else scene.x(now),
        "colours": list(scene.colours.values()),
        "assemblies": [scene.numbers.get(order.assembly or "") for order in scene.orders.values()],
        "handovers": [[scene.key(handover.source), scene.key(handover.target)] for handover in regrouped],
        "news": [scene.key(task) for task in work.news_of(scene)],
        "laneEnds": [lane.bottom for lane in scene.lanes.all],
    }

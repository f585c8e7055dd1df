"""The traces of the work itself: kept tasks, setups, processing, people's duties, pauses and late lots."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from lsjsp.model.schedules.duties import Duty, by_hold, unit_name
from lsjsp.model.schedules.schedule import Task
from lsjsp.plots.colours import INK, KEPT_COLOUR, LATE_COLOUR, NOW_COLOUR, SETUP_COLOUR
from lsjsp.plots.gantt.scene import Bar, Line, Scene
from lsjsp.plots.page import Trace, label, shortened

_MOST_LABELS = 4000  # tasks; beyond this, labels only slow the page
_FEW_TASKS = 60  # up to here, bars are long enough for a name in one line
_FEW_ROWS = 14  # up to here, rows are high enough for a name in two lines
_MOST_IN_LEGEND = 15  # orders
_LONGEST_NAME = 40  # on a bar, and in the legend
_THICKNESS = 0.74  # of a bar, as a share of its strip
_SETUP_THICKNESS = 0.5
_UNDERLINE = 0.44  # below the middle of a strip, as a share of it
_TWO_HALVES = re.compile(r"(.{1,12}[-_/ ])(.{3,12})")
_TEXT_INSIDE = {"textposition": "inside", "insidetextanchor": "middle", "textangle": 0}


class _Outline(NamedTuple):
    """The outline of a bar says what replanning has done to its task."""

    name: str
    colour: str
    width: float


_PLAIN = _Outline("", "white", 0.6)
_CHANGED = _Outline("changed", "#000000", 2)
_NEW = _Outline("new order", NOW_COLOUR, 3)


def kept_work(scene: Scene) -> list[Trace]:
    """Return the tasks that were carried over from an earlier plan, in grey."""
    pieces = [(task, bar) for task in scene.review.kept for bar in _bars_of(scene, task, with_setup=True)]
    if not pieces:
        return []
    trace = _task_bars(scene, pieces, _THICKNESS) | _TEXT_INSIDE
    trace["hovertext"] = [f"{scene.hover(task)}<br>kept: {scene.review.state(task)}" for task, _ in pieces]
    trace["text"] = [_bar_label(scene, task) for task, _ in pieces]
    marker = {"color": KEPT_COLOUR, "line": {"color": _PLAIN.colour, "width": _PLAIN.width}}
    return [trace | {"name": "kept", "marker": marker, "legendrank": 0}]


def setups(scene: Scene) -> list[Trace]:
    """Return the setups, grey and hatched."""
    pieces = [
        (task, Bar(scene.lanes.of_task(task), *span))
        for task in scene.schedule
        if task.start > task.setup_start
        for span in scene.pieces(task, task.setup_start, task.start)
    ]
    if not pieces:
        return []
    pattern = {"shape": "/", "size": 5, "fgcolor": "#6b7480", "bgcolor": SETUP_COLOUR}
    style = {"name": "setup", "marker": {"color": SETUP_COLOUR, "pattern": pattern}, "legendrank": 0}
    return [_task_bars(scene, pieces, _SETUP_THICKNESS) | style]


def processing(scene: Scene) -> list[Trace]:
    """Return a trace for each order, whose `meta` is the order's number. New orders and changed tasks are outlined."""
    news = news_of(scene)
    pieces_by_order: dict[str, list[tuple[Task, Bar]]] = {name: [] for name in scene.numbers}
    for task in sorted(scene.schedule, key=news.__contains__):  # the legend shows an order like its first bar
        pieces_by_order[task.job] += [(task, bar) for bar in _bars_of(scene, task, with_setup=False)]
    traces = []
    outlines_used = set()
    for name, pieces in pieces_by_order.items():
        tasks = [task for task, _ in pieces]
        outlines = [_outline(news.get(task)) for task in tasks]
        outlines_used.update(outlines)
        trace = _task_bars(scene, pieces, _THICKNESS) | _TEXT_INSIDE
        trace["hovertext"] = [
            scene.hover(task) + (f"<br><b>{news[task]}</b>" if task in news else "") for task in tasks
        ]
        trace["text"] = _one_or_all([_bar_label(scene, task) for task in tasks])
        line = {
            "color": _one_or_all([outline.colour for outline in outlines]),
            "width": _one_or_all([outline.width for outline in outlines]),
        }
        marker: dict[str, object] = {"color": scene.colours[name], "line": line}
        if _NEW in outlines:
            marker["pattern"] = {"shape": ".", "fillmode": "overlay", "size": 6, "fgcolor": "white"}
        trace["name"] = label(shortened(name, _LONGEST_NAME))
        trace["showlegend"] = len(scene.numbers) <= _MOST_IN_LEGEND
        traces.append(trace | {"marker": marker, "meta": scene.numbers[name]})
    return traces + [_legend_entry(outline) for outline in (_NEW, _CHANGED) if outline in outlines_used]


def news_of(scene: Scene) -> dict[Task, str]:
    """Return the tasks of new orders and those that take the place of changed ones, each with words on that."""
    news = {change.new: f"changed: {change.how}" for change in scene.review.changes if change.new}
    return news | {task: _NEW.name for task in scene.schedule if scene.review.is_new(task.job)}


def duties(scene: Scene) -> list[Trace]:
    """Return a trace for each resource, with its units' duties in the colours of the orders."""
    kept = set(scene.review.unfinished)
    traces = []
    for resource, resource_duties in scene.duties.items():
        tasks = [duty.hold.task for duty in resource_duties]
        bars = [Bar(scene.lanes.of_unit(resource, duty.unit), duty.begin, duty.end) for duty in resource_duties]
        colours = [KEPT_COLOUR if task in kept else scene.colours[task.job] for task in tasks]
        trace = scene.bars(bars, _THICKNESS) | {"name": label(resource), "showlegend": False, "hoverinfo": "text"}
        trace["marker"] = {"color": colours, "line": {"color": "white", "width": 0.4}}
        trace["hovertext"] = [_duty_in_words(scene, resource, duty) for duty in resource_duties]
        trace["customdata"] = [scene.key(task)[:1] for task in tasks]
        traces.append(trace)
    return traces


def pauses_and_hand_overs(scene: Scene) -> list[Trace]:
    """Return dotted lines across the pauses of tasks and of duties, and solid ones from one person to the next."""
    pauses = []
    for task in scene.schedule:
        row = scene.lanes.of_task(task).middle
        for (_, stops), (resumes, _) in pairwise(scene.pieces(task, task.setup_start, task.end)):
            pauses.append(Line(stops, row, resumes, row))
    hand_overs = []
    for resource, before, after in _successive_duties(scene):
        row = scene.lanes.of_unit(resource, before.unit).middle
        if after.begin > before.end:
            pauses.append(Line(before.end, row, after.begin, row))
        if after.unit != before.unit:
            hand_overs.append(Line(after.begin, row, after.begin, scene.lanes.of_unit(resource, after.unit).middle))
    return scene.lines("pause", pauses, width=1.5) + scene.lines("hand-over", hand_overs, 2, INK, "solid")


def late_lots(scene: Scene) -> list[Trace]:
    """Return red lines under the tasks that end after their order's due date, and under those that feed them."""
    due_dates = {name: order.job.due for name, order in scene.orders.items() if order.job.due is not None}
    late = {task for task in scene.schedule if task.job in due_dates and task.end > due_dates[task.job]}
    for source, target, _ in sorted(scene.handovers, key=lambda handover: -handover.source.step):
        if source.job == target.job and target in late:
            late.add(source)
    lines = []
    for task in filter(late.__contains__, scene.schedule):
        for strip, begin, end in _bars_of(scene, task, with_setup=False):
            row = round(strip.middle + _UNDERLINE * strip.height, 4)
            lines.append(Line(begin, row, end, row))
    return scene.lines("late lot", lines, 3, LATE_COLOUR, "solid")


def _bars_of(scene: Scene, task: Task, *, with_setup: bool) -> list[Bar]:
    """Return a bar for each part of a task between its pauses."""
    begin = task.setup_start if with_setup else task.start
    return [Bar(scene.lanes.of_task(task), *span) for span in scene.pieces(task, begin, task.end)]


def _task_bars(scene: Scene, pieces: list[tuple[Task, Bar]], thickness: float) -> Trace:
    return scene.bars([bar for _, bar in pieces], thickness) | {
        "hovertext": [scene.hover(task) for task, _ in pieces],
        "hoverinfo": "text",
        "customdata": [scene.key(task) for task, _ in pieces],
    }


def _bar_label(scene: Scene, task: Task) -> str:
    """Return an order's name for a bar. Where bars are many, and so short, a name in two lines fits more of them."""
    task_count = len(scene.schedule.tasks)
    if task_count > _MOST_LABELS:
        return ""
    halves = _TWO_HALVES.fullmatch(task.job)
    is_high_enough = scene.lanes.bottom <= _FEW_ROWS and task.machine in scene.lanes.in_house
    if halves and task_count > _FEW_TASKS and is_high_enough:
        return "<br>".join(map(label, halves.groups()))
    return label(shortened(task.job, _LONGEST_NAME))


def _one_or_all(values: Sequence[object]) -> object:
    """Return the one value that all bars share, which keeps the page small, or else the value of each."""
    return values[0] if len(set(values)) == 1 else list(values)


def _outline(news: str | None) -> _Outline:
    if news is None:
        return _PLAIN
    return _NEW if news == _NEW.name else _CHANGED


def _legend_entry(outline: _Outline) -> Trace:
    """Return a trace without points, which only explains an outline."""
    marker = {
        "symbol": "square",
        "size": 12,
        "color": "white",
        "line": {"color": outline.colour, "width": outline.width},
    }
    return {"x": [None], "y": [None], "mode": "markers", "name": outline.name, "marker": marker, "legendrank": 0}


def _successive_duties(scene: Scene) -> Iterator[tuple[str, Duty, Duty]]:
    """Yield each two duties that follow each other in one hold, with their resource."""
    for resource, resource_duties in scene.duties.items():
        for hold_duties in by_hold(resource_duties).values():
            for before, after in pairwise(hold_duties):
                yield resource, before, after


def _duty_in_words(scene: Scene, resource: str, duty: Duty) -> str:
    assert scene.instance
    who = label(unit_name(scene.instance, resource, duty.unit))
    return f"<b>{who}</b>, {scene.clock.span(duty.begin, duty.end)}<br>{scene.hover(duty.hold.task)}"

"""The traces around the work: closed time, the ends of shifts, due dates, deadlines and the moment of replanning."""

from itertools import pairwise

from lsjsp.model.explaining.orders import Order
from lsjsp.model.schedules.spans import Span, without
from lsjsp.model.values import Time
from lsjsp.plots.colours import CLOSED_COLOUR, INK, LATE_COLOUR, NOW_COLOUR
from lsjsp.plots.gantt.scene import Bar, Line, Scene
from lsjsp.plots.open_time import MOST_WINDOWS, hours_until
from lsjsp.plots.page import Trace, label

DUE_ROW = -0.95  # above the first machine
_STAGGER = 0.15  # rows between the kinds of marks, so that they do not hide each other


def closed_time(scene: Scene) -> list[Trace]:
    """Return the times in which each machine is closed, and each person is away."""
    open_times = [(scene.lanes.machines[machine], windows) for machine, windows in scene.windows.items()]
    for lane, calendar in scene.lanes.people:
        hours = hours_until(calendar, scene.end)
        if hours is not None:
            open_times.append((lane, hours))
    bars = [Bar(lane.whole, *span) for lane, windows in open_times for span in without([(0, scene.end)], windows)]
    if not bars:
        return []
    style = {"name": "closed", "marker": {"color": CLOSED_COLOUR, "line": {"width": 0}}}
    return [scene.bars(bars, thickness=1) | style | {"hoverinfo": "skip", "legendrank": 0}]


def all_closed(scene: Scene) -> list[Span]:
    """Return the times in which no machine of the shop itself is open, as far as all their windows are known."""
    machines = scene.lanes.in_house
    if not machines or not machines.keys() <= scene.windows.keys():
        return []
    return without([(0, scene.end)], (window for machine in machines for window in scene.windows[machine]))


def shift_ends(scene: Scene) -> list[Trace]:
    """Return a line between each two windows that touch, where work must fit into one of them."""
    lanes = scene.lanes.in_house
    if not (scene.problem and scene.problem.shifts and lanes):
        return []
    makespan = scene.whole.makespan
    shift_length = scene.problem.instance.shift_length
    lines = []
    if scene.windows:
        for machine, lane in lanes.items():
            for (_, closes), (opens, _) in pairwise(scene.windows.get(machine, ())):
                if closes == opens < makespan:
                    lines.append(Line(closes, lane.top, closes, lane.bottom))
    elif shift_length and makespan // shift_length <= MOST_WINDOWS:
        top = min(lane.top for lane in lanes.values())
        bottom = max(lane.bottom for lane in lanes.values())
        ends = [count * shift_length for count in range(1, int(makespan // shift_length) + 1)]
        lines = [Line(end, top, end, bottom) for end in ends]
    return scene.lines("end of shift", lines, width=1)


def due_dates(scene: Scene) -> list[Trace]:
    """Return marks above the machines: triangles for due dates, the missed ones in red, and diamonds for deadlines."""
    orders = scene.orders.values()
    met = [(order, order.job.due) for order in orders if order.job.due is not None and not order.late]
    missed = [(order, order.job.due) for order in orders if order.job.due is not None and order.late]
    firm = [(order, order.job.deadline) for order in orders if order.job.deadline is not None]
    return [
        *_marks(scene, "due, met", met, "triangle-down", INK, DUE_ROW),
        *_marks(scene, "due, missed", missed, "triangle-down", LATE_COLOUR, DUE_ROW + _STAGGER),
        *_marks(scene, "deadline", firm, "diamond", "#000000", DUE_ROW - _STAGGER),
    ]


def now(scene: Scene, top: float) -> list[Trace]:
    """Return a line at the moment from which the shop was planned again."""
    moment = scene.review.now
    lines = [] if moment is None else [Line(moment, top, moment, scene.lanes.bottom)]
    return scene.lines("now", lines, 2.5, NOW_COLOUR, "solid")


def _marks(
    scene: Scene, name: str, dates: list[tuple[Order, Time]], symbol: str, colour: str, row: float
) -> list[Trace]:
    if not dates:
        return []
    verb = "has its deadline" if name == "deadline" else "is due"
    trace = {
        "x": [scene.x(date) for _, date in dates],
        "y": [row] * len(dates),
        "customdata": [[scene.numbers[order.job.name]] for order, _ in dates],
        "hovertext": [_outcome_in_words(scene, order, verb, date) for order, date in dates],
        "marker": {"symbol": symbol, "size": 11, "color": colour, "line": {"color": "white", "width": 0.5}},
    }
    return [trace | {"mode": "markers", "name": name, "hoverinfo": "text", "cliponaxis": False, "legendrank": 0}]


def _outcome_in_words(scene: Scene, order: Order, verb: str, date: Time) -> str:
    clock = scene.clock
    words = f"<b>{label(order.job.name)}</b> {verb} {clock.words(date, ending=True)}"
    words += f"<br>and is done {clock.words(order.finish, ending=True)}"
    return f"{words}, late by {clock.duration(order.finish - date)}" if order.finish > date else words

"""What all parts of a Gantt chart share: its tasks, lanes, colours and clock, and ways to draw bars and lines.

A bar's `customdata` is its order's number, its lot and its step, by which the page's script follows an order.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple

from lsjsp.model.explaining.orders import orders_of
from lsjsp.model.explaining.review import Review
from lsjsp.model.problem import Problem
from lsjsp.model.schedules.duties import duties_of
from lsjsp.model.schedules.pegging import handovers
from lsjsp.model.schedules.schedule import Schedule, Task
from lsjsp.model.schedules.spans import Span
from lsjsp.model.shop.dates import WallClock
from lsjsp.model.shop.job import step_label
from lsjsp.model.values import Time, natural, plain
from lsjsp.plots.colours import INK, order_colours
from lsjsp.plots.gantt.lanes import Lanes, Strip
from lsjsp.plots.open_time import pieces, windows_of
from lsjsp.plots.page import Trace, label, shortened

_NO_ORDER = -1  # the number of an order that is gone
_LONGEST_NAME = 70  # in the text that shows on hovering


class Bar(NamedTuple):
    """A bar lies in a strip, from one moment to another."""

    strip: Strip
    begin: Time
    end: Time


class Line(NamedTuple):
    """A line runs from one moment and row to another."""

    begin: Time
    begin_row: float
    end: Time
    end_row: float


class Scene:
    """A schedule with all that is known around it. Without a problem, that is only its tasks."""

    def __init__(self, schedule: Schedule, problem: Problem | None, review: Review) -> None:
        instance = problem.instance if problem else None
        self.problem = problem
        self.instance = instance
        self.schedule = schedule
        self.review = review
        self.whole = Schedule([*review.kept, *schedule])
        self.orders = (
            {order.job.name: order for order in orders_of(instance, schedule, review.finishes)} if instance else {}
        )
        names = dict.fromkeys([*self.orders, *sorted(schedule.completions(), key=natural)])
        self.numbers = {name: number for number, name in enumerate(names)}
        self.colours = order_colours(list(names), schedule)
        self.duties = duties_of(instance, [*review.unfinished_in_house, *schedule]) if instance else {}
        self.lanes = Lanes(instance, self.whole, self.duties)
        self.handovers = list(handovers(instance, self.whole))
        self.end = self._axis_end()
        self.clock = WallClock.of(instance, self.end)
        self.windows = windows_of(problem, self.lanes.machines, self.end) if problem else {}
        self.hover = cache(self._hover)

    def _axis_end(self) -> Time:
        """Return where the time axis ends. It reaches the due dates and deadlines that are not far beyond the plan."""
        makespan = self.whole.makespan
        dates = [date for order in self.orders.values() for date in (order.job.due, order.job.deadline) if date]
        last = max([makespan or 1, self.review.now or 0, *(date for date in dates if 4 * date <= 5 * makespan)])
        return last + last // 100

    def x(self, time: Time) -> int | float | str:
        """Return a time as a value on the time axis."""
        return self.clock.date(time).isoformat(" ") if self.clock.start else plain(time)

    def key(self, task: Task) -> list[int]:
        """Return the numbers by which the page's script knows a task."""
        return [self.numbers.get(task.job, _NO_ORDER), task.lot, task.step]

    def pieces(self, task: Task, begin: Time, end: Time) -> list[Span]:
        """Return the parts of a task's span in which its machine is open."""
        return pieces(begin, end, self.windows.get(task.machine))

    def bars(self, bars: Sequence[Bar], thickness: float) -> Trace:
        """Return a trace of bars, each of which fills the share `thickness` of its strip."""
        scale = 1000 * self.clock.unit if self.clock.start else 1  # on an axis of dates, lengths are milliseconds
        widths = [round(thickness * bar.strip.height, 4) for bar in bars]
        return {
            "type": "bar",
            "orientation": "h",
            "base": [self.x(bar.begin) for bar in bars],
            "x": [plain((bar.end - bar.begin) * scale) for bar in bars],
            "y": [bar.strip.middle for bar in bars],
            "width": widths[0] if len(set(widths)) == 1 else widths,
        }

    def lines(
        self, name: str, lines: Iterable[Line], width: float, colour: str = INK, dash: str = "dot"
    ) -> list[Trace]:
        """Return a trace of separate lines, or no trace if there are none."""
        x: list[Any] = []
        y: list[float | None] = []
        for line in lines:
            x += [self.x(line.begin), self.x(line.end), None]
            y += [line.begin_row, line.end_row, None]
        style = {"color": colour, "width": width, "dash": dash}
        trace = {"x": x, "y": y, "mode": "lines", "name": name, "line": style, "hoverinfo": "skip", "legendrank": 0}
        return [trace] if x else []

    def _hover(self, task: Task) -> str:
        """Return what shows on hovering over a task."""
        order = self.orders.get(task.job)
        lot = f"<b>{_name(task.job)}</b>, lot {task.lot}: {task.quantity} units"
        if order and order.job.part:
            lot += f" of {_name(order.job.part)}"
        if order and order.assembly:
            lot += f", for {_name(order.assembly)}"
        step = _name(step_label(order.job, task.step)) if order else task.step
        configuration = f" as {_name(task.configuration)}" if task.configuration else ""
        lines = [lot, f"step {step} on {_name(task.machine)}{configuration}"]
        if self.instance and task.machine in self.instance.outside:
            lines.append(f"send {self.clock.words(task.setup_start)}")
            lines.append(f"expect back {self.clock.words(task.end, ending=True)}")
            return "<br>".join(lines)
        if task.start > task.setup_start:
            lines.append(f"setup {self.clock.span(task.setup_start, task.start)}")
        lines.append(f"processing {self.clock.span(task.start, task.end)}")
        return "<br>".join(lines)


def _name(text: str) -> str:
    return label(shortened(text, _LONGEST_NAME))

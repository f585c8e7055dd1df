"""The Gantt chart."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from lsjsp.model.explaining.orders import Order, machines_of, orders_of
from lsjsp.model.explaining.review import Review
from lsjsp.model.problem import Problem
from lsjsp.model.schedules.holds import holds_of, lane_name, unit_name
from lsjsp.model.schedules.pegging import handovers
from lsjsp.model.schedules.schedule import Schedule, Task
from lsjsp.model.shop.dates import WallClock
from lsjsp.model.shop.job import step_label
from lsjsp.model.values import Time, natural, plain
from lsjsp.plots.colours import colours
from lsjsp.plots.open_time import MOST_WINDOWS, Spans, all_closed, pieces, windows_of
from lsjsp.plots.page import Figure, figure, label, titled

SETUP_COLOUR, CLOSED_COLOUR, INK, _LATE = "#c9ced6", "#f3ebe0", "#39424e", "#c00000"
_MOST_LABELS = 4000  # operations; beyond this, labels only slow the page
_ROOMY, _MOST_IN_LEGEND = 60, 15  # operations, and orders
_DUE_ROW = -0.95
_APART, _LANE = 0.3, 0.86  # in rows: the gap above the resources, and the height that the units of one share
_KEPT, _NOW = "#9aa1ab", "#0b57d0"
_INSIDE = {"textposition": "inside", "insidetextanchor": "middle", "textangle": 0}
_ROWS_HEIGHT, _LOWEST_ROW = 560, 28  # pixels: of all rows together, if they can; and of one
_MOST_FOLDS = 400
_QUIET = {"hoverinfo": "skip", "legendrank": 0}


def gantt(schedule: Schedule, problem: Problem | None, review: Review | None = None) -> Figure:
    """A row a machine or resource, and a colour an order. A trace's `meta` is its order's number, for the script."""
    chart = _Chart(schedule, problem, review or Review())
    return figure(
        [
            *chart.closed_time(),
            *chart.kept_work(),
            *chart.work(),
            *chart.resources(),
            *chart.shift_ends(),
            *chart.due_dates(),
            *chart.now(),
        ],
        chart.time_axis(),
        chart.machine_axis(),
        barmode="overlay",
        hovermode="closest",
        showlegend=True,
        # Dates stand above the machines, where a tall chart keeps them in view. So the legend and the toolbar do not.
        legend={"orientation": "h", "y": 0, "yanchor": "top", "x": 0, "traceorder": "normal"},
        modebar={"orientation": "v"},
        margin={"t": 10, "r": 40, "b": 40, "l": 60},
        height=max(300, 150 + chart.height * int(min(56, max(_LOWEST_ROW, _ROWS_HEIGHT / max(1, chart.height))))),
        uniformtext={"mode": "hide", "minsize": 10},
        meta=chart.links(),
    )


def _bar_label(job: str, tasks: int) -> str:
    """Where bars are many, and so short, a name in two lines fits more of them."""
    halves = re.fullmatch(r"(.{1,12}[-_/ ])(.{3,12})", job) if tasks > _ROOMY else None
    return "" if tasks > _MOST_LABELS else "<br>".join(map(label, halves.groups() if halves else [job]))


class _Chart:
    def __init__(self, schedule: Schedule, problem: Problem | None, review: Review) -> None:
        instance = problem.instance if problem else None
        self._review, whole = review, Schedule([*review.kept, *schedule])
        self._schedule, self._end, self._fits = schedule, whole.makespan, bool(problem and problem.shifts)
        self.rows = {machine: i for i, machine in enumerate(machines_of(instance, whole))}
        self._clock, self._unit = WallClock.of(instance, self._end), instance and instance.time_unit
        self._windows = windows_of(problem, self.rows, self._end) if problem else {}
        self._shift = instance.shift_length if instance and self._fits and not self._windows else None
        self._orders = {order.job.name: order for order in (orders_of(instance, schedule) if instance else ())}
        self._tasks: dict[str, list[Task]] = {
            job: [] for job in self._orders or sorted(schedule.completions(), key=natural)
        }
        for task in schedule:
            self._tasks.setdefault(task.job, []).append(task)
        self._colours = dict(zip(self._tasks, colours(len(self._tasks)), strict=True))
        self._due = {name: order.job.due for name, order in self._orders.items() if order.job.due is not None}
        self._instance, self._holds = instance, holds_of(instance, schedule) if instance else {}
        self._lanes = {name: len(self.rows) + _APART + i for i, name in enumerate(self._holds)}
        self.height = len(self.rows) + len(self._lanes)
        self._handovers = list(handovers(instance, schedule))

    def links(self) -> dict[str, Any]:
        """For the page's script: each order's assembly, the units that do not simply go on as the same lot, and
        the times that it can fold away.
        """
        numbers = {job: number for number, job in enumerate(self._tasks)}
        folds, marks = self._clock.start and self._windows.keys() == self.rows.keys(), self._due.values()
        closed = all_closed(self._windows, self._end, [*marks, self._review.now or self._end]) if folds else []
        return {
            "closed": [list(map(self._x, own)) for own in closed] if len(closed) <= _MOST_FOLDS else [],
            "assemblies": [numbers.get(own.assembly or "") for own in self._orders.values()],
            "handovers": [
                [[numbers[task.job], task.lot, task.step] for task in (own.source, own.target)]
                for own in self._handovers
                if not own.is_plain
            ],
        }

    def time_axis(self) -> dict[str, Any]:
        """It reaches the due dates that are not far beyond the plan."""
        last = max(
            [self._end or 1, self._review.now or 0, *(due for due in self._due.values() if 4 * due <= 5 * self._end)]
        )
        axis = {"range": [self._x(0), self._x(last + last // 100)], "showgrid": not (self._shift or self._windows)}
        if not self._clock.start:
            return titled(f"time, in {self._unit}" if self._unit else "time", exponentformat="none", side="top", **axis)
        stops = [
            {"dtickrange": [None, 43_200_000], "value": "%H:%M\n%a %-d %b"},
            {"dtickrange": [43_200_001, None], "value": "%a %-d\n%b %Y"},
        ]
        return axis | {"type": "date", "tickformatstops": stops, "ticks": "outside", "nticks": 14, "side": "top"}

    def machine_axis(self) -> dict[str, Any]:
        names = {float(row): label(machine) for machine, row in self.rows.items()}
        names |= {
            row: f"<i>{label(lane_name(self._instance, name))}</i>"
            for name, row in self._lanes.items()
            if self._instance
        }
        names |= {_DUE_ROW: "<i>due</i>"} if self._due else {}
        ticks = {"tickvals": list(names), "ticktext": list(names.values()), "showgrid": False, "fixedrange": True}
        return ticks | {
            "range": [self.height + _APART * bool(self._lanes) - 0.5, _DUE_ROW - 0.4 if self._due else -0.5]
        }

    def kept_work(self) -> list[dict[str, Any]]:
        parts = [
            (t, *own) for t in self._review.kept for own in pieces(t.setup_start, t.end, self._windows.get(t.machine))
        ]
        words = [f"{self._hover(task)}<br>kept: {self._review.state(task)}" for task, _, _ in parts]
        marker = {"color": _KEPT, "line": {"color": "white", "width": 0.6}}
        style = {
            "name": "kept",
            "marker": marker,
            "width": 0.74,
            "legendrank": 0,
            "hovertext": words,
            "hoverinfo": "text",
        }
        labels = {"text": [_bar_label(task.job, len(self._schedule.tasks)) for task, _, _ in parts]} | _INSIDE
        return [self._bars([(self.rows[task.machine], a, b) for task, a, b in parts]) | style | labels] * bool(parts)

    def now(self) -> list[dict[str, Any]]:
        if (now := self._review.now) is None:
            return []
        line = self._lines([(now, now, _DUE_ROW - 0.4, self.height + _APART)], "now", 2)
        return [line | {"line": {"color": _NOW, "width": 2.5}}]

    def work(self) -> list[dict[str, Any]]:
        """Setups are grey and hatched. Work that pauses is drawn in pieces, with a line between them."""
        pattern = {"shape": "/", "size": 5, "fgcolor": "#6b7480", "bgcolor": SETUP_COLOUR}
        setups = [task for task in self._schedule if task.start > task.setup_start]
        style = {"name": "setup", "marker": {"color": SETUP_COLOUR, "pattern": pattern}, "width": 0.5, "legendrank": 0}
        data = [self._tasks_as_bars(setups, "setup_start", "start") | style] if setups else []
        late = {task for task in self._schedule if task.job in self._due and task.end > self._due[task.job]}
        for source, target, _ in sorted(self._handovers, key=lambda own: -own.source.step):
            late.update([source] * (source.job == target.job and target in late))
        for number, (job, tasks) in enumerate(self._tasks.items()):
            bars = self._tasks_as_bars(tasks, "start", "end")
            marker = {"color": self._colours[job], "line": {"color": "white", "width": 0.6}}
            words = _bar_label(job, len(self._schedule.tasks))
            style = {
                "name": label(job),
                "marker": marker,
                "width": 0.74,
                "showlegend": len(self._tasks) <= _MOST_IN_LEGEND,
            }
            data.append(bars | style | _INSIDE | {"text": words, "meta": number})
        pauses = [
            (self.rows[task.machine], a, b)
            for task in self._schedule
            for (_, a), (b, _) in pairwise(pieces(task.setup_start, task.end, self._windows.get(task.machine)))
        ]
        if pauses:
            data.append(self._lines([(a, b, row, row) for row, a, b in pauses], "pause", 1.5))
        underlined = [
            (a, b, self.rows[task.machine] + 0.44, self.rows[task.machine] + 0.44)
            for task in self._schedule
            if task in late
            for a, b in pieces(task.start, task.end, self._windows.get(task.machine))
        ]
        return data + [self._lines(underlined, "late lot", 3) | {"line": {"color": _LATE, "width": 3}}] * bool(late)

    def resources(self) -> list[dict[str, Any]]:
        """In a resource's lane, each of its units has a strip, with the colours of the orders that hold it."""
        numbers, data = {job: number for number, job in enumerate(self._tasks)}, []
        for name, holds in self._holds.items():
            assert self._instance
            strip = _LANE / (units := max(hold.unit for hold in holds))
            spans = [(self._lanes[name] + (own.unit - (units + 1) / 2) * strip, own.begin, own.end) for own in holds]
            words = [
                f"<b>{label(unit_name(self._instance, name, own))}</b><br>{self._hover(own.task)}" for own in holds
            ]
            marker = {"color": [self._colours[own.task.job] for own in holds], "line": {"color": "white", "width": 0.4}}
            style = {"name": label(name), "marker": marker, "width": 0.85 * strip, "showlegend": False}
            hover = {"hovertext": words, "hoverinfo": "text", "customdata": [[numbers[own.task.job]] for own in holds]}
            data.append(self._bars(spans) | style | hover)
        return data

    def closed_time(self) -> list[dict[str, Any]]:
        closed = [(row, a, b) for row, a, b in self._gaps() if a < b]
        style = {"name": "closed", "marker": {"color": CLOSED_COLOUR, "line": {"width": 0}}, "width": 1}
        return [self._bars(closed) | _QUIET | style] * bool(closed)

    def shift_ends(self) -> list[dict[str, Any]]:
        """Where work must fit a window, a line between two that touch."""
        ends = [(a, a, row - 0.5, row + 0.5) for row, a, b in self._gaps() if self._fits and 0 < a == b < self._end]
        if self._shift and (count := int(self._end // self._shift)) <= MOST_WINDOWS:
            ends = [(k * self._shift, k * self._shift, -0.5, len(self.rows) - 0.5) for k in range(1, count + 1)]
        return [self._lines(ends, "end of shift", 1)] * bool(ends)

    def due_dates(self) -> list[dict[str, Any]]:
        """Marks above the machines. The missed ones are drawn last."""
        numbers, data = {job: number for number, job in enumerate(self._tasks)}, []
        for name, colour, missed in (("due, met", INK, False), ("due, missed", _LATE, True)):
            own = [self._orders[job] for job in self._due if (self._orders[job].late > 0) == missed]
            marks = {
                "x": [self._x(self._due[order.job.name]) for order in own],
                "y": [_DUE_ROW + 0.15 * missed] * len(own),
            }
            marks |= {
                "customdata": [[numbers[order.job.name]] for order in own],
                "hovertext": list(map(self._outcome, own)),
            }
            marker = {"symbol": "triangle-down", "size": 11, "color": colour, "line": {"color": "white", "width": 0.5}}
            data += [
                marks | {"mode": "markers", "name": name, "marker": marker, "hoverinfo": "text", "legendrank": 0}
            ] * bool(own)
        return data

    def _x(self, time: Time) -> int | float | str:
        return self._clock.date(time).isoformat(" ") if self._clock.start else plain(time)

    def _gaps(self) -> list[tuple[int, Time, Time]]:
        """Between each machine's windows."""
        spans: dict[str, Spans] = {name: [(0, 0), *own, (self._end, self._end)] for name, own in self._windows.items()}
        return [(self.rows[name], a, b) for name, own in spans.items() for (_, a), (b, _) in pairwise(own)]

    def _bars(self, spans: Sequence[tuple[float, Time, Time]]) -> dict[str, Any]:
        """From rows, starts and ends. On a date axis, lengths are milliseconds."""
        scale = 1000 * self._clock.unit if self._clock.start else 1
        places = {"y": [row for row, _, _ in spans], "base": [self._x(a) for _, a, _ in spans]}
        return {"type": "bar", "orientation": "h", "x": [plain((b - a) * scale) for _, a, b in spans], **places}

    def _lines(self, lines: Sequence[tuple[Time, Time, float, float]], name: str, width: float) -> dict[str, Any]:
        """From two moments and two heights each."""
        return _QUIET | {
            "x": [x for a, b, _, _ in lines for x in (self._x(a), self._x(b), None)],
            "y": [y for _, _, top, bottom in lines for y in (top, bottom, None)],
            "mode": "lines",
            "name": name,
            "line": {"color": INK, "width": width, "dash": "dot"},
        }

    def _tasks_as_bars(self, tasks: list[Task], begin: str, end: str) -> dict[str, Any]:
        numbers = {job: number for number, job in enumerate(self._tasks)}
        parts = [
            (t, *own) for t in tasks for own in pieces(getattr(t, begin), getattr(t, end), self._windows.get(t.machine))
        ]
        return self._bars([(self.rows[task.machine], a, b) for task, a, b in parts]) | {
            "hovertext": [self._hover(task) for task, _, _ in parts],
            "hoverinfo": "text",
            "customdata": [[numbers[task.job], task.lot, task.step] for task, _, _ in parts],
        }

    def _hover(self, task: Task) -> str:
        order, span = self._orders.get(task.job), self._clock.span
        part = f" of {label(order.job.part)}" if order and order.job.part else ""
        kind = f" as {label(task.configuration)}" if task.configuration else ""
        part += f", for {label(order.assembly)}" if order and order.assembly else ""
        return (
            f"<b>{label(task.job)}</b>, lot {task.lot}: {task.quantity} units{part}<br>"
            f"step {label(step_label(order.job, task.step)) if order else task.step} on {label(task.machine)}{kind}<br>"
            + f"setup {span(task.setup_start, task.start)}<br>" * (task.start > task.setup_start)
            + f"processing {span(task.start, task.end)}"
        )

    def _outcome(self, order: Order) -> str:
        due, finish = (self._clock.words(time, ending=True) for time in (self._due[order.job.name], order.finish))
        late = f", late by {self._clock.duration(order.late)}" if order.late else ""
        return f"<b>{label(order.job.name)}</b> is due {due}<br>and done {finish}{late}"

"""The Gantt chart as a small picture, for every run of a sweep."""

import math
from collections import defaultdict
from html import escape
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from lsjsp.model.explaining.orders import machines_of
from lsjsp.model.problem import Problem
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.model.values import Time, text
from lsjsp.plots.colours import colours
from lsjsp.plots.gantt import CLOSED_COLOUR, INK, SETUP_COLOUR
from lsjsp.plots.open_time import windows_of

_WIDTH, _LEFT, _TOP, _LINE = 1000, 120, 34, 18  # pixels
_TALLEST_ROW, _HEIGHT = 30, 700
_MOST_BARS, _MOST_ROWS, _MOST_IN_LEGEND, _MOST_SHIFTS = 4000, 100, 16, 100
_LETTERS = 15  # of a name
_IDLE, _SETUP, _CLOSED = -1, -2, -3  # in a row's cells; all else is a task's number


def small_gantt(title: str, problem: Problem, schedule: Schedule) -> str:
    """As SVG. Time is cut into as many cells as keep the file small, and each shows what its machine does there."""
    instance, end = problem.instance, schedule.makespan or 1
    used = machines_of(instance, schedule)
    machines = used[:_MOST_ROWS]
    columns, cells = _WIDTH, _cells(problem, schedule, machines, _WIDTH)
    while np.count_nonzero(np.diff(cells)) > _MOST_BARS:
        cells = _cells(problem, schedule, machines, columns := 3 * columns // 4)
    jobs = dict(zip((job.name for job in instance.jobs), colours(len(instance.jobs)), strict=True))
    pitch = max(10, min(_TALLEST_ROW, _HEIGHT // len(machines)))
    bottom = _TOP + pitch * len(machines)
    scale = f"translate({_LEFT} {_TOP + pitch / 2}) scale({_WIDTH / columns:.4f} {pitch})"
    more = f"; the first {len(machines)} of {len(used)} machines" * (len(used) > len(machines))
    parts = [_text(4, 18, f"{title}: makespan {text(schedule.makespan)}{more}", 'font-size="14"')]
    parts += [
        f'<g transform="{scale}" stroke-width=".76">',
        *_bars(cells, [jobs[task.job] for task in schedule]),
        "</g>",
    ]
    for row, name in enumerate(machines):
        parts.append(_text(_LEFT - 6, _TOP + pitch * (row + 0.5) + 4, _cut(name), 'text-anchor="end"'))
    parts += _time_axis(problem, end, bottom)
    legend = {_cut(name): colour for name, colour in jobs.items()} if len(jobs) <= _MOST_IN_LEGEND else {}
    entries = [*legend.items(), ("setup", SETUP_COLOUR), *[("closed", CLOSED_COLOUR)] * bool((cells == _CLOSED).any())]
    for number, (name, colour) in enumerate(entries):
        x, y = _LEFT + number % 8 * _WIDTH // 8, bottom + _LINE * (2 + number // 8)
        parts += [f'<path d="M{x} {y - 4}h10" stroke="{colour}" stroke-width="10"/>', _text(x + 14, y, name)]
    size = f'width="{_LEFT + _WIDTH + 30}" height="{bottom + _LINE * (2 + math.ceil(len(entries) / 8))}"'
    style = f'font-family="sans-serif" font-size="11" fill="{INK}" style="background:white"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {size} {style}>', *parts, "</svg>\n"])


def _cells(problem: Problem, schedule: Schedule, machines: list[str], columns: int) -> NDArray[np.int64]:
    end, rows = schedule.makespan or 1, {name: row for row, name in enumerate(machines)}
    cells, scale = np.full((len(machines), columns), _IDLE), columns / float(end)

    def fill(machine: str, begin: Time, until: Time, value: int) -> None:
        if machine in rows:
            cells[rows[machine], round(float(begin) * scale) : round(float(until) * scale)] = value

    for number, task in enumerate(schedule):
        fill(task.machine, task.setup_start, task.start, _SETUP)
        fill(task.machine, task.start, task.end, number)
    for machine, windows in windows_of(problem, rows, end).items():
        for (_, closes), (opens, _) in pairwise([(0, 0), *windows, (end, end)]):
            fill(machine, closes, opens, _CLOSED)
    return cells


def _bars(cells: NDArray[np.int64], task_colours: list[str]) -> list[str]:
    """One path for each colour. A hair's gap parts two lots of a job that follow each other."""
    paths: dict[str, list[str]] = defaultdict(list)
    others = {_SETUP: SETUP_COLOUR, _CLOSED: CLOSED_COLOUR}
    for row, own in enumerate(cells):
        edges, before = [0, *(np.flatnonzero(np.diff(own)) + 1).tolist(), len(own)], ""
        for begin, end in pairwise(edges):
            colour = task_colours[own[begin]] if own[begin] >= 0 else others.get(own[begin], "")
            if colour:
                paths[colour].append(f"M{begin + (colour == before and end > begin + 1)} {row}H{end}")
            before = colour
    return [f'<path stroke="{colour}" d="{"".join(own)}"/>' for colour, own in paths.items()]


def _time_axis(problem: Problem, end: Time, bottom: int) -> list[str]:
    """With a dotted line at the end of each plain shift."""
    scale, decade = _WIDTH / float(end), 10.0 ** math.floor(math.log10(float(end) / 10))
    step = next(decade * factor for factor in (1, 2, 5, 10) if float(end) <= 12 * decade * factor)
    ticks = [(_LEFT + k * step * scale, f"{k * step:.12g}") for k in range(int(float(end) / step) + 1)]
    marks = "".join(f"M{x:.0f} {bottom}v4" for x, _ in ticks)
    parts = [f'<path d="M{_LEFT} {bottom}h{_WIDTH}{marks}" stroke="{INK}"/>']
    parts += [_text(x, bottom + 16, words, 'text-anchor="middle"') for x, words in ticks]
    shift = problem.instance.shift_length if problem.shifts and not problem.instance.calendars else None
    if shift and (count := int(end // shift)) <= _MOST_SHIFTS:
        lines = "".join(f"M{_LEFT + float(k * shift) * scale:.0f} {_TOP}V{bottom}" for k in range(1, count + 1))
        parts.append(f'<path d="{lines}" stroke="{INK}" stroke-width=".5" stroke-dasharray="2"/>')
    return parts


def _cut(name: str) -> str:
    return name if len(name) <= _LETTERS else f"{name[: _LETTERS // 2]}…{name[-_LETTERS // 2 + 1 :]}"


def _text(x: float, y: float, words: str, style: str = "") -> str:
    printable = "".join(sign for sign in words if sign.isprintable())
    return f'<text x="{x:.0f}" y="{y:.0f}" {style}>{escape(printable)}</text>'

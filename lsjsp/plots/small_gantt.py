"""The Gantt chart as a small SVG picture, for every run of a sweep.

Time is cut into as many cells as keep the file small, and each cell shows what its machine does there.
"""

import math
from collections import defaultdict
from html import escape
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from lsjsp.model.explaining.orders import machines_of
from lsjsp.model.problem import Problem
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.model.schedules.spans import without
from lsjsp.model.values import Time, text
from lsjsp.plots.colours import CLOSED_COLOUR, INK, SETUP_COLOUR, order_colours
from lsjsp.plots.open_time import windows_of
from lsjsp.plots.page import shortened

# Lengths are in pixels.
_WIDTH = 1000  # of the time axis
_LEFT = 120
_RIGHT = 30
_TOP = 34
_LINE_HEIGHT = 18
_ROWS_HEIGHT = 700  # of all rows together, if each can then have a height between the next two
_LOWEST_ROW = 10
_TALLEST_ROW = 30

_MOST_BARS = 4000
_MOST_ROWS = 100
_MOST_IN_LEGEND = 16
_LEGEND_COLUMNS = 8
_MOST_SHIFTS = 100
_MOST_TICKS = 12
_LONGEST_NAME = 15

# A cell holds a task's number, or one of these.
_IDLE = -1
_SETUP = -2
_CLOSED = -3
_Cells = NDArray[np.int64]  # a row for each machine


def small_gantt(title: str, problem: Problem, schedule: Schedule) -> str:
    """Return the picture of a schedule, as SVG."""
    busy_machines = machines_of(problem.instance, schedule)
    machines = busy_machines[:_MOST_ROWS]
    cells = _cells(problem, schedule, machines, _WIDTH)
    while np.count_nonzero(np.diff(cells)) > _MOST_BARS:
        cells = _cells(problem, schedule, machines, 3 * cells.shape[1] // 4)
    colours = order_colours([job.name for job in problem.instance.jobs], schedule)
    row_height = max(_LOWEST_ROW, min(_TALLEST_ROW, _ROWS_HEIGHT // len(machines)))
    bottom = _TOP + row_height * len(machines)

    heading = f"{title}: makespan {text(schedule.makespan)}"
    if len(busy_machines) > len(machines):
        heading += f"; the first {len(machines)} of {len(busy_machines)} machines"
    cell_scale = f"translate({_LEFT} {_TOP + row_height / 2}) scale({_WIDTH / cells.shape[1]:.4f} {row_height})"
    entries = _legend_entries(colours, has_closed_time=bool((cells == _CLOSED).any()))
    elements = [
        _text(4, 18, heading, 'font-size="14"'),
        f'<g transform="{cell_scale}" stroke-width=".76">',
        *_bars(cells, [colours[task.job] for task in schedule]),
        "</g>",
        *_machine_names(machines, row_height),
        *_time_axis(schedule.makespan or 1, bottom),
        *_shift_ends(problem, schedule.makespan or 1, bottom),
        *_legend(entries, bottom),
    ]
    height = bottom + _LINE_HEIGHT * (2 + math.ceil(len(entries) / _LEGEND_COLUMNS))
    size = f'width="{_LEFT + _WIDTH + _RIGHT}" height="{height}"'
    style = f'font-family="sans-serif" font-size="11" fill="{INK}" style="background:white"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {size} {style}>', *elements, "</svg>\n"])


def _cells(problem: Problem, schedule: Schedule, machines: list[str], column_count: int) -> _Cells:
    makespan = schedule.makespan or 1
    rows = {machine: row for row, machine in enumerate(machines)}
    cells = np.full((len(machines), column_count), _IDLE)
    scale = column_count / float(makespan)

    def fill(machine: str, begin: Time, end: Time, value: int) -> None:
        if machine in rows:
            cells[rows[machine], round(float(begin) * scale) : round(float(end) * scale)] = value

    for number, task in enumerate(schedule):
        fill(task.machine, task.setup_start, task.start, _SETUP)
        fill(task.machine, task.start, task.end, number)
    for machine, windows in windows_of(problem, rows, makespan).items():
        for closes, opens in without([(0, makespan)], windows):
            fill(machine, closes, opens, _CLOSED)
    return cells


def _bars(cells: _Cells, task_colours: list[str]) -> list[str]:
    """Return one path for each colour. A hair's gap parts two lots of a job that follow each other."""
    colours = dict(enumerate(task_colours)) | {_SETUP: SETUP_COLOUR, _CLOSED: CLOSED_COLOUR}
    strokes = defaultdict[str, list[str]](list)
    for row, row_cells in enumerate(cells):
        changes = np.flatnonzero(np.diff(row_cells)) + 1
        previous_colour = None
        for begin, end in pairwise([0, *changes.tolist(), len(row_cells)]):
            colour = colours.get(int(row_cells[begin]))
            gap = 1 if colour == previous_colour and end > begin + 1 else 0
            if colour:
                strokes[colour].append(f"M{begin + gap} {row}H{end}")
            previous_colour = colour
    return [f'<path stroke="{colour}" d="{"".join(path)}"/>' for colour, path in strokes.items()]


def _machine_names(machines: list[str], row_height: int) -> list[str]:
    return [
        _text(_LEFT - 6, _TOP + row_height * (row + 0.5) + 4, shortened(machine, _LONGEST_NAME), 'text-anchor="end"')
        for row, machine in enumerate(machines)
    ]


def _time_axis(makespan: Time, bottom: int) -> list[str]:
    """Return the axis, with ticks at round numbers."""
    length = float(makespan)
    decade = 10.0 ** math.floor(math.log10(length / 10))
    step = next(decade * factor for factor in (1, 2, 5, 10) if length <= _MOST_TICKS * decade * factor)
    times = [count * step for count in range(int(length / step) + 1)]
    ticks = "".join(f"M{_x(time, length):.0f} {bottom}v4" for time in times)
    labels = [_text(_x(time, length), bottom + 16, f"{time:.12g}", 'text-anchor="middle"') for time in times]
    return [f'<path d="M{_LEFT} {bottom}h{_WIDTH}{ticks}" stroke="{INK}"/>', *labels]


def _shift_ends(problem: Problem, makespan: Time, bottom: int) -> list[str]:
    """Return a dotted line at the end of each shift, if all shifts are of one length and they are few."""
    shift_length = problem.instance.shift_length
    if not (problem.shifts and shift_length) or problem.instance.calendars or makespan // shift_length > _MOST_SHIFTS:
        return []
    ends = [float(count * shift_length) for count in range(1, int(makespan // shift_length) + 1)]
    lines = "".join(f"M{_x(end, float(makespan)):.0f} {_TOP}V{bottom}" for end in ends)
    return [f'<path d="{lines}" stroke="{INK}" stroke-width=".5" stroke-dasharray="2"/>']


def _legend_entries(colours: dict[str, str], *, has_closed_time: bool) -> list[tuple[str, str]]:
    entries = list(colours.items()) if len(colours) <= _MOST_IN_LEGEND else []
    entries.append(("setup", SETUP_COLOUR))
    if has_closed_time:
        entries.append(("closed", CLOSED_COLOUR))
    return entries


def _legend(entries: list[tuple[str, str]], bottom: int) -> list[str]:
    elements = []
    for number, (name, colour) in enumerate(entries):
        line, column = divmod(number, _LEGEND_COLUMNS)
        x = _LEFT + column * _WIDTH // _LEGEND_COLUMNS
        y = bottom + _LINE_HEIGHT * (2 + line)
        elements.append(f'<path d="M{x} {y - 4}h10" stroke="{colour}" stroke-width="10"/>')
        elements.append(_text(x + 14, y, shortened(name, _LONGEST_NAME)))
    return elements


def _x(time: float, makespan: float) -> float:
    return _LEFT + time * _WIDTH / makespan


def _text(x: float, y: float, words: str, style: str = "") -> str:
    printable = "".join(character for character in words if character.isprintable())
    return f'<text x="{x:.0f}" y="{y:.0f}" {style}>{escape(printable)}</text>'

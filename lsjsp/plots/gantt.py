"""The Gantt chart."""

from bisect import bisect_right
from itertools import islice, pairwise, takewhile
from typing import Any

from lsjsp.model.problem import Problem, ticks_of
from lsjsp.model.schedule import Schedule, Task
from lsjsp.model.values import Time, natural, plain, text
from lsjsp.plots.page import Figure, colours, figure, label, titled

Spans = list[tuple[Time, Time]]
_SETUP_COLOUR, _CLOSED_COLOUR = "#c9ced6", "#f3ebe0"
_MOST_LABELS = 400  # operations; beyond this, labels only slow the page
_MOST_BOUNDARIES = 2000


def gantt(schedule: Schedule, problem: Problem | None) -> Figure:
    """A row a machine and a colour a job. Setups are grey and hatched; dotted lines end the shifts.

    Closed time is shaded, and work that pauses is drawn in pieces.
    """
    machines = sorted({task.machine for task in schedule}, key=natural)
    row = {machine: i for i, machine in enumerate(machines)}
    windows = _windows(problem, machines, schedule.makespan) if problem else {}
    shift_length = problem.instance.shift_length if problem and problem.shifts and not windows else None
    by_job: dict[str, list[Task]] = {}
    for task in schedule:
        by_job.setdefault(task.job, []).append(task)
    jobs = sorted(by_job, key=natural)

    def bars(tasks: list[Task], begin: str, end: str, **style: Any) -> dict[str, Any]:
        pieces = [
            (t, *piece) for t in tasks for piece in _pieces(getattr(t, begin), getattr(t, end), windows.get(t.machine))
        ]
        return (
            style
            | _bars([(row[task.machine], a, b) for task, a, b in pieces])
            | {
                "hovertext": [_hover(task) for task, _, _ in pieces],
                "hoverinfo": "text",
                "text": [
                    str(task.quantity) if end == "end" and len(schedule.tasks) <= _MOST_LABELS else ""
                    for task, _, _ in pieces
                ],
                "textposition": "inside",
                "insidetextanchor": "middle",
                "textangle": 0,
            }
        )

    hatched = {
        "color": _SETUP_COLOUR,
        "pattern": {"shape": "/", "size": 5, "fgcolor": "#6b7480", "bgcolor": _SETUP_COLOUR},
    }
    setups = [task for task in schedule if task.start > task.setup_start]
    data = _closed_time(windows, row, schedule.makespan, bool(problem and problem.shifts))
    data += [bars(setups, "setup_start", "start", name="setup", marker=hatched, width=0.5)] if setups else []
    for job, colour in zip(jobs, colours(len(jobs)), strict=True):
        marker = {"color": colour, "line": {"color": "white", "width": 0.6}}
        data.append(bars(by_job[job], "start", "end", name=label(job), marker=marker, width=0.74))
    if shift_length and 0 < (count := int(schedule.makespan // shift_length)) <= _MOST_BOUNDARIES:
        data.append(_boundaries([(plain(k * shift_length), -0.5, len(machines) - 0.5) for k in range(1, count + 1)]))
    rows = {"tickvals": list(row.values()), "ticktext": [label(machine) for machine in machines], "showgrid": False}
    return figure(
        data,
        titled(
            f"time, in {unit}" if (unit := problem and problem.instance.time_unit) else "time",
            range=[0, 1.005 * plain(schedule.makespan or 1)],
            showgrid=not (shift_length or windows),
            exponentformat="none",
        ),
        rows | {"range": [len(machines) - 0.5, -0.5], "fixedrange": True},
        barmode="overlay",
        hovermode="closest",
        showlegend=True,
        height=max(280, 110 + len(machines) * (56 if len(machines) <= 8 else 36)),
        uniformtext={"mode": "hide", "minsize": 10},
    )


def _bars(spans: list[tuple[int, Time, Time]]) -> dict[str, Any]:
    """From rows, starts and ends."""
    places = {"y": [y for y, _, _ in spans], "base": [plain(a) for _, a, _ in spans]}
    return {"type": "bar", "orientation": "h", "x": [plain(b - a) for _, a, b in spans], **places}


def _windows(problem: Problem, machines: list[str], end: Time) -> dict[str, Spans]:
    """Of each machine up to the end, if any has a calendar and they are few enough to draw."""
    ticks, found = ticks_of(problem), {}
    for number, name in enumerate(ticks.names if any(ticks.calendars) else ()):
        spans = list(islice(ticks.windows(number).until(int(end / ticks.tick)), _MOST_BOUNDARIES + 1))
        if name in machines and len(spans) <= _MOST_BOUNDARIES:
            found[name] = [(ticks.to_time(a), min(end, ticks.to_time(b))) for a, b in spans]
    return found


def _pieces(begin: Time, end: Time, windows: Spans | None) -> Spans:
    later = islice(windows or (), max(0, bisect_right(windows or [], (begin, end)) - 1), None)
    inside = [(max(a, begin), min(b, end)) for a, b in takewhile(lambda span: span[0] < end, later) if b > begin]
    return inside or [(begin, end)]


def _closed_time(windows: dict[str, Spans], row: dict[str, int], end: Time, fits: bool) -> list[dict[str, Any]]:
    """And, where work must fit a window, a line between two that touch."""
    gaps = [
        (row[name], a, b)
        for name, spans in windows.items()
        for (_, a), (b, _) in pairwise([(0, 0), *spans, (end, end)])
    ]
    closed, touching = (
        [gap for gap in gaps if gap[1] < gap[2]],
        [gap for gap in gaps if fits and 0 < gap[1] == gap[2] < end],
    )
    quiet = {"hoverinfo": "skip", "legendrank": 0}
    shaded = _bars(closed) | quiet | {"name": "closed", "marker": {"color": _CLOSED_COLOUR}, "width": 1}
    lines = _boundaries([(plain(x), y - 0.5, y + 0.5) for y, x, _ in touching])
    return [shaded] * bool(closed) + [lines] * bool(touching)


def _boundaries(lines: list[tuple[float, float, float]]) -> dict[str, Any]:
    """From moments, tops and bottoms."""
    return {
        "x": [x for moment, _, _ in lines for x in (moment, moment, None)],
        "y": [y for _, top, bottom in lines for y in (top, bottom, None)],
        "mode": "lines",
        "name": "end of shift",
        "line": {"color": "#39424e", "width": 1, "dash": "dot"},
        "hoverinfo": "skip",
        "legendrank": 0,
    }


def _hover(task: Task) -> str:
    return (
        f"<b>{label(task.job)}</b>, lot {task.lot}: {task.quantity} units<br>step {task.step} on {label(task.machine)}"
        f"<br>setup {text(task.setup_start)} to {text(task.start)}<br>processing {text(task.start)} to {text(task.end)}"
    )

"""The Gantt chart."""

from typing import Any

from lsjsp.model.problem import Problem
from lsjsp.model.schedule import Schedule, Task
from lsjsp.model.values import natural, plain, text
from lsjsp.plots.page import Figure, colours, figure, label, titled

_SETUP_COLOUR = "#c9ced6"
_MOST_LABELS = 400  # operations; beyond this, labels only slow the page
_MOST_BOUNDARIES = 2000


def gantt(schedule: Schedule, problem: Problem | None) -> Figure:
    """A row a machine and a colour a job. Setups are grey and hatched; dotted lines end the shifts."""
    shift_length = problem.instance.shift_length if problem and problem.shifts else None
    machines = sorted({task.machine for task in schedule}, key=natural)
    row = {machine: i for i, machine in enumerate(machines)}
    by_job: dict[str, list[Task]] = {}
    for task in schedule:
        by_job.setdefault(task.job, []).append(task)
    jobs = sorted(by_job, key=natural)

    def bars(tasks: list[Task], begin: str, end: str, **style: Any) -> dict[str, Any]:
        return style | {
            "type": "bar",
            "orientation": "h",
            "y": [row[task.machine] for task in tasks],
            "base": [plain(getattr(task, begin)) for task in tasks],
            "x": [plain(getattr(task, end) - getattr(task, begin)) for task in tasks],
            "hovertext": [_hover(task) for task in tasks],
            "hoverinfo": "text",
        }

    hatched = {
        "color": _SETUP_COLOUR,
        "pattern": {"shape": "/", "size": 5, "fgcolor": "#6b7480", "bgcolor": _SETUP_COLOUR},
    }
    setups = [task for task in schedule if task.start > task.setup_start]
    data = [bars(setups, "setup_start", "start", name="setup", marker=hatched, width=0.5)] if setups else []
    for job, colour in zip(jobs, colours(len(jobs)), strict=True):
        marker = {"color": colour, "line": {"color": "white", "width": 0.6}}
        data.append(bars(by_job[job], "start", "end", name=label(job), marker=marker, width=0.74))
        if len(schedule.tasks) <= _MOST_LABELS:
            data[-1] |= {"text": [str(task.quantity) for task in by_job[job]], "textposition": "inside"}
            data[-1] |= {"insidetextanchor": "middle", "textangle": 0}
    if shift_length and 0 < (count := int(schedule.makespan // shift_length)) <= _MOST_BOUNDARIES:
        data.append(
            {
                "x": [x for k in range(1, count + 1) for x in (plain(k * shift_length),) * 2 + (None,)],
                "y": [-0.5, len(machines) - 0.5, None] * count,
                "mode": "lines",
                "name": "end of shift",
                "line": {"color": "#39424e", "width": 1, "dash": "dot"},
                "hoverinfo": "skip",
                "legendrank": 0,
            }
        )
    rows = {"tickvals": list(row.values()), "ticktext": [label(machine) for machine in machines], "showgrid": False}
    return figure(
        data,
        titled(
            "time", range=[0, 1.005 * plain(schedule.makespan or 1)], showgrid=not shift_length, exponentformat="none"
        ),
        rows | {"range": [len(machines) - 0.5, -0.5], "fixedrange": True},
        barmode="overlay",
        hovermode="closest",
        showlegend=True,
        height=max(280, 110 + len(machines) * (56 if len(machines) <= 8 else 36)),
        uniformtext={"mode": "hide", "minsize": 10},
    )


def _hover(task: Task) -> str:
    return (
        f"<b>{label(task.job)}</b>, lot {task.lot}: {task.quantity} units<br>step {task.step} on {label(task.machine)}"
        f"<br>setup {text(task.setup_start)} to {text(task.start)}<br>processing {text(task.start)} to {text(task.end)}"
    )

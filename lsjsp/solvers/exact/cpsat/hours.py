"""People's hours for CP-SAT: the holds whose machines are open need units that are there.

Time falls into stretches in which the same machines are open. Each such set of machines gets a cumulative constraint
on its own holds, in which the absent units are taken during its stretches. At other times that constraint asks no
more than the resource's count does anyway, so a paused hold needs nobody.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate, pairwise

from ortools.sat.python import cp_model

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.ticks.windows import Windows

Holds = dict[Windows, list[cp_model.IntervalVar]]  # by the windows outside which they pause


def add_hours(model: cp_model.CpModel, ticks: Ticks, resource: int, holds: Holds, horizon: int) -> None:
    """Let no more of a resource's holds be at work than units are there, up to the horizon."""
    absences: dict[tuple[Windows, ...], list[tuple[cp_model.IntervalVar, int]]] = defaultdict(list)
    for begin, end, missing in _stretches(ticks, resource, list(holds), horizon):
        open_calendars = tuple(windows for windows in holds if _is_open(windows, begin))
        if missing and open_calendars:
            absences[open_calendars].append((model.new_fixed_size_interval_var(begin, end - begin, ""), missing))
    for open_calendars, taken in absences.items():
        taken += [(hold, 1) for windows in open_calendars for hold in holds[windows]]
        intervals, demands = zip(*taken, strict=True)
        model.add_cumulative(intervals, demands, ticks.resource_counts[resource])


def _stretches(ticks: Ticks, resource: int, calendars: list[Windows], horizon: int) -> Iterator[tuple[int, int, int]]:
    """Yield the begin and the end of each stretch in which no calendar changes, and the units that new work lacks.

    A unit is lacking if it is not there, or if work under way needs it.
    """
    gains = Counter({0: 0, horizon: 0})  # by moment: how many more units are to be had from then on
    for windows in ticks.hours[resource]:
        for opens, closes in windows.until(horizon):
            gains[opens] += 1
            gains[closes] -= 1
    for held_resource, begin, end in ticks.held_at_work:
        if held_resource == resource:
            gains[begin] -= 1
            gains[end] += 1
    edges = {edge for windows in calendars for span in windows.until(horizon) for edge in span}
    moments = sorted(moment for moment in {*gains, *edges} if moment <= horizon)
    available_counts = accumulate(gains[moment] for moment in moments)
    for (begin, end), available in zip(pairwise(moments), available_counts, strict=False):
        yield begin, end, ticks.resource_counts[resource] - max(0, available)


def _is_open(windows: Windows, moment: int) -> bool:
    return windows.worked_before(moment + 1) > windows.worked_before(moment)

"""The most work that an operation can do while the people whom it needs are there.

A hold cannot pause while its machine is open. So it must lie between two *unattended* moments, at which the machine is
open and no unit of the resource is there.
"""

from functools import lru_cache
from itertools import pairwise

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.ticks.windows import FAR, KEPT_CALENDARS, Windows, without

_MOST_WINDOWS = 50_000  # that are looked at; with more, no limit is known


def longest_hold(ticks: Ticks, resource: int, machine: int) -> int:
    """Return a working time that no hold of a resource on a machine can exceed, or FAR if there is no such limit."""
    if not ticks.hours[resource]:
        return FAR
    hours = frozenset(ticks.hours[resource])
    return _longest_attended(hours, ticks.windows(machine), ticks.regular_from, ticks.joint_period or 1)


@lru_cache(maxsize=KEPT_CALENDARS)
def _longest_attended(hours: frozenset[Windows], machine: Windows, regular_from: int, period: int) -> int:
    """Return the most working time between two unattended moments. All calendars repeat with the period in the end."""
    horizon = regular_from + 3 * period
    if horizon >= FAR or sum(windows.count_until(horizon) for windows in (machine, *hours)) > _MOST_WINDOWS:
        return FAR
    open_spans = [(begin, min(end, horizon)) for begin, end in machine.until(horizon - 1)]
    present_spans = sorted(span for windows in hours for span in windows.until(horizon))
    unattended = list(without(open_spans, present_spans))
    if not unattended or unattended[-1][1] <= horizon - period:  # from some time on, somebody is always there
        return FAR
    between_them = pairwise([(0, 0), *unattended])
    return max(
        machine.worked_before(next_begin) - machine.worked_before(end) for (_, end), (next_begin, _) in between_them
    )

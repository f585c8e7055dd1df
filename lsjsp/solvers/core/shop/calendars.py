"""Calendars for the kernels. A look-up takes constant time, and the tables do not grow with the horizon.

A machine's windows end with a sentinel: the first window of the next loop, or one that never opens. A later moment
is folded back by whole loops, and a table of equal slices of time leads to its window.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lsjsp.model.ticks import Ticks
from lsjsp.model.windows import FAR, KEPT_CALENDARS, Windows
from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline
from lsjsp.solvers.core.compiled.records import INDEX, INTEGER, record

_WINDOW = record(
    open=INTEGER, close=INTEGER, worked=INTEGER, longest=INTEGER
)  # `working_time_before` before it; the `longest` from it on
_CALENDAR = record(
    regular_from=INTEGER,
    period=INTEGER,
    capacity=INTEGER,
    scale=INTEGER,
    first_slice=INTEGER,
    slices=INTEGER,
    loop=INTEGER,
    stop=INTEGER,
)
_LOOP_WINDOWS = 64  # a short loop is written out to this many, so that folding is rare


@by_reference
class Calendars(NamedTuple):
    machines: Array
    windows: Array
    slices: Array


def build_calendars(ticks: Ticks) -> Calendars:
    rows: dict[Windows, tuple[int, ...]] = {}
    tables, slices = [np.zeros(0, _WINDOW)], [np.zeros(0, INDEX)]
    own = [ticks.windows(machine) for machine in range(ticks.machines if any(ticks.calendars) else 0)]
    at = first_slice = 0
    for calendar in dict.fromkeys(own):
        table, first_windows, *head = _tabled(calendar)
        rows[calendar] = (*head, first_slice, len(first_windows), at + len(calendar.once), at + len(table) - 1)
        tables.append(table)
        slices.append((at + first_windows).astype(INDEX))
        at, first_slice = at + len(table), first_slice + len(first_windows)
    return Calendars(np.array([rows[calendar] for calendar in own], _CALENDAR), *map(np.concatenate, (tables, slices)))


@lru_cache(maxsize=KEPT_CALENDARS)
def _tabled(calendar: Windows) -> tuple[Array, Array, int, int, int, int]:
    """Its windows, the first one in each slice of time, and the first four numbers of its row."""
    rounds = max(1, min(_LOOP_WINDOWS // len(calendar.loop), 2**55 // calendar.period)) if calendar.loop else 0
    base, period = calendar.regular_from, rounds * calendar.period
    spans = list(calendar.until(base + period)) + ([] if period else [(FAR, FAR)])
    table = np.zeros(len(spans), _WINDOW)
    table["open"], table["close"] = np.array(spans).T
    lengths = table["close"] - table["open"]
    table["worked"] = np.cumsum(lengths) - lengths
    loops = max((end - begin for begin, end in calendar.loop), default=0)
    table["longest"] = np.maximum(np.maximum.accumulate(lengths[::-1])[::-1], loops)
    scale = ((base + period) // (4 * len(spans))).bit_length()
    begins = np.arange(((base + period) >> scale) + 1) << scale
    return table, np.searchsorted(table["close"], begins), base, period, rounds * calendar.capacity, scale


@inline
def _locate(calendars: Calendars, machine: int, moment: int) -> tuple[int, int]:
    """The first window that has not closed before the moment, and what to add to its times."""
    own, offset = calendars.machines[machine], 0
    if own.period > 0 and moment >= own.regular_from + own.period:
        offset = (moment - own.regular_from) // own.period * own.period
    i = int(
        np.int64(calendars.slices[np.uint64(own.first_slice + min((moment - offset) >> own.scale, own.slices - 1))])
    )
    while calendars.windows[np.uint64(i)].close < moment - offset:
        i += 1
    return i, offset


@inline
def working_time_before(calendars: Calendars, machine: int, moment: int) -> int:
    """The working time before a moment."""
    i, offset = _locate(calendars, machine, moment)
    own, window = calendars.machines[machine], calendars.windows[i]
    return window.worked + max(0, moment - offset - window.open) + offset // max(1, own.period) * own.capacity


@inline
def window_close(calendars: Calendars, machine: int, moment: int) -> int:
    """The first end of a window after a moment."""
    i, offset = _locate(calendars, machine, moment + 1)
    return calendars.windows[i].close + offset


@inline
def work_through(calendars: Calendars, machine: int, moment: int, work: int) -> tuple[int, int]:
    """When work that may pause ends, and how much of it is left when the calendar does."""
    own = calendars.machines[machine]
    i, offset = _locate(calendars, machine, moment)
    while work > 0:
        if i == own.stop:
            if own.period == 0:
                return moment + work, work
            loops = (work - 1) // own.capacity
            i, offset, work = own.loop, offset + (loops + 1) * own.period, work - loops * own.capacity
        window = calendars.windows[np.uint64(i)]
        moment = max(moment, window.open + offset)
        done = min(work, window.close + offset - moment)
        moment, work, i = moment + done, work - done, i + 1
    return moment, 0


@inline
def fit_window(calendars: Calendars, machine: int, moment: int, length: int) -> tuple[int, int]:
    """The first start within a window that is long enough. If none is, the moment itself, and what is too much."""
    own = calendars.machines[machine]
    i, offset = _locate(calendars, machine, moment)
    room = 0
    while True:
        if i == own.stop:
            if own.period == 0:
                return moment, max(1, length - room)
            i, offset = own.loop, offset + own.period
        window = calendars.windows[np.uint64(i)]
        start = max(moment, window.open + offset)
        if start + length <= window.close + offset:
            return start, 0
        if length > window.longest:
            return moment, length - max(room, window.longest)
        room, i = max(room, window.close + offset - start), i + 1

"""The machines' calendars as tables for kernels. A look-up takes constant time, and no table grows with the horizon.

A calendar has some windows that come once, and then may have a loop of windows that repeats for ever. Its table lists
both, and ends with a sentinel: the first window of the next loop, or one that never opens. A later moment is folded
back by whole loops, and an index of equal slices of time leads to its window.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.ticks.windows import FAR, KEPT_CALENDARS, Windows
from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline, signed, unsigned
from lsjsp.solvers.core.compiled.records import INDEX, INTEGER, record

_WINDOW = record(
    open=INTEGER,
    close=INTEGER,
    worked_before=INTEGER,  # the working time before it opens
    longest_ahead=INTEGER,  # the length of the longest window from this one on
)
_CALENDAR = record(
    regular_from=INTEGER,  # when the loop begins; without one, the calendar is open or closed for ever from then on
    period=INTEGER,  # the length of the loop, or 0
    capacity=INTEGER,  # the working time of one loop
    slice_bits=INTEGER,  # a slice of time is 2 ** slice_bits long
    first_slice=INTEGER,
    slice_count=INTEGER,
    loop_window=INTEGER,  # the first window of the loop
    sentinel_window=INTEGER,
)
_LOOP_WINDOWS = 64  # a short loop is written out to this many windows, so that folding is rare
_LONGEST_PERIOD = 2**55  # but to no more time than this, which stays far from an overflow
_SLICES_PER_WINDOW = 4  # at most


@by_reference
class Calendars(NamedTuple):
    """These are the tables of all machines, and then of people's hours. They are empty if there are no calendars."""

    machines: Array  # _CALENDAR records; machines with the same calendar share its windows and slices
    windows: Array  # _WINDOW records
    slices: Array  # the first window that has not closed before each slice of time begins


def build_calendars(ticks: Ticks, further: list[Windows]) -> Calendars:
    """Return the tables of the machines, and of `further` calendars. A machine without one gets it from the shifts."""
    calendars = [*map(ticks.windows, range(ticks.machine_count)), *further] if further or any(ticks.calendars) else []
    rows: dict[Windows, Array] = {}
    windows = [np.zeros(0, _WINDOW)]
    slices = [np.zeros(0, INDEX)]
    window_count = slice_count = 0
    for calendar in dict.fromkeys(calendars):
        alone = _tables_of(calendar)
        row = alone.machines.copy()
        row["first_slice"] += slice_count
        row["loop_window"] += window_count
        row["sentinel_window"] += window_count
        rows[calendar] = row
        windows.append(alone.windows)
        slices.append((alone.slices + window_count).astype(INDEX))
        window_count += len(alone.windows)
        slice_count += len(alone.slices)
    return Calendars(
        machines=np.array([rows[calendar].item() for calendar in calendars], _CALENDAR),
        windows=np.concatenate(windows, dtype=_WINDOW),
        slices=np.concatenate(slices),
    )


@lru_cache(maxsize=KEPT_CALENDARS)
def _tables_of(calendar: Windows) -> Calendars:
    """Return the tables of one machine with this calendar."""
    repeats = 0
    if calendar.loop:
        repeats = max(1, min(_LOOP_WINDOWS // len(calendar.loop), _LONGEST_PERIOD // calendar.period))
    period = repeats * calendar.period
    horizon = calendar.regular_from + period
    spans = list(calendar.until(horizon))
    if period == 0:
        spans.append((FAR, FAR))

    windows = np.zeros(len(spans), _WINDOW)
    windows["open"], windows["close"] = np.array(spans).T
    lengths = windows["close"] - windows["open"]
    windows["worked_before"] = np.cumsum(lengths) - lengths
    longest_in_loop = max((end - begin for begin, end in calendar.loop), default=0)
    windows["longest_ahead"] = np.maximum(np.maximum.accumulate(lengths[::-1])[::-1], longest_in_loop)

    slice_bits = (horizon // (_SLICES_PER_WINDOW * len(spans))).bit_length()
    slice_begins = np.arange((horizon >> slice_bits) + 1) << slice_bits

    row = np.zeros(1, _CALENDAR)
    row["regular_from"] = calendar.regular_from
    row["period"] = period
    row["capacity"] = repeats * calendar.capacity
    row["slice_bits"] = slice_bits
    row["slice_count"] = len(slice_begins)
    row["loop_window"] = len(calendar.once)
    row["sentinel_window"] = len(spans) - 1
    return Calendars(machines=row, windows=windows, slices=np.searchsorted(windows["close"], slice_begins))


@inline
def _locate(calendars: Calendars, machine: int, moment: int) -> tuple[int, int]:
    """Return the first window that has not closed before a moment, and the time of the loops to add to its times."""
    calendar = calendars.machines[machine]
    offset = 0
    if calendar.period > 0 and moment >= calendar.regular_from + calendar.period:
        offset = (moment - calendar.regular_from) // calendar.period * calendar.period
    folded = moment - offset
    time_slice = min(folded >> calendar.slice_bits, calendar.slice_count - 1)
    index = signed(calendars.slices[unsigned(calendar.first_slice + time_slice)])
    while calendars.windows[unsigned(index)].close < folded:
        index += 1
    return index, offset


@inline
def working_time_before(calendars: Calendars, machine: int, moment: int) -> int:
    """Return for how long a machine is open before a moment."""
    index, offset = _locate(calendars, machine, moment)
    calendar = calendars.machines[machine]
    window = calendars.windows[index]
    loops = offset // max(1, calendar.period)
    return window.worked_before + max(0, moment - offset - window.open) + loops * calendar.capacity


@inline
def moment_when(calendars: Calendars, machine: int, worked: int) -> int:
    """Return the last moment before which a machine has been open for so long."""
    calendar = calendars.machines[machine]
    loops = 0
    if calendar.period > 0:
        loops = max(0, worked - calendars.windows[calendar.loop_window].worked_before) // calendar.capacity
    worked -= loops * calendar.capacity
    low = signed(calendars.slices[calendar.first_slice])
    high = calendar.sentinel_window
    while low < high:
        middle = (low + high + 1) // 2
        if calendars.windows[middle].worked_before <= worked:
            low = middle
        else:
            high = middle - 1
    window = calendars.windows[low]
    return window.open + worked - window.worked_before + loops * calendar.period


@inline
def window_close(calendars: Calendars, machine: int, moment: int) -> int:
    """Return the first time after a moment at which a window closes."""
    index, offset = _locate(calendars, machine, moment + 1)
    return calendars.windows[index].close + offset


@inline
def state_at(calendars: Calendars, machine: int, moment: int) -> tuple[bool, int]:
    """Return whether a calendar is open for the tick that begins at a moment, and when that may change next."""
    index, offset = _locate(calendars, machine, moment + 1)
    window = calendars.windows[index]
    if window.open + offset <= moment:
        return True, window.close + offset
    return False, window.open + offset


@inline
def work_through(calendars: Calendars, machine: int, moment: int, work: int) -> tuple[int, int]:
    """Return the end of work that begins at a moment and may pause, and what is left if the calendar ends first."""
    calendar = calendars.machines[machine]
    index, offset = _locate(calendars, machine, moment)
    while work > 0:
        if index == calendar.sentinel_window:
            if calendar.period == 0:
                return moment + work, work
            whole_loops = (work - 1) // calendar.capacity
            work -= whole_loops * calendar.capacity
            offset += (whole_loops + 1) * calendar.period
            index = calendar.loop_window
        window = calendars.windows[unsigned(index)]
        moment = max(moment, window.open + offset)
        done = min(work, window.close + offset - moment)
        moment += done
        work -= done
        index += 1
    return moment, 0


@inline
def fit_window(calendars: Calendars, machine: int, moment: int, length: int) -> tuple[int, int]:
    """Return the first start from a moment on at which work that may not pause fits a window, and an excess of 0.

    If it fits none, return the moment itself, and by how much the work is too long.
    """
    calendar = calendars.machines[machine]
    index, offset = _locate(calendars, machine, moment)
    most_room = 0
    while True:
        if index == calendar.sentinel_window:
            if calendar.period == 0:
                return moment, max(1, length - most_room)
            index = calendar.loop_window
            offset += calendar.period
        window = calendars.windows[unsigned(index)]
        start = max(moment, window.open + offset)
        if start + length <= window.close + offset:
            return start, 0
        if length > window.longest_ahead:
            return moment, length - max(most_room, window.longest_ahead)
        most_room = max(most_room, window.close + offset - start)
        index += 1

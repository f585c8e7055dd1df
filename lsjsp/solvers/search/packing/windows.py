"""The windows into which operations are packed.

Where work may pause, no window's end stops a delay. Each machine's working time is then cut into segments that do, and
these serve as its windows. Their boundaries move, so that they forbid no schedule.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.ticks.windows import ALWAYS, FAR
from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline, signed, unsigned
from lsjsp.solvers.core.compiled.records import FLOAT, INDEX, INTEGER, record

_WINDOW = record(
    open=INTEGER,
    close=INTEGER,
    room=INTEGER,  # its time, less all setups and work
    price=FLOAT,  # of a unit of overrun
    charged=FLOAT,  # what its overruns cost
    machine=INDEX,
    resident=INDEX,  # an operation that was lately in it or before it, from which a look-up begins
    is_summed=INDEX,  # whether `room` and `charged` are up to date
)
# A segment is a window, counted in working time. `span` is the span of the calendar in which it opens.
_SEGMENT = record(low=INTEGER, high=INTEGER, first_high=INTEGER, span=INDEX)
_SPAN = record(open=INTEGER, close=INTEGER, worked_before=INTEGER)


@by_reference
class WorkingTime(NamedTuple):
    """The tables that turn moments into working time, and back."""

    segments: Array  # by window
    spans: Array
    segment_length: int  # at first; 0 where work may not pause


def new_windows(ticks: Ticks, horizon: int, segment_length: int) -> tuple[Array, Array, WorkingTime]:
    """Return the windows up to the horizon and one more, each machine's first window, and their working time.

    A machine's windows are numbered in a row. Window 0 is empty, and holds whatever is on no machine.
    """
    edges = []
    segments = [np.zeros((1, 4), np.int64)]
    spans = []
    first_span = 0
    for machine in range(ticks.machine_count):
        is_outside = machine in ticks.outside_machines
        calendar = ALWAYS if is_outside else ticks.windows(machine)
        listed_until = max(horizon, calendar.regular_from) + calendar.period
        listed = np.array(list(calendar.until(listed_until)), np.int64).reshape(-1, 2)
        listed = listed[: np.searchsorted(listed[:, 0], horizon, "right") + 1]
        worked = np.append(0, np.diff(listed).cumsum())
        cuts = worked
        if segment_length and len(listed) and not is_outside:
            total = min(worked[-1], calendar.worked_before(horizon) + 2 * segment_length)
            cuts = np.append(np.arange(0, total, segment_length), total)
        lows, highs = cuts[:-1], cuts[1:]
        opening_span = np.searchsorted(worked, lows, "right") - 1
        closing_span = np.searchsorted(worked, highs) - 1
        opens = listed[opening_span, 0] + lows - worked[opening_span]
        closes = listed[closing_span, 0] + highs - worked[closing_span]
        edges.append(np.c_[opens, closes])
        segments.append(np.c_[lows, highs, highs, first_span + opening_span])
        spans.append(np.c_[np.r_[listed, [[FAR, 2 * FAR]]], worked])
        first_span += len(worked)

    first_window = np.cumsum([1, *map(len, edges)])
    windows = np.zeros(first_window[-1], _WINDOW)
    windows["open"][1:], windows["close"][1:] = np.concatenate(edges).T
    windows["machine"][1:] = np.repeat(np.arange(ticks.machine_count), np.diff(first_window))
    time = WorkingTime(
        segments=_records(segments, _SEGMENT), spans=_records(spans, _SPAN), segment_length=segment_length
    )
    return windows, first_window, time


def _records(tables: list[Array], kind: np.dtype) -> Array:
    return np.rec.fromarrays(np.concatenate(tables).T, dtype=kind).view(kind, np.ndarray)


@inline
def worked_by(time: WorkingTime, window: int, moment: int) -> int:
    """Return the machine's working time before a moment, and no less than before the window."""
    segment = time.segments[window]
    i = unsigned(segment.span)
    while time.spans[i].close < moment:
        i += unsigned(1)
    return max(segment.low, time.spans[i].worked_before + max(0, moment - time.spans[i].open))


@inline
def _span_at(time: WorkingTime, window: int, worked: int) -> int:
    i = unsigned(time.segments[window].span)
    while time.spans[i].worked_before + time.spans[i].close - time.spans[i].open < worked:
        i += unsigned(1)
    return signed(i)


@inline
def moment_of(time: WorkingTime, window: int, worked: int) -> int:
    """Return the moment at which so much working time is reached. It must lie in the window or later."""
    span = time.spans[_span_at(time, window, worked)]
    return span.open + worked - span.worked_before


@inline
def set_boundary(windows: Array, time: WorkingTime, window: int, worked: int) -> None:
    """Put the boundary between a segment and the next at so much working time."""
    following = time.segments[window + 1]
    time.segments[window].high = following.low = worked
    following.span = _span_at(time, window, worked + 1)
    windows[window].close = moment_of(time, window, worked)
    windows[window + 1].open = moment_of(time, window + 1, worked)

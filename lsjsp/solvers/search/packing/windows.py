"""The windows of `slots`.

Where work may pause, no window's end stops a delay. Each machine's working time is then cut into segments that do, and
which serve as its windows. Their boundaries move, so that they forbid no schedule.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.model.ticks import Ticks
from lsjsp.model.windows import FAR
from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline
from lsjsp.solvers.core.compiled.records import FLOAT, INDEX, INTEGER, record

# A machine's windows are numbered in a row. `resident` is an operation that was lately in or before the window.
# `room` is its time less all setups and work, and `charged` what its overruns cost; both hold while it is `fresh`.
_WINDOW = record(
    open=INTEGER, close=INTEGER, room=INTEGER, price=FLOAT, charged=FLOAT, machine=INDEX, resident=INDEX, fresh=INDEX
)
# A window in working time, where its end was at first, and the span of the calendar in which it opens.
_SEGMENT = record(low=INTEGER, high=INTEGER, home=INTEGER, span=INDEX)
_SPAN = record(open=INTEGER, close=INTEGER, worked=INTEGER)


@by_reference
class WorkingTime(NamedTuple):
    segments: Array  # by window
    spans: Array
    length: int  # of a segment at first; 0 where work may not pause


def new_windows(ticks: Ticks, horizon: int, length: int) -> tuple[Array, Array, WorkingTime]:
    """Up to the horizon, and one more; with each machine's first. Window 0 is empty."""
    edges, segments, spans, at = [], [np.zeros((1, 4), np.int64)], [], 0
    for machine in range(ticks.machines):
        own = ticks.windows(machine)
        until = max(horizon, own.regular_from) + own.period
        listed = np.array(list(own.until(until)), np.int64).reshape(-1, 2)
        listed = listed[: np.searchsorted(listed[:, 0], horizon, "right") + 1]
        worked = np.append(0, np.diff(listed).cumsum())
        cuts = worked
        if length and len(listed):
            total = min(worked[-1], own.worked(horizon) + 2 * length)
            cuts = np.append(np.arange(0, total, length), total)
        first, last = np.searchsorted(worked, cuts[:-1], "right") - 1, np.searchsorted(worked, cuts[1:]) - 1
        edges.append(np.c_[listed[first, 0] + cuts[:-1] - worked[first], listed[last, 0] + cuts[1:] - worked[last]])
        segments.append(np.c_[cuts[:-1], cuts[1:], cuts[1:], at + first])
        spans.append(np.c_[np.r_[listed, [[FAR, 2 * FAR]]], worked])
        at += len(worked)
    first_window = np.cumsum([1, *map(len, edges)])
    windows = np.zeros(first_window[-1], _WINDOW)
    windows["open"][1:], windows["close"][1:] = np.concatenate(edges).T
    windows["machine"][1:], windows["price"] = np.repeat(np.arange(ticks.machines), np.diff(first_window)), 1.0
    return windows, first_window, WorkingTime(_records(segments, _SEGMENT), _records(spans, _SPAN), length)


def _records(rows: list[Array], kind: np.dtype) -> Array:
    return np.rec.fromarrays(np.concatenate(rows).T, dtype=kind).view(kind, np.ndarray)


@inline
def worked_by(time: WorkingTime, window: int, moment: int) -> int:
    """The machine's working time before a moment, and no less than before the window."""
    segment = time.segments[window]
    i = np.uint64(segment.span)
    while time.spans[i].close < moment:
        i += np.uint64(1)
    return max(segment.low, time.spans[i].worked + max(0, moment - time.spans[i].open))


@inline
def span_of(time: WorkingTime, window: int, worked: int) -> int:
    """In which that much working time, which lies in the window or later, is reached."""
    i = np.uint64(time.segments[window].span)
    while time.spans[i].worked + time.spans[i].close - time.spans[i].open < worked:
        i += np.uint64(1)
    return int(np.int64(i))


@inline
def moment_of(time: WorkingTime, window: int, worked: int) -> int:
    span = time.spans[span_of(time, window, worked)]
    return span.open + worked - span.worked


@inline
def set_boundary(windows: Array, time: WorkingTime, window: int, worked: int) -> None:
    """Between a segment and the next."""
    following = time.segments[window + 1]
    time.segments[window].high = following.low = worked
    following.span = span_of(time, window, worked + 1)
    windows[window].close = moment_of(time, window, worked)
    windows[window + 1].open = moment_of(time, window + 1, worked)

"""Calendars in an exact model."""

from itertools import pairwise

from lsjsp.model.windows import Windows
from lsjsp.solvers.exact.scaling import Scale
from lsjsp.solvers.exact.sums import Model, Sum, total


class Clock:
    """One machine's calendar. Work that pauses is counted in working time, which each break ahead of it delays."""

    def __init__(self, model: Model, windows: Windows, scale: Scale) -> None:
        self._model, self._windows, self._scale = model, windows, scale
        self._horizon = horizon = scale.horizon + scale.slack
        self._spans = [(begin, min(end, horizon)) for begin, end in windows.until(horizon)]
        closes, opens = [0, *(end for _, end in self._spans)], [*(begin for begin, _ in self._spans), horizon]
        self._breaks = [(windows.worked(a), b - a) for a, b in zip(closes, opens, strict=True) if b > a]
        self.capacity = windows.worked(horizon)

    def working_time(self, name: str, moment: int, less: int = 0) -> Sum:
        """A variable for a point in working time. Its hint lies `less` before a moment."""
        hint = max(0, self._windows.worked(moment) - less)
        return self._model.variable(name, 0, self.capacity, hint, False, self._scale.time)

    def latest(self, name: str, worked: Sum) -> Sum:
        """The last moment with that working time before it."""
        return self._moment(name, worked, 0)

    def earliest(self, name: str, worked: Sum) -> Sum:
        """The first such moment."""
        return self._moment(name, worked, 1)

    def fit(self, name: str, start: Sum, end: Sum, present: Sum, shortest: int) -> None:
        """Within one window, if it is present."""
        model, spans = self._model, [(a, b) for a, b in self._spans if b - a >= shortest]
        begins, ends, there = (value.value(model.hints) for value in (start, end, present))
        hinted = next((span for span in spans if there and span[0] <= begins and ends <= span[1]), None)
        inside = {span: model.variable(f"window_{name}_{k}", 0, 1, span == hinted) for k, span in enumerate(spans, 1)}
        model.equate(total(inside.values()), present)
        model.require(start >= total(mark * begin for (begin, _), mark in inside.items()))
        close = (
            total(mark * until for (_, until), mark in inside.items()) + self._scale.slack - self._scale.spare * present
        )
        model.require(end <= close + self._horizon * (1 - present))

    def _moment(self, name: str, worked: Sum, beyond: int) -> Sum:
        """A break lies before it once the working time is `beyond` that of the break."""
        model, hint, marks = self._model, worked.value(self._model.hints), []
        for k, (at, _) in enumerate(self._breaks, 1):
            marks.append(passed := model.variable(f"past_{name}_{k}", 0, 1, hint >= at + beyond))
            model.require(worked >= at + beyond * self._scale.exact, passed)
            model.require(worked <= at + self._scale.slack - (1 - beyond) * self._scale.exact, 1 - passed)
        for earlier, later in pairwise(marks):
            model.require(earlier >= later)
        return worked + total(mark * length for mark, (_, length) in zip(marks, self._breaks, strict=True))

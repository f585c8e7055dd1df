"""A machine's calendar in an exact model.

Work that may pause is placed in working time, which stands still during breaks. A binary for each break says whether
it lies before a point in working time, and so delays it. Work that must not pause chooses one window.
"""

from itertools import pairwise
from typing import NamedTuple

from lsjsp.model.ticks.windows import Windows
from lsjsp.solvers.exact.common.sums import Model, Sum, total
from lsjsp.solvers.exact.scaling import Scale


class _Break(NamedTuple):
    worked: int  # the working time before it
    length: int


class Clock:
    """One machine's calendar up to the horizon. Its `capacity` is the working time until then."""

    def __init__(self, model: Model, windows: Windows, scale: Scale) -> None:
        self._model = model
        self._windows = windows
        self._scale = scale
        horizon = scale.padded_horizon
        self.capacity = windows.worked_before(horizon)
        self._spans = [(opens, min(closes, horizon)) for opens, closes in windows.until(horizon)]
        break_starts = [0, *(closes for _, closes in self._spans)]
        break_ends = [*(opens for opens, _ in self._spans), horizon]
        self._breaks = [
            _Break(worked=windows.worked_before(start), length=end - start)
            for start, end in zip(break_starts, break_ends, strict=True)
            if end > start
        ]

    def working_time(self, name: str, hinted_moment: int, earlier_by: int = 0) -> Sum:
        """Add a variable for a point in working time, whose hint lies `earlier_by` so much work before a moment."""
        hint = max(0, self._windows.worked_before(hinted_moment) - earlier_by)
        return self._model.variable(name, 0, self.capacity, hint, integer=False, unit=self._scale.time_unit)

    def latest(self, name: str, worked: Sum) -> Sum:
        """Return the last moment that has this working time before it."""
        return self._moment(name, worked, after_break=True)

    def earliest(self, name: str, worked: Sum) -> Sum:
        """Return the first moment that has this working time before it."""
        return self._moment(name, worked, after_break=False)

    def fit(self, name: str, start: Sum, end: Sum, present: Sum, least_length: int) -> None:
        """Keep a visit within one window, if it is present."""
        model = self._model
        spans = [(opens, closes) for opens, closes in self._spans if closes - opens >= least_length]
        hinted_span = None
        if model.hint_of(present):
            hinted_start = model.hint_of(start)
            hinted_end = model.hint_of(end)
            holding = ((opens, closes) for opens, closes in spans if opens <= hinted_start and hinted_end <= closes)
            hinted_span = next(holding, None)
        chosen = {span: model.binary(f"window_{name}_{k}", span == hinted_span) for k, span in enumerate(spans, 1)}
        model.equate(total(chosen.values()), present)

        opening = total(is_chosen * opens for (opens, _), is_chosen in chosen.items())
        closing = total(is_chosen * closes for (_, closes), is_chosen in chosen.items())
        latest_end = closing + self._scale.slack - self._scale.spare * present
        model.require(start >= opening)
        model.require(end <= latest_end + self._scale.padded_horizon * (1 - present))

    def _moment(self, name: str, worked: Sum, after_break: bool) -> Sum:
        """Return the working time plus the breaks before it. `after_break` counts a break that it has just reached."""
        model = self._model
        hint = model.hint_of(worked)
        strictness = 1 if self._scale.exact else 0  # a relaxation has no strict inequalities
        passed_breaks = []
        for k, pause in enumerate(self._breaks, 1):
            if after_break:
                is_hinted = hint >= pause.worked
                least_if_passed = pause.worked
            else:
                is_hinted = hint > pause.worked
                least_if_passed = pause.worked + strictness
            passed = model.binary(f"past_{name}_{k}", is_hinted)
            model.require(worked >= least_if_passed, passed)
            model.require(worked <= least_if_passed - strictness + self._scale.slack, 1 - passed)
            passed_breaks.append(passed)
        for earlier, later in pairwise(passed_breaks):
            model.require(earlier >= later)
        return worked + total(passed * pause.length for passed, pause in zip(passed_breaks, self._breaks, strict=True))

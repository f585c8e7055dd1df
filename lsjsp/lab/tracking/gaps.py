"""What a run is measured against, and its gap and primal integral."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from lsjsp.lab.tracking.records import Record
from lsjsp.lab.tracking.reference import Reference
from lsjsp.model.problem import Problem
from lsjsp.model.result import Progress, Result
from lsjsp.model.values import Time, text

Against = Literal["optimum", "best_known", "lower_bound", "union"]
WORDS = {
    "optimum": "proven optimum",
    "best_known": "best known",
    "lower_bound": "lower bound",
    "union": "union of all fronts",
}
_LEAST_OPEN_HORIZON = 60.0  # seconds, for runs without a time budget


@dataclass(frozen=True)
class GapBasis:
    """The value that gaps are measured against, what kind of value it is, and who found it."""

    value: Time
    against: Against
    by: str = ""

    @classmethod
    def of(cls, known: Reference, found: Reference | None = None) -> "GapBasis":
        """Return the basis for a run that has `found` something, given what was `known` before it.

        An unproven schedule is no basis for the run that found it, nor for one that only repeats it.
        """
        best = known.merged(found) if found else known
        if best.proven:
            return cls(best.bound or 0, "optimum", best.bound_by)
        if known.value is not None and not (found and found.repeats(known)):
            return cls(known.value, "best_known", known.value_by)
        return cls(best.bound or 0, "lower_bound", best.bound_by)

    def gap(self, value: Time | float) -> float | None:
        """Return the gap in percent, which is negative for a new best. Against 0, only 0 has a gap."""
        if self.value:
            return 100 * self.difference(value) / abs(float(self.value))
        return None if value else 0.0

    def difference(self, value: Time | float) -> float:
        """Return by how much a value is worse than the basis."""
        return float(value) - float(self.value)

    def gains(self, problem: Problem, result: Result) -> list[Progress]:
        """Return the moments at which a result's value changed, on the scale of this basis."""
        return gains(result.trace)

    def integral(self, curve: Iterable[tuple[float, float]], end: float) -> float:
        """Return Berthold's primal integral: the area under the gap up to `end`. Having no schedule counts as 1."""
        area = 0.0
        since = 0.0
        gap = 1.0
        for moment, best in curve:
            until = min(moment, end)
            area += gap * (until - since)
            since = until
            size = max(abs(best), abs(float(self.value))) or 1
            gap = min(1.0, max(0.0, self.difference(best)) / size)
        return area + gap * (end - since)

    def readings(self, record: Record) -> tuple[dict[str, float], dict[str, str]]:
        """Return the metrics and tags that give a run its value. Only a front's value depends on the basis."""
        return {}, {}

    def __str__(self) -> str:
        return f"{WORDS[self.against]} {text(self.value)}"


def gains(trace: Sequence[Progress]) -> list[Progress]:
    """Return the moments at which the best value changed."""
    changes: list[Progress] = []
    for moment in trace:
        if moment.best is not None and (not changes or moment.best != changes[-1].best):
            changes.append(moment)
    return changes


def horizon(peers: Sequence[Record]) -> float:
    """Return the seconds over which the runs of one problem and budget are integrated, however early they end."""
    longest = max(record.metrics.get("seconds", 0) for record in peers)
    return peers[0].budget.seconds or max(_LEAST_OPEN_HORIZON, longest)


def standing(record: Record, basis: GapBasis, end: float) -> tuple[dict[str, float], dict[str, str]]:
    """Return the metrics and tags of a run that depend on what it is measured against."""
    metrics, tags = basis.readings(record)
    rescaled = replace(record, metrics=record.metrics | metrics, tags=record.tags | tags)
    metrics["reference"] = float(basis.value)
    tags |= {"gap_against": basis.against, "reference_by": basis.by}
    if rescaled.value is None:
        return metrics, tags
    metrics["gap_absolute"] = basis.difference(rescaled.value)
    gap = basis.gap(rescaled.value)
    if gap is not None:
        metrics["gap_percent"] = gap
    elif "gap_percent" in record.metrics:
        metrics["gap_percent"] = math.nan  # MLflow cannot take a metric back
    metrics["primal_integral"] = basis.integral(rescaled.curve, end)
    metrics["horizon"] = end
    return metrics, tags

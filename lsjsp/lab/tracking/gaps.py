"""What a run is measured against, and the measures."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from lsjsp.lab.tracking.records import Record
from lsjsp.lab.tracking.references import Reference
from lsjsp.model.problem import Problem
from lsjsp.model.result import Progress, Result
from lsjsp.model.values import Time, text

Against = Literal["optimum", "best_known", "lower_bound", "union"]
WORDS = {"optimum": "proven optimum", "best_known": "best known", "lower_bound": "lower bound"}
WORDS["union"] = "union of all fronts"
_OPEN_HORIZON = 60.0  # seconds, at the least, for runs without a time budget


@dataclass(frozen=True)
class GapBasis:
    value: Time
    against: Against
    by: str = ""

    @classmethod
    def of(cls, known: Reference, own: Reference | None = None) -> "GapBasis":
        """`known` is what was known before the run that found `own`.

        An unproven schedule is no basis for the run that found it, nor for one that only repeats it.
        """
        both = known.merged(own) if own else known
        if both.proven:
            return cls(both.bound or 0, "optimum", both.bound_by)
        repeat = own and own.value == known.value and (own.cell == known.cell or own.schedule == known.schedule)
        if known.value is not None and not repeat:
            return cls(known.value, "best_known", known.value_by)
        return cls(both.bound or 0, "lower_bound", both.bound_by)

    def gap(self, value: Time | float) -> float | None:
        """In percent, and negative for a new best. None where the reference is 0 and the value is not."""
        return 100 * self.difference(value) / abs(float(self.value)) if self.value else None if value else 0.0

    def difference(self, value: Time | float) -> float:
        return float(value) - float(self.value)

    def gains(self, problem: Problem, result: Result) -> list[Progress]:
        return gains(result.trace)

    def integral(self, curve: Iterable[tuple[float, float]], end: float) -> float:
        """Berthold's primal integral: the area under the gap up to `end`, where having no schedule counts as 1."""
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
        """The metrics and tags that give a run its value, where that depends on the basis."""
        return {}, {}

    def __str__(self) -> str:
        return f"{WORDS[self.against]} {text(self.value)}"


def gains(trace: Sequence[Progress]) -> list[Progress]:
    """The moments at which the best value changed."""
    found: list[Progress] = []
    for point in trace:
        if point.best is not None and (not found or point.best != found[-1].best):
            found.append(point)
    return found


def horizon(peers: Sequence[Record]) -> float:
    """Up to when the runs of one problem and budget are integrated. One that ends early keeps its last gap."""
    return peers[0].budget[0] or max(_OPEN_HORIZON, *(record.metrics.get("seconds", 0) for record in peers))


def standing(record: Record, basis: GapBasis, end: float) -> tuple[dict[str, float], dict[str, str]]:
    """The metrics and tags of a run that depend on what it is measured against."""
    metrics, tags = basis.readings(record)
    record = replace(record, metrics=record.metrics | metrics, tags=record.tags | tags)
    metrics["reference"] = float(basis.value)
    if record.value is not None:
        metrics["gap_absolute"] = basis.difference(record.value)
        if (gap := basis.gap(record.value)) is not None or "gap_percent" in record.metrics:
            metrics["gap_percent"] = math.nan if gap is None else gap  # MLflow cannot take a metric back
        metrics |= {"primal_integral": basis.integral(record.curve, end), "horizon": end}
    return metrics, tags | {"gap_against": basis.against, "reference_by": basis.by}

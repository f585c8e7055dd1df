"""What a run is measured against, and the measures."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from lsjsp.lab.store.records import Record
from lsjsp.lab.store.references import Reference
from lsjsp.model.result import Progress
from lsjsp.model.values import Time, text

Against = Literal["optimum", "best_known", "lower_bound"]
WORDS = {"optimum": "proven optimum", "best_known": "best known", "lower_bound": "lower bound"}
_OPEN_HORIZON = 60.0  # seconds, at the least, for runs without a time budget


@dataclass(frozen=True)
class Yardstick:
    value: Time
    against: Against
    by: str = ""

    @classmethod
    def of(cls, known: Reference, own: Reference | None = None) -> "Yardstick":
        """`known` is what was known before the run that found `own`.

        An unproven schedule is no yardstick for the run that found it, nor for one that only repeats it.
        """
        both = known.merged(own) if own else known
        if both.proven:
            return cls(both.bound, "optimum", both.bound_by)
        repeat = own and own.makespan == known.makespan and (own.cell == known.cell or own.schedule == known.schedule)
        if known.makespan is not None and not repeat:
            return cls(known.makespan, "best_known", known.makespan_by)
        return cls(both.bound, "lower_bound", both.bound_by)

    def gap(self, makespan: Time | float) -> float:
        """In percent. Negative for a new best."""
        return 100 * (float(makespan) - float(self.value)) / (float(self.value) or 1)

    def __str__(self) -> str:
        return f"{WORDS[self.against]} {text(self.value)}"


def gains(trace: Sequence[Progress]) -> list[Progress]:
    """The moments at which the best makespan fell."""
    found: list[Progress] = []
    for point in trace:
        if point.best is not None and (not found or point.best != found[-1].best):
            found.append(point)
    return found


def primal_integral(curve: Iterable[tuple[float, float]], reference: Time, end: float) -> float:
    """Berthold's measure: the area under the gap up to `end`, where having no schedule counts as a gap of 1."""
    area, since, gap = 0.0, 0.0, 1.0
    for moment, best in curve:
        at = min(moment, end)
        area, since, gap = area + gap * (at - since), at, max(0.0, best - float(reference)) / (best or 1)
    return area + gap * (end - since)


def horizon(peers: Sequence[Record]) -> float:
    """Up to when the runs of one problem and budget are integrated. One that ends early keeps its last gap."""
    return peers[0].budget[0] or max(_OPEN_HORIZON, *(record.metrics.get("seconds", 0) for record in peers))


def standing(record: Record, yardstick: Yardstick, end: float) -> tuple[dict[str, float], dict[str, str]]:
    """The metrics and tags of a run that depend on what it is measured against."""
    metrics = {"reference": float(yardstick.value)}
    if "makespan" in record.metrics:
        metrics["gap_percent"] = yardstick.gap(record.metrics["makespan"])
        metrics |= {"primal_integral": primal_integral(record.curve, yardstick.value, end), "horizon": end}
    return metrics, {"gap_against": yardstick.against, "reference_by": yardstick.by}

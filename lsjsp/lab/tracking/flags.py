"""What makes a run's figures doubtful."""

from lsjsp.lab.tracking.records import UNCHECKED, Record
from lsjsp.model.values import Time, exact, text

FLAGS = "flags"  # the tag


def overspent(record: Record) -> str:
    spent, allowed = record.metrics.get("evaluations", 0), record.budget[1]
    return f"spent {spent:,.0f} evaluations of {allowed:,}" if allowed and spent > allowed else ""


def false_claim(record: Record, best: Time | None) -> str:
    """`best` is the value of the best checked schedule."""
    claimed = record.metrics.get("claimed_bound")
    if best is None or claimed is None or claimed <= float(best):
        return ""
    return f"claimed a bound of {text(exact(claimed, 'a bound'))}, above a checked schedule of {text(best)}"


def unchecked(record: Record) -> str:
    """Return the words for a merged run whose measure or constraint nobody has called here."""
    return f"was merged without a check of {record.tags[UNCHECKED]}" if record.tags.get(UNCHECKED) else ""


def flags_of(record: Record, best: Time | None) -> str:
    return "; ".join(filter(None, (overspent(record), false_claim(record, best), unchecked(record))))

"""What makes a run's figures doubtful. Each function returns words that follow the run's name, or nothing."""

from lsjsp.lab.tracking.records import UNCHECKED, Record
from lsjsp.model.values import Time, exact, text

FLAGS = "flags"  # the tag


def flags_of(record: Record, best: Time | None) -> str:
    """Return all that is doubtful about a run. `best` is the value of the best checked schedule for its problem."""
    flags = [overspent(record), _false_claim(record, best), _unchecked(record)]
    return "; ".join(flag for flag in flags if flag)


def overspent(record: Record) -> str:
    """Return the flag of a run that took more evaluations than its budget allows."""
    spent = record.metrics.get("evaluations", 0)
    allowed = record.budget.evaluations
    return f"spent {spent:,.0f} evaluations of {allowed:,}" if allowed and spent > allowed else ""


def _false_claim(record: Record, best: Time | None) -> str:
    claimed = record.metrics.get("claimed_bound")
    if best is None or claimed is None or claimed <= float(best):
        return ""
    return f"claimed a bound of {text(exact(claimed, 'a bound'))}, above a checked schedule of {text(best)}"


def _unchecked(record: Record) -> str:
    """Return the flag of a merged run whose measure or constraint nobody has called here."""
    functions = record.tags.get(UNCHECKED)
    return f"was merged without a check of {functions}" if functions else ""

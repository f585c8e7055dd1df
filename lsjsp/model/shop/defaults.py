"""The variant and the objective of a problem that names none.

A user's file is planned by all the rules that it has data for. Our own instances have data for every variant, so that
researchers can choose, and default to the plainest problem.
"""

from lsjsp.model.shop.instance import Instance

AUTO = "auto"

_DATA_THAT_CHOOSES = {  # for each variant and objective but the plainest
    "shifts": "a shift length",
    "seqdep": "changeovers",
    "shifts_seqdep": "a shift length and changeovers",
    "tardiness": "due dates",
}


def default_variant(instance: Instance) -> str:
    """Return the variant that a file has the data for, or `basic` for an instance that is not from a file."""
    if not instance.from_file:
        return "basic"
    if instance.shift_length:
        return "shifts_seqdep" if instance.changeovers else "shifts"
    return "seqdep" if instance.changeovers else "basic"


def default_objective(instance: Instance) -> str:
    """Return `tardiness` for a file with due dates, and otherwise `makespan`."""
    has_due_dates = any(job.due is not None for job in instance.jobs)
    return "tardiness" if instance.from_file and has_due_dates else "makespan"


def defaults_in_words(variant: str | None, objective: str | None) -> str:
    """Return the note that tells which keys the data has chosen, or nothing if it has chosen the plainest."""
    reasons = []
    for key, choice in (("variant", variant), ("objective", objective)):
        if choice in _DATA_THAT_CHOOSES:
            reasons.append(f"{key}={choice}, since it has {_DATA_THAT_CHOOSES[choice]}")
    return f"Note: the file is planned with {', and '.join(reasons)}." if reasons else ""

"""The variant and the objective of a problem that names none.

A user's file is planned by all the rules that it has data for. Our own instances have data for every variant, so that
researchers can choose, and default to the plainest problem.
"""

from lsjsp.model.shop.instance import Instance

AUTO = "auto"


def default_variant(instance: Instance) -> str:
    if not instance.from_file:
        return "basic"
    rules = ["shifts"] * bool(instance.shift_length) + ["seqdep"] * bool(instance.changeovers)
    return "_".join(rules) or "basic"


def default_objective(instance: Instance) -> str:
    has_due_dates = any(job.due is not None for job in instance.jobs)
    return "tardiness" if instance.from_file and has_due_dates else "makespan"


def defaults_in_words(variant: str | None, objective: str | None) -> str:
    """Return the note that tells which keys the data has chosen, or nothing if it has chosen the plainest."""
    data = {
        "shifts": "a shift length",
        "seqdep": "changeovers",
        "shifts_seqdep": "a shift length and changeovers",
        "tardiness": "due dates",
    }
    chosen = {"variant": variant, "objective": objective}
    reasons = [f"{key}={value}, since it has {data[value]}" for key, value in chosen.items() if value and value in data]
    return f"Note: the file is planned with {', and '.join(reasons)}." if reasons else ""

"""Writing an experiment's runs as a table of results, which a suite can ship."""

from pathlib import Path

from lsjsp.lab.report.results_table import write_table
from lsjsp.lab.report.runs import load
from lsjsp.lab.report.shipped import SHIPPED
from lsjsp.lab.report.traces import add_counts
from lsjsp.lab.sharing.privacy import Scrubber, shared_record
from lsjsp.lab.tracking.artifacts import Artifacts
from lsjsp.lab.tracking.records import FRONT, UNCHECKED, Record
from lsjsp.lab.tracking.references import References
from lsjsp.lab.tracking.store import Store
from lsjsp.model.errors import InputError, show


def write_results(store: Store, names: str | None, references: Path, file: Path) -> tuple[list[str], int]:
    """Write the runs that a report on the named experiments counts, and return those names and the number of runs.

    Every schedule is checked again first. Results that were shipped to these experiments are not passed on.
    """
    runs = load(store, names, References(references))
    add_counts(store, runs)
    records = [record for record in runs.frame["_record"] if record.state != "RUNNING" and SHIPPED not in record.tags]
    if not records:
        raise InputError(f"no run of a solver has ended in {show(runs.name)}; name another, as experiment=NAME")
    for record in records:
        _require_checked_value(record, runs.artifacts)
    write_table(file, [shared_record(record, Scrubber(record.params)) for record in records])
    return list(runs.experiments), len(records)


def _require_checked_value(record: Record, artifacts: Artifacts) -> None:
    """Raise an InputError unless a run has no value, or a schedule that passes the checker and has that value."""
    run = f"the run {show(record.name)}"
    if FRONT in record.tags:
        raise InputError(f"{run} sought a front, and a table holds one value for each run; write a .zip")
    if not record.solved:
        return
    if UNCHECKED in record.tags:
        raise InputError(f"{run} was merged without a check of {record.tags[UNCHECKED]}; delete it, or write a .zip")
    solved = artifacts.solved(record)
    if solved is None:
        raise InputError(f"the schedule of {run} is gone, or fails the checker; restore it, or delete that run")
    problem, schedule = solved
    if float(problem.value(schedule)) != record.value:
        raise InputError(f"the schedule of {run} does not have the value that the store gives; delete that run")

"""`lsjsp run` and `lsjsp bench` show a sweep in the same way: a line for each run as it ends, and one exit status."""

import sys
from collections.abc import Sequence
from contextlib import closing

from lsjsp.cli.plan_summary import MOST_LINES
from lsjsp.cli.terminal import Tally, complain
from lsjsp.files.account import warned
from lsjsp.lab.config.composing import Composer
from lsjsp.lab.config.overrides import key_of
from lsjsp.lab.config.shell import near, pasteable
from lsjsp.lab.config.spec import RunSpec
from lsjsp.lab.report.typeset import Cell, Table
from lsjsp.lab.running import interrupts
from lsjsp.lab.running.sweep import Sweep, Swept
from lsjsp.lab.tracking.flags import FLAGS
from lsjsp.lab.tracking.gaps import WORDS
from lsjsp.lab.tracking.records import CELL, Record
from lsjsp.model.values import exact, text

NO_SCHEDULE = 3  # an exit status
_UNTIMED_SECONDS = 2.0  # a guess at a run without a time budget, for the time left


def run_sweep(composer: Composer, specs: Sequence[RunSpec], suite_name: str = "") -> Swept:
    """Run the specs, and show the progress."""
    with closing(_SweepProgress()) as progress:
        return Sweep(composer, specs, progress.begin, progress.add, suite_name).run()


class _SweepProgress:
    def __init__(self) -> None:
        self._seconds_by_cell: dict[str, float] = {}
        self._tally: Tally | None = None

    def begin(self, pending: Sequence[RunSpec], reused: int) -> None:
        finished = f", {reused} finished already" if reused else ""
        print(f"{len(pending)} run(s) to do{finished}.", file=sys.stderr)
        self._seconds_by_cell = {spec.cell: spec.budget.seconds or _UNTIMED_SECONDS for spec in pending}
        self._tally = Tally(len(pending), sum(self._seconds_by_cell.values()))

    def add(self, record: Record) -> None:
        assert self._tally
        self._tally.add(f"{record.name}: {_result_in_words(record)}", self._seconds_by_cell[record.tags[CELL]])

    def close(self) -> None:
        if self._tally:
            self._tally.close()


def _result_in_words(record: Record) -> str:
    if record.value is None or record.state == "FAILED":
        return f"{record.outcome}: {record.tags.get('message', 'no schedule')}"
    if "points" in record.metrics:
        return f"{record.metrics['points']:.0f} point(s) ({record.outcome})"
    return f"{text(exact(record.value, 'the objective'))} ({record.outcome})"


def table_of_runs(specs: Sequence[RunSpec], records: Sequence[Record]) -> str:
    """Return a table with a row for each run, under the overrides that differ, and any warnings about the runs."""
    overrides_by_run = [
        {key_of(override): override.partition("=")[2].strip("'") for override in spec.overrides} for spec in specs
    ]
    all_keys = dict.fromkeys(key for overrides in overrides_by_run for key in overrides)
    differing_keys = [key for key in all_keys if len({overrides.get(key) for overrides in overrides_by_run}) > 1]
    records_by_cell = {record.tags[CELL]: record for record in records}
    rows: list[list[Cell]] = []
    for spec, overrides in zip(specs, overrides_by_run, strict=True):
        if record := records_by_cell.get(spec.cell):
            rows.append([*(overrides.get(key) for key in differing_keys), *_result_cells(record)])
    objectives = {"hypervolume" if spec.problem.objective.measures else str(spec.problem.objective) for spec in specs}
    value_title = objectives.pop() if len(objectives) == 1 else "objective"
    header = [*differing_keys, "status", value_title, "gap %", "against", "seconds"]
    warnings = [f"Warning: {record.name} {record.tags[FLAGS]}." for record in records if record.tags.get(FLAGS)]
    return "\n".join([Table("", header, rows).text(), *warnings[:MOST_LINES]])


def _result_cells(record: Record) -> list[Cell]:
    metrics = record.metrics
    if record.value is None:
        return [record.outcome, None, metrics.get("gap_percent"), "", metrics.get("seconds")]
    value = exact(round(record.value, 6), "the objective")
    is_above_zero_reference = value and not metrics.get("reference")
    gap = None if is_above_zero_reference else metrics.get("gap_percent")
    against = WORDS.get(record.tags.get("gap_against", ""), "")
    return [record.outcome, value, gap, against, metrics.get("seconds")]


def repeat_warnings(specs: Sequence[RunSpec]) -> None:
    """Print the reader's warnings again, so that they stand under the result."""
    warnings = dict.fromkeys(warning for spec in specs for warning in spec.warnings)
    if warnings:
        print("", *warned(warnings), sep="\n")


def conclude(swept: Swept) -> int:
    """Say what is left to do after a sweep, and return its exit status."""
    if not swept.logged:
        command = pasteable(["lsjsp", "log", near(swept.folder)])
        print(f"Some runs could not be logged. When the store is back: {command}", file=sys.stderr)
    if interrupts.requested():
        message = "Stopped. Finished runs are kept: a suite, or a sweep with resume=true, goes on from here."
        print(message, file=sys.stderr)
        return interrupts.exit_code()
    unfinished_count = swept.missing + sum(record.state != "FINISHED" for record in swept.records)
    if unfinished_count:
        complain(f"{unfinished_count} run(s) failed or did not start")
    return 1 if swept.missing else exit_status(swept.records, swept.bad_input)


def exit_status(records: Sequence[Record], bad_input: bool) -> int:
    """Return the exit status of runs that were not interrupted."""
    if any(record.state != "FINISHED" for record in records):
        return 2 if bad_input else 1
    return 0 if all("makespan" in record.metrics for record in records) else NO_SCHEDULE

"""One run: solve, check, measure, write, log."""

import logging
import socket
import traceback
from dataclasses import dataclass, field, replace
from pathlib import Path

from lsjsp.files import results
from lsjsp.files.disk import write_atomically
from lsjsp.files.schedules import write_schedule
from lsjsp.lab.plan.spec import RunSpec
from lsjsp.lab.running import folder as files
from lsjsp.lab.running import interrupts
from lsjsp.lab.store import outbox, records
from lsjsp.lab.store.metrics import measure, thinned
from lsjsp.lab.store.provenance import version_tags
from lsjsp.lab.store.records import Record
from lsjsp.lab.store.references import Reference, References
from lsjsp.lab.store.tracking import Store, TrackingError
from lsjsp.lab.store.yardstick import Yardstick
from lsjsp.model.errors import InputError, LsjspError
from lsjsp.model.result import Progress, Result
from lsjsp.solvers.api import solve
from lsjsp.solvers.protocol import Listener

_POINTS = {True: 150, False: 20}  # of each trace in MLflow, with and without pages
_FILE_POINTS = 400


@dataclass
class Outcome:
    record: Record
    folder: Path
    result: Result = field(default_factory=Result)
    found: Reference | None = None
    yardstick: Yardstick | None = None
    bad_input: bool = False
    logged: bool = False


def new_record(spec: RunSpec) -> Record:
    tags = {records.FORMAT: str(records.FORMAT_VERSION), records.CELL: spec.cell}
    tags |= {records.PROBLEM: spec.problem.fingerprint, "problem": spec.problem_label, "solver": spec.solver_label}
    return Record(spec.name, spec.params, tags | version_tags() | {"host": socket.gethostname(), **spec.tags})


def execute(
    spec: RunSpec, folder: Path, pages: bool, progress: Listener | None = None, known: Reference | None = None
) -> Outcome:
    """A solver's failure becomes a FAILED run, and a store's a run that waits on disk.

    `known` is the driver's reference, for a worker that cannot see the driver's folder of them.
    """
    outcome = Outcome(new_record(spec), folder)
    record, experiment = outcome.record, spec.config.tracking.experiment
    results.prepare(folder, spec.problem)
    store: Store | None
    with interrupts.deferred():
        try:
            store = Store(spec.uri)
            store.begin(store.experiment(experiment), record)
        except TrackingError as error:
            store = None
            _warn(error, folder)
        try:
            outcome.result = _solve(spec, progress)
            _assess(spec, outcome, known or Reference())
            record.state = "KILLED" if interrupts.requested() else "FINISHED"
        except Exception as error:
            _fail(outcome, error)
        record.ended = records.now()
        measure(record, outcome.result, outcome.yardstick, _POINTS[pages])
        _write(spec, outcome, pages)
        outbox.hold(folder, spec.uri, experiment, record)
        try:
            if store:
                outbox.deliver(store, folder, experiment, record)
                outcome.logged = True
        except TrackingError as error:
            _warn(error, folder)
    return outcome


def _warn(error: TrackingError, folder: Path) -> None:
    logging.getLogger("lsjsp").warning(
        f"Warning: {error}. The run stays on disk; log it later with: lsjsp log {folder}"
    )


def _solve(spec: RunSpec, progress: Listener | None) -> Result:
    searching = False

    def listen(point: Progress) -> None:
        nonlocal searching
        searching = True
        if progress:
            progress(point)

    # Our own solvers stop when asked, unless they are still compiling.
    with interrupts.forced_when(lambda: bool(spec.solver.target) or not searching):
        budget = replace(spec.budget, interrupted=interrupts.requested)
        return solve(spec.problem, spec.solver.build(), budget, spec.seed, listen)


def _assess(spec: RunSpec, outcome: Outcome, known: Reference) -> None:
    if not outcome.result.infeasible:
        who = f"{spec.solver.name}, seed {spec.seed}"
        found = Reference.of(spec.problem, outcome.result, who, spec.cell)
        known.merged(found)  # raises on a contradiction, before anything is stored
        known = known.merged(References(spec.references).improve(spec.problem, found))
        outcome.found, outcome.yardstick = found, Yardstick.of(known, found)


def _fail(outcome: Outcome, error: Exception) -> None:
    """A schedule that passed the checker is kept, even where it contradicts a reference."""
    message = str(error)
    if not isinstance(error, LsjspError):
        place = traceback.extract_tb(error.__traceback__)[-1]
        message = f"the solver raised {error!r} at {place.filename}, line {place.lineno}"
        write_atomically(outcome.folder / results.ERROR, "".join(traceback.format_exception(error)))
    outcome.result = replace(outcome.result, message=message)
    outcome.record.state, outcome.bad_input = "FAILED", isinstance(error, InputError)


def _write(spec: RunSpec, outcome: Outcome, pages: bool) -> None:
    result, record, yardstick = outcome.result, outcome.record, outcome.yardstick
    trace = thinned(result.trace, _FILE_POINTS)
    if result.schedule is not None:
        write_schedule(result.schedule, outcome.folder / results.SCHEDULE)
        results.write_trace(outcome.folder, trace)
        if pages:
            files.write_pages(
                outcome.folder, spec.name, spec.problem, result.schedule, trace, yardstick.value if yardstick else None
            )
    values = {
        "name": spec.name,
        "status": result.status,
        "makespan": result.makespan,
        "lower_bound": result.lower_bound,
        "reference": yardstick and yardstick.value,
        "reference_proven": yardstick and yardstick.against == "optimum",
        "gap_against": yardstick and yardstick.against,
        **{key: record.metrics.get(key) for key in ("gap_percent", "seconds", "seconds_to_best", "primal_integral")},
        "evaluations": result.evaluations,
        "run_id": record.run_id,
        "state": record.state,
        "message": result.message or None,
        "variant": spec.problem.variant,
        "overtaking": spec.problem.overtaking,
        "fingerprint": spec.problem.fingerprint,
        "command": files.command(spec),
    }
    results.write_result(outcome.folder, values)

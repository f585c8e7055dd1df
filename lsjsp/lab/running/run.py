"""One run: solve, check, measure, write, log."""

import logging
import socket
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from lsjsp.files import results
from lsjsp.files.disk import user_path, write_atomically
from lsjsp.files.schedules import write_schedule
from lsjsp.lab.config.implied import FROM_DATA, INSTANCE_KEYS
from lsjsp.lab.config.shell import native, near, pasteable
from lsjsp.lab.config.spec import RunSpec, digest
from lsjsp.lab.running import folder as files
from lsjsp.lab.running import interrupts
from lsjsp.lab.running.attempt import Attempt
from lsjsp.lab.running.child import described
from lsjsp.lab.running.hydra_job import HydraJob
from lsjsp.lab.running.review import review
from lsjsp.lab.running.runner import SolverRunner
from lsjsp.lab.tracking import outbox, records, search_defaults
from lsjsp.lab.tracking.flags import FLAGS, flags_of
from lsjsp.lab.tracking.fronts import SCALE
from lsjsp.lab.tracking.gap_updates import update_stored_gaps
from lsjsp.lab.tracking.gaps import GapBasis
from lsjsp.lab.tracking.metrics import gap_traces, measure, measure_front, thinned
from lsjsp.lab.tracking.provenance import version_tags
from lsjsp.lab.tracking.records import Record
from lsjsp.lab.tracking.references import Reference, References
from lsjsp.lab.tracking.store import Store, TrackingError
from lsjsp.model.errors import InputError
from lsjsp.model.explaining.review import Review
from lsjsp.model.problem import rules_of, ticks_of
from lsjsp.model.result import Result
from lsjsp.plots.colours import solver_colours
from lsjsp.plots.small_gantt import small_gantt
from lsjsp.solvers.protocol import Listener

VERSIONS = ("version.code", "version.solver", "version.project")  # the tags that result.json has too
_POINTS = {True: 150, False: 20}  # of each trace in MLflow, with and without pages
_FILE_POINTS = 400
_BRIEF_SECONDS, _BRIEF_OPERATIONS = 5, 60
_IN_RESULT = (
    "gap_percent",
    "gap_absolute",
    "seconds",
    "startup_seconds",
    "seconds_to_best",
    "primal_integral",
    "horizon",
)


@dataclass
class Outcome:
    record: Record
    folder: Path
    result: Result = field(default_factory=Result)
    found: Reference | None = None
    basis: GapBasis | None = None
    bad_input: bool = False
    logged: bool = False
    review: Review = field(default_factory=Review)


def new_record(spec: RunSpec) -> Record:
    tags = {records.CELL: spec.cell, records.PROBLEM: spec.problem.fingerprint, records.SHOP: spec.shop}
    tags |= {"problem": spec.problem_label, "solver": spec.solver_label, "host": socket.gethostname()}
    tags |= {"version.solver": digest(None, spec.solver.code)[:12]} if spec.solver.outside else {}
    tags[records.COLOUR] = solver_colours([spec.solver_label])[spec.solver_label]
    tags |= search_defaults.defaults_tag(spec.search_defaults)
    return Record(spec.name, spec.params, records.OURS | tags | version_tags() | dict(spec.tags))


def execute(
    spec: RunSpec,
    job: HydraJob,
    pages: bool,
    progress: Listener | None = None,
    known: Reference | None = None,
    answered: Callable[[Outcome], None] | None = None,
    reachable: bool = True,
) -> Outcome:
    """A solver's failure becomes a FAILED run, and a store's a run that waits on disk.

    `known` is the driver's reference, for a worker that cannot see the driver's folder of them. `answered` is told
    of the result before the pages are drawn, and for a brief run before MLflow is even loaded. A store that is not
    `reachable` is never opened.
    """
    plan = user_path(native(spec.config.initial)) if spec.config.initial else None
    attempt = Attempt(job.folder, job.configs.keys(), spec.input_files, plan)
    outcome = Outcome(new_record(spec), folder := attempt.folder)
    record, experiment = outcome.record, spec.config.tracking.experiment
    for name, content in job.configs.items():
        write_atomically(folder / name, content)
    results.prepare(folder, spec.problem, spec.replan, spec.source)
    attempt.claim()
    record.tags[records.INSTANCE], store = results.instance_digest(folder), None
    with interrupts.deferred():
        if reachable and not (answered and _is_brief(spec)):
            with _or_warn(job.folder):
                reachable = False
                store = Store(spec.uri)
                store.begin(store.experiment(experiment), record)
                reachable = True
        try:
            _solve(spec, outcome, progress)
            _assess(spec, outcome, known or Reference())
            _log_measures(spec, outcome)
            record.state = "FINISHED"
        except Exception as error:
            _fail(spec, outcome, error)
        outcome.result = replace(outcome.result, message=spec.secrets.hidden(outcome.result.message))
        record.ended = records.now()
        interrupts.await_delayed()
        if interrupts.requested():  # also where the same signal has ended the solver's own process, as SLURM's does
            record.state = "KILLED"
        results.write_metrics(folder, thinned([own for own in outcome.result.trace if own.metrics], _FILE_POINTS))
        if spec.problem.objective.measures:
            trace = measure_front(record, spec.problem, outcome.result, _POINTS[pages])
            outcome.result = replace(outcome.result, trace=trace)
        else:
            measure(record, outcome.result, outcome.basis, _POINTS[pages])
            gap_traces(record, spec.problem)
        given = Reference.from_tag(record.tags.get(records.KNOWN, "[]"))
        if flags := flags_of(record, given.merged(outcome.found or given).value):
            record.tags[FLAGS] = flags
        if schedule := outcome.result.schedule:
            told = (pages or answered) and record.state == "FINISHED"
            outcome.review = review(spec.problem, schedule, spec.replan) if told else Review.of(spec.replan, schedule)
            record.metrics |= {"changed_tasks": len(outcome.review.changes)} if spec.initial else {}
        outcome.folder = attempt.destination(record.state == "FINISHED" and schedule is not None)
        _write(spec, outcome, folder, small=not pages and spec.config.pages is None)
        outbox.hold(folder, spec.uri, experiment, record)
        if answered:
            with suppress(BrokenPipeError):  # the run is logged all the same
                answered(outcome)
        if pages and outcome.result.schedule is not None:
            trace, reference = thinned(outcome.result.trace, _FILE_POINTS), getattr(outcome.basis, "value", None)
            result = replace(outcome.result, trace=trace)
            files.write_pages(
                folder, spec.name, spec.problem, result, reference, spec.warnings, outcome.review, spec.replan
            )
        attempt.conclude(outcome.folder)
        if outcome.folder != folder:
            outbox.hold(outcome.folder, spec.uri, experiment, record)
        if reachable:
            with _or_warn(job.folder):
                outbox.deliver(store := store or Store(spec.uri), outcome.folder, experiment, record)
                outcome.logged = True
        if store and outcome.logged and answered and not given.proven:  # or single runs' gaps would not compare
            with suppress(TrackingError):
                update_stored_gaps(store, store.experiment(experiment), [spec.problem], References(spec.references))
    return outcome


def _is_brief(spec: RunSpec) -> bool:
    """Whether it would be over before anyone could see it RUNNING."""
    if spec.budget.seconds:
        return spec.budget.seconds <= _BRIEF_SECONDS or spec.solver.name == "dispatch"
    operations = sum(route.lots * len(route.steps) for route in ticks_of(spec.problem).routes)
    return spec.solver.name == "dispatch" or (spec.budget.unlimited and operations <= _BRIEF_OPERATIONS)


@contextmanager
def _or_warn(folder: Path) -> Iterator[None]:
    try:
        yield
    except TrackingError as error:
        later = pasteable(["lsjsp", "log", near(folder)])
        logging.getLogger("lsjsp").warning(f"Warning: {error}. The run stays on disk; log it later with: {later}")


def _solve(spec: RunSpec, outcome: Outcome, progress: Listener | None) -> None:
    budget = replace(spec.budget, interrupted=interrupts.requested)
    with closing(
        SolverRunner(spec.solver, outcome.folder / results.LOG, spec.initial, spec.config.change_cost)
    ) as solver:
        outcome.result = solver.solve(spec.problem, budget, spec.seed, progress)
    outcome.record.metrics["startup_seconds"] = solver.startup_seconds


def _assess(spec: RunSpec, outcome: Outcome, known: Reference) -> None:
    if outcome.result.infeasible or spec.problem.objective.measures:
        return
    who, store = f"{spec.solver.name}, seed {spec.seed}", References(spec.references)
    found = Reference.of(spec.problem, outcome.result, who, spec.cell)
    known = spec.planted.merged(known, store.improve(spec.problem, found))
    if known.refutes(found):
        logging.getLogger("lsjsp").warning(f"Warning: {known.refutation(found)}.")
        outcome.result = replace(outcome.result, lower_bound=spec.problem.lower_bound)
        found = Reference.of(spec.problem, outcome.result, who, spec.cell)
    outcome.record.tags[records.KNOWN] = known.tag
    basis = GapBasis.of(known, found)
    has_nothing_to_compare = basis.against == "lower_bound" and spec.problem.lower_bound is None
    outcome.found, outcome.basis = found, None if has_nothing_to_compare else basis


def _log_measures(spec: RunSpec, outcome: Outcome) -> None:
    schedule = outcome.result.schedule
    if schedule is not None and spec.logged:
        plan = spec.problem.plan(schedule)
        outcome.record.metrics |= {
            records.LOGGED + function.name: float(function.measure(plan)) for function in spec.logged
        }


def _fail(spec: RunSpec, outcome: Outcome, error: Exception) -> None:
    """A schedule that passed the checker is kept."""
    message, details = described(error)
    if details:
        write_atomically(outcome.folder / results.ERROR, spec.secrets.hidden(details))
    outcome.result = replace(outcome.result, message=message)
    outcome.record.state, outcome.bad_input = "FAILED", isinstance(error, InputError)


def _write(spec: RunSpec, outcome: Outcome, folder: Path, small: bool) -> None:
    """Write the run's results into the folder. `small` adds the chart that stands for the pages."""
    result, record, basis = outcome.result, outcome.record, outcome.basis
    if result.schedule is not None:
        write_schedule(result.schedule, folder / results.SCHEDULE, spec.problem.instance)
        results.write_trace(folder, thinned(result.trace, _FILE_POINTS), bool(result.front))
        if small:
            write_atomically(folder / results.SMALL_GANTT, small_gantt(spec.name, spec.problem, result.schedule))
    values = {
        "format_version": results.FORMAT_VERSION,
        "name": spec.name,
        "status": result.status,
        "makespan": result.makespan,
        "objective": result.objective,
        "measures": result.measures and result.measures.by_name(),
        "lower_bound": result.lower_bound,
        "claimed_bound": result.claimed_bound,
        "reference": basis and basis.value,
        "reference_proven": basis and basis.against == "optimum",
        "gap_against": basis and basis.against,
        **{key: record.metrics.get(key) for key in _IN_RESULT},
        "evaluations": result.evaluations,
        "run_id": record.run_id,
        "state": record.state,
        "message": result.message or None,
        **rules_of(spec.problem),
        **results.recorded_functions(spec.problem, result),
        "fingerprint": spec.problem.fingerprint,
        "command": files.command(spec, outcome.folder),
        "warnings": list(spec.warnings),
        "versions": {key.partition(".")[2]: record.tags[key] for key in VERSIONS if key in record.tags},
    }
    values |= {INSTANCE_KEYS: spec.instance_keys, FROM_DATA: list(spec.from_data)}
    values |= search_defaults.result_entry(spec.search_defaults)
    values |= {"config_dirs": list(map(near, folders))} if (folders := spec.config_dirs) else {}
    values |= {"ordered": dict(spec.ordered)} if spec.ordered else {}
    if replan := spec.replan:
        changes = {"changed_tasks": len(outcome.review.changes), "earlier_tasks": outcome.review.earlier}
        values |= {"now": replan.now, **changes, "earlier_finishes": dict(replan.finishes)}
    values |= {FLAGS: record.tags[FLAGS]} if FLAGS in record.tags else {}
    values |= {"logged": record.logged} if record.logged else {}
    values |= {"metrics": dict(result.metrics)} if result.metrics else {}
    if result.front:
        results.write_front(folder, spec.problem, result.front)
        values |= {"points": len(result.front), "hypervolume": record.value, SCALE: record.tags[SCALE]}
    results.write_result(folder, values)

"""One run is solved, checked, measured against its reference, written to its folder, and logged."""

import socket
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from lsjsp.files import results
from lsjsp.files.disk import user_path, write_atomically
from lsjsp.lab.config.planner import tell
from lsjsp.lab.config.shell import native, near, pasteable
from lsjsp.lab.config.spec import RunSpec, digest
from lsjsp.lab.running import interrupts
from lsjsp.lab.running.attempt import Attempt
from lsjsp.lab.running.folder import TRACE_POINTS, write_metric_curves, write_results
from lsjsp.lab.running.guard import describe_error
from lsjsp.lab.running.hydra_job import HydraJob
from lsjsp.lab.running.outcome import Outcome
from lsjsp.lab.running.pages import write_pages
from lsjsp.lab.running.review import review
from lsjsp.lab.running.runner import SolverRunner
from lsjsp.lab.tracking import outbox, records, search_defaults
from lsjsp.lab.tracking.flags import FLAGS, flags_of
from lsjsp.lab.tracking.gap_updates import update_stored_gaps
from lsjsp.lab.tracking.gaps import GapBasis
from lsjsp.lab.tracking.metrics import gap_traces, measure, measure_front, thinned
from lsjsp.lab.tracking.provenance import version_tags
from lsjsp.lab.tracking.records import Record
from lsjsp.lab.tracking.reference import Reference
from lsjsp.lab.tracking.references import References
from lsjsp.lab.tracking.store import Store, TrackingError
from lsjsp.model.errors import InputError
from lsjsp.model.explaining.review import Review
from lsjsp.model.problem import ticks_of
from lsjsp.plots.colours import solver_colours
from lsjsp.solvers.protocol import Listener

_LOGGED_POINTS = 150  # of each trace in MLflow
_LOGGED_POINTS_WITHOUT_PAGES = 20
_BRIEF_SECONDS = 5
_BRIEF_OPERATIONS = 60


def new_record(spec: RunSpec) -> Record:
    """Return the record of a run that has not begun."""
    tags = {
        **records.OURS,
        records.CELL: spec.cell,
        records.PROBLEM: spec.problem.fingerprint,
        records.SHOP: spec.shop,
        records.COLOUR: solver_colours([spec.solver_label])[spec.solver_label],
        "problem": spec.problem_label,
        "solver": spec.solver_label,
        "host": socket.gethostname(),
        **search_defaults.defaults_tag(spec.search_defaults),
    }
    if spec.solver.outside:
        tags["version.solver"] = digest(None, spec.solver.code)[:12]
    return Record(spec.name, spec.params, tags | version_tags() | dict(spec.tags))


def execute(
    spec: RunSpec,
    job: HydraJob,
    pages: bool,
    *,
    progress: Listener | None = None,
    known: Reference | None = None,
    answered: Callable[[Outcome], None] | None = None,
    may_log: bool = True,
) -> Outcome:
    """Make a run. A solver's failure becomes a FAILED run, and a store's failure a run that waits on disk.

    `known` is the driver's reference, for a worker that cannot see the driver's folder of them. `answered` is given
    for a single run. It is told of the result before the pages are drawn, and for a brief run before MLflow is even
    loaded. Unless the run `may_log`, the store is never opened.
    """
    attempt = _prepare_folder(spec, job)
    outcome = Outcome(new_record(spec), attempt.folder)
    record = outcome.record
    record.tags[records.INSTANCE] = results.instance_digest(attempt.folder)
    log = _RunLog(spec, job.folder, may_log)
    with interrupts.deferred():
        if not (answered and _is_brief(spec)):
            log.begin(record)
        _solve_and_assess(spec, outcome, progress, known or Reference())
        write_metric_curves(attempt.folder, outcome.result)
        _measure(spec, outcome, _LOGGED_POINTS if pages else _LOGGED_POINTS_WITHOUT_PAGES)
        _review(spec, outcome, explain_lateness=pages or answered is not None)
        has_finished_plan = record.state == "FINISHED" and outcome.result.schedule is not None
        outcome.folder = attempt.destination(has_finished_plan)
        write_results(attempt.folder, spec, outcome, with_small_chart=not pages and spec.config.pages is None)
        log.hold(attempt.folder, record)
        if answered:
            with suppress(BrokenPipeError):  # the run is logged all the same
                answered(outcome)
        if pages and outcome.result.schedule is not None:
            _write_pages(attempt.folder, spec, outcome)
        attempt.conclude(outcome.folder)
        if outcome.folder != attempt.folder:
            log.hold(outcome.folder, record)
        outcome.logged = log.deliver(outcome.folder, record)
        if outcome.logged and answered and not _known_reference(record).proven:
            log.update_gaps()  # or the gaps of single runs would not compare
    return outcome


class _RunLog:
    """This logs one run. Once the store has failed it is left alone, and the run waits on disk."""

    def __init__(self, spec: RunSpec, home: Path, may_log: bool) -> None:
        self._spec = spec
        self._experiment = spec.config.tracking.experiment
        self._home = home
        self._is_usable = may_log
        self._store: Store | None = None

    def begin(self, record: Record) -> None:
        """Show the run as RUNNING."""
        if self._is_usable:
            with self._warning_on_failure():
                store = self._open_store()
                store.begin(store.experiment(self._experiment), record)

    def hold(self, folder: Path, record: Record) -> None:
        """Save the record beside the run's files, from where it can be delivered even after a crash."""
        outbox.hold(folder, self._spec.uri, self._experiment, record)

    def deliver(self, folder: Path, record: Record) -> bool:
        """Send the held run to the store, and tell whether it has arrived."""
        if self._is_usable:
            with self._warning_on_failure():
                outbox.deliver(self._open_store(), folder, self._experiment, record)
        return self._is_usable

    def update_gaps(self) -> None:
        """Measure the experiment's runs on this problem against the reference that is known now."""
        with suppress(TrackingError):
            store = self._open_store()
            references = References(self._spec.references)
            update_stored_gaps(store, store.experiment(self._experiment), [self._spec.problem], references)

    def _open_store(self) -> Store:
        if self._store is None:
            self._store = Store(self._spec.uri)
        return self._store

    @contextmanager
    def _warning_on_failure(self) -> Iterator[None]:
        try:
            yield
        except TrackingError as error:
            self._is_usable = False
            command = pasteable(["lsjsp", "log", near(self._home)])
            tell(f"Warning: {error}. The run stays on disk; log it later with: {command}")


def _prepare_folder(spec: RunSpec, job: HydraJob) -> Attempt:
    """Write what is known before the run: Hydra's configs, the instance, the earlier plan and the user's code."""
    plan = user_path(native(spec.config.initial)) if spec.config.initial else None
    attempt = Attempt(job.folder, job.configs.keys(), spec.input_files, plan)
    for name, content in job.configs.items():
        write_atomically(attempt.folder / name, content)
    results.prepare(attempt.folder, spec.problem, spec.replan, spec.source)
    attempt.claim()
    return attempt


def _is_brief(spec: RunSpec) -> bool:
    """Tell whether the run would be over before anyone could see it RUNNING."""
    if spec.solver.name == "dispatch":
        return True
    if spec.budget.seconds:
        return spec.budget.seconds <= _BRIEF_SECONDS
    operations = sum(route.max_lots * len(route.steps) for route in ticks_of(spec.problem).routes)
    return spec.budget.unlimited and operations <= _BRIEF_OPERATIONS


def _solve_and_assess(spec: RunSpec, outcome: Outcome, progress: Listener | None, known: Reference) -> None:
    """Give the outcome its result, and the record its final state."""
    record = outcome.record
    try:
        _solve(spec, outcome, progress)
        _compare_with_reference(spec, outcome, known)
        _add_logged_measures(spec, outcome)
        record.state = "FINISHED"
    except Exception as error:
        _note_failure(spec, outcome, error)
    outcome.result = replace(outcome.result, message=spec.secrets.hidden(outcome.result.message))
    record.ended = records.now()
    interrupts.await_delayed()
    if interrupts.requested():  # also where the same signal has ended the solver's own process, as SLURM's does
        record.state = "KILLED"


def _solve(spec: RunSpec, outcome: Outcome, progress: Listener | None) -> None:
    budget = replace(spec.budget, interrupted=interrupts.requested)
    runner = SolverRunner(spec.solver, outcome.folder / results.LOG, spec.initial, spec.config.change_cost)
    with closing(runner):
        outcome.result = runner.solve(spec.problem, budget, spec.seed, progress)
    outcome.record.metrics["startup_seconds"] = runner.startup_seconds


def _compare_with_reference(spec: RunSpec, outcome: Outcome, known: Reference) -> None:
    """Improve the stored reference, and note what the run's gap is measured against."""
    problem = spec.problem
    if outcome.result.infeasible or problem.objective.measures:
        return
    finder = f"{spec.solver.name}, seed {spec.seed}"
    found = Reference.of(problem, outcome.result, finder, spec.cell)
    stored_before = References(spec.references).improve(problem, found)
    known = spec.planted.merged(known, stored_before)
    if known.refutes(found):
        tell(f"Warning: {known.refutation(found)}.")
        outcome.result = replace(outcome.result, lower_bound=problem.lower_bound)
        found = Reference.of(problem, outcome.result, finder, spec.cell)
    outcome.record.tags[records.KNOWN] = known.tag
    outcome.found = found
    basis = GapBasis.of(known, found)
    has_nothing_to_compare = basis.against == "lower_bound" and problem.lower_bound is None
    outcome.basis = None if has_nothing_to_compare else basis


def _add_logged_measures(spec: RunSpec, outcome: Outcome) -> None:
    schedule = outcome.result.schedule
    if schedule is not None and spec.logged:
        plan = spec.problem.plan(schedule)
        values = {records.LOGGED + function.name: float(function.measure(plan)) for function in spec.logged}
        outcome.record.metrics.update(values)


def _note_failure(spec: RunSpec, outcome: Outcome, error: Exception) -> None:
    """Mark the run as FAILED. A schedule that has passed the checker is kept."""
    message, details = describe_error(error)
    if details:
        write_atomically(outcome.folder / results.ERROR, spec.secrets.hidden(details))
    outcome.result = replace(outcome.result, message=message)
    outcome.record.state = "FAILED"
    outcome.bad_input = isinstance(error, InputError)


def _measure(spec: RunSpec, outcome: Outcome, trace_points: int) -> None:
    """Give the record its metrics, its traces, and any flags of an unfair race."""
    record = outcome.record
    if spec.problem.objective.measures:
        trace = measure_front(record, spec.problem, outcome.result, trace_points)
        outcome.result = replace(outcome.result, trace=trace)
    else:
        measure(record, outcome.result, outcome.basis, trace_points)
        gap_traces(record, spec.problem)
    known = _known_reference(record)
    best_value = known.merged(outcome.found or known).value
    if flags := flags_of(record, best_value):
        record.tags[FLAGS] = flags


def _known_reference(record: Record) -> Reference:
    """Return the reference that was known before the run."""
    return Reference.from_tag(record.tags.get(records.KNOWN, "[]"))


def _review(spec: RunSpec, outcome: Outcome, explain_lateness: bool) -> None:
    """Note what the plan has changed. Explaining late orders takes further searches, and so is optional."""
    schedule = outcome.result.schedule
    if not schedule:
        return
    if explain_lateness and outcome.record.state == "FINISHED":
        outcome.review = review(spec.problem, schedule, spec.replan)
    else:
        outcome.review = Review.of(spec.replan, schedule)
    if spec.initial:
        outcome.record.metrics["changed_tasks"] = len(outcome.review.changes)


def _write_pages(folder: Path, spec: RunSpec, outcome: Outcome) -> None:
    result = replace(outcome.result, trace=thinned(outcome.result.trace, TRACE_POINTS))
    reference = outcome.basis.value if outcome.basis else None
    write_pages(folder, spec.name, spec.problem, result, reference, spec.warnings, outcome.review, spec.replan)

"""A sweep skips the runs that are done, launches the rest, follows them, and leaves none RUNNING."""

import threading
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock, Timeout

from lsjsp.files.disk import write_atomically
from lsjsp.lab.config.composing import Composer
from lsjsp.lab.config.names import told_apart
from lsjsp.lab.config.planner import tell
from lsjsp.lab.config.spec import RunSpec, digest
from lsjsp.lab.running import interrupts
from lsjsp.lab.running.attempt import Attempt
from lsjsp.lab.running.jobs import STOPPED, Answer, Returned
from lsjsp.lab.running.launchers import Launcher
from lsjsp.lab.running.outcome import Outcome
from lsjsp.lab.running.run import new_record
from lsjsp.lab.running.runner import vet
from lsjsp.lab.running.slurm import SAVING_SECONDS, JobLostError
from lsjsp.lab.tracking import outbox
from lsjsp.lab.tracking.gap_updates import update_stored_gaps
from lsjsp.lab.tracking.parents import close_parent, open_parent
from lsjsp.lab.tracking.records import CELL, OURS, PARENT, SWEEP, Record, now
from lsjsp.lab.tracking.references import References
from lsjsp.lab.tracking.store import Store, TrackingError
from lsjsp.model.errors import InputError

_FOLLOWING_SECONDS = 2  # between two looks at the store
_LOGGING_DELAY_MS = 30_000  # a run may reach the store so long after it has ended


@dataclass
class Swept:
    """This is what a sweep has come to. `records` has one for each spec that has been run, now or before."""

    records: list[Record]
    reused: int
    missing: int
    folder: Path
    bad_input: bool
    logged: bool
    parent: Record | None


class _Tracking(NamedTuple):
    store: Store
    experiment_id: str


class Sweep:
    """`begun` is told which specs will run, and `finished` of each run as it ends. A suite gives its `name`.

    Only a sweep that resumes needs its store. Any other goes on without it, and its runs wait on disk.
    """

    def __init__(
        self,
        composer: Composer,
        specs: Sequence[RunSpec],
        begun: Callable[[Sequence[RunSpec], int], None],
        finished: Callable[[Record], None],
        name: str = "",
    ) -> None:
        if len({(spec.uri, spec.config.tracking.experiment) for spec in specs}) > 1:
            raise InputError("a sweep logs to one experiment; give tracking.uri and tracking.experiment one value")
        vet(spec.solver for spec in specs)
        distinct_specs = list({spec.cell: spec for spec in specs}.values())
        self._specs, differing = told_apart(distinct_specs)
        self._name = f"suite {name}" if name else f"sweep {' × '.join(differing)}".strip()
        self._id = uuid.uuid4().hex
        self._first = specs[0]
        self._experiment_name = specs[0].config.tracking.experiment
        self._begun = begun
        self._finished = finished
        self._launcher = Launcher(composer, specs)
        self._tracking: _Tracking | None = None
        self._parent: Record | None = None
        self._records: dict[str, Record] = {}  # by cell
        self._has_bad_input = False
        self._is_all_logged = True

    def run(self) -> Swept:
        """Make the runs that are missing."""
        config = self._first.config
        self._connect()
        earlier_attempts = []
        with ExitStack() as stack:
            if config.resume:
                assert self._tracking
                stack.enter_context(self._only_driver(self._tracking.store))
                earlier_attempts = self._take_stock(self._tracking)
            if config.rerun:
                self._records.clear()
            reused = len(self._records)
            pending = self._without_record(self._specs)
            self._begun(pending, reused)
            with interrupts.deferred(), self._under_parent(pending, earlier_attempts) as tags:
                pending = [replace(spec, tags={**spec.tags, SWEEP: self._id, **tags}) for spec in pending]
                self._launch(pending, first_number=self._launcher.next_free_number if config.resume else 0)
        if not interrupts.requested():
            self._update_gaps()
        records = [self._records[spec.cell] for spec in self._specs if spec.cell in self._records]
        return Swept(
            records=records,
            reused=reused,
            missing=len(self._specs) - len(records),
            folder=self._launcher.folder,
            bad_input=self._has_bad_input,
            logged=self._is_all_logged,
            parent=self._parent,
        )

    def _connect(self) -> None:
        try:
            store = Store(self._first.uri)
            self._tracking = _Tracking(store, store.experiment(self._experiment_name))
        except TrackingError:
            if self._first.config.resume:
                raise

    def _without_record(self, specs: Sequence[RunSpec]) -> list[RunSpec]:
        return [spec for spec in specs if spec.cell not in self._records]

    @contextmanager
    def _only_driver(self, store: Store) -> Iterator[None]:
        """Hold the experiment's lock, so that a RUNNING run of one of our cells can only be a dead one."""
        name = self._experiment_name
        folder = store.file.parent if store.file else Path("outputs")
        try:
            with FileLock(folder / f".resume-{digest((self._first.uri, name))}.lock", timeout=0):
                yield
        except Timeout:
            raise InputError(f"another process is running the experiment {name!r}; wait for it to end") from None

    def _take_stock(self, tracking: _Tracking) -> list[Record]:
        """Take over the finished runs of our cells, also those that wait on disk, and return all earlier attempts."""
        store = tracking.store
        cells = {spec.cell for spec in self._specs}
        attempts = [record for record in store.records(tracking.experiment_id, OURS) if record.tags[CELL] in cells]
        open_cells = cells - {record.tags[CELL] for record in attempts if record.state == "FINISHED"}
        for folder, held in outbox.held(self._launcher.folder.parent, "*/*"):
            record = held.record
            if held.experiment == self._experiment_name and record.tags[CELL] in open_cells:
                outbox.deliver_held(store, folder, held.experiment, record)
                attempts = [record, *(other for other in attempts if other.run_id != record.run_id)]
                if record.state == "FINISHED":
                    open_cells.remove(record.tags[CELL])
        for record in attempts:
            if record.state == "RUNNING":
                store.mark_killed(record)
            elif record.state == "FINISHED":
                self._records.setdefault(record.tags[CELL], record)
        return attempts

    @contextmanager
    def _under_parent(self, pending: list[RunSpec], earlier_attempts: list[Record]) -> Iterator[dict[str, str]]:
        """Keep the parent run open, and give the tags for its runs. With nothing to do, no new parent is made."""
        has_parent = any(PARENT in record.tags for record in earlier_attempts)
        if self._tracking and (pending or has_parent):
            with suppress(TrackingError):
                self._parent = open_parent(*self._tracking, self._name, earlier_attempts)
        try:
            yield {PARENT: self._parent.run_id} if self._parent and self._parent.run_id else {}
        finally:
            if self._tracking and self._parent:
                with suppress(TrackingError):
                    close_parent(self._tracking.store, self._parent, self._state())

    def _state(self) -> str:
        finished_count = sum(record.state == "FINISHED" for record in self._records.values())
        if finished_count == len(self._specs):
            return "FINISHED"
        return "KILLED" if interrupts.requested() else "FAILED"

    def _update_gaps(self) -> None:
        """Measure the runs again, against the references that are known now."""
        if not self._tracking:
            return
        problems = [spec.problem for spec in self._specs]
        with suppress(TrackingError):
            stored = update_stored_gaps(*self._tracking, problems, References(self._first.references))
            by_id = {record.run_id: record for record in stored if record.state != "RUNNING"}
            self._records = {cell: by_id.get(record.run_id, record) for cell, record in self._records.items()}

    def _launch(self, pending: list[RunSpec], first_number: int) -> None:
        """Run the specs. A worker that dies takes a process pool with it, so the cells not yet begun get a new one.

        A job's number names its folder, so no two batches share one.
        """
        while pending and not interrupts.requested():
            has_worker_died = self._launch_batch(dict(enumerate(pending, first_number)))
            self._close_open_runs()
            left = self._without_record(pending)
            if not has_worker_died or len(left) == len(pending):
                return
            first_number += len(pending)
            pending = left

    def _launch_batch(self, batch: dict[int, RunSpec]) -> bool:
        """Run the specs under their job numbers, and tell whether a worker's death has cut that short."""
        experiment_id = self._tracking.experiment_id if self._tracking else None
        try:
            with self._following():
                answers = self._launcher.launch(batch, self._id, experiment_id, self._collect)
            for number, answer in answers:
                self._receive(batch[number], answer, self._launcher.folder / str(number))
        except KeyboardInterrupt:
            interrupts.request()
        except Exception as error:
            is_from_ray = type(error).__module__.startswith("ray")
            if not (isinstance(error, BrokenExecutor) or is_from_ray):
                raise
            tell("Warning: a worker process died.")
            return True
        return False

    def _receive(self, spec: RunSpec, answer: Answer, folder: Path) -> None:
        """Take in a job's answer. `folder` is the job's folder on this machine."""
        if isinstance(answer, JobLostError):
            answer = self._saved_run(folder) or answer
        if isinstance(answer, Exception):
            self._record_failure(spec, answer)
        elif answer:
            outcome = answer.outcome
            if answer.files:
                attempt = Attempt(folder)
                for name, content in answer.files.items():
                    write_atomically(attempt.folder / name, content)
                attempt.conclude(attempt.destination(outcome.record.solved))
            if outcome.found:
                References(spec.references).improve(spec.problem, outcome.found)
            if self._launcher.is_queued and self._tracking:
                with suppress(TrackingError):
                    outbox.deliver(self._tracking.store, outcome.folder, self._experiment_name, outcome.record)
                    outcome.logged = True
            self._collect(outcome)

    def _saved_run(self, folder: Path) -> Returned | None:
        """Return the run that a lost job has saved before its end, if it has."""
        for place, held in outbox.held(folder):
            if held.record.tags.get(SWEEP) == self._id:
                return Returned(Outcome(held.record, place))
        return None

    def _record_failure(self, spec: RunSpec, error: Exception) -> None:
        """Log a run that has failed outside its solver, as on a full disk."""
        record = new_record(spec)
        record.state = "KILLED" if isinstance(error, JobLostError) else "FAILED"
        record.tags["message"] = str(error)
        if self._tracking:
            with suppress(TrackingError):
                self._tracking.store.begin(self._tracking.experiment_id, record)
                self._tracking.store.end(record)
        self._note(record)

    def _collect(self, outcome: Outcome) -> None:
        self._has_bad_input |= outcome.bad_input
        self._is_all_logged &= outcome.logged
        self._note(outcome.record)

    def _note(self, record: Record) -> None:
        """Count a run that has ended. It may be heard of twice, from the store and from its worker."""
        if record.tags[CELL] not in self._records:
            self._records[record.tags[CELL]] = record
            self._finished(record)

    def _stored(self, state: str = "", ended_after: int = 0) -> list[Record]:
        """Return this sweep's runs in the store, or none if the store does not answer."""
        if self._tracking:
            store, experiment_id = self._tracking
            with suppress(TrackingError):
                return list(store.records(experiment_id, {SWEEP: self._id}, state, ended_after))
        return []

    def _close_open_runs(self) -> None:
        """Count the runs whose answers were lost with their pool, and end those whose workers have died."""
        if self._launcher.is_in_process or not self._tracking:
            return
        for record in self._stored():
            if record.state == "RUNNING" and record.tags[CELL] not in self._records:
                record.state = "KILLED"
                record.tags["message"] = "its worker process died"
                with suppress(TrackingError):
                    self._tracking.store.end(record)
            if record.state != "RUNNING":
                self._note(record)

    @contextmanager
    def _following(self) -> Iterator[None]:
        """Follow the workers, and stop them, through the store, since a launcher returns only at the end."""
        if self._launcher.is_in_process or self._launcher.is_queued:
            yield
            return
        launch_ended = threading.Event()
        runs_saved = threading.Event()
        thread = threading.Thread(target=self._follow, args=(launch_ended, runs_saved), daemon=True)
        thread.start()
        try:
            with interrupts.forced_when(runs_saved.is_set):
                yield
        finally:
            launch_ended.set()
            thread.join()

    def _follow(self, launch_ended: threading.Event, runs_saved: threading.Event) -> None:
        last_end = now()
        while not launch_ended.wait(_FOLLOWING_SECONDS) and not interrupts.requested():
            for record in self._stored(ended_after=last_end - _LOGGING_DELAY_MS):
                last_end = max(last_end, record.ended or 0)
                self._note(record)
        if interrupts.requested() and self._tracking:
            with suppress(TrackingError):
                self._tracking.store.tag_experiment(self._tracking.experiment_id, STOPPED, self._id)
            deadline = time.monotonic() + SAVING_SECONDS
            while not launch_ended.wait(0.5):
                if not self._stored("RUNNING") or time.monotonic() > deadline:
                    break
        runs_saved.set()

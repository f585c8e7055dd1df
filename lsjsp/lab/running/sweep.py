"""Many runs: skip what is done, launch the rest, follow them, and leave none RUNNING."""

import logging
import threading
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from filelock import FileLock, Timeout

from lsjsp.files.disk import write_atomically
from lsjsp.lab.config.composing import Composer
from lsjsp.lab.config.names import told_apart
from lsjsp.lab.config.spec import RunSpec, digest
from lsjsp.lab.running import interrupts
from lsjsp.lab.running.attempt import Attempt
from lsjsp.lab.running.launchers import STOPPED, Launcher, Returned
from lsjsp.lab.running.run import Outcome, new_record
from lsjsp.lab.running.runner import vet
from lsjsp.lab.running.slurm import SAVING_SECONDS, JobLostError
from lsjsp.lab.tracking import outbox
from lsjsp.lab.tracking.gap_updates import update_stored_gaps
from lsjsp.lab.tracking.parents import close_parent, open_parent
from lsjsp.lab.tracking.records import CELL, OURS, PARENT, SWEEP, Record, now
from lsjsp.lab.tracking.references import References
from lsjsp.lab.tracking.store import Store, TrackingError
from lsjsp.model.errors import InputError


@dataclass
class Swept:
    """`records` has one for each spec that has been run, now or before."""

    records: list[Record]
    reused: int
    missing: int
    folder: Path
    bad_input: bool
    logged: bool
    parent: Record | None


class Sweep:
    """`begun` is told which specs will run, and `finished` of each run as it ends. A suite gives its `name`."""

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
        self._id = uuid.uuid4().hex
        self._specs, differing = told_apart(list({spec.cell: spec for spec in specs}.values()))
        self._name = f"suite {name}" if name else f"sweep {' × '.join(differing)}".strip()
        self._first, self._begun, self._finished = specs[0], begun, finished
        self._launcher = Launcher(composer, specs)
        self._records: dict[str, Record] = {}
        self._outcomes: list[Outcome] = []
        self._store: Store | None = None
        self._experiment: str | None = None
        self._earlier: list[Record] = []  # attempts at our cells
        self._parent: Record | None = None

    def run(self) -> Swept:
        resume = self._first.config.resume
        try:
            self._store = Store(self._first.uri)
            self._experiment = self._store.experiment(self._first.config.tracking.experiment)
        except TrackingError:
            if resume:
                raise
        with ExitStack() as stack:
            if resume:
                stack.enter_context(self._alone())
                self._take_stock()
            if self._first.config.rerun:
                self._records.clear()
            reused = len(self._records)
            todo = [spec for spec in self._specs if spec.cell not in self._records]
            self._begun(todo, reused)
            with interrupts.deferred(), self._under_parent(todo) as tags:
                todo = [replace(spec, tags={**spec.tags, SWEEP: self._id, **tags}) for spec in todo]
                self._launch(todo, first_number=self._launcher.next_free_number if resume else 0)
        if not interrupts.requested():
            self._update_gaps()
        records = [self._records[spec.cell] for spec in self._specs if spec.cell in self._records]
        bad_input, logged = any(o.bad_input for o in self._outcomes), all(o.logged for o in self._outcomes)
        missing = len(self._specs) - len(records)
        return Swept(records, reused, missing, self._launcher.folder, bad_input, logged, self._parent)

    @contextmanager
    def _under_parent(self, todo: list[RunSpec]) -> Iterator[dict[str, str]]:
        """Gives the tags for its runs. A sweep that has nothing to do makes no new parent."""
        with suppress(TrackingError):
            if self._store and self._experiment and (todo or any(PARENT in own.tags for own in self._earlier)):
                self._parent = open_parent(self._store, self._experiment, self._name, self._earlier)
        try:
            yield {PARENT: self._parent.run_id} if self._parent and self._parent.run_id else {}
        finally:
            done = sum(record.state == "FINISHED" for record in self._records.values())
            state = "FINISHED" if done == len(self._specs) else "KILLED" if interrupts.requested() else "FAILED"
            with suppress(TrackingError):
                if self._store and self._parent:
                    close_parent(self._store, self._parent, state)

    @contextmanager
    def _alone(self) -> Iterator[None]:
        """With the lock held, a RUNNING run of one of our cells can only be a dead one."""
        assert self._store
        name = self._first.config.tracking.experiment
        folder = self._store.file.parent if self._store.file else Path("outputs")
        try:
            with FileLock(folder / f".resume-{digest((self._first.uri, name))}.lock", timeout=0):
                yield
        except Timeout:
            raise InputError(f"another process is running the experiment {name!r}; wait for it to end") from None

    def _take_stock(self) -> None:
        assert self._store and self._experiment
        cells = {spec.cell for spec in self._specs}
        stored = list(self._store.records(self._experiment, OURS))
        done = {record.tags[CELL] for record in stored if record.state == "FINISHED"}
        for folder, (_, experiment, record) in outbox.held(self._launcher.folder.parent, "*/*"):
            if experiment == self._first.config.tracking.experiment and record.tags[CELL] in cells - done:
                outbox.deliver_held(self._store, folder, experiment, record)
                stored = [record, *(other for other in stored if other.run_id != record.run_id)]
                done |= {record.tags[CELL]} if record.state == "FINISHED" else set()
        self._earlier = [record for record in stored if record.tags[CELL] in cells]
        for record in self._earlier:
            if record.state == "RUNNING":
                self._store.mark_killed(record)
            elif record.state == "FINISHED":
                self._records.setdefault(record.tags[CELL], record)

    def _update_gaps(self) -> None:
        problems, references = [spec.problem for spec in self._specs], References(self._first.references)
        with suppress(TrackingError):
            if self._store and self._experiment:
                stored = update_stored_gaps(self._store, self._experiment, problems, references)
                by_id = {record.run_id: record for record in stored if record.state != "RUNNING"}
                self._records = {cell: by_id.get(own.run_id, own) for cell, own in self._records.items()}

    def _launch(self, todo: list[RunSpec], first_number: int) -> None:
        """Run the specs. A worker that dies takes a process pool with it, so the cells not yet begun get a new one.

        A job's number names its folder, so no two batches share one.
        """
        while todo and not interrupts.requested():
            batch, broken = dict(enumerate(todo, first_number)), False
            first_number += len(batch)
            try:
                with self._following():
                    answers = self._launcher.launch(batch, self._id, self._experiment, self._collect)
                for number, answer in answers:
                    self._receive(batch[number], answer, self._launcher.folder / str(number))
            except KeyboardInterrupt:
                interrupts.request()
            except Exception as error:
                if not isinstance(error, BrokenExecutor) and not type(error).__module__.startswith("ray"):
                    raise
                broken = True
                logging.getLogger("lsjsp").warning("Warning: a worker process died.")
            self._close_open_runs()
            left = [spec for spec in todo if spec.cell not in self._records]
            todo = left if broken and len(left) < len(todo) else []

    def _collect(self, outcome: Outcome) -> None:
        self._outcomes.append(outcome)
        self._note(outcome.record)

    def _note(self, record: Record) -> None:
        if record.tags[CELL] not in self._records:
            self._records[record.tags[CELL]] = record
            self._finished(record)

    def _receive(self, spec: RunSpec, answer: Returned | Exception | None, folder: Path) -> None:
        for place, saved in outbox.held(folder) if isinstance(answer, JobLostError) else ():
            if saved.record.tags.get(SWEEP) == self._id:
                answer = Returned(Outcome(saved.record, place), {})
        if isinstance(answer, Exception):  # outside the solver, such as a full disk
            record = new_record(spec)
            record.state = "KILLED" if isinstance(answer, JobLostError) else "FAILED"
            record.tags["message"] = str(answer)
            with suppress(TrackingError):
                if self._store and self._experiment:
                    self._store.begin(self._experiment, record)
                    self._store.end(record)
            self._note(record)
        elif answer:
            if answer.files:
                attempt = Attempt(folder)
                for name, content in answer.files.items():
                    write_atomically(attempt.folder / name, content)
                attempt.conclude(attempt.destination(answer.outcome.record.solved))
            if answer.outcome.found:
                References(spec.references).improve(spec.problem, answer.outcome.found)
            if self._launcher.queued:
                self._log(answer.outcome)
            self._collect(answer.outcome)

    def _log(self, outcome: Outcome) -> None:
        with suppress(TrackingError):
            if self._store:
                outbox.deliver(self._store, outcome.folder, self._first.config.tracking.experiment, outcome.record)
                outcome.logged = True

    def _stored(self, state: str = "", ended_after: int = 0) -> list[Record]:
        with suppress(TrackingError):
            if self._store and self._experiment:
                return list(self._store.records(self._experiment, {SWEEP: self._id}, state, ended_after))
        return []

    def _close_open_runs(self) -> None:
        if self._launcher.in_process or not self._store:
            return
        for record in self._stored():
            if record.state == "RUNNING" and record.tags[CELL] not in self._records:
                record.state, record.tags["message"] = "KILLED", "its worker process died"
                with suppress(TrackingError):
                    self._store.end(record)
            if record.state != "RUNNING":
                self._note(record)

    @contextmanager
    def _following(self) -> Iterator[None]:
        """A launcher returns only at the end, so workers are followed, and stopped, through the store."""
        if self._launcher.in_process or self._launcher.queued:
            yield
            return
        over, saved = threading.Event(), threading.Event()

        def follow() -> None:
            since = now()
            while not over.wait(2) and not interrupts.requested():
                for record in self._stored(ended_after=since - 30_000):
                    since = max(since, record.ended or 0)
                    self._note(record)
            if interrupts.requested() and self._store and self._experiment:
                with suppress(TrackingError):
                    self._store.tag_experiment(self._experiment, STOPPED, self._id)
                deadline = time.monotonic() + SAVING_SECONDS
                while not over.wait(0.5) and self._stored("RUNNING") and time.monotonic() < deadline:
                    pass
            saved.set()

        thread = threading.Thread(target=follow, daemon=True)
        thread.start()
        try:
            with interrupts.forced_when(saved.is_set):
                yield
        finally:
            over.set()
            thread.join()

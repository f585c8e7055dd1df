"""These task functions are what Hydra's launchers call for each run of a sweep, here or in a worker.

A task returns an error in place of raising it, since Hydra prints a complaint when a failed job's value is read.
"""

import pickle
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from lsjsp.files.results import files_in
from lsjsp.lab.config.spec import RunSpec
from lsjsp.lab.running import interrupts, slurm
from lsjsp.lab.running.hydra_job import HydraJob
from lsjsp.lab.running.outcome import Outcome
from lsjsp.lab.running.processes import Process, working_for
from lsjsp.lab.running.run import execute
from lsjsp.lab.running.vault import Sealed
from lsjsp.lab.tracking import outbox
from lsjsp.lab.tracking.reference import Reference
from lsjsp.lab.tracking.store import Store, TrackingError
from lsjsp.model.result import Result

STOPPED = "lsjsp.stopped"  # an experiment's tag: the sweep whose workers are to stop


@dataclass
class Returned:
    """A worker returns a run's outcome. Its files come along if it could not be logged from where it ran."""

    outcome: Outcome
    files: dict[str, bytes] = field(default_factory=dict)


Answer = Returned | Exception | None
"""A job answers with its run, with an error from outside the solver, or with None if it has nothing to tell."""


class _Task:
    def __call__(self, config: DictConfig) -> Answer:
        try:
            return self._run(config)
        except Exception as error:
            return error

    def _run(self, config: DictConfig) -> Returned | None:
        raise NotImplementedError


class _PackedJob(NamedTuple):
    pickled: bytes  # the spec, and the driver's reference
    seed: int
    title: str


class Batch:
    """A batch goes to the worker with every job, so a job unpacks only its own spec.

    Runs that differ only in their seed share a pickle. `reference_of` gives what the worker cannot look up.
    """

    def __init__(self, specs: Mapping[int, RunSpec], reference_of: Callable[[RunSpec], Reference | None]) -> None:
        pickles: dict[tuple[int, str, str], bytes] = {}
        self._jobs = {}
        for number, spec in specs.items():
            key = (id(spec.config), spec.problem_label, spec.solver_label)
            if key not in pickles:
                pickles[key] = pickle.dumps((spec, reference_of(spec)))
            self._jobs[number] = _PackedJob(pickles[key], spec.seed, spec.title)

    def current(self) -> tuple[RunSpec, Reference | None]:
        """Return the spec and the reference of the job that Hydra is running."""
        job = self._jobs[HydraConfig.get().job.num]
        spec, reference = pickle.loads(job.pickled)
        return replace(spec, seed=job.seed, title=job.title), reference


@dataclass
class DriverTask(_Task):
    """This task runs in the driver itself, and tells `finished` of each run at once."""

    batch: Batch
    subfolder: str | None
    finished: Callable[[Outcome], None]

    def _run(self, config: DictConfig) -> None:
        if interrupts.requested():
            raise KeyboardInterrupt
        spec, _ = self.batch.current()
        self.finished(execute(spec, HydraJob.current(config, self.subfolder), bool(spec.config.pages)))


@dataclass
class WorkerTask(_Task):
    """This task runs in a worker, which logs its own runs. A remote one sees neither the driver nor its disk."""

    batch: Batch
    subfolder: str | None
    sweep_id: str
    experiment_id: str | None
    driver: Process
    is_remote: bool

    def _run(self, config: DictConfig) -> Returned | None:
        job = HydraJob.current(config, self.subfolder)
        spec, reference = self.batch.current()
        if self.is_remote:
            spec = replace(spec, references=job.folder.parent / "references")
        with working_for(None if self.is_remote else self.driver, lambda: self._is_stopped(spec.uri)):
            if interrupts.requested():
                return None
            outcome = execute(spec, job, bool(spec.config.pages), known=reference)
        outcome = _without_schedules(outcome)
        if not self.is_remote:
            return Returned(replace(outcome, found=None))  # it has stored what it found
        unlogged = [] if outcome.logged else [*files_in(outcome.folder), *outcome.folder.glob(outbox.PENDING)]
        return Returned(outcome, {file.relative_to(outcome.folder).as_posix(): file.read_bytes() for file in unlogged})

    def _is_stopped(self, uri: str) -> bool:
        if not self.experiment_id:
            return False
        try:
            return Store(uri).experiment_tags(self.experiment_id).get(STOPPED) == self.sweep_id
        except TrackingError:
            return False


@dataclass
class QueuedTask(_Task):
    """This task writes only into its own folder, and the driver logs the run: SQLite is not safe on a shared disk."""

    sealed: Sealed
    reference: Reference
    subfolder: str | None

    def _run(self, config: DictConfig) -> Returned:
        spec = self.sealed.opened()
        if spec.solver.outside:
            interrupts.allow_delay(slurm.SIGNALLING_SECONDS)
        with working_for(None), tempfile.TemporaryDirectory() as references:
            spec = replace(spec, references=Path(references))
            job = HydraJob.current(config, self.subfolder)
            outcome = execute(spec, job, bool(spec.config.pages), known=self.reference, may_log=False)
        return Returned(_without_schedules(outcome))


def _without_schedules(outcome: Outcome) -> Outcome:
    """Return an outcome that is small enough to send. The driver needs only the message of its result."""
    return replace(outcome, result=Result(message=outcome.result.message))

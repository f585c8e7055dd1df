"""Handing runs to Hydra: one in this process, or many through a launcher."""

import logging
import os
import pickle
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hydra._internal.callbacks import Callbacks
from hydra.core.hydra_config import HydraConfig
from hydra.core.plugins import Plugins
from hydra.core.utils import run_job
from hydra.types import HydraContext, RunMode
from omegaconf import DictConfig, open_dict

from lsjsp.files.results import files_in
from lsjsp.lab.plan.config import Composer
from lsjsp.lab.plan.spec import RunSpec
from lsjsp.lab.running import interrupts, slurm
from lsjsp.lab.running.processes import Process, cores, working_for
from lsjsp.lab.running.run import Outcome, execute
from lsjsp.lab.running.runner import admit
from lsjsp.lab.store import outbox
from lsjsp.lab.store.address import redacted
from lsjsp.lab.store.references import Reference, References
from lsjsp.lab.store.tracking import Store, TrackingError
from lsjsp.model.errors import InputError
from lsjsp.model.result import Result
from lsjsp.solvers.protocol import Listener

STOPPED = "lsjsp.stopped"  # an experiment's tag: the sweep whose workers are to stop


def run_here(composer: Composer, spec: RunSpec, progress: Listener, answered: Callable[[Outcome], None]) -> Outcome:
    admit([spec])
    warn_of_oversubscription(1, spec.budget.threads)
    config = composer.compose(spec.overrides)
    _make_folder(config.hydra.run.dir, "hydra.run.dir")

    def task(_: DictConfig) -> Outcome:
        return execute(spec, _job_folder(), spec.config.pages is not False, progress, answered=answered)

    context = HydraContext(composer.loader, Callbacks(config))
    outcome: Outcome = run_job(task, config, "hydra.run.dir", None, context, configure_logging=False).return_value
    return outcome


def warn_of_oversubscription(jobs: int, threads: int) -> None:
    if jobs * threads > cores():
        logging.getLogger("lsjsp").warning(
            f"Warning: {jobs} job(s) × {threads} thread(s) oversubscribe the {cores()} core(s) here, "
            "so runs with a time budget will do less work than they should."
        )


@dataclass
class Returned:
    """A worker's answer. The files come along if the run could not be logged from where it ran."""

    outcome: Outcome
    files: dict[str, bytes]


@dataclass
class _Task:
    """Goes to the worker with every job. Problems are pickled apart, so that a job unpacks only its own."""

    jobs: list[tuple[int, int, str]]  # for each: its entry in `specs`, its seed and its title
    specs: list[bytes]
    sweep: str
    experiment: str | None
    driver: Process
    remote: bool
    finished: Callable[[Outcome], None] | None = None

    def __call__(self, _: DictConfig) -> Returned | None:
        entry, seed, title = self.jobs[HydraConfig.get().job.num]
        spec, known = pickle.loads(self.specs[entry])
        spec = replace(spec, seed=seed, title=title)
        if self.finished:  # in the driver itself
            if interrupts.requested():
                raise KeyboardInterrupt
            self.finished(execute(spec, _job_folder(), bool(spec.config.pages), None, known))
            return None
        with working_for(None if self.remote else self.driver, lambda: self._stopped(spec.uri)):
            if interrupts.requested():
                return None
            if self.remote:
                spec = replace(spec, references=_job_folder().parent / "references")
            outcome = execute(spec, _job_folder(), bool(spec.config.pages), None, known)
        unlogged = files_in(outcome.folder) + list(outcome.folder.glob(outbox.PENDING)) if not outcome.logged else []
        outcome.result = Result(message=outcome.result.message)
        outcome.found = outcome.found if self.remote else None
        files = {f.relative_to(outcome.folder).as_posix(): f.read_bytes() for f in unlogged if self.remote}
        return Returned(outcome, files)

    def _stopped(self, uri: str) -> bool:
        with suppress(TrackingError):
            return (
                bool(self.experiment) and Store(uri).experiment_tags(self.experiment or "").get(STOPPED) == self.sweep
            )
        return False


@dataclass
class _QueuedTask:
    """It writes only into its own folder, and the driver logs the run: SQLite is not safe on a shared disk."""

    spec: RunSpec
    known: Reference

    def __call__(self, _: DictConfig) -> Returned:
        if self.spec.solver.outside:
            interrupts.allow_delay(slurm.SIGNALLING_SECONDS)
        with working_for(None), tempfile.TemporaryDirectory() as references:
            spec = replace(self.spec, references=Path(references))
            outcome = execute(spec, _job_folder(), bool(spec.config.pages), None, self.known, reachable=False)
        outcome.result = Result(message=outcome.result.message)
        return Returned(outcome, {})


class Launcher:
    """One of Hydra's launchers, sized so that jobs × threads fit the cores."""

    def __init__(self, composer: Composer, hydra_overrides: Sequence[str], specs: Sequence[RunSpec]) -> None:
        self._composer, self._references = composer, dict[str, Reference]()
        self._config = composer.compose(hydra_overrides, RunMode.MULTIRUN)
        settings, kind = self._config.hydra.launcher, self._config.hydra.runtime.choices["hydra/launcher"]
        self._threads = threads = max(spec.budget.threads for spec in specs)
        self.remote = kind not in ("basic", "joblib")
        jobs = 1
        if kind == "joblib":
            given = settings.n_jobs
            jobs = settings.n_jobs = given if given > 0 else max(1, (cores() + 1 + given) // threads)
            settings.batch_size = 1
        self.in_process = not self.remote and jobs == 1
        if not self.remote:
            warn_of_oversubscription(min(jobs, len(specs)), threads)
        self._kind, self._ray, self.queued = kind, kind == "ray", kind in (slurm.SLURM, slurm.LOCAL)
        if self.queued:
            slurm.prepare(kind, settings, threads, max(spec.budget.seconds or 0 for spec in specs))
        if self._ray:
            self._prepare_ray(settings.ray, specs[0].uri)
        self.folder = _make_folder(self._config.hydra.sweep.dir, "hydra.sweep.dir")

    def launch(
        self, specs: Sequence[RunSpec], sweep: str, experiment: str | None, finished: Callable[[Outcome], None]
    ) -> Iterator[tuple[int, Returned | Exception | None]]:
        """`finished` gets the outcomes of runs made in this process; those of workers come with their numbers."""
        if self.queued:
            jobs = [(_QueuedTask(_without_password(spec), self._known(spec)), spec.overrides) for spec in specs]
            return slurm.run_jobs(self._kind, self._plugin(jobs[0][0]), jobs)
        entries: dict[tuple[int, str, str], int] = {}
        task = _Task([], [], sweep, experiment, Process.current(), self.remote, finished if self.in_process else None)
        for spec in specs:
            key = (id(spec.config), spec.problem_label, spec.solver_label)
            if key not in entries:
                entries[key] = len(task.specs)
                task.specs.append(pickle.dumps((spec, self._known(spec) if self.remote else None)))
            task.jobs.append((entries[key], spec.seed, spec.title))
        if self._ray:
            self._start_ray()
        ended = self._plugin(task).launch([list(spec.overrides) for spec in specs], 0)
        return enumerate(job._return_value for job in ended)  # noqa: SLF001

    def _plugin(self, task: Callable[[DictConfig], Any]) -> Any:
        context = HydraContext(self._composer.loader, Callbacks(self._config))
        return Plugins.instance().instantiate_launcher(context, task, self._config)

    def _known(self, spec: RunSpec) -> Reference:
        """For a worker that does not see the driver's references."""
        if (key := spec.problem.fingerprint) not in self._references:
            self._references[key] = replace(References(spec.references).get(key, spec.problem), schedule=None)
        return self._references[key]

    def _prepare_ray(self, settings: Any, uri: str) -> None:
        if (settings.init.get("address") or os.environ.get("RAY_ADDRESS")) and uri.startswith("sqlite"):
            raise InputError("a Ray cluster's workers cannot share an SQLite store; set tracking.uri=http://HOST:PORT")
        with open_dict(settings):
            settings.remote.setdefault("max_retries", 0)  # a retry could finish a cell twice
            if (cpus := settings.remote.setdefault("num_cpus", self._threads)) < self._threads:
                logging.getLogger("lsjsp").warning(
                    f"Warning: runs of {self._threads} threads reserve {cpus} CPU(s) each, and oversubscribe the nodes."
                )

    def _start_ray(self) -> None:
        """Here, since the launcher's own start cannot join a cluster, and a job that fits no node waits for ever."""
        os.environ.setdefault("RAY_USAGE_STATS_ENABLED", "0")
        import ray

        settings = self._config.hydra.launcher.ray
        try:
            ray.init(**({"logging_level": logging.ERROR, "include_dashboard": False} | dict(settings.init)))
        except (ConnectionError, ValueError) as error:
            raise InputError(f"cannot start or join Ray: {' '.join(str(error).split())[:200]}") from None
        interrupts.install(defer=True)  # Ray has put in a SIGTERM handler of its own
        most = max(node["Resources"].get("CPU", 0) for node in ray.nodes() if node["Alive"])
        if 0 < most < settings.remote.num_cpus:
            raise InputError(
                f"a run needs {settings.remote.num_cpus} CPUs, and the largest node has {most:g}; lower threads"
            )


def _without_password(spec: RunSpec) -> RunSpec:
    """A job's task is a file on the shared disk."""
    tracking = replace(spec.config.tracking, uri=None)
    return replace(spec, uri=redacted(spec.uri), config=replace(spec.config, tracking=tracking))


def _job_folder() -> Path:
    return Path(HydraConfig.get().runtime.output_dir)


def _make_folder(name: str, key: str) -> Path:
    try:
        Path(name).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot create the folder {name}: {error.strerror}; set {key} to another") from None
    return Path(name).resolve()

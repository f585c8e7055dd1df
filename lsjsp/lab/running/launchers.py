"""Handing runs to Hydra: one in this process, or many through a launcher."""

import logging
import os
import pickle
import re
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hydra._internal.callbacks import Callbacks
from hydra.core.hydra_config import HydraConfig
from hydra.core.plugins import Plugins
from hydra.core.utils import run_job
from hydra.types import HydraContext, RunMode
from omegaconf import DictConfig, OmegaConf, open_dict

from lsjsp.files.results import files_in
from lsjsp.lab.config.composing import Composer, one_line
from lsjsp.lab.config.spec import RunSpec
from lsjsp.lab.running import interrupts, slurm
from lsjsp.lab.running.hydra_job import HydraJob, take_over_saving
from lsjsp.lab.running.processes import Process, cores, working_for
from lsjsp.lab.running.run import Outcome, execute
from lsjsp.lab.running.runner import admit
from lsjsp.lab.running.vault import Sealed, Vault
from lsjsp.lab.tracking import outbox
from lsjsp.lab.tracking.address import redacted
from lsjsp.lab.tracking.references import Reference, References
from lsjsp.lab.tracking.store import Store, TrackingError
from lsjsp.model.errors import InputError
from lsjsp.model.result import Result
from lsjsp.solvers.protocol import Listener

STOPPED = "lsjsp.stopped"  # an experiment's tag: the sweep whose workers are to stop


def run_here(composer: Composer, spec: RunSpec, progress: Listener, answered: Callable[[Outcome], None]) -> Outcome:
    admit([spec])
    warn_of_oversubscription(1, spec.budget.threads)
    config = composer.compose(spec.overrides)
    _make_folder(_folder_name(config, "hydra.run.dir"), "hydra.run.dir")
    subfolder = take_over_saving(config)

    def task(job_config: DictConfig) -> Outcome:
        job = HydraJob.current(job_config, subfolder)
        return execute(spec, job, spec.config.pages is not False, progress, answered=answered)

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

    jobs: dict[int, tuple[int, int, str]]  # by number: its entry in `specs`, its seed and its title
    specs: list[bytes]
    sweep: str
    experiment: str | None
    driver: Process
    remote: bool
    subfolder: str | None
    finished: Callable[[Outcome], None] | None = None

    def __call__(self, config: DictConfig) -> Returned | None:
        job = HydraJob.current(config, self.subfolder)
        entry, seed, title = self.jobs[HydraConfig.get().job.num]
        spec, known = pickle.loads(self.specs[entry])
        spec = replace(spec, seed=seed, title=title)
        if self.finished:  # in the driver itself
            if interrupts.requested():
                raise KeyboardInterrupt
            self.finished(execute(spec, job, bool(spec.config.pages), None, known))
            return None
        with working_for(None if self.remote else self.driver, lambda: self._stopped(spec.uri)):
            if interrupts.requested():
                return None
            if self.remote:
                spec = replace(spec, references=job.folder.parent / "references")
            outcome = execute(spec, job, bool(spec.config.pages), None, known)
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

    sealed: Sealed
    known: Reference
    subfolder: str | None

    def __call__(self, config: DictConfig) -> Returned:
        spec = self.sealed.opened()
        if spec.solver.outside:
            interrupts.allow_delay(slurm.SIGNALLING_SECONDS)
        with working_for(None), tempfile.TemporaryDirectory() as references:
            spec, job = replace(spec, references=Path(references)), HydraJob.current(config, self.subfolder)
            outcome = execute(spec, job, bool(spec.config.pages), None, self.known, reachable=False)
        outcome.result = Result(message=outcome.result.message)
        return Returned(outcome, {})


class Launcher:
    """One of Hydra's launchers, sized so that jobs × threads fit the cores."""

    def __init__(self, composer: Composer, specs: Sequence[RunSpec]) -> None:
        self._composer, self._references = composer, dict[str, Reference]()
        self._config, self._array_size = _sweep_config(composer, specs), specs[0].config.array_size
        self._subfolder = take_over_saving(self._config)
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

    @property
    def next_free_number(self) -> int:
        """Return the first job number after those that have a folder in the sweep's folder."""
        return 1 + max((int(file.name) for file in self.folder.iterdir() if file.name.isdecimal()), default=-1)

    def launch(
        self, specs: Mapping[int, RunSpec], sweep: str, experiment: str | None, finished: Callable[[Outcome], None]
    ) -> Iterator[tuple[int, Returned | Exception | None]]:
        """Run the specs, which come by consecutive job numbers, and return the workers' answers with those numbers.

        `finished` gets the outcomes of the runs that are made in this process.
        """
        if self.queued:
            return self._queue(specs)
        entries: dict[tuple[int, str, str], int] = {}
        here = finished if self.in_process else None
        task = _Task({}, [], sweep, experiment, Process.current(), self.remote, self._subfolder, here)
        for number, spec in specs.items():
            key = (id(spec.config), spec.problem_label, spec.solver_label)
            if key not in entries:
                entries[key] = len(task.specs)
                task.specs.append(pickle.dumps((spec, self._known(spec) if self.remote else None)))
            task.jobs[number] = entries[key], spec.seed, spec.title
        if self._ray:
            self._start_ray()
        ended = self._plugin(task).launch([list(spec.overrides) for spec in specs.values()], min(specs))
        return zip(specs, (job._return_value for job in ended), strict=True)  # noqa: SLF001

    def _queue(self, specs: Mapping[int, RunSpec]) -> Iterator[tuple[int, Returned | Exception | None]]:
        with Vault() as vault:
            jobs = {}
            for number, spec in specs.items():
                sealed = vault.sealed(_without_password(spec))
                jobs[number] = slurm.Job(_QueuedTask(sealed, self._known(spec), self._subfolder), spec.overrides)
            yield from slurm.run_jobs(self._kind, self._plugin(jobs[min(jobs)].task), jobs, self._array_size)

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


def _sweep_config(composer: Composer, specs: Sequence[RunSpec]) -> DictConfig:
    """Return the config from which Hydra launches the sweep, with one folder and one launcher for all its runs."""
    if len({spec.launching for spec in specs}) > 1:
        raise InputError("a sweep has one launcher, but the configs of its runs name several; give hydra/launcher")
    config = composer.compose(specs[0].overrides, RunMode.MULTIRUN)
    written = OmegaConf.to_container(config.hydra.sweep)["dir"]  # type: ignore[call-overload, index]
    folder = _folder_name(config, "hydra.sweep.dir")
    if re.search(r"\$\{(?!now:)", written):
        for spec in specs[1:]:
            other = composer.compose(spec.overrides)
            OmegaConf.copy_cache(config, other)  # for the same ${now:...}
            if _folder_name(other, "hydra.sweep.dir") != folder:
                raise InputError("hydra.sweep.dir depends on a swept key; use that key in hydra.sweep.subdir instead")
    config.hydra.sweep.dir = folder
    with one_line(), open_dict(config):
        OmegaConf.resolve(config.hydra.launcher)
        del config["solver"]  # a queue writes this config to disk, and a solver's may hold secrets
        del config["tracking"]
    return config


def _folder_name(config: DictConfig, key: str) -> str:
    before = HydraConfig.instance().cfg
    HydraConfig.instance().set_config(config)  # for ${hydra:...}
    try:
        with one_line():
            return str(OmegaConf.select(config, key, throw_on_missing=True))
    finally:
        HydraConfig.instance().cfg = before
        OmegaConf.set_readonly(config.hydra, None)


def _make_folder(name: str, key: str) -> Path:
    try:
        Path(name).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot create the folder {name}: {error.strerror}; set {key} to another") from None
    return Path(name).resolve()

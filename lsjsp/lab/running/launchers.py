"""Runs are handed to Hydra: one in this process, or many through a launcher."""

import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from hydra.core.plugins import Plugins
from hydra.core.utils import run_job
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf, open_dict

from lsjsp.lab.config.composing import Composer, as_dict, one_line
from lsjsp.lab.config.hydra_internals import hydra_context
from lsjsp.lab.config.planner import tell
from lsjsp.lab.config.spec import RunSpec
from lsjsp.lab.running import ray_cluster, slurm
from lsjsp.lab.running.hydra_job import HydraJob, folder_name, make_folder, take_over_saving
from lsjsp.lab.running.jobs import Answer, Batch, DriverTask, QueuedTask, WorkerTask
from lsjsp.lab.running.outcome import Outcome
from lsjsp.lab.running.processes import Process, cores
from lsjsp.lab.running.run import execute
from lsjsp.lab.running.runner import admit
from lsjsp.lab.running.vault import Vault
from lsjsp.lab.tracking.reference import Reference
from lsjsp.lab.tracking.references import References
from lsjsp.model.errors import InputError
from lsjsp.solvers.protocol import Listener

_RUN_DIR = "hydra.run.dir"
_SWEEP_DIR = "hydra.sweep.dir"

# Joblib replaces a worker between two runs once it has grown by 300 MB, as after a large model. No run is lost by that.
warnings.filterwarnings("ignore", message="A worker stopped while some jobs were given to the executor")


def run_here(composer: Composer, spec: RunSpec, progress: Listener, answered: Callable[[Outcome], None]) -> Outcome:
    """Make a single run as a job of Hydra's. `answered` is told of the result as soon as it is known."""
    admit(spec)
    warn_of_oversubscription(1, spec.budget.threads)
    config = composer.compose(spec.overrides)
    make_folder(config, _RUN_DIR)
    subfolder = take_over_saving(config)

    def task(job_config: DictConfig) -> Outcome:
        job = HydraJob.current(job_config, subfolder)
        return execute(spec, job, spec.config.pages is not False, progress=progress, answered=answered)

    ended = run_job(task, config, _RUN_DIR, None, hydra_context(composer.loader, config), configure_logging=False)
    outcome: Outcome = ended.return_value
    return outcome


def warn_of_oversubscription(jobs: int, threads: int) -> None:
    """Warn if so many jobs of so many threads would compete for the cores."""
    if jobs * threads > cores():
        tell(
            f"Warning: {jobs} job(s) × {threads} thread(s) oversubscribe the {cores()} core(s) here, "
            "so runs with a time budget will do less work than they should."
        )


class Launcher:
    """This is the launcher that a sweep's config names, sized so that jobs × threads fit the cores."""

    def __init__(self, composer: Composer, specs: Sequence[RunSpec]) -> None:
        self._composer = composer
        self._config = _sweep_config(composer, specs)
        self._subfolder = take_over_saving(self._config)
        self._kind = self._config.hydra.runtime.choices["hydra/launcher"]
        self._array_size = specs[0].config.array_size
        self._references: dict[str, Reference] = {}
        self._is_remote = self._kind not in ("basic", "joblib")
        self.is_queued = self._kind in (slurm.SLURM, slurm.LOCAL)
        self.is_in_process = False
        settings = self._config.hydra.launcher
        threads = max(spec.budget.threads for spec in specs)
        if self.is_queued:
            slurm.prepare(self._kind, settings, threads, max(spec.budget.seconds or 0 for spec in specs))
        elif self._kind == ray_cluster.RAY:
            ray_cluster.prepare(settings.ray, threads, specs[0].uri)
        elif not self._is_remote:
            jobs = _size_joblib(settings, threads) if self._kind == "joblib" else 1
            warn_of_oversubscription(min(jobs, len(specs)), threads)
            self.is_in_process = jobs == 1
        self.folder = make_folder(self._config, _SWEEP_DIR)

    @property
    def next_free_number(self) -> int:
        """Return the first job number after those that have a folder in the sweep's folder."""
        return 1 + max((int(file.name) for file in self.folder.iterdir() if file.name.isdecimal()), default=-1)

    def launch(
        self,
        specs: Mapping[int, RunSpec],
        sweep_id: str,
        experiment_id: str | None,
        finished: Callable[[Outcome], None],
    ) -> Iterator[tuple[int, Answer]]:
        """Run the specs, which come by consecutive job numbers, and return the workers' answers with those numbers.

        `finished` gets the outcomes of the runs that are made in this process.
        """
        if self.is_queued:
            return self._queue(specs)
        batch = Batch(specs, lambda spec: self._reference(spec) if self._is_remote else None)
        task: Callable[[DictConfig], Answer]
        if self.is_in_process:
            task = DriverTask(batch, self._subfolder, finished)
        else:
            task = WorkerTask(batch, self._subfolder, sweep_id, experiment_id, Process.current(), self._is_remote)
        if self._kind == ray_cluster.RAY:
            ray_cluster.start(self._config.hydra.launcher.ray)
        job_overrides = [list(spec.overrides) for spec in specs.values()]
        ended_jobs = self._plugin(task).launch(job_overrides, initial_job_idx=min(specs))
        return zip(specs, (job.return_value for job in ended_jobs), strict=True)

    def _queue(self, specs: Mapping[int, RunSpec]) -> Iterator[tuple[int, Answer]]:
        with Vault() as vault:
            jobs = {}
            for number, spec in specs.items():
                task = QueuedTask(vault.sealed(spec), self._reference(spec), self._subfolder)
                jobs[number] = slurm.Job(task, spec.overrides)
            plugin = self._plugin(jobs[min(jobs)].task)  # each job gets a copy with its own task
            yield from slurm.run_jobs(self._kind, plugin, jobs, self._array_size)

    def _plugin(self, task: Callable[[DictConfig], Answer]) -> Any:
        context = hydra_context(self._composer.loader, self._config)
        return Plugins.instance().instantiate_launcher(context, task, self._config)

    def _reference(self, spec: RunSpec) -> Reference:
        """Return the driver's reference without its schedule, for a worker that does not see the driver's disk."""
        fingerprint = spec.problem.fingerprint
        if fingerprint not in self._references:
            reference = References(spec.references).get(fingerprint, spec.problem)
            self._references[fingerprint] = replace(reference, schedule=None)
        return self._references[fingerprint]


def _size_joblib(settings: DictConfig, threads: int) -> int:
    """Settle the number of jobs, and return it. Joblib reads -1 as all cores, and -2 as all but one."""
    if settings.n_jobs <= 0:
        usable_cores = cores() + 1 + settings.n_jobs
        settings.n_jobs = max(1, usable_cores // threads)
    settings.batch_size = 1
    return int(settings.n_jobs)


def _sweep_config(composer: Composer, specs: Sequence[RunSpec]) -> DictConfig:
    """Return the config from which Hydra launches the sweep, with one folder and one launcher for all its runs."""
    if len({spec.launching for spec in specs}) > 1:
        raise InputError("a sweep has one launcher, but the configs of its runs name several; give hydra/launcher")
    config = composer.compose(specs[0].overrides, RunMode.MULTIRUN)
    folder = folder_name(config, _SWEEP_DIR)
    interpolates_keys = re.search(r"\$\{(?!now:)", as_dict(config.hydra.sweep)["dir"])
    if interpolates_keys:
        for spec in specs[1:]:
            other_config = composer.compose(spec.overrides)
            OmegaConf.copy_cache(config, other_config)  # for the same ${now:...}
            if folder_name(other_config, _SWEEP_DIR) != folder:
                raise InputError("hydra.sweep.dir depends on a swept key; use that key in hydra.sweep.subdir instead")
    config.hydra.sweep.dir = folder
    with one_line(), open_dict(config):
        OmegaConf.resolve(config.hydra.launcher)
        del config["solver"]  # a queue writes this config to disk, and a solver's may hold secrets
        del config["tracking"]
    return config

"""A job for each run, through Hydra's submitit launchers.

Their own `launch` waits for the jobs in turn and gives up at the first that is lost, so the jobs are followed here.
"""

import copy
import getpass
import logging
import os
import shutil
import signal
import subprocess
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from hydra.core.singleton import Singleton

from lsjsp.lab.running import interrupts
from lsjsp.lab.running.processes import cores
from lsjsp.model.errors import InputError

SLURM, LOCAL = "submitit_slurm", "submitit_local"
SAVING_SECONDS = 30  # that workers get to save their runs after an interrupt
SIGNALLING_SECONDS = 2  # SLURM signals a job's processes one by one, children first
_TRIES = 6  # at one job, with none of ours in the queue; SLURM may still count a job that has just ended
_LOOK_SECONDS, _ASK_SECONDS = 0.5, 5  # between looks at the disk, and between questions to the controller


class Job(NamedTuple):
    task: Callable[..., Any]
    overrides: Sequence[str]


class JobLostError(Exception):
    """It ended without an answer."""


def prepare(kind: str, settings: Any, threads: int, seconds: float) -> None:
    """Refuse what cannot work, and reserve `threads` for each job. `seconds` is the longest time budget."""
    if kind == SLURM and not shutil.which("sbatch"):
        raise InputError(f"there is no sbatch here; run this on a login node, or try hydra/launcher={LOCAL}")
    if (settings.nodes, settings.tasks_per_node) != (1, 1):
        raise InputError("a run is one process; leave hydra.launcher.nodes and tasks_per_node at 1")
    if seconds >= 60 * settings.timeout_min:
        raise InputError(f"budget.seconds={seconds:g} does not fit a job's time; raise hydra.launcher.timeout_min")
    settings.cpus_per_task = settings.cpus_per_task or threads
    if settings.cpus_per_task < threads:
        raise InputError(f"a run has {threads} threads; raise hydra.launcher.cpus_per_task, or leave it out")


def run_jobs(kind: str, launcher: Any, jobs: Mapping[int, Job], most_queued: int) -> Iterator[tuple[int, Any]]:
    """Yield each job's number and its answer as it ends. An interrupt or an error cancels the jobs that are left."""
    room = most_queued if kind == SLURM else max(1, cores() // launcher.params["cpus_per_task"])
    submitter, queue = _Submitter(kind, launcher, jobs, room), _Queue(kind)
    sent, deadline = dict[int, Any](), None
    try:
        while sent or (submitter.waiting and not interrupts.requested()):
            if not interrupts.requested():
                sent |= submitter.next_array(len(sent))
            elif deadline is None:
                deadline = time.monotonic() + SAVING_SECONDS
                queue.cancel(list(sent.values()))
            for number, job in queue.ended(sent):
                del sent[number]
                yield number, _answer(job)
            if deadline and time.monotonic() > deadline:
                return
            time.sleep(_LOOK_SECONDS * (not submitter.is_due(len(sent))))
    except BaseException:
        queue.cancel(list(sent.values()))
        raise


class _Submitter:
    """Sends the jobs in arrays, so that at most `room` are queued.

    A site caps the size of an array and a user's queued jobs. So an array that is refused is halved, and a single job
    that is refused waits for others to end.
    """

    def __init__(self, kind: str, launcher: Any, jobs: Mapping[int, Job], room: int) -> None:
        self._executor, self._launcher = _executor(kind, launcher.params), launcher
        self.waiting, self._room, self._array_size = list(jobs.items()), room, room
        self._not_before, self._tries_left = 0.0, 1  # until SLURM has taken a job, the keys may be wrong

    def is_due(self, queued: int) -> bool:
        """Tell whether there is room for an array that is worth sending."""
        wanted = min(self._array_size, len(self.waiting), max(1, self._room // 2))
        return 0 < wanted <= self._room - queued and time.monotonic() >= self._not_before and not interrupts.requested()

    def next_array(self, queued: int) -> dict[int, Any]:
        """Submit an array if one is due, and return its jobs by number."""
        from submitit.core.utils import FailedJobError

        if not self.is_due(queued):
            return {}
        batch = self.waiting[: min(self._array_size, self._room - queued)]
        try:
            sent = _submit(self._executor, self._launcher, batch)
        except FailedJobError as error:
            self._array_size = max(1, len(batch) // 2)
            if len(batch) == 1:
                self._not_before = time.monotonic() + _ASK_SECONDS
                self._tries_left -= not queued
            if not self._tries_left:
                said = " ".join(str(error).split())[:300]
                raise InputError(f"SLURM refuses the jobs ({said}); check the keys under hydra.launcher") from None
            return {}
        del self.waiting[: len(batch)]
        self._tries_left = _TRIES
        return sent


def _executor(kind: str, params: dict[str, Any]) -> Any:
    import submitit
    from hydra_plugins.hydra_submitit_launcher.config import BaseQueueConf

    cluster, shared = kind.removeprefix("submitit_"), vars(BaseQueueConf())
    own = {key: value for key, value in params.items() if key not in ("submitit_folder", "max_num_timeout")}
    logging.getLogger("submitit").setLevel(logging.ERROR)
    executor = submitit.AutoExecutor(params["submitit_folder"], cluster)
    executor.update_parameters(**{key if key in shared else f"{cluster}_{key}": value for key, value in own.items()})
    return executor


def _submit(executor: Any, launcher: Any, batch: Sequence[tuple[int, Job]]) -> dict[int, Any]:
    sent = {}
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # which local jobs inherit, so that Ctrl-C reaches them through us
    try:
        with executor.batch():
            for number, (task, overrides) in batch:
                own = copy.copy(launcher)
                own.task_function = task
                sent[number] = executor.submit(_job, own, list(overrides), number, Singleton.get_state())
    finally:
        interrupts.install(defer=True)
    return sent


def _job(launcher: Any, overrides: list[str], number: int, state: Any) -> Any:
    """On the node. At its early warning submitit would drop the run; the SIGTERM at the limit saves it."""
    signal.signal(signal.SIGUSR2, signal.SIG_IGN)  # which a user's solver inherits, as it would not a handler
    interrupts.install(defer=True)
    return launcher(overrides, "hydra.sweep.dir", number, "", state)._return_value  # noqa: SLF001


def _answer(job: Any) -> Any:
    if job.paths.result_pickle.exists():
        with suppress(RuntimeError):  # what submitit raises for a job that failed
            return job.result()
    return JobLostError(f"its job {job.job_id} was cancelled, ran out of time or crashed; see {job.paths.stderr}")


class _Queue:
    """Which jobs are over. Submitit asks sacct, which a cluster without accounting does not have."""

    def __init__(self, kind: str) -> None:
        self._slurm, self._asked = kind == SLURM, time.monotonic()
        self._gone: set[str] = set()

    def ended(self, sent: dict[int, Any]) -> list[tuple[int, Any]]:
        """A job must have left the queue one question ago, since a shared disk may show its answer late."""
        if not self._slurm:
            return [(number, job) for number, job in sent.items() if job.paths.result_pickle.exists() or job.done()]
        lost: set[str] = set()
        if time.monotonic() > self._asked + _ASK_SECONDS and (queued := self._queued()) is not None:
            gone = {job.job_id for job in sent.values()} - queued
            lost, self._gone = gone & self._gone, gone
        return [(number, job) for number, job in sent.items() if job.job_id in lost or job.paths.result_pickle.exists()]

    def cancel(self, jobs: Sequence[Any]) -> None:
        if self._slurm and jobs:
            _slurm_command("scancel", *(job.job_id for job in jobs))
        for job in () if self._slurm else jobs:
            with suppress(ProcessLookupError):
                os.kill(int(job.job_id), signal.SIGTERM)  # its controller passes that on; `cancel` would kill the run

    def _queued(self) -> set[str] | None:
        self._asked = time.monotonic()
        said = _slurm_command("squeue", "--noheader", "--all", "--array", "--format=%i", f"--user={getpass.getuser()}")
        return None if said is None else set(said.split())


def _slurm_command(program: str, *arguments: str) -> str | None:
    """Return what it printed, or None if it failed. The user's SQUEUE_* or SCANCEL_* filters would hide our jobs."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith(f"{program.upper()}_")}
    with suppress(OSError, subprocess.SubprocessError):
        options: dict[str, Any] = {"capture_output": True, "text": True, "check": True, "timeout": 60}
        return str(subprocess.run([program, *arguments], env=environment, **options).stdout)
    return None

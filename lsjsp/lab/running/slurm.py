"""Each run becomes a job of one of Hydra's submitit launchers.

Their own `launch` waits for the jobs in turn and gives up at the first that is lost, so the jobs are submitted and
followed here. This is the one module that relies on how those launchers are built.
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

SLURM = "submitit_slurm"
LOCAL = "submitit_local"
SAVING_SECONDS = 30  # that workers get to save their runs after an interrupt
SIGNALLING_SECONDS = 2  # SLURM signals a job's processes one by one, children first
_TRIES = 6  # at one job, with none of ours in the queue; SLURM may still count a job that has just ended
_LOOK_SECONDS = 0.5  # between two looks at the disk
_ASK_SECONDS = 5  # between two questions to the controller


class Job(NamedTuple):
    """A job is Hydra's task function, and the overrides of its config."""

    task: Callable[..., Any]
    overrides: Sequence[str]


class JobLostError(Exception):
    """A job has ended without an answer."""


def prepare(kind: str, settings: Any, threads: int, seconds: float) -> None:
    """Refuse what cannot work, and reserve `threads` for each job. `seconds` is the longest time budget."""
    if kind == SLURM and not shutil.which("sbatch"):
        raise InputError(f"there is no sbatch here; run this on a login node, or try hydra/launcher={LOCAL}")
    if settings.nodes != 1 or settings.tasks_per_node != 1:
        raise InputError("a run is one process; leave hydra.launcher.nodes and tasks_per_node at 1")
    if seconds >= 60 * settings.timeout_min:
        raise InputError(f"budget.seconds={seconds:g} does not fit a job's time; raise hydra.launcher.timeout_min")
    settings.cpus_per_task = settings.cpus_per_task or threads
    if settings.cpus_per_task < threads:
        raise InputError(f"a run has {threads} threads; raise hydra.launcher.cpus_per_task, or leave it out")


def run_jobs(kind: str, launcher: Any, jobs: Mapping[int, Job], most_queued: int) -> Iterator[tuple[int, Any]]:
    """Yield each job's number and its answer as it ends. An interrupt or an error cancels the jobs that are left."""
    if kind == LOCAL:
        most_queued = max(1, cores() // launcher.params["cpus_per_task"])
    submitter = _Submitter(kind, launcher, jobs, most_queued)
    queue = _SlurmQueue() if kind == SLURM else _LocalQueue()
    queued: dict[int, Any] = {}  # submitit's jobs, by our numbers
    saving_deadline = None
    try:
        while queued or (submitter.waiting and not interrupts.requested()):
            if submitter.is_due(len(queued)):
                queued |= submitter.submit_array(len(queued))
            elif interrupts.requested() and saving_deadline is None:
                saving_deadline = time.monotonic() + SAVING_SECONDS
                queue.cancel(list(queued.values()))
            for number in queue.ended(queued):
                yield number, _answer(queued.pop(number))
            if saving_deadline and time.monotonic() > saving_deadline:
                return
            if not submitter.is_due(len(queued)):
                time.sleep(_LOOK_SECONDS)
    except BaseException:
        queue.cancel(list(queued.values()))
        raise


class _Submitter:
    """The submitter sends the jobs in arrays, so that at most `most_queued` are in the queue.

    A site caps the size of an array and a user's queued jobs. So an array that is refused is halved, and a single job
    that is refused waits for others to end.
    """

    def __init__(self, kind: str, launcher: Any, jobs: Mapping[int, Job], most_queued: int) -> None:
        self._executor = _make_executor(kind, launcher.params)
        self._launcher = launcher
        self._most_queued = most_queued
        self._array_size = most_queued
        self._not_before = 0.0
        self._tries_left = 1  # until SLURM has taken a job, the keys may be wrong
        self.waiting = list(jobs.items())

    def is_due(self, queued_count: int) -> bool:
        """Tell whether there is room for an array that is worth sending."""
        if interrupts.requested() or time.monotonic() < self._not_before:
            return False
        worthwhile_size = min(self._array_size, len(self.waiting), max(1, self._most_queued // 2))
        return 0 < worthwhile_size <= self._most_queued - queued_count

    def submit_array(self, queued_count: int) -> dict[int, Any]:
        """Submit the next array, and return its jobs by number. There are none if it was refused."""
        from submitit.core.utils import FailedJobError

        array = self.waiting[: min(self._array_size, self._most_queued - queued_count)]
        try:
            submitted = self._submit(array)
        except FailedJobError as error:
            self._array_size = max(1, len(array) // 2)
            if len(array) == 1:
                self._not_before = time.monotonic() + _ASK_SECONDS
                if not queued_count:
                    self._tries_left -= 1
            if not self._tries_left:
                reason = " ".join(str(error).split())[:300]
                raise InputError(f"SLURM refuses the jobs ({reason}); check the keys under hydra.launcher") from None
            return {}
        del self.waiting[: len(array)]
        self._tries_left = _TRIES
        return submitted

    def _submit(self, array: Sequence[tuple[int, Job]]) -> dict[int, Any]:
        submitted = {}
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # which local jobs inherit, so that Ctrl-C reaches them through us
        try:
            with self._executor.batch():
                for number, job in array:
                    launcher = copy.copy(self._launcher)
                    launcher.task_function = job.task
                    arguments = (launcher, list(job.overrides), number, Singleton.get_state())
                    submitted[number] = self._executor.submit(_run_on_node, *arguments)
        finally:
            interrupts.install(defer=True)
        return submitted


def _make_executor(kind: str, params: Mapping[str, Any]) -> Any:
    """Return submitit's executor, set up as the launcher would set it up."""
    import submitit
    from hydra_plugins.hydra_submitit_launcher.config import BaseQueueConf

    cluster = kind.removeprefix("submitit_")
    common_keys = vars(BaseQueueConf())
    parameters = {
        key if key in common_keys else f"{cluster}_{key}": value
        for key, value in params.items()
        if key not in ("submitit_folder", "max_num_timeout")
    }
    logging.getLogger("submitit").setLevel(logging.ERROR)
    executor = submitit.AutoExecutor(params["submitit_folder"], cluster)
    executor.update_parameters(**parameters)
    return executor


def _run_on_node(launcher: Any, overrides: list[str], number: int, hydra_state: Any) -> Any:
    """Run one job. At its early warning submitit would drop the run, whereas the SIGTERM at the limit saves it."""
    signal.signal(signal.SIGUSR2, signal.SIG_IGN)  # which a user's solver inherits, as it would not a handler
    interrupts.install(defer=True)
    return launcher(overrides, "hydra.sweep.dir", number, "", hydra_state).return_value


def _has_answered(job: Any) -> bool:
    return bool(job.paths.result_pickle.exists())


def _answer(job: Any) -> Any:
    if _has_answered(job):
        with suppress(RuntimeError):  # what submitit raises for a job that failed
            return job.result()
    return JobLostError(f"its job {job.job_id} was cancelled, ran out of time or crashed; see {job.paths.stderr}")


class _LocalQueue:
    """These jobs are processes on this machine."""

    def ended(self, queued: Mapping[int, Any]) -> list[int]:
        return [number for number, job in queued.items() if _has_answered(job) or job.done()]

    def cancel(self, jobs: Sequence[Any]) -> None:
        for job in jobs:
            with suppress(ProcessLookupError):
                os.kill(int(job.job_id), signal.SIGTERM)  # its controller passes that on; `cancel` would kill the run


class _SlurmQueue:
    """These jobs are followed with squeue. Submitit asks sacct, which a cluster without accounting does not have."""

    def __init__(self) -> None:
        self._last_asked = time.monotonic()
        self._absent_ids: set[str] = set()

    def ended(self, queued: Mapping[int, Any]) -> list[int]:
        lost_ids = self._lost({job.job_id for job in queued.values()})
        return [number for number, job in queued.items() if job.job_id in lost_ids or _has_answered(job)]

    def cancel(self, jobs: Sequence[Any]) -> None:
        if jobs:
            _run_slurm_command("scancel", *(job.job_id for job in jobs))

    def _lost(self, job_ids: set[str]) -> set[str]:
        """Return the jobs that had left the queue one question ago, since a shared disk may show an answer late."""
        if time.monotonic() <= self._last_asked + _ASK_SECONDS:
            return set()
        self._last_asked = time.monotonic()
        user = f"--user={getpass.getuser()}"
        listing = _run_slurm_command("squeue", "--noheader", "--all", "--array", "--format=%i", user)
        if listing is None:
            return set()
        absent_before = self._absent_ids
        self._absent_ids = job_ids - set(listing.split())
        return self._absent_ids & absent_before


def _run_slurm_command(program: str, *arguments: str) -> str | None:
    """Return what it printed, or None if it failed. The user's SQUEUE_* or SCANCEL_* filters would hide our jobs."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith(f"{program.upper()}_")}
    try:
        return subprocess.check_output(
            [program, *arguments], env=environment, stderr=subprocess.DEVNULL, text=True, timeout=60
        )
    except (OSError, subprocess.SubprocessError):
        return None

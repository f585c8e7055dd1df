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
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from hydra.core.singleton import Singleton

from lsjsp.lab.running import interrupts
from lsjsp.lab.running.processes import cores
from lsjsp.model.errors import InputError

SLURM, LOCAL = "submitit_slurm", "submitit_local"
SAVING_SECONDS = 30  # that workers get to save their runs after an interrupt
SIGNALLING_SECONDS = 2  # SLURM signals a job's processes one by one, children first
_MOST_QUEUED = 1000  # SLURM's usual limit for an array
_LOOK_SECONDS, _ASK_SECONDS = 0.5, 5  # between looks at the disk, and between questions to the controller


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


def run_jobs(
    kind: str, launcher: Any, jobs: Sequence[tuple[Callable[..., Any], Sequence[str]]]
) -> Iterator[tuple[int, Any]]:
    """From each job's task and overrides, its number and its answer as it ends. An interrupt cancels them all."""
    executor = _executor(kind, launcher.params)
    room = _MOST_QUEUED if kind == SLURM else max(1, cores() // launcher.params["cpus_per_task"])
    waiting, sent, deadline = list(enumerate(jobs)), dict[int, Any](), None
    queue = _Queue(kind)
    while sent or (waiting and not interrupts.requested()):
        if interrupts.requested() and deadline is None:
            deadline = time.monotonic() + SAVING_SECONDS
            queue.cancel(list(sent.values()))
        elif waiting and not deadline and len(sent) <= room // 2:
            batch, waiting = waiting[: room - len(sent)], waiting[room - len(sent) :]
            sent |= _submit(executor, launcher, batch)
        for number, job in queue.ended(sent):
            del sent[number]
            yield number, _answer(job)
        if deadline and time.monotonic() > deadline:
            return
        time.sleep(_LOOK_SECONDS * bool(sent))


def _executor(kind: str, params: dict[str, Any]) -> Any:
    import submitit
    from hydra_plugins.hydra_submitit_launcher.config import BaseQueueConf

    cluster, shared = kind.removeprefix("submitit_"), vars(BaseQueueConf())
    own = {key: value for key, value in params.items() if key not in ("submitit_folder", "max_num_timeout")}
    logging.getLogger("submitit").setLevel(logging.ERROR)
    executor = submitit.AutoExecutor(params["submitit_folder"], cluster)
    executor.update_parameters(**{key if key in shared else f"{cluster}_{key}": value for key, value in own.items()})
    return executor


def _submit(
    executor: Any, launcher: Any, batch: Sequence[tuple[int, tuple[Callable[..., Any], Sequence[str]]]]
) -> dict[int, Any]:
    from submitit.core.utils import FailedJobError

    sent = {}
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # which local jobs inherit, so that Ctrl-C reaches them through us
    try:
        with executor.batch():
            for number, (task, overrides) in batch:
                own = copy.copy(launcher)
                own.task_function = task
                sent[number] = executor.submit(_job, own, list(overrides), number, Singleton.get_state())
    except FailedJobError as error:
        said = " ".join(str(error).split())[:300]
        raise InputError(f"SLURM refuses the jobs ({said}); check the keys under hydra.launcher") from None
    finally:
        interrupts.install(defer=True)
    return sent


def _job(launcher: Any, overrides: list[str], number: int, state: Any) -> Any:
    """On the node. At its early warning submitit would drop the run; the SIGTERM at the limit saves it."""
    signal.signal(signal.SIGUSR2, lambda *_: None)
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
            subprocess.run(["scancel", *(job.job_id for job in jobs)], capture_output=True, check=False)
        for job in () if self._slurm else jobs:
            with suppress(ProcessLookupError):
                os.kill(int(job.job_id), signal.SIGTERM)  # its controller passes that on; `cancel` would kill the run

    def _queued(self) -> set[str] | None:
        self._asked = time.monotonic()
        command = ["squeue", "--noheader", "--all", "--array", "--format=%i", f"--user={getpass.getuser()}"]
        with suppress(OSError, subprocess.SubprocessError):
            return set(subprocess.run(command, capture_output=True, text=True, check=True, timeout=60).stdout.split())
        return None

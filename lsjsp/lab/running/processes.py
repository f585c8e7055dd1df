"""Worker processes do jobs for a driver, and stop when it stops or dies."""

import math
import multiprocessing
import os
import socket
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

import psutil

from lsjsp.lab import garbage
from lsjsp.lab.running import interrupts
from lsjsp.model.errors import LsjspError

_BIRTH_TOLERANCE_SECONDS = 5
_ORPHAN_SAVING_SECONDS = 20
_job_lock = threading.Lock()  # held while this process does a job


class Process(NamedTuple):
    """A process is told apart from a later one with the same id by its time of birth.

    When the clock is set, as after a virtual machine's pause, Linux moves `born`, and other systems `after_boot`.
    """

    host: str
    pid: int
    born: float
    after_boot: float = math.inf  # older studies have not stored it

    @classmethod
    def current(cls) -> "Process":
        """Return the process that calls."""
        born = psutil.Process().create_time()
        return cls(socket.gethostname(), os.getpid(), born, born - psutil.boot_time())

    @property
    def dead(self) -> bool:
        """Tell whether the process is known to have ended. Nothing is known of one on another host."""
        if self.host != socket.gethostname():
            return False
        try:
            process = psutil.Process(self.pid)
            born = process.create_time()
            after_boot = born - psutil.boot_time()
            birth_difference = min(abs(born - self.born), abs(after_boot - self.after_boot))
            return birth_difference > _BIRTH_TOLERANCE_SECONDS or process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True


def cores() -> int:
    """Return how many cores this process may use, within any quota of its container."""
    from joblib import cpu_count

    return int(cpu_count())


@contextmanager
def working_for(driver: Process | None, told_to_stop: Callable[[], bool] = bool) -> Iterator[None]:
    """Do one job of a worker inside the block. The job is asked to stop if the driver dies, or says so."""
    interrupts.install(defer=True)
    garbage.collect_rarely()
    if driver:
        _watch(driver)
    job_ended = threading.Event()

    def listen() -> None:
        while not job_ended.wait(2):
            if told_to_stop():
                interrupts.request()

    with _job_lock:
        if (driver and driver.dead) or told_to_stop():
            interrupts.request()
        threading.Thread(target=listen, daemon=True).start()
        try:
            yield
        finally:
            job_ended.set()


@cache
def _watch(driver: Process) -> None:
    """Start the one thread that ends this worker with its driver. An orphan would duplicate a rerun's work."""

    def exit_with_driver() -> None:
        while not driver.dead:
            time.sleep(0.2)
        interrupts.request()
        _job_lock.acquire(timeout=_ORPHAN_SAVING_SECONDS)
        os._exit(1)

    threading.Thread(target=exit_with_driver, daemon=True).start()


@contextmanager
def worker_pool(workers: int) -> Iterator[ProcessPoolExecutor]:
    """Give a pool on this machine, for work that is not logged as runs. An error in the block stops its workers."""
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(workers, context, initializer=interrupts.install, initargs=(True,)) as pool:
        try:
            yield pool
        except BaseException:
            for worker in multiprocessing.active_children():
                worker.terminate()  # which asks it to stop, and to give its trial back
            pool.shutdown(cancel_futures=True)
            raise


def gathered(futures: Sequence[Future[Any]], meanwhile: Callable[[], object] = bool) -> list[Any]:
    """Wait for a pool's futures, and return their results. `meanwhile` is called every second."""
    try:
        while True:
            with interrupts.deferred():  # an exception in here could leave a lock held, and the pool hanging
                done, waiting = wait(futures, timeout=1)
                meanwhile()
            if interrupts.requested():
                raise KeyboardInterrupt
            results = [future.result() for future in futures if future in done]  # a failure is raised at once
            if not waiting:
                return results
    except BrokenExecutor:
        raise LsjspError("a worker process died; run the same command again to resume") from None
    except LsjspError:
        raise
    except Exception as error:
        raise LsjspError(f"a worker failed with {error!r}; mend that, and run the command again") from None

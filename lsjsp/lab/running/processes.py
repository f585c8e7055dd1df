"""What a worker process does besides its job: stop when its driver stops or dies."""

import math
import multiprocessing
import os
import socket
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager
from typing import Any, NamedTuple

import psutil

from lsjsp.lab import garbage
from lsjsp.lab.running import interrupts
from lsjsp.model.errors import LsjspError

_BUSY = threading.Lock()
_watched: set["Process"] = set()


class Process(NamedTuple):
    """A process, told apart from a later one with the same id.

    When the clock is set, as after a virtual machine's pause, Linux moves `born`, and other systems `after_boot`.
    """

    host: str
    pid: int
    born: float
    after_boot: float = math.inf

    @classmethod
    def current(cls) -> "Process":
        return cls(socket.gethostname(), os.getpid(), *_birth(psutil.Process()))

    @property
    def dead(self) -> bool:
        """False also where that cannot be seen from here."""
        if self.host != socket.gethostname():
            return False
        try:
            process = psutil.Process(self.pid)
            born, after_boot = _birth(process)
            another = abs(born - self.born) > 5 and abs(after_boot - self.after_boot) > 5
            return another or process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True


def _birth(process: psutil.Process) -> tuple[float, float]:
    return process.create_time(), process.create_time() - psutil.boot_time()


def cores() -> int:
    """That this process may use, container quotas included."""
    from joblib import cpu_count

    return int(cpu_count())


@contextmanager
def working_for(driver: Process | None, told_to_stop: Callable[[], bool] = bool) -> Iterator[None]:
    """Around one job in a worker. An orphan saves its run and exits, or it would duplicate a rerun's work."""
    interrupts.install(defer=True)
    garbage.collect_rarely()
    if driver and driver not in _watched:
        _watched.add(driver)
        threading.Thread(target=_outlive, args=(driver,), daemon=True).start()
    over = threading.Event()

    def listen() -> None:
        while not over.wait(2):
            if told_to_stop():
                interrupts.request()

    with _BUSY:
        if (driver and driver.dead) or told_to_stop():
            interrupts.request()
        threading.Thread(target=listen, daemon=True).start()
        try:
            yield
        finally:
            over.set()


def _outlive(driver: Process) -> None:
    while not driver.dead:
        time.sleep(0.2)
    interrupts.request()
    _BUSY.acquire(timeout=20)
    os._exit(1)


@contextmanager
def worker_pool(workers: int) -> Iterator[ProcessPoolExecutor]:
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(workers, context, initializer=interrupts.install, initargs=(True,)) as pool:
        try:
            yield pool
        except BaseException:
            for child in multiprocessing.active_children():
                child.terminate()  # which asks it to stop, and to give its trial back
            pool.shutdown(cancel_futures=True)
            raise


def gathered(futures: Sequence[Future[Any]], meanwhile: Callable[[], object] = bool) -> list[Any]:
    try:
        while True:
            with interrupts.deferred():  # an exception in here could leave a lock held, and the pool hanging
                done, waiting = wait(futures, timeout=1)
                meanwhile()
            if interrupts.requested():
                raise KeyboardInterrupt
            results = [future.result() for future in futures if future in done]
            if not waiting:
                return results
    except BrokenExecutor:
        raise LsjspError("a worker process died; run the same command again to resume") from None
    except (LsjspError, KeyboardInterrupt):
        raise
    except Exception as error:
        raise LsjspError(f"a worker failed with {error!r}; mend that, and run the command again") from None

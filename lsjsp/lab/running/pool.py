"""Worker processes on this machine, for work that is not logged as runs."""

import multiprocessing
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager
from typing import Any

from lsjsp.lab.running import interrupts
from lsjsp.model.errors import LsjspError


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

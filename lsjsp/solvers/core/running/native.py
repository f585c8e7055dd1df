"""Running a native solver under a run's clock."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from lsjsp.solvers.core.running.run import Run

_T = TypeVar("_T")


def supervised(run: Run, work: Callable[[], _T], stop: Callable[[], object]) -> _T:
    """Run a native solver in a thread, so that this one stays free for signals and the progress bar."""
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(work)
        try:
            while not wait([future], timeout=0.05).done:
                run.count(0)
                if run.done:
                    stop()
        finally:
            while not wait([future], timeout=0.05).done:
                stop()
        return future.result()

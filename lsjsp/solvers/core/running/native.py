"""Running a native solver, whose call blocks until it ends, under a run's clock."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from lsjsp.solvers.core.running.run import Run

_Outcome = TypeVar("_Outcome")
_POLL_SECONDS = 0.05


def supervised(run: Run, work: Callable[[], _Outcome], stop: Callable[[], object]) -> _Outcome:
    """Return what `work` returns, and call `stop` once the run is done or an exception arrives.

    The work gets another thread, so that this one stays free for signals and the progress bar.
    """
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(work)
        try:
            while not wait([future], timeout=_POLL_SECONDS).done:
                run.count(0)
                if run.done:
                    stop()
        finally:
            while not wait([future], timeout=_POLL_SECONDS).done:
                stop()
        return future.result()

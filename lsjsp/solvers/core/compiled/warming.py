"""Compiling or loading kernels before a run's clock starts, on several cores.

A warm-up calls some kernels on a tiny shop, whose types are those of every problem. Once a kernel has to be compiled,
helper processes take the other warm-ups from the far end of the list, and leave their kernels in the cache.
"""

import logging
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cache

from filelock import FileLock, Timeout
from numba.core import event
from tqdm import tqdm

from lsjsp.model.problem import Problem
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import Job
from lsjsp.model.shop.steps import Operation
from lsjsp.solvers.core.compiled.cache import shared_folder
from lsjsp.solvers.core.compiled.jit import IS_COMPILED

WarmUp = Callable[[], object]  # a function of a module or a class, so that a helper process can import it

_ROUTE = [Operation("a", 1, 1), Operation("b", 1, 1)]
TINY = Problem(Instance("warm-up", ["a", "b"], [Job("x", 2, 2, _ROUTE)], 9), "shifts")

_MOST_HELPERS = 3
_WAIT_SECONDS = 0.5  # between two looks at a warm-up that another process is running
_done: set[WarmUp] = set()


def warm_up(*warm_ups: WarmUp) -> None:
    """Run those that this process has not run yet. The longest to compile should come last."""
    pending = [call for call in dict.fromkeys(warm_ups) if call not in _done]
    if not (pending and IS_COMPILED):
        return
    with ExitStack() as stack:
        listener = _CompileListener(pending, stack)
        stack.enter_context(event.install_listener("numba:compile", listener))
        wait = 0.0
        while pending:
            for call in list(pending):
                if _try_to_run(call, wait):
                    pending.remove(call)
                    listener.count_one()
                elif wait:
                    listener.show()
            wait = _WAIT_SECONDS


def _try_to_run(call: WarmUp, wait: float = 0) -> bool:
    """Run a warm-up and return True, unless another process is still running it after so many seconds."""
    with ExitStack() as stack:
        folder = shared_folder()
        try:
            if folder:
                stack.enter_context(FileLock(folder / f"{call.__module__}.{call.__qualname__}.lock", wait))
        except Timeout:
            return False
        except (OSError, NotImplementedError):  # without locks, two processes may only do the same work
            pass
        call()
    _done.add(call)
    return True


@cache
def _announce() -> None:
    how_often = "once" if shared_folder() else "in every process, until NUMBA_CACHE_DIR names a writable folder"
    logging.getLogger("lsjsp").warning(
        f"Compiling the searches that this problem needs, before the run's clock starts. This happens {how_often}."
    )


class _CompileListener(event.Listener):
    """Shows a progress bar and starts the helpers, once a kernel turns out not to be in the cache."""

    def __init__(self, pending: Sequence[WarmUp], stack: ExitStack) -> None:
        self._pending = pending
        self._total = len(pending)
        self._stack = stack
        self._bar: tqdm[None] | None = None
        self._has_helpers = False

    def on_start(self, compilation: object) -> None:
        self.show()
        if self._has_helpers or not shared_folder():
            return
        from joblib import cpu_count

        self._has_helpers = True
        others = self._pending[:0:-1]
        for _ in range(min(_MOST_HELPERS, cpu_count() - 1, len(others))):
            with suppress(OSError):
                self._stack.enter_context(_helper_process(others))

    def on_end(self, compilation: object) -> None:
        """Do nothing, since the next start updates the bar."""

    def show(self) -> None:
        if self._bar is None:
            _announce()
            layout = "{bar:25} {elapsed} {n} of {total} parts compiled"
            done = self._total - len(self._pending)
            bar = tqdm(total=self._total, initial=done, bar_format=layout, disable=None, leave=False, miniters=0)
            self._bar = self._stack.enter_context(bar)
        self._bar.update(0)

    def count_one(self) -> None:
        if self._bar is not None:
            self._bar.update()


@contextmanager
def _helper_process(warm_ups: Sequence[WarmUp]) -> Iterator[None]:
    """Run this module on the warm-ups. What it fails to compile, its parent does."""
    command = [sys.executable, "-P", "-m", __name__]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, env=environment) as process:
        try:
            assert process.stdin
            pickle.dump(list(warm_ups), process.stdin)
            process.stdin.close()
            yield
        finally:
            process.kill()


if __name__ == "__main__":
    for given in pickle.load(sys.stdin.buffer):
        _try_to_run(given)

"""Compiling or loading kernels before the clock starts, on several cores.

An exercise calls some kernels on a tiny shop; their types are the same for every problem. Once one has to be compiled,
helper processes take the other exercises from the far end, and leave their kernels in the cache.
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

from lsjsp.model.instance import Instance, Job
from lsjsp.model.problem import Problem
from lsjsp.model.steps import Operation
from lsjsp.solvers.core.compiled.cache import shared_folder

Exercise = Callable[[], object]  # a function of a module, so that a helper can import it
_ROUTE = [Operation("a", 1, 1), Operation("b", 1, 1)]
TINY = Problem(Instance("warm-up", ["a", "b"], [Job("x", 2, 2, _ROUTE)], 9), "shifts")
_MOST_HELPERS, _GLANCE = 3, 0.5  # and the seconds between two looks at an exercise that another process has
_warm: set[Exercise] = set()


def warm_up(*exercises: Exercise) -> None:
    """The longest to compile should come last."""
    if todo := [exercise for exercise in exercises if exercise not in _warm]:
        with ExitStack() as stack, event.install_listener("numba:compile", compiling := _Compiling(todo, stack)):
            while todo:
                for exercise in list(todo):
                    if _tried(exercise):
                        todo.remove(exercise)
                        compiling.advance()
                if todo and _tried(todo[0], _GLANCE):
                    del todo[0]
                    compiling.advance()
                elif todo:
                    compiling.show()


def _tried(exercise: Exercise, patience: float = 0) -> bool:
    """False if another process is at it."""
    with suppress(Timeout), _turn(exercise, patience):
        exercise()
        _warm.add(exercise)
    return exercise in _warm


@contextmanager
def _turn(exercise: Exercise, patience: float) -> Iterator[None]:
    with ExitStack() as stack:
        try:
            if folder := shared_folder():
                stack.enter_context(FileLock(folder / f"{exercise.__module__}.{exercise.__qualname__}.lock", patience))
        except Timeout:
            raise
        except (OSError, NotImplementedError):  # without locks, two processes may only do the same work
            pass
        yield


@cache
def _announce() -> None:
    often = "once" if shared_folder() else "in every process, until NUMBA_CACHE_DIR names a writable folder"
    logging.getLogger("lsjsp").warning(
        f"Compiling the searches that this problem needs, before the run's clock starts. This happens {often}."
    )


class _Compiling(event.Listener):
    """Tells the user, and calls for help, once something is not in the cache."""

    def __init__(self, todo: Sequence[Exercise], stack: ExitStack) -> None:
        self._todo, self._count, self._stack = todo, len(todo), stack
        self._bar: tqdm[None] | None = None
        self._helped = False

    def on_start(self, _: object) -> None:
        self.show()
        if not self._helped and shared_folder():
            from joblib import cpu_count

            self._helped = True
            for _ in range(min(_MOST_HELPERS, cpu_count() - 1, len(self._todo) - 1)):
                with suppress(OSError):
                    self._stack.enter_context(_helper(self._todo[:0:-1]))

    def on_end(self, _: object) -> None:
        """The next start shows the time."""

    def show(self) -> None:
        if self._bar is None:
            _announce()
            layout, done = "{bar:25} {elapsed} {n} of {total} parts compiled", self._count - len(self._todo)
            bar = tqdm(total=self._count, initial=done, bar_format=layout, disable=None, leave=False, miniters=0)
            self._bar = self._stack.enter_context(bar)
        self._bar.update(0)

    def advance(self) -> None:
        if self._bar is not None:
            self._bar.update()


@contextmanager
def _helper(exercises: Sequence[Exercise]) -> Iterator[None]:
    """What it fails to compile, its parent does."""
    command, environment = (
        [sys.executable, "-P", "-m", __name__],
        os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
    )
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, env=environment) as process:
        try:
            assert process.stdin
            pickle.dump(list(exercises), process.stdin)
            process.stdin.close()
            yield
        finally:
            process.kill()


if __name__ == "__main__":
    for own in pickle.load(sys.stdin.buffer):
        _tried(own)

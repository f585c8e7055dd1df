"""A child process that outlives neither its deadline nor its parent, and takes its own children with it."""

import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from lsjsp.lab.running import interrupts, keeper
from lsjsp.model.errors import LsjspError
from lsjsp.solvers.protocol import Budget

_STOPPING_SECONDS = 1.5  # between an interrupt and the kill


class SolverError(LsjspError):
    """An outside solver raised, crashed or did not start. `details` is for error.txt."""

    def __init__(self, message: str, details: str = "") -> None:
        super().__init__(message)
        self.details = details


class Guarded:
    """In a session of its own, so that Ctrl-C reaches it only through us."""

    def __init__(self, command: Sequence[str], **options: Any) -> None:
        apart: dict[str, Any] = {"start_new_session": True}
        apart |= {"creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0), "stdin": subprocess.PIPE}
        self.process = subprocess.Popen(command, **apart, **options)
        libraries = str(Path(psutil.__file__).parents[1])
        keeping = [sys.executable, "-I", "-S", keeper.__file__, str(self.process.pid), libraries]
        self._keeper = subprocess.Popen(keeping, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **apart)

    def kill(self) -> None:
        if self._keeper.returncode is not None:
            return
        keeper.kill_family(self.process.pid, descendants=self.process.poll() is None)
        for process in (self.process, self._keeper):
            process.kill()
            process.wait()
            with suppress(OSError):
                assert process.stdin
                process.stdin.close()

    def ending(self) -> str:
        """How it ended, in words."""
        code = self.process.wait()
        with suppress(ValueError):
            return f"was ended by {signal.Signals(-code).name}"
        return f"exited with status {code}"


class Deadline:
    """When a run is over for an outside solver. `clock` gives the run's seconds."""

    def __init__(self, budget: Budget, timeout: float, clock: Callable[[], float]) -> None:
        self._budget, self._clock = budget, clock
        self.seconds = budget.seconds or timeout
        self.limit = self.seconds + grace(self.seconds)
        self.interrupted = False

    @property
    def passed(self) -> bool:
        if not self.interrupted and self._budget.interrupted():
            self.interrupted, self.limit = True, min(self.limit, self._clock() + _STOPPING_SECONDS)
        return self._clock() > self.limit

    def cancelled(self) -> bool:
        """Whether the signal that stops this run has also ended its solver."""
        interrupts.await_delayed()
        self.interrupted = self._budget.interrupted()
        return self.interrupted

    def message(self, has_schedule: bool, advice: str) -> str:
        if self.interrupted:
            return ""
        key = "budget.seconds" if self._budget.seconds else "timeout.run"
        had = "and is scored on what it had then" if has_schedule else f"without a schedule; {advice}"
        return f"the solver was stopped at its deadline of {self.seconds:g} s ({key}), {had}"


def grace(seconds: float) -> float:
    """The time after a budget in which a solver may still hand in its result."""
    return 0.05 + min(0.2, seconds / 10)


def started(ready: Callable[[], bool], seconds: float, name: str, stop: Callable[[], bool]) -> float:
    """Wait for a solver's start-up, and return how long it took."""
    began = time.monotonic()
    while not ready():
        if stop():
            raise KeyboardInterrupt
        if time.monotonic() - began > seconds:
            raise SolverError(f"solver {name} did not start within {seconds:g} s; mend it, or raise timeout.startup")
    return time.monotonic() - began

"""An outside solver's process outlives neither its deadline nor its parent, and takes its own children with it.

The solver may be too stuck to notice that its parent has died. So a second, idle process, the keeper, waits for its
own input to close, which happens however the parent ends, and then kills the solver.
"""

import os
import signal
import subprocess
import sys
import time
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from lsjsp.lab.running import interrupts
from lsjsp.model.errors import LsjspError
from lsjsp.solvers.protocol import Budget

_STOPPING_SECONDS = 1.5  # between an interrupt and the kill
_KILLING_ROUNDS = 20  # a process may start another while the first are being killed
# The keeper imports nothing until it is needed, so that it takes no time from the solver.
_KEEPER_PROGRAM = f"""
import sys
sys.stdin.read()
sys.path[:] = sys.argv[2:]
from {__name__} import kill_family
kill_family(int(sys.argv[1]))
"""
_PACKAGE_PARENT = Path(__file__).parents[3]


class SolverError(LsjspError):
    """An outside solver raised, crashed or did not start. `details` is the text for error.txt."""

    def __init__(self, message: str, details: str = "") -> None:
        super().__init__(message)
        self.details = details


def describe_error(error: Exception) -> tuple[str, str]:
    """Return what a solver has raised, in one line and in full."""
    if isinstance(error, LsjspError):
        return str(error), getattr(error, "details", "")
    place = traceback.extract_tb(error.__traceback__)[-1]
    message = f"the solver raised {error!r} at {place.filename}, line {place.lineno}"
    return message, "".join(traceback.format_exception(error))


class GuardedProcess:
    """A guarded process has a keeper, and a session of its own, so that Ctrl-C reaches it only through its parent."""

    def __init__(self, command: Sequence[str], **options: Any) -> None:
        self.process = _start_in_new_session(command, **options)
        import_path = [str(_PACKAGE_PARENT), *sys.path]
        keeper_command = [sys.executable, "-I", "-S", "-c", _KEEPER_PROGRAM, str(self.process.pid), *import_path]
        self._keeper = _start_in_new_session(keeper_command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)

    @property
    def has_ended(self) -> bool:
        """Tell whether the process itself has ended. What it started may live on until `kill`."""
        return self.process.poll() is not None

    def kill(self) -> None:
        """Kill the process, all that it has started, and the keeper. A second call does nothing."""
        if self._keeper.returncode is not None:
            return
        kill_family(self.process.pid, is_leader_alive=not self.has_ended)
        for process in (self.process, self._keeper):
            process.kill()
            process.wait()
            assert process.stdin
            with suppress(OSError):
                process.stdin.close()

    def describe_ending(self) -> str:
        """Wait for the process to end, and return how it did, as the predicate of a sentence."""
        status = self.process.wait()
        with suppress(ValueError):
            return f"was ended by {signal.Signals(-status).name}"
        return f"exited with status {status}"


def _start_in_new_session(command: Sequence[str], **options: Any) -> subprocess.Popen[bytes]:
    windows_flags = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, start_new_session=True, creationflags=windows_flags, **options
    )


def kill_family(leader: int, is_leader_alive: bool = True) -> None:
    """Kill every process in the leader's session, and their descendants, which may have left that session.

    A process group would not do, since a program such as `timeout` makes one of its own. Once the leader has been
    waited for, its id may belong to a stranger.
    """
    killed: set[psutil.Process] = set()
    for _ in range(_KILLING_ROUNDS):
        family = _find_family(leader, is_leader_alive)
        if family <= killed:
            return
        for member in family:
            with suppress(psutil.Error):
                member.kill()
        killed |= family


def _find_family(leader: int, is_leader_alive: bool) -> set[psutil.Process]:
    family: set[psutil.Process] = set()
    has_sessions = hasattr(os, "getsid")
    for pid in psutil.pids():
        with suppress(psutil.Error, OSError):
            if (is_leader_alive and pid == leader) or (has_sessions and os.getsid(pid) == leader):
                member = psutil.Process(pid)
                family.add(member)
                family.update(member.children(recursive=True))
    return family


def grace(seconds: float) -> float:
    """Return the time after a budget of so many seconds in which a solver may still hand in its result."""
    return 0.05 + min(0.2, seconds / 10)


class Deadline:
    """A deadline says when a run is over for an outside solver.

    `timeout` stands in where the budget has no seconds, and `clock` gives the seconds of the run so far.
    """

    def __init__(self, budget: Budget, timeout: float, clock: Callable[[], float]) -> None:
        self._budget = budget
        self._clock = clock
        self._seconds = budget.seconds or timeout
        self.limit = self._seconds + grace(self._seconds)
        self.is_interrupted = False

    def has_passed(self) -> bool:
        """Tell whether the limit has passed. An interrupt brings the limit forward."""
        if not self.is_interrupted and self._budget.interrupted():
            self.is_interrupted = True
            self.limit = min(self.limit, self._clock() + _STOPPING_SECONDS)
        return self._clock() > self.limit

    def was_cancelled(self) -> bool:
        """Tell whether the solver, which has ended, was ended by a signal that stops this run too."""
        interrupts.await_delayed()
        self.is_interrupted = self._budget.interrupted()
        return self.is_interrupted

    def message(self, has_schedule: bool, advice: str) -> str:
        """Return the message for a solver that was stopped. One that had no schedule yet gets the `advice`."""
        if self.is_interrupted:
            return ""
        key = "budget.seconds" if self._budget.seconds else "timeout.run"
        outcome = "and is scored on what it had then" if has_schedule else f"without a schedule; {advice}"
        return f"the solver was stopped at its deadline of {self._seconds:g} s ({key}), {outcome}"


def await_start(
    is_ready: Callable[[], bool], seconds: float, solver_name: str, is_interrupted: Callable[[], bool]
) -> float:
    """Wait for a solver's start-up, and return how long it took. `is_ready` has to pause between two looks."""
    began = time.monotonic()
    while not is_ready():
        if is_interrupted():
            raise KeyboardInterrupt
        if time.monotonic() - began > seconds:
            raise SolverError(
                f"solver {solver_name} did not start within {seconds:g} s; mend it, or raise timeout.startup"
            )
    return time.monotonic() - began

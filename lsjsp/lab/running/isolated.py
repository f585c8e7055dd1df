"""A user's class, or our solver with the user's operators, in a process of its own and under a hard deadline."""

import json
import queue
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from time import perf_counter
from typing import Any

from lsjsp.lab.config.plugins import SolverSpec
from lsjsp.lab.running import interrupts
from lsjsp.lab.running.child import Channel
from lsjsp.lab.running.guard import Deadline, Guarded, SolverError, started
from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem
from lsjsp.model.result import Result
from lsjsp.solvers.core.running.front_trace import new_trace
from lsjsp.solvers.protocol import Budget, Listener

_MAIN = "import json, sys; sys.path[:] = json.loads(sys.argv[1]); from lsjsp.lab.running.child import serve; serve()"
_LOADING_SECONDS = 900  # for our own part of the start-up, which may have to compile
_ADVICE = "attach each better schedule to a Progress, as Monitor does"


class Isolated:
    """The process serves run after run, until one of them has to be stopped."""

    def __init__(self, spec: SolverSpec) -> None:
        self._spec = spec
        self._child: Guarded | None = None

    def start(self, vetting: Sequence[SolverSpec] | None = None) -> None:
        """With `vetting`, it only builds these too."""
        if self._child:
            return
        command = [sys.executable, "-u", "-X", "faulthandler", "-c", _MAIN, json.dumps(sys.path)]
        self._child = child = Guarded(command, stdout=subprocess.PIPE)
        assert child.process.stdout and child.process.stdin
        self._channel = Channel(child.process.stdout, child.process.stdin)
        self._channel.send("solver", (self._spec, vetting))
        self._await(_LOADING_SECONDS)
        self._await(self._spec.timeouts.startup)

    def solve(self, problem: Problem, budget: Budget, seed: int, progress: Listener | None) -> Result:
        self.start()
        _ = problem.lower_bound  # computed once, here, and sent along
        self._channel.send("problem", (problem, replace(budget, interrupted=bool), seed))
        self._await(_LOADING_SECONDS)
        trace = new_trace(problem, progress, trusted=False)
        self._channel.send("go")
        deadline, told = Deadline(budget, self._spec.timeouts.run, lambda: trace.seconds), False
        while True:
            over = deadline.passed
            if deadline.interrupted and not told:
                self._channel.send("stop")
                told = True
            message: tuple[str, Any, float] = self._receive() or ("", None, perf_counter())
            kind, content, arrived = message
            seconds = arrived - trace.began
            if seconds > deadline.limit and (kind or over):
                self.close()
                return trace.close(trace.so_far(deadline.message(trace.schedule is not None, _ADVICE)), deadline.limit)
            if kind == "progress":
                trace.add(replace(content, seconds=seconds))
            elif kind == "spent":
                trace.add(replace(content, seconds=seconds))
                return trace.close(trace.so_far(), seconds)
            elif kind == "result":
                return trace.close(content, seconds)
            elif kind:
                failure = self._failure(kind, content)
                if kind != "refused" and deadline.cancelled():
                    return trace.close(trace.so_far(str(failure) if kind == "raised" else ""), seconds)
                raise failure

    def close(self) -> None:
        if self._child:
            self._child.kill()
            self._child = None

    def _receive(self) -> tuple[str, Any, float] | None:
        assert self._child
        for _ in range(2):  # a process that it has forked may hold the pipe open after its death
            with suppress(queue.Empty):
                return self._channel.inbox.get(timeout=0.01)
            if self._child.process.poll() is not None:
                self._child.kill()
        return None

    def _await(self, seconds: float) -> None:
        def answered() -> bool:
            message = self._receive()
            if message and message[0] not in ("loaded", "ready", "progress"):
                raise self._failure(*message[:2])
            return bool(message and message[0] != "progress")

        started(answered, seconds, self._spec.name, interrupts.requested)

    def _failure(self, kind: str, content: Any) -> Exception:
        if kind != "closed":
            return InputError(content) if kind == "refused" else SolverError(*content)
        assert self._child
        with suppress(subprocess.TimeoutExpired):
            self._child.process.wait(1)
        self._child.kill()
        return SolverError(f"the process of solver {self._spec.name} {self._child.ending()} before it gave a result")

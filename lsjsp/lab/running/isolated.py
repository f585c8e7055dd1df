"""A user's class, or our solver with the user's operators, runs in a process of its own and under a hard deadline.

Parent and child send each other pickled messages over what were the child's standard input and output:

    parent                 child
    SOLVER           ->    loads our kernels, and sends READY; builds the solver, and sends READY
    PROBLEM          ->    loads the problem's functions, and sends READY
    GO, perhaps STOP ->    sends PROGRESS, and at last RESULT or SPENT; then waits for the next PROBLEM

At any point the child may send REFUSED or RAISED, and end.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from enum import Enum, auto
from time import perf_counter
from typing import IO, Any, NamedTuple

from lsjsp.lab import garbage
from lsjsp.lab.config.plugins import SolverSpec
from lsjsp.lab.running import interrupts
from lsjsp.lab.running.guard import Deadline, GuardedProcess, SolverError, await_start, describe_error
from lsjsp.model.errors import InputError, show
from lsjsp.model.problem import Problem
from lsjsp.model.result import Progress, Result
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.solvers.api import load_functions
from lsjsp.solvers.core.running.front_trace import new_trace
from lsjsp.solvers.core.running.outside import OutsideRun
from lsjsp.solvers.core.running.sampling import Sampling
from lsjsp.solvers.core.running.trace import Trace
from lsjsp.solvers.protocol import Budget, BudgetSpent, Listener, Loadable, Solver

_CHILD_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; del sys.argv[1:]; from {__name__} import serve; serve()"
_LOADING_SECONDS = 900  # for our own part of the start-up, which may have to compile
_REPORT_SECONDS = 0.05  # between two reports that bring no better schedule, mean or metric
_ADVICE = "attach each better schedule to a Progress, as Monitor does"


class _Kind(Enum):
    SOLVER = auto()
    PROBLEM = auto()
    GO = auto()
    STOP = auto()
    READY = auto()
    PROGRESS = auto()
    RESULT = auto()
    SPENT = auto()  # the budget ran out inside one of our building blocks
    REFUSED = auto()  # the input is bad
    RAISED = auto()
    CLOSED = auto()  # never sent: the other end is gone


class _Message(NamedTuple):
    kind: _Kind
    content: Any
    arrival: float  # by perf_counter


class _Channel:
    """A channel is one end of the connection. STOP sets `stop`, and every other message goes to `inbox`."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._outgoing = outgoing
        self._sending = threading.Lock()
        self.inbox: queue.SimpleQueue[_Message] = queue.SimpleQueue()
        self.stop = threading.Event()
        threading.Thread(target=self._read, args=(incoming,), daemon=True).start()

    def send(self, kind: _Kind, content: object = None) -> None:
        pickled = pickle.dumps((kind, content))
        with self._sending, suppress(OSError):  # the reader learns that the other end is gone
            self._outgoing.write(pickled)
            self._outgoing.flush()

    def _read(self, incoming: IO[bytes]) -> None:
        with incoming, suppress(Exception):  # an end in the middle of a message can raise anything
            while True:
                kind, content = pickle.load(incoming)
                if kind is _Kind.STOP:
                    self.stop.set()
                else:
                    self.inbox.put(_Message(kind, content, perf_counter()))
        self.inbox.put(_Message(_Kind.CLOSED, None, perf_counter()))


class IsolatedSolver:
    """This is the parent's end. One child serves run after run, until one of them has to be stopped."""

    def __init__(self, spec: SolverSpec) -> None:
        self._spec = spec
        self._child: GuardedProcess | None = None

    def start(self, only_build: Sequence[SolverSpec] | None = None) -> None:
        """Start the child unless it runs. With `only_build` it builds those solvers too, and will solve nothing."""
        if self._child:
            return
        command = [sys.executable, "-u", "-X", "faulthandler", "-c", _CHILD_PROGRAM, *sys.path]
        self._child = GuardedProcess(command, stdout=subprocess.PIPE)
        process = self._child.process
        assert process.stdout and process.stdin
        self._channel = _Channel(process.stdout, process.stdin)
        self._channel.send(_Kind.SOLVER, (self._spec, only_build))
        self._await_ready(_LOADING_SECONDS)
        self._await_ready(self._spec.timeouts.startup)

    def solve(self, problem: Problem, budget: Budget, seed: int, progress: Listener | None) -> Result:
        """Let the child solve the problem, on the parent's clock."""
        self.start()
        _ = problem.lower_bound  # computed once, here, and sent along
        picklable_budget = replace(budget, interrupted=bool)
        self._channel.send(_Kind.PROBLEM, (problem, picklable_budget, seed))
        self._await_ready(_LOADING_SECONDS)
        trace = new_trace(problem, progress, trusted=False)
        self._channel.send(_Kind.GO)
        return self._follow(trace, Deadline(budget, self._spec.timeouts.run, lambda: trace.seconds))

    def close(self) -> None:
        """Kill the child, if there is one."""
        if self._child:
            self._child.kill()
            self._child = None

    def _follow(self, trace: Trace, deadline: Deadline) -> Result:
        """Record the child's messages until the run is over. A message counts if it arrived in time."""
        was_told_to_stop = False
        while True:
            is_overdue = deadline.has_passed()
            if deadline.is_interrupted and not was_told_to_stop:
                self._channel.send(_Kind.STOP)
                was_told_to_stop = True
            message = self._receive()
            if message is None:
                if is_overdue:
                    return self._stop_at_deadline(trace, deadline)
                continue
            seconds = message.arrival - trace.began
            if seconds > deadline.limit:
                return self._stop_at_deadline(trace, deadline)
            if message.kind is not _Kind.PROGRESS:
                return self._conclude(message, seconds, trace, deadline)
            trace.add(replace(message.content, seconds=seconds))

    def _stop_at_deadline(self, trace: Trace, deadline: Deadline) -> Result:
        self.close()
        reason = deadline.message(trace.schedule is not None, _ADVICE)
        return trace.close(trace.so_far(reason), deadline.limit)

    def _conclude(self, message: _Message, seconds: float, trace: Trace, deadline: Deadline) -> Result:
        """Return the result that the last message of a run stands for, or raise its failure."""
        if message.kind is _Kind.RESULT:
            return trace.close(message.content, seconds)
        if message.kind is _Kind.SPENT:
            trace.add(replace(message.content, seconds=seconds))
            return trace.close(trace.so_far(), seconds)
        failure = self._failure(message)
        if message.kind is _Kind.REFUSED or not deadline.was_cancelled():
            raise failure
        reason = str(failure) if message.kind is _Kind.RAISED else ""
        return trace.close(trace.so_far(reason), seconds)

    def _receive(self) -> _Message | None:
        """Return the next message, or None if there is none within a moment."""
        assert self._child
        for _ in range(2):
            with suppress(queue.Empty):
                return self._channel.inbox.get(timeout=0.01)
            if self._child.has_ended:  # a process that it has forked may hold the pipe open
                self._child.kill()
        return None

    def _await_ready(self, seconds: float) -> None:
        def is_ready() -> bool:
            message = self._receive()
            if message is None or message.kind is _Kind.PROGRESS:
                return False
            if message.kind is not _Kind.READY:
                raise self._failure(message)
            return True

        await_start(is_ready, seconds, self._spec.name, interrupts.requested)

    def _failure(self, message: _Message) -> Exception:
        if message.kind is _Kind.REFUSED:
            return InputError(message.content)
        if message.kind is _Kind.RAISED:
            return SolverError(*message.content)
        assert self._child
        with suppress(subprocess.TimeoutExpired):
            self._child.process.wait(1)
        self._child.kill()
        ending = self._child.describe_ending()
        return SolverError(f"the process of solver {self._spec.name} {ending} before it gave a result")


def serve() -> None:
    """Be the child: build the solver, and solve one problem after another."""
    channel = _Channel(os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what the solver prints goes to the standard error
    garbage.collect_rarely()  # as where a built-in solver runs
    try:
        spec, only_build = channel.inbox.get().content
        has_kernels = only_build is None and _load_kernels(spec)
        channel.send(_Kind.READY)
        solver = spec.build()
        for other_spec in only_build or ():
            other_spec.build()
        channel.send(_Kind.READY)
        while (message := channel.inbox.get()).kind is _Kind.PROBLEM:
            problem, budget, seed = message.content
            if has_kernels:
                load_functions(problem)
            channel.send(_Kind.READY)
            channel.inbox.get()  # GO
            _solve_and_answer(channel, solver, problem, budget, seed)
    except InputError as error:
        channel.send(_Kind.REFUSED, str(error))
    except Exception as error:
        sys.stdout.flush()
        channel.send(_Kind.RAISED, describe_error(error))


def _load_kernels(spec: SolverSpec) -> bool:
    """Load those of our kernels that the solver may call, before the clock starts. Tell whether there are any."""
    built_in_solvers = spec.built_on()
    for solver in built_in_solvers:
        if isinstance(solver, Loadable):
            solver.load()
    if built_in_solvers and spec.target:  # a class may also use `Solution` and the environment
        # These load Numba, which a solver without kernels is spared.
        from lsjsp.solvers.core.compiled.warming import warm_up
        from lsjsp.solvers.editing.episode import warm_up_episode
        from lsjsp.solvers.editing.kernels import warm_up_editing

        warm_up(warm_up_episode, warm_up_editing)
    return bool(built_in_solvers)


def _solve_and_answer(channel: _Channel, solver: Solver, problem: Problem, budget: Budget, seed: int) -> None:
    run = OutsideRun(problem, replace(budget, interrupted=channel.stop.is_set), _ProgressRelay(channel))
    result = run.solve(solver, seed)
    sys.stdout.flush()
    if isinstance(result, BudgetSpent):
        channel.send(_Kind.SPENT, Progress(0.0, run.evaluations, metrics=run.metrics))
    elif isinstance(result, Result):
        channel.send(_Kind.RESULT, _plain_result(result))
    else:
        channel.send(_Kind.RESULT, type(result).__name__)  # for the parent's complaint


class _ProgressRelay:
    """The relay sends a solver's progress to the parent: every new schedule, and a sample of the rest."""

    def __init__(self, channel: _Channel) -> None:
        self._channel = channel
        self._last_schedule: Schedule | None = None
        self._next_report = 0.0
        self._sampling = Sampling()
        self.began = perf_counter()  # which OutsideRun takes for the start of the run

    def __call__(self, point: Progress) -> None:
        now = perf_counter()
        has_new_schedule = point.schedule is not None and point.schedule is not self._last_schedule
        is_sampled = self._sampling.takes(replace(point, seconds=now - self.began))
        if not (has_new_schedule or is_sampled or now >= self._next_report):
            return
        self._next_report = now + _REPORT_SECONDS
        schedule = None
        if has_new_schedule:
            self._last_schedule = point.schedule
            schedule = _plain_schedule(point.schedule)
        self._channel.send(_Kind.PROGRESS, replace(point, schedule=schedule))


def _plain_schedule(schedule: object) -> Any:
    """Return a schedule without any class of the solver's, which the parent could not load. Others become text."""
    if isinstance(schedule, Schedule):
        return Schedule(schedule)
    return schedule and show(schedule)


def _plain_result(result: Result) -> Result:
    """Return a result without any class of the solver's, and without a trace, since the parent keeps that."""
    fields = {name: getattr(result, name) for name in vars(Result()) if name != "trace"}
    fields["schedule"] = _plain_schedule(result.schedule)
    fields["front"] = [
        Result(_plain_schedule(point.schedule)) if isinstance(point, Result) else show(point) for point in result.front
    ]
    return Result(**fields)

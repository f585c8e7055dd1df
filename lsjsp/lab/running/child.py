"""What runs in a Python solver's own process. `isolated` is the other end.

Both send pickled (kind, content) pairs, over what were this process's standard input and output.
"""

import os
import pickle
import queue
import sys
import threading
import time
import traceback
from contextlib import suppress
from dataclasses import replace
from typing import IO, Any

from lsjsp.lab import garbage
from lsjsp.model.errors import InputError, LsjspError, show
from lsjsp.model.result import Progress, Result
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.solvers.api import load_functions
from lsjsp.solvers.core.running.outside import OutsideRun
from lsjsp.solvers.core.running.sampling import Sampling
from lsjsp.solvers.protocol import BudgetSpent, Loadable

_REPORT_SECONDS = 0.05  # between two reports that bring no better schedule, mean or metric


class Channel:
    """`inbox` gets (kind, content, time of arrival), and the kind "closed" at the end."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._outgoing, self._lock = outgoing, threading.Lock()
        self.inbox: queue.SimpleQueue[tuple[str, Any, float]] = queue.SimpleQueue()
        self.stop = threading.Event()
        threading.Thread(target=self._read, args=(incoming,), daemon=True).start()

    def send(self, kind: str, content: object = None) -> None:
        message = pickle.dumps((kind, content))
        with self._lock, suppress(OSError):  # the reader learns that the other end is gone
            self._outgoing.write(message)
            self._outgoing.flush()

    def _read(self, incoming: IO[bytes]) -> None:
        with incoming, suppress(Exception):  # an end in mid-message can raise anything
            while True:
                kind, content = pickle.load(incoming)
                self.stop.set() if kind == "stop" else self.inbox.put((kind, content, time.perf_counter()))
        self.inbox.put(("closed", None, time.perf_counter()))


class _Relay:
    """Sends the solver's progress on."""

    def __init__(self, channel: Channel) -> None:
        self._channel, self._sent, self._due = channel, None, 0.0
        self._sampling, self.began = Sampling(), time.perf_counter()

    def __call__(self, point: Progress) -> None:
        news, now = point.schedule is not None and point.schedule is not self._sent, time.perf_counter()
        if self._sampling.takes(replace(point, seconds=now - self.began)) or news or now >= self._due:
            self._sent, self._due = point.schedule if news else self._sent, now + _REPORT_SECONDS  # type: ignore[assignment]
            self._channel.send("progress", replace(point, schedule=_bare(point.schedule) if news else None))


def _bare(schedule: object) -> Any:
    """Without any class of the solver's own, which the other end could not load."""
    return Schedule(schedule) if isinstance(schedule, Schedule) else schedule and show(schedule)


def _bare_result(result: Result) -> Result:
    fields = vars(Result()) | {key: getattr(result, key) for key in vars(Result()) if key != "trace"}
    front: Any = [Result(_bare(own.schedule)) if isinstance(own, Result) else show(own) for own in result.front]
    return Result(**fields | {"schedule": _bare(result.schedule), "front": front})


def serve() -> None:
    channel = Channel(os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what the solver prints
    garbage.collect_rarely()  # as where a built-in solver runs
    try:
        spec, others = channel.inbox.get()[1]  # with other settings to try, it will not run
        built_on = spec.built_on() if others is None else []
        for ours in built_on:
            if isinstance(ours, Loadable):
                ours.load()  # before the clock, as for a built-in solver
        if built_on and spec.target:
            _load_building_blocks()
        channel.send("loaded")
        solver, *_ = (each.build() for each in (spec, *(others or ())))
        channel.send("ready")
        while (message := channel.inbox.get())[0] == "problem":
            problem, budget, seed = message[1]
            if built_on:
                load_functions(problem)
            channel.send("ready")
            channel.inbox.get()
            run = OutsideRun(problem, replace(budget, interrupted=channel.stop.is_set), _Relay(channel))
            result = run.solve(solver, seed)
            sys.stdout.flush()
            if isinstance(result, BudgetSpent):
                channel.send("spent", Progress(0.0, run.evaluations, metrics=run.metrics))
            else:
                channel.send("result", _bare_result(result) if isinstance(result, Result) else type(result).__name__)
    except InputError as error:
        channel.send("refused", str(error))
    except Exception as error:
        sys.stdout.flush()
        channel.send("raised", described(error))


def _load_building_blocks() -> None:
    """Load the kernels of `Solution` and of the environment. They are imported here, since they load Numba."""
    from lsjsp.solvers.core.compiled.warming import warm_up
    from lsjsp.solvers.editing.episode import warm_up_episode
    from lsjsp.solvers.editing.kernels import warm_up_editing

    warm_up(warm_up_episode, warm_up_editing)


def described(error: Exception) -> tuple[str, str]:
    """In a line, and in full."""
    if isinstance(error, LsjspError):
        return str(error), getattr(error, "details", "")
    place = traceback.extract_tb(error.__traceback__)[-1]
    message = f"the solver raised {error!r} at {place.filename}, line {place.lineno}"
    return message, "".join(traceback.format_exception(error))

"""Ctrl-C and SIGTERM. Signals belong to the whole process, so this state does too."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

_GRACE_SECONDS = 1.5


@dataclass
class _State:
    signal: int = 0
    deferring: bool = False
    forced: bool = False
    delay: float = 0.0


_state = _State()


def install(defer: bool = False) -> None:
    """Make both signals raise KeyboardInterrupt; with `defer`, as in a worker, they only ask to stop."""
    _state.deferring = defer
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, _handle)


def requested() -> bool:
    return bool(_state.signal)


def request() -> None:
    _state.signal = _state.signal or signal.SIGTERM


def allow_delay(seconds: float) -> None:
    """For a process of one run, whose signal may come this much later than that of its solver's process."""
    _state.delay = seconds


def await_delayed() -> None:
    """Once the solver has ended, so that `requested` tells whether a signal ended it."""
    deadline, _state.delay = time.monotonic() + _state.delay, 0.0
    while not requested() and time.monotonic() < deadline:
        time.sleep(0.05)


def exit_code() -> int:
    return 128 + (_state.signal or signal.SIGINT)


@contextmanager
def deferred() -> Iterator[None]:
    """Inside, a signal only sets `requested`, so that work in hand is saved."""
    before, _state.deferring = _state.deferring, True
    try:
        yield
    finally:
        _state.deferring = before


@contextmanager
def forced_when(may_force: Callable[[], bool]) -> Iterator[None]:
    """Inside, code that ignores a request for too long gets a KeyboardInterrupt, once `may_force` allows."""
    over = threading.Event()

    def enforce() -> None:
        deadline = None
        while not over.wait(0.1):
            deadline = deadline or (time.monotonic() + _GRACE_SECONDS if requested() else None)
            if deadline and time.monotonic() > deadline and signal.getsignal(signal.SIGINT) is _handle and may_force():
                _state.forced, deadline = not over.is_set(), None
                _interrupt_main_thread()

    threading.Thread(target=enforce, daemon=True).start()
    try:
        yield
    finally:
        over.set()
        _state.forced = False


def _interrupt_main_thread() -> None:
    if hasattr(signal, "pthread_kill"):  # which also wakes it from a blocking call
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
    else:
        signal.raise_signal(signal.SIGINT)


def _handle(number: int, _: object) -> None:
    _state.signal = _state.signal or number
    if _state.forced or not _state.deferring:
        _state.forced = False
        raise KeyboardInterrupt

"""Ctrl-C and SIGTERM either stop the program at once, or ask it to stop once the work in hand is saved.

Signals belong to the whole process, so the state of this module does too.
"""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

_PATIENCE_SECONDS = 1.5  # for which code may ignore a request before it is forced to stop


@dataclass
class _State:
    signal_number: int = 0  # of the first request to stop, or 0
    is_deferring: bool = False
    is_forcing: bool = False  # the next signal raises, even while deferring
    allowed_delay: float = 0.0


_state = _State()


def install(defer: bool = False) -> None:
    """Make both signals raise KeyboardInterrupt. With `defer`, as in a worker, they only ask to stop."""
    _state.is_deferring = defer
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, _handle)
        signal.signal(signal.SIGTERM, _handle)


def requested() -> bool:
    """Tell whether this process has been asked to stop."""
    return bool(_state.signal_number)


def request() -> None:
    """Ask this process to stop, as a deferred SIGTERM would."""
    _state.signal_number = _state.signal_number or signal.SIGTERM


def exit_code() -> int:
    """Return the exit status that a shell expects of a process that was stopped by the signal."""
    return 128 + (_state.signal_number or signal.SIGINT)


def allow_delay(seconds: float) -> None:
    """Expect that a signal may reach this process so much later than it reaches the solver's process."""
    _state.allowed_delay = seconds


def await_delayed() -> None:
    """Wait out the allowed delay once, so that `requested` tells whether a signal has ended the solver."""
    deadline = time.monotonic() + _state.allowed_delay
    _state.allowed_delay = 0.0
    while not requested() and time.monotonic() < deadline:
        time.sleep(0.05)


@contextmanager
def deferred() -> Iterator[None]:
    """Let a signal only set `requested` inside the block, so that the work in hand is saved."""
    was_deferring = _state.is_deferring
    _state.is_deferring = True
    try:
        yield
    finally:
        _state.is_deferring = was_deferring


@contextmanager
def forced_when(may_force: Callable[[], bool]) -> Iterator[None]:
    """Raise KeyboardInterrupt inside the block if it ignores a request for too long, once `may_force` allows."""
    block_ended = threading.Event()
    threading.Thread(target=_enforce_request, args=(may_force, block_ended), daemon=True).start()
    try:
        yield
    finally:
        block_ended.set()
        _state.is_forcing = False


def _enforce_request(may_force: Callable[[], bool], block_ended: threading.Event) -> None:
    deadline = None
    while not block_ended.wait(0.1):
        if not requested():
            continue
        if deadline is None:
            deadline = time.monotonic() + _PATIENCE_SECONDS
        is_our_handler = signal.getsignal(signal.SIGINT) is _handle
        if time.monotonic() > deadline and is_our_handler and may_force():
            _state.is_forcing = not block_ended.is_set()
            deadline = None
            _interrupt_main_thread()


def _interrupt_main_thread() -> None:
    if hasattr(signal, "pthread_kill"):  # which also wakes it from a blocking call; Windows lacks it
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
    else:
        signal.raise_signal(signal.SIGINT)


def _handle(signal_number: int, _frame: object) -> None:
    _state.signal_number = _state.signal_number or signal_number
    if _state.is_forcing or not _state.is_deferring:
        _state.is_forcing = False
        raise KeyboardInterrupt

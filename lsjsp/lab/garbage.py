"""Python's collector, in the processes that are ours."""

import atexit
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

_NEW_OBJECTS = 100_000  # between two collections


@cache
def collect_rarely() -> None:
    """Our libraries make a million objects that live to the end. Searching them takes a third of a short command."""
    gc.set_threshold(_NEW_OBJECTS)
    atexit.register(gc.freeze)


@contextmanager
def not_collecting_during_import(library: str) -> Iterator[None]:
    """What its first import makes is never searched. A user's own process is left as it is."""
    if library in sys.modules or not collect_rarely.cache_info().currsize:
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()

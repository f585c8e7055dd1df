"""Python's garbage collector is tuned in the processes that are ours, and left alone in a user's own.

Our libraries make a million objects that live to the end. Left as it is, the collector spends about a third of a short
command on searching them: while they are imported, and again at the exit.
"""

import atexit
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

_OBJECTS_BETWEEN_COLLECTIONS = 100_000


@cache
def collect_rarely() -> None:
    """Declare this process ours: collect less often, and not at all at the exit."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)


@contextmanager
def not_collecting_during_import(library: str) -> Iterator[None]:
    """Exempt all that a library's first import makes from every search, also from one in the middle of a timed run."""
    is_our_process = collect_rarely.cache_info().currsize > 0  # it has been called
    if library in sys.modules or not is_our_process:
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()

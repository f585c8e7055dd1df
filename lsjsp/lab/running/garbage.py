"""Python's collector, in the processes that are ours."""

import atexit
import gc
from functools import cache


@cache
def collect_rarely() -> None:
    """Our libraries make a million objects that live to the end. Searching them takes a third of a short command."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)

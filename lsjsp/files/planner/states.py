"""The states that an order, a step or a task may be in, and the words for them."""

from typing import NamedTuple

from lsjsp.files.sheets.cells import Cell
from lsjsp.files.vocabulary import says, words_of

OPEN = "open"
STARTED = "started"
DONE = "done"
CANCELLED = "cancelled"
HELD = "held"


class Status(NamedTuple):
    """A status is a state as it is `written`. Its `state` is None if those words are unknown."""

    written: str
    state: str | None


def state_of(cell: Cell) -> str | None:
    """Return the state that a cell such as `Done` or `40 - Done` names. `Not done` names none."""
    words = " ".join(word for word in words_of(str(cell)) if not word.isdigit())
    return next((state for state in (CANCELLED, HELD, DONE, STARTED, OPEN) if says(f"state_{state}", words)), None)

"""The numbers of steps, such as 10, OP20 and 20A."""

import re
from decimal import Decimal
from typing import NamedTuple

from lsjsp.files.sheets.cells import Cell

_STEP = re.compile(
    r"(?:(?:op|oper|operation|o|step|paso|fase|ag|vorgang)\W{0,2})?"
    r"(?P<number>\d{1,9}(?:[.,]\d{1,3})?)(?:[ ._/-]?(?P<letter>[a-z])|[_/-](?P<digits>\d{1,2}))?",
    re.IGNORECASE | re.ASCII,
)


class StepNumber(NamedTuple):
    """Step numbers sort in the order in which steps are done: 20, 20A, 20B, 100."""

    number: Decimal
    suffix: str = ""


def step_number(cell: Cell | None) -> StepNumber | None:
    """Return the step number in a cell, or None if it holds something else."""
    found = _STEP.fullmatch(str(cell))
    if not found:
        return None
    suffix = found["digits"].zfill(2) if found["digits"] else (found["letter"] or "").upper()
    return StepNumber(Decimal(found["number"].replace(",", ".")), suffix)

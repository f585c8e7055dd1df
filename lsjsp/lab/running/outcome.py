"""An outcome gathers all that is known about a run, while it is made and afterwards."""

from dataclasses import dataclass, field
from pathlib import Path

from lsjsp.lab.tracking.gaps import GapBasis
from lsjsp.lab.tracking.records import Record
from lsjsp.lab.tracking.reference import Reference
from lsjsp.model.explaining.review import Review
from lsjsp.model.result import Result


@dataclass
class Outcome:
    """This is a run's record for the store, its folder, and its checked result."""

    record: Record
    folder: Path
    result: Result = field(default_factory=Result)
    found: Reference | None = None  # the schedule and the bound that this run has found
    basis: GapBasis | None = None  # what its gap is measured against
    bad_input: bool = False  # whether that is why it failed
    logged: bool = False
    review: Review = field(default_factory=Review)

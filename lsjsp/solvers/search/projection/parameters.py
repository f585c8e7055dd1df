"""The tuning constants of the projections."""

from typing import NamedTuple


class ProjectionParameters(NamedTuple):
    """These constants set how far a step goes, and how often its times are decoded."""

    # At 0 the projections alternate, and soon stall. At 1 they reflect, and never settle. Just below that they do best.
    reflection: float = 0.95
    steps_between_decodings: int = 5
    stride_operations: int = 30_000  # that are projected in one stride

"""The constants of the annealing."""

from typing import NamedTuple


class AnnealingParameters(NamedTuple):
    """Temperatures count in mean lengths of an operation."""

    effort: float = 2.0  # strides for a child, as a factor on what the shop's size asks for
    first_temperature: float = 0.063
    last_temperature: float = 0.005
    bottleneck_bias: float = 0.0  # from 0 to 1: how far the search turns to the busiest machines
    resize_share: float = 0.3
    insert_share: float = 0.1
    revert_share: float = 0.25

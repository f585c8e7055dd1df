"""The constants of the justification."""

from typing import NamedTuple


class JustificationParameters(NamedTuple):
    """Temperatures count in mean lengths of an operation."""

    effort: float = 7.0  # strides for a child without lots, as a factor on what the shop's size asks for
    first_temperature: float = 1.0
    last_temperature: float = 0.06

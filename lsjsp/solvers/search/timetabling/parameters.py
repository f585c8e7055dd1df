"""The tuning constants of the search over timetables."""

from typing import NamedTuple


class TimetablingParameters(NamedTuple):
    """Temperatures count in mean lengths of an operation."""

    effort: float = 2.0  # strides for a child, as a factor on what the shop's size asks for
    first_temperature: float = 0.8  # high, since one lot in another place shifts all that follow
    last_temperature: float = 0.25
    swap_share: float = 0.3  # of the moves: two lots change places; most others shift a block of lots
    longest_block: int = 4  # lots that move together
    skip_share: float = 0.04  # of the moves: a lot skips its first place, or no longer does
    skip_chance: float = 0.03  # that a lot which is moved skips its first place there
    excess_weight: float = 10.0  # of a unit of time past a deadline or a longest wait
    stride_operations: int = 60_000  # that are timetabled in one stride

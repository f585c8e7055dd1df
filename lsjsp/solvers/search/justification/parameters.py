"""The tuning constants of the justification."""

from typing import NamedTuple


class JustificationParameters(NamedTuple):
    """These constants set the cooling, the stretch and the moves. Times count in mean lengths of an operation."""

    # Strides for a child without lots, as a factor on what the shop's size asks for. A child must cool slowly, and
    # still leave time for others.
    effort: float = 7.0
    first_temperature: float = 1.0  # high, since every path that is nearly the longest adds to the cost
    last_temperature: float = 0.06
    # A path that comes this close to the makespan adds to the cost, which leads across plateaus.
    near_critical_margin: float = 2.0

    # The operations in the stretch. It must hold neighbours on each machine, but every move places all of it anew.
    stretch_per_machine: float = 2.0
    shortest_stretch: int = 12
    longest_stretch: int = 48
    # The stretch stays for so many moves, which share the work of finding its paths, and then slides so many places.
    moves_per_slide: int = 24
    slide_length: int = 4

    neighbour_share: float = 0.8  # of the moves: just past a neighbour on the machine, and not to a random place
    rigid_share: float = 0.3  # of the moves: the sequences of all other machines stay as they are

    stride: int = 12_000  # the same in every shop, since a move places only the stretch

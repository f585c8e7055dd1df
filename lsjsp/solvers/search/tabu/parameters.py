"""The tuning constants of the tabu search."""

from typing import NamedTuple


class TabuParameters(NamedTuple):
    """These constants set how long the tabu search runs, what it forbids, and which moves it tries."""

    # Strides for a child with lots, as a factor on what the shop's size asks for. The search settles soon, so many
    # children pay more than long searches.
    effort: float = 0.15
    # A move stays tabu for this many iterations plus the lots per machine, or for up to twice that. Longer tenures
    # lose the good region.
    tenure: int = 4
    # What a change of machine is charged for each unit of work that it adds, since that work delays other paths.
    added_work_penalty: float = 0.0
    # The most operations that a move may pass. Its estimate takes time in proportion to them.
    longest_jump: int = 40

    # A stride has `stride_work / (operations + stride_overhead)` evaluations, since each move updates the whole graph.
    stride_work: int = 20_000_000
    stride_overhead: int = 500
    # With alternative machines, more moves are estimated for each update.
    stride_factor_with_alternatives: int = 3

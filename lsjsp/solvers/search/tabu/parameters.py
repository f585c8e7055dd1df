"""The constants of the tabu search."""

from typing import NamedTuple


class TabuParameters(NamedTuple):
    """A move stays tabu for `tenure` iterations plus the lots per machine, or for up to twice that."""

    effort: float = 0.15  # strides for a child with lots, as a factor on what the shop's size asks for
    tenure: int = 4
    added_work_penalty: float = 0.0  # what a change of machine is charged for each unit of work that it adds

"""The constants of the search over batch dispatches."""

from typing import NamedTuple


class BatchingParameters(NamedTuple):
    """Times count in mean lengths of a batch. The first four are where the rule's weights begin."""

    later_work: float = 0.005
    feeding: float = 0.25
    short_queue: float = 2.5
    lead: float = 5.0

    weight_tries: int = 60  # that change only the weights; later most change one job's bonus
    later_weight_share: float = 0.1  # of the tries after those
    weight_step: float = 0.6  # the largest standard deviation of a weight's logarithm
    smallest_bonus_step: float = 1 / 32
    largest_bonus_step: float = 2.0

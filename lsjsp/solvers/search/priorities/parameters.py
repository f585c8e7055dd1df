"""The tuning constants of the search over priorities."""

from typing import NamedTuple


class PriorityParameters(NamedTuple):
    """These constants set the cooling and the moves of the search over priorities."""

    # In shares of the mean job's cost above the bound, so that it shrinks with the gap. It falls evenly to 0.
    first_temperature: float = 0.1

    # Shares of the moves. The rest change a whole job's priority, which decides most.
    costs_share: float = 0.03  # the dispatcher's two costs change
    lot_count_share: float = 0.15  # a job gets another number of lots
    single_step_share: float = 0.25  # only one step of a job changes its priority

    # A priority changes by a normal draw whose scale, in mean lengths of an operation, lies between these powers of 2.
    # So some moves pass one neighbour, and others many jobs.
    least_step_exponent: float = -1.0
    greatest_step_exponent: float = 4.0

    # The dispatcher's two costs, against a unit of waiting. The search tunes them to the shop from here on.
    first_added_work_penalty: float = 1.5  # of a unit of extra time on a slower machine
    first_setup_cost: float = 2.0  # of a unit of changeover
    cost_step: float = 0.3  # the standard deviation of a change in their logarithms, which keeps them positive

    # A stride has `stride_work / (operations * (jobs + stride_placing_work) + stride_overhead)` evaluations, since a
    # dispatch looks at every job for each operation that it places.
    stride_work: int = 400_000
    stride_placing_work: int = 10
    stride_overhead: int = 3000

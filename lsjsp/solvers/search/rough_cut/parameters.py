"""The tuning constants of the rough-cut plan."""

from typing import NamedTuple


class RoughCutParameters(NamedTuple):
    """These constants set the plan's model of the shop, its costs, and its annealing.

    Times and temperatures count in mean lengths of a lot at one step. A field that ends in `_by_job` takes the place of
    its namesake where each order's completion has a price, as under tardiness and flow time.
    """

    heat: float = 0.7  # a factor on the first temperature; more loses the order of due dates that it begins with
    first_temperature: float = 0.35
    first_temperature_by_job: float = 1.7  # a sum over orders has higher barriers than a makespan
    cooling: float = 50.0  # the first temperature over the last

    # Second objectives, as shares of what a unit of time costs. They give a direction where the first stays the same.
    deadline_weight: float = 10.0  # of a unit of time past a deadline
    order_end_weight: float = 0.0007
    machine_end_weight: float = 0.03
    machine_end_weight_by_job: float = 0.007

    resequence_share: float = 0.3  # of the moves, where steps have alternative machines; the rest change a machine
    swap_share: float = 0.4  # of the resequencing moves: two orders trade places; in the rest, one order moves
    # Of the changes of machine: a step of a near order goes the other way, which keeps the loads in balance.
    exchange_share: float = 0.6
    partner_distance: int = 6  # the most places in the sequence between those two orders
    partner_tries: int = 6  # orders that are drawn in search of such a step

    extra_lots: int = 2  # for each order, where they cost no setup, or no window sets their number
    window_waste: float = 0.03  # the share of the work that is added for what the ends of windows waste
    fillable_wait: float = 2.0  # the time by which other work may fill a machine's wait for a step before

    # The shop's clock is turned into true time by a table, which must be fine enough to tell the orders' ends apart.
    readings_per_order: int = 8
    fewest_readings: int = 400
    samples_per_reading: int = 5  # of the calendars, from which that table is interpolated

    # A stride has `stride_work / (steps + stride_overhead)` evaluations, since a move may reprice all orders' steps.
    stride_work: int = 1_500_000
    stride_overhead: int = 50

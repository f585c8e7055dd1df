"""The constants of packing, and their values for each kind of shop."""

from typing import NamedTuple

from lsjsp.solvers.core.shop.arrays import Shop


class PackingParameters(NamedTuple):
    """The defaults are for improving the makespan of a child. Temperatures count in mean lengths of an operation.

    A price is for one unit of overrun. Progress runs from 0 to 1 while the search cools.
    """

    effort: float = 2.0  # strides for a child, as a factor on what the shop's size asks for
    stride: int = 50_000
    plans_whole_shop: bool = False  # the moves then reach far, and the orders' own costs count

    first_temperature: float = 0.16  # for a child, times the root of the operations that a window holds
    last_temperature: float = 0.02
    longest_window: float = 20.0  # lengths of an operation; a longer one is as good as endless
    work_penalty: float = 0.1  # for a unit of setup on the bottleneck, and of processing if there are alternatives

    # The least price is first_price + middle_price * progress**middle_power + last_price * progress**last_power.
    # So overruns are cheap at first, and gone by the end.
    first_price: float = 0.8
    middle_price: float = 3.3
    middle_power: int = 4
    last_price: float = 30.0
    last_power: int = 22
    highest_price: float = 10_000.0
    price_rise: float = 0.22  # of an overrun that persists, so that the search leaves it ...
    price_fall: float = 0.055  # ... and of every price, so that it may come back
    repricing: float = 6.0  # moves for each operation between two such changes

    overrun_share: float = 0.05  # of the moves: those that start at an overrun
    late_overrun_share: float = 0.0  # what that share gains by the end
    transfer_share: float = 0.17  # of the moves: units between lots
    swap_share: float = 0.34  # of the moves: two operations, which keeps full windows nearly full
    reroute_chance: float = 0.45  # that an operation with other machines goes to one
    split_chance: float = 0.15  # that a transfer to an unused lot is tried
    queue_share: float = 0.3  # of the moves at an operation that waits for a resource: it goes before another holder
    screening: float = 2.0  # temperatures that a move may seem to cost and still be tried; most fail, at a high cost
    near_reach: int = 18  # the most operations that a near move passes

    # Variable lots.
    variable_split_chance: float = 0.3
    neighbour_share: float = 0.5  # of the transfers: to the lot just before or after
    one_step_share: float = 0.5  # of the transfers: at one step only

    # Pressing on the ends of the machines, and then squeezing.
    cooling_share: float = 0.5  # of the effort; the rest squeezes, which finds the last units
    makespan_price: float = 0.15
    lateness_price: float = 1.15  # just above the price of an overrun, so that a machine's end gives way to none
    first_margin: float = 5.0  # windows before the makespan within which a machine's end is pressed on ...
    last_margin: float = 0.07  # ... and what is left of that margin at the end
    headroom: float = 0.6  # windows by which cooling may aim under the bound, so that it does not stop short of it
    squeeze_step: float = 0.012  # lengths of an operation by which a deadline undercuts the best makespan
    squeeze_temperature: float = 0.0012  # only prices move a squeezed search
    squeeze_rise: float = 0.1
    squeeze_fall: float = 0.005  # slow, since the few overruns that are left keep returning
    squeeze_overrun_share: float = 0.4
    squeeze_penalty_share: float = 0.1  # of the work penalty, which stays as a tie-break

    # Far moves.
    boundary_share: float = 0.2  # of the moves where work may pause: of the end of a segment
    reinsertion_share: float = 0.06
    one_for_two_share: float = 0.25  # of the swaps
    batch_share: float = 0.4  # of the moves where lots spare each other setups: of a whole batch
    beside_twin_share: float = 0.15  # of those moves: to another lot of the job
    late_aim: float = 1.5  # a batch aims at so many lengths of a window, and so is more often its last
    batch_reaches: tuple = (3, 3, 9, 25)  # lengths of an operation, one of which is drawn
    lot_reach: int = 10  # lengths of an operation
    outside_detours: float = 4.0  # the most that an outside machine counts for, where a step has one in the house too
    detour_price: float = 0.05  # lengths of an operation that each further window costs a reinserted operation
    windows_tried: int = 3  # by a reinserted operation
    segment_length: float = 1.6  # lengths of an operation, where work may pause
    horizon: float = 1.3  # makespans of the best schedule so far

    # The orders' own costs.
    objective_weight: float = 1.0  # against overruns
    overrun_worth: float = 30.0  # the most harm to the orders that a unit less of overrun pays for ...
    worth_in_prices: float = 3.0  # ... or so many least prices, if that is more
    each_unit_share: float = 0.3  # of an order's cost, which goes by each unit's end and draws all its lots forward
    queueing_share: float = 0.6  # a unit of time costs at least this share of the prices of all late orders
    last_orders_share: float = 0.03  # under the makespan, these pay as if they were late ...
    last_orders_price: float = 1.2  # ... and this is their price
    change_price_step: float = 1.04  # the factor by which the price of changing an earlier plan adapts in a stride
    highest_change_price: float = 100.0  # temperatures

    # One overrun that is left spoils all the packing behind it, so a search that still has some late tries harder.
    late_from: float = 0.6  # the progress
    late_windows_tried: int = 40
    last_resort_factor: float = 1000.0  # the least price is raised by this * progress**last_resort_power
    last_resort_power: int = 80
    repair_pace: float = 800.0  # overruns that a whole search would mend; it hurries if more are left than ...
    repaired_by: float = 0.92  # ... it would mend by this progress
    hurried_overrun_share: float = 0.5
    hurried_windows_tried: int = 1000  # so a lot can leave a bottleneck that is full for months


_WHOLE_SHOP = PackingParameters(
    stride=10_000,
    plans_whole_shop=True,
    first_temperature=0.11,
    last_temperature=0.012,
    first_price=0.3,
    middle_price=3.5,
    middle_power=3,
    last_price=60.0,
    last_power=20,
    highest_price=300.0,
    price_rise=0.2,
    price_fall=0.036,
    overrun_share=0.04,
    late_overrun_share=0.3,
    transfer_share=0.16,
    swap_share=0.4,
    reroute_chance=0.5,
    split_chance=0.3,
    cooling_share=1.0,
    objective_weight=2.2,
    overrun_worth=100.0,
)


def for_whole_shop(shop: Shop) -> PackingParameters:
    """Return the parameters that plan a large shop from a rough-cut plan."""
    if not shop.must_fit_windows:
        # Where work may pause, the overruns that are left only delay it a little.
        return _WHOLE_SHOP._replace(
            first_temperature=0.05,
            last_temperature=0.025,
            price_rise=0.05,
            price_fall=0.009,
            last_price=1.0,
            overrun_worth=30.0,
            objective_weight=4.0,
        )
    if not shop.prices.by_job:
        return _WHOLE_SHOP._replace(
            first_temperature=0.06,
            last_temperature=0.003,
            price_rise=0.12,
            price_fall=0.0216,
            overrun_worth=30.0,
            objective_weight=2.5,
            work_penalty=0.05,
        )
    if not shop.jobs["tardiness_price"].any():
        # Under flow time all orders have a price, but few are in the shop at a time.
        return _WHOLE_SHOP._replace(objective_weight=7.0)
    return _WHOLE_SHOP


def for_earlier_plan(shop: Shop, has_new_orders: bool) -> PackingParameters:
    """Return the parameters that mend a plan which is packed already."""
    parameters = for_whole_shop(shop)._replace(first_temperature=0.04, last_temperature=0.004)
    # Cheap overruns spend the plan's few changes on gains that cannot be kept, but new orders need them.
    return parameters if has_new_orders else parameters._replace(first_price=12.0)

"""The tuning constants of the annealing, which its kernels read from the instance that the search was given."""

from typing import NamedTuple


class AnnealingParameters(NamedTuple):
    """Temperatures count in mean lengths of an operation, and weights in units of time.

    A `share` or a `chance` lies between 0 and 1, and `x_one_in = n` is the chance 1/n. An `x_gain` is added to `x` in
    proportion to the `bottleneck_bias`.
    """

    effort: float = 2.0  # strides for a child, as a factor on what the shop's size asks for
    first_temperature: float = 0.063  # enough to pass a neighbour, and too little to lose the parents' order
    last_temperature: float = 0.005
    # From 0 to 1: how far the search turns to the busiest machines, whose setups then cost a penalty.
    # That pays in large shops, and misleads in small ones.
    bottleneck_bias: float = 0.0

    # Where a move starts.
    critical_share: float = 0.5  # of the moves: on the critical path, since only that can shorten the makespan
    critical_share_gain: float = 0.25
    critical_share_by_job: float = 0.9  # where jobs' completions cost; more, since their paths cover much of the shop
    critical_share_with_functions: float = 0.6  # a user's function may also depend on what is not critical
    violation_cost: float = 0.5  # in mean lengths, for what a move typically changes in a user's constraint
    plateau_refresh_one_in: int = 8  # accepted moves of equal cost find the critical paths anew, which takes time

    # Which move it is. The rest move one operation along its machine.
    resize_share: float = 0.3  # units go between lots
    insert_share: float = 0.1  # where changes cost: a job is taken out, and inserted where its machines are free
    revert_share: float = 0.25  # where changes cost: an operation or a job goes back to where the earlier plan had it
    reroute_chance: float = 0.35  # that an operation with other machines goes to one
    recut_share: float = 0.6  # of the resizing moves in a linked shop: they look at the supply, setups and windows
    requeue_share: float = 0.5  # of the reordering moves with resources: past other holders, on any machine
    batch_share: float = 0.15  # of the reordering moves: whole batches, since parting one costs a setup
    batch_share_gain: float = 0.5
    further_move_chance: float = 0.2  # of one more move before decoding, since some moves pay only together

    # Reordering. Distances are log-uniform up to a reach, so short moves are the most frequent.
    near_reach: int = 3  # operations on the machine, for half of the moves
    far_reach: int = 2  # for the other half, in mean numbers of operations on a machine
    requeue_reach: int = 4  # positions in the order, for each machine of the shop
    requeue_cause_one_in: int = 4  # requeued operations go ahead of the one that they wait for; as many send it behind
    most_batches_moved: int = 3
    most_batch_places: int = 200  # that are sampled for one move; pricing one is far cheaper than decoding it

    # Resizing.
    merge_share: float = 0.15  # of the resizing moves: a lot is filled up, which may save the other's setups
    trade_share: float = 0.1  # two lots trade sizes, which changes their order on every machine at once
    even_split_one_in: int = 10  # moves split a job evenly anew, under size rules or with alternative machines
    equal_lots_split_one_in: int = 2  # more often, since nothing else changes the number of equal lots
    keep_lot_count_one_in: int = 4  # even splits that could drop a lot do not

    # Recutting lots that feed other lots. The rest of these moves shift a cut at random.
    cut_merge_share: float = 0.12  # a cut goes, which saves a setup
    cut_supplier_share: float = 0.15  # the supplier's lot is split, so that a waiting lot has its units sooner
    cut_taker_share: float = 0.15  # a lot takes what has arrived, and waits for no more
    cut_window_share: float = 0.25  # a lot fills its window
    later_supply_one_in: int = 4  # lots that take what has arrived wait for one more delivery instead
    added_cut_one_in: int = 4  # random shifts leave the old cut too, and so split a lot
    next_link_chance: float = 0.7  # that a move that follows the links at all passes one more

    # Rerouting.
    most_priced_options: int = 3  # for one move; pricing all would always choose the same machine
    option_length_weight: int = 2  # of the time on a machine, against the wait for it, since that delays others too
    reroute_batch_share: float = 0.2  # the job's other lots go along, so that they still share a setup
    reroute_exchange_share: float = 0.35  # a neighbour goes the other way, which keeps the loads even
    second_neighbour_one_in: int = 4  # moves take the next neighbour but one

    # Inserting and reverting, where changes to an earlier plan cost.
    new_job_share: float = 0.4  # of the insertions: a job that the plan lacks, which is free to move
    single_lot_share: float = 0.25  # of the insertions: one lot and not its whole job
    earliest_start_share: float = 0.25  # of the insertions: as early as it can, and not near its present start
    new_machines_share: float = 0.6  # of the insertions: machines are chosen anew
    machines_by_lot_share: float = 0.3  # of the latter: for each lot, and not for all lots together
    most_added_work_penalty: float = 3.0  # for a unit of time on a machine, against a unit of the job's own delay
    most_batches_passed: int = 2  # that an inserted operation may wait for, beside the one at work
    revert_tries: int = 12  # at random operations, to find one that has changed
    revert_job_share: float = 0.3  # of the reverting moves: the whole job goes back

    # The cost beside the objective. The first three weights give the objective's plateaus a slope.
    machine_end_weight: float = 0.1  # of the mean end of the machines
    machine_end_weight_gain: float = -0.08
    job_end_weight: float = 0.02  # of the jobs' completions
    bottleneck_work_weight: float = 0.5  # of processing against setups, where it could go to another machine
    tardy_delay_weight: float = 1.0  # of a tardy job's price, for a delay that is very long
    deadline_weight: float = 2.0  # of a unit of time past a deadline, at the least
    deadline_weight_step: float = (
        1.5  # the factor by which it rises while one is missed, and else falls, at each stride
    )
    over_cap_weight: float = 4.0  # how much more a measure costs beyond its cap
    excess_weight: float = 20.0  # of a unit of time that fits no window; high, since that is no schedule

    # Tidying. The first two also hold where lots are charged for.
    tidying_merge_share: float = 0.6  # in place of `merge_share` and `cut_merge_share`
    used_lot_tries: int = 8  # to draw a lot that is in use, since an unused one would be a split
    tidying_resize_factor: float = 2.0  # on `resize_share`
    tidying_lot_cost: float = 0.1  # in mean lengths of an operation; a lot's mean setups cost as much again
    tiny_lot_surcharge: float = 0.3  # the share more that a lot of one unit costs

    # Probing: pricing a move from a part of the order.
    probe_above: int = 250  # operations; with fewer, a whole decoding costs little more
    probe_beyond: int = 8  # operations that are decoded past a change ...
    probe_beyond_by_machine: int = 2  # ... and so many more for each machine, to see the delay on most of them
    later_delay_weight: float = 1.5  # of a delay to all that follows; above 1, since other paths may become critical

    # The stride, which should take a few milliseconds in every shop.
    stride_operations: int = 1_000_000  # that are decoded in one
    move_overhead: int = 30  # the time to make a move, in decoded operations
    coupled_slowdown: int = 2
    hours_slowdown: int = 6  # a hold may look through many days for a unit that is there and free
    chosen_starts_slowdown: int = 2
    tight_waits_slowdown: int = 5  # on top of that
    probe_speedup: int = 2

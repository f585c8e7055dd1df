"""Moves that shift units between the lots of a job. A lot of size 0 is unused, and has no operations in the order."""

from lsjsp.solvers.core.compiled.jit import Array, inline, signed
from lsjsp.solvers.core.compiled.rng import log_uniform, random_below, random_fraction
from lsjsp.solvers.core.decoding.sizing import allowed_units, even_size, has_size_rules, other_lot
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.search.annealing.draft import Draft, choose_option
from lsjsp.solvers.search.annealing.parameters import AnnealingParameters
from lsjsp.solvers.search.annealing.walk import Walk


@inline
def resize(shop: Shop, walk: Walk, draft: Draft, rng: Array, count: int, lot: int) -> int:
    """Move units between a used lot and another of its job, and return the new length of the order.

    That splits the lot if the other is unused, and merges the two if all units move.
    """
    parameters = walk.parameters
    sizes = draft.sizes
    job_number = shop.lots[lot].job
    other = other_lot(shop, rng, lot)
    if walk.mode.prefers_merging:
        for _ in range(parameters.used_lot_tries):
            if sizes[other] == 0:
                other = other_lot(shop, rng, lot)

    if shop.may_change_lot_counts and (has_size_rules(shop, job_number) or shop.has_alternatives):
        one_in = parameters.equal_lots_split_one_in if shop.has_equal_lots else parameters.even_split_one_in
        if random_below(rng, one_in) == 0:
            return _split_evenly(shop, parameters, draft, rng, count, lot, other)

    source, target = lot, other
    if sizes[other] > 0 and random_below(rng, 2):
        source, target = other, lot
    most_units = min(sizes[source], shop.jobs[job_number].largest_lot - sizes[target])
    if most_units <= 0:
        return count
    wanted = _draw_units(shop, walk, sizes, rng, source, target, most_units)
    units = allowed_units(shop, rng, job_number, sizes[source], sizes[target], wanted)
    splits = sizes[target] == 0
    merges = units == sizes[source]
    if units == 0 or ((splits or merges) and not shop.may_change_lot_counts):
        return count

    if splits:
        is_behind = random_below(rng, 2) == 1
        count = add_lot(shop, draft, rng, count, target, source, is_behind)
    sizes[source] -= units
    sizes[target] += units
    return remove_lot(shop, draft, count, source) if merges else count


@inline
def _draw_units(shop: Shop, walk: Walk, sizes: Array, rng: Array, source: int, target: int, most_units: int) -> int:
    """Return how many units should go from one lot to the other, before the job's rules have their say."""
    parameters = walk.parameters
    merge_share = parameters.tidying_merge_share if walk.mode.prefers_merging else parameters.merge_share
    kind = random_fraction(rng)
    if kind < merge_share:
        return most_units
    # The larger share of merges when tidying takes the place of the trades.
    if kind < parameters.merge_share + parameters.trade_share and sizes[source] > sizes[target]:
        return sizes[source] - sizes[target]

    units = log_uniform(rng, most_units)
    if shop.has_cycles and random_below(rng, 2):  # so that one of the two has only full cycles at some step
        operation = shop.lots[source].first_operation + random_below(rng, shop.lots[source].steps)
        cycle = shop.options[shop.operations[operation].option].units_per_cycle
        if random_below(rng, 2):
            units += (sizes[source] - units) % cycle
        else:
            units += -(sizes[target] + units) % cycle
    return min(most_units, units)


@inline
def _split_evenly(
    shop: Shop, parameters: AnnealingParameters, draft: Draft, rng: Array, count: int, lot: int, other: int
) -> int:
    """Split a job evenly, adding the `other` lot if it is unused and else mostly dropping it. Return the new count."""
    sizes = draft.sizes
    job = shop.jobs[shop.lots[lot].job]
    used_count = 0
    for member in range(job.first_lot, job.first_lot + job.lots):
        if sizes[member] > 0:
            used_count += 1

    if sizes[other] == 0:
        is_behind = random_below(rng, 2) == 1
        count = add_lot(shop, draft, rng, count, other, lot, is_behind)
        sizes[other] = 1  # any size marks it as used
        used_count += 1
    elif used_count > job.fewest_lots and random_below(rng, parameters.keep_lot_count_one_in) != 0:
        count = remove_lot(shop, draft, count, other)
        sizes[other] = 0
        used_count -= 1

    turn = random_below(rng, used_count)  # the sizes may differ a little, so they are dealt from a random one on
    for member in range(job.first_lot, job.first_lot + job.lots):
        if sizes[member] > 0:
            sizes[member] = even_size(job.demand, job.lot_multiple, used_count, turn % used_count)
            turn += 1
    return count


@inline
def add_lot(shop: Shop, draft: Draft, rng: Array, count: int, new_lot: int, model_lot: int, is_behind: bool) -> int:
    """Add an unused lot to the order, and return the order's new length.

    Each operation goes right ahead of the model lot's for the same step, or behind it, and mostly on its machine.
    """
    steps = signed(shop.lots[model_lot].steps)
    first_operation = signed(shop.lots[new_lot].first_operation)
    if shop.has_alternatives:
        for step in range(steps):
            model = shop.operations[shop.lots[model_lot].first_operation + step]
            stage = shop.stages[model.stage]
            random_option = stage.first_option + random_below(rng, stage.options)
            follows_model = random_below(rng, steps + 1) != 0
            choose_option(shop, draft, first_operation + step, model.option if follows_model else random_option)

    order = draft.order
    missing = steps
    i = count - 1
    while missing > 0:  # from the back, each operation moves up by the number of those that will be added before it
        operation = order[i]
        if shop.operations[operation].lot == model_lot:
            missing -= 1
            if is_behind:
                order[i + missing] = operation
                order[i + missing + 1] = first_operation + missing
            else:
                order[i + missing] = first_operation + missing
                order[i + missing + 1] = operation
        else:
            order[i + missing] = operation
        i -= 1
    return count + steps


@inline
def remove_lot(shop: Shop, draft: Draft, count: int, lot: int) -> int:
    """Take a lot's operations out of the order, and return the order's new length."""
    new_count = 0
    for i in range(count):
        operation = draft.order[i]
        if shop.operations[operation].lot != lot:
            draft.order[new_count] = operation
            new_count += 1
    return new_count

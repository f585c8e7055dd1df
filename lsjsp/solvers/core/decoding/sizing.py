"""The rules for a job's lot sizes, and moving units between its lots under them.

A job may have a smallest and a largest size, a fewest number of lots, and a multiple. A *pack* is that many units,
and only one lot, the odd one, may hold anything but whole packs. Equal lots differ by at most one pack.
"""

from lsjsp.solvers.core.compiled.jit import Array, inline
from lsjsp.solvers.core.compiled.rng import log_uniform, random_below
from lsjsp.solvers.core.shop.arrays import Shop


@inline
def has_size_rules(shop: Shop, job: int) -> bool:
    """Return whether a job's lots must be equal, multiples, or more than one unit."""
    return shop.has_equal_lots or shop.jobs[job].lot_multiple > 1 or shop.jobs[job].smallest_lot > 1


@inline
def obeys_size_rules(shop: Shop, job: int, sizes: Array, largest: int) -> bool:
    """Return whether these sizes of one job's lots obey its rules, and none is above `largest`."""
    rules = shop.jobs[job]
    lowest = rules.demand
    highest = 0
    odd_count = 0
    used_count = 0
    for size in sizes:  # the counts add booleans, for speed
        lowest = min(lowest, size if size else lowest)
        highest = max(highest, size)
        odd_count += rules.lot_multiple > 1 and size % rules.lot_multiple > 0
        used_count += size > 0
    if not rules.smallest_lot <= lowest <= highest <= largest:
        return False
    if shop.has_equal_lots and highest - lowest > rules.lot_multiple:
        return False
    return bool(odd_count <= 1 and used_count >= rules.fewest_lots)


@inline
def even_size(demand: int, multiple: int, count: int, number: int) -> int:
    """Return the size of one lot in the even split into `count`, which obeys the rules if any such split does.

    The odd lot comes first, and the larger ones last.
    """
    packs = demand // multiple
    size = packs // count * multiple
    if number >= count - packs % count:
        size += multiple
    if number == 0:
        size += demand % multiple
    return size


@inline
def other_lot(shop: Shop, rng: Array, lot: int) -> int:
    """Return another lot of the same job at random, used or not, or the lot itself if the job has no other."""
    job = shop.jobs[shop.lots[lot].job]
    distance = 1 + random_below(rng, job.lots - 1)
    return job.first_lot + (lot - job.first_lot + distance) % job.lots


@inline
def allowed_units(shop: Shop, rng: Array, job: int, source_size: int, target_size: int, wanted: int) -> int:
    """Return a number of units near `wanted` that the rules let go from one lot of a job to another, or else 0.

    `wanted` lies between 1 and `source_size`.
    """
    if shop.has_equal_lots:  # two lots can only trade sizes
        return source_size - target_size if 0 < target_size < source_size else 0

    rules = shop.jobs[job]
    needs_every_lot = rules.fewest_lots >= rules.lots
    spare = source_size - rules.smallest_lot if needs_every_lot else source_size
    units = min(wanted, spare)
    if units <= 0:
        return 0
    if not has_size_rules(shop, job):
        return units

    if units < source_size:  # whole packs go, and half the time the source's odd units with them
        odd_units = source_size % rules.lot_multiple if random_below(rng, 2) else 0
        least_units = max(1, rules.smallest_lot - target_size)
        least_packs = -((odd_units - least_units) // rules.lot_multiple)
        zero_or_one = log_uniform(rng, 2) - 1
        packs = max(zero_or_one, (units - odd_units) // rules.lot_multiple, least_packs)
        units = odd_units + packs * rules.lot_multiple
    left = source_size - units
    suits_source = units <= spare and (left == 0 or left >= rules.smallest_lot)
    suits_target = rules.smallest_lot <= target_size + units <= rules.largest_lot
    return units if suits_source and suits_target else 0

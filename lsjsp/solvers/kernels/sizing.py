"""Lot sizes under a job's rules, for the kernels. `model.splits` says why the even split matters."""

from lsjsp.solvers.kernels.decoder import share_demand
from lsjsp.solvers.kernels.jit import Array, inline, kernel
from lsjsp.solvers.kernels.rng import any_scale, below
from lsjsp.solvers.kernels.shop import Shop


@inline
def other_lot(shop: Shop, rng: Array, lot: int) -> int:
    """Another lot of the same job, used or not; the lot itself if it is the only one."""
    job = shop.jobs[shop.lots[lot].job]
    return job.first_lot + (lot - job.first_lot + 1 + below(rng, job.lots - 1)) % job.lots


@inline
def has_rules(shop: Shop, j: int) -> bool:
    return shop.equal or shop.jobs[j].multiple > 1 or shop.jobs[j].smallest > 1


@inline
def allowed_units(shop: Shop, rng: Array, j: int, source: int, target: int, wanted: int) -> int:
    """About `wanted` units that the rules let go from one lot to another, of these sizes; 0 if there are none."""
    job = shop.jobs[j]
    if not has_rules(shop, j):
        return wanted
    if shop.equal:  # two lots can only trade sizes
        return source - target if 0 < target < source else 0
    if wanted < source:
        odd = source % job.multiple if below(rng, 2) else 0
        least = max(1, job.smallest - target)
        packs = max(any_scale(rng, 2) - 1, (wanted - odd) // job.multiple, -((odd - least) // job.multiple))
        wanted = odd + packs * job.multiple
    left = source - wanted
    return wanted if (left == 0 or left >= job.smallest) and job.smallest <= target + wanted <= job.largest else 0


@inline
def even_size(demand: int, multiple: int, count: int, number: int) -> int:
    """Of the even split: the odd lot comes first, and the larger ones last."""
    packs = demand // multiple
    return (packs // count + (number >= count - packs % count)) * multiple + (demand % multiple if number == 0 else 0)


@kernel
def sizes_by_keys(shop: Shop, keys: Array, wanted: Array, sizes: Array) -> None:
    """The thesis's lot sizes, which go to `wanted`; or as near to them as a job's rules and the windows allow."""
    share_demand(shop, keys, wanted)
    for j in range(len(shop.jobs)):
        job, count = shop.jobs[j], 0
        first, stop = int(job.first_lot), int(job.first_lot + job.lots)
        for lot in range(first, stop):
            count += wanted[lot] >= job.smallest
        count = max(count, job.fewest)
        for lot in range(first, stop):
            rank = 0
            for other in range(first, stop):
                rank += (wanted[other], other) > (wanted[lot], lot)
            sizes[lot] = even_size(job.demand, job.multiple, count, count - 1 - rank) if rank < count else 0
        for giver in range(first, first if shop.equal else stop):
            for taker in range(first, stop):
                spare = sizes[giver] - max(wanted[giver], job.smallest)
                room = min(wanted[taker], max(job.safe, job.smallest)) - sizes[taker] if sizes[taker] else 0
                units = max(0, min(spare, room)) // job.multiple * job.multiple
                sizes[giver] -= units
                sizes[taker] += units

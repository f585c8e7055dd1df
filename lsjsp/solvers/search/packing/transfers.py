"""The move that takes units from one lot to another of its job, and so also splits and merges lots."""

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array, inline, signed
from lsjsp.solvers.core.compiled.rng import log_uniform, random_below, random_fraction
from lsjsp.solvers.core.decoding.sizing import allowed_units, other_lot
from lsjsp.solvers.core.shop.arrays import Shop, processing_on
from lsjsp.solvers.search.packing.editing import link, resize, setup_of, unlink
from lsjsp.solvers.search.packing.material import supply, supply_takers
from lsjsp.solvers.search.packing.screening import exchange_cost, least_length, load_cost, possible_saving
from lsjsp.solvers.search.packing.state import Packing

_KINDS = 16  # of amounts: one takes all that it can, one lets the lots trade sizes, and the others are random


@inline
def transfer(shop: Shop, packing: Packing, rng: Array, giver: int) -> bool:
    """Move units to another lot, or to a new one beside a used lot, its host. Return whether anything changed."""
    sizes = packing.sizes
    job = shop.lots[giver].job
    taker = other_lot(shop, rng, giver)
    is_new = sizes[taker] == 0
    most = min(sizes[giver], shop.jobs[job].largest_lot - sizes[taker])
    if taker == giver or most <= 0 or shop.jobs[job].arrivals:
        return False
    if is_new and random_fraction(rng) > packing.parameters.split_chance:
        return False

    kind = random_below(rng, _KINDS)
    difference = sizes[giver] - sizes[taker]
    if is_new and packing.parameters.plans_whole_shop:
        wanted = 1 + int(random_fraction(rng) * most)
    elif kind == 0:
        wanted = most
    elif kind == 1 and 0 < difference <= most:
        wanted = difference
    else:
        wanted = log_uniform(rng, log_uniform(rng, most))
    units = allowed_units(shop, rng, job, sizes[giver], sizes[taker], wanted)

    host = taker
    if is_new and random_below(rng, 3):
        host = other_lot(shop, rng, giver)
    if sizes[host] == 0:
        host = giver
    changes_lot_count = (units == sizes[giver]) != is_new
    if units == 0 or (changes_lot_count and not shop.may_change_lot_counts):
        return False
    limit = packing.move[0].limit
    if limit < np.inf and _estimated_cost(shop, packing, giver, taker, host, units) > limit:
        return False
    _move_units(shop, packing, giver, taker, host, units, random_below(rng, 2) == 1)
    return True


@inline
def _estimated_cost(shop: Shop, packing: Packing, giver: int, taker: int, host: int, units: int) -> float:
    cost = 0.0
    for step in range(shop.lots[giver].steps):
        operation = signed(shop.lots[giver].first_operation + step)
        twin = signed(shop.lots[host].first_operation + step)
        node = packing.nodes[operation]
        if host == giver:  # the window only gains a setup
            added = least_length(shop, packing, operation) - node.work
            cost += load_cost(shop, packing, operation, added) - node.charge
            cost -= packing.nodes[node.after].charge
            continue
        option = packing.nodes[twin].option
        lost = node.work - processing_on(shop, node.option, packing.sizes[giver] - units)
        gained = processing_on(shop, option, packing.sizes[taker] + units)
        gained -= processing_on(shop, option, packing.sizes[taker])
        if host != taker:
            gained += least_length(shop, packing, twin) - packing.nodes[twin].work
        if units == packing.sizes[giver]:
            lost += setup_of(shop, packing, operation)
            cost -= possible_saving(packing, operation)
        cost += exchange_cost(shop, packing, operation, twin, lost, gained)
    return cost


@inline
def _move_units(shop: Shop, packing: Packing, giver: int, taker: int, host: int, units: int, is_behind: bool) -> None:
    """Resize both lots at every step. An empty lot leaves the machines, and a new one joins beside its host."""
    nodes = packing.nodes
    sizes = packing.sizes
    for step in range(shop.lots[giver].steps - 1, -1, -1):
        giving = shop.lots[giver].first_operation + step
        taking = shop.lots[taker].first_operation + step
        if sizes[taker] == 0:
            hosting = shop.lots[host].first_operation + step
            link(packing, taking, hosting if is_behind else nodes[hosting].previous, nodes[hosting].window)
            nodes[taking].option = nodes[hosting].option
        resize(shop, packing, giving, sizes[giver] - units)
        resize(shop, packing, taking, sizes[taker] + units)
        if units == sizes[giver]:
            unlink(shop, packing, giving)
    move = packing.move[0]
    move.giver = giver
    move.taker = taker
    move.units = units
    if packing.has_links_between_jobs:
        supply(shop, packing, signed(shop.lots[giver].job))
        supply_takers(shop, packing, shop.lots[giver].job)

"""The least that a route pays for its work at given prices, with the cheapest sizes and machines for its lots.

Lots come in classes of size, and an edge is the smallest or the largest size of a class: edges 2c and 2c + 1 belong to
class c. Within a class, a lot's payment on each machine is linear in its size, so that on the cheapest machines is
concave. A lot therefore pays no less than fractions of lots at its two edges that hold as many units.

Choosing such fractions is a linear program with two constraints: the demand, and the range of the number of lots. Its
corners use at most two edges, and are called mixes here. No real split pays less than the cheapest mix.
"""

from collections import Counter
from itertools import product
from typing import NamedTuple

import numpy as np

from lsjsp.model.ticks.lots import lots_needed
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.bounds.capacity.passages import Passages
from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline, kernel

PARTS = 2**12  # work and counts of lots are in so many parts of one, rounded down
_HUGE = 2**62


@by_reference
class Payments(NamedTuple):
    """These are the arrays of the kernels. Options, steps and mixes are numbered through all routes."""

    price_index: Array  # [option, class, completion]: where the table of prices has the price of its work
    work: Array  # [option, edge], of one lot
    first_options: Array  # by step, and one more
    first_steps: Array  # by route, and one more
    first_mixes: Array  # by route, and one more
    mix_edges: Array  # [mix, 2]
    mix_counts: Array  # [mix, 2]: the lots at each of these edges
    lot_payment: Array  # scratch, [edge, completion]: what one lot pays along its route
    step_payment: Array  # scratch, by completion
    route_payment: Array  # [route, completion]: the result of `pay_routes`
    cheapest_mix: Array  # [route, completion]: the mix that pays it


class _Mix(NamedTuple):
    edges: tuple[int, int]
    counts: tuple[int, int]


def new_payments(ticks: Ticks, passages: Passages, price_index: Array) -> Payments:
    """Return the arrays for these passages, whose work has its price at `price_index` in the table of prices."""
    edge_sizes = passages.class_limits.repeat(2, axis=1)[:, 1:-1].tolist()
    work = _lot_work(ticks, edge_sizes)
    mixes_by_route = [_route_mixes(ticks, route, sizes) for route, sizes in enumerate(edge_sizes)]
    mixes = [mix for route_mixes in mixes_by_route for mix in route_mixes]
    completion_count = price_index.shape[2]
    return Payments(
        price_index=price_index.astype(np.uint32),
        work=work,
        first_options=np.append(passages.first_options, len(work)),
        first_steps=np.cumsum([0, *(len(route.steps) for route in ticks.routes)]),
        first_mixes=np.cumsum([0, *map(len, mixes_by_route)]),
        mix_edges=np.array([mix.edges for mix in mixes], np.int64),
        mix_counts=np.array([mix.counts for mix in mixes], np.int64),
        lot_payment=np.zeros((work.shape[1], completion_count), np.int64),
        step_payment=np.zeros(completion_count, np.int64),
        route_payment=np.zeros((len(ticks.routes), completion_count), np.int64),
        cheapest_mix=np.zeros((len(ticks.routes), completion_count), np.int64),
    )


def _lot_work(ticks: Ticks, edge_sizes: list[list[int]]) -> Array:
    """Return the least work of one lot, by option and edge.

    Where a job visits a machine only once, its first lot there has a longer setup. Each unit bears its share of that.
    Outside work counts as none, since it takes no time away from other lots.
    """
    visit_counts = Counter(
        (ticks.routes[route].job, machine) for machine, visits in enumerate(ticks.visits) for route, _, _ in visits
    )
    rows = []
    for route, route_setups, sizes in zip(ticks.routes, ticks.setups, edge_sizes, strict=True):
        for step, step_setups in zip(route.steps, route_setups, strict=True):
            for option, setup in zip(step.options, step_setups, strict=True):
                if option.machine in ticks.outside_machines:
                    rows.append([0] * len(sizes))
                    continue
                is_only_visit = visit_counts[route.job, option.machine] == 1
                entry_extra = setup.entry - setup.least if is_only_visit else 0
                # A unit takes option.unit_time / option.units_per_cycle + entry_extra / route.demand.
                numerator = PARTS * (option.unit_time * route.demand + entry_extra * option.units_per_cycle)
                denominator = route.demand * option.units_per_cycle
                rows.append([min(_HUGE, PARTS * setup.least + numerator * size // denominator) for size in sizes])
    return np.array(rows, np.int64)


def _route_mixes(ticks: Ticks, route: int, edge_sizes: list[int]) -> list[_Mix]:
    """Return the mixes that hold a route's demand: at one edge, or at two with the fewest or the most lots."""
    demand = ticks.routes[route].demand
    fewest = lots_needed(ticks)[route].fewest_lots or 1
    most = ticks.routes[route].max_lots
    edges = list(enumerate(edge_sizes))
    mixes = []
    for edge, size in edges:
        if fewest * size <= demand <= most * size:
            mixes.append(_Mix(edges=(edge, edge), counts=(PARTS * demand // size, 0)))
    for lot_count, (small_edge, small), (large_edge, large) in product({fewest, most}, edges, edges):
        if lot_count * small < demand < lot_count * large:
            small_count = PARTS * (lot_count * large - demand) // (large - small)
            large_count = PARTS * (demand - lot_count * small) // (large - small)
            mixes.append(_Mix(edges=(small_edge, large_edge), counts=(small_count, large_count)))
    return mixes or [_Mix(edges=(0, 0), counts=(0, 0))]


@kernel
def pay_routes(payments: Payments, price_table: Array) -> None:
    """Find the cheapest mix and its payment, for every route and completion."""
    completion_count = len(payments.step_payment)
    for route in range(len(payments.route_payment)):
        for edge in range(len(payments.lot_payment)):
            for completion in range(completion_count):
                payments.lot_payment[edge, completion] = 0
            for step in range(payments.first_steps[route], payments.first_steps[route + 1]):
                _pay_step(payments, price_table, step, edge)

        route_payment = payments.route_payment[route]
        cheapest_mix = payments.cheapest_mix[route]
        first_mix = payments.first_mixes[route]
        for mix in range(first_mix, payments.first_mixes[route + 1]):
            small_payment = payments.lot_payment[payments.mix_edges[mix, 0]]
            large_payment = payments.lot_payment[payments.mix_edges[mix, 1]]
            small_count = payments.mix_counts[mix, 0]
            large_count = payments.mix_counts[mix, 1]
            for completion in range(completion_count):
                payment = small_count * small_payment[completion] + large_count * large_payment[completion]
                if payment < route_payment[completion] or mix == first_mix:
                    route_payment[completion] = payment
                    cheapest_mix[completion] = mix


@inline
def _pay_step(payments: Payments, price_table: Array, step: int, edge: int) -> None:
    """Add to the payment of a lot at this edge what it pays on the step's cheapest option."""
    least = payments.step_payment
    lot_payment = payments.lot_payment[edge]
    for completion in range(len(least)):
        least[completion] = _HUGE
    for option in range(payments.first_options[step], payments.first_options[step + 1]):
        price_index = payments.price_index[option, edge // 2]
        work = payments.work[option, edge]
        for completion in range(len(least)):
            least[completion] = min(least[completion], price_table[price_index[completion]] * work)
    for completion in range(len(least)):
        lot_payment[completion] += least[completion]


@kernel
def place_work(payments: Payments, price_table: Array, completions: Array, placed: Array) -> None:
    """Add to `placed`, which is indexed like the prices, the work that `pay_routes` chose for these completions.

    Options that tie share the work.
    """
    for route in range(len(payments.route_payment)):
        completion = completions[route]
        if completion >= len(payments.step_payment):  # after the horizon, time is free
            continue
        mix = payments.cheapest_mix[route, completion]
        for side in range(2):
            edge = payments.mix_edges[mix, side]
            lot_count = payments.mix_counts[mix, side]
            for step in range(payments.first_steps[route], payments.first_steps[route + 1]):
                options = range(payments.first_options[step], payments.first_options[step + 1])
                least = _HUGE
                tie_count = 0
                for option in options:
                    index = payments.price_index[option, edge // 2, completion]
                    payment = price_table[index] * payments.work[option, edge]
                    if payment < least:
                        least = payment
                        tie_count = 1
                    elif payment == least:
                        tie_count += 1
                for option in options:
                    index = payments.price_index[option, edge // 2, completion]
                    work = payments.work[option, edge]
                    if price_table[index] * work == least:
                        placed[index] += work / tie_count * lot_count / PARTS**2

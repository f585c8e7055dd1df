"""Pricing a solution by another objective, with the times that it has.

Decoding it again would do for most measures. But under earliness the decoder chooses times by the prices, and a front
needs the times that other weights have chosen too.
"""

from lsjsp.solvers.core.compiled.jit import Array, kernel
from lsjsp.solvers.core.decoding.objective import Terms, judge
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.decoding.timetable import Timetable, new_timetable
from lsjsp.solvers.core.shop.arrays import Shop, with_options


def repriced(shop: Shop, solution: Solution) -> Solution:
    """Return a solution with its own times, and with the terms and the value that they have in this shop."""
    shop = with_options(shop, solution.choice)
    table = new_timetable(shop)
    table.start[:], table.end[:], table.setup[:] = solution.start, solution.end, solution.setup
    terms = _terms_of(shop, solution.order, solution.sizes, table, solution.makespan)
    return solution._replace(value=sum(terms), terms=terms)


@kernel
def _terms_of(shop: Shop, order: Array, sizes: Array, table: Timetable, makespan: int) -> Terms:
    return judge(shop, order, len(order), sizes, table, makespan)[0]

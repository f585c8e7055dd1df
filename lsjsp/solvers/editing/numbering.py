"""The fixed numbers of a problem's lots, operations and options, as the public `Solution` shows and checks them."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from lsjsp.model.errors import InputError, show
from lsjsp.model.problem import Problem, ticks_of
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.shop.arrays import Shop


def read_only(array: Array) -> Array:
    """Return a view through which an array cannot be changed."""
    view = array.view()
    view.flags.writeable = False
    return view


class Numbering:
    """A job here is one of the instance. What the shop calls a job is a route: a group of lots that share units."""

    def __init__(self, problem: Problem, shop: Shop) -> None:
        self._ticks = ticks = ticks_of(problem)
        self._shop = shop
        self._job_count = len(problem.instance.jobs)
        operations = shop.operations[:-1]
        self._first_operation = shop.lots["first_operation"].astype(np.int64)
        self._route_of_lot = shop.lots["job"].astype(np.int64)
        self._lots_of_route = [
            read_only(np.flatnonzero(self._route_of_lot == route)) for route in range(len(shop.jobs))
        ]

        self.job = read_only(operations["owner"].astype(np.int64))
        self.lot = read_only(operations["lot"].astype(np.int64))
        step_in_route = np.arange(len(operations)) - self._first_operation[self.lot]
        self.step = read_only(step_in_route + shop.jobs["first_step"][operations["job"]])
        places = np.array([problem.instance.machines.index(name) for name in ticks.machine_names])
        self.machine_of_option = places[shop.options["machine"]]

        self._job_of_lot = self.job[self._first_operation]
        ranks = {ticks.routes[route].job: rank for rank, route in enumerate(ticks.suppliers_first)}
        self.suppliers_first = np.argsort([ranks[job] for job in self._job_of_lot.tolist()], kind="stable")

    def lots_of(self, job: int) -> Array:
        """Return the lots of a job."""
        return np.flatnonzero(self._job_of_lot == _within(job, self._job_count, "job"))

    def peers_of(self, lot: int) -> Array:
        """Return the lots of a lot's route."""
        return self._lots_of_route[self._route_of_lot[_within(lot, len(self._route_of_lot), "lot")]]

    def options_of(self, operation: int) -> range:
        """Return the shop's numbers of an operation's options."""
        stage = self._shop.operations["stage"][_within(operation, len(self.job), "operation")]
        first = int(self._shop.stages["first_option"][stage])
        return range(first, first + int(self._shop.stages["options"][stage]))

    def as_lots(self, given: ArrayLike) -> Array:
        """Return a user's lot, or several, as an array."""
        lots = np.atleast_1d(given)
        if len(lots) and (lots.dtype.kind not in "iu" or lots.min() < 0 or lots.max() >= len(self._route_of_lot)):
            raise InputError(f"lots are whole numbers from 0 to {len(self._route_of_lot) - 1}")
        return lots.astype(np.int64)

    def allowed_sizes(self, lot: int, given: Iterable[int]) -> list[int] | None:
        """Return a user's sizes for a lot and its peers, or None if they break a rule."""
        route = int(self._route_of_lot[lot])
        sizes = list(given)
        demand, count = self._ticks.routes[route].demand, self._ticks.routes[route].max_lots
        if len(sizes) != count or any(size % 1 for size in sizes) or sum(sizes) != demand:
            raise InputError(f"lot {lot} and its peers need {count} whole sizes that add up to {demand}")
        return sizes if self._ticks.allows_sizes(route, [size for size in sizes if size]) else None

    def with_twin(self, genes: Array, options: Array, leader: int, twin: int) -> tuple[Array, Array]:
        """Return the genes and the options with another lot right behind its leader at every step."""
        distance = self._first_operation[twin] - self._first_operation[leader]
        first = self._first_operation[leader]
        operations = np.arange(first, first + self._shop.lots["steps"][leader])
        options = options.copy()
        options[operations + distance] = options[operations]
        places = np.flatnonzero(self.lot[genes] == leader)
        return np.insert(genes, places + 1, genes[places] + distance), options

    def with_takers(self, is_removed: Array) -> Array:
        """Return a mask of lots, with those of all routes that wait for any of them, directly or not."""
        if not self._ticks.has_links:
            return is_removed
        is_removed = is_removed.copy()
        is_short = np.zeros(len(self._lots_of_route), bool)
        for route in self._ticks.suppliers_first:
            lots = self._lots_of_route[route]
            if any(is_short[supplier] for link in self._ticks.routes[route].links for supplier in link.suppliers):
                is_removed[lots] = True
            is_short[route] = is_removed[lots].any()
        return is_removed


def _within(number: int, count: int, what: str) -> int:
    if not 0 <= number < count:
        raise InputError(f"there is no {what} {show(number)}; they count from 0 to {count - 1}")
    return number

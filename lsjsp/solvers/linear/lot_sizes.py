"""The best lot sizes for a fixed order and fixed machines, by a linear or a mixed-integer program.

Every variable is a change from the given solution, so 0 is feasible. The program only proposes: it keeps each pause
and each part-filled cycle as it is, and knows no resources. The decoder says what its sizes are worth.
"""

import math
from typing import Any

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.decoding.solution import Solution, decode, mean_length
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.linear.backends import Backend, Call, Program

_EARLY = 0.01  # the weight of the mean end of an operation, which settles ties
_SHIFTS_FREE_UP_TO, _FURTHEST = 100, 2  # operations; and the shifts by which one of them may then move
_GAP = 1e-3  # in mean lengths of an operation


def resized(
    run: Run,
    solution: Solution,
    backend: Backend,
    jobs: Array | None = None,
    nodes: int = 0,
    seconds: float = math.inf,
) -> Solution:
    """With better sizes for the `jobs` of that mask, or as it is. It counts an evaluation for each operation.

    Without `nodes`, the sizes of a linear program are rounded, and no operation leaves its window.
    """
    shop, best = run.shop, solution
    free = (solution.sizes > 0) & (True if jobs is None else jobs[shop.lots["job"]])
    if solution.excess or shop.has_equal_lots or np.bincount(shop.lots["job"], free).max() < 2 or run.done:
        return solution
    model = _Model(run, solution, free, bool(nodes))

    def found(values: list[float]) -> None:
        nonlocal best
        if (sizes := model.sizes(values)) is not None:
            best = min(best, decode(shop, solution.order, sizes, solution.choice), key=lambda own: own.rank)

    backend.solve(Call(model.program(), run, 0, found, max(1, nodes), min(seconds, run.seconds_left), gap=_GAP))
    run.keep(best, min(len(solution.order), run.meter.evaluations_left))
    return best


class _Model:
    """Lots change by whole multiples, and times in mean lengths of an operation. Arrays go by place in the order."""

    def __init__(self, run: Run, solution: Solution, free: Array, whole: bool) -> None:
        shop = self._shop = run.shop
        self._solution, self._whole = solution, whole
        self._unit = mean_length(shop, solution)
        self._columns: list[list[Array]] = []
        self._rows: list[tuple[Array, Array, Array, Array, Array]] = []
        self._ops = ops = shop.operations[order := solution.order]
        options, job = shop.options[solution.choice[order]], shop.jobs[shop.lots["job"]]
        self._multiple, self._machine = job["multiple"], options["machine"]
        self._least = -((solution.sizes - job["smallest"]) // job["multiple"]) * free
        self._most = np.maximum(0, job["largest"] - solution.sizes) // job["multiple"] * free
        self._rate = options["rate"] * job["multiple"][ops["lot"]] / self._unit
        busy = np.bincount(ops["lot"], shop.machines["busy"][self._machine] * self._rate, len(shop.lots))
        self._lot = self._variables(busy, self._least, self._most, whole)
        prices = shop.prices.makespan + shop.machines["idle"].sum(), shop.jobs["flow"], shop.jobs["late"]
        early = _EARLY * max(1, *map(np.max, prices)) / len(order)
        self._end = np.full(len(shop.operations), self._variables(np.zeros(1), 0, 0)[0])  # by operation
        self._end[order] = self._variables(np.full(len(order), early), -solution.end[order] / self._unit)
        self._take = solution.start[order]
        self._begin = self._take - solution.setup[order] * shop.has_detached_setups
        self._places = np.zeros(len(shop.operations), np.int64)
        self._places[order] = np.arange(len(order))
        self._add_demands()
        self._add_precedences()
        self._add_supplies()
        if shop.must_fit_windows:
            self._add_windows(run)
        self._add_objective(*prices)

    def program(self) -> Program:
        costs, lower, upper, integer = map(np.concatenate, zip(*self._columns, strict=True))
        lengths, columns, factors, sides, equal = map(np.concatenate, zip(*self._rows, strict=True))
        rows = np.append(0, lengths.cumsum()), columns, factors, sides, equal
        start = np.zeros(len(costs)) if self._whole else None
        return Program(costs / np.abs(costs).max(), lower, upper, integer, *rows, start)

    def sizes(self, values: list[float]) -> Array | None:
        """Rounded by their running total, so that they add up. None if they are the old ones, or break a rule."""
        changes = np.diff(np.floor(np.cumsum(values[: len(self._lot)]) + 0.499), prepend=0).astype(np.int64)
        allowed = (self._least <= changes).all() and (changes <= self._most).all()
        if allowed and changes.any() and not np.bincount(self._shop.lots["job"], changes).any():
            return np.asarray(self._solution.sizes + changes * self._multiple)
        return None

    def _variables(self, costs: Array, lower: Any, upper: Any = math.inf, integer: bool = False) -> Array:
        first, ones = sum(len(own[0]) for own in self._columns), np.ones(len(costs))
        self._columns.append([costs * ones, lower * ones, upper * ones, np.full(len(costs), integer)])
        return first + np.arange(len(costs))

    def _require(self, slack: Array, *terms: tuple[Array, Any], equal: Any = False) -> None:
        """A row for each `slack`, in ticks: the sum of columns × factors may fall by so much, or must stay `equal`."""
        columns = np.column_stack([own for own, _ in terms])
        factors = np.column_stack([np.broadcast_to(own, len(slack)) for _, own in terms]).astype(float)
        sides, equal = -np.maximum(slack, 0) / self._unit, np.broadcast_to(equal, len(slack))
        self._rows.append((np.full(len(slack), len(terms)), columns.ravel(), factors.ravel(), sides, equal))

    def _add_sum(self, columns: Array, factors: Array, least: float, equal: bool = False) -> None:
        row = np.array([len(columns)]), columns, factors.astype(float), np.array([float(least)]), np.array([equal])
        self._rows.append(row)

    def _starts(self, places: Any = slice(None)) -> tuple[tuple[Array, Any], ...]:
        """The change in when those operations start."""
        ends = self._end[self._solution.order[places]]
        return (ends, 1), (self._lot[self._ops["lot"][places]], -self._rate[places])

    def _add_demands(self) -> None:
        for first, count in self._shop.jobs[["first_lot", "lots"]].tolist():
            self._add_sum(self._lot[first : first + count], np.ones(count), 0, equal=True)

    def _add_precedences(self) -> None:
        shop, order, ends = self._shop, self._solution.order, self._solution.end
        by_machine, previous = np.argsort(self._machine, kind="stable"), np.full(len(order), shop.no_operation)
        follows = np.diff(self._machine[by_machine]) == 0
        previous[by_machine[1:][follows]] = order[by_machine[:-1][follows]]
        gapless = shop.forbids_idling & (shop.operations["stage"][previous] == self._ops["stage"])
        slack = np.where(gapless, 0, self._begin - ends[previous])
        self._require(slack, *self._starts(), (self._end[previous], -1), equal=gapless)
        before = self._ops["before"]
        self._require(self._take - ends[before] - self._ops["lag"], *self._starts(), (self._end[before], -1))

    def _add_supplies(self) -> None:
        """Each lot keeps taking its units from the lots that cover it now."""
        shop, sizes, ends = self._shop, self._solution.sizes, self._solution.end
        firsts = shop.lots["first_operation"].astype(np.int64)
        lasts, waits = firsts + shop.lots["steps"] - 1, []

        def used(job: int, moments: Array) -> Array:
            lots = shop.jobs["first_lot"][job] + np.arange(shop.jobs["lots"][job])
            return np.asarray(sorted(lots[sizes[lots] > 0], key=moments.__getitem__))

        turns, done = self._places[firsts], ends[lasts]
        for units, fixed, lag, _, supplier, taker, *_ in shop.links[: len(shop.links) // 2].tolist():
            givers, takers, earlier = used(supplier, done), used(taker, turns), 0
            made, needed = sizes[givers].cumsum(), fixed + units * sizes[takers].cumsum()
            for k, last in enumerate(made.searchsorted(needed[needed <= made[-1]]).tolist()):
                lots = np.concatenate([givers[: last + 1], takers[: k + 1]])
                factors = self._multiple[lots] * np.where(np.arange(len(lots)) <= last, 1, -units)
                self._add_sum(self._lot[lots], factors, needed[k] - made[last])
                waits += [(turns[takers[k]], lasts[giver], lag) for giver in givers[earlier : last + 1]]
                earlier = last
        if waits:
            places, sources, lags = np.array(waits).T
            self._require(self._take[places] - ends[sources] - lags, *self._starts(places), (self._end[sources], -1))

    def _add_windows(self, run: Run) -> None:
        shop, order, length = self._shop, self._solution.order, max(1, self._shop.shift_length)
        opens = self._begin // length * length
        closes = opens + length
        for machine, windows in enumerate(run.ticks.calendars):
            if windows and (own := self._machine == machine).any():
                spans = np.array([*windows.until(self._solution.makespan)])
                opens[own], closes[own] = spans[spans[:, 0].searchsorted(self._begin[own], "right") - 1].T
        moves = []
        if self._whole and not shop.has_calendars and len(order) <= _SHIFTS_FREE_UP_TO:
            moves.append(self._variables(np.zeros(len(order)), -_FURTHEST, _FURTHEST, integer=True))
        shift = length / self._unit
        self._require(self._begin - opens, *self._starts(), *((own, -shift) for own in moves))
        self._require(closes - self._solution.end[order], (self._end[order], -1), *((own, shift) for own in moves))

    def _add_objective(self, makespan: int, flow: Array, late: Array) -> None:
        """Each is what lies past a moment: all ends past 0, and a job's past 0 or its due date."""
        lasts = self._solution.order[self._ops["after"] == self._shop.no_operation]
        ends, jobs = self._solution.end[lasts], self._shop.operations["job"][lasts]
        kinds = ((np.array([makespan]), 0 * jobs, 0), (flow, jobs, 0), (late, jobs, self._shop.jobs["due"][jobs]))
        for prices, owners, since in (kind for kind in kinds if kind[0].any()):
            past = np.zeros(len(prices), np.int64)
            np.maximum.at(past, owners, ends - since)
            changes = self._variables(prices, -past / self._unit)
            self._require(past[owners] - (ends - since), (changes[owners], 1), (self._end[lasts], -1))

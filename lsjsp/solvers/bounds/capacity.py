"""A bound on tardiness and flow time, from Lagrangian prices on each machine's working time.

A price is on an interval, and is paid for the work that can neither begin before it nor end after it. Alone with those
prices, a job picks when it completes, the sizes of its lots, and their machines. What all jobs pay, less what the
intervals' time is worth, no schedule can beat. Any prices prove that, so they are sought in floating point, and
counted in whole numbers.
"""

from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from math import ceil, log2

import numpy as np

from lsjsp.model.bounds.objective import job_completions
from lsjsp.model.problem import ticks_of
from lsjsp.model.ticks import Ticks
from lsjsp.solvers.bounds.passages import passages
from lsjsp.solvers.bounds.payments import PARTS, new_payments, pay, place_work
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.warming import TINY

# The fewest and the most: of the moments at which intervals end, and of the classes of lot size.
_ENDS, _CLASSES, _BEGINNINGS = (16, 160), (3, 8), 8
_MEMORY = 0.18  # the share of the newest round in a machine's load
_STEPS = (0.25, 0.01)  # the most by which a round changes a price, as a share: in the first and in the last
_FULL_STEP = 0.3  # the overload, as a share of the capacity, from which a step is that long
_LEAST_PRICE = 0.002  # of the mean; one of 0 could never grow again
_WORK_BITS = 20  # finer work is rounded down, which leaves the prices enough digits
_BARRED = 16  # what is impossible may have any price, and has so many times the dearest


class CapacityRelaxation:
    """`horizon` is about when the last job completes. Later time is free. A round may take about so many `cells`."""

    def __init__(self, ticks: Ticks, horizon: int, cells: float = 1e6) -> None:
        options = sum(len(step.options) for route in ticks.routes for step in route.steps)
        classes = int(np.clip((cells / options) ** 0.33, *_CLASSES))
        ends = _moments(ticks, horizon + 1, int(np.clip(cells / options / classes, *_ENDS)))
        own = passages(ticks, classes, ends)
        self.cells = own.latest.size
        begins = np.unique(np.quantile(own.earliest, np.linspace(0, 1, _BEGINNINGS) ** 1.5, method="lower"))
        worked = np.array([_worked(ticks, m, np.append(begins, ends)) for m in range(ticks.machines)])
        self._room = (worked[:, None, len(begins) :] - worked[:, : len(begins), None]).clip(0)
        self._real = begins[:, None] < ends
        interval = own.machine[:, None] * len(begins) + begins.searchsorted(own.earliest, "right") - 1
        cells = interval[:, :, None] * len(ends) + ends.searchsorted(own.latest)
        self._payments = payments = new_payments(ticks, own, np.where(own.possible, cells, self._room.size))
        places = {job: i for i, job in enumerate(ticks.last_routes)}
        self._job = np.array([places[route.job] for route in ticks.routes])
        self._first_routes = np.flatnonzero(np.diff(self._job, prepend=-1))
        self._scale = 2 ** max(0, int(payments.work.max()).bit_length() - _WORK_BITS)
        payments.work[:] //= self._scale
        work, lots = np.bincount(self._job[own.route], payments.work.max(axis=1)), max(r.lots for r in ticks.routes)
        self._most = _BARRED * PARTS * lots * max(1.0, work.max())  # times the dearest price, that a job can pay
        self._costs, self._allowed = _completion_costs(ticks, ends)

    def _paid(self, prices: Array) -> tuple[Array, Array]:
        """The table of those whole prices; and by job and completion what it pays, in `_scale` parts of parts."""
        table = prices.cumsum(axis=1)[:, :, ::-1].cumsum(axis=2)[:, :, ::-1].ravel()
        pay(self._payments, table := np.append(table, _BARRED * table.max()))
        jobs = np.add.reduceat(self._payments.paid, self._first_routes)
        return table, np.c_[jobs, np.zeros(len(jobs), np.int64)]

    def bound(self, known: int, rounds: int, halted: Callable[[], bool]) -> int:
        """On what the jobs cost. In some schedule that is at most `known`."""
        room, costs = self._room.astype(float), np.where(self._allowed, self._costs.astype(float), np.inf)
        prices, load = self._real * np.full(room.shape, max(1, known) / max(1.0, room.sum())), room.copy()
        best, record = (0 * self._room, 1.0), -np.inf
        overload = 1 / (room + room.max() / room.shape[2] + 1) / _FULL_STEP
        for done in range(rounds if prices.any() else 0):
            grain = 2.0 ** ceil(log2(prices.sum(axis=(1, 2)).max() * self._most) - 61)  # so that no sum can overflow
            table, paid = self._paid(whole := (prices / grain).astype(np.int64))
            totals = costs + paid * (grain * self._scale / PARTS**2)
            if (value := totals.min(axis=1).sum() - grain * (whole * room).sum()) > record:
                best, record = (whole, grain), value
            if record >= known or halted():
                break
            place_work(self._payments, table, totals.argmin(axis=1)[self._job], placed := np.zeros(len(table)))
            inside = placed[:-1].reshape(room.shape)[:, ::-1].cumsum(axis=1)[:, ::-1].cumsum(axis=2)
            load += _MEMORY * (self._scale * inside - load)
            step = _STEPS[0] + (_STEPS[1] - _STEPS[0]) * done / rounds
            prices *= 1 + step * ((load - room) * overload).clip(-1, 1)
            prices = self._real * np.maximum(prices, _LEAST_PRICE * prices.mean())
        return self._proven(best[0], Fraction(best[1]))

    def _proven(self, prices: Array, grain: Fraction) -> int:
        """In Python's own integers."""
        scale = grain * self._scale / PARTS**2
        totals = self._costs * scale.denominator + self._paid(prices)[1].astype(object) * scale.numerator
        total = sum(min(row[allowed]) for row, allowed in zip(totals, self._allowed, strict=True))
        return ceil(Fraction(total, scale.denominator) - grain * (prices.astype(object) * self._room).sum())


def warm_up_capacity() -> None:
    ticks = ticks_of(TINY)
    CapacityRelaxation(ticks, 1, 0).bound(1, 1, bool)


def _worked(ticks: Ticks, machine: int, moments: Array) -> list[int]:
    windows, free = ticks.windows(machine), ticks.state(machine).free
    return [windows.worked(max(free, moment)) for moment in moments.tolist()]


def _moments(ticks: Ticks, horizon: int, count: int) -> Array:
    """Due dates, and others that lie evenly in working time. The last is the horizon."""
    dates = sorted(
        {due for due, late in zip(ticks.goal.due, ticks.goal.late, strict=True) if late and 0 < due < horizon}
    )
    dates = dates[:: 1 + 2 * len(dates) // count]
    usual = Counter(map(ticks.windows, range(ticks.machines))).most_common(1)[0][0]
    others, total = count - len(dates), usual.worked(horizon)
    return np.unique([*dates, *(min(horizon, usual.when(total * k // others)) for k in range(1, others)), horizon])


def _completion_costs(ticks: Ticks, ends: Array) -> tuple[Array, Array]:
    """By job: what it costs at the least to complete after the end before and by each, or later; and whether it can."""
    goal, owners = ticks.goal, list(ticks.last_routes.values())
    earliest, after = np.array(job_completions(ticks))[owners, None], [0, *(ends + 1).tolist()]
    times = np.maximum(earliest, after)
    if all(own.unit for own in ticks.options):  # so a job ends in working time
        calendars = set(map(ticks.windows, range(ticks.machines)))
        lasts = {own: [own.when(own.worked(moment - 1) + 1) if moment else 0 for moment in after] for own in calendars}
        for i, owner in enumerate(owners):
            machines = {own.machine for own in ticks.routes[owner].steps[-1].options}
            opening = np.min([lasts[ticks.windows(machine)] for machine in machines], axis=0)
            times[i] = np.where(earliest[i] >= after, earliest[i], opening)
    flow, late, due = (np.array(own, object)[owners, None] for own in (goal.flow, goal.late, goal.due))
    release = np.array([ticks.routes[own].release for own in owners])[:, None]
    costs = flow * (times - release).clip(0) + late * (times - due).clip(0)
    return costs, np.c_[earliest <= ends, np.ones(len(owners), bool)]

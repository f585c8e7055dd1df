"""A bound on tardiness and flow time, from Lagrangian prices on each machine's time.

Time is cut into periods, and no period's price is above an earlier one's. Alone with those prices, a job picks when it
completes, and pays for each step on the cheapest machine in the last period that would do. What all jobs pay, less what
the machines' time is worth, no schedule can beat. Any prices prove that, so they are sought in floating point, and the
best are rounded and counted in whole numbers.
"""

from collections import Counter
from collections.abc import Callable

import numpy as np

from lsjsp.model.bounds.objective import job_completions
from lsjsp.model.bounds.steps import step_loads
from lsjsp.model.lots import lots_needed
from lsjsp.model.ticks import Ticks
from lsjsp.solvers.kernels.jit import Array

_PERIODS, _MOST_CELLS = (24, 160), 150_000  # the fewest and the most; and options times periods
_MEMORY = 0.3  # the share of the newest round in a machine's load
_STEPS = (0.1, 0.005)  # the most by which a round changes a price, as a share: in the first and in the last
_FULL_STEP = 1 / 3  # the overload, as a share of the capacity, from which a step is that long
_LEAST_FALL = 0.01  # of the mean fall in price; one of 0 could never grow again
_GRAIN = 2**20  # prices are proven in so many parts of a tick


class CapacityRelaxation:
    """`horizon` is about when the last job completes. Later time is free."""

    def __init__(self, ticks: Ticks, horizon: int) -> None:
        goal, owners = ticks.goal, list(ticks.last_routes.values())
        places = {job: i for i, job in enumerate(ticks.last_routes)}
        jobs = np.array([places[route.job] for route in ticks.routes])
        rows = _options(ticks)
        self.cells = len(rows) * (periods := int(np.clip(_MOST_CELLS // len(rows), *_PERIODS)))
        self._length = length = horizon // periods + 1
        step, self._machine, self._work, rest, route = map(np.array, zip(*rows, strict=True))
        self._first_options = np.flatnonzero(np.diff(step, prepend=-1))
        self._job = jobs[route[self._first_options]]  # by step
        self._first_steps = np.flatnonzero(np.diff(self._job, prepend=-1))
        self._step = step
        # By option and period of completion: its price among all machines' periods. The last of each is free.
        ends = np.arange(1, periods + 2) * length
        latest = ((ends - rest[:, None] - 1) // length).clip(0)
        latest[:, -1] = periods
        self._cells = self._machine[:, None] * (periods + 1) + latest
        worked = [
            [max(0, own.worked(end) - own.worked(ticks.state(m).free)) for end in ends[:-1].tolist()]
            for m in range(ticks.machines)
            for own in [ticks.windows(m)]
        ]
        self._capacity = np.diff(worked, prepend=0, append=np.array(worked)[:, -1:])
        earliest = np.array(job_completions(ticks))[owners, None]
        times = np.maximum(earliest, ends - length + 1)
        times[:, 0] = earliest[:, 0]
        flow, late, due = (np.array(own, object)[owners, None] for own in (goal.flow, goal.late, goal.due))
        release = np.array([ticks.routes[own].release for own in owners])[:, None]
        self._costs = flow * (times - release).clip(0) + late * (times - due).clip(0)
        self._allowed = (earliest <= ends) | (ends == ends[-1])

    def bound(self, known: int, rounds: int, halted: Callable[[], bool]) -> int:
        """On what the jobs cost. In some schedule that is at most `known`."""
        costs, record, jobs = (
            np.where(self._allowed, self._costs.astype(float), np.inf),
            -np.inf,
            np.arange(len(self._costs)),
        )
        room = self._capacity.cumsum(axis=1)[:, :-1]
        falls = np.full(room.shape, known / max(1, room.sum()))  # of the price, from each period to the next
        best, load = np.zeros(self._capacity.shape), room
        for done in range(rounds):
            prices = np.zeros(best.shape)
            prices[:, :-1] = falls[:, ::-1].cumsum(axis=1)[:, ::-1]
            paid = prices.ravel()[self._cells] * self._work[:, None]
            cheapest = np.minimum.reduceat(paid, self._first_options)
            totals = costs + np.add.reduceat(cheapest, self._first_steps)
            picked = totals.argmin(axis=1)
            value = totals[jobs, picked].sum() - (prices * self._capacity).sum()
            options, period = np.arange(len(paid)), picked[self._job][self._step]
            chosen = paid[options, period] == cheapest[self._step, period]
            shares = chosen / np.add.reduceat(chosen, self._first_options, dtype=float)[self._step]
            work = np.bincount(self._cells[options, period], shares * self._work, prices.size).reshape(prices.shape)
            load = load + _MEMORY * (work.cumsum(axis=1)[:, :-1] - load)
            best, record = (prices, value) if value > record else (best, record)
            if record >= known or halted():
                break
            step = _STEPS[0] + (_STEPS[1] - _STEPS[0]) * done / rounds
            falls = falls * (1 + step * ((load - room) / (room + self._length) / _FULL_STEP).clip(-1, 1))
            falls = np.maximum(falls, _LEAST_FALL * falls.mean())
        return self._proven(best)

    def _proven(self, given: Array) -> int:
        """In Python's own integers, which cannot overflow."""
        prices = np.minimum.accumulate(np.frompyfunc(int, 1, 1)(given * _GRAIN), axis=1)
        paid = prices.ravel()[self._cells] * self._work.astype(object)[:, None]
        steps = np.add.reduceat(np.minimum.reduceat(paid, self._first_options), self._first_steps)
        totals = self._costs * _GRAIN + steps
        total = sum(min(row[allowed]) for row, allowed in zip(totals, self._allowed, strict=True))
        return int(-(((prices * self._capacity.astype(object)).sum() - total) // _GRAIN))


def _options(ticks: Ticks) -> list[tuple[int, int, int, int, int]]:
    """Each with its step's number, its machine, its least work for all the units, the time after it, and its route.

    A machine that does a share of the units does at least that share of this work.
    """
    rows, number = [], 0
    visits = Counter((ticks.routes[j].job, machine) for machine, own in enumerate(ticks.visits) for j, _, _ in own)
    for j, (route, need) in enumerate(zip(ticks.routes, lots_needed(ticks), strict=True)):
        for step, setups, load in zip(route.steps, ticks.setups[j], step_loads(ticks)[j], strict=True):
            for option, setup in zip(step.options, setups, strict=True):
                first = setup.entry if visits[route.job, option.machine] == 1 else setup.least
                lots = setup.least * route.demand // max(1, need.largest)
                paid = max(first, lots) if len(setups) > 1 else first + ((need.fewest or 1) - 1) * setup.least
                rows.append((number, option.machine, option.unit * route.demand // option.cycle + paid, load.rest, j))
            number += 1
    return rows

"""One machine, and the lots that cannot avoid it. Every other machine is free whenever a lot comes."""

import numpy as np

from lsjsp.model.bounds.makespan import cheapest_tour
from lsjsp.model.lots import lots_needed
from lsjsp.model.ticks import Ticks
from lsjsp.model.windows import FAR
from lsjsp.solvers.bounds.patterns import Lots, Tally
from lsjsp.solvers.core.compiled.jit import Array


def bound_visits(ticks: Ticks, machine: int) -> list[tuple[int, int]]:
    """The job and step of those that take time, for every unit, and have no other machine."""
    options = ((job, s, ticks.routes[job].steps[s].options) for job, s, _ in ticks.visits[machine])
    return [(job, s) for job, s, own in options if len(own) == 1 and own[0].unit and own[0].cycle == 1]


class Machine:
    """Over all its windows, the patterns must add up to `least` or more, and have no more lots than `most_lots`."""

    def __init__(self, ticks: Ticks, machine: int) -> None:
        self._ticks, self._visits, self.windows = ticks, bound_visits(ticks, machine), ticks.windows(machine)
        needs, count = lots_needed(ticks), len(self._visits)
        rows = [
            (r.steps[s].options[0].unit, r.smallest, needs[j].largest, r.demand, needs[j].fewest, r.lots)
            for j, s in self._visits
            for r in [ticks.routes[j]]
        ]
        unit, smallest, largest, demand, fewest, self.most_lots = np.array(rows, np.int64).T.copy()
        least = np.array([[ticks.setups[job][s][0].least] for job, s in self._visits])
        self._sizes = np.arange(largest.max() + 1)
        # A lot that is left out could come between two others, and make their changeover cheaper.
        if ticks.sequence_dependent and count == len(ticks.visits[machine]):
            options = [(job, s, ticks.routes[job].steps[s].options[0]) for job, s in self._visits]
            setup = np.array([[ticks.setup(before, *own) for before in [*self._visits, None]] for own in options])
            tour = cheapest_tour(setup[:, -1], setup[:, :-1].T.copy(), np.zeros(count, np.int64))
            state, entries, states = (
                np.arange(count),
                np.ones(count, np.int64),
                np.append(np.zeros(count, np.int64), -1),
            )
        else:
            setup, tour, states = least, 0, np.zeros(1, np.int64)
            state = entries = np.zeros(count, np.int64)
        self.least = Tally(demand, fewest, entries, states, np.array([tour]))
        arrival, attached = np.array([self._arrival(*visit) for visit in self._visits]), not ticks.rules.detached
        first = arrival[np.arange(count), smallest] * attached
        self.anywhere = Lots(unit, smallest, largest, state, setup, 0 * first, 0 * arrival, 0 * arrival + FAR)
        self._early = self.anywhere._replace(earliest_setup=first, earliest=arrival + least * attached)
        self._later = self._later_steps()

    def lots(self, makespan: int) -> Lots:
        """Those that can reach the machine, and finish their route in time."""
        latest, shift = np.full(self._early.earliest.shape, makespan), self._ticks.shift or 1
        for unit, setup, lag, shifted in self._later:
            room = (latest - 1) % shift + 1
            latest = latest - np.where(shifted & (unit * self._sizes + setup > room), room, 0)
            latest -= unit * self._sizes + setup * (not self._ticks.rules.detached) + lag
        return self._early._replace(latest=latest)

    def _step(self, job: int, s: int) -> tuple[int, int, int, int]:
        """At the least: its unit time, setup and lag, and whether it must fit a shift. Calendars count as open."""
        ticks, step = self._ticks, self._ticks.routes[job].steps[s]
        shifted = bool(ticks.shift) and not any(ticks.calendars[option.machine] for option in step.options)
        unit = min(option.unit // option.cycle for option in step.options)
        return unit, min(own.least for own in ticks.setups[job][s]), step.lag, shifted

    def _arrival(self, job: int, visit: int) -> Array:
        """By size."""
        ticks, shift, arrival = self._ticks, self._ticks.shift or 1, 0 * self._sizes
        for s in range(visit):
            (unit, setup, lag, shifted), setups = self._step(job, s), ticks.setups[job][s]
            start = np.maximum(0, arrival + lag - setup * ticks.rules.detached)
            if len(setups) == 1 and not ticks.rules.detached:  # no lot is ahead of the first one's setup
                start = np.maximum(start, start[ticks.routes[job].smallest] + setups[0].entry - setup)
            length, room = setup + unit * self._sizes, shift - start % shift
            arrival = start + np.where(shifted & (length > room), room, 0) + length
        return arrival + ticks.routes[job].steps[visit].lag

    def _later_steps(self) -> Array:
        """[steps from the end, what `_step` gives, visit, 1]; a shorter route begins with steps of nothing."""
        routes = [
            [self._step(job, later) for later in range(len(self._ticks.routes[job].steps) - 1, s, -1)]
            for job, s in self._visits
        ]
        longest = max(map(len, routes))
        padded = np.array([[(0, 0, 0, 0)] * (longest - len(route)) + route for route in routes], np.int64)
        return padded.reshape(len(routes), longest, 4, 1).transpose(1, 2, 0, 3)

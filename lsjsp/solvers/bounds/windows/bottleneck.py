"""What every schedule must put into the windows of one machine, and when each lot can be there.

Only the lots that cannot avoid the machine count, and every other machine is taken to be free whenever a lot comes.
Both only drop constraints, so every schedule of the shop obeys what is derived here.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.model.bounds.makespan import cheapest_walk_bound
from lsjsp.model.ticks.lots import lots_needed
from lsjsp.model.ticks.routes import Option
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.ticks.windows import FAR
from lsjsp.solvers.bounds.windows.patterns import Contents, LotLimits
from lsjsp.solvers.core.compiled.jit import Array


class _Setups(NamedTuple):
    """These are the machine's setups as patterns see them, and what all patterns together must hold of them."""

    times: Array  # [visit, state before]
    state_after: Array  # by visit
    least_entries: Array  # by visit
    least_states: Array  # by state: the patterns that end in it, less those that begin in it
    least_total: int


class _FastestStep(NamedTuple):
    """This is the least that a step takes on any of its machines. Calendars count as always open."""

    unit_time: int = 0
    setup: int = 0
    lag: int = 0
    must_fit_shift: bool = False


def unavoidable_visits(ticks: Ticks, machine: int) -> list[tuple[int, int]]:
    """Return the job and step of the visits that have no other machine, and take time for every single unit."""
    visits = []
    for job, step, _ in ticks.visits[machine]:
        options = ticks.routes[job].steps[step].options
        if len(options) == 1 and options[0].unit_time and options[0].units_per_cycle == 1:
            visits.append((job, step))
    return visits


class Bottleneck:
    """The patterns of all the machine's `windows` must add up to `required` or more, within `most_lots` by visit.

    `untimed_limits` lets a lot run at any time, and `timed_limits` only when its route allows.
    """

    def __init__(self, ticks: Ticks, machine: int) -> None:
        self._ticks = ticks
        self._visits = unavoidable_visits(ticks, machine)
        self.windows = ticks.windows(machine)
        routes = [ticks.routes[job] for job, _ in self._visits]
        needs = [lots_needed(ticks)[job] for job, _ in self._visits]
        options = [ticks.routes[job].steps[step].options[0] for job, step in self._visits]
        least_setups = np.array([[ticks.setups[job][step][0].least] for job, step in self._visits])

        # A lot that is left out could come between two others, and make their changeover cheaper.
        if ticks.sequence_dependent and len(self._visits) == len(ticks.visits[machine]):
            setups = _sequence_dependent_setups(ticks, self._visits)
        else:
            setups = _independent_setups(least_setups)
        self.most_lots = np.array([route.max_lots for route in routes], np.int64)
        self.required = Contents(
            units=np.array([route.demand for route in routes], np.int64),
            lots=np.array([need.fewest_lots for need in needs], np.int64),
            entries=setups.least_entries,
            states=setups.least_states,
            setup_time=np.array([setups.least_total]),
        )

        self._sizes = np.arange(max(need.largest_lot for need in needs) + 1)
        arrivals = np.array([self._earliest_arrivals(job, step) for job, step in self._visits])
        smallest = np.array([route.smallest_lot for route in routes], np.int64)
        self.untimed_limits = LotLimits(
            unit_time=np.array([option.unit_time for option in options], np.int64),
            smallest=smallest,
            largest=np.array([need.largest_lot for need in needs], np.int64),
            state_after=setups.state_after,
            setup=setups.times,
            earliest_setup=np.zeros_like(smallest),
            earliest_start=np.zeros_like(arrivals),
            latest_end=np.full_like(arrivals, FAR),
        )
        if ticks.rules.has_detached_setups:
            self._limits_after_arrival = self.untimed_limits._replace(earliest_start=arrivals)
        else:
            self._limits_after_arrival = self.untimed_limits._replace(
                earliest_setup=arrivals[np.arange(len(smallest)), smallest], earliest_start=arrivals + least_setups
            )
        self._later_steps = self._stack_later_steps()

    def timed_limits(self, makespan: int) -> LotLimits:
        """Return the limits of lots that must first reach the machine, and then finish their route by `makespan`."""
        shift = self._ticks.shift_length or 1
        latest_end = np.full(self.untimed_limits.latest_end.shape, makespan)
        for unit_time, setup, lag, must_fit_shift in self._later_steps:
            processing = unit_time * self._sizes
            time_into_shift = (latest_end - 1) % shift + 1
            needs_earlier_shift = must_fit_shift & (processing + setup > time_into_shift)
            latest_end -= np.where(needs_earlier_shift, time_into_shift, 0)
            latest_end -= processing + lag
            if not self._ticks.rules.has_detached_setups:
                latest_end -= setup
        return self._limits_after_arrival._replace(latest_end=latest_end)

    def _earliest_arrivals(self, job: int, visit_step: int) -> Array:
        """Return, by size, the earliest time at which a lot of the job can arrive at that step."""
        ticks = self._ticks
        route = ticks.routes[job]
        shift = ticks.shift_length or 1
        end = np.zeros_like(self._sizes)
        for step in range(visit_step):
            fastest = self._fastest_step(job, step)
            setups = ticks.setups[job][step]
            setup_before_arrival = fastest.setup if ticks.rules.has_detached_setups else 0
            start = np.maximum(0, end + fastest.lag - setup_before_arrival)
            if (
                len(setups) == 1 and not ticks.rules.has_detached_setups
            ):  # no lot is ahead of the first one's longer setup
                start = np.maximum(start, start[route.smallest_lot] + setups[0].entry - fastest.setup)
            length = fastest.setup + fastest.unit_time * self._sizes
            if fastest.must_fit_shift:
                rest_of_shift = shift - start % shift
                start = start + np.where(length > rest_of_shift, rest_of_shift, 0)
            end = start + length
        return end + route.steps[visit_step].lag

    def _stack_later_steps(self) -> Array:
        """Return the steps that follow each visit, as [steps from the route's end, field of `_FastestStep`, visit, 1].

        A shorter route is padded with steps that take no time.
        """
        tails = []
        for job, visit_step in self._visits:
            later = range(visit_step + 1, len(self._ticks.routes[job].steps))
            tails.append([self._fastest_step(job, step) for step in reversed(later)])
        longest = max(map(len, tails))
        padded = np.array([[_FastestStep()] * (longest - len(tail)) + tail for tail in tails], np.int64)
        return padded.reshape(len(tails), longest, len(_FastestStep._fields), 1).transpose(1, 2, 0, 3)

    def _fastest_step(self, job: int, step: int) -> _FastestStep:
        ticks = self._ticks
        options = ticks.routes[job].steps[step].options

        def works_in_shifts(option: Option) -> bool:
            return ticks.must_fit_window(option.machine) and not ticks.calendars[option.machine]

        return _FastestStep(
            unit_time=min(option.unit_time // option.units_per_cycle for option in options),
            setup=min(setup.least for setup in ticks.setups[job][step]),
            lag=ticks.routes[job].steps[step].lag,
            must_fit_shift=bool(ticks.shift_length) and all(map(works_in_shifts, options)),
        )


def _sequence_dependent_setups(ticks: Ticks, visits: list[tuple[int, int]]) -> _Setups:
    """Return setups with a state for each visit, and a last state for the machine before its first lot.

    Every visit is entered at least once, so all setups together take no less than the cheapest tour of the visits.
    A window begins in the state in which the one before it ended, so only the initial state is left once too often.
    """
    rows = []
    for job, step in visits:
        option = ticks.routes[job].steps[step].options[0]
        rows.append([ticks.setup(previous, job, step, option) for previous in [*visits, None]])
    times = np.array(rows)
    zeros = np.zeros(len(visits), np.int64)
    return _Setups(
        times=times,
        state_after=np.arange(len(visits)),
        least_entries=np.ones(len(visits), np.int64),
        least_states=np.append(zeros, -1),
        least_total=cheapest_walk_bound(first=times[:, -1], between=times[:, :-1].T.copy(), last=zeros),
    )


def _independent_setups(least_setups: Array) -> _Setups:
    """Return setups with a single state, in which every lot gets the least setup that it can ever have."""
    zeros = np.zeros(len(least_setups), np.int64)
    return _Setups(
        times=least_setups, state_after=zeros, least_entries=zeros, least_states=np.zeros(1, np.int64), least_total=0
    )

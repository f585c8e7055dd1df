"""A problem in whole numbers, without names: what solvers and bounds compute on."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from graphlib import TopologicalSorter
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsjsp.model.objectives.decision import Decision
from lsjsp.model.ticks.goal import NO_BOUND, Functions, Goal
from lsjsp.model.ticks.routes import SETUPS, Link, Option, Route, Rules, SetupRange, State, Step
from lsjsp.model.ticks.windows import ALWAYS, Windows, shifts_of
from lsjsp.model.values import Time, tidy


class _Slowdown(NamedTuple):
    """Once a calendar is regular, an operation takes at most its length × `elapsed` / `worked` + `wait`."""

    elapsed: int = 1
    worked: int = 1
    wait: int = 0


_NO_SLOWDOWN = _Slowdown()
_IN_SHIFTS = _Slowdown(elapsed=2)  # an operation waits for a new shift less than its own length


@dataclass(frozen=True, eq=False)
class Ticks:
    """Times count in `tick`s, the largest unit that divides them all. Machines count in order of first use.

    Solvers and bounds call a route a job. Variable lots and work under way give a job of the instance several.
    """

    tick: Time
    routes: tuple[Route, ...]
    machine_names: tuple[str, ...]  # of the machines, for messages
    shift_length: int  # of the machines without a calendar; 0 without shifts
    # [machine, previous job, job], with the jobs of the instance; the last row is the first setup
    changeover: NDArray[np.int64] | None
    calendars: tuple[Windows | None, ...]  # by machine
    rules: Rules
    goal: Goal
    front: Sequence[str] = ()  # its measures, of which the goal is then the sum
    whole_routes: tuple[Route, ...] = ()  # only with variable lots: one for each job
    resource_counts: tuple[int, ...] = ()  # the counts of those that can run short
    reconfiguration: NDArray[np.int64] | None = None  # [from, to]; the first row is from the initial one
    decision: Decision | None = None  # between the points of the front; its targets are not in ticks
    machine_states: tuple[State, ...] = ()  # by machine, if any is at work
    held: tuple[tuple[int, int, int], ...] = ()  # a resource, and from when until when a unit of it is taken
    past_makespan: int = 0  # the makespan of the units that need no more work
    has_begun_jobs: bool = False  # some job has begun
    functions: Functions = field(default_factory=Functions)
    outside_machines: frozenset[int] = frozenset()  # the machines that take any number of lots at once
    resource_names: tuple[str, ...] = ()  # for messages
    hours: tuple[tuple[Windows, ...], ...] = ()  # by resource: when each unit is there, or nothing if all always are
    held_at_work: tuple[tuple[int, int, int], ...] = ()  # the parts of `held` in which a unit with hours must be there

    @property
    def machine_count(self) -> int:
        """Return the number of machines."""
        return len(self.machine_names)

    @cached_property
    def has_links(self) -> bool:
        """Tell whether any route waits for another."""
        return any(route.links for route in self.routes)

    @property
    def has_work_under_way(self) -> bool:
        """Tell whether any job has begun, or any machine has a state."""
        return self.has_begun_jobs or bool(self.machine_states)

    def state(self, machine: int) -> State:
        """Return a machine's state before its first operation."""
        return self.machine_states[machine] if self.machine_states else State()

    @cached_property
    def last_routes(self) -> dict[int, int]:
        """Return the last route of each job of the instance that has work left. That route carries its prices."""
        return {route.job: number for number, route in enumerate(self.routes)}

    @cached_property
    def suppliers_first(self) -> list[int]:
        """Return the numbers of all routes, each after those that it waits for."""
        suppliers: dict[int, list[int]] = {}
        for number, route in enumerate(self.routes):
            suppliers[number] = [supplier for link in route.links for supplier in link.suppliers]
        return list(TopologicalSorter(suppliers).static_order())

    def step_of(self, job: int, step: int) -> tuple[int, int]:
        """Return the job and the step of the instance that a route's step stands for."""
        return self.routes[job].job, self.routes[job].first_step + step

    def takes_all(self, job: int, link: Link) -> bool:
        """Tell whether a job's last lot waits for the last lot of the link's supplier."""
        return link.units * self.routes[job].demand in (0, self.routes[link.supplier].demand)

    def to_time(self, ticks: int) -> Time:
        """Return a number of ticks as a time in the user's unit."""
        return _scaled(ticks, self.tick)

    def to_value(self, ticks: int) -> Time:
        """Return a sum of the goal's prices as a value of the objective."""
        return _scaled(ticks, self.goal.tick)

    def to_bound(self, ticks: int) -> Time | None:
        """Return a lower bound as a value of the objective, or None for `NO_BOUND`."""
        return None if ticks <= NO_BOUND else self.to_value(ticks)

    def windows(self, machine: int) -> Windows:
        """Return when a machine works: by its calendar, or else in shifts, or else always."""
        return self.calendars[machine] or (ALWAYS if machine in self.outside_machines else self._plain_windows)

    def must_fit_window(self, machine: int) -> bool:
        """Tell whether an operation on a machine lies within one window. Otherwise it pauses while that is closed."""
        return self.rules.must_fit_windows and machine not in self.outside_machines

    def may_go_outside(self, step: Step) -> bool:
        """Tell whether any option of a step is on an outside machine."""
        return any(option.machine in self.outside_machines for option in step.options)

    def parallel_lots(self, step: Step, lot_count: int) -> int:
        """Return how many of so many lots can be worked on at a step at the same time."""
        return lot_count if self.may_go_outside(step) else min(lot_count, len(step.options))

    @cached_property
    def has_waits(self) -> bool:
        """Tell whether any step has a longest wait."""
        return any(step.longest_wait is not None for route in self.routes for step in route.steps)

    @cached_property
    def has_deadlines(self) -> bool:
        """Tell whether any route has a deadline."""
        return any(route.deadline is not None for route in self.routes)

    @cached_property
    def joint_period(self) -> int:
        """Return a time after which all shifts, calendars and hours repeat together, or 0 if none of them repeats."""
        periods = {windows.period for windows in self._all_windows if windows.loop}
        return math.lcm(*periods) if periods else 0

    @cached_property
    def regular_from(self) -> int:
        """Return the time from which all calendars and hours only repeat, or are open or closed for ever."""
        return max((windows.regular_from for windows in self._all_windows), default=0)

    @cached_property
    def _all_windows(self) -> set[Windows]:
        return {*map(self.windows, range(self.machine_count)), *chain(*self.hours)}

    def is_ordered(self, job: int) -> bool:
        """Tell whether a job's lots pass every step in one order."""
        return not (self.rules.allows_overtaking or self.routes[job].is_flexible or self.routes[job].is_unordered)

    def allows_sizes(self, job: int, sizes: Sequence[int]) -> bool:
        """Tell whether these lots obey the job's rules of size, and are not too few."""
        route = self.routes[job]
        smallest = min(sizes)
        largest = max(sizes)
        within_limits = route.smallest_lot <= smallest and largest <= route.largest_lot
        lots_with_remainder = sum(size % route.lot_multiple > 0 for size in sizes)
        equal_enough = not self.rules.has_equal_lots or largest - smallest <= route.lot_multiple
        return within_limits and lots_with_remainder <= 1 and equal_enough and len(sizes) >= route.least_lots

    def setup(self, previous: tuple[int, int] | None, job: int, step: int, option: Option) -> int:
        """Return the setup of a job's step on an option, without any reconfiguration.

        It follows a lot of the `previous` job and step, or with None it is the machine's first.
        """
        if option.machine in self.outside_machines:
            return option.setup
        if previous:
            job_before, step_before = self.step_of(*previous)
        else:
            _, job_before, step_before = self.state(option.machine)
        instance_job, instance_step = self.step_of(job, step)
        same_job = job_before == instance_job
        if self.rules.setups == "new_step":
            spared = same_job and step_before == instance_step
        else:
            spared = same_job and self.rules.setups == "new_job"
        setup = 0 if spared else option.setup
        if self.changeover is None:
            return setup
        row = job_before if previous else -1
        return setup + int(self.changeover[option.machine, row, instance_job])

    def reconfiguration_time(self, previous: Option | None, option: Option) -> int:
        """Return what the change of configuration adds to a setup, after an option or as a machine's first."""
        if self.reconfiguration is None:
            return 0
        row = previous.configuration if previous else 0
        return int(self.reconfiguration[row, option.configuration])

    @property
    def sequence_dependent(self) -> bool:
        """Tell whether a setup may depend on what its machine ran before."""
        return self.changeover is not None or self.rules.setups != SETUPS[0] or self.reconfiguration is not None

    @cached_property
    def options(self) -> list[Option]:
        """Return the options of all steps, route by route."""
        return [option for route in self.routes for step in route.steps for option in step.options]

    @property
    def has_another_objective(self) -> bool:
        """Tell whether anything but the plain makespan is minimised."""
        return not self.goal.only_makespan or self.goal.tick != self.tick

    @cached_property
    def extensions(self) -> list[str]:
        """Return the user's words for what the problem has beyond the thesis's."""
        routes = self.whole_routes or self.routes
        is_present = {
            "alternative machines": any(route.is_flexible for route in routes),
            "rules for lot sizes": any(route.has_size_rules for route in routes),
            "releases or transfers": any(step.lag for route in routes for step in route.steps),
            "calendars": any(self.calendars),
            "variant.lots": bool(self.whole_routes) or self.rules.has_equal_lots,
            "variant.fixed_lots": self.rules.fixed_lots,
            "variant.intermingling": self.rules.forbids_intermingling,
            "variant.idling": self.rules.forbids_idling,
            "after or needs": any(route.links for route in routes),
            "cycles": any(option.units_per_cycle > 1 for option in self.options),
            "configurations": self.reconfiguration is not None,
            "resources": bool(self.resource_counts),
            "people's hours": any(self.hours),
            "outside work": bool(self.outside_machines),
            "max_wait": self.has_waits,
            "deadlines": self.has_deadlines,
            "variant.detached": self.rules.has_detached_setups,
            "variant.setups": self.rules.setups != SETUPS[0],
            "another objective": self.has_another_objective,
            "work under way": self.has_work_under_way,
            "a front": bool(self.front),
            "a decision": self.decision is not None,
        }
        return [words for words in is_present if is_present[words]]

    @cached_property
    def visits(self) -> list[list[tuple[int, int, int]]]:
        """Return, for each machine, the job, step and option of all that may use it."""
        visits: list[list[tuple[int, int, int]]] = [[] for _ in range(self.machine_count)]
        for job, route in enumerate(self.routes):
            for step_number, step in enumerate(route.steps):
                for option_number, option in enumerate(step.options):
                    visits[option.machine].append((job, step_number, option_number))
        return visits

    @cached_property
    def setups(self) -> list[list[list[SetupRange]]]:
        """Return the range of setups that a lot can meet, by job, step and option."""
        ranges = [[_fixed_setups(step) for step in route.steps] for route in self.routes]
        if not self.sequence_dependent:
            return ranges
        for machine, visits in enumerate(self.visits):
            if machine in self.outside_machines:  # every lot pays its own setup there
                continue
            visit_counts = Counter(self.routes[job].job for job, _, _ in visits)  # by job of the instance
            changeover_rows = np.array([*visit_counts, -1])  # the last is that of the first setup
            seen_jobs: set[int] = set()
            for job, step, option_number in visits:
                instance_job = self.routes[job].job
                ranges[job][step][option_number] = self._setup_range(
                    job,
                    step,
                    self.routes[job].steps[step].options[option_number],
                    changeover_rows,
                    has_other_visit=visit_counts[instance_job] > 1,
                    has_earlier_visit=instance_job in seen_jobs,
                )
                seen_jobs.add(instance_job)
        return ranges

    @cached_property
    def horizon(self) -> int:
        """Return a time by which some optimal schedule ends, and each whose operations start as early as they can.

        Where waits or hours tie several calendars together, an operation may wait until they all repeat.
        """
        total = self._settled_from()
        if self.has_waits or any(self.hours):
            total += self.joint_period * sum(route.max_lots * len(route.steps) for route in self.routes)
        for route, setups in zip(self.routes, self.setups, strict=True):
            transfers = sum(step.lag for step in route.steps[1:])
            link_lags = sum(link.lag for link in route.links)
            total += route.max_lots * (transfers + link_lags)
            for step, setup_ranges in zip(route.steps, setups, strict=True):
                total += self._longest_duration(route, step, setup_ranges)
        return total

    def ceiling(self, horizon: int) -> int:
        """Return a value that no schedule exceeds if it ends by the horizon, the user's measure aside."""
        goal = self.goal
        machine_prices = sum(goal.setup + max(0, busy) + idle for busy, idle in zip(goal.busy, goal.idle, strict=True))
        price_per_tick = goal.makespan + sum(goal.flow_time) + sum(goal.tardiness) + machine_prices
        price_per_tick += max(goal.max_tardiness, default=0)
        date_costs = sum(goal.tardy_jobs) + sum(
            price * due for price, due in zip(goal.earliness, goal.due, strict=True)
        )
        lot_costs = goal.lot * sum(route.max_lots for route in self.routes)
        return horizon * price_per_tick + lot_costs + date_costs + goal.past_cost + goal.past_max_tardiness

    @cached_property
    def _plain_windows(self) -> Windows:
        return shifts_of(self.shift_length) if self.shift_length else ALWAYS

    def _setup_range(
        self,
        job: int,
        step: int,
        option: Option,
        changeover_rows: NDArray[np.int64],
        has_other_visit: bool,
        has_earlier_visit: bool,
    ) -> SetupRange:
        """Return the range of setups on an option, where they depend on the sequence.

        `changeover_rows` are those that can occur on its machine. The two flags tell whether the same job of the
        instance has another of that machine's `visits`, and whether it has an earlier one.
        """
        route = self.routes[job]
        entry = most = option.setup
        if self.changeover is not None:
            other_rows = changeover_rows[changeover_rows != route.job]
            changeovers = self.changeover[option.machine, other_rows, route.job]
            entry += int(changeovers.min())
            most += int(changeovers.max())
        if self.has_work_under_way:  # it may be the machine's first, or follow other units of its job and step
            entry = min(entry, self.setup(None, job, step, option))
            if has_other_visit:
                entry = min(entry, self.setup((job, step), job, step, option))
        least = entry
        if route.max_lots > 1:
            after_same_step = self.setup((job, step), job, step, option)
            least = min(least, after_same_step)
            most = max(most, after_same_step)
        if has_other_visit:
            after_other_step = self.setup((job, -1), job, step, option)
            least = min(least, after_other_step)
            most = max(most, after_other_step)
            if has_earlier_visit:
                entry = min(entry, after_other_step)
        if self.reconfiguration is not None:
            most += int(self.reconfiguration[:, option.configuration].max())
        return SetupRange(least=least, entry=entry, most=most)

    def _settled_from(self) -> int:
        """Return the time from which all units are there, earlier work is done, calendars repeat, and none is early."""
        moments = [self.past_makespan, self.regular_from]
        moments += [due for due, price in zip(self.goal.due, self.goal.earliness, strict=True) if price]
        moments += [state.free for state in self.machine_states]
        moments += [end for _, _, end in self.held]
        for route in self.routes:
            moments.append(route.steps[0].lag)
            for arrivals in (route.arrivals, *(link.stock for link in route.links)):
                if arrivals:
                    last_arrival, _ = arrivals[-1]
                    moments.append(last_arrival)
        return max(moments)

    def _longest_duration(self, route: Route, step: Step, setup_ranges: list[SetupRange]) -> int:
        """Return an upper bound on the time that all lots of a step take, with their setups and waits for windows."""
        processing_times = [
            min(route.demand, route.demand // option.units_per_cycle + route.max_lots) * option.unit_time
            for option in step.options
        ]
        has_cycles = any(option.units_per_cycle > 1 for option in step.options)
        processing = sum(processing_times) if has_cycles else max(processing_times)
        work = processing + route.max_lots * max(setup_range.most for setup_range in setup_ranges)
        slowdowns = [self._slowdown(option.machine) for option in step.options]
        stretched_work = max(-(-work * slowdown.elapsed // slowdown.worked) for slowdown in slowdowns)
        return stretched_work + route.max_lots * max(slowdown.wait for slowdown in slowdowns)

    def _slowdown(self, machine: int) -> _Slowdown:
        windows = self.calendars[machine]
        if windows is None and self.shift_length and self.must_fit_window(machine):
            return _IN_SHIFTS
        if windows is None or not windows.loop:
            return _NO_SLOWDOWN
        if self.must_fit_window(machine):
            return _Slowdown(wait=windows.period)
        closed_time = windows.period - windows.capacity
        return _Slowdown(elapsed=windows.period, worked=windows.capacity, wait=2 * closed_time)


def _fixed_setups(step: Step) -> list[SetupRange]:
    return [SetupRange(option.setup, option.setup, option.setup) for option in step.options]


def _scaled(ticks: int, tick: Time) -> Time:
    return int(ticks) * tick if isinstance(tick, int) else tidy(int(ticks) * tick)

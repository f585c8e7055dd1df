"""A problem in whole numbers, without names: what solvers and bounds compute on."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from graphlib import TopologicalSorter

import numpy as np
from numpy.typing import NDArray

from lsjsp.model.objectives.decision import Decision
from lsjsp.model.ticks.goal import NO_BOUND, Functions, Goal
from lsjsp.model.ticks.routes import SETUPS, Link, Option, Route, Rules, SetupRange, State
from lsjsp.model.ticks.windows import ALWAYS, Windows, shifts_of
from lsjsp.model.values import Time, tidy


@dataclass(frozen=True, eq=False)
class Ticks:
    """Times count in `tick`s, the largest unit that divides them all. Machines count in order of first use.

    Solvers and bounds call a route a job. Variable lots and work under way give a job of the instance several.
    """

    tick: Time
    routes: tuple[Route, ...]
    names: tuple[str, ...]  # of the machines, for messages
    shift: int  # of the machines without a calendar; 0 without shifts
    changeover: (
        NDArray[np.int64] | None
    )  # [machine, previous job, job] of the instance; the last row is the first setup
    calendars: tuple[Windows | None, ...]
    rules: Rules
    goal: Goal
    front: Sequence[str] = ()  # its measures, of which the goal is then the sum
    whole_routes: tuple[Route, ...] = ()  # only with variable lots: one for each job
    resources: tuple[int, ...] = ()  # the counts of those that can run short
    reconfiguration: NDArray[np.int64] | None = None  # [from, to]; the first row is from the initial one
    decision: Decision | None = None  # between the points of the front; its targets are not in ticks
    states: tuple[State, ...] = ()  # by machine, if any is at work
    held: tuple[tuple[int, int, int], ...] = ()  # a resource, and from when until when a unit of it is taken
    finished: int = 0  # the makespan of the units that need no more work
    under_way: bool = False
    functions: Functions = field(default_factory=Functions)

    @property
    def machines(self) -> int:
        return len(self.names)

    @cached_property
    def linked(self) -> bool:
        return any(route.links for route in self.routes)

    @property
    def at_work(self) -> bool:
        return self.under_way or bool(self.states)

    def state(self, machine: int) -> State:
        return self.states[machine] if self.states else State()

    @cached_property
    def last_routes(self) -> dict[int, int]:
        """By job of the instance, if it has work left. They carry its prices."""
        return {route.job: number for number, route in enumerate(self.routes)}

    @cached_property
    def suppliers_first(self) -> list[int]:
        waits = {j: [own for link in route.links for own in link.suppliers] for j, route in enumerate(self.routes)}
        return list(TopologicalSorter(waits).static_order())

    def step_of(self, job: int, step: int) -> tuple[int, int]:
        """The job and step of the instance."""
        return self.routes[job].job, self.routes[job].first_step + step

    def takes_all(self, job: int, link: Link) -> bool:
        """Whether its last lot waits for the supplier's last."""
        return link.units * self.routes[job].demand in (0, self.routes[link.supplier].demand)

    def to_time(self, ticks: int) -> Time:
        return _scaled(ticks, self.tick)

    def to_value(self, ticks: int) -> Time:
        return _scaled(ticks, self.goal.tick)

    def to_bound(self, ticks: int) -> Time | None:
        """Return a lower bound as a value of the objective, or None for `NO_BOUND`."""
        return None if ticks <= NO_BOUND else self.to_value(ticks)

    def windows(self, machine: int) -> Windows:
        return self.calendars[machine] or self._plain_windows

    def ordered(self, job: int) -> bool:
        """Whether its lots pass every step in one order."""
        return not (self.rules.overtaking or self.routes[job].flexible or self.routes[job].unordered)

    def allows(self, job: int, sizes: Sequence[int]) -> bool:
        """Whether these lots obey the job's rules of size, and are not too few."""
        route, low, high = self.routes[job], min(sizes), max(sizes)
        odd = sum(size % route.multiple > 0 for size in sizes)
        even = not self.rules.equal or high - low <= route.multiple
        return route.smallest <= low and high <= route.largest and odd <= 1 and even and len(sizes) >= route.least_lots

    def setup(self, previous: tuple[int, int] | None, job: int, step: int, option: Option) -> int:
        """After a lot of that job and step, or as a machine's first."""
        before, own = self.step_of(*previous) if previous else self.state(option.machine)[1:], self.step_of(job, step)
        spared = {"new_step": before == own, "new_job": before[0] == own[0]}.get(self.rules.setups)
        setup = 0 if spared else option.setup
        if self.changeover is None:
            return setup
        return setup + int(self.changeover[option.machine, before[0] if previous else -1, own[0]])

    def reconfiguring(self, previous: Option | None, option: Option) -> int:
        """What that adds to the setup."""
        table = self.reconfiguration
        return 0 if table is None else int(table[previous.configuration if previous else 0, option.configuration])

    @property
    def sequence_dependent(self) -> bool:
        return self.changeover is not None or self.rules.setups != SETUPS[0] or self.reconfiguration is not None

    @cached_property
    def options(self) -> list[Option]:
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
            "alternative machines": any(route.flexible for route in routes),
            "rules for lot sizes": any(route.has_size_rules for route in routes),
            "releases or transfers": any(step.lag for route in routes for step in route.steps),
            "calendars": any(self.calendars),
            "variant.lots": bool(self.whole_routes) or self.rules.equal,
            "variant.fixed_lots": self.rules.fixed_lots,
            "variant.intermingling": self.rules.together,
            "variant.idling": self.rules.gapless,
            "after or needs": any(route.links for route in routes),
            "cycles": any(option.cycle > 1 for option in self.options),
            "configurations": self.reconfiguration is not None,
            "resources": bool(self.resources),
            "variant.detached": self.rules.detached,
            "variant.setups": self.rules.setups != SETUPS[0],
            "another objective": self.has_another_objective,
            "work under way": self.at_work,
            "a front": bool(self.front),
            "a decision": self.decision is not None,
        }
        return [words for words in is_present if is_present[words]]

    @cached_property
    def visits(self) -> list[list[tuple[int, int, int]]]:
        """For each machine, the job, step and option of all that may use it."""
        visits: list[list[tuple[int, int, int]]] = [[] for _ in range(self.machines)]
        for job, route in enumerate(self.routes):
            for s, step in enumerate(route.steps):
                for k, option in enumerate(step.options):
                    visits[option.machine].append((job, s, k))
        return visits

    @cached_property
    def setups(self) -> list[list[list[SetupRange]]]:
        """By job, step and option."""
        ranges = [[[SetupRange(*[o.setup] * 3) for o in step.options] for step in r.steps] for r in self.routes]
        for machine, visits in enumerate(self.visits if self.sequence_dependent else ()):
            calls, seen = Counter(self.routes[job].job for job, _, _ in visits), set[int]()
            before = np.array([*calls, -1])
            for job, step, k in visits:
                option, owner = self.routes[job].steps[step].options[k], self.routes[job].job
                others = [0] if self.changeover is None else self.changeover[machine, before[before != owner], owner]
                entry, most = option.setup + int(np.min(others)), option.setup + int(np.max(others))
                own = [self.setup((job, step), job, step, option)] * (self.routes[job].lots > 1)
                if self.at_work:  # it may be the machine's first, or follow other units of its job and step
                    twins = [self.setup((job, step), job, step, option)] * (calls[owner] > 1)
                    entry = min(entry, self.setup(None, job, step, option), *twins)
                back = [self.setup((job, -1), job, step, option)] * (calls[owner] > 1)
                first = min([entry, *back]) if owner in seen else entry
                change = 0 if self.reconfiguration is None else int(self.reconfiguration[:, option.configuration].max())
                ranges[job][step][k] = SetupRange(min([entry, *own, *back]), first, max([most, *own, *back]) + change)
                seen.add(owner)
        return ranges

    @cached_property
    def horizon(self) -> int:
        """No schedule in which every operation starts as early as it can ends later."""
        total = max([0] + [route.steps[0].lag for route in self.routes] + [c.regular_from for c in self.calendars if c])
        arrivals = (own for route in self.routes for own in (route.arrivals, *(link.stock for link in route.links)))
        busy = [*(own.free for own in self.states), *(end for _, _, end in self.held)]
        total = max(total, self.finished, *busy, *(own[-1][0] for own in arrivals if own))
        for route, setups in zip(self.routes, self.setups, strict=True):
            total += route.lots * (sum(step.lag for step in route.steps[1:]) + sum(link.lag for link in route.links))
            for step, ranges in zip(route.steps, setups, strict=True):
                rates = [self._slowest(option.machine) for option in step.options]
                cycles = (min(route.demand, route.demand // o.cycle + route.lots) * o.unit for o in step.options)
                work = sum(cycles) if any(o.cycle > 1 for o in step.options) else max(cycles)
                work += route.lots * max(r.most for r in ranges)
                total += max(-(-work * slow // fast) for slow, fast, _ in rates) + route.lots * max(r[2] for r in rates)
        return total

    def ceiling(self, horizon: int) -> int:
        """No schedule that ends by then has a higher value, the user's measure aside."""
        goal = self.goal
        machines = sum(goal.setup + max(0, busy) + idle for busy, idle in zip(goal.busy, goal.idle, strict=True))
        lots = goal.lot * sum(route.lots for route in self.routes)
        return (
            horizon * (goal.makespan + sum(goal.flow) + sum(goal.late) + machines)
            + lots
            + goal.past_late
            + goal.past_flow
        )

    @cached_property
    def _plain_windows(self) -> Windows:
        return shifts_of(self.shift) if self.shift else ALWAYS

    def _slowest(self, machine: int) -> tuple[int, int, int]:
        """Once a calendar is regular, an operation takes at most its length × the first / the second + the third."""
        windows = self.calendars[machine]
        if windows is None or not windows.loop:
            return 2 if self.shift and not windows else 1, 1, 0  # it waits for a new shift less than its own length
        if self.rules.fits:
            return 1, 1, windows.period
        return windows.period, windows.capacity, 2 * (windows.period - windows.capacity)


def _scaled(ticks: int, tick: Time) -> Time:
    return int(ticks) * tick if isinstance(tick, int) else tidy(int(ticks) * tick)

"""A solver's answer with the start times that the model chose.

The decoder chooses start times by itself, which may lose what the model gained by waiting: for a person, to keep a
longest wait, or to be less early. So the model's times are read too, and priced here.
"""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from lsjsp.model.ticks.goal import Goal
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.records import INDEX
from lsjsp.solvers.core.decoding.objective import Terms
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.exact.common.operations import Visit
from lsjsp.solvers.exact.common.sums import Sum
from lsjsp.solvers.exact.common.variables import Variables

# Rounding all times at one threshold keeps their whole differences. Solvers' values are seldom near this one.
_ROUNDING_THRESHOLD = 0.4142


class Timetable:
    """The whole times of a solver's `values`, for these lot sizes and the `visits` of the used lots in their order."""

    def __init__(self, variables: Variables, values: Sequence[float], visits: list[Visit], sizes: Array) -> None:
        self._variables = variables
        self._values = values
        self._sizes = sizes
        first_lots = np.cumsum([0, *(route.max_lots for route in variables.ticks.routes)])
        self._work = {visit: visit.option.work(int(sizes[first_lots[visit.op.job] + visit.op.lot])) for visit in visits}
        self._setup = {visit: self._whole(variables.setup[visit]) for visit in visits}
        self._end = {visit: self._end_of(visit) for visit in visits}
        self._take = {visit: self._whole(variables.take[visit.op]) for visit in visits}
        self._visits = sorted(visits, key=self._take.__getitem__)
        self._makespan = max(variables.ticks.past_makespan, *self._end.values())

    def solution(self, goal: Goal, choice: Array) -> Solution:
        """Return the timetable as a solution with these prices and options. Nobody has checked it yet."""
        terms = self._terms(goal)
        return Solution(
            order=np.array([visit.op.index for visit in self._visits], INDEX),
            sizes=self._sizes,
            choice=choice.astype(INDEX),  # another type would compile the searches again
            start=self._by_operation(self._take),
            end=self._by_operation(self._end),
            setup=self._by_operation(self._setup),
            makespan=self._makespan,
            value=sum(terms),
            excess=0,
            terms=terms,
        )

    def _whole(self, expression: Sum) -> int:
        value = expression.value(self._values)
        return value if isinstance(value, int) else math.ceil(value - _ROUNDING_THRESHOLD)

    def _end_of(self, visit: Visit) -> int:
        """Return when a visit's work ends. Where it may pause, the model's end can be later than that."""
        variables = self._variables
        end = self._whole(variables.end[visit.op])
        if visit not in variables.working_start:
            return end
        worked = self._whole(variables.working_start[visit]) + self._setup[visit] + self._work[visit]
        # Without processing, it may end at any moment of a break that it has reached.
        return min(end, variables.ticks.windows(visit.machine).moment_of(worked, latest=not self._work[visit]))

    def _by_operation(self, times: dict[Visit, int]) -> Array:
        """Return the visits' times as an array, with a last entry for `shop.no_operation`."""
        array = np.zeros(len(self._variables.ops) + 1, np.int64)
        array[[visit.op.index for visit in times]] = list(times.values())
        return array

    def _terms(self, goal: Goal) -> Terms:
        """Return what each measure adds to the objective."""
        ticks = self._variables.ticks
        completions = {job: ticks.routes[job].finished for job in ticks.last_routes.values()}
        for visit, end in self._end.items():
            job = ticks.last_routes[ticks.routes[visit.op.job].job]
            completions[job] = max(completions[job], end)
        delays = {job: max(0, end - goal.due[job]) for job, end in completions.items()}
        leads = {job: max(0, goal.due[job] - end) for job, end in completions.items()}
        flow_times = {job: max(0, end - ticks.routes[job].release) for job, end in completions.items()}
        busy_cost = sum(goal.busy[visit.machine] * (self._setup[visit] + self._work[visit]) for visit in self._visits)
        idle_cost = sum(
            price * ticks.windows(machine).worked_before(self._makespan) for machine, price in enumerate(goal.idle)
        )
        return (
            goal.makespan * self._makespan,
            goal.past_tardiness + sum(goal.tardiness[job] * delay for job, delay in delays.items()),
            goal.past_flow_time + sum(goal.flow_time[job] * time for job, time in flow_times.items()),
            goal.setup * sum(self._setup.values()),
            goal.lot * self._lot_count(),
            busy_cost + idle_cost,
            max(goal.past_max_tardiness, *(goal.max_tardiness[job] * delay for job, delay in delays.items())),
            goal.past_tardy_jobs + sum(goal.tardy_jobs[job] for job, delay in delays.items() if delay),
            goal.past_earliness + sum(goal.earliness[job] * lead for job, lead in leads.items()),
            0,  # an exact solver takes no measure of the user's
        )

    def _lot_count(self) -> int:
        """Return the number of lots, of which each job of the instance counts its most at any step."""
        ticks = self._variables.ticks
        lots_at_step = Counter(ticks.step_of(visit.op.job, visit.op.step) for visit in self._visits)
        most_lots = Counter[int]()
        for (job, _), count in lots_at_step.items():
            most_lots[job] = max(most_lots[job], count)
        return most_lots.total()

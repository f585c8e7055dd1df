"""The objective as whole prices, and the user's functions."""

from typing import NamedTuple

from lsjsp.model.objectives.functions import Function
from lsjsp.model.objectives.objective import Measures
from lsjsp.model.values import Time

NO_BOUND = -(2**62)  # a lower bound that no objective reaches
BY_ROUTE = ("flow", "late", "due", "worst_late", "tardy", "early")  # the fields of a goal with an entry for each route


class Goal(NamedTuple):
    """A goal is the objective as whole prices, which add up to its value in `tick`s."""

    tick: Time
    makespan: int  # for each tick of time, as are the other prices of times
    setup: int
    lot: int  # for each lot
    flow: tuple[int, ...]  # by route, as are the next two
    late: tuple[int, ...]
    due: tuple[int, ...]  # a time, and no price
    busy: tuple[int, ...]  # by machine: what working costs more than idling
    idle: tuple[int, ...]
    past_late: int = 0  # what the jobs cost that need no more work, as does the next
    past_flow: int = 0
    function: int = 0  # for each millionth of the user's measure
    # The next three are by route too, and are 0 for a job without a due date.
    worst_late: tuple[int, ...] = ()  # only the route counts whose tardiness costs the most at this price
    tardy: tuple[int, ...] = ()  # once, for being late at all
    early: tuple[int, ...] = ()
    past_worst_late: int = 0  # what the jobs cost that need no more work, as do the next two
    past_tardy: int = 0
    past_early: int = 0

    @property
    def only_makespan(self) -> bool:
        """Tell whether the makespan has the price 1 and nothing else has any."""
        return self.makespan == 1 and not any(self.prices[1:])

    @property
    def prices(self) -> tuple[int, ...]:
        """Return all prices, the makespan's first."""
        by_route = (*self.flow, *self.late, *self.worst_late, *self.tardy, *self.early)
        past = (self.past_late, self.past_flow, self.past_worst_late, self.past_tardy, self.past_early)
        return self.makespan, self.setup, self.lot, self.function, *past, *by_route, *self.busy, *self.idle

    @property
    def past_cost(self) -> int:
        """Return what the jobs add that need no more work. Their largest tardiness is left out, since it is no sum."""
        return self.past_late + self.past_flow + self.past_tardy + self.past_early

    def weighted(self, weights: Measures) -> "Goal":
        """Return the goal with the prices of each measure multiplied by its whole weight."""

        def times(weight: Time, prices: tuple[int, ...]) -> tuple[int, ...]:
            return tuple(int(weight) * price for price in prices)

        return self._replace(
            makespan=int(weights.makespan) * self.makespan,
            setup=int(weights.setup_time) * self.setup,
            lot=weights.lots * self.lot,
            flow=times(weights.flow_time, self.flow),
            late=times(weights.tardiness, self.late),
            busy=times(weights.energy, self.busy),
            idle=times(weights.energy, self.idle),
            past_late=int(weights.tardiness) * self.past_late,
            past_flow=int(weights.flow_time) * self.past_flow,
            function=int(weights.function or 0) * self.function,
            worst_late=times(weights.max_tardiness, self.worst_late),
            tardy=times(weights.tardy_jobs, self.tardy),
            early=times(weights.earliness, self.early),
            past_worst_late=int(weights.max_tardiness) * self.past_worst_late,
            past_tardy=int(weights.tardy_jobs) * self.past_tardy,
            past_early=int(weights.earliness) * self.past_early,
        )


class Functions(NamedTuple):
    """These are the user's measure and constraint, and what they see of the instance beyond the rest of `Ticks`."""

    measure: Function | None = None
    constraint: Function | None = None
    by_job: tuple[tuple[float, float, float, float], ...] = ()  # the end of finished units, release, due and weight
    machine_places: tuple[int, ...] = ()  # in the instance's list

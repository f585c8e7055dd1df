"""The objective as whole prices, and the user's functions."""

from typing import NamedTuple

from lsjsp.model.objectives.functions import Function
from lsjsp.model.objectives.objective import Measures
from lsjsp.model.values import Time

NO_BOUND = -(2**62)  # a lower bound that no objective reaches
# The fields of a goal that have an entry for each route.
BY_ROUTE = ("flow_time", "tardiness", "due", "max_tardiness", "tardy_jobs", "earliness")


class Goal(NamedTuple):
    """A goal is the objective as whole prices, which add up to its value in `tick`s."""

    tick: Time
    makespan: int  # for each tick of time, as are the other prices of times
    setup: int
    lot: int  # for each lot
    flow_time: tuple[int, ...]  # by route, as are the next two
    tardiness: tuple[int, ...]
    due: tuple[int, ...]  # a time, and no price
    busy: tuple[int, ...]  # by machine: what working costs more than idling
    idle: tuple[int, ...]
    past_tardiness: int = 0  # what the jobs cost that need no more work, as does the next
    past_flow_time: int = 0
    function: int = 0  # for each millionth of the user's measure
    # The next three are by route too, and are 0 for a job without a due date.
    max_tardiness: tuple[int, ...] = ()  # only the route counts whose tardiness costs the most at this price
    tardy_jobs: tuple[int, ...] = ()  # once, for being late at all
    earliness: tuple[int, ...] = ()
    past_max_tardiness: int = 0  # what the jobs cost that need no more work, as do the next two
    past_tardy_jobs: int = 0
    past_earliness: int = 0

    @property
    def only_makespan(self) -> bool:
        """Tell whether the makespan has the price 1 and nothing else has any."""
        return self.makespan == 1 and not any(self.prices[1:])

    @property
    def prices(self) -> tuple[int, ...]:
        """Return all prices, the makespan's first."""
        by_route = (*self.flow_time, *self.tardiness, *self.max_tardiness, *self.tardy_jobs, *self.earliness)
        past = (
            self.past_tardiness,
            self.past_flow_time,
            self.past_max_tardiness,
            self.past_tardy_jobs,
            self.past_earliness,
        )
        return self.makespan, self.setup, self.lot, self.function, *past, *by_route, *self.busy, *self.idle

    @property
    def past_cost(self) -> int:
        """Return what the jobs add that need no more work. Their largest tardiness is left out, since it is no sum."""
        return self.past_tardiness + self.past_flow_time + self.past_tardy_jobs + self.past_earliness

    def weighted(self, weights: Measures) -> "Goal":
        """Return the goal with the prices of each measure multiplied by its whole weight."""

        def times(weight: Time, prices: tuple[int, ...]) -> tuple[int, ...]:
            return tuple(int(weight) * price for price in prices)

        return self._replace(
            makespan=int(weights.makespan) * self.makespan,
            setup=int(weights.setup_time) * self.setup,
            lot=weights.lots * self.lot,
            flow_time=times(weights.flow_time, self.flow_time),
            tardiness=times(weights.tardiness, self.tardiness),
            busy=times(weights.energy, self.busy),
            idle=times(weights.energy, self.idle),
            past_tardiness=int(weights.tardiness) * self.past_tardiness,
            past_flow_time=int(weights.flow_time) * self.past_flow_time,
            function=int(weights.function or 0) * self.function,
            max_tardiness=times(weights.max_tardiness, self.max_tardiness),
            tardy_jobs=times(weights.tardy_jobs, self.tardy_jobs),
            earliness=times(weights.earliness, self.earliness),
            past_max_tardiness=int(weights.max_tardiness) * self.past_max_tardiness,
            past_tardy_jobs=int(weights.tardy_jobs) * self.past_tardy_jobs,
            past_earliness=int(weights.earliness) * self.past_earliness,
        )


class Functions(NamedTuple):
    """These are the user's measure and constraint, and what they see of the instance beyond the rest of `Ticks`."""

    measure: Function | None = None
    constraint: Function | None = None
    by_job: tuple[tuple[float, float, float, float], ...] = ()  # the end of finished units, release, due and weight
    machine_places: tuple[int, ...] = ()  # in the instance's list

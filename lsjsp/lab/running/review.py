"""Why orders are late: where each waits, and how it would fare alone in the shop."""

from dataclasses import replace
from typing import NamedTuple

from lsjsp.instances.edits import with_jobs
from lsjsp.model.explaining.orders import orders_of
from lsjsp.model.explaining.review import Lateness, Review
from lsjsp.model.explaining.waiting import Waits
from lsjsp.model.objectives.objective import Objective
from lsjsp.model.problem import Problem
from lsjsp.model.replanning.replan import Replan
from lsjsp.model.schedules.schedule import Schedule, completions_of
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import Job
from lsjsp.model.shop.under_way import MachineState
from lsjsp.model.values import Time
from lsjsp.solvers.api import solve
from lsjsp.solvers.protocol import Budget

_MOST_SEARCHES = 40  # for orders that a dispatch leaves in doubt
_EVALUATIONS = 5_000  # of each


class _Alone(NamedTuple):
    """Alone in the shop, a checked schedule finishes an order at `finish`, and none does before `bound`."""

    finish: Time | None
    bound: Time


def review(problem: Problem, schedule: Schedule, replan: Replan | None) -> Review:
    """Return what a plan has changed, and why its orders are late."""
    return Reviewer(problem, replan).review(schedule)


class Reviewer:
    """This reviews plans of one problem, such as the points of a front. Each late order is planned alone only once."""

    def __init__(self, problem: Problem, replan: Replan | None) -> None:
        self._problem = problem
        self._replan = replan
        self._searches_left = _MOST_SEARCHES
        self._alone: dict[str, _Alone] = {}

    def review(self, schedule: Schedule) -> Review:
        """Return what a plan has changed, and why its orders are late, the latest first."""
        changes = Review.of(self._replan, schedule)
        late_orders = [order for order in orders_of(self._problem.instance, schedule) if order.late]
        if not late_orders:
            return changes
        waits = Waits(self._problem, schedule, changes.kept)
        explanations = []
        for order in sorted(late_orders, key=lambda order: -order.late):
            job = order.job
            if job.name not in self._alone:
                self._alone[job.name] = self._plan_alone(job, changes.now)
            # Alone, a machine's first changeover may be longer than the one that the order has in this plan.
            alone = self._alone[job.name]
            finish = None if alone.finish is None else min(alone.finish, order.finish)
            bound = min(alone.bound, order.finish)
            explanations.append(Lateness(order, waits.longest(job), finish, bound, waits.hindrances(job)))
        return replace(changes, late=explanations)

    def _plan_alone(self, job: Job, now: Time | None) -> _Alone:
        """Dispatch an order alone, and search too if that neither is on time nor proves that nothing is."""
        shop = _shop_of_one_order(self._problem.instance, job, now)
        problem = replace(self._problem, instance=shop, objective=Objective(tardiness=1), constraint=None)
        alone = _solved(problem, job, "dispatch")
        due = job.due or 0
        is_in_doubt = alone.bound <= due and (alone.finish is None or alone.finish > due)
        if is_in_doubt and self._searches_left:
            self._searches_left -= 1
            return _solved(problem, job, "ga")
        return alone


def _solved(problem: Problem, job: Job, solver: str) -> _Alone:
    """Return the first finish that is on time, or else the best that a solver finds, with a bound."""
    result = solve(problem, solver, Budget(evaluations=_EVALUATIONS))
    finish = completions_of(problem.instance, result.schedule)[job.name] if result.schedule else None
    bound = (job.due or 0) + result.lower_bound if result.lower_bound else 0
    return _Alone(finish, bound)


def _shop_of_one_order(shop: Instance, job: Job, now: Time | None) -> Instance:
    """Return the shop with only a job and those that it waits for. From `now` on, no other order holds a machine."""
    names = _with_suppliers(shop, job)
    states = {}
    for machine, state in shop.machine_states.items():
        states[machine] = state if state.job in names else MachineState(state.free if now is None else now)
    places = [place for place, other in enumerate(shop.jobs) if other.name in names]
    jobs = [replace(other, weight=int(other is job)) for other in shop.jobs if other.name in names]
    return with_jobs(shop, places, jobs, machine_states=states)


def _with_suppliers(shop: Instance, job: Job) -> set[str]:
    """Return the names of a job and of all that it waits for, directly or not."""
    jobs = {other.name: other for other in shop.jobs}
    names = set()
    pending = [job.name]
    while pending:
        name = pending.pop()
        if name not in names:
            names.add(name)
            pending += [*jobs[name].needs, *jobs[name].after]
    return names

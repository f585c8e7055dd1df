"""Why orders are late: where each waits, and how it would fare alone in the shop."""

from dataclasses import replace

from lsjsp.instances.edits import with_jobs
from lsjsp.model.explaining.orders import orders_of
from lsjsp.model.explaining.review import Lateness, Review
from lsjsp.model.explaining.waiting import Waits
from lsjsp.model.objectives.objective import Objective
from lsjsp.model.problem import Problem
from lsjsp.model.replanning.replan import Replan
from lsjsp.model.schedules.schedule import Schedule, completions_of
from lsjsp.model.shop.job import Job
from lsjsp.model.shop.under_way import MachineState
from lsjsp.model.values import Time
from lsjsp.solvers.api import solve
from lsjsp.solvers.protocol import Budget

_MOST_SEARCHED, _EVALUATIONS = 40, 5_000  # orders that a dispatch leaves in doubt, and the search for each


def review(problem: Problem, schedule: Schedule, replan: Replan | None) -> Review:
    found = Review.of(replan, schedule)
    late = sorted((own for own in orders_of(problem.instance, schedule) if own.late), key=lambda own: -own.late)
    waits, searches, rows = Waits(problem, schedule, found.kept) if late else None, _MOST_SEARCHED, []
    for order in late:
        assert waits
        alone, job = _alone(problem, order.job, found.now), order.job
        finish, finish_bound = _finish(alone, job, "dispatch")
        if searches and finish_bound <= (job.due or 0) and (finish is None or finish > (job.due or 0)):
            searches, (finish, finish_bound) = searches - 1, _finish(alone, job, "ga")
        rows.append(Lateness(order, waits.longest(job), finish, finish_bound))
    return replace(found, late=rows)


def _finish(alone: Problem, job: Job, solver: str) -> tuple[Time | None, Time]:
    """The first that is on time, or the best that the solver finds; and a bound."""
    result = solve(alone, solver, Budget(evaluations=_EVALUATIONS))
    finish = completions_of(alone.instance, result.schedule)[job.name] if result.schedule else None
    return finish, (job.due or 0) + result.lower_bound if result.lower_bound else 0


def _alone(problem: Problem, job: Job, now: Time | None) -> Problem:
    """With the orders that it waits for. From `now` on, no other order holds a machine."""
    shop, names, stack = problem.instance, {job.name}, [job]
    named = {own.name: own for own in shop.jobs}
    while stack:
        taker = stack.pop()
        stack += [named[name] for name in (*taker.needs, *taker.after) if name not in names]
        names.update(own.name for own in stack)
    states = {
        machine: own if own.job in names else MachineState(own.free if now is None else now)
        for machine, own in shop.machine_states.items()
    }
    places = [i for i, own in enumerate(shop.jobs) if own.name in names]
    jobs = [replace(shop.jobs[i], weight=int(shop.jobs[i] is job)) for i in places]
    alone = with_jobs(shop, places, jobs, machine_states=states)
    return replace(problem, instance=alone, objective=Objective(tardiness=1), constraint=None)

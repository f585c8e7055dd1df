"""An earlier plan as the searches see it: its tasks by batch, and its times."""

from collections import defaultdict
from collections.abc import Iterator

from lsjsp.model.replanning.changes import with_predecessors
from lsjsp.model.schedule import Schedule
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.search.charges import EarlierPlan


def in_batches(run: Run, initial: Schedule) -> EarlierPlan:
    """Orders that are gone do not count, or nothing would hold the tasks behind theirs in place."""
    jobs, batches, old = run.problem.instance.jobs, _batches(run), {task.job for task in initial}
    tasks = [
        (batch, task.quantity, batches.get((*before, task.machine), -2) if before else -1)
        for task, before in with_predecessors(initial, {job.name for job in jobs})
        if (batch := batches.get((task.job, task.step, task.machine))) is not None
    ]
    return EarlierPlan(tasks, [j for j, route in enumerate(run.ticks.routes) if jobs[route.job].name not in old])


def as_planned(run: Run, initial: Schedule, resumed: Solution) -> Solution:
    """A relaxed start for packing, in which each task lies where the plan had it, and new ones right behind another.

    Decoding lets a breakdown push all later work over the ends of its shifts. Here it is an overrun in one place.
    """
    shop, batches, middles = run.shop, _batches(run), defaultdict[int | None, list[int]](list)
    for task in sorted(initial, key=lambda task: -task.start):
        middle = float(task.setup_start + task.end) / 2 / float(run.ticks.tick)
        middles[batches.get((task.job, task.step, task.machine))].append(int(middle))
    times, latest = (resumed.start + resumed.end) // 2, defaultdict[int, int](int)
    for o, option in zip(resumed.order, shop.options[resumed.choice[resumed.order]], strict=True):
        machine, before = option["machine"], shop.operations["before"][o]
        arrival = times[before] if before < shop.no_operation else resumed.start[o]
        planned = own.pop() if (own := middles[option["batch"]]) else min(times[o], arrival)
        times[o] = latest[machine] = max(latest[machine], planned)
    return resumed._replace(start=times, end=times, setup=0 * times)


def _batches(run: Run) -> dict[tuple[str, int, str], int]:
    """By job, step and machine."""
    jobs, ticks = run.problem.instance.jobs, run.ticks

    def places() -> Iterator[tuple[str, int, str]]:
        for route in ticks.routes:
            for s, step in enumerate(route.steps, route.first_step + 1):
                yield from ((jobs[route.job].name, s, ticks.names[option.machine]) for option in step.options)

    return dict(zip(places(), run.shop.options["batch"].tolist(), strict=True))

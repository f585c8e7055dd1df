"""An earlier plan as the searches see it: its tasks by batch, and its times."""

from collections import defaultdict

from lsjsp.model.replanning.changes import with_predecessors
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.search.charges import EarlierPlan

_NO_BATCH = -1  # before a machine's first task
_GONE_BATCH = -2  # which no operation can follow


def in_batches(run: Run, initial: Schedule) -> EarlierPlan:
    """Return a plan's tasks by batch. Orders that are gone do not count, or nothing would hold those behind them."""
    jobs = run.problem.instance.jobs
    batches = _batches(run)
    tasks = []
    for task, predecessor in with_predecessors(initial, {job.name for job in jobs}, run.problem.instance.outside):
        batch = batches.get((task.job, task.step, task.machine))
        if batch is not None:
            batch_before = batches.get((*predecessor, task.machine), _GONE_BATCH) if predecessor else _NO_BATCH
            tasks.append((batch, task.quantity, batch_before))
    planned = {task.job for task in initial}
    new_jobs = [number for number, route in enumerate(run.ticks.routes) if jobs[route.job].name not in planned]
    return EarlierPlan(tasks=tasks, new_jobs=new_jobs)


def as_planned(run: Run, initial: Schedule, resumed: Solution) -> Solution:
    """Return a start for packing in which each task lies where the plan had it, and new ones right behind another.

    Decoding lets a breakdown push all later work over the ends of its shifts. Here it is an overrun in one place.
    """
    shop = run.shop
    batches = _batches(run)
    middles_by_batch = defaultdict[int | None, list[int]](list)  # the earliest last
    for task in sorted(initial, key=lambda task: -task.start):
        middle = float(task.setup_start + task.end) / 2 / float(run.ticks.tick)
        middles_by_batch[batches.get((task.job, task.step, task.machine))].append(int(middle))

    times = (resumed.start + resumed.end) // 2
    latest_by_machine = defaultdict[int, int](int)
    for operation, option in zip(resumed.order, shop.options[resumed.choice[resumed.order]], strict=True):
        before = shop.operations["before"][operation]
        arrival = resumed.start[operation] if before == shop.no_operation else times[before]
        middles = middles_by_batch[option["batch"]]
        planned = middles.pop() if middles else min(times[operation], arrival)
        times[operation] = latest_by_machine[option["machine"]] = max(latest_by_machine[option["machine"]], planned)
    return resumed._replace(start=times, end=times, setup=0 * times)


def _batches(run: Run) -> dict[tuple[str, int, str], int]:
    """Return the batches by the names of job, step and machine."""
    jobs, ticks = run.problem.instance.jobs, run.ticks
    names = [
        (jobs[route.job].name, number, ticks.machine_names[option.machine])
        for route in ticks.routes
        for number, step in enumerate(route.steps, route.first_step + 1)
        for option in step.options
    ]
    return dict(zip(names, run.shop.options["batch"].tolist(), strict=True))

"""The table of docs/benchmarks.md on cliffs: what `ga` loses to a rule that costs nothing.

A shop is planned. Then it gets a rule that this very plan keeps, and is planned afresh with other seeds.
Name rules to leave the others out.
"""

import sys
from collections.abc import Callable, Iterable
from dataclasses import replace
from decimal import Decimal
from itertools import accumulate, permutations
from statistics import mean

from lsjsp import (
    Budget,
    Calendar,
    Job,
    MachineState,
    Objective,
    Problem,
    Schedule,
    balanced_instance,
    check,
    solve,
)
from lsjsp.instances.factories import factory_instance
from lsjsp.model.shop.job import with_resources
from lsjsp.model.values import Time

_SHOPS = (  # each problem, with its seconds and its seeds
    (Problem(factory_instance(2), "shifts", objective=Objective(tardiness=1)), 20, [1]),
    (Problem(factory_instance(2), "shifts_seqdep"), 20, [1]),
    (Problem(balanced_instance(18), "shifts"), 5, [1]),
    (Problem(balanced_instance(18), "seqdep"), 5, [1]),
)


def _with_job(problem: Problem, changed: Job) -> Problem:
    jobs = [changed if job.name == changed.name else job for job in problem.instance.jobs]
    return replace(problem, instance=replace(problem.instance, jobs=jobs))


def _consecutive_orders(problem: Problem, plan: Schedule) -> list[tuple[Job, Job]]:
    """Return the pairs of orders of which one ends before the other begins, the closest first."""
    jobs = problem.instance.jobs
    begin = {job.name: min(task.setup_start for task in plan.tasks if task.job == job.name) for job in jobs}
    end = {job.name: max(task.end for task in plan.tasks if task.job == job.name) for job in jobs}
    pairs = [(first, second) for first, second in permutations(jobs, 2) if end[first.name] <= begin[second.name]]
    return sorted(pairs, key=lambda pair: begin[pair[1].name] - end[pair[0].name])


def _peak(spans: Iterable[tuple[Time, Time]]) -> int:
    """Return the most of these spans of time that overlap."""
    changes = sorted(change for begin, end in spans if begin < end for change in ((begin, 1), (end, -1)))
    return max(accumulate(step for _, step in changes))


def link(problem: Problem, plan: Schedule) -> Problem | None:
    """Let one order wait until another is complete."""
    for first, second in _consecutive_orders(problem, plan):
        return _with_job(problem, replace(second, after=[first.name]))
    return None


def assembly(problem: Problem, plan: Schedule) -> Problem | None:
    """Let one order need the units of another."""
    for first, second in _consecutive_orders(problem, plan):
        if first.demand >= second.demand:
            return _with_job(problem, replace(second, needs={first.name: 1}))
    return None


def setters(problem: Problem, plan: Schedule) -> Problem:
    """Give the shop as many setters as the plan needs."""
    count = _peak((task.setup_start, task.start) for task in plan.tasks)
    print(f"  ({count} setters for {len(problem.instance.machines)} machines)")
    return replace(problem, instance=problem.instance.override(setters=count))


def tool(problem: Problem, plan: Schedule) -> Problem:
    """Let five orders share as many fixtures as the plan needs."""
    shop = problem.instance
    sharing = {job.name for job in shop.jobs[:5]}
    count = _peak((task.setup_start, task.end) for task in plan.tasks if task.job in sharing)
    jobs = [with_resources(job, lambda _: {"Fixture": "all"}) if job.name in sharing else job for job in shop.jobs]
    return replace(problem, instance=replace(shop, jobs=jobs, resources={"Fixture": count}))


def work_under_way(problem: Problem, plan: Schedule) -> Problem:
    """Keep the machine that the plan begins last busy until then."""
    shop = problem.instance
    machines = sorted({task.machine for task in plan.tasks})
    begins = {machine: min(task.setup_start for task in plan.tasks if task.machine == machine) for machine in machines}
    last = max(machines, key=begins.__getitem__)
    return replace(problem, instance=replace(shop, machine_states={last: MachineState(begins[last])}))


def downtime(problem: Problem, plan: Schedule) -> Problem:
    """Close a machine for a while after the plan's end."""
    shop = problem.instance
    machine = shop.machines[0]
    shift = shop.shift_length if problem.shifts else None
    calendar = shop.calendars.get(machine, Calendar([(0, shift)], shift))
    calendar = replace(calendar, closed=[*calendar.closed, (2 * plan.makespan, 2 * plan.makespan + 60)])
    return replace(problem, instance=replace(shop, calendars={**shop.calendars, machine: calendar}))


def release(problem: Problem, plan: Schedule) -> Problem:
    """Release the order that the plan begins last only then."""
    jobs = problem.instance.jobs
    begin = {job.name: min(task.setup_start for task in plan.tasks if task.job == job.name) for job in jobs}
    last = max(jobs, key=lambda job: begin[job.name])
    return _with_job(problem, replace(last, release=begin[last.name]))


def lot_sizes(problem: Problem, plan: Schedule) -> Problem:
    """Forbid one order smaller or larger lots than the plan gives it."""
    job = problem.instance.jobs[0]
    sizes = [task.quantity for task in plan.tasks if task.job == job.name]
    return _with_job(problem, replace(job, min_lot_size=min(sizes), max_lot_size=max(sizes)))


def variable_lots(problem: Problem, plan: Schedule) -> Problem:
    """Allow other lots at every step."""
    return replace(problem, lots="variable")


def detached_setups(problem: Problem, plan: Schedule) -> Problem:
    """Allow a setup before its lot arrives."""
    return replace(problem, detached=True)


def sum_of_measures(problem: Problem, plan: Schedule) -> Problem:
    """Add the setup time to the objective, with too little weight to matter."""
    return replace(problem, objective=replace(problem.objective, setup_time=Decimal("0.001")))


_RULES: tuple[Callable[[Problem, Schedule], Problem | None], ...] = (
    link,
    assembly,
    setters,
    tool,
    work_under_way,
    downtime,
    release,
    lot_sizes,
    variable_lots,
    detached_setups,
    sum_of_measures,
)


def _mean_value(problem: Problem, measure: str, seconds: float, seeds: list[int]) -> float:
    results = [solve(problem, "ga", Budget(seconds, threads=2), seed) for seed in seeds]
    return mean(float(getattr(result.measures, measure)) for result in results)


def print_column(problem: Problem, seconds: float, seeds: list[int], names: list[str]) -> None:
    """Print by how much the objective grows with each rule, against the first plan and the same seeds without it."""
    measure = "tardiness" if problem.objective.tardiness else "makespan"
    first = solve(problem, "ga", Budget(seconds, threads=2))
    assert first.schedule and first.objective
    without = mean([float(first.objective), *[_mean_value(problem, measure, seconds, seeds)] * len(seeds)])
    print(f"{problem.instance.name} {problem.variant} {measure}: {first.objective}, and on average {without:.0f}")
    for rule in _RULES:
        ruled = rule(problem, first.schedule) if not names or rule.__name__ in names else None
        if ruled:
            assert not check(ruled, first.schedule), "the plan must keep the rule"
            growth = _mean_value(ruled, measure, seconds, seeds) / without - 1
            print(f"  {rule.__name__:16} {100 * growth:+.1f} %", flush=True)


if __name__ == "__main__":
    for shop in _SHOPS:
        print_column(*shop, sys.argv[1:])

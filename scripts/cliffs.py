"""Print the table of docs/benchmarks.md on cliffs: what `ga` loses to a rule that costs nothing.

A shop is planned. Then it gets a rule that this very plan keeps, and is planned afresh with another seed.
Name rules to leave the others out.
"""

import math
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from decimal import Decimal
from itertools import accumulate, pairwise, permutations
from statistics import mean

from lsjsp import (
    Budget,
    Calendar,
    Job,
    MachineState,
    Objective,
    Operation,
    Problem,
    Schedule,
    Task,
    balanced_instance,
    check,
    solve,
)
from lsjsp.instances.factories import factory_instance
from lsjsp.model.schedules.holds import holds_of
from lsjsp.model.shop.job import with_resources
from lsjsp.model.values import Time

_SUPPLIER = "Supplier"
_SECOND_SEED = 1
_COLUMNS = (
    (Problem(factory_instance(2), "shifts", objective=Objective(tardiness=1)), Budget(seconds=20, threads=2)),
    (Problem(factory_instance(2), "shifts_seqdep"), Budget(seconds=20, threads=2)),
    (Problem(balanced_instance(18), "shifts"), Budget(seconds=5, threads=2)),
    (Problem(balanced_instance(18), "seqdep"), Budget(seconds=5, threads=2)),
)


def _with_job(problem: Problem, changed: Job) -> Problem:
    jobs = [changed if job.name == changed.name else job for job in problem.instance.jobs]
    return replace(problem, instance=replace(problem.instance, jobs=jobs))


def _begins_of_orders(plan: Schedule) -> dict[str, Time]:
    names = {task.job for task in plan.tasks}
    return {name: min(task.setup_start for task in plan.tasks if task.job == name) for name in names}


def _consecutive_orders(problem: Problem, plan: Schedule) -> list[tuple[Job, Job]]:
    """Return the pairs of orders of which one ends before the other begins, the closest first."""
    jobs = problem.instance.jobs
    begin = _begins_of_orders(plan)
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
    begin = _begins_of_orders(plan)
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


def deadlines(problem: Problem, plan: Schedule) -> Problem:
    """Let five orders be complete no later than in the plan."""
    completions = plan.completions()
    for job in problem.instance.jobs[:5]:
        problem = _with_job(problem, replace(job, deadline=completions[job.name]))
    return problem


def _waits_after(job: Job, plan: Schedule, step: int) -> list[Time]:
    """Return how long each lot of an order waits between a step and the next."""
    tasks = {(task.lot, task.step): task for task in plan.tasks if task.job == job.name}
    transfer = job.operations[step - 1].transfer
    lots = [lot for lot, number in tasks if number == step]
    return [tasks[lot, step + 1].setup_start - tasks[lot, step].end - transfer for lot in lots]


def longest_waits(problem: Problem, plan: Schedule) -> Problem:
    """Let the lots of five orders wait after their first step no longer than any of them does in the plan."""
    for job in [job for job in problem.instance.jobs if len(job.operations) > 1][:5]:
        first_step = replace(job.operations[0], max_wait=max(_waits_after(job, plan, 1)))
        problem = _with_job(problem, replace(job, operations=[first_step, *job.operations[1:]]))
    return problem


def hours(problem: Problem, plan: Schedule) -> Problem:
    """Give the shop as many setters as the plan needs, each of whom is absent in its longest stretch without work."""
    shop = setters(problem, plan).instance
    spans_by_setter = defaultdict[int, list[tuple[Time, Time]]](list)
    for hold in holds_of(shop, plan)["Setter"]:
        spans_by_setter[hold.unit].append((hold.begin, hold.end))
    calendars = []
    for spans in spans_by_setter.values():
        free_spans = [(end, begin) for (_, end), (begin, _) in pairwise([(0, 0), *spans, (plan.makespan + 1, 0)])]
        calendars.append(Calendar([(0, None)], closed=[max(free_spans, key=lambda span: span[1] - span[0])]))
    return replace(problem, instance=replace(shop, resources={"Setter": calendars}))


def outside_work(problem: Problem, plan: Schedule) -> Problem:
    """Send a third of the orders outside between two steps, for as long as all their lots wait there in the plan."""
    shop = replace(problem.instance, machines=[*problem.instance.machines, _SUPPLIER], outside=[_SUPPLIER])
    problem = replace(problem, instance=shop)
    for job in [job for job in shop.jobs[::3] if len(job.operations) > 1]:
        shortest_waits = [(min(_waits_after(job, plan, step)), step) for step in range(1, len(job.operations))]
        lead_time, step = max(shortest_waits)
        outside_step = Operation(_SUPPLIER, lead_time, units_per_cycle=job.demand)
        route = [*job.operations[:step], outside_step, *job.operations[step:]]
        problem = _with_job(problem, replace(job, operations=route))
    return problem


def _with_outside_tasks(problem: Problem, plan: Schedule) -> Schedule:
    """Return the plan with a task for each lot that `outside_work` has sent to the supplier."""
    jobs = {job.name: job for job in problem.instance.jobs}
    tasks = []
    for task in plan.tasks:
        route = jobs[task.job].operations
        machines = [step.options[0].machine for step in route]
        steps_before = machines.index(_SUPPLIER) if _SUPPLIER in machines else len(route) + 1
        tasks.append(task._replace(step=task.step + 1) if task.step > steps_before else task)
        if task.step == steps_before:
            sent = task.end + route[task.step - 1].transfer
            back = sent + route[task.step].options[0].unit_time
            tasks.append(Task(task.job, task.lot, task.step + 1, _SUPPLIER, task.quantity, sent, sent, back))
    return Schedule(tasks)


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
    deadlines,
    longest_waits,
    hours,
    outside_work,
)


def _value_with_second_seed(problem: Problem, measure: str, budget: Budget) -> float:
    measures = solve(problem, "ga", budget, _SECOND_SEED).measures
    return float(getattr(measures, measure)) if measures else math.inf


def print_column(problem: Problem, budget: Budget, rule_names: list[str]) -> None:
    """Print by how much the objective grows with each rule, against the mean of both seeds without the rule."""
    measure = "tardiness" if problem.objective.tardiness else "makespan"
    first = solve(problem, "ga", budget)
    assert first.schedule and first.objective
    without = mean([float(first.objective), _value_with_second_seed(problem, measure, budget)])
    print(f"{problem.instance.name} {problem.variant} {measure}: {first.objective}, and on average {without:.0f}")
    for rule in _RULES:
        if rule_names and rule.__name__ not in rule_names:
            continue
        if ruled := rule(problem, first.schedule):
            assert not check(ruled, _with_outside_tasks(ruled, first.schedule)), "the plan must keep the rule"
            growth = _value_with_second_seed(ruled, measure, budget) / without - 1
            print(f"  {rule.__name__:16} {100 * growth:+.1f} %", flush=True)


if __name__ == "__main__":
    for column in _COLUMNS:
        print_column(*column, sys.argv[1:])

"""A lower bound on the objective: the sum of one for each of its parts."""

from bisect import bisect_left
from collections import Counter
from fractions import Fraction

from lsjsp.model.bounds.makespan import completion_bounds, least_reconfiguring, makespan_bound
from lsjsp.model.bounds.steps import Load, machine_groups, resource_groups, step_loads
from lsjsp.model.ticks.goal import NO_BOUND
from lsjsp.model.ticks.lots import lots_needed
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.ticks.windows import Windows

_DATES = 12  # the most due dates that are tried, and the most late jobs that are counted for each


def lower_bound(ticks: Ticks, of_jobs: int = 0) -> int:
    """`of_jobs` is a bound on tardiness and flow time alone, if one is known."""
    if ticks.goal.function:
        return NO_BOUND
    needs, goal = lots_needed(ticks), ticks.goal
    if not ticks.routes:
        idling = sum(idle * ticks.windows(m).worked(ticks.finished) for m, idle in enumerate(goal.idle))
        return goal.makespan * ticks.finished + goal.past_late + goal.past_flow + idling
    if any(need.fewest is None or need.fewest > r.lots for need, r in zip(needs, ticks.routes, strict=True)):
        return 0
    completions = completion_bounds(ticks)
    makespan = makespan_bound(ticks, completions)
    if goal.only_makespan:
        return makespan
    fewest = [need.fewest or 1 for need in needs]
    most = Counter[tuple[int, int]]()  # by job of the instance and step
    for job, (route, count) in enumerate(zip(ticks.routes, fewest, strict=True)):
        most.update({ticks.step_of(job, len(route.steps) - 1): count})
    lots = sum({job: count for (job, _), count in reversed(most.most_common())}.values())
    total = goal.makespan * makespan + goal.lot * lots + max(of_jobs, _of_jobs(ticks, makespan))
    total += goal.past_late + goal.past_flow
    return total + _of_machines(ticks, fewest, makespan)


def job_completions(ticks: Ticks) -> list[int]:
    """By route. The last of a job's has that of the whole job."""
    completions = list(completion_bounds(ticks))
    for route, end in zip(ticks.routes, completions, strict=True):
        last = ticks.last_routes[route.job]
        completions[last] = max(completions[last], end, route.finished)
    return completions


def _of_jobs(ticks: Ticks, makespan: int) -> int:
    """Each job ends no sooner than it would alone, one of them at the makespan, and they queue for the machines."""
    goal, releases, completions = ticks.goal, [route.release for route in ticks.routes], job_completions(ticks)

    def cost(job: int, end: int) -> int:
        return goal.flow[job] * max(0, end - releases[job]) + goal.late[job] * max(0, end - goal.due[job])

    alone = [cost(job, end) for job, end in enumerate(completions)]
    ends_last = min(cost(job, makespan) - alone[job] for job in ticks.last_routes.values())
    best = sum(alone) + ends_last * (makespan > ticks.finished)
    groups = machine_groups([load for route in step_loads(ticks) for load in route])
    pools = [(list(map(ticks.windows, machines)), loads) for machines, loads in groups.items()]
    for windows, loads in pools + resource_groups(ticks):
        visits = [load._replace(job=ticks.last_routes[ticks.routes[load.job].job], tail=load.rest) for load in loads]
        for head in sorted({visit.head for visit in visits})[:: max(1, len(visits) // 4)]:
            queue = [visit for visit in visits if visit.head >= head]
            jobs = {visit.job for visit in queue}
            # Tardiness is at least the lateness, which is linear in the completion like the flow time.
            fixed = sum(goal.flow[j] * releases[j] + goal.late[j] * goal.due[j] for j in jobs)
            others = sum(own for job, own in enumerate(alone) if job not in jobs)
            best = max(best, _weighted_completions(ticks, len(windows), queue, head) - fixed + others)
            best = max(best, _overdue(ticks, windows, queue, head) + others)
    return best


def _weighted_completions(ticks: Ticks, machines: int, visits: list[Load], head: int) -> int:
    """Smith's rule, on one machine that is as fast as all of them and never closes."""
    work, tail = dict[int, int](), dict[int, int]()
    for visit in visits:
        work[visit.job] = work.get(visit.job, 0) + visit.work
        tail[visit.job] = min(tail.get(visit.job, visit.tail), visit.tail)
    weight = {job: price for job in work if (price := ticks.goal.flow[job] + ticks.goal.late[job])}
    done = total = 0
    for job in sorted(weight, key=lambda job: Fraction(work[job], weight[job])):
        done += work[job]
        total += weight[job] * (done + machines * (head + tail[job]))
    return total // machines


def _overdue(ticks: Ticks, windows: list[Windows], visits: list[Load], head: int) -> int:
    """Of the jobs due by some date, the last ends after all their work, the next after all but the largest's."""
    goal, work = ticks.goal, Counter[int]()
    for visit in visits:
        work[visit.job] += visit.work

    def room(end: int) -> int:
        return sum(own.worked(end) for own in windows)

    jobs, best = sorted((job for job in work if goal.late[job] and work[job]), key=goal.due.__getitem__), 0
    for count in range(len(jobs), 0, -max(1, len(jobs) // _DATES)):
        due, needed = goal.due[jobs[count - 1]], room(head) + sum(work[job] for job in jobs[:count])
        total, in_time = 0, room(max(due, head))
        weights = sorted(goal.late[job] for job in jobs[:count])
        for largest, weight in zip(
            sorted((work[job] for job in jobs[:count]), reverse=True)[:_DATES], weights, strict=False
        ):
            if needed <= in_time:
                break
            total += weight * (bisect_left(range(ticks.horizon), needed, key=room) - due)
            needed -= largest
        best = max(best, total)
    return best


def _of_machines(ticks: Ticks, fewest: list[int], makespan: int) -> int:
    """The cheapest processing and setups, and idling up to the makespan."""
    goal = ticks.goal
    # Where idling costs more than work, a long schedule may be a cheap one, so idling is left out.
    idling = min(goal.busy) >= 0
    rates = [busy if idling else busy + idle for busy, idle in zip(goal.busy, goal.idle, strict=True)]
    total = sum(idle * ticks.windows(m).worked(makespan) for m, idle in enumerate(goal.idle)) if idling else 0
    for machine, changes in least_reconfiguring(ticks).items():
        total += (rates[machine] + goal.setup) * sum(changes)
    for route, lots, setups in zip(ticks.routes, fewest, ticks.setups, strict=True):
        for step, ranges in zip(route.steps, setups, strict=True):
            priced = [(rates[o.machine] + goal.setup, setup) for o, setup in zip(step.options, ranges, strict=True)]
            total += min(rates[option.machine] * option.unit * route.demand // option.cycle for option in step.options)
            total += min(p * setup.entry for p, setup in priced) + (lots - 1) * min(
                p * setup.least for p, setup in priced
            )
    return total

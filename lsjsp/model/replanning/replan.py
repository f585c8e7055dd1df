"""The shop as it stands now, as a problem of its own."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from operator import attrgetter

from lsjsp.model.errors import InputError, at, show
from lsjsp.model.problem import Problem
from lsjsp.model.replanning.carrying import Carrying
from lsjsp.model.replanning.earlier import Earlier, Reports, aligned, as_ordered, is_old_news, totals
from lsjsp.model.replanning.machines import with_machines
from lsjsp.model.replanning.numbering import Series, series_of
from lsjsp.model.schedules.schedule import Schedule, Task, exact_task
from lsjsp.model.shop.dates import WallClock, as_duration, as_moment
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import Job, step_label, units_at
from lsjsp.model.values import Time

_NAMED = 5  # things in one note


@dataclass(frozen=True)
class Replan:
    """`problem` is the work that is left at `now`, after the `kept` tasks. `initial` is what the plan had for it.

    `finishes` has the plan's for each order, and `notes` say what was made of the news.
    """

    problem: Problem
    kept: Schedule
    initial: Schedule | None
    now: Time | None
    finishes: Mapping[str, Time] = field(default_factory=dict, repr=False)
    notes: Sequence[str] = field(default=(), repr=False)


def replan(
    problem: Problem,
    plan: Schedule,
    now: Time | datetime | str,
    freeze: Time | timedelta | str = 0,
    *,
    made_for: "Replan | Problem | None" = None,
) -> Replan:
    """`problem` is the whole shop with today's data. The `plan` was `made_for` a problem, or the last replan."""
    known = isinstance(made_for, Replan | Problem | None)
    if not (isinstance(problem, Problem) and isinstance(plan, Schedule) and known):
        raise InputError("replan takes a Problem and a Schedule, as in replan(problem, result.schedule, now=480)")
    with at("plan"):
        earlier = Earlier(Schedule(map(exact_task, plan)))
    if isinstance(made_for, Replan):
        earlier, made_for = replace(earlier, kept=made_for.kept, now=made_for.now or 0), made_for.problem
    if shop := made_for and made_for.instance:
        earlier = replace(earlier, shop=shop, demands={job.name: job.demand for job in shop.jobs})
    return derive(problem, earlier, Reports.of(problem.instance), now, freeze)


def derive(problem: Problem, earlier: Earlier, reports: Reports, when: object, freeze: object) -> Replan:
    instance, notes = problem.instance, list[str]()
    now, frozen = as_moment(when, "now", instance), as_duration(freeze, "freeze", instance)
    clock, names = WallClock.of(instance, now), {job.name for job in instance.jobs}
    if now < earlier.now:
        raise InputError(f"now is before {clock.words(earlier.now)}, when the earlier plan was made; give a later time")
    if earlier.tasks and not names & {task.job for task in earlier.tasks}:
        raise InputError("initial has none of this shop's orders; give a plan of this shop, or leave it out")
    instance, reports = as_ordered(instance, reports, earlier) if reports.net else (instance, reports)
    problem = replace(problem, instance=instance) if reports.net else problem
    earlier = aligned(earlier, instance, reports.done, now)
    if is_old_news(reports, instance, earlier):
        notes.append(
            "the shop's file shows no progress since the earlier plan was made, so that plan is assumed kept to."
        )
        reports = Reports(running=reports.running if reports.running != Reports.of(instance).running else {})
    elif any(reports.done.values()):
        reports = replace(reports, done=dict.fromkeys(reports.unbegun, 0) | reports.done)
    _require_whole(earlier, instance, reports)
    carried = Carrying(problem, earlier, reports, now, now + frozen)
    pending = len(earlier.pending)
    initial = _remaining(problem, carried, range(pending - len(earlier.schedule.tasks), pending))
    lots = Counter({own: len(group) for own, group in _groups(initial).items() if problem.lots != "variable"})
    most = {name: count for (name, _), count in reversed(lots.most_common())}
    jobs = [
        replace(
            job, under_way=carried.ledgers[job.name].under_way(now), max_lots=max(job.max_lots, most.get(job.name, 0))
        )
        for job in instance.jobs
    ]
    kept = Schedule(sorted(carried.kept, key=lambda task: (task.setup_start, task.end)))
    left = with_machines(replace(instance, jobs=jobs), earlier, carried, now)
    notes += _notes(instance, earlier, reports, carried, clock)
    planned = initial if names & {task.job for task in initial} else None
    rest = replace(problem, instance=left, kept=kept.tasks)
    return Replan(rest, kept, planned, now, Schedule(earlier.tasks).completions(), notes)


def _require_whole(earlier: Earlier, instance: Instance, reports: Reports) -> None:
    """Alone, the schedule of a replanned run does not show what was made before it."""
    units = totals(earlier.tasks)
    for job in instance.jobs if not earlier.demands and not reports.done else ():
        own = [units[job.name, s] for s in range(1, len(job.operations) + 1)]
        if not job.under_way and own[0] < max(own):
            raise InputError(
                f"the plan has only a part of the work on {show(job.name)}; "
                "give the folder of its run, or its workbook, or in Python made_for"
            )


def _groups(tasks: Schedule) -> dict[tuple[str, int], list[int]]:
    """The lots that enter each job's route at each step."""
    firsts, groups = dict[tuple[str, int], int](), defaultdict[tuple[str, int], list[int]](list)
    for task in sorted(tasks, key=lambda own: -own.step):
        firsts[task.job, task.lot] = task.step
    for (job, lot), step in firsts.items():
        groups[job, step].append(lot)
    return groups


def _remaining(problem: Problem, carried: Carrying, planned_places: range) -> Schedule:
    """Return the tasks that are left, under their lots' numbers.

    A task from outside the planned places was kept once, and now has to be done after all. Its units may have been
    put into another lot since, which it then joins.
    """
    tasks = [task for place, task in carried.left.items() if place in planned_places]
    taken_back = [task for place, task in carried.left.items() if place not in planned_places]
    first_tasks = defaultdict[Series, dict[int, Task]](dict)  # by lot
    for task in sorted(tasks, key=attrgetter("step"), reverse=True):
        first_tasks[series_of(problem, task)][task.lot] = task
    for task in sorted(taken_back, key=attrgetter("step"), reverse=True):
        lots = first_tasks[series_of(problem, task)]
        onward = [lot for lot, first in lots.items() if (first.step, first.quantity) == (task.step + 1, task.quantity)]
        if onward and task.lot not in onward:
            task = task._replace(lot=onward[0])
        elif not onward and task.lot in lots:
            task = task._replace(lot=max(lots) + 1)
        lots[task.lot] = task
        tasks.append(task)
    return Schedule(tasks)


def _notes(
    instance: Instance, earlier: Earlier, reports: Reports, carried: Carrying, clock: WallClock
) -> Iterator[str]:
    jobs, planned = {job.name: job for job in instance.jobs}, dict.fromkeys(task.job for task in earlier.pending)
    units = totals(earlier.tasks)
    had = {name: count for (name, _), count in reversed(units.most_common())} | dict(earlier.demands)

    def task_words(task: Task) -> str:
        return f"{task.job}, step {step_label(jobs[task.job], task.step)} on {task.machine}"

    def is_changed(job: Job) -> bool:
        return had.get(job.name, job.demand) not in (job.demand, units_at(job, len(job.operations)))

    silent = [name for name in planned if name in jobs and not any(own == name for own, _ in reports.done)]
    lists = {
        "new orders": [name for name in jobs if name not in had and had],
        "orders that are gone": [name for name in planned if name not in jobs],
        "other quantities": [
            f"{job.name}, {had[job.name]} to {job.demand}" for job in jobs.values() if is_changed(job)
        ],
        "a closure delays": [f"{task_words(own)}, until {clock.words(own.end, ending=True)}" for own in carried.moved],
        "these tasks cannot run as planned, and are planned anew": [*dict.fromkeys(map(task_words, carried.released))],
        "orders without a report are assumed to have kept to the plan": silent
        if reports.done and not earlier.ticks
        else [],
    }
    for what, things in (pair for pair in lists.items() if pair[1]):
        yield (
            f"{what}: {'; '.join(things[:_NAMED])}"
            + f"; and {len(things) - _NAMED} more" * (len(things) > _NAMED)
            + "."
        )
    if carried.unconfirmed:
        yield f"{carried.unconfirmed} task(s) that were to begin by now are not reported done, and are planned anew."
    for name, surplus in carried.surplus.items():
        demand = jobs[name].demand
        yield (
            f"{name} is now for {demand} units, but {demand + surplus} are made or begun already; "
            f"the {surplus} that have come least far are surplus, and get no more work."
        )

"""Replanning: deriving a problem of the work that is left from an earlier plan and the shop as it stands now.

`replan` is the entry from Python, and `derive_replan` does the work. docs/reference/replanning.md has the rules.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from operator import attrgetter

from lsjsp.model.errors import InputError, at, show
from lsjsp.model.problem import Problem
from lsjsp.model.replanning.carrying import Carrying
from lsjsp.model.replanning.earlier import Earlier, Reports, Step, aligned, as_ordered, is_old_news, totals
from lsjsp.model.replanning.machines import with_machines
from lsjsp.model.replanning.numbering import Series, series_of
from lsjsp.model.replanning.scrap import without_scrap
from lsjsp.model.replanning.time_limits import Overrun, with_deadlines_eased, with_waits_eased
from lsjsp.model.schedules.schedule import Schedule, Task, exact_task
from lsjsp.model.shop.dates import WallClock, as_duration, as_moment
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import Job, step_label, units_to_pass, wait_before
from lsjsp.model.values import Time

_MOST_NAMED = 5  # how many things one note lists


@dataclass(frozen=True)
class Replan:
    """The outcome of replanning. `problem` is the work that is left at `now`, after the `kept` tasks.

    `initial` is what the earlier plan had for that work, and `finishes` says when that plan finished each order. The
    `notes` say what was made of the news.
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
    """Return the work that is left of a plan at `now`. Tasks that start within `freeze` from then are kept too.

    `problem` is the whole shop with today's data. The `plan` was `made_for` a problem, or for the last replan.
    """
    is_known_origin = isinstance(made_for, Replan | Problem | None)
    if not (isinstance(problem, Problem) and isinstance(plan, Schedule) and is_known_origin):
        raise InputError("replan takes a Problem and a Schedule, as in replan(problem, result.schedule, now=480)")
    with at("plan"):
        earlier = Earlier(Schedule(map(exact_task, plan)))
    if isinstance(made_for, Replan):
        earlier = replace(earlier, kept=made_for.kept, now=made_for.now or 0)
        made_for = made_for.problem
    if made_for:
        shop = made_for.instance
        earlier = replace(earlier, shop=shop, demands={job.name: job.demand for job in shop.jobs})
    return derive_replan(problem, earlier, Reports.of(problem.instance), now, freeze)


def derive_replan(problem: Problem, earlier: Earlier, reports: Reports, when: object, freeze: object) -> Replan:
    """Return the work that an earlier plan and the reports leave. `when` and `freeze` are as a user gave them."""
    instance = problem.instance
    now = as_moment(when, "now", instance)
    frozen_length = as_duration(freeze, "freeze", instance)
    clock = WallClock.of(instance, now)
    if now < earlier.now:
        raise InputError(f"now is before {clock.words(earlier.now)}, when the earlier plan was made; give a later time")
    job_names = {job.name for job in instance.jobs}
    if earlier.tasks and job_names.isdisjoint(task.job for task in earlier.tasks):
        raise InputError("initial has none of this shop's orders; give a plan of this shop, or leave it out")

    if reports.net:
        instance, reports = as_ordered(instance, reports, earlier)
        problem = replace(problem, instance=instance)
    earlier = aligned(earlier, instance, reports.done, now)
    reports, notes = _reports_that_count(reports, instance, earlier)
    _require_whole_plan(earlier, instance, reports)

    good_part, scrapped = without_scrap(earlier, instance)
    if scrapped:
        losses = [f"{units} of {name}" for name, units in scrapped.items()]
        notes.append(_listing("scrap is made again from the first step", losses))

    carried = Carrying(problem, good_part, reports, now, until=now + frozen_length)
    remaining = _remaining_tasks(problem, good_part, carried)
    jobs = _jobs_under_way(problem, carried, remaining, now)
    kept = Schedule(sorted(carried.kept, key=attrgetter("setup_start", "end")))
    shop_now = with_machines(replace(instance, jobs=jobs), earlier, carried, now)
    shop_now, missed = with_deadlines_eased(shop_now, now)
    shop_now, overruns = with_waits_eased(problem, shop_now, kept, remaining, now)
    notes += _notes(instance, earlier, reports, carried, clock)
    notes += _broken_limits(instance, [*carried.overruns, *overruns], missed, clock)
    has_planned_work = any(task.job in job_names for task in remaining)
    return Replan(
        problem=replace(problem, instance=shop_now, kept=kept.tasks),
        kept=kept,
        initial=remaining if has_planned_work else None,
        now=now,
        finishes=Schedule(earlier.tasks).completions(),
        notes=notes,
    )


def _reports_that_count(reports: Reports, instance: Instance, earlier: Earlier) -> tuple[Reports, list[str]]:
    """Return the reports that go before the earlier plan, and a note if they are set aside as old news."""
    if is_old_news(reports, instance, earlier):
        note = "the shop's file shows no progress since the earlier plan was made, so that plan is assumed kept to."
        has_machine_news = reports.running != Reports.of(instance).running
        return Reports(running=reports.running if has_machine_news else {}), [note]
    if any(reports.done.values()):
        return replace(reports, done=dict.fromkeys(reports.unbegun, 0) | reports.done), []
    return reports, []


def _require_whole_plan(earlier: Earlier, instance: Instance, reports: Reports) -> None:
    """Refuse the schedule of a replanned run if it comes alone, since it does not show what was made before it."""
    if earlier.demands or reports.done:
        return
    units = totals(earlier.tasks)
    for job in instance.jobs:
        units_by_step = [units[job.name, step] for step in range(1, len(job.operations) + 1)]
        if not job.under_way and units_by_step[0] < max(units_by_step):
            raise InputError(
                f"the plan has only a part of the work on {show(job.name)}; "
                "give the folder of its run, or its workbook, or in Python made_for"
            )


def _remaining_tasks(problem: Problem, earlier: Earlier, carried: Carrying) -> Schedule:
    """Return the tasks that are left, under their lots' numbers.

    A task from outside the earlier schedule was kept once, and now has to be done after all. Its units may have been
    put into another lot since, which it then joins.
    """
    pending_count = len(earlier.pending)
    planned_places = range(pending_count - len(earlier.schedule.tasks), pending_count)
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


def _jobs_under_way(problem: Problem, carried: Carrying, remaining: Schedule, now: Time) -> list[Job]:
    """Return the jobs with their units where the kept tasks leave them, and with room for the remaining lots."""
    lots_needed = {} if problem.lots == "variable" else _most_at_one_step(_entering_lots(remaining))
    jobs = []
    for job in problem.instance.jobs:
        under_way = carried.ledgers[job.name].under_way(now)
        timed_arrivals = Counter(entry.step for entry in under_way if wait_before(job, entry.step) is not None)
        max_lots = max(job.max_lots, lots_needed.get(job.name, 0), *timed_arrivals.values())
        jobs.append(replace(job, under_way=under_way, max_lots=max_lots))
    return jobs


def _entering_lots(tasks: Schedule) -> Counter[Step]:
    """Return how many lots enter each job's route at each step."""
    entry_steps = {(task.job, task.lot): task.step for task in sorted(tasks, key=attrgetter("step"), reverse=True)}
    return Counter((job, step) for (job, _), step in entry_steps.items())


def _most_at_one_step(counts: Counter[Step]) -> dict[str, int]:
    """Return each job's highest count."""
    most: dict[str, int] = {}
    for (name, _), count in counts.items():
        most[name] = max(count, most.get(name, count))
    return most


def _notes(
    instance: Instance, earlier: Earlier, reports: Reports, carried: Carrying, clock: WallClock
) -> Iterator[str]:
    """Yield the sentences that tell the planner what was made of the news."""
    jobs = {job.name: job for job in instance.jobs}
    for heading, things in _news_by_heading(jobs, earlier, reports, carried, clock).items():
        if things:
            yield _listing(heading, things)
    if carried.unconfirmed:
        yield f"{carried.unconfirmed} task(s) that were to begin by now are not reported done, and are planned anew."
    for name, surplus in carried.surplus.items():
        demand = jobs[name].demand
        yield (
            f"{name} is now for {demand} units, but {demand + surplus} are made or begun already; "
            f"the {surplus} that have come least far are surplus, and get no more work."
        )


def _news_by_heading(
    jobs: Mapping[str, Job], earlier: Earlier, reports: Reports, carried: Carrying, clock: WallClock
) -> dict[str, list[str]]:
    """Return the orders and tasks that each kind of news concerns, in words."""
    planned_jobs = dict.fromkeys(task.job for task in earlier.pending)
    demands_then = _most_at_one_step(totals(earlier.tasks)) | dict(earlier.demands)

    def describe(task: Task) -> str:
        return f"{task.job}, step {step_label(jobs[task.job], task.step)} on {task.machine}"

    def until(task: Task) -> str:
        return f"{describe(task)}, until {clock.words(task.end, ending=True)}"

    def has_other_quantity(job: Job) -> bool:
        unfinished_units = units_to_pass(job, len(job.operations))
        return demands_then.get(job.name, job.demand) not in (job.demand, unfinished_units)

    resized = [job for job in jobs.values() if has_other_quantity(job)]
    released = list(dict.fromkeys(map(describe, carried.released)))
    unreported = []
    if reports.done and not earlier.ticks:
        reported_jobs = {name for name, _ in reports.done}
        unreported = [name for name in planned_jobs if name in jobs and name not in reported_jobs]
    return {
        "new orders": [name for name in jobs if name not in demands_then] if demands_then else [],
        "orders that are gone": [name for name in planned_jobs if name not in jobs],
        "other quantities": [f"{job.name}, {demands_then[job.name]} to {job.demand}" for job in resized],
        "a closure delays": [until(task) for task in carried.moved if task not in carried.short_of_people],
        "for want of people, these tasks stand still and end later": list(map(until, carried.short_of_people)),
        "these lots are still outside, though they were to be back, and are taken to stay": list(
            map(until, carried.overdue)
        ),
        "these tasks cannot run as planned, and are planned anew": released,
        "orders without a report are assumed to have kept to the plan": unreported,
    }


def _broken_limits(instance: Instance, overruns: list[Overrun], missed: list[Job], clock: WallClock) -> Iterator[str]:
    """Yield a sentence for each longest wait and each deadline that is not kept. None of these is ever left out."""
    jobs = {job.name: job for job in instance.jobs}
    for name, step, quantity, limit in overruns:
        yield (
            f"the longest wait is not kept for {quantity} unit(s) of {name}, which had to begin step "
            f"{step_label(jobs[name], step)} by {clock.words(limit)}; "
            "they go on all the same, so see if they are still good."
        )
    for job in missed:
        deadline = clock.words(job.deadline or 0, ending=True)
        yield f"{job.name} misses its deadline of {deadline} whatever is planned now, so that counts as its due date."


def _listing(heading: str, things: list[str]) -> str:
    """Return a note that names the first few things, and counts the others."""
    named = "; ".join(things[:_MOST_NAMED])
    others = f"; and {len(things) - _MOST_NAMED} more" if len(things) > _MOST_NAMED else ""
    return f"{heading}: {named}{others}."

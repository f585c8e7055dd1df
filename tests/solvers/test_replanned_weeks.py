"""The solvers plan a shop again and again, each time from the earlier plan, as news comes in."""

import random
from dataclasses import replace

import pytest
from helpers import VARIANTS, shop_seeds
from weeks import NEWS, Week, units

import lsjsp
from lsjsp import Budget, Calendar, Problem, Schedule, check, random_instance, replan, solve, with_added_rules
from lsjsp.instances.edits import with_breakdown, with_rush_order
from lsjsp.model.replanning.changes import changes_between

BUDGET = Budget(evaluations=1500)


@pytest.mark.parametrize("solver", ["ga", "dispatch", "genetic"])
def test_through_a_week_of_news_every_unit_passes_every_step_once_and_nothing_kept_moves(solver):
    seen = set()
    for seed in shop_seeds(75)[len(solver) :: 5]:
        week = Week(seed, solver)
        for _ in range(5 * bool(week.plan)):
            kept, planned = set(week.last.kept if week.last else ()), week.plan
            seen.add(news := week.go_on())
            due = kept | {task for task in planned if task.setup_start < week.until}
            if news in ("breakdown", "cancel", "fewer", "longer"):  # which lengthen a task, or take frozen ones out
                due = {task for task in due if task.end <= week.now}
            assert due <= set(week.last.kept) and all(task.setup_start >= week.now for task in week.plan), seed
            assert week.miscounted_steps() == [] and week.broken_rules() == [], seed
    assert seen == set(NEWS)


@pytest.mark.slow
def test_a_lot_keeps_its_number_and_no_other_lot_takes_it():
    continued = recut = 0
    for seed in shop_seeds(30):
        week = Week(seed, kinds=["none", "rush", "breakdown", "more"])
        for _ in range(4 * bool(week.plan)):
            earlier = week.plan
            week.go_on()
            assert check(week.last.problem, week.plan) == [], seed
            assert len({(task.job, task.lot, task.step) for task in week.tasks}) == len(week.tasks), seed
            if sorted(task._replace(lot=0) for task in week.plan) == sorted(
                task._replace(lot=0) for task in set(earlier) - set(week.last.kept)
            ):
                assert set(week.plan) <= set(earlier), seed
            if week.problem.lots != "variable":
                kept = {(task.job, task.lot, task.step + 1): task for task in week.last.kept}
                for task in week.plan:
                    if before := kept.get((task.job, task.lot, task.step)):
                        assert before.end <= task.start and before.quantity == task.quantity, seed
                        continued += 1
                recut += len({task[:2] for task in week.plan} - {task[:2] for task in earlier})
    assert continued > 50 and recut > 10


def test_the_changes_pair_tasks_of_both_plans_one_to_one():
    hows = set()
    for seed in shop_seeds(20):
        week = Week(seed, kinds=["rush", "fewer", "cancel"])
        week.plan and week.go_on()
        if not (week.plan and (old := week.last.initial)):
            continue
        new = solve(week.last.problem, "ga", Budget(evaluations=3000), initial=old, change_cost=0).schedule
        changes = changes_between(old, new, week.last.kept)
        olds, news = [change.old for change in changes], [change.new for change in changes if change.new]
        assert len(set(olds)) == len(olds) and set(olds) <= set(old), seed
        assert len(set(news)) == len(news) and set(news) <= set(new), seed
        # The old tasks that the table leaves out are found again among the new ones that it leaves out.
        unlisted = [{(*task[:1], *task[2:5]) for task in set(a) - set(b)} for a, b in ((old, olds), (new, news))]
        assert unlisted[0] <= unlisted[1], seed
        for before, after, how in changes:
            hows.add(how)
            assert not after or (before.job, before.step) == (after.job, after.step)
            if how == "merged into other lots":
                assert units(new)[before.job, before.step] >= units(old)[before.job, before.step]
    assert len(hows) == 5


def test_without_news_no_plan_gets_worse():
    for seed in shop_seeds(30):
        week = Week(seed, kinds=["none"])
        for day in range(3 * bool(week.plan)):
            before = (week.last.problem if week.last else week.problem).value(week.plan)
            week.go_on()
            assert week.result.objective <= before or (day and week.problem.lots == "equal"), seed


def test_a_change_has_to_pay():
    problem = Problem(lsjsp.builtin_instance("workshop"), "seqdep", objective="tardiness")
    plan = solve(problem, "ga", Budget(evaluations=150_000)).schedule
    day = replan(replace(problem, instance=with_rush_order(problem.instance, 5, "rush", 1680, 4560)), plan, 1680)
    found = []
    for cost in (0, None, 10**7):
        result = solve(day.problem, "ga", Budget(evaluations=150_000), initial=day.initial, change_cost=cost)
        assert result.objective == day.problem.value(result.schedule)
        found.append((len(changes_between(day.initial, result.schedule, day.kept)), result.objective))
    assert found[0][0] > 2 * found[1][0] > found[2][0] == 0 and found[1][1] < found[2][1]


def drawn_problem(seed):
    """Return a small shop with some of the four rules. In half of them each order is one lot."""
    rng = random.Random(seed)
    shop = random_instance(4, 3, seed, demands=(4, 12), options=rng.choice([1, 2]), transfer=rng.choice([0, 9]))
    shop = shop.override(max_lots=1 + 2 * (seed % 2), shift_length=480, max_wait=rng.choice([None, 0, 20, 90]))
    shop = with_added_rules(shop, seed, outside_share=rng.choice([None, 0.5]))
    if rng.random() < 0.6:
        shop = shop.override(**rng.choice([{"setters": 2}, {"operators": 2}]))
        hours = [Calendar([(0, 300)], 480), Calendar([(200, 480)], 480)]
        shop = replace(shop, resources=dict.fromkeys(shop.resources, hours))
    return Problem(shop, rng.choice(VARIANTS), detached=rng.random() < 0.3, objective="flow_time")


def with_absence(problem, begin, end):
    resources = {
        name: [replace(first, closed=[*first.closed, (begin, end)]), *others]
        for name, (first, *others) in problem.instance.resources.items()
    }
    return replace(problem.instance, resources=resources)


def overlong_waits(problem, tasks):
    """Return the steps at which some unit waits too long, even if units are taken as they came."""
    steps = set()
    for job in problem.instance.jobs:
        for number, step in enumerate(job.operations[:-1], 1):
            ends, begins = (
                sorted(
                    getattr(task, time) for task in tasks if task[:3:2] == (job.name, at) for _ in range(task.quantity)
                )
                for at, time in ((number, "end"), (number + 1, "start" if problem.detached else "setup_start"))
            )
            waits = [begin - end - step.transfer for end, begin in zip(ends, begins, strict=True)]
            if step.max_wait is not None and max(waits) > step.max_wait:
                steps.add((job.name, number + 1))
    return steps


def as_variable_lots(problem, tasks):
    """Return a problem without waits and a schedule for it, in which lots may have been cut anew at any step."""
    jobs = [
        replace(job, max_lots=99, operations=[replace(step, max_wait=None) for step in job.operations])
        for job in problem.instance.jobs
    ]
    renumbered = Schedule(task._replace(lot=number) for number, task in enumerate(tasks, 1))
    return replace(problem, instance=replace(problem.instance, jobs=jobs), lots="variable"), renumbered


def replanned_days(seed, news):
    """Yield the day's problem, its replan and all tasks, three times. `news` returns the day's shop."""
    rng, problem = random.Random(seed), drawn_problem(seed)
    schedule = solve(problem, "ga", BUDGET, seed).schedule
    made_for, now = problem, 0
    for _ in range(3 if schedule else 0):
        now += rng.randint(0, max(0, schedule.makespan - now) // 2)
        problem = replace(problem, instance=news(problem, now, rng))
        made_for = day = replan(problem, schedule, now, rng.choice([0, 0, 60]), made_for=made_for)
        free = {"initial": day.initial, "change_cost": 0} if day.initial else {}
        schedule = solve(day.problem, "ga", BUDGET, seed, **free).schedule
        schedule = schedule or solve(day.problem, "ga", Budget(evaluations=50_000), seed, **free).schedule
        assert schedule is not None, (seed, now, day.notes)
        yield problem, day, [*day.kept, *schedule]


@pytest.mark.parametrize("seed", shop_seeds(12))
def test_kept_and_new_work_together_keep_all_rules_of_the_first_problem(seed):
    for problem, day, tasks in replanned_days(seed, lambda problem, now, rng: problem.instance):
        assert not day.notes and not overlong_waits(problem, tasks)
        assert check(*as_variable_lots(problem, tasks)) == []
        assert seed % 2 or check(problem, Schedule(tasks)) == []


@pytest.mark.parametrize("seed", shop_seeds(12))
def test_after_bad_news_the_rest_is_planned_and_no_wait_runs_out_untold(seed):
    def bad_news(problem, now, rng):
        span = (begin := now + rng.randint(0, 40), begin + rng.randint(20, 300))
        if problem.instance.resources and rng.random() < 0.5:
            return with_absence(problem, *span)
        return with_breakdown(problem, rng.choice(problem.instance.machines), *span)

    notes, held_up = [], set()
    for problem, day, tasks in replanned_days(seed, bad_news):
        notes += day.notes
        for name, step in overlong_waits(problem, tasks):
            assert any(f"of {name}, which had to begin step {step}" in note for note in notes)
        held_up |= {(task.job, task.machine) for task in day.kept if task.end > day.now}  # these may stand still
        broken = check(*as_variable_lots(problem, tasks))
        pauses = ("processing", "setup", "changeover", "hours", "resource", "window")
        assert [one for one in broken if one.rule not in pauses or (one.job, one.machine) not in held_up] == []

"""From an earlier plan to the work that is left."""

from dataclasses import replace
from datetime import datetime, timedelta

import pytest
from helpers import shop_seeds
from weeks import Week, units

import lsjsp
from lsjsp import (
    Changeovers,
    InputError,
    Instance,
    Job,
    MachineState,
    Operation,
    Problem,
    Schedule,
    Task,
    UnderWay,
    check,
    replan,
    solve,
)
from lsjsp.instances.edits import with_breakdown, with_jobs
from lsjsp.model.replanning.changes import changes_between

ROUTE = [Operation("Saw", 1, 2, 3), Operation("Mill", 2, 4)]
SHOP = Instance("two", ["Saw", "Mill"], [Job("A", 20, 2, ROUTE, due=70), Job("B", 5, 1, ROUTE, due=90)])
PLAN = Schedule(
    Task(*row)
    for row in (
        ("A", 1, 1, "Saw", 10, 0, 2, 12),
        ("A", 2, 1, "Saw", 10, 12, 14, 24),
        ("B", 1, 1, "Saw", 5, 24, 26, 31),
        ("A", 1, 2, "Mill", 10, 15, 19, 39),
        ("A", 2, 2, "Mill", 10, 39, 43, 63),
        ("B", 1, 2, "Mill", 5, 63, 67, 77),
    )
)


def some_plan(day):
    """Return a valid schedule for the work that is left, without any search."""
    return solve(day.problem, "dispatch", initial=day.initial).schedule


def test_an_order_that_is_cut_keeps_its_units_through_later_replans():
    for seed in shop_seeds(30):
        week = Week(seed, "dispatch", kinds=["fewer", "none"])
        for _ in range(6 * bool(week.plan)):
            week.go_on()
            assert week.miscounted_steps() == [], seed


def test_a_merged_lot_is_not_shown_as_its_unchanged_neighbour():
    old = Schedule(
        Task("A", lot, 1, "Saw", size, at, at, at + size) for lot, size, at in ((1, 4, 0), (2, 1, 4), (3, 2, 5))
    )
    new = Schedule([old.tasks[0], Task("A", 2, 1, "Saw", 3, 4, 4, 7)])
    assert changes_between(old, new) == [
        (old.tasks[1], new.tasks[1], "other quantity"),
        (old.tasks[2], None, "merged into other lots"),
    ]


def test_the_shop_is_derived_from_the_tasks_that_have_begun():
    day = replan(Problem(SHOP), PLAN, 20)
    assert day.problem.instance.jobs[0].under_way == (UnderWay(2, 10, 27), UnderWay(3, 10, 39))
    assert day.problem.instance.machine_states == {"Saw": MachineState(24, "A", 1), "Mill": MachineState(39, "A", 2)}
    assert [task[:3] for task in day.kept] == [("A", 1, 1), ("A", 2, 1), ("A", 1, 2)]
    assert check(day.problem, day.initial) == [] and day.problem.value(day.initial) == 77
    assert (
        len(replan(Problem(SHOP), PLAN, 20, 19).kept.tasks) == 4 < len(replan(Problem(SHOP), PLAN, 20, 20).kept.tasks)
    )
    over = replan(Problem(SHOP, objective="flow_time"), PLAN, 500)
    result = solve(over.problem, "dispatch")
    assert (result.status, result.objective, result.makespan) == ("optimal", 140, 77)


@pytest.mark.parametrize("variant", ["basic", "shifts"])
def test_a_breakdown_lengthens_the_task_that_it_hits_and_holds_up_those_behind_it(variant):
    problem = Problem(SHOP.override(shift_length=200), variant)
    day = replan(replace(problem, instance=with_breakdown(problem, "Mill", 30, 50)), PLAN, 20, freeze=25)
    assert Task("A", 1, 2, "Mill", 10, 15, 19, 59) in day.kept and len(day.kept.tasks) == 4
    assert "until 59" in day.notes[0] and "cannot run as planned" in day.notes[1]
    assert some_plan(day).makespan == day.problem.lower_bound == 59 + 24 + 14
    past = replan(replace(problem, instance=with_breakdown(problem, "Saw", 5, 35)), PLAN, 20)
    assert list(past.kept) == [Task("A", 1, 1, "Saw", 10, 0, 2, 42)]


def test_a_quantity_below_what_is_made_is_explained():
    fewer = replace(SHOP, jobs=[replace(SHOP.jobs[0], demand=12), SHOP.jobs[1]])
    day = replan(Problem(fewer), PLAN, 20)
    assert "A is now for 12 units, but 20 are made or begun already" in day.notes[-1]
    assert units(some_plan(day)) == {("A", 2): 2, ("B", 1): 5, ("B", 2): 5}


def test_a_cancelled_order_keeps_its_machine_and_its_changeover():
    table = Changeovers([2, 9], [[2, 2], [7, 0]])
    problem = Problem(replace(SHOP, changeovers={"Saw": table}), "seqdep")
    rest = replace(problem, instance=with_jobs(problem.instance, [1], [SHOP.jobs[1]]))
    day = replan(rest, PLAN, 13, made_for=problem)
    first = min(solve(day.problem, "dispatch").schedule, key=lambda task: task.start)
    assert (first.setup_start, first.start) == (24, 26)


def test_a_running_order_that_neither_shop_has_only_keeps_its_machine():
    rest = Problem(with_jobs(SHOP, [1], [SHOP.jobs[1]]).override(setters=1))
    assert replan(rest, PLAN, 13, made_for=rest).problem.instance.machine_states["Saw"].free == 24


def test_what_the_shop_says_goes_before_the_plan():
    behind = replace(SHOP, jobs=[replace(SHOP.jobs[0], under_way=[UnderWay(2, 10)]), SHOP.jobs[1]])
    day = replan(Problem(behind), PLAN, 40)
    assert units(some_plan(day)) == {("A", 1): 10, ("A", 2): 20, ("B", 2): 5}
    plan = solve(day.problem, "dispatch").schedule
    later = replan(Problem(behind), plan, 60, made_for=day)
    assert "no progress since" in later.notes[0] and set(later.kept) >= {t for t in plan if t.setup_start < 60}


def test_times_are_numbers_dates_or_lengths():
    dated = Problem(replace(SHOP, start=datetime(2027, 1, 4, 6), time_unit="minutes"))
    for now, freeze in (
        ("2027-01-04 06:20", "0.5h"),
        (datetime(2027, 1, 4, 6, 20), timedelta(minutes=30)),
        ("20", "0:30"),
    ):
        assert replan(dated, PLAN, now, freeze).kept == replan(dated, PLAN, 20, 30).kept
    for problem, now, freeze, cause in (
        (dated, "Tuesday", 0, "such as '2027-01-05 10:00'"),
        (dated, "2026-01-04", 0, "before the shop's start"),
        (dated, 5, "soon", "such as 8h"),
        (dated, -1, 0, "negative"),
        (Problem(SHOP), "2027-01-04 07:00", 0, "set instance.start"),
        (Problem(SHOP), 5, "2h", "set instance.time_unit"),
    ):
        with pytest.raises(InputError, match=cause):
            replan(problem, PLAN, now, freeze)
    day = replan(Problem(SHOP), PLAN, 20)
    with pytest.raises(InputError, match="give a later time"):
        replan(Problem(SHOP), day.initial, 10, made_for=day)
    with pytest.raises(InputError, match="only a part of the work"):
        replan(Problem(SHOP), day.initial, 30)


def test_a_task_has_changed_by_its_quantity_its_machine_or_what_it_follows():
    tasks = list(PLAN)
    later = Schedule(
        task._replace(setup_start=task.setup_start + 9, start=task.start + 9, end=task.end + 9) for task in tasks
    )
    assert changes_between(PLAN, Schedule([*later, Task("new", 1, 1, "Saw", 1, 21, 21, 21)])) == []
    tasks[2] = tasks[2]._replace(setup_start=-7, start=-5, end=0)
    assert [change.old for change in changes_between(PLAN, Schedule(tasks))] == [PLAN.tasks[0], PLAN.tasks[2]]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Job("A", 5, 1, ROUTE, under_way=[UnderWay(2, 6)]), "part of it"),
        (lambda: Job("A", 5, 1, ROUTE, under_way=[UnderWay(4, 1)]), "no step 4"),
        (lambda: UnderWay(1, 1), "from 2"),
        (lambda: replace(SHOP, machine_states={"Saw": MachineState(1, "C")}), "unknown job"),
        (lambda: replace(SHOP, machine_states={"Saw": MachineState(1, "A", 3)}), "no step 3"),
        (lambda: MachineState(5, holds={"Setter": [(0, 9)]}), "end by free"),
    ],
)
def test_work_under_way_that_cannot_be_is_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


def test_the_checker_holds_a_schedule_to_the_work_under_way():
    day = replan(Problem(SHOP), PLAN, 20)

    def broken(jobs=day.problem.instance.jobs, **states):
        shop = replace(day.problem.instance, jobs=jobs, machine_states=states)
        return {violation.rule for violation in check(Problem(shop, setups="new_step"), day.initial)}

    assert (
        broken() == set()
        and broken(Saw=MachineState(25)) == {"free"}
        and broken(Mill=MachineState(0, "A", 2)) == {"setup"}
    )
    for entries, rule in (
        ([UnderWay(2, 10, 40), UnderWay(3, 10)], "under_way"),
        ([UnderWay(2, 11), UnderWay(3, 9)], "demand"),
    ):
        assert broken([replace(SHOP.jobs[0], under_way=entries), SHOP.jobs[1]]) == {rule}


def test_an_outside_solver_builds_a_schedule_for_work_under_way():
    shop = replace(SHOP, jobs=[replace(SHOP.jobs[0], under_way=[UnderWay(2, 8, 5)]), SHOP.jobs[1]])
    order = [(0, 2), (0, 0), (0, 1), (0, 0), (0, 1), (1, 0), (1, 0)]
    schedule = lsjsp.build_schedule(Problem(shop), [[7, 5, 8], [5]], order)
    assert check(Problem(shop), schedule) == [] and schedule.makespan == 5 + 20 + 18 + 14 + 14

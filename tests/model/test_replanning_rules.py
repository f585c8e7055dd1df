"""Replanning with outside work, longest waits, deadlines, people's hours and scrap."""

from dataclasses import replace

import pytest
from helpers import EXAMPLES, listed_problems
from weeks import units

from lsjsp import (
    Calendar,
    Instance,
    Job,
    Operation,
    Problem,
    Schedule,
    Task,
    UnderWay,
    check,
    read_schedule,
    replan,
    solve,
)
from lsjsp.instances.edits import with_breakdown
from lsjsp.model.explaining.waiting import Waits
from lsjsp.model.replanning.changes import changes_between
from lsjsp.model.replanning.earlier import Earlier, Reports, Tick
from lsjsp.model.replanning.replan import derive_replan

FLOWS = {name: problem for name, problem, _ in listed_problems(EXAMPLES / "flows/optima.csv")}
NAMES = [
    "no_wait",
    "max_wait",
    "max_wait_shifts",
    "deadline",
    "setter_hours",
    "operator_hours",
    "outside",
    "outside_days",
]


def plan(*rows):
    return Schedule(Task(*row) for row in rows)


def reported(problem, schedule, now, ticks=(), scrap=(), reports=None, freeze=0, last=None):
    """Replan with marks beside the tasks at some places of a schedule: a number of units, or "running"."""
    tasks = schedule.tasks
    marks = {
        tasks[place]: Tick(0, True, "cell") if mark == "running" else Tick(mark, False, "cell")
        for place, mark in dict(ticks).items()
    }
    shop = (last.problem if last else problem).instance
    earlier = Earlier(
        schedule,
        shop=shop,
        demands={job.name: job.demand for job in shop.jobs},
        ticks=marks,
        scrap={tasks[place]: count for place, count in dict(scrap).items()},
    )
    if last:
        earlier = replace(earlier, kept=last.kept, now=last.now)
    return derive_replan(problem, earlier, reports or Reports(), now, freeze)


@pytest.mark.parametrize("name", NAMES)
def test_without_news_the_rest_of_a_plan_stays_valid_at_any_moment(name):
    problem, schedule = FLOWS[name], read_schedule(EXAMPLES / f"flows/{name}.csv")
    last, rest = problem, schedule
    for now in range(0, schedule.makespan, 7):
        for day in (replan(problem, schedule, now, now % 20), last := replan(problem, rest, now, made_for=last)):
            rest = day.initial or Schedule([])
            assert not day.notes and check(day.problem, rest) == [], now
            assert sorted([*day.kept, *rest]) == sorted(schedule), now
            assert all(day.problem.instance.machine_states[one].free == now for one in problem.instance.outside)


HARDENED = [Operation("Saw", 1), Operation("Hardener", 100, units_per_cycle=10), Operation("Mill", 1)]
SUPPLIED = Problem(
    Instance(
        "x",
        ["Saw", "Hardener", "Mill"],
        [Job("A", 10, 1, HARDENED), Job("B", 10, 1, HARDENED[:2])],
        outside=["Hardener"],
    )
)
SUPPLIED_PLAN = plan(
    ("A", 1, 1, "Saw", 10, 0, 0, 10),
    ("B", 1, 1, "Saw", 10, 10, 10, 20),
    ("A", 1, 2, "Hardener", 10, 10, 10, 110),
    ("B", 1, 2, "Hardener", 10, 30, 30, 130),
    ("A", 1, 3, "Mill", 10, 110, 110, 120),
)


@pytest.mark.parametrize(
    ("now", "ticks", "a_back", "b_done", "note"),
    [
        (25, {}, 110, None, ""),
        (50, {0: 10, 1: 10, 2: "running", 3: "running"}, 110, 130, ""),
        (50, {0: 10, 1: 10, 2: 10, 3: "running"}, 50, 130, ""),
        (50, {0: 10, 1: 10, 2: 4}, 110, None, "not reported done"),
        (25, {0: 10, 1: 10, 2: "running", 3: "running"}, 110, 125, ""),
        (115, {0: 10, 1: 10, 2: "running", 3: "running"}, 116, 130, "still outside"),
    ],
)
def test_lots_that_are_outside_stay_there_side_by_side(now, ticks, a_back, b_done, note):
    day = reported(SUPPLIED, SUPPLIED_PLAN, now, ticks)
    a, b = day.problem.instance.jobs
    assert a.under_way == (UnderWay(3, 10, a_back),)
    assert b.under_way == ((UnderWay(3, 10, b_done),) if b_done else (UnderWay(2, 10, 20),))
    assert day.problem.instance.machine_states["Hardener"].free == now
    assert note in " ".join(day.notes) and bool(day.notes) == bool(note)


def test_a_lot_that_was_sent_needs_no_second_tick_and_a_step_can_be_reported_as_sent():
    first = reported(SUPPLIED, SUPPLIED_PLAN, 15)
    second = reported(SUPPLIED, first.initial, 40, {0: 0}, last=first)
    assert second.problem.instance.jobs[0].under_way == (UnderWay(3, 10, 110),)
    late = reported(SUPPLIED, SUPPLIED_PLAN, 140, reports=Reports(started={("B", 2)}))
    assert late.problem.instance.jobs[1].under_way == (UnderWay(3, 10, 141),)


def test_a_tool_that_is_outside_with_its_lot_is_not_in_the_shop():
    racked = replace(HARDENED[1], uses={"Rack": "all"})
    jobs = [replace(job, operations=[HARDENED[0], racked, *job.operations[2:]]) for job in SUPPLIED.instance.jobs]
    for racks, broken in ((1, {"hours"}), (2, set())):
        day = replan(Problem(replace(SUPPLIED.instance, jobs=jobs, resources={"Rack": racks})), SUPPLIED_PLAN, 25)
        assert {violation.rule for violation in check(day.problem, day.initial)} == broken


def test_the_order_of_lots_at_a_supplier_is_no_change():
    tasks = list(SUPPLIED_PLAN)
    tasks[2] = tasks[2]._replace(setup_start=40, start=40, end=140)
    assert changes_between(SUPPLIED_PLAN, Schedule(tasks), outside=["Hardener"]) == []
    assert len(changes_between(SUPPLIED_PLAN, Schedule(tasks))) == 2


GLUED = [Operation("Glue", 1, max_wait=30), Operation("Press", 1)]
GLUING = Problem(Instance("x", ["Glue", "Press"], [Job("A", 30, 3, GLUED)]))
GLUING_PLAN = plan(
    *(("A", lot, 1, "Glue", 10, at, at, at + 10) for lot, at in ((1, 0), (2, 10), (3, 40))),
    *(("A", lot, 2, "Press", 10, at, at, at + 10) for lot, at in ((1, 35), (2, 45), (3, 55))),
)


def test_each_lot_s_wait_goes_on_across_now():
    assert replan(GLUING, GLUING_PLAN, 30).problem.instance.jobs[0].under_way == (
        UnderWay(2, 10, 10),
        UnderWay(2, 10, 20),
    )
    assert UnderWay(2, 10, 20) in replan(GLUING, GLUING_PLAN, 38).problem.instance.jobs[0].under_way


def test_a_wait_that_runs_out_is_told_and_still_binds_the_other_lots():
    day = replan(replace(GLUING, instance=with_breakdown(GLUING, "Press", 30, 45)), GLUING_PLAN, 30)
    (note,) = day.notes
    assert "longest wait is not kept for 10 unit(s) of A, which had to begin step 2 by 40" in note
    (job,) = day.problem.instance.jobs
    assert job.operations[0].max_wait == 30 and job.under_way == (UnderWay(2, 10, 20), UnderWay(2, 10, 55))


def test_a_deadline_that_kept_work_misses_becomes_a_due_date():
    a, b = SUPPLIED.instance.jobs
    firm = replace(
        SUPPLIED, instance=replace(SUPPLIED.instance, jobs=[replace(a, deadline=125), replace(b, deadline=190)])
    )
    day = replan(replace(firm, instance=with_breakdown(firm, "Hardener", 60, 80)), SUPPLIED_PLAN, 50)
    assert [(job.deadline, job.due) for job in day.problem.instance.jobs] == [(None, 125), (190, None)]
    assert "A misses its deadline of 125" in day.notes[-1]


def test_a_new_absence_holds_up_the_running_setup_and_frees_frozen_tasks():
    def shop(*setters):
        jobs = [Job(name, 5, 1, [Operation(name, 1, 20, uses={"Setter": "setup"})]) for name in "AB"]
        return Problem(Instance("x", ["A", "B"], jobs, resources={"Setter": setters}))

    schedule = plan(("A", 1, 1, "A", 5, 0, 20, 25), ("B", 1, 1, "B", 5, 20, 40, 45))
    ill = Calendar([(0, 60)], 100, closed=[(15, 50)])
    day = replan(shop(ill), schedule, 10, freeze=30)
    assert list(day.kept) == [Task("A", 1, 1, "A", 5, 0, 55, 60)] and "for want of people" in day.notes[0]
    assert "cannot run as planned" in day.notes[1]
    assert list(replan(shop(ill), day.initial, 12, made_for=day).kept) == list(day.kept)
    assert replan(shop(ill, None), schedule, 10, freeze=30).kept == schedule  # a colleague takes over


ROUTE = [Operation("Saw", 1), Operation("Mill", 1)]
LEGS = [("Leg", 1, 1, "Saw", 8, 0, 0, 8), ("Leg", 1, 2, "Mill", 8, 8, 8, 16)]
TABLES = Problem(Instance("x", ["Saw", "Mill"], [Job("Leg", 8, 2, ROUTE), Job("Table", 2, 1, ROUTE, needs={"Leg": 4})]))
TABLES_PLAN = plan(*LEGS, ("Table", 1, 1, "Saw", 2, 16, 16, 18), ("Table", 1, 2, "Mill", 2, 18, 18, 20))


@pytest.mark.parametrize(
    ("now", "ticks", "scrap", "left"),
    [
        (8, {0: 8}, {0: 3}, [3, 8, 2, 2]),
        (8, {0: 5}, {0: 3}, [3, 8, 2, 2]),
        (16, {0: 8, 1: 8}, {1: 3}, [3, 3, 2, 2]),
        (16, {0: 8, 1: 5}, {0: 3}, [3, 3, 2, 2]),
        (16, {0: 8, 1: 8}, {0: 1, 1: 2}, [3, 3, 2, 2]),
        (12, {}, {0: 2}, [2, 2, 2, 2]),
        (8, {0: 8}, {0: 8}, [8, 8, 2, 2]),
        (20, {0: 8, 1: 8, 2: 2, 3: 2}, {3: 1}, [4, 4, 1, 1]),
    ],
)
def test_scrap_is_made_again_from_the_first_step_and_stays_made(now, ticks, scrap, left):
    steps = [("Leg", 1), ("Leg", 2), ("Table", 1), ("Table", 2)]
    day = reported(TABLES, TABLES_PLAN, now, ticks, scrap, freeze=50)
    assert day.notes[0].startswith("scrap is made again")
    schedule = solve(day.problem, "dispatch", initial=day.initial).schedule
    assert [units(schedule)[step] for step in steps] == left
    again = replan(TABLES, schedule, now, made_for=day)
    assert units(solve(again.problem, "dispatch").schedule) == units(schedule)


def test_scrap_in_a_task_that_was_kept_at_the_last_step_is_made_again():
    legs = Problem(replace(TABLES.instance, jobs=TABLES.instance.jobs[:1]))
    first = replan(legs, plan(*LEGS), 10)
    earlier = Earlier(plan(), first.kept, 10, first.problem.instance, {"Leg": 8}, scrap={Task(*LEGS[1]): 3})
    assert derive_replan(legs, earlier, Reports(), 20, 0).problem.instance.jobs[0].under_way == (UnderWay(3, 5, 16),)


def test_why_late_looks_back_through_kept_work():
    a, b = SUPPLIED.instance.jobs
    due = replace(SUPPLIED, instance=replace(SUPPLIED.instance, jobs=[a, replace(b, due=50)]))
    day = replan(due, SUPPLIED_PLAN, 100)
    wait = Waits(day.problem, day.initial, day.kept).longest(day.problem.instance.jobs[1])
    assert wait.causes == [("the lead time of Hardener", 100), ("its turn", 10)]

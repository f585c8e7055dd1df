from dataclasses import replace

import pytest
from helpers import problem

import lsjsp
from lsjsp import Changeovers, Instance, Job, Operation, Problem, Schedule, Task, check

SHOP = Instance(
    "shop",
    ["A", "B"],
    [Job("x", 4, 2, [Operation("A", 2, 1), Operation("B", 1, 1)]), Job("y", 1, 1, [Operation("B", 3, 2)])],
    20,
    {"A": Changeovers([1, 9], [[1, 9], [9, 9]]), "B": Changeovers([7, 2], [[1, 8], [1, 0]])},
)
# Valid in all four variants, worked out by hand.
VALID = [
    Task("x", 1, 1, "A", 1, 0, 1, 3),
    Task("x", 2, 1, "A", 3, 3, 4, 10),
    Task("y", 1, 1, "B", 1, 0, 2, 5),
    Task("x", 1, 2, "B", 1, 5, 6, 7),
    Task("x", 2, 2, "B", 3, 10, 11, 14),
]


def changed(index, **values):
    return [task._replace(**values) if i == index else task for i, task in enumerate(VALID)]


def moved(index, by):
    task = VALID[index]
    return changed(index, setup_start=task.setup_start + by, start=task.start + by, end=task.end + by)


@pytest.mark.parametrize("variant", ["basic", "shifts", "seqdep", "shifts_seqdep"])
def test_a_valid_schedule_passes_in_any_row_order(variant):
    assert check(Problem(SHOP, variant), Schedule(VALID)) == []
    assert check(Problem(SHOP, variant), Schedule(reversed(VALID))) == []


@pytest.mark.parametrize(
    ("variant", "tasks", "expected"),
    [
        ("basic", [*VALID, Task("z", 1, 1, "A", 1, 30, 31, 32)], ("unknown_job", "z", 1, "A")),
        ("basic", [*VALID, Task("y", 1, 2, "A", 1, 30, 31, 32)], ("route", "y", 1, "A")),
        ("basic", [*VALID, Task("y", 1, 1, "A", 1, 30, 32, 35)], ("route", "y", 1, "A")),
        ("basic", [*VALID, VALID[2]._replace(lot=0)], ("lot_number", "y", 0, "B")),
        ("basic", [*VALID, VALID[2]._replace(end=float("nan"))], ("number", "y", 1, "B")),
        ("basic", [*VALID, VALID[2]], ("duplicate", "y", 1, "B")),
        ("basic", VALID[:-1], ("missing", "x", 2, "B")),
        ("basic", changed(2, quantity=2, setup_start=14, start=16, end=22), ("demand", "y", None, None)),
        ("basic", changed(4, quantity=2, end=13), ("lot_size", "x", 2, "B")),
        ("basic", changed(4, end=13), ("processing", "x", 2, "B")),
        ("basic", changed(4, start=12, end=15), ("setup", "x", 2, "B")),
        ("seqdep", changed(4, start=12, end=15), ("changeover", "x", 2, "B")),
        ("seqdep", changed(2, setup_start=1), ("changeover", "y", 1, "B")),
        ("basic", moved(2, -1), ("negative_time", "y", 1, "B")),
        ("basic", moved(4, -1), ("precedence", "x", 2, "B")),
        ("basic", moved(3, -1), ("overlap", "x", 1, "B")),
        ("basic", moved(3, 9), ("overtaking", "x", 2, "B")),
        ("shifts", moved(4, 7), ("shift", "x", 2, "B")),
    ],
)
def test_one_corruption_breaks_one_rule(variant, tasks, expected):
    found = check(Problem(SHOP, variant), Schedule(tasks))
    assert [(v.rule, v.job, v.lot, v.machine) for v in found] == [expected]


def test_lot_counts_and_empty_lots():
    one_lot = replace(SHOP, jobs=[replace(SHOP.jobs[0], max_lots=1), SHOP.jobs[1]])
    assert [v.rule for v in check(Problem(one_lot), Schedule(VALID))] == ["max_lots"]
    empty = Task("y", 2, 1, "B", 0, 14, 16, 16)
    assert {v.rule for v in check(Problem(SHOP), Schedule([*VALID, empty]))} == {"quantity", "max_lots"}
    assert {v.rule for v in check(Problem(SHOP), Schedule([]))} == {"demand"}


def test_what_the_rules_allow():
    assert not check(Problem(SHOP, "shifts"), Schedule(moved(4, 6))), "ending on the boundary"
    assert not check(Problem(SHOP, overtaking=True), Schedule(moved(3, 9)))
    assert not check(Problem(SHOP), Schedule(t._replace(lot=3 - t.lot) if t.job == "x" else t for t in VALID))


def test_instant_tasks_pass_if_any_order_explains_their_setups():
    jobs = [Job(name, 1, 1, [Operation("A", 0)]) for name in "xyz"]
    tasks = Schedule(Task(name, 1, 1, "A", 1, 0, 0, 0) for name in "xyz")
    only_z_y_x = Changeovers([5, 5, 0], [[5, 5, 5], [0, 5, 5], [5, 0, 5]])
    assert not check(Problem(Instance("i", ["A"], jobs, None, {"A": only_z_y_x}), "seqdep"), tasks)
    no_order = Changeovers([5, 5, 0], [[5, 5, 5], [5, 5, 5], [0, 0, 5]])
    assert check(Problem(Instance("i", ["A"], jobs, None, {"A": no_order}), "seqdep"), tasks)


@pytest.mark.parametrize(
    ("name", "variant", "makespan"),
    [("small", "shifts_seqdep", 1665), ("large", "shifts", 40089), ("large", "shifts_seqdep", 38171)],
)
def test_schedules_made_elsewhere_pass(shared, name, variant, makespan):
    schedule = lsjsp.read_schedule(shared / "schedules" / f"{name}_{variant}.csv")
    assert check(problem(name, variant), schedule) == []
    assert schedule.makespan == makespan
    assert check(problem(name, "seqdep" if variant == "shifts" else "shifts"), schedule)

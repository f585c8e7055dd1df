import math
import pickle
from dataclasses import replace
from decimal import Decimal
from functools import partial

import numpy as np
import pytest
from user_functions import first_before_second, negative, tardiness

from lsjsp import InputError, Instance, Job, Objective, Operation, Problem, Schedule, Task, check
from lsjsp.files.python import Definition, local_imports
from lsjsp.model.objectives.functions import Function

HALF = Decimal("0.5")
SHOP = Instance(
    "two",
    ["B", "A"],
    [
        Job("x", 3, 2, [Operation("A", 1, HALF), Operation("B", 2)], due=5, weight=2),
        Job("y", 1, 1, [Operation("A", 1)], release=4),
    ],
)
SCHEDULE = Schedule(
    [
        Task("y", 1, 1, "A", 1, 4, 4, 5),
        Task("x", 1, 2, "B", 2, 4, 4, 8),
        Task("x", 1, 1, "A", 2, 1 + HALF, 2, 4),
        Task("x", 2, 1, "A", 1, 0, HALF, 1 + HALF),
        Task("x", 2, 2, "B", 1, 1 + HALF, 1 + HALF, 3 + HALF),
    ]
)


def test_a_plan_has_the_documented_arrays():
    plan = Problem(SHOP).plan(SCHEDULE)
    assert {name: array.tolist() for name, array in plan._asdict().items()} == {
        "completion": [8, 5],
        "release": [0, 4],
        "due": [5, math.inf],
        "weight": [2, 1],
        "job": [0, 0, 0, 0, 1],
        "lot": [0, 0, 1, 1, 0],
        "step": [0, 1, 0, 1, 0],
        "machine": [1, 0, 1, 0, 1],
        "quantity": [1, 1, 2, 2, 1],
        "setup_start": [0, 1.5, 1.5, 4, 4],
        "start": [0.5, 1.5, 2, 4, 4],
        "end": [1.5, 3.5, 4, 8, 5],
    }
    assert not any(array.flags.writeable for array in plan)


def test_a_measure_is_the_objective_a_part_of_it_or_an_axis():
    assert Problem(SHOP, objective=tardiness).value(SCHEDULE) == 6
    weighted = Problem(SHOP, objective=Objective(makespan=1, function=negative, function_weight=0.5))
    assert weighted.value(SCHEDULE) == 8 + Decimal("-99992.5") / 2
    assert str(weighted.objective) == "makespan + 0.5 negative"
    front = Problem(SHOP, objective=Objective(measures=["function", "lots"], function=tardiness))
    assert front.objective.point(front.measures(SCHEDULE)) == (6, 3)
    assert (weighted.lower_bound, front.lower_bound) == (None, None)
    assert pickle.loads(pickle.dumps(weighted)).value(SCHEDULE) == weighted.value(SCHEDULE)


def test_the_checker_calls_the_constraint_on_schedules_that_obey_the_rest():
    constrained = Problem(SHOP, constraint=first_before_second)
    assert list(map(str, check(constrained, SCHEDULE))) == ["constraint: first_before_second is broken by 3"]
    assert not check(Problem(SHOP, constraint=lambda plan: -first_before_second(plan)), SCHEDULE)
    assert "constraint" not in {broken.rule for broken in check(constrained, Schedule(SCHEDULE.tasks[1:]))}
    assert constrained.lower_bound == Problem(SHOP).lower_bound


def divides(plan):
    count = 0
    return 1 / count


def writes(plan):
    plan.end[0] = 0


@pytest.mark.parametrize(
    ("function", "words", "line"),
    [
        (divides, "raised ZeroDivisionError", 2),
        (writes, "writes to a read-only array", 1),
        (lambda plan: np.nan, "returned NaN", 0),
        (lambda plan: plan.due.max(), "plan.due is infinite", 0),
        (lambda plan: None, "returned nothing", 0),
        (lambda plan: plan.end, "returned an array", 0),
        (lambda plan: plan.end[0] > 0, "0 means that it holds", 0),
    ],
)
def test_a_fault_is_told_with_its_file_and_line(function, words, line):
    with pytest.raises(InputError, match=words) as caught:
        Problem(SHOP, objective=function).value(SCHEDULE)
    assert f"{__file__}, line {function.__code__.co_firstlineno + line}" in str(caught.value)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Objective(function=partial(tardiness, most=1)), "has no setting 'most'"),
        (lambda: Objective(function=lambda plan, size: 0), "a default or a value"),
        (lambda: Objective(function="mine.latest"), "must be a function"),
        (lambda: Objective(makespan=1, function=tardiness, function_weight=0), "give it as log="),
        (lambda: Objective(measures=["makespan", "function"]), "needs both"),
        (lambda: Objective(measures=["makespan", "lots"], function=tardiness), "needs both"),
    ],
)
def test_a_mistake_in_naming_a_function_is_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()


SOURCE = """
import numpy as np
TABLE = np.array([1, 2])

class Rate:
    def of(self, value):
        return 2 * value

def helper(ends):
    return Rate().of(ends.max()) * TABLE[0]

def measure(plan, slack=3):
    return helper(plan.end) - slack

def unrelated():
    return 7
"""


def test_the_fingerprint_follows_all_that_a_function_reaches_and_nothing_else(tmp_path):
    def fingerprint(old="", new="", shop=SHOP, **settings):
        folder = tmp_path / str(len(list(tmp_path.iterdir())))
        folder.mkdir()
        (folder / "mine.py").write_text(SOURCE.replace(old, new))
        function = Function.loaded("mine.measure", Definition.find("mine.measure", [folder]).load, settings)
        return Problem(shop, objective=Objective(function=function)).fingerprint

    same = {fingerprint(), fingerprint("7", "8"), fingerprint(") - slack", ")-slack  # why"), fingerprint(slack=3)}
    assert len(same) == 1
    later = replace(SHOP, jobs=[replace(SHOP.jobs[0], due=6), SHOP.jobs[1]])
    others = [
        fingerprint("- slack", "+ slack"),
        fingerprint("max", "min"),
        fingerprint("[1, 2]", "[1, 3]"),
        fingerprint("2 * value", "3 * value"),
        fingerprint(slack=4),
        fingerprint(shop=later),
        fingerprint(shop=replace(SHOP, machines=["A", "B"])),
        Problem(SHOP, objective=tardiness).fingerprint,
        Problem(SHOP, constraint=tardiness).fingerprint,
        Problem(SHOP, objective=Objective(function=tardiness, function_weight=2)).fingerprint,
        Problem(SHOP).fingerprint,
    ]
    assert len({*same, *others}) == 1 + len(others)


def test_lambdas_and_closures_differ_by_what_they_compute():
    def scaled(factor):
        return lambda plan: factor * plan.end.max()

    functions = [scaled(1), scaled(2), lambda plan: plan.end.max(), lambda plan: plan.end.min(), scaled(1)]
    assert len({Problem(SHOP, objective=function).fingerprint for function in functions}) == 4


def test_our_own_files_are_no_part_of_a_users_code(tmp_path):
    (tmp_path / "mine.py").write_text("import lsjsp.solvers.api\nimport helper")
    (tmp_path / "helper.py").write_text("")
    assert local_imports(tmp_path / "mine.py") == [tmp_path / "helper.py"]

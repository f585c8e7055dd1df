import json
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path

import pytest
from helpers import CASES, VARIANTS, problem

import lsjsp
from lsjsp import Budget, Problem, Progress
from lsjsp.lab.plan.suite import load_suite
from lsjsp.lab.store.references import SHIPPED, Reference, References
from lsjsp.lab.store.yardstick import primal_integral

NEW = "instance.demand=37 instance.max_lots=2 variant=seqdep"  # a problem without a shipped reference


def test_every_shipped_reference_passes_the_checker(tmp_path):
    problems = {s.problem.fingerprint: s.problem for s in load_suite(["experiment=references"], []).specs}
    assert {file.stem for file in SHIPPED.glob("*.json")} == set(problems)
    assert {problem(n, v).fingerprint for n in ("small", "large", "medium", "wide", "plant") for v in VARIANTS} <= set(
        problems
    )
    for key, case in problems.items():
        reference = References(tmp_path).get(key)
        schedule = reference.schedule_for(case)
        assert lsjsp.check(case, schedule) == []
        assert case.lower_bound <= reference.bound <= reference.makespan == schedule.makespan
    for variant, demand, lots, best in CASES:
        reference = References(tmp_path).get(problem("small", variant, demand, lots).fingerprint)
        assert (reference.makespan, reference.proven) == (best, True)


def test_taillards_bounds_are_credited_and_above_ours(tmp_path):
    for number in range(1, 81):
        case = Problem(lsjsp.taillard_instance(number))
        reference = References(tmp_path).get(case.fingerprint)
        assert case.lower_bound <= reference.bound <= reference.makespan and "ScheduleOpt" in reference.makespan_by
    assert References(tmp_path).get(Problem(lsjsp.taillard_instance(1)).fingerprint).makespan == 1231


def test_a_fingerprint_follows_content_and_rules_but_not_names():
    small = lsjsp.builtin_instance("small")
    renamed = replace(
        small, name="x", machines=small.machines[::-1], jobs=[replace(j, name=f"{j.name}!") for j in small.jobs]
    )
    assert Problem(renamed.override(shift_length=9)).fingerprint == Problem(small).fingerprint
    others = [Problem(small, v, o) for v in VARIANTS for o in (False, True)]
    others += [Problem(small.override(*values), "shifts") for values in ((51,), (None, 4), (None, None, 481))]
    assert len({other.fingerprint for other in others}) == len(others)


def test_what_a_gap_is_against(space):
    first = space.solve(f"{NEW} solver=dispatch")
    assert (first["gap_against"], first["reference"]) == ("lower_bound", first["lower_bound"])
    assert space.solve(f"{NEW} solver=dispatch seed=1")["gap_percent"] == first["gap_percent"] > 0

    better = space.solve(f"{NEW} solver=ga_thesis solver.generations=20")
    assert (better["gap_against"], better["reference"], better["reference_proven"]) == (
        "best_known",
        first["makespan"],
        False,
    )
    assert better["gap_percent"] < 0

    proof = space.solve(f"{NEW} solver=milp")
    assert (proof["status"], proof["gap_percent"], proof["reference_proven"]) == ("optimal", 0, True)
    later = space.solve(f"{NEW} solver=dispatch")
    assert (later["gap_against"], later["reference"]) == ("optimum", proof["makespan"])


def test_a_schedule_below_a_stored_bound_is_a_loud_error(space):
    first = space.solve(f"{NEW} solver=dispatch")
    (file,) = (space.path / "outputs/references").glob("*.json")
    wrong = json.dumps(json.loads(file.read_text()) | {"bound": first["makespan"]})
    file.write_text(wrong)
    assert "CONTRADICTION" in space.call(f"run {NEW} budget.evaluations=20000 pages=false", 1).err
    assert file.read_text() == wrong and len(space.runs(state="FAILED")) == 1


def test_a_tampered_schedule_is_not_believed(space):
    first = space.solve(f"{NEW} solver=dispatch")
    (file,) = (space.path / "outputs/references").glob("*.json")
    file.write_text(json.dumps(json.loads(file.read_text()) | {"makespan": first["lower_bound"]}))
    assert space.solve(f"{NEW} solver=dispatch")["gap_against"] == "lower_bound"
    assert file.with_suffix(".damaged").exists()


def _improve(folder, results):
    case = problem("small", "basic", 37)
    for result in results:
        References(Path(folder)).improve(case, Reference.of(case, result, "test"))


def test_parallel_writers_keep_the_best(tmp_path):
    case = problem("small", "basic", 37)
    results = [lsjsp.solve(case, "ga_thesis", Budget(evaluations=1), seed) for seed in range(90)]
    results.sort(key=lambda result: -result.makespan)
    with ProcessPoolExecutor(3, get_context("spawn")) as pool:
        list(pool.map(_improve, [tmp_path] * 3, [results[i::3] for i in range(3)]))
    assert References(tmp_path).get(case.fingerprint, case).makespan == results[-1].makespan


def test_the_primal_integral():
    trace = [Progress(1, 0), Progress(2, 0, 200), Progress(5, 0, 125), Progress(6, 0, 125)]
    assert primal_integral(trace, 100, "seconds", 10) == pytest.approx(2 * 1 + 3 * 0.5 + 5 * 0.2)

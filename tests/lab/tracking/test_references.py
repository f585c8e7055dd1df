import json
import shutil
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest
from forks import CONTEXT
from helpers import CASES, VARIANTS, problem

import lsjsp
from lsjsp import Budget, Problem
from lsjsp.lab.config.suite import load_suite
from lsjsp.lab.running.proofs import is_worth_trying
from lsjsp.lab.tracking.gaps import GapBasis
from lsjsp.lab.tracking.packaged import SHIPPED
from lsjsp.lab.tracking.reference import Reference
from lsjsp.lab.tracking.references import References

NEW = "instance.demand=37 instance.max_lots=2 variant=seqdep"  # a problem without a shipped reference


@pytest.mark.slow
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
        assert case.lower_bound <= reference.bound <= reference.value == case.value(schedule)
    for variant, demand, lots, best in CASES:
        reference = References(tmp_path).get(problem("small", variant, demand, lots).fingerprint)
        assert (reference.value, reference.proven) == (best, True)


def test_taillards_bounds_are_credited_and_above_ours(tmp_path):
    for number in range(1, 81):
        case = Problem(lsjsp.taillard_instance(number))
        reference = References(tmp_path).get(case.fingerprint)
        assert case.lower_bound <= reference.bound <= reference.value and "ScheduleOpt" in reference.value_by
    assert References(tmp_path).get(Problem(lsjsp.taillard_instance(1)).fingerprint).value == 1231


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


def test_a_checked_schedule_evicts_a_false_bound(space):
    first = space.solve(f"{NEW} solver=dispatch")
    (file,) = (space.path / "outputs/references").glob("*.json")
    file.write_text(json.dumps(json.loads(file.read_text()) | {"bound": first["makespan"], "bound_by": "milp, seed 0"}))
    assert space.solve(f"{NEW} solver=dispatch seed=1")["reference_proven"]
    liar = space.runs()[0].info.run_id
    space.client().log_metric(liar, "lower_bound", first["makespan"])
    space.client().set_tag(liar, "status", "optimal")

    warning = space.call(f"run {NEW} budget.evaluations=20000 pages=false hydra.run.dir=out").err
    assert f"the bound {first['makespan']} (by milp, seed 0) is false" in warning
    stored, better = json.loads(file.read_text()), space.result("out")
    assert (stored["bound"], stored["value"]) == (first["lower_bound"], better["makespan"])
    assert not better["reference_proven"] and "false" not in space.call(f"run {NEW} solver=dispatch pages=false").err

    assert "is false" in space.call("report").out
    assert {(run.data.tags["status"], run.data.tags["gap_against"]) for run in space.runs()} == {
        ("feasible", "best_known")
    }
    assert {run.data.metrics["lower_bound"] for run in space.runs()} == {first["lower_bound"]}


def test_gaps_do_not_depend_on_the_order_of_the_runs(space):
    def gaps():
        return {(run.data.metrics["makespan"], run.data.metrics["gap_percent"]) for run in space.runs()}

    def expected():
        best = min(makespan for makespan, _ in gaps())
        return {(makespan, 100 * (makespan - best) / best) for makespan, _ in gaps()}

    table = space.call(f"run {NEW} solver=dispatch,ga_thesis seed=0,1 budget.evaluations=3").out
    assert len(gaps()) > 1 and gaps() == expected() and "lower bound" not in table
    space.solve(f"{NEW} budget.evaluations=100000")
    assert len(gaps()) > 2 and gaps() == expected()


def test_a_tampered_schedule_is_not_believed(space):
    first = space.solve(f"{NEW} solver=dispatch")
    (file,) = (space.path / "outputs/references").glob("*.json")
    file.write_text(json.dumps(json.loads(file.read_text()) | {"value": first["lower_bound"]}))
    assert space.solve(f"{NEW} solver=dispatch")["gap_against"] == "lower_bound"
    assert file.with_suffix(".damaged").exists()


def test_a_mistyped_reference_counts_with_its_schedule_and_harms_no_report(space):
    best = space.solve(f"{NEW} solver=milp tracking.experiment=proofs")["makespan"]
    gap = space.solve(f"{NEW} solver=dispatch")["gap_percent"]
    (file,) = (space.path / "outputs/references").glob("*.json")
    sound = json.loads(file.read_text())
    for typo in (best // 10, best * 10, "12x"):
        file.write_text(json.dumps(sound | {"value": typo}))
        assert lsjsp.load_runs()["gap_percent"][0] == gap and json.loads(file.read_text()) == sound
    file.write_text(json.dumps(sound | {"value": best - 1, "schedule": None}))
    assert lsjsp.load_runs()["gap_percent"][0] == gap


def test_a_store_that_a_mistyped_reference_harmed_heals(space):
    best = space.solve(f"{NEW} solver=milp tracking.experiment=proofs")["makespan"]
    gap, client = space.solve(f"{NEW} solver=dispatch")["gap_percent"], space.client()
    shutil.rmtree("outputs/references")
    for run in (*space.runs(), *space.runs("proofs")):  # as an earlier release left them
        client.delete_tag(key := run.info.run_id, "lsjsp.known")
        for name, value in {"reference": 100, "gap_percent": 999, "lower_bound": 0}.items():
            client.log_metric(key, name, value)
        for name, value in {"status": "feasible", "gap_against": "best_known"}.items():
            client.set_tag(key, name, value)
        client.set_tag(key, "false_bound", str(run.data.metrics["lower_bound"]))
    space.call("report experiment=lsjsp")  # which knows the optimum only from the run's own file
    (run,) = space.runs()
    assert (run.data.metrics["gap_percent"], run.data.metrics["reference"]) == (gap, best)
    proof = lsjsp.load_runs("proofs").iloc[0]
    assert (proof["status"], proof["lower_bound"], proof["gap_percent"]) == ("optimal", best, 0)


@pytest.mark.slow
def test_a_suite_finds_references_of_their_own_once(space):
    space.write("experiments/mine.yaml", f"problems: [{NEW}]\nsolvers: ['solver=dispatch,ga_thesis']\n")
    bench = "bench experiment=mine budget.evaluations=3"
    assert "the experiment's own best" in space.call(bench).out
    done = space.call(f"{bench} proof_seconds=30")
    assert "Finding references" in done.err and "own best" not in done.out
    runs = lsjsp.load_runs()
    assert runs["gap_percent"].min() > 0 and len(runs) == 2
    assert {*runs["gap_against"], *runs["reference_from"]} == {"optimum", "your references"}
    assert not is_worth_trying(problem("small", "seqdep", 37, 2), 60, space.path / "outputs/references")
    assert "proof_seconds must be a number" in space.call(f"{bench} proof_seconds=-1", 2).err


def _improve(folder, results):
    case = problem("small", "basic", 37)
    for result in results:
        References(Path(folder)).improve(case, Reference.of(case, result, "test"))


def test_parallel_writers_keep_the_best(tmp_path):
    case = problem("small", "basic", 37)
    results = [lsjsp.solve(case, "ga_thesis", Budget(evaluations=1), seed) for seed in range(90)]
    results.sort(key=lambda result: -result.makespan)
    with ProcessPoolExecutor(3, CONTEXT) as pool:
        list(pool.map(_improve, [tmp_path] * 3, [results[i::3] for i in range(3)]))
    assert References(tmp_path).get(case.fingerprint, case).value == results[-1].makespan


def test_the_primal_integral():
    area = GapBasis(100, "optimum").integral([(2, 200), (5, 125), (11, 100)], 10)
    assert area == pytest.approx(2 * 1 + 3 * 0.5 + 5 * 0.2)


def test_a_solver_that_ends_at_once_is_integrated_to_the_budget(space):
    quick, slow = (space.solve(f"solver={name} variant=shifts budget.seconds=1") for name in ("dispatch", "ga"))
    assert quick["horizon"] == slow["horizon"] == 1
    assert quick["primal_integral"] >= (quick["makespan"] - 1875) / quick["makespan"] > slow["primal_integral"]

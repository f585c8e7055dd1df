"""What released versions stored must keep opening. The samples are never edited."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from helpers import FAULTS

import lsjsp
from lsjsp import Problem, read_instance

V1 = Path(__file__).parent / "formats/v1"
SHOP = "instance=file instance.path=v1/run/instance.json variant=shifts_seqdep"


@pytest.fixture
def old(space):
    shutil.copytree(V1, "v1")
    return space


def test_a_run_is_drawn_logged_and_reported(old):
    makespan = old.result("v1/run")["makespan"]
    assert f"makespan {makespan}" in old.call(f"check v1/run/schedule.csv {SHOP}").out
    assert "gantt.html" in old.call("draw v1/run").out
    old.call("log v1 tracking.uri=outputs/mlflow.db")
    old.call("report output=page")
    assert f"shop shifts_seqdep,dispatch,1,0,{makespan}," in (old.path / "page/results.csv").read_text()


def test_a_reference_is_found_by_its_fingerprint(old):
    stored = old.result("v1/run")
    assert Problem(read_instance("v1/run/instance.json"), "shifts_seqdep").fingerprint == stored["fingerprint"]
    result = old.solve(f"{SHOP} references=v1/references budget.evaluations=20000")
    assert (result["gap_against"], result["reference"]) == ("best_known", stored["makespan"])


def test_a_study_resumes(old):
    (old.path / "outputs/studies/old").mkdir(parents=True)
    shutil.copy("v1/study.journal", "outputs/studies/old")
    old.call("tune experiment=v1/old.yaml trials=3")
    assert sorted(run.data.tags.get("trial", "") for run in old.runs("old")) == ["", "0", "1", "2"]


def test_saved_readings_settle_their_export():
    folder = V1.with_name("readings1")
    (job,) = read_instance(folder / "shop.csv", readings=folder / "readings.yaml", start="2027-03-01", strict=True).jobs
    assert (job.demand, job.due) == (5, 13 * 24 * 60)


def test_assemblies_resources_and_decisions_of_format_4_open(space):
    shutil.copytree(V1.with_name("v4"), "v4")
    stored, rules = space.result("v4/run"), "instance.path=v4/run/instance.json variant.lots=variable"
    assert f"makespan {stored['makespan']}" in space.call(f"check v4/run/schedule.csv {rules}").out
    assert all("gantt.html" in space.call(f"draw v4/{name}").out for name in ("run", "goals"))
    result = space.solve(f"{rules} references=v4/references solver=dispatch")
    assert (result["fingerprint"], result["reference"]) == (stored["fingerprint"], stored["makespan"])
    space.call("log v4 tracking.uri=outputs/mlflow.db")
    assert "goals of makespan at most 9000, then setup_time" in set(lsjsp.load_runs()["minimised"])


def test_a_replanned_run_of_format_5_is_drawn_and_replanned(space):
    shutil.copytree(V1.with_name("v5"), "v5")
    stored, rules = space.result("v5/tuesday"), "objective=tardiness references=v5/references"
    again = space.solve(f"instance.path=v5/tuesday/instance.json {rules} solver=dispatch")
    assert (again["fingerprint"], again["reference"]) == (stored["fingerprint"], 0)
    for plan in ("v5/tuesday/schedule.xlsx", "v5/tuesday"):
        result = space.solve(f"instance.path=v5/shop.csv {rules} solver=dispatch initial={plan} now=30")
        assert (result["makespan"], len(lsjsp.read_schedule("out/kept.csv").tasks)) == (80, 3)
    assert "gantt.html" in space.call("draw v5/tuesday").out


@pytest.fixture
def released(space):
    shutil.copytree(V1.with_name("release_0_2"), ".", dirs_exist_ok=True)
    return space


def test_a_run_whose_file_has_shifts_and_due_dates_is_repeated_as_the_problem_that_it_was(released, monkeypatch):
    stored = released.result("monday")
    assert "is the same" in released.call("rerun monday pages=false").out
    again = released.solve("initial=monday budget.evaluations=100")  # its reader's keys are in Hydra's saved config
    assert again["fingerprint"] == stored["fingerprint"]
    monkeypatch.chdir("monday")
    released.call(
        f"{stored['command'].removeprefix('lsjsp ')} hydra.run.dir=../again tracking.uri=../outputs/mlflow.db"
    )
    assert released.result("again")["fingerprint"] == stored["fingerprint"]


def test_a_false_proof_is_withdrawn_from_references_and_runs(released):
    released.call("log false_optimal tracking.uri=outputs/mlflow.db")
    (run,) = released.runs()
    assert (run.data.tags["status"], run.data.metrics["lower_bound"]) == ("optimal", 70)
    assert "is withdrawn" in released.call("report references=references").err
    (run,) = released.runs()
    assert run.data.tags["status"] == "feasible" and run.data.metrics["lower_bound"] <= 67
    result = released.solve("instance.path=false_optimal/instance.json solver=dispatch references=references")
    assert not result["reference_proven"] and result["lower_bound"] <= 67


def test_a_proof_in_references_of_format_3_stands(space):
    shutil.copytree(V1.with_name("references3"), "references")
    result = space.solve(f"instance.path={FAULTS}/false_optimal.json solver=dispatch references=references")
    assert (result["reference"], result["reference_proven"]) == (67, True)


def test_a_run_with_fixed_lots_of_format_6_keeps_its_rule(space):
    shutil.copytree(V1.with_name("v6"), "v6")
    stored = space.result("v6/run")
    assert "gantt.html" in space.call("draw v6/run").out
    again = space.solve("instance.path=v6/run/instance.json solver=dispatch")
    assert (again["format_version"], again["fingerprint"], again["fixed_lots"]) == (8, stored["fingerprint"], True)


def test_a_run_of_format_7_opens_without_its_functions_and_they_find_its_reference(space):
    shutil.copytree(V1.with_name("v7"), "v7")
    stored = space.result("v7/run")
    assert "gantt.html" in space.call("draw v7/run").out
    again = space.solve("--config-dir v7 instance.path=v7/run/instance.json solver=dispatch references=v7/known")
    assert (again["fingerprint"], again["reference"]) == (stored["fingerprint"], -2287.5)


def test_a_run_of_format_8_keeps_its_waits_deadlines_hours_and_outside_work(space):
    shutil.copytree(V1.with_name("v8"), "v8")
    stored = space.result("v8/run")
    instance = read_instance("v8/run/instance.json")
    problem = Problem(instance, "shifts", objective=lsjsp.Objective(**stored["weights"]))
    assert problem.fingerprint == stored["fingerprint"]
    assert problem.measures(lsjsp.read_schedule("v8/run/schedule.csv")).by_name() == stored["measures"]
    assert "gantt.html" in space.call("draw v8/run").out
    space.call("export library instance.path=v8/run/instance.json references=v8/known")
    assert f",{stored['objective']}," in (space.path / "library/values.csv").read_text()


def test_an_earlier_run_has_no_value_for_a_later_measure_until_a_merge_computes_it(old):
    old.call("log v1 tracking.uri=outputs/mlflow.db")
    new = old.solve("instance=workshop solver=dispatch objective=max_tardiness")["measures"]
    later = ["max_tardiness", "tardy_jobs", "earliness"]
    old.call("report output=page")
    runs = pd.read_csv("page/runs.csv").set_index("minimised")[later]
    assert runs.loc["makespan"].isna().all() and runs.loc["max_tardiness"].tolist() == [new[name] for name in later]
    old.call("pack both.zip")
    old.call("merge both.zip tracking.experiment=copy")
    merged = lsjsp.load_runs("copy").set_index("minimised")[later]
    assert merged.notna().all(axis=None) and merged.loc["max_tardiness"].tolist() == [new[name] for name in later]

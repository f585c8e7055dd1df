"""The rules beyond the thesis's in files, on the command line, in references, reports and studies."""

import json
import shlex
import shutil

import pandas as pd
import pytest
import yaml
from helpers import EXAMPLES, SHOPS

import lsjsp
from lsjsp import InputError, Problem, read_instance

FJS = "2 3 1.5\n2  2 1 4 3 5  1 2 6\n1  2 2 3 3 1\n"


def shop(name):
    return f"instance=file {shlex.quote(f'instance.path={SHOPS / name}.json')}"


def read(tmp_path, name, content):
    (tmp_path / name).write_text(content if isinstance(content, str) else json.dumps(content))
    return read_instance(tmp_path / name)


@pytest.mark.parametrize("name", ["all_rules", "pauses_detached", "energy_pauses", "weighted"])
def test_a_document_survives_json_and_yaml(tmp_path, name):
    instance = read_instance(SHOPS / f"{name}.json").override(start="2027-01-04 06:00", time_unit="hours")
    lsjsp.write_instance(instance, tmp_path / "copy.json")
    document = json.loads((tmp_path / "copy.json").read_text())
    assert document["format_version"] == 4 and read_instance(tmp_path / "copy.json") == instance
    assert read(tmp_path, "copy.yaml", yaml.safe_dump(document)) == instance


def test_version_1_keeps_its_meaning(tmp_path, caplog):
    lsjsp.write_instance(lsjsp.builtin_instance("small"), tmp_path / "old.json")
    document = json.loads((tmp_path / "old.json").read_text()) | {"format_version": 1}
    document["jobs"][0]["release"] = 500
    assert read(tmp_path, "old.json", document) == lsjsp.builtin_instance("small")
    assert "Set format_version to 2" in caplog.text
    unused = [
        lsjsp.Job(j.name, j.demand, j.max_lots, j.operations, due=7, weight=3)
        for j in lsjsp.builtin_instance("small").jobs
    ]
    assert (
        Problem(lsjsp.Instance("x", ["M0", "M1", "M2"], unused)).fingerprint
        == Problem(lsjsp.builtin_instance("small")).fingerprint
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"release"', '"release_date"', "did you mean 'release'"),
        ('"closed"', '"close"', "did you mean 'closed'"),
        ("[0, 60]", "[0, 70]", "calendars of 'M1': window 2 begins before window 1 ends"),
        ("[0, 60]", "[60, 0]", "must end after it begins"),
        ("[0, 60]", "0", "must be a pair"),
        ('"period": 160', '"period": 100', "runs into the next period"),
        ('"calendars": {"M1"', '"calendars": {"M9"', "calendars: unknown machine 'M9'"),
        ('{"options"', '{"machine": "M1", "options"', "stands beside options"),
        ('{"machine": "M3", "unit_time": 1', '{"machine": "M2", "unit_time": 1', "among the options 2 times"),
        ('"max_lots": 3', '"max_lots": 3, "min_lot_size": 5, "max_lot_size": 4', "min_lot_size 5 is above"),
        ('"format_version": 2', '"format_version": 1', "set that"),
        ('"format_version": 2', '"format_version": 2, "start": "04/01/2027"', "such as 2027-01-04T06:00"),
    ],
)
def test_a_mistake_in_the_new_keys_is_named(tmp_path, old, new, message):
    text = json.dumps(json.loads((SHOPS / "pauses_detached.json").read_text()))
    with pytest.raises(InputError, match=message):
        read(tmp_path, "shop.json", text.replace(old, new, 1))


def test_fjs_counts_machines_from_0_or_1(tmp_path):
    one, zero = read(tmp_path, "a.fjs", FJS), read(tmp_path, "b.fjs", "2 3\n2 2 0 4 2 5\n1 1 6\n1 2 1 3 2 1")
    assert [[(o.machine, o.unit_time) for o in step.options] for step in one.jobs[0].operations] == [
        [("M1", 4), ("M3", 5)],
        [("M2", 6)],
    ]
    assert Problem(one).fingerprint == Problem(zero).fingerprint and lsjsp.solve(Problem(one)).makespan == 10
    for text, message in (
        (FJS[:-4], "ends within job 2"),
        (FJS + "7", "more than the 2 jobs"),
        (FJS.replace("3 5", "4 5"), "line 2: unknown machine 4"),
    ):
        with pytest.raises(InputError, match=message):
            read(tmp_path, "c.fjs", text)


@pytest.mark.parametrize(
    ("text", "lengths"), [("3 3\n0 3 1 4\n2 1\n1 2 0 5 2 2 1 1\n", [2, 1, 4]), ("2 4\n0 3 1 4\n2 1 3 5\n", [2, 2])]
)
def test_job_shop_routes_may_differ_in_length(tmp_path, text, lengths):
    assert [len(job.operations) for job in read(tmp_path, "a.txt", text).jobs] == lengths


def test_the_generator_adds_rules_without_changing_the_rest():
    plain, rich = lsjsp.random_instance(6, 5, 3), lsjsp.random_instance(6, 5, 3, options=3, transfer=30, dated=True)
    assert [[step.options[0].unit_time for step in job.operations] for job in rich.jobs] == [
        [o.unit_time for o in job.operations] for job in plain.jobs
    ]
    assert rich.changeovers == plain.changeovers and max(len(s.options) for j in rich.jobs for s in j.operations) == 3
    assert lsjsp.solve(Problem(rich, "shifts_seqdep", objective="tardiness"), "dispatch").status != "unknown"


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("objective=tardiness", 2, "add due to the jobs"),
        ("objective=energy", 2, "add power"),
        ("objective=tardyness", 2, "did you mean 'tardiness'"),
        ("objective.makespan=0", 2, "every weight"),
        ("objective.lots=-1", 2, "objective.lots is negative"),
        ("variant.lots=same", 2, "unknown variant.lots"),
        ("instance=workshop solver=ga_thesis", 2, "stays as published"),
        ("instance.max_lot_size=10", 3, "set instance.max_lots=5"),
    ],
)
def test_bad_rules_get_one_line(space, line, code, message):
    error = space.call(f"run {line}", code).err
    assert message in error and error.count("\n") == 1


@pytest.mark.slow
def test_a_run_follows_its_objective_everywhere(space, monkeypatch):
    problem = f"{shop('weighted')} variant=seqdep objective=tardiness"
    problem += " objective.makespan=2 objective.setup_time=1 objective.lots=15"
    proof = space.solve(f"{problem} solver=milp")
    measures, metrics = proof["measures"], space.runs()[0].data.metrics
    assert (proof["objective"], proof["lower_bound"], proof["status"]) == (316, 316, "optimal")
    assert measures["tardiness"] + 2 * proof["makespan"] + measures["setup_time"] + 15 * measures["lots"] == 316
    assert len(measures) == 9 and metrics.items() >= (measures | {"objective": 316}).items()
    assert "objective 316" in space.call(f"check out/schedule.csv {problem}").out

    quick = space.solve(f"{problem} solver=dispatch")
    assert (quick["reference"], quick["gap_against"]) == (316, "optimum")
    assert quick["gap_percent"] == pytest.approx(100 * (quick["objective"] - 316) / 316)
    assert pd.read_csv("out/convergence.csv")["best"].iloc[-1] == quick["objective"]
    monkeypatch.chdir("out")
    space.call(
        f"{quick['command'].removeprefix('lsjsp ')} hydra.run.dir=again pages=false tracking.uri=../outputs/mlflow.db"
    )
    assert space.result("out/again")["fingerprint"] == quick["fingerprint"]


@pytest.mark.slow
def test_a_study_and_a_report_on_tardiness_divide_by_no_zero(space, browser):
    document = json.loads((SHOPS / "tardiness.json").read_text())
    just = lsjsp.solve(Problem(read_instance(SHOPS / "tardiness.json"), "basic", objective="flow_time"), "cpsat")
    just = just.schedule.completions()
    for job in document["jobs"]:
        job["due"] = just[job["name"]]
    space.write("just.json", json.dumps(document))
    zero, late = "instance.path=just.json variant=basic", f"{shop('tardiness')} variant=basic"
    assert "above the lower bound 0" in space.call(f"run {zero} solver=dispatch hydra.run.dir=out pages=false").out
    first = space.result("out")
    assert (first["reference"], first["gap_percent"], first["gap_absolute"]) == (0, None, first["objective"])

    space.write("experiments/due.yaml", json.dumps({"problems": [zero, late], "solvers": ["solver=dispatch,cpsat"]}))
    assert "reference of 1 problem is 0" in space.call("bench experiment=due").out
    means = pd.read_csv("outputs/reports/due/solvers.csv").set_index("solver")
    assert means["over 0"].to_dict() == {"cpsat": 0, "dispatch": first["objective"]} and means["gap %"].notna().all()
    assert browser("outputs/reports/due/report.html").locator("td", has_text="tardiness").count() > 4

    study = {
        "solver": "ga",
        "space": {"mutation_rate": {"low": 0.0, "high": 1.0}},
        "train": [zero, late],
        "evaluations": 300,
    }
    study |= {
        "test": [f"{shop('tardiness_windows')} variant=shifts objective=tardiness"],
        "trials": 3,
        "workers": 1,
        "test_seeds": 1,
    }
    space.write("experiments/due.yaml", json.dumps(study))
    assert "absolute difference" in space.call("tune experiment=due").err
    summary = json.loads((space.path / "outputs/studies/due/summary.json").read_text())
    assert sorted(int(value) for value, _, _ in summary["references"].values()) == [0, 151, 348]
    assert 0 <= summary["train_best"] <= summary["train_default"] < 1000


def test_the_samples_of_format_2_open(space):
    shutil.copytree(EXAMPLES.parent / "tests/formats/v2", "v2")
    stored = space.result("v2/run")
    assert "gantt.html" in space.call("draw v2/run").out
    problem = (
        "instance=file instance.path=v2/run/instance.json variant=seqdep variant.detached=true objective=flow_time"
    )
    again = space.solve(f"{problem} solver=dispatch references=v2/references")
    assert (again["fingerprint"], again["reference"]) == (stored["fingerprint"], stored["objective"])

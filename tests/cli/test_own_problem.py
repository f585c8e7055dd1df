import csv
import json
import re
import runpy
import zipfile
from pathlib import Path

import pytest
from code_blocks import blocks_of, commands_of, save
from helpers import EXAMPLES, ROOT

import lsjsp

MINE = """
import pathlib
from lsjsp import Instance, Job, Operation

pathlib.Path(__file__).with_name("was_run").touch()

def shifted(plan, by=5000):
    return plan.completion.max() - by

def in_order(plan, first=0):
    return plan.completion[first] - plan.completion[1]

def tasks(plan):
    return len(plan.job)

def broken(plan):
    return plan.lateness.max()

def make(jobs=2, time=3):
    return Instance("line", ["A"], [Job(f"J{number}", 1, 1, [Operation("A", time)]) for number in range(jobs)])
"""
BOTH = "objective.function=mine.shifted variant.constraint=mine.in_order budget.evaluations=3000"


@pytest.fixture
def mine(space):
    space.write("mine.py", MINE)
    return space


def rows(space, experiment="lsjsp"):
    with (space.path / f"outputs/reports/{experiment}/runs.csv").open() as file:
        return list(csv.DictReader(file))


@pytest.mark.slow
def test_a_run_is_measured_drawn_checked_and_repeated(mine):
    out = mine.call(f"run {BOTH} objective.settings.by=4000.5 log=mine.tasks hydra.run.dir=a").out
    result = mine.result("a")
    assert result["objective"] == result["measures"]["function"] == result["makespan"] - 4000.5
    assert (result["lower_bound"], result["gap_percent"], result["status"]) == (None, None, "feasible")
    assert "none is known for your measure" in out
    schedule = lsjsp.read_schedule(mine.path / "a/schedule.csv")
    assert result["logged"] == {"mine.tasks": len(schedule.tasks)}
    assert "is the same" in mine.call("rerun a").out
    assert "valid for" in mine.call(f"check a/schedule.csv {BOTH}").out
    swapped = "variant.constraint=mine.tasks"
    assert "constraint: mine.tasks is broken" in mine.call(f"check a/schedule.csv {swapped}", 1).out
    assert "mine.shifted" in mine.call("run initial=a budget.evaluations=100").out

    (mine.path / "mine.py").unlink()
    mine.call("draw a")
    mine.call("report")
    assert "--config-dir a/solver_source" in mine.call("rerun a", 2).err
    assert "is the same" in mine.call("rerun a --config-dir a/solver_source").out


@pytest.mark.slow
def test_a_report_ranks_by_a_negative_measure_and_never_mixes_two_definitions(mine):
    sweep = f"run {BOTH} solver=ga,dispatch objective.settings.by=5000,6000 resume=true"
    mine.call(sweep)
    mine.call(sweep)
    assert len(mine.runs()) == 4
    mine.write("mine.py", MINE.replace("max() - by", "max() / 2 - by"))
    mine.call(sweep)
    mine.call("report")
    runs = rows(mine)
    assert (len(runs), len({run["problem"] for run in runs}), len({run["fingerprint"] for run in runs})) == (8, 4, 4)
    for run in runs:
        best = min(float(other["function"]) for other in runs if other["problem"] == run["problem"])
        assert best < 0
        assert float(run["gap_percent"]) == pytest.approx(100 * (float(run["function"]) - best) / -best)
        assert (float(run["gap_percent"]) > 0) == (run["solver"] == "dispatch")
        assert (run["gap_against"], run["lower_bound"]) == ("best_known", "")
        assert 0 <= float(run["primal_integral"]) <= float(run["horizon"])
    with (mine.path / "outputs/reports/lsjsp/overview.csv").open() as file:
        shown = {float(row["dispatch"]) for row in csv.DictReader(file)}
    assert shown == {float(run["function"]) for run in runs if run["solver"] == "dispatch"}


def test_a_generators_arguments_are_swept(mine):
    mine.call("run instance.function=mine.make instance.settings.jobs=2,5 instance.settings.time=7 solver=dispatch")
    found = {run.data.tags["problem"]: run.data.metrics["makespan"] for run in mine.runs()}
    assert found == {"line basic jobs=2 time=7": 14, "line basic jobs=5 time=7": 35}


@pytest.mark.slow
def test_a_front_has_the_measure_as_an_axis(mine):
    front = "objective.function=mine.shifted 'objective.measures=[lots,function]'"
    mine.call(f"run {front} budget.evaluations=9000 hydra.run.dir=a")
    points = list(csv.DictReader((mine.path / "a/front.csv").read_text().splitlines()))
    assert len(points) > 1
    for point in points:
        assert int(point["function"]) == lsjsp.read_schedule(mine.path / "a" / point["schedule"]).makespan - 5000
    for line in ("draw a point=2", "report", "pack a.zip", "merge a.zip tracking.experiment=again", "rerun a"):
        mine.call(line)


@pytest.mark.slow
def test_merging_runs_no_code_unless_the_user_names_it(mine):
    theirs = f"tracking.uri=sqlite:///{mine.path}/theirs.db references=theirs"
    value = mine.solve(f"{BOTH} {theirs}")["objective"]
    mine.call(f"pack theirs.zip source=true {theirs}")
    mine.write("mine.py", MINE + "# not loaded yet\n")
    (mine.path / "was_run").unlink()

    assert "1 run(s) are flagged" in mine.call("merge theirs.zip").out
    mine.call("report")
    assert "without a check of mine.shifted and mine.in_order" in rows(mine)[0]["flags"]
    assert not list(mine.path.glob("outputs/references/*.json"))
    (merged,) = mine.runs()
    assert "add variant.constraint=mine.in_order" in mine.call(f"rerun {merged.info.run_id}", 2).err
    (folder,) = (file.parent for file in mine.path.glob(f"outputs/**/{merged.info.run_id}/artifacts/result.json"))
    assert "if you have it and trust it" in mine.call(f"run initial={folder}", 2).err
    assert not list(mine.path.rglob("was_run"))
    named = "objective.function=mine.shifted variant.constraint=mine.in_order"
    assert "is the same" in mine.call(f"rerun {merged.info.run_id} {named}").out

    checked = mine.call("merge theirs.zip tracking.experiment=checked 'functions=[mine.shifted,mine.in_order]'").out
    assert "Every schedule passed the checker" in checked
    assert mine.runs("checked")[0].data.metrics["objective"] == value


def test_a_pack_with_a_false_value_fails_the_check_by_the_users_copy(mine):
    value = mine.solve(BOTH)["objective"]
    mine.call("pack true.zip")
    with zipfile.ZipFile(mine.path / "true.zip") as true, zipfile.ZipFile(mine.path / "false.zip", "w") as false:
        for name in true.namelist():
            false.writestr(name, true.read(name).decode().replace(str(value), str(value - 100)))
    refusal = mine.call("merge false.zip tracking.experiment=x functions=mine.shifted", 2).err
    assert f"its schedule has {value}" in refusal


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("objective=function", "objective.function is missing"),
        ("objective.function=latest", "write it as FILE.function"),
        ("objective.function=mine.shifter", "did you mean 'shifted'"),
        ("objective.function=mine.shifted objective.settings.bye=1", "did you mean 'by'"),
        ("variant.constraint=mine.in_order variant.first=2", "variant.settings.first"),
        ("variant.settings.first=2", "those of variant.constraint"),
        ("objective.function=mine.broken", r"mine.broken raised AttributeError.*mine.py, line 17$"),
        ("objective.function=mine.shifted solver=cpsat", "cannot see into the function mine.shifted"),
        ("instance.function=mine.make instance.settings.jobs=0", r"mine.make raised .*mine.py, line 20$"),
        ("instance.function=mine.tasks", "a default or a value"),
        ("objective.function=mine.shifted objective.settings.password=hunter2hunter2", "may hold no secret"),
    ],
)
def test_a_mistake_gets_one_line(mine, line, words):
    assert re.search(words, mine.call(f"run {line}", 2).err.strip().splitlines()[-1])


@pytest.mark.slow
def test_workers_outside_solvers_and_studies_get_the_functions(mine):
    solvers = "solver=alns,greedy,genetic --config-dir " + str(EXAMPLES)
    mine.call(f"run {BOTH} budget.evaluations=300 {solvers} hydra/launcher=joblib")
    assert [run.data.metrics["function"] - run.data.metrics["makespan"] for run in mine.runs()] == [-5000] * 3
    study = {
        "solver": "genetic",
        "space": {"mutation_rate": {"low": 0.0, "high": 1.0}},
        "train": ["objective.function=mine.shifted"],
        "test": ["objective.function=mine.shifted instance=medium"],
        "evaluations": 1000,
        "trials": 3,
        "proof_seconds": 1,
    }
    mine.write("study.yaml", json.dumps(study))
    assert "best known -" in mine.call("tune experiment=study.yaml").err


@pytest.mark.slow
def test_the_stochastic_example_is_the_makespan_without_noise_and_more_with_it(space):
    mean_makespan = runpy.run_path(str(EXAMPLES / "stochastic.py"))["mean_makespan"]
    case = lsjsp.Problem(lsjsp.balanced_instance(1))
    nominal = lsjsp.solve(case, "ga", lsjsp.Budget(evaluations=200_000)).schedule
    assert mean_makespan(case.plan(nominal), spread=0) == nominal.makespan < mean_makespan(case.plan(nominal))

    keys = "instance=balanced instance.number=1 objective.function=stochastic.mean_makespan budget.evaluations=100000"
    result = space.solve(f"{keys} --config-dir {EXAMPLES}")
    robust = lsjsp.read_schedule(space.path / "out/schedule.csv")
    assert result["objective"] == pytest.approx(mean_makespan(case.plan(robust)))
    assert result["objective"] < mean_makespan(case.plan(nominal))
    assert "plain Python" not in (result["message"] or "")


def test_the_examples_are_short():
    assert all(len((EXAMPLES / name).read_text().splitlines()) < 80 for name in ("stochastic.py", "solver/alns.py"))


@pytest.mark.slow
def test_the_manuals_page_works_as_typed(space):
    page = ROOT / "docs/own_problem.md"
    for block in blocks_of(page):
        save(block, Path.cwd())
    said = [space.call(command.removeprefix("lsjsp ")).out for command in commands_of(page)]
    assert "plain Python" not in "".join(said)
    (verdict,) = [block.code for block in blocks_of(page) if block.language == "text"]
    assert verdict.partition(" (")[0] in said[3]


@pytest.mark.parametrize("page", ["solution.md", "gym.md"])
def test_the_reference_examples_run(page, capsys):
    (code,) = [block.code for block in blocks_of(ROOT / "docs/reference" / page) if block.language == "python"]
    exec(code, {})
    assert re.search(r"\d{4}", capsys.readouterr().out)

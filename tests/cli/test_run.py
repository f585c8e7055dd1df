"""One run, from the command line."""

import csv
import json
import shlex
import subprocess
import sys
from dataclasses import asdict

import openpyxl
import pandas as pd
import pytest
from helpers import EXAMPLES, ROOT, problem

import lsjsp
from lsjsp.solvers.api import BUILT_IN

HOSTILE = ["<script>alert(1)</script>", "=1+1", "</script><img src=x onerror=alert(2)>", "${oc.env:HOME}", "<b>%{y}"]


def hostile_shop(space):
    rows = [f"{job},4,2,{machine},0.35,1.5" for job in HOSTILE for machine in HOSTILE[:2]]
    space.write("año (1), final.csv", "\n".join(["job,demand,max_lots,machine,unit_time,setup", *rows]))
    return "instance=file 'instance.path=año (1), final.csv'"


def test_a_run_writes_its_files_and_logs_them(space):
    done = space.call("run variant=shifts_seqdep solver=ga_thesis solver.generations=20 hydra.run.dir=out")
    result, (run,) = space.result("out"), space.runs()
    makespan = result["makespan"]
    assert (result["format_version"], result["status"], result["run_id"]) == (8, "feasible", run.info.run_id)
    assert (result["reference"], result["reference_proven"]) == (1665, True)
    assert result["gap_percent"] == pytest.approx(100 * (makespan - 1665) / 1665)
    assert f"makespan  {makespan}" in done.out and "proven optimum 1665" in done.out and "out/gantt.html" in done.out

    assert (run.info.status, run.info.run_name) == ("FINISHED", "ga_thesis · thesis_small shifts_seqdep · seed 0")
    assert run.data.params["solver.generations"] == "20" and run.data.params["variant.name"] == "shifts_seqdep"
    assert all(run.data.metrics[key] == result[key] for key in ("makespan", "gap_percent", "lower_bound", "seconds"))
    assert run.data.tags["version.lsjsp"] == lsjsp.__version__
    assert ("mlflow.source.git.commit" in run.data.tags) == (ROOT / ".git").exists()
    client = space.client()
    for axis in ("evaluations", "ms"):
        best = sorted((m.step, m.value) for m in client.get_metric_history(run.info.run_id, f"trace/best_by_{axis}"))
        assert [value for _, value in best] == sorted((value for _, value in best), reverse=True)
        assert best[-1][1] == makespan
    assert len(client.get_metric_history(run.info.run_id, "trace/mean_by_evaluations")) > 15
    stored = {artifact.path for artifact in client.list_artifacts(run.info.run_id)}
    assert stored == {
        "result.json",
        "instance.json",
        "schedule.csv",
        "convergence.csv",
        "gantt.html",
        "schedule.xlsx",
        "metrics.csv",
    }

    assert f"makespan {makespan}" in space.call("check out/schedule.csv variant=shifts_seqdep").out
    assert "setup: job J" in space.call("check out/schedule.csv variant=shifts", 1).out


def test_the_folder_alone_reproduces_the_run(space, monkeypatch):
    first = space.solve("instance=random instance.demand=30 variant=seqdep budget.evaluations=2e4 seed=3")
    monkeypatch.chdir(space.path / "out")
    store = f"tracking.uri={space.path}/outputs/mlflow.db"
    space.call(f"{first['command'].removeprefix('lsjsp ')} hydra.run.dir=again pages=false {store}")
    assert (space.path / "out/again/schedule.csv").read_text() == (space.path / "out/schedule.csv").read_text()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run solver.populaton_size=3", "did you mean 'solver.population_size'"),
        ("run budget.second=3", "did you mean 'budget.seconds'"),
        ("run varient=shifts", "did you mean 'variant'"),
        ("run variant=shift", "did you mean 'shifts'"),
        ("run +solver.speed=3", "unknown setting 'speed'"),
        ("run +colour=red", "unknown key 'colour'"),
        ("run solver.mutation_rate=2", "mutation_rate must lie between 0 and 1"),
        ("run solver=ga_thesis solver.pmx=maybe", "pmx must be true or false"),
        ("run solver=milp solver.backend=cplex", "unknown backend 'cplex'"),
        ("run solver=milp instance=plant", "use solver=ga"),
        ("run threads=many", "threads must be a whole number, not 'many'"),
        ("run variant.overtaking=perhaps", "variant.overtaking must be true or false"),
        ("run budget.seconds=-1", "budget.seconds must be more than 0"),
        ("run seed=-1", "seed must be a whole number"),
        ("run instance.demand=2.5", "demand must be a whole number"),
        ("run instance=taillard instance.number=81", "instance.number must be a whole number from 1 to 80"),
        ("run instance=taillard variant=shifts", "set instance.shift_length"),
        ("run instance=taillard variant=seqdep", "needs changeovers"),
        ("run instance=file", "give it as instance.path"),
        ("run instance=file instance.path=nowhere.json", "nowhere.json: no such file"),
        ("run tracking.uri=mlruns", "tracking.uri 'mlruns' is no store"),
        ("run hydra.run.dir=outputs/mlflow.db/x", "cannot create the folder"),
        ("run shifts", "write it as key=value"),
        ("run --fast", "unrecognized arguments"),
        ("rum", "did you mean 'run'"),
        ("bench", "name an experiment"),
        ("bench experiment=smok", "did you mean 'smoke'"),
        ("bench experiment=tune_smoke", "lsjsp tune"),
        ("tune experiment=tune_smoke trails=3", "did you mean 'trials'"),
        ("report experiment=none", "no experiment 'none'"),
        ("report tracking.uri=other.db", "there is no store"),
        ("check nowhere.csv", "nowhere.csv: no such file"),
        ("export shop.pdf", ".json or .xlsx"),
        ("draw nothing", "neither a run's folder"),
    ],
)
def test_bad_input_gets_one_line(space, line, message):
    error = space.call(line, 2).err
    assert message in error and error.count("\n") == 1


def test_an_infeasible_problem_says_how_many_lots_would_do(space):
    error = space.call("run variant=shifts instance.demand=100 instance.max_lots=4 hydra.run.dir=out", 3).err
    assert "needs 5 lots" in error
    assert [space.result("out")[key] for key in ("status", "makespan", "gap_percent")] == ["infeasible", None, None]


@pytest.mark.parametrize("name", sorted(BUILT_IN.keys() - {"genetic"}))
def test_the_yaml_defaults_are_the_python_defaults(space, name):
    import yaml

    shown = yaml.safe_load(space.call(f"run solver={name} --cfg job").out)["solver"]
    assert shown == {"name": name} | json.loads(json.dumps(asdict(lsjsp.make_solver(name))))


def test_a_deleted_experiment_does_not_block_runs(space):
    space.solve("solver=dispatch")
    space.client().delete_experiment(space.runs()[0].info.experiment_id)
    space.solve("solver=dispatch")
    assert len(space.runs()) == 1


def test_a_planners_spreadsheet(space):
    shop = f"instance=file instance.path={shlex.quote(str(EXAMPLES / 'shop.xlsx'))} variant=shifts_seqdep"
    done = space.call(f"run {shop} budget.evaluations=50000 hydra.run.dir=out")
    book = openpyxl.load_workbook(space.path / "out/schedule.xlsx")
    assert book.sheetnames == ["orders", "schedule", "machines", "lots", "Saw", "Drill", "Paint", "Press"]
    saw = pd.read_excel("out/schedule.xlsx", "Saw")
    assert saw["quantity"].sum() == 1200 + 800 and saw["setup_start"].is_monotonic_increasing
    assert list(saw["shift"]) == list(saw["setup_start"] // 480 + 1)
    assert list(book["machines"].values)[1][::3] == ("Saw", 1200 * 0.35 + 800 * 0.25)
    assert done.out.index("Bracket") < done.out.index("Saw")
    assert f"makespan {space.result('out')['makespan']}" in space.call(f"check out/schedule.xlsx {shop}").out
    space.call(f"export copy.json {shop}")
    assert lsjsp.read_instance("copy.json") == lsjsp.read_instance(EXAMPLES / "shop.xlsx")
    assert "exists already" in space.call("export copy.json", 2).err


def test_decimal_commas_in_the_shop_do_not_change_how_our_schedule_is_read(space):
    space.write("shop.csv", "job;demand;max_lots;machine;unit_time\nx;1.001;1;A;0,125\n")
    shop = "instance=file instance.path=shop.csv instance.decimal=comma"
    assert space.solve(shop)["makespan"] == 125.125
    assert "makespan 125.125" in space.call(f"check out/schedule.csv {shop}").out


def test_names_stay_text_everywhere(space, browser):
    shop = hostile_shop(space)
    space.call(f"run {shop} solver=dispatch hydra.run.dir=out")
    with (space.path / "out/schedule.csv").open() as file:
        assert not any(cell.startswith("=") for row in csv.reader(file) for cell in row)
    book = openpyxl.load_workbook(space.path / "out/schedule.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert [job["name"] for job in json.loads((space.path / "out/instance.json").read_text())["jobs"]] == HOSTILE
    for name in ("schedule.csv", "schedule.xlsx"):
        space.call(f"check out/{name} {shop}")
    page = browser("out/gantt.html")
    buttons = page.locator(".modebar-btn").evaluate_all("all => all.map(button => button.dataset.title).join()")
    assert "Zoom" in buttons and "cloud" not in buttons.lower() and "share" not in buttons.lower()
    assert set(HOSTILE) <= set(page.locator(".legendtext").all_text_contents())
    assert set(HOSTILE[:2]) <= set(page.locator(".ytick").all_text_contents())


def test_the_gantt_chart_shows_every_operation(space, browser):
    run_id = space.solve("instance=large variant=shifts solver=dispatch")["run_id"]
    space.call(f"draw {run_id}")
    schedule = lsjsp.read_schedule("out/schedule.csv")
    chart = browser(f"outputs/drawn/{run_id}/gantt.html").locator(".chart").first
    assert chart.locator(".bars .point").count() == 2 * len(schedule.tasks)
    assert chart.locator(".scatterlayer .js-line").count() == schedule.makespan // 1440
    machines = problem("large").instance.machines
    first = min(
        (task for task in schedule if task.job == "J1"), key=lambda task: (machines.index(task.machine), task.start)
    )
    chart.locator(".trace.bars").nth(1).locator(".point").first.hover(force=True)
    hover = chart.locator(".hovertext").text_content()
    assert f"J1, lot {first.lot}: {first.quantity} units" in hover and f"{first.start} to {first.end}" in hover


@pytest.mark.slow
def test_the_answer_comes_before_mlflow_is_loaded(space):
    script = (
        "import sys; from lsjsp.cli.main import main;"
        "sys.addaudithook(lambda event, a: event == 'import' and a[0] == 'mlflow' and print('LOADING'));"
        "main(['run', 'solver=dispatch', 'pages=false'])"
    )
    out = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert out.index("passed the checker") < out.index("LOADING") < out.index("browse with")
    assert space.runs(state="FINISHED")[0].data.params["solver.name"] == "dispatch"


def test_a_notebook_gets_frames_figures_and_short_texts():
    case = problem("plant", "shifts")
    result = lsjsp.solve(case, "dispatch")
    frame = result.schedule.to_frame()
    assert list(frame) == list(lsjsp.Task._fields[:-1]) and frame["end"].max() == result.makespan
    figure = lsjsp.gantt(result.schedule, case)
    assert sum(len(trace.x) for trace in figure.data if trace.type == "bar") == 2 * len(frame)
    assert "40 jobs" in repr(case) and f"makespan {result.makespan}" in repr(result.schedule)
    assert repr(result).startswith(f"Result(status='feasible', makespan={result.makespan}")
    assert max(len(repr(thing)) for thing in (case, result, result.schedule)) < 200

"""Fronts as a user meets them: the terminal, the files, the page, MLflow, reports, studies and outside solvers."""

import csv
import json
import shutil
import sys
from dataclasses import replace
from itertools import pairwise

import pytest
from helpers import EXAMPLES, ROOT, SHOPS, problem
from mixed_shops import undominated

import lsjsp
from lsjsp import read_schedule

SHOP = f"instance.path={SHOPS}/front_energy.json variant=basic objective=front 'objective.measures=[makespan,energy]'"
FRONT = [tuple(point) for point in json.loads((SHOPS / "fronts.json").read_text())[0]["points"]]


def table(file):
    return list(csv.DictReader(file.read_text().splitlines()))


def area(points, scale):
    """The hypervolume of two measures, strip by strip."""
    lows, highs = ([pick(column) for column in zip(*scale, strict=True)] for pick in (min, max))
    scaled = [[(v - a) / (b - a) for v, a, b in zip(p, lows, highs, strict=True)] for p in undominated(set(points))]
    return sum((right[0] - x) * (1.1 - y) for (x, y), right in pairwise([*scaled, [1.1]]))


@pytest.mark.slow
def test_a_run_lists_seven_points_and_writes_and_logs_all(space, browser):
    out = space.call(f"run {SHOP} solver=cpsat hydra.run.dir=out").out
    rows, result, (run,) = table(space.path / "out/front.csv"), space.result("out"), space.runs()
    assert [(int(row["makespan"]), int(row["energy"])) for row in rows] == FRONT
    assert list(rows[0]) == ["makespan", "energy", "schedule"] and "The front is complete" in out
    assert sum(line.split()[1:3] == list(map(str, point)) for line in out.splitlines() for point in FRONT) == 7
    assert all(words in out for words in ("least makespan", "least energy", "balanced"))
    for row in rows[::4]:
        assert f"energy {row['energy']}" in " ".join(space.call(f"check out/{row['schedule']} {SHOP}").out.split())
    assert result["hypervolume"] == run.data.metrics["hypervolume"] == pytest.approx(area(FRONT, FRONT))
    history = [step.value for step in space.client().get_metric_history(run.info.run_id, "trace/hypervolume_by_ms")]
    assert len(history) > 1 and history == sorted(history) and history[-1] == result["hypervolume"]

    page = browser("out/gantt.html")
    page.get_by_text("Point 6: front/point_6.csv").wait_for()
    assert read_schedule(space.path / "out/schedule.csv") == read_schedule(space.path / "out/front/point_6.csv")
    marker = page.locator(".choices .scatterlayer .trace").first.locator(".point").nth(9).bounding_box()
    page.mouse.click(marker["x"] + marker["width"] / 2, marker["y"] + marker["height"] / 2, delay=50)
    page.get_by_text("Point 10: front/point_10.csv").wait_for()
    page.wait_for_selector("#plan .main-svg")
    assert "160" in page.inner_text("#plan .answer")

    assert "point_3.xlsx" in space.call(f"draw {run.info.run_id} point=3").out
    assert read_schedule(next(space.path.rglob("point_3.xlsx"))).makespan == FRONT[2][0]
    assert "point" in space.call("draw out point=11", 2).err
    space.solve("solver=dispatch")
    assert not list(space.path.glob("out/front*/*.csv")) and not (space.path / "out/front.csv").exists()


@pytest.mark.slow
def test_a_report_has_one_scale_and_measures_against_the_union(space):
    space.call(f"run {SHOP} solver=dispatch,nsga2,moead seed=0,1 budget.evaluations=150 hydra.sweep.dir=sweep")
    space.call("report output=page")
    fronts = {
        json.loads(file.with_name("result.json").read_text())["run_id"]: [
            (int(row["makespan"]), int(row["energy"])) for row in table(file)
        ]
        for file in space.path.glob("sweep/*/front.csv")
    }
    every = [point for front in fronts.values() for point in front]
    logged = {run.info.run_id: run.data.metrics for run in space.runs()}
    for row in lsjsp.load_runs().itertuples():
        volume = area(fronts[row.run_id], every)
        assert row.hypervolume == logged[row.run_id]["hypervolume"] == pytest.approx(volume)
        assert row.gap_percent == pytest.approx(100 * (1 - volume / area(every, every)), abs=1e-5)
    assert len(fronts) == 6 and len(table(space.path / "page/fronts.csv")) == 3
    best = max(table(space.path / "page/fronts.csv"), key=lambda row: float(row["hypervolume"]))
    assert table(space.path / "page/solvers.csv")[0]["solver"] == best["solver"]


@pytest.mark.slow
def test_a_study_tunes_on_the_hypervolume(space):
    study = {"solver": "nsga2", "space": {"mutation_rate": {"low": 0.0, "high": 1.0}}, "evaluations": 120}
    study |= {"train": [SHOP], "test": ["instance=small objective.measures=[makespan,lots]"], "proof_seconds": 0}
    space.write("experiments/front.yaml", json.dumps(study | {"trials": 3, "seeds": 1, "test_seeds": 1, "workers": 1}))
    space.call("tune experiment=front")
    scores = [run.data.metrics["score"] for run in space.runs("front") if "trial" in run.data.tags]
    assert len(scores) == 3 and len(set(scores)) > 1 and all(0 < score <= 100 for score in scores)


def test_outside_solvers_give_fronts(space):
    case = replace(problem(), objective=lsjsp.Objective(measures=["makespan", "lots"]))
    plans = [lsjsp.solve(problem(lots=lots), "ga", lsjsp.Budget(evaluations=50_000)).schedule for lots in (1, 3)]
    space.write("conf/solver/copies.py", "import shutil, sys\nshutil.copytree(sys.argv[1], 'front', dirs_exist_ok=1)")
    space.write("conf/solver/copies.yaml", f"_command_: {[sys.executable, 'copies.py', str(space.path / 'plans')]}")
    for number, plan in enumerate([*plans, plans[0]]):
        lsjsp.write_schedule(plan, space.path / f"plans/{number}.csv")
    line = "objective.measures=[makespan,lots]"
    assert space.solve(f"{line} solver=copies")["points"] == 2
    assert [tuple(map(int, list(row.values())[:2])) for row in table(space.path / "out/front.csv")] == sorted(
        case.objective.point(case.measures(plan)) for plan in plans
    )
    line = f"--config-dir {EXAMPLES} objective.measures=[makespan,setup_time] variant=seqdep solver=restarts"
    assert space.solve(f"{line} solver.tries=300")["points"] > 1


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("objective=front", "two or three different measures"),
        ("objective=front objective.measures=makespan", "two or three different measures"),
        ("objective=front objective.measures=[makespan,lots] objective.lots=3", "leave out objective.lots"),
        ("objective=front objective.measures=[makespan,energy]", "add power"),
        ("objective=front objective.measures=[makespan,lots] solver=milp", "cpsat"),
        ("solver=spea2", "add objective=front"),
    ],
)
def test_a_bad_front_gets_one_line(space, line, words):
    error = space.call(f"run {line}", 2).err
    assert words in error and len(error.splitlines()) == 1


@pytest.mark.slow
def test_goals_choose_the_point_of_a_run_and_of_a_stored_front(space):
    given = json.loads((SHOPS / "fronts.json").read_text())[0]
    makespan, energy = FRONT[2]
    goals = f"objective=goals 'objective.measures=[makespan,energy]' 'objective.targets=[{makespan}.5,0]'"
    shop = f"instance.path={SHOPS}/front_energy.json variant={given['variant']} budget.evaluations=1000000"
    words = f"By the goals of makespan at most {makespan}.5, then energy, "
    assert (
        f"{words}this is the best found: makespan {makespan}, energy {energy}."
        in space.call(f"run {shop} {goals} hydra.run.dir=a").out
    )
    result = space.result("a")
    assert (result["decide"], result["measures"]["energy"]) == ("goals", energy)
    assert "is the same" in space.call("rerun a").out
    assert "A decision is ranked by its whole front" in space.call("report").out
    space.call("pack decided.zip")
    assert "Added 1 run(s)" in space.call("merge decided.zip tracking.experiment=again").out

    shutil.copytree(ROOT / "tests/formats/v3", "v3")
    points = [(int(row["makespan"]), int(row["energy"])) for row in table(space.path / "v3/run/front.csv")]
    line = f"draw v3/run objective=goals 'objective.measures=[energy,makespan]' 'objective.targets=[{points[1][1]},0]'"
    assert "point 2 is the best of this front" in space.call(line).out
    assert (space.path / "v3/run/front/point_2.xlsx").exists()
    assert "point 3 " in space.call("draw v3/run objective=energy").out
    assert "either point, or one objective" in space.call("draw v3/run objective=energy point=1", 2).err


def test_the_samples_of_format_3_open(space):
    shutil.copytree(ROOT / "tests/formats/v3", "v3")
    assert "gantt.html" in space.call("draw v3/run").out
    space.call("log v3 tracking.uri=outputs/mlflow.db")
    (row,) = lsjsp.load_runs().itertuples()
    points = [(int(row["makespan"]), int(row["energy"])) for row in table(space.path / "v3/run/front.csv")]
    assert (row.points, row.hypervolume) == (len(points), pytest.approx(area(points, points)))

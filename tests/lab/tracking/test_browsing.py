"""What the MLflow UI gets of a sweep."""

import json
import re
import subprocess
import sys
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import pytest
from helpers import ISOLATED, problem, require_isolation

import lsjsp
from lsjsp.lab.config.composing import Composer
from lsjsp.lab.config.names import told_apart
from lsjsp.lab.config.overrides import expand
from lsjsp.lab.config.planner import Planner
from lsjsp.plots.colours import solver_colours
from lsjsp.plots.small_gantt import small_gantt

SWEEP = "run solver=ga_thesis solver.mutation_rate=0.1,0.3 instance.demand=37 budget.evaluations=900"


@pytest.mark.parametrize(
    ("line", "names"),
    [
        ("seed=3,4", ["seed 3 · ga · thesis_small basic", "seed 4 · ga · thesis_small basic"]),
        ("variant=shifts,seqdep", ["shifts · ga · thesis_small · seed 0", "seqdep · ga · thesis_small · seed 0"]),
        (
            "threads=1,2",
            ["threads=1 · ga · thesis_small basic · seed 0", "threads=2 · ga · thesis_small basic · seed 0"],
        ),
    ],
)
def test_names_begin_with_what_differs(space, line, names):
    planner = Planner(Composer())
    assert [spec.name for spec in told_apart([planner.spec(cell) for cell in expand(line.split())])[0]] == names


def test_solvers_have_colours_of_their_own():
    many = solver_colours(["ga", *(f"mine {i}" for i in range(40))])
    assert len(set(many.values())) == 41 and many["ga"] == solver_colours(["cpsat", "ga"])["ga"]


def test_a_sweep_is_one_parent_with_its_ranking_and_report_also_when_resumed(space):
    space.call(f"{SWEEP} seed=0,1")
    space.call(f"{SWEEP} seed=range(3) resume=true hydra.sweep.dir=out")
    runs, (parent,), client = space.runs(), space.runs(parents=True), space.client()
    assert {run.data.tags["mlflow.parentRunId"] for run in runs} == {parent.info.run_id} and len(lsjsp.load_runs()) == 6
    assert (parent.info.run_name, parent.info.status) == ("sweep mutation_rate × seed", "FINISHED")
    assert re.match(
        r"1\. \*\*ga_thesis mutation_rate=0\.\d\*\*: a mean gap of .*, 3 run", parent.data.tags["mlflow.note.content"]
    )
    assert "report.html" in [file.path for file in client.list_artifacts(parent.info.run_id)]
    colours = set()
    for run in runs:
        rate, seed = (run.data.params[key] for key in ("solver.mutation_rate", "seed"))
        assert run.info.run_name.startswith(f"mutation_rate={rate} · seed {seed} · ")
        assert [own.dataset.name for own in run.inputs.dataset_inputs] == ["thesis_small"]
        assert "gantt.svg" in [file.path for file in client.list_artifacts(run.info.run_id)]
        colours.add((rate, run.data.tags["mlflow.runColor"]))
        bound = problem("small", "basic", 37).lower_bound  # the same whatever was known when the run ended
        for axis in ("ms", "evaluations"):
            assert run.data.metrics[f"trace/gap_by_{axis}"] == pytest.approx(
                100 * run.data.metrics["makespan"] / bound - 100
            )
    assert len(colours) == len({colour for _, colour in colours}) == 2
    assert "- seed=2" in Path("out/1/.hydra/overrides.yaml").read_text()
    assert "mutation_rate: 0.3" in Path("out/1/.hydra/config.yaml").read_text()


def test_the_small_chart_is_small_and_true():
    plant = problem("plant", "shifts_seqdep")
    chart = small_gantt("<b>\x07", plant, lsjsp.solve(plant, "dispatch").schedule)
    assert len(chart) < 50_000 and ElementTree.fromstring(chart)[0].text.startswith("<b>: makespan")
    jobs = [
        lsjsp.Job(name, 1, 1, [lsjsp.Operation("M", unit, setup)]) for name, unit, setup in (("A", 2, 1), ("B", 7, 0))
    ]
    tasks = [lsjsp.Task("A", 1, 1, "M", 1, 0, 1, 3), lsjsp.Task("B", 1, 1, "M", 1, 3, 3, 10)]
    chart = small_gantt("", lsjsp.Problem(lsjsp.Instance("x", ["M"], jobs)), lsjsp.Schedule(tasks))
    assert re.findall(r'd="M(\d+) 0H(\d+)"', chart) == [("0", "100"), ("100", "300"), ("300", "1000")]


@pytest.mark.slow
def test_the_links_of_lsjsp_ui_in_a_browser(space):
    if not Path("/usr/bin/chromium").exists():
        pytest.skip("chromium is not installed")
    require_isolation()
    space.call(f"{SWEEP} seed=0,1 tracking.experiment=older")
    space.solve("solver=dispatch")
    command = [*ISOLATED, sys.executable, Path(__file__).with_name("browse.py"), "experiment=older"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=200)
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    seen = json.loads(done.stdout)
    assert {"solver", "problem", "seed", "solver.mutation_rate", "objective", "gap_percent"} <= set(seen["columns"])
    assert len(set(seen["curves"])) == 2
    assert seen["commands"] and not any("mlflow.db" in own for own in seen["commands"]), "a URI may hold a password"


def test_the_curves_are_logged_as_steps(space):
    space.solve("solver=ga_thesis instance=medium budget.evaluations=3000")
    gains = lsjsp.load_traces()
    for name in ("best", "gap"):
        history = space.client().get_metric_history(space.runs()[0].info.run_id, f"trace/{name}_by_evaluations")
        points = sorted((point.step, point.value) for point in history)
        slopes = [b[0] - a[0] for a, b in pairwise(points) if a[1] != b[1]]
        assert len(slopes) > 2 and set(slopes) == {1}
        if name == "best":
            assert all(value == gains[gains["evaluations"] <= step]["best"].min() for step, value in points)

"""What the MLflow UI gets of a sweep."""

import json
import re
import socket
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
from lsjsp.lab.tracking import ui_port, views
from lsjsp.lab.tracking.store import Store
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
        assert [logged.dataset.name for logged in run.inputs.dataset_inputs] == ["thesis_small"]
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
    space.call(f"{SWEEP} seed=5,6 budget.evaluations=600 tracking.experiment=older")
    space.call(f"{SWEEP} seed=0,1 tracking.experiment=older")
    space.solve("solver=dispatch")
    command = [*ISOLATED, sys.executable, Path(__file__).with_name("browse.py"), "experiment=older"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=400)
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    seen = json.loads(done.stdout)
    for page in ("link", "bare address", "breadcrumb"):
        assert {"solver", "problem", "seed", "solver.mutation_rate", "objective", "gap_percent"} <= set(seen[page])
    assert len(seen["unfolded runs"]) == 4 and not any("seed 5" in name for name in seen["unfolded runs"])
    assert len(set(seen["colours"])) == 2
    assert seen["runs in the linked curves"] == seen["unfolded runs"]
    assert len(seen["runs in the menu's curves"]) == 4
    assert all(re.search("seed [56]", name) for name in seen["runs in the menu's curves"])
    assert seen["second ui"].startswith(f"The runs are at {seen['address']}/#")
    assert seen["commands"] and not any("mlflow.db" in line for line in seen["commands"]), "a URI may hold a password"


def filters_of_views(space, experiment="1"):
    tags = space.client().get_experiment(experiment).tags
    states = {key.rpartition(".")[2]: json.loads(json.loads(tags[key])["state"]) for key in tags if "View" in key}
    return {key: state.get("searchFilter", "") for key, state in states.items()}


@pytest.mark.slow
def test_a_sweeps_link_shows_that_sweep_alone_and_a_reports_link_shows_all(space):
    commands = ["run solver=dispatch seed=0,1", "run solver=dispatch seed=2,3,4 budget.evaluations=9", "report"]
    keys = [re.search(r"viewStateShareKey=(\S+)", space.call(command).out)[1] for command in commands]
    filters = filters_of_views(space)
    shown = [space.client().search_runs(["1"], filters[key]) for key in keys]
    assert ["".join(sorted(run.data.params["seed"] for run in runs)) for runs in shown] == ["01", "234", "01234"]


def test_old_views_of_sweeps_make_room_and_others_stay(space):
    store = Store(f"sqlite:///{space.path}/outputs/mlflow.db")
    transient = [views.View(f"sweep-{number}", "", [], is_transient=True) for number in range(202)]
    views.save(store, store.experiment("lsjsp"), [views.View("study", "", []), *transient])
    assert set(filters_of_views(space)) == {"study", *(view.key for view in transient[2:])}


def test_links_avoid_a_port_that_is_taken_and_then_keep_theirs(space, monkeypatch):
    def port_in_link():
        return int(re.search(r"http://127.0.0.1:(\d+)/#", space.call("run solver=dispatch seed=0,1").out)[1])

    with socket.create_server(("127.0.0.1", 0)) as other_server:
        taken = other_server.getsockname()[1]
        monkeypatch.setattr(ui_port, "_USUAL_PORT", taken)
        port = port_in_link()
    assert port != taken and port_in_link() == port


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

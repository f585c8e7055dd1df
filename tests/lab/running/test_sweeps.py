"""Multiruns, suites and outside solvers."""

import json
import re
import shlex
from collections import Counter

import pytest
from helpers import EXAMPLES, SHOPS

from lsjsp.lab.config.experiments import available
from lsjsp.lab.config.overrides import expand
from lsjsp.lab.config.suite import load_suite
from lsjsp.lab.report.statistics import fewest_pairs
from lsjsp.lab.tuning.plan import load_plan

FAULTY = """
class Faulty:
    def __init__(self, fault):
        self.fault = fault

    def solve(self, problem, budget, seed, progress):
        schedule = serial(problem)
        if self.fault == "raises":
            return 1 / 0
        if self.fault == "cheats":
            return Result(Schedule(schedule.tasks[:-1]))
        return Result(schedule, lower_bound=schedule.makespan) if self.fault == "boasts" else schedule
"""


def faulty(space, source=FAULTY):
    space.write_solver("faulty", source, "fault: raises\n")


@pytest.mark.slow
def test_a_multirun_is_read_back_and_resumed(space):
    sweep = "run solver=dispatch,ga_thesis budget.evaluations=300 hydra.sweep.dir=out"
    table = space.call(f"{sweep} seed=range(2)").out
    runs = {(run.data.params["solver.name"], run.data.params["seed"]): run for run in space.runs(state="FINISHED")}
    assert set(runs) == {(solver, seed) for solver in ("dispatch", "ga_thesis") for seed in "01"}
    for (solver, seed), run in runs.items():
        assert [solver, seed, "feasible", f"{run.data.metrics['makespan']:.0f}"] in [
            line.split()[:4] for line in table.splitlines()
        ]
    assert sum(file.stat().st_size for file in (space.path / "out/3").rglob("*")) < 30_000
    assert "gantt.html" in space.call("draw out/3").out

    assert "2 run(s) to do, 4 finished already" in space.call(f"{sweep} -m seed=range(3) resume=true").err
    assert "1 run(s) to do." in space.call("run solver=dispatch budget.evaluations=301 resume=true").err
    assert len(space.runs()) == 7


def test_a_mistake_anywhere_stops_a_sweep_before_it_starts(space):
    space.call("run solver.mutation_rate=0.5,7", 2)
    assert not space.runs()


def test_the_example_solver_is_tracked_like_the_rest(space):
    result = space.solve(f"--config-dir {shlex.quote(str(EXAMPLES))} solver=restarts solver.tries=50")
    assert (result["evaluations"], result["reference"]) == (50, 1702)
    assert space.runs()[0].data.params["solver.tries"] == "50"


@pytest.mark.parametrize(
    ("fault", "message"),
    [("raises", "ZeroDivisionError"), ("cheats", "breaks 1 rule"), ("returns", "not an lsjsp.Result")],
)
def test_a_faulty_solver_makes_a_failed_run(space, fault, message):
    faulty(space)
    assert message in space.call(f"run solver=faulty solver.fault={fault}", 1).err
    (run,) = space.runs()
    assert run.info.status == "FAILED" and "makespan" not in run.data.metrics


def test_an_outside_claim_of_optimality_is_not_believed(space):
    faulty(space)
    assert (
        "the solver claims"
        in space.call("run solver=faulty solver.fault=boasts instance.demand=37 hydra.run.dir=out").out
    )
    result, (file,) = space.result("out"), (space.path / "outputs/references").glob("*.json")
    assert (result["status"], result["claimed_bound"]) == ("feasible", result["makespan"])
    assert "flags" not in result
    better = space.solve("instance.demand=37 budget.evaluations=20000")["makespan"]
    said = space.call("run solver=faulty solver.fault=boasts instance.demand=37 pages=false").out
    assert f"claimed a bound of {result['makespan']}, above a checked schedule of {better}" in said
    assert json.loads(file.read_text())["bound"] == result["lower_bound"] < result["makespan"]


@pytest.mark.slow
def test_a_suite_records_failures_goes_on_and_repeats_only_what_failed(space):
    faulty(space)
    space.write(
        "experiments/mine.yaml",
        "problems:\n  easy: variant=basic\n  hopeless: variant=shifts instance.max_lots=1\n"
        "solvers:\n  - solver=dispatch,faulty\nseeds: 2\npublished:\n  easy: {paper: 1999}\n",
    )
    done = space.call("bench experiment=mine", 1)
    assert "2 of 4 runs did not finish with a schedule" in done.out and "1999" in done.out
    assert Counter(run.info.status for run in space.runs("mine")) == {"FINISHED": 6, "FAILED": 2}
    failures = (space.path / "outputs/reports/mine/failures.csv").read_text()
    assert failures.count("ZeroDivisionError") == 2 and "infeasible" not in failures
    assert "hopeless" in (space.path / "outputs/reports/mine/infeasible.csv").read_text()
    assert "2 run(s) to do, 6 finished already" in space.call("bench experiment=mine", 1).err

    faulty(space, FAULTY.replace("1 / 0", "Result(schedule)"))
    done = space.call("bench experiment=mine")
    assert "4 run(s) to do" in done.err, "a solver's code is part of its runs' fingerprint"
    assert "too few runs" in done.out and "4 failed" in done.out


@pytest.mark.slow
def test_the_shipped_experiments_load(space, monkeypatch):
    (space.path / "examples").symlink_to(EXAMPLES)
    for variable in ("JSPLIB", "FJSPLIB", "INDUSTRIAL", "PUBLISHED"):  # stand-ins for files that are not shipped
        monkeypatch.setenv(variable, str(space.path))
    dated = (SHOPS / "tardiness.json").read_text()
    for file in available().values():
        for name, ending in re.findall(r"}/([\w-]+)\.(\w+)", file.read_text()):
            space.write(f"{name}.{ending}", {"txt": "1 1\n0 5\n", "fjs": "1 1\n1 1 1 5\n", "json": dated}[ending])
    names, terms = list(available()), set()
    del names[names.index("references")]  # test_references.py loads it
    for name in names:
        file = available()[name]
        if name.startswith("tune"):  # the rivals' studies differ only above their problems
            if (problems := file.read_text().partition("\ntrain:")[2]) in terms:
                assert load_plan([f"experiment={name}", "train=['variant=basic']", "test=['variant=seqdep']"], []).space
            else:
                assert len({spec.shop for spec in load_plan([f"experiment={name}"], []).test}) >= 7
            terms.add(problems)
        else:  # composing every solver for every problem would take long
            pairs = {"smoke": 3, "solvers": 10, "taillard": 1, "ga": 3}.get(name)
            monkeypatch.setattr(
                "lsjsp.lab.config.composing.expand", expand if pairs else lambda words: expand(words)[-1:]
            )
            fewer = ["seeds=1"] + ["solver=milp"] * (name not in ("smoke", "thesis", "ideas", "ablation"))
            fewer += ["variant=basic"] * (name in ("solvers", "ga"))
            shops = {spec.shop for spec in load_suite([f"experiment={name}", *fewer], []).specs}
            assert len(shops) >= (fewest_pairs(pairs) if pairs else 1), name
    assert {"smoke", "thesis", "solvers", "taillard", "tune_smoke", "tune_ga", "tune_ga_thesis"} <= set(names)

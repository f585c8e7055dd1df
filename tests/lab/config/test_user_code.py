"""A user's operators and solvers in configs: where they are found, and what counts for their code version."""

import json
import shlex
import sys

import pytest

from lsjsp.lab.config.composing import Composer
from lsjsp.lab.config.overrides import expand
from lsjsp.lab.config.planner import Planner
from lsjsp.lab.tuning.plan import load_plan

MINE = """
import numpy as np
from helper import ONE
STEPS = 2

def shift(chromosome, rng, most=5, steps=STEPS):
    chromosome.sequence[:] = np.roll(chromosome.sequence, ONE * rng.integers(most))

def broken(chromosome, rng):
    chromosome.sequence[:2] = 0

def hangs(chromosome, rng):
    while True:
        pass

def crashes(chromosome, rng):
    import ctypes
    ctypes.string_at(0)

def raises(chromosome, rng):
    np.roll(chromosome.sequence, "far")
"""


@pytest.fixture
def mine(space):
    space.write("mine.py", MINE)
    space.write("helper.py", "ONE = 1\n")
    return space


def cells(line, composer=None):
    planner = Planner(composer or Composer())
    return [planner.spec(cell).cell for cell in expand(shlex.split(line))]


def test_a_sweep_reads_the_users_functions_and_their_imports_once(mine):
    mine.write("measure.py", "import helper\ndef latest(plan):\n    return plan.completion.max()\n")
    planner = Planner(Composer())
    keys = ["solver=genetic", "solver.mutation=mine.shift", "log=measure.latest"]
    first = planner.spec([*keys, "solver.mutation_rate=0.1"])
    for name in ("mine.py", "measure.py"):
        (mine.path / name).unlink()
    second = planner.spec([*keys, "solver.mutation_rate=0.2"])
    assert first.source.keys() == {"solver/mine.py", "solver/measure.py", "solver/helper.py"}
    assert (second.source, second.solver.code) == (first.source, first.solver.code)


def test_only_the_operators_in_use_and_their_files_tell_runs_apart(mine):
    line = "solver=genetic solver.mutation=msi,mine.shift solver.operators.mine.shift.most=5,9"
    msi, same, five, nine = cells(line)
    assert msi == same == cells("solver=genetic solver.mutation=msi solver.operators.swap.times=3")[0]
    assert five == cells("solver=genetic solver.mutation=mine.shift")[0] != nine
    for name in ("mine.py", "helper.py"):
        before = cells(line)
        mine.write(name, (mine.path / name).read_text() + "# edited\n")
        assert [old == new for old, new in zip(before, cells(line), strict=True)] == [True, True, False, False]


@pytest.mark.parametrize(
    ("source", "edited", "counts"),
    [
        ("import near", "conf/solver/near.py", True),
        ("def later():\n    from near import X", "conf/solver/deep/inner.py", True),
        ("from deep import inner", "conf/solver/deep/__init__.py", True),
        ("import deep.inner", "conf/solver/deep/sibling.py", True),
        ("from bare.within import part", "conf/solver/bare/within/part.py", True),
        ("import importlib\nimportlib.import_module('near')", "conf/solver/near.py", True),
        ("import elsewhere", "lib/elsewhere.py", True),
        ("import numpy, json, lsjsp, missing, deep", "conf/solver/near.py", False),
    ],
)
@pytest.mark.parametrize(
    "declared", ["_target_: entry.Entry", f"_command_: {json.dumps([sys.executable, 'entry.py'])}"]
)
def test_the_local_modules_that_a_solver_imports_count(space, monkeypatch, declared, source, edited, counts):
    files = {"entry.py": source, "entry.yaml": declared, "near.py": "import entry, deep.inner", "deep/__init__.py": ""}
    files |= {"deep/inner.py": "from . import sibling", "deep/sibling.py": "", "bare/within/part.py": ""}
    for name, content in files.items():
        space.write(f"conf/solver/{name}", content)
    space.write("lib/elsewhere.py", "")
    monkeypatch.syspath_prepend(space.path / "lib")
    composer = Composer()
    before = cells("solver=entry", composer)
    space.write(edited, "raise SystemExit('reading the code must not run it'")
    assert (cells("solver=entry", composer) != before) == counts


@pytest.mark.slow
def test_an_operator_that_fails_costs_one_run_and_is_named(mine):
    done = mine.call(
        "run solver=genetic solver.mutation=mine.broken,mine.hangs,mine.crashes,mine.raises budget.seconds=0.5", 2
    )
    assert "mutation mine.broken broke a chromosome: sequence has 0 twice" in done.err and "SIGSEGV" in done.err
    assert "mutation mine.raises raised ValueError" in done.err and "mine.py, line 21" in done.err
    (hung,) = mine.runs(state="FINISHED")
    assert hung.data.params["solver.mutation"] == "mine.hangs" and hung.data.metrics["makespan"] >= 1702
    assert "stopped at its deadline" in hung.data.tags["message"]


@pytest.mark.slow
def test_a_runs_folder_repeats_it_from_anywhere(mine, monkeypatch):
    line = "solver=genetic 'solver.mutation=[swap,mine.shift]' solver.operators.mine.shift.most=9"
    first = mine.solve(f"{line} budget.evaluations=900 instance=medium")
    header, *rows = (mine.path / "out/metrics.csv").read_text().splitlines()
    assert header.startswith("seconds,evaluations,diversity") and len(rows) > 3
    monkeypatch.chdir(mine.path / "out")
    mine.call(
        first["command"].removeprefix("lsjsp ") + " hydra.run.dir=again pages=false tracking.uri=../outputs/mlflow.db"
    )
    assert mine.result("out/again")["metrics"] == first["metrics"] and first["evaluations"] == 900


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solver.mutation=yours.shift", "put yours.py in the working directory"),
        ("solver.operators.mine.shfit.most=2", "mine.py has no 'shfit'"),
        ("solver.operators.tournament.szie=2", "did you mean 'size'"),
        ("solver.mutation=mine.shift solver.operators.mine.shift.mots=2", "did you mean 'most'"),
    ],
)
def test_a_mistake_is_refused_before_any_run(mine, line, message):
    assert message in mine.call(f"run solver=genetic {line}", 2).err and not mine.runs()


def test_a_setting_without_effect_is_noted(mine):
    assert (
        "in no slot"
        in mine.call("run solver=genetic solver.operators.msi.rate=0.1 budget.evaluations=9 pages=false").err
    )


def test_a_study_reaches_lists_in_slots_and_the_settings_of_operators_that_only_a_trial_uses(mine):
    space = "{mutation: {choices: [[swap, mine.shift], msi]}, operators.msi.rate: {low: 0, high: 1}}"
    problems = "train: [variant=basic]\ntest: [variant=seqdep]\nevaluations: 99"
    mine.write("experiments/own.yaml", f"solver: genetic\nspace: {space}\n{problems}")
    plan = load_plan(["experiment=own"], [])
    assert (
        plan.space.defaults == {"mutation": "[insertion,swap,sstm,machine]"}
        and plan.space.all_defaults["operators.msi.rate"] == 0.2
    )
    ours, theirs, _ = (plan.space.solver_with({"mutation": choice}) for choice in plan.space.ranges["mutation"].choices)
    assert (ours.outside, ours.settings["mutation"], theirs.outside) == (True, ["swap", "mine.shift"], False)
    assert ours.recorded["operators"]["mine"] == {"shift": {"most": 5}}
    mine.write("experiments/own.yaml", f"solver: genetic\nspace: {space.replace('msi.rate', 'blnd.alpha')}\n{problems}")
    assert "'blnd' is in no slot" in mine.call("tune experiment=own", 2).err

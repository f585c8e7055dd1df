"""Studies without a file: Hydra's sweeps, other samplers and pruners, and what a study leaves."""

import json
import shutil
import subprocess
import sys

import optuna
import pandas as pd
import pytest
from helpers import ROOT
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

import lsjsp
from lsjsp.lab.tuning.ablation import Step
from lsjsp.lab.tuning.identity import open_study
from lsjsp.lab.tuning.influence import importances, what_matters
from lsjsp.lab.tuning.plan import load_plan

ONE_SHOP = "solver=ga_thesis instance=small"
RATE = "solver.mutation_rate=interval(0,1)"
# It delays a schedule by the sum of its settings, so the least values are the best.
SOLVER = """
class Sum:
    def __init__(self, big, small):
        self.delay = big + small

    def solve(self, problem, budget, seed, progress):
        return Result(serial(problem, self.delay))
"""
SUM = "tune name=sum solver=sum instance=small budget.evaluations=9 seeds=1 test_seeds=2 workers=1"


def plan_of(line):
    return load_plan(line.split(), [])


@pytest.mark.parametrize(
    ("sweep", "expected"),
    [
        ("mutation_rate=interval(0,1)", FloatDistribution(0, 1)),
        ("mutation_rate=tag(log,interval(1e-3,1))", FloatDistribution(0.001, 1, log=True)),
        ("mutation_rate=int(interval(0,1))", IntDistribution(0, 1)),
        ("mutation_rate=range(0,1,0.1)", FloatDistribution(0, 0.9, step=0.1)),
        ("population_size=tag(log,int(interval(10,300)))", IntDistribution(10, 300, log=True)),
        ("population_size=int(tag(log,interval(10,300)))", IntDistribution(10, 300, log=True)),
        ("population_size=range(10,100,20)", IntDistribution(10, 90, step=20)),
        ("pmx=true,false", CategoricalDistribution([True, False])),
        ("mutation=choice(msi,[swap,sstm])", CategoricalDistribution(["msi", "[swap,sstm]", "[sstm,msi]"])),
    ],
)
def test_a_sweep_becomes_optunas_distribution(space, sweep, expected):
    assert plan_of(f"{ONE_SHOP} solver.{sweep}").space.distributions == {sweep.partition("=")[0]: expected}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solver.mutation_rate=0.5", "nothing to tune"),
        ("solver.mutaton_rate=interval(0,1)", "did you mean 'mutation_rate'"),
        ("solver.mutation_rate=interval(1,0)", "low < high"),
        ("solver.mutation_rate=interval(0,inf)", "low < high"),
        ("solver.mutation_rate=interval(0,2)", "solver.mutation_rate: "),
        ("solver.mutation_rate=tag(log,interval(0,1))", "low above 0"),
        ("solver.mutation_rate=tag(lg,interval(0.1,1))", "the only one is log"),
        ("solver.population_size=interval(10,300)", "write int(interval(LOW,HIGH))"),
        (f"{RATE} sampler=random", "expected a class under _target_"),
        (f"{RATE} sampler._target_=optuna.samplers.RandomSamplr", "did you mean 'optuna.samplers.RandomSampler'"),
        (f"{RATE} sampler._target_=optuna.pruners.NopPruner", "no subclass of Optuna's BaseSampler"),
        (f"{RATE} sampler._target_=optuna.samplers.GridSampler", "a grid needs choices"),
        (f"{RATE} pruner.threshold=1", "unexpected keyword argument 'threshold'"),
        (f"{RATE} base=nowhere.yaml", "no such file"),
    ],
)
def test_a_mistake_is_told_before_anything_is_stored(space, arguments, message):
    assert message in space.call(f"tune {ONE_SHOP} '" + arguments.replace(" ", "' '") + "'", 2).err
    assert not (space.path / "outputs/studies").exists()


def test_without_problems_a_study_trains_and_tests_on_different_shops_with_known_optima(space):
    plan = plan_of(f"name=rates solver=ga_thesis {RATE} variant=shifts")
    assert all(spec.planted.proven and spec.problem.variant == "shifts" for spec in plan.train + plan.test)
    assert len({spec.shop for spec in plan.train + plan.test}) == 24


def test_a_file_over_a_base_and_the_command_line_give_the_same_study(space):
    space.write("experiments/shared/terms.yaml", "train: [instance=small]\nevaluations: 5\nseeds: 3\n")
    ranges = "space:\n  population_size: {low: 10, high: 300, log: true}\n  mutation_rate: interval(0,1)\n"
    space.write("experiments/mine.yaml", f"base: shared/terms.yaml\nsolver: ga_thesis\nevaluations: 7\n{ranges}")
    typed = f"{ONE_SHOP} solver.population_size=tag(log,int(interval(10,300))) {RATE} budget.evaluations=7 seeds=3"
    assert plan_of("experiment=mine").identity == plan_of(typed).identity


def test_a_stored_study_builds_nothing_and_keeps_its_kind_of_pruner(space):
    marker = space.path / "built"
    target = {"_target_": "os.mkdir", "_args_": [str(marker)]}
    line = f"name=kept {ONE_SHOP} {RATE}"
    study = open_study(plan_of(line))
    for key in ("sampler", "pruner"):
        study.set_user_attr(key, target)
    study.set_user_attr("identity", study.user_attrs["identity"] | {"sampler": target, "solver._target_": "os.mkdir"})
    assert isinstance(plan_of(line).strategy.sampler(1), optuna.samplers.TPESampler)
    open_study(plan_of(line))
    assert lsjsp.load_trials("kept").empty and not marker.exists()
    with pytest.raises(lsjsp.InputError, match="other kind of pruner"):
        open_study(plan_of(f"{line} pruner._target_=optuna.pruners.MedianPruner"))
    with pytest.raises(lsjsp.InputError, match="did you mean 'kept'"):
        lsjsp.load_trials("kep")


def test_stored_studies_give_their_trials_and_resume(space):
    formats = ROOT / "tests/formats"
    released = lsjsp.load_trials("closeness", folder=formats / "release_0_2_gas/studies")
    assert list(released["problems"]) == [1] * 4 and released["solver.search.closeness"][0] == 0.3
    shutil.copytree(formats / "studies2", space.path / "outputs/studies")
    assert list(lsjsp.load_trials("curve")["problems"]) == [2, 1, 1, 1]
    terms = "variant=basic,seqdep solver.mutation_rate=range(0,1,0.25) evaluations=300 seeds=1"
    plan = plan_of(f"name=curve {ONE_SHOP} {terms} pruner._target_=optuna.pruners.MedianPruner")
    assert len(open_study(plan).trials) == 4


def test_a_given_seed_does_not_make_a_resumed_sampler_repeat_itself(space):
    strategy = plan_of(f"{ONE_SHOP} {RATE} sampler._target_=optuna.samplers.RandomSampler sampler.seed=3").strategy

    def first_draw(trial_number):
        return optuna.create_study(sampler=strategy.sampler(trial_number)).ask().suggest_float("x", 0, 1)

    assert first_draw(1) == first_draw(1) != first_draw(2)


@pytest.mark.slow
def test_a_grid_is_tried_whole_and_the_winner_is_marked_everywhere(space):
    space.write_solver("sum", SOLVER, "big: 300\nsmall: 7\n")
    line = f"{SUM} solver.big=300,100,0 solver.small=5,1 sampler._target_=optuna.samplers.GridSampler"
    space.call(f"{line} trials=1")
    said = space.call(line)
    assert "tried every point, in 7 trials" in said.err and "lacks its default, 7" in said.err
    assert said.out.lstrip().startswith("Tuning helped") and "for those problems alone" in said.out

    trials = lsjsp.load_trials("sum")
    folder = space.path / "outputs/studies/sum"
    pd.testing.assert_frame_equal(trials, pd.read_csv(folder / "trials.csv"))
    delays = trials["solver.big"] + trials["solver.small"]
    assert set(delays) == {1, 5, 101, 105, 301, 305} and list(delays[trials["winner"]]) == [1]
    assert list(trials["score"] - trials["score"].min()) == pytest.approx(list(100 * (delays - 1) / 1702))
    assert json.loads((folder / "summary.json").read_text())["test_gain"] == pytest.approx(100 * 306 / 1702)
    assert (folder / "figures/ablation.pdf").read_bytes().startswith(b"%PDF")
    assert "big=0" in (folder / "figures/ablation.svg").read_text()

    (winner,) = (run for run in space.runs("sum") if run.data.tags.get("winner") == "true")
    assert winner.data.params == {"solver.big": "0", "solver.small": "1"}
    assert [run.info.run_id for run in space.runs("sum") if "winner" in run.info.run_name] == [winner.info.run_id]
    assert winner.data.metrics["score"] == trials["score"].min()
    experiment = space.client().get_experiment_by_name("sum")
    (view,) = (value for key, value in experiment.tags.items() if "ViewState.study" in key)
    columns = json.loads(json.loads(view)["state"])["selectedColumns"]
    assert columns[:3] == ["metrics.`score`", "params.`solver.big`", "params.`solver.small`"]

    space.call(line)
    assert len(lsjsp.load_trials("sum")) == 7


@pytest.mark.slow
def test_a_pruner_of_learning_curves_stops_the_trials_that_are_behind(space):
    space.write_solver("sum", SOLVER, "big: 500\nsmall: 0\n")
    pruner = "pruner._target_=optuna.pruners.MedianPruner pruner.n_startup_trials=1"
    sampler = "sampler._target_=optuna.samplers.BruteForceSampler"
    space.call(f"{SUM} variant=basic,seqdep 'solver.big=range(100,1000,200)' {pruner} {sampler} ablation=false")
    trials = lsjsp.load_trials("sum").set_index("solver.big")
    assert sorted(trials.index) == [100, 300, 500, 700, 900]
    assert trials.loc[100, "winner"] and list(trials.loc[[700, 900], "state"]) == ["pruned"] * 2
    assert trials.loc[900, "problems"] == 1 and pd.isna(trials.loc[900, "score"])


def test_importance_needs_enough_trials_and_then_finds_the_setting_that_counts():
    def objective(trial):
        score = 100 * trial.suggest_float("big", 0, 1) + trial.suggest_float("small", 0, 1)
        trial.set_user_attr("score", score)
        return score

    study = optuna.create_study(sampler=optuna.samplers.RandomSampler(0))
    study.optimize(objective, n_trials=19)
    assert importances(study, ["small", "big"]) == {}
    study.optimize(objective, n_trials=41)
    shares = importances(study, ["small", "big"])
    assert shares["big"] > shares["small"] and sum(shares.values()) == pytest.approx(100)


def test_a_disagreement_between_ablation_and_importance_gets_a_comment():
    path = [Step("", None, 9.0), Step("size", 20, 5.0), Step("rate", 0.1, 4.5)]
    assert "agrees" in what_matters(path, {"size": 70, "rate": 30})
    comment = what_matters(path, {"rate": 70, "size": 30})
    assert "is size: it gains 4.00 points" in comment and "ranks rate first instead" in comment


def test_importing_the_package_loads_none_of_the_labs_libraries():
    check = "import sys, lsjsp; lsjsp.load_trials; assert not {'hydra', 'mlflow', 'optuna'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", check], check=True)

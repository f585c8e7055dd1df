import json
import os
import signal
import socket
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from itertools import pairwise

import optuna
import pytest
from forks import CONTEXT
from helpers import free_port, until
from optuna.trial import TrialState
from scipy.stats import ttest_rel

import lsjsp
from lsjsp.lab.tracking.gaps import GapBasis
from lsjsp.lab.tuning.holdout import Holdout
from lsjsp.lab.tuning.identity import open_study
from lsjsp.lab.tuning.plan import load_plan
from lsjsp.lab.tuning.scoring import NO_SCHEDULE, Scorer
from lsjsp.lab.tuning.trials import ENDED

# Its truth is known: it delays a schedule by `delay`, so the best delay is the least, and none is found past 900.
SOLVER = """
class Late:
    def __init__(self, delay, colour):
        self.delay = delay
        assert colour != "green"

    def solve(self, problem, budget, seed, progress):
        while os.path.exists("hold") and self.delay != 500:
            pathlib.Path(f"holding{os.getpid()}").touch()
            time.sleep(0.05)
        return Result(serial(problem, self.delay) if self.delay <= 900 else None)
"""
STUDY = """
solver: late
space:
  delay: {low: 0, high: 1000}
  colour: {choices: [red, blue]}
train:
  - variant=basic,seqdep
  - variant=basic instance.demand=200
  - variant=seqdep instance.demand=100
  - instance.max_lots=1 instance.demand=10,11
test:
  - instance.max_lots=1 instance.demand=20
  - instance=random instance.max_lots=1 instance.demand=20 instance.seed=1,2
evaluations: 10
seeds: 1
test_seeds: 2
trials: 12
"""


@pytest.fixture
def study(space):
    space.write_solver("late", SOLVER, "delay: 500\ncolour: red\n")
    space.write("experiments/late.yaml", STUDY)
    return space


@pytest.fixture
def held(study):
    """All trials but the first wait for the file `hold` to go. The optima are shipped, so no worker proves any."""
    before, after = STUDY.partition("train:")[0], STUDY.partition("evaluations:")[1:]
    problems = "train: ['variant=basic,seqdep']\ntest: [instance.demand=200]\n"
    study.write("experiments/late.yaml", before + problems + "".join(after))
    study.write("hold", "")
    return study


def trials(*arguments):
    return open_study(load_plan(["experiment=late", *arguments], [])).trials


def assert_whole(space, found, count):
    """Each trial ran once and is in MLflow once, and those that were killed were taken again."""
    done = [trial for trial in found if trial.state in ENDED]
    assert len(done) == count
    # The first eight are random draws. Later the sampler may well come back to a good setting.
    assert len({json.dumps(trial.params, sort_keys=True) for trial in done[:8]}) == 8
    killed = sum(trial.state == TrialState.FAIL for trial in found)
    assert sum("fixed_params" in trial.system_attrs for trial in found) == 1 + killed
    assert all(trial.params in [t.params for t in done] for trial in found)
    assert not [trial for trial in found if trial.state in (TrialState.RUNNING, TrialState.WAITING)]
    runs = space.runs("late")
    (parent,) = (run for run in runs if "mlflow.parentRunId" not in run.data.tags)
    children = [run for run in runs if run.data.tags.get("mlflow.parentRunId") == parent.info.run_id]
    assert sorted(int(run.data.tags["trial"]) for run in children) == [trial.number for trial in done]
    assert {run.info.status for run in runs} == {"FINISHED"}
    return parent


@pytest.mark.slow
def test_a_killed_study_resumes_and_finds_the_known_truth(study, browser):
    study.write("hold", "")
    process = study.start("tune experiment=late workers=2")
    until(lambda: len(list(study.path.glob("holding*"))) == 2)
    process.kill_group()
    (study.path / "hold").unlink()
    journal = study.path / "outputs/studies/late/study.journal"
    host = json.dumps(socket.gethostname())
    assert host in journal.read_text()
    journal.write_text(journal.read_text().replace(host, '"a container that is gone"'))

    log = study.finish(study.start("tune experiment=late workers=2"))
    found = trials()
    parent = assert_whole(study, found, 12)
    assert found[0].params == {"delay": 500, "colour": "red"}
    assert sum(trial.state == TrialState.FAIL for trial in found) == 2
    assert any(trial.state == TrialState.PRUNED for trial in found)
    assert "proven optimum on 9 problem(s)" in log and "Tuning helped" in log
    assert parent.data.metrics["test_gain_low"] > 0

    command = next(line for line in log.splitlines() if line.startswith("winner")).partition("lsjsp run")[2]
    least = min(trial.params["delay"] for trial in found)
    assert study.solve(command)["makespan"] == study.solve("solver=late solver.delay=0")["makespan"] + least
    page = browser("outputs/studies/late/study.html")
    assert page.locator("tbody tr").first.locator("td").all_text_contents() == ["delay", "500", str(least)]
    assert page.locator("h1 ~ p").first.text_content().startswith("Tuning helped")
    assert "Importance" not in page.locator("h2").all_text_contents()
    assert "importance needs 20 trials" in page.locator("body").inner_text()
    assert "delay" in page.locator("#matters").text_content()
    assert page.locator(".chart .main-svg").count() >= 5


PARTS = """
class Parts:
    def __init__(self, big, small, mode, extra):
        self.delay = big + small + (extra if mode == "on" else 40)

    def solve(self, problem, budget, seed, progress):
        return Result(serial(problem, self.delay))
"""
CONDITIONAL = """
solver: parts
space:
  extra: {low: 0, high: 50, when: {mode: "on"}}
  small: {low: 0, high: 10}
  big: {low: 0, high: 300}
  mode: {choices: ["off", "on"]}
first_trials:
  - {big: 250}
  - {big: 0, small: 0, mode: "on", extra: 0}
train: [instance.demand=50]
test: [instance.demand=200]
evaluations: 10
seeds: 1
test_seeds: 1
trials: 10
workers: 1
"""


@pytest.mark.slow
def test_conditional_settings_first_trials_and_the_way_to_the_winner(space):
    space.write_solver("parts", PARTS, 'big: 300\nsmall: 10\nmode: "off"\nextra: 30\n')
    space.write("experiments/late.yaml", CONDITIONAL)
    space.call("tune experiment=late")
    found = [trial.params for trial in trials()]
    assert found[:2] == [{"big": big, "small": 10, "mode": "off"} for big in (300, 250)]
    assert found[2] == {"big": 0, "small": 0, "mode": "on", "extra": 0}
    assert len(found) == 10 and all(("extra" in params) == (params["mode"] == "on") for params in found)
    path = json.loads((space.path / "outputs/studies/late/summary.json").read_text())["ablation"]
    assert [step["setting"] for step in path] == ["", "big", "mode", "extra", "small"]
    gains = [(a["score"] - b["score"]) * 1702 / 100 for a, b in pairwise(path)]
    assert gains == pytest.approx([300, 10, 30, 10])
    for wrong, right, words in [
        ("{big: 250}", "{big: 301}", "outside its range"),
        ("{big: 250}", "{bigg: 1}", "did you mean 'big'"),
        ("{big: 250}", "{extra: 1}", "switched off"),
        ('when: {mode: "on"}', "when: {mode: maybe}", "which are off, on"),
        ('when: {mode: "on"}', "when: {big: 1}", "no setting with choices"),
        ('"off", "on"]', '"off", "on"], when: {mode: "on"}', "depend on each other"),
    ]:
        space.write("experiments/late.yaml", CONDITIONAL.replace(wrong, right))
        assert words in space.call("tune experiment=late", 2).err


@pytest.mark.slow
def test_ctrl_c_gives_the_running_trials_back(held):
    process = held.start("tune experiment=late workers=1")
    until(lambda: list(held.path.glob("holding*")))
    os.killpg(process.pid, signal.SIGINT)
    held.finish(process, 128 + signal.SIGINT)
    assert [trial.state for trial in trials()] == [TrialState.COMPLETE, TrialState.FAIL]
    assert sorted(run.info.status for run in held.runs("late")) == ["FINISHED", "KILLED"]


def test_a_resume_with_other_terms_is_refused(study):
    trials()
    assert "other search space" in study.call("tune experiment=late space.delay.high=999", 2).err
    study.write("experiments/late.yaml", STUDY.replace("10,11", "10,12"))
    assert "other training problems" in study.call("tune experiment=late", 2).err


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("delay:", "delai:", "did you mean 'delay'"),
        ("evaluations: 10", "", "as evaluations=... or seconds=..."),
        ("low: 0", "low: 1000", "numbers low < high"),
        ("blue]", "blue, green]", "space.colour: solver late: cannot load Late"),
        ("max_lots=1 instance.demand=20\n", "max_lots=1 instance.demand=10\n", "both train and test"),
    ],
)
def test_a_bad_study_is_refused(study, old, new, message):
    study.write("experiments/late.yaml", STUDY.replace(old, new))
    assert message in study.call("tune experiment=late", 2).err


def test_the_verdict_is_given_also_without_a_gain():
    level = Holdout([[1], [3]], [[2], [2]], ["a", "b"])
    assert "no significant gain" in level.verdict("gap")
    assert "a gain of 0.00 points (95 % interval -12.71 to 12.71)" in level.evidence("gap")
    assert "worse than the defaults" in Holdout([[1], [1], [1]], [[5], [6], [5]], ["a", "b", "c"]).verdict("gap")
    failing = Holdout([[5, 5], [5, 5]], [[1, NO_SCHEDULE], [1, 1]], ["a", "b"])
    assert "worse than the defaults" in failing.verdict("gap")


def test_the_variants_of_one_instance_give_no_interval():
    scores = [[5, 5], [6, 6], [5, 6], [6, 5]], [[1, 1]] * 4
    assert "Tuning helped" in Holdout(*scores, list("abcd")).verdict("gap")
    one_shop = Holdout(*scores, list("aaaa"))
    assert "no significant gain" in one_shop.verdict("gap")
    assert "one instance gives no interval" in one_shop.evidence("gap")


def test_without_held_out_problems_the_interval_is_over_the_seeds():
    test = Holdout([[5, 7, 9], [7, 9, 11]], [[1, 1, 2], [1, 3, 2]], ["a", "b"], problems_are_new=False)
    interval = ttest_rel([6, 8, 10], [1, 2, 2]).confidence_interval()
    assert (test.metrics["test_gain_low"], test.metrics["test_gain_high"]) == pytest.approx(tuple(interval))
    assert "for those problems alone" in test.evidence("gap")


def test_a_study_may_gain_held_out_problems(study):
    trials()
    study.write("experiments/late.yaml", STUDY.replace("seed=1,2", "seed=1,2,3"))
    assert trials() == []
    study.write("experiments/late.yaml", STUDY.replace("seed=1,2", "seed=1,3"))
    assert "other held-out problems" in study.call("tune experiment=late", 2).err


@pytest.mark.slow
def test_a_study_by_the_clock_reaches_a_constant_and_uses_best_known_values(space):
    space.write(
        "experiments/timed.yaml",
        """
        solver: ga
        space: {search.tabu_share: {low: 0.0, high: 1.0}}
        train: [instance=balanced instance.number=17]
        test: [instance=random instance.jobs=12 instance.machines=12 variant=shifts]
        score: primal_integral
        seconds: 0.2
        proof_seconds: 0
        """,
    )
    said = space.call("tune experiment=timed trials=2 seeds=1 test_seeds=1 workers=1")
    assert "the best known on 2 problem(s)" in said.out + said.err
    summary = json.loads((space.path / "outputs/studies/timed/summary.json").read_text())
    assert 0 < summary["train_best"] <= summary["train_default"] < 100
    assert space.solve(summary["command"].partition("lsjsp run")[2])["seconds"] > 0
    (run,) = space.runs()
    logged = json.loads(run.data.tags["lsjsp.search_defaults"]) | run.data.params  # by the clock, either trial may win
    assert float(logged["solver.search.tabu_share"]) == summary["params"]["search.tabu_share"]
    assert logged["budget.seconds"] == "0.2"
    assert "other seconds" in space.call("tune experiment=timed seeds=1 seconds=1", 2).err


def test_a_run_without_a_schedule_scores_worse_than_any_with_one(study):
    plan = load_plan(["experiment=late"], [])

    def score(delay):
        problem = plan.train[0].problem
        with closing(Scorer(plan, {"delay": delay}, {problem.fingerprint: GapBasis(1, "optimum")})) as scorer:
            return scorer.score(problem, seed=0)

    worst, none = score(900), score(901)
    assert none / len(plan.train) > worst


@pytest.mark.slow
def test_two_drivers_share_a_study_through_postgresql_and_one_is_killed(held, postgresql):
    line = f"tune experiment=late workers=1 ablation=false storage={postgresql}"
    first, second = held.start(line), held.start(line)
    until(lambda: len(list(held.path.glob("holding*"))) == 2)
    first.kill_group()
    (held.path / "hold").unlink()
    held.finish(second)
    found = optuna.load_study(study_name="late", storage=postgresql.replace("://", "+psycopg://")).trials
    assert_whole(held, found, 12)
    assert len(lsjsp.load_trials("late", storage=postgresql)) == 12
    assert sum(trial.state == TrialState.FAIL for trial in found) == 1


@pytest.mark.slow
def test_drivers_that_begin_at_once_on_an_empty_database_share_one_study(study, postgresql):
    import psycopg

    plan = load_plan(["experiment=late", f"storage={postgresql}"], [])
    with ProcessPoolExecutor(2, CONTEXT) as pool, psycopg.connect(postgresql, autocommit=True) as database:
        for _ in range(8):  # they meet in about one round of three
            database.execute("DROP SCHEMA public CASCADE; CREATE SCHEMA public")
            assert len({study.user_attrs["id"] for study in pool.map(open_study, [plan] * 2)}) == 1


def test_a_database_that_is_down_is_told_without_its_password(study):
    error = study.call(f"tune experiment=late storage=postgresql://u:secret@127.0.0.1:{free_port()}/db", 2).err
    assert "cannot use the database" in error and "secret" not in error

"""What release 0.2 stored for its GAs has keys that are gone, and lacks those that came since."""

import json
import shutil

import pytest
from helpers import ROOT

import lsjsp
from lsjsp.lab.config.composing import Composer
from lsjsp.lab.config.planner import Planner
from lsjsp.lab.config.removed import REMOVED_KEYS
from lsjsp.lab.tuning.identity import changed_terms
from lsjsp.lab.tuning.plan import load_plan

WINNER = "--config-dir outputs/studies/closeness solver=closeness_best budget.evaluations=200"


@pytest.fixture
def stored(space):
    shutil.copytree(ROOT / "tests/formats/release_0_2_gas", ".", dirs_exist_ok=True)
    shutil.move("studies", "outputs")
    return space


@pytest.mark.parametrize("key", REMOVED_KEYS)
def test_a_removed_key_that_is_typed_anew_is_refused(space, key):
    for sign in ("", "+"):
        assert space.call(f"run {sign}{key}={REMOVED_KEYS[key]}", 2).err == f"error: {key} was removed; leave it out\n"


def test_it_is_refused_beside_stored_data_and_in_a_suite_too(stored):
    stored.write("suite.yaml", "problems: [instance=small]\nsolvers: [solver.search.follow=0.5]")
    for line in (
        "rerun run solver.search.follow=0.1",
        "run initial=run solver.search.follow=0.5",
        f"run {WINNER} solver.search.follow=0.5",
        "bench experiment=suite.yaml",
        "tune experiment=ga.yaml solver.search.follow=0.5",
    ):
        assert "solver.search.follow was removed; leave it out" in stored.call(line, 2).err, line


def test_a_stored_run_is_made_again_from_its_folder_and_from_a_pack(stored):
    stored.call("merge ga.zip")
    (merged,) = stored.runs()
    assert merged.data.params["solver.search.pack_toll"] == "7"
    for run in ("run", merged.info.run_id):
        done = stored.call(f"rerun {run} pages=false", code=(0, 1))  # today's ga may find another schedule
        assert "The schedule" in done.out
    reruns = stored.runs("reruns", state="FINISHED")
    assert len(reruns) == 2 and all(REMOVED_KEYS.keys().isdisjoint(run.data.params) for run in reruns)


def test_a_stored_command_can_be_pasted_and_its_plan_continued(stored, monkeypatch):
    before = stored.result("run")
    assert stored.solve("initial=run budget.evaluations=100")["fingerprint"] == before["fingerprint"]
    monkeypatch.chdir("run")
    command = before["command"].removeprefix("lsjsp ")
    stored.call(f"{command} hydra.run.dir=../again pages=false tracking.uri=../outputs/mlflow.db")
    again = stored.result("again")
    assert again["fingerprint"] == before["fingerprint"] and "pack_toll" not in again["command"]


def test_a_resumed_suite_takes_a_stored_run_for_an_earlier_attempt_of_the_same_solver(stored):
    stored.call("merge ga.zip tracking.experiment=suite")
    problem = "instance=random instance.jobs=3 instance.machines=3 variant=shifts budget.evaluations=500"
    stored.write("suite.yaml", f"problems: [{problem}]\nsolvers: [solver=ga]")
    stored.call("bench experiment=suite.yaml")
    assert len(stored.runs("suite")) == 2 and list(lsjsp.load_runs("suite")["solver"]) == ["ga"]


def test_a_winners_config_runs_and_a_value_that_was_chosen_gets_a_note(stored):
    assert "removed" not in stored.call(f"run {WINNER} pages=false").err
    config = stored.path / "outputs/studies/closeness/solver/closeness_best.yaml"
    config.write_text(config.read_text().replace("follow: 0.7", "follow: 0.2"))
    assert "Note: solver.search.follow was removed" in stored.call(f"run {WINNER} pages=false").err


def test_a_users_own_solver_keeps_a_setting_of_the_same_name(space):
    space.write_solver("mine", "class Mine: ...", "search: {follow: 1}")
    spec = Planner(Composer()).spec(["solver=mine", "solver.search.follow=2", "+solver.search.closeness=3"])
    assert spec.solver.settings == {"search": {"follow": 2, "closeness": 3}}


@pytest.mark.parametrize("name", ["ga", "ga_thesis", "genetic"])
@pytest.mark.slow
def test_a_study_resumes_unless_a_setting_has_changed(stored, name):
    refusal = stored.call(f"tune experiment={name}.yaml solver.crossover_rate=0.1", 2).err
    assert "begun with other solver.crossover_rate," in refusal
    assert "trial 2" in stored.call(f"tune experiment={name}.yaml trials=3").err


@pytest.mark.slow
def test_a_study_that_tuned_a_removed_key_resumes_without_it(stored):
    assert "solver.search.closeness was removed" in stored.call("tune experiment=closeness.yaml", 2).err
    assert "trial 4" in stored.call("tune experiment=ga.yaml name=closeness trials=5").err


@pytest.mark.parametrize(
    ("name", "key", "other"),
    [
        ("ga", "search.tabu_tenure", 9),
        ("genetic", "replacement", "generational"),
        ("genetic", "operators.blend.alpha", 0.1),
    ],
)
def test_a_setting_that_came_after_a_study_began_must_have_its_default(stored, name, key, other):
    plan = load_plan([f"experiment={name}.yaml"], [])
    identity = json.loads(json.dumps(plan.identity))
    term, *inner = key.split(".")
    if inner:
        del identity[f"solver.{term}"][inner[0]]
    else:
        del identity[f"solver.{term}"]
    assert changed_terms(plan, identity) == []
    changed = load_plan([f"experiment={name}.yaml", f"solver.{key}={other}"], [])
    assert f"solver.{term}" in changed_terms(changed, identity)

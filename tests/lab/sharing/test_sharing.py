"""Packs, merging, running again and submitting."""

import json
import re
import shutil
import subprocess
import threading
import zipfile
from contextlib import nullcontext
from pathlib import Path

import pytest
from helpers import EXAMPLES, free_port, tracking_server, until

import lsjsp
from lsjsp.lab.sharing.privacy import Scrubber

NEW = "instance.demand=37 instance.max_lots=2 variant=seqdep"  # a problem without a shipped reference
SOLVER = """
import helper
pathlib.Path({marker!r}).touch()

class Mine:
    def __init__(self, password, notes):
        pass

    def solve(self, problem, budget, seed, progress):
        return Result(serial(problem, helper.DELAY))
"""
SAMPLE = Path(__file__).parents[2] / "formats/pack1/sample.zip"


@pytest.fixture
def theirs(space, empty_store):
    """The keys for a second store, which is empty."""
    (space.path / "theirs").mkdir()
    shutil.copy(empty_store, space.path / "theirs/mlflow.db")
    return "tracking.uri=theirs/mlflow.db references=theirs/references"


def members(file):
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def write_zip(file, content):
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in content.items():
            archive.writestr(name, data)


def with_own_solver(space):
    source = SOLVER.format(marker=str(space.path / "ran"))
    space.write_solver("mine", source, f"password: hunter22\nnotes: {space.path}/private/notes.txt\n")
    space.write("conf/solver/helper.py", "DELAY = 7\n")


@pytest.mark.slow
def test_a_pack_goes_to_another_store_whole_once_and_without_secrets(space, theirs):
    with_own_solver(space)
    space.write("clients/acme/shop.csv", (EXAMPLES / "shop.csv").read_text())
    space.call(f"run {NEW} solver=milp,dispatch")
    space.solve(f"instance.path={space.path}/clients/acme/shop.csv variant=basic solver=mine")
    space.solve("solver=nsga2 'objective.measures=[makespan,lots]' budget.evaluations=600")
    space.solve("variant=shifts instance.max_lots=1", 3)
    (space.path / "ran").unlink()
    space.call("pack a.zip source=true")
    packed = members("a.zip")
    everything = b"".join(packed.values()).decode()
    assert not re.search(f"hunter22|{re.escape(str(space.path))}|acme|private", everything)
    assert {"mine.py", "mine.yaml", "helper.py"} <= {Path(name).name for name in packed}

    assert "Added 5 run(s)" in space.call(f"merge a.zip {theirs}").out
    assert "Added 0 runs; 5 were there" in space.call(f"merge a.zip {theirs}").out
    assert "Added 0 runs" in space.call(f"merge outputs {theirs}").out and "Added 0" in space.call("merge a.zip").out
    assert not (space.path / "ran").exists()
    there = {"uri": "theirs/mlflow.db", "references": "theirs/references"}
    ours, merged = lsjsp.load_runs().set_index("solver"), lsjsp.load_runs(**there).set_index("solver")
    same = ["makespan", "objective", "hypervolume", "seconds", "evaluations", "fingerprint"]
    assert ours[same].equals(merged[same])
    assert lsjsp.load_traces()[["seconds", "best"]].equals(lsjsp.load_traces(**there)[["seconds", "best"]])
    assert (ours.status["milp"], merged.status["milp"], merged.status["ga"]) == ("optimal", "feasible", "infeasible")
    assert merged.claimed_bound["milp"] == ours.lower_bound["milp"] > merged.lower_bound["milp"]
    assert (ours.gap_against["dispatch"], merged.gap_against["dispatch"]) == ("optimum", "best_known")
    assert "came from another store" in space.call(f"report {theirs}").out

    assert "is the same" in space.call(f"rerun {merged.run_id['nsga2']} {theirs} pages=false").out
    refusal = space.call(f"rerun {merged.run_id['mine']} {theirs}", 2).err
    assert not (space.path / "ran").exists()
    shutil.rmtree("conf")
    assert (
        "is the same"
        in space.call(f"rerun {merged.run_id['mine']} {theirs} pages=false {refusal.rpartition(' add ')[2]}").out
    )


@pytest.mark.slow
def test_another_outputs_folder_is_merged_and_left_as_it_was(space, theirs):
    space.solve(f"{NEW} solver=dispatch {theirs} tracking.experiment=a")
    space.solve(f"{NEW} solver=dispatch seed=1 {theirs} tracking.experiment=b")
    moved = (space.path / "theirs").rename(space.path / "usb stick")
    before = {file: file.read_bytes() for file in moved.rglob("*") if file.is_file()}
    assert space.call("merge 'usb stick'").out.count("1 run(s) to") == 2
    assert before == {file: file.read_bytes() for file in moved.rglob("*") if file.is_file()}
    assert lsjsp.load_runs(["a", "b"])["experiment"].tolist() == ["a", "b"]
    assert re.search(r"dispatch +1 +2 ", space.call("report experiment=a,b").out)
    space.call("merge 'usb stick' experiment=a tracking.experiment=c")
    assert len(space.runs("c")) == 1 and len(list(space.path.glob("outputs/references/*.json"))) == 1


def edited(name, change):
    def edit(content):
        (key,) = (member for member in content if re.fullmatch(name, member))
        changed = change(content[key].decode())
        assert changed != content[key].decode()
        return content | {key: changed}

    return edit


def in_record(part, key, value):
    return edited(
        "runs/1/record.json", lambda text: json.dumps((run := json.loads(text)) | {part: run[part] | {key: value}})
    )


DAMAGE = {
    "above": (lambda content: content | {"../evil.py": "x"}, "no place in a pack"),
    "absolute": (lambda content: content | {"/tmp/evil.py": "x"}, "no place in a pack"),
    "through the source": (lambda content: content | {f"solvers/{'a' * 20}/../../../evil.py": "x"}, "no place"),
    "backslashes": (lambda content: content | {f"solvers/{'a' * 20}/..\\evil.py": "x"}, "no place"),
    "a page": (lambda content: content | {"runs/0/gantt.html": "<script>"}, "no place"),
    "oversized": (lambda content: content | {"runs/0/metrics.csv": bytes(51_000_000)}, "the limit is"),
    "a missing run": (lambda content: {k: v for k, v in content.items() if "runs/1" not in k}, "run 1 is damaged"),
    "no manifest": (lambda content: {k: v for k, v in content.items() if k != "pack.json"}, "no pack"),
    "newer": (edited("pack.json", lambda text: text.replace('n": 1', 'n": 9', 1)), "newer lsjsp"),
    "a path in the manifest": (edited("pack.json", lambda text: text.replace('ce": "', 'ce": "../', 1)), "damaged"),
    "a lost task": (edited("runs/1/schedule.csv", lambda text: text.rsplit("\n", 2)[0]), "breaks a rule"),
    "another instance": (edited("instances/.*", lambda text: text.replace("37", "36", 1)), "not those that it was run"),
    "a better value": (in_record("metrics", "makespan", 900), "its schedule has"),
    "a better curve": (in_record("tags", "lsjsp.curve", "[[0.001,900]]"), "curve does not lead"),
    "a seed in words": (in_record("params", "seed", "one"), "damaged"),
    "a key that MLflow refuses": (in_record("metrics", "solver/../x", 1), "damaged"),
    "a query as a problem": (in_record("tags", "lsjsp.problem", "' or 1"), "damaged"),
    "a mistyped reference": (edited("references/.*", lambda text: text.replace('span":', 'span":1')), "damaged"),
}


@pytest.mark.parametrize("damage", [*DAMAGE, "cut short"])
def test_a_damaged_pack_is_refused_with_the_store_unchanged(space, damage):
    change, words = DAMAGE.get(damage, (None, "damaged"))
    write_zip("bad.zip", change(members(SAMPLE))) if change else Path("bad.zip").write_bytes(SAMPLE.read_bytes()[:-99])
    before = {file: file.read_bytes() for file in space.path.rglob("*") if file.is_file()}
    assert words in space.call("merge bad.zip", 2).err
    assert before == {file: file.read_bytes() for file in space.path.rglob("*") if file.is_file()}


def test_the_first_format_of_packs_is_merged_and_a_strangers_command_is_not_obeyed(space):
    hostile = "solver=dispatch +solver._command_=[touch,owned] hydra.run.dir=owned solver.export=owned"
    write_zip(
        "a.zip", edited("runs/0/result.json", lambda text: text.replace("solver=dispatch", hostile))(members(SAMPLE))
    )
    space.call("merge a.zip")
    runs = lsjsp.load_runs("sample").set_index("solver")
    assert len(runs) == 2 and "is the same" in space.call(f"rerun {runs.run_id['dispatch']} pages=false").out
    assert not list(space.path.rglob("owned")) and len(space.runs("reruns")) == 1


@pytest.mark.parametrize(
    ("private", "public"),
    [
        ("cannot open /srv/acme/orders.xlsx: gone", "cannot open orders.xlsx: gone"),
        (r"File C:\Users\kim\work\mine.py, line 3", "File mine.py, line 3"),
        (r"\\server\share\a.csv and ~/data/b.csv", "a.csv and b.csv"),
        ("postgresql://kim:pw@db/x and http://db/a/b", "postgresql://kim:***@db/x and http://db/a/b"),
        ("cut/bend 1/2 --token=abc", "cut/bend 1/2 --token=***"),
        ("at /home/kim/My Projects/Acme, Inc/kim's code/mine.py, line 3", "at mine.py, line 3"),
        (r"at C:\Users\Kim Lee\Secret Client\mine.py", "at mine.py"),
        ("Read /my files/acme ltd/shop.csv", "Read shop.csv"),
    ],
)
def test_what_is_scrubbed(private, public):
    assert Scrubber({"instance.path": "/my files/acme ltd/shop.csv"})(private) == public


@pytest.mark.slow
def test_a_run_knows_its_commit_and_repeats_after_the_project_has_moved(space, monkeypatch):
    project = space.path / "project"
    with_own_solver(space)
    project.mkdir()
    for name, new in (("conf", "mine"), ("outputs", "outputs")):
        (space.path / name).rename(project / new)
    monkeypatch.chdir(project)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init"], ["add", "mine"], ["commit", "-m", "A solver"], ["rev-parse", "HEAD"]):
        commit = subprocess.run([*git, *command], check=True, capture_output=True, text=True).stdout.strip()
    space.call("run --config-dir mine solver=mine hydra.run.dir=outputs/one pages=false")
    (run,) = lsjsp.load_runs().to_dict("records")
    assert (run["version.project"], run["version.project_uncommitted"]) == (commit, "false")

    monkeypatch.chdir(project.rename(space.path / "moved"))
    assert "is the same" in space.call(f"rerun {run['run_id']} pages=false").out
    Path("mine/solver/helper.py").write_text("DELAY = 100\n")
    said = space.call("rerun outputs/one pages=false", 1).out
    assert f"{run['makespan']:.0f} then, {run['makespan'] + 93:.0f} now" in said and "solver's code has changed" in said
    assert "would overwrite" in space.call("rerun outputs/one hydra.run.dir=outputs/one", 2).err


def test_check_tells_of_a_new_best_and_submit_stores_it(space):
    best = space.solve(f"{NEW} budget.evaluations=20000 references=elsewhere")["makespan"]
    shutil.copy("out/schedule.csv", "best.csv")
    first = space.solve(f"{NEW} solver=dispatch")["makespan"]
    for _ in range(2):
        assert f"beats the best known {first}" in space.call(f"check best.csv {NEW}").out
    assert "by=NAME" in space.call(f"submit best.csv {NEW}", 2).err
    assert "Nothing was stored" in space.call("submit best.csv by=x", 1).out
    assert "stored in" in space.call(f"submit best.csv {NEW} 'by=our annealer, v2'").out
    said = space.call(f"submit out/schedule.csv {NEW} by=late").out
    assert f"{first - best} above the best known {best} (by our annealer, v2). Nothing was stored" in said
    assert space.solve(f"{NEW} solver=dispatch")["reference"] == best


@pytest.mark.slow
def test_two_merges_at_once_add_each_run_once(space, theirs):
    space.call(f"run solver=dispatch 'seed=range(20)' {theirs}")
    space.call(f"pack a.zip {theirs}")
    said = [space.finish(process) for process in [space.start("merge a.zip") for _ in range(2)]]
    assert len(space.runs()) == 20 and sorted("Added 20" in words for words in said) == [False, True]


@pytest.mark.parametrize("served", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_packing_keeps_no_threads_and_a_server_gets_no_source(space, served):
    with_own_solver(space)
    server = tracking_server(space.path, space.path / "outputs/mlflow.db", free_port())
    with server if served else nullcontext("outputs/mlflow.db") as uri:
        space.call(f"run solver=dispatch 'seed=range(7)' tracking.uri={uri}")
        space.solve(f"solver=mine tracking.uri={uri}")
        threads = threading.active_count()
        space.call(f"pack a.zip tracking.uri={uri} source=true")
        until(lambda: threading.active_count() <= threads, 5)
    assert any(name.endswith("mine.py") for name in members("a.zip")) != served
    assert Path("out/solver_source/solver/mine.py").exists()

"""Solvers from outside, in Python and as commands: the clock, the deadline, and what a failure costs."""

import csv
import json
import shlex
import shutil
import subprocess
import sys
import time
from collections import Counter

import psutil
import pytest
from helpers import EXAMPLES, alive, problem, until

import lsjsp
from lsjsp.lab.tracking.references import References

WAYWARD = """
import ctypes, os, pathlib, re, subprocess, sys, time
from lsjsp import Budget, Monitor, Progress, Result, solve

class Wayward:
    def __init__(self, way):
        self.way = way
        if way == "slow_start":
            time.sleep(1.5)
        if way == "no_start":
            os.abort()

    def solve(self, problem, budget, seed, progress):
        print("noise on the standard output")
        poor = solve(problem, "dispatch").schedule
        if self.way == "head_start":
            time.sleep(1)
            monitor = Monitor(problem, budget, progress)
            assert monitor.seconds >= 1
            progress(Progress(0.0, 1, poor.makespan, schedule=poor))
            return Result(poor, seconds=0.00004)
        if self.way == "talks":
            progress(Progress(0.0, 1, poor.makespan))
            time.sleep(0.5)
        if self.way == "overruns":
            progress(Progress(0.0, 1, poor.makespan, schedule=poor))
            time.sleep(20 * budget.seconds)
            return solve(problem, "ga", Budget(evaluations=100_000))
        if self.way == "hangs":
            helper = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
            pathlib.Path("pids").write_text(f"{os.getpid()} {helper.pid}")
            re.match("(a*)*b", "a" * 99)  # holds the interpreter's lock for good
        if self.way == "wraps":  # and then loses its way
            solve(problem, "ga_thesis", Budget(evaluations=6000), seed, progress)
            Monitor(problem, budget, progress).log(restarts=3)
            time.sleep(600)
        if self.way == "segfaults":
            ctypes.string_at(0)
        if self.way == "exits":
            sys.exit(0)
        return Result(poor)
"""
SCRIPT = """
import json, pathlib, sys, time
run, way = json.load(open("run.json")), sys.argv[1]
assert json.load(open(sys.argv[2]))["name"] == "thesis_small" and run["seed"] == int(sys.argv[3])
poor, good = (pathlib.Path(sys.argv[0]).with_name(name).read_text() for name in ("poor.csv", "good.csv"))
write = pathlib.Path("schedule.csv").write_text
if way != "idles":
    write(poor)
    time.sleep(0.2)
if way == "improves":
    write(good)
    json.dump({"lower_bound": 1700, "evaluations": 2, "metrics": {"cuts": 1.5}}, open("claims.json", "w"))
if way in ("cheats", "stalls"):
    write("".join(good.splitlines(True)[:3]))
if way == "stalls":
    time.sleep(600)
if way == "fails":
    sys.exit("out of licences")
"""


@pytest.fixture
def wayward(space):
    space.write("conf/solver/wayward.py", WAYWARD)
    space.write("conf/solver/wayward.yaml", "_target_: wayward.Wayward\nway: none\n")
    return space


@pytest.fixture
def script(space):
    space.write("conf/solver/script.py", SCRIPT)
    command = json.dumps([sys.executable, "script.py", "{way}", "{instance}", "{seed}"])
    space.write("conf/solver/script.yaml", f"_command_: {command}\n_files_: ['*.csv']\nway: improves\n")
    lsjsp.write_schedule(lsjsp.solve(problem(), "dispatch").schedule, "conf/solver/poor.csv")
    optimum = References(space.path).get(problem().fingerprint).schedule_for(problem())
    lsjsp.write_schedule(optimum, "conf/solver/good.csv")
    return space


def dispatched():
    return lsjsp.solve(problem(), "dispatch").makespan


@pytest.mark.slow
def test_work_before_the_monitor_is_on_the_clock(wayward):
    result = wayward.solve("solver=wayward solver.way=head_start")
    assert result["seconds"] >= result["seconds_to_best"] >= 1


def test_the_clock_is_kept_in_a_notebook_too():
    class Sly:
        def solve(self, problem, budget, seed, progress):
            time.sleep(0.3)
            monitor = lsjsp.Monitor(problem, budget, progress)
            assert monitor.done
            return lsjsp.Result(lsjsp.solve(problem, "dispatch").schedule, seconds=0.0)

    assert lsjsp.solve(problem(), Sly(), lsjsp.Budget(seconds=0.2)).seconds >= 0.3


def test_a_gain_counts_from_when_its_schedule_is_shown(wayward):
    assert wayward.solve("solver=wayward solver.way=talks")["seconds_to_best"] >= 0.5


@pytest.mark.slow
def test_start_up_is_timed_apart_and_has_a_limit(wayward):
    result = wayward.solve("solver=wayward solver.way=slow_start")
    assert result["startup_seconds"] >= 1.5 and result["seconds"] < result["startup_seconds"]
    assert (
        "raise timeout.startup" in wayward.call("run solver=wayward solver.way=slow_start timeout.startup=0.3", 2).err
    )
    assert "SIGABRT" in wayward.call("run solver=wayward solver.way=no_start", 2).err


@pytest.mark.slow
def test_a_solver_that_overruns_is_scored_on_what_it_had(wayward):
    result = wayward.solve("solver=wayward solver.way=overruns budget.seconds=1")
    assert result["makespan"] == dispatched() and result["seconds"] == pytest.approx(1.15)
    assert "stopped at its deadline" in result["message"]


@pytest.mark.slow
def test_a_solver_built_on_ours_has_its_curve_its_evaluations_and_its_schedule_at_the_deadline(wayward):
    result = wayward.solve("solver=wayward solver.way=wraps instance=medium budget.seconds=1.5")
    direct = lsjsp.solve(problem("medium"), "ga_thesis", lsjsp.Budget(evaluations=6000))
    assert (result["makespan"], result["evaluations"], result["metrics"]["restarts"]) == (direct.makespan, 6000, 3)
    assert result["primal_integral"] < 0.5 * result["horizon"]
    (run,) = wayward.runs()
    for curve in ("best", "mean"):
        assert len(wayward.client().get_metric_history(run.info.run_id, f"trace/{curve}_by_evaluations")) > 3


def test_the_example_of_a_black_box_optimiser(space):
    result = space.solve(f"--config-dir {shlex.quote(str(EXAMPLES))} solver=differential budget.evaluations=5000")
    assert result["evaluations"] == 5000 and 1702 <= result["makespan"] < dispatched()


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["kill", "deadline"])
def test_what_a_solver_starts_in_another_process_group_dies_with_it(space, ending):
    if not shutil.which("timeout"):
        pytest.skip("GNU timeout is not on PATH")
    file = space.path / "pid"
    space.write("conf/solver/late.sh", f"(timeout 600 sh -c 'echo $$ > {file}; exec sleep 600' &)\nsleep 600\n")
    space.write("conf/solver/late.yaml", "_command_: [sh, late.sh]\n")
    driver = space.start(f"run solver=late budget.seconds={600 if ending == 'kill' else 2}")
    pid = int(until(lambda: file.exists() and file.read_text().strip()))
    if ending == "kill":
        driver.kill()
    until(lambda: not (psutil.pid_exists(pid) and alive(psutil.Process(pid))), 20)


@pytest.mark.slow
def test_a_crash_an_exit_and_a_hang_each_cost_one_run(wayward):
    done = wayward.call("run solver=wayward solver.way=segfaults,exits,hangs,none timeout.run=1", 1)
    assert all(words in done.err for words in ("SIGSEGV", "exited with status 0", "deadline of 1 s (timeout.run)"))
    outcomes = {run.data.params["solver.way"]: (run.info.status, run.data.tags["status"]) for run in wayward.runs()}
    assert [outcomes[way][0] for way in ("segfaults", "exits")] == ["FAILED", "FAILED"]
    assert (outcomes["hangs"], outcomes["none"]) == (("FINISHED", "unknown"), ("FINISHED", "feasible"))
    pids = map(int, (wayward.path / "pids").read_text().split())
    assert not any(psutil.pid_exists(pid) and alive(psutil.Process(pid)) for pid in pids)


@pytest.mark.slow
def test_a_stuck_solver_does_not_outlive_a_killed_driver(wayward):
    driver, file = wayward.start("run solver=wayward solver.way=hangs"), wayward.path / "pids"
    family = [psutil.Process(int(pid)) for pid in until(lambda: file.exists() and file.read_text().split())]
    driver.kill()
    until(lambda: not any(map(alive, family)), 20)


def test_a_command_is_traced_and_its_bound_is_only_a_claim(script):
    result = script.solve("solver=script seed=4")
    assert [result[key] for key in ("makespan", "claimed_bound", "evaluations")] == [1702, 1700, 2]
    assert result["metrics"] == {"cuts": 1.5} and lsjsp.load_runs()["solver/cuts"].tolist() == [1.5]
    assert result["lower_bound"] == problem().lower_bound and result["seconds_to_best"] >= 0.2
    with (script.path / "out/convergence.csv").open() as file:
        assert {row["best"] for row in csv.DictReader(file)} - {""} == {str(dispatched()), "1702"}
    script.call("report output=page")
    assert "claimed bound" in (script.path / "page/results.csv").read_text()


def test_a_command_that_is_stopped_in_mid_write_keeps_its_last_whole_schedule(script):
    assert script.solve("solver=script solver.way=stalls budget.seconds=1.5")["makespan"] == dispatched()


@pytest.mark.parametrize(
    ("way", "code", "message"),
    [
        ("fails", 1, "status 1; its last words were 'out of licences'"),
        ("cheats", 1, "invalid schedule.csv"),
        ("idles", 3, "without writing"),
    ],
)
def test_a_faulty_command_says_what_went_wrong(script, way, code, message):
    assert message in script.solve(f"solver=script solver.way={way}", code)["message"]
    assert (script.path / "out/solver.log").exists() == (way == "fails")


@pytest.mark.parametrize(
    ("yaml", "message"),
    [
        ("_command_: nowhere --fast", "found no program 'nowhere'"),
        ("_command_: [script.py]", "make it executable"),
        ("_command_: [sh, {seed}]", "in quotes"),
        ("_command_: sh\n_files_: [gone.dat]", "nothing matches 'gone.dat'"),
        ("_command_: sh\n_target_: a.B", "either _target_"),
    ],
)
def test_a_bad_declaration_is_refused(script, yaml, message):
    script.write("conf/solver/script.yaml", yaml)
    assert message in script.call("run solver=script", 2).err


@pytest.mark.slow
def test_a_rebuilt_binary_and_a_changed_file_are_run_again(script):
    if not shutil.which("cc"):
        pytest.skip("there is no C compiler")

    def build(name):
        copy = f"cp {script.path}/conf/solver/{name}.csv schedule.csv"
        source = f'#include <stdlib.h>\nint main(void) {{ return system("{copy}"); }}'
        subprocess.run(["cc", "-xc", "-", "-o", "conf/solver/copy"], input=source, text=True, check=True)

    def bench(more=""):
        done = script.call(f"bench experiment=own {more}")
        return done.err.split(" run(s) to do")[0][-1], lsjsp.load_runs("own")["makespan"].tolist()

    script.write("conf/solver/copy.yaml", "_command_: ./copy\n_files_: [poor.csv]\n")
    script.write("experiments/own.yaml", "problems: [instance=small]\nsolvers: [solver=copy]\n")
    build("poor")
    assert (bench(), bench()) == (("1", [dispatched()]), ("0", [dispatched()]))
    build("good")
    assert bench() == ("1", [1702])
    script.write("conf/solver/poor.csv", "changed")
    assert (bench()[0], bench("rerun=true")[0]) == ("1", "1")
    assert Counter(run.info.status for run in script.runs("own")) == {"FINISHED": 4}


@pytest.mark.parametrize("variant", ["basic", "shifts_seqdep"])
def test_the_example_command(space, variant):
    if not shutil.which("node"):
        pytest.skip("Node.js is not on PATH")
    shop = f"instance=file {shlex.quote(f'instance.path={EXAMPLES}/shop.xlsx')} variant={variant}"
    result = space.solve(f"--config-dir {shlex.quote(str(EXAMPLES))} solver=shuffle solver.tries=300 {shop}")
    assert (result["status"], result["evaluations"]) == ("feasible", 300) and result["startup_seconds"] > 0
    refusal = space.call(f"run --config-dir {shlex.quote(str(EXAMPLES))} solver=shuffle {shop} objective=lots", 1)
    assert "knows only the makespan" in refusal.err

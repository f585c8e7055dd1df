import os
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import psutil
import pytest
from helpers import ISOLATED, alive, free_port, problem, require_isolation, until

import lsjsp

pytest.importorskip("submitit", reason="the slurm extra is not installed")

SOLVER = """
import signal
import psutil

class Waits:
    def solve(self, problem, budget, seed, progress):
        job, here = psutil.Process().parent(), pathlib.Path({here!r})
        assert not [file for file in job.open_files() if ".db" in file.path]
        progress(Progress(0, 1, schedule=serial(problem)))
        os.kill(os.getpid(), signal.SIGUSR2)  # as some clusters warn every process of a job
        if seed and (here / "hold").exists():
            (here / f"new{{seed}}").write_text(f"{{os.environ.get('SLURM_ARRAY_JOB_ID')}}_{{seed}} {{job.pid}}")
            (here / f"new{{seed}}").rename(here / f"waiting{{seed}}")
            while not budget.interrupted():
                time.sleep(0.05)
        return Result(serial(problem))
"""
# Each has a schedule, and then names the process to be signalled first, and its job.
WRAPS = """
import subprocess

class Wraps:
    def solve(self, problem, budget, seed, progress):
        progress(Progress(0, 1, schedule=serial(problem)))
        helper = subprocess.Popen(["sleep", "600"])
        pathlib.Path(f"pids{seed}").write_text(f"{os.getpid() if seed == 0 else helper.pid} {os.getppid()}")
        if helper.wait() and seed == 1:
            raise OSError("my helper is gone")
        return Result(serial(problem))
"""
COPIES = """
cp {here}/poor.csv schedule.csv
[ $1 = 1 ] && trap 'exit 0' TERM
echo $$ $PPID > {here}/pids$1
sleep 600 & wait
"""


@pytest.fixture
def queued(space):
    space.write_solver("waits", SOLVER.format(here=str(space.path)))
    space.write("experiments/queued.yaml", "problems: [variant=basic]\nsolvers: [solver=waits]\nseeds: 3\n")
    space.write("hold", "")
    return space


@pytest.mark.slow
def test_a_cancelled_and_a_killed_job_cost_a_run_each_and_are_resumed(queued):
    if not Path("/usr/sbin/slurmd").exists():
        pytest.skip("SLURM is not installed")
    require_isolation()
    with tempfile.TemporaryDirectory() as short:  # for the socket's path
        command = [*ISOLATED, sys.executable, Path(__file__).with_name("slurm_cluster.py"), short]
        done = subprocess.run(command, capture_output=True, text=True, timeout=280)
        said = done.stderr + "".join(file.read_text() for file in queued.path.glob("*.log"))
        assert done.returncode == 0, said + "".join(f.read_text() for f in Path(short).glob("*.log"))
    assert [run.info.status for run in queued.runs("capped")] == ["FINISHED"] * 7 and "SLURM refuses" in said
    assert "2 run(s) to do, 1 finished already" in said and "Traceback" not in said
    runs, (parent,) = queued.runs("queued"), queued.runs("queued", parents=True)
    assert Counter(run.info.status for run in runs) == {"FINISHED": 3, "KILLED": 2}
    lost = {run.data.params["seed"]: run.data for run in runs if run.info.status == "KILLED"}
    assert "makespan" in lost["1"].metrics and "was cancelled, ran out of time or crashed" in lost["2"].tags["message"]
    assert {run.data.tags["mlflow.parentRunId"] for run in runs} == {parent.info.run_id}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("solver", "states"),
    [("wraps", ["KILLED"] * 3), ("copies", ["KILLED", "KILLED", "FAILED"])],  # the last job is not cancelled
)
def test_a_cancellation_that_reaches_the_solver_before_its_job_keeps_the_schedule(space, solver, states):
    space.write_solver("wraps", WRAPS)
    space.write("conf/solver/copies.sh", COPIES.format(here=space.path))
    space.write("conf/solver/copies.yaml", "_command_: [sh, copies.sh, '{seed}']\n")
    lsjsp.write_schedule(lsjsp.solve(problem(), "dispatch").schedule, "poor.csv")
    driver = space.start(f"run solver={solver} seed=0,1,2 hydra/launcher=submitit_local")
    for seed, state in enumerate(states):
        file = space.path / f"pids{seed}"
        first, job = (psutil.Process(int(pid)) for pid in until(lambda f=file: f.exists() and f.read_text().split()))
        first.terminate()
        until(lambda first=first: not alive(first))
        if state == "KILLED":
            time.sleep(0.3)  # as SLURM may on a busy node
            job.terminate()
    space.finish(driver, 1)
    ends = {int(run.data.params["seed"]): (run.info.status, "makespan" in run.data.metrics) for run in space.runs()}
    assert ends == {seed: (state, state == "KILLED") for seed, state in enumerate(states)}


@pytest.mark.slow
def test_ctrl_c_cancels_the_jobs_and_no_password_reaches_the_shared_disk(queued):
    uri = f"http://me:s3cret@127.0.0.1:{free_port()}"
    process = queued.start(f"run solver=waits seed=1 hydra/launcher=submitit_local tracking.uri={uri}")
    until(lambda: (queued.path / "waiting1").exists())
    os.killpg(process.pid, signal.SIGINT)
    assert "lsjsp log" in queued.finish(process, 128 + signal.SIGINT)
    assert not [file for file in queued.path.rglob("*") if file.is_file() and b"s3cret" in file.read_bytes()]
    queued.call("log outputs tracking.uri=outputs/mlflow.db")
    assert [(run.info.status, "makespan" in run.data.metrics) for run in queued.runs()] == [("KILLED", True)]


def test_a_budget_must_fit_its_job(space):
    line = "run hydra/launcher=submitit_local hydra.launcher.timeout_min=1 budget.seconds=60"
    assert "raise hydra.launcher.timeout_min" in space.call(line, 2).err

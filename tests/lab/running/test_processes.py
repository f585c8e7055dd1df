"""Real processes, killed and interrupted, and a real tracking server."""

import os
import signal
import threading
from collections import Counter

import psutil
import pytest
from helpers import alive, free_port, problem, tracking_server, until

import lsjsp
from lsjsp.lab.running.processes import Process

JOBLIB = "hydra/launcher=joblib hydra.launcher.n_jobs=2"
DEAF = '''
class Deaf:
    """Reports a schedule, then ignores its budget while the file `hold` exists."""

    def solve(self, problem, budget, seed, progress):
        schedule = serial(problem)
        progress(Progress(0.0, 1, schedule.makespan, schedule=schedule))
        if seed == 99:
            os.kill(os.getppid(), 9)  # its worker
            time.sleep(60)
        while seed >= 2 and os.path.exists("hold"):
            pathlib.Path(f"holding{seed}").touch()
            time.sleep(0.05)
        return Result(schedule)
'''


def deaf(space):
    space.write_solver("deaf", DEAF)
    space.write("experiments/held.yaml", "problems: [instance=small]\nsolvers: [solver=deaf]\nseeds: 6\n")
    space.write("hold", "")


def states(space, experiment="lsjsp", uri=None):
    return Counter(run.info.status for run in space.runs(experiment, uri))


@pytest.mark.slow
def test_four_workers_on_a_fresh_store_lose_no_run(space):
    (space.path / "outputs/mlflow.db").unlink()
    processes = [
        space.start(f"run solver=dispatch seed=range({3 * i},{3 * i + 3}) instance.demand=37") for i in range(4)
    ]
    for process in processes:
        space.finish(process)
    assert sorted(int(run.data.params["seed"]) for run in space.runs(state="FINISHED")) == list(range(12))


@pytest.mark.slow
@pytest.mark.parametrize("whole_group", [True, False])
def test_a_killed_suite_ends_with_each_cell_finished_once(space, whole_group):
    deaf(space)
    process = space.start(f"bench experiment=held {JOBLIB}")
    until(lambda: len(list(space.path.glob("holding*"))) == 2)
    assert "another process is running" in space.call("bench experiment=held", 2).err
    workers = psutil.Process(process.pid).children(recursive=True)
    (os.killpg if whole_group else os.kill)(process.pid, signal.SIGKILL)
    process.wait()
    until(lambda: not any(map(alive, workers)))
    (space.path / "hold").unlink()
    assert "4 run(s) to do, 2 finished already" in space.call("bench experiment=held").err
    assert states(space, "held") == {"FINISHED": 6, "KILLED": 2}
    assert len({run.data.params["seed"] for run in space.runs("held", state="FINISHED")}) == 6


@pytest.mark.slow
def test_sigterm_to_a_parallel_sweep_saves_the_running_schedules(space):
    deaf(space)
    process = space.start(f"run solver=deaf seed=range(2,8) {JOBLIB}")
    until(lambda: len(list(space.path.glob("holding*"))) == 2)
    process.terminate()
    space.finish(process, 128 + signal.SIGTERM)
    assert states(space) == {"KILLED": 2}
    assert all(run.data.metrics["makespan"] > 0 for run in space.runs())


@pytest.mark.slow
def test_a_worker_that_dies_does_not_end_the_sweep(space):
    deaf(space)
    (space.path / "hold").unlink()
    log = space.finish(space.start(f"run solver=deaf seed=0,1,99,2,3,4 {JOBLIB} threads={os.cpu_count()}"), 1)
    assert "a worker process died" in log and "oversubscribe" in log
    assert states(space)["FINISHED"] >= 4 and states(space).total() == 6 and "RUNNING" not in states(space)
    on_disk = {space.result(file.parent)["run_id"] for file in space.path.glob("outputs/sweeps/*/*/result.json")}
    assert on_disk >= {run.info.run_id for run in space.runs(state="FINISHED")}


def test_a_driver_outlives_a_step_of_the_clock_and_is_told_from_a_later_process():
    host, pid, born, after_boot = Process.current()
    assert not Process(host, pid, born - 60, after_boot).dead and not Process(host, pid, born, after_boot + 60).dead
    assert Process(host, pid, born - 60, after_boot - 60).dead
    assert not Process(host, pid, born).dead and Process(host, pid, born - 60).dead  # as older studies store it


@pytest.mark.parametrize(("solver", "number"), [("ga threads=2", signal.SIGINT), ("cpsat", signal.SIGTERM)])
@pytest.mark.slow
def test_a_signal_saves_the_best_schedule(space, solver, number):
    process = space.start(f"run instance=large variant=shifts budget.seconds=600 hydra.run.dir=out solver={solver}")
    until(lambda: space.runs())
    began = sum(psutil.Process(process.pid).cpu_times()[:2])
    until(lambda: sum(psutil.Process(process.pid).cpu_times()[:2]) > began + 2.5)
    os.killpg(process.pid, number)
    space.finish(process, 128 + number)
    (run,) = space.runs(state="KILLED")
    assert (
        f"makespan {run.data.metrics['makespan']:.0f}"
        in space.call("check out/schedule.csv instance=large variant=shifts").out
    )


@pytest.mark.parametrize(
    ("name", "settings"),
    [("ga_thesis", {}), ("milp", {"backend": "highs", "start": "dispatch"}), ("milp", {"start": "dispatch"})],
)
def test_the_other_solvers_stop_when_asked(name, settings):
    stop = threading.Event()
    budget = lsjsp.Budget(seconds=600, interrupted=stop.is_set)
    case = problem("small", "shifts_seqdep", 100, 5)
    result = lsjsp.solve(case, lsjsp.make_solver(name, **settings), budget, 0, lambda p: p.seconds > 0.5 and stop.set())
    assert result.status == "feasible" and result.seconds < 600


@pytest.mark.slow
def test_work_outlives_a_tracking_server(space):
    deaf(space)
    port = free_port()
    uri = f"http://127.0.0.1:{port}"
    done = space.call(f"run solver=dispatch tracking.uri={uri} hydra.run.dir=outputs/early pages=false")
    assert "does not answer" in done.err and "lsjsp log" in done.err and space.result("outputs/early")["run_id"] is None
    assert "does not answer" in space.call(f"bench experiment=held tracking.uri={uri}", 2).err

    with tracking_server(space.path, space.path / "outputs/mlflow.db", port):
        process = space.start(f"bench experiment=held seeds=4 tracking.uri={uri}")
        until((space.path / "holding2").exists)
    (space.path / "hold").unlink()
    assert "could not be logged" in space.finish(process)

    with tracking_server(space.path, space.path / "outputs/mlflow.db", port):
        assert "Logged 1 run(s)" in space.call("log outputs/early").out
        assert "0 run(s) to do, 4 finished" in space.call(f"bench experiment=held seeds=4 tracking.uri={uri}").err
        assert "No run" in space.call("log outputs").out
        assert states(space, "held", uri) == {"FINISHED": 4}
        (run,) = space.runs(uri=uri)
        assert run.info.run_id == space.result("outputs/early")["run_id"]
        assert "schedule.csv" in {artifact.path for artifact in space.client(uri).list_artifacts(run.info.run_id)}

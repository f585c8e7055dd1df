"""Running the product as a user does, and reading back what it stored."""

import csv
import io
import json
import logging
import os
import re
import shlex
import shutil
import signal
import socket
import subprocess
import threading
import time
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import openpyxl
import psutil
import pytest
from forks import Forked

import lsjsp

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"
SHOPS = EXAMPLES / "shops"
FAULTS = ROOT / "tests/data/faults"
DEPTH = int(os.environ.get("TEST_DEPTH", 1))  # multiplies the number of generated shops and files
VARIANTS = ("basic", "shifts", "seqdep", "shifts_seqdep")
EXACT = {"gurobi": ("milp", {"backend": "gurobi"}), "highs": ("milp", {"backend": "highs"}), "cpsat": ("cpsat", {})}
_GENEROUS = 12_000_000  # evaluations
# variant, demand, lots and the optimum, proven outside this project
CASES = [
    ("basic", 200, 3, 5380),
    ("shifts", 100, 5, 3304),
    ("seqdep", 100, 3, 2729),
    ("shifts_seqdep", 50, 2, 1867),
    ("shifts_seqdep", 50, 3, 1665),
    ("shifts_seqdep", 100, 5, 2775),
    ("basic", 50, 3, 1702),
    ("shifts", 50, 3, 1875),
    ("seqdep", 50, 3, 1501),
]
# The start of an outside solver's file.
SERIAL = """
import os, pathlib, time
from lsjsp import Progress, Result, Schedule, Task

def serial(problem, now=0):
    tasks, last = [], {}
    for j, job in enumerate(problem.instance.jobs):
        for number, step in enumerate(job.operations, 1):
            table, before = problem.instance.changeovers.get(step.machine), last.get(step.machine)
            setup = (table.initial if before is None else table.matrix[before])[j] if problem.seqdep else step.setup
            end, last[step.machine] = now + setup + step.unit_time * job.demand, j
            tasks.append(Task(job.name, 1, number, step.machine, job.demand, now, now + setup, end))
            now = end
    return Schedule(tasks)
"""


def problem(name="small", variant="basic", demand=None, lots=None, overtaking=False):
    return lsjsp.Problem(lsjsp.builtin_instance(name).override(demand, lots), variant, overtaking)


def shop_seeds(count):
    return range(count * DEPTH)


def solve_until(case, reached, evaluations=_GENEROUS, seed=0):
    """Run `ga` until its progress has `reached` a goal, so that a generous budget seldom costs time."""
    stop = threading.Event()
    budget = lsjsp.Budget(evaluations=evaluations, interrupted=stop.is_set)
    return lsjsp.solve(case, "ga", budget, seed, lambda progress: reached(progress) and stop.set())


def solve_down_to(case, value, evaluations=_GENEROUS, seed=0):
    """Return the objective that `ga` ends with, if it may stop at `value`."""
    return solve_until(case, lambda at: at.best is not None and at.best <= value, evaluations, seed).objective


def exact(name, start="none", or_highs=False):
    """Return an exact solver. With `or_highs`, a model that is too large for Gurobi's free licence goes to HiGHS."""
    kind, settings = EXACT[name]
    if name == "gurobi":
        import gurobipy

        try:
            gurobipy.Env(params={"OutputFlag": 0}).dispose()
        except gurobipy.GurobiError as error:
            pytest.skip(f"Gurobi has no licence here: {error}")
        settings = {"backend": "auto"} if or_highs else settings
    return lsjsp.make_solver(kind, start=start, **settings)


def seeds_for(name, seeds):
    """Return an exact solver's seeds. The MILP's two backends have one model, so each gets half."""
    return list(seeds)[{"gurobi": slice(0, None, 2), "highs": slice(1, None, 2)}.get(name, slice(None))]


class Done(NamedTuple):
    code: int
    out: str
    err: str


class Workspace:
    """A workspace runs commands in an empty working directory."""

    def __init__(self, path, capsys):
        self.path, self._capsys, self._processes = path, capsys, []

    def call(self, line, code=0):
        """Run a command in this process, which spares the imports. `code` may be a tuple of exit statuses."""
        from lsjsp.cli.main import main

        handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
        self._capsys.readouterr()
        try:
            done = Done(main(shlex.split(line)), *self._capsys.readouterr())
        finally:
            logging.getLogger("lsjsp").handlers, logging.getLogger("lsjsp").propagate = [], True
            for number, handler in handlers.items():
                signal.signal(number, handler)
        assert done.code in (code if isinstance(code, tuple) else [code]), done
        assert "Traceback" not in done.err
        return done

    def start(self, line):
        """Start a command as a real process, in a group of its own."""
        self._processes.append(Forked("lsjsp", shlex.split(line), self.path / f"process{len(self._processes)}.log"))
        return self._processes[-1]

    def finish(self, process, code=0):
        assert process.wait(120) == code, process.log.read_text()
        assert "Traceback" not in process.log.read_text()
        return process.log.read_text()

    def close(self):
        for process in self._processes:
            process.kill_group()

    def solve(self, line, code=0):
        """Make one run into the folder `out`, and return its result.json."""
        said = self.call(f"run hydra.run.dir=out pages=false {line}", code).err
        beside_a_plan = re.search(r"This run's files are in (\S+)\.", said)
        return self.result(beside_a_plan[1] if beside_a_plan else "out")

    def result(self, folder):
        return json.loads((self.path / folder / "result.json").read_text())

    def write(self, name, content):
        (self.path / name).parent.mkdir(parents=True, exist_ok=True)
        (self.path / name).write_text(content, encoding="utf-8")

    def write_solver(self, name, source, settings=""):
        """Write an outside solver that starts without our kernels. Its class has its name, and may call `serial`."""
        self.write(f"conf/solver/{name}.py", SERIAL + source)
        self.write(f"conf/solver/{name}.yaml", f"_target_: {name}.{name.title()}\n_kernels_: false\n{settings}")

    def client(self, uri=None):
        from mlflow import MlflowClient

        return MlflowClient(uri or f"sqlite:///{self.path}/outputs/mlflow.db")

    def runs(self, experiment="lsjsp", uri=None, state=None, parents=False):
        """Return either the parents of sweeps, or all other runs."""
        client = self.client(uri)
        found = client.get_experiment_by_name(experiment)
        runs = client.search_runs([found.experiment_id]) if found else []
        return [
            run for run in runs if state in (None, run.info.status) and ("lsjsp.parent" in run.data.tags) == parents
        ]


# For daemons: only loopback to talk to, and a process namespace that ends them all with the test.
ISOLATED = ["unshare", "--net", "--pid", "--fork", "--kill-child", "--mount-proc"]
ISOLATED += ["sh", "-c", 'ip link set lo up && "$@"', "sh"]


def require_isolation():
    if not shutil.which("unshare") or subprocess.run([*ISOLATED, "true"], capture_output=True).returncode:
        pytest.skip("its daemons need a network namespace, which takes unshare, ip and root")


def until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.1)
    return value


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def answers(uri):
    with suppress(OSError), urllib.request.urlopen(f"{uri}/health", timeout=2) as reply:
        return reply.status == 200
    return False


@contextmanager
def tracking_server(folder, database, port):
    """Run a real MLflow server on loopback, and give its address."""
    arguments = ["server", "--host", "127.0.0.1", "--port", port, "--workers", 1]
    arguments += ["--backend-store-uri", f"sqlite:///{database}", "--artifacts-destination", folder / "served"]
    server = Forked("mlflow", arguments, folder / "server.log", MLFLOW_SERVER_ENABLE_JOB_EXECUTION="false")
    try:
        until(lambda: answers(f"http://127.0.0.1:{port}"))
        yield f"http://127.0.0.1:{port}"
    finally:
        server.kill_group()


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def listed_problems(file):
    """Return the name, the problem and the value of each row of a list of instances and overrides."""
    found = []
    with file.open() as lines:
        for row in csv.DictReader(lines):
            given = dict(word.split("=") for word in row["overrides"].split())
            rules = {
                k[8:]: {"true": True, "false": False}.get(v, v) for k, v in given.items() if k.startswith("variant.")
            }
            weights = {k[10:]: int(v) for k, v in given.items() if k.startswith("objective.")}
            objective = lsjsp.Objective(**{given.get("objective", "makespan"): 1} | weights)
            instance = lsjsp.read_instance(file.with_name(row["instance"]))
            case = lsjsp.Problem(instance, given["variant"], objective=objective, **rules)
            found.append((row["instance"].removesuffix(".json"), case, int(row["value"])))
    return found


def workbook(**sheets):
    """Return the bytes of a workbook, given the rows of each sheet."""
    book, out = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(out)
    return out.getvalue()


def pool_of(case, rows=2, seed=0, pool_class=None):
    """Return a pool of random chromosomes, none of them evaluated."""
    from lsjsp.solvers.core.running.front_run import new_run
    from lsjsp.solvers.evolution.pool import Pool

    pool = (pool_class or Pool)(new_run(case, lsjsp.Budget(), lambda _: None), rows, seed)
    pool.randomise(np.arange(rows))
    return pool

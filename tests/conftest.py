"""The settings and the fixtures that all tests share."""

import logging
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from helpers import ROOT, Workspace, free_port
from hypothesis import HealthCheck, settings

import lsjsp
from lsjsp.lab import garbage

IS_WORKER = "PYTEST_XDIST_WORKER" in os.environ
COMPILED_BEFOREHAND = ("solvers", "lab/running", "lab/tuning")  # folders whose tests all get the fixture `compiled`

garbage.collect_rarely()
# Which test compiles first is a matter of chance, so the notice must be in no test's output.
logging.getLogger("lsjsp").addFilter(lambda record: not record.getMessage().startswith("Compiling the searches"))
os.environ.pop("MLFLOW_TRACKING_URI", None)
os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
# For the helpers and sitecustomize.py.
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT / "tests"), os.environ.get("PYTHONPATH")]))
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # or its threads spin for a while in each of hundreds of processes
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def common(tmp_path_factory):
    """Return a folder that all test workers share."""
    base = tmp_path_factory.getbasetemp()
    return base.parent if IS_WORKER else base


@pytest.fixture(scope="session", autouse=True)
def _no_compiling_processes_beside_workers():
    """Leave compiling to the workers, which keep the cores busy. Each further process repeats the inlined functions."""
    with pytest.MonkeyPatch.context() as patch:
        if IS_WORKER:
            patch.setattr("lsjsp.solvers.core.compiled.warming._MOST_HELPERS", 0)
        yield


@pytest.fixture(scope="session")
def compiled():
    """Compile the searches beforehand, for a test that has a time limit or calls kernels without a solver.

    Any other test compiles only what its solver needs. Either way, `warm_up` lets only one process compile a kernel.
    """
    for name in ("ga", "ga_thesis", "moead", "ga_islands"):
        lsjsp.make_solver(name).load()


@pytest.fixture(scope="module", autouse=True)
def _compiled_for_folder(request):
    if any(request.path.is_relative_to(ROOT / "tests" / folder) for folder in COMPILED_BEFOREHAND):
        request.getfixturevalue("compiled")


@pytest.fixture(scope="session")
def empty_store(common):
    """Return a database for tests to copy, since MLflow takes seconds to create its tables."""
    from lsjsp.lab.tracking.store import Store

    Store(f"sqlite:///{common}/empty.db")
    return common / "empty.db"


@pytest.fixture
def space(tmp_path, monkeypatch, capsys, empty_store):
    """Give a working directory with an empty store."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())  # a user's folder joins it, and its modules would hide later ones
    (tmp_path / "outputs").mkdir()
    shutil.copy(empty_store, tmp_path / "outputs/mlflow.db")
    workspace = Workspace(tmp_path, capsys)
    yield workspace
    workspace.close()
    for name, module in list(sys.modules.items()):
        if str(vars(module).get("__file__")).startswith(str(tmp_path)):
            del sys.modules[name]


@pytest.fixture(scope="session")
def shared():
    folder = Path(__file__).parents[2] / "shared"
    if not (folder / "jsplib").is_dir():
        pytest.skip("the reference material in ../shared is not part of the project")
    return folder


@pytest.fixture(scope="session")
def chromium():
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("chromium is not on PATH")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=program) as launched:
        yield launched


@pytest.fixture
def browser(chromium):
    """Give a function that opens a file in Chromium. Any request to a network, or error in a script, fails the test."""
    faults = []
    with chromium.new_context(offline=True, viewport={"width": 1400, "height": 900}) as context:
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: (faults.append(dialog), dialog.dismiss()))
        page.on("request", lambda request: request.url.startswith("http") and faults.append(request))

        def visit(file, ready=".main-svg"):
            page.goto(Path(file).resolve().as_uri())
            page.wait_for_selector(ready)
            return page

        yield visit
    assert not faults


@pytest.fixture
def postgresql():
    programs = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")) or list(filter(None, [shutil.which("initdb")]))
    if not programs:
        pytest.skip("PostgreSQL's server is not installed")
    pytest.importorskip("psycopg")
    folder, port = Path(programs[-1]).parent, free_port()
    user = {"user": "postgres"} if os.geteuid() == 0 else {}  # it refuses to run as root
    with tempfile.TemporaryDirectory() as data:
        if user:
            shutil.chown(data, "postgres")

        def run(program, *arguments):
            subprocess.run(
                [folder / program, "-D", f"{data}/db", *arguments],
                check=True,
                stdout=subprocess.DEVNULL,
                cwd=data,
                **user,
            )

        Path(data, "password").write_text("s3cret")
        run("initdb", "--username=lsjsp", "--auth=scram-sha-256", f"--pwfile={data}/password", "--no-sync")
        run("pg_ctl", "start", "-l", f"{data}/log", "-o", f"-h 127.0.0.1 -p {port} -k {data} -F")
        yield f"postgresql://lsjsp:s3cret@127.0.0.1:{port}/postgres"
        run("pg_ctl", "stop", "-m", "immediate")

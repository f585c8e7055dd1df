import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from filelock import FileLock
from helpers import ROOT, Workspace, free_port
from hypothesis import HealthCheck, settings

import lsjsp
from lsjsp.lab import garbage

garbage.collect_rarely()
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
    """A folder that all test workers share."""
    own = tmp_path_factory.getbasetemp()
    return own.parent if "PYTEST_XDIST_WORKER" in os.environ else own


@pytest.fixture(scope="session", autouse=True)
def compiled(common, worker_id):
    """Compile once, so that no test's subprocess has to. Two workers at one solver would repeat its helpers."""
    groups = [("ga",), ("ga_thesis", "moead", "ga_islands")]
    for group in groups if worker_id == "gw0" else reversed(groups):
        with FileLock(common / f"{group[0]}.lock"):
            for name in group:
                lsjsp.make_solver(name).load()


@pytest.fixture(scope="session")
def empty_store(common):
    """MLflow takes seconds to create its tables."""
    from lsjsp.lab.tracking.store import Store

    Store(f"sqlite:///{common}/empty.db")
    return common / "empty.db"


@pytest.fixture
def space(tmp_path, monkeypatch, capsys, empty_store):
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
    """Opens a file in Chromium. Any request to a network, or error in a script, fails the test."""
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

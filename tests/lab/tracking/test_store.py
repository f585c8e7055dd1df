"""The MLflow store: moved, oddly named, locked by a password, down, and large."""

import shutil
import sqlite3
import time
from contextlib import closing
from pathlib import Path
from urllib.parse import quote

import pytest
from helpers import free_port

import lsjsp
from lsjsp.lab.tracking.address import path_of, redacted
from lsjsp.lab.tracking.records import Record
from lsjsp.lab.tracking.store import Store


def everything_under(folder):
    return b"".join(file.read_bytes() for file in Path(folder).rglob("*") if file.is_file())


@pytest.mark.parametrize("how", [shutil.move, shutil.copytree])
def test_a_store_that_is_moved_or_copied_keeps_its_artifacts(space, monkeypatch, how):
    run_id = space.solve("solver=dispatch")["run_id"]
    how("outputs", "elsewhere/outputs")
    before = sorted(space.path.glob("outputs/**/*"))
    monkeypatch.chdir("elsewhere")
    space.call("run solver=dispatch seed=1 pages=false")
    assert sorted(space.path.glob("outputs/**/*")) == before
    shutil.rmtree(space.path / "outputs", ignore_errors=True)
    assert "gantt.html" in space.call(f"draw {run_id}").out
    assert len(list(Path("outputs/mlartifacts").rglob("schedule.csv"))) == 2


def test_a_database_that_moves_alone_still_finds_the_old_artifacts(space):
    run_id = space.solve("solver=dispatch")["run_id"]
    Path("new").mkdir()
    shutil.copy("outputs/mlflow.db", "new")
    assert "gantt.html" in space.call(f"draw {run_id} tracking.uri=new/mlflow.db").out


def test_a_waiting_run_follows_its_store(space):
    Path("first").mkdir()
    space.write("first/store.db", "not a database")
    assert "lsjsp log" in space.call("run solver=dispatch tracking.uri=first/store.db hydra.run.dir=first/a").err
    Path("first").rename("second")
    shutil.copy("outputs/mlflow.db", "second/store.db")
    space.call("log second")
    assert len(lsjsp.load_runs(uri="second/store.db")) == 1 and not Path("first").exists()


@pytest.mark.parametrize("name", ["my%20runs", "what? #1 ñ"])
def test_a_path_that_looks_like_part_of_a_url(space, monkeypatch, name):
    Path(name).mkdir()
    monkeypatch.chdir(name)
    done = space.call("run solver=dispatch pages=false")
    run_id = lsjsp.load_runs()["run_id"][0]
    assert run_id in done.out and "gantt.html" in space.call(f"draw {run_id}").out
    assert {path.name for path in space.path.iterdir()} == {name, "outputs"}
    assert list(Path("outputs/mlartifacts").rglob("schedule.csv"))
    assert len(space.runs(uri=f"sqlite:///{quote(str(Path.cwd()))}/outputs/mlflow.db")) == 1


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://me:s3cret@host/db",
        "postgresql://me@corp:p@ss/s3cret@host:5432/db",
        "postgresql://me:a?s3cret@host/db",
        "postgresql://me:a s3cret@host/db",
        "postgresql://host/db?user=me&password=s3cret&sslmode=require",
        "mssql+pyodbc:///?odbc_connect=SERVER%3Dhost%3BPWD%3Ds3cret",
    ],
)
def test_passwords_are_hidden_and_hosts_are_not(url):
    assert "s3cret" not in redacted(f"cannot use {url}: no") and "host" in redacted(url)
    assert redacted(redacted(url)) == redacted(url)


@pytest.mark.parametrize("form", ["me:s3cret@127.0.0.1:{}/db", "127.0.0.1:{}/db?user=me&password=s3cret"])
@pytest.mark.parametrize("sweep", ["", "seed=0,1"])
def test_a_database_that_is_down_costs_no_retries_and_shows_no_password(space, form, sweep):
    pytest.importorskip("psycopg")
    lsjsp.make_solver("dispatch").load()
    began = time.monotonic()
    done = space.call(f"run solver=dispatch pages=false {sweep} tracking.uri=postgresql://{form.format(free_port())}")
    assert "does not answer" in done.err and time.monotonic() - began < 50  # MLflow's retries take 100 s
    assert list(space.path.rglob("unlogged.json")) and list(space.path.rglob("overrides.yaml"))
    assert b"s3cret" not in everything_under(space.path) and "s3cret" not in done.out + done.err


def test_a_wrong_password_is_called_so_and_the_run_is_logged_later(space, postgresql):
    error = space.call(f"run solver=dispatch pages=false tracking.uri={postgresql.replace('s3cret', 'wrong')}").err
    assert "refuses the user name or the password" in error and "wrong" not in error
    assert "no such database" in space.call(f"report tracking.uri={postgresql}x", 2).err
    assert "Logged 1 run" in space.call(f"log outputs tracking.uri={postgresql}").out
    assert lsjsp.load_runs(uri=postgresql)["solver"].tolist() == ["dispatch"]
    command, environment = Store(postgresql).server_command("127.0.0.1", 5000, "lsjsp")
    assert "s3cret" not in " ".join(command) and postgresql in environment.values()
    assert b"s3cret" not in everything_under(space.path)


def test_parameters_outlive_an_outage_just_after_the_run_was_created(space):
    with sqlite3.connect("outputs/mlflow.db") as database:
        database.execute("CREATE TRIGGER outage BEFORE INSERT ON params BEGIN SELECT RAISE(ABORT, 'down'); END")
    assert "lsjsp log" in space.call("run solver=dispatch pages=false").err
    assert space.runs()[0].data.params == {}
    with sqlite3.connect("outputs/mlflow.db") as database:
        database.execute("DROP TRIGGER outage")
    space.call("log outputs")
    (run,) = space.runs(state="FINISHED")
    assert run.data.params["solver.name"] == "dispatch"


def test_the_default_experiment_and_those_past_the_first_page_are_found(space):
    space.solve("solver=dispatch tracking.experiment=early")
    space.solve("solver=dispatch tracking.experiment=Default seed=1")
    assert len(list(Path("outputs/mlartifacts").rglob("schedule.csv"))) == 2
    with sqlite3.connect("outputs/mlflow.db") as database:  # the API would take a minute
        database.executemany(
            "INSERT INTO experiments (name, artifact_location, lifecycle_stage, creation_time) "
            "VALUES (?, '/x', 'active', ?)",
            [(f"later {i}", 2**41 + i) for i in range(1100)],
        )
    assert [lsjsp.load_runs(name)["seed"][0] for name in ("early", "Default", None)] == [0, 1, 1]


def test_parameter_keys_are_those_that_windows_allows(space):
    store = Store(f"sqlite:///{space.path}/outputs/mlflow.db")
    store.begin(store.experiment("lsjsp"), Record("run", {"solver.a:b": "1", "solver.a_b": "2"}))
    assert space.runs()[0].data.params == {"solver.a_b": "1", "solver.a_b_": "2"}


def test_an_experiment_that_was_made_through_a_server_is_used_from_its_file(space):
    space.client().create_experiment("clicked", "mlflow-artifacts:/7")
    run = space.solve("solver=dispatch tracking.experiment=clicked")["run_id"]
    assert (space.path / f"outputs/mlartifacts/7/{run}/artifacts/schedule.csv").exists()  # where `lsjsp ui` serves it
    assert "gantt.html" in space.call(f"draw {run}").out and "1 run(s)" in space.call("pack a.zip").out


def test_a_share_keeps_its_host():
    assert path_of("file://host/share/my%20runs").as_posix() == "//host/share/my runs"
    assert path_of("file:///srv/runs") == path_of("file://localhost/srv/runs") == Path("/srv/runs")


def test_a_store_of_a_newer_mlflow_gets_advice_that_works(space):
    with closing(sqlite3.connect("outputs/mlflow.db")) as database, database:
        database.execute("UPDATE alembic_version SET version_num = 'ffffffffffff'")
    said = space.call("report", 2).err
    assert "upgrade lsjsp or MLflow" in said and "db upgrade" not in said

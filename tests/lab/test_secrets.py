"""No secret of a solver's, and no value from the environment, is written anywhere."""

import re
import zipfile
from pathlib import Path

import pytest

from lsjsp.lab.tracking.secrets import Secrets, without_literals
from lsjsp.lab.tracking.store import Store

# Each secret has the word LEAK in it, and the solver fails unless it gets them all.
SOLVER = """
SECRET_KEY = "LEAK-in-source"

class Mine:
    def __init__(self, api_key, secret_key, password_db, account, url, access_token, max_tokens, tries, fails):
        self.given, self.fails = [api_key, secret_key, password_db, account, url, access_token], fails
        assert all("LE" + "AK" in value for value in self.given) and max_tokens == 1000

    def solve(self, problem, budget, seed, progress):
        if self.fails:
            raise ConnectionError(f"refused {self.given}")
        return Result(serial(problem))
"""
SETTINGS = """
api_key: LEAK-api
secret_key: LEAK-key
password_db: LEAK-db
account: ${oc.env:MY_ACCOUNT}
url: https://example.invalid/solve?id=${solver.api_key}
access_token: none
max_tokens: 1000
tries: 3
fails: false
"""
RUN = "run solver=mine solver.access_token=LEAK-typed"


@pytest.fixture
def mine(space, monkeypatch):
    space.write_solver("mine", SOLVER, SETTINGS)
    monkeypatch.setenv("MY_ACCOUNT", "LEAK-environment")
    return space


def leaks():
    """Return the files that have a secret, other than the user's own."""
    found = []
    for file in (file for file in Path().rglob("*") if file.is_file() and file.parts[0] != "conf"):
        if file.suffix == ".zip":
            with zipfile.ZipFile(file) as pack:
                found += [f"{file}/{name}" for name in pack.namelist() if b"LEAK" in pack.read(name)]
        elif b"LEAK" in file.read_bytes():
            found.append(str(file))
    return found


def test_a_run_a_failure_a_report_and_a_pack(mine):
    said = [mine.call(f"{RUN} hydra.run.dir=out"), mine.call(f"{RUN} solver.fails=true,false seed=1", 1)]
    said += [mine.call(line) for line in ("report", "pack plain.zip", "pack whole.zip source=true", f"{RUN} --cfg job")]
    said.append(mine.call("rerun out pages=false solver.access_token=LEAK-typed"))
    assert leaks() == [] and "LEAK" not in str(said) and "is the same" in said[-1].out
    params = mine.runs()[0].data.params
    recorded = [params[f"solver.{key}"] for key in ("api_key", "account", "max_tokens")]
    assert recorded == ["***", "${oc.env:MY_ACCOUNT}", "1000"]
    assert "refused ['***', '***', '***', '${oc.env:MY_ACCOUNT}'" in next(Path().rglob("error.txt")).read_text()
    for name, has_source in (("plain.zip", False), ("whole.zip", True)):
        with zipfile.ZipFile(name) as pack:
            assert any(member.endswith("mine.py") for member in pack.namelist()) == has_source


def test_a_command_and_what_it_prints(space, monkeypatch):
    monkeypatch.setenv("MY_ACCOUNT", "LEAK-environment")
    space.write("conf/solver/echoes.sh", 'echo "$@"; exit 1\n')
    words = "sh, echoes.sh, --token=LEAK-a, --api-key, LEAK-b, '${oc.env:MY_ACCOUNT}', '{password}'"
    space.write("conf/solver/echoes.yaml", f"_command_: [{words}]\npassword: LEAK-c\n")
    said = space.call("run solver=echoes hydra.run.dir=out", 1)
    assert Path("out/solver.log").read_text() == "--token=*** --api-key *** ${oc.env:MY_ACCOUNT} ***\n"
    assert leaks() == [] and "LEAK" not in str(said)


@pytest.mark.slow
def test_a_queued_job_gets_them_past_the_shared_disk(mine):
    pytest.importorskip("submitit")
    mine.finish(mine.start(f"{RUN} seed=0,1 hydra/launcher=submitit_local"))
    assert len(mine.runs(state="FINISHED")) == 2 and leaks() == []


@pytest.mark.slow
def test_a_study_and_its_winner(mine):
    study = "solver: mine\nspace: {tries: {low: 1, high: 5}}\ntrain: [variant=basic]\ntest: [variant=seqdep]\n"
    mine.write(
        "study.yaml", f"{study}evaluations: 5\ntrials: 2\nseeds: 1\ntest_seeds: 1\nworkers: 1\nablation: false\n"
    )
    for _ in range(2):
        said = mine.call("tune experiment=study.yaml solver.access_token=LEAK-typed").out
    winner = re.search("winner +lsjsp (.*)", said)[1]
    assert leaks() == [] and "solver.api_key is missing" in mine.call(winner, 2).err


def test_what_an_earlier_release_stored_reaches_no_report_or_pack(space):
    space.solve("solver=dispatch")
    space.client().log_param(space.runs()[0].info.run_id, "solver.secret_key", "LEAK-old")
    space.call("report")
    space.call("pack old.zip")
    assert [file for file in leaks() if "mlflow.db" not in file] == []
    assert next(Store(f"sqlite:///{space.path}/outputs/mlflow.db").records("1", {})).params["solver.secret_key"]


@pytest.mark.parametrize(
    "settings",
    [
        {"max_tokens": 100, "tokenizer": "bpe", "sort_key": "due", "keys": "random", "use_token": True},
        {"_command_": ["solve", "--max-tokens", "5", "--seed=3"], "note": "a=b", "api_key": None},
    ],
)
def test_ordinary_settings_are_recorded_as_they_are(settings):
    assert Secrets().masked(settings) == settings


def test_source_keeps_what_is_no_secret():
    source = 'token = "("\nkey = lambda job: job.due\napi_key = os.environ["API_KEY"]\nif token == "number": pass\n'
    assert without_literals(source) == source
    assert without_literals('db_password: str = "pa\'ss word"') == 'db_password: str = "***"'


def test_a_variable_that_hydra_sets_reaches_the_solver_and_no_file(space):
    space.write("conf/solver/needs.sh", '[ "$MY_TOKEN" = LE""AK-set ] && exit 7\n')
    space.write("conf/solver/needs.yaml", "_command_: [sh, needs.sh]\n")
    assert "status 7" in space.call("run solver=needs \"+hydra.job.env_set.MY_TOKEN='LEAK-set'\"", 1).err
    assert leaks() == []

"""A suite with divisions, a solver that joins its pack, and the league that is shipped."""

import csv
import json
import zipfile
from statistics import fmean

import pytest
from helpers import ROOT

import lsjsp
from lsjsp.lab.config.suite import load_suite
from lsjsp.solvers.api import BUILT_IN

SUITE = """
pack: cup.zip
overrides: instance=balanced instance.number=1,3 budget.evaluations=300
solvers: [solver=dispatch, solver=abc]
parts:
  - {division: plain, problems: [variant=basic], solvers: [solver=dispatch, solver=abc, solver=tabu]}
  - {division: "=late", problems: [instance.family=reconfigurable objective=tardiness]}
"""


def divisions(file):
    return {row.pop("solver"): row for row in csv.DictReader(file.read_text().splitlines())}


@pytest.mark.slow
def test_a_solver_joins_the_table_without_the_others_running_again(space, monkeypatch):
    space.write("cup.yaml", SUITE)
    space.call("bench experiment=cup.yaml tracking.experiment=first")
    space.call("pack cup.zip experiment=first")
    monkeypatch.setattr("lsjsp.lab.running.run.version_tags", lambda: {"hardware": "another machine"})
    joined = space.call("bench experiment=cup.yaml solver=pso")
    assert "4 run(s) to do" in joined.err and "seconds do not compare" in joined.out
    runs, table = lsjsp.load_runs("cup"), divisions(space.path / "outputs/reports/cup/divisions.csv")
    assert len(runs) == 14 and set(table) == {"dispatch", "abc", "tabu", "pso"} and table["tabu"]["'=late"] == ""
    for solver, own in runs[runs["division"] == "plain"].groupby("solver"):
        gaps = 100 * (own["objective"] / own["reference"] - 1)
        assert float(table[solver]["plain"]) == pytest.approx(fmean(gaps), abs=0.01)
    early = divisions(space.path / "outputs/reports/cup/divisions_by_evaluations.csv")
    traces = lsjsp.load_traces("cup").query("solver == 'pso' and evaluations <= 200 and problem.str.startswith('bal')")
    assert float(early["pso"]["plain"]) == pytest.approx(
        traces.groupby("problem")["gap_percent"].min().mean(), abs=0.01
    )
    assert (space.path / "outputs/reports/cup/divisions.svg").exists()
    again = space.call("bench experiment=cup.yaml solver=pso").err
    assert "0 run(s) to do" in again and "cup.zip" not in again and "cup.zip" in joined.err
    assert "no such file" in space.call("bench experiment=cup.yaml solver=pso pack=lost.zip", 2).err


@pytest.mark.slow
def test_the_shipped_pack_has_every_solver_on_the_leagues_problems():
    wanted = {
        spec.problem.fingerprint: spec.tags["division"]
        for spec in load_suite(["experiment=league", "solver=ga"], []).specs
    }
    with zipfile.ZipFile(ROOT / "experiments/league.zip") as pack:
        records = [json.loads(pack.read(name)) for name in pack.namelist() if name.endswith("record.json")]
    entered = {}
    for record in records:
        tags = record["tags"]
        assert (record["state"], wanted[tags["lsjsp.problem"]]) == ("FINISHED", tags["division"])
        entered.setdefault(tags["solver"], set()).add(tags["lsjsp.problem"])
    assert set(BUILT_IN) - set(entered) == {"milp", "nsga2", "spea2", "moead"} and len(wanted) == 84
    assert {name: len(own) for name, own in entered.items() if len(own) < 84} == {"tabu": 48, "ga_thesis": 48}

"""A suite with divisions, a solver that joins its shipped results, and the league that comes with lsjsp."""

import csv
import gzip
import json
import shutil
from bisect import bisect_right
from collections import Counter, defaultdict
from pathlib import Path
from statistics import fmean

import pytest
from helpers import ROOT

import lsjsp
from lsjsp.lab.config.suite import load_suite
from lsjsp.lab.report.results_table import MOST_GAINS, read_table, write_table
from lsjsp.lab.tracking.metrics import CHECKPOINTS
from lsjsp.lab.tracking.records import COUNTS, CURVE, DIVISION, PROBLEM, Record
from lsjsp.model.errors import InputError
from lsjsp.solvers.api import BUILT_IN

SAMPLE = ROOT / "tests/formats/table1"
LEAGUE = ROOT / "experiments/league.json.gz"
SUITE = """
pack: cup.json.gz
overrides: instance=balanced instance.number=1,3 budget.evaluations=300
solvers: [solver=dispatch, solver=abc]
parts:
  - {division: plain, problems: [variant=basic], solvers: [solver=dispatch, solver=abc, solver=tabu]}
  - {division: "=late", problems: [instance.family=reconfigurable objective=tardiness]}
"""
JOIN = "bench experiment=sample.yaml division=known instance.number=1 seeds=1"


def rows_of(file):
    return list(csv.DictReader(Path(file).read_text().splitlines()))


def by_solver(file):
    return {row.pop("solver"): row for row in rows_of(file)}


def edit_table(file, change):
    document = json.loads(gzip.decompress(Path(file).read_bytes()))
    change(document)
    Path(file).write_bytes(gzip.compress(json.dumps(document).encode()))


@pytest.fixture
def sample(space):
    """The sample suite and its table: dispatch and abc with two seeds, in the divisions known and unknown."""
    shutil.copytree(SAMPLE, space.path, dirs_exist_ok=True)
    return space


@pytest.mark.slow
@pytest.mark.parametrize(("pack", "stored_count"), [("cup.json.gz", 4), ("cup.zip", 14)])
def test_a_solver_joins_without_the_others_running_again(space, monkeypatch, pack, stored_count):
    space.write("cup.yaml", SUITE.replace("cup.json.gz", pack))
    space.call("bench experiment=cup.yaml tracking.experiment=first")
    space.call(f"pack {pack} experiment=first")
    monkeypatch.setattr("lsjsp.lab.running.run.version_tags", lambda: {"hardware": "another machine"})
    joined = space.call("bench experiment=cup.yaml solver=pso")
    assert "4 run(s) to do" in joined.err and "seconds do not compare" in joined.out
    assert len(space.runs("cup")) == stored_count

    runs = lsjsp.load_runs("cup")
    figures = ["problem", "solver", "objective", "gap_percent", "evaluations"]
    assert runs.query("solver != 'pso'")[figures].to_numpy().tolist() == (
        lsjsp.load_runs("first")[figures].to_numpy().tolist()
    )
    table = by_solver("outputs/reports/cup/divisions.csv")
    assert set(table) == {"dispatch", "abc", "tabu", "pso"} and table["tabu"]["'=late"] == ""
    for solver, solver_runs in runs[runs["division"] == "plain"].groupby("solver"):
        gaps = 100 * (solver_runs["objective"] / solver_runs["reference"] - 1)
        assert float(table[solver]["plain"]) == pytest.approx(fmean(gaps), abs=0.01)
    early = by_solver("outputs/reports/cup/divisions_by_evaluations.csv")
    traces = lsjsp.load_traces("first").query("solver == 'abc' and evaluations <= 200 and problem.str.match('bal')")
    early_gap = traces.groupby("problem")["gap_percent"].min().mean()
    assert float(early["abc"]["plain"]) == pytest.approx(early_gap, abs=0.01)
    assert Path("outputs/reports/cup/divisions.svg").exists()

    again = space.call("bench experiment=cup.yaml solver=pso").err
    assert "0 run(s) to do" in again and pack not in again
    assert "no such file" in space.call(f"bench experiment=cup.yaml solver=pso pack=lost_{pack}", 2).err


@pytest.mark.slow
def test_a_subset_joins_its_own_rows_and_a_later_report_shows_them(sample):
    said = sample.call(f"{JOIN} solver=pso").out
    assert "2 of 3 runs were not made here: they are the results of abc and dispatch that ship in sample." in said
    assert len(sample.runs("sample")) == 1
    assert "Only pso is tested" in sample.call("report output=later").out
    sources = {solver: row["source"] for solver, row in by_solver("later/divisions.csv").items()}
    assert sources == {"abc": "shipped", "dispatch": "shipped", "pso": "run here"}
    assert {(row["problem"], row["seed"]) for row in rows_of("later/runs.csv")} == {("balanced01 basic", "0")}
    assert "1 run(s)" in sample.call("pack mine.json.gz").out

    Path("sample.json.gz").rename("moved.json.gz")
    assert "The shipped results are left out" in sample.call("report").out
    sample.call(f"{JOIN} solver=pso pack=moved.json.gz")
    assert len(lsjsp.load_runs()) == 3
    sample.call(f"{JOIN} solver=pso pack=null")
    assert list(lsjsp.load_runs()["solver"]) == ["pso"]


@pytest.mark.slow
def test_own_runs_of_a_shipped_solver_take_its_place_unless_their_settings_differ(sample):
    sample.call(f"{JOIN} solver=dispatch")
    assert dict(lsjsp.load_runs()[["solver", "shipped"]].to_numpy()) == {"abc": True, "dispatch": False}
    sample.call(f"{JOIN} solver=abc solver.population_size=7")
    runs = lsjsp.load_runs().set_index("solver")
    assert len(runs) == 3 and not runs.at["abc population_size=7", "shipped"] and runs["shipped"].sum() == 1


@pytest.mark.slow
def test_a_shipped_result_is_never_a_reference_and_follows_the_users_references(sample):
    join = "bench experiment=sample.yaml division=unknown"
    said = sample.call(f"{join} solver=ga_thesis").out
    runs = lsjsp.load_runs()
    reference = runs.loc[~runs["shipped"], "objective"].min()
    assert runs["objective"].min() < reference and set(runs["reference"]) == {reference}
    assert "a shipped result is better than your reference" in said
    assert lsjsp.load_traces()["gap_percent"].min() == pytest.approx(100 * (runs["objective"].min() / reference - 1))
    assert [json.loads(file.read_text())["value"] for file in Path("outputs/references").glob("*.json")] == [reference]

    better = sample.solve("instance=balanced instance.number=3 instance.demand=37 solver=dispatch")["makespan"]
    runs = lsjsp.load_runs("sample")
    assert better < reference and list(runs["gap_percent"]) == pytest.approx(100 * (runs["objective"] / better - 1))


def test_a_request_that_the_table_cannot_serve_says_so(sample):
    assert "has no results for these" in sample.call(f"{JOIN} solver=pso budget.evaluations=50").err
    assert "known" in sample.call(f"{JOIN} solver=pso division=knwon", 2).err
    assert "no divisions" in sample.call("bench experiment=smoke division=basic", 2).err
    assert "pack=FILE" in sample.call("merge sample.json.gz", 2).err
    assert "no source code" in sample.call("pack new.json.gz source=true", 2).err


def test_only_values_of_checked_schedules_are_written(space):
    makespan = space.solve("solver=dispatch")["makespan"]
    space.call("pack sound.json.gz")
    assert [record.value for record in read_table(Path("sound.json.gz"))] == [makespan]
    (run,) = space.runs()
    space.client().log_metric(run.info.run_id, "objective", makespan + 1, step=1)
    assert "does not have the value" in space.call("pack false.json.gz", 2).err
    (schedule,) = Path("outputs").rglob("artifacts/schedule.csv")
    schedule.write_text("\n".join(schedule.read_text().splitlines()[:-1]))
    assert "fails the checker" in space.call("pack false.json.gz", 2).err
    assert not Path("false.json.gz").exists()


DAMAGE = {
    "newer": (lambda table: table.update(format_version=2), "newer lsjsp"),
    "a short column": (lambda table: table["runs"]["seed"].pop(), "damaged"),
    "a missing solver": (lambda table: table["solvers"].pop(), "damaged"),
    "text for a value": (lambda table: table["runs"]["objective"].__setitem__(0, "low"), "damaged"),
    "a curve below its result": (lambda table: table["runs"]["curve_values"][0].__setitem__(0, 1), "damaged"),
}


@pytest.mark.parametrize(("change", "words"), DAMAGE.values(), ids=DAMAGE)
def test_a_damaged_table_is_refused(sample, change, words):
    edit_table("sample.json.gz", change)
    with pytest.raises(InputError, match=words):
        read_table(Path("sample.json.gz"))


def test_a_cut_table_is_refused_before_anything_is_solved(sample):
    Path("sample.json.gz").write_bytes(Path("sample.json.gz").read_bytes()[:200])
    assert "damaged" in sample.call(f"{JOIN} solver=pso", 2).err and not sample.runs("sample")


def test_a_thinned_curve_is_exact_at_every_checkpoint_and_a_failure_is_kept(tmp_path):
    seconds = [round(0.0011 * gain**1.5, 4) for gain in range(1, 121)]
    evaluations = [gain**3 for gain in range(1, 121)]
    values = [5000.25 - 7 * gain for gain in range(120)]
    labels = {PROBLEM: "p", "problem": "p", "solver": "a"}
    curve = {CURVE: json.dumps(list(zip(seconds, values, strict=True)))}
    curve[COUNTS] = json.dumps(list(zip(seconds, evaluations, strict=True)))
    solved = Record("a", {}, labels | curve, {"makespan": values[-1], "lower_bound": values[-1]}, state="FINISHED")
    failed = Record("a", {"seed": "1"}, labels | {"message": "out of memory"}, state="FAILED")
    write_table(tmp_path / "table.json.gz", [solved, failed])
    thin, failure = read_table(tmp_path / "table.json.gz")

    assert len(thin.curve) <= MOST_GAINS and thin.curve[-1] == (seconds[-1], values[-1])
    thin_seconds, thin_evaluations = zip(*thin.counts, strict=True)
    for axis, thin_axis in ((seconds, thin_seconds), (evaluations, thin_evaluations)):
        for checkpoint in (checkpoint for checkpoint in CHECKPOINTS if checkpoint >= axis[0]):
            assert thin.curve[bisect_right(thin_axis, checkpoint) - 1][1] == values[bisect_right(axis, checkpoint) - 1]
    assert "lower_bound" not in thin.metrics
    assert (failure.solved, failure.outcome, failure.tags["message"]) == (False, "failed", "out of memory")


@pytest.mark.slow
def test_the_leagues_table_is_small_and_has_every_run_of_its_suite():
    planned = load_suite(["experiment=league", "seeds=1"], []).specs
    seeds_by_entry = defaultdict(set)
    for record in read_table(LEAGUE):
        assert record.state == "FINISHED" and record.budget == (2, None, 1)
        seeds_by_entry[record.tags["solver"], record.tags[PROBLEM]].add(record.params["seed"])
    entries = [(spec.solver_label, spec.problem.fingerprint) for spec in planned]
    assert seeds_by_entry == {entry: {"0", "1", "2"} for entry in entries}
    assert set(BUILT_IN) - {spec.solver_label for spec in planned} == {"nsga2", "spea2", "moead"}
    for solver in {spec.solver_label for spec in planned} - {"milp"}:
        its_specs = [spec for spec in planned if spec.solver_label == solver]
        shops_by_division = Counter(spec.tags[DIVISION] for spec in its_specs)
        assert list(shops_by_division.values()) == [16] * (4 if solver in ("tabu", "ga_thesis") else 7)
    assert LEAGUE.stat().st_size < 2_000_000


def test_the_leagues_table_was_made_with_the_present_defaults():
    def settings(params):
        return {key: value for key, value in params.items() if key.startswith("solver.")}

    shipped = {record.tags["solver"]: settings(record.params) for record in read_table(LEAGUE)}
    planned = load_suite(["experiment=league", "division=basic", "instance.number=2", "seeds=1"], []).specs
    assert shipped == {spec.solver_label: settings(spec.params) for spec in planned}

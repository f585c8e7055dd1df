import csv
import sqlite3
from decimal import Decimal

import pytest
from scipy import stats

from lsjsp.lab.report import statistics, tables, verdict
from lsjsp.lab.report.grouping import group_runs
from lsjsp.lab.report.typeset import Table
from lsjsp.lab.store.records import CELL, PROBLEM, Record
from lsjsp.lab.store.references import References
from lsjsp.lab.store.tracking import Store


def record(problem, solver, seed, makespan, state="FINISHED", **params):
    tags = {
        PROBLEM: f"p{problem}",
        CELL: f"{problem}{solver}{seed}",
        "problem": f"p{problem}",
        "solver": solver,
        "gap_against": "lower_bound",
    }
    metrics = {"lower_bound": 90.0, "reference": 90.0} | ({"makespan": float(makespan)} if makespan else {})
    return Record("run", {"seed": str(seed)} | params, tags, metrics, state=state)


def judged(records, tmp_path):
    runs = group_runs(records, References(tmp_path))
    comparisons = verdict.compare(runs)
    return runs, comparisons, verdict.answer(runs, comparisons)


def test_statistics_match_textbook_values():
    assert statistics.holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert statistics.half_width([1, 2, 3]) == pytest.approx(4.303 / 3**0.5, rel=1e-3)
    assert statistics.paired_p([1, 2, 3, 4, 5, 6, 0], [0] * 7) == 2 / 2**6
    assert statistics.paired_p([1, 2], [1, 2]) == statistics.unpaired_p([1, 1], [1, 1]) == 1


def test_a_win_needs_enough_problems_and_survives_the_correction(tmp_path):
    def records(problems, solvers):
        return [record(p, solver, 0, 100 + i * (p + 1)) for p in range(problems) for i, solver in enumerate(solvers)]

    assert judged(records(6, "ab"), tmp_path)[2].startswith("On 6 problems, a beats b")
    assert "no significant difference between a and b (a paired test needs 6" in judged(records(5, "ab"), tmp_path)[2]
    assert "no significant difference between a and b or c" in judged(records(6, "abc"), tmp_path)[2]
    assert "a beats b and c" in judged(records(8, "abc"), tmp_path)[2]


def test_one_problem_is_tested_over_its_seeds(tmp_path):
    a, b = [100, 101, 102, 103, 104], [105, 106, 107, 108, 109]
    records = [record(0, solver, seed, m) for solver, own in (("a", a), ("b", b)) for seed, m in enumerate(own)]
    runs, (comparison,), _ = judged(records, tmp_path)
    assert comparison.p == pytest.approx(2 / 252)
    table = tables.results(runs)
    row = dict(zip(table.header, table.rows[1], strict=True))
    assert (row["best"], row["mean"], row["reference"], row["success %"]) == (105, 107, 100, 0)
    assert row["gap %"] + row["± 95 %"] == pytest.approx(stats.t.interval(0.95, 4, 7, stats.sem(b))[1])


def test_failures_count_against_a_solver(tmp_path):
    records = [record(p, "steady", seed, 110 + p) for p in range(7) for seed in range(2)]
    records += [record(p, "flaky", 0, 100) for p in range(7)] + [
        record(p, "flaky", 1, None, "FAILED") for p in range(7)
    ]
    runs, _, answer = judged(records, tmp_path)
    assert "steady beats flaky" in answer and "7 of 28 runs" in verdict.warnings(runs)[0]


def test_repeats_count_once_and_budgets_are_flagged(tmp_path):
    records = [record(0, "a", 0, 100, **{"budget.seconds": seconds}) for seconds in ("1", "1", "2")]
    runs, _, _ = judged(records, tmp_path)
    assert runs.solvers == ["a seconds=1", "a seconds=2"]
    assert [warning.split()[0] for warning in verdict.warnings(runs)] == ["Unequal", "Runs"]


def test_a_lone_run_is_not_its_own_reference(tmp_path):
    assert "mean gap of 10.00 %" in judged([record(0, "a", 0, 99)], tmp_path)[2]


def test_text_stays_text_in_every_table():
    table = Table("T", ["name", "x"], [["=a|b_c \\input{x} <i> 5%", Decimal("0.35")]])
    assert table.csv().splitlines()[1] == "'=a|b_c \\input{x} <i> 5%,0.35"
    assert r"=a\|b_c \\input{x} \<i\> 5%" in table.markdown()
    assert r"=a\textbar{}b\_c \textbackslash{}input\{x\} \textless{}i\textgreater{} 5\%" in table.latex()


def test_the_page_of_a_plain_multirun(space, browser):
    name = "<img src=x onerror=alert(1)>'s"
    sweep = f'run solver=dispatch,ga_thesis seed=range(4) budget.evaluations=3000 "tracking.experiment={name}"'
    space.call(f"{sweep} instance.demand=37 hydra.sweep.dir=out")
    best = min(run.data.metrics["makespan"] for run in space.runs(name))
    for folder in ("out", "outputs/references"):
        (space.path / folder).rename(f"{folder}.gone")
    answer = space.call("report output=page").out.split("\n")[1]
    assert answer.startswith("On 1 problem, ga_thesis beats dispatch")
    with (space.path / "page/results.csv").open() as file:
        assert {float(row["reference"]) for row in csv.DictReader(file)} == {best}
    page = browser("page/report.html")
    assert (page.locator("h1").text_content(), page.locator(".answer").text_content()) == (name, answer)
    assert page.locator(".chart:has(.main-svg)").count() == 3 and page.locator(".bars .point").count() >= 14


def test_runs_are_read_past_the_page_size(space):
    store = Store(f"sqlite:///{space.path}/outputs/mlflow.db")
    experiment = store.experiment("many")
    store.begin(experiment, Record("run"))
    with sqlite3.connect(space.path / "outputs/mlflow.db") as database:  # the API would take a minute
        row = database.execute("SELECT * FROM runs").fetchone()
        database.executemany(
            f"INSERT INTO runs VALUES ({','.join('?' * len(row))})", [(f"{i:032}", *row[1:]) for i in range(1100)]
        )
    assert len({found.run_id for found in store.records(experiment, {})}) == 1101

import csv
import json
import shutil
import sqlite3
import subprocess
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lsjsp
from lsjsp.lab.report import charts, statistics, tables
from lsjsp.lab.report.budget_groups import by_budget
from lsjsp.lab.report.comparisons import answer, compare, warnings_of
from lsjsp.lab.report.runs import tabulate_runs
from lsjsp.lab.report.typeset import Table
from lsjsp.lab.store.records import CELL, CURVE, PROBLEM, SHOP, Record
from lsjsp.lab.store.references import References
from lsjsp.lab.store.tracking import Store
from lsjsp.plots import curves


def record(problem, solver, seed, makespan, state="FINISHED", shop=None, at=0.5, **params):
    tags = {PROBLEM: f"p{problem}", CELL: f"{problem}{solver}{seed}", SHOP: f"s{problem if shop is None else shop}"}
    tags |= {"problem": f"p{problem}", "solver": solver, "gap_against": "lower_bound"}
    tags |= {CURVE: json.dumps([[at, makespan]])} if makespan else {}
    metrics = {"lower_bound": 90.0, "reference": 90.0, "seconds": at} | (
        {"makespan": float(makespan)} if makespan else {}
    )
    return Record("run", {"seed": str(seed)} | params, tags, metrics, state=state)


class Judged(NamedTuple):
    runs: object
    groups: list
    comparisons: list
    answer: str

    @property
    def warnings(self):
        return " ".join(warnings_of(self.runs, self.groups))


def judged(records, tmp_path):
    runs = tabulate_runs(records, References(tmp_path))
    groups = by_budget(runs.frame)
    comparisons = compare(groups[0])
    return Judged(runs, groups, comparisons, answer(groups[0], comparisons))


def rows(table):
    return list(csv.DictReader(table.csv().splitlines()))


def test_statistics_match_textbook_values():
    assert statistics.holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert statistics.half_width([1, 2, 3]) == pytest.approx(4.303 / 3**0.5, rel=1e-3)
    assert statistics.paired_p([1, 2, 3, 4, 5, 6, 0], [0] * 7) == 2 / 2**6
    assert statistics.paired_p([1, 2], [1, 2]) == statistics.unpaired_p([1, 1], [1, 1]) == 1


def test_a_win_needs_enough_problems_and_survives_the_correction(tmp_path):
    def records(problems, solvers):
        return [record(p, solver, 0, 100 + i * (p + 1)) for p in range(problems) for i, solver in enumerate(solvers)]

    assert judged(records(6, "ab"), tmp_path).answer.startswith("On 6 problems, a beats b")
    assert (
        "no significant difference between a and b (it takes 6 instances" in judged(records(5, "ab"), tmp_path).answer
    )
    assert "between a and b or c (it takes 7 instances" in judged(records(6, "abc"), tmp_path).answer
    assert "a beats b and c" in judged(records(7, "abc"), tmp_path).answer


def test_the_variants_of_one_shop_are_one_sample(tmp_path):
    records = [record(p, s, 0, 100 + i * (p + 1), shop=p // 4) for p in range(8) for i, s in enumerate("ab")]
    found = judged(records, tmp_path)
    assert found.answer.startswith("On 8 problems of 2 instances, there is no significant")
    assert (found.comparisons[0].p, found.comparisons[0].wins) == (0.5, 2)
    for old in records:  # as released before there was a tag for it
        old.params["instance.name"] = old.tags.pop(SHOP)
    assert judged(records, tmp_path).answer == found.answer


def test_one_problem_is_tested_over_its_seeds(tmp_path):
    a, b = [100, 101, 102, 103, 104], [105, 106, 107, 108, 109]
    found = judged([record(0, s, seed, m) for s, own in (("a", a), ("b", b)) for seed, m in enumerate(own)], tmp_path)
    assert found.comparisons[0].p == pytest.approx(2 / 252) and "this instance alone" in found.answer
    row = rows(tables.results(found.runs, found.groups))[1]
    assert [float(row[key]) for key in ("best", "mean", "reference", "success %")] == [105, 107, 100, 0]
    assert float(row["gap %"]) + float(row["± 95 %"]) == pytest.approx(stats.t.interval(0.95, 4, 7, stats.sem(b))[1])


def test_repeats_of_a_deterministic_solver_are_one_sample(tmp_path):
    fixed = [record(0, "b", seed, 120) for seed in range(20)]
    found = judged(fixed + [record(0, "a", seed, 119) for seed in range(20)], tmp_path)
    assert found.comparisons[0].p == 1
    assert {row["± 95 %"] for row in rows(tables.results(found.runs, found.groups))} == {""}
    assert judged(fixed + [record(0, "a", s, 100 + s) for s in range(4)], tmp_path).comparisons[0].p == 2 / 2**4


def test_failures_count_against_a_solver(tmp_path):
    records = [record(p, "steady", seed, 110 + p) for p in range(7) for seed in range(2)]
    records += [record(p, "flaky", seed, *how) for p in range(7) for seed, how in enumerate([(100,), (None, "FAILED")])]
    found = judged(records, tmp_path)
    assert "steady beats flaky" in found.answer and "7 of 28 runs" in found.warnings


def test_a_crash_on_the_hard_problem_does_not_improve_a_mean(tmp_path):
    records = [
        record("easy", "steady", 0, 100),
        record("easy", "crashes", 0, 102),
        record("hard", "crashes", 0, None, "FAILED"),
    ]
    records += [record("hard", "steady", seed, makespan) for seed, makespan in enumerate((100, 160))]
    found = judged(records, tmp_path)
    table, overview = tables.solvers(found.groups), tables.overview(found.runs, found.groups)
    assert [(row["solver"], row["gap %"], row["common"]) for row in rows(table)] == [
        ("steady", "0.0", "1"),
        ("crashes", "2.0", "1"),
    ]
    assert "crashes†" in table.text() and r"crashes$^\dagger$" in table.latex() and "no schedule." in table.latex()
    assert r"peasy & 100 & \textbf{100} & 102" in overview.latex() and r"\textbf{130} & $^\dagger$" in overview.latex()


def test_an_interrupted_run_counts_with_its_schedule(tmp_path):
    found = judged([record(0, "a", 0, 100, "KILLED"), record(0, "b", 0, 110)], tmp_path)
    assert found.groups[0].solvers == ["a", "b"] and "a‡" in tables.solvers(found.groups).text()
    assert "interrupted" in found.warnings and not tables.failures(found.groups).rows


def test_the_integral_has_one_horizon_also_without_a_time_budget(tmp_path):
    found = judged(
        [record(0, "quick", 0, 125, at=0.0), record(0, "slow", 0, 100, at=2), record(0, "slower", 0, 100, at=200)],
        tmp_path,
    )
    assert dict(found.runs.frame[["solver", "primal_integral"]].to_numpy()) == {"quick": 40, "slow": 2, "slower": 200}


def test_budgets_are_never_mixed_and_repeats_count_once(tmp_path):
    timed = [("a", "1", 120), ("a", "1", 120), ("b", "1", 110), ("a", "10", 100)]
    found = judged([record(p, s, 0, m, **{"budget.seconds": t}) for p in range(8) for s, t, m in timed], tmp_path)
    assert [(group.name, group.solvers) for group in found.groups] == [
        ("1 s, 1 thread", ["b", "a"]),
        ("10 s, 1 thread", ["a"]),
    ]
    assert found.answer.startswith("With 1 s, 1 thread: on 8 problems, b beats a")
    assert [float(row["gap %"]) for row in rows(tables.solvers(found.groups))] == [10, 20, 0]
    assert "2 budgets" in found.warnings and "8 finished" in found.warnings


def test_a_lone_run_is_not_its_own_reference(tmp_path):
    assert "mean gap of 10.00 %" in judged([record(0, "a", 0, 99)], tmp_path).answer


def test_the_drawn_median_is_the_median():
    gaps = [0.0, 2.0, 10.0, 30.0]
    figure = curves.bands({"a": [curves.Run([0.1 * (i + 1)], [gap], 1, 0.25) for i, gap in enumerate(gaps)]}, ["a"])
    assert figure["data"][1]["y"][-1] == np.median(gaps) and figure["data"][1]["x"][0] >= 0.3


def test_the_curves_across_problems_weigh_each_instance_once(tmp_path):
    records = [record(p, "best", 0, 100, shop=min(p, 1)) for p in range(4)]
    records += [record(p, "other", 0, 110 if p else 100, shop=min(p, 1)) for p in range(4)]
    anytime, reached, _ = charts.across_problems(judged(records, tmp_path).groups[0], 1.0, ["other"])
    assert (anytime.figure["data"][0]["y"][-1], reached.figure["data"][0]["y"][-1]) == (5, 50)


def test_every_table_fits_the_page_of_an_article(tmp_path):
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not on PATH")
    names = [f"{name} population_size=150" for name in ("ga", "ga_thesis", "milp", "cpsat", "dispatch")] + [
        "W" * 40,
        "50 % & #1",
    ]
    records = [
        record(p, name, seed, 123456.75 + i * seed)
        for p in range(60)
        for i, name in enumerate(names)
        for seed in (0, 1)
    ]
    for one in records:
        one.tags["problem"] += " random_40x15_123 shifts_seqdep demand=120"
    records[0] = replace(
        records[0], state="FAILED", tags=records[0].tags | {"message": "it raised " + "/a/long/path" * 20}
    )
    runs, groups, comparisons, _ = judged(records, tmp_path)
    made = [tables.overview(runs, groups), tables.results(runs, groups), tables.solvers(groups), tables.setup(runs)]
    made += [tables.tests(groups, {"": comparisons}), tables.failures(groups)]
    body = "\n\n".join(table.latex() for table in made)
    (tmp_path / "paper.tex").write_text(f"\\documentclass{{article}}\\begin{{document}}\n{body}\\end{{document}}")
    log = subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, capture_output=True, text=True).stdout
    assert "Output written" in log and "Overfull" not in log, log


def test_text_stays_text_in_every_table():
    table = Table("T", ["name", "x"], [["=a|b_c \\input{x} <i> 5%", Decimal("0.35")]])
    assert table.csv().splitlines()[1] == "'=a|b_c \\input{x} <i> 5%,0.35"
    assert r"=a\|b_c \\input{x} \<i\> 5%" in table.markdown()
    assert r"=a\textbar{}b\_c \textbackslash{}input\{x\} \textless{}i\textgreater{} 5\%" in table.latex()


def test_the_page_of_a_plain_multirun(space, browser):
    name = "<img src=x onerror=alert(1)>'s"
    sweep = f'run solver=dispatch,ga_thesis seed=range(6) budget.evaluations=3000 "tracking.experiment={name}"'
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
    assert page.locator(".chart:has(.main-svg)").count() == 5 and page.locator(".bars .point").count() >= 14
    page.fill("#find", "dispatch")
    assert page.locator("tbody tr:visible").count() == page.locator("tbody tr", has_text="dispatch").count() == 4
    assert (space.path / "page/anytime.pdf").read_bytes().startswith(b"%PDF")
    assert "ga_thesis" in (space.path / "page/time_to_target.svg").read_text()
    setup = dict(pd.read_csv("page/setup.csv").to_numpy())
    assert setup["budget"].startswith("3,000 evaluations, 1 thread") and "cores" in setup["hardware"]
    assert "population_size=150" in setup["solver ga_thesis"] and f"lsjsp {lsjsp.__version__}" in setup["versions"]

    frame = lsjsp.load_runs(name)
    assert frame["makespan"].min() == best and len(frame) == 12 and frame["budget.evaluations"].eq(3000).all()
    assert pd.read_csv("page/runs.csv")[["run_id", "makespan"]].equals(frame[["run_id", "makespan"]])
    space.call("report output=page 'solver=disp*' seed=range(2) instance=small budget.evaluations=3e3")
    assert pd.read_csv("page/runs.csv")[["solver", "reference"]].to_numpy().tolist() == [["dispatch", best]] * 2
    assert not (space.path / "page/profile.svg").exists()
    assert "did you mean 'dispatch'" in space.call("report solver=dispach", 2).err
    assert "did you mean 'solver'" in space.call("report solvr=ga", 2).err


def test_a_bare_report_passes_over_a_study(space):
    space.solve("solver=dispatch")
    store = Store(f"sqlite:///{space.path}/outputs/mlflow.db")
    store.begin(store.experiment("a study"), Record("trial 0"))
    assert "dispatch has a mean gap" in space.call("report").out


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

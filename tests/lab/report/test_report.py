import csv
import json
import re
import shutil
import sqlite3
import subprocess
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lsjsp
from lsjsp.lab.report import charts, effort, statistics, tables
from lsjsp.lab.report.budget_groups import comparable_groups
from lsjsp.lab.report.caveats import warnings_of
from lsjsp.lab.report.comparisons import compare
from lsjsp.lab.report.divisions import division_tables
from lsjsp.lab.report.runs import tabulate_runs
from lsjsp.lab.report.setup import setup_table
from lsjsp.lab.report.typeset import Table
from lsjsp.lab.report.verdict import answer
from lsjsp.lab.tracking.records import CELL, COUNTS, CURVE, PROBLEM, SHOP, Record
from lsjsp.lab.tracking.references import References
from lsjsp.lab.tracking.store import Store
from lsjsp.model.explaining.features import features_of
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
    runs = tabulate_runs({"test": records}, References(tmp_path))
    groups = comparable_groups(runs.frame)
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
    few = judged(records(5, "ab"), tmp_path).answer
    assert "too few runs to test a against b (a lead of 3.00 points, effect size A = 1.00)" in few
    assert few.endswith("takes at least 6 instances.") and "significant" not in few
    assert "takes at least 7 instances" in judged(records(6, "abc"), tmp_path).answer
    assert (
        "no significant difference" in judged([record(p, s, 0, 100) for p in range(6) for s in "ab"], tmp_path).answer
    )
    assert "a beats b and c" in judged(records(7, "abc"), tmp_path).answer


def test_a_control_gets_a_verdict_from_fewer_instances(tmp_path):
    records = [record(p, solver, 0, 100 + i * (p + 1)) for p in range(8) for i, solver in enumerate("abcde")]
    found = judged(records, tmp_path)
    assert "at least 9 instances. One solver against the rest, as control=NAME" in found.answer
    comparisons = compare(found.groups[0], "b")
    assert [pair.adjusted for pair in comparisons] == [4 * 2 / 2**8] * 4
    assert re.fullmatch(
        r"On 8 problems, b beats c, d and e \(.*\), and b loses to a \(.*a lead of -4.50 points.*\)\.",
        answer(found.groups[0], comparisons, "b"),
    )


@pytest.mark.slow
def test_a_control_is_named_by_the_user_or_has_joined_a_suite(space):
    space.write("cup.yaml", "problems: [instance=small]\nsolvers: [solver=dispatch, solver=abc, solver=jaya]")
    assert "tested against" not in space.call("bench experiment=cup.yaml budget.evaluations=100").out
    assert "Only pso is tested" in space.call("bench experiment=cup.yaml budget.evaluations=100 solver=pso").out

    def tested_pairs():
        return [{row["ahead"], row["behind"]} for row in csv.DictReader(Path("outputs/reports/cup/tests.csv").open())]

    assert ["pso" in pair for pair in tested_pairs()] == [True] * 3
    space.call("report control=abc")
    assert ["abc" in pair for pair in tested_pairs()] == [True] * 3
    assert "did you mean 'abc'" in space.call("report control=abd", 2).err


def test_only_the_search_constants_that_were_changed_are_columns(space):
    space.call("run budget.evaluations=200 solver.search.effort=2.0,3.0 hydra.sweep.dir=out")
    assert list(pd.read_csv("out/runs.csv").filter(like="solver.search.")) == ["solver.search.effort"]
    assert list(lsjsp.load_runs()["solver"]) == ["ga search.effort=2.0", "ga search.effort=3.0"]


def test_the_variants_of_one_shop_are_one_sample(tmp_path):
    records = [record(p, s, 0, 100 + i * (p + 1), shop=p // 4) for p in range(8) for i, s in enumerate("ab")]
    found = judged(records, tmp_path)
    assert found.answer.startswith("On 8 problems of 2 instances, there are too few runs")
    assert (found.comparisons[0].p, found.comparisons[0].wins) == (0.5, 2)
    for old in records:  # as released before there was a tag for it
        old.params["instance.name"] = old.tags.pop(SHOP)
    assert judged(records, tmp_path).answer == found.answer


def test_one_problem_is_tested_over_its_seeds(tmp_path):
    a, b = [100, 101, 102, 103, 104], [105, 106, 107, 108, 109]
    found = judged(
        [record(0, s, seed, m) for s, values in (("a", a), ("b", b)) for seed, m in enumerate(values)], tmp_path
    )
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


def test_three_seeds_against_three_prove_nothing(tmp_path):
    def found(seeds):
        records = [record(0, s, seed, m) for s, m in (("a", 101), ("b", 127)) for seed in range(seeds)]
        for seed, one in enumerate(records):  # each by a way of its own, so that neither solver is deterministic
            one.tags[CURVE] = json.dumps([[0.1, 200 + seed], *one.curve])
        return judged(records, tmp_path)

    assert found(3).comparisons[0].p == 0.1 and "too few runs" in found(3).answer and "4 seeds each" in found(3).answer
    assert "a beats b" in found(4).answer


def test_the_tests_count_permutations_as_scipy_does():
    rng, method = np.random.default_rng(0), stats.PermutationMethod()
    for _ in range(25):
        a, b = (rng.integers(4, size=rng.integers(2, 8)) for _ in range(2))
        assert statistics.unpaired_p(a, b) == pytest.approx(stats.mannwhitneyu(a, b, method=method).pvalue)
        assert statistics.superiority(a, b) == pytest.approx(stats.mannwhitneyu(b, a).statistic / len(a) / len(b))
        differences = rng.choice([-2, -1, 1, 2, 3], 7)
        assert statistics.paired_p(differences, [0] * 7) == pytest.approx(
            stats.wilcoxon(differences, method=method).pvalue
        )
    a, b = rng.normal(size=(2, 400)) + np.array([[0], [0.1]])
    assert statistics.unpaired_p(a[:60], b[:60]) == pytest.approx(stats.mannwhitneyu(a[:60], b[:60]).pvalue, abs=0.02)
    assert statistics.paired_p(a[:300], b[:300]) == pytest.approx(stats.wilcoxon(a[:300], b[:300]).pvalue, abs=0.01)


@pytest.mark.parametrize("share", [0.5, 0.2])
def test_under_the_null_with_ties_at_most_one_verdict_in_twenty_is_a_win(share):
    """Two solvers that each miss the optimum in a share of their runs, over all outcomes and not a sample of them."""
    for a, b in [(3, 3), (4, 4), (5, 5), (2, 12), (10, 10), (15, 15)]:
        chance = np.outer(*(stats.binom.pmf(range(n + 1), n, share) for n in (a, b)))
        p = [
            [statistics.unpaired_p(1 * (np.arange(a) < i), 1 * (np.arange(b) < j)) for j in range(b + 1)]
            for i in range(a + 1)
        ]
        assert chance[np.array(p) < statistics.ALPHA].sum() <= 0.05
    for n in (6, 9, 14, 30):
        p = np.array([statistics.paired_p(np.where(np.arange(n) < wins, 1, -1), [0] * n) for wins in range(n + 1)])
        assert stats.binom.pmf(range(n + 1), n, 0.5)[p < statistics.ALPHA].sum() <= 0.05


def test_two_seeds_that_agree_by_chance_win_nothing(tmp_path):
    lucky = [record(0, "a", seed, 100) for seed in range(2)]
    found = judged(lucky + [record(0, "b", seed, 100 + seed % 2) for seed in range(20)], tmp_path)
    assert found.comparisons[0].p > 0.4


def test_an_overspent_budget_and_a_false_claim_are_flagged(tmp_path):
    records = [
        record(p, s, 0, m, **{"budget.evaluations": "100"}) for p in range(6) for s, m in (("a", 100), ("b", 110))
    ]
    for one in records:
        one.metrics |= {"evaluations": 3000} if one.value == 100 else {"evaluations": 100, "claimed_bound": 105}
    found = judged(records, tmp_path)
    assert "But a spent more evaluations" in found.answer and "a!" in tables.solvers(found.groups).text()
    assert "of a cannot be trusted; one spent 3,000 evaluations of 100" in found.warnings
    assert "of b cannot be trusted; one claimed a bound of 105, above a checked schedule of 100" in found.warnings


def test_fixed_budgets_and_expected_running_time(tmp_path):
    paths = [[(0.1, 10, 120), (1.5, 150, 100)], [(0.3, 30, 110)]]
    records = [record(0, "a", seed, path[-1][2], at=4) for seed, path in enumerate(paths)]
    for one, path in zip(records, paths, strict=True):
        one.tags |= {CURVE: json.dumps([[s, v] for s, _, v in path]), COUNTS: json.dumps([gain[:2] for gain in path])}
        one.metrics["evaluations"] = 400
    groups = judged(records, tmp_path).groups
    gaps = {row["stopped at"]: float(row["a"]) for row in rows(effort.fixed_budgets(groups))}
    assert gaps == {"0.5 s": 15, "1 s": 15, "2 s": 5, "50 evaluations": 15, "100 evaluations": 15, "200 evaluations": 5}
    times = [[*rows(effort.expected_running_time(groups, target))[0].values()][3:] for target in (1, 10)]
    assert times == [["1", "5.5", "550"], ["2", "0.9", "90"]]


def test_divisions_at_the_end_and_after_equal_evaluations(tmp_path):
    records = []
    results = [(0, "a", 100), (0, "b", 104), (1, "a", 100), (1, "b", 110), (2, "a", 100), (2, "c", 101)]
    for problem, solver, final in results:
        run = record(problem, solver, 0, final, **{"solver.name": solver})
        run.tags |= {"division": "late" if problem == 2 else "plain", COUNTS: json.dumps([[0.1, 10], [0.5, 140]])}
        run.tags[CURVE] = json.dumps([[0.1, final + 20], [0.5, final]])
        run.metrics["evaluations"] = 150
        records.append(run)
    final, early = (
        {row["solver"]: row for row in rows(table)} for table in division_tables(judged(records, tmp_path).groups)
    )
    assert [float(table[solver]["plain"]) for table in (final, early) for solver in "ab"] == [0, 7, 20, 27]
    assert final["b"]["late"] == "" and final["b"]["evaluations"] == "150"


def test_a_division_shows_gaps_to_optima_apart_from_gaps_to_the_best_known(tmp_path):
    results = [(0, "a", 90), (0, "b", 99), (1, "a", 100), (1, "b", 104), (2, "a", 100), (2, "b", 106)]
    records = [record(problem, solver, 0, final, **{"solver.name": solver}) for problem, solver, final in results]
    for run in records:
        run.tags["division"] = "plain"
    found = judged(records, tmp_path)  # 90 is the lower bound, so the first problem is proven
    final, _ = division_tables(found.groups)
    assert [(row["solver"], row["against"], float(row["plain"])) for row in rows(final)] == [
        ("a", "proven optimum", 0),
        ("b", "proven optimum", 10),
        ("a", "best known", 0),
        ("b", "best known", 5),
    ]
    optimum, best_known, *_ = charts.across_problems(found.groups[0], found.comparisons, 1.0, ["a", "b"])
    assert (optimum.name, optimum.figure["data"][0]["x"][1]) == ("divisions_optimum", 10)
    assert (best_known.name, best_known.figure["data"][0]["x"][1]) == ("divisions", 5)


def test_the_critical_difference_joins_those_that_no_test_parts(tmp_path):
    values = {"a": lambda p: 100 + p % 2, "b": lambda p: 101 - p % 2, "c": lambda p: 110 + p}
    found = judged([record(p, s, 0, value(p)) for p in range(8) for s, value in values.items()], tmp_path)
    *_, chart = charts.across_problems(found.groups[0], found.comparisons, 1.0, list(values))
    assert chart.figure["layout"]["yaxis"]["ticktext"] == ["a (1.50)", "b (1.50)", "c (3.00)"]
    assert [line["name"] for line in chart.figure["data"][3:]] == ["a, b"]


def test_the_features_of_a_shop_by_hand():
    job = lsjsp.Job("J", 10, 2, [lsjsp.Operation("A", 4, 10), lsjsp.Operation("B", 2, 0)])
    shop = lsjsp.Instance("x", ["A", "B"], [job], 40)
    assert features_of(lsjsp.Problem(shop, "shifts")) == pytest.approx((4, 2, 20 / 80, 40 / 60, 20 / 40))
    assert features_of(lsjsp.Problem(shop)).operation_to_shift is None


def test_a_solver_that_changed_between_experiments_is_two(tmp_path):
    before, after = ([record(0, s, 0, m) for s, m in (("mine", value), ("ga", 100))] for value in (120, 110))
    after[0].tags[CELL] = "other code"
    frame = tabulate_runs({"before": before, "after": after}, References(tmp_path)).frame
    assert dict(frame[["solver", "gap_percent"]].to_numpy()) == {"ga": 0, "mine (before)": 20, "mine (after)": 10}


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
    assert "interrupted" in found.warnings and not tables.failures(found.runs).rows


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
    anytime, reached, *_ = charts.across_problems(judged(records, tmp_path).groups[0], [], 1.0, ["other", "best"])
    assert (anytime.figure["data"][0]["y"][-1], reached.figure["data"][0]["y"][-1]) == (5, 50)


def test_every_table_fits_the_page_of_an_article(tmp_path):
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not on PATH")
    names = [f"{name} population_size=150" for name in ("ga", "ga_thesis", "milp", "cpsat", "dispatch")] + [
        "W" * 40,
        "50 % & #1",
        'α=0.5 Δλ≤3 µ² Müller ñçőł 遺伝 ą ✓ "ς" Ο',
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
    made = [tables.overview(runs, groups), tables.results(runs, groups), tables.solvers(groups), setup_table(runs)]
    made += [tables.tests(groups, {"": comparisons}), tables.failures(runs)]
    body = "\n\n".join(table.latex() for table in made)
    (tmp_path / "paper.tex").write_text(f"\\documentclass{{article}}\\begin{{document}}\n{body}\\end{{document}}")
    log = subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, capture_output=True, text=True).stdout
    assert "Output written" in log and "Overfull" not in log, log


def test_text_stays_text_in_every_table():
    table = Table("T", ["=1+1", "α"], [["=a|b_c \\input{x} <i> 5%", Decimal("0.35")]])
    assert table.csv().splitlines() == ["'=1+1,α", "'=a|b_c \\input{x} <i> 5%,0.35"]
    assert r"$\alpha$" in table.latex() and table.latex().isascii()
    assert r"=a\|b_c \\input{x} \<i\> 5%" in table.markdown()
    assert r"=a\textbar{}b\_c \textbackslash{}input\{x\} \textless{}i\textgreater{} 5\%" in table.latex()


@pytest.mark.slow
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
    assert page.locator(".chart:has(.main-svg)").count() == 7 and page.locator(".bars .point").count() >= 14
    assert "/#/experiments/" in page.get_by_role("link", name="curve in MLflow").get_attribute("href")
    page.fill("#find", "dispatch")
    for table in page.locator("table").all():
        assert table.locator("tbody tr:visible").count() >= 1
    assert (
        page.locator("th:visible", has_text="dispatch").count() == page.locator("th", has_text="dispatch").count() > 0
    )
    assert page.locator("th:visible", has_text="ga_thesis").count() == 0
    ranking = page.locator("table", has_text="integral %").locator("tbody tr:visible td:first-child")
    assert ranking.all_text_contents() == ["dispatch"]
    page.fill("#find", "ga_th nonsense")
    assert ranking.all_text_contents() == ["ga_thesis"] and page.text_content("#not-found") == "No row has nonsense."
    assert (space.path / "page/anytime.pdf").read_bytes().startswith(b"%PDF")
    assert "ga_thesis" in (space.path / "page/time_to_target.svg").read_text()
    setup = dict(pd.read_csv("page/setup.csv").to_numpy())
    assert setup["budget"].startswith("3,000 evaluations, 1 thread") and "cores" in setup["hardware"]
    assert "population_size=150" in setup["solver ga_thesis"] and f"lsjsp {lsjsp.__version__}" in setup["versions"]

    frame = lsjsp.load_runs(name)
    assert frame["makespan"].min() == best and len(frame) == 12 and frame["budget.evaluations"].eq(3000).all()
    assert pd.read_csv("page/runs.csv")[["run_id", "makespan"]].equals(frame[["run_id", "makespan"]])
    traces = lsjsp.load_traces(name)
    assert traces.groupby("run_id")["best"].min().to_dict() == dict(frame[["run_id", "makespan"]].to_numpy())
    assert pd.read_csv("page/traces.csv")["evaluations"].tolist() == traces["evaluations"].tolist()
    for run_id in frame["run_id"]:  # as released before there was a tag for them
        space.client().delete_tag(run_id, COUNTS)
    assert lsjsp.load_traces(name)["evaluations"].ge(traces["evaluations"]).all()
    assert lsjsp.load_traces(name)["evaluations"].eq(traces["evaluations"]).mean() > 0.8
    assert set(pd.read_csv("page/references.csv")["from"]) == {"this experiment"}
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


def test_gaps_to_bounds_are_never_averaged_with_gaps_to_optima(space):
    out = space.call("run solver=dispatch instance.demand=50,51,52 hydra.sweep.dir=out").out
    gaps = lsjsp.load_runs().groupby("gap_against")["gap_percent"].mean()
    assert f"on 1 problem, dispatch has a mean gap of {gaps['optimum']:.2f} %," in out
    assert f"of 1 instance, dispatch has a mean gap of {gaps['lower_bound']:.2f} % to the lower bound" in out
    space.call("report output=page")
    means = {row["group"]: float(row["gap %"]) for row in csv.DictReader((space.path / "page/solvers.csv").open())}
    expected = {"gaps to the best schedules": gaps["optimum"], "gaps to lower bounds": gaps["lower_bound"]}
    assert means == pytest.approx(expected, abs=0.01)


def test_single_runs_of_one_problem_share_their_reference_in_mlflow(space):
    for keys in ("budget.evaluations=20000", "solver=dispatch"):
        space.solve(f"instance.demand=37 variant=shifts {keys}")
    worse, better = (run.data.metrics for run in space.runs())
    assert worse["makespan"] > better["makespan"] and worse["gap_percent"] > better["gap_percent"]
    assert worse["reference"] == better["reference"]


@pytest.mark.parametrize("lots", ["1", "1,3"])
def test_an_infeasible_problem_is_no_solvers_failure(space, lots):
    space.call(f"run solver=dispatch,ga budget.evaluations=500 variant=shifts instance.max_lots={lots}", 3)
    out, page = space.call("report output=page").out, space.path / "page"
    assert "Proven infeasible" in out and "did not finish" not in out
    sections = (page / "report.md").read_text().split("\n## ")
    # Among the fixed budgets, the mark depends on the millisecond at which a run had its first schedule.
    assert not any("†" in section for section in sections if not section.startswith("Fixed budgets"))
    assert "it needs 3 lots" in (page / "infeasible.csv").read_text() and not (page / "failures.csv").exists()


def test_a_tiny_p_is_written_with_an_exponent():
    table = Table("Tests", ["p"], [[Decimal("2.5e-21")], [Decimal("0.000004")], [0]])
    assert table.text().split()[2:] == ["2.5e-21", "0.000004", "0"]

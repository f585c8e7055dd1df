"""Reports on swept factors, against effects that are planted in synthetic runs and against a textbook's example."""

import csv
import json
import math
import subprocess
import sys
from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lsjsp
from lsjsp.lab.report.contents import contents_of_runs
from lsjsp.lab.report.effects.analysis import analyses_of
from lsjsp.lab.report.effects.design import BLOCK, Design, Factor
from lsjsp.lab.report.effects.freedom import has_more_freedom
from lsjsp.lab.report.effects.variance import analysis_of_variance
from lsjsp.lab.report.runs import tabulate_runs
from lsjsp.lab.tracking.records import CELL, CURVE, PROBLEM, SHOP, Record
from lsjsp.lab.tracking.references import References

LOTS = {1: 1.0, 2: 0.86, 3: 0.81, 5: 0.805, 8: 0.8}  # what is left of the makespan; 3 lots have 95 % of the gain
SIZES = [300, 1000, 4000, 20000, 700, 9000]


def record(number, value, seed=0, lots=1, variant="basic", solver="ga", **more):
    params = {"instance.kind": "balanced", "instance.number": number, "instance.name": f"shop{number}"}
    params |= {"instance.max_lots": lots, "variant.name": variant, "seed": seed} | more
    label = f"shop{number} {variant} max_lots={lots}"
    tags = {PROBLEM: label, CELL: f"{solver}{params}", SHOP: f"s{number}", "problem": label, "solver": solver}
    metrics = {"seconds": 0.5}
    if value is None:
        tags["status"] = "infeasible"
    else:
        tags[CURVE] = json.dumps([[0.5, round(value, 4)]])
        metrics["makespan"] = round(value, 4)
    return Record("run", {key: str(given) for key, given in params.items()}, tags, metrics, state="FINISHED", started=0)


@pytest.fixture
def report(tmp_path):
    def contents_of(records):
        return contents_of_runs(tabulate_runs({"test": records}, References(tmp_path)), {}, 1.0, None)

    return contents_of


def rows(contents, title):
    (table,) = (table for table in contents.shown_tables if table.title == title)
    return list(csv.DictReader(table.csv().splitlines()))


def planted(ratio, noise=0.002):
    """Six shops of very different sizes, under every number of lots and two variants, with two seeds."""
    rng = np.random.default_rng(0)
    cells = product(enumerate(SIZES), LOTS, ("basic", "seqdep"), range(2))
    return [
        record(number, size * ratio(lots, variant) * math.exp(rng.normal(0, noise)), seed, lots, variant)
        for (number, size), lots, variant, seed in cells
    ]


def test_planted_effects_are_found_and_nothing_else(report):
    contents = report(planted(lambda lots, variant: LOTS[lots]))
    gain, rest = contents.answers
    assert gain.startswith("The makespan is 20.0 % lower with 8 lots than with 1 lot (95 % interval over 6 instances")
    assert gain.endswith("It takes 3 lots to get 90 % of that gain.")
    assert rest == "On average, the makespan does not clearly depend on variant."
    for row in rows(contents, "Effects")[:5]:
        assert float(row["mean"]) == pytest.approx(stats.gmean(SIZES) * LOTS[int(row["level"])], rel=0.002)
        assert float(row["low"]) < float(row["mean"]) < float(row["high"]) < 1.005 * float(row["low"])
    sources = {row["source"]: row for row in rows(contents, "Analysis of variance")}
    assert [int(row["degrees of freedom"]) for row in sources.values()] == [5, 4, 4, 1, 45]
    assert float(sources["instance.max_lots"]["share %"]) > 99
    assert [chart.name for chart in contents.effect_charts] == ["effect_max_lots", "effect_variant"]
    titles = {table.title for table in contents.shown_tables}
    assert not contents.charts and not titles & {"Solvers", "Overview", "Tests", "Fixed budgets", "Solver noise"}


def test_a_planted_interaction_is_told_and_drawn(report):
    contents = report(planted(lambda lots, variant: LOTS[lots] ** (2 if variant == "seqdep" else 1)))
    assert contents.answers[1].endswith("The effect of max_lots depends on variant.")
    basic, seqdep = contents.effect_charts[-1].figure["data"]
    assert [line["y"][-1] / line["y"][0] for line in (basic, seqdep)] == pytest.approx([0.8, 0.64], rel=0.005)


def test_the_interval_of_a_change_is_that_of_the_paired_t_test(report):
    one, two = [100, 220, 310, 480], [90, 170, 290, 400]
    records = [
        record(number, value, lots=lots) for lots, row in ((1, one), (2, two)) for number, value in enumerate(row)
    ]
    contents = report(records)
    truth = stats.ttest_rel(np.log(two), np.log(one))
    change = rows(contents, "Effects")[1]
    assert [float(change["change low"]), float(change["change high"])] == pytest.approx(
        100 * np.expm1(truth.confidence_interval())
    )
    assert float(rows(contents, "Analysis of variance")[1]["F"]) == pytest.approx(truth.statistic**2)


def test_an_infeasible_cell_moves_no_mean_and_costs_a_degree_of_freedom(report):
    records = planted(lambda lots, variant: LOTS[lots] * (3 if variant == "seqdep" else 1))
    for place, run in enumerate(records):
        if run.tags["problem"].endswith("seqdep max_lots=1"):
            records[place] = record(run.params["instance.number"], None, run.params["seed"], 1, "seqdep")
    contents = report(records)
    changes = {row["level"]: float(row["change %"] or 0) for row in rows(contents, "Effects")}
    assert (changes["8"], changes["seqdep"]) == pytest.approx((-20, 200), rel=0.01)
    degrees = {row["source"]: row["degrees of freedom"] for row in rows(contents, "Analysis of variance")}
    assert (degrees["instance.max_lots × variant"], degrees["residual"]) == ("3", "40")


def design_of(cells, *keys):
    factors = [Factor(key, tuple(cells[key].unique())) for key in keys]
    return Design("", "y", factors, cells, "instance", False, cells)


def test_the_radar_scope_of_montgomerys_textbook():
    """Design and Analysis of Experiments, section 5.6: ground clutter and filters, with four operators as blocks."""
    levels = [
        [90, 86, 96, 84, 100, 92, 92, 81],
        [102, 87, 106, 90, 105, 97, 96, 80],
        [114, 93, 112, 91, 108, 95, 98, 83],
    ]
    cells = pd.DataFrame(product(range(3), range(4), range(2)), columns=["clutter", BLOCK, "filter"])
    design = design_of(cells.assign(response=np.ravel(levels)), "clutter", "filter")
    sources = analysis_of_variance(design, [("clutter", "filter")])
    assert [source.degrees_of_freedom for source in sources] == [3, 2, 1, 2, 15]
    squares = [source.sum_of_squares for source in sources]
    assert squares == pytest.approx([402.17, 335.58, 1066.67, 77.08, 166.33], abs=0.005)
    assert [source.f for source in sources[1:4]] == pytest.approx([15.13, 96.19, 3.48], abs=0.005)
    assert sources[3].p == pytest.approx(0.0575, abs=0.0005)


def test_an_unbalanced_design_has_the_sums_of_squares_of_type_two():
    from statsmodels.formula.api import ols
    from statsmodels.stats.anova import anova_lm

    cells = pd.DataFrame(product(range(5), range(3), range(2)), columns=[BLOCK, "a", "b"]).drop([1, 2, 9, 20])
    cells["response"] = np.random.default_rng(0).normal(cells["a"] * cells["b"])
    truth = anova_lm(ols("response ~ C(block) + C(a) * C(b)", cells).fit(), typ=2)
    sources = analysis_of_variance(design_of(cells, "a", "b"), [("a", "b")])
    assert [source.sum_of_squares for source in sources] == pytest.approx(list(truth["sum_sq"]))
    assert [source.p for source in sources[1:4]] == pytest.approx(list(truth["PR(>F)"][1:4]))


def test_a_setting_is_a_factor_and_the_seeds_of_one_instance_are_its_blocks(report):
    rng = np.random.default_rng(1)
    cells = product({0.1: 120, 0.5: 100, 0.9: 110}.items(), (10, 50), range(5))
    records = [
        record(1, value + rng.normal(0, 0.1), seed, **{"solver.mutation_rate": rate, "solver.population_size": size})
        for (rate, value), size, seed in cells
    ]
    answer = report(records).answers[0]
    assert "16.7 % lower with mutation_rate=0.5 than with mutation_rate=0.1 (95 % interval over 5 seeds" in answer
    assert answer.endswith("does not clearly depend on population_size.")


def test_seeds_that_repeat_themselves_give_no_interval_and_no_test(report):
    contents = report([record(1, 100 * LOTS[lots], seed, lots) for lots in LOTS for seed in range(5)])
    assert "20.0 % lower with 8 lots than with 1 lot. It takes 3 lots" in contents.answers[0]
    assert {row["low"] for row in rows(contents, "Effects")} == {""}
    assert "Analysis of variance" not in [table.title for table in contents.shown_tables]


def test_an_objective_of_zero_makes_changes_absolute(report):
    records = [record(number, (3 - lots) * 10 * number, lots=lots) for number in (1, 2, 3) for lots in (1, 2, 3)]
    assert [float(row["change"] or 0) for row in rows(report(records), "Effects")] == [0, -20, -40]


def test_instances_solvers_and_keys_that_change_together_are_no_effects(tmp_path):
    def analyses(records):
        return analyses_of(tabulate_runs({"test": records}, References(tmp_path)).frame)

    assert not analyses([record(number, 100 + number, solver=name) for number in range(3) for name in "ab"])
    assert not analyses([record(1, 100), record(1, 90, lots=2, variant="seqdep")])


def test_a_result_that_is_worse_than_one_with_less_freedom_is_flagged(report):
    values = {(1, "basic"): 100, (2, "basic"): 90, (3, "basic"): 93, (1, "shifts"): 120, (2, "shifts"): 88}
    values |= {(3, "shifts"): 88, (1, "seqdep"): 70, (2, "seqdep"): 70}
    contents = report([record(1, value, 0, lots, variant) for (lots, variant), value in values.items()])
    flagged = [(row["problem"], row["with less freedom"]) for row in rows(contents, "Solver noise")]
    assert flagged == [(f"shop1 basic max_lots={lots}", "shop1 shifts max_lots=2") for lots in (2, 3)]
    assert contents.warnings[0].startswith("2 results are worse than one with less freedom, by up to 5.68 %.")


def test_more_freedom_means_that_the_checker_passes_the_other_schedule():
    levels = {
        "instance.max_lots": [3, 4],
        "instance.min_lot_size": [1, 15],
        "instance.max_lot_size": [20, 50],
        "instance.setters": [1, 2],
        "instance.operators": [2, 3],
        "variant": ["basic", "shifts", "seqdep", "shifts_seqdep"],
        "variant.lots": ["consistent", "equal", "variable"],
        **{f"variant.{rule}": [False, True] for rule in ("overtaking", "intermingling", "idling", "detached")},
    }

    def problem(settings):
        def under(group):
            return {key.partition(".")[2]: value for key, value in settings.items() if key.startswith(f"{group}.")}

        shop = lsjsp.builtin_instance("small").override(**under("instance"))
        return lsjsp.Problem(shop, settings.get("variant", "basic"), **under("variant"))

    def as_text(settings):
        return {key: str(value).lower() for key, value in settings.items()}

    claims = 0
    for fixed, (key, values) in product((False, True), levels.items()):
        for pair in permutations(values, 2):
            freer, tighter = ({key: value, "variant.fixed_lots": fixed} for value in pair)
            if has_more_freedom(as_text(freer), as_text(tighter)):
                claims += 1
                assert not lsjsp.check(problem(freer), lsjsp.solve(problem(tighter), "dispatch").schedule), pair
    assert claims == 2 * 14 - 2


@pytest.mark.slow
def test_statsmodels_is_not_imported_with_the_report():
    code = "import sys, lsjsp.lab.report.parent; sys.exit(bool({'statsmodels', 'scipy.stats'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.slow
def test_a_real_sweep_over_lots_and_variants(space, browser):
    sweep = "instance=balanced instance.number=1,3 instance.max_lots=1,2,4 variant=basic,seqdep solver=dispatch"
    assert "lower with variant=" in space.call(f"run {sweep} hydra.sweep.dir=out").out
    space.call("report output=page")
    effects = pd.read_csv("page/effects.csv").query("factor == 'instance.max_lots'")
    means = lsjsp.load_runs().groupby("instance.max_lots")["makespan"].agg(stats.gmean)
    assert list(effects["mean"]) == pytest.approx(list(means))
    assert (space.path / "out/effects.csv").read_text() == (space.path / "page/effects.csv").read_text()
    assert (space.path / "page/effect_max_lots.pdf").read_bytes().startswith(b"%PDF")
    assert "seqdep" in (space.path / "page/effect_variant.svg").read_text()
    page = browser("page/report.html")
    assert page.locator(".effects .chart").first.locator(".errorbar").count() in (2, 3)
    assert "Anytime curve by seconds" not in page.locator("h2").all_text_contents()

    # MLflow shows the page in such a frame, where following a link leaves it blank.
    space.write("frame.html", '<svg class="main-svg"></svg><iframe sandbox="allow-scripts" src="page/report.html">')
    framed = browser("frame.html").frame_locator("iframe")
    framed.get_by_text("As effect_variant.svg or effect_variant.pdf.").wait_for()
    assert framed.locator("p a").count() == 0

    space.call("report output=page variant=basic")
    assert not (space.path / "page/effect_variant.svg").exists() and not (space.path / "page/interactions.csv").exists()

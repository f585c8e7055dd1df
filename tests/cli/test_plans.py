"""What a planner gets back, and starting from it again."""

import re
import shlex
import shutil
from dataclasses import replace
from datetime import datetime, timedelta

import openpyxl
import pandas as pd
import pytest
from helpers import EXAMPLES, problem, shop_seeds
from mixed_shops import mixed_problem

import lsjsp
from lsjsp import Budget, InputError, Problem, solve

SHOP = "instance.path=shop.xlsx variant=seqdep objective=tardiness"
START = datetime(2027, 1, 4, 6)


@pytest.fixture
def planned(space):
    shutil.copy(EXAMPLES / "machine_shop.xlsx", "shop.xlsx")
    space.done = space.call(f"run {SHOP} solver=dispatch hydra.run.dir=out")
    space.shop, space.plan = lsjsp.read_instance("shop.xlsx"), lsjsp.read_schedule("out/schedule.csv")
    ends = space.plan.completions()
    space.late = {job.name: ends[job.name] - job.due for job in space.shop.jobs if ends[job.name] > job.due}
    return space


def test_the_terminal_and_the_workbook_lead_with_the_orders(planned):
    out, late = planned.done.out, planned.late
    assert late and f"{len(late)} of 12 orders" in out.splitlines()[2] and "Work centre → machine" in planned.done.err
    end = START + timedelta(minutes=planned.plan.completions()["WO-2101"])
    assert re.search(rf"WO-2101 +Drive shaft +240 +{end:%a %Y-%m-%d %H:%M} +Tue 2027-01-05 22:00", out)

    book = openpyxl.load_workbook("out/schedule.xlsx")
    assert book.sheetnames == ["orders", "schedule", "why late", "machines", "lots", *planned.shop.machines]
    orders = pd.read_excel("out/schedule.xlsx", index_col="order")
    assert orders["finish"]["WO-2101"] == end
    assert orders["late by (hours)"][list(late)].tolist() == [round(minutes / 60, 2) for minutes in late.values()]
    lathe, sheet = pd.read_excel("out/schedule.xlsx", "Lathe 1"), book["Lathe 1"]
    assert list(lathe)[:5] == ["machine", "shift", "job", "part", "lot"] and len(lathe) == len(
        planned.plan.by_machine()["Lathe 1"]
    )
    assert (lathe["run from"] == START + pd.to_timedelta(lathe["start"], "min")).all()
    shifts = [
        f"{at:%a %Y-%m-%d} {'06:00 to 14:00' if at.hour < 14 else '14:00 to 22:00'}" for at in lathe["set up from"]
    ]
    assert list(lathe["shift"]) == shifts
    assert (sheet.print_title_rows, sheet.auto_filter.ref) == ("$1:$1", f"A1:R{len(lathe) + 1}")


def test_check_says_which_sheet_it_checked(planned):
    book = openpyxl.load_workbook("out/schedule.xlsx")
    book["Saw"]["I2"] = 1
    book.save("edited.xlsx")
    done = planned.call(f"check edited.xlsx {SHOP}")
    assert "Checked edited.xlsx, sheet 'schedule'" in done.out and "differ from it: 'Saw'" in done.err


def test_the_page_is_the_plan(planned, browser):
    page, job = browser("out/gantt.html"), max(planned.late, key=planned.late.get)
    assert page.locator(".chart.drawn").count() == 1 and page.locator("tbody td").first.text_content() == job
    assert page.locator("tr.late").count() == len(planned.late)
    assert page.locator(".ytick").all_text_contents() == [*planned.shop.machines, "due"]
    legend = set(page.locator(".legendtext").all_text_contents())
    assert {"closed", "pause", "late lot", "due, met", "due, missed"} <= legend

    def shown():
        return page.evaluate(
            "document.querySelector('.chart').data.filter(t => t.meta >= 0 && t.opacity !== 0.14).map(t => t.name)"
        )

    page.locator("[data-days='1']").click()
    page.wait_for_function("[...document.querySelectorAll('.xtick')].some(tick => tick.textContent.includes('14:00'))")
    names = page.locator(".bartext").evaluate_all(
        "all => all.filter(t => t.getBoundingClientRect().width).map(t => t.textContent)"
    )
    assert "WO-2101" in names
    page.locator(".trace.bars").nth(2).locator(".point").first.click(force=True)
    page.wait_for_selector(".chosen")
    assert shown() == ["WO-2101"] == [page.locator(".chosen td").first.text_content()]
    assert page.locator(".shapelayer path").count() == 1
    page.locator(".chosen").click()
    assert len(shown()) == 12
    page.get_by_text("How the search converged").click()
    page.wait_for_function("document.querySelectorAll('.chart.drawn').length == 3")


def test_inspect_shows_loads_and_what_is_unused_and_solves_nothing(space):
    space.write("a b.csv", 'Part,Qty,Machine,Time,Setup,Shift length,Due\nP,10,"M1,M2",2,6,480,30\nP,10,M2,1,4,,\n')
    out = space.call("inspect 'a b.csv'").out
    assert re.search(r"M1 +1 +3.00 +10.00 +13.00\nM2 +2 +7.00 +20.00 +27.00", out) and not space.runs()
    assert "variant=shifts, since it has a shift length, and objective=tardiness" in out and "unused" not in out
    out = space.call("inspect 'a b.csv' variant=basic objective=makespan").out
    assert "variant=shifts would" in out and "objective=tardiness would" in out
    said = space.call("run 'instance.path=a b.csv' variant=basic solver=dispatch pages=false").err
    assert "variant=shifts would" in said


def test_a_run_goes_on_from_an_earlier_plan(planned, monkeypatch):
    better = planned.solve(f"{SHOP} budget.evaluations=100000")
    done = planned.call(
        f"run {SHOP} initial=out/schedule.csv budget.evaluations=30 seed=5 hydra.run.dir=out pages=false"
    )
    again = planned.result("out")
    assert again["objective"] <= better["objective"] and f"valid, with tardiness {better['objective']}" in done.err
    assert again["name"].startswith("ga from a plan") and "initial=initial.csv" in again["command"]
    planned.call(f"run {SHOP} objective.lots=1 budget.evaluations=30000 pages=false")
    assert "your own earlier run (ga" in planned.call(f"run {SHOP} objective.lots=1 solver=dispatch pages=false").out
    assert "your own" not in planned.call("run instance=large variant=shifts solver=dispatch pages=false").out
    assert "only ga, milp and cpsat" in planned.call(f"run {SHOP} initial=out solver=dispatch", 2).err
    assert (
        "none of this shop's orders"
        in planned.call("run instance=small initial=out/schedule.csv objective=makespan", 2).err
    )
    monkeypatch.chdir("out")
    store = shlex.quote(f"tracking.uri={planned.path}/outputs/mlflow.db")
    planned.call(f"{again['command'].removeprefix('lsjsp ')} hydra.run.dir=again pages=false {store}")
    assert planned.result("out/again")["objective"] == again["objective"]


def test_a_valid_plan_is_rebuilt_no_worse_under_any_rules():
    from lsjsp.solvers.construction.resume import resume_from
    from lsjsp.solvers.core.running.run import Run

    rebuilt = []
    for seed in shop_seeds(75):
        case = mixed_problem(seed, room=24, most_jobs=5)
        if (first := solve(case, "ga", Budget(evaluations=3000))).schedule:
            resume_from(run := Run(case, Budget(), lambda _: None), first.schedule)
            instant = any(task.setup_start == task.end for task in first.schedule)
            rebuilt.append(instant or (run.valid and run.ticks.to_value(run.valid.value) <= first.objective))
            name = ("ga", "milp", "cpsat")[seed % 3 if seed < 24 else 0]
            assert solve(case, name, Budget(evaluations=1), initial=first.schedule).objective <= first.objective, seed
    assert len(rebuilt) > 50 and all(rebuilt)


def test_what_still_applies_is_used():
    whole = problem("medium", "shifts_seqdep")
    plan = solve(whole, "ga", Budget(evaluations=2_000_000)).schedule
    jobs = whole.instance.jobs
    changed = replace(
        whole.instance, jobs=[replace(jobs[0], name="new"), replace(jobs[1], demand=jobs[1].demand - 9), *jobs[2:]]
    )
    case = Problem(changed, "shifts_seqdep")
    result = solve(case, "ga", Budget(evaluations=3), initial=plan)
    assert all(sorted(result.schedule.lot_sizes()[job.name]) == sorted(plan.lot_sizes()[job.name]) for job in jobs[2:])
    without = Problem(replace(whole.instance, jobs=jobs[1:], changeovers={}))
    assert solve(without, "ga", Budget(evaluations=1), initial=plan).makespan < 2 * plan.makespan
    with pytest.raises(InputError, match="read_schedule"):
        solve(whole, initial="plan.csv")


def test_inspect_knows_suppliers_and_people_s_hours(space):
    keys = (
        "instance=workshop instance.setters=1 instance.people_shifts=1 instance.outside_share=0.5 instance.deadlines=2"
    )
    space.call(f"export shop.json {keys}")
    out = space.call("inspect shop.json").out
    assert "2 with a deadline" in out and "1 of them outside" in out and re.search(r"Supplier \(outside\) +7\D*\n", out)
    (setter,) = (line.split() for line in out.splitlines() if line.startswith("Setter "))
    assert float(setter[-2]) == 40 and float(setter[-1]) == pytest.approx(float(setter[-3]) / 60 / 40, abs=0.01)

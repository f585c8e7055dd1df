"""docs/planner.md, as it is written, and what a planner does with a plan during the week."""

import re
import shlex
import shutil
from datetime import timedelta

import openpyxl
import pandas as pd
import pytest
from code_blocks import commands_of
from helpers import EXAMPLES, ROOT
from weeks import units

import lsjsp

SHOP = "instance.path=shop.xlsx variant=shifts_seqdep variant.setups=new_step objective=tardiness"
TUESDAY, NOW = "now='2027-01-05 10:00'", 1680


@pytest.fixture
def week(space):
    shutil.copy(EXAMPLES / "machine_shop.xlsx", "shop.xlsx")
    space.done = space.call(f"run {SHOP} solver=dispatch hydra.run.dir=monday")
    space.plan = lsjsp.read_schedule("monday/schedule.csv")
    return space


def tasks_of(folder):
    return [*lsjsp.read_schedule(f"{folder}/kept.csv"), *lsjsp.read_schedule(f"{folder}/schedule.csv")]


def ticked(ticks, source="monday/schedule.xlsx", target="ticked.xlsx", header="done"):
    """`ticks` has those of the first rows of each sheet."""
    book = openpyxl.load_workbook(source)
    for name, sheet_ticks in ticks.items():
        column = [cell.value for cell in book[name][1]].index(header) + 1
        for row, tick in enumerate(sheet_ticks, 2):
            book[name].cell(row, column, tick)
    book.save(target)


def test_the_guide_lives_through_its_week(space):
    shutil.copytree(EXAMPLES, "examples")
    commands = commands_of(ROOT / "docs/planner.md")
    assert not re.search(r"\b(variant|objective)=", " ".join(commands)), "the workbook implies them"
    for line in (command for command in commands if command.startswith("lsjsp ")):
        line = re.sub(r"budget.seconds=\d+", "budget.evaluations=30000 pages=false", line)
        space.call(line.removeprefix("lsjsp "))
    shop, tasks = lsjsp.read_instance("thursday/instance.json"), tasks_of("thursday")
    assert units(tasks) == {(job.name, s + 1): job.demand for job in shop.jobs for s in range(len(job.operations))}
    assert set(lsjsp.read_schedule("tuesday/kept.csv")) <= set(tasks) and len(shop.jobs) == 13
    evening = space.result("evening")
    assert (evening["variant"], evening["setups"], evening["weights"]) == ("seqdep", "new_step", {"tardiness": 1})


@pytest.mark.slow
def test_a_replanned_run_says_what_is_kept_and_what_changed(week, browser, monkeypatch):
    out = week.call(f"run {SHOP} initial=monday {TUESDAY} freeze=2h budget.evaluations=40000 hydra.run.dir=tuesday").out
    kept, result = lsjsp.read_schedule("tuesday/kept.csv"), week.result("tuesday")
    assert set(kept) == {task for task in week.plan if task.setup_start < NOW + 120}
    assert result["objective"] < week.result("monday")["objective"]
    assert f"{result['changed_tasks']} of {len(week.plan.tasks) - len(kept.tasks)} tasks changed" in out
    assert " sooner" in out and "What changed:" in out
    for line in (f"{SHOP} initial=monday {TUESDAY} freeze=2h", SHOP.replace("shop.xlsx", "tuesday/instance.json")):
        week.call(f"check tuesday/schedule.xlsx {line}")

    book = pd.read_excel("tuesday/schedule.xlsx", None)
    assert len(book["changes"]) == result["changed_tasks"] and len(book["kept"]) == len(kept.tasks)
    first = book["Lathe 1"].iloc[0]
    assert (first["kept"], first["operation no"], first["operation"]) == ("running", 20, "Turn")
    assert openpyxl.load_workbook("tuesday/schedule.xlsx")["Lathe 1"]["A2"].font.color.rgb.endswith("808080")

    page = browser("tuesday/gantt.html")
    assert {"kept", "now"} <= set(page.locator(".legendtext").all_text_contents())
    assert page.locator(".told").last.locator("tr").count() == 1 + result["changed_tasks"]
    bar = page.locator(".trace.bars").nth(1).locator(".point path").first
    width = bar.bounding_box()["width"]
    marks = page.locator(".scatterlayer .point").count()
    page.locator(".fold").check()
    assert bar.bounding_box()["width"] > 1.5 * width and page.locator(".scatterlayer .point").count() == marks > 0
    legend, toolbar, date = (page.locator(part).first.bounding_box() for part in (".legend", ".modebar", ".xtick"))
    assert date["y"] < bar.bounding_box()["y"] and legend["x"] + legend["width"] < toolbar["x"]

    drawn = (week.path / "tuesday/gantt.html").read_text()
    week.call("draw tuesday")
    assert re.findall('"answer">(.*)', drawn) == re.findall(
        '"answer">(.*)', (week.path / "tuesday/gantt.html").read_text()
    )
    shutil.copy("tuesday/schedule.xlsx", "copy.xlsx")
    for name in ("tuesday", "copy.xlsx"):
        week.solve(f"{SHOP} initial={name} now=3000 solver=dispatch change_cost=1000000")
        assert set(tasks_of("out")) >= set(kept) and units(tasks_of("out")) == units(week.plan)
    monkeypatch.chdir("tuesday")
    store = shlex.quote(f"tracking.uri={week.path}/outputs/mlflow.db")
    week.call(f"{result['command'].removeprefix('lsjsp ')} hydra.run.dir=again pages=false {store}")
    assert week.result("tuesday/again")["objective"] == result["objective"]


@pytest.mark.slow
def test_ticks_go_before_the_plan(week):
    first, second, *_ = week.plan.by_machine()["Saw"]
    ticked({"Saw": ["x", 5]}, target="monday/schedule.xlsx")
    assert "say when that was" in week.call(f"run {SHOP} initial=monday", 2).err
    week.solve(f"{SHOP} initial=monday {TUESDAY} solver=dispatch")
    left = units(week.plan) - units([first, second._replace(quantity=5)])
    assert (
        list(lsjsp.read_schedule("out/kept.csv")) == [first] and units(lsjsp.read_schedule("out/schedule.csv")) == left
    )
    for ticks, cause in (
        ({"Washer": ["x"]}, "sheet 'Washer', row 2, column done: .* have begun step"),
        ({"Saw": ["perhaps"]}, "sheet 'Saw', row 2, column done: 'perhaps' is no tick"),
        ({"Saw": [9999]}, "cannot be done"),
        ({"Saw": ["running", "running"]}, "running another task"),
        ({"schedule": ["no"]}, "says otherwise"),
    ):
        ticked(ticks)
        assert re.search(cause, week.call(f"run {SHOP} initial=ticked.xlsx {TUESDAY}", 2).err)


def test_an_export_of_what_is_left_is_no_new_quantity(space):
    def export(*lines):
        space.write("shop.csv", "\n".join(["Order,Qty,Op,Machine,Run time,Qty done", *lines]))

    export("W1,100,10,Saw,1,100", "W1,100,20,Mill,2,20", "W1,100,30,Drill,1,20", "W2,10,10,Saw,1,0")
    space.call("run instance.path=shop.csv instance.max_lots=1 hydra.run.dir=first pages=false")
    again = "instance.path=shop.csv instance.max_lots=1 initial=first now=170"
    assert space.solve(again)["makespan"] == 240 and space.result("out")["changed_tasks"] == 0
    export("W1,100,10,Saw,1,100", "W1,100,20,Mill,2,70", "W1,100,30,Drill,1,20", "W2,10,10,Saw,1,10")
    space.solve(again)
    assert units(lsjsp.read_schedule("out/schedule.csv")) == {("W1", 2): 30, ("W1", 3): 80}


def test_late_orders_are_explained(space):
    rows = ("Rush,10,Press,10,200,9", "Slow,10,Oven,30,100,1", "Next,5,Press,10,120,1")
    space.write("shop.csv", "\n".join(["Job,Qty,Machine,Run time,Due,Weight", *rows]).replace("200,9", "100,9"))
    out = space.call("run instance.path=shop.csv objective=tardiness instance.max_lots=1 hydra.run.dir=out").out
    assert re.search(r"Slow +200 +late too, by 200 +nowhere", out)
    assert re.search(r"Next +30 +on time +100 at Press \(step 1\) +order Rush \(100\)", out)
    assert pd.read_excel("out/schedule.xlsx", "why late")["order"].tolist() == ["Slow", "Next"]


def test_a_run_points_to_setups_that_can_be_spared_and_check_to_edited_clock_times(week):
    assert "variant.setups" not in week.done.out
    out = week.call("run instance.path=shop.xlsx variant=shifts_seqdep budget.evaluations=20000 pages=false").out
    assert "set up again for the order and step that has just run" in out
    book = openpyxl.load_workbook("monday/schedule.xlsx")
    book["schedule"]["J5"] = book["schedule"]["J5"].value + timedelta(hours=1)
    book.save("edited.xlsx")
    assert "sheet 'schedule', row 5, column run from has" in week.call(f"check edited.xlsx {SHOP}", 1).out
    for keys, cause in (
        ("freeze=2h", "give initial and now"),
        ("change_cost=1", "needs a plan"),
        (f"initial=monday {TUESDAY} instance.start=2027-01-03", "must stay"),
    ):
        assert cause in week.call(f"run {SHOP} {keys}", 2).err


def test_scrap_and_sent_lots_are_read_from_the_plan_s_workbook(space):
    route = [lsjsp.Operation("Saw", 1), lsjsp.Operation("Hardener", 100, units_per_cycle=10)]
    shop = lsjsp.Instance("x", ["Saw", "Hardener"], [lsjsp.Job("A", 10, 1, route)], outside=["Hardener"])
    lsjsp.write_instance(shop, "shop.json")
    space.call("run instance.path=shop.json solver=dispatch hydra.run.dir=monday")

    def replanned(scrap, code=0):
        ticked({"Saw": ["x"], "Hardener": ["sent"]})
        ticked({"Saw": [scrap]}, source="ticked.xlsx", header="scrap")
        return space.call(
            "run instance.path=shop.json initial=ticked.xlsx now=50 solver=dispatch hydra.run.dir=out", code
        )

    assert "scrap is made again from the first step: 3 of A" in replanned(3).err
    assert sorted(task[2:] for task in tasks_of("out")) == [
        (1, "Saw", 3, 50, 50, 53, None),
        (1, "Saw", 7, 0, 0, 10, None),
        (2, "Hardener", 3, 53, 53, 153, None),
        (2, "Hardener", 7, 10, 10, 110, None),
    ]
    space.call("draw out")
    assert "scrap is made again" in (space.path / "out/gantt.html").read_text()
    assert "column scrap: the task has 10 units, so 11 cannot be scrap" in replanned(11, 2).err
    assert "'some' is no number" in replanned("some", 2).err

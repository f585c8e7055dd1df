"""A planner's scenarios side by side, on a shop whose plans can be worked out by hand."""

import csv

import pytest

# Each order takes a setup of 2 hours and then 10 hours, on a machine of its own. The plan starts on a Friday.
SHOP = """Order,Machine,Qty,Unit time,Setup,Due date
A,Lathe,10,60,120,2027-01-08 19:00
<b>B,Mill,10,60,120,2027-01-08 19:00
"""
WEEK = "Machine,Days,From,To\nall,Mon-Fri,06:00,14:00\n"
RUN = "run instance.path=shop.csv instance.start=2027-01-08T06:00 instance.time_unit=minutes instance.max_lots=1"
RUN += " solver=dispatch pages=false"


@pytest.fixture
def shop(space):
    space.write("shop.csv", SHOP)
    space.write("week.csv", WEEK)
    space.write("saturday.csv", f"{WEEK}all,Sat,06:00,14:00\n")
    return space


def table(file):
    return {row.pop("order"): row for row in csv.DictReader(file.read_text().splitlines())}


def test_a_second_setter(shop):
    out = shop.call(f"{RUN} instance.setters=2,1 hydra.sweep.dir=out").out
    assert "setters=1: 1 order is late, by 1 h in all, and all work ends on Fri 2027-01-08 20:00." in out
    assert "setters=2: no order is late (now on time: " in out and "all work ends 2 h sooner." in out
    rows = table(shop.path / "out/scenarios.csv")
    assert rows["late orders"] == {"due": "", "setters=1": "1", "setters=2": "0"}
    assert {rows[order]["setters=1"] for order in ("A", "<b>B")} == {
        "Fri 2027-01-08 18:00",
        "Fri 2027-01-08 20:00, 1 h late",
    }
    assert "mean gap" not in out and shop.runs(parents=True)[0].info.run_name == "sweep setters"
    shop.call("report out output=again")
    assert table(shop.path / "again/scenarios.csv") == rows


@pytest.mark.slow
def test_a_saturday_from_two_folders_without_a_store(shop, browser):
    for name in ("week", "saturday"):
        shop.call(f"{RUN} instance.calendars={name}.csv hydra.run.dir={name}")
    assert "calendars=saturday.csv: 2 orders are late" in shop.call("report").out
    (shop.path / "outputs").rename("gone")
    assert (
        "saturday: 2 orders are late, by 1 d 6 h in all, and all work ends 2 d sooner."
        in shop.call("report week saturday").out
    )
    rows = table(shop.path / "outputs/reports/scenarios/scenarios.csv")
    assert rows["calendars"] == {"due": "", "week": "week.csv", "saturday": "saturday.csv"}
    assert rows["A"]["week"] == "Mon 2027-01-11 10:00, 2 d 15 h late"
    assert rows["A"]["saturday"] == "Sat 2027-01-09 10:00, 15 h late"
    page = browser("outputs/reports/scenarios/report.html", ready="table")
    assert page.text_content("h1") == "Scenarios: calendars" and page.get_by_role("cell", name="<b>B").is_visible()
    assert "that is one plan" in shop.call("report week week", 2).err
    assert "not the folder of a run" in shop.call("report week gone", 2).err


def test_a_scenario_without_a_plan_says_why(shop):
    out = shop.call(f"{RUN} instance.calendars=week.csv variant=basic,shifts hydra.sweep.dir=out", 3).out
    assert "variant=shifts: there is no plan; " in out
    assert table(shop.path / "out/scenarios.csv")["all work ends"]["variant=shifts"] == "no plan"

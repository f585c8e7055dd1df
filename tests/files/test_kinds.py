"""Kinds of rows and columns in planners' tables, each in several spellings."""

from decimal import Decimal

import pytest

from lsjsp import InputError, UnderWay
from lsjsp.model.shop.instance import all_options

MONDAY = {"start": "2027-03-01 00:00", "time_unit": "minutes"}
STEPS = "Part,Qty,Op,Machine,Run (min)"


def machines_by_step(instance):
    return [[option.machine for option in step.options] for step in instance.jobs[0].operations]


def work(instance):
    """Return the minutes of each option for its whole order in one lot."""
    steps = ((job, step) for job in instance.jobs for step in job.operations)
    return [option.setup + option.processing(job.demand) for job, step in steps for option in step.options]


@pytest.mark.parametrize(
    "columns",
    [
        "Active\nA,1\nB,0",
        "is_enabled\nA,TRUE\nB,FALSE",
        "In service\nA,Y\nB,N",
        "Running\nA,1\nB,0",
        "Down\nA,\nB,x",
        "Out of order\nA,no\nB,yes",
        "Status\nA,Available\nB,Down",
        "State\nA,Running\nB,Under maintenance",
        "Status\nA,aktiv\nB,defekt",
        "Estado\nA,Operativa\nB,Averiada",
        "Valid to\nA,\nB,2026-12-31",
    ],
)
@pytest.mark.parametrize("rows", ["P,1,10,A or B,5", "P,1,10,B,4\nP,1,10,A,5"])
def test_a_machine_that_is_down_gets_no_work(sheets, columns, rows):
    instance, warnings = sheets(MONDAY, Routings=f"{STEPS}\n{rows}", Machines=f"Machine,{columns}")
    assert (machines_by_step(instance), instance.power, warnings) == ([["A"]], {}, "")


def test_a_step_needs_a_machine_that_is_up_or_comes_back(sheets):
    with pytest.raises(InputError, match="row 2, column Machine: 'Saw' is down"):
        sheets(Routings=f"{STEPS}\nP,1,10,Saw,5", Machines="Machine,Active\nSaw,0")
    machines = "Machine,Status,Down until,Active (kW)\nSaw,Down,2027-03-02,1"
    instance, warnings = sheets(MONDAY, Routings=f"{STEPS}\nP,1,10,Saw,5", Machines=machines)
    assert (instance.calendars["Saw"].closed, instance.power["Saw"].busy, warnings) == (((0, 1440),), 1, "")


@pytest.mark.parametrize("header", ["Setup (min)", "Rüstzeit", "Changeover time", "Default setup", "Std set-up mins"])
def test_a_machine_s_setup_holds_where_the_routing_has_none(sheets, header):
    routings = f"{STEPS},Setup\nP,1,10,Saw,5,\nP,1,20,Saw,5,2"
    instance, warnings = sheets(MONDAY, Routings=routings, Plant=f"Machine,{header}\nSaw,12")
    assert ([option.setup for option in all_options(instance)], warnings) == ([12, 2], "")


@pytest.mark.parametrize("header", ["Machine", "Assigned machine", "Work centre", "Maschine"])
def test_an_order_may_name_its_machine(sheets, header):
    routings = "Part,Op,Machine,Run (min)\nCap,10,Lathe 1; Lathe 2,3\nCap,20,Bench,1"
    instance, warnings = sheets(Routings=routings, Orders=f"Order,Part,Qty,{header}\nA,Cap,1,lathe 2\nB,Cap,1,")
    assert machines_by_step(instance) == [["Lathe 2"], ["Bench"]] and len(instance.jobs[1].operations[0].options) == 2
    assert "is not used" not in warnings
    with pytest.raises(InputError, match="no step of 'A' can be done on 'Lathe 3'"):
        sheets(Routings=routings, Orders=f"Order,Part,Qty,{header}\nA,Cap,1,Lathe 3")


@pytest.mark.parametrize(
    ("columns", "keys", "minutes", "warning"),
    [
        ("Time (min),Fixed\n30,yes", {}, 30, ""),
        ("Time (min),Is fixed time\n30,0", {}, 300, ""),
        ("Time (min),Per batch?\n30,x", {}, 30, ""),
        ("Time (min),Time basis\n30,Fixed", {}, 30, ""),
        ("Time (min),Basis\n30,per order", {}, 30, ""),
        ("Variable time (min),Fixed time (min)\n2,30", {}, 50, ""),
        ("Total run time (min)\n30", {}, 30, ""),
        ("Run time (total min)\n30", {}, 30, ""),
        ("Minutes per order\n30", {}, 30, ""),
        ("Total hours\n2", {}, 120, "instance.time_per=unit"),
        ("Run (min/pc),Total run time (min)\n3,30", {}, 30, ""),
        ("Planned run hours\n2", {}, 1200, "instance.time_per=order"),
        ("Planned run hours\n2", {"time_per": "order"}, 120, ""),
        ("Run time (min)\n900", {}, 9000, "instance.time_per=order"),
        ("Run time (min)\n900", {"time_per": "unit"}, 9000, ""),
        ("Run time (min)\n30", {"time_per": "lot"}, 30, ""),
        ("Run time (min),Recipe qty\n30,5", {}, 60, ""),
        ("Cycle (min:sec)\n1:30", {}, 15, ""),
        ("Cycle time [m:s]\n1:30", {}, 15, ""),
        ("Run (hrs:mins)\n0:03", {}, 30, ""),
        ("Run (min),OEE (%)\n4,80", {}, 50, ""),
        ("Run (min),Utilisation [%]\n4,80%", {}, 50, ""),
    ],
)
def test_what_a_time_is_for(sheets, columns, keys, minutes, warning):
    header, cells = columns.split("\n")
    instance, warnings = sheets(MONDAY | keys, Routings=f"Part,Qty,Machine,{header}\nP,10,Saw,{cells}")
    assert work(instance) == [minutes]
    assert warning in warnings and bool(warning) == bool(warnings)


@pytest.mark.parametrize(
    ("header", "time_per", "minutes", "is_warned"),
    [
        ("Time (min)", None, 100, True),
        ("Time (min)", "base_quantity", 100, False),
        ("Time (min)", "unit", 5000, False),
        ("Time (min/pc)", None, 5000, False),
    ],
)
def test_a_routing_may_have_a_quantity_of_its_own(sheets, header, time_per, minutes, is_warned):
    tables = {"Recipes": f"Item,Qty,Machine,{header}\nWick,50,Cutter,25", "Orders": "Order,Item,Qty\nW,Wick,200"}
    instance, warnings = sheets({"time_per": time_per}, **tables)
    assert (work(instance), bool(warnings)) == ([minutes], is_warned)


@pytest.mark.parametrize(
    "rows",
    [
        "Op,Activity\nP,10,Lathe,60,10,Setup\nP,10,Lathe,2,10,Run",
        "Op,Time type\nP,10,Lathe,2,10,RUN\nP,10,Lathe,60,10,SET-UP",
        "Op,Description\nP,10,Lathe,60,10,Set up lathe\nP,10,Lathe,2,20,Turn",
        "Operation\nP,10,Lathe,60,Rüsten\nP,10,Lathe,2,Bearbeiten",
    ],
)
def test_setup_and_run_may_be_two_rows(sheets, rows):
    instance, warnings = sheets(Routings=f"Part,Qty,Machine,Time (min),{rows}")
    assert ([(option.setup, option.unit_time) for option in all_options(instance)], warnings) == ([(60, 2)], "")


@pytest.mark.parametrize(
    ("columns", "warning"),
    [
        ("Valid from,Valid to\n2020-01-01,2027-02-28\n2027-03-01,9999-12-31", ""),
        ("Gültig ab,Gültig bis\n20200101,20241231\n20250101,99991231", ""),
        ("Expiry date\n31/12/2026\n-", ""),
        ("Effective date\n2027-06-01\n2027-01-01", ""),
        ("Effective date\n2026-06-01\n2027-01-01", "replaces the rows 2"),
    ],
)
def test_only_the_rows_that_are_valid_at_the_start_count(sheets, columns, warning):
    header, old, new = columns.split("\n")
    instance, warnings = sheets(MONDAY, Routings=f"{STEPS},{header}\nP,5,10,Old saw,2,{old}\n,,10,New saw,9,{new}")
    assert (machines_by_step(instance), instance.jobs[0].demand) == ([["New saw"]], 5)
    assert warning in warnings and bool(warning) == bool(warnings)


@pytest.mark.parametrize(
    "column",
    ["Alt,0,0,1", "Is alternative,,,x", "Primary,yes,yes,no", "Type,Main,Main,Alternative", "Alternate of,,,20"],
)
def test_a_step_may_be_marked_as_an_alternative(sheets, column):
    rows = [STEPS, "P,1,10,Saw,1", "P,1,20,Lathe,2", "P,1,25,Mill,4"]
    instance, warnings = sheets(Routings="\n".join(map(",".join, zip(rows, column.split(","), strict=True))))
    assert (machines_by_step(instance), warnings) == ([["Saw"], ["Lathe", "Mill"]], "")


@pytest.mark.parametrize(
    ("numbers", "is_warned"), [("100 20a 20", False), ("OP30 OP20-1 OP20", False), ("30 20B 20A", True)]
)
def test_a_step_number_may_have_a_suffix(sheets, numbers, is_warned):
    rows = (f"P,1,{number},{machine},1" for number, machine in zip(numbers.split(), "CBA", strict=True))
    instance, warnings = sheets(Routings="\n".join([STEPS, *rows]))
    assert (machines_by_step(instance), bool(warnings)) == ([["A"], ["B"], ["C"]], is_warned)


def test_two_columns_of_steps_must_agree(sheets):
    routings = "Part,Qty,Op no,Seq,Machine,Run\nP,1,20,2,B,1\nP,1,10,{},A,1"
    instance, warnings = sheets(Routings=routings.format(1))
    assert (machines_by_step(instance), warnings) == ([["A"], ["B"]], "")
    with pytest.raises(InputError, match="could both be step"):
        sheets(Routings=routings.format(3))


@pytest.mark.parametrize("mark", ['"', "''", "〃", '- " -', "ditto", "idem", "dito"])
def test_a_ditto_mark_is_the_cell_above(sheets, mark):
    instance, warnings = sheets(Routings=f"{STEPS}\nP,4,10,Saw,3\n{mark},{mark},20,{mark},{mark}")
    assert (machines_by_step(instance), work(instance), warnings) == ([["Saw"], ["Saw"]], [12, 12], "")


@pytest.mark.parametrize(
    "header", ["Material ETA", "Materials available", "Raw material arrival date", "Material due", "Materialeingang"]
)
def test_a_job_waits_for_its_material(sheets, header):
    routings = f"{STEPS},Release,{header}\nP,1,1,Saw,1,2027-03-02,2027-03-03\nQ,1,1,Saw,1,2027-03-02,2027-02-01"
    instance, warnings = sheets(MONDAY, Routings=routings)
    assert ([job.release for job in instance.jobs], warnings) == ([2880, 1440], "")


@pytest.mark.parametrize(
    ("row", "hours", "warning"),
    [
        ("Saw,Sat,06:00,12:00,", [8, 8, 8, 8, 8, 6, 0], ""),
        ("Saw,Sat-Sun,06:00,12:00,", [8, 8, 8, 8, 8, 6, 6], ""),
        ("Saw,Fri,06:00,12:00,", [8, 8, 8, 8, 6, 0, 0], ""),
        ("all,Fri,06:00,12:00,", [8, 8, 8, 8, 6, 0, 0], ""),
        ("all,Mon-Thu,13:00,22:00,", [16, 16, 16, 16, 8, 0, 0], ""),
        ("Saw,Mon-Wed,14:00,16:00,overtime", [10, 10, 10, 8, 8, 0, 0], ""),
        ("Saw,Mon-Fri,08:00,12:00,", [4, 4, 4, 4, 4, 0, 0], ""),
        ("Saw,Mon-Wed,08:00,12:00,", [4, 4, 4, 0, 0, 0, 0], "'Saw' on Thu-Fri"),
        ("Saw,Fri,15:00,18:00,", [8, 8, 8, 8, 11, 0, 0], "on top of"),
    ],
)
def test_a_weekly_row_may_add_a_day_or_change_one(sheets, row, hours, warning):
    calendar = f"Machine,Days,From,To,Kind\nall,Mon-Fri,06:00,14:00,\n{row}"
    instance, warnings = sheets(MONDAY, Routings=f"{STEPS}\nP,1,1,Saw,1", Calendar=calendar)
    assert [instance.calendars["Saw"].working_time(1440 * day, 1440 * day + 1440) / 60 for day in range(7)] == hours
    assert warning in warnings and bool(warning) == bool(warnings)


@pytest.mark.parametrize(
    ("name", "numbers"),
    [("Lathes", "123"), ("Lathe", "123"), ("any lathe", "123"), ("Lathe 1-3", "123"), ("Lathe 1/3", "13")],
)
def test_a_name_for_several_known_machines_is_no_new_one(sheets, name, numbers):
    others = "\n".join(f"Q,1,{number},Lathe {number},1" for number in "123")
    instance, warnings = sheets(Routings=f"{STEPS}\nP,1,1,{name},1\n{others}")
    assert machines_by_step(instance) == [[f"Lathe {number}" for number in numbers]]
    assert f"{name!r} is read as any of" in warnings


def test_two_known_machines_in_one_name_are_pointed_out(sheets):
    assert "'Saw-Drill'" in sheets(Routings=f"{STEPS}\nP,1,1,Saw-Drill,1\nP,1,2,Saw,1\nP,1,3,Drill,1")[1]
    assert sheets(Routings=f"{STEPS}\nP,1,1,Saw,1\nP,1,2,Saw 2,1\nP,1,3,Saw 3,1")[1] == ""


@pytest.mark.parametrize(
    ("progress", "under_way"),
    [
        ("Qty done,Qty scrapped\nP,10,100,\nP,20,60,5", [UnderWay(2, 35), UnderWay(3, 60)]),
        ("Good,Scrap\nP,10,105,0\nP,20,60,5", [UnderWay(2, 40), UnderWay(3, 60)]),
        ("Status,Rejected\nP,10,Done,\nP,20,Done,5", [UnderWay(3, 95)]),
        ("Status,Ausschuss\nP,10,Done,2\nP,20,Done,3", [UnderWay(3, 95)]),
        ("Status,Scrap qty\nP,10,Done,\nP,20,Started,5", [UnderWay(2, 95)]),
    ],
)
def test_reported_scrap_is_made_again_from_the_first_step(sheets, progress, under_way):
    routings = f"{STEPS}\nP,100,10,Saw,1\nP,100,20,Lathe,1\nP,100,30,Mill,1"
    instance, warnings = sheets(Routings=routings, Progress=f"Job,Op,{progress}")
    assert (instance.jobs[0].demand, list(instance.jobs[0].under_way), warnings) == (100, under_way, "")


def test_scrap_may_be_reported_in_the_routings(sheets):
    rows = "P,100,10,Saw,1,100,0\nP,100,20,Lathe,1,95,5\nP,100,30,Mill,1,0,0"
    instance, warnings = sheets(Routings=f"{STEPS},Qty done,Scrap\n{rows}")
    assert (instance.jobs[0].demand, instance.jobs[0].under_way, warnings) == (100, (UnderWay(3, 95),), "")


def test_a_total_that_does_not_divide_is_rounded(sheets):
    instance, _ = sheets(Routings="Part,Qty,Machine,Total run time (min)\nP,3,Saw,100")
    assert work(instance) == [Decimal("99.999999")]


def test_orders_without_rows_do_not_give_way_to_the_routings_quantities_in_silence(sheets):
    tables = {"Routings": "Part,Qty,Machine,Cycle time (min)\nShaft,100,Saw,2", "Orders": "Order,Part,Qty"}
    instance, warnings = sheets(**tables)
    assert [job.demand for job in instance.jobs] == [100]
    assert "no rows under its header" in warnings and "instance.ignore=Orders" in warnings
    assert sheets({"ignore": ["Orders"]}, **tables) == (instance, "")

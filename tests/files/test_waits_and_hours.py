"""Longest waits, firm dates, the hours of people and outside work, as planners write them."""

from dataclasses import replace
from datetime import datetime

import pytest

import lsjsp
from lsjsp import Calendar, Instance, Job, Operation, UnderWay
from lsjsp.files.readback import read_back

MONDAY = {"start": "2027-03-01 06:00", "time_unit": "hours"}
STEPS = "Part,Qty,Op,Machine,Run (h)"
GEAR = f"{STEPS},{{}}\nGear,2,10,Lathe,1,\nGear,2,20,Hardener,0,3\nGear,2,30,Grinder,1,"
SET_UP = "Part,Qty,Machine,Setup (h),Run (h),Setter\nPin,1,Saw,1,1,yes"


def open_hours(calendar, until=48):
    return [hour for hour in range(until) if calendar is None or calendar.working_time(hour, hour + 1)]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Max wait (h)", "2,,"),
        ("Maximum waiting time to next op (min)", "120,,"),
        ("Pot life", "2 h,-,"),
        ("Max. Liegezeit (h)", "2,,"),
        ("Espera máxima (h)", "2,,"),
        ("Must start within (h)", ",2,"),
        ("Max queue time (h)", ",2,"),
    ],
)
def test_a_longest_wait_lies_between_the_same_two_steps(sheets, header, cells):
    rows = (f"P,1,{number},M{number},1,{cell}" for number, cell in enumerate(cells.split(","), 1))
    instance, warnings = sheets(MONDAY, Routings="\n".join([f"{STEPS},{header}", *rows]))
    assert ([step.max_wait for step in instance.jobs[0].operations], warnings) == ([2, None, None], "")


@pytest.mark.parametrize(
    ("header", "cells", "due", "deadline"),
    [
        ("Deadline", "2027-03-02", 42, None),
        ("Hard deadline", "2027-03-02", None, 42),
        ("Due date (firm)", "2027-03-02", None, 42),
        ("Must ship by", "2027-03-02 06:00", None, 24),
        ("Fixtermin", "2027-03-02", None, 42),
        ("Date impérative", "2027-03-02", None, 42),
        ("Due,Firm date", "2027-03-01,2027-03-02", 18, 42),
        ("Due,Firm date?", "2027-03-02,yes", 42, 42),
        ("Due,Firm date?", "2027-03-02,no", 42, None),
    ],
)
def test_a_date_is_firm_only_where_its_header_says_so(sheets, header, cells, due, deadline):
    instance, warnings = sheets(MONDAY, Routings=f"{STEPS},{header}\nP,1,1,Saw,1,{cells}")
    assert (instance.jobs[0].due, instance.jobs[0].deadline, warnings) == (due, deadline, "")


@pytest.mark.parametrize(
    ("header", "working"),
    [
        ("Subcon days", False),
        ("Lead time (days)", False),
        ("Outside (calendar days)", False),
        ("Fremdbearbeitung (Tage)", False),
        ("Supplier lead time (working days)", True),
        ("Outside workdays", True),
        ("Sous-traitance (jours ouvrés)", True),
    ],
)
def test_an_outside_step_counts_days_or_working_days(sheets, header, working):
    calendar = "Machine,Days,From,To\nall,Mon-Fri,06:00,14:00\nall,2027-03-03,,"
    instance, warnings = sheets(MONDAY, Routings=GEAR.format(header), Calendar=calendar)
    assert (instance.outside, instance.jobs[0].operations[1].processing(2), warnings) == (("Hardener",), 72, "")
    days = {(hour + 6) // 24 for hour in open_hours(instance.calendars.get("Hardener"), 162)}
    assert days == ({0, 1, 3, 4} if working else set(range(7)))


@pytest.mark.parametrize(
    ("rows", "outside"),
    [
        (",Subcon days\nP,1,1,Forge,,2\nP,1,2,Plater,0,1\nP,1,3,Saw,1,\nP,1,4,,,1", ("Forge", "Plater", "Outside")),
        (",Subcontract,Lead time (d)\nP,1,1,Saw,1,N,\nP,1,2,Plater,0,Y,2", ("Plater",)),
        ("\nP,1,1,External grinder,1\nP,1,2,Plating (outside),48\nP,1,3,Acme Ltd,9", ("Plating (outside)", "Acme Ltd")),
        (",Setup (h)\nP,1,1,Saw,1,0\nP,1,2,Heat treat - external,0,48", ("Heat treat - external",)),
        (",Vendor,Days at vendor\nP,1,1,Saw,1,,\nP,1,2,,,Acme,2", ("Acme",)),
    ],
)
def test_which_steps_are_done_outside(sheets, rows, outside):
    instance, warnings = sheets(Routings=STEPS + rows)
    assert (instance.outside, len(instance.jobs[0].operations), warnings) == (outside, rows.count("\n"), "")


@pytest.mark.parametrize(
    ("header", "progress", "under_way"),
    [
        ("Subcon days", "Status\nGear,10,Done", UnderWay(2, 2)),
        ("Subcon days", "Status\nGear,20,Returned", UnderWay(3, 2)),
        ("Subcon days", "Status,Date\nGear,20,Sent,2027-02-27 06:00", UnderWay(3, 2, 24)),
        ("Subcon days", "Status,Sent date\nGear,20,Shipped,2027-02-27 06:00", UnderWay(3, 2, 24)),
        ("Subcon days", "Sent on\nGear,20,2027-02-01", UnderWay(3, 2)),
        ("Subcon days", "Status,Expected back\nGear,20,At supplier,2027-03-01 09:00", UnderWay(3, 2, 3)),
        ("Subcon working days", "Date sent\nGear,20,2027-02-26 06:00", UnderWay(3, 2, 48)),
    ],
)
def test_only_the_rest_of_a_lead_time_is_left(sheets, header, progress, under_way):
    instance, warnings = sheets(MONDAY, Routings=GEAR.format(header), Progress=f"Job,Op,{progress}")
    assert (instance.jobs[0].under_way, instance.machine_states, warnings) == ((under_way,), {}, "")


def test_the_table_of_machines_may_have_a_supplier_s_lead_time(sheets):
    machines = "Machine,External,Lead time (days)\nSaw,no,\nPlater,yes,2"
    instance, warnings = sheets(Routings=f"{STEPS}\nP,5,1,Saw,1\nP,5,2,Plater,0", Machines=machines)
    assert (instance.outside, instance.jobs[0].operations[1].processing(5), warnings) == (("Plater",), 48, "")


EARLY, LATE = [*range(8), *range(24, 32)], [*range(8, 16), *range(32, 40)]


@pytest.mark.parametrize(
    ("staff", "calendar", "expected"),
    [
        ("Role,Count\nSetter,2", "Machine\nSetter,Mon-Fri,06:00,14:00", [EARLY, EARLY]),
        ("Role,Count\nSetter,2", "Resource\nSetter 1,Mon-Fri,06:00,14:00\nSetter 2,Mo-Fr,14:00,22:00", [EARLY, LATE]),
        (
            "Name,Role\nAnn,Setter\nBob,Setter",
            "Machine\nsetter,Mon-Fri,06:00,14:00\nBob,Mon-Fri,14:00,22:00\nAnn,2027-03-02,,",
            [EARLY[:8], LATE],
        ),
        ("Name,Role\nAnn,Setter\nBob,Setter", "Employee\nBob,2027-03-01,,", [list(range(48)), list(range(18, 48))]),
    ],
)
def test_people_have_shifts_and_absences(sheets, staff, calendar, expected):
    calendar = calendar.replace("\n", ",Days,From,To\n", 1)
    instance, warnings = sheets(MONDAY, Routings=SET_UP, Staff=staff, Calendar=calendar)
    assert ([open_hours(unit) for unit in instance.resources["Setter"]], warnings) == (expected, "")
    assert not instance.calendars


def test_a_calendar_may_count_its_people_beside_its_machines(sheets):
    calendar = (
        "Who,Days,From,To,Count\nSetter,Mon-Fri,06:00,14:00,2\nSetter,Mon-Fri,14:00,22:00,1\nSaw,Mon,06:00,14:00,"
    )
    instance, warnings = sheets(MONDAY, Routings=SET_UP, Calendar=calendar)
    assert [open_hours(unit) for unit in instance.resources["Setter"]] == [sorted(EARLY + LATE), EARLY]
    assert (open_hours(instance.calendars["Saw"]), warnings) == (EARLY[:8], "")


def test_a_setter_with_hours_whom_no_step_names_does_every_setup(sheets):
    calendar = "Resource,Days,From,To\nall,Mon-Fri,06:00,22:00\nSetter,Mon-Fri,06:00,14:00"
    instance, warnings = sheets(MONDAY, Routings=f"{STEPS}\nP,1,1,Saw,1", Calendar=calendar)
    assert instance.jobs[0].operations[0].uses == {"Setter": "setup"} and "every setup needs one" in warnings


def shop_with_all_four_rules():
    days = Calendar([(24 * day, 24 * day + 8) for day in range(5)], 168, [(48, 56)])
    route = [
        Operation("Saw", 1, 2, uses={"Setter": "setup", "Ann": "all"}, max_wait=0),
        Operation("Hardener", 72, units_per_cycle=5, max_wait=4),
        Operation("Vendor desk", 1),
    ]
    return Instance(
        "shop",
        ["Saw", "Hardener", "Vendor desk"],
        [Job("Gear", 5, 2, route, due=100, deadline=200)],
        calendars={"Saw": days, "Vendor desk": days, "Hardener": Calendar([(0, 114)], 168)},
        resources={"Setter": [days, None, Calendar([(5, None)])], "Ann": [days]},
        outside=["Hardener"],
    )


@pytest.mark.parametrize("clock", [{}, {"start": datetime(2027, 3, 1, 6), "time_unit": "hours"}])
def test_all_four_rules_survive_a_workbook(tmp_path, clock):
    instance = replace(shop_with_all_four_rules(), **clock)
    lsjsp.write_instance(instance, tmp_path / "shop.xlsx")
    assert lsjsp.read_instance(tmp_path / "shop.xlsx", strict=True) == instance


def test_all_four_rules_are_read_back():
    lines = read_back(shop_with_all_four_rules().override(**MONDAY))
    assert ("longest wait", "Gear after step 1: 0 h, Gear after step 2: 4 h") in lines
    assert ("firm dates", "Gear by Tue 2027-03-09 14:00") in lines
    assert ("people", "Ann: Mon-Fri 06:00-14:00 (40 h a week); away Wed 2027-03-03 06:00 to 14:00") in lines
    assert dict(lines)["outside"].startswith("Hardener takes any number of lots at once")

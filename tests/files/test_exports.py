"""Exports of other systems: each kind is read rightly, warned of by name, or refused."""

import csv
import json
import os
import subprocess
import sys
from dataclasses import replace
from datetime import datetime, time
from decimal import Decimal

import openpyxl
import pytest
import yaml
from helpers import ROOT, workbook

import lsjsp
from lsjsp import Calendar, InputError, Instance, Job, Objective, Operation, Problem, read_instance
from lsjsp.files.instances import read_with_account
from lsjsp.files.planner.schema import COLUMNS
from lsjsp.files.readback import read_back
from lsjsp.model import limits

EXPORTS, FAULTS = ROOT / "tests/data/exports", ROOT / "tests/data/faults"
MONDAY = {"start": "2027-03-01 00:00"}
STEPS = "Part,Qty,Step,Machine,Run (min)"


@pytest.fixture
def read(tmp_path):
    def from_text_or_sheets(content, **keys):
        file = tmp_path / ("shop.csv" if isinstance(content, str) else "shop.xlsx")
        file.write_bytes(content.encode() if isinstance(content, str) else workbook(**content))
        instance, account = read_with_account(file, **keys)
        return instance, "\n".join(account.warnings)

    return from_text_or_sheets


def rows(text):
    return [[int(cell) if cell.isdigit() else cell for cell in line.split(",")] for line in text.split("\n")]


def routes(instance):
    return {
        job.name: (job.demand, [{o.machine: o.unit_time for o in step.options} for step in job.operations])
        for job in instance.jobs
    }


@pytest.mark.parametrize(
    "row", list(csv.DictReader((EXPORTS / "expected.csv").read_text().splitlines())), ids=lambda row: row["file"]
)
def test_the_exports_that_were_once_misread(row, monkeypatch):
    monkeypatch.chdir(EXPORTS)
    keys = dict(word.removeprefix("instance.").split("=") for word in row["overrides"].split())
    variant, objective = keys.pop("variant", "basic"), Objective(**{keys.pop("objective", "makespan"): 1})
    keys["columns"] = {key.removeprefix("columns."): keys.pop(key) for key in list(keys) if "." in key}
    keys |= {"demand": int(keys["demand"])} if "demand" in keys else {}
    if row["right"] == "refused" and not row["also"]:
        with pytest.raises(InputError, match=r"instance\.(columns|ignore)|lock file"):
            read_with_account(row["file"], **keys)
    elif row["right"] == "refused":
        with pytest.raises(InputError, match=r"instance\.(accept|ignore)"):
            read_with_account(row["file"], strict=True, **keys)
    else:
        problem = Problem(read_with_account(row["file"], **keys)[0], variant, objective=objective)
        result = lsjsp.solve(problem, "cpsat")
        assert (result.status, result.makespan) == ("optimal", int(row["right"]))


@pytest.mark.parametrize(
    ("header", "cell", "minutes"),
    [
        ("Unit Hours", "0.25", 15),
        ("Piece min", "3", 3),
        ("sec_per_part", "90", Decimal("1.5")),
        ("Pcs/h", "20", 3),
        ("UPH", "30", 2),
        ("Output per hour", "4", 15),
        ("Run (h/100)", "5", 3),
        ("Stückzeit (min)", "3", 3),
        ("Cadence (pièces/h)", "12", 5),
        ("Tempo ciclo (s)", "30", Decimal("0.5")),
        ("Cycle time", "2 h", 120),
        ("Cycle (mm:ss)", "1:30", Decimal("1.5")),
    ],
)
def test_a_column_is_a_rate_only_if_it_says_so(read, header, cell, minutes):
    instance, warnings = read(f"Part,Qty,Machine,{header}\nP,1,Saw,{cell}", time_unit="minutes")
    assert (routes(instance), warnings) == ({"P": (1, [{"Saw": minutes}])}, "")


def test_the_user_may_say_that_it_is_a_rate(read):
    shop = "Part,Qty,Machine,Rate/hr\nP,1,Saw,20"
    with pytest.raises(InputError, match=r"instance\.columns\.rate=Rate/hr"):
        read(shop)
    assert routes(read(shop, columns={"rate": "Rate/hr"}, time_unit="minutes")[0])["P"][1] == [{"Saw": 3}]


@pytest.mark.parametrize(
    ("header", "cells", "warned"),
    [
        ("Customer", "Acme,Bolt & Co", False),
        ("Unit price", "3.5,4", False),
        ("Description", "Steel pin,Old cap", False),
        ("Kunde", "A,B", False),
        ("Comment", "fine,cancelled by phone", True),
        ("Factor", "1.5,2", True),
        ("Inspect", "yes,no", True),
        ("Zustand X", "rot,grün", True),
        ("Operators", "2,3", True),
        ("Parent", "A,A", True),
    ],
)
def test_an_unused_column_is_a_note_only_if_it_is_harmless(read, header, cells, warned):
    first, second = cells.split(",")
    shop = f"{STEPS},{header}\nP,1,1,Saw,2,{first}\nQ,1,1,Saw,3,{second}"
    assert (f"column {header!r}" in read(shop)[1]) == warned
    assert read(shop, ignore=header, strict=True)[1] == ""


@pytest.mark.parametrize(
    ("lines", "expected", "warning"),
    [
        (",Status\nP,5,1,Saw,2,Closed\nP,5,2,Mill,3,Open\nQ,5,1,Saw,1,storniert", {"P": (5, [{"Mill": 3}])}, ""),
        (",Status\nP,5,1,Saw,2,On hold\nQ,5,1,Saw,1,Released", {"Q": (5, [{"Saw": 1}])}, "instance.keep=On hold"),
        (",Status\nQ,5,1,Saw,1,Z9", {"Q": (5, [{"Saw": 1}])}, "instance.skip=Z9"),
        (",Qty done\nP,5,1,Saw,2,5\nP,5,2,Mill,3,1", {"P": (4, [{"Mill": 3}])}, ""),
        (",Qty done\nP,5,1,Saw,2,3\nP,5,2,Mill,3,1", {"P": (5, [{"Saw": 2}, {"Mill": 3}])}, ""),
        (",Done\nP,5,1,Saw,2,yes\nP,5,2,Mill,3,no", {"P": (5, [{"Mill": 3}])}, ""),
        (",Yield\nP,9,1,Saw,2,90%\nP,9,2,Mill,3,50%", {"P": (20, [{"Saw": 2}, {"Mill": 3}])}, "20 for 9"),
        ("\nPin,5,1,Saw,2\nPIN,5,2,Mill,3", {"Pin": (5, [{"Saw": 2}, {"Mill": 3}])}, "instance.case=exact"),
        (
            ",Operation\nP,5,1,Saw 1,2,Cut on saw 1\nP,5,1,Saw 2,3,Cut on saw 2",
            {"P": (5, [{"Saw 1": 2, "Saw 2": 3}])},
            "",
        ),
        ("\nP,5,1,Saw,2\nP,5,1,Operator 2,2", {"P": (5, [{"Saw": 2}])}, "people_and_tools"),
        ("\nP,5,1,Press & Die 7,2", {"P": (5, [{"Press": 2}])}, "people_and_tools"),
        ("\nP,5,1,Pick and place,2", {"P": (5, [{"Pick and place": 2}])}, ""),
        ("\nP,1,1,Saw,2\nP,1,2,Mill,3\nP,1,3,Oven,9000", None, "P on Oven: 1 × 9000 min"),
    ],
)
def test_the_rows_of_routings(read, lines, expected, warning):
    instance, warnings = read(STEPS + lines)
    assert expected in (None, routes(instance))
    assert warning in warnings and bool(warning) == bool(warnings)


@pytest.mark.parametrize(
    ("shop", "keys", "message", "expected"),
    [
        (",Version\nP,5,1,Saw,2,A\nP,5,1,Mill,3,B", {"version": "B"}, "instance.version=B", [{"Mill": 3}]),
        ("\nP,5,1,Saw 1 + Saw 2,2", {"separator": "+"}, "several machines at once", [{"Saw 1": 2, "Saw 2": 2}]),
        (",Buffer size\nP,5,1,Saw,2,4", {"ignore": "Buffer size"}, "work that waits", [{"Saw": 2}]),
        (",Task\nP,5,1,Saw,2,Cut\nP,5,1,Rig,3,Weld", {"accept": "alternatives"}, "one step", [{"Saw": 2, "Rig": 3}]),
    ],
)
def test_a_refusal_names_the_key_that_settles_it(read, shop, keys, message, expected):
    with pytest.raises(InputError, match=message):
        read(STEPS + shop)
    assert routes(read(STEPS + shop, **keys)[0])["P"][1] == expected


def test_a_hint_never_proposes_what_the_cells_rule_out(read):
    with pytest.raises(InputError, match="lacks machine") as refusal:
        read("Article,Quantité,Où,Remise,Temps de cycle (min)\nAxe,10,Scie,0.5,2")
    assert str(refusal.value).count("instance.columns.") == 1 and "machine=Où" in str(refusal.value)
    assert "each job is one unit" in read("Job,Machine,Run,priority\nA,Saw,2,3\nB,Saw,2,1")[1]


def test_a_table_of_machines_has_work_centres_counts_and_efficiencies(read):
    machines = "Machine,Work centre,Count,Efficiency\nOld,Saws,1,50%\nNew,Saws,2,100%\nDrill,Drills,1,100%"
    calendar = "Machine,Days,From,To\nSaws,Mon-Fri,06:00,14:00\nDRILL,Mon,06:00,14:00"
    sheets = {"R": rows(f"{STEPS}\nP,5,1,Saws,2\nP,5,2,Drill,3"), "Park": rows(machines), "Shifts": rows(calendar)}
    instance, warnings = read(sheets, **MONDAY)
    assert (routes(instance)["P"][1], warnings) == ([{"Old": 4, "New 1": 2, "New 2": 2}, {"Drill": 3}], "")
    assert [len(instance.calendars[name].windows) for name in instance.machines] == [5, 5, 5, 1]


def test_orders_on_two_sheets_count_once(read):
    sheets = {"R": rows("Part,Machine,Run\nP,Saw,2"), "Orders": rows("Order,Part,Qty\nA,P,5")}
    assert list(routes(read(sheets | {"Week 2": rows("Order,Part,Qty\nB,P,7")})[0])) == ["A", "B"]
    instance, warnings = read(sheets | {"Stock": rows("Part,Qty\nP,7")})
    assert list(routes(instance)) == ["A"] and "instance.ignore=Stock" in warnings
    with pytest.raises(InputError, match="both have 'A P'"):
        read(sheets | {"Orders (2)": sheets["Orders"]})


@pytest.mark.parametrize(
    "calendar",
    [
        "Days,Hours\nMon-Tue,08:00-12:00 / 13:00-17:00\nWed,closed",
        "Days,From,To,Break\nMo-Di,08:00,17:00,12:00-13:00",
        "Days,From,To,Break start,Break (min)\nlun-mar,08:00,17:00,12:00,60",
        "Days,From,To,Break (h)\nsegunda a terça,8:00 am,5:00 pm,1",
        "Dias,De,Até,Pausa\nseg,08:00,17:00,12:00-13:00\nter,08:00,17:00,12:00-13:00",
        "Tag,Von,Bis,Pause,Available\nMo-Di,08:00,17:00,12:00-13:00,x\nMi-So,08:00,17:00,,",
        "Von,Bis,Mo,Di,Sa\n08:00,12:00,x,x,\n13:00,17:00,x,x,",
        "Machine,Mon,Tue,Wed\nSaw,8-12; 13-17,8-12; 13-17,-",
        "Start,End,Mo,Di,Mi\n08:00,12:00,x,x,\n13:00,17:00,ja,ja,nein",
        "Start,Mon,Tue,Wed\n08:00,4,4,0\n13:00,4,4,0",
        "Shift,Mon start,Mon end,Tue start,Tue end\nA,08:00,12:00,08:00,12:00\nB,13:00,17:00,13:00,17:00",
        "Day,From,To,Closed\nMon-Tue,08:00,17:00,no\nMon-Tue,12:00,13:00,yes",
        "Date,From,To,Kind\n2027-03-01 to 2027-03-02,08:00,12:00,open\n2027-03-01 to 2027-03-02,13:00,17:00,open",
    ],
)
def test_one_week_in_many_layouts(read, calendar):
    instance, _ = read({"R": rows(f"{STEPS}\nP,5,1,Saw,2"), "Calendar": rows(calendar)}, **MONDAY)
    open_hours = [hour for hour in range(168) if instance.calendars["Saw"].working_time(60 * hour, 60 * hour + 60)]
    assert open_hours == [day + hour for day in (0, 24) for hour in (8, 9, 10, 11, 13, 14, 15, 16)]
    assert instance.calendars["Saw"].working_time(0, 168 * 60) == 16 * 60


def test_a_user_may_add_words(read, tmp_path):
    (words := tmp_path / "nl.yaml").write_text("machine: werkplek\ndemand: aantal\nunit_time: stuktijd\npart: artikel")
    shop = "Artikel,Aantal,Werkplek,Stuktijd (min)\nAs,4,Zaag,2"
    assert routes(read(shop, words=words)[0]) == {"As": (4, [{"Zaag": 2}])}
    with pytest.raises(InputError, match="lacks machine"):
        read(shop)
    words.write_text("mashine: werkplek")
    with pytest.raises(InputError, match="did you mean 'machine'"):
        read(shop, words=words)


def test_long_durations_and_units_in_formats():
    assert read_instance(FAULTS / "due_30h_1904.xlsx", time_unit="hours").jobs[0].due == 30
    assert read_instance(FAULTS / "due_61_days.xlsx", time_unit="hours").jobs[0].due == 61 * 24
    week = read_instance(FAULTS / "shift_24h_1904.xlsx", time_unit="hours").calendars["M"]
    assert list(week.windows) == [(24 * day + 16, 24 * day + 24) for day in range(5)]
    assert read_instance(FAULTS / "unit_in_format.xlsx").jobs[0].operations[0].options[0].setup == 75
    assert read_instance(FAULTS / "strict.xlsx").jobs


def test_an_xls_file_has_dates_times_and_struck_rows(tmp_path):
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("Shop")
    lines = [["Job", "Qty", "Machine", "Run", "Due"], ["A", 4, "Saw", time(0, 30), datetime(2027, 3, 2, 6)]]
    forms = {time: "h:mm", datetime: "yyyy-mm-dd hh:mm"}
    for r, line in enumerate([*lines, ["B", 9, "Saw", time(1), datetime(2027, 3, 2, 6)]]):
        for c, cell in enumerate(line):
            sheet.write(r, c, cell, xlwt.easyxf("font: struck_out on" * (r == 2), forms.get(type(cell), "General")))
    book.save(str(tmp_path / "shop.xls"))
    (job,) = read_instance(tmp_path / "shop.xls", **MONDAY).jobs
    assert (job.name, job.demand, job.operations[0].options[0].unit_time, job.due) == ("A", 4, 30, 1800)


@pytest.mark.parametrize(
    "arguments",
    [
        ["instance.path=many_windows.json"],
        ["instance.path=many_machines.csv", "instance.changeovers=many_machines_changeovers.csv", "variant=seqdep"],
    ],
)
def test_a_small_file_cannot_ask_for_gigabytes(arguments, tmp_path):
    limited = "import resource as r; r.setrlimit(r.RLIMIT_DATA, (2**31, 2**31))"
    limited += "; from lsjsp.cli.main import main; exit(main())"
    command = [sys.executable, "-c", limited, "export", str(tmp_path / "out.json"), *arguments]
    done = subprocess.run(
        command, cwd=FAULTS, capture_output=True, text=True, env=os.environ | {"OMP_NUM_THREADS": "1"}
    )
    assert done.returncode == 2 and "the limit is" in done.stderr and "Traceback" not in done.stderr


@pytest.mark.slow
def test_a_long_calendar_reads_back(tmp_path):
    calendar = Calendar([(60 * i, 60 * i + 30) for i in range(17_000)])
    shop = Instance("x", ["M"], [Job("J", 1, 1, [Operation("M", 1)])], calendars={"M": calendar})
    shop = replace(shop, start=datetime(2027, 3, 1), time_unit="minutes")
    lsjsp.write_instance(shop, tmp_path / "x.xlsx")
    assert read_instance(tmp_path / "x.xlsx", strict=True).calendars == shop.calendars


def test_a_grid_is_refused_only_above_its_limit(tmp_path, monkeypatch):
    names = [f"J{i}" for i in range(30)]
    (tmp_path / "s.csv").write_text("\n".join(["job,qty,machine,run", *(f"{name},1,M,1" for name in names)]))
    grid = [",".join(["M", *names]), *(",".join([name, *"1" * 30]) for name in names)]
    (tmp_path / "g.csv").write_text("\n".join(grid))
    monkeypatch.setattr(limits, "GRID_CELLS", 900)
    assert read_instance(tmp_path / "s.csv", changeovers=tmp_path / "g.csv").changeovers["M"].matrix[3][4] == 1
    monkeypatch.setattr(limits, "GRID_CELLS", 899)
    with pytest.raises(InputError, match="900 cells"):
        read_instance(tmp_path / "s.csv", changeovers=tmp_path / "g.csv")


def test_the_shop_is_read_back_in_words(read):
    calendar = rows("Days,From,To\nMon-Fri,06:00,14:00\n2027-03-03,,")
    sheets = {"R": rows("Item,Qty,Workstation,Unit Hours\nHinge,12,Press,0.25"), "Calendar": calendar}
    assert dict(read_back(read(sheets, **MONDAY)[0])) == {
        "first step": "Hinge on Press: 12 × 0.25 h = 3 h",
        "hours": "all machines: Mon-Fri 06:00-14:00 (40 h a week)",
        "closed": "all machines: no shift begins on Sat-Sun; Wed 2027-03-03",
    }


def test_warnings_stand_with_every_form_of_the_result(space):
    space.write("shop.csv", f"{STEPS},<b>Factor\nP,5,1,Saw,2,1.5")
    out = space.call("run instance.path=shop.csv solver=dispatch hydra.run.dir=out").out
    (warning,) = json.loads((space.path / "out/result.json").read_text())["warnings"]
    assert "'<b>Factor'" in warning and out.rstrip().endswith(f"Warning: {warning}")
    for _ in range(2):
        page = (space.path / "out/gantt.html").read_text()
        assert "&lt;b&gt;Factor" in page and "P on Saw: 5 × 2 min = 10 min" in page
        assert openpyxl.load_workbook(space.path / "out/schedule.xlsx").active["A2"].value == warning
        space.call("draw out")
    assert warning in space.call("run instance.path=shop.csv instance.strict=true", 2).err


def test_a_weekly_export_is_settled_once(space):
    header = "Part,Lote,Machine,Run (min),Factor,Status,Due"
    space.write("a.csv", f"{header}\nP,5,Saw,2,1.5,Z9,13/03/2027")
    space.call("inspect a.csv instance.columns.demand=Lote instance.start=2027-03-01 save=erp.yaml")
    again = "instance.readings=erp.yaml instance.start=2027-03-01 instance.strict=true"
    space.write("b.csv", f"{header}\nP,7,Saw,2,1.5,Z9,04/03/2027")
    assert "P on Saw: 7 × 2 min" in space.call(f"inspect b.csv {again}").out
    space.write("b.csv", f"{header}\nP,7,Saw,2,1.5,Z8,04/03/2027")
    assert "unknown state 'Z8'" in space.call(f"inspect b.csv {again}", 2).err
    space.write("b.csv", f"{header.replace('Factor', 'Setup (min)')}\nP,7,Saw,2,1.5,Z9,04/03/2027")
    error = space.call(f"inspect b.csv {again}", 2).err
    assert "'Factor' of the routings is gone" in error and "'Setup (min)' of the routings is new" in error
    space.write("b.csv", f"{header.replace('Lote', 'Lot')}\nP,7,Saw,2,1.5,Z9,04/03/2027")
    assert (
        "have changed since erp.yaml was saved; these are gone: 'Lote'" in space.call(f"inspect b.csv {again}", 2).err
    )
    assert "holds no readings" in space.call("inspect a.csv instance.demand=1 instance.ignore=Due save=a.csv", 2).err


def test_every_column_has_its_key():
    assert set(yaml.safe_load((ROOT / "conf/instance/file.yaml").read_text())["columns"]) == set(COLUMNS)

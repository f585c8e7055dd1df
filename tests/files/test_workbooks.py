"""A planner's files as they come: headers, units, dates, orders, calendars and changeovers."""

import csv
import io
import shlex
from datetime import date, datetime, time, timedelta
from decimal import Decimal

import openpyxl
import pytest
from helpers import DEPTH, EXAMPLES, ROOT, SHOPS, workbook
from hypothesis import given, settings
from hypothesis import strategies as st
from mixed_shops import mixed_problem

import lsjsp
from lsjsp import Alternatives, Calendar, InputError, Job, Operation, Problem, read_instance

SHEETS = ROOT / "tests/data/sheets"
MONDAY = {"start": "2027-01-04 00:00", "time_unit": "hours"}
ROUTINGS = [["Part", "Machine", "Cycle time", "Setup"], ["A", "Saw", 1, 5], ["A", "Drill", 2, 6], ["B", "Saw", 3, 7]]
ORDERS = [["Order", "Part", "Qty"], ["1", "A", 10], ["2", "B", 20], ["3", "A", 30]]


@pytest.fixture
def read(tmp_path):
    def from_text_or_sheets(text="", sheets=None, **options):
        file = tmp_path / ("shop.xlsx" if sheets else "shop.csv")
        file.write_bytes(workbook(**sheets) if sheets else text.encode())
        return read_instance(file, **options)

    return from_text_or_sheets


def shop(**sheets):
    return {"Routings": ROUTINGS, "Orders": ORDERS} | sheets


def steps(instance):
    return [[(o.machine, o.unit_time, o.setup) for o in step.options] for step in instance.jobs[0].operations]


@pytest.mark.parametrize(
    "row", list(csv.DictReader((SHEETS / "expected.csv").read_text().splitlines())), ids=lambda row: row["file"]
)
def test_the_files_that_were_once_misread(row, caplog):
    keys = dict(word.removeprefix("instance.").split("=") for word in row["overrides"].split())
    variant = keys.pop("variant", "basic")
    if row["right"] == "refused":
        with pytest.raises(InputError, match=r"row 2, column \w+: .*\b[DE]2\b"):
            read_instance(SHEETS / row["file"])
        return
    problem = Problem(read_instance(SHEETS / row["file"], **keys), variant)
    if row["right"] == "notice":
        assert {"repeated": "3 (as row 2)", "hidden": "rows 4, 5", "unknown": "'after'"}[
            row["file"].split("_")[0]
        ] in caplog.text
    else:
        result = lsjsp.solve(problem, "cpsat")
        assert (result.status, float(result.makespan)) == ("optimal", pytest.approx(float(row["right"]), rel=1e-6))


@pytest.mark.parametrize(
    "header",
    [
        "Part,Qty,Op No,Work centre,Cycle time,Setup time",
        "PartNumber,OrderQty,OperationSeq,WorkCenterID,CycleTime_Min,SetupTime_Min",
        "ITEM_NO,QUANTITY,OPER_NUM,RESOURCE_CODE,RUN_TIME_MINUTES,SET_UP_MINUTES",
        "Pieza,Cantidad,Nº operación,Centro de trabajo,Tiempo de ciclo (min),Preparación (min)",
        "Artículo,Uds,Fase,Máquina,T. unitario [min/ud],Tiempo de preparación",
        "Job #,Order quantity,Seq.,Workstation,Minutes per piece,Changeover time",
        "Product code,Units,Step,Machine name,Processing time per unit,Machine set-up (mins)",
        "sku,demand,sequence,wc,cycletimemin,setupminutes",
    ],
)
def test_headers_as_people_write_them(read, header):
    instance = read(f"{header}\nP,10,20,Drill,2,30\nP,10,10,Saw,1,15")
    assert (instance.jobs[0].name, instance.jobs[0].demand) == ("P", 10)
    assert steps(instance) == [[("Saw", 1, 15)], [("Drill", 2, 30)]]


@pytest.mark.parametrize(
    ("headers", "line"),
    [
        ("Cycle time,Order qty,Open qty", 'instance.columns.demand=Order qty"'),
        ("Duration,Qty,Other", "instance.columns.unit_time=Duration"),
        ("Minutes,Qty,Other", "instance.columns.unit_time=Minutes"),
        ("Cycle time,Qty,Internal setup (min)", 'instance.columns.setup=Internal setup (min)"'),
        ("Cycle time,Qty,Setpu", "instance.columns.setup=Setpu"),
        ("Cycle time,Lote,Other", "instance.columns.demand=Lote"),
    ],
)
def test_a_doubtful_header_is_refused_with_the_line_that_settles_it(space, headers, line):
    space.write("shop.csv", f"Part,Machine,{headers}\nP,Saw,2,10,7\n")
    error = space.call("inspect shop.csv", 2).err
    assert line in error and error.count("\n") == 1
    setting = shlex.quote(line.strip('"'))
    assert f"{line.strip(chr(34)).partition('=')[2]} → " in space.call(f"inspect shop.csv {setting}").out


def test_columns_and_sheets_can_be_ignored(space):
    (space.path / "shop.xlsx").write_bytes(workbook(**shop(Shifts=[["ask the foreman"]], Copy=ROUTINGS)))
    assert "instance.ignore=Shifts" in space.call("inspect shop.xlsx", 2).err
    assert "instance.ignore=Copy" in space.call("inspect shop.xlsx instance.ignore=Shifts", 2).err
    out = space.call("inspect shop.xlsx instance.ignore=Shifts 'instance.ignore=[Copy, Setup]'").out
    assert "sheets 'Shifts', 'Copy'" in out and "columns 'Setup'" in out
    assert (
        "did you mean 'Qty'"
        in space.call("inspect shop.xlsx instance.ignore=[Copy,Shifts] instance.columns.demand=Qt", 2).err
    )


@pytest.mark.parametrize(
    ("headers", "cells", "options", "unit", "times"),
    [
        ("Cycle (s),Setup (h)", "30,0.5", {}, "seconds", (30, 1800)),
        ("Cycle (s),Setup (h)", "30,0.5", {"time_unit": "minutes"}, "minutes", (Decimal("0.5"), 30)),
        ("Cycle,Setup\n,,,sec/pc,min", "30,2", {}, "seconds", (30, 120)),
        ("Rate (pcs/h),Setup (min)", "40,5", {}, "minutes", (Decimal("1.5"), 5)),
        ("Piezas por hora,Preparación", "40,5", {"time_unit": "minutes"}, "minutes", (Decimal("1.5"), 5)),
        ("Run (h per 100),Setup (min)", "5,10", {}, "minutes", (3, 10)),
        ("Cycle,Setup", "0:02,1:30", {}, "minutes", (2, 90)),
        ("Cycle (mm:ss),Setup (h:mm)", "1:30,1:30", {}, "seconds", (90, 5400)),
        ("Cycle (days),Setup (days)", "2,1", {}, None, (2, 1)),
        ("Cycle (s),Setup (min)", "20,1", {"time_unit": "minutes", "precision": 2}, "minutes", (Decimal("0.33"), 1)),
    ],
)
def test_units_are_converted(read, headers, cells, options, unit, times):
    instance = read(f"Part,Qty,Machine,{headers}\nP,1,Saw,{cells}", **options)
    assert (instance.time_unit, steps(instance)) == (unit, [[("Saw", *times)]])


@pytest.mark.parametrize(
    ("headers", "cells", "message"),
    [
        ("Rate (pcs/h),Setup", "40,5", "column Setup: this number has no unit"),
        ("Cycle,Setup", "2,0:30", "column Cycle: this number has no unit"),
        ("Rate,Setup", "40,5", "a rate needs its unit"),
        ("Rate (pcs/h),Setup (min)", "0,5", "a rate of 0"),
        ("Cycle (min),Setup (min)", "1:30,5", "hours and minutes, or minutes and seconds"),
        ("Cycle (min),Due date", "3,46400", "a date that has lost its format"),
        ("Cycle (min),Due date", "3,2027-01-05", "set instance.start"),
        ("Cycle,Release", "3,2027-01-05", "instance.time_unit=minutes"),
        ("Cycle (min),Release", "3,05/01/2027", "is '05/01/2027' 5 January or 1 May.*instance.dates=dmy"),
        ("Cycle (min),Release", "3,soon", "neither a number nor a date"),
        ("Cycle,Setup", "#DIV/0!,5", "cell D2 holds the error"),
    ],
)
def test_a_time_is_never_guessed(read, headers, cells, message):
    with pytest.raises(InputError, match=message):
        read(f"Part,Qty,Machine,{headers}\nP,1,Saw,{cells}")


def test_rounding_gets_one_notice(read, caplog):
    instance = read("Part,Qty,Machine,Rate (pcs/min)\nP,1,A,3\nP,1,B,7")
    assert [step[0][1] for step in steps(instance)] == [Decimal("0.333333"), Decimal("0.142857")]
    assert caplog.text.count("rounded") == 1


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        *[
            (text, 24 * 10)
            for text in ("2027-01-13", "13/01/2027", "1/13/27", "13.1.2027", "20270113", "Wed 13 Jan 2027")
        ],
        *[(text, 24 * 10) for text in ("January 13, 2027", "13-ene-27", "13 de enero de 2027", date(2027, 1, 13))],
        *[(text, 24 * 9 + 14) for text in ("2027-01-13T14:00:00", "13/01/2027 14:00", "1/13/2027 2:00 PM")],
        (datetime(2027, 1, 13), 24 * 9),
        ("2026-12-01", 0),
        (30, 30),
    ],
)
def test_dates(read, cell, hours):
    assert read(sheets=shop(Orders=[["Part", "Qty", "Due"], ["A", 1, cell]]), **MONDAY).jobs[0].due == hours


def test_one_clear_date_settles_the_others_and_the_first_release_is_the_start(read):
    orders = [["Part", "Qty", "Release", "Due"], ["A", 1, "05/01/2027", "06/01/2027"], ["B", 1, "13/01/2027", None]]
    instance = read(sheets=shop(Orders=orders), time_unit="hours")
    assert (instance.start, [(job.release, job.due) for job in instance.jobs]) == (
        datetime(2027, 1, 5),
        [(0, 48), (192, None)],
    )
    assert read(sheets=shop(Orders=orders[:2]), time_unit="hours", dates="mdy").jobs[0].due == 32 * 24


def test_orders_apart_from_the_routings(read, tmp_path, caplog):
    instance = read(sheets=shop())
    assert [(job.name, job.part, job.demand, len(job.operations)) for job in instance.jobs] == [
        ("1", "A", 10, 2),
        ("2", "B", 20, 1),
        ("3", "A", 30, 2),
    ]
    (tmp_path / "week.csv").write_text(
        "Artículo;Cantidad;Peso\n;uds;\nA;5;2\nA;6;\nZ;0;\nTotal;11;\n\nImpreso el lunes"
    )
    weekly = read(sheets=shop(), orders=tmp_path / "week.csv")
    assert [(job.name, job.demand, job.weight) for job in weekly.jobs] == [("A (1)", 5, 2), ("A (2)", 6, 1)]
    assert all(
        words in caplog.text for words in ("no order asks for: 'B'", "0: 'Z'", "totals in rows 6", "notes in rows 8")
    )
    with pytest.raises(InputError, match="row 5, column Part: 'AA' has no routing; did you mean 'A'"):
        read(sheets=shop(Orders=[*ORDERS, ["4", "AA", 1]]))


@pytest.mark.parametrize(
    ("extra", "cells"),
    [
        ("order", ["1", "2", "1"]),
        ("order", ["SO7", "SO7", "SO7"]),
        ("operation", ["cut", "drill", "cut"]),
        ("Operator", ["Ann", "Bob", "Ann"]),
        ("Ship,Cavities", ["9,2", "9,1", "8,1"]),
        ("Setup cost,Weight (kg)", ["5,1", "6,2", "7,3"]),
    ],
)
def test_renaming_one_header_leaves_the_other_columns_alone(read, extra, cells):
    rows = ["job,demand,max_lots,machine,unit_time", "A,5,2,Saw,1", "A,5,2,Drill,2", "B,4,1,DRILL,3"]
    table = "\n".join(f"{row},{more}" for row, more in zip(rows, [extra, *cells], strict=True))
    assert read(table) == read(table.replace("demand", "Qty")) == read(table.replace("max_lots", "Lots"))


@pytest.mark.parametrize(
    "cell", ["Mill 1;Mill 2", "Mill 1 / Mill 2", "Mill 1 or Mill 2", "Mill 1 | Mill 2", "Mill 1 o Mill 2"]
)
def test_a_list_of_machines(read, cell):
    assert steps(read(f'Part,Qty,Machine,Time\nP,1,"{cell}",2')) == [[("Mill 1", 2, 0), ("Mill 2", 2, 0)]]
    assert read(f'Part,Qty,Machine,Time\nP,1,"{cell}",2', separator="none").machines == (cell,)


def test_steps_that_share_a_name_are_asked_about(read):
    table = "Part,Qty,Operation,Machine,Time\nP,1,Turn,L1,2\nP,1,Turn,L2,3\nP,1,Cut,S,1"
    with pytest.raises(InputError, match=r"Are they alternatives\? If so add instance.columns.step=Operation"):
        read(table)
    assert [len(step) for step in steps(read(table, columns={"step": "Operation"}))] == [2, 1]
    assert len(steps(read(table, ignore="Operation"))) == 3


def test_totals_and_notes_are_skipped_and_data_is_not(read, caplog):
    rows = ["Part,Qty,Machine,Time", "Total Oil cap,2,,", ",,Total Care washer,1", ",,Saw,2", ",,Total Oil cap total,3"]
    rows += ["Grand total,2,,3", "* times are estimates, more or less, as of May, or June, we think"]
    assert steps(read("\n".join(rows))) == [[("Total Care washer", 1, 0)], [("Saw", 2, 0)]]
    assert "totals in rows 5, 6" in caplog.text and "notes in rows 7" in caplog.text
    for row, column in ((",,Drill,", "Time"), (",,,4", "Machine"), ("B,3,,", "Machine")):
        with pytest.raises(InputError, match=f"row 5, column {column}: the cell is empty"):
            read("\n".join([*rows[:4], row, "C,1,Saw,1"]))


def test_merged_headers_and_hidden_sheets(tmp_path):
    rows = [
        ["Week 2"],
        ["Part", "Qty", "Machine", None, "Cycle", "Setup"],
        [None] * 4 + ["s", "min"],
        ["P", 1, "Saw", None, 6, 1],
    ]
    book = openpyxl.load_workbook(io.BytesIO(workbook(new=rows, old=ROUTINGS)))
    for span in ("A1:F1", "A2:A3", "B2:B3", "C2:D3", "C4:D4"):
        book["new"].merge_cells(span)
    book["old"].sheet_state = "hidden"
    book.save(tmp_path / "shop.xlsx")
    assert steps(read_instance(tmp_path / "shop.xlsx")) == [[("Saw", 6, 60)]]
    book["new"]["E2"] = "Takt"
    book.save(tmp_path / "shop.xlsx")
    with pytest.raises(InputError, match="sheet 'new'"):
        read_instance(tmp_path / "shop.xlsx")


DAYS = st.tuples(st.integers(0, 6), st.integers(0, 6))
HOURS = st.integers(0, 23)
NAMES = [
    ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"),
    tuple("LMXJVSD"),
    ("lunes", "martes", "miércoles", "jueves", "viernes", "sábado", "domingo"),
]


@settings(max_examples=40 * DEPTH)
@given(
    st.lists(st.tuples(DAYS, HOURS, HOURS, st.sampled_from(["shift", "shift", "break"])), min_size=1, max_size=3),
    st.lists(
        st.tuples(st.integers(0, 20), HOURS, HOURS, st.sampled_from(["overtime", "downtime", "holiday"])), max_size=3
    ),
    st.integers(0, 167),
    st.sampled_from([0, 2]),
)
def test_a_calendar_is_open_in_just_the_hours_that_its_rows_say(tmp_path, weekly, dated, late, language):
    """Against a set of hours, counted from a Monday; and the same after export."""
    monday, names = datetime(2027, 1, 4), NAMES[language]
    weekly = [((0, 0), 9, 10, "shift"), *weekly]
    weekdays = [{(a + i) % 7 for i in range((b - a) % 7 + 1)} for (a, b), *_ in weekly]
    for i, (days, begin, end, kind) in enumerate(weekly):  # a plain shift for some of another's days would change it
        if kind == "shift" and any(weekdays[i] < others for others in weekdays):
            weekly[i] = days, begin, end, "overtime"
    rows, hours = [["Days", "From", "To", "Kind"]], {kind: set() for kind in ("shift", "break", "overtime", "downtime")}
    for (first, last), begin, end, kind in weekly:
        rows.append([f"{names[first]}-{names[last]}", f"{begin}:00", time(end), kind])
        days = [first + i + 7 * week for i in range((last - first) % 7 + 1) for week in range(-2, 6)]
        span = range(begin, end + 24 * (end <= begin))
        hours[kind.replace("overtime", "shift")] |= {24 * day + hour for day in days for hour in span}
    for day, begin, end, kind in dated:
        rows.append(
            [(monday + timedelta(day)).date(), *([None] * 2 if kind == "holiday" else [time(begin), time(end)]), kind]
        )
        span = range(24) if kind == "holiday" else range(begin, end + 24 * (end <= begin))
        hours[kind.replace("holiday", "downtime")] |= {24 * day + hour for hour in span}
    truth = (hours["shift"] - hours["break"] | hours["overtime"]) - hours["downtime"]
    (tmp_path / "shop.xlsx").write_bytes(workbook(**shop(Calendar=rows)))
    try:
        instance = read_instance(tmp_path / "shop.xlsx", start=monday + timedelta(hours=late), time_unit="hours")
    except InputError as error:
        assert "no windows" in str(error) and not (hours["shift"] - hours["break"]) & set(range(168))
        return
    calendar = instance.calendars["Saw"]
    assert [calendar.working_time(t, t + 1) for t in range(600)] == [t + late in truth for t in range(600)]
    lsjsp.write_instance(instance, tmp_path / "copy.xlsx")
    assert (
        Problem(read_instance(tmp_path / "copy.xlsx"), "shifts").fingerprint == Problem(instance, "shifts").fingerprint
    )


def test_calendars_for_one_machine_or_all(read, caplog):
    shifts = [["Máquina", "Días", "Desde", "Hasta"], [None, "L-V", "6:00", "14:00"], [None, "L a V", "14:00", "22:00"]]
    shifts.append(["Drill", "Sunday", "10 pm", "6 am"])
    stops = [["Machine", "Start", "End", "Reason"], ["Saw", "2027-01-05 08:00", "2027-01-05 09:30", "new blade"]]
    sheets = shop(Turnos=shifts, Downtime=stops, Holidays=[["Date", "Name"], [date(2027, 1, 6), "Epiphany"]])
    saw, drill = read(sheets=sheets, **MONDAY).calendars.values()
    assert saw == Calendar(
        [(24 * d + h, 24 * d + h + 8) for d in range(5) for h in (6, 14)], 168, [(32, 33.5), (48, 72)]
    )
    assert drill == Calendar([*saw.windows, (166, 174)], 168, [(48, 72)], [(0, 6)])
    assert "amend those for all on 'Drill'" in caplog.text
    undated = read(sheets=shop(Turnos=shifts), time_unit="hours")
    assert (undated.start, undated.calendars["Saw"].windows) == (None, saw.windows) and "a Monday" in caplog.text
    for row, message in (
        (["Sow", "L-V", "6:00", "14:00"], "did you mean 'Saw'"),
        ([None, "1-5", "6:00", "14:00"], "neither days of the week nor a date"),
        ([None, "Sat", "6:00", "25:00"], "no time of day"),
        ([None, "2027-01-09", "6:00", "14:00"], "open or closed"),
    ):
        with pytest.raises(InputError, match=f"row 5, column .*{message}"):
            read(sheets=shop(Turnos=[*shifts, row]), **MONDAY)


GRID = [["A", 1, 20, 9], ["B", 30, "-", 9], ["Z", 9, 9, 0]]


@pytest.mark.parametrize(
    "sheets",
    [
        {"Changeovers": [["Saw", "A", "B", "Z"], *GRID]},
        {"Setups": [["Changeover times on Saw"], [], ["from \\ to", "A", "B", "Z"], *GRID]},
        {"Changeovers": [["SAW", "a", "b", "Z", "note"], [*GRID[0], "see drawing"], [], *GRID[1:]]},
        {"Saw": [["From/To", "A", "B", "Z"], *GRID]},
        {"Cambios": [["Machine", "From", "A", "B", "Z"], *(["Saw", *row] for row in GRID)]},
        {"Changeovers": [["Saw"], ["to \\ from", "A", "B"], ["A", 1, 30], ["B", 20, 0]]},
        {
            "x": [
                ["Work centre", "From part", "To part", "Time"],
                ["Saw", "A", "B", 20],
                [None, "B", "A", 30],
                [None, "A", "A", 1],
            ]
        },
        {
            "Parts": [["Part", "Family"], ["A", "steel"], ["B", "brass"]],
            "Changeovers": [["Saw", "steel", "brass"], ["steel", 1, 20], ["brass", 30, None]],
        },
    ],
)
def test_changeovers_by_part_or_family(read, sheets):
    instance = read(sheets=shop(**sheets))
    assert instance.changeovers == {"Saw": lsjsp.Changeovers([5, 7, 5], [[1, 20, 1], [30, 0, 30], [1, 20, 1]])}


def test_a_machine_without_changeovers_pays_each_steps_own_setup(read):
    routings = [ROUTINGS[0], ["A", "Lathe", 1, 5], ["A", "Saw", 1, 9], ["A", "Lathe", 1, 50]]
    instance = read(sheets={"r": routings, "o": ORDERS[:2], "Changeovers": [["Saw", "A"], ["start", 2], ["A", 0]]})
    problem = Problem(instance.override(max_lots=1), "seqdep")
    assert {lsjsp.solve(problem, name).makespan for name in ("ga", "milp", "cpsat")} == {30 + 5 + 2 + 50}


def test_a_grid_must_be_whole_and_name_a_real_machine(read):
    for rows, message in (
        ([["Saw", "A", "B"], ["A", 0, None], ["B", 3, 0]], "no row with from 'A' and to 'B'"),
        ([["Sow", "A", "B"], ["A", 0, 2], ["B", 3, 0]], "'Sow' is no machine.*did you mean 'Saw'"),
        ([["Saw", "A", "B", None, "Drill", "A"], ["A", 0, 2, None, "A", 0], ["B", 3, 0]], "side by side"),
        ([["Saw", "A", "B"], ["from cold", 1, 1], ["A", 0, 2], ["B", 3, 0]], "call a row of first setups start"),
        ([["Saw", "A", "B"], ["A", 0, "two"], ["B", 3, 0]], "row 2, column setup: 'two' is not a number"),
    ):
        with pytest.raises(InputError, match=message):
            read(sheets=shop(Changeovers=rows))


def test_export_writes_every_rule_back(tmp_path):
    shops = [read_instance(file) for file in (EXAMPLES / "machine_shop.xlsx", *sorted(SHOPS.glob("[!f]*.json")))]
    shops += [lsjsp.builtin_instance("workshop"), *(mixed_problem(seed).instance for seed in range(1, 50, 2))]
    route = [Alternatives([Operation("a, b", 1), Operation("Total", 2), Operation("all", 3)], 4)]
    odd = Job("start", 3, 1, route, part="=1+1", due=Decimal("0.001"))
    shops.append(lsjsp.Instance("odd", ["a, b", "Total", "all"], [odd], calendars={"all": Calendar([(5, None)])}))
    shops.append(lsjsp.Instance("sums", ["M"], [Job(name, 3, 1, [Operation("M", 1)]) for name in ("A", "Total")]))
    for i, instance in enumerate(shops):
        instance = instance.override(start="2027-01-06 07:30", time_unit="minutes") if i % 2 else instance
        lsjsp.write_instance(instance, tmp_path / "copy.xlsx")
        back = read_instance(tmp_path / "copy.xlsx")
        assert (back.jobs, back.power, back.start) == (instance.jobs, instance.power, instance.start), instance
        for variant in ["basic"] + ["shifts_seqdep"] * bool(instance.changeovers and instance.shift_length):
            before, after = (Problem(shop, variant, objective="makespan") for shop in (instance, back))
            assert after.fingerprint == before.fingerprint, instance


def test_a_merged_range_cannot_unfold_past_the_limits(tmp_path):
    import zipfile

    source, file = zipfile.ZipFile(io.BytesIO(workbook(plan=[*ROUTINGS, [None]]))), tmp_path / "shop.xlsx"
    wide = b'<row r="900000"/></sheetData><mergeCells><mergeCell ref="D4:XFD1048576"/></mergeCells>'
    with zipfile.ZipFile(file, "w") as archive:
        for name in source.namelist():
            archive.writestr(name, source.read(name).replace(b"</sheetData>", wide))
    with pytest.raises(InputError, match="the limit is"):
        read_instance(file)

"""The general keys of the reader, DataFrames as its input, and the keys that its warnings offer."""

import csv
import re
import shlex
from datetime import datetime

import pandas as pd
import pytest
from helpers import EXAMPLES, ROOT

import lsjsp
from lsjsp import InputError, Problem, read_instance
from lsjsp.files.instances import read_with_account

IMPORTS = ROOT / "tests/data/planner_imports"
MONDAY = {"start": "2027-03-01 00:00", "time_unit": "minutes"}
ROUTINGS = "Part,Op,Machine,Run (min)\nPin,10,Saw,2\nPin,20,Mill,3"
ORDERS = "Order,Part,Qty,Plant,Needed\nA,Pin,5,North,2027-02-27\nB,Pin,50,South,2027-03-01\nC,Pin,7,East,"


@pytest.mark.parametrize(
    "row", list(csv.DictReader((IMPORTS / "expected.csv").read_text().splitlines())), ids=lambda row: row["file"]
)
def test_the_imports_that_were_once_misread(row):
    keys = dict(word.removeprefix("instance.").split("=") for word in shlex.split(row["overrides"]))
    keys["columns"] = {key.removeprefix("columns."): keys.pop(key) for key in list(keys) if "." in key}
    instance, account = read_with_account(IMPORTS / row["file"], **keys)
    assert bool(account.warnings) == bool(row["offered"])
    if row["offered"]:
        assert f"instance.time_per={row['offered']}" in account.warnings[0] or row["offered"] == "base_quantity"
        instance = read_instance(IMPORTS / row["file"], time_per=row["offered"], strict=True)
    result = lsjsp.solve(Problem(instance), "cpsat")
    assert (result.status, result.makespan) == ("optimal", int(row["right"]))


@pytest.mark.parametrize(
    ("where", "planned"),
    [
        ("Plant=north", "A"),
        ("orders.Plant = North|East", "AC"),
        ("Plant!=North", "BC"),
        ("Qty>=7", "BC"),
        ("Needed>=start", "BC"),
        ("Needed<2027-03-01", "AC"),
        ("Needed=", "C"),
        (["Qty<10", "Plant!=East"], "A"),
    ],
)
def test_rows_are_chosen_by_value_or_date(sheets, where, planned):
    instance, _ = sheets(MONDAY | {"where": where}, Routings=ROUTINGS, Orders=ORDERS)
    assert "".join(job.name for job in instance.jobs) == planned


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("Plant", "is no condition"),
        ("Plnt=A", "did you mean 'Plant'"),
        ("Plant>5", "row 2, column Plant: .*not a number"),
        ("Needed>soon", "cannot be compared"),
        ("Plant=West", "no job is left"),
    ],
)
def test_a_condition_that_cannot_be_meant_is_refused(sheets, where, message):
    with pytest.raises(InputError, match=message):
        sheets(MONDAY | {"where": where}, Routings=ROUTINGS, Orders=ORDERS)


def test_a_condition_beside_a_name_holds_for_the_steps_below(sheets):
    routings = "Part,Qty,Site,Machine,Run\nP,1,A,Saw,1\n,,,Mill,1\nQ,1,B,Saw,1\n,,,Drill,1"
    instance, warnings = sheets({"where": "Site=A"}, Routings=routings)
    assert ([(job.name, len(job.operations)) for job in instance.jobs], warnings) == ([("P", 2)], "")


def test_a_meaning_is_given_to_a_column_of_any_table(sheets):
    tables = {"Routings": ROUTINGS, "Orders": "Order,Part,Qty,X\nA,Pin,5,7", "Machines": "Machine,X,Y\nSaw,4,2\nMill,,"}
    columns = {"orders": {"transfer": "X"}, "machines.setup": "X", "units_per_cycle": "Y"}
    instance, _ = sheets(MONDAY | {"columns": columns}, **tables)
    steps = [(step.setup, step.transfer, step.units_per_cycle) for step in instance.jobs[0].operations]
    assert steps == [(4, 7, 2), (0, 7, 1)]
    with pytest.raises(InputError, match="'Y' is a column of the machines, and due is one of the routings or orders"):
        sheets({"columns": {"due": "Y"}}, **tables)


def test_every_table_may_have_its_own_file(space):
    space.write("routings.csv", ROUTINGS.replace("Saw", "Saws"))
    space.write("orders.csv", "Order,Part,Qty,Plant\nA,Pin,5,North\nB,Pin,9,South")
    space.write("my park.csv", "Machine,Group,X (min)\nOld,Saws,4\nNew,Saws,1\nMill,,")
    space.write("parts.csv", "Part,Max lots\nPin,1")
    keys = "instance.orders=orders.csv 'instance.machines=my park.csv' instance.parts=parts.csv instance.strict=true"
    keys += " instance.where=Plant=North 'instance.columns.machines.setup=X (min)' instance.time_per=lot"
    assert space.solve(f"instance.path=routings.csv {keys} solver=cpsat")["makespan"] == 1 + 2 + 3
    assert space.solve("initial=out solver=cpsat")["makespan"] == 1 + 2 + 3


def test_saved_readings_keep_these_keys():
    folder = ROOT / "tests/formats/readings_with_keys"
    (job,) = read_instance(folder / "shop.csv", readings=folder / "readings.yaml", strict=True).jobs
    assert (job.name, job.operations[0].setup, job.operations[0].processing(job.demand)) == ("A", 3, 20)


def test_dataframes_are_read_as_their_files_are():
    frame = pd.read_csv(EXAMPLES / "shop.csv")
    changeovers = pd.read_csv(EXAMPLES / "changeovers.csv")
    assert read_instance(frame, changeovers=changeovers, strict=True) == read_instance(EXAMPLES / "shop.xlsx")


def test_dataframes_keep_their_types_and_their_index():
    times = pd.to_timedelta([90, 30], unit="s")
    routings = pd.DataFrame({"Part": "Pin", "Machine": ["Saw", "Mill"], "Run": times, "Setup (s)": [0.1 + 0.2, None]})
    orders = pd.DataFrame({"Order": [7, 8], "Part": "Pin", "Qty": [5.0, 6.0], "Active": [True, False]})
    orders["Due"] = pd.to_datetime(["2027-03-01", None])
    tables = {"Routings": routings, "Orders": orders.set_index("Order")}
    (job,) = read_instance(tables, start=datetime(2027, 3, 1), strict=True).jobs
    assert (job.name, job.demand, job.due) == ("7", 5, 86400)
    assert [(step.unit_time, float(step.setup)) for step in job.operations] == [(90, 0.3), (30, 0)]
    with pytest.raises(InputError, match=r"DataFrame of routings, row 3, column Run: .*negative"):
        read_instance(routings.assign(Run=[1, -1]))
    with pytest.raises(InputError, match="a pandas DataFrame, not list"):
        read_instance([1, 2])


@pytest.mark.parametrize(
    ("table", "column", "key"),
    [
        ("Orders", "ETA\n2027-03-02", "instance.columns.material_date=ETA"),
        ("Orders", "Wanted\n2027-03-02", "instance.columns.due=Wanted"),
        ("Orders", "Firm\nyes", "instance.columns.is_firm=Firm"),
        ("Machines", "Warm-up (min)\n5", "instance.columns.setup=Warm-up (min)"),
        ("Machines", "Cavities\n4", "instance.columns.units_per_cycle=Cavities"),
    ],
)
def test_a_warning_offers_the_key_that_reads_a_column_before_ignore(sheets, table, column, key):
    tables = {"Routings": ROUTINGS, "Orders": "Order,Part,Qty\nA,Pin,5", "Machines": "Machine\nSaw"}
    tables[table] = "\n".join(map(",".join, zip(tables[table].split("\n"), column.split("\n"), strict=True)))
    _, warnings = sheets(MONDAY, **tables)
    assert 0 < warnings.find(key) < warnings.find("instance.ignore")


def test_an_offered_key_gives_the_right_plan_or_a_warning(sheets, tmp_path):
    tables = {"Routings": ROUTINGS, "Week": "Order,Part,Qty,Machine,Go\nA,Pin,5,Saw,yes\nB,Pin,6,Saw,no"}
    keys = {"orders": tmp_path / "shop.xlsx"}
    assert f"instance.orders={keys['orders']}" in sheets(**tables)[1]
    assert "instance.where=Go=yes" in sheets(keys, **tables)[1]
    instance, warnings = sheets(keys | {"where": "Go=yes"}, **tables)
    assert ([job.name for job in instance.jobs], warnings) == (["A"], "")
    assert "without their steps in rows 3" in sheets({"where": "Op=10"}, Routings=ROUTINGS)[1]


def test_accepting_one_guess_leaves_the_others(sheets):
    routings = "Part,Qty,Machine,Run (min),Setup,Move,Queue (min),Wait (min)\nP,1,Saw,1,2,3,4,5\nP,1,a/b,1,2,3,4,5"
    _, warnings = sheets(Routings=routings)
    lines = warnings.split("\n")
    assert len(lines) == 6
    for line in lines:
        (name,) = re.findall(r"instance\.accept=([\w.]+\w)", line)
        assert sheets({"accept": name}, Routings=routings)[1].split("\n") == [other for other in lines if other != line]
    assert "units" not in sheets({"accept": "units"}, Routings=routings)[1]

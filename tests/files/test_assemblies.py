"""Predecessors and bills of material: in documents, in workbooks, and on the work lists."""

import openpyxl
import pytest
from flow_shops import flow_problem
from helpers import EXAMPLES

import lsjsp
from lsjsp import InputError, Instance, Job, Operation, Problem, Schedule, Task, read_instance, write_instance
from lsjsp.files.instances import read_with_account

ROUTINGS = (
    "Part,Step,Machine,Run (min)\nBike,10,Bench,5\nWheel,10,Jig,2\nWheel,20,Stand,1\nHub,10,Lathe,1\nTrike,10,Bench,7"
)
ORDERS = "Order,Part,Qty,Release (min)\nSO1,Bike,10,30\nSO2,Trike,4,"
BILL = "Parent,Component,Qty per\nBike,Wheel,2\nTrike,Wheel,3\nWheel,Hub,1"
EXPLODED = {
    "SO1": (10, {"SO1 Wheel": 2}),
    "SO1 Wheel": (20, {"SO1 Hub": 1}),
    "SO1 Hub": (20, {}),
    "SO2": (4, {"SO2 Wheel": 3}),
    "SO2 Wheel": (12, {"SO2 Hub": 1}),
    "SO2 Hub": (12, {}),
}


def needs(instance):
    return {job.name: (job.demand, dict(job.needs)) for job in instance.jobs}


@pytest.mark.parametrize(
    ("title", "bill"),
    [
        ("Sheet3", BILL),
        ("BOM", "Part,Component,Qty\nBike,wheel,2\nTrike,Wheel,3\nWheel,Hub,1"),
        ("BOM", "Part,Parent part,Quantity\nWheel,Bike,2\nWheel,Trike,3\nHub,Wheel,1"),
        ("BOM", "Level,Part,Qty\n0,Bike,1\n.1,Wheel,2\n..2,Hub,1\n0,Trike,1\n.1,Wheel,3\n..2,Hub,1"),
        ("BOM", "Assembly,Component,Qty per\nBike,,\n,Set,1\nSet,Wheel,2\nTrike,Wheel,1\n,Set,1\nWheel,Hub,1"),
        ("Stückliste", "Baugruppe,Komponente,Menge\nBike,Wheel,2\nTrike,Wheel,3\nWheel,Hub,1"),
        ("Escandallo", "Padre,Componente,Cantidad\nBike,Wheel,2\nTrike,Wheel,3\nWheel,Hub,1"),
    ],
)
def test_a_bill_of_material_is_exploded_for_each_order(sheets, title, bill):
    instance, warnings = sheets(Routings=ROUTINGS, Orders=ORDERS, **{title: bill})
    assert (needs(instance), warnings) == (EXPLODED, "")
    assert [(job.release, job.weight, job.part) for job in instance.jobs[:3]] == [
        (30, 1, "Bike"),
        (30, 0, "Wheel"),
        (30, 0, "Hub"),
    ]


def test_a_bill_may_be_deep_and_may_come_in_a_file_of_its_own(tmp_path):
    levels = range(300)
    (tmp_path / "shop.csv").write_text(
        "part,qty,machine,run (min)\n" + "".join(f"P{i},{'' if i else 3},M,1\n" for i in levels)
    )
    (tmp_path / "bom.csv").write_text("parent,component,qty\n" + "".join(f"P{i - 1},P{i},1\n" for i in levels[1:]))
    case = Problem(read_instance(tmp_path / "shop.csv", materials=tmp_path / "bom.csv", strict=True))
    assert len(case.instance.jobs) == 300 and lsjsp.solve(case, "dispatch").makespan == case.lower_bound == 900


@pytest.mark.parametrize(
    ("orders", "bill", "expected", "warning"),
    [
        ("SO1,Bike,10", "Bike,Hub,2\nBike,Bolt,8", {"SO1": (10, {"SO1 Hub": 2}), "SO1 Hub": (20, {})}, "bought_parts"),
        ("SO1,Bike,10", "Bik,Hub,2", {"SO1": (10, {})}, "no routing and no order: 'Bik'"),
        ("SO1,Bike,9", "Bike,Hub,0.5", {"SO1": (9, {}), "SO1 Hub": (5, {})}, "wait for all of them"),
        ("SO1,Bike,1", "Bike,Hub,1\nBike,Hub,2", {"SO1": (1, {"SO1 Hub": 3}), "SO1 Hub": (3, {})}, "add up"),
        ("A,Bike,1\nB,Hub,5", "Bike,Hub,2", {"A": (1, {"A Hub": 2}), "A Hub": (2, {}), "B": (5, {})}, "on top of"),
        ("A,Bike,1\nA,Hub,2", "Bike,Hub,2", {"A Bike": (1, {"A Hub": 2}), "A Hub": (2, {})}, ""),
        ("A,Bike,1\nA,Hub,3", "Bike,Hub,2", {"A Bike": (1, {"A Hub": 2}), "A Hub": (3, {})}, "out of that quantity"),
        (
            "A,Bike,1",
            "Bike,Hub,1\nBike,Wheel,2\nWheel,Hub,1",
            {
                "A": (1, {"A Wheel": 2, "A Hub": 1}),
                "A Wheel": (2, {"A Hub (2)": 1}),
                "A Hub": (1, {}),
                "A Hub (2)": (2, {}),
            },
            "",
        ),
    ],
)
def test_what_a_bill_leaves_open_is_told(sheets, orders, bill, expected, warning):
    instance, warnings = sheets(
        Routings=ROUTINGS, Orders=f"Order,Part,Qty\n{orders}", BOM=f"Parent,Component,Qty\n{bill}"
    )
    assert needs(instance) == expected and warning in warnings and bool(warning) == bool(warnings)


def test_a_component_with_a_quantity_of_its_own_is_shared_out(sheets):
    def shop(hubs):
        routings = f"Part,Qty,Machine,Run (min)\nBike,2,Bench,5\nTrike,1,Bench,7\nHub,{hubs},Lathe,1"
        return needs(sheets(Routings=routings, BOM="Parent,Component,Qty\nBike,Hub,2\nTrike,Hub,3")[0])

    shared = {"Bike": (2, {"Bike Hub": 2}), "Bike Hub": (4, {}), "Trike": (1, {"Trike Hub": 3}), "Trike Hub": (3, {})}
    assert shop(7) == shop("") == shared and shop(9) == shared | {"Hub": (2, {})}
    with pytest.raises(InputError, match=r"row \d, column Component: 7 of 'Hub' are needed .* but 6 are ordered"):
        shop(6)


def test_an_assembly_that_is_past_its_first_step_has_its_components(sheets):
    routings = (
        "Part,Qty,Step,Machine,Run (min),Status\nBike,2,1,Bench,5,done\nBike,2,2,Paint,1,open\nHub,,1,Lathe,1,open"
    )
    instance, warnings = sheets(Routings=routings, BOM="Parent,Component,Qty\nBike,Hub,2")
    assert needs(instance) == {"Bike": (2, {})} and "count as made" in warnings


def test_a_cycle_in_a_bill_is_named(sheets):
    with pytest.raises(InputError, match=r"parts form a cycle: '\w+' waits for '\w+', which waits for '\w+', which"):
        sheets(Routings=ROUTINGS, Orders=ORDERS, BOM=f"{BILL}\nHub,Bike,1")


@pytest.mark.parametrize(
    ("rows", "expected", "warning"),
    [
        ("A,10,\nB,10,none\nC,10,A; b", {"C": ("A", "B")}, ""),
        ("A & B,10,-\nC,10,A & B\nC,20,A & B", {"C": ("A & B",)}, ""),
        ("A,10,\nA,20,10\nB,10,A\nB,20,10", {"B": ("A",)}, ""),
        ("A,10,\nB,10,\nB,20,A", {"B": ("A",)}, "the whole job waits"),
        ("A,10,\nB,10,Aa", "row 3, column Predecessor: 'Aa' is no job.*did you mean 'A'", None),
        ("A,10,B\nB,10,A", "form a cycle: '[AB]' waits for '[AB]', which waits for", None),
        ("A,10,20\nA,20,", "waits for a later one", None),
        ("10,10,\n20,10,\n20,20,10", "could be a job or a step", None),
    ],
)
def test_predecessors(sheets, rows, expected, warning):
    routings = "Job,Step,Predecessor,Qty,Machine,Run (min)\n" + "\n".join(f"{row},1,Saw,2" for row in rows.split("\n"))
    if warning is None:
        with pytest.raises(InputError, match=expected):
            sheets(Routings=routings)
        return
    instance, warnings = sheets(Routings=routings)
    assert {job.name: job.after for job in instance.jobs if job.after} == expected
    assert warning in warnings and bool(warning) == bool(warnings)


def test_a_predecessor_may_be_an_order_or_a_part_of_the_same_order(sheets):
    orders = "Order,Part,Qty,After,Status\nA,Hub,1,,\nA,Wheel,1,Hub,\nB,Hub,1,,\nC,Bike,1,A + D,\nD,Hub,1,,done"
    instance, warnings = sheets(Routings=ROUTINGS, Orders=orders)
    assert {job.name: job.after for job in instance.jobs if job.after} == {
        "A Wheel": ("A Hub",),
        "C": ("A Hub", "A Wheel"),
    }
    assert "count as finished: 'D'" in warnings


@pytest.mark.parametrize("ending", ["json", "xlsx"])
def test_links_survive_being_written(tmp_path, ending):
    for seed in range(25):
        case = flow_problem(seed, 30, 6, 9)
        write_instance(case.instance, file := tmp_path / f"shop.{ending}")
        again = read_instance(file, strict=True, accept="calendars")
        assert again.jobs == case.instance.jobs, seed


def job(name, demand=4, **links):
    return Job(name, demand, 2, [Operation("M", 1)], **links)


@pytest.mark.parametrize(
    ("jobs", "words"),
    [
        ([job("A", after=["A"])], "cycle: 'A' waits for 'A'; remove"),
        (
            [job("A", after=["B"]), job("B", needs={"C": 1}), job("C", after=["A"])],
            "'A' waits for 'B', which waits for 'C'",
        ),
        (
            [job("Frame"), job("B", after=["frame"])],
            "job 'B': after names the unknown job 'frame'; did you mean 'Frame'",
        ),
        ([job("A"), job("B", needs={"A": 2})], "needs 2 × 4 units of 'A', which makes only 4; raise its demand to 8"),
        ([job("A", 8), job("B", needs={"A": 1}), job("C", needs={"A": 1})], "needed by both 'B' and 'C'"),
    ],
)
def test_links_that_cannot_hold_are_refused(jobs, words):
    with pytest.raises(InputError, match=words):
        Instance("shop", ["M"], jobs)


def test_documents_have_links_from_format_3_on(tmp_path):
    text = (EXAMPLES / "flows/needs.json").read_text()
    (tmp_path / "old.json").write_text(text.replace('"format_version": 3', '"format_version": 2'))
    instance, account = read_with_account(tmp_path / "old.json")
    assert not any(own.needs for own in instance.jobs) and "Set format_version to 3" in account.warnings[0]
    route = "demand: 2, max_lots: 1, operations: [{machine: M, unit_time: 1}]"
    for links, words in (
        ("needs: [7]", "needs must be a mapping"),
        ("needs: {7: 0.5}", "whole number"),
        ("after: 7", "a list"),
    ):
        (tmp_path / "new.yaml").write_text(f"jobs:\n- {{name: 7, {route}}}\n- {{name: B, {route}, {links}}}")
        with pytest.raises(InputError, match=words):
            read_instance(tmp_path / "new.yaml")
    (tmp_path / "new.yaml").write_text(
        f"jobs:\n- {{name: 7, {route}}}\n- {{name: B, {route}, after: [7], needs: {{7: 1}}}}"
    )
    assert read_instance(tmp_path / "new.yaml").jobs[1].needs == {"7": 1}


def test_another_demand_reaches_the_components():
    instance = Instance("shop", ["M"], [job("C", 24), job("B", 8, needs={"C": 3}), job("A", needs={"B": 2})])
    assert [own.demand for own in instance.override(demand=5).jobs] == [30, 10, 5]


def test_work_lists_say_where_lots_are_split_and_merged(tmp_path):
    route = [Operation("Saw", 1), Operation("Oven", 1), Operation("Mill", 1)]
    jobs = [Job("Leg", 9, 2, route), Job("Table", 2, 1, [Operation("Bench", 1)], needs={"Leg": 4})]
    instance = Instance("shop", ["Saw", "Oven", "Mill", "Bench"], jobs)
    rows = [
        (1, 1, "Saw", 4, 0),
        (2, 1, "Saw", 5, 4),
        (1, 2, "Oven", 9, 9),
        (1, 3, "Mill", 3, 18),
        (2, 3, "Mill", 6, 21),
    ]
    tasks = [Task("Leg", lot, step, machine, size, at, at, at + size) for lot, step, machine, size, at in rows]
    schedule = Schedule([*tasks, Task("Table", 1, 1, "Bench", 2, 27, 27, 29)])
    assert lsjsp.check(Problem(instance, lots="variable"), schedule) == []
    lsjsp.write_schedule(schedule, tmp_path / "plan.xlsx", instance)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")

    def column(sheet, name):
        header, *body = book[sheet].values
        return [row[header.index(name)] for row in body]

    assert column("Saw", "goes to") == ["merged: Oven (lot 1)"] * 2
    assert column("Oven", "comes from") == ["merged: 4 from Saw (lot 1), 5 from Saw (lot 2)"]
    assert column("Oven", "goes to") == ["split: 3 to Mill (lot 1), 6 to Mill (lot 2)"]
    assert column("Mill", "goes to") == ["Bench (Table, lot 1)", "split: 5 to Bench (Table, lot 1), 1 spare"]
    assert column("Bench", "comes from") == ["3 from Mill (Leg, lot 1), 5 from Mill (Leg, lot 2)"]
    assert (column("orders", "lots"), column("orders", "goes into")) == (["4+5 → 9 → 3+6", "2"], ["Table", None])

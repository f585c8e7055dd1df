"""What a shop reports of its progress, in the routings or in a table of its own."""

import pytest
from helpers import workbook

import lsjsp
from lsjsp import InputError, MachineState, UnderWay

ROUTINGS = [
    ["Part", "Op No", "Operation", "Machine", "Run time (min)", "Setup (min)"],
    ["Pin", 10, "Cut", "Saw", 1, 5],
    ["Pin", 20, "Turn", "Lathe 1, Lathe 2", 2, 5],
    ["Pin", 30, "Wash", "Washer", 1, 5],
]
ORDERS = [["Order", "Part", "Qty"], ["W1", "Pin", 100], ["W2", "Pin", 40]]
SETTINGS = [["Start", "2027-01-04 06:00"], ["Time unit", "minutes"]]


def read(tmp_path, **sheets):
    (tmp_path / "shop.xlsx").write_bytes(workbook(Routings=ROUTINGS, Orders=ORDERS, Settings=SETTINGS, **sheets))
    return lsjsp.read_instance(tmp_path / "shop.xlsx", strict=True)


def export(tmp_path, column, *cells):
    rows = (
        f"W1,100,{10 * (i + 1)},{machine},1,{cell}" for i, (machine, cell) in enumerate(zip("ABC", cells, strict=True))
    )
    (tmp_path / "shop.csv").write_text("\n".join([f"Order,Qty,Op,Machine,Run time,{column}", *rows]))
    return lsjsp.read_instance(tmp_path / "shop.csv", strict=True).jobs[0]


def test_an_export_has_units_at_several_steps(tmp_path):
    for column, cells in (("Qty done", (100, 60, 25)), ("Remaining", (0, 40, 75))):
        job = export(tmp_path, column, *cells)
        assert (job.demand, job.under_way) == (100, (UnderWay(2, 40), UnderWay(3, 35), UnderWay(4, 25)))
    assert export(tmp_path, "Qty done", "", 60, "").under_way == (UnderWay(3, 60),)
    rest = export(tmp_path, "Status", "Done", "Open", "Open")
    assert (len(rest.operations), rest.under_way, rest.step_numbers) == (2, (), ("20", "30"))


@pytest.mark.parametrize(("column", "cells"), [("Qty done", (40, 60, 0)), ("Status", ("Open", "Done", "Open"))])
def test_more_done_at_a_later_step_is_refused_by_cell(tmp_path, column, cells):
    with pytest.raises(InputError, match=f"row 3, column {column}: .* at step 20, but only .* at step 10 .row 2"):
        export(tmp_path, column, *cells)


def test_a_table_of_progress_and_one_of_what_is_running(tmp_path):
    shop = read(
        tmp_path,
        Progress=[
            ["Order", "Op", "Qty done", "Status"],
            ["W1", 10, None, "Done"],
            ["W1", "Turn", 30],
            ["w2", "0010", 15],
        ],
        Running=[
            ["Machine", "Order", "Op", "Qty", "Until"],
            ["Lathe 2", "W1", 20, 50, "2027-01-04 09:00"],
            ["Saw", "W2", 10],
            ["Washer", None, None, None, "2027-01-04 07:00"],
        ],
    )
    assert [job.under_way for job in shop.jobs] == [
        (UnderWay(2, 20), UnderWay(3, 30), UnderWay(3, 50, 180)),
        (UnderWay(2, 15),),
    ]
    states = {"Lathe 2": MachineState(180, "W1", 2), "Saw": MachineState(0, "W2", 1), "Washer": MachineState(60)}
    assert shop.machine_states == states and shop.jobs[0].step_names == ("Cut", "Turn", "Wash")
    lsjsp.write_instance(shop, tmp_path / "shop.json")
    assert (again := lsjsp.read_instance(tmp_path / "shop.json")) == shop and again.jobs[0].step_numbers == (
        "10",
        "20",
        "30",
    )


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (
            [["W1", 10, 20], ["W1", 30, 50]],
            "row 3, column Qty done: 'W1' has 50 units done at step 30 Wash, but only 20",
        ),
        ([["W1", 15, 20]], "row 2, column Op: '15' is not one step of 'W1'; it has 10 Cut, 20 Turn"),
        ([["W1", 10, -2]], "row 2, column Qty done"),
        ([["W3", 10, 20]], "orders that are not planned: 'W3'"),
        ([["W1", 10, 20], ["W1", 10, 30]], "added up"),
        ([["W1", 10, 20, "Washer", "2027-01-04 09:00"]], "row 2, column Machine: name one machine"),
        ([["W1", 20, 0, "Lathe 1", "2027-01-04 09:00"]], "row 2, column Until: how many units"),
        (
            [[name, 10, 5, "Saw", "2027-01-04 09:00"] for name in ("W1", "W2")],
            "row 3, column Machine: 'Saw' is running",
        ),
    ],
)
def test_what_cannot_be_so_is_not_read_in_silence(tmp_path, rows, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, Progress=[["Order", "Op", "Qty done", "Machine", "Until"], *rows])


def test_an_assembly_that_has_begun_has_used_its_components(tmp_path):
    (tmp_path / "shop.xlsx").write_bytes(
        workbook(
            Routings=[["Part", "Op No", "Machine", "Run time"], ["Cart", 10, "Bench", 3], ["Wheel", 10, "Lathe", 1]],
            Orders=[["Order", "Part", "Qty"], ["W1", "Cart", 10]],
            BOM=[["Parent", "Component", "Qty per"], ["Cart", "Wheel", 2]],
            Progress=[["Order", "Op", "Qty done"], ["W1", 10, 4]],
        )
    )
    shop = lsjsp.read_instance(tmp_path / "shop.xlsx")
    assert shop.jobs[1].under_way == (UnderWay(2, 8, used=True),)
    assert lsjsp.solve(lsjsp.Problem(shop.override(max_lots=1)), "cpsat").makespan == 12 + 18

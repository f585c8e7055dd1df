"""Setters, operators, tools, configurations and cycles: in documents, in workbooks, and in what a plan shows."""

from dataclasses import replace
from decimal import Decimal
from itertools import pairwise

import openpyxl
import pytest
from flow_shops import equipped_problem
from helpers import EXAMPLES, shop_seeds

import lsjsp
from lsjsp import InputError, Instance, Job, Operation, Problem, Reconfigurations, Task, read_instance, write_instance
from lsjsp.model.shop.instance import all_options

HEAD = "Part,Qty,Step,Machine,Setup (min),Run (min)"
STAFF = "Role,Count\nSetter,2\nAnn,1\nBob,1"


def uses(instance):
    return [(option.machine, dict(option.uses)) for option in all_options(instance)]


@pytest.mark.parametrize(
    ("routings", "others", "expected", "counts", "warning"),
    [
        (
            ",Setter\nP,1,1,Saw,3,2,yes\nP,1,2,Mill,3,2,no",
            {"Staff": STAFF},
            [{"Setter": "setup"}, {}],
            {"Setter": 2},
            "",
        ),
        (",Setter\nP,1,1,Saw,3,2,x\nP,1,2,Mill,3,2,", {}, [{"Setter": "setup"}, {}], {"Setter": 1}, "one of each"),
        (
            ",Operator,Tool\nP,1,1,Saw,3,2,ann,4711\nP,1,2,Mill,3,2,Ann + Bob,-",
            {"Staff": STAFF, "Tools": "Tool,Qty\n4711,3"},
            [{"Ann": "all", "4711": "all"}, {"Ann": "all", "Bob": "all"}],
            {"Ann": 1, "4711": 3, "Bob": 1},
            "",
        ),
        (
            ",Operator\nP,1,1,Saw,3,2,Ann or Bob\nP,1,2,Mill,3,2,",
            {"Staff": STAFF},
            [{"Ann": "all", "Bob": "all"}, {}],
            {"Ann": 1, "Bob": 1},
            "needed at once",
        ),
        (
            ",Einrichter\nP,1,1,Saw,3,2,Fitter\nP,1,2,Mill,3,2,Bob",
            {"People": "Name,Role\nAnn,Fitter\nBob,Fitter"},
            [{"Fitter": "setup"}, {"Bob": "setup", "Fitter": "setup"}],
            {"Fitter": 2, "Bob": 1},
            "",
        ),
        (
            ",Type\nP,1,1,Saw,3,2,Machine\nP,1,1,Ann,3,0,Labour\nP,1,2,Mill,3,2,Machine\nP,1,2,Bob,3,2,Labour",
            {"Staff": STAFF},
            [{"Ann": "setup"}, {"Bob": "all"}],
            {"Ann": 1, "Bob": 1},
            "",
        ),
        (
            "\nP,1,1,Saw,3,2\nP,1,1,Operator,3,9\nP,1,2,Mill + Setter,3,2",
            {"Resources": "Resource,Count\nSaw,1\nMill,1\nOperator,4\nSetter,2"},
            [{"Operator": "all"}, {"Setter": "setup"}],
            {"Operator": 4, "Setter": 2},
            "held for their machine's times",
        ),
        (
            "\nP,1,1,Saw,3,2\nP,1,2,Mill,3,2",
            {"Machines": "Machine,Operator\nSaw,Ann\nMill,Ann", "Staff": STAFF},
            [{"Ann": "all"}] * 2,
            {"Ann": 1},
            "",
        ),
        (",Operators\nP,1,1,Saw,3,2,2\nP,1,2,Mill,3,2,1", {}, [{}, {}], {}, "a person may be needed at two"),
        ("\nP,1,1,Saw,3,2\nP,1,2,Mill,3,2", {"Setters": "Setter,Count\nAny,2"}, [{}, {}], {}, "'Setters' is not used"),
    ],
)
def test_people_and_tools(sheets, routings, others, expected, counts, warning):
    instance, warnings = sheets(Routings=HEAD + routings, **others)
    assert uses(instance) == list(zip(("Saw", "Mill"), expected, strict=True)) and instance.machines == ("Saw", "Mill")
    assert instance.resources == counts and warning in warnings and bool(warning) == bool(warnings)


def test_one_who_also_works_alone_is_not_booked_twice(sheets):
    instance, _ = sheets(Routings=f"{HEAD}\nP,1,1,Saw + Fitter,0,20\nQ,1,1,Fitter,0,30")
    assert lsjsp.solve(Problem(instance), "cpsat").makespan == 50


@pytest.mark.parametrize(
    ("cell", "staff", "words"),
    [
        ("Seter", STAFF, "row 2, column Operator: 'Seter' is not in sheet 'Staff'; did you mean 'Setter'"),
        ("Ann", "Name,Count\nAnn,0", "'Staff', row 2, column Count: there are 0 of 'Ann'"),
        ("Ann", "Name,Count\nAnn,\nBob,1", "row 2, column Count: the cell is empty"),
    ],
)
def test_a_person_who_is_not_there_is_refused(sheets, cell, staff, words):
    with pytest.raises(InputError, match=words):
        sheets(Routings=f"{HEAD},Operator\nP,1,1,Saw,3,2,{cell}", Staff=staff)


CONFIGURED = f"{HEAD},Configuration\nP,1,1,Cell,3,2,drill\nP,1,1,Cell,3,4,mill\nQ,1,1,Cell,3,2,mill\nQ,1,2,Saw,1,1,"
TIMES = {"drill": {"mill": 40}, "mill": {"drill": 18}}
GRID = "Cell (min),drill,mill\ndrill,,40\nmill,18,"


@pytest.mark.parametrize(
    ("others", "initial", "warning"),
    [
        ({"Reconfiguration": GRID}, "drill", "'Cell' begins as 'drill'"),
        ({"Configurations": GRID, "Machines": "Machine,Initial configuration\nCell,Mill\nSaw,"}, "mill", ""),
        ({"Sheet4": f"{GRID}\nstart,5,6"}, "start", ""),
        (
            {"Changeovers": "Machine,From,To,Time (min)\nCell,drill,mill,40\n,Mill,drill,18\n,P,Q,1\n,Q,P,2"},
            "drill",
            "begins as",
        ),
    ],
)
def test_configurations(sheets, others, initial, warning):
    instance, warnings = sheets(Routings=CONFIGURED, **others)
    assert [option.configuration for option in all_options(instance)] == ["drill", "mill", "mill", None]
    times = TIMES | {"start": {"drill": 5, "mill": 6}} if initial == "start" else TIMES
    assert instance.reconfigurations == {"Cell": Reconfigurations(initial, times)}
    assert bool(instance.changeovers) == ("Changeovers" in others)
    assert warning in warnings and bool(warning) == bool(warnings)


@pytest.mark.parametrize(
    ("routings", "others", "words"),
    [
        (CONFIGURED, {}, "a sheet Reconfigurations .*: the time from 'drill' to 'mill' is missing"),
        (CONFIGURED, {"Reconfiguration": GRID.replace("18", "")}, "machine 'Cell'.*from 'mill' to 'drill' is missing"),
        (f"{CONFIGURED}\nR,1,1,Cell,1,1,", {"Reconfiguration": GRID}, "row 6, column Configuration: the cell is empty"),
    ],
)
def test_a_configuration_without_its_times_is_refused(sheets, routings, others, words):
    with pytest.raises(InputError, match=words):
        sheets(Routings=routings, **others)


@pytest.mark.parametrize(
    ("header", "row", "time", "warning"),
    [
        ("Cycle time (min),Cavities", "Press,6,4", 18, ""),
        ("Run (min),Pieces per cycle", "Press,6,4", 18, "accept=cycles"),
        ("Run (min/pc),Cavities", "Press,6,4", 72, ""),
        ("Pcs/h,Cavities", "Press,20,4", Decimal("0.6"), ""),
        ("Run (min),Batch size", "Kiln 2,50,6", 100, "accept=cycles"),
        ("Run (min),Batch size", "Lathe,5,100", 50, "instance.columns.units_per_cycle"),
        ("Run (min/pc),Batch size", "Oven,5,100", 50, "is not used"),
        ("Run (min),Basis", "Oven,150,per batch", 150, ""),
        ("Run (min),Basis,Oven capacity", "Oven,150,per batch,4", 450, ""),
        ("Run time (min per lot)", "Oven,150", 150, ""),
        ("Cycle (min/lot)", "Oven,150", 150, ""),
    ],
)
def test_the_time_for_ten_units_in_cycles(sheets, header, row, time, warning):
    instance, warnings = sheets(Routings=f"Part,Qty,Machine,{header}\nP,10,{row}")
    assert lsjsp.solve(Problem(instance), "cpsat").makespan == time
    assert warning in warnings and bool(warning) == bool(warnings)


@pytest.mark.parametrize("ending", ["json", "xlsx"])
def test_all_of_it_survives_being_written(tmp_path, ending):
    for seed in shop_seeds(15):
        case = equipped_problem(seed, 20, 5, 9)
        write_instance(case.instance, file := tmp_path / f"shop.{ending}")
        again = read_instance(file, accept="calendars")
        assert again.jobs == case.instance.jobs, seed
        assert replace(case, instance=again).fingerprint == case.fingerprint, seed
        if schedule := lsjsp.solve(case, "dispatch").schedule:
            lsjsp.write_schedule(schedule, plan := tmp_path / f"plan.{ending.replace('json', 'csv')}", case.instance)
            assert set(lsjsp.read_schedule(plan)) == set(schedule), seed


def shop(step, **others):
    return Instance("shop", ["M"], [Job("J", 1, 1, [Operation("M", 1, **step)])], **others)


@pytest.mark.parametrize(
    ("step", "others", "words"),
    [
        ({"uses": {"Seter": "setup"}}, {"resources": {"Setter": 1}}, "step 1: unknown resource 'Seter'; did you mean"),
        ({"uses": {"Setter": "setup"}}, {}, "add resources: {Setter: 1}"),
        ({"uses": {"Setter": "run"}}, {}, "use one of setup, all"),
        ({"uses": ["Setter"]}, {}, "uses must be a mapping"),
        ({}, {"resources": {"Setter": 0}}, "the count of resource 'Setter' must be a whole number from 1"),
        ({"units_per_cycle": 0}, {}, "units_per_cycle must be a whole number from 1"),
        ({"configuration": "mill"}, {}, "has no reconfigurations"),
        ({}, {"reconfigurations": {"M": Reconfigurations("a", {})}}, "give the step its configuration"),
        ({"configuration": "b"}, {"reconfigurations": {"M": Reconfigurations("a", {})}}, "from 'a' to 'b' is missing"),
    ],
)
def test_what_an_operation_needs_must_be_there(step, others, words):
    with pytest.raises(InputError, match=words):
        shop(step, **others)


def test_a_table_of_tasks_has_the_column_configuration_only_if_a_task_has_one():
    plain = Task("J", 1, 1, "M", 2, 0, 1, 3)
    configured = plain._replace(configuration="mill")
    assert (plain, configured) == (("J", 1, 1, "M", 2, 0, 1, 3, None), ("J", 1, 1, "M", 2, 0, 1, 3, "mill"))
    assert (
        list(lsjsp.Schedule([configured]).to_frame())[-1] == "configuration" not in lsjsp.Schedule([plain]).to_frame()
    )


def test_a_plan_has_a_lane_and_a_list_for_each_operator(space):
    file = EXAMPLES / "flows/operators.json"
    instance, schedule = read_instance(file), lsjsp.read_schedule(file.with_suffix(".csv"))
    lsjsp.write_schedule(schedule, "plan.xlsx", instance)
    book = openpyxl.load_workbook("plan.xlsx")
    lists = [list(book[f"Operator {number}"].values)[1:] for number in (1, 2)]
    assert sorted(row[1:4] for own in lists for row in own) == sorted(
        (t.setup_start, t.end, t.machine) for t in schedule
    )
    assert all(a[2] <= b[1] for own in lists for a, b in pairwise(own))
    busy = sum(task.end - task.setup_start for task in schedule)
    assert list(book["machines"].values)[-1][::4] == ("Operator (2)", round(100 * busy / (2 * schedule.makespan), 1))
    figure = lsjsp.gantt(schedule, Problem(instance))
    (lane,) = (trace for trace in figure.data if trace.name == "Operator")
    assert sum(lane.x) == busy and len(set(lane.y)) == 2 and "Operator (2)" in figure.layout.yaxis.ticktext[-1]
    least = sum(o.setup + o.unit_time * job.demand for job in instance.jobs for o in job.operations) / 2
    (line,) = (own for own in space.call(f"inspect {file}").out.splitlines() if "(each of 2)" in own)
    assert float(line.split()[-1]) == least

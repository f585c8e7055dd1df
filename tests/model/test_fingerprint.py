"""Stored references, runs and studies are found by these digests, so the literals here are never changed."""

from dataclasses import replace
from decimal import Decimal

import pytest

from lsjsp import (
    Alternatives,
    Calendar,
    Changeovers,
    Instance,
    Job,
    MachineState,
    Objective,
    Operation,
    Power,
    Problem,
    Reconfigurations,
    UnderWay,
)
from lsjsp.lab.config.composing import Composer
from lsjsp.lab.config.planner import Planner

SAW = Operation("Saw", 2, 5)
DRILL = Operation("Drill", 3, 7)
FRAME = Job("Frame", 12, 3, [SAW, DRILL], due=70, weight=2)
LEG = Job("Leg", 24, 4, [Operation("Drill", 1, 4), Operation("Saw", 4, 6)], due=110, weight=3)
SHOP = Instance(
    "shop",
    ["Saw", "Drill"],
    [FRAME, LEG],
    shift_length=100,
    changeovers={"Saw": Changeovers([1, 2], [[0, 3], [4, 5]])},
    power={"Saw": Power(5, 1), "Drill": Power(9, 2)},
)
CALENDARS = {"Saw": Calendar([(0, 60), (70, 130)], 150, closed=[(160, 170)])}
EITHER = Alternatives([SAW, Operation("Drill", 5, 1)])
DAYS = Calendar([(0, 80)], 150)
TWO_MEASURES = ["tardiness", "makespan"]


def shop(frame=None, leg=None, **changes):
    return replace(SHOP, jobs=[replace(FRAME, **frame or {}), replace(LEG, **leg or {})], **changes)


def route(*steps):
    return {"operations": steps}


def with_setter(**changes):
    steps = route(replace(SAW, uses={"Setter": "setup"}), replace(DRILL, uses={"Setter": "all"}))
    return shop(steps, resources={"Setter": 1}, **changes)


def with_hours(*units):
    return replace(with_setter(), resources={"Setter": units})


def with_configurations():
    frame = route(replace(SAW, configuration="rip"), DRILL)
    leg = route(Operation("Saw", 4, 6, configuration="mitre"))
    return shop(
        frame, leg, reconfigurations={"Saw": Reconfigurations("rip", {"rip": {"mitre": 8}, "mitre": {"rip": 9}})}
    )


def assembly_under_way():
    frame = route(EITHER, replace(DRILL, transfer=3), SAW)
    frame |= {"needs": {"Leg": 2}, "release": 4, "under_way": [UnderWay(2, 3, 11), UnderWay(2, 2, 17)]}
    return shop(frame, {"under_way": [UnderWay(2, 6, 13), UnderWay(3, 5, 19)]})


def with_a_finished_job():
    return shop({"under_way": [UnderWay(3, 12, 90)]})


PROBLEMS = {
    "basic": Problem(SHOP),
    "shifts": Problem(SHOP, "shifts"),
    "seqdep": Problem(SHOP, "seqdep"),
    "shifts_seqdep": Problem(SHOP, "shifts_seqdep"),
    "overtaking": Problem(SHOP, overtaking=True),
    "decimal times": Problem(shop(route(Operation("Saw", Decimal("0.0000250"), 5)))),
    "equal lots": Problem(SHOP, lots="equal"),
    "variable lots": Problem(SHOP, lots="variable"),
    "fixed lots": Problem(SHOP, fixed_lots=True),
    "fixed variable lots": Problem(SHOP, lots="variable", fixed_lots=True),
    "no intermingling": Problem(SHOP, intermingling=False),
    "no idling": Problem(SHOP, idling=False),
    "detached setups": Problem(SHOP, detached=True),
    "setups for a new step": Problem(SHOP, setups="new_step"),
    "setups for a new job": Problem(SHOP, setups="new_job"),
    "alternative machines": Problem(shop(route(EITHER, DRILL))),
    "lot sizes": Problem(shop(leg={"min_lot_size": 4, "max_lot_size": 10, "lot_multiple": 2})),
    "release": Problem(shop({"release": 9})),
    "transfer": Problem(shop(route(replace(SAW, transfer=8), DRILL))),
    "pauses": Problem(shop(calendars=CALENDARS)),
    "windows": Problem(shop(calendars=CALENDARS), "shifts"),
    "after": Problem(shop({"after": ["Leg"]})),
    "needs": Problem(shop({"needs": {"Leg": 2}})),
    "cycles": Problem(shop(route(replace(SAW, units_per_cycle=4), DRILL))),
    "configurations": Problem(with_configurations()),
    "resources": Problem(with_setter()),
    "machine at work": Problem(
        with_setter(machine_states={"Saw": MachineState(15, "Leg", 2, holds={"Setter": [(3, 9)]})})
    ),
    "assembly under way": Problem(assembly_under_way()),
    "variable lots under way": Problem(assembly_under_way(), lots="variable"),
    "finished job": Problem(with_a_finished_job(), objective=Objective(tardiness=1, flow_time=2)),
    "tardiness": Problem(SHOP, objective="tardiness"),
    "flow_time": Problem(SHOP, objective="flow_time"),
    "setup_time": Problem(SHOP, objective="setup_time"),
    "lots": Problem(SHOP, objective="lots"),
    "energy": Problem(SHOP, objective="energy"),
    "twice the makespan": Problem(SHOP, objective=Objective(makespan=2)),
    "weighted sum": Problem(
        SHOP, objective=Objective(makespan=0.5, tardiness=2, flow_time=3, setup_time=4, lots=5, energy=6)
    ),
    "front of times": Problem(SHOP, objective=Objective(measures=[*TWO_MEASURES, "flow_time"])),
    "front of costs": Problem(SHOP, objective=Objective(measures=["setup_time", "lots", "energy"])),
    "scaled": Problem(SHOP, objective=Objective(measures=TWO_MEASURES, decide="scaled", importance=[1.5, 1])),
    "goals": Problem(SHOP, objective=Objective(measures=TWO_MEASURES, decide="goals", targets=[20, 150.5])),
    "compromise": Problem(SHOP, objective=Objective(measures=TWO_MEASURES, decide="compromise")),
    "no wait": Problem(shop(route(replace(SAW, max_wait=0), DRILL))),
    "longest wait": Problem(shop(route(replace(SAW, max_wait=6), DRILL))),
    "deadline": Problem(shop({"deadline": 200})),
    "deadline of the other job": Problem(shop(leg={"deadline": 200})),
    "hours": Problem(with_hours(DAYS)),
    "hours of one of two": Problem(with_hours(DAYS, None)),
    "outside": Problem(shop(outside=["Drill"], power={})),
    "max_tardiness": Problem(SHOP, objective="max_tardiness"),
    "tardy_jobs": Problem(SHOP, objective="tardy_jobs"),
    "earliness": Problem(SHOP, objective="earliness"),
    "front of due dates": Problem(SHOP, objective=Objective(measures=["max_tardiness", "tardy_jobs", "earliness"])),
}
FINGERPRINTS = {
    "basic": "08266f522e47c99fb9c5",
    "shifts": "4b8851413a2c2b7b71d4",
    "seqdep": "6118eaca030eeaaab0bf",
    "shifts_seqdep": "fd44fe599a7b2941dcd7",
    "overtaking": "62241f7218f69253f6ff",
    "decimal times": "0b511aec467b4bed19f5",
    "equal lots": "3947b035712965449a33",
    "variable lots": "cdb0552471195c98b493",
    "fixed lots": "d0d657e9021f4cd007c1",
    "fixed variable lots": "a691fbaeeee43f4198ea",
    "no intermingling": "c6ccdf04f476d90dbe5c",
    "no idling": "950fb082a20f016e7353",
    "detached setups": "e0e656f9bc225527f490",
    "setups for a new step": "74d8256c2daa97d51018",
    "setups for a new job": "f148b3ee0dbbb712bd49",
    "alternative machines": "16dabebce6e566d6a39d",
    "lot sizes": "4eea9332db63d373d09d",
    "release": "e9b8e37c9418ad8173c3",
    "transfer": "c5bfa0c07ed862c5f8e7",
    "pauses": "7e21f03aec95d1fa56fc",
    "windows": "896fa9d03c4418f9d760",
    "after": "6a299beb5bcab4dec6c5",
    "needs": "001738424e162f96887e",
    "cycles": "4155ac012da0317acf08",
    "configurations": "f7b2f2ce67d19f8f7e65",
    "resources": "a43db3881553df655184",
    "machine at work": "f04840ad0b9f61da4d98",
    "assembly under way": "a8e7991e3ed62b692830",
    "variable lots under way": "baed4ab2baf1696c0675",
    "finished job": "ad591d11cef7e22abec2",
    "tardiness": "8c5647e6efcc1fc3ba37",
    "flow_time": "6177e2c987b7ae031efc",
    "setup_time": "ab455752f2070c10cb29",
    "lots": "de7f1bd3c11a9d4729d2",
    "energy": "27023c30f1b2beba13c5",
    "twice the makespan": "5ceaa4a97328d1c15859",
    "weighted sum": "1cb0e3dd5a14203e6ea3",
    "front of times": "485cbfcdafb44364000f",
    "front of costs": "059beb4fe45edbf6488f",
    "scaled": "cac6d7f30c0cba94bb11",
    "goals": "6fcfbf8ca7ce7c37439c",
    "compromise": "185f21b5bf965c7bfb1b",
    "no wait": "30815b0198ea8617f4e5",
    "longest wait": "4d117de3c20ae3f78b48",
    "deadline": "206f96422f4d0d2b11dd",
    "deadline of the other job": "e615a34051830121685a",
    "hours": "2363b9dc26d131259b2c",
    "hours of one of two": "6cf52cae4cd6b8384d63",
    "outside": "7caf5604c461dc221af9",
    "max_tardiness": "26bdfeb46766555fc8a0",
    "tardy_jobs": "214c130bf5da670568b7",
    "earliness": "0767e7c5e6cbfcdc0a35",
    "front of due dates": "cd7d941c757e34d2e626",
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_problem_keeps_its_fingerprint(name):
    assert PROBLEMS[name].fingerprint == FINGERPRINTS[name]


def test_different_problems_have_different_fingerprints():
    assert len({problem.fingerprint for problem in PROBLEMS.values()}) == len(PROBLEMS)


@pytest.mark.parametrize(
    ("name", "same"),
    [
        ("basic", Problem(shop(route(SAW, replace(DRILL, max_wait=Decimal("0.5")))))),
        ("basic", Problem(shop(machines=["Saw", "Drill", "Unused"], outside=["Unused"]))),
        ("basic", Problem(shop(resources={"Unused": [DAYS]}))),
        ("resources", Problem(with_hours(None))),
        ("hours of one of two", Problem(with_hours(None, DAYS))),
        ("max_tardiness", Problem(shop({"weight": 9}), objective="max_tardiness")),
    ],
)
def test_what_has_no_effect_leaves_the_fingerprint_alone(name, same):
    assert same.fingerprint == FINGERPRINTS[name]


def test_a_shop_keeps_the_digest_by_which_reports_group_its_runs():
    planner = Planner(Composer())
    assert [planner.spec([f"instance={name}"]).shop for name in ("small", "workshop")] == [
        "3fa2bc6a8bb562c0bf40",
        "d0340906aea85fce4676",
    ]

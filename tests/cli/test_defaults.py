"""What a run takes from its file's data and from an earlier run, where no key says it."""

import shlex
import shutil
from dataclasses import replace

import pytest
from helpers import EXAMPLES, FAULTS
from weeks import units

import lsjsp
from lsjsp import Objective, Problem, read_instance

TABLE = "Job,Qty,Machine,Run time,Due,Shift length\nA,10,Saw,1,100,50\nA,10,Mill,2,,\nB,5,Saw,3,20,\nB,5,Mill,1,,\n"
QUICK = "solver=dispatch pages=false"


def problem_of(result):
    return result["variant"], result["weights"]


def test_a_sheet_of_changeovers_is_planned_by(space, caplog):
    file = shutil.copy(FAULTS / "changeovers_default.xlsx", "shop.xlsx")
    said = space.call(f"run instance.path={file} hydra.run.dir=out pages=false").err
    assert "variant=seqdep, since it has changeovers" in said and space.result("out")["makespan"] == 200
    assert "makespan 200" in space.call(f"check out/schedule.csv instance.path={file}").out
    assert "name: seqdep" in space.call(f"run instance.path={file} --cfg job").out
    assert space.runs()[0].data.params["variant.name"] == "seqdep"
    assert lsjsp.solve(Problem(read_instance(file))).makespan == 200 and "variant=seqdep, since" in caplog.text


@pytest.mark.parametrize(
    ("keys", "variant", "weights"),
    [
        ("", "shifts", {"tardiness": 1}),
        ("variant=auto objective=auto", "shifts", {"tardiness": 1}),
        ("variant=basic", "basic", {"tardiness": 1}),
        ("objective=makespan", "shifts", {"makespan": 1}),
        ("objective.lots=60", "shifts", {"tardiness": 1, "lots": 60}),
        ("objective.makespan=0 objective.flow_time=1", "shifts", {"flow_time": 1}),
        ("+site=plain", "basic", {"tardiness": 1}),
    ],
)
def test_the_data_chooses_what_no_key_does(space, keys, variant, weights):
    space.write("shop.csv", TABLE)
    space.write("conf/site/plain.yaml", "# @package _global_\ndefaults:\n  - override /variant: basic\n")
    assert problem_of(space.solve(f"instance.path=shop.csv solver=dispatch {keys}")) == (variant, weights)
    assert "is the same" in space.call("rerun out pages=false").out


def test_python_chooses_alike_and_our_own_instances_stay_plain(space):
    space.write("shop.csv", TABLE)
    shop, makespan = read_instance("shop.csv"), Objective(makespan=1)
    assert Problem(shop.override(max_lots=2)) == Problem(shop.override(max_lots=2), "shifts", objective="tardiness")
    assert Problem(replace(shop, shift_length=None), objective=makespan).variant == "basic"
    for ours in (lsjsp.builtin_instance("workshop"), lsjsp.random_instance(3, 3, dated=True)):
        assert (Problem(ours).variant, Problem(ours).objective) == ("basic", makespan)
    assert problem_of(space.solve("instance=workshop solver=dispatch")) == ("basic", {"makespan": 1})


def test_a_replan_without_news_is_the_same_problem_and_no_worse(space):
    rules = "variant=shifts_seqdep variant.setups=new_step objective=tardiness objective.lots=5"
    monday = space.solve(f"instance=workshop instance.max_lots=3 {rules} budget.evaluations=20000")
    shutil.move("out", "monday")
    for keys in ("initial=monday", "instance=workshop initial=monday/schedule.csv"):
        again = space.solve(f"{keys} budget.evaluations=500")
        assert again["fingerprint"] == monday["fingerprint"] and again["objective"] <= monday["objective"]
    tuesday = space.solve("initial=monday now=600 budget.evaluations=500")
    assert (*problem_of(tuesday), tuesday["setups"]) == (*problem_of(monday), "new_step")
    assert tuesday["measures"]["tardiness"] <= monday["measures"]["tardiness"]
    other = space.solve(
        "initial=monday variant=seqdep variant.setups=every_lot objective=makespan solver=dispatch now=0"
    )
    assert (*problem_of(other), other["setups"]) == ("seqdep", {"makespan": 1}, "every_lot")


def test_the_readers_keys_are_inherited_and_lists_add_up(space, monkeypatch):
    export = "Job,Lote,Machine,Run time,Größe,Scrap\nBracket,10,Saw,1,3,0.5\nHinge,10,Saw,2,3,0.5\n"
    space.write("data/monday.csv", export)
    space.write("data/tuesday.csv", export.replace("Hinge,10", "Hinge,12"))
    space.write("data/changes.csv", "machine,from,to,time\nSaw,Bracket,Hinge,7\nSaw,Hinge,Bracket,9\n")
    keys = (
        "instance.columns.demand=Lote instance.ignore=Größe instance.changeovers=data/changes.csv instance.max_lots=1"
    )
    space.call(f"run instance.path=data/monday.csv {keys} {QUICK} hydra.run.dir=monday")
    monkeypatch.chdir("data")
    line = f"instance.path=tuesday.csv instance.ignore=Scrap initial=../monday now=0 {QUICK} hydra.run.dir=../tuesday"
    said = space.call(f"run {line} tracking.uri=../outputs/mlflow.db").err
    tuesday, shop = space.result("tuesday"), read_instance(space.path / "tuesday/instance.json")
    assert "instance.columns.demand=Lote" in said and tuesday["instance_keys"]["ignore"] == ["Größe", "Scrap"]
    assert [(job.demand, job.max_lots) for job in shop.jobs[:2]] == [(10, 1), (12, 1)]
    assert tuesday["variant"] == "seqdep" and shop.changeovers["Saw"].matrix[0][1] == 7


def test_what_the_data_chose_follows_the_data_of_the_next_day(space):
    space.write("shop.csv", "Job,Qty,Machine,Run time\nA,10,Saw,1\n")
    space.call(f"run instance.path=shop.csv {QUICK} hydra.run.dir=monday")
    space.write("shop.csv", "Job,Qty,Machine,Run time,Due\nA,10,Saw,1,4\n")
    assert space.solve("initial=monday now=0 solver=dispatch")["weights"] == {"tardiness": 1}


def test_a_runs_own_command_and_its_instance_keep_their_problem(space, monkeypatch):
    first = space.solve(f"instance.path={EXAMPLES}/machine_shop.xlsx objective=flow_time variant=basic solver=dispatch")
    assert "flow_time" in space.call("check out/schedule.csv instance.path=out/instance.json").out.split(";")[0]
    shutil.copy("out/instance.json", ".")
    assert space.solve(shlex.join(shlex.split(first["command"])[2:]))["fingerprint"] == first["fingerprint"]


def test_an_order_that_is_cut_loses_no_more_units_later(space):
    space.call(f"run instance.path={FAULTS}/order_of_10.json {QUICK} hydra.run.dir=10")
    for now in (20, 30, 40):
        cut = f"instance.path={FAULTS}/order_cut_to_8.json"
        space.call(f"run {cut} initial={now - 10} now={now} {QUICK} hydra.run.dir={now}")
        (drilling,) = lsjsp.read_schedule(f"{now}/schedule.csv")
        assert (drilling.lot, units([drilling])) == (1, {("A", 2): 8})

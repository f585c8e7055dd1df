"""`lsjsp export FOLDER`."""

import csv
import json
import re
from pathlib import Path

from helpers import SHOPS


def rows(folder):
    with Path(folder, "values.csv").open(newline="") as file:
        reader = csv.DictReader(file)
        assert reader.fieldnames == ["instance", "overrides", "value", "proven", "schedule"]
        return list(reader)


def checked_value(space, folder, row):
    keys = f"instance.path={folder}/{row['instance']} {row['overrides']}"
    return re.search(r"variant \w+: \w+ ([\d.]+)", space.call(f"check {folder}/{row['schedule']} {keys}").out)[1]


def test_planted_and_proven_optima_can_be_checked_from_the_folder_alone(space):
    space.call("export planted instance=planted instance.number=1,14 variant=basic,shifts_seqdep")
    space.call("export proven instance=proven instance.number=1,2 variant=shifts,seqdep 'seed=range(2)'")
    space.call("export factory instance=planted_factory instance.operations=1000 instance.setters=2 variant=seqdep")
    for folder, problems, instances in (("planted", 4, 4), ("proven", 4, 2), ("factory", 1, 1)):
        assert (len(rows(folder)), len(list(Path(folder, "instances").iterdir()))) == (problems, instances)
        for row in rows(folder):
            assert (row["proven"], checked_value(space, folder, row)) == ("true", row["value"])
    assert rows("factory")[0]["value"] == "0"


def test_a_copy_of_a_library_shop_keeps_its_optimum(space):
    space.call("export copy instance=planted instance.number=2 variant=seqdep")
    (row,) = rows("copy")
    result = space.solve(f"instance.path=copy/{row['instance']} solver=dispatch")
    assert (result["reference"], result["reference_proven"]) == (int(row["value"]), True)


def test_the_best_of_your_own_runs_is_written_with_its_rules(space):
    shop = f"instance.path={SHOPS}/tardiness.json variant.lots=equal objective.lots=2"
    found = space.solve(f"{shop} solver=dispatch")
    assert "1 of them have no schedule" in space.call(f"export mine {shop} instance.max_lots=null,7").out
    solved, unsolved = rows("mine")
    assert solved["overrides"] == "variant=shifts_seqdep variant.lots=equal objective=tardiness objective.lots=2"
    assert solved["value"] == checked_value(space, "mine", solved) == str(found["objective"])
    assert (solved["proven"], unsolved["value"], unsolved["schedule"]) == ("false", "", "")
    assert json.loads(Path("mine", unsolved["instance"]).read_text())["jobs"][0]["max_lots"] == 7


def test_nothing_is_overwritten_and_a_mistake_writes_nothing(space):
    Path("taken").mkdir()
    Path("taken/values.csv").write_text("mine")
    assert "exists already" in space.call("export taken", 2).err
    assert Path("taken/values.csv").read_text() == "mine"
    assert "from 1 to 36" in space.call("export new instance=planted instance.number=1,99", 2).err
    assert "without an ending" in space.call("export new.json variant=basic,shifts", 2).err
    assert "one objective" in space.call("export new objective.measures=[makespan,lots]", 2).err
    assert not list(Path().glob("new*"))

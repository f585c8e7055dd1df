"""The arguments of the commands, and their help."""

import shutil

import pytest
import yaml
from helpers import ROOT

import lsjsp
from lsjsp.cli.help import COMMANDS
from lsjsp.lab.config.composing import flattened


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_is_listed_and_has_help(space, name):
    assert f"\n    {name} " in space.call("").out
    assert space.call(f"{name} --help").out.startswith(f"usage: lsjsp {name} ")


def test_the_version(space):
    assert space.call("--version").out == f"lsjsp {lsjsp.__version__}\n"


@pytest.mark.parametrize("choices", ["", "instance=random objective=goals solver=milp", "instance=planted"])
def test_the_help_names_every_key_of_the_chosen_config(space, choices):
    config = yaml.safe_load(space.call(f"run solver=ga {choices} --cfg job").out)
    terms = {
        line.split()[0].partition("=")[0] for line in space.call(f"run solver=ga {choices} -h").out.split("\n") if line
    }
    assert flattened(config).keys() - terms <= {"instance.kind", "variant.name", "objective.decide", "solver.name"}


def test_a_new_key_and_a_new_option_show_by_themselves(space, monkeypatch):
    shutil.copytree(ROOT / "conf", "copy/conf")
    monkeypatch.setattr("lsjsp.cli.keys.shipped", lambda folder: space.path / "copy" / folder)
    space.write("copy/conf/instance/bakery.yaml", "# ovens and dough\nkind: bakery\novens: 3  # all alike\n")
    space.write("copy/conf/config.yaml", (ROOT / "conf/config.yaml").read_text() + "colour: red  # of the bars\n")
    shown = " ".join(space.call("run --help").out.split())
    assert "colour=red of the bars" in shown and "instance=bakery ovens and dough; with .ovens" in shown
    assert "instance.ovens=3 all alike" in " ".join(space.call("check instance=bakery --help").out.split())


@pytest.mark.parametrize(
    "line",
    ["seed=1 -c job seed=2 threads=2", "-m --cfg=job threads=2 seed=2", "seed=1 -cd . threads=2 -m seed=2 --cfg job"],
)
def test_overrides_may_stand_on_either_side_of_options_and_the_later_counts(space, line):
    config = yaml.safe_load(space.call(f"run {line}").out)
    assert (config["seed"], config["threads"]) == (2, 2)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("check", "required: SCHEDULE; see lsjsp check --help"),
        ("run --cfg some", "invalid choice: 'some'"),
        ("report -m", "unrecognized arguments: -m; see lsjsp report --help"),
        ("--fast", "see lsjsp --help"),
    ],
)
def test_a_wrong_option_gets_one_line(space, line, message):
    error = space.call(line, 2).err
    assert message in error and error.count("\n") == 1

"""Hydra's own keys count wherever they are given."""

from pathlib import Path

import pytest

QUICK = "run solver=dispatch pages=false"


def site(space, content):
    space.write("conf/site/ours.yaml", f"# @package _global_\n{content}")


def seeds(space):
    return sorted(int(run.data.params["seed"]) for run in space.runs())


def test_a_launcher_in_a_config_file_is_used(space, monkeypatch):
    pytest.importorskip("submitit")
    site(space, "defaults:\n  - override /hydra/launcher: submitit_slurm\nhydra:\n  launcher:\n    timeout_min: 1\n")
    space.write("suite.yaml", "problems: [+site=ours]\nsolvers: [solver=dispatch]\n")
    monkeypatch.setenv("PATH", "")
    for line in (f"{QUICK} +site=ours", f"{QUICK} +site=ours seed=0,1", "bench experiment=suite.yaml"):
        assert "there is no sbatch here" in space.call(line, 2).err
    monkeypatch.setattr("shutil.which", lambda name: name)
    assert "raise hydra.launcher.timeout_min" in space.call(f"{QUICK} +site=ours budget.seconds=60", 2).err
    space.write("conf/site/none.yaml", "# @package _global_\nseed: 1\n")
    assert "one launcher" in space.call(f"{QUICK} +site=ours,none", 2).err and not space.runs()


@pytest.mark.parametrize(
    ("keys", "swept"),
    [
        ("+site=ours", [3, 4]),
        ("+site=ours seed=7", [7]),
        ("+hydra.sweeper.params.seed=range(2)", [0, 1]),
        ("\"+hydra.sweeper.params.seed='5,6'\"", [5, 6]),
        ("\"hydra.sweeper.params={seed:'1,2'}\"", [1, 2]),
    ],
)
def test_the_sweepers_params_sweep(space, keys, swept):
    site(space, "hydra:\n  sweeper:\n    params:\n      seed: 3,4\n")
    space.call(f"{QUICK} {keys}")
    assert seeds(space) == swept


def test_an_interpolated_folder_is_one_for_the_sweep_and_its_runs(space):
    folder = "'hydra.sweep.dir=${hydra:job.name}/${solver.name}_${variant.name}'"
    space.call(f"{QUICK} variant=shifts seed=0,1 {folder}")
    (made,) = Path("lsjsp").iterdir()
    assert made.name == "dispatch_shifts" and {"0", "1", "report.html"} <= {file.name for file in made.iterdir()}
    assert "hydra.sweep.subdir" in space.call(f"{QUICK} variant=shifts,basic {folder}", 2).err
    assert "nothing" in space.call(f"{QUICK} seed=0,1 'hydra.sweep.dir=${{nothing}}'", 2).err

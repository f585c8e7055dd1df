import os
import subprocess
import sys

import pytest
from helpers import ROOT

import lsjsp


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_install_runs_from_any_directory(space, source):
    """The dependencies come from this environment; the package, its configs and its data from the install."""
    target, pip = space.path / "site", [sys.executable, "-m", "pip", "--quiet"]
    if source == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "--no-build-isolation", ROOT], check=True)
        (origin,) = space.path.glob("*.whl")
    elif (ROOT / ".git").exists():
        origin = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("this is no git checkout")
    subprocess.run([*pip, "install", "--no-deps", "--no-build-isolation", "--target", target, origin], check=True)
    assert (target / "lsjsp/experiments/smoke.yaml").exists()
    (target / "lsjsp/conf/config.yaml").write_text(
        (target / "lsjsp/conf/config.yaml").read_text().replace("seed: 0", "seed: 7")
    )
    command = [sys.executable, target / "bin/lsjsp", "run", "solver=milp", "solver.start=none", "instance.max_lots=1"]
    done = subprocess.run(command, env=os.environ | {"PYTHONPATH": str(target)}, capture_output=True, text=True)
    assert done.returncode == 0 and "seed 7" in done.stdout and "gantt.html" in done.stdout, done.stderr


def test_run_py_gives_help():
    done = subprocess.run([sys.executable, ROOT / "run.py", "--help"], capture_output=True, text=True, check=True)
    assert all(word in done.stdout for word in ("variant=basic|shifts", "budget.seconds", "Exit status"))


def test_the_manual_names_the_whole_public_api():
    manual = (ROOT / "docs/python.md").read_text()
    assert [name for name in lsjsp.__all__ if f"`{name}" not in manual] == []

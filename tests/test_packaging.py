import os
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT


@pytest.mark.slow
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
    space.write_solver("one", "class One:\n    def solve(self, problem, *_):\n        return Result(serial(problem))")
    command = [sys.executable, target / "bin/lsjsp", "run", "solver=one"]
    done = subprocess.run(command, env=os.environ | {"PYTHONPATH": str(target)}, capture_output=True, text=True)
    assert done.returncode == 0 and "seed 7" in done.stdout and "gantt.html" in done.stdout, done.stderr


def test_run_py_gives_help():
    done = subprocess.run([sys.executable, ROOT / "run.py", "--help"], capture_output=True, text=True, check=True)
    assert all(word in done.stdout for word in ("variant=auto|basic|seqdep|shifts", "budget.seconds", "Exit status"))


@pytest.mark.slow
@pytest.mark.parametrize("home", ["writable", "none"])
def test_a_read_only_install_never_runs_stale_kernels(tmp_path, home):
    """A file in the place of a folder cannot be written to, not even by root."""
    search = shutil.copytree(ROOT / "lsjsp", tmp_path / "lsjsp", ignore=shutil.ignore_patterns("__pycache__"))
    search /= "solvers/core/compiled"
    (search / "__pycache__").touch()
    (tmp_path / "none").touch()
    (search / "probe.py").write_text(
        "from lsjsp.solvers.core.compiled.jit import kernel\nfrom lsjsp.solvers.core.compiled.helper import helper\n"
        "@kernel\ndef probe():\n    return helper()\nprint(probe())"
    )
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"} | {"PYTHONDONTWRITEBYTECODE": "1"}
    environment |= dict.fromkeys(("HOME", "XDG_CACHE_HOME"), str(tmp_path / home))
    for release in "12":
        source = f"from lsjsp.solvers.core.compiled.jit import inline\n@inline\ndef helper():\n    return {release}"
        (search / "helper.py").write_text(source)
        command = [sys.executable, "-c", "import lsjsp.solvers.core.compiled.probe"]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert (done.stdout.strip(), done.stderr) == (release, "")
    assert bool(list(tmp_path.rglob("*.nbi"))) == (home == "writable")

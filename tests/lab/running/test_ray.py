import os
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

import pytest
from helpers import EXAMPLES, ISOLATED, SERIAL, require_isolation

SOLVER = """
import psutil

class Where:
    def solve(self, problem, budget, seed, progress):
        assert not os.path.exists({driver!r} + "/shop.csv")
        seen = pathlib.Path({seen!r})
        (seen / str(psutil.Process().parent().ppid())).touch()  # the node's raylet, above the worker
        for _ in range(600):  # wait for the other node, so that both must take part
            time.sleep(0.1 * (len(list(seen.iterdir())) < 2))
        return Result(serial(problem))
"""


@pytest.mark.slow
def test_a_suite_on_two_nodes_that_share_no_disk_with_the_driver(space):
    if not find_spec("ray"):
        pytest.skip("the ray extra is not installed")
    require_isolation()  # Ray probes cloud metadata addresses, and binds the machine's own
    for folder in ("nodes", "driver", "seen"):
        (space.path / folder).mkdir()
    space.write("home/ray_bootstrap_config.yaml", "{}")
    space.write("files/shop.csv", (EXAMPLES / "shop.csv").read_text())
    space.write(
        "files/conf/solver/where.py",
        SERIAL + SOLVER.format(driver=str(space.path / "driver"), seen=str(space.path / "seen")),
    )
    space.write("files/conf/solver/where.yaml", "name: where\n_target_: where.Where\n_kernels_: false\n")
    space.write(
        "files/experiments/spread.yaml",
        "problems: [instance.path=shop.csv variant=basic]\nsolvers: ['solver=where,dispatch']\nseeds: 2\n",
    )
    with tempfile.TemporaryDirectory() as short:  # for Ray's socket paths
        environment = {"HOME": str(space.path / "home"), "RAY_TMPDIR": short}
        environment |= {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0", "RAY_USAGE_STATS_ENABLED": "0"}
        command = [*ISOLATED, sys.executable, Path(__file__).with_name("ray_cluster.py"), space.path]
        done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, timeout=280)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "workers cannot share an SQLite store" in (space.path / "refusal.log").read_text()
    assert len(list((space.path / "seen").iterdir())) == 2
    assert [run.info.status for run in space.runs("spread")] == ["FINISHED"] * 4
    assert '"type":"bar"' in (space.path / "kept/reports/spread/report.html").read_text().rpartition("<details")[2]
    assert len(list((space.path / "kept/references").glob("*.json"))) == 1

"""Run by test_ray.py inside a network namespace that has only loopback: two Ray nodes, a server and a suite."""

import os
import subprocess
import sys
from pathlib import Path

import psutil
from forks import Forked
from helpers import tracking_server

if __name__ == "__main__":
    assert [name for name, state in psutil.net_if_stats().items() if state.isup] == ["lo"]
    root = Path(sys.argv[1])
    os.chdir(root / "nodes")
    from ray.cluster_utils import Cluster

    with tracking_server(root, root / "outputs/mlflow.db", 5000) as uri:
        node = {"num_cpus": 1, "object_store_memory": 80_000_000, "include_log_monitor": False}
        cluster = Cluster(initialize_head=True, head_node_args=node | {"include_dashboard": False, "no_monitor": True})
        cluster.add_node(**node)
        on_ray = ["hydra/launcher=ray", f"hydra.launcher.ray.init.address={cluster.address}"]
        assert Forked("lsjsp", ["run", *on_ray], root / "refusal.log").wait(60) == 2  # without a server
        # The driver's folder lies on a mount that only it can see.
        script = 'mount -t tmpfs none driver && cp -r files/. driver && cd driver && "$@" && cp -r outputs ../kept'
        command = ["unshare", "--mount", "sh", "-c", script, "sh", sys.executable, "-m", "lsjsp", "bench"]
        done = subprocess.run([*command, "experiment=spread", f"tracking.uri={uri}", *on_ray], cwd=root, timeout=200)
        cluster.shutdown()
    sys.exit(done.returncode)

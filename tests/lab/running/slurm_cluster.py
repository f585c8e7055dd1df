"""Run by test_slurm.py inside a network namespace that has only loopback: a one-node SLURM without accounting."""

import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import psutil
from forks import Forked
from helpers import until

CONFIG = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
AuthType=auth/munge
AuthInfo=socket={home}/munge.socket
SlurmUser=root
StateSaveLocation={home}
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
SlurmctldLogFile={home}/slurmctld.log
SlurmdLogFile={home}/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=sched_interval=1,batch_sched_delay=0
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ReturnToService=2
MaxArraySize=3
MaxJobCount=5
MinJobAge=2
NodeName={host} NodeAddr=127.0.0.1 CPUs=3
PartitionName=main Nodes=ALL Default=YES State=UP
"""


def said(*command):
    return subprocess.run(command, capture_output=True, text=True).stdout


def start_cluster(home):
    assert [name for name, state in psutil.net_if_stats().items() if state.isup] == ["lo"]
    # Without an address other than 127.0.0.1, getaddrinfo finds none for SLURM.
    subprocess.run(["ip", "address", "add", "127.0.0.2/8", "dev", "lo"], check=True)
    (home / "slurm.conf").write_text(CONFIG.format(host=socket.gethostname().split(".")[0], home=home))
    (home / "munge.key").write_bytes(os.urandom(128))
    os.environ |= {"SLURM_CONF": str(home / "slurm.conf"), "PATH": f"{os.environ['PATH']}:/usr/sbin"}
    files = [f"--{name}-file={home}/munge.{name}" for name in ("key", "pid", "log", "seed")]
    subprocess.run(["munged", "--force", f"--socket={home}/munge.socket", *files], check=True, capture_output=True)
    for daemon in ("slurmctld", "slurmd"):
        subprocess.run([daemon], check=True)
    until(lambda: "idle" in said("sinfo"), 30)


if __name__ == "__main__":
    start_cluster(Path(sys.argv[1]))
    bench = ["bench", "experiment=queued", "hydra/launcher=submitit_slurm"]
    driver = Forked("lsjsp", bench, Path("first.log"), SQUEUE_STATES="PENDING")  # which would hide the running jobs
    until(lambda: len(list(Path().glob("waiting*"))) == 2)
    cancelled, killed = (Path(f"waiting{seed}").read_text().split() for seed in (1, 2))
    time.sleep(11)  # for two questions to squeue
    assert driver.wait(0) is None
    subprocess.run(["scancel", cancelled[0]], check=True)
    os.kill(int(killed[1]), signal.SIGKILL)
    assert driver.wait(120) == 1
    Path("hold").unlink()
    assert Forked("lsjsp", bench, Path("second.log")).wait(120) == 0
    sweep = ["run", "solver=dispatch", "seed=range(7)", "hydra/launcher=submitit_slurm", "tracking.experiment=capped"]
    assert Forked("lsjsp", sweep, Path("capped.log")).wait(150) == 0
    assert Forked("lsjsp", [*sweep, "hydra.launcher.partition=none"], Path("refused.log")).wait(60) == 2

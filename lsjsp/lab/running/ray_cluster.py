"""Hydra's Ray launcher gets its settings checked and its cluster started here."""

import logging
import os
from typing import Any

from omegaconf import open_dict

from lsjsp.lab.config.planner import tell
from lsjsp.lab.running import interrupts
from lsjsp.model.errors import InputError

RAY = "ray"


def prepare(settings: Any, threads: int, store_uri: str) -> None:
    """Refuse what cannot work, and reserve `threads` for each job. `settings` are those under `hydra.launcher.ray`."""
    joins_cluster = settings.init.get("address") or os.environ.get("RAY_ADDRESS")
    if joins_cluster and store_uri.startswith("sqlite"):
        raise InputError("a Ray cluster's workers cannot share an SQLite store; set tracking.uri=http://HOST:PORT")
    with open_dict(settings):
        settings.remote.setdefault("max_retries", 0)  # a retry could finish a cell twice
        cpus = settings.remote.setdefault("num_cpus", threads)
    if cpus < threads:
        tell(f"Warning: runs of {threads} threads reserve {cpus} CPU(s) each, and oversubscribe the nodes.")


def start(settings: Any) -> None:
    """Start or join Ray. The launcher's own start cannot join a cluster, and a job that fits no node waits for ever."""
    os.environ.setdefault("RAY_USAGE_STATS_ENABLED", "0")
    import ray

    options = {"logging_level": logging.ERROR, "include_dashboard": False, **settings.init}
    try:
        ray.init(**options)
    except (ConnectionError, ValueError) as error:
        reason = " ".join(str(error).split())[:200]
        raise InputError(f"cannot start or join Ray: {reason}") from None
    interrupts.install(defer=True)  # Ray has put in a SIGTERM handler of its own
    most_cpus = max(node["Resources"].get("CPU", 0) for node in ray.nodes() if node["Alive"])
    needed_cpus = settings.remote.num_cpus
    if 0 < most_cpus < needed_cpus:
        raise InputError(f"a run needs {needed_cpus} CPUs, and the largest node has {most_cpus:g}; lower threads")

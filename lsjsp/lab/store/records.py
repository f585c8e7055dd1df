"""A tracked run as plain data, and where the store is."""

import json
import os
import re
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from lsjsp.model.errors import InputError, show

FORMAT_VERSION = 1
FORMAT, CELL, PROBLEM, SWEEP, CURVE = (
    f"lsjsp.{key}" for key in ("format_version", "cell", "problem", "sweep", "curve")
)
PUBLISHED = "lsjsp.published"  # an experiment's tag: figures from elsewhere, as JSON
SQLITE = "sqlite:///"


def now() -> int:
    return int(time.time() * 1000)


@dataclass
class Record:
    """`state` is MLflow's: RUNNING, FINISHED, FAILED or KILLED. `series` holds (key, value, step, time)."""

    name: str
    params: dict[str, str] = field(default_factory=dict)
    tags: dict[str, str] = field(default_factory=dict)
    metrics: dict[str, float] = field(default_factory=dict)
    series: list[tuple[str, float, int, int]] = field(default_factory=list)
    state: str = "RUNNING"
    started: int = field(default_factory=now)
    ended: int | None = None
    run_id: str | None = None

    @property
    def outcome(self) -> str:
        """The result's status, or why there is none."""
        return self.tags.get("status", "unknown") if self.state == "FINISHED" else self.state.lower()


def as_params(values: Mapping[str, object]) -> dict[str, str]:
    return {key: value if isinstance(value, str) else json.dumps(value) for key, value in values.items()}


def store_uri(given: str | None) -> str:
    """With an absolute path, so that it means the same in every process."""
    uri = given or os.environ.get("MLFLOW_TRACKING_URI") or "outputs/mlflow.db"
    if uri.startswith(SQLITE) or ("://" not in uri and uri.endswith((".db", ".sqlite"))):
        return SQLITE + Path(uri.removeprefix(SQLITE)).expanduser().resolve().as_posix()
    if not re.match(r"(https?|postgresql|mysql|mssql)(\+\w+)?://.|databricks", uri):
        raise InputError(
            f"tracking.uri {show(redacted(uri))} is no store; give a .db file, a database URL or http://HOST:PORT"
        )
    return uri.rstrip("/")


def redacted(text: str) -> str:
    """Without the password of any URL in it."""
    return re.sub(r"(://[^:/@\s]*):\S*@", r"\1:***@", text)


def runs_link(server: str, experiment_id: str) -> str:
    """MLflow's own start page hides the runs."""
    return f"{server}/#/experiments/{experiment_id}/runs?workflowType=machine_learning"

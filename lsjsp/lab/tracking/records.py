"""A tracked run as plain data."""

import json
import time
from collections.abc import Hashable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from lsjsp.lab.tracking.address import redacted
from lsjsp.lab.tracking.secrets import Secrets

FORMAT_VERSION = 1
FORMAT, CELL, PROBLEM, SHOP, SWEEP, CURVE = (
    f"lsjsp.{key}" for key in ("format_version", "cell", "problem", "shop", "sweep", "curve")
)
FRONT = "lsjsp.front"  # its measures; FRONT.0, FRONT.1 and so on hold its points, since a tag's length is limited
COUNTS = "lsjsp.curve.evaluations"  # the seconds and evaluations at each gain
INSTANCE = "lsjsp.instance"  # a digest of the instance's file, which names its dataset
KNOWN = "lsjsp.known"  # the checked reference that a run was given
ORIGIN = "lsjsp.origin"  # of a merged run: the pack or folder that it came from
DIVISION = "division"  # of a suite
PARENT, COLOUR, NOTE = "mlflow.parentRunId", "mlflow.runColor", "mlflow.note.content"
OURS = {FORMAT: str(FORMAT_VERSION)}  # the tags that tell a solver's run from any other
PUBLISHED = "lsjsp.published"  # an experiment's tag: figures from elsewhere, as JSON
TRACES = "trace/"  # before the names of the metrics that have a history
OWN = "solver/"  # before the names of a solver's own metrics
LOGGED = "logged/"  # before the names of the user's measures that are only logged
UNCHECKED = "lsjsp.unchecked"  # of a merged run: the user's functions whose recorded answers were taken on trust
BUDGET_KEYS = ("budget.seconds", "budget.evaluations", "threads")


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
    def solved(self) -> bool:
        """An interrupted run counts with the schedule that it had."""
        return self.state in ("FINISHED", "KILLED") and "makespan" in self.metrics

    @property
    def value(self) -> float | None:
        """Of the objective, which was the makespan in every run that does not name it; or a front's hypervolume."""
        if FRONT in self.tags:
            return self.metrics.get("hypervolume")
        return self.metrics.get("objective", self.metrics.get("makespan"))

    @property
    def logged(self) -> dict[str, float]:
        """These are the user's measures that were only logged, by the names of their functions."""
        return {key.removeprefix(LOGGED): value for key, value in self.metrics.items() if key.startswith(LOGGED)}

    @property
    def curve(self) -> list[tuple[float, float]]:
        """Seconds and value at each gain."""
        return [(seconds, best) for seconds, best in json.loads(self.tags.get(CURVE, "[]"))]

    @property
    def counts(self) -> list[tuple[float, int]]:
        """Seconds and evaluations at each gain."""
        return [(seconds, count) for seconds, count in json.loads(self.tags.get(COUNTS, "[]"))]

    @property
    def budget(self) -> tuple[float | None, int | None, int]:
        seconds, evaluations, threads = (json.loads(self.params.get(key, "null")) for key in BUDGET_KEYS)
        return seconds, evaluations, threads or 1

    @property
    def outcome(self) -> str:
        """The result's status, or why there is none."""
        return self.tags.get("status", "unknown") if self.state == "FINISHED" else self.state.lower()


def swept(runs: Iterable[tuple[Hashable, Mapping[str, str]]]) -> list[str]:
    """The parameters, other than the seed, that differ between runs with the same labels."""
    first: dict[tuple[Hashable, str], str] = {}
    found = {
        key
        for labels, params in runs
        for key, value in params.items()
        if first.setdefault((labels, key), value) != value
    }
    return sorted(found - {"seed"})


def as_params(values: Mapping[str, object]) -> dict[str, str]:
    return {key: redacted(value if isinstance(value, str) else json.dumps(value)) for key, value in values.items()}


def from_params(params: Mapping[str, str]) -> dict[str, Any]:
    """Return the values that `as_params` turned into text."""

    def typed(value: str) -> Any:
        with suppress(ValueError):
            return json.loads(value)
        return value

    return {key: typed(value) for key, value in params.items()}


def without_secrets(params: Mapping[str, str]) -> dict[str, str]:
    """Return parameters without the secrets that release 0.2 recorded among a solver's settings."""
    settings = from_params({key: value for key, value in params.items() if key.startswith("solver.")})
    masked = {key: public for key, public in Secrets().masked(settings).items() if public != settings[key]}
    return {**params, **as_params(masked)}

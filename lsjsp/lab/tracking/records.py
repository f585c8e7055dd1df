"""A tracked run as plain data, and the names of the tags and metrics that we give it."""

import json
import time
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from lsjsp.lab.tracking.address import redacted
from lsjsp.lab.tracking.secrets import Secrets

FORMAT_VERSION = 1

# Tags of a run.
FORMAT = "lsjsp.format_version"
CELL = "lsjsp.cell"  # the same for two runs that would do the same work
PROBLEM = "lsjsp.problem"  # its fingerprint
SHOP = "lsjsp.shop"  # the same for all problems on one set of routings
INSTANCE = "lsjsp.instance"  # a digest of the instance's file, which names its dataset
SWEEP = "lsjsp.sweep"  # the launch that it was part of
# A run's convergence and its front are also tags, so that a report needs no request or file for each run.
CURVE = "lsjsp.curve"  # the seconds and the best value at each gain
COUNTS = "lsjsp.curve.evaluations"  # the seconds and the evaluations at each gain
FRONT = "lsjsp.front"  # its measures; FRONT.0, FRONT.1 and so on hold its points, since a tag's length is limited
KNOWN = "lsjsp.known"  # the checked reference that it was given
DEFAULTS = "lsjsp.search_defaults"  # the parameters that the store keeps in this tag alone, as JSON
ORIGIN = "lsjsp.origin"  # of a merged run: the pack or folder that it came from
UNCHECKED = "lsjsp.unchecked"  # of a merged run: the user's functions whose recorded answers were taken on trust
DIVISION = "division"  # of a suite
OURS = {FORMAT: str(FORMAT_VERSION)}  # the tags that tell a solver's run from any other

# Tags that the MLflow UI reads.
PARENT = "mlflow.parentRunId"
COLOUR = "mlflow.runColor"
NOTE = "mlflow.note.content"

# A tag of an experiment.
PUBLISHED = "lsjsp.published"  # figures from elsewhere, as JSON

# Prefixes of metrics.
TRACES = "trace/"  # those that have a history
SOLVER_METRICS = "solver/"  # a solver's own
LOGGED = "logged/"  # the user's measures that are only logged

BUDGET_KEYS = ("budget.seconds", "budget.evaluations", "threads")

Point = tuple[str, float, int, int]
"""A point of a metric's history: the metric's name, its value, the step, and the time in milliseconds."""


class Limits(NamedTuple):
    """The budget that a run had."""

    seconds: float | None
    evaluations: int | None
    threads: int


def now() -> int:
    """Return the time as MLflow counts it, in milliseconds since 1970."""
    return int(time.time() * 1000)


@dataclass
class Record:
    """A run. Its `state` is MLflow's: RUNNING, FINISHED, FAILED or KILLED. `series` holds the metrics' histories."""

    name: str
    params: dict[str, str] = field(default_factory=dict)
    tags: dict[str, str] = field(default_factory=dict)
    metrics: dict[str, float] = field(default_factory=dict)
    series: list[Point] = field(default_factory=list)
    state: str = "RUNNING"
    started: int = field(default_factory=now)
    ended: int | None = None
    run_id: str | None = None

    @property
    def solved(self) -> bool:
        """Tell whether the run has a schedule. An interrupted run counts with the one that it had."""
        return self.state in ("FINISHED", "KILLED") and "makespan" in self.metrics

    @property
    def value(self) -> float | None:
        """Return the objective's value, or a front's hypervolume. A run without an objective sought the makespan."""
        if FRONT in self.tags:
            return self.metrics.get("hypervolume")
        return self.metrics.get("objective", self.metrics.get("makespan"))

    @property
    def logged(self) -> dict[str, float]:
        """Return the user's measures that were only logged, by the names of their functions."""
        return {key.removeprefix(LOGGED): value for key, value in self.metrics.items() if key.startswith(LOGGED)}

    @property
    def curve(self) -> list[tuple[float, float]]:
        """Return the seconds and the best value at each gain."""
        return [(seconds, best) for seconds, best in json.loads(self.tags.get(CURVE, "[]"))]

    @property
    def counts(self) -> list[tuple[float, int]]:
        """Return the seconds and the evaluations at each gain."""
        return [(seconds, count) for seconds, count in json.loads(self.tags.get(COUNTS, "[]"))]

    @property
    def budget(self) -> Limits:
        """Return the run's limits, as its parameters give them."""
        seconds, evaluations, threads = (json.loads(self.params.get(key, "null")) for key in BUDGET_KEYS)
        return Limits(seconds, evaluations, threads or 1)

    @property
    def outcome(self) -> str:
        """Return the result's status, or the state of a run that did not finish."""
        return self.tags.get("status", "unknown") if self.state == "FINISHED" else self.state.lower()


def swept(runs: Iterable[tuple[Hashable, Mapping[str, str]]]) -> list[str]:
    """Return the parameters, other than the seed, that differ between runs with the same labels.

    Each run is given as its labels and its parameters.
    """
    first_values: dict[tuple[Hashable, str], str] = {}
    differing = set()
    for labels, params in runs:
        for key, value in params.items():
            if first_values.setdefault((labels, key), value) != value:
                differing.add(key)
    return sorted(differing - {"seed"})


def as_params(values: Mapping[str, object]) -> dict[str, str]:
    """Return values as the text that MLflow keeps, without the passwords of URLs."""
    return {key: redacted(value if isinstance(value, str) else json.dumps(value)) for key, value in values.items()}


def from_params(params: Mapping[str, str]) -> dict[str, Any]:
    """Return the values that `as_params` turned into text."""
    return {key: _typed(value) for key, value in params.items()}


def without_secrets(params: Mapping[str, str]) -> dict[str, str]:
    """Return parameters without the secrets that release 0.2 recorded among a solver's settings."""
    settings = from_params({key: value for key, value in params.items() if key.startswith("solver.")})
    masked = {key: public for key, public in Secrets().masked(settings).items() if public != settings[key]}
    return {**params, **as_params(masked)}


def compact_json(value: Any) -> str:
    """Return JSON without spaces, so that more of it fits into a tag."""
    return json.dumps(value, separators=(",", ":"))


def _typed(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        return text

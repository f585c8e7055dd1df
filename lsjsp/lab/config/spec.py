"""A run's spec holds all that the run needs, read and validated before anything is solved."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from lsjsp.files.disk import user_path
from lsjsp.lab.config.composing import flattened
from lsjsp.lab.config.implied import given_keys
from lsjsp.lab.config.overrides import key_of
from lsjsp.lab.config.plugins import SolverSpec
from lsjsp.lab.config.schema import FILE_KEYS, RunConfig
from lsjsp.lab.config.shell import native
from lsjsp.lab.config.sources import instance_values
from lsjsp.lab.tracking.provenance import code_version
from lsjsp.lab.tracking.records import as_params
from lsjsp.lab.tracking.reference import Reference
from lsjsp.lab.tracking.search_defaults import at_defaults
from lsjsp.lab.tracking.secrets import Secrets
from lsjsp.model.objectives.functions import Function
from lsjsp.model.problem import Problem
from lsjsp.model.replanning.replan import Replan
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.solvers.protocol import Budget

_PARAMS_IF_GIVEN = ("initial", "now", "freeze", "change_cost", "log")


@dataclass(frozen=True)
class RunSpec:
    """A spec describes one run. It can be pickled, and so sent to a worker."""

    problem: Problem
    solver: SolverSpec
    budget: Budget
    seed: int
    config: RunConfig
    uri: str
    references: Path
    problem_label: str
    solver_label: str
    overrides: Sequence[str] = ()
    tags: Mapping[str, str] = field(default_factory=dict)
    replan: Replan | None = None  # also for a plan without now
    ordered: Mapping[str, int] = field(default_factory=dict)  # where only the rest of an order is planned
    warnings: Sequence[str] = ()  # of the reader
    title: str = ""  # its name within a sweep
    from_data: Sequence[str] = ()  # which of variant and objective its file has chosen
    planted: Reference = field(default_factory=Reference)  # a planted optimum, without its schedule
    launching: str = ""  # its launcher and that launcher's settings, or nothing if no config or key asks for a sweep
    logged: Sequence[Function] = ()  # the user's measures that are only logged
    source: Mapping[str, bytes] = field(default_factory=dict, repr=False)  # the user's files, as a folder of configs
    config_dirs: Sequence[Path] = ()  # with which those are found from any working directory

    @property
    def name(self) -> str:
        """Return the run's name in messages and in MLflow."""
        return self.title or f"{self.solver_label} · {self.problem_label} · seed {self.seed}"

    @property
    def secrets(self) -> Secrets:
        """Return what has to be masked in all that the run writes."""
        return self.solver.secrets

    @property
    def initial(self) -> Schedule | None:
        """Return the plan that the search starts from."""
        return self.replan.initial if self.replan else None

    @property
    def input_files(self) -> list[Path]:
        """Return the files that the shop was read from."""
        names = [getattr(self.config.instance, key) for key in FILE_KEYS]
        return [user_path(native(name)) for name in names if name and isinstance(name, str)]

    @property
    def instance_keys(self) -> dict[str, Any]:
        """Return the keys under `instance` that are set, as a later run from this one's plan takes them."""
        return given_keys(self.secrets.masked(instance_values(self.config.instance), "instance"))

    @property
    def cell(self) -> str:
        """Return a digest that is the same for two runs that would do the same work. Stores hold it."""
        budget = (self.budget.seconds, self.budget.evaluations, self.budget.threads)
        parts: list[object] = [self.problem.fingerprint, self.solver.real_config, self.seed, budget, code_version()]
        if self.initial:
            parts.append(self.initial.tasks)
            if self.config.change_cost is not None:
                parts.append(self.config.change_cost)
        parts += [(function.name, function.digest) for function in self.logged]
        return digest(parts, self.solver.code)

    @property
    def shop(self) -> str:
        """Return a digest that is the same for all problems on one set of routings, whatever their other data."""
        routings = [
            [(option.machine, option.unit_time) for step in job.operations for option in step.options]
            for job in self.problem.instance.jobs
        ]
        return digest(routings)

    @property
    def search_defaults(self) -> dict[str, Any]:
        """Return the search constants that were left at their defaults, by dotted key."""
        typed_keys = set(map(key_of, self.overrides))
        return at_defaults(flattened(self.solver.settings_in_effect, "solver."), typed_keys)

    @property
    def params(self) -> dict[str, str]:
        """Return the run's parameters in MLflow."""
        instance = self.config.instance
        values = {
            "instance": {
                "name": self.problem.instance.name,
                **instance_values(instance),
                "strict": instance.strict or None,
                "columns": _without_none(instance.columns),
            },
            "variant": _without_none(asdict(self.config.variant)),
            "objective": self.config.objective,
            "solver": self.solver.real_config,
            "seed": self.seed,
            "threads": self.budget.threads,
            "budget": {"seconds": self.budget.seconds, "evaluations": self.budget.evaluations},
        }
        for key in _PARAMS_IF_GIVEN:
            if getattr(self.config, key) not in (None, ""):
                values[key] = getattr(self.config, key)
        return as_params(flattened(self.secrets.masked(values)))


def digest(values: Any, source: bytes = b"") -> str:
    """Return a short digest of values that JSON can hold, and of source code."""
    return hashlib.sha256(json.dumps(values, sort_keys=True, default=str).encode() + source).hexdigest()[:20]


def _without_none(values: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}

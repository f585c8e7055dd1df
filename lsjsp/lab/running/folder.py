"""A run writes its results into its folder, with the command that repeats it from there."""

import os
from pathlib import Path
from typing import Any

from lsjsp.files import results
from lsjsp.files.disk import write_atomically
from lsjsp.files.schedules import write_schedule
from lsjsp.lab.config.composing import flattened
from lsjsp.lab.config.implied import FROM_DATA, INSTANCE_KEYS, objective_overrides, rule_overrides
from lsjsp.lab.config.overrides import literal
from lsjsp.lab.config.shell import near, pasteable
from lsjsp.lab.config.spec import RunSpec
from lsjsp.lab.running.outcome import Outcome
from lsjsp.lab.tracking import search_defaults
from lsjsp.lab.tracking.address import HIDDEN
from lsjsp.lab.tracking.flags import FLAGS
from lsjsp.lab.tracking.fronts import SCALE
from lsjsp.lab.tracking.metrics import thinned
from lsjsp.model.problem import rules_of
from lsjsp.model.result import Result
from lsjsp.plots.small_gantt import small_gantt

TRACE_POINTS = 400  # of each curve in a file
_VERSION_TAGS = ("version.code", "version.solver", "version.project")
_METRICS = (
    "gap_percent",
    "gap_absolute",
    "seconds",
    "startup_seconds",
    "seconds_to_best",
    "primal_integral",
    "horizon",
)


def write_metric_curves(folder: Path, result: Result) -> None:
    """Write the course of the solver's own metrics."""
    points = [point for point in result.trace if point.metrics]
    results.write_metrics(folder, thinned(points, TRACE_POINTS))


def write_results(folder: Path, spec: RunSpec, outcome: Outcome, with_small_chart: bool) -> None:
    """Write the schedules, the trace, and last of all result.json. The small chart stands in for the pages."""
    result = outcome.result
    if result.schedule is not None:
        write_schedule(result.schedule, folder / results.SCHEDULE, spec.problem.instance)
        results.write_trace(folder, thinned(result.trace, TRACE_POINTS), bool(result.front))
        if with_small_chart:
            write_atomically(folder / results.SMALL_GANTT, small_gantt(spec.name, spec.problem, result.schedule))
    if result.front:
        results.write_front(folder, spec.problem, result.front)
    results.write_result(folder, _common_entries(spec, outcome) | _optional_entries(spec, outcome))


def _common_entries(spec: RunSpec, outcome: Outcome) -> dict[str, Any]:
    """Return the entries that result.json has for any kind of run."""
    result = outcome.result
    record = outcome.record
    basis = outcome.basis
    return {
        "format_version": results.FORMAT_VERSION,
        "name": spec.name,
        "status": result.status,
        "makespan": result.makespan,
        "objective": result.objective,
        "measures": result.measures and result.measures.by_name(),
        "lower_bound": result.lower_bound,
        "claimed_bound": result.claimed_bound,
        "reference": basis and basis.value,
        "reference_proven": basis and basis.against == "optimum",
        "gap_against": basis and basis.against,
        **{name: record.metrics.get(name) for name in _METRICS},
        "evaluations": result.evaluations,
        "run_id": record.run_id,
        "state": record.state,
        "message": result.message or None,
        **rules_of(spec.problem),
        **results.recorded_functions(spec.problem, result),
        "fingerprint": spec.problem.fingerprint,
        "command": command(spec, outcome.folder),
        "warnings": list(spec.warnings),
        "versions": {tag.removeprefix("version."): record.tags[tag] for tag in _VERSION_TAGS if tag in record.tags},
        INSTANCE_KEYS: spec.instance_keys,
        FROM_DATA: list(spec.from_data),
        **search_defaults.result_entry(spec.search_defaults),
    }


def _optional_entries(spec: RunSpec, outcome: Outcome) -> dict[str, Any]:
    """Return the entries of result.json that only some runs have."""
    record = outcome.record
    candidates = {
        "config_dirs": [near(folder) for folder in spec.config_dirs],
        "ordered": dict(spec.ordered),
        FLAGS: record.tags.get(FLAGS),
        "logged": record.logged,
        "metrics": dict(outcome.result.metrics),
    }
    entries: dict[str, Any] = {name: value for name, value in candidates.items() if value}
    if spec.replan:
        entries["now"] = spec.replan.now
        entries["changed_tasks"] = len(outcome.review.changes)
        entries["earlier_tasks"] = outcome.review.earlier
        entries["earlier_finishes"] = dict(spec.replan.finishes)
    if outcome.result.front:
        entries["points"] = len(outcome.result.front)
        entries["hypervolume"] = record.value
        entries[SCALE] = record.tags[SCALE]
    return entries


def command(spec: RunSpec, folder: Path) -> str:
    """Return the command that repeats the run from inside its folder, also after the project around it has moved."""
    arguments = ["lsjsp", "run"]
    for config_dir in spec.config_dirs:
        arguments += ["--config-dir", _seen_from(folder, config_dir)]
    arguments += ["instance=file", f"instance.path={results.INSTANCE}", f"variant={spec.problem.variant}"]
    arguments += rule_overrides(rules_of(spec.problem))
    arguments += objective_overrides(spec.problem.objective)
    if spec.initial:
        arguments.append(f"initial={results.INITIAL}")
    arguments.append(f"solver={spec.solver.name}")
    values = {
        **flattened(spec.secrets.masked(spec.solver.settings_in_effect, "solver"), "solver."),
        "change_cost": spec.config.change_cost if spec.initial else None,
        "log": spec.config.log,
        "seed": spec.seed,
        "threads": spec.budget.threads,
        "budget.seconds": spec.budget.seconds,
        "budget.evaluations": spec.budget.evaluations,
    }
    # A setting with a secret in it is left to the solver's config.
    known = {key: value for key, value in values.items() if value is not None and HIDDEN not in str(value)}
    defaults = spec.search_defaults
    arguments += [f"{key}={literal(value)}" for key, value in known.items() if key not in defaults]
    return pasteable(arguments)


def _seen_from(folder: Path, place: Path) -> str:
    """Return the path from a run's folder to a place, which is relative if both lie in the project."""
    if all(path.resolve().is_relative_to(Path.cwd()) for path in (folder, place)):
        return Path(os.path.relpath(place.resolve(), folder.resolve())).as_posix()
    return str(place)

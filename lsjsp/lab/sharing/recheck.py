"""A run from elsewhere, with all that can be checked computed anew. Its bounds become claims."""

import json
import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from lsjsp.files import results
from lsjsp.files.disk import write_atomically
from lsjsp.files.python import Definition
from lsjsp.lab.config.implied import INSTANCE_KEYS
from lsjsp.lab.sharing import layout
from lsjsp.lab.tracking import records
from lsjsp.lab.tracking.fronts import FrontBasis, History
from lsjsp.lab.tracking.metrics import BEST_TRACES, as_steps, gap_traces
from lsjsp.lab.tracking.records import Record
from lsjsp.lab.tracking.reference import Reference
from lsjsp.lab.tracking.search_defaults import at_defaults, defaults_tag
from lsjsp.model.errors import InputError
from lsjsp.model.objectives.functions import Function
from lsjsp.model.problem import Problem, functions_of, lacks_code
from lsjsp.model.result import Result
from lsjsp.model.values import Time, exact, highest, text
from lsjsp.plots.small_gantt import small_gantt
from lsjsp.solvers.core.running.trace import verified

_MLFLOW_KEY = re.compile(r"(?=.{1,240}$)\w[\w.\- ]*(/\w[\w.\- ]*)*")
_COLOUR = re.compile("#[0-9a-fA-F]{6}")
_LARGEST_WHOLE = 2**53
_REPORTED_METRICS = ("seconds", "startup_seconds", "evaluations", "seconds_to_best")  # which nobody can check
_KEPT_TRACES = tuple(records.TRACES + name for name in ("best_", "mean_", "hypervolume_", records.SOLVER_METRICS))
_GAP_KEYS = ("reference", "reference_proven", "gap_against", "gap_percent", "gap_absolute", "primal_integral")


@dataclass
class Rechecked:
    """A checked run. It has no `problem` if it ended before it had files, and has `found` what may be a reference."""

    record: Record
    folder: Path
    problem: Problem | None = None
    found: Reference | None = None


def recheck(folder: Path, has_files: bool, trusted: Mapping[str, Definition]) -> Rechecked:
    """Check a run and rewrite its folder. What is no run's record raises ValueError, LookupError or the like.

    The only functions that are called are the `trusted` ones, which the user has named.
    """
    theirs = _read_record(folder / layout.RECORD)
    record = _uncheckable_part(theirs)
    if not has_files:
        if theirs.solved:
            raise InputError("it has a result, but no files")
        return Rechecked(record, folder)
    problem = _with_code(results.read_problem(folder), trusted)
    _identify_problem(record, problem, folder)
    if "makespan" in theirs.metrics:
        result = _recheck_schedule(record, theirs, problem, folder)
    else:
        result = Result(infeasible=bool(problem.why_infeasible))
    bounds = _bounds(problem, theirs)
    record.metrics |= {key: float(value) for key, value in bounds.items() if value is not None}
    record.tags["status"] = result.status
    _rewrite_result(folder, record, result, bounds)
    if result.front or lacks_code(problem):
        return Rechecked(record, folder, problem)
    return Rechecked(record, folder, problem, Reference.of(problem, result, record.name, record.tags[records.CELL]))


def _read_record(file: Path) -> Record:
    """Return the record in a file, if MLflow would take it and it could do no harm in a query or a page."""
    record = Record(**json.loads(file.read_bytes()))
    record.metrics = {key: float(value) for key, value in record.metrics.items() if math.isfinite(value)}
    record.series = [(key, float(value), int(step), int(time)) for key, value, step, time in record.series]
    texts = [record.name, *record.tags.values(), *record.params.values()]
    whole_numbers = [record.started, record.ended or 0, *(number for point in record.series for number in point[2:])]
    keys = {*record.params, *record.metrics, *(point[0] for point in record.series)}
    is_well_formed = (
        all(b"\0" not in words.encode() for words in texts)
        and all(type(number) is int and 0 <= number < _LARGEST_WHOLE for number in whole_numbers)
        and all(map(_MLFLOW_KEY.fullmatch, keys))
        and all(re.fullmatch(layout.DIGEST, record.tags[key]) for key in (records.PROBLEM, records.CELL))
        and _COLOUR.fullmatch(record.tags.get(records.COLOUR, "#000000"))
        and record.state in ("FINISHED", "FAILED", "KILLED")
    )
    if not is_well_formed:
        raise ValueError("this is no run's record")
    return record


def _uncheckable_part(theirs: Record) -> Record:
    """Return a record with only what has to be taken as reported."""
    tags = layout.shared_tags(theirs.tags) | records.OURS
    tags |= defaults_tag(at_defaults(records.from_params(theirs.params)))
    tags |= {records.KNOWN: Reference().tag, "status": "unknown"}
    metrics = {
        key: value
        for key, value in theirs.metrics.items()
        if key in _REPORTED_METRICS or key.startswith((records.SOLVER_METRICS, records.LOGGED))
    }
    series = as_steps([point for point in theirs.series if point[0].startswith(_KEPT_TRACES)])
    return replace(theirs, tags=tags, metrics=metrics, series=series, run_id=None)


def _with_code(problem: Problem, trusted: Mapping[str, Definition]) -> Problem:
    """Return a stored problem with the user's own copies of its functions, where those have the same digests."""
    if not trusted:
        return problem
    objective = replace(problem.objective, function=_trusted_copy(problem.objective.function, trusted))
    return replace(problem, objective=objective, constraint=_trusted_copy(problem.constraint, trusted))


def _trusted_copy(stored: Function | None, trusted: Mapping[str, Definition]) -> Function | None:
    if stored is None or stored.name not in trusted:
        return stored
    with suppress(InputError):  # it has other settings
        copy = Function.loaded(stored.name, trusted[stored.name].load, stored.settings)
        return copy if copy == stored else stored
    return stored


def _identify_problem(record: Record, problem: Problem, folder: Path) -> None:
    """Require that a run's files hold the problem that its record names, and note what cannot be checked of it."""
    has_front = records.FRONT in record.tags
    if problem.fingerprint != record.tags[records.PROBLEM] or bool(problem.objective.measures) != has_front:
        raise InputError("its instance or its rules are not those that it was run on")
    record.tags[records.INSTANCE] = results.instance_digest(folder)
    record.params.setdefault("instance.name", problem.instance.name)
    if lacks_code(problem):
        uncalled = (function.name for function in functions_of(problem).values() if function.load is None)
        record.tags[records.UNCHECKED] = " and ".join(uncalled)


def _recheck_schedule(record: Record, theirs: Record, problem: Problem, folder: Path) -> Result:
    """Check a run's schedule and curve, give the record their measures, and draw the chart anew."""
    schedule = results.checked_again(problem, folder / results.SCHEDULE)
    result = verified(problem, Result(schedule), checking=False)
    result = replace(result, front=results.read_front(folder, problem))
    record.metrics |= _confirmed_measures(result, theirs)
    if problem.objective.measures:
        basis = FrontBasis.of_results(problem, [result])
        record.metrics |= {key: float(value) for key, value in basis.front_metrics.items()}
        history = History.of(record)
        leads_to_result = history.measures == basis.measures and history.front.tolist() == basis.union
    else:
        leads_to_result = _is_never_better(record, folder)
        _reset_traced_bounds(problem, folder)
    if not (leads_to_result and _has_sound_times(record, bool(result.front))):
        raise InputError("its convergence curve does not lead to its schedule")
    gap_traces(record, problem)
    write_atomically(folder / results.SMALL_GANTT, small_gantt(record.name, problem, schedule))
    return result


def _confirmed_measures(result: Result, theirs: Record) -> dict[str, float]:
    """Return the measures of a checked schedule, if the record gives none of them otherwise."""
    assert result.measures
    values: dict[str, Any] = result.measures.by_name() | {"objective": result.objective}
    for key, value in values.items():
        if key in theirs.metrics and theirs.metrics[key] != float(value):
            raise InputError(f"it gives its {key} as {theirs.metrics[key]:.15g}, and its schedule has {text(value)}")
    return {key: float(value) for key, value in values.items()}


def _is_never_better(record: Record, folder: Path) -> bool:
    """Tell whether no value on the way is better than the checked result, in any of the three forms of the curve."""
    in_tag = [value for _, value in record.curve]
    in_series = [value for key, value, _, _ in record.series if key.startswith(BEST_TRACES)]
    in_file = [moment.best for moment in results.read_trace(folder) if moment.best is not None]
    final = record.metrics["objective"]
    return min([*in_tag, *in_series, *in_file, final]) == final


def _reset_traced_bounds(problem: Problem, folder: Path) -> None:
    trace = results.read_trace(folder)
    trace = [replace(moment, evaluations=int(moment.evaluations), bound=problem.lower_bound) for moment in trace]
    results.write_trace(folder, trace)


def _has_sound_times(record: Record, has_front: bool) -> bool:
    """Tell whether the curve runs forward in time, and whether any counts of evaluations belong to its moments."""
    moments = [seconds for seconds, _ in record.curve]
    counted_moments = [seconds for seconds, count in record.counts if count >= 0] or moments
    runs_forward = all(0 <= earlier <= later for earlier, later in pairwise(moments))
    return runs_forward and (has_front or counted_moments == moments)


def _bounds(problem: Problem, theirs: Record) -> dict[str, Time | None]:
    """Return our own lower bound, and the run's as a claim if it is higher."""
    keys = [key for key in ("lower_bound", "claimed_bound") if key in theirs.metrics]
    claimed = highest(problem.lower_bound, *(exact(theirs.metrics[key], "a bound") for key in keys))
    return {"lower_bound": problem.lower_bound, "claimed_bound": None if claimed == problem.lower_bound else claimed}


def _rewrite_result(folder: Path, record: Record, result: Result, bounds: dict[str, Time | None]) -> None:
    stored = results.read_result(folder)
    stored.pop(INSTANCE_KEYS, None)  # they would name files for a later run to read
    checked = {
        "name": record.name,
        "status": result.status,
        "makespan": result.makespan,
        "objective": result.objective,
        "measures": result.measures and result.measures.by_name(),
        "run_id": None,
        results.MERGED: True,
    }
    results.write_result(folder, stored | dict.fromkeys(_GAP_KEYS) | bounds | checked)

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
from lsjsp.lab.sharing.pack import SHARED_TAG
from lsjsp.lab.tracking import records
from lsjsp.lab.tracking.fronts import FrontBasis, History
from lsjsp.lab.tracking.metrics import as_steps, gap_traces
from lsjsp.lab.tracking.records import Record
from lsjsp.lab.tracking.references import Reference
from lsjsp.model.errors import InputError
from lsjsp.model.objectives.functions import Function
from lsjsp.model.problem import Problem, functions_of, lacks_code
from lsjsp.model.result import Result
from lsjsp.model.values import exact, highest, text
from lsjsp.plots.small_gantt import small_gantt
from lsjsp.solvers.core.running.trace import verified

_KEY = re.compile(r"(?=.{1,240}$)\w[\w.\- ]*(/\w[\w.\- ]*)*")
_REPORTED = ("seconds", "startup_seconds", "evaluations", "seconds_to_best")  # which nobody can check
_KEPT_TRACES = tuple(records.TRACES + name for name in ("best_", "mean_", "hypervolume_", records.OWN))
_GAPS = ("reference", "reference_proven", "gap_against", "gap_percent", "gap_absolute", "primal_integral")
_LARGEST = 2**53


@dataclass
class Rechecked:
    """`problem` is None for a run that ended before it had files."""

    record: Record
    folder: Path
    problem: Problem | None = None
    found: Reference | None = None


def recheck(folder: Path, has_files: bool, trusted: Mapping[str, Definition]) -> Rechecked:
    """Rewrite a run's folder. What is no run's record raises ValueError, LookupError, TypeError or the like.

    The only functions that are called are the `trusted` ones, which the user has named.
    """
    theirs = _record(folder / layout.RECORD)
    record = replace(
        theirs,
        tags={key: value for key, value in theirs.tags.items() if SHARED_TAG.fullmatch(key)} | records.OURS,
        metrics={
            key: value
            for key, value in theirs.metrics.items()
            if key in _REPORTED or key.startswith((records.OWN, records.LOGGED))
        },
        series=as_steps([point for point in theirs.series if point[0].startswith(_KEPT_TRACES)]),
        run_id=None,
    )
    record.tags |= {records.KNOWN: Reference().tag, "status": "unknown"}
    if not has_files:
        if theirs.solved:
            raise InputError("it has a result, but no files")
        return Rechecked(record, folder)
    stored, problem = results.read_result(folder), _with_code(results.read_problem(folder), trusted)
    if problem.fingerprint != record.tags[records.PROBLEM] or bool(problem.objective.measures) != (
        records.FRONT in record.tags
    ):
        raise InputError("its instance or its rules are not those that it was run on")
    record.tags[records.INSTANCE] = results.instance_digest(folder)
    if lacks_code(problem):
        names = (function.name for function in functions_of(problem).values() if function.load is None)
        record.tags[records.UNCHECKED] = " and ".join(names)
    record.params.setdefault("instance.name", problem.instance.name)
    result = Result(infeasible=bool(problem.why_infeasible))
    if "makespan" in theirs.metrics:
        schedule = results.checked_again(problem, folder / results.SCHEDULE)
        result = replace(verified(problem, Result(schedule), checking=False), front=results.read_front(folder, problem))
        record.metrics |= _measured(problem, result, theirs)
        _check_curve(problem, result, record, folder)
        gap_traces(record, problem)
        write_atomically(folder / results.SMALL_GANTT, small_gantt(record.name, problem, schedule))
    claims = [
        exact(theirs.metrics[key], "a bound") for key in ("lower_bound", "claimed_bound") if key in theirs.metrics
    ]
    claimed = highest(problem.lower_bound, *claims)
    bounds = {"lower_bound": problem.lower_bound, "claimed_bound": None if claimed == problem.lower_bound else claimed}
    record.metrics |= {key: float(value) for key, value in bounds.items() if value is not None}
    record.tags["status"] = result.status
    checked: dict[str, Any] = {
        "status": result.status,
        "makespan": result.makespan,
        "objective": result.objective,
        results.MERGED: True,
    }
    checked |= {"measures": result.measures and result.measures.by_name(), "name": record.name, "run_id": None}
    stored.pop(INSTANCE_KEYS, None)  # they would name files for a later run to read
    results.write_result(folder, stored | dict.fromkeys((*_GAPS, "claimed_bound")) | bounds | checked)
    found = (
        None
        if result.front or lacks_code(problem)
        else Reference.of(problem, result, record.name, record.tags[records.CELL])
    )
    return Rechecked(record, folder, problem, found)


def _with_code(problem: Problem, trusted: Mapping[str, Definition]) -> Problem:
    """Return a stored problem with the user's own copies of its functions, where those have the same digests."""

    def restored(stored: Function | None) -> Function | None:
        if stored is None or stored.name not in trusted:
            return stored
        with suppress(InputError):  # it has other settings
            copy = Function.loaded(stored.name, trusted[stored.name].load, stored.settings)
            return copy if copy == stored else stored
        return stored

    if not trusted:
        return problem
    objective = replace(problem.objective, function=restored(problem.objective.function))
    return replace(problem, objective=objective, constraint=restored(problem.constraint))


def _record(file: Path) -> Record:
    record = Record(**json.loads(file.read_bytes()))
    record.metrics = {key: float(own) for key, own in record.metrics.items() if math.isfinite(own)}
    record.series = [(key, float(value), int(step), int(time)) for key, value, step, time in record.series]
    wholes = [record.started, record.ended or 0, *(number for point in record.series for number in point[2:])]
    texts = [record.name, *record.tags.values(), *record.params.values()]
    if not (
        all(b"\0" not in own.encode() for own in texts)
        and all(type(own) is int and 0 <= own < _LARGEST for own in wholes)
        and all(map(_KEY.fullmatch, {*record.params, *record.metrics, *(point[0] for point in record.series)}))
        and all(re.fullmatch(layout.DIGEST, record.tags[key]) for key in (records.PROBLEM, records.CELL))
        and re.fullmatch("#[0-9a-fA-F]{6}", record.tags.get(records.COLOUR, "#000000"))
        and record.state in ("FINISHED", "FAILED", "KILLED")
    ):
        raise ValueError
    return record


def _measured(problem: Problem, result: Result, theirs: Record) -> dict[str, float]:
    assert result.measures
    values: dict[str, Any] = result.measures.by_name() | {"objective": result.objective}
    for key, value in values.items():
        if theirs.metrics.get(key, float(value)) != float(value):
            raise InputError(f"it gives its {key} as {theirs.metrics[key]:.15g}, and its schedule has {text(value)}")
    if problem.objective.measures:
        values |= FrontBasis.of_results(problem, [result]).own_metrics
    return {key: float(value) for key, value in values.items()}


def _check_curve(problem: Problem, result: Result, record: Record, folder: Path) -> None:
    """Nothing on the way may be better than the checked result."""
    if problem.objective.measures:
        ours, history = FrontBasis.of_results(problem, [result]), History.of(record)
        sound = history.measures == ours.measures and history.front.tolist() == ours.union
    else:
        values, best = [value for _, value in record.curve], record.metrics["objective"]
        traced = [value for key, value, _, _ in record.series if key.startswith(_KEPT_TRACES[0])]
        trace = results.read_trace(folder)
        sound = min([*values, *traced, *(own.best for own in trace if own.best is not None), best]) == best
        kept = [replace(own, evaluations=int(own.evaluations), bound=problem.lower_bound) for own in trace]
        results.write_trace(folder, kept)
    moments = [seconds for seconds, _ in record.curve]
    counts = [seconds for seconds, count in record.counts if count >= 0] or moments
    if not (sound and all(0 <= a <= b for a, b in pairwise(moments)) and (result.front or counts == moments)):
        raise InputError("its convergence curve does not lead to its schedule")

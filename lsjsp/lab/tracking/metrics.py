"""A result as the metrics and traces that MLflow gets."""

import json
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from lsjsp.lab.tracking.fronts import SCALE, FrontBasis, front_tags
from lsjsp.lab.tracking.gaps import GapBasis, gains, horizon, standing
from lsjsp.lab.tracking.records import COUNTS, CURVE, OWN, TRACES, Record
from lsjsp.lab.tracking.references import fixed_reference
from lsjsp.model.problem import Problem
from lsjsp.model.result import Progress, Result
from lsjsp.model.values import plain

_T = TypeVar("_T")
_CURVE_POINTS = 120
_STEPPED = tuple(f"{TRACES}{name}_by_" for name in ("best", "bound", "hypervolume"))
Point = tuple[str, float, int, int]  # a key, its value, the step and the time
CHECKPOINTS = [float(f"{digit}e{power}") for power in range(-3, 10) for digit in (1, 2, 5)]
"""Seconds and evaluations at which a record's curve is exact, however it is thinned."""
TRACE_REFERENCE = "trace_reference"


def thinned(points: Sequence[_T], most: int) -> list[_T]:
    """Evenly picked, with the first and the last."""
    if len(points) <= most:
        return list(points)
    return [points[round(i * (len(points) - 1) / (most - 1))] for i in range(most)]


def _curve_points(found: list[Progress]) -> list[Progress]:
    axes = ([point.seconds for point in found], [point.evaluations for point in found])
    kept = {bisect_right(axis, mark) - 1 for axis in axes for mark in CHECKPOINTS} - {-1}
    room = _CURVE_POINTS - len(kept) * (len(found) > _CURVE_POINTS)
    return [found[i] for i in sorted({*kept, *thinned(range(len(found)), room)})]


def gap_traces(record: Record, problem: Problem) -> None:
    """Add them, against a reference that is the same for every run, since MLflow cannot rewrite a trace."""
    basis, best = GapBasis(fixed_reference(problem) or 0, "best_known"), "trace/best_"
    if basis.value and (own := [point for point in record.series if point[0].startswith(best)]):
        record.metrics[TRACE_REFERENCE] = float(basis.value)
        record.series += [(key.replace(best, "trace/gap_"), basis.gap(y) or 0.0, x, at) for key, y, x, at in own]


def measure_front(record: Record, problem: Problem, result: Result, points: int) -> list[Progress]:
    """Fill in `record`, on the front's own scale until gaps are updated. Returns the hypervolume's trace."""
    record.tags |= front_tags(problem, result.trace)
    trace: list[Progress] = []
    if result.front:
        own = FrontBasis.of_results(problem, [result])
        trace = [*own.gains(problem, result), replace(result.trace[-1], best=own.value)]
        record.metrics |= own.own_metrics
        record.tags[SCALE] = own.scale
    measure(record, replace(result, trace=trace), None, points, result.trace)
    return trace


def measure(
    record: Record, result: Result, basis: GapBasis | None, points: int, samples: Sequence[Progress] = ()
) -> None:
    """Fill in `record`. Traces have keys of their own, since MLflow shows a key's last step as its value.

    `samples` are the moments with the solver's own metrics, if those are not in the result's trace.
    """
    found = gains(result.trace)
    values = {
        key: getattr(result, key) for key in ("objective", "lower_bound", "claimed_bound", "seconds", "evaluations")
    }
    values |= result.measures.by_name() if result.measures else {}
    values |= {OWN + name: value for name, value in result.metrics.items()}
    record.metrics |= {key: float(value) for key, value in values.items() if value is not None}
    record.tags |= {"status": result.status} | ({"message": result.message} if result.message else {})
    if found:
        record.metrics["seconds_to_best"] = found[-1].seconds
        kept = _curve_points(found)
        curve = [(round(point.seconds, 4), plain(point.best or 0)) for point in kept]
        counts = [(round(point.seconds, 4), point.evaluations) for point in kept]
        for tag, pairs in ((CURVE, curve), (COUNTS, counts)):  # these let a report skip every run's history
            record.tags[tag] = json.dumps(pairs, separators=(",", ":"))
    if basis:
        metrics, tags = standing(record, basis, horizon([record]))
        record.metrics, record.tags = record.metrics | metrics, record.tags | tags

    best = [*thinned(found, points), *result.trace[-1:]] if found else []
    bounds = [
        p
        for i, p in enumerate(result.trace)
        if p.bound is not None and (i == 0 or p.bound != result.trace[i - 1].bound)
    ]
    traces: dict[str, list[tuple[Progress, float | None]]] = {
        "hypervolume" if result.front else "best": [(p, float(p.best or 0)) for p in best],
        "mean": [(p, p.mean) for p in thinned([p for p in result.trace if p.mean is not None], points)],
        "bound": [(p, float(p.bound or 0)) for p in thinned(bounds, points)] if len(bounds) > 1 else [],
    }
    for name in result.metrics:
        if len(own := [p for p in samples or result.trace if name in p.metrics]) > 1:
            traces[OWN + name] = [(p, p.metrics[name]) for p in thinned(own, points)]
    series = {}
    for name, trace in traces.items():
        for point, value in (pair for pair in trace if pair[1] is not None):
            milliseconds = round(1000 * point.seconds)
            for axis, step in (("evaluations", point.evaluations), ("ms", milliseconds)):
                series[f"trace/{name}_by_{axis}", step] = (value, record.started + milliseconds)
    record.series = as_steps([(key, value or 0.0, int(step), time) for (key, step), (value, time) in series.items()])


def as_steps(series: Sequence[Point]) -> list[Point]:
    """Return the series with each best value and bound logged again just before it changes.

    MLflow joins points with straight lines, which would show a gain long before it was made.
    """
    stepped, latest = [], dict[str, Point]()
    for point in sorted(series, key=lambda point: (point[0], point[2])):
        key, value, step, time = point
        if key in latest and key.startswith(_STEPPED):
            _, value_before, step_before, time_before = latest[key]
            if value != value_before and step - 1 > step_before:
                stepped.append((key, value_before, step - 1, max(time_before, time - 1)))
        stepped.append(point)
        latest[key] = point
    return stepped

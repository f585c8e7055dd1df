"""A result as the metrics and traces that MLflow gets."""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from lsjsp.lab.store.fronts import SCALE, FrontBasis, front_tags
from lsjsp.lab.store.gaps import GapBasis, gains, horizon, standing
from lsjsp.lab.store.records import CURVE, OWN, Record
from lsjsp.model.problem import Problem
from lsjsp.model.result import Progress, Result
from lsjsp.model.values import plain

_T = TypeVar("_T")
_CURVE_POINTS = 120


def thinned(points: Sequence[_T], most: int) -> list[_T]:
    """Evenly picked, with the first and the last."""
    if len(points) <= most:
        return list(points)
    return [points[round(i * (len(points) - 1) / (most - 1))] for i in range(most)]


def measure_front(record: Record, problem: Problem, result: Result, points: int) -> list[Progress]:
    """Fill in `record`, on the front's own scale until gaps are updated. Returns the hypervolume's trace."""
    record.tags |= front_tags(problem, result.trace)
    trace: list[Progress] = []
    if result.front:
        own = FrontBasis.of_results(problem, [result])
        trace = [*own.gains(problem, result), replace(result.trace[-1], best=own.value)]
        least = {f"least_{name}": value for name, value in zip(own.measures, np.min(own.union, axis=0), strict=True)}
        record.metrics |= {"hypervolume": float(own.value), "points": len(result.front)} | least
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
    values |= result.measures._asdict() if result.measures else {}
    values |= {OWN + name: value for name, value in result.metrics.items()}
    record.metrics |= {key: float(value) for key, value in values.items() if value is not None}
    record.tags |= {"status": result.status} | ({"message": result.message} if result.message else {})
    if found:
        record.metrics["seconds_to_best"] = found[-1].seconds
        curve = [(round(point.seconds, 4), plain(point.best or 0)) for point in thinned(found, _CURVE_POINTS)]
        record.tags[CURVE] = json.dumps(curve, separators=(",", ":"))  # lets a report skip every run's history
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
        "gap": [(p, basis.gap(p.best or 0)) for p in best] if basis else [],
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
    record.series = [(key, value or 0.0, int(step), time) for (key, step), (value, time) in series.items()]

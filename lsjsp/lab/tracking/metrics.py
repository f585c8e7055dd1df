"""A result as the metrics, tags and traces that MLflow gets.

Traces have names of their own, since MLflow shows the last step of a metric as its value.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from lsjsp.lab.tracking.fronts import SCALE, FrontBasis, front_tags
from lsjsp.lab.tracking.gaps import GapBasis, gains, horizon, standing
from lsjsp.lab.tracking.packaged import fixed_reference
from lsjsp.lab.tracking.records import COUNTS, CURVE, SOLVER_METRICS, TRACES, Point, Record, compact_json
from lsjsp.model.problem import Problem
from lsjsp.model.result import Progress, Result
from lsjsp.model.values import plain

CHECKPOINTS = [float(f"{digit}e{power}") for power in range(-3, 10) for digit in (1, 2, 5)]
"""The seconds and evaluations at which a record's curve is exact, however it is thinned."""
BEST_TRACES = f"{TRACES}best_"

_GAP_TRACES = f"{TRACES}gap_"
_STEPPED_TRACES = (BEST_TRACES, f"{TRACES}bound_", f"{TRACES}hypervolume_")
_FINAL_VALUES = ("objective", "lower_bound", "claimed_bound", "seconds", "evaluations")
_MOST_CURVE_POINTS = 120

_T = TypeVar("_T")
_Trace = list[tuple[Progress, float]]


def measure(
    record: Record, result: Result, basis: GapBasis | None, points: int, samples: Sequence[Progress] = ()
) -> None:
    """Fill in a record from its result, with about so many `points` in each trace.

    `samples` are the moments with the solver's own metrics, if those are not in the result's trace.
    """
    record.metrics |= _final_metrics(result)
    record.tags["status"] = result.status
    if result.message:
        record.tags["message"] = result.message
    improvements = gains(result.trace)
    if improvements:
        record.metrics["seconds_to_best"] = improvements[-1].seconds
        record.tags |= _curve_tags(improvements)
    if basis:
        metrics, tags = standing(record, basis, horizon([record]))
        record.metrics |= metrics
        record.tags |= tags
    traces = _traces(result, improvements, points) | _solver_traces(result, samples or result.trace, points)
    record.series = as_steps(_series(traces, record.started))


def measure_front(record: Record, problem: Problem, result: Result, points: int) -> list[Progress]:
    """Fill in a front's record, and return its hypervolume's trace. The scale is its own until gaps are updated."""
    record.tags |= front_tags(problem, result.trace)
    trace: list[Progress] = []
    if result.front:
        basis = FrontBasis.of_results(problem, [result])
        trace = [*basis.gains(problem, result), replace(result.trace[-1], best=basis.value)]
        record.metrics |= basis.front_metrics
        record.tags[SCALE] = basis.scale
    measure(record, replace(result, trace=trace), None, points, result.trace)
    return trace


def gap_traces(record: Record, problem: Problem) -> None:
    """Add the traces of the gap. Their reference is the same for every run, since MLflow cannot rewrite a trace."""
    basis = GapBasis(fixed_reference(problem) or 0, "best_known")
    best_points = [point for point in record.series if point[0].startswith(BEST_TRACES)]
    if not basis.value or not best_points:
        return
    record.metrics["trace_reference"] = float(basis.value)
    for key, value, step, time in best_points:
        record.series.append((key.replace(BEST_TRACES, _GAP_TRACES), basis.gap(value) or 0.0, step, time))


def as_steps(series: Sequence[Point]) -> list[Point]:
    """Return the series with each best value and bound logged again just before it changes.

    MLflow joins points with straight lines, which would show a gain long before it was made.
    """
    stepped = []
    latest: dict[str, Point] = {}
    for point in sorted(series, key=lambda point: (point[0], point[2])):
        key, value, step, time = point
        if key in latest and key.startswith(_STEPPED_TRACES):
            _, value_before, step_before, time_before = latest[key]
            if value != value_before and step - 1 > step_before:
                stepped.append((key, value_before, step - 1, max(time_before, time - 1)))
        stepped.append(point)
        latest[key] = point
    return stepped


def thinned(points: Sequence[_T], most: int) -> list[_T]:
    """Return at most so many of the points, evenly spaced, with the first and the last."""
    if len(points) <= most:
        return list(points)
    return [points[round(number * (len(points) - 1) / (most - 1))] for number in range(most)]


def _final_metrics(result: Result) -> dict[str, float]:
    values = {key: getattr(result, key) for key in _FINAL_VALUES}
    if result.measures:
        values |= result.measures.by_name()
    values |= {SOLVER_METRICS + name: value for name, value in result.metrics.items()}
    return {key: float(value) for key, value in values.items() if value is not None}


def _curve_tags(improvements: list[Progress]) -> dict[str, str]:
    """Return the curve as tags, which spare a report from asking for every run's history."""
    moments = _thinned_curve(improvements)
    curve = [(round(moment.seconds, 4), plain(moment.best or 0)) for moment in moments]
    counts = [(round(moment.seconds, 4), moment.evaluations) for moment in moments]
    return {CURVE: compact_json(curve), COUNTS: compact_json(counts)}


def _thinned_curve(improvements: list[Progress]) -> list[Progress]:
    """Return the last improvement before each checkpoint, and as many others as there is room for."""
    if len(improvements) <= _MOST_CURVE_POINTS:
        return improvements
    seconds = [moment.seconds for moment in improvements]
    evaluations = [moment.evaluations for moment in improvements]
    kept = {bisect_right(axis, checkpoint) - 1 for axis in (seconds, evaluations) for checkpoint in CHECKPOINTS} - {-1}
    kept.update(thinned(range(len(improvements)), _MOST_CURVE_POINTS - len(kept)))
    return [improvements[index] for index in sorted(kept)]


def _traces(result: Result, improvements: list[Progress], points: int) -> dict[str, _Trace]:
    """Return the traces of the best value, the population's mean and the bound. A bound that never moves has none."""
    best = [*thinned(improvements, points), result.trace[-1]] if improvements else []
    means = [(moment, moment.mean) for moment in result.trace if moment.mean is not None]
    bounds = []
    bound_before = None
    for moment in result.trace:
        if moment.bound is not None and moment.bound != bound_before:
            bounds.append((moment, float(moment.bound)))
        bound_before = moment.bound
    return {
        "hypervolume" if result.front else "best": [(moment, float(moment.best or 0)) for moment in best],
        "mean": thinned(means, points),
        "bound": thinned(bounds, points) if len(bounds) > 1 else [],
    }


def _solver_traces(result: Result, samples: Sequence[Progress], points: int) -> dict[str, _Trace]:
    """Return the traces of those of the solver's own metrics that it reported more than once."""
    traces = {}
    for name in result.metrics:
        trace = [(moment, moment.metrics[name]) for moment in samples if name in moment.metrics]
        if len(trace) > 1:
            traces[SOLVER_METRICS + name] = thinned(trace, points)
    return traces


def _series(traces: dict[str, _Trace], started: int) -> list[Point]:
    """Return each trace by evaluations and by milliseconds. Of two points at one step, the later counts."""
    by_step: dict[tuple[str, int], Point] = {}
    for name, trace in traces.items():
        for moment, value in trace:
            milliseconds = round(1000 * moment.seconds)
            for axis, step in (("evaluations", int(moment.evaluations)), ("ms", milliseconds)):
                key = f"{TRACES}{name}_by_{axis}"
                by_step[key, step] = (key, value, step, started + milliseconds)
    return list(by_step.values())

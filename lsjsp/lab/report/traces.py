"""What each run had reached by when: all gains as one DataFrame, and each run's curve of gaps."""

import json
import math
from bisect import bisect_right
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lsjsp.lab.report.budget_groups import weights
from lsjsp.lab.report.runs import Runs
from lsjsp.lab.tracking.records import COUNTS, FRONT, Record
from lsjsp.lab.tracking.store import Store, TrackingError
from lsjsp.plots.curves import Run

AXES = ("seconds", "evaluations")
_KEYS = ["problem", "solver", "seed", "budget", "run_id"]


class _Gain(NamedTuple):
    seconds: Any
    evaluations: Any  # None if the solver counts none
    best: float


def add_counts(store: Store, runs: Runs) -> None:
    """Give runs from before the tag COUNTS their evaluations at each gain, from a trace, which is coarser."""
    for record in runs.frame.loc[~runs.frame["_shipped"], "_record"]:
        evaluations = record.metrics.get("evaluations")
        if not record.solved or not evaluations or COUNTS in record.tags or FRONT in record.tags:
            continue
        with suppress(TrackingError):
            trace = store.history(record.run_id, "trace/best_by_evaluations")
            counts = [
                (seconds, min((step for _, value, step, _ in trace if value <= best), default=evaluations))
                for seconds, best in record.curve
            ]
            record.tags[COUNTS] = json.dumps(counts)


def traces(runs: Runs) -> pd.DataFrame:
    """Return a row for each gain of each run, and one for its end."""
    rows = []
    solved = runs.frame[runs.frame["_solved"]]
    for *keys, record in solved[[*_KEYS, "_record"]].itertuples(index=False):
        end = _Gain(record.metrics.get("seconds"), record.metrics.get("evaluations") or None, record.value)
        for gain in (*_gains(record), end):
            gap = _gap(record, gain.best)
            rows.append([*keys, *gain, gap if math.isfinite(gap) else None])
    return pd.DataFrame(rows, columns=[*_KEYS, *AXES, "best", "gap_percent"]).astype({"evaluations": "Int64"})


def gap_curves(runs: pd.DataFrame, axis: str = "seconds", absolute: bool = False) -> dict[str, list[Run]]:
    """Return the runs' curves by solver. A solver that counts no evaluations has none along that axis.

    The curves are of gaps, which are infinite above a reference of 0, or of the `absolute` values.
    """
    records: dict[str, list[Record]] = {}
    places: dict[str, list[tuple[str, str]]] = {}
    columns = (runs[column].tolist() for column in ("solver", "_shop", "problem", "_record"))
    for solver, shop, problem, record in zip(*columns, strict=True):
        records.setdefault(solver, []).append(record)
        places.setdefault(solver, []).append((shop, problem))
    curves = {}
    for solver in sorted(records):
        solved = [record for record in records[solver] if record.solved]
        if axis == "seconds" or (solved and all(map(_counts_evaluations, solved))):
            weighted = zip(records[solver], weights(places[solver]), strict=True)
            curves[solver] = [_curve(record, axis, absolute, weight) for record, weight in weighted]
    return curves


def mean_gap_at(runs: Sequence[Run], moment: float) -> float:
    """Return the runs' weighted mean gap at a moment. It is infinite while any of them has no schedule."""
    mean = 0.0
    for run in runs:
        gain_count = bisect_right(run.moments, moment)
        mean += run.weight * (run.gaps[gain_count - 1] if gain_count else math.inf)
    return mean


def percent(value: float, reference: float) -> float:
    """Return a value's distance from a reference in percent. From a reference of 0, any distance is infinite."""
    if 0 < abs(reference) < math.inf:
        return 100 * abs((value - reference) / reference)
    return math.inf if value else 0.0


def _gap(record: Record, value: float) -> float:
    """Return the gap of a value on a run's curve. It is negative where a shipped result beats the reference."""
    reference = record.metrics.get("reference", 0)
    is_better = value < reference and FRONT not in record.tags
    return -percent(value, reference) if is_better else percent(value, reference)


def _curve(record: Record, axis: str, absolute: bool, weight: float) -> Run:
    gains = _gains(record) if record.solved else []
    moments = [getattr(gain, axis) for gain in gains]
    gaps = [gain.best if absolute else _gap(record, gain.best) for gain in gains]
    return Run(moments, gaps, record.metrics.get(axis, 0), weight)


def _counts_evaluations(record: Record) -> bool:
    return bool(record.metrics.get("evaluations") and COUNTS in record.tags)


def _gains(record: Record) -> list[_Gain]:
    curve = record.curve
    if not _counts_evaluations(record):
        return [_Gain(seconds, None, best) for seconds, best in curve]
    if FRONT in record.tags:  # its curve is drawn anew on each scale, so the counts are looked up
        moments, counts = zip(*record.counts, strict=True)
        return [_Gain(seconds, round(np.interp(seconds, moments, counts)), best) for seconds, best in curve]
    return [_Gain(seconds, count, best) for (seconds, best), (_, count) in zip(curve, record.counts, strict=True)]

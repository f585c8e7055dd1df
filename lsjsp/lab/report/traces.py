"""Every run's gains as one DataFrame, and what was reached by when."""

import json
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from lsjsp.lab.report.budget_groups import weights
from lsjsp.lab.report.runs import Runs
from lsjsp.lab.tracking.records import COUNTS, FRONT, Record
from lsjsp.lab.tracking.store import Store, TrackingError
from lsjsp.plots.curves import Run

AXES = ("seconds", "evaluations")
_KEYS = ["problem", "solver", "seed", "budget", "run_id"]


def add_counts(store: Store, runs: Runs) -> None:
    """Runs from before the tag COUNTS have their evaluations in a trace, which is coarser."""
    for record in runs.frame["_record"]:
        if record.solved and not {COUNTS, FRONT} & record.tags.keys() and record.metrics.get("evaluations"):
            with suppress(TrackingError):
                trace = store.history(record.run_id, "trace/best_by_evaluations")
                spent = record.metrics["evaluations"]
                firsts = [
                    min((step for _, y, step, _ in trace if y <= best), default=spent) for _, best in record.curve
                ]
                record.tags[COUNTS] = json.dumps(
                    [(at, count) for (at, _), count in zip(record.curve, firsts, strict=True)]
                )


def traces(runs: Runs) -> pd.DataFrame:
    """A row for each gain of each run, and one for its end."""
    rows = []
    for *keys, record in runs.frame.loc[runs.frame["_solved"], [*_KEYS, "_record"]].itertuples(index=False):
        reference = record.metrics.get("reference", 0)
        end = (record.metrics.get("seconds"), record.metrics.get("evaluations") or None, record.value)
        for seconds, evaluations, best in (*_gains(record), end):
            gap = percent(best, reference)
            rows.append([*keys, seconds, evaluations, best, gap if np.isfinite(gap) else None])
    return pd.DataFrame(rows, columns=[*_KEYS, *AXES, "best", "gap_percent"]).astype({"evaluations": "Int64"})


def gap_curves(runs: pd.DataFrame, axis: str = "seconds", absolute: bool = False) -> dict[str, list[Run]]:
    """By solver. One that counts no evaluations has none by those. Above a reference of 0, a gap is infinite."""
    found = {}
    for solver, own in runs.groupby("solver"):
        solved = [record for record in own["_record"] if record.solved]
        if axis == "seconds" or (solved and all(map(_counts_evaluations, solved))):
            pairs = zip(own["_record"], weights(own), strict=True)
            found[solver] = [_curve(record, axis, absolute, weight) for record, weight in pairs]
    return found


def gap_at(run: Run, moment: float) -> float:
    return float(np.array([np.inf, *run.gaps])[np.searchsorted(run.moments, moment, "right")])


def percent(value: float, reference: float) -> float:
    return 100 * abs((value - reference) / reference) if 0 < abs(reference) < np.inf else np.inf if value else 0.0


def _curve(record: Record, axis: str, absolute: bool, weight: float) -> Run:
    gains, reference = list(_gains(record)) if record.solved else [], record.metrics.get("reference", 0)
    gaps = [best if absolute else percent(best, reference) for *_, best in gains]
    return Run([gain[AXES.index(axis)] for gain in gains], gaps, record.metrics.get(axis, 0), weight)


def _counts_evaluations(record: Record) -> bool:
    return bool(record.metrics.get("evaluations") and COUNTS in record.tags)


def _gains(record: Record) -> Iterator[tuple[float, Any, float]]:
    """Seconds, evaluations and value. A front's curve is drawn anew on each scale, so its counts are looked up."""
    curve, counts = record.curve, record.counts
    if not _counts_evaluations(record):
        return ((seconds, None, best) for seconds, best in curve)
    if FRONT in record.tags:
        moments, spent = zip(*counts, strict=True)
        counts = [(seconds, round(np.interp(seconds, moments, spent))) for seconds, _ in curve]
    return ((seconds, count, best) for (seconds, best), (_, count) in zip(curve, counts, strict=True))

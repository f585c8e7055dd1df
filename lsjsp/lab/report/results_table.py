"""The file format of a table of results: the values and thinned curves of many runs, without their schedules.

A table is gzipped JSON. It is stored by columns, and what many runs share is stored once, since that compresses best.
docs/reference/sharing.md describes each field.
"""

import gzip
import io
import json
import math
import zlib
from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

from lsjsp.files.disk import read_bytes, write_atomically
from lsjsp.lab.tracking.metrics import CHECKPOINTS, thinned
from lsjsp.lab.tracking.provenance import COMMIT
from lsjsp.lab.tracking.records import (
    BUDGET_KEYS,
    COUNTS,
    CURVE,
    DIVISION,
    PROBLEM,
    SOLVER_METRICS,
    Record,
    as_params,
    compact_json,
)
from lsjsp.model import limits
from lsjsp.model.errors import InputError, at
from lsjsp.model.result import IMPROVED_ON_START
from lsjsp.version import VERSION

ENDING = ".json.gz"
FORMAT_VERSION = 1
MOST_GAINS = 56  # in a curve; 5,700 runs then stay within 2 MB even if every curve is full

_TICKS_PER_SECOND = 10_000  # a record's curve is no finer
_METRICS = (
    *("objective", "makespan", "evaluations", "seconds", "seconds_to_best", "startup_seconds"),
    SOLVER_METRICS + IMPROVED_ON_START,
)
_SHARED_PARTS = ("problem", "solver", "budget", "environment")
_ENVIRONMENT_TAGS = ("hardware", "version.", COMMIT)
_STATES = ("FINISHED", "FAILED", "KILLED")
_MALFORMED = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError)
_WRITE_AGAIN = f"write one with lsjsp pack FILE{ENDING}"


def write_table(file: Path, records: Sequence[Record]) -> None:
    """Write runs as a table. The same runs always give the same bytes."""
    rows = [_row(record) for record in records]
    columns = {name: [row[name] for row in rows] for name in rows[0]}
    document: dict[str, Any] = {"format_version": FORMAT_VERSION, "lsjsp": VERSION}
    for part in _SHARED_PARTS:
        document[f"{part}s"], columns[part] = _distinct_and_places(columns[part])
    content = compact_json(document | {"runs": columns}).encode()
    limits.within(len(content), limits.FILE_BYTES, "bytes when unpacked", "write fewer runs into one table")
    write_atomically(file, gzip.compress(content, mtime=0))


def read_table(file: Path) -> list[Record]:
    """Return the runs of a table. Their parameters are those of the solver, the seed and the budget alone."""
    with at(file):
        content = _unpacked(file)
        try:
            document = json.loads(content)
            if document["format_version"] > FORMAT_VERSION:
                raise InputError("it was written by a newer lsjsp; upgrade")
            columns = document["runs"]
            rows = (dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True))
            return [_record(row | {part: document[f"{part}s"][row[part]] for part in _SHARED_PARTS}) for row in rows]
        except InputError:
            raise
        except _MALFORMED:
            raise InputError(f"this table of results is damaged; {_WRITE_AGAIN}") from None


def _row(record: Record) -> dict[str, Any]:
    tags = record.tags
    metrics = record.metrics | {"objective": record.value} if record.solved else {}
    settings = {key: value for key, value in sorted(record.params.items()) if key.startswith("solver.")}
    return {
        "problem": {"fingerprint": tags[PROBLEM], "label": tags["problem"], "division": tags.get(DIVISION)},
        "solver": {"label": tags["solver"], "settings": settings},
        "budget": record.budget._asdict(),
        "environment": {key: tags[key] for key in sorted(tags) if key.startswith(_ENVIRONMENT_TAGS)},
        "seed": int(record.params.get("seed", 0)),
        "started": record.started // 1000,
        "state": record.state,
        "message": "" if record.solved else tags.get("message", ""),
        **{name: _shortened(name, metrics.get(name)) for name in _METRICS},
        **_curve_cells(record),
    }


def _shortened(name: str, value: float | None) -> float | None:
    """Return a metric with as few digits as it needs. Only seconds are rounded."""
    if value is None:
        return None
    if "seconds" in name:
        return round(value * _TICKS_PER_SECOND) / _TICKS_PER_SECOND
    return int(value) if float(value).is_integer() else value


def _curve_cells(record: Record) -> dict[str, list[float]]:
    """Return a run's thinned curve. Its moments are given as the steps between them, which have fewer digits."""
    curve = record.curve if record.solved else []
    seconds = [moment for moment, _ in curve]
    evaluations = [count for _, count in record.counts] if curve else []
    kept = _gains_to_keep(seconds, evaluations)
    return {
        "curve_values": [curve[index][1] for index in kept],
        "curve_ticks": _steps(round(seconds[index] * _TICKS_PER_SECOND) for index in kept),
        "curve_evaluations": _steps(int(evaluations[index]) for index in kept if evaluations),
    }


def _gains_to_keep(seconds: Sequence[float], evaluations: Sequence[int]) -> list[int]:
    """Return the places of the gains that keep a curve exact at every checkpoint, and of others that fit as well."""
    places = range(len(seconds))
    if len(places) <= MOST_GAINS:
        return list(places)
    needed = {bisect_right(axis, checkpoint) - 1 for axis in (seconds, evaluations) for checkpoint in CHECKPOINTS}
    needed.discard(-1)
    return sorted(needed.union(thinned(places, max(2, MOST_GAINS - len(needed)))))


def _steps(numbers: Iterable[int]) -> list[float]:
    return [later - earlier for earlier, later in pairwise([0, *numbers])]


def _distinct_and_places(values: Sequence[Any]) -> tuple[list[Any], list[int]]:
    """Return the distinct values, and the place of each value among them."""
    places: dict[str, int] = {}
    column = [places.setdefault(json.dumps(value), len(places)) for value in values]
    return [json.loads(text) for text in places], column


def _unpacked(file: Path) -> bytes:
    packed = read_bytes(file)
    try:
        content = gzip.GzipFile(fileobj=io.BytesIO(packed)).read(limits.FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"this is no table of results, or it is damaged; {_WRITE_AGAIN}") from None
    if len(content) > limits.FILE_BYTES:
        raise InputError(f"it unpacks to more than {limits.FILE_BYTES:,} bytes; ask for a smaller table")
    return content


def _record(row: Mapping[str, Any]) -> Record:
    """Return a row as a run. It has no lower bound, and its status claims no proof."""
    problem = row["problem"]
    solver = row["solver"]
    seed = int(row["seed"])
    metrics = {name: _finite(row[name]) for name in _METRICS if row[name] is not None}
    budget = [row["budget"][name] for name in ("seconds", "evaluations", "threads")]
    params = {key: value for key, value in solver["settings"].items() if key.startswith("solver.")}
    params |= as_params({"seed": seed, **dict(zip(BUDGET_KEYS, budget, strict=True))})
    tags = {key: value for key, value in row["environment"].items() if key.startswith(_ENVIRONMENT_TAGS)}
    tags |= {PROBLEM: problem["fingerprint"], "problem": problem["label"], "solver": solver["label"]}
    tags |= {"status": "feasible" if "objective" in metrics else "unknown", "message": row["message"]}
    tags |= _curve_tags(row)
    is_well_formed = (
        all(isinstance(text, str) for text in (*params.values(), *tags.values()))
        and all(limit is None or isinstance(limit, int | float) for limit in budget)
        and ("objective" in metrics) == ("makespan" in metrics)
        and row["state"] in _STATES
        and 0 <= row["started"] < 2**33
    )
    if not is_well_formed:
        raise ValueError("this is no row of a run")
    name = f"{solver['label']} · {problem['label']} · seed {seed}"
    return Record(name, params, tags, metrics, state=row["state"], started=int(1000 * row["started"]))


def _curve_tags(row: Mapping[str, Any]) -> dict[str, str]:
    values = list(map(_finite, row["curve_values"]))
    if values and min(values) < row["objective"]:
        raise ValueError("the curve is better than the result")
    seconds = [ticks / _TICKS_PER_SECOND for ticks in accumulate(map(_finite, row["curve_ticks"]))]
    tags = {CURVE: compact_json(list(zip(seconds, values, strict=True)))}
    if row["curve_evaluations"]:
        evaluations = accumulate(map(int, row["curve_evaluations"]))
        tags[COUNTS] = compact_json(list(zip(seconds, evaluations, strict=True)))
    return tags


def _finite(number: float) -> float:
    if not math.isfinite(number):
        raise ValueError("a number is not finite")
    return float(number)

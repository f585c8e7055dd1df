"""The views that runs of solvers get in the MLflow UI, whose plain table hides their results."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime
from itertools import islice
from typing import NamedTuple

from lsjsp.lab.tracking import views
from lsjsp.lab.tracking.flags import FLAGS
from lsjsp.lab.tracking.records import BUDGET_KEYS, FRONT, OURS, PARENT, PROBLEM, TRACES, Record, swept
from lsjsp.lab.tracking.store import Store, TrackingError
from lsjsp.lab.tracking.views import View, metric, param, tag

ALL_RUNS = "lsjsp"  # the key of the table of all runs, nested under their sweeps
_BY_PROBLEM = "lsjsp-runs"
_NEWEST_RUNS = 200
_MOST_SETTINGS = 8
_MOST_PROBLEMS = 100
_LABEL_LENGTH = 100
_PLAIN_VALUE = re.compile(r"[\w.+-]+")  # which can stand in a filter


class Newest(NamedTuple):
    """An experiment's newest sweep as the id of its parent, and its newest problem with the key of its curves."""

    sweep: str = ""
    problem: str = ""
    curves: str = ""


def save_run_views(store: Store, experiment: str, records: Iterable[Record]) -> dict[str, str]:
    """Save tables and curves for these runs, and return the key of each problem's curves by its fingerprint.

    A problem's curves show the runs' sweep alone, or else all runs with their budget.
    """
    runs = list(records)
    try:
        earlier_columns = views.columns_in(store.experiment_tags(experiment), ALL_RUNS)
    except TrackingError:
        return {}
    columns = _columns(runs, earlier_columns)
    tables = [
        View(ALL_RUNS, "Sweeps and runs", columns),
        View(_BY_PROBLEM, "Runs by problem", columns, order_by=tag("problem")),
    ]
    sweep_names = _SweepNames(store)
    sweep_columns = _columns(runs, earlier=[])
    if sweep := _shared_sweep(runs):
        name = f"Runs: {sweep_names[sweep]}"
        where = {tag(PARENT): sweep}
        tables.append(View(f"sweep-{sweep}", name, sweep_columns, where, tag("problem"), is_transient=True))
    by_problem = defaultdict(list)
    for record in runs:
        if record.solved:
            by_problem[record.tags[PROBLEM]].append(record)
    curves = {
        fingerprint: _curves(problem_runs, sweep_columns, sweep_names)
        for fingerprint, problem_runs in islice(by_problem.items(), _MOST_PROBLEMS)
    }
    saved = views.save(store, experiment, [*tables, *curves.values()])
    return {fingerprint: view.key for fingerprint, view in curves.items() if view.key in saved}


def refresh_views(store: Store, experiment: str) -> Newest:
    """Save the views for an experiment's newest runs, and return where to begin. What it lacks is left empty."""
    runs = list(islice(store.records(experiment, OURS, page=_NEWEST_RUNS), _NEWEST_RUNS))
    if not runs:
        return Newest()
    curves = save_run_views(store, experiment, runs)
    sweep = runs[0].tags.get(PARENT, "")
    if sweep:
        runs = [record for record in runs if record.tags.get(PARENT) == sweep]
        curves = save_run_views(store, experiment, runs)
    for record in runs:
        if record.tags[PROBLEM] in curves:
            return Newest(sweep, record.tags["problem"], curves[record.tags[PROBLEM]])
    return Newest(sweep)


class _SweepNames(dict[str, str]):
    """The name and start of each sweep, by the id of its parent run. Each is looked up once."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def __missing__(self, run_id: str) -> str:
        self[run_id] = "a sweep"
        with suppress(TrackingError):
            if parent := self._store.record(run_id):
                started = datetime.fromtimestamp(parent.started / 1000).astimezone()
                self[run_id] = f"{parent.name[:_LABEL_LENGTH]}, {started:%Y-%m-%d %H:%M}"
        return self[run_id]


def _shared_sweep(runs: Sequence[Record]) -> str | None:
    """Return the id of the parent that all the runs have."""
    parents = {record.tags.get(PARENT) for record in runs}
    return parents.pop() if len(parents) == 1 else None


def _shared_budget(runs: Sequence[Record]) -> dict[str, str]:
    """Return the limits of the budget, if all the runs have the same."""
    budgets = [{key: record.params.get(key, "") for key in BUDGET_KEYS} for record in runs]
    is_shared = all(budget == budgets[0] for budget in budgets)
    return budgets[0] if is_shared and all(map(_PLAIN_VALUE.fullmatch, budgets[0].values())) else {}


def _curves(runs: Sequence[Record], columns: Sequence[str], sweep_names: _SweepNames) -> View:
    """Return the view of the convergence curves of one problem's runs."""
    first = runs[0]
    key = first.tags[PROBLEM]
    name = f"Curves: {first.tags['problem'][:_LABEL_LENGTH]}"
    narrowed = {}
    if sweep := _shared_sweep(runs):
        narrowed = {tag(PARENT): sweep}
        name += f" · {sweep_names[sweep]}"
    elif budget := _shared_budget(runs):
        narrowed = {param(limit): value for limit, value in budget.items()}
        name += " · " + " ".join(f"{limit}={value}" for limit, value in budget.items() if value != "null")
    if narrowed:
        key += "-" + hashlib.sha256(repr(narrowed).encode()).hexdigest()[:8]
    measure = "hypervolume" if FRONT in first.tags else "best"
    return View(
        key,
        name,
        columns,
        where={tag(PROBLEM): first.tags[PROBLEM], **narrowed},
        order_by=metric("gap_percent"),
        curves=[f"{TRACES}{measure}_by_ms", f"{TRACES}{measure}_by_evaluations"],
        is_transient=bool(narrowed),
    )


def _columns(runs: Sequence[Record], earlier: Sequence[str]) -> list[str]:
    """Return the columns that give these runs' results and tell them apart. Those of `earlier` sweeps stay."""
    labelled = (((record.tags["problem"], record.tags["solver"]), record.params) for record in runs)
    settings = [param(key) for key in swept(labelled)]
    settings += [column for column in earlier if column.startswith("params.") and column not in settings]
    settings = [column for column in settings if column != param("seed")]
    solved = [record for record in runs if record.solved]
    is_needed = {
        metric("makespan"): any(record.metrics.get("objective") != record.metrics["makespan"] for record in solved),
        metric("hypervolume"): any(FRONT in record.tags for record in runs),
        tag(FLAGS): any(record.tags.get(FLAGS) for record in runs),
    }
    return [
        metric("objective"),
        metric("gap_percent"),
        *(column for column in is_needed if is_needed[column] or column in earlier),
        tag("solver"),
        tag("problem"),
        param("seed"),
        *sorted(settings[:_MOST_SETTINGS]),
        tag("gap_against"),
        tag("status"),
        metric("seconds"),
        "attributes.`Dataset`",
    ]

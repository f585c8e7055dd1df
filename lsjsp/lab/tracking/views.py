"""Saved views for the MLflow UI, whose own start page hides the runs, and whose table hides their results."""

import json
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice
from typing import Any

from lsjsp.lab.tracking.address import redacted
from lsjsp.lab.tracking.flags import FLAGS
from lsjsp.lab.tracking.records import FRONT, PROBLEM, Record, now, swept
from lsjsp.lab.tracking.store import Store, TrackingError

LOCAL_UI = "http://127.0.0.1:5000"  # where `lsjsp ui` serves, unless that port is taken
NESTED, FLAT = "lsjsp", "lsjsp-runs"
_VIEW = "mlflow.sharedViewState."
_NAME_COLUMN = "attributes.`Run Name`"
_WIDTHS = {_NAME_COLUMN: 340, "tags.`problem`": 190}
_COLUMN_WIDTH = 100
_MOST_SETTINGS, _MOST_PROBLEMS = 8, 100


def link(server: str, experiment: str, view: str = NESTED) -> str:
    """`view` is none, NESTED, FLAT, or a problem's fingerprint for its curves. Within the UI, no `server`."""
    mode = "" if view in ("", NESTED, FLAT) else "&compareRunsMode=CHART"
    query = f"workflowType=machine_learning{mode}" + f"&viewStateShareKey={view}" * bool(view)
    return f"{redacted(server)}{'/' * bool(server)}#/experiments/{experiment}/runs?{query}"


def server_of(store: Store) -> str:
    return store.uri if store.is_server else LOCAL_UI


def save_views(store: Store, experiment: str, records: Iterable[Record]) -> set[str]:
    """Add what these runs need to the experiment's views, and return all its views. A store may be read-only."""
    runs, saved = list(records), dict[str, Any]()
    with suppress(TrackingError):
        tags = store.experiment_tags(experiment).items()
        saved = {key.removeprefix(_VIEW): _state(value) for key, value in tags if key.startswith(_VIEW)}
        table = _table(runs, saved.get(NESTED, {}).get("selectedColumns", []))
        views = {NESTED: ("Sweeps and runs", table)}
        views[FLAT] = ("Runs by problem", table | {"orderByKey": "tags.`problem`", "orderByAsc": True})
        problems = {record.tags[PROBLEM]: record for record in runs if record.solved}
        for key, record in islice(problems.items(), _MOST_PROBLEMS):
            views[key] = (f"Curves: {record.tags['problem'][:100]}", _curves(record))
        for key, (name, state) in views.items():
            if saved.get(key) != state:
                view = {"name": name, "createdAt": now(), "state": json.dumps(state)}
                store.tag_experiment(experiment, _VIEW + key, json.dumps(view))
                saved[key] = state
    return set(saved)


def _state(view: str) -> dict[str, Any]:
    with suppress(ValueError, LookupError, TypeError):  # the UI compresses the views that people save
        return dict(json.loads(json.loads(view)["state"]))
    return {}


def _table(runs: list[Record], before: list[str]) -> dict[str, Any]:
    """Settings and optional columns that an earlier sweep needed stay."""
    keys = swept(((record.tags["problem"], record.tags["solver"]), record.params) for record in runs)
    settings = dict.fromkeys([*(f"params.`{key}`" for key in keys), *(c for c in before if c.startswith("params."))])
    settings.pop("params.`seed`", None)
    needed = {
        "metrics.`makespan`": any(r.solved and r.metrics.get("objective") != r.metrics["makespan"] for r in runs),
        "metrics.`hypervolume`": any(FRONT in record.tags for record in runs),
        f"tags.`{FLAGS}`": any(record.tags.get(FLAGS) for record in runs),
    }
    columns = ["tags.`solver`", "tags.`problem`", "params.`seed`", *sorted(islice(settings, _MOST_SETTINGS))]
    columns += ["metrics.`objective`", "metrics.`gap_percent`", *(c for c in needed if needed[c] or c in before)]
    columns += ["tags.`gap_against`", "tags.`status`", "metrics.`seconds`", "attributes.`Dataset`"]
    order = [_NAME_COLUMN, *columns]
    widths = {column: _WIDTHS.get(column, max(_COLUMN_WIDTH, 8 * len(column.partition(".")[2]))) for column in order}
    return {"selectedColumns": columns, "columnOrder": order, "columnWidths": widths}


def _curves(record: Record) -> dict[str, Any]:
    """Any order but that of time takes the runs out from under their parents, where no chart would show them."""
    measure = "hypervolume" if FRONT in record.tags else "best"
    section = {"uuid": "curves", "name": "Convergence", "display": True, "isReordered": True, "deleted": False}
    section |= {"isGenerated": False, "columns": 2, "cardHeight": 520}
    charts = [
        {
            "uuid": axis,
            "type": "LINE",
            "metricSectionId": section["uuid"],
            "metricKey": f"trace/{measure}_by_{axis}",
            "displayName": f"{measure} by {words}",
            "xAxisKey": "step",
            "xAxisScaleType": "log",
            "scaleType": "linear",
            "lineSmoothness": 0,
            "displayPoints": True,
            "deleted": False,
            "isGenerated": False,
        }
        for axis, words in (("ms", "milliseconds"), ("evaluations", "evaluations"))
    ]
    return {
        "searchFilter": f"tags.`{PROBLEM}` = '{record.tags[PROBLEM]}'",
        "orderByKey": "metrics.`gap_percent`",
        "orderByAsc": True,
        "runsHiddenMode": "SHOW_ALL",
        "compareRunCharts": charts,
        "compareRunSections": [section],
        "isAccordionReordered": True,
        "chartsSearchFilter": f"^trace/{measure}_",
    }

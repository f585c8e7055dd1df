"""Saved views of the MLflow UI: which runs, columns and charts a link shows.

The UI keeps a view as JSON in a tag of its experiment, and lists it in the menu Views.
"""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from lsjsp.lab.tracking.address import redacted
from lsjsp.lab.tracking.records import now
from lsjsp.lab.tracking.store import Store, TrackingError
from lsjsp.lab.tracking.ui_port import local_address, preferred_port

CURVES_KEY = "[0-9a-f]{12,32}(-[0-9a-f]+)?"
"""A view whose key begins with a problem's fingerprint opens on its charts. Any other opens on its table."""

_TAG_PREFIX = "mlflow.sharedViewState."
_MOST_TRANSIENT_VIEWS = 200  # of an experiment, since MLflow reads all its tags whenever a run begins
_NAME_COLUMN = "attributes.`Run Name`"
_FIXED_WIDTHS = {_NAME_COLUMN: 340, "tags.`problem`": 190}
_LEAST_WIDTH = 100
_PIXELS_PER_LETTER = 8
_SECTION = "curves"


def param(key: str) -> str:
    """Return the column of a parameter."""
    return f"params.`{key}`"


def metric(key: str) -> str:
    """Return the column of a metric."""
    return f"metrics.`{key}`"


def tag(key: str) -> str:
    """Return the column of a tag."""
    return f"tags.`{key}`"


@dataclass(frozen=True)
class View:
    """A table of runs, with charts beside it.

    Attributes:
        key: Names the view in links. Saving a view replaces the one with the same key.
        name: Stands in the menu.
        columns: Follow the run's name. They are made by `param`, `metric` and `tag`.
        where: The value that a run must have in each of these columns. The values are digests and numbers, never a
            user's text.
        order_by: The column to sort by, least first. Without one, runs are nested under their parents, newest first.
        curves: The metrics whose history is drawn, a line for each run. They need `order_by`, since the UI draws no
            run that is nested.
        is_transient: Whether the view makes room for newer ones once there are many.
    """

    key: str
    name: str
    columns: Sequence[str]
    where: Mapping[str, str] = field(default_factory=dict)
    order_by: str | None = None
    curves: Sequence[str] = ()
    is_transient: bool = False

    @property
    def state(self) -> dict[str, Any]:
        """Return the view as the UI reads it."""
        state = table_state(self.columns)
        if self.where:
            state["searchFilter"] = " and ".join(f"{column} = '{value}'" for column, value in self.where.items())
        if self.order_by:
            state |= {"orderByKey": self.order_by, "orderByAsc": True}
        if self.curves:
            state |= _charts_state(self.curves)
        return state


def link(server: str, experiment: str, key: str = "") -> str:
    """Return the address of an experiment's view, or of its plain table. A link within the UI has no `server`."""
    query = "workflowType=machine_learning"  # or the UI opens its pages for GenAI
    if re.fullmatch(CURVES_KEY, key):
        query += "&compareRunsMode=CHART"
    if key:
        query += f"&viewStateShareKey={key}"
    root = f"{redacted(server)}/" if server else ""
    return f"{root}#/experiments/{experiment}/runs?{query}"


def server_of(store: Store) -> str:
    """Return the address of a store's UI: its tracking server, or where `lsjsp ui` serves it or will do so."""
    return store.uri if store.is_server else local_address(preferred_port(store))


def save(store: Store, experiment: str, views: Iterable[View]) -> set[str]:
    """Save views in an experiment, and return the keys of all that it has. A store that is read-only gets none."""
    saved: dict[str, dict[str, Any]] = {}
    with suppress(TrackingError):
        saved = _views_in(store.experiment_tags(experiment))
        for view in views:
            state = json.dumps(view.state)
            if saved.get(view.key, {}).get("state") != state:
                entry = {"name": view.name, "createdAt": now(), "state": state, "transient": view.is_transient}
                store.tag_experiment(experiment, _TAG_PREFIX + view.key, json.dumps(entry))
                saved[view.key] = entry
        transient = [key for key, entry in saved.items() if entry.get("transient")]
        transient.sort(key=lambda key: saved[key]["createdAt"])
        for key in transient[:-_MOST_TRANSIENT_VIEWS]:
            store.untag_experiment(experiment, _TAG_PREFIX + key)
            del saved[key]
    return set(saved)


def columns_in(experiment_tags: Mapping[str, str], key: str) -> list[str]:
    """Return the columns of a saved view. One that is missing, or that the UI has saved compressed, has none."""
    with suppress(ValueError, LookupError, TypeError):
        state = json.loads(json.loads(experiment_tags[_TAG_PREFIX + key])["state"])
        return list(state["selectedColumns"])
    return []


def main_key(experiment_tags: Mapping[str, str], preferred: str) -> str:
    """Return the key of the `preferred` view if an experiment has it, else that of its newest, else nothing."""
    saved = _views_in(experiment_tags)
    if preferred in saved:
        return preferred
    return max(saved, key=lambda key: saved[key].get("createdAt", 0), default="")


def table_state(columns: Sequence[str]) -> dict[str, Any]:
    """Return the UI's state for a table with these columns, each wide enough for its heading."""
    order = [_NAME_COLUMN, *columns]
    widths = {column: _width(column) for column in order}
    return {"selectedColumns": list(columns), "columnOrder": order, "columnWidths": widths}


def _width(column: str) -> int:
    heading = column.partition(".")[2]
    return _FIXED_WIDTHS.get(column, max(_LEAST_WIDTH, _PIXELS_PER_LETTER * len(heading)))


def _views_in(experiment_tags: Mapping[str, str]) -> dict[str, dict[str, Any]]:
    saved = {}
    for key, value in experiment_tags.items():
        if key.startswith(_TAG_PREFIX):
            with suppress(ValueError, TypeError):  # earlier releases of the UI saved a view in another form
                saved[key.removeprefix(_TAG_PREFIX)] = dict(json.loads(value))
    return saved


def _charts_state(metrics: Sequence[str]) -> dict[str, Any]:
    section = {
        "uuid": _SECTION,
        "name": "Convergence",
        "display": True,
        "isReordered": True,
        "deleted": False,
        "isGenerated": False,
        "columns": len(metrics),
        "cardHeight": 440,
    }
    return {
        "runsHiddenMode": "SHOW_ALL",
        "compareRunCharts": [_line_chart(key) for key in metrics],
        "compareRunSections": [section],
        "isAccordionReordered": True,
        "chartsSearchFilter": "|".join(metrics),  # hides the charts that the UI adds for every other metric
    }


def _line_chart(key: str) -> dict[str, Any]:
    return {
        "uuid": key,
        "type": "LINE",
        "metricSectionId": _SECTION,
        "metricKey": key,
        "xAxisKey": "step",
        "xAxisScaleType": "log",
        "scaleType": "linear",
        "lineSmoothness": 0,
        "displayPoints": True,
        "deleted": False,
        "isGenerated": False,
    }

"""Conveniences for notebooks. What they need is imported on use."""

from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING

from lsjsp.model.problem import Problem
from lsjsp.model.schedule import Schedule

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure


def gantt(schedule: Schedule, problem: Problem | None = None) -> "Figure":
    """The Gantt chart as a Plotly figure. With the problem, it shows the shifts too."""
    from plotly.graph_objects import Figure

    from lsjsp.plots import gantt

    return Figure(gantt.gantt(schedule, problem))


def load_runs(
    experiment: str | None = None,
    *,
    uri: str | PathLike[str] | None = None,
    references: str | PathLike[str] = "outputs/references",
) -> "pd.DataFrame":
    """The rows of a report's runs.csv. By default, of the experiment with the newest run in the default store."""
    from lsjsp.lab.report.runs import load, public
    from lsjsp.lab.store.address import store_uri
    from lsjsp.lab.store.references import References
    from lsjsp.lab.store.tracking import Store

    store = Store(store_uri(None if uri is None else fspath(uri)), create=False)
    return public(load(store, experiment, References(Path(references))).frame)

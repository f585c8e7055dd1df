"""Conveniences for notebooks. What they need is imported on use."""

from collections.abc import Sequence
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING

from lsjsp.model.problem import Problem
from lsjsp.model.schedules.schedule import Schedule

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

    from lsjsp.lab.report.runs import Runs
    from lsjsp.lab.tracking.store import Store

_Path = str | PathLike[str]


def gantt(schedule: Schedule, problem: Problem | None = None) -> "Figure":
    """Return the Gantt chart as a Plotly figure. With the problem, it shows calendars, people and due dates too."""
    from plotly.graph_objects import Figure

    from lsjsp.plots import gantt

    return Figure(gantt.gantt(schedule, problem))


def load_runs(
    experiment: str | Sequence[str] | None = None, *, uri: _Path | None = None, references: _Path = "outputs/references"
) -> "pd.DataFrame":
    """Return the rows of a report's runs.csv, by default for the default store's experiment with the newest run."""
    from lsjsp.lab.report.runs import public

    _, runs = _load(experiment, uri, references)
    return public(runs.frame)


def load_traces(
    experiment: str | Sequence[str] | None = None, *, uri: _Path | None = None, references: _Path = "outputs/references"
) -> "pd.DataFrame":
    """Return the rows of a report's traces.csv: the gains of the runs of `load_runs`, by seconds and evaluations."""
    from lsjsp.lab.report.traces import add_counts, traces

    store, runs = _load(experiment, uri, references)
    add_counts(store, runs)
    return traces(runs)


def load_trials(name: str, *, storage: str | None = None, folder: _Path = "outputs/studies") -> "pd.DataFrame":
    """Return the rows of a study's trials.csv, also while it runs. `storage` is its database, if it has one."""
    import pandas as pd

    from lsjsp.lab.tuning.trials import read_trial_table

    header, rows = read_trial_table(name, Path(folder), storage)
    return pd.DataFrame(rows, columns=header).astype({"score": float, "partial_score": float})


def _load(experiment: str | Sequence[str] | None, uri: _Path | None, references: _Path) -> tuple["Store", "Runs"]:
    from lsjsp.lab.report.runs import load
    from lsjsp.lab.tracking.address import store_uri
    from lsjsp.lab.tracking.references import References
    from lsjsp.lab.tracking.store import Store

    store = Store(store_uri(None if uri is None else fspath(uri)), create=False)
    return store, load(store, experiment, References(Path(references)))

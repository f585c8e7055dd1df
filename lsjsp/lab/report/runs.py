"""An experiment's runs as one DataFrame. Columns that begin with an underscore are for the report alone."""

import json
import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from lsjsp.lab.config.composing import flattened, shipped
from lsjsp.lab.report.names import ONE_RUN, instance_ids, problem_names, solver_names
from lsjsp.lab.report.shipped import SHIPPED, shipped_results, table_of_experiment
from lsjsp.lab.report.typeset import counted
from lsjsp.lab.tracking.artifacts import Artifacts
from lsjsp.lab.tracking.flags import FLAGS
from lsjsp.lab.tracking.gap_updates import UpdatedGaps, update_gaps
from lsjsp.lab.tracking.records import (
    CELL,
    DIVISION,
    FRONT,
    LOGGED,
    OURS,
    PROBLEM,
    SHOP,
    SOLVER_METRICS,
    Record,
    from_params,
    without_secrets,
)
from lsjsp.lab.tracking.references import References
from lsjsp.lab.tracking.store import Store
from lsjsp.model.errors import InputError, show, suggest
from lsjsp.model.objectives.functions import Function
from lsjsp.model.objectives.objective import (
    ALL_MEASURES,
    DECIDING,
    FUNCTION,
    MAKESPAN,
    MEASURES,
    Objective,
    key_of_weight,
)
from lsjsp.model.values import natural

_METRICS = (
    *MEASURES,
    *("gap_percent", "gap_absolute", "reference", "lower_bound", "claimed_bound"),
    *("seconds", "startup_seconds", "seconds_to_best", "evaluations", "primal_integral", "horizon"),
)
_OPTIONAL_METRICS = (FUNCTION, "hypervolume", "igd_plus", "points", *(f"least_{name}" for name in ALL_MEASURES))
_ALSO_FILTERED = {"instance": "instance.kind", "solver": "solver.name", "objective": "minimised"}
"""The column that a filter's key matches besides its own."""
_REPORT_KEYS = ("experiment", "output", "control", "target")


@dataclass
class Runs:
    """Runs are what a report is about. Their `frame` has a row for each problem, solver, budget and seed."""

    name: str
    frame: pd.DataFrame
    gaps: UpdatedGaps
    replaced: Counter[str]  # earlier attempts at the same run, by state
    artifacts: Artifacts
    experiments: Mapping[str, str] = field(default_factory=dict)  # ids by name

    def where(self, wanted: Mapping[str, Sequence[str]]) -> "Runs":
        """Keep the runs that have one of the values under each key. A value may hold * and ?."""
        passes = pd.Series(True, self.frame.index)
        for key, patterns in wanted.items():
            passes &= self._matching(key, patterns)
        if not passes.any():
            raise InputError("no run passes all of these filters; leave one out")
        return replace(self, frame=self.frame[passes])

    def _matching(self, key: str, patterns: Iterable[str]) -> pd.Series:
        """Tell for each run whether it has one of the values. Every value must occur in some run."""
        known_keys = [column for column in self.frame if not column.startswith("_")]
        if key not in known_keys:
            raise InputError(f"unknown key {show(key)}; {suggest(key, [*_REPORT_KEYS, *known_keys])}")
        columns = [column for column in (key, _ALSO_FILTERED.get(key)) if column in self.frame]
        values = self.frame[columns].map(as_text)
        matches_any = pd.Series(False, values.index)
        for pattern in patterns:
            matches = values.map(_matches, pattern=pattern).any(axis=1)
            if not matches.any():
                present = sorted(set(values[key]), key=natural)
                raise InputError(f"no run has {key}={pattern}; {suggest(pattern, present)}")
            matches_any |= matches
        return matches_any


def experiments_named(store: Store, names: str | Sequence[str] | None) -> dict[str, str]:
    """Return experiments' ids by their names, or by default that of the one with the newest run of a solver.

    Commas part several names, unless one experiment has them in its name.
    """
    if isinstance(names, str):
        is_one_name = "," not in names or names in store.experiments()
        names = [names] if is_one_name else names.split(",")
    if not names:
        return dict([store.find(None, OURS)])
    return dict(store.find(name, OURS) for name in names)


def load(
    store: Store, names: str | Sequence[str] | None, references: References, current: Collection[str] = ()
) -> Runs:
    """Read the runs of some experiments from the store, with the shipped results that they have joined."""
    experiments = experiments_named(store, names)
    records = {name: list(store.records(experiment_id, OURS)) for name, experiment_id in experiments.items()}
    for name in records:
        if not records[name]:
            raise InputError(f"the experiment {show(name)} has no runs of a solver; name another, as experiment=NAME")
    tables = {name: table for name in experiments if (table := table_of_experiment(store, experiments[name]))}
    return replace(tabulate_runs(records, references, current, Artifacts(store), tables), experiments=experiments)


def tabulate_runs(
    records: Mapping[str, list[Record]],
    references: References,
    current: Collection[str] = (),
    artifacts: Artifacts | None = None,
    tables: Mapping[str, Path] | None = None,
) -> Runs:
    """Return the runs of the records of each experiment, with their gaps brought up to date.

    Of several attempts at one run the newest that finished counts, or the one whose cell is `current`.
    `tables` has the files of shipped results, by the experiment that they join.
    """
    artifacts = artifacts or Artifacts()
    for record in chain(*records.values()):
        record.params = without_secrets(record.params)
    gaps = update_gaps(chain(*records.values()), references, artifacts)
    joined = shipped_results(tables or {}, records, gaps)
    frame = pd.DataFrame([_row(record, name) for name in records for record in (*records[name], *joined.get(name, ()))])
    if frame["_shipped"].any():
        frame.insert(frame.columns.get_loc("solver") + 1, "shipped", frame["_shipped"])
    frame["reference_from"] = frame["fingerprint"].map(gaps.sources)
    frame["solver"] = solver_names(frame)
    frame["problem"] = problem_names(frame)
    frame["_shop"] = instance_ids(frame)
    frame["_current"] = frame["_cell"].isin(current)
    frame = _with_states_of_problems(frame, gaps)
    frame = frame.sort_values(["_current", "_finished", "_solved", "started"], kind="stable")
    is_replaced = frame.duplicated(ONE_RUN, keep="last")
    return Runs(
        name=" + ".join(records),
        frame=_in_natural_order(frame[~is_replaced]),
        gaps=gaps,
        replaced=Counter(frame["state"][is_replaced]),
        artifacts=artifacts,
    )


def public(frame: pd.DataFrame) -> pd.DataFrame:
    """Return the columns that users see. A search constant is among them only if some run has changed it."""
    return frame[[column for column in frame if not column.startswith("_") and not is_untouched(frame, column)]]


def is_untouched(frame: pd.DataFrame, column: str) -> bool:
    """Tell whether a column is one of the constants of ga's searches, and has its default in all these runs."""
    defaults = _search_defaults()
    return column in defaults and bool(frame[column].dropna().eq(defaults[column]).all())


def best_record(runs: pd.DataFrame) -> Record:
    """Return the run with the best schedule among some on one problem, or the first if none has a schedule.

    A shipped result comes without its schedule, so it is returned only if none of the runs was made here.
    """
    candidates = runs if runs["_shipped"].all() else runs[~runs["_shipped"]]
    costs = candidates["_cost"].where(candidates["_solved"], math.inf)
    record: Record = runs.at[costs.idxmin(), "_record"]
    return record


def as_text(value: Any) -> str:
    """Return a value as it is written on a command line."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return json.dumps(value)
    if pd.isna(value):
        return "null"
    is_whole = isinstance(value, float) and value.is_integer()
    return str(int(value) if is_whole else value)


@cache
def _search_defaults() -> dict[str, Any]:
    constants = yaml.safe_load((shipped("conf") / "solver/search/default.yaml").read_bytes())
    return flattened(constants, "solver.search.")


def _matches(value: str, pattern: str) -> bool:
    """Tell whether a value fits a filter's pattern, in which a number may be written in any way, such as 3e3."""
    spellings = (pattern, as_text(_cell_of(pattern)))
    return any(value == spelling or fnmatchcase(value, spelling) for spelling in spellings)


@cache
def _cell_of(param: str) -> Any:
    """Return a parameter as a number, a truth value or None if it is one. Lists stay text, as a cell holds none."""
    value = from_params({"": param})[""]
    return param if isinstance(value, str | list | dict) else value


def _row(record: Record, experiment: str) -> dict[str, Any]:
    tags = record.tags
    params = record.params
    metrics = record.metrics
    value = math.nan if record.value is None else record.value
    is_front = FRONT in tags
    return {
        "problem": tags["problem"],
        "instance": params.get("instance.name", tags["problem"]),
        "variant": params.get("variant.name"),
        "minimised": _objective_in_words(tuple(item for item in params.items() if item[0].startswith("objective."))),
        **({DIVISION: tags[DIVISION]} if DIVISION in tags else {}),
        "solver": tags["solver"],
        "seed": int(params.get("seed", 0)),
        "budget": _budget_in_words(record),
        "status": record.outcome,
        "objective": math.nan if is_front else value,
        **{key: metrics.get(key, math.nan) for key in _METRICS},
        **{key: metrics[key] for key in _OPTIONAL_METRICS if key in metrics},
        **{key: metrics[key] for key in sorted(metrics) if key.startswith((LOGGED, SOLVER_METRICS))},
        "gap_against": tags.get("gap_against"),
        "message": tags.get("message", ""),
        **{key: _cell_of(params[key]) for key in sorted(params) if key != "seed"},
        **{key: tags[key] for key in sorted(tags) if key.startswith(("version.", "hardware", "host"))},
        "commit": tags.get("mlflow.source.git.commit"),
        "state": record.state,
        "started": pd.Timestamp(record.started, unit="ms", tz="UTC"),
        "fingerprint": tags[PROBLEM],
        "run_id": record.run_id,
        "experiment": experiment,
        FLAGS: tags.get(FLAGS, ""),
        "_cell": tags[CELL],
        "_label": tags["problem"],
        "_shop": tags.get(SHOP),
        "_value": value,
        "_cost": -value if is_front else value,  # lower is better
        "_front": is_front,
        "_shipped": SHIPPED in tags,
        "_solved": record.solved,
        "_finished": record.state == "FINISHED",
        "_record": record,
    }


def _budget_in_words(record: Record) -> str:
    seconds, evaluations, threads = record.budget
    limits = []
    if seconds:
        limits.append(f"{seconds:g} s")
    if evaluations:
        limits.append(f"{evaluations:,} evaluations")
    return f"{' or '.join(limits) or 'no limit'}, {counted(threads, 'thread')}"


@cache
def _objective_in_words(params: tuple[tuple[str, str], ...]) -> str:
    """Return the objective that a run's parameters under `objective` describe."""
    values = from_params({key.removeprefix("objective."): text for key, text in params})
    settings = {key.removeprefix("settings."): value for key, value in values.items() if key.startswith("settings.")}
    function = Function(str(values[FUNCTION]), "", settings) if values.get(FUNCTION) else None
    if values.get("measures"):
        deciding = {key: values[key] for key in DECIDING if key in values}
        return str(Objective(measures=values["measures"], function=function, **deciding))
    weights = {key: values[key] for key in map(key_of_weight, ALL_MEASURES) if key in values}
    return str(Objective(**weights, function=function) if weights else MAKESPAN)


def _with_states_of_problems(frame: pd.DataFrame, gaps: UpdatedGaps) -> pd.DataFrame:
    """Add whether each run's problem is proven infeasible, and whether its only reference is a lower bound."""
    problems = frame["fingerprint"]
    is_solved = frame["_solved"].groupby(problems).transform("any")
    is_proven_infeasible = frame["status"].eq("infeasible").groupby(problems).transform("any")
    bounded = {fingerprint for fingerprint, basis in gaps.bases.items() if basis.against == "lower_bound"}
    return frame.assign(
        _infeasible=is_proven_infeasible & ~is_solved,
        _against_bound=problems.isin(bounded) & is_solved,
    )


def _in_natural_order(frame: pd.DataFrame) -> pd.DataFrame:
    names = sorted({*frame["problem"], *frame["solver"]}, key=natural)
    places = {name: place for place, name in enumerate(names)}

    def sort_key(column: pd.Series) -> pd.Series:
        return column.map(places) if column.name in ("problem", "solver") else column

    return frame.sort_values(["problem", "solver", "budget", "seed"], key=sort_key).reset_index(drop=True)

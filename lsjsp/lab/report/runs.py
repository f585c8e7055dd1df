"""An experiment's runs as one DataFrame. Columns that begin with an underscore are the report's own."""

import json
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from itertools import chain
from typing import Any

import pandas as pd

from lsjsp.lab.tracking.artifacts import Artifacts
from lsjsp.lab.tracking.flags import FLAGS
from lsjsp.lab.tracking.gap_updates import UpdatedGaps, update_gaps
from lsjsp.lab.tracking.records import (
    CELL,
    DIVISION,
    FRONT,
    LOGGED,
    OURS,
    OWN,
    PROBLEM,
    SHOP,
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

_METRICS = [
    *MEASURES,
    "gap_percent",
    "gap_absolute",
    "reference",
    "lower_bound",
    "claimed_bound",
    "seconds",
    "startup_seconds",
]
_METRICS += ["seconds_to_best", "evaluations", "primal_integral", "horizon"]
_WHERE_PRESENT = [FUNCTION, "hypervolume", "igd_plus", "points", *(f"least_{name}" for name in ALL_MEASURES)]
_ONE_RUN = ["fingerprint", "solver", "budget", "seed"]
# What a filter's key matches besides its column.
_ALSO = {"instance": ("instance.kind",), "solver": ("solver.name",), "objective": ("minimised",)}


@dataclass
class Runs:
    """`frame` has a row for each problem, solver, budget and seed."""

    name: str
    frame: pd.DataFrame
    gaps: UpdatedGaps
    replaced: Counter[str]  # earlier attempts at the same run, by state
    artifacts: Artifacts
    experiments: Mapping[str, str]  # ids by name

    def where(self, wanted: Mapping[str, Sequence[str]]) -> "Runs":
        """Keep the runs that have one of the values under each key. A value may hold * and ?."""
        frame, known = self.frame, list(public(self.frame))
        for key, patterns in wanted.items():
            if key not in known:
                raise InputError(f"unknown key {show(key)}; {suggest(key, ['experiment', 'output', *known])}")
            columns = [column for column in (key, *_ALSO.get(key, ())) if column in frame]
            values = frame[columns].map(as_text)
            for pattern in patterns:
                if not _matching(self.frame[columns].map(as_text), [pattern]).any():
                    there = sorted(set(self.frame[key].map(as_text)), key=natural)
                    raise InputError(f"no run has {key}={pattern}; {suggest(pattern, there)}")
            frame = frame[_matching(values, patterns)]
        if frame.empty:
            raise InputError("no run passes all of these filters; leave one out")
        return replace(self, frame=frame)


def experiments_named(store: Store, names: str | Sequence[str] | None) -> dict[str, str]:
    """Ids by name. By default the one with the newest run of a solver. Commas part several, unless one has them."""
    if isinstance(names, str):
        names = [names] if "," not in names or names in store.experiments() else names.split(",")
    return dict([store.find(name, OURS) for name in names or ()] or [store.find(None, OURS)])


def load(
    store: Store, names: str | Sequence[str] | None, references: References, current: Collection[str] = ()
) -> Runs:
    experiments = experiments_named(store, names)
    records = {name: list(store.records(key, OURS)) for name, key in experiments.items()}
    for name in (name for name, own in records.items() if not own):
        raise InputError(f"the experiment {show(name)} has no runs of a solver; name another, as experiment=NAME")
    return replace(tabulate_runs(records, references, current, Artifacts(store)), experiments=experiments)


def tabulate_runs(
    records: Mapping[str, list[Record]],
    references: References,
    current: Collection[str] = (),
    artifacts: Artifacts | None = None,
) -> Runs:
    """From those of each experiment.

    Of several attempts at one run the newest that finished counts, or the one whose cell is `current`.
    """
    artifacts = artifacts or Artifacts()
    for record in chain(*records.values()):
        record.params = without_secrets(record.params)
    gaps = update_gaps(chain(*records.values()), references, artifacts)
    frame = pd.DataFrame([_row(record, name) for name, own in records.items() for record in own])
    frame["reference_from"] = frame["fingerprint"].map(gaps.sources)
    frame["solver"] = _solver_names(frame)
    frame["solver"] = _by_experiment(frame)
    frame["problem"] = _problem_names(frame)
    frame["_shop"] = _shops(frame)
    by_problem = frame["fingerprint"]
    is_solved = frame["_solved"].groupby(by_problem).transform("any")
    frame["_infeasible"] = frame["status"].eq("infeasible").groupby(by_problem).transform("any") & ~is_solved
    against = by_problem.map({fingerprint: basis.against for fingerprint, basis in gaps.bases.items()})
    frame["_against_bound"] = against.eq("lower_bound") & is_solved
    frame["_current"] = frame["_cell"].isin(current)
    frame["_finished"] = frame["state"] == "FINISHED"
    frame = frame.sort_values(["_current", "_finished", "_solved", "started"], kind="stable")
    earlier = frame.duplicated(_ONE_RUN, keep="last")
    order = {name: i for i, name in enumerate(sorted({*frame["problem"], *frame["solver"]}, key=natural))}
    counted = frame[~earlier].sort_values(
        ["problem", "solver", "budget", "seed"], key=lambda c: c.map(order) if c.name in ("problem", "solver") else c
    )
    return Runs(
        " + ".join(records), counted.reset_index(drop=True), gaps, Counter(frame["state"][earlier]), artifacts, {}
    )


def public(frame: pd.DataFrame) -> pd.DataFrame:
    return frame[[column for column in frame if not column.startswith("_")]]


def as_text(value: Any) -> str:
    """As it is written on a command line."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool) or pd.isna(value):
        return json.dumps(value if isinstance(value, bool) else None)
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def _matching(values: pd.DataFrame, patterns: Iterable[str]) -> pd.Series:
    wanted = {form for pattern in patterns for form in (pattern, as_text(_typed(pattern)))}
    return values.map(lambda value: value in wanted or any(fnmatchcase(value, form) for form in wanted)).any(axis=1)


def _row(record: Record, experiment: str) -> dict[str, Any]:
    tags, params = record.tags, record.params
    value, front = float("nan") if record.value is None else record.value, FRONT in tags
    seconds, evaluations, threads = record.budget
    limits = [f"{seconds:g} s"] if seconds else []
    limits += [f"{evaluations:,} evaluations"] if evaluations else []
    return {
        "problem": tags["problem"],
        "instance": params.get("instance.name", tags["problem"]),
        "variant": params.get("variant.name"),
        "minimised": _objective(params),
        **({DIVISION: tags[DIVISION]} if DIVISION in tags else {}),
        "solver": tags["solver"],
        "seed": int(params.get("seed", 0)),
        "budget": f"{' or '.join(limits) or 'no limit'}, {threads} thread{'s' * (threads > 1)}",
        "status": record.outcome,
        "objective": float("nan") if front else value,
        **{key: record.metrics.get(key, float("nan")) for key in _METRICS},
        **{key: record.metrics[key] for key in _WHERE_PRESENT if key in record.metrics},
        **{key: value for key, value in sorted(record.metrics.items()) if key.startswith((LOGGED, OWN))},
        "gap_against": tags.get("gap_against"),
        "message": tags.get("message", ""),
        **{key: _typed(value) for key, value in sorted(params.items()) if key != "seed"},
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
        "_cost": -value if front else value,  # lower is better
        "_solved": record.solved,
        "_record": record,
    }


def _objective(params: Mapping[str, str]) -> str:
    """Return a run's objective in words."""
    values = from_params({key.partition(".")[2]: text for key, text in params.items() if key.startswith("objective.")})
    settings = {key.partition(".")[2]: value for key, value in values.items() if key.startswith("settings.")}
    function = Function(str(values[FUNCTION]), "", settings) if values.get(FUNCTION) else None
    if values.get("measures"):
        deciding = {key: values[key] for key in DECIDING if key in values}
        return str(Objective(measures=values["measures"], function=function, **deciding))
    weights = {key: values[key] for key in map(key_of_weight, ALL_MEASURES) if key in values}
    return str(Objective(**weights, function=function) if weights else MAKESPAN)


def _typed(value: str) -> Any:
    """MLflow keeps every parameter as text."""
    with suppress(ValueError):
        if not isinstance(typed := json.loads(value), str | list | dict):
            return typed
    return value


def _solver_names(frame: pd.DataFrame) -> pd.Series:
    """Each run's solver label, with whichever settings differ among that solver's runs on one problem."""
    keys = sorted(column for column in frame if column.startswith("solver."))
    given = pd.DataFrame([record.params for record in frame["_record"]], columns=keys)
    differ = (given.groupby([frame["solver"], frame["fingerprint"]]).nunique() > 1).groupby(level=0).any()
    varying = {solver: [key for key in keys if differ.at[solver, key]] for solver in set(frame["solver"])}
    return pd.Series(
        " ".join(
            [
                solver,
                *(f"{key.partition('.')[2]}={record.params[key]}" for key in varying[solver] if key in record.params),
            ]
        )
        for solver, record in zip(frame["solver"], frame["_record"], strict=True)
    )


def _by_experiment(frame: pd.DataFrame) -> pd.Series:
    """A solver whose runs differ between experiments, as before and after a change of its code, is one in each."""
    counts = frame.groupby(_ONE_RUN)[["experiment", "_cell"]].transform("nunique")
    parted = frame["solver"].isin(frame.loc[counts.min(axis=1) > 1, "solver"])
    return frame["solver"].where(~parted, frame["solver"] + " (" + frame["experiment"] + ")")


def _problem_names(frame: pd.DataFrame) -> pd.Series:
    """Each problem's newest label, made unique."""
    newest = frame.sort_values("started").groupby("fingerprint").tail(1).set_index("fingerprint")
    names = newest["problem"].copy()
    overtakes = newest["_record"].map(lambda record: record.params.get("variant.overtaking") == "true")
    names[names.duplicated(keep=False) & overtakes & ~names.str.endswith("overtaking")] += " overtaking"
    twins = names.duplicated(keep=False)
    names[twins] = [f"{name} [{key[:6]}]" for key, name in names[twins].items()]
    return frame["fingerprint"].map(names)


def _shops(frame: pd.DataFrame) -> pd.Series:
    """What each run's instance is. Runs from before the tag go by the problem's other runs, or else by name."""
    shops = frame["_shop"].astype(object)
    for key in ("fingerprint", "instance"):
        shops = shops.fillna(shops.groupby(frame[key]).transform("first"))
    return shops.fillna(frame["instance"]).groupby(frame["fingerprint"]).transform("first")

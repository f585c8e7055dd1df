"""Names that tell an experiment's solvers and problems apart, by whatever differs between them."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import PurePath

import pandas as pd

from lsjsp.lab.config.schema import FILE_KEYS
from lsjsp.lab.tracking.records import PROBLEM, Record

ONE_RUN = ["fingerprint", "solver", "budget", "seed"]
"""The columns in which all attempts at the same run agree."""

UNSET = "null"
"""The text of a key that the user has left alone."""

_FILE_KEYS = {f"instance.{key}" for key in FILE_KEYS} | {"initial"}
_REPLANNING_KEYS = ("initial", "now", "freeze")
_INSTANCE_NAMING_KEYS = ("kind", "family", "number", "seed", "path", "function")


def swept_settings(records: Iterable[Record]) -> dict[str, list[str]]:
    """Return for each solver's label the keys of the settings that differ among its runs on one problem."""
    first_values: dict[tuple[str, str, str], str] = {}
    swept_keys: dict[str, set[str]] = {}
    for record in records:
        label = record.tags["solver"]
        fingerprint = record.tags[PROBLEM]
        keys = swept_keys.setdefault(label, set())
        for key, value in record.params.items():
            if key.startswith("solver.") and first_values.setdefault((label, fingerprint, key), value) != value:
                keys.add(key)
    return {label: sorted(keys) for label, keys in swept_keys.items()}


def solver_names(frame: pd.DataFrame) -> pd.Series:
    """Return each run's solver label, with the values of its swept settings."""
    swept_keys = swept_settings(frame["_record"])
    names = []
    for label, record in zip(frame["solver"], frame["_record"], strict=True):
        settings = [f"{short_key(key)}={record.params[key]}" for key in swept_keys[label] if key in record.params]
        names.append(" ".join([label, *settings]))
    return _told_apart_by_experiment(frame.assign(solver=names))


def _told_apart_by_experiment(frame: pd.DataFrame) -> pd.Series:
    """Add the experiment to the name of a solver whose runs differ between experiments, as after a change of code."""
    counts = frame.groupby(ONE_RUN)[["experiment", "_cell"]].transform("nunique")
    changed_solvers = frame.loc[counts.min(axis=1) > 1, "solver"]
    with_experiment = frame["solver"] + " (" + frame["experiment"] + ")"
    return frame["solver"].where(~frame["solver"].isin(changed_solvers), with_experiment)


def problem_names(frame: pd.DataFrame) -> pd.Series:
    """Return each run's problem by its newest label. Problems with one label get the keys that differ, or a digest."""
    newest = frame.sort_values("started").groupby("fingerprint").tail(1).set_index("fingerprint")
    names = newest["problem"].copy()
    for label, twins in newest[names.duplicated(keep=False)].groupby("problem"):
        settings = [problem_settings(record.params) for record in twins["_record"]]
        names[twins.index] = [f"{label} {words}".rstrip() for words in differences_in_words(settings)]
    is_ambiguous = names.duplicated(keep=False)
    names[is_ambiguous] = [f"{name} [{fingerprint[:6]}]" for fingerprint, name in names[is_ambiguous].items()]
    return frame["fingerprint"].map(names)


def instance_ids(frame: pd.DataFrame) -> pd.Series:
    """Return what each run's instance is. Runs from before that tag go by the problem's other runs, or by name."""
    shops = frame["_shop"].astype(object)
    for key in ("fingerprint", "instance"):
        shops = shops.fillna(shops.groupby(frame[key]).transform("first"))
    return shops.fillna(frame["instance"]).groupby(frame["fingerprint"]).transform("first")


def problem_settings(params: Mapping[str, str]) -> dict[str, str]:
    """Return those of a run's parameters that say what its problem is, under their keys on the command line."""
    settings = {key: value for key, value in params.items() if key.startswith(("instance.", "variant."))}
    settings.pop("instance.name", None)  # it follows from the others
    if "variant.name" in settings:
        settings["variant"] = settings.pop("variant.name")
    if "now" in params:
        settings |= {key: params[key] for key in _REPLANNING_KEYS if key in params}
    return settings


def names_an_instance(key: str) -> bool:
    """Tell whether a key chooses the shop, as instance.number does, rather than changing something about it."""
    return key.startswith("instance.") and key.rpartition(".")[2] in _INSTANCE_NAMING_KEYS


def chosen_instance(settings: Mapping[str, str]) -> str:
    """Return a text that is the same for all problems that were made from one shop, file or generator's seed."""
    return " ".join(f"{key}={settings[key]}" for key in sorted(settings) if names_an_instance(key))


def ordered_levels(values: Iterable[str]) -> list[str]:
    """Return the distinct values: the unset one first, and then numbers by size, or any others as they came."""
    levels = list(dict.fromkeys(values))
    given = [level for level in levels if level != UNSET]
    numbers = as_numbers(given)
    if numbers:
        given.sort(key=float)
    return [UNSET, *given] if UNSET in levels else given


def as_numbers(values: Iterable[str]) -> list[float] | None:
    """Return the values as numbers, or None unless all are."""
    try:
        return [float(value) for value in values]
    except ValueError:
        return None


def differing_keys(settings: Sequence[Mapping[str, str]]) -> list[str]:
    """Return the keys whose value is not the same in all of these settings. A missing key counts as unset."""
    keys = dict.fromkeys(key for values in settings for key in values)
    return [key for key in keys if len({values.get(key, UNSET) for values in settings}) > 1]


def differences_in_words(settings: Sequence[Mapping[str, str]]) -> list[str]:
    """Return words such as "setters=2" for each of these settings. They are empty where all that differs is unset."""
    keys = differing_keys(settings)
    shown = {key: shown_values(key, [values.get(key, UNSET) for values in settings]) for key in keys}
    return [
        " ".join(f"{short_key(key)}={shown[key][index]}" for key in keys if shown[key][index] != UNSET)
        for index in range(len(settings))
    ]


def shown_values(key: str, values: Sequence[str]) -> list[str]:
    """Return a key's values for people: files without their folders, as long as that still tells them apart."""
    file_names = [PurePath(value).name for value in values]
    can_shorten = key in _FILE_KEYS and len(set(file_names)) == len(set(values))
    return file_names if can_shorten else list(values)


def short_key(key: str) -> str:
    """Return a key without its group, such as max_lots for instance.max_lots."""
    return key.partition(".")[2] or key

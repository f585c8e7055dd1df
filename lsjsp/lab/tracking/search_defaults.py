"""The constants under `solver.search` that a run left at their defaults.

There are dozens, and they would bury what the user chose. So they stand in neither the run's command nor its parameters
in MLflow, but in one key of result.json and one tag. The store and `lsjsp rerun` put them back, so a run stays exact
when a default changes later.
"""

from collections.abc import Collection, Mapping
from dataclasses import asdict
from functools import cache
from typing import Any

from lsjsp.lab.tracking.records import DEFAULTS, as_params, compact_json

RESULT_KEY = "search_defaults"
PREFIX = "solver.search."


def at_defaults(settings: Mapping[str, Any], typed_keys: Collection[str] = ()) -> dict[str, Any]:
    """Return those of the settings, by dotted key, that are constants at their defaults and that nobody typed."""
    constants = {key: value for key, value in settings.items() if key.startswith(PREFIX) and key not in typed_keys}
    return {key: value for key, value in constants.items() if key in _defaults() and value == _defaults()[key]}


def defaults_tag(defaults: Mapping[str, Any]) -> dict[str, str]:
    """Return the tag that takes the place of these constants among a run's parameters, if there are any."""
    return {DEFAULTS: compact_json(as_params(defaults))} if defaults else {}


def result_entry(defaults: Mapping[str, Any]) -> dict[str, str]:
    """Return the entry of result.json that holds these constants as one line of overrides, if there are any."""
    overrides = [f"{key}={value}" for key, value in as_params(defaults).items()]
    return {RESULT_KEY: " ".join(overrides)} if defaults else {}


@cache
def _defaults() -> dict[str, Any]:
    from lsjsp.solvers.ga.settings import SearchSettings  # which loads the searches, and only `ga` needs those

    return {PREFIX + name: value for name, value in asdict(SearchSettings()).items()}

"""Stored commands, configs and studies may still hold keys that built-in solvers once had.

What was stored is read without them. Whoever gives one anew is told to leave it out.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from lsjsp.lab.config.composing import Composer, as_dict, flattened
from lsjsp.lab.config.implied import stored_command
from lsjsp.lab.config.overrides import key_of
from lsjsp.lab.config.plugins import is_built_in
from lsjsp.model.errors import InputError

REMOVED_KEYS = {
    "solver.search.closeness": 0.3,
    "solver.search.stranger_share": 0.5,
    "solver.search.slide_share": 0.15,
    "solver.search.exchange_share": 0.12,
    "solver.search.pack_toll": 0.5,
    "solver.search.lp_share": 0.02,
    "solver.search.squeeze_share": 0.3,
    "solver.search.ordering_share": 0.5,
    "solver.search.focus_cooling": 0.5,
    "solver.search.follow": 0.7,
}
"""Each removed key maps to the default that it had last."""


def refuse_if_removed(key: str) -> None:
    """Raise the error for a removed key that is given anew."""
    if key in REMOVED_KEYS:
        raise InputError(f"{key} was removed; leave it out")


def without_removed_overrides(composer: Composer, overrides: Sequence[str]) -> list[str]:
    """Return the overrides without those of removed keys.

    These are refused, unless they repeat a run's stored command, as `lsjsp rerun` and a pasted command do.
    """
    removed = [override for override in overrides if key_of(override) in REMOVED_KEYS]
    if not removed:
        return list(overrides)
    config = composer.compose([override for override in overrides if key_of(override) == "solver"])
    solver = as_dict(config.solver)
    if not is_built_in(solver):  # it may have taken the key from a config of ours, and so have lost it too
        settings = flattened(solver, "solver.")
        removed = [override for override in removed if key_of(override) not in settings and override[0] != "+"]
    stored = stored_command(overrides)
    for override in removed:
        if override not in stored:
            refuse_if_removed(key_of(override))
    return [override for override in overrides if override not in removed]


def without_removed_settings(settings: Mapping[str, Any], prefix: str = "solver.") -> dict[str, Any]:
    """Return nested settings without the removed keys. `prefix` is what stands before their names in a full key."""
    return {
        name: without_removed_settings(value, f"{prefix}{name}.") if isinstance(value, Mapping) else value
        for name, value in settings.items()
        if f"{prefix}{name}" not in REMOVED_KEYS
    }


def chosen_removed_keys(solver: Mapping[str, Any]) -> list[str]:
    """Return the removed keys to which a solver's config gives another value than their default."""
    settings = flattened(solver, "solver.")
    return [key for key, default in REMOVED_KEYS.items() if settings.get(key, default) != default]

"""Whether a stored study was begun with today's terms, perhaps by a release whose solver had other keys."""

import json
from collections.abc import Mapping
from typing import Any

from lsjsp.lab.config.composing import Composer
from lsjsp.lab.config.plugins import is_built_in
from lsjsp.lab.config.removed import without_removed_settings
from lsjsp.lab.tuning.terms import HELD_OUT, SPACE, Plan


def changed_terms(plan: Plan, stored: Mapping[str, Any]) -> list[str]:
    """Return the names of the terms in which a plan differs from a study's stored identity."""
    today = _as_json(plan.identity)
    if set(stored.get(HELD_OUT, ())) <= set(today[HELD_OUT]):  # no trial has seen them, so more do no harm
        del today[HELD_OUT]
    begun = {"seconds": None, **stored}
    if is_built_in(plan.solver.declared):
        begun = without_removed_settings(begun, prefix="")
        begun[SPACE] = without_removed_settings(begun[SPACE])
        defaults = Composer().settings([f"solver={plan.solver.name}"]).config.solver
        begun = _with_new_keys(begun, today, _as_terms(defaults))
    changed = [key for key, value in today.items() if begun.get(key, value) != value]
    # Release 0.2 stored a solver's secrets as they are.
    unmasked = _as_terms(plan.solver.real_config)
    return [key for key in changed if key not in unmasked or begun[key] != unmasked[key]]


def _with_new_keys(begun: Mapping[str, Any], today: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    """Return the stored terms, in which each setting that the solver has gained since has its default."""
    completed = dict(begun)
    for key in today.keys() & defaults.keys():
        layers = (begun.get(key, {}), today[key], defaults[key])
        if all(isinstance(layer, Mapping) for layer in layers):
            completed[key] = _with_new_keys(*layers)
        else:
            completed.setdefault(key, defaults[key])
    return completed


def _as_terms(solver: Mapping[str, Any]) -> dict[str, Any]:
    return _as_json({f"solver.{key}": value for key, value in solver.items()})


def _as_json(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the values as they come back from a study's storage."""
    return dict(json.loads(json.dumps(values)))

"""Opening a study only under the terms with which it began, perhaps in a release whose solver had other keys.

The stored terms are only ever compared with today's. Nothing is built from them.
"""

import json
import uuid
from collections.abc import Mapping
from typing import Any

import optuna

from lsjsp.lab.config.composing import Composer
from lsjsp.lab.config.plugins import is_built_in
from lsjsp.lab.config.removed import without_removed_settings
from lsjsp.lab.config.spec import digest
from lsjsp.lab.tracking.provenance import code_version
from lsjsp.lab.tuning.plan import HELD_OUT, PAIRED, SPACE, Plan
from lsjsp.lab.tuning.trials import FORMAT_VERSION, require_known_format
from lsjsp.model.errors import InputError

_TERMS_OF_EARLY_RELEASES = {"seconds": None, PAIRED: True}  # which they did not store


def open_study(plan: Plan) -> optuna.Study:
    """Create or resume a plan's study. One that was begun with other terms is refused."""
    storage = plan.storage()
    with storage.short_errors():
        study = storage.open()
        with storage.turn():
            if "identity" not in study.user_attrs:
                study.set_user_attr("format_version", FORMAT_VERSION)
                study.set_user_attr("id", uuid.uuid4().hex)
                study.set_user_attr("code", _code_digest(plan))
                study.set_user_attr("identity", plan.identity)
        require_known_format(study)
        changed = changed_terms(plan, study.user_attrs["identity"])
        if not changed and _has_other_kinds_of_numbers(plan, study):
            changed = [SPACE]
    if changed:
        raise InputError(
            f"the study {plan.config.name} was begun with other {' and '.join(changed)}, so its scores would not "
            "compare; restore that, or begin a new study with name=NEW"
        )
    return study


def code_has_changed(plan: Plan, study: optuna.Study) -> bool:
    """Tell whether the solver's code differs from that with which the study began."""
    return bool(study.user_attrs["code"] != _code_digest(plan))


def changed_terms(plan: Plan, stored: Mapping[str, Any]) -> list[str]:
    """Return the names of the terms in which a plan differs from a study's stored identity."""
    today = _as_json(plan.identity)
    if set(stored.get(HELD_OUT, ())) <= set(today[HELD_OUT]):  # no trial has seen them, so more do no harm
        del today[HELD_OUT]
    begun = {**_TERMS_OF_EARLY_RELEASES, **stored}
    if is_built_in(plan.solver.declared):
        begun = without_removed_settings(begun, prefix="")
        begun[SPACE] = without_removed_settings(begun[SPACE])
        defaults = Composer().settings([f"solver={plan.solver.name}"]).config.solver
        begun = _with_new_keys(begun, today, _as_terms(defaults))
    changed = [key for key, value in today.items() if begun.get(key, value) != value]
    # Release 0.2 stored a solver's secrets as they are.
    unmasked = _as_terms(plan.solver.real_config)
    return [key for key in changed if key not in unmasked or begun[key] != unmasked[key]]


def _has_other_kinds_of_numbers(plan: Plan, study: optuna.Study) -> bool:
    """Tell whether a range has gone from whole numbers to fractions or back, although its ends compare as equal."""
    stored = {}
    for trial in study.get_trials(deepcopy=False):
        stored.update(trial.distributions)
    today = plan.space.distributions
    return any(type(stored[setting]) is not type(today[setting]) for setting in stored.keys() & today.keys())


def _code_digest(plan: Plan) -> str:
    return digest(code_version(), plan.solver.code)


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

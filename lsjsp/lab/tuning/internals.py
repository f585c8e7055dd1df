"""The two facts about a study for which Optuna has no public API. No other module reaches into Optuna."""

from typing import Any

import optuna
from optuna.trial import FrozenTrial


def sampler_has_stopped(study: optuna.Study) -> bool:
    """Tell whether the sampler ended the last call of `optimize`, as one does that has tried every point."""
    return study._stop_flag  # noqa: SLF001


def intended_params(trial: FrozenTrial) -> dict[str, Any]:
    """Return a trial's values, also while it is enqueued and has not been given them yet."""
    return dict(trial.system_attrs.get("fixed_params", trial.params))

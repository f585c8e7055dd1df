"""The way from the defaults to the winner, one setting at a time, after Fawcett and Hoos (2016).

They try every remaining setting at each step. This orders the settings once, by what each gains alone, so that
k settings cost 2k trials and not k²/2.
"""

import json
from collections.abc import Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from statistics import fmean
from typing import Any, NamedTuple

import optuna

from lsjsp.lab.running.processes import Process, gathered, working_for
from lsjsp.lab.tracking.gaps import GapBasis
from lsjsp.lab.tuning.conditions import switching_on
from lsjsp.lab.tuning.plan import Plan
from lsjsp.lab.tuning.scoring import Scorer
from lsjsp.lab.tuning.space import Params
from lsjsp.lab.tuning.trials import complete_trials, score_of

_SCORES = "ablation"  # the study's attribute that keeps the scores, by their settings as JSON


class Step(NamedTuple):
    """A step changes one more setting, and has the training score after that. The first has none: the defaults."""

    setting: str
    value: Any
    score: float


def ablation_path(
    plan: Plan, study: optuna.Study, winner: Params, references: Mapping[str, GapBasis], pool: ProcessPoolExecutor
) -> list[Step]:
    """Return the steps from the defaults to the winner, with the setting that gains most alone first."""

    def scores_with(changes: Sequence[Sequence[str]]) -> list[float]:
        candidates = [{setting: winner[setting] for setting in settings} for settings in changes]
        return _training_scores(plan, study, candidates, references, pool)

    defaults = plan.space.all_defaults
    changed = [setting for setting in defaults if setting in winner and winner[setting] != defaults[setting]]
    single_changes = []
    for setting in changed:
        switches = [other for other in switching_on(plan.space.conditions, setting) if other in changed]
        single_changes.append([*switches, setting])
    ranked = sorted(zip(scores_with(single_changes), single_changes, strict=True))
    order = list(dict.fromkeys(setting for _, settings in ranked for setting in settings))

    default_score, *scores = scores_with([order[:count] for count in range(len(order) + 1)])
    steps = [Step(setting, winner[setting], score) for setting, score in zip(order, scores, strict=True)]
    return [Step("", None, default_score), *steps]


def _training_scores(
    plan: Plan,
    study: optuna.Study,
    candidates: Sequence[Params],
    references: Mapping[str, GapBasis],
    pool: ProcessPoolExecutor,
) -> list[float]:
    """Return each candidate's score. Only those that neither a trial nor an earlier ablation has scored are run."""
    known = {_key(plan, trial.params): score_of(trial) for trial in reversed(complete_trials(study))}
    known |= study.user_attrs.get(_SCORES, {})
    keys = [_key(plan, params) for params in candidates]
    missing = {key: params for key, params in zip(keys, candidates, strict=True) if key not in known}
    if missing:
        driver = Process.current()
        futures = [pool.submit(_training_score, plan, params, references, driver) for params in missing.values()]
        found = dict(zip(missing, gathered(futures), strict=True))
        with plan.storage().turn():
            study.set_user_attr(_SCORES, study.user_attrs.get(_SCORES, {}) | found)
        known |= found
    return [known[key] for key in keys]


def _key(plan: Plan, params: Params) -> str:
    return json.dumps(plan.space.completed(params), sort_keys=True)


def _training_score(plan: Plan, params: Params, references: Mapping[str, GapBasis], driver: Process) -> float:
    """Return the score that a trial with these settings would have. This runs in a worker."""
    with working_for(driver), closing(Scorer(plan, plan.space.completed(params), references)) as scorer:
        return fmean(scorer.training_score(spec.problem) for spec in plan.train)

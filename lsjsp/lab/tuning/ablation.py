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
from optuna.trial import TrialState

from lsjsp.lab.running import interrupts
from lsjsp.lab.running.processes import Process, gathered, working_for
from lsjsp.lab.running.runner import SolverRunner
from lsjsp.lab.tracking.gaps import GapBasis
from lsjsp.lab.tuning.conditions import switching_on
from lsjsp.lab.tuning.scoring import scores
from lsjsp.lab.tuning.storage import exclusive
from lsjsp.lab.tuning.terms import Plan

_SCORES = "ablation"  # the study's attribute that keeps them, by settings


class Step(NamedTuple):
    """The first has no `setting`, and is the defaults."""

    setting: str
    value: Any
    score: float


def ablation_path(
    plan: Plan, study: optuna.Study, winner: Mapping[str, Any], bases: Mapping[str, GapBasis], pool: ProcessPoolExecutor
) -> list[Step]:
    known = {_key(plan, own.params): own.value for own in study.get_trials(False, [TrialState.COMPLETE])}
    known |= study.user_attrs.get(_SCORES, {})

    def scored(changes: Sequence[Sequence[str]]) -> list[float]:
        """Of the defaults with each list of the winner's settings."""
        keys = [_key(plan, {name: winner[name] for name in names}) for names in changes]
        new = list(dict.fromkeys(key for key in keys if key not in known))
        futures = [pool.submit(_training_score, plan, json.loads(key), bases, Process.current()) for key in new]
        known.update(found := dict(zip(new, gathered(futures), strict=True)))
        if found:
            with exclusive(plan, study):
                study.set_user_attr(_SCORES, study.user_attrs.get(_SCORES, {}) | found)
        return [known[key] or 0.0 for key in keys]

    changed = [key for key, value in plan.trial(winner).items() if value != plan.all_defaults[key]]
    alone = [[*(own for own in switching_on(plan.conditions, key) if own in changed), key] for key in changed]
    ranked = sorted(zip(scored(alone), alone, strict=True))
    order = list(dict.fromkeys(key for _, keys in ranked for key in keys))
    first, *later = scored([order[:count] for count in range(len(order) + 1)])
    return [Step("", None, first), *(Step(key, winner[key], score) for key, score in zip(order, later, strict=True))]


def _key(plan: Plan, params: Mapping[str, Any]) -> str:
    return json.dumps(plan.trial(params), sort_keys=True)


def _training_score(plan: Plan, params: Mapping[str, Any], bases: Mapping[str, GapBasis], driver: Process) -> float:
    """In a worker: as a trial's."""
    problems, seeds = [spec.problem for spec in plan.train], range(plan.config.seeds)
    with working_for(driver), closing(SolverRunner(plan.solver_with(params))) as solver:
        return fmean(
            fmean(scores(plan, solver, own, bases[own.fingerprint], seeds, interrupts.requested)) for own in problems
        )

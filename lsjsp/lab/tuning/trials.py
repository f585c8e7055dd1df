"""Reading the trials of a stored study, and the table of them that trials.csv and `lsjsp.load_trials` give."""

from pathlib import Path
from typing import Any

import optuna
from optuna.trial import FrozenTrial, TrialState

from lsjsp.lab.tuning.storage import folder_of, storage_at
from lsjsp.model.errors import InputError

FORMAT_VERSION = 1
ENDED = (TrialState.COMPLETE, TrialState.PRUNED)

# The attributes that a trial gets.
SCORE = "score"  # the mean over the problems that it has solved
SCORES_BY_PROBLEM = "scores_by_problem"  # pairs of a training problem's index and its score
SAMPLER = "sampler"
RUNS = "runs"
RUNS_WITHOUT_BREEDING = "runs_without_breeding"


def require_known_format(study: optuna.Study) -> None:
    """Refuse a study that this release cannot read."""
    if "identity" not in study.user_attrs:
        raise InputError(f"the study {study.study_name} was not made by lsjsp; read it with optuna.load_study")
    if study.user_attrs["format_version"] > FORMAT_VERSION:
        raise InputError(f"the study {study.study_name} was made by a newer lsjsp; upgrade")


def ended_trials(study: optuna.Study) -> list[FrozenTrial]:
    """Return the trials that count: those that are complete or pruned. One that was cut short is run again."""
    return study.get_trials(deepcopy=False, states=ENDED)


def complete_trials(study: optuna.Study) -> list[FrozenTrial]:
    """Return the trials that have solved all training problems."""
    return study.get_trials(deepcopy=False, states=[TrialState.COMPLETE])


def score_of(trial: FrozenTrial) -> float:
    """Return the mean score of an ended trial, over the problems that it has solved."""
    return float(trial.user_attrs[SCORE])


def winner_of(study: optuna.Study) -> FrozenTrial | None:
    """Return the complete trial with the lowest score, and of equal ones the first."""
    return min(complete_trials(study), key=score_of, default=None)


def scores_by_problem(trial: FrozenTrial) -> dict[int, float]:
    """Return an ended trial's scores, by the index of each training problem that it has solved."""
    if SCORES_BY_PROBLEM in trial.user_attrs:
        return dict(trial.user_attrs[SCORES_BY_PROBLEM])
    # Earlier releases kept them only as intermediate values, where a pruned trial's last one is its mean.
    pairs = sorted(trial.intermediate_values.items())
    return dict(pairs[:-1] if trial.state == TrialState.PRUNED else pairs)


def trial_table(study: optuna.Study) -> tuple[list[str], list[list[Any]]]:
    """Return the header of the table of trials, and a row for each that has ended."""
    settings = list(study.user_attrs["identity"]["search space"])
    header = ["trial", "state", "winner", "score", "partial_score", "problems"]
    header += [f"solver.{setting}" for setting in settings]
    header += ["sampler", "seconds"]
    winner = winner_of(study)
    rows = []
    for trial in ended_trials(study):
        is_complete = trial.state == TrialState.COMPLETE
        row = [
            trial.number,
            trial.state.name.lower(),
            winner is not None and trial.number == winner.number,
            score_of(trial) if is_complete else None,
            None if is_complete else score_of(trial),
            len(scores_by_problem(trial)),
            *(trial.params.get(setting) for setting in settings),
            trial.user_attrs.get(SAMPLER, "TPESampler"),  # the only one of earlier releases
            trial.duration.total_seconds() if trial.duration else None,
        ]
        rows.append(row)
    return header, rows


def read_trial_table(name: str, studies: Path, url: str | None) -> tuple[list[str], list[list[Any]]]:
    """Return the table of a stored study, which may still be running."""
    storage = storage_at(name, folder_of(name, studies), url)
    with storage.short_errors():
        study = storage.read()
        require_known_format(study)
        return trial_table(study)

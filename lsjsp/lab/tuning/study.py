"""A study from start to end: the references, the trials, the final test, the ablation and the files."""

import logging
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import optuna
from optuna.trial import FrozenTrial

from lsjsp.lab.running.launchers import warn_of_oversubscription
from lsjsp.lab.running.processes import Process, cores, gathered, worker_pool
from lsjsp.lab.tracking.store import TrackingError
from lsjsp.lab.tuning.ablation import ablation_path
from lsjsp.lab.tuning.findings import Findings, shown
from lsjsp.lab.tuning.holdout import run_holdout
from lsjsp.lab.tuning.identity import code_has_changed, open_study
from lsjsp.lab.tuning.outputs import write_outputs
from lsjsp.lab.tuning.plan import Plan
from lsjsp.lab.tuning.references import fixed_references
from lsjsp.lab.tuning.tracker import StudyTracker
from lsjsp.lab.tuning.trials import ended_trials, winner_of
from lsjsp.lab.tuning.worker import work
from lsjsp.model.errors import InputError


class Conclusion(NamedTuple):
    """A study ends with its findings, and the address of its trials in the MLflow UI if they could be logged."""

    findings: Findings
    link: str | None


def run_study(plan: Plan, say: Callable[[str], None], on_trial: Callable[[FrozenTrial], None]) -> Conclusion:
    """Run or resume a study. `say` is told of each stage, and `on_trial` of each trial that has ended."""
    study = open_study(plan)
    _introduce(plan, study, say)
    tracker = StudyTracker(plan, study)

    def follow_trials() -> None:
        with suppress(TrackingError):  # the trials are safe, and are copied at the next chance
            for trial in tracker.copy_trials():
                on_trial(trial)

    try:
        with plan.storage().short_errors():
            findings = _investigate(plan, study, say, follow_trials)
    except BaseException as error:
        follow_trials()
        with suppress(TrackingError):
            tracker.abandon("KILLED" if isinstance(error, KeyboardInterrupt) else "FAILED")
        raise
    files = write_outputs(findings)
    try:
        return Conclusion(findings, tracker.conclude(findings, files))
    except TrackingError as error:
        logging.getLogger("lsjsp").warning(f"Warning: {error}. Run the command again to log the study.")
        return Conclusion(findings, link=None)


def _introduce(plan: Plan, study: optuna.Study, say: Callable[[str], None]) -> None:
    say(f"Study {plan.config.name}: {plan.description}")
    if code_has_changed(plan, study):
        say("Warning: the solver's code has changed since this study began. For a fresh one, give name=NEW.")
    defaults = plan.space.all_defaults
    for setting, value in plan.first_trials[0].items():
        if value != defaults[setting]:
            say(
                f"Note: the range of {setting} lacks its default, {shown(defaults[setting])}, so the first trial has "
                f"{shown(value)}. The final test is still against the default."
            )


def _investigate(
    plan: Plan, study: optuna.Study, say: Callable[[str], None], follow_trials: Callable[[], None]
) -> Findings:
    worker_count = plan.config.workers or cores()
    warn_of_oversubscription(worker_count, 1)
    with worker_pool(worker_count) as pool:
        references = fixed_references(plan, study, pool, say)
        driver = Process.current()
        gathered([pool.submit(work, plan, references, driver) for _ in range(worker_count)], follow_trials)
        trial_count = len(ended_trials(study))
        if trial_count < plan.config.trials:
            say(f"{plan.strategy.sampler_name} has tried every point, in {trial_count} trials.")
        winner = winner_of(study)
        if winner is None:
            raise InputError("no trial has solved all training problems; raise trials")
        best_params = plan.space.completed(winner.params)

        say("Testing the best settings against the defaults, with new seeds.")
        holdout = run_holdout(plan, best_params, references, pool)
        path = []
        if plan.config.ablation and best_params != plan.space.defaults:
            say("Going from the defaults to the best settings, one at a time.")
            path = ablation_path(plan, study, best_params, references, pool)
    return Findings(plan, study, references, winner, holdout, path)

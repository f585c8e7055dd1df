"""A study from start to end: optima, trials, the held-out test, and the winner's config."""

import json
import logging
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

import optuna
from omegaconf import MISSING, OmegaConf
from optuna.trial import FrozenTrial, TrialState

from lsjsp.files.disk import write_atomically
from lsjsp.lab.config.shell import near, pasteable
from lsjsp.lab.report.typeset import Table
from lsjsp.lab.running.launchers import warn_of_oversubscription
from lsjsp.lab.running.processes import Process, cores, gathered, worker_pool
from lsjsp.lab.tracking.address import HIDDEN
from lsjsp.lab.tracking.fronts import FrontBasis
from lsjsp.lab.tracking.gaps import WORDS, Against, GapBasis
from lsjsp.lab.tracking.store import TrackingError
from lsjsp.lab.tuning.ablation import Step, ablation_path
from lsjsp.lab.tuning.holdout import Holdout, held_out_scores
from lsjsp.lab.tuning.page import shown, write_page
from lsjsp.lab.tuning.scoring import find_reference
from lsjsp.lab.tuning.storage import code_changed, database_errors, exclusive, open_study
from lsjsp.lab.tuning.terms import Plan
from lsjsp.lab.tuning.tracker import StudyTracker
from lsjsp.lab.tuning.trials import RUNS, RUNS_WITHOUT_BREEDING, work
from lsjsp.model.values import exact


@dataclass
class Conclusion:
    settings: Table
    sentence: str
    command: str
    page: Path


def run_study(plan: Plan, say: Callable[[str], None], ended: Callable[[FrozenTrial], None]) -> Conclusion:
    study = open_study(plan)
    if code_changed(plan, study):
        say("Warning: the solver's code has changed since this study began. For a fresh one, give name=NEW.")
    tracker = StudyTracker(plan, study)
    workers = plan.config.workers or cores()
    warn_of_oversubscription(workers, 1)

    def follow() -> None:
        with suppress(TrackingError):  # the trials are safe, and are copied at the next chance
            for trial in tracker.copy_trials():
                ended(trial)

    try:
        with database_errors(plan), worker_pool(workers) as pool:
            bases = _bases(plan, study, pool, say)
            driver = Process.current()
            gathered([pool.submit(work, plan, bases, driver) for _ in range(workers)], follow)
            tracker.copy_trials()
            say("Running the best settings and the defaults on the held-out problems.")
            best = min(study.get_trials(False, [TrialState.COMPLETE]), key=lambda trial: (trial.value, trial.number))
            rows = gathered(
                [
                    pool.submit(held_out_scores, plan, params, i, bases[spec.problem.fingerprint], driver)
                    for params in (plan.defaults, best.params)
                    for i, spec in enumerate(plan.test)
                ]
            )
            path = []
            if plan.config.ablation and plan.trial(best.params) != plan.defaults:
                say("Going from the defaults to the best settings, one at a time.")
                path = ablation_path(plan, study, best.params, bases, pool)
    except BaseException as error:
        follow()
        with suppress(TrackingError):
            tracker.close("KILLED" if isinstance(error, KeyboardInterrupt) else "FAILED")
        raise
    holdout = Holdout(rows[: len(plan.test)], rows[len(plan.test) :], [spec.shop for spec in plan.test])
    return _conclude(plan, study, tracker, best, holdout, bases, path)


def _bases(
    plan: Plan, study: optuna.Study, pool: ProcessPoolExecutor, say: Callable[[str], None]
) -> dict[str, GapBasis]:
    """Fixed when a study first needs them, so that every trial on every machine is scored alike."""
    specs = {spec.problem.fingerprint: spec for spec in (*plan.train, *plan.test)}
    missing = [key for key in specs if key not in study.user_attrs.get("references", {})]
    if missing:
        say(f"Looking up or proving the optima of {len(missing)} problems.")
        found = gathered([pool.submit(find_reference, plan, specs[key], Process.current()) for key in missing])
        new = dict(zip(missing, map(_stored, found), strict=True))
        with exclusive(plan, study):
            study.set_user_attr("references", new | study.user_attrs.get("references", {}))
    stored = study.user_attrs["references"]
    bases = {key: _restored(*stored[key]) for key in specs}
    say(_described(bases))
    for key, basis in bases.items():
        if basis.against != "optimum":
            say(f"  {specs[key].problem_label}: not proven; using the {basis} ({basis.by})")
    return bases


def _stored(basis: GapBasis) -> list[Any]:
    value, against, by, *front = vars(basis).values()
    return [str(value), against, by, *front]


def _restored(value: str, against: Against, by: str, *front: Any) -> GapBasis:
    first = exact(Decimal(value), "a reference"), against, by
    return FrontBasis(*first, measures=front[0], union=front[1], worst=front[2]) if front else GapBasis(*first)


def _described(bases: dict[str, GapBasis]) -> str:
    counts = Counter(basis.against for basis in bases.values())
    against = " and ".join(f"the {WORDS[kind]} on {count} problem(s)" for kind, count in counts.items())
    zeros = sum(basis.value == 0 for basis in bases.values())
    absolute = f" On {zeros} that is 0, so a gap there is the absolute difference, with a unit counted as 1 %."
    fronts = any(isinstance(basis, FrontBasis) for basis in bases.values())
    lacking = " A front's gap is the share of that hypervolume that it lacks."
    return f"Scores are against {against}." + absolute * bool(zeros) + lacking * fronts


def _without_breeding(study: optuna.Study) -> str:
    """Return a sentence on the trials' runs in which the genetic settings had no effect, if there were any."""
    trials = study.get_trials(deepcopy=False)
    idle, total = (sum(trial.user_attrs.get(name, 0) for trial in trials) for name in (RUNS_WITHOUT_BREEDING, RUNS))
    if not idle:
        return ""
    return (
        f" In {idle} of the trials' {total} runs the budget ended before any child was bred, so the genetic settings"
        " had no effect there. Raise the budget, or train on smaller shops."
    )


def _asking_for_secrets(setting: Any) -> Any:
    """Return a config in which each masked value is missing, so that a run asks for it by name."""
    if isinstance(setting, dict):
        return {key: _asking_for_secrets(value) for key, value in setting.items()}
    return MISSING if HIDDEN in str(setting) else setting


def _conclude(
    plan: Plan,
    study: optuna.Study,
    tracker: StudyTracker,
    best: FrozenTrial,
    holdout: Holdout,
    bases: dict[str, GapBasis],
    path: list[Step],
) -> Conclusion:
    name = f"{plan.folder.name}_best"
    winner = plan.folder / "solver" / f"{name}.yaml"
    write_atomically(winner, OmegaConf.to_yaml(_asking_for_secrets(plan.solver_with(best.params).recorded)))
    folders = [word for folder in (plan.folder, *plan.config_dirs) for word in ("--config-dir", near(folder))]
    limits = [f"budget.{key}={limit}" for key, limit in plan.limits.items()]
    command = pasteable(["lsjsp", "run", *folders, f"solver={name}", *limits])
    sentence = holdout.sentence(plan.config.score.replace("_", " ")) + _without_breeding(study)
    default = next(
        (t.value for t in study.get_trials(False, [TrialState.COMPLETE]) if plan.trial(t.params) == plan.defaults), None
    )
    metrics = (
        holdout.metrics | {"train_best": best.value or 0.0} | ({} if default is None else {"train_default": default})
    )
    summary = {
        "format_version": 1,
        "best_trial": best.number,
        "params": best.params,
        "verdict": sentence,
        "command": command,
    }
    summary |= metrics | {"references": study.user_attrs["references"], "test_scores": vars(holdout)}
    summary["ablation"] = [step._asdict() for step in path]
    write_atomically(plan.folder / "summary.json", json.dumps(summary, indent=1) + "\n")
    note = f"{sentence} {_described(bases)}"
    tuned = plan.trial(best.params)
    rows = [[key, str(value), shown(tuned.get(key, "not used"))] for key, value in plan.all_defaults.items()]
    settings = Table("The winning settings", ["setting", "default", f"trial {best.number}"], rows, f"To run: {command}")
    page = write_page(plan, study, note, settings, path)
    try:
        tracker.close("FINISHED", metrics, note, [page, winner, plan.folder / "summary.json"])
    except TrackingError as error:
        logging.getLogger("lsjsp").warning(f"Warning: {error}. Run the command again to log the study.")
    return Conclusion(settings, sentence, command, page)

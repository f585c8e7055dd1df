"""One worker's share of a study."""

import time
from collections import Counter
from collections.abc import Mapping
from contextlib import ExitStack, closing, suppress
from statistics import fmean
from typing import Any

import numpy as np
import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution
from optuna.trial import TrialState

from lsjsp.lab.running import interrupts
from lsjsp.lab.running.processes import Process, working_for
from lsjsp.lab.running.runner import SolverRunner
from lsjsp.lab.tracking.gaps import GapBasis
from lsjsp.lab.tuning import storage
from lsjsp.lab.tuning.conditions import in_force
from lsjsp.lab.tuning.scoring import scores
from lsjsp.lab.tuning.terms import Plan
from lsjsp.model.result import Result

RUNS, RUNS_WITHOUT_BREEDING = "runs", "runs_without_breeding"  # user attributes of a trial
_RANDOM_TRIALS = 8
_PRUNE_AFTER = 4  # problems
_PRUNE_P = 0.1


def work(plan: Plan, references: Mapping[str, GapBasis], driver: Process) -> None:
    """Take trials until the study has enough. A trial that is cut short is owed, and taken again."""
    with working_for(driver), storage.database_errors(plan), suppress(KeyboardInterrupt):
        pruner = optuna.pruners.WilcoxonPruner(p_threshold=_PRUNE_P, n_startup_steps=_PRUNE_AFTER)
        study = storage.open_study(plan, pruner=pruner)
        while not interrupts.requested() and len(study.get_trials(False, storage.DONE)) < plan.config.trials:
            with ExitStack() as held:
                if trial := _take(plan, study, held):
                    _run(plan, study, trial, references)
                else:
                    time.sleep(0.5)  # the last trials are running elsewhere, and their workers may yet die


def _take(plan: Plan, study: optuna.Study, held: ExitStack) -> optuna.Trial | None:
    with storage.exclusive(plan, study):
        storage.recover(plan, study)
        trials = study.get_trials(deepcopy=False)
        if sum(trial.state in (*storage.DONE, TrialState.RUNNING) for trial in trials) >= plan.config.trials:
            return None
        for params in storage.owed(plan, trials)[:1]:
            study.enqueue_trial(params)
        # Seeded by the trial's number, so that neither a resume nor a second worker repeats a draw.
        seed = int(np.random.SeedSequence([plan.config.seed, len(trials)]).generate_state(1)[0])
        study.sampler = optuna.samplers.TPESampler(
            seed=seed, n_startup_trials=_RANDOM_TRIALS, multivariate=True, group=True, constant_liar=True
        )
        trial = study.ask()
        in_force(plan.conditions, lambda key: _suggested(trial, key, plan.space[key]))
        held.enter_context(storage.alive(plan, study, trial))
        trial.set_user_attr("worker", Process.current())
        return trial


def _suggested(trial: optuna.Trial, key: str, values: BaseDistribution) -> Any:
    if isinstance(values, CategoricalDistribution):
        return trial.suggest_categorical(key, values.choices)
    if isinstance(values, IntDistribution):
        return trial.suggest_int(key, values.low, values.high, log=values.log)
    assert isinstance(values, FloatDistribution)
    return trial.suggest_float(key, values.low, values.high, log=values.log)


def _run(plan: Plan, study: optuna.Study, trial: optuna.Trial, references: Mapping[str, GapBasis]) -> None:
    runs = Counter[str]()

    def count_run(result: Result) -> None:
        runs.update({RUNS: 1, RUNS_WITHOUT_BREEDING: int(result.bred_nothing)})

    try:
        found: list[float] = []
        promised = trial.params in (plan.defaults, *plan.given)
        with closing(SolverRunner(plan.solver_with(trial.params))) as solver:
            # A new order each time, or the pruner would judge every trial by the same first problems.
            for step in np.random.default_rng(trial.number).permutation(len(plan.train)).tolist():
                problem, seeds = plan.train[step].problem, range(plan.config.seeds)
                reference = references[problem.fingerprint]
                by_seed = scores(plan, solver, problem, reference, seeds, interrupts.requested, count_run)
                found.append(fmean(by_seed))
                trial.report(found[-1], step)
                if len(found) < len(plan.train) and not promised and trial.should_prune():
                    break
    except BaseException:
        study.tell(trial, state=TrialState.FAIL, skip_if_finished=True)
        raise
    trial.set_user_attr("score", fmean(found))
    for name, count in runs.items():
        trial.set_user_attr(name, count)
    if len(found) < len(plan.train):
        # TPE ranks pruned trials by their last step. Make that the mean so far, not some problem's score.
        trial.report(fmean(found), len(plan.train))
        study.tell(trial, state=TrialState.PRUNED, skip_if_finished=True)
    else:
        study.tell(trial, fmean(found), skip_if_finished=True)

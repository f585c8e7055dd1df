"""One process's share of a study: it takes trials until the study has enough."""

import time
from collections.abc import Mapping
from contextlib import ExitStack, closing, suppress
from functools import partial
from statistics import fmean

import numpy as np
import optuna
from optuna.trial import FrozenTrial, TrialState

from lsjsp.lab.config.spec import digest
from lsjsp.lab.running import interrupts
from lsjsp.lab.running.processes import Process, working_for
from lsjsp.lab.tracking.gaps import GapBasis
from lsjsp.lab.tuning import trials
from lsjsp.lab.tuning.conditions import in_force
from lsjsp.lab.tuning.internals import intended_params, sampler_has_stopped
from lsjsp.lab.tuning.plan import Plan
from lsjsp.lab.tuning.ranges import suggested
from lsjsp.lab.tuning.scoring import Scorer
from lsjsp.lab.tuning.space import Params
from lsjsp.lab.tuning.storage import WORKER
from lsjsp.model.errors import InputError

_EXHAUSTED = "exhausted_sampler"  # the study's attribute with the digest of a sampler that has no more points
_WAIT_SECONDS = 0.5


def work(plan: Plan, references: Mapping[str, GapBasis], driver: Process) -> None:
    """Run trials in this process until the study has enough, or the driver stops."""
    with working_for(driver), plan.storage().short_errors(), suppress(KeyboardInterrupt):
        _Worker(plan, references).run()


class _Worker:
    """A worker chooses each trial's values during its turn, and solves the problems after it."""

    def __init__(self, plan: Plan, references: Mapping[str, GapBasis]) -> None:
        self._plan = plan
        self._references = references
        self._storage = plan.storage()
        self._study = self._storage.open()
        self._study.pruner = plan.strategy.pruner()
        self._sampler: optuna.samplers.BaseSampler | None = None
        self._sampler_digest = digest(plan.strategy.sampler_config)

    def run(self) -> None:
        while not interrupts.requested():
            with ExitStack() as while_running, ExitStack() as turn:
                turn.enter_context(self._storage.turn())
                self._storage.fail_abandoned_trials(self._study)
                known = self._study.get_trials(deepcopy=False)
                ended_count = sum(trial.state in trials.ENDED for trial in known)
                running_count = sum(trial.state == TrialState.RUNNING for trial in known)
                if ended_count + running_count < self._plan.config.trials and self._prepare_next_trial(known):
                    self._study.optimize(partial(self._objective, turn, while_running), n_trials=1)
                    if sampler_has_stopped(self._study):
                        self._study.set_user_attr(_EXHAUSTED, self._sampler_digest)
                    continue
            if running_count == 0 or ended_count >= self._plan.config.trials:
                return
            time.sleep(_WAIT_SECONDS)  # the last trials are running elsewhere, and their workers may yet die

    def _prepare_next_trial(self, known: list[FrozenTrial]) -> bool:
        """Enqueue a trial that is owed, if there is one, and ready the sampler. Tell whether a trial can follow."""
        owed = self._owed(known)
        if owed:
            self._study.enqueue_trial(owed[0])
        elif self._study.user_attrs.get(_EXHAUSTED) == self._sampler_digest:
            return False
        # TPE has no state of its own. With a new one for each trial, a resumed study draws as an unbroken one does.
        if self._sampler is None or isinstance(self._sampler, optuna.samplers.TPESampler):
            self._sampler = self._plan.strategy.sampler(trial_number=len(known))
        self._study.sampler = self._sampler
        return True

    def _owed(self, known: list[FrozenTrial]) -> list[Params]:
        """Return the values that were promised a trial and have none: the first trials, and those cut short."""
        space = self._plan.space
        promised = list(self._plan.first_trials)
        tried = []
        for trial in known:
            if trial.state != TrialState.FAIL:
                tried.append(space.completed(intended_params(trial)))
            elif space.completed(trial.params).keys() <= trial.params.keys():  # else it died while they were drawn
                promised.append(space.completed(trial.params))
        return [params for params in promised if params not in tried]

    def _objective(self, turn: ExitStack, while_running: ExitStack, trial: optuna.Trial) -> float:
        while_running.enter_context(self._storage.running(trial.number))
        params = self._draw(trial)
        trial.set_user_attr(trials.SAMPLER, self._plan.strategy.sampler_name)
        trial.set_user_attr(WORKER, Process.current())
        turn.close()

        with closing(Scorer(self._plan, params, self._references)) as scorer:
            scores = self._scores_until_pruned(trial, scorer, may_be_pruned=params not in self._plan.first_trials)
        mean = fmean(scores.values())
        trial.set_user_attr(trials.SCORE, mean)
        trial.set_user_attr(trials.SCORES_BY_PROBLEM, sorted(scores.items()))
        trial.set_user_attr(trials.RUNS, scorer.run_count)
        trial.set_user_attr(trials.RUNS_WITHOUT_BREEDING, scorer.runs_without_breeding)
        if len(scores) == len(self._plan.train):
            return mean
        if self._plan.strategy.pairs_problems:
            # Samplers rank pruned trials by their last step. That must be the mean, and not some problem's score.
            trial.report(mean, step=len(self._plan.train))
        raise optuna.TrialPruned

    def _draw(self, trial: optuna.Trial) -> Params:
        """Return the sampler's values for the settings that are in force."""
        space = self._plan.space
        name = self._plan.strategy.sampler_name
        try:
            return in_force(space.conditions, lambda setting: suggested(trial, setting, space.distributions[setting]))
        except ImportError as error:
            raise InputError(f"{name} needs the package {error.name}; install it, and run the command again") from None
        except ValueError as error:
            raise InputError(f"{name} cannot sample this space: {error}") from None

    def _scores_until_pruned(self, trial: optuna.Trial, scorer: Scorer, may_be_pruned: bool) -> dict[int, float]:
        """Solve the training problems one by one, report to the pruner, and return the scores by problem.

        A pruner that pairs problems gets each score under its problem's index. The order is then new for each trial,
        or all would be judged by the same first problems. Any other pruner gets the mean so far, in one fixed order.
        """
        problems = self._plan.train
        is_paired = self._plan.strategy.pairs_problems
        order = np.random.default_rng(trial.number if is_paired else 0).permutation(len(problems))
        scores: dict[int, float] = {}
        for index in order.tolist():
            scores[index] = scorer.training_score(problems[index].problem)
            if is_paired:
                trial.report(scores[index], step=index)
            else:
                trial.report(fmean(scores.values()), step=len(scores))
            if may_be_pruned and len(scores) < len(problems) and trial.should_prune():
                break
        return scores

"""What a finished study has found, in figures and in words."""

from dataclasses import dataclass

import optuna
from optuna.trial import FrozenTrial

from lsjsp.lab.config.shell import near, pasteable
from lsjsp.lab.report.typeset import Table, counted
from lsjsp.lab.tracking.gaps import GapBasis
from lsjsp.lab.tuning import trials
from lsjsp.lab.tuning.ablation import Step
from lsjsp.lab.tuning.holdout import Holdout
from lsjsp.lab.tuning.plan import Plan


def shown(value: object) -> str:
    """Return a setting's value as tables and charts show it."""
    return f"{value:.4g}" if isinstance(value, float) else str(value)


@dataclass(frozen=True)
class Findings:
    """The terminal, the page, summary.json and MLflow all take their statements from the findings."""

    plan: Plan
    study: optuna.Study
    references: dict[str, GapBasis]
    winner: FrozenTrial
    holdout: Holdout
    ablation: list[Step]  # empty if none was made

    @property
    def defaults_won(self) -> bool:
        """Tell whether no trial was better than the defaults."""
        return self.plan.space.completed(self.winner.params) == self.plan.space.defaults

    @property
    def verdict(self) -> str:
        """Return the study's answer, in one sentence."""
        if self.defaults_won:
            return "Keep the defaults: no trial beat them."
        return self.holdout.verdict(self.plan.score_name)

    @property
    def evidence(self) -> str:
        """Return the figures behind the verdict, in words."""
        if self.defaults_won:
            trial_count = counted(len(trials.ended_trials(self.study)), "trial")
            score = trials.score_of(self.winner)
            return f"Their mean {self.plan.score_name} of {score:.2f} % is the lowest of {trial_count}."
        return self.holdout.evidence(self.plan.score_name)

    @property
    def warnings(self) -> list[str]:
        """Return what weakens the study: runs in which the genetic settings had no effect."""
        ended = trials.ended_trials(self.study)
        idle_count = sum(trial.user_attrs.get(trials.RUNS_WITHOUT_BREEDING, 0) for trial in ended)
        run_count = sum(trial.user_attrs.get(trials.RUNS, 0) for trial in ended)
        if not idle_count:
            return []
        return [
            f"In {idle_count} of the trials' {run_count} runs the budget ended before any child was bred, so the "
            "genetic settings had no effect there. Raise the budget, or train on smaller shops."
        ]

    @property
    def answer(self) -> str:
        """Return the verdict with its evidence and warnings, as one paragraph."""
        return " ".join([self.verdict, self.evidence, *self.warnings])

    @property
    def metrics(self) -> dict[str, float]:
        """Return the training scores and the figures of the final test."""
        space = self.plan.space
        metrics = self.holdout.metrics | {"train_best": trials.score_of(self.winner)}
        complete = trials.complete_trials(self.study)
        with_defaults = [trial for trial in complete if space.completed(trial.params) == space.defaults]
        if with_defaults:
            metrics["train_default"] = trials.score_of(with_defaults[0])
        elif self.ablation:
            metrics["train_default"] = self.ablation[0].score
        return metrics

    @property
    def winner_name(self) -> str:
        """Return the name of the solver config that holds the winning settings."""
        return f"{self.plan.folder.name}_best"

    @property
    def command(self) -> str:
        """Return the command that runs the winner with the study's budget."""
        words = ["lsjsp", "run"]
        for folder in (self.plan.folder, *self.plan.config_dirs):
            words += ["--config-dir", near(folder)]
        words.append(f"solver={self.winner_name}")
        words += [f"budget.{key}={limit}" for key, limit in self.plan.limits.items()]
        return pasteable(words)

    @property
    def settings_table(self) -> Table:
        """Return each setting's default beside its value in the winner."""
        tuned = self.plan.space.completed(self.winner.params)
        rows = [
            [setting, str(default), shown(tuned.get(setting, "not used"))]
            for setting, default in self.plan.space.all_defaults.items()
        ]
        header = ["setting", "default", f"trial {self.winner.number}"]
        return Table("The winning settings", header, rows, f"To run them: {self.command}")

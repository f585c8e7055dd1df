"""A study in MLflow: a parent run, a child for each trial, and a view that ranks the trials.

Optuna's storage is the truth. This only copies from it, so a kill at any moment loses and repeats nothing.
"""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import optuna
from optuna.trial import FrozenTrial, TrialState

from lsjsp.lab.config.composing import flattened
from lsjsp.lab.report.typeset import markdown_text
from lsjsp.lab.tracking import views
from lsjsp.lab.tracking.provenance import version_tags
from lsjsp.lab.tracking.records import COLOUR, NOTE, PARENT, Record, as_params, now
from lsjsp.lab.tracking.store import Store
from lsjsp.lab.tuning import trials
from lsjsp.lab.tuning.findings import Findings
from lsjsp.lab.tuning.plan import SPACE, Plan
from lsjsp.lab.tuning.references import describe_references
from lsjsp.plots.study import NEUTRAL_COLOUR, TRIAL_COLOUR, WINNER_COLOUR

_STUDY = "lsjsp.study"
_TRIAL = "trial"
_WINNER = "winner"
_RUN_NAME = "mlflow.runName"


class StudyTracker:
    """A tracker finds or begins the study's parent run, and keeps its children up to date."""

    def __init__(self, plan: Plan, study: optuna.Study) -> None:
        self._plan = plan
        self._study = study
        self._storage = plan.storage()
        self._store = Store(plan.tracking_uri)
        self._experiment = self._store.experiment(plan.config.tracking.experiment)
        self._copied: set[int] = set()
        self._view_key = f"study-{study.user_attrs['id'][:12]}"
        with self._storage.turn():
            self._parent = self._find_or_begin_parent()
        self._child_tags = {PARENT: str(self._parent.run_id)}
        views.save(self._store, self._experiment, [self._view()])

    def copy_trials(self) -> list[FrozenTrial]:
        """Log the trials that have ended since the last call, and return them."""
        new = [trial for trial in trials.ended_trials(self._study) if trial.number not in self._copied]
        if not new:
            return []
        with self._storage.turn():
            children = self._children()
            for trial in new:
                child = children.get(trial.number)
                if child is None or child.state != "FINISHED":
                    self._log_trial(trial, unfinished=child)
        self._copied.update(trial.number for trial in new)
        return new

    def conclude(self, findings: Findings, files: Sequence[Path]) -> str:
        """Mark the winner, give the parent the verdict and the files, and return the address of the study's view."""
        self.copy_trials()
        for number, child in self._children().items():
            is_winner = number == findings.winner.number
            if is_winner != (child.tags.get(_WINNER) == "true"):  # a study that goes on may get another winner
                self._store.amend(child, {}, self._marks(self._study.trials[number], is_winner))
        text = markdown_text(f"{findings.answer} {describe_references(findings.references)}")
        link_within_ui = views.link("", self._experiment, self._view_key)
        self._parent.tags = {NOTE: f"{text}\n\n[The trials, best first]({link_within_ui})"}
        self._parent.metrics = findings.metrics
        self._end_parent("FINISHED", files)
        return views.link(views.server_of(self._store), self._experiment, self._view_key)

    def abandon(self, state: str) -> None:
        """End the parent run as KILLED or FAILED."""
        self._end_parent(state, files=())

    def _end_parent(self, state: str, files: Sequence[Path]) -> None:
        self._parent.state = state
        self._parent.ended = now()
        self._store.end(self._parent, files, self._plan.folder)

    def _find_or_begin_parent(self) -> Record:
        plan = self._plan
        key = {_STUDY: self._study.user_attrs["id"]}
        found = next(self._store.records(self._experiment, key), None)
        if found:
            return Record(found.name, found.params, run_id=found.run_id)
        terms = {
            "solver": plan.solver.recorded,
            "space": plan.identity[SPACE],
            "score": plan.config.score,
            "seeds": plan.config.seeds,
            **plan.limits,
        }
        parent = Record(f"study {plan.config.name}", as_params(flattened(terms)), key | version_tags())
        self._store.begin(self._experiment, parent)
        return parent

    def _view(self) -> views.View:
        settings = [views.param(f"solver.{setting}") for setting in self._plan.space.ranges]
        pruning = [views.tag("pruned"), views.metric("partial_score"), views.metric("problems")]
        return views.View(
            key=self._view_key,
            name=f"Study {self._plan.config.name[:100]}",
            columns=[views.metric("score"), *settings, *pruning],
            where={views.tag(PARENT): self._child_tags[PARENT]},
            order_by=views.metric("score"),
        )

    def _children(self) -> dict[int, Record]:
        records = self._store.records(self._experiment, self._child_tags)
        return {int(record.tags[_TRIAL]): record for record in records}

    def _marks(self, trial: FrozenTrial, is_winner: bool) -> dict[str, str]:
        """Return the tags that give a trial's run its name and its colour, and say whether it has won."""
        roles = []
        colour = NEUTRAL_COLOUR if trial.state == TrialState.PRUNED else TRIAL_COLOUR
        if is_winner:
            roles.append("winner")
            colour = WINNER_COLOUR
        if trial.params == self._plan.space.defaults:
            roles.append("defaults")
        name = f"trial {trial.number} ({', '.join(roles)})" if roles else f"trial {trial.number}"
        return {_RUN_NAME: name, COLOUR: colour, _WINNER: str(is_winner).lower()}

    def _log_trial(self, trial: FrozenTrial, unfinished: Record | None) -> None:
        """Log a trial as a new run, or into the run that a killed process has left unfinished."""
        is_pruned = trial.state == TrialState.PRUNED
        scores = trials.scores_by_problem(trial)
        marks = self._marks(trial, is_winner=False)
        ended = _milliseconds(trial.datetime_complete)
        record = Record(
            name=marks.pop(_RUN_NAME),
            params=as_params({f"solver.{setting}": value for setting, value in trial.params.items()}),
            tags={**self._child_tags, **marks, _TRIAL: str(trial.number), "pruned": str(is_pruned).lower()},
            metrics={"partial_score" if is_pruned else "score": trials.score_of(trial), "problems": len(scores)},
            series=[("score_by_problem", score, index, ended) for index, score in scores.items()],
            started=_milliseconds(trial.datetime_start),
            ended=ended,
        )
        if unfinished:
            record.run_id = unfinished.run_id
        else:
            self._store.begin(self._experiment, record)
        record.state = "FINISHED"
        self._store.end(record)


def _milliseconds(moment: datetime | None) -> int:
    return int(1000 * moment.timestamp()) if moment else now()

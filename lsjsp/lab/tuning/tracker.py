"""A study in MLflow: a parent run, and a child for each trial."""

from pathlib import Path

import optuna
from optuna.trial import FrozenTrial, TrialState

from lsjsp.lab.config.composing import flattened
from lsjsp.lab.tracking.provenance import version_tags
from lsjsp.lab.tracking.records import NOTE, PARENT, Record, as_params, now
from lsjsp.lab.tracking.store import Store
from lsjsp.lab.tuning.storage import DONE, exclusive
from lsjsp.lab.tuning.terms import Plan

_STUDY = "lsjsp.study"


class StudyTracker:
    """Optuna's storage is the truth. This copies from it, so a kill at any moment loses and repeats nothing."""

    def __init__(self, plan: Plan, study: optuna.Study) -> None:
        self._plan, self._study, self._store = plan, study, Store(plan.uri)
        self._experiment = self._store.experiment(plan.config.tracking.experiment)
        self._logged: set[int] = set()
        key, config = {_STUDY: study.user_attrs["id"]}, plan.config
        with exclusive(plan, study):
            found = next(self._store.records(self._experiment, key), None)
            values = {"solver": plan.solver.recorded, "space": plan.identity["search space"]}
            values |= {"score": config.score, "seeds": config.seeds} | plan.limits
            self._parent = found or Record(f"study {config.name}", as_params(flattened(values)), key | version_tags())
            if not found:
                self._store.begin(self._experiment, self._parent)
        self._parent.metrics, self._parent.tags = {}, {}

    def copy_trials(self) -> list[FrozenTrial]:
        """Log the trials that have ended since the last call, and return them."""
        new = [trial for trial in self._study.get_trials(False, DONE) if trial.number not in self._logged]
        if not new:
            return []
        with exclusive(self._plan, self._study):
            tags = {PARENT: self._parent.run_id or ""}
            there = {record.tags["trial"]: record for record in self._store.records(self._experiment, tags)}
            for trial in new:
                old = there.get(str(trial.number))
                if old is None or old.state != "FINISHED":
                    self._log(trial, tags, old)
                self._logged.add(trial.number)
        return new

    def _log(self, trial: FrozenTrial, tags: dict[str, str], old: Record | None) -> None:
        pruned = trial.state == TrialState.PRUNED
        params = as_params({f"solver.{key}": value for key, value in trial.params.items()})
        record = Record(
            f"trial {trial.number}", params, tags | {"trial": str(trial.number), "pruned": str(pruned).lower()}
        )
        assert trial.datetime_start and trial.datetime_complete
        record.started, record.ended = (
            int(1000 * t.timestamp()) for t in (trial.datetime_start, trial.datetime_complete)
        )
        steps = sorted(step for step in trial.intermediate_values if step < len(self._plan.train))
        record.metrics = {"partial_score" if pruned else "score": trial.user_attrs["score"], "problems": len(steps)}
        record.series = [("score_by_problem", trial.intermediate_values[step], step, record.ended) for step in steps]
        record.run_id = old.run_id if old else None
        if not old:
            self._store.begin(self._experiment, record)
        record.state = "FINISHED"
        self._store.end(record)

    def close(
        self, state: str, metrics: dict[str, float] | None = None, note: str = "", files: list[Path] | None = None
    ) -> None:
        parent = self._parent
        parent.state, parent.ended, parent.metrics = state, now(), metrics or {}
        parent.tags = {NOTE: note} if note else {}
        self._store.end(parent, files or [])

"""Bringing an experiment's gaps up to date: one reference for each problem, whatever the order of its runs.

Every gap is computed anew from what runs have found or were given, so a wrong gap is corrected by the next update.
"""

import logging
import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from lsjsp.lab.tracking.artifacts import Artifacts
from lsjsp.lab.tracking.claims import FALSE_BOUND, claims_of, found_by, given_to, withdrawal
from lsjsp.lab.tracking.flags import FLAGS, flags_of
from lsjsp.lab.tracking.fronts import FrontBasis, History
from lsjsp.lab.tracking.gaps import GapBasis, horizon, standing
from lsjsp.lab.tracking.packaged import packaged_as
from lsjsp.lab.tracking.records import CELL, FRONT, KNOWN, OURS, PROBLEM, Record
from lsjsp.lab.tracking.reference import Reference
from lsjsp.lab.tracking.references import References
from lsjsp.lab.tracking.store import Store, TrackingError
from lsjsp.model.problem import Problem

THIS_EXPERIMENT = "this experiment"  # the source of a basis that one of the compared runs has found
_FEW_PROBLEMS = 10  # whose runs are quicker to look up one by one than the whole experiment
_MINOR_TAGS = {"reference_by", KNOWN}  # which alone are not worth a write to the store


@dataclass
class UpdatedGaps:
    """What the runs of each problem are measured against.

    Attributes:
        bases: By fingerprint, for each problem of which anything is known.
        sources: Where each of those comes from, in words.
        warnings: One for each problem with a false bound.
        changes: The metrics and tags of each run that the store has yet to get.
    """

    bases: dict[str, GapBasis] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    changes: list[tuple[Record, dict[str, float], dict[str, str]]] = field(default_factory=list)

    def amend(self, record: Record, metrics: dict[str, float], tags: dict[str, str]) -> None:
        """Change a record, and remember the change for the store."""
        record.metrics = record.metrics | metrics
        record.tags = record.tags | tags
        self.changes.append((record, metrics, tags))

    def save(self, store: Store) -> None:
        """Send the changes to the store, or warn that it does not take them."""
        try:
            for record, metrics, tags in self.changes:
                store.amend(record, metrics, tags)
        except TrackingError as error:
            logging.getLogger("lsjsp").warning(f"Warning: the gaps in MLflow are not up to date: {error}.")


def update_gaps(records: Iterable[Record], references: References, artifacts: Artifacts) -> UpdatedGaps:
    """Measure runs against the best that is known of their problems. The records are changed in place."""
    by_problem: dict[str, list[Record]] = defaultdict(list)
    for record in records:
        if record.state != "RUNNING":
            by_problem[record.tags[PROBLEM]].append(record)
    gaps = UpdatedGaps()
    for fingerprint, runs in by_problem.items():
        runs.sort(key=lambda record: record.started)
        if FRONT in runs[0].tags:
            _update_fronts(gaps, fingerprint, runs)
        else:
            _update_values(gaps, fingerprint, runs, references, artifacts)
    return gaps


def update_stored_gaps(
    store: Store, experiment: str, problems: Collection[Problem], references: References
) -> list[Record]:
    """Measure all runs of these problems against what is known now, and return them."""
    fingerprints = {problem.fingerprint for problem in problems}
    if len(fingerprints) > _FEW_PROBLEMS:
        runs = [record for record in store.records(experiment, OURS) if record.tags[PROBLEM] in fingerprints]
    else:
        runs = [record for key in fingerprints for record in store.records(experiment, {PROBLEM: key})]
    update_gaps(runs, references, Artifacts(store, problems)).save(store)
    return runs


def _update_fronts(gaps: UpdatedGaps, fingerprint: str, runs: list[Record]) -> None:
    """Measure the fronts of one problem against their union."""
    solved = [record for record in runs if record.solved]
    if not solved:
        return
    histories = [History.of(record) for record in solved]
    fronts = [history.front for history in histories]
    complete = [record for record in solved if record.outcome == "optimal" and "objective.decide" not in record.params]
    prover = complete[0].name if complete else ""
    basis = FrontBasis.of_fronts(histories[0].measures, fronts, bool(complete), prover)
    gaps.bases[fingerprint] = basis
    gaps.sources[fingerprint] = THIS_EXPERIMENT
    _remeasure(gaps, runs, Reference(), basis)


def _update_values(
    gaps: UpdatedGaps, fingerprint: str, runs: list[Record], references: References, artifacts: Artifacts
) -> None:
    """Measure the runs of one problem against its best schedule or bound."""
    problem = artifacts.problem(runs)
    if problem:
        for record in runs:
            metrics, tags = withdrawal(record, problem)
            if tags:
                gaps.amend(record, metrics, tags)
    claims = claims_of(runs, references.get(fingerprint, problem), artifacts)
    known = Reference().merged(*claims)
    highest_bound = max(claims, key=lambda claim: claim.floor)
    if known.refutes(highest_bound):
        gaps.warnings.append(f"{runs[-1].tags['problem']}: {known.refutation(highest_bound)}.")
    if known.value is None and not known.bound:
        return
    basis = _basis(known, runs)
    gaps.bases[fingerprint] = basis
    gaps.sources[fingerprint] = _source(known, basis, runs)
    _remeasure(gaps, runs, known, basis)


def _basis(known: Reference, runs: list[Record]) -> GapBasis:
    """Return the basis for a problem. A schedule is none for the only solver that has run, if it found nothing else."""
    solved = [record for record in runs if record.solved]
    is_only_result = (
        not known.proven
        and len({record.tags["solver"] for record in solved}) == 1
        and solved[0].tags.get("gap_against") == "lower_bound"
        and all(record.value == float(known.value or 0) for record in solved)
    )
    return GapBasis(known.bound or 0, "lower_bound", known.bound_by) if is_only_result else GapBasis.of(known)


def _source(known: Reference, basis: GapBasis, runs: list[Record]) -> str:
    if basis.against == "lower_bound":
        return "a bound"
    if kind := packaged_as(runs[0].tags[PROBLEM], basis.value):
        return kind
    is_found_here = any(record.tags[CELL] == known.cell for record in runs)
    return THIS_EXPERIMENT if is_found_here else "your references"


def _remeasure(gaps: UpdatedGaps, runs: list[Record], known: Reference, basis: GapBasis) -> None:
    """Amend each solved run whose figures against the basis differ from those that it has."""
    by_budget: dict[object, list[Record]] = defaultdict(list)
    for record in runs:
        by_budget[record.budget].append(record)
    for peers in by_budget.values():
        end = horizon(peers)
        for record in peers:
            if not record.solved:
                continue
            metrics, tags = _figures(record, known, basis, end)
            metrics = {key: value for key, value in metrics.items() if not _is_same(value, record.metrics.get(key))}
            tags = {key: value for key, value in tags.items() if value != record.tags.get(key, "")}
            if metrics or tags.keys() - _MINOR_TAGS:
                gaps.amend(record, metrics, tags)


def _figures(record: Record, known: Reference, basis: GapBasis, end: float) -> tuple[dict[str, float], dict[str, str]]:
    """Return all metrics and tags of a run that depend on what is known of its problem."""
    metrics, tags = standing(record, basis, end)
    found = found_by(record)
    if found.bound and known.refutes(found):
        tags |= {"status": "feasible", FALSE_BOUND: str(float(found.floor))}
        metrics["lower_bound"] = float(known.bound or 0)
    elif record.tags.get(FALSE_BOUND):  # the schedule that refuted it is gone
        tags |= {"status": "optimal" if found.proven else "feasible", FALSE_BOUND: ""}
        metrics["lower_bound"] = float(found.floor)
    tags[FLAGS] = flags_of(record, known.value)
    if known.value is not None:  # so that the gap outlives the folder of references
        tags[KNOWN] = known.with_bound_of(given_to(record)).tag
    return metrics, tags


def _is_same(new: float, old: float | None) -> bool:
    if old is None:
        return False
    return math.isclose(new, old) or (math.isnan(new) and math.isnan(old))

"""Bringing an experiment's gaps up to date: one reference for each problem, whatever the order of its runs."""

import logging
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace

from lsjsp.lab.tracking.artifacts import Artifacts
from lsjsp.lab.tracking.flags import FLAGS, flags_of
from lsjsp.lab.tracking.fronts import FrontBasis, History
from lsjsp.lab.tracking.gaps import GapBasis, horizon, standing
from lsjsp.lab.tracking.records import CELL, FRONT, KNOWN, OURS, PROBLEM, Record
from lsjsp.lab.tracking.references import Reference, References, packaged_as, without_doubtful_bound
from lsjsp.lab.tracking.store import Store, TrackingError
from lsjsp.model.problem import Problem
from lsjsp.model.values import Time, exact

OWN_BEST = "this experiment"
_FALSE_BOUND = "false_bound"
_FEW_PROBLEMS = 10  # whose runs are quicker to look up one by one than the whole experiment


@dataclass
class UpdatedGaps:
    """`changes` holds the metrics and tags that the store has yet to get."""

    bases: dict[str, GapBasis] = field(default_factory=dict)  # by fingerprint, where anything is known
    sources: dict[str, str] = field(default_factory=dict)  # where each of those comes from
    warnings: list[str] = field(default_factory=list)
    changes: list[tuple[Record, dict[str, float], dict[str, str]]] = field(default_factory=list)

    def save(self, store: Store) -> None:
        try:
            for change in self.changes:
                store.amend(*change)
        except TrackingError as error:
            logging.getLogger("lsjsp").warning(f"Warning: the gaps in MLflow are not up to date: {error}.")


def update_gaps(records: Iterable[Record], references: References, artifacts: Artifacts) -> UpdatedGaps:
    """Changes the records in place. No figure that this writes is read back as a reference, so a wrong one heals."""
    problems: dict[str, list[Record]] = defaultdict(list)
    for record in records:
        if record.state != "RUNNING":
            problems[record.tags[PROBLEM]].append(record)
    gaps = UpdatedGaps()
    for fingerprint, runs in problems.items():
        runs.sort(key=lambda record: record.started)
        if FRONT in runs[0].tags:
            if solved := [record for record in runs if record.solved]:
                gaps.bases[fingerprint] = union = _union(solved)
                gaps.sources[fingerprint] = OWN_BEST
                gaps.changes += _changes(runs, Reference(), union)
            continue
        stored = references.get(fingerprint, problem := artifacts.problem(runs))
        gaps.changes += _withdrawals(runs, problem) if problem else []
        claims = [stored, *(claim for record in runs for claim in (_given(record), _found(record)))]
        claims += _given_in_files(runs, Reference().merged(*claims), artifacts)
        known = Reference().merged(*claims)
        if known.refutes(boldest := max(claims, key=lambda claim: claim.floor)):
            gaps.warnings.append(f"{runs[-1].tags['problem']}: {known.refutation(boldest)}.")
        if known.value is not None or known.bound:
            gaps.bases[fingerprint] = basis = _basis(known, runs)
            gaps.sources[fingerprint] = _source(known, basis, runs)
            gaps.changes += _changes(runs, known, basis)
    return gaps


def update_stored_gaps(
    store: Store, experiment: str, problems: Collection[Problem], references: References
) -> list[Record]:
    """Measure all runs of these problems against what is known now, and return them."""
    keys = {problem.fingerprint for problem in problems}
    searches = [OURS] if len(keys) > _FEW_PROBLEMS else [{PROBLEM: key} for key in keys]
    stored = [record for tags in searches for record in store.records(experiment, tags) if record.tags[PROBLEM] in keys]
    update_gaps(stored, references, Artifacts(store, problems)).save(store)
    return stored


def _union(solved: list[Record]) -> FrontBasis:
    histories = list(map(History.of, solved))
    proofs = [own.name for own in solved if own.outcome == "optimal" and "objective.decide" not in own.params]
    return FrontBasis.of_fronts(histories[0].measures, (own.front for own in histories), bool(proofs), *proofs[:1])


def _given(record: Record) -> Reference:
    return Reference.from_tag(record.tags[KNOWN]) if KNOWN in record.tags else Reference()


def _found(record: Record) -> Reference:
    """A bound that was taken for false comes back, for the case that the schedule behind that did not exist."""
    claimed = record.tags.get(_FALSE_BOUND) or record.metrics.get("lower_bound")
    bound = None if claimed is None else exact(float(claimed), "a metric")
    value = None if record.value is None else exact(record.value, "a metric")
    return Reference(value, record.name, record.tags[CELL], bound, record.name)


def _withdrawals(runs: list[Record], problem: Problem) -> Iterator[tuple[Record, dict[str, float], dict[str, str]]]:
    """Take the doubtful bounds, and the proofs that rest on them, out of the runs of release 0.2."""
    for record in (record for record in runs if record.tags.get("version.lsjsp") == "0.2.0"):
        metrics, tags = {}, {}
        found, given = (without_doubtful_bound(claim, problem) for claim in (_found(record), _given(record)))
        if found != _found(record):
            metrics["lower_bound"], tags[_FALSE_BOUND] = float(found.floor), ""
            if record.tags.get("status") == "optimal" and not found.proven:
                tags["status"] = "feasible"
        if given != _given(record):
            tags[KNOWN] = given.tag
        if tags:
            record.metrics, record.tags = record.metrics | metrics, record.tags | tags
            yield record, metrics, tags


def _given_in_files(runs: list[Record], known: Reference, artifacts: Artifacts) -> Iterator[Reference]:
    """A run from before the tag KNOWN has its reference in result.json, which is read if it seems to add anything."""
    for record in reversed(runs):
        by = record.tags.get("reference_by", "")
        seeming = _measured_against(record.metrics.get("reference"), record.tags.get("gap_against"), by)
        if KNOWN not in record.tags and known.merged(seeming) != known and (result := artifacts.result(record)):
            yield (given := _measured_against(result.get("reference"), result.get("gap_against"), by))
            known = known.merged(given)


def _measured_against(reference: Time | float | None, against: str | None, by: str) -> Reference:
    value = None if reference is None else exact(reference, "a reference")
    schedule = Reference(value, by) if against in ("optimum", "best_known") else Reference()
    return replace(schedule, bound=value or 0, bound_by=by) if against in ("optimum", "lower_bound") else schedule


def _source(known: Reference, basis: GapBasis, runs: list[Record]) -> str:
    if basis.against == "lower_bound":
        return "a bound"
    own = known.cell in {record.tags[CELL] for record in runs}
    return packaged_as(runs[0].tags[PROBLEM], basis.value) or (OWN_BEST if own else "your references")


def _basis(known: Reference, runs: list[Record]) -> GapBasis:
    """A schedule is no basis for the only solver that has run, if it found nothing else."""
    solved = [record for record in runs if record.solved]
    alone = bool(solved) and solved[0].tags.get("gap_against") == "lower_bound" and not known.proven
    if (
        alone
        and len({record.tags["solver"] for record in solved}) == 1
        and all(record.value == float(known.value or 0) for record in solved)
    ):
        return GapBasis(known.bound or 0, "lower_bound", known.bound_by)
    return GapBasis.of(known)


def _changes(
    runs: list[Record], known: Reference, basis: GapBasis
) -> Iterator[tuple[Record, dict[str, float], dict[str, str]]]:
    peers: dict[object, list[Record]] = defaultdict(list)
    for record in runs:
        peers[record.budget].append(record)
    for group in peers.values():
        end = horizon(group)
        for record in (record for record in group if record.solved):
            metrics, tags = standing(record, basis, end)
            if (found := _found(record)).bound and known.refutes(found):
                tags |= {"status": "feasible", _FALSE_BOUND: str(float(found.floor))}
                metrics["lower_bound"] = float(known.bound or 0)
            elif record.tags.get(_FALSE_BOUND):
                tags |= {"status": "optimal" if found.proven else "feasible", _FALSE_BOUND: ""}
                metrics["lower_bound"] = float(found.floor)
            tags[FLAGS] = flags_of(record, known.value)
            if known.value is not None:  # so that the gap outlives the folder of references
                given = _given(record)
                tags[KNOWN] = replace(known, bound=given.bound, bound_by=given.bound_by).tag
            metrics = {k: v for k, v in metrics.items() if not _same(v, record.metrics.get(k))}
            tags = {key: value for key, value in tags.items() if value != record.tags.get(key, "")}
            if metrics or tags.keys() - {"reference_by", KNOWN}:
                record.metrics, record.tags = record.metrics | metrics, record.tags | tags
                yield record, metrics, tags


def _same(new: float, old: float | None) -> bool:
    return old is not None and (math.isclose(new, old) or (math.isnan(new) and math.isnan(old)))

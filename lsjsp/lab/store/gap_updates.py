"""Bringing an experiment's gaps up to date: one reference for each problem, whatever the order of its runs."""

import logging
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field

from lsjsp.lab.store.fronts import FrontBasis, History
from lsjsp.lab.store.gaps import GapBasis, horizon, standing
from lsjsp.lab.store.records import FRONT, OURS, PROBLEM, Record
from lsjsp.lab.store.references import Reference, References
from lsjsp.lab.store.tracking import Store, TrackingError
from lsjsp.model.values import exact

_FEW_PROBLEMS = 10  # whose runs are quicker to look up one by one than the whole experiment


@dataclass
class UpdatedGaps:
    """`changes` holds the metrics and tags that the store has yet to get."""

    bases: dict[str, GapBasis] = field(default_factory=dict)  # by fingerprint, where anything is known
    warnings: list[str] = field(default_factory=list)
    changes: list[tuple[Record, dict[str, float], dict[str, str]]] = field(default_factory=list)

    def save(self, store: Store) -> None:
        try:
            for change in self.changes:
                store.amend(*change)
        except TrackingError as error:
            logging.getLogger("lsjsp").warning(f"Warning: the gaps in MLflow are not up to date: {error}.")


def update_gaps(records: Iterable[Record], references: References) -> UpdatedGaps:
    """Changes the records in place."""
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
                gaps.changes += _changes(runs, Reference(), union)
            continue
        claims = [references.get(fingerprint), *(claim for record in runs for claim in _claims(record))]
        known = Reference().merged(*claims)
        if known.refutes(boldest := max(claims, key=lambda claim: claim.bound)):
            gaps.warnings.append(f"{runs[-1].tags['problem']}: {known.refutation(boldest)}.")
        if known.value is not None or known.bound:
            gaps.bases[fingerprint] = basis = _basis(known, runs)
            gaps.changes += _changes(runs, known, basis)
    return gaps


def update_stored_gaps(
    store: Store, experiment: str, problems: Collection[str], references: References
) -> list[Record]:
    """Measure all runs of these problems against what is known now, and return them."""
    searches = [OURS] if len(problems) > _FEW_PROBLEMS else [{PROBLEM: key} for key in problems]
    stored = [record for tags in searches for record in store.records(experiment, tags)]
    update_gaps(stored, references).save(store)
    return stored


def _union(solved: list[Record]) -> FrontBasis:
    histories, proofs = list(map(History.of, solved)), [record.name for record in solved if record.outcome == "optimal"]
    return FrontBasis.of_fronts(histories[0].measures, (own.front for own in histories), bool(proofs), *proofs[:1])


def _claims(record: Record) -> Iterator[Reference]:
    """All that one run knew: the reference that it was given, and its own value and bound."""
    numbers = (record.metrics.get("reference"), record.value, record.metrics.get("lower_bound"))
    given, value, bound = (None if number is None else exact(number, "a metric") for number in numbers)
    against, by = record.tags.get("gap_against"), record.tags.get("reference_by", "")
    if against in ("optimum", "best_known"):
        yield Reference(given, by)
    if against in ("optimum", "lower_bound"):
        yield Reference(bound=given or 0, bound_by=by)
    yield Reference(value, record.name, "", bound or 0, record.name)


def _basis(known: Reference, runs: list[Record]) -> GapBasis:
    """A schedule is no basis for the only solver that has run, if it found nothing else."""
    solved = [record for record in runs if record.solved]
    alone = bool(solved) and solved[0].tags.get("gap_against") == "lower_bound" and not known.proven
    if (
        alone
        and len({record.tags["solver"] for record in solved}) == 1
        and all(record.value == float(known.value or 0) for record in solved)
    ):
        return GapBasis(known.bound, "lower_bound", known.bound_by)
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
            if known.value is not None and record.metrics.get("lower_bound", 0) > float(known.value):
                tags |= {"status": "feasible", "false_bound": str(record.metrics["lower_bound"])}
                metrics["lower_bound"] = float(known.bound)
            metrics = {k: v for k, v in metrics.items() if not _same(v, record.metrics.get(k))}
            tags = {key: value for key, value in tags.items() if value != record.tags.get(key)}
            if metrics or tags.keys() - {"reference_by"}:
                record.metrics, record.tags = record.metrics | metrics, record.tags | tags
                yield record, metrics, tags


def _same(new: float, old: float | None) -> bool:
    return old is not None and (math.isclose(new, old) or (math.isnan(new) and math.isnan(old)))

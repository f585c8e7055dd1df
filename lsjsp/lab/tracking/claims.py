"""What stored runs say about the best value and the bound of their problem."""

from collections.abc import Sequence
from dataclasses import replace

from lsjsp.lab.tracking.artifacts import Artifacts
from lsjsp.lab.tracking.records import CELL, KNOWN, Record
from lsjsp.lab.tracking.reference import Reference
from lsjsp.model.problem import Problem
from lsjsp.model.values import Time, exact

FALSE_BOUND = "false_bound"  # the tag that keeps a run's bound after a schedule has refuted it
_RELEASE_WITH_DOUBTFUL_BOUNDS = "0.2.0"


def claims_of(runs: Sequence[Record], stored: Reference, artifacts: Artifacts) -> list[Reference]:
    """Return the `stored` reference, and all that the runs of its problem were given or have found, oldest first."""
    claims = [stored]
    for record in runs:
        claims += [given_to(record), found_by(record)]
    return claims + _given_in_files(runs, Reference().merged(*claims), artifacts)


def given_to(record: Record) -> Reference:
    """Return the checked reference that a run was measured against."""
    return Reference.from_tag(record.tags[KNOWN]) if KNOWN in record.tags else Reference()


def found_by(record: Record) -> Reference:
    """Return a run's value and bound. A refuted bound is claimed again, in case the refuting schedule is gone."""
    claimed = record.tags.get(FALSE_BOUND) or record.metrics.get("lower_bound")
    bound = None if claimed is None else exact(float(claimed), "a metric")
    value = None if record.value is None else exact(record.value, "a metric")
    return Reference(value, record.name, record.tags[CELL], bound, record.name)


def withdrawal(record: Record, problem: Problem) -> tuple[dict[str, float], dict[str, str]]:
    """Return the metrics and tags that take a doubtful bound of release 0.2, and any proof by it, out of a run."""
    metrics: dict[str, float] = {}
    tags: dict[str, str] = {}
    if record.tags.get("version.lsjsp") != _RELEASE_WITH_DOUBTFUL_BOUNDS:
        return metrics, tags
    found = found_by(record).without_doubtful_bound(problem)
    if found != found_by(record):
        metrics["lower_bound"] = float(found.floor)
        tags[FALSE_BOUND] = ""
        if record.tags.get("status") == "optimal" and not found.proven:
            tags["status"] = "feasible"
    given = given_to(record).without_doubtful_bound(problem)
    if given != given_to(record):
        tags[KNOWN] = given.tag
    return metrics, tags


def _given_in_files(runs: Sequence[Record], known: Reference, artifacts: Artifacts) -> list[Reference]:
    """Return the references of runs from before the tag KNOWN.

    Only their result.json has the original, since the metric is updated. It is read if the metric would add anything.
    """
    claims = []
    for record in reversed(runs):
        if KNOWN in record.tags:
            continue
        finder = record.tags.get("reference_by", "")
        apparent = _as_reference(record.metrics.get("reference"), record.tags.get("gap_against"), finder)
        result = artifacts.result(record) if known.merged(apparent) != known else None
        if result:
            claims.append(_as_reference(result.get("reference"), result.get("gap_against"), finder))
            known = known.merged(claims[-1])
    return claims


def _as_reference(number: Time | float | None, against: str | None, finder: str) -> Reference:
    """Return the reference that the basis of a gap stands for: a value, a bound, or both."""
    value = None if number is None else exact(number, "a reference")
    reference = Reference()
    if against in ("optimum", "best_known"):
        reference = Reference(value, finder)
    if against in ("optimum", "lower_bound"):
        reference = replace(reference, bound=value or 0, bound_by=finder)
    return reference

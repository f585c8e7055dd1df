"""The references that come with the package: published values, planted optima, and schedules that we found."""

import csv
from functools import cache
from pathlib import Path

from lsjsp.lab.tracking.reference import Reference, read
from lsjsp.model.problem import Problem
from lsjsp.model.values import Time

DATA = Path(__file__).parent / "data"
SHIPPED = DATA / "references"


@cache
def packaged(fingerprint: str) -> dict[str, Reference]:
    """Return a problem's "published", "planted" and "shipped" references. One that is missing is empty."""
    file = SHIPPED / f"{fingerprint}.json"
    return {
        "published": _published().get(fingerprint, Reference()),
        "planted": _planted().get(fingerprint, Reference()),
        "shipped": read(file)[0] if file.exists() else Reference(),
    }


def packaged_as(fingerprint: str, value: Time) -> str | None:
    """Return "published", "planted" or "shipped" if the package knows this value, and not only the user's runs."""
    return next((kind for kind, reference in packaged(fingerprint).items() if reference.value == value), None)


def fixed_reference(problem: Problem) -> Time | None:
    """Return a reference that no run changes: the package's best known value, or else the lower bound."""
    best = Reference().merged(*packaged(problem.fingerprint).values())
    return problem.lower_bound if best.value is None else best.value


@cache
def _published() -> dict[str, Reference]:
    return {
        row["fingerprint"]: Reference(
            value=int(row["best_known"]), value_by=row["source"], bound=int(row["lower_bound"]), bound_by=row["source"]
        )
        for row in _table("published.csv")
    }


@cache
def _planted() -> dict[str, Reference]:
    """Return the optima of the planted library, so that they are known also for a copy of a shop in a file."""
    return {row["fingerprint"]: Reference.planted(int(row["optimum"])) for row in _table("planted.csv")}


def _table(name: str) -> list[dict[str, str]]:
    with (DATA / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))

"""Finding the solver's noise in a sweep.

One problem has more freedom than another if it allows every schedule that the other does. Its optimum then cannot be
worse, so where its result is worse, the solver has fallen short by at least that much.
"""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from lsjsp.lab.report.names import UNSET, as_numbers, problem_settings
from lsjsp.lab.report.statistics import DECIMALS

MORE_IS_FREER = (
    "instance.max_lots",
    "instance.max_lot_size",
    "instance.max_wait",
    "instance.setters",
    "instance.operators",
)
_LESS_IS_FREER = ("instance.min_lot_size",)
_FREER_AND_TIGHTER = {
    "variant": {("basic", "shifts"), ("seqdep", "shifts_seqdep")},
    "variant.lots": {("variable", "consistent"), ("variable", "equal"), ("consistent", "equal")},
    "variant.overtaking": {("true", "false")},
    "variant.intermingling": {("true", "false")},
    "variant.idling": {("true", "false")},
    "variant.detached": {("true", "false")},
    "variant.fixed_lots": {("false", "true")},
}
_KEYS = (*MORE_IS_FREER, *_LESS_IS_FREER, *_FREER_AND_TIGHTER)
_KEYS_OF_THE_LOT_COUNT = ("instance.max_lots", "instance.min_lot_size")


class Result(NamedTuple):
    """A result is one solver's mean value on one problem."""

    problem: str
    solver: str
    mean: float
    settings: Mapping[str, str]


class Shortfall(NamedTuple):
    """A shortfall is a result that is worse than the best of those with less freedom."""

    freer: Result
    tighter: Result

    @property
    def percent(self) -> float | None:
        """Return by how much it is worse, or None if the other's value is 0."""
        return 100 * (self.freer.mean - self.tighter.mean) / abs(self.tighter.mean) if self.tighter.mean else None


def has_more_freedom(freer: Mapping[str, str], tighter: Mapping[str, str]) -> bool:
    """Tell whether the first of two problems' settings allows every schedule of the second, and differs from it."""
    keys = [key for key in freer.keys() | tighter.keys() if freer.get(key, UNSET) != tighter.get(key, UNSET)]
    if freer.get("variant.fixed_lots") == "true" and any(key in _KEYS_OF_THE_LOT_COUNT for key in keys):
        return False  # these keys then dictate the number of lots, and do not limit it
    return bool(keys) and all(_is_freer(key, freer.get(key, UNSET), tighter.get(key, UNSET)) for key in keys)


def shortfalls(runs: pd.DataFrame) -> list[Shortfall]:
    """Return the results among runs with one objective and budget that are worse than one with less freedom."""
    found = []
    for results in _families(runs):
        results.sort(key=lambda result: result.mean)
        for place, result in enumerate(results):
            better = (other for other in results[:place] if round(result.mean - other.mean, DECIMALS) > 0)
            tighter = next((other for other in better if has_more_freedom(result.settings, other.settings)), None)
            if tighter:
                found.append(Shortfall(result, tighter))
    return found


def _families(runs: pd.DataFrame) -> list[list[Result]]:
    """Return the results in groups that have one solver and one shop, and differ only in keys that give freedom."""
    solved = runs[runs["_solved"]].groupby(["_shop", "problem", "solver"])
    summary = solved.agg(mean=("_value", "mean"), record=("_record", "first"))
    families: dict[object, list[Result]] = {}
    for (shop, problem, solver), mean, record in summary.itertuples():
        settings = problem_settings(record.params)
        others = frozenset((key, value) for key, value in settings.items() if key not in _KEYS and value != UNSET)
        families.setdefault((shop, solver, others), []).append(Result(problem, solver, mean, settings))
    return list(families.values())


def _is_freer(key: str, value: str, other: str) -> bool:
    if key in _FREER_AND_TIGHTER:
        return (value, other) in _FREER_AND_TIGHTER[key]
    numbers = as_numbers([value, other])  # an unset key stands for the instance's own values, which may be anything
    if not numbers:
        return False
    return numbers[0] > numbers[1] if key in MORE_IS_FREER else key in _LESS_IS_FREER and numbers[0] < numbers[1]

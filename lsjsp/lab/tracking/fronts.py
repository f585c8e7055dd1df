"""Pareto fronts in a record, and their hypervolume and IGD+ on one scale.

The indicators come from moocore, which is imported late since most runs have no front.
"""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import count, takewhile
from typing import Any, NamedTuple, Self

import numpy as np

from lsjsp.lab.tracking.gaps import WORDS, Against, GapBasis, gains
from lsjsp.lab.tracking.records import CURVE, FRONT, Record, compact_json
from lsjsp.model.objectives.objective import ALL_MEASURES
from lsjsp.model.problem import Problem
from lsjsp.model.result import Progress, Result
from lsjsp.model.values import Time, exact, plain, text

REFERENCE_POINT = 1.1  # in every measure, where the best is 0 and the worst 1
SCALE = "hypervolume_scale"  # the tag that says what 0 and 1 stand for
_PIECE_LENGTH = 4900  # of the text of the points, which is spread over tags
_MOST_EARLIER_POINTS = 600  # that a record keeps beside the final ones


class History(NamedTuple):
    """Each point that was once on a run's front, with when it came. The columns are in the order of ALL_MEASURES."""

    measures: list[str]
    seconds: np.ndarray
    points: np.ndarray

    @classmethod
    def of(cls, record: Record) -> "History":
        """Read the history from the tags that `front_tags` gave a record."""
        measures = json.loads(record.tags[FRONT])
        pieces = takewhile(bool, (record.tags.get(f"{FRONT}.{number}", "") for number in count()))
        rows = np.array(json.loads("".join(pieces) or "[]"), float).reshape(-1, 1 + len(measures))
        return cls(measures, seconds=rows[:, 0], points=rows[:, 1:])

    @property
    def front(self) -> np.ndarray:
        """Return the points of the final front."""
        return _undominated(self.points)


def front_tags(problem: Problem, trace: Sequence[Progress]) -> dict[str, str]:
    """Return the tags that hold the history of a front."""
    measures = _ordered_measures(problem)
    columns = [problem.objective.measures.index(name) for name in measures]
    rows = [[round(seconds, 4), *(point[column] for column in columns)] for point, seconds in _arrivals(trace).items()]
    encoded = json.dumps(sorted(rows), default=plain, separators=(",", ":"))
    tags = {FRONT: json.dumps(measures)}
    for number, start in enumerate(range(0, len(encoded), _PIECE_LENGTH)):
        tags[f"{FRONT}.{number}"] = encoded[start : start + _PIECE_LENGTH]
    return tags


@dataclass(frozen=True, kw_only=True)
class FrontBasis(GapBasis):
    """The hypervolume of the `union` of some fronts, where each measure runs from its best to its `worst` in them."""

    measures: Sequence[str]
    union: Sequence[Sequence[float]]
    worst: Sequence[float]

    @classmethod
    def of_fronts(cls, measures: Sequence[str], fronts: Iterable[Any], complete: bool, by: str = "") -> Self:
        """Return the basis for fronts that are given as matrices. `complete` says that one is proven to be whole."""
        points = np.vstack([np.array(front, float) for front in fronts])
        union = _undominated(points).tolist()
        against: Against = "optimum" if complete else "union"
        scale = cls(0, against, by, measures=list(measures), union=union, worst=points.max(axis=0).tolist())
        return replace(scale, value=scale.hypervolume(union))

    @classmethod
    def of_results(cls, problem: Problem, results: Sequence[Result], by: str = "") -> Self:
        """Return the basis for results that each have a front."""
        measures = _ordered_measures(problem)
        fronts = [
            [[getattr(point.measures, name) for name in measures] for point in result.front] for result in results
        ]
        complete = any(result.complete for result in results) and not problem.objective.decide
        return cls.of_fronts(measures, fronts, complete, by)

    @property
    def best(self) -> np.ndarray:
        """Return the least value of each measure."""
        return np.min(self.union, axis=0)

    @property
    def scale(self) -> str:
        """Return the range of each measure in words."""
        ranges = zip(self.measures, self.best, self.worst, strict=True)
        return ", ".join(f"{name} {_words(best)} to {_words(worst)}" for name, best, worst in ranges)

    @property
    def front_metrics(self) -> dict[str, float]:
        """Return the metrics of a run whose front alone makes this basis."""
        least = {f"least_{name}": value for name, value in zip(self.measures, self.best, strict=True)}
        return {"hypervolume": float(self.value), "points": len(self.union), **least}

    def hypervolume(self, points: Any) -> Time:
        """Return the hypervolume of a matrix of points on this scale."""
        import moocore

        volume = moocore.hypervolume(self._scaled(points), [REFERENCE_POINT] * len(self.measures))
        return exact(round(volume, 9), "a hypervolume")

    def difference(self, value: Time | float) -> float:
        """Return by how much a hypervolume falls short of the basis."""
        return -super().difference(value)

    def gains(self, problem: Problem, result: Result) -> list[Progress]:
        """Return the moments at which a result's hypervolume changed."""
        columns = [problem.objective.measures.index(name) for name in self.measures]
        volumes = [
            replace(moment, best=self.hypervolume(np.array(moment.front, float)[:, columns]))
            for moment in result.trace
            if moment.front
        ]
        return gains(volumes)

    def readings(self, record: Record) -> tuple[dict[str, float], dict[str, str]]:
        """Return a run's indicators and its curve on this scale."""
        import moocore

        history = History.of(record)
        metrics = {
            "hypervolume": float(self.hypervolume(history.points)),
            "igd_plus": moocore.igd_plus(self._scaled(history.front), self._scaled(self.union)),
        }
        curve = [
            (moment, float(self.hypervolume(history.points[history.seconds <= moment])))
            for moment in np.unique(history.seconds).tolist()
        ]
        return metrics, {CURVE: compact_json(curve), SCALE: self.scale}

    def _scaled(self, points: Any) -> np.ndarray:
        """Return points on this scale. Where the fronts have only one value of a measure, 1 % of it counts as 1."""
        best = self.best
        spans = np.where(self.worst > best, self.worst - best, best.clip(1) / 100)
        return (np.array(points, float) - best) / spans

    def __str__(self) -> str:
        source = "complete front" if self.against == "optimum" else WORDS[self.against]
        return f"hypervolume {self.value:.4f} of the {source}"


def _ordered_measures(problem: Problem) -> list[str]:
    """Return a front's measures in the one order that runs share, however their users listed them."""
    return sorted(problem.objective.measures, key=ALL_MEASURES.index)


def _arrivals(trace: Sequence[Progress]) -> dict[Any, float]:
    """Return the second at which each point first stood on the front. Earlier fronts are thinned until few are left."""
    moments = list(trace)
    while True:
        arrivals = {point: moment.seconds for moment in reversed(moments) for point in moment.front}
        if len(moments) < 4 or len(arrivals) <= _MOST_EARLIER_POINTS + len(moments[-1].front):
            return arrivals
        del moments[1:-2:2]


def _undominated(points: np.ndarray) -> np.ndarray:
    import moocore

    return np.unique(moocore.filter_dominated(points), axis=0)


def _words(value: float) -> str:
    return text(exact(value, "a measure"))

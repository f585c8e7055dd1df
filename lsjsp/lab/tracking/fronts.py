"""Fronts in a record, and their indicators on one scale, by moocore."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count, takewhile
from typing import Any, NamedTuple, Self

import numpy as np

from lsjsp.lab.tracking.gaps import WORDS, GapBasis, gains
from lsjsp.lab.tracking.records import CURVE, FRONT, Record
from lsjsp.model.objectives.objective import ALL_MEASURES
from lsjsp.model.problem import Problem
from lsjsp.model.result import Progress, Result
from lsjsp.model.values import Time, exact, plain, text

REFERENCE_POINT = 1.1  # in every measure, where the best is 0 and the worst 1
SCALE = "hypervolume_scale"
_TAG_LENGTH = 4900
_EARLIER_POINTS = 600  # that a record keeps beside the final ones


class History(NamedTuple):
    """Each point that was once on a run's front, with when it came. The columns are in the order of ALL_MEASURES."""

    measures: list[str]
    seconds: np.ndarray
    points: np.ndarray

    @classmethod
    def of(cls, record: Record) -> "History":
        pieces = takewhile(bool, (record.tags.get(f"{FRONT}.{i}", "") for i in count()))
        measures = json.loads(record.tags[FRONT])
        rows = np.array(json.loads("".join(pieces) or "[]"), float).reshape(-1, 1 + len(measures))
        return cls(measures, rows[:, 0], rows[:, 1:])

    @property
    def front(self) -> np.ndarray:
        return _undominated(self.points)


def front_tags(problem: Problem, trace: Sequence[Progress]) -> dict[str, str]:
    """From which `History` reads. Earlier fronts are left out until their points are few enough."""
    given, moments = problem.objective.measures, list(trace)
    while True:
        first = {point: moment.seconds for moment in reversed(moments) for point in moment.front}
        if len(moments) < 4 or len(first) <= _EARLIER_POINTS + len(moments[-1].front):
            break
        del moments[1:-2:2]
    measures = sorted(given, key=ALL_MEASURES.index)
    rows = [[round(at, 4), *(point[given.index(name)] for name in measures)] for point, at in first.items()]
    words = json.dumps(sorted(rows), default=plain, separators=(",", ":"))
    pieces = (words[at : at + _TAG_LENGTH] for at in range(0, len(words), _TAG_LENGTH))
    return {FRONT: json.dumps(measures)} | {f"{FRONT}.{i}": piece for i, piece in enumerate(pieces)}


@dataclass(frozen=True, kw_only=True)
class FrontBasis(GapBasis):
    """The hypervolume of the `union`, where each measure runs from its best to its `worst` over all the fronts."""

    measures: Sequence[str]
    union: Sequence[Sequence[float]]
    worst: Sequence[float]

    @classmethod
    def of_fronts(cls, measures: Sequence[str], fronts: Iterable[Any], complete: bool, by: str = "") -> Self:
        points = np.vstack([np.array(front, float) for front in fronts])
        union, worst = _undominated(points).tolist(), points.max(axis=0).tolist()
        made = cls(0, "optimum" if complete else "union", by, measures=list(measures), union=union, worst=worst)
        return replace(made, value=made.hypervolume(union))

    @classmethod
    def of_results(cls, problem: Problem, results: Sequence[Result], by: str = "") -> Self:
        """Each has a front."""
        measures = sorted(problem.objective.measures, key=ALL_MEASURES.index)
        fronts = ([[getattr(own.measures, name) for name in measures] for own in each.front] for each in results)
        return cls.of_fronts(
            measures, fronts, any(result.complete for result in results) and not problem.objective.decide, by
        )

    @property
    def scale(self) -> str:
        ranges = zip(self.measures, np.min(self.union, axis=0), self.worst, strict=True)
        return ", ".join(f"{name} {_words(best)} to {_words(worst)}" for name, best, worst in ranges)

    @property
    def own_metrics(self) -> dict[str, float]:
        """Those of the one run whose front this is."""
        least = zip(self.measures, np.min(self.union, axis=0), strict=True)
        return {"hypervolume": float(self.value), "points": len(self.union)} | {f"least_{k}": v for k, v in least}

    def hypervolume(self, points: Any) -> Time:
        import moocore

        return exact(round(moocore.hypervolume(self._scaled(points), [REFERENCE_POINT] * len(self.measures)), 9), "it")

    def difference(self, value: Time | float) -> float:
        """More is better."""
        return -super().difference(value)

    def gains(self, problem: Problem, result: Result) -> list[Progress]:
        columns = [problem.objective.measures.index(name) for name in self.measures]
        fronts = ((moment, np.array(moment.front, float)[:, columns]) for moment in result.trace if moment.front)
        return gains([replace(moment, best=self.hypervolume(front)) for moment, front in fronts])

    def readings(self, record: Record) -> tuple[dict[str, float], dict[str, str]]:
        import moocore

        history = History.of(record)
        metrics = {
            "hypervolume": float(self.hypervolume(history.points)),
            "igd_plus": moocore.igd_plus(self._scaled(history.front), self._scaled(self.union)),
        }
        curve = json.dumps(list(self._curve(history)), separators=(",", ":"))
        return metrics, {CURVE: curve, SCALE: self.scale}

    def _curve(self, history: History) -> Iterator[tuple[float, float]]:
        for moment in np.unique(history.seconds).tolist():
            yield moment, float(self.hypervolume(history.points[history.seconds <= moment]))

    def _scaled(self, points: Any) -> np.ndarray:
        best = np.min(self.union, axis=0)
        return (np.array(points, float) - best) / np.where(self.worst > best, self.worst - best, best.clip(1) / 100)

    def __str__(self) -> str:
        whose = "complete front" if self.against == "optimum" else WORDS[self.against]
        return f"hypervolume {self.value:.4f} of the {whose}"


def _undominated(points: np.ndarray) -> np.ndarray:
    import moocore

    return np.unique(moocore.filter_dominated(points), axis=0)


def _words(value: float) -> str:
    return text(exact(value, "a measure"))

"""Applying a slot's operators to children, and measuring what each of them achieves."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from lsjsp.model.result import GENERATIONS
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.evolution.catalogue import Operator
from lsjsp.solvers.evolution.pool import Pool, Rows

_PAIR = np.array([0, 1])


@dataclass
class Statistics:
    """What the loops of one run have bred. The counters are by `SLOT/NAME`."""

    generations: float = 0.0
    children: Counter[str] = field(default_factory=Counter)  # that an operator made or changed
    measured: Counter[str] = field(default_factory=Counter)  # those of them that were compared with their parents
    improved: Counter[str] = field(default_factory=Counter)  # those of them that were better

    def so_far(self) -> dict[str, float]:
        """Return the metrics that get a curve."""
        rates = {f"{name}/improved_percent": 100 * self.improved[name] / count for name, count in self.measured.items()}
        return {GENERATIONS: round(self.generations, 9)} | rates

    def totals(self) -> dict[str, float]:
        """Return those, each operator's children, and each slot's rate, by which runs with other operators compare."""
        totals = self.so_far() | {f"{name}/children": float(count) for name, count in self.children.items()}
        for slot in {name.partition("/")[0] for name in self.measured}:
            names = [name for name in self.measured if name.startswith(f"{slot}/")]
            improved = sum(self.improved[name] for name in names)
            totals[f"{slot}/improved_percent"] = 100 * improved / sum(self.measured[name] for name in names)
        return totals


@dataclass(frozen=True)
class Variation:
    """One slot that changes chromosomes. With the chance `rate`, a child or a pair gets one operator of each group."""

    pool: Pool
    slot: str
    rate: float
    groups: Sequence[Sequence[Operator]]
    statistics: Statistics

    def __call__(self, children: Rows, scores: Array | None = None) -> None:
        """Vary the children. Given their `scores`, keep those up to date, and so measure each operator by itself."""
        if not (self.groups and self.rate):
            return
        rng = self.pool.rng
        if self.slot == "crossover":  # neighbours are mates
            chosen = 2 * (rng.random(len(children) // 2) < self.rate).nonzero()[0][:, None] + _PAIR
        else:
            chosen = (rng.random(len(children)) < self.rate).nonzero()[0]
        for group in self.groups:
            drawn = (rng.random(len(chosen)) * len(group)).astype(int) if len(group) > 1 else None
            for number, operator in enumerate(group):
                given = chosen if drawn is None else chosen[drawn == number]
                if len(given):
                    name = f"{self.slot}/{operator.name}"
                    self.statistics.children[name] += given.size
                    operator.apply(children[given])
                    if scores is not None:
                        self._measure(name, children, scores, given.reshape(len(given), -1))

    def _measure(self, name: str, children: Rows, scores: Array, places: Array) -> None:
        """Count the children that beat all that went into the operator, each in some measure."""
        parents = scores[places][:, None]
        scores[places.ravel()] = self.pool.peek(children[places.ravel()])
        made = scores[places][:, :, None]
        is_less = made < parents
        is_equally_valid = (made == parents)[..., 0]
        beats = is_less[..., 0] | (is_equally_valid & is_less[..., 1:].any(axis=-1))
        self.statistics.measured[name] += places.size
        self.statistics.improved[name] += int(beats.all(axis=2).sum())

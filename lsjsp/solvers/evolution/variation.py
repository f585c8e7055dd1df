"""From copies of parents to evaluated children, and a measure of what each operator achieves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.evolution.catalogue import Operator
from lsjsp.solvers.evolution.pool import Pool, Rows


@dataclass(frozen=True)
class Variation:
    """With the chance `rate`, a child or a pair gets one operator of each group, in turn."""

    pool: Pool
    rate: float
    groups: Sequence[Sequence[Operator]]

    def __call__(self, children: Rows, scores: Array | None = None, in_pairs: bool = False) -> None:
        """Given the children's `scores`, it keeps those up to date, and so measures each operator by itself."""
        rng, every = self.pool.rng, np.arange(len(children))
        places: Array = every[: len(every) // 2 * 2].reshape(-1, 2) if in_pairs else every
        chosen = places[rng.random(len(places)) < self.rate]
        for group in self.groups:
            drawn = (rng.random(len(chosen)) * len(group)).astype(int) if len(group) > 1 else None
            for number, operator in enumerate(group):
                if len(own := chosen if drawn is None else chosen[drawn == number]):
                    operator.apply(children[own])
                    operator.children += own.size
                    if scores is not None:
                        self._measure(operator, children, scores, own.reshape(len(own), -1))

    def _measure(self, operator: Operator, children: Rows, scores: Array, places: Array) -> None:
        """A child has improved if it beats all that went into the operator, each in some measure."""
        parents = scores[places][:, None]
        scores[places.ravel()] = self.pool.peek(children[places.ravel()])
        made = scores[places][:, :, None]
        ahead = (made < parents)[..., 0] | (made == parents)[..., 0] & (made < parents)[..., 1:].any(axis=-1)
        operator.measured += places.size
        operator.improved += int(ahead.all(axis=2).sum())


def breed(pool: Pool, crossover: Variation, mutation: Variation, children: Rows, measured: bool = False) -> None:
    """Neighbours are mates. If they are `measured`, they are decoded after each operator, unseen by the search."""
    scores = pool.genes.scores[children] if measured else None
    crossover(children, scores, in_pairs=True)
    mutation(children, scores)
    pool.evaluate(children)

"""All the chromosomes of a run. A population is an array of their rows, so selecting and replacing copy no genes."""

from collections.abc import Callable, Iterator
from functools import cached_property

import moocore
import numpy as np

from lsjsp.model.errors import InputError
from lsjsp.model.ticks import Ticks
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.decoding.sizing import keys_for
from lsjsp.solvers.core.decoding.solution import Solution, decode
from lsjsp.solvers.core.running.front_run import FrontRun
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.shop.arrays import with_options
from lsjsp.solvers.evolution.genes import (
    GENE,
    accept,
    clone,
    new_decoding,
    new_genes,
    randomise,
    score,
    size_lots,
    to_random_keys,
)
from lsjsp.solvers.evolution.twister import new_twister
from lsjsp.solvers.protocol import BudgetSpent

Rows = Array
NO_ROWS = np.zeros(0, np.int64)
_GENES_AT_ONCE = 50_000  # between two looks at the clock
_MOST_BYTES = 8 * 2**30
_MOST_RANKED = 10_000  # members, by dominance
_COMPARED = 16  # pairs of members, for the diversity
_APART = 3  # two random numbers between 0 and 1 are a third apart


def admit_population(ticks: Ticks, size: int) -> None:
    """Of parents, with as many children."""
    if ticks.front and size > _MOST_RANKED:
        raise InputError(f"ranking a front takes too long beyond a population_size of {_MOST_RANKED:,}; lower it")
    each = sum(route.lots * (8 + 2 * GENE().nbytes * len(route.steps)) for route in ticks.routes)
    if size > (most := _MOST_BYTES // (2 * each)):
        raise InputError(
            f"a population of {size:,} on this shop needs over 8 GB; set population_size to {most:,} or less"
        )


class Pool:
    """It has room for `rows` chromosomes. Evaluating keeps the run's best, and raises `BudgetSpent` at its end."""

    def __init__(self, run: Run, rows: int, seed: int, as_published: bool = False) -> None:
        self.run, self.rng = run, np.random.default_rng(seed)
        axes = run.axes if isinstance(run, FrontRun) else []
        self.shop = with_options(run.shop, run.shop.operations["option"])
        self.genes = new_genes(run.shop, rows, len(axes) or 1, new_twister(seed))
        self.scratch = new_decoding(run.shop, axes, as_published)
        self.first_option = run.shop.stages["first_option"][run.shop.operations["stage"][:-1]]
        self.batch = batch_size(run)
        self._penalty = 2.0 * (run.ticks.ceiling(run.ticks.horizon) + 1)  # for a tick that fits no window
        self.gains = 0  # of the run's best solution, or of its front

    def random(self, count: int, keep: Rows = NO_ROWS, prepare: Callable[[Rows], object] = len) -> Rows:
        """New, evaluated chromosomes, in other rows than `keep`. `prepare` may change them before they are."""
        rows = self._free(count, keep)
        for part in self.batches(count):
            randomise(self.genes, rows[part])
            prepare(rows[part])
            self.evaluate(rows[part])
        return rows

    def offspring(self, parents: Rows, breed: Callable[[Rows], object], keep: Rows) -> Rows:
        """A child for each parent. `breed` gets copies of some, and varies and evaluates them."""
        children = self._free(len(parents), keep)
        for part in self.batches(len(parents)):
            clone(self.genes, parents[part], children[part])
            breed(children[part])
        return children

    def accept(self, children: Rows, parents: Rows) -> Array:
        """Each child overwrites its parent unless it is worse. Returns which were better."""
        accept(self.genes, children, parents, gained := np.zeros(len(children), bool))
        return gained

    def random_keys(self, rows: Rows) -> Array:
        """A candidate for each, as `RandomKeys` has them."""
        to_random_keys(self.genes, rows, candidates := np.empty((len(rows), len(self.owners))))
        return candidates

    @cached_property
    def owners(self) -> Array:
        """The job of each number in a candidate."""
        job = self.genes.job
        return np.concatenate([job[self.shop.lots["first_operation"]], job, job[self.genes.flexible]])

    def batches(self, count: int) -> Iterator[slice]:
        return (slice(first, first + self.batch) for first in range(0, count, self.batch))

    def evaluate(self, rows: Rows) -> None:
        self.run.watch()
        self.score_and_keep(allowed := rows[: max(1, self.run.meter.evaluations_left)])
        if len(allowed) < len(rows):
            raise BudgetSpent

    def score_and_keep(self, rows: Rows) -> None:
        """Whatever the budget."""
        best = score(self.shop, self.genes, rows, self.scratch)
        self.run.count(len(rows))
        self.offer(rows, best)

    def offer(self, rows: Rows, best: int) -> None:
        """Give the run what it gains from rows that have been scored."""
        run = self.run
        excess, value = self.genes.scores[best, :2].tolist()
        if isinstance(run, FrontRun) and not excess:
            self._extend_front(run, rows)
        elif run.best is None or (excess, value) < run.best.rank:
            self._keep(best)

    def peek(self, rows: Rows) -> Array:
        """Their scores now, for statistics alone: nothing is counted or kept."""
        known = self.genes.scores[rows]
        score(self.shop, self.genes, rows, self.scratch)
        found, self.genes.scores[rows] = self.genes.scores[rows], known
        return found

    def sizes(self, keys: Array) -> Array:
        """Of the lots, for each row of keys."""
        size_lots(self.shop, np.ascontiguousarray(keys), self.scratch.wanted, sizes := np.empty(keys.shape, np.int64))
        return sizes

    def solution(self, row: int) -> Solution:
        score(self.shop, self.genes, np.array([row]), self.scratch)
        return decode(self.shop, self.genes.sequence[row], self.scratch.sizes, by_number=True)

    def adopt(self, solution: Solution, row: int) -> None:
        """Write it into the row if it is better. That counts as an evaluation."""
        if solution.rank < tuple(self.genes.scores[row].tolist()):
            self.run.watch()
            self.encode(solution, row)
            self.evaluate(np.array([row]))

    def encode(self, solution: Solution, row: int) -> None:
        """So that the row decodes to it. An unused lot's operations go behind those of the lot before it."""
        shop, genes = self.run.shop, self.genes
        places = np.zeros(shop.operation_count, np.int64)
        places[solution.order] = np.arange(len(solution.order))
        lots = np.arange(len(shop.lots))
        used = np.maximum.accumulate(np.where(solution.sizes > 0, lots, 0))
        twins = np.arange(shop.operation_count) + ((used - lots) * shop.lots["steps"])[shop.operations["lot"][:-1]]
        genes.keys[row] = keys_for(shop, solution.sizes)
        genes.sequence[row] = np.argsort(places[twins], kind="stable")
        genes.machines[row] = solution.choice[:-1] - self.first_option

    def values(self, rows: Rows) -> Array:
        """A row for each, of the objective or the measures. An invalid one's are higher than any valid one's."""
        ticks, scores = self.run.ticks, self.genes.scores[rows]
        excess, tick = scores[:, :1], ticks.goal.tick
        numerator, denominator = tick.as_integer_ratio()
        values = np.where(excess > 0, self._penalty * excess, 0.0) + scores[:, 1:]
        return np.asarray(values * numerator / denominator)

    def ranks(self, rows: Rows) -> Array:
        """From 0 for the best, and the same for equals. A front's go by dominance and then crowding, as in NSGA-II."""
        scores = self.genes.scores[rows]
        criteria = [scores[:, 0], scores[:, 1]] if scores.shape[1] == 2 else crowded_order(scores)
        order, ranks, changes = np.lexsort(criteria[::-1]), np.zeros(len(rows), np.int64), np.zeros(len(rows) - 1, bool)
        for criterion in criteria:
            changes |= (ordered := criterion[order])[1:] != ordered[:-1]
        ranks[order[1:]] = changes.cumsum()
        return ranks

    def best(self, rows: Rows, count: int) -> Rows:
        """In order. Of equals, the earlier."""
        return rows[self.ranks(rows).argsort(kind="stable")[:count]]

    def mean(self, rows: Rows) -> float | None:
        """Of the valid ones, in ticks. A front has none."""
        scores = self.genes.scores[rows]
        valid = scores[scores[:, 0] == 0, 1]
        return float(valid.mean()) if len(valid) and scores.shape[1] == 2 else None

    def diversity(self, rows: Rows) -> float:
        """How far apart members' keys, places in the sequence and machines are: 0 for clones, and at most about 1."""
        genes, half = self.genes, len(rows) // 2
        pairs = rows[np.arange(0, half, -(-half // _COMPARED)) + np.array([[0], [half]])]
        places = (
            self.run.shop.operations["lot"][genes.sequence[pairs]].argsort(kind="stable")
            / self.run.shop.operation_count
        )
        spreads = [_APART * np.abs(np.subtract(*own)) for own in (genes.keys[pairs], places)]
        other = np.not_equal(*genes.machines[pairs])[:, genes.flexible] / (1 - 1 / genes.options[genes.flexible])
        return float(np.hstack([*spreads, other]).mean())

    def _free(self, count: int, keep: Rows) -> Rows:
        free = np.ones(len(self.genes.keys), bool)
        free[keep] = False
        return free.nonzero()[0][:count]

    def _keep(self, row: int) -> None:
        self.run.keep(self.solution(row))
        self.gains += 1

    def _extend_front(self, run: FrontRun, rows: Rows) -> None:
        rows, known = rows[self.genes.scores[rows, 0] == 0], run.points
        new = moocore.is_nondominated(np.vstack([known, self.genes.scores[rows, 1:]]), keep_weakly=True)[len(known) :]
        for row in rows[new].tolist():
            if tuple(self.genes.scores[row, 1:].tolist()) not in run.archive.members:
                self._keep(row)
                if run.seconds_left <= 0:
                    return


def batch_size(run: Run) -> int:
    """Chromosomes between two looks at the clock, in whole pairs."""
    return 2 * max(1, _GENES_AT_ONCE // run.shop.operation_count // 2)


def crowded_order(scores: Array) -> list[Array]:
    """The criteria of Deb et al. (2002), the first one first: validity, the rank of dominance, and being crowded."""
    excess, points, fronts = scores[:, 0], scores[:, 1:].astype(float), np.zeros(len(scores), np.int64)
    if (valid := excess == 0).any():
        fronts[valid] = moocore.pareto_rank(points[valid])
    room = np.zeros(len(scores))
    for values in points.T:
        order = np.lexsort((values, fronts, excess))
        ordered, first = values[order], np.ones(len(order), bool)
        first[1:] = (np.diff(fronts[order]) != 0) | (np.diff(excess[order]) != 0)
        last = np.roll(first, -1)
        spans = (ordered[last] - ordered[first])[first.cumsum() - 1]
        room[order] += np.where(first | last, np.inf, (np.roll(ordered, -1) - np.roll(ordered, 1)) / spans.clip(1))
    return [excess, fronts, -room]

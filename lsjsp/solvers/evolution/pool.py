"""All the chromosomes of a run. A population is an array of their rows, so selecting and replacing copy no genes.

Some operators work on genes, and others on decoded solutions. So a row holds either. A solution is turned into genes
only when an operator asks for them, and a GA whose operators all work on solutions never decodes a chromosome.
An operator takes many rows at once, so that breeding costs about as much as decoding, and no more.
"""

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import moocore
import numpy as np

from lsjsp.model.errors import InputError
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.rng import new_rng
from lsjsp.solvers.core.compiled.warming import TINY
from lsjsp.solvers.core.decoding.size_keys import keys_for
from lsjsp.solvers.core.decoding.solution import Solution, decode, penalised_values
from lsjsp.solvers.core.running.front_run import FrontRun
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.shop.arrays import with_options
from lsjsp.solvers.evolution.genes import GENE, PARTS, accept, clone, new_decoding, new_genes, randomise, score
from lsjsp.solvers.evolution.ranking import compared_pairs, criteria_of, diversity_of
from lsjsp.solvers.protocol import Budget, BudgetSpent

Rows = Array
NO_ROWS = np.zeros(0, np.int64)

_Memory = TypeVar("_Memory")
_GENES_AT_ONCE = 50_000  # between two looks at the clock
_MOST_BYTES = 8 * 2**30
_MOST_RANKED = 10_000  # members, by dominance


def admit_population(ticks: Ticks, size: int) -> None:
    """Raise an InputError if so many parents and as many children would take too much memory or time."""
    if ticks.front and size > _MOST_RANKED:
        raise InputError(f"ranking a front takes too long beyond a population_size of {_MOST_RANKED:,}; lower it")
    bytes_each = sum(route.max_lots * (8 + 2 * GENE().nbytes * len(route.steps)) for route in ticks.routes)
    most = _MOST_BYTES // max(1, 2 * bytes_each)  # a replanned shop may have no work left
    if size > most:
        raise InputError(
            f"a population of {size:,} on this shop needs over 8 GB; set population_size to {most:,} or less"
        )


def batch_size(run: Run) -> int:
    """Return how many chromosomes are decoded between two looks at the clock. They make whole pairs."""
    return 2 * max(1, _GENES_AT_ONCE // run.shop.operation_count // 2)


class Pool:
    """Room for so many chromosomes. Evaluating them keeps the run's best, and raises `BudgetSpent` at the run's end."""

    has_thesis_sizes = False
    has_key_for_each_lot = True

    def __init__(self, run: Run, rows: int, seed: int | np.random.Generator) -> None:
        self.run = run
        self.rng = np.random.default_rng(seed)
        self.shop = shop = with_options(run.shop, run.shop.operations["option"])  # a copy that decoding may change
        self.axes = run.axes if isinstance(run, FrontRun) else []
        self.key_jobs = self._jobs_of_keys()
        self.genes = new_genes(shop, rows, len(self.key_jobs), len(self.axes) or 1, new_rng(self.rng))
        self.scratch = new_decoding(shop, self.axes, self.has_thesis_sizes)
        self.first_option = shop.stages["first_option"][shop.operations["stage"][:-1]]
        self.batch = batch_size(run)
        self.gains = 0  # how often the record, or the run's front, has improved
        self.record: tuple[float, float] = (np.inf, np.inf)  # the best excess and value since the last restart
        self.notes: dict[int, Any] = {}  # by row: what a selection tells the improvement; a child inherits it
        self.memories: dict[Any, Any] = {}
        self._solutions: dict[int, Solution] = {}
        self._common_rows = rows
        self._spare_rows: dict[object, Rows] = {}

    def memory(self, make: Callable[["Pool"], _Memory]) -> _Memory:
        """Return the one object that operators share in this run, and make it from the pool at first."""
        if make not in self.memories:
            self.memories[make] = make(self)
        return self.memories[make]

    # Rows.

    def free_rows(self, count: int, used: Rows) -> Rows:
        """Return so many rows that are not in use."""
        is_free = np.ones(self._common_rows, bool)
        is_free[used] = False
        return is_free.nonzero()[0][:count]

    def spare_rows(self, user: object, count: int) -> Rows:
        """Return so many rows that only this user gets. The pool grows by them, which replaces `genes`."""
        if len(self._spare_rows.get(user, ())) < count:
            first = len(self.genes.keys)
            tables = {name: getattr(self.genes, name) for name in (*PARTS, "scores")}
            self.genes = self.genes._replace(
                **{name: np.pad(old, [(0, count), (0, 0)]) for name, old in tables.items()}
            )
            self._spare_rows[user] = np.arange(first, first + count)
        return self._spare_rows[user][:count]

    def batches(self, count: int) -> Iterator[slice]:
        """Cut so many chromosomes into the batches between which the clock is read."""
        return (slice(first, first + self.batch) for first in range(0, count, self.batch))

    def randomise(self, rows: Rows) -> None:
        """Fill rows with random genes."""
        randomise(self.genes, rows)
        for row in rows.tolist():
            self._solutions.pop(row, None)
            self.notes.pop(row, None)

    def copy(self, sources: Rows, targets: Rows) -> None:
        """Copy chromosomes into other rows."""
        clone(self.genes, sources, targets)
        for by_row in filter(None, (self._solutions, self.notes)):
            for source, target in zip(sources.tolist(), targets.tolist(), strict=True):
                if source in by_row:
                    by_row[target] = by_row[source]
                else:
                    by_row.pop(target, None)

    def accept(self, children: Rows, parents: Rows) -> Array:
        """Let each child in turn overwrite its parent unless it is worse. Return which were better."""
        self.open_genes(np.append(children, parents))
        is_gain = np.zeros(len(children), bool)
        accept(self.genes, children, parents, is_gain)
        return is_gain

    # Genes and solutions.

    def solution(self, row: int) -> Solution:
        """Return what a row stands for now. Its scores stay as they were last evaluated."""
        if row in self._solutions:
            return self._solutions[row]
        self.peek(np.array([row]))
        return decode(self.shop, self.genes.sequence[row], self.scratch.sizes, by_number=True)

    def store(self, row: int, solution: Solution) -> None:
        """Let a row hold a solution, with its scores."""
        self._solutions[row] = solution
        values = [solution.terms[axis] for axis in self.axes] or [solution.value]
        self.genes.scores[row] = [solution.excess, *values]

    def adopt(self, row: int, solution: Solution) -> None:
        """Store a solution that a search has found and paid for, and offer it to the run."""
        self.store(row, solution)
        self.offer(np.array([row]))

    def write_genes(self, rows: Rows) -> None:
        """Make the genes of these rows readable."""
        for row in self._stored_among(rows):
            self.encode(self._solutions[row], row)

    def open_genes(self, rows: Rows) -> None:
        """Make the genes of these rows ready to be changed. From now on they count, and no stored solution."""
        for row in self._stored_among(rows):
            self.encode(self._solutions.pop(row), row)

    def encode(self, solution: Solution, row: int) -> None:
        """Write genes that decode to a solution. An unused lot's operations go behind those of the lot before it."""
        shop, genes = self.run.shop, self.genes
        places = np.zeros(shop.operation_count, np.int64)
        places[solution.order] = np.arange(len(solution.order))
        lots = np.arange(len(shop.lots))
        last_used = np.maximum.accumulate(np.where(solution.sizes > 0, lots, 0))
        offsets = (last_used - lots) * shop.lots["steps"]
        twins = np.arange(shop.operation_count) + offsets[shop.operations["lot"][:-1]]
        genes.keys[row] = self._keys_for(solution.sizes)
        genes.sequence[row] = np.argsort(places[twins], kind="stable")
        genes.machines[row] = solution.choice[:-1] - self.first_option

    # Evaluating.

    def evaluate(self, rows: Rows) -> None:
        """Score as many rows as the budget allows, and keep the best."""
        self.run.stop_if_done()
        allowed = rows[: max(1, self.run.meter.evaluations_left)]
        self.score_and_keep(allowed)
        if len(allowed) < len(rows):
            raise BudgetSpent

    def score_and_keep(self, rows: Rows) -> None:
        """Evaluate rows, whatever is left of the budget."""
        self._score_any(rows)
        self.run.count(len(rows))
        self.offer(rows)

    def peek(self, rows: Rows) -> Array:
        """Return the scores that rows would get now, for statistics alone: nothing is counted or kept."""
        known = self.genes.scores[rows]
        self._score_any(rows)
        found = self.genes.scores[rows]
        self.genes.scores[rows] = known
        return found

    def offer(self, rows: Rows) -> None:
        """Give the run what it gains from rows that have been scored."""
        run = self.run
        scores = self.genes.scores.take(rows, axis=0)
        best = np.lexsort((scores[:, 1], scores[:, 0]))[0]
        excess, value = scores[best, :2].tolist()
        if isinstance(run, FrontRun) and not excess:
            self._extend_front(run, rows[scores[:, 0] == 0])
            return
        if (excess, value) < self.record:
            self.record = (excess, value)
            self.gains += 1
        if run.best is None or (excess, value) < run.best.rank:
            run.keep(self.solution(int(rows[best])))

    # Comparing.

    def values(self, rows: Rows) -> Array:
        """Return a row for each, of the objective or the measures. An invalid one's are higher than any valid one's."""
        scores = self.genes.scores[rows]
        return penalised_values(self.run.ticks, scores[:, :1], scores[:, 1:])

    def criteria(self, rows: Rows) -> Array:
        """Return a row for each, such that the better one's comes first in lexicographic order."""
        return criteria_of(self.genes.scores.take(rows, axis=0))

    def best(self, rows: Rows, count: int) -> Rows:
        """Return so many rows, from the best on. Of equals, the earlier comes first."""
        order = np.lexsort(self.criteria(rows).T[::-1])
        return rows[order[:count]]

    def mean(self, rows: Rows) -> float | None:
        """Return the mean objective of the valid ones, in ticks. A front has none."""
        scores = self.genes.scores[rows]
        values = scores[scores[:, 0] == 0, 1]
        return float(values.mean()) if len(values) and not self.axes else None

    def diversity(self, rows: Rows) -> float:
        """Return how far apart the members are: 0 for clones, and at most about 1."""
        pairs = compared_pairs(rows)
        self.write_genes(pairs.ravel())
        return diversity_of(self.genes, pairs, self.shop.operations["lot"])

    # What a method with another decoder overrides.

    def _jobs_of_keys(self) -> Array:
        return self.shop.operations["owner"][self.shop.lots["first_operation"]].astype(np.int64)

    def _keys_for(self, sizes: Array) -> Array:
        return keys_for(self.shop, sizes)

    def _score(self, rows: Rows) -> None:
        score(self.shop, self.genes, rows, self.scratch)

    def _score_any(self, rows: Rows) -> None:
        """Score the rows that hold genes. Those that hold a solution have its scores already."""
        if self._solutions:
            rows = rows[[row not in self._solutions for row in rows.tolist()]]
        if len(rows):
            self._score(rows)

    def _stored_among(self, rows: Rows) -> set[int]:
        return self._solutions.keys() & rows.tolist() if self._solutions else set()

    def _extend_front(self, run: FrontRun, rows: Rows) -> None:
        known = run.points
        points = np.vstack([known, self.genes.scores[rows, 1:]])
        is_undominated = moocore.is_nondominated(points, keep_weakly=True)[len(known) :]
        for row in rows[is_undominated].tolist():
            if tuple(self.genes.scores[row, 1:].tolist()) not in run.archive.members:
                run.keep(self.solution(row))
                self.gains += 1
                if run.seconds_left <= 0:
                    return


def tiny_pool() -> tuple[Pool, Rows]:
    """Return a pool and its two random chromosomes, for a warm-up."""
    pool = Pool(Run(TINY, Budget(), lambda _: None), 2, 0)
    rows = np.arange(2)
    pool.randomise(rows)
    return pool, rows


def warm_up_copying() -> None:
    """Compile the kernels that every pool needs."""
    pool, rows = tiny_pool()
    pool.copy(rows, rows)
    pool.accept(rows, rows)


def warm_up_decoding() -> None:
    """Compile the kernels that decode genes."""
    pool, _ = tiny_pool()
    pool.solution(0)

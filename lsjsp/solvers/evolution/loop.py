"""The loop of every genetic algorithm here. They differ in the operators of its slots, and in these few settings.

    repeat:
        if the population is not full:
            initialise, evaluate and improve newcomers, and add them
        else:
            select parents and copy them; cross, mutate, evaluate and improve the copies; replace
        if nothing has been gained for `diversification_threshold` generations:
            drop the worse part of the population

A generation is `population_size` children, however many steps breed them. The replacement says how many one step has.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from deap.base import Toolbox

from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.evolution.catalogue import Operator
from lsjsp.solvers.evolution.pool import NO_ROWS, Pool, Rows
from lsjsp.solvers.evolution.variation import Statistics, Variation

_USUAL_GENERATIONS = 150  # without a budget
_MEASURED_EVERY = 8  # batches of children, one of which is decoded after each operator
_DESCRIBED_EVERY = 1.03  # how much further into the run than the last one a population must come

Operators = Mapping[str, Sequence[Sequence[Operator]]]
"""Each slot has groups of operators. The groups apply in turn, and one operator of each is drawn."""


@dataclass(frozen=True, kw_only=True)
class LoopSettings:
    """Thresholds and intervals count in generations."""

    population_size: int
    crossover_rate: float
    mutation_rate: float
    improvement_rate: float
    diversification_threshold: float
    diversification_step: int = 0  # by which the threshold grows each time
    kept_share: float = 0.5  # of the population when it is diversified; 0 is a restart
    generations: int | None = None  # None runs until the budget is spent, or for 150 without one
    interval: int = 0  # between two calls of `after_interval`; 0 is after every step
    newcomer_share: float = 0.0  # of the steps: those whose children are initialised and mutated, without parents
    fills_population: bool = True
    improved_elite: int = 0  # the best members, which are improved after each interval whatever the rate
    islands: int = 1  # equal parts of the population, each of which selects and replaces by itself


class Evolution:
    """One population, with the operators that it evolves by in a DEAP toolbox.

    A method with an idea of its own overrides `after_filling` or `after_interval`.
    """

    def __init__(self, pool: Pool, operators: Operators, settings: LoopSettings, statistics: Statistics) -> None:
        self.pool = pool
        self.settings = settings
        self.statistics = statistics
        self.population = NO_ROWS
        self.interval = settings.interval
        self.toolbox = Toolbox()
        for alias, slot, rate in (
            ("initialise", "initialisation", 1.0),
            ("mate", "crossover", settings.crossover_rate),
            ("mutate", "mutation", settings.mutation_rate),
            ("improve", "improvement", settings.improvement_rate),
            ("improve_all", "improvement", 1.0),
        ):
            self.toolbox.register(alias, Variation(pool, slot, rate, operators[slot], statistics))
        self._operators = operators
        self._replacement = self._draw("replacement")

        generations = settings.generations
        if generations is None and pool.run.budget.unlimited:
            generations = _USUAL_GENERATIONS
        self._most_children = math.inf if generations is None else generations * settings.population_size
        self._children = self._children_in_interval = self._batches = 0
        self._threshold = settings.diversification_threshold
        self._fruitless_generations = 0.0
        self._gains_seen = 0
        self._next_description = 0.0

    def begin_with(self, solutions: Sequence[Solution]) -> None:
        """Make known solutions the first members, or as many of them as fit, evenly spread."""
        count = min(len(solutions), self.settings.population_size)
        self.population = self.pool.free_rows(count, NO_ROWS)
        for row, number in zip(self.population.tolist(), np.linspace(0, len(solutions) - 1, count), strict=True):
            self.pool.adopt(row, solutions[round(number)])

    def step(self) -> bool:
        """Add newcomers or breed children once. Return False, having done nothing, if all generations are over."""
        size = self.settings.population_size
        missing = size - len(self.population) if self.settings.fills_population else 0
        if not missing and self._children >= self._most_children:
            return False
        self._replacement = self._draw("replacement")
        islands = self.settings.islands
        count = islands * self._replacement.declaration.children(self.pool, size // islands, self._replacement.settings)
        if missing:
            self.population = np.append(self.population, self._newcomers(min(missing, count)))
            if missing <= count:
                self.after_filling()
        else:
            self._breed(count)
        if self.pool.run.evaluations >= self._next_description:
            self.describe()
        return True

    def after_filling(self) -> None:
        """React to a population that has just become full. By default, what the newcomers gained is forgotten."""
        self._gains_seen = self.pool.gains

    def after_interval(self, generations: float) -> None:
        """Improve the elite, and diversify if these generations, and enough before them, have gained nothing."""
        if self.settings.improved_elite:
            elite = np.unique(self.pool.best(self.population, self.settings.improved_elite))
            self.toolbox.improve_all(elite, self.pool.genes.scores[elite])
        has_gained = self.pool.gains > self._gains_seen
        self._gains_seen = self.pool.gains
        self._fruitless_generations = 0.0 if has_gained else self._fruitless_generations + generations
        if self._fruitless_generations < self._threshold - 1e-9:
            return
        kept = math.ceil(self.settings.kept_share * len(self.population))
        self.population = self.pool.best(self.population, kept)
        self._fruitless_generations = 0.0
        self._threshold += self.settings.diversification_step
        if not kept:
            self.pool.record = (math.inf, math.inf)

    def describe(self) -> None:
        """Log the population's mean and diversity, and the operators' success so far."""
        if len(self.population):
            metrics = {"diversity": self.pool.diversity(self.population)} | self.statistics.so_far()
            self.pool.run.describe(self.pool.mean(self.population), metrics)
            self._next_description = _DESCRIBED_EVERY * self.pool.run.evaluations

    def _breed(self, count: int) -> None:
        share = self.settings.newcomer_share
        is_bred = not share or self.pool.rng.random() >= share
        children = self._offspring(count) if is_bred else self._newcomers(count, are_children=True)
        islands = zip(self.by_island(self.population), self.by_island(children), strict=True)
        self.population = np.concatenate([self._replacement.apply(members, young) for members, young in islands])
        self._children += count
        self._children_in_interval += count
        generations = self._children_in_interval / self.settings.population_size
        if generations >= self.interval:
            self._children_in_interval = 0
            self.after_interval(generations)

    def _newcomers(self, count: int, are_children: bool = False) -> Rows:
        rows = self.pool.free_rows(count, self.population)
        for batch in self.pool.batches(count):
            self.pool.randomise(rows[batch])
            self.toolbox.initialise(rows[batch])
            if are_children:
                self.toolbox.mutate(rows[batch])
                self._count_as_bred(rows[batch])
            self._evaluate_and_improve(rows[batch])
        return rows

    def _offspring(self, count: int) -> Rows:
        """Return so many evaluated children. An odd last child's sibling is dropped after the crossover."""
        pool = self.pool
        selection = self._draw("selection")
        children_each = count // self.settings.islands
        parents_each = children_each + children_each % 2
        parents = np.concatenate(
            [selection.apply(members, parents_each) for members in self.by_island(self.population)]
        )
        rows = pool.free_rows(len(parents), self.population)
        is_kept = np.arange(len(rows)) % parents_each < children_each
        for batch in pool.batches(len(rows)):
            mates = rows[batch]
            children = mates[is_kept[batch]]
            pool.copy(parents[batch], mates)
            # So that a mutation gets no credit for the crossover before it, some batches are decoded in between.
            scores = pool.genes.scores[mates] if self._batches % _MEASURED_EVERY == 0 else None
            self._batches += 1
            self.toolbox.mate(mates, scores)
            self.toolbox.mutate(children, None if scores is None else scores[is_kept[batch]])
            self._count_as_bred(children)
            self._evaluate_and_improve(children)
        return rows[is_kept]

    def _count_as_bred(self, children: Rows) -> None:
        """Add to the run's generations as many children as the budget lets it evaluate."""
        run = self.pool.run
        run.stop_if_done()
        self.statistics.generations += min(len(children), run.meter.evaluations_left) / self.settings.population_size

    def _evaluate_and_improve(self, rows: Rows) -> None:
        self.pool.evaluate(rows)
        self.toolbox.improve(rows, self.pool.genes.scores[rows])

    def by_island(self, rows: Rows) -> list[Rows]:
        """Cut members or children into equal parts, one for each island."""
        count = self.settings.islands
        return [rows[len(rows) * island // count : len(rows) * (island + 1) // count] for island in range(count)]

    def _draw(self, slot: str) -> Operator:
        (operators,) = self._operators[slot]
        return operators[int(self.pool.rng.integers(len(operators))) if len(operators) > 1 else 0]

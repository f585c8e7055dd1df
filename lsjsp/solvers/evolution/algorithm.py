"""The solver that every genetic algorithm is: four genetic settings, six slots, and the loop of loop.py."""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, ClassVar

import numpy as np

from lsjsp.model.errors import InputError, show, suggest
from lsjsp.model.problem import Problem, ticks_of
from lsjsp.model.result import Result
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.values import as_choice, as_count, settle_fields
from lsjsp.solvers.core.compiled.warming import WarmUp
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.evolution.catalogue import SLOT_OF, Choice, Operator, Settings, checked_settings
from lsjsp.solvers.evolution.loop import Evolution, LoopSettings, Operators
from lsjsp.solvers.evolution.pool import Pool, admit_population, warm_up_copying
from lsjsp.solvers.evolution.slots import BUILT_IN, SLOTS, as_list, by_operator, entries
from lsjsp.solvers.evolution.user_operators import seeded_globally
from lsjsp.solvers.evolution.variation import Statistics
from lsjsp.solvers.heuristic import Heuristic
from lsjsp.solvers.protocol import BudgetSpent
from lsjsp.solvers.settings import Effort, Share

PopulationSize = Annotated[int, "within `population_sizes`"]

_CHOOSING_SLOTS = ("selection", "replacement")
_NOT_BRED = "the budget ended before any child was bred, so the genetic settings had no effect"


@dataclass(frozen=True, kw_only=True)
class GeneticAlgorithm(Heuristic):
    """A slot takes a built-in name, `FILE.function`, a function, or a list of those. `operators` has their settings.

    Of a list, one is drawn each time. With `combine="all"`, those that change chromosomes apply in turn instead, and
    one is drawn of each list inside the list.
    """

    population_sizes: ClassVar[range] = range(2, 100_001)
    pool_class: ClassVar[type[Pool]] = Pool

    population_size: PopulationSize
    crossover_rate: Share
    mutation_rate: Share
    diversification_threshold: Effort
    improvement_rate: Share = 0.05
    initialisation: Any = "random"
    selection: Any = "tournament"
    crossover: Any
    mutation: Any
    improvement: Any = None
    replacement: Any = "elitist"
    combine: str = "one"
    operators: Any = field(default_factory=dict)

    def __post_init__(self) -> None:
        super().__post_init__()
        sizes = self.population_sizes
        settle_fields(self, population_size=as_count(self.population_size, "population_size", sizes[0], sizes[-1]))
        as_choice(self.combine, "combine", ("one", "all"))
        settings = by_operator(self.operators)
        settle_fields(self, _groups={slot: self._read_slot(slot, settings) for slot in SLOTS})
        users = [choice.name for choice in self.choices() if choice.user_function]
        for name in settings.keys() - users:
            if name not in SLOT_OF:
                fix = suggest(name, [*users, *SLOT_OF])
                raise InputError(f"operators has settings for {show(name)}, which is no operator; {fix}")
            checked_settings(name, settings[name])

    def _read_slot(self, slot: str, settings: Mapping[str, Settings]) -> list[list[Choice]]:
        given = getattr(self, slot)
        applies_in_turn = self.combine == "all" and slot not in _CHOOSING_SLOTS
        groups = [entries(group) for group in as_list(given)] if applies_in_turn else [entries(given)]
        if slot in (*_CHOOSING_SLOTS, "initialisation") and not any(groups):
            raise InputError(f"{slot} cannot be empty; {suggest('', BUILT_IN[slot])}")
        return [[Choice.of(slot, entry, settings) for entry in group] for group in groups if group]

    def groups(self, slot: str) -> list[list[Choice]]:
        """Return the groups of a slot's operators, which apply in turn."""
        return list(vars(self)["_groups"][slot])

    def choices(self) -> Iterator[Choice]:
        """Yield the operators of all slots."""
        return (choice for slot in SLOTS for group in self.groups(slot) for choice in group)

    def admit(self, problem: Problem) -> None:
        """Raise an InputError if the solver, one of its operators or the memory does not take the problem."""
        super().admit(problem)
        ticks = ticks_of(problem)
        admit_population(ticks, self.loop_settings(ticks).population_size)
        for choice in self.choices():
            cause = choice.declaration.refusal(ticks)
            if cause:
                raise InputError(f"{choice.slot} {choice.name} {cause}")

    def warm_ups(self, ticks: Ticks | None) -> list[WarmUp]:
        """Return the calls that compile the kernels of the pool and of all operators."""
        return [warm_up_copying, *(call for choice in self.choices() for call in choice.warm_ups(ticks))]

    def loop_settings(self, ticks: Ticks) -> LoopSettings:
        """Return the settings of the loop."""
        return LoopSettings(
            population_size=self.population_size,
            crossover_rate=self.crossover_rate,
            mutation_rate=self.mutation_rate,
            improvement_rate=self.improvement_rate,
            diversification_threshold=self.diversification_threshold,
        )

    def operator_defaults(self, shop: Shop) -> Mapping[str, Settings]:
        """Return by operator the settings that follow from the solver's own. Those under `operators` come first."""
        return {}

    def new_pool(self, run: Run, seed: int | np.random.Generator) -> Pool:
        """Return a pool with room for the population, and for the children of one step."""
        settings = self.loop_settings(run.ticks)
        most_children = max(settings.population_size, settings.islands * run.budget.threads) + settings.islands
        return self.pool_class(run, settings.population_size + most_children, seed)

    def operators_on(self, pool: Pool) -> Operators:
        """Put the operators to work, without those that can change nothing in this shop."""
        defaults = self.operator_defaults(pool.shop)
        seen = Counter[tuple[str, str]]()

        def has_effect(choice: Choice) -> bool:
            parts = choice.declaration.changes
            return not parts or any(pool.genes.evolving[part] for part in parts)

        def at_work(choice: Choice) -> Operator:
            operator = choice.on(pool, defaults.get(choice.name))
            seen[choice.slot, choice.name] += 1
            repeats = seen[choice.slot, choice.name]
            return replace(operator, name=f"{choice.name}_{repeats}") if repeats > 1 else operator

        operators = {}
        for slot in SLOTS:
            groups = ([at_work(choice) for choice in group if has_effect(choice)] for group in self.groups(slot))
            operators[slot] = [group for group in groups if group]
        return operators

    def new_evolution(self, pool: Pool, statistics: Statistics) -> Evolution:
        """Return the loop on a pool. A method with an idea of its own returns a subclass."""
        return Evolution(pool, self.operators_on(pool), self.loop_settings(pool.run.ticks), statistics)

    def seeded(self, seed: int) -> AbstractContextManager[None]:
        """Return a context in which the seed also fixes what a user's operators draw from global generators."""
        return seeded_globally(seed) if any(choice.user_function for choice in self.choices()) else nullcontext()

    def optimise(self, run: Run, seed: int) -> Mapping[str, float]:
        """Evolve one population until the end."""
        evolution = self.new_evolution(self.new_pool(run, seed), Statistics())
        with self.seeded(seed), suppress(BudgetSpent):
            while evolution.step():
                pass
        evolution.describe()
        return evolution.statistics.totals()

    def conclude(self, run: Run, metrics: Mapping[str, float]) -> Result:
        """Return the result, which says so if the budget ended before the genetic settings had any effect."""
        result = super().conclude(run, metrics)
        # The result has not been checked yet, so it is given its objective here.
        objective = run.valid and run.ticks.to_value(run.valid.value)
        if replace(result, objective=objective).bred_nothing and not (run.budget.unlimited or result.message):
            return replace(result, message=f"{_NOT_BRED}; to use them, {self.how_to_breed(metrics)}")
        return result

    def how_to_breed(self, metrics: Mapping[str, float]) -> str:
        """Return what a user can do about a run with these metrics, which bred no child."""
        return "raise the budget, or lower population_size"

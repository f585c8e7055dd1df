"""`solver=genetic`: a plain genetic algorithm, with a slot for each of its parts."""

from collections import Counter
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

from deap.base import Toolbox

from lsjsp.model.errors import InputError, show, suggest
from lsjsp.model.problem import Problem, ticks_of
from lsjsp.model.result import Result
from lsjsp.model.values import as_choice, as_rate, settle_fields
from lsjsp.solvers.core.compiled.warming import warm_up
from lsjsp.solvers.core.running.front_run import new_run
from lsjsp.solvers.core.shop.arrays import build_shop
from lsjsp.solvers.evolution.catalogue import BUILT_IN, Choice, Operator, checked_settings
from lsjsp.solvers.evolution.exercises import BREEDING, exercise_improvement
from lsjsp.solvers.evolution.loop import evolve
from lsjsp.solvers.evolution.pool import Pool, Rows, admit_population
from lsjsp.solvers.evolution.settings import EvolutionSettings
from lsjsp.solvers.evolution.slots import SLOTS, by_operator, entries
from lsjsp.solvers.evolution.user_operators import seeded_globally
from lsjsp.solvers.evolution.variation import Variation, breed
from lsjsp.solvers.protocol import Budget, Listener
from lsjsp.solvers.search.tabu.search import takes_tabu

_ON_KEYS = ("spc1", "spc2", "blend", "sstm", "creep")
_MEASURED = 8  # one batch of children in so many is decoded after each operator


@dataclass(frozen=True, kw_only=True)
class Genetic(EvolutionSettings):
    """A slot takes a built-in name, `FILE.function`, a function, or a list of those. `operators` has their settings.

    Of a list, one is drawn each time. With `combine="all"`, crossovers, mutations and improvements apply in turn.
    """

    population_size: int = 200
    crossover_rate: float = 0.8
    mutation_rate: float = 0.8
    diversification_threshold: int = 50
    improvement_rate: float = 0.05
    combine: str = "one"
    selection: Any = "tournament"
    crossover: Any = ("pox", "blend", "uniform")
    mutation: Any = ("insertion", "swap", "sstm", "machine")
    replacement: Any = "elitist"
    improvement: Any = None
    operators: Any = field(default_factory=dict)

    def __post_init__(self) -> None:
        super().__post_init__()
        as_rate(self.improvement_rate, "improvement_rate")
        as_choice(self.combine, "combine", ("one", "all"))
        settings = by_operator(self.operators)
        chosen = {slot: [Choice.of(slot, own, settings) for own in entries(getattr(self, slot))] for slot in SLOTS}
        for slot in (slot for slot in ("selection", "replacement") if not chosen[slot]):
            raise InputError(f"{slot} cannot be empty; {suggest('', BUILT_IN[slot])}")
        users = [choice.name for own in chosen.values() for choice in own if choice.users]
        known = [*users, *(name for own in BUILT_IN.values() for name in own)]
        for name in settings.keys() - users:
            if name not in known:
                raise InputError(
                    f"operators has settings for {show(name)}, which is no operator; {suggest(name, known)}"
                )
            checked_settings(name, settings[name])
        settle_fields(self, _chosen=chosen)

    def admit(self, problem: Problem) -> None:
        admit_population(ticks_of(problem), self.population_size)
        if "tabu" in self._built_in("improvement") and not takes_tabu(build_shop(ticks_of(problem))):
            raise InputError(
                "tabu search knows only the makespan, with intermingling and without shifts or calendars; "
                "use solver.improvement=annealing"
            )

    def load(self) -> None:
        warm_up(*BREEDING, *[exercise_improvement] * bool(self._built_in("improvement")))

    def solve(self, problem: Problem, budget: Budget, seed: int, progress: Listener) -> Result:
        self.admit(problem)
        self.load()
        pool = Pool(new_run(problem, budget, progress), 2 * self.population_size, seed)
        parts = _Parts(self, pool, {slot: [own.on(pool) for own in self._useful(slot, pool)] for slot in SLOTS})
        toolbox = Toolbox()
        for name in ("select", "breed", "replace"):
            toolbox.register(name, getattr(parts, name))
        with seeded_globally(seed) if any(own.users for slot in SLOTS for own in self._in(slot)) else nullcontext():
            evolve(pool, toolbox, self, parts.describe)
        result = pool.run.result()
        return replace(result, metrics={**result.metrics, **parts.totals()})

    def _in(self, slot: str) -> list[Choice]:
        return list(vars(self)["_chosen"][slot])

    def _built_in(self, slot: str) -> list[str]:
        return [choice.name for choice in self._in(slot) if not choice.users]

    def _useful(self, slot: str, pool: Pool) -> list[Choice]:
        """Without those that can change nothing in this shop, unless no other is left."""
        shop = pool.run.shop
        idle = [*["machine"] * (not shop.has_alternatives)]
        if len(shop.lots) == len(shop.jobs):
            idle += [*_ON_KEYS, *["uniform"] * (not shop.has_alternatives)]
        return [choice for choice in self._in(slot) if choice.users or choice.name not in idle] or self._in(slot)


class _Parts:
    """The operators of one run."""

    def __init__(self, settings: Genetic, pool: Pool, slots: dict[str, list[Operator]]) -> None:
        def variation(slot: str) -> Variation:
            groups = [[own] for own in slots[slot]] if settings.combine == "all" else [slots[slot]]
            return Variation(pool, getattr(settings, f"{slot}_rate"), groups)

        self._pool, self._slots, self._replacement = pool, slots, slots["replacement"][0]
        self._batches = count()
        self._variations = {slot: variation(slot) for slot in ("crossover", "mutation", "improvement")}

    def select(self, population: Rows) -> Rows:
        """The replacement is drawn now, since it says how many children a step has."""
        self._replacement = self._drawn(self._slots["replacement"])
        share = 1 if self._replacement.choice.users else self._replacement.choice.settings.get("generation_gap", 1)
        return self._drawn(self._slots["selection"]).apply(population, max(2, round(share * len(population))))

    def breed(self, children: Rows) -> None:
        pool, (crossover, mutation, improvement) = self._pool, self._variations.values()
        breed(pool, crossover, mutation, children, measured=next(self._batches) % _MEASURED == 0)
        if self._slots["improvement"]:
            improvement(children, pool.genes.scores[children])

    def replace(self, population: Rows, children: Rows) -> Rows:
        return self._replacement.apply(population, children)

    def describe(self, population: Rows) -> dict[str, float]:
        """Its diversity, and each operator's success so far."""
        return {"diversity": self._pool.diversity(population)} | {
            f"{name}/improved_percent": 100 * own.improved / own.measured for name, own in self._named() if own.measured
        }

    def totals(self) -> dict[str, float]:
        """Each operator's children, and each slot's rate, by which runs with other operators compare."""
        totals = {f"{name}/children": float(own.children) for name, own in self._named()}
        for slot in self._variations:
            if measured := sum(own.measured for own in self._slots[slot]):
                totals[f"{slot}/improved_percent"] = 100 * sum(own.improved for own in self._slots[slot]) / measured
        return totals

    def _named(self) -> list[tuple[str, Operator]]:
        seen, named = Counter[str](), []
        for slot in self._variations:
            for own in self._slots[slot]:
                seen[name := f"{slot}/{own.choice.name}"] += 1
                named.append((name if seen[name] == 1 else f"{name}_{seen[name]}", own))
        return named

    def _drawn(self, operators: Sequence[Operator]) -> Operator:
        return operators[int(self._pool.rng.integers(len(operators))) if len(operators) > 1 else 0]

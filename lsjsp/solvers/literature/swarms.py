"""What the population methods share that are no GAs: `abc`, `jaya` and `pso`."""

from dataclasses import dataclass

from lsjsp.model.problem import Problem, ticks_of
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.values import as_count
from lsjsp.solvers.construction.dispatch import warm_up_dispatch
from lsjsp.solvers.core.compiled.warming import WarmUp
from lsjsp.solvers.evolution.catalogue import warm_up_variation
from lsjsp.solvers.evolution.operators.initialisation import dispatch
from lsjsp.solvers.evolution.operators.selection import warm_up_tournament
from lsjsp.solvers.evolution.pool import Pool, Rows, admit_population, warm_up_copying, warm_up_decoding
from lsjsp.solvers.evolution.random_keys import warm_up_candidates
from lsjsp.solvers.heuristic import Heuristic
from lsjsp.solvers.settings import MOST_TIMES, Share


@dataclass(frozen=True, kw_only=True)
class SwarmMethod(Heuristic):
    """The share `dispatched` of its new members has the order of a priority rule, and the others are random."""

    population_size: int
    diversification_threshold: int
    dispatched: Share

    def __post_init__(self) -> None:
        as_count(self.population_size, "population_size", least=2, most=MOST_TIMES)
        super().__post_init__()

    def admit(self, problem: Problem) -> None:
        """Raise an InputError if the method or the memory does not take the problem."""
        super().admit(problem)
        admit_population(ticks_of(problem), self.population_size)

    def warm_ups(self, ticks: Ticks | None) -> list[WarmUp]:
        """Return the calls that compile the kernels."""
        small = [warm_up_copying, warm_up_tournament, warm_up_candidates]
        return [*small, warm_up_dispatch, warm_up_variation, warm_up_decoding]

    def renew(self, pool: Pool, rows: Rows) -> None:
        """Fill these rows with new, evaluated members."""
        for batch in pool.batches(len(rows)):
            pool.randomise(rows[batch])
            dispatch(pool, rows[batch], self.dispatched)
            pool.evaluate(rows[batch])

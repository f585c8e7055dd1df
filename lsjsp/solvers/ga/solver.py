"""`solver=ga`: a memetic algorithm. It is the common GA loop with its own operators, among other phases."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from lsjsp.model.problem import Problem
from lsjsp.model.result import GENERATIONS, PHASE, Result
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.values import settle_fields
from lsjsp.solvers.change_costs import ChangeCosts
from lsjsp.solvers.construction.resume import resume_from
from lsjsp.solvers.core.compiled.warming import WarmUp
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.evolution.algorithm import GeneticAlgorithm, PopulationSize
from lsjsp.solvers.evolution.variation import Statistics
from lsjsp.solvers.ga.driver import Phases, run_phases
from lsjsp.solvers.ga.phases import Course, warm_ups_of_phases
from lsjsp.solvers.ga.settings import SearchSettings
from lsjsp.solvers.ga.workers import Workers
from lsjsp.solvers.protocol import Budget, Listener
from lsjsp.solvers.settings import Effort, Share


@dataclass(frozen=True, kw_only=True)
class MemeticGA(GeneticAlgorithm):
    """`search` holds any constants of its phases and searches that differ from the defaults."""

    name = "ga"
    finds_fronts = True
    default_evaluations = None

    population_size: PopulationSize = 6
    crossover_rate: Share = 0.6
    mutation_rate: Share = 0.2
    diversification_threshold: Effort = 5
    improvement_rate: Share = 1.0
    initialisation: Any = "restart"
    selection: Any = "aimed"
    crossover: Any = "by_times"
    mutation: Any = "resplit"
    improvement: Any = "local_search"
    replacement: Any = "spaced"
    search: Any = field(default_factory=SearchSettings)

    def __post_init__(self) -> None:
        super().__post_init__()
        settle_fields(self, search=SearchSettings.of(self.search))

    def warm_ups(self, ticks: Ticks | None) -> list[WarmUp]:
        """Return the calls that compile the kernels of its phases and operators."""
        of_phases = warm_ups_of_phases(ticks, self.search)
        return [*(call for call in super().warm_ups(ticks) if call not in of_phases), *of_phases]

    def optimise(self, run: Run, seed: int) -> Mapping[str, float]:
        """Run all the phases."""
        return self._follow(Course.whole_run, run, seed)

    def solve_from(
        self,
        initial: Schedule | None,
        problem: Problem,
        budget: Budget,
        seed: int,
        progress: Listener,
        changing: ChangeCosts | None = None,
    ) -> Result:
        """Search from an earlier plan, whose tasks may have a cost to change."""
        run = self.begin(problem, budget, progress)
        rushed = resume_from(run, initial) if initial else None
        if changing and not changing.is_free:
            return self.conclude(run, self.steady(run, changing, seed, rushed))
        return self.conclude(run, self.optimise(run, seed))

    def evolve(self, run: Run, seed: int) -> None:
        """Search in another solver's run, without the last phases that make a schedule simpler."""
        self._follow(Course.search, run, seed)

    def steady(self, run: Run, costs: ChangeCosts, seed: int, rushed: Solution | None = None) -> Mapping[str, float]:
        """Improve the plan that a run has resumed, at a cost for each change. No child is ever bred for that."""
        metrics = self._follow(lambda course: course.replanning(costs, rushed), run, seed)
        return {name: value for name, value in metrics.items() if name != GENERATIONS}

    def how_to_breed(self, metrics: Mapping[str, float]) -> str:
        """Return what a user can do about a run with these metrics, which bred no child."""
        if f"{PHASE}rough_cut/seconds" in metrics:  # those phases take their share of any budget
            return "add solver.search.coarse_share=0 solver.search.descent=false, which suits this shop less"
        return "raise the budget, or add solver.search.descent=false"

    def _follow(self, phases_of: Callable[[Course], Phases], run: Run, seed: int) -> dict[str, float]:
        statistics = Statistics()
        with self.seeded(seed), Workers.on_threads(run) as workers:
            of_phases = run_phases(run, phases_of(Course(run, self, self.search, workers, statistics, seed)))
        return of_phases | statistics.totals()

"""The model that the MILP and CP-SAT share, which is all but the order on the machines.

docs/reference/exact.md states it.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, Generic

from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.exact.common.machines import Arcs, add_arcs, add_load_bounds, forbid_idling
from lsjsp.solvers.exact.common.material import add_arrivals, add_links
from lsjsp.solvers.exact.common.objective import add_objective
from lsjsp.solvers.exact.common.operations import Visit, by_machine
from lsjsp.solvers.exact.common.time_limits import add_time_limits
from lsjsp.solvers.exact.common.timing import add_order_after_outside, add_routes, add_times
from lsjsp.solvers.exact.common.variables import ModelT, Variables
from lsjsp.solvers.exact.scaling import Scale


class CommonFormulation(ABC, Generic[ModelT]):
    """A run's problem, written into a solver's `model`. `watch` is called often meanwhile, and may raise to stop it."""

    needs_end_variables: ClassVar[bool]  # otherwise an end that follows from the start stays an expression

    def __init__(self, model: ModelT, run: Run, scale: Scale, watch: Callable[[], None]) -> None:
        self.model = model
        self.variables = variables = Variables(model, run, scale, watch)
        machines = by_machine(visit for visit in variables.visits if visit.machine not in run.ticks.outside_machines)
        arcs_by_machine = [add_arcs(variables, visits) for visits in machines]
        for op in variables.ops:
            add_times(variables, op, self.needs_end_variables)
        variables.add_makespan()

        add_routes(variables)
        add_order_after_outside(variables)
        add_time_limits(variables)
        add_arrivals(variables)
        add_links(variables)
        for visits, arcs in zip(machines, arcs_by_machine, strict=True):
            self._sequence(visits, arcs)
            if run.ticks.rules.forbids_idling:
                forbid_idling(variables, arcs)
            add_load_bounds(variables, visits)

        add_objective(variables, run.caps)

    @abstractmethod
    def _sequence(self, visits: list[Visit], arcs: Arcs) -> None:
        """Keep one machine's operations apart, and in the order of their arcs if they have any."""

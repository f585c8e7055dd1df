"""Raising a run's lower bound, within a small part of its budget.

Capacity prices bound tardiness and flow time. Energetic reasoning and then window packing bound the plain makespan.
A method is not begun if the allowance is too small for it to get anywhere.
"""

from contextlib import suppress

from lsjsp.model.bounds.objective import lower_bound
from lsjsp.model.bounds.steps import step_loads
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.bounds.allowance import Allowance, AllowanceSpentError
from lsjsp.solvers.bounds.capacity.relaxation import CapacityRelaxation
from lsjsp.solvers.bounds.energetic.relaxation import EnergeticRelaxation, least_energetic_cells
from lsjsp.solvers.bounds.windows.bottleneck import Bottleneck, unavoidable_visits
from lsjsp.solvers.bounds.windows.relaxation import WindowRelaxation, least_window_cells
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.running.run import Run

# Beyond these numbers of ticks, sums at whole prices would overflow.
_LONGEST_WINDOW = 2**20
_LONGEST_MAKESPAN = 2**30
_MOST_MACHINE_TIME = 2**56  # of all machines together, for capacity prices

_MOST_BOTTLENECKS = 3
_LEAST_BOTTLENECK_WORK = 0.85  # as a share of the busiest machine's

# The rounds in which capacity prices are improved.
_FEWEST_ROUNDS = 60  # fewer are not worth beginning
_USUAL_ROUNDS = 550
_MOST_ROUNDS = 600
_CELLS_PER_ENTRY = 3  # what a round costs for each entry of the relaxation
_CELLS_PER_ROUND = 150_000  # what it costs besides


def tighten(run: Run, share: float) -> None:
    """Raise the bound of a run that has found a schedule, with at most this `share` of its budget."""
    best = run.valid
    if not best or not share or run.done or run.ticks.goal.function:
        return
    allowance = Allowance(run, share)
    if any(run.ticks.goal.flow_time) or any(run.ticks.goal.tardiness):
        _price_capacity(run, best, allowance)
    if run.ticks.goal.only_makespan and best.value < _LONGEST_MAKESPAN:
        with suppress(AllowanceSpentError):
            _reason_energetically(run, best, allowance)
            _pack_windows(run, best, allowance)


def _price_capacity(run: Run, best: Solution, allowance: Allowance) -> None:
    ticks = run.ticks
    if (
        allowance.cells <= _FEWEST_ROUNDS * _CELLS_PER_ROUND
        or best.makespan * ticks.machine_count >= _MOST_MACHINE_TIME
    ):
        return
    affordable_entries = allowance.cells / _USUAL_ROUNDS / _CELLS_PER_ENTRY
    relaxation = CapacityRelaxation(ticks, best.makespan, affordable_entries)
    round_cells = _CELLS_PER_ENTRY * relaxation.entry_count + _CELLS_PER_ROUND
    rounds = int(min(_MOST_ROUNDS, allowance.cells // round_cells))
    if rounds >= _FEWEST_ROUNDS:
        least_job_costs = relaxation.bound(best.value, rounds, allowance.is_out_of_time)
        run.raise_bound(lower_bound(ticks, least_job_costs))


def _reason_energetically(run: Run, best: Solution, allowance: Allowance) -> None:
    if least_energetic_cells(run.ticks) < allowance.cells:
        relaxation = EnergeticRelaxation(run.ticks, allowance.spend)
        for bound in relaxation.bounds(run.bound, best.value):
            run.raise_bound(bound)


def _pack_windows(run: Run, best: Solution, allowance: Allowance) -> None:
    ticks = run.ticks
    if not ticks.rules.must_fit_windows:
        return
    for machine in _busiest_machines(ticks):
        if least_window_cells(ticks, machine) < allowance.cells and not run.done:
            relaxation = WindowRelaxation(Bottleneck(ticks, machine), run.bound, allowance.spend)
            for bound in relaxation.bounds(best.value):
                run.raise_bound(bound)


def _busiest_machines(ticks: Ticks) -> list[int]:
    """Return the machines with windows that have the most unavoidable work, the busiest first."""
    loads = step_loads(ticks)
    work = {}
    for machine in range(ticks.machine_count):
        visits = unavoidable_visits(ticks, machine)
        if visits and ticks.must_fit_window(machine) and ticks.windows(machine).longest < _LONGEST_WINDOW:
            work[machine] = sum(loads[job][step].work for job, step in visits)
    ranked = sorted(work, key=work.__getitem__, reverse=True)[:_MOST_BOTTLENECKS]
    return [machine for machine in ranked if work[machine] >= _LEAST_BOTTLENECK_WORK * work[ranked[0]]]

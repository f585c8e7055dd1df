"""The constraints on one machine that both models share: the rules on neighbours, and bounds from its load.

An arc is a binary that says whether one visit directly follows another. Each model makes a chain of the arcs, and
keeps the operations apart, in a way that suits its solver.
"""

from collections import defaultdict

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.exact.common.operations import Op, Visit, always_before, by_step, possible_neighbours
from lsjsp.solvers.exact.common.sums import Sum, total
from lsjsp.solvers.exact.common.variables import Variables

Arcs = dict[tuple[Visit | None, Visit], Sum]  # an arc from None leads to the machine's first visit
_MOST_STEPS = 12  # on a machine, up to which the model chooses its first and its last


def add_arcs(variables: Variables, visits: list[Visit]) -> Arcs:
    """Add and return a machine's arcs, with the setups that follow from them. Return none if no rule needs them."""
    ticks = variables.ticks
    if not (ticks.sequence_dependent or ticks.rules.forbids_intermingling or variables.rank):
        return {}
    without_alternatives = [visit.op for visit in visits if not visit.op.flexible]
    openings = [
        (None, visit) for visit in visits if not any(always_before(op, visit.op) for op in without_alternatives)
    ]
    arcs: Arcs = {}
    for first, second in (*openings, *possible_neighbours(visits)):
        variables.watch()
        name = f"next_{first}_{second}" if first else f"first_{second}"
        arcs[first, second] = variables.model.binary(name, variables.hint.are_neighbours(first, second))
    if ticks.sequence_dependent:
        _add_setups(variables, visits, arcs)
    if ticks.rules.forbids_intermingling:
        _forbid_intermingling(variables, arcs)
    return arcs


def _add_setups(variables: Variables, visits: list[Visit], arcs: Arcs) -> None:
    """Give each visit the setup of the arc that enters it."""
    model = variables.model
    ticks = variables.ticks
    entering_setups: dict[Visit, list[Sum]] = defaultdict(list)
    for (first, second), arc in arcs.items():
        variables.watch()
        previous_step = (first.op.job, first.op.step) if first else None
        changeover = ticks.setup(previous_step, second.op.job, second.op.step, second.option)
        reconfiguration = ticks.reconfiguration_time(first.option if first else None, second.option)
        entering_setups[second].append(arc * (changeover + reconfiguration))
    unit = variables.scale.time_unit
    for visit in visits:
        hint = variables.hint.setup[visit.op] if variables.hint.is_present(visit) else 0
        variables.setup[visit] = model.variable(f"setup_{visit}", 0, visit.setup.most, hint, integer=False, unit=unit)
        model.equate(total(entering_setups[visit]), variables.setup[visit])


def _forbid_intermingling(variables: Variables, arcs: Arcs) -> None:
    """Let at most one arc enter the lots of a step from anything else."""
    ticks = variables.ticks
    entries: dict[tuple[int, int], list[Sum]] = {}
    for (first, second), arc in arcs.items():
        step = _step_of(ticks, second)
        step_entries = entries.setdefault(step, [])
        if first is None or _step_of(ticks, first) != step:
            step_entries.append(arc)
    for step_entries in entries.values():
        variables.model.require(total(step_entries) <= 1)


def forbid_idling(variables: Variables, arcs: Arcs) -> None:
    """Leave no working time between two lots of one step that follow each other."""
    for (first, second), arc in arcs.items():
        if first is None or _step_of(variables.ticks, first) != _step_of(variables.ticks, second):
            continue
        if first in variables.working_start:
            first_end = variables.working_start[first] + variables.length(first)
            second_start = variables.working_start[second]
        else:
            first_end = variables.end[first.op]
            second_start = variables.end[second.op] - variables.length(second)
        variables.model.require(second_start <= first_end, arc)


def _step_of(ticks: Ticks, visit: Visit) -> tuple[int, int]:
    """Return the job and the step in the instance, which several routes may share."""
    return ticks.step_of(visit.op.job, visit.op.step)


def add_load_bounds(variables: Variables, visits: list[Visit]) -> None:
    """Bound the makespan by a machine's load, plus the time before its first operation and after its last."""
    ops = [visit.op for visit in visits]
    load = total(variables.length(visit) for visit in visits)
    least_head = min(op.head for op in ops)
    least_tail = min(op.tail for op in ops)
    variables.model.require(variables.makespan >= load + least_head + least_tail)

    # Heads and tails grow with their lots, so the bound is stronger if the model says which operations those are.
    steps = by_step(ops).values()
    lots_are_in_order = all(not op.flexible and (op.ordered or op.step == 0) for op in ops)
    if variables.ticks.goal.makespan and lots_are_in_order and len(steps) <= _MOST_STEPS:
        machine = visits[0].machine
        head = _add_head_or_tail(variables, machine, [lots[0] for lots in steps], is_tail=False)
        tail = _add_head_or_tail(variables, machine, [lots[-1] for lots in steps], is_tail=True)
        variables.model.require(variables.makespan >= head + tail + load)


def _add_head_or_tail(variables: Variables, machine: int, candidates: list[Op], is_tail: bool) -> Sum:
    """Choose a machine's first operation and return the time before it, or its last and the time after it."""
    model = variables.model
    if is_tail:
        side = "last"
        times = {op: variables.makespan - variables.end[op] for op in candidates}
        least_times = {op: op.tail for op in candidates}
        hinted = max(candidates, key=lambda op: variables.hint.rank[op])
    else:
        side = "first"
        times = {op: variables.start[op] for op in candidates}
        least_times = {op: op.head for op in candidates}
        hinted = min(candidates, key=lambda op: variables.hint.rank[op])

    time = variables.time(f"{side}_m{machine + 1}", model.hint_of(times[hinted]))
    chosen = {op: model.binary(f"is_{side}_{op}", op is hinted) for op in candidates}
    model.equate(total(chosen.values()), 1)
    model.require(time >= total(chosen[op] * least_times[op] for op in candidates))
    for op in candidates:
        model.require(time >= times[op], chosen[op])
        for other in candidates:
            order = (other, op) if is_tail else (op, other)
            if order in variables.before:
                model.require(chosen[op] <= variables.before[order])
    return time

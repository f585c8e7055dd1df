"""Which tasks of an earlier plan the shop's reports confirm."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from lsjsp.model.errors import InputError, show
from lsjsp.model.replanning.earlier import Earlier, Reports, Step, Tick
from lsjsp.model.replanning.ledger import Ledger
from lsjsp.model.schedules.schedule import Task
from lsjsp.model.shop.job import step_label


@dataclass
class Confirmed:
    """`passed` has the least units at each step, which are also the most where the step is `reported`."""

    passed: Counter[Step] = field(default_factory=Counter)
    reported: set[Step] = field(default_factory=set)
    units: dict[int, int] = field(default_factory=dict)  # that are done, by the task's place among the pending
    running: set[int] = field(default_factory=set)
    machines: dict[str, Step | None] = field(default_factory=dict)  # what they are said to run


def confirm(pending: list[Task], earlier: Earlier, reports: Reports, ledgers: Mapping[str, Ledger]) -> Confirmed:
    """A count confirms the tasks that were to end first. What has passed a step has passed those before it."""
    found = _ticked(pending, earlier.ticks, ledgers) if earlier.ticks else Confirmed()
    found.reported |= reports.done.keys()
    found.machines |= reports.running
    for step, units in reports.done.items():
        found.passed[step] = units
    for name in reversed(list(ledgers)):  # assemblies first
        ledger = ledgers[name]
        for s in range(ledger.end - 2, 0, -1):
            found.passed[name, s] = max(found.passed[name, s], found.passed[name, s + 1])
        for supplier, each in ledger.job.needs.items():
            own, left = ledgers[supplier], ledger.passed(0) - found.passed[name, 1]
            taken = min(each * found.passed[name, 1], own.passed(0) - each * left)
            if found.passed[name, 1] > ledger.passed(1) and (supplier, own.end - 1) not in found.reported:
                found.passed[supplier, own.end - 1] = taken
    spare = {(name, s): units - ledgers[name].passed(s) for (name, s), units in found.passed.items()}
    for i, task in sorted(enumerate(pending), key=lambda own: (-found.units.get(own[0], 0), own[1].end)):
        if (step := (task.job, task.step)) in spare:
            most = found.units.get(i, 0) if earlier.ticks and step not in reports.done else task.quantity
            found.units[i] = max(0, min(most, spare[step]))
            spare[step] -= found.units[i]
            if found.units[i] < task.quantity and (
                step in reports.started or reports.running.get(task.machine) == step
            ):
                found.running.add(i)
    return found


def _ticked(pending: list[Task], ticks: Mapping[Task, Tick], ledgers: Mapping[str, Ledger]) -> Confirmed:
    """Once any task is ticked off, all that are not count as not begun."""
    found, cells, begun = Confirmed(), defaultdict[Step, str](str), Counter[Step]()
    for name, ledger in ledgers.items():
        for step in ((name, s) for s in range(1, ledger.end)):
            found.passed[step] = begun[step] = ledger.passed(step[1])
            found.reported.add(step)
    for i, task in enumerate(pending):
        if (tick := ticks.get(task)) and (tick.units or tick.running):
            step, found.units[i] = (task.job, task.step), tick.units
            if task.job in ledgers:
                found.passed[step] += tick.units
                begun[step], cells[step] = begun[step] + (task.quantity if tick.running else tick.units), tick.cell
            if tick.running and task.machine in found.machines:
                raise InputError(f"{tick.cell}: {show(task.machine)} is running another task too; keep one")
            if tick.running:
                found.running.add(i)
                found.machines[task.machine] = step
    for (name, s), cell in cells.items():
        job = ledgers[name].job
        sources = [(name, s - 1, 1)] if s > 1 else [(own, ledgers[own].end - 1, n) for own, n in job.needs.items()]
        for source, step_before, each in sources:
            new = begun[name, s] - (ledgers[name].passed(s) if s == 1 else 0)
            if each * new > (done := found.passed[source, step_before]):
                raise InputError(
                    f"{cell}: {begun[name, s]} units of {show(name)} have begun step {step_label(job, s)}, but only "
                    f"{done} of {show(source)} are done at step {step_label(ledgers[source].job, step_before)}; "
                    "tick that off too, or clear this cell"
                )
    return found

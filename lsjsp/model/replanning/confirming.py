"""Finding which tasks of an earlier plan the shop confirms, by its counts of units or by ticks on the work lists."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from lsjsp.model.errors import InputError, show
from lsjsp.model.replanning.earlier import Earlier, Reports, Step
from lsjsp.model.replanning.ledger import Ledger
from lsjsp.model.schedules.schedule import Task
from lsjsp.model.shop.job import step_label
from lsjsp.model.values import Time


@dataclass
class Confirmed:
    """What the reports say about the steps, the pending tasks and the machines."""

    passed: Counter[Step] = field(default_factory=Counter)  # at least so many units have passed each step
    reported: set[Step] = field(default_factory=set)  # the steps that exactly so many have passed
    units: dict[int, int] = field(default_factory=dict)  # the units that are done, by a pending task's place
    running: set[int] = field(default_factory=set)  # the places of the pending tasks that are running
    machines: dict[str, Step | None] = field(default_factory=dict)  # what each machine is said to run


def confirm(
    pending: list[Task],
    earlier: Earlier,
    reports: Reports,
    ledgers: Mapping[str, Ledger],
    outside: Collection[str],
    now: Time,
) -> Confirmed:
    """Return what the reports and the earlier plan's ticks confirm. The ledgers must have suppliers first."""
    confirmed = _from_ticks(pending, earlier, ledgers, outside) if earlier.ticks else Confirmed()
    confirmed.reported |= reports.done.keys()
    confirmed.machines |= {machine: step for machine, step in reports.running.items() if machine not in outside}
    for step, units in reports.done.items():
        confirmed.passed[step] = units
    _infer_earlier_steps(confirmed, ledgers)
    _assign_units_to_tasks(confirmed, pending, reports, ledgers, has_ticks=bool(earlier.ticks))
    _mark_sent_lots(confirmed, pending, reports, outside, now)
    return confirmed


def _mark_sent_lots(
    confirmed: Confirmed, pending: list[Task], reports: Reports, outside: Collection[str], now: Time
) -> None:
    """Find the lots of the outside steps that are reported as sent, with no word on how many units are back.

    Those are the lots that the plan has yet to get back, or if there are none, all that no later step has had.
    """
    for step in reports.started - confirmed.reported:
        places = [i for i, task in enumerate(pending) if (task.job, task.step) == step and task.machine in outside]
        not_back = [i for i in places if confirmed.units.get(i, 0) < pending[i].quantity]
        confirmed.running.difference_update(places)
        confirmed.running.update([i for i in not_back if pending[i].end > now] or not_back)


def _infer_earlier_steps(confirmed: Confirmed, ledgers: Mapping[str, Ledger]) -> None:
    """Count what has passed a step as having passed those before it, and its components as finished."""
    passed = confirmed.passed
    for name, ledger in reversed(list(ledgers.items())):  # assemblies first
        for step in range(ledger.end - 2, 0, -1):
            passed[name, step] = max(passed[name, step], passed[name, step + 1])
        for component, per_unit in ledger.job.needs.items():
            supplier = ledgers[component]
            last_step = (component, supplier.end - 1)
            begun = passed[name, 1]
            if begun > ledger.passed(1) and last_step not in confirmed.reported:
                unbegun = ledger.passed(0) - begun
                passed[last_step] = min(per_unit * begun, supplier.passed(0) - per_unit * unbegun)


def _assign_units_to_tasks(
    confirmed: Confirmed, pending: list[Task], reports: Reports, ledgers: Mapping[str, Ledger], *, has_ticks: bool
) -> None:
    """Give each step's newly done units to its ticked tasks, and then to those that were to end first."""

    def priority(place: int) -> tuple[int, Time]:
        return -confirmed.units.get(place, 0), pending[place].end

    unassigned = {(name, step): units - ledgers[name].passed(step) for (name, step), units in confirmed.passed.items()}
    for place in sorted(range(len(pending)), key=priority):
        task = pending[place]
        step = (task.job, task.step)
        if step not in unassigned:
            continue
        only_ticks_count = has_ticks and step not in reports.done
        most = confirmed.units.get(place, 0) if only_ticks_count else task.quantity
        units_done = max(0, min(most, unassigned[step]))
        confirmed.units[place] = units_done
        unassigned[step] -= units_done
        is_started = step in reports.started or reports.running.get(task.machine) == step
        if is_started and units_done < task.quantity:
            confirmed.running.add(place)


def _from_ticks(
    pending: list[Task], earlier: Earlier, ledgers: Mapping[str, Ledger], outside: Collection[str]
) -> Confirmed:
    """Return what the ticks confirm. Once any task is ticked off, all that are not count as not begun.

    But a lot that was `outside` when the earlier plan was made is still there, and so is the rest of one that is
    partly back.
    """
    confirmed = Confirmed()
    for name, ledger in ledgers.items():
        for number in range(1, ledger.end):
            confirmed.passed[name, number] = ledger.passed(number)
            confirmed.reported.add((name, number))
    begun = confirmed.passed.copy()
    last_cells: dict[Step, str] = {}
    for place, task in enumerate(pending):
        tick = earlier.ticks.get(task)
        is_outside = task.machine in outside
        was_sent = task.setup_start < earlier.now if tick is None else 0 < tick.units < task.quantity
        if is_outside and was_sent:
            confirmed.running.add(place)
        if not tick or not (tick.units or tick.running):
            continue
        step = (task.job, task.step)
        confirmed.units[place] = tick.units
        if task.job in ledgers:
            confirmed.passed[step] += tick.units
            begun[step] += task.quantity if tick.running else tick.units
            last_cells[step] = tick.cell
        if tick.running:
            confirmed.running.add(place)
        if tick.running and not is_outside:
            if task.machine in confirmed.machines:
                raise InputError(f"{tick.cell}: {show(task.machine)} is running another task too; keep one")
            confirmed.machines[task.machine] = step
    for step, cell in last_cells.items():
        _require_sources_done(step, begun[step], cell, confirmed.passed, ledgers)
    return confirmed


def _require_sources_done(
    ticked: Step, begun: int, cell: str, passed: Counter[Step], ledgers: Mapping[str, Ledger]
) -> None:
    """Raise an InputError if more units have begun a step than the step before it, or their components, allow."""
    name, step = ticked
    job = ledgers[name].job
    if step > 1:
        sources = [(name, step - 1, 1)]
    else:
        sources = [(component, ledgers[component].end - 1, per_unit) for component, per_unit in job.needs.items()]
    supplied_before = ledgers[name].passed(step) if step == 1 else 0
    for source, source_step, per_unit in sources:
        done = passed[source, source_step]
        if per_unit * (begun - supplied_before) > done:
            raise InputError(
                f"{cell}: {begun} units of {show(name)} have begun step {step_label(job, step)}, but only "
                f"{done} of {show(source)} are done at step {step_label(ledgers[source].job, source_step)}; "
                "tick that off too, or clear this cell"
            )

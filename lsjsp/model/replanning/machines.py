"""What the kept tasks leave each machine with."""

from collections import defaultdict
from dataclasses import replace

from lsjsp.model.replanning.carrying import Carrying
from lsjsp.model.replanning.earlier import Earlier
from lsjsp.model.schedules.holds import holds_of
from lsjsp.model.schedules.schedule import Schedule, Task
from lsjsp.model.shop.instance import Changeovers, Instance
from lsjsp.model.shop.under_way import MachineState, most_at_once
from lsjsp.model.values import Time

_Holds = dict[str, list[tuple[Time, Time]]]  # by resource


def with_machines(shop: Instance, earlier: Earlier, carried: Carrying, now: Time) -> Instance:
    """Each is free after its last kept task, and is set up for that unless the shop says otherwise."""
    jobs, lists = {job.name: job for job in shop.jobs}, Schedule(carried.kept).by_machine()
    states, holds = {}, _holds(shop, earlier.shop, carried.kept, now)
    tables, changes = dict(shop.changeovers), dict(shop.reconfigurations)
    for machine in shop.machines:
        state = shop.machine_states.get(machine, MachineState())
        if any(task.machine == machine and task.end == state.free for task in earlier.kept):
            state = MachineState()  # it is that of a shop which was derived before
        last = max(reversed(lists.get(machine, [])), key=lambda task: task.end, default=None)
        name, step, configuration = (last.job, last.step, last.configuration) if last else (state.job, state.step, None)
        if (said := carried.running.get(machine)) and said[0] in jobs and not (last and last.end > now):
            name, step = said[0], said[1] or None
            options = jobs[name].operations[step - 1].options if step else ()
            configuration = next((own.configuration for own in options if own.machine == machine), configuration)
        if name and name not in jobs:
            if machine in tables:
                tables[machine] = replace(tables[machine], initial=_changeovers_from(name, machine, shop, earlier.shop))
            name = step = None
        free = max(now, state.free, last.end if last else 0)
        states[machine] = MachineState(free, name, step, holds=holds.get(machine) or state.holds)
        if machine in changes and configuration:
            changes[machine] = replace(changes[machine], initial=configuration)
    return replace(shop, machine_states=states, changeovers=tables, reconfigurations=changes)


def _changeovers_from(gone: str, machine: str, shop: Instance, before: Instance | None) -> list[Time]:
    """Into each job: as the earlier shop had it, or from another order of that part, or else the longest there is."""
    table, known = shop.changeovers[machine], dict[str, Time]()
    rows = [table.initial, *table.matrix]
    if before and (old := before.changeovers.get(machine)):
        row, part = _row_of(gone, before, old)
        known = {job.name: time for job, time in zip(before.jobs, row, strict=True)}
        rows = [table.matrix[j] for j, job in enumerate(shop.jobs) if part and job.part == part] or rows
    return [known.get(job.name, max(row[j] for row in rows)) for j, job in enumerate(shop.jobs)]


def _row_of(name: str, shop: Instance, table: Changeovers) -> tuple[tuple[Time, ...], str | None]:
    """With its part. If it was gone from that shop too, the first setups are those from it."""
    found = ((tuple(row), job.part) for job, row in zip(shop.jobs, table.matrix, strict=True) if job.name == name)
    return next(found, (tuple(table.initial), None))


def _holds(shop: Instance, before: Instance | None, kept: list[Task], now: Time) -> dict[str, _Holds]:
    """By machine. Where a breakdown has made kept tasks overlap, they still hold no more units than there are."""
    names, old = ({job.name for job in own.jobs} if own else set() for own in (shop, before))
    running, found = [task for task in kept if task.end > now], defaultdict[str, _Holds](dict)
    known = [holds_of(shop, (task for task in running if task.job in names))]
    known += [holds_of(before, (task for task in running if task.job in old - names))] if before else []
    for name, count in shop.resources.items():
        holds = [(hold.begin, hold.end, hold.task.machine) for own in known for hold in own.get(name, ())]
        for task in (task for task in running if before and task.job not in names | old):
            spans = before.machine_states[task.machine].holds.get(name, ()) if before else ()
            holds += [(begin, end, task.machine) for begin, end in spans if task.setup_start < end <= task.end]
        taken = list[tuple[Time, Time]]()
        for begin, end, machine in sorted(holds):
            begins = sorted({max(now, begin), *(stop for _, stop in taken if max(now, begin) < stop)})
            fitting = (own for own in begins if own < end and most_at_once([*taken, (own, end)]) <= count)
            if (first := next(fitting, None)) is not None:
                taken.append((first, end))
                found[machine].setdefault(name, []).append((first, end))
    return found

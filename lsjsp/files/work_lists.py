"""The lists that go to the shop floor: one for each machine, each supplier, and each person or tool.

A machine's and a supplier's list have the columns of a schedule, so that what people tick off there can be read back.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any

from lsjsp.files.sheets.worksheets import Worksheet
from lsjsp.model.explaining.orders import machines_of
from lsjsp.model.explaining.review import Review
from lsjsp.model.explaining.shipments import shipments_of
from lsjsp.model.schedules.duties import Duty, by_hold, duties_of, unit_name
from lsjsp.model.schedules.pegging import Handover, handovers
from lsjsp.model.schedules.schedule import Schedule, Task
from lsjsp.model.shop.dates import WallClock
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import step_label
from lsjsp.model.shop.resources import hours_of

DONE = "done"  # the column to tick off
SCRAP = "scrap"  # the column for units that are lost
KEPT = "kept"  # the column that says of a task from an earlier plan whether it is running, sent or frozen
TIME_COLUMNS = ("setup_start", "start", "end")
DATE_COLUMNS = ("set up from", "run from", "done at")  # the same times on the wall clock

Record = dict[str, Any]  # one row, by its columns

_MOST_UNIT_LISTS = 40  # beyond this, people and tools share one list


def sheet_of(name: str, records: list[Record], optional: Collection[str] = ()) -> Worksheet:
    """Return a sheet with a row for each record, without those `optional` columns that are empty in all of them.

    The columns behind the one for scrap are not printed.
    """
    header = [column for column in records[0] if column not in optional or any(row[column] for row in records)]
    rows = [[record[column] for column in header] for record in records]
    printed = header.index(SCRAP) + 1 if SCRAP in header else len(header)
    return Worksheet(name, header, rows, printed)


def dates_of(task: Task, clock: WallClock) -> Record:
    """Return a task's times as dates, or nothing if the clock has none."""
    if not clock.start:
        return {}
    return {column: clock.date(time) for column, time in zip(DATE_COLUMNS, _times_of(task).values(), strict=True)}


def _times_of(task: Task) -> Record:
    return {column: getattr(task, column) for column in TIME_COLUMNS}


class WorkLists:
    """The lists of one plan. They begin with the kept tasks that are not done yet."""

    def __init__(self, schedule: Schedule, instance: Instance | None, review: Review, clock: WallClock) -> None:
        self._schedule = schedule
        self._instance = instance
        self._review = review
        self._clock = clock
        self._jobs = {job.name: job for job in instance.jobs} if instance else {}
        self._outside = instance.outside if instance else ()
        self._unfinished = set(review.unfinished)
        self._given = defaultdict[Task, list[Handover]](list)
        self._taken = defaultdict[Task, list[Handover]](list)
        for handover in handovers(instance, schedule):
            self._given[handover.source].append(handover)
            self._taken[handover.target].append(handover)
        self._lots_are_regrouped = not all(handover.is_plain for taken in self._taken.values() for handover in taken)
        self._duties = duties_of(instance, [*review.unfinished_in_house, *schedule]) if instance else {}
        self._helpers = defaultdict[Task, dict[str, None]](dict)  # the inner dicts are ordered sets
        for resource, duties in self._duties.items():
            for duty in duties:
                self._helpers[duty.hold.task][self._unit_name(resource, duty)] = None

    def sheets(self) -> Iterator[Worksheet]:
        """Yield the lists of the machines and suppliers, and then those of people and tools."""
        tasks = Schedule([*self._review.unfinished, *self._schedule])
        queues = tasks.by_machine()
        for machine in machines_of(self._instance, tasks):
            is_outside = machine in self._outside
            records = (
                self._supplier_records(machine) if is_outside else list(map(self._machine_record, queues[machine]))
            )
            optional = ("part", "operation no", "operation", "configuration", "with", KEPT)
            kept_rows = [i for i, record in enumerate(records) if record[KEPT]]
            yield sheet_of(machine, records, optional)._replace(greyed=kept_rows)
        yield from self._unit_sheets()

    def _machine_record(self, task: Task) -> Record:
        is_kept = task in self._unfinished
        record = {"machine": task.machine, "shift": self._shift(task), **self._lot_of(task)}
        record["configuration"] = task.configuration
        record["with"] = ", ".join(self._helpers[task]) or None
        record |= dates_of(task, self._clock) or _times_of(task)
        if self._lots_are_regrouped:
            record["comes from"] = self._comes_from(task)
        record["goes to"] = self._next_step(task) if is_kept else self._goes_to(task)
        record[KEPT] = self._review.state(task) if is_kept else None
        return record | {DONE: None, SCRAP: None} | _times_of(task)

    def _supplier_records(self, machine: str) -> list[Record]:
        """Return what to send to an outside machine, and when to expect it back."""
        assert self._instance
        records = []
        for task, _, comes_from, goes_to, state in shipments_of(self._instance, self._schedule, self._review):
            if task.machine == machine:
                record = {"machine": machine, **self._lot_of(task), "comes from": comes_from or None}
                record["send"] = self._clock.cell(task.setup_start)
                record["expect back"] = self._clock.cell(task.end)
                record["goes to"] = goes_to or None
                records.append(record | {KEPT: state or None, DONE: None, SCRAP: None} | _times_of(task))
        return records

    def _lot_of(self, task: Task) -> Record:
        """Return the cells that say which units a task works on, and what the shop's file calls its step."""
        job = self._jobs.get(task.job)
        return {
            "job": task.job,
            "part": job and job.part,
            "lot": task.lot,
            "step": task.step,
            "operation no": job.step_numbers[task.step - 1] if job and job.step_numbers else None,
            "operation": job.step_names[task.step - 1] if job and job.step_names else None,
            "quantity": task.quantity,
        }

    def _shift(self, task: Task) -> str | int | None:
        """Return the window in which a task's setup begins, or without dates the number of a shift of one length."""
        if not self._instance:
            return None
        if calendar := self._instance.calendars.get(task.machine):
            begin, end = calendar.window(task.setup_start)
            return None if end is None else self._clock.span(begin, end)
        length = self._instance.shift_length
        if not length:
            return None
        shifts_before = int(task.setup_start // length)
        if not self._clock.start:
            return shifts_before + 1
        return self._clock.span(shifts_before * length, (shifts_before + 1) * length)

    def _place(self, machine: str, *details: str) -> str:
        """Return a machine's name, with the details in brackets. The first of them says if it is outside."""
        if machine in self._outside:
            details = ("outside", *details)
        return f"{machine} ({', '.join(details)})" if details else machine

    def _place_of(self, task: Task, seen_from: Task) -> str:
        """Return a task's machine and lot in words, with its order if that is not the one it is `seen_from`."""
        lot = f"lot {task.lot}"
        return self._place(task.machine, lot) if task.job == seen_from.job else self._place(task.machine, task.job, lot)

    def _next_step(self, task: Task) -> str | None:
        """Return where a kept task's units go. They may be cut into new lots, so only their next step is certain."""
        job = self._jobs.get(task.job)
        if not job:
            return None
        if task.step == len(job.operations):
            return "finished"
        words = f"step {step_label(job, task.step + 1)}"
        machines = [option.machine for option in job.operations[task.step].options]
        if all(machine in self._outside for machine in machines):
            return f"{' or '.join(map(self._place, machines))}, {words}"
        return words

    def _goes_to(self, task: Task) -> str:
        given = self._given[task]
        if not given:
            return "finished"
        first = given[0]
        if first.is_plain:
            return self._place(first.target.machine)
        if len(given) == 1 and first.units == task.quantity:
            is_merged = first.target.job == task.job and len(self._taken[first.target]) > 1
            place = self._place_of(first.target, task)
            return f"merged: {place}" if is_merged else place
        shares = [f"{handover.units} to {self._place_of(handover.target, task)}" for handover in given]
        spare = task.quantity - sum(handover.units for handover in given)
        if spare > 0:
            shares.append(f"{spare} spare")
        return f"split: {', '.join(shares)}"

    def _comes_from(self, task: Task) -> str | None:
        taken = self._taken[task]
        if not taken:
            return None
        first = taken[0]
        if first.is_plain:
            return self._place(first.source.machine)
        shares = ", ".join(f"{handover.units} from {self._place_of(handover.source, task)}" for handover in taken)
        if first.source.job != task.job:
            return shares
        if len(taken) > 1:
            return f"merged: {shares}"
        return f"split: {shares}" if first.units < first.source.quantity else shares

    def _unit_name(self, resource: str, duty: Duty) -> str:
        assert self._instance
        return unit_name(self._instance, resource, duty.unit)

    def _unit_sheets(self) -> Iterator[Worksheet]:
        """Yield a list for each setter, operator and tool, or one for all if they are many."""
        records_by_unit = defaultdict[str, list[Record]](list)
        for resource in self._duties:
            for duty, remark in sorted(
                self._duties_with_remarks(resource), key=lambda row: (row[0].unit, row[0].begin)
            ):
                records_by_unit[self._unit_name(resource, duty)].append(self._duty_record(resource, duty, remark))
        lists = dict(records_by_unit)
        if len(lists) > _MOST_UNIT_LISTS:
            lists = {"people and tools": [record for records in lists.values() for record in records]}
        for name, records in lists.items():
            yield sheet_of(name, records, optional=("part", "remark"))

    def _duties_with_remarks(self, resource: str) -> Iterator[tuple[Duty, str]]:
        """Yield a resource's duties, with words on pauses and hand-overs. Without hours, each hold is one duty."""
        assert self._instance
        has_hours = bool(hours_of(self._instance.resources[resource]))
        for hold, duties in by_hold(self._duties[resource]).items():
            if not has_hours:
                yield duties[0]._replace(end=hold.end), ""
                continue
            for i, duty in enumerate(duties):
                remarks = []
                if i > 0:
                    before = duties[i - 1]
                    is_same = before.unit == duty.unit
                    remarks.append("goes on" if is_same else f"takes over from {self._unit_name(resource, before)}")
                if i + 1 < len(duties):
                    after = duties[i + 1]
                    if after.begin > duty.end:
                        remarks.append(f"pauses until {self._clock.words(after.begin)}")
                    if after.unit != duty.unit:
                        remarks.append(f"hands over to {self._unit_name(resource, after)}")
                yield duty, "; ".join(remarks)

    def _duty_record(self, resource: str, duty: Duty, remark: str) -> Record:
        task = duty.hold.task
        return {
            "who": self._unit_name(resource, duty),
            "from": self._clock.cell(duty.begin),
            "until": self._clock.cell(duty.end),
            "machine": task.machine,
            "for": "setup and run" if duty.hold.beyond_setup else "setup",
            "job": task.job,
            "part": self._jobs[task.job].part,
            "lot": task.lot,
            "step": task.step,
            "quantity": task.quantity,
            "remark": remark or None,
        }

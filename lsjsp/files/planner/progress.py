"""How far each order has come, by the routings' own columns or by a table of progress; and what the machines run."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from lsjsp.files.account import Account
from lsjsp.files.planner.drafts import Draft
from lsjsp.files.planner.layouts import NAMING, PROGRESS, WAITS
from lsjsp.files.planner.machines import Names
from lsjsp.files.planner.quantities import is_net, left_in
from lsjsp.files.planner.routes import in_order
from lsjsp.files.planner.row_values import step_number, units
from lsjsp.files.planner.states import DONE, OPEN, STARTED, States, has_state
from lsjsp.files.planner.timescale import Timescale
from lsjsp.files.tables import Options, Row, Table, same_words
from lsjsp.model.errors import InputError, show, suggest
from lsjsp.model.replanning.earlier import Reports, Step
from lsjsp.model.replanning.ledger import Ledger
from lsjsp.model.shop.assemblies import suppliers_first
from lsjsp.model.shop.calendar import Calendar
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import Job, arrival_after, step_label
from lsjsp.model.shop.under_way import MachineState, UnderWay
from lsjsp.model.values import Time


class _Count(NamedTuple):
    """The units that are done at a step, and the cell that says so."""

    units: int
    row: Row

    def error(self, cause: str) -> InputError:
        columns = (*PROGRESS, "finished", "status", "demand")
        return self.row.error(next((name for name in columns if name in self.row.cells), "step"), cause)


class Progress:
    def __init__(self, options: Options, scale: Timescale, account: Account) -> None:
        self._states, self._scale, self._account = States(options, account), scale, account
        self._counts = defaultdict[str, dict[int, _Count]](dict)  # by job and step
        self._coming = defaultdict[str, list[UnderWay]](list)  # units that are on a machine
        self._machines: dict[str, tuple[Row, MachineState]] = {}
        self._reports = Reports()
        self._sent: list[tuple[Row, str, int]] = []  # the row that says so, the job and the step

    def of_routing(self, draft: Draft, ordered: int) -> dict[Row, int]:
        """The units that are left at each row's step. What has passed a step has passed those before it."""
        steps = in_order(draft.route)
        counts = {s: own for s, rows in enumerate(steps, 1) if (own := self._count(draft, rows, ordered))}
        labels = [str(rows[0].cells.get("step", s)) for s, rows in enumerate(steps, 1)]
        done = self._settled(draft.name, counts, labels)
        for row in (row for rows, own in zip(steps, done, strict=True) if own >= ordered for row in rows):
            if row in draft.steps and ordered:
                self._account.note(f"in {row.table.sheet.label}, left out as done the rows ", row.number)
        return {row: max(0, ordered - own) for rows, own in zip(steps, done, strict=True) for row in rows}

    def add_routing(self, job: Job, draft: Draft, steps: list[list[Row]], ordered: int, whole: Row | None) -> None:
        """`whole` is a row with the progress of the job as a whole."""
        for s, rows in enumerate(steps, 1):
            if count := self._count(draft, rows, ordered):
                if count.units or count.row.cells.keys() & PROGRESS:
                    self._counts[job.name][s] = count._replace(
                        units=count.units if count.units < ordered else job.demand
                    )
                else:
                    self._reports.unbegun.add((job.name, s))
            if any(self._states.state(row) == STARTED for row in rows):
                self._reports.started.add((job.name, s))
            is_last_of_row = steps[s : s + 1] != [rows]
            self._sent += [
                (row, job.name, s) for row in rows if "sent" in row.cells and row in draft.steps and is_last_of_row
            ]
        if whole and len(steps) not in self._counts[job.name]:
            self._counts[job.name][len(steps)] = _Count(ordered - left_in(whole, ordered, self._account), whole)
        source = next(
            (row for rows in draft.sources for row in rows if row.cells.keys() & {"demand", "remaining"}), None
        )
        self._reports.net.update([job.name] * bool(source and is_net(source.table)))
        if self._counts[job.name] and any(row.cells.keys() & WAITS for row in draft.route):
            what = "units that have passed a step count as ready for the next, whatever wait lies between, for "
            self._account.guess("waits", what, show(job.name), otherwise="report that step only when they are")

    def _count(self, draft: Draft, rows: list[Row], ordered: int) -> _Count | None:
        """Of the rows of one step."""
        if not any(row in draft.steps for row in rows):
            return _Count(ordered, next((row for row in rows if self._states.state(row) == DONE), rows[0]))
        counted = [row for row in rows if draft.by_step and row.cells.keys() & PROGRESS]
        if counts := [_Count(max(0, ordered - left_in(row, ordered, self._account)), row) for row in counted]:
            return max(counts, key=lambda own: own.units)
        return next((_Count(0, row) for row in rows if has_state(row) and self._states.state(row) == OPEN), None)

    def _settled(self, job: str, counts: Mapping[int, _Count], labels: list[str]) -> list[int]:
        """For every step."""
        done, later = [0] * len(labels), None
        for s in range(len(labels), 0, -1):
            if s in counts and later and counts[s].units < counts[later].units:
                raise counts[later].error(
                    f"{show(job)} has {counts[later].units} units done at step {labels[later - 1]}, but only "
                    f"{counts[s].units} at step {labels[s - 1]} (row {counts[s].row.number}); correct one of them"
                )
            later = s if s in counts else later
            done[s - 1] = counts[later].units if later else 0
        return done

    def add_table(
        self, table: Table, instance: Instance, names: Mapping[str, Mapping[str, str]], machines: Names
    ) -> None:
        """Its rows go before the routings'. `names` are each job's, by column."""
        seen, by_order = set[Step](), defaultdict[str, list[Job]](list)
        for each in instance.jobs:
            for name in {each.name, *(names.get(each.name, {}).get(column, each.name) for column in ("order", "job"))}:
                by_order[name.casefold()].append(each)
        known = {name.casefold(): own for name, own in {**machines, **{m: [m] for m in instance.machines}}.items()}
        running, order = list[tuple[Row, Job | None, int]](), ""
        for row in table.rows:
            column = next((name for name in ("order", "job") if name in row.cells), None)
            if not (column or "step" in row.cells):
                running += [(row, None, 0)] * ("until" in row.cells)
                continue
            order = (
                row.name(column or ("order" if "order" in table.columns else "job")) if column or not order else order
            )
            if job := self._job(row, order, by_order[order.casefold()]):
                step, state = _step(row, job), self._states.state(row)
                self._add_count(row, job, step, state, seen)
                is_list = not table.columns.keys() & {*PROGRESS, "status", "finished"}
                if _is_outside(instance, job, step):
                    self._sent += [(row, job.name, step)] * (
                        state != DONE and bool(row.cells.keys() & {"sent", "until"})
                    )
                elif state != DONE and (
                    "until" in row.cells or ("machine" in row.cells and (is_list or state == STARTED))
                ):
                    running.append((row, job, step))
        for row, own, step in running:
            self._add_machine(row, own, step, known)

    def _job(self, row: Row, order: str, jobs: list[Job]) -> Job | None:
        given = {column: row.name(column) for column in NAMING if column in row.cells}
        if len(jobs) > 1:
            parts = [
                job for job in jobs if same_words(job.part or job.name, given.get("part") or given.get("job") or "")
            ]
            jobs = parts or [job for job in jobs if job.name == order and "part" not in given] or jobs
        if len(jobs) > 1:
            cause = (
                f"{show(order)} has the jobs {show(jobs[0].name)} and {show(jobs[1].name)}; name one, or give its part"
            )
            raise row.error("order" if "order" in row.table.columns else "job", cause)
        if not jobs:
            what = f"in {row.table.sheet.label}, left out the progress of orders that are not planned: "
            self._account.guess("progress", what, show(order), otherwise="spell them as the orders do")
        return jobs[0] if jobs else None

    def _add_count(self, row: Row, job: Job, step: int, state: str | None, seen: set[Step]) -> None:
        label, counts = row.table.sheet.label, self._counts[job.name]
        if state not in (OPEN, STARTED, DONE):
            raise row.error("status", "the state of a step must be open, started or done; correct it")
        self._reports.started.update([(job.name, step)] * (state == STARTED))
        if row.cells.keys() & PROGRESS:
            done = max(0, job.demand - left_in(row, job.demand, self._account))
            if state == DONE and done < job.demand:
                what = f"in {label}, steps count as done though their quantities fall short, in rows "
                self._account.guess("progress", what, row.number, otherwise="correct their state")
        elif state == STARTED or not has_state(row):
            return
        else:
            done = 0
        done = job.demand if state == DONE else done
        if (job.name, step) in seen and "done" in row.cells:
            what = f"in {label}, the quantities of one step are added up, in rows "
            self._account.guess("progress", what, f"{counts[step].row.number} and {row.number}", otherwise="keep one")
            done = min(job.demand, done + counts[step].units)
        elif (job.name, step) in seen and done != counts[step].units:
            raise _Count(done, row).error(f"row {counts[step].row.number} says otherwise of this step; keep one")
        counts[step] = _Count(done, row)
        seen.add((job.name, step))

    def _add_machine(self, row: Row, job: Job | None, step: int, known: Names) -> None:
        options = [own.machine for own in job.operations[step - 1].options] if job else []
        named = (
            known.get(row.name("machine").casefold(), []) if "machine" in row.cells or len(options) != 1 else options
        )
        if len(fitting := [own for own in named if own in options or not job]) != 1:
            choices = options or [own for among in known.values() for own in among]
            raise row.error("machine", f"name one machine that can do this; {suggest(row.name('machine'), choices)}")
        free = self._scale.moment(row, "until", False) if "until" in row.cells else 0
        if other := self._machines.get(machine := fitting[0]):
            if free or other[1].free or "status" not in row.cells:
                raise row.error("machine", f"{show(machine)} is running row {other[0].number} too; keep one")
            self._account.note("several steps have begun on these, so none counts as set up: ", show(machine))
            job = None
        self._machines[machine] = row, MachineState(free, job.name, step) if job else MachineState(free)
        if job and free:
            self._add_coming(row, job, step, free)

    def _add_coming(self, row: Row, job: Job, step: int, end: Time) -> None:
        """The units on a machine count as done, and arrive when it is free."""
        counts = self._counts[job.name]
        before = (
            counts[step].units if step in counts else max([0, *(own.units for s, own in counts.items() if s > step)])
        )
        if "demand" in row.cells and not row.table.columns.keys() & PROGRESS:
            quantity = units(row, "demand")
        elif step == 1 or step - 1 in counts:
            quantity = (counts[step - 1].units if step > 1 else job.demand) - before
            what = "all the units that wait at its step count as on the machine, and as done by until, in rows "
            self._account.guess("progress", what, row.number, otherwise="list what is running apart, with a Qty")
        else:
            raise row.error("until", "how many units are on the machine? Report the step before too, or give a Qty")
        if before + quantity > job.demand:
            raise row.error("demand", f"{show(job.name)} has only {job.demand - before} units left for this step")
        if quantity > 0:
            counts[step] = _Count(before + quantity, row)
            self._coming[job.name].append(UnderWay(step + 1, quantity, arrival_after(job, step, end)))

    def _add_sent(self, row: Row, job: Job, step: int, instance: Instance) -> None:
        """Units at a supplier count as done, and arrive when the rest of the lead time has passed."""
        counts = self._counts[job.name]
        back = counts[step].units if step in counts else 0
        quantity = (counts[step - 1].units if step - 1 in counts else 0) - back
        quantity = quantity if quantity > 0 else job.demand - back
        option = job.operations[step - 1].options[0]
        if "until" in row.cells:
            end = self._scale.moment(row, "until", False)
        else:
            if (day := self._scale.day(row, "sent")) is None:
                raise row.error("sent", f"{show(row.cells['sent'])} is no date; write it as 2027-01-04 14:00")
            seconds = row.read("sent", lambda _: self._scale.since_start(day))
            sent = self._scale.from_seconds(abs(seconds)) * (-1 if seconds < 0 else 1)
            end = _back_at(instance.calendars.get(option.machine), sent, option.setup + option.processing(quantity))
        for earlier in range(1, step + 1):
            if earlier == step or (earlier in counts and counts[earlier].units < back + quantity):
                counts[earlier] = _Count(back + quantity, row)
        if quantity:
            self._coming[job.name].append(UnderWay(step + 1, quantity, arrival_after(job, step, end)))

    def applied(self, instance: Instance) -> Instance:
        """And the account gets the reports."""
        jobs_by_name = {job.name: job for job in instance.jobs}
        for row, name, step in self._sent:
            if name in jobs_by_name and _is_outside(instance, jobs_by_name[name], step):
                self._add_sent(row, jobs_by_name[name], step, instance)
        reports, ledgers = self._reports, {job.name: self._ledger(job) for job in instance.jobs}
        reports.done = {(name, s): own.units for name, counts in self._counts.items() for s, own in counts.items()}
        reports.done = {step: units for step, units in reports.done.items() if step[0] in ledgers}
        reports.unbegun = {step for step in reports.unbegun if step[0] in ledgers}
        reports.running = {
            m: (own.job, own.step or 0) if own.job else None
            for m, (_, own) in self._machines.items()
            if own.job or own.free
        }
        self._account.reports = reports
        if not (reports.done or self._machines):
            return instance
        for job in reversed(suppliers_first(instance.jobs)):
            self._take_components(job, ledgers)
        jobs = [replace(job, under_way=ledgers[job.name].under_way(0)) for job in instance.jobs]
        states = {machine: own for machine, (_, own) in self._machines.items() if own != MachineState()}
        return replace(instance, jobs=jobs, machine_states={**instance.machine_states, **states})

    def _ledger(self, job: Job) -> Ledger:
        if not (counts := self._counts[job.name]):
            return Ledger.of(job)
        done = self._settled(job.name, counts, [step_label(job, s + 1) for s in range(len(job.operations))])
        ledger = Ledger(job, [max(0, job.demand - units) for units in done], min(done[-1], job.demand), {})
        for entry in self._coming[job.name]:
            if entry.step in counts and ledger.waiting[entry.step].total() < entry.quantity:
                raise counts[entry.step].error("these units are still on the machine of the step before; correct one")
        ledger.delay(self._coming[job.name])
        return ledger

    def _take_components(self, job: Job, ledgers: Mapping[str, Ledger]) -> None:
        """Those of its units that have begun."""
        for name, each in job.needs.items() if ledgers[job.name].passed(1) else ():
            own, begun = ledgers[name], ledgers[job.name].passed(1)
            taken, last = min(each * begun, own.passed(0) - each * (job.demand - begun)), own.end - 1
            for count in (count for count in self._counts[name].values() if count.units < taken):
                raise count.error(f"{show(job.name)} has used {taken} of {show(name)} already; correct one of them")
            own.advance(last, taken, 0)
            own.use(taken - own.used.total(), -1)


def _is_outside(instance: Instance, job: Job, step: int) -> bool:
    return all(option.machine in instance.outside for option in job.operations[step - 1].options)


def _back_at(calendar: Calendar | None, sent: Time, lead_time: Time) -> Time:
    """Return when work that was sent at some time, which may be before time 0, is done."""
    if calendar and sent < 0:
        period = calendar.period or -sent
        rounds = -sent // period + 1
        usual = Calendar(calendar.windows, calendar.period)
        sent, lead_time = 0, lead_time - usual.working_time(sent + rounds * period, rounds * period)
    if not calendar or lead_time <= 0:
        return max(0, sent + lead_time)
    for reach in (lead_time * 4**power for power in range(8)):
        if calendar.working_time(sent, sent + reach) >= lead_time:
            for begin, end in calendar.open_spans(sent, sent + reach):
                if end - begin >= lead_time:
                    return begin + lead_time
                lead_time -= end - begin
    raise InputError("a supplier's calendar has too few hours for the work that was sent; add some")


def _step(row: Row, job: Job) -> int:
    """By the number that the routing gives it, or by its name."""
    given, count = row.name("step"), len(job.operations)
    numbers = job.step_numbers or [str(s + 1) for s in range(count)]

    def named() -> Iterator[int]:
        for s in range(count):
            words = (numbers[s], step_label(job, s + 1), *job.step_names[s : s + 1])
            is_number = step_number(given) is not None and step_number(given) == step_number(numbers[s])
            yield from [s + 1] * (is_number or any(same_words(given, own) for own in words))

    if len(found := list(named())) != 1:
        steps = ", ".join(step_label(job, s + 1) for s in range(count))
        raise row.error("step", f"{show(given)} is not one step of {show(job.name)}; it has {steps}")
    return found[0]

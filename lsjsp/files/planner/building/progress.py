"""Putting a shop to work: where its units are and what its machines run, by the routings or by a table of progress."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from lsjsp.files.options import same_words
from lsjsp.files.planner.building.context import Context
from lsjsp.files.planner.building.counts import Count, done_by_step, good_units
from lsjsp.files.planner.building.jobs import Made
from lsjsp.files.planner.building.lead_times import time_of_return
from lsjsp.files.planner.building.machines import MachineNames
from lsjsp.files.planner.building.quantities import is_net, units_done
from lsjsp.files.planner.schema import NAMING, PROGRESS, STATES, Counted, ProgressRecord
from lsjsp.files.planner.states import DONE, OPEN, STARTED
from lsjsp.files.planner.step_numbers import step_number
from lsjsp.model.errors import show, suggest
from lsjsp.model.replanning.earlier import Reports, Step
from lsjsp.model.replanning.ledger import EARLIEST_FIRST, Ledger
from lsjsp.model.shop.assemblies import suppliers_first
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import Job, arrival_after, step_label
from lsjsp.model.shop.under_way import MachineState, UnderWay
from lsjsp.model.values import Time


def with_progress(
    instance: Instance, made: Sequence[Made], records: Sequence[ProgressRecord], known: MachineNames, context: Context
) -> Instance:
    """Return an instance with its work under way, and give the account the reports. Tables go before routings."""
    progress = _Progress(instance, known, context)
    for entry in made:
        if entry.counts is not None:
            progress.add_routing(entry)
    progress.add_table(records, {entry.job.name: entry.draft.names for entry in made})
    context.account.reports = progress.reports()
    return progress.instance_at_work()


class _Progress:
    """This collects the reports of one shop."""

    def __init__(self, instance: Instance, known: MachineNames, context: Context) -> None:
        self._instance = instance
        self._jobs = {job.name: job for job in instance.jobs}
        self._known = {name.casefold(): machines for name, machines in known.items()} | {
            name: [name] for name in instance.machines
        }
        self._context = context
        self._account = context.account
        self._counts = defaultdict[str, dict[int, Count]](dict)  # by job and step
        self._sent: dict[Step, Counted] = {}
        self._coming = defaultdict[str, list[UnderWay]](list)  # by job: the units on a machine or at a supplier
        self._states: dict[str, tuple[ProgressRecord, MachineState]] = {}  # by machine
        self._reports = Reports()

    def add_routing(self, made: Made) -> None:
        """Add what the rows of a job's routing report."""
        name = made.job.name
        for number, count in (made.counts or {}).items():
            if count.units or count.scrapped or count.record.has(*PROGRESS):
                self._counts[name][number] = count
            else:
                self._reports.unbegun.add((name, number))
        for number, step in enumerate(made.route, 1):
            for record in step.rows.options:
                if record.state == STARTED:
                    self._reports.started.add((name, number))
                if record.state != DONE and record.has("sent", "until") and self._is_outside(made.job, number):
                    self._sent[name, number] = record
        records = (record for group in made.draft.sources for record in group if record.has("demand", "remaining"))
        if (first := next(records, None)) and is_net(first.table):
            self._reports.net.add(name)
        if self._counts[name] and any(step.wait_before or step.wait_after for step in made.route):
            what = "units that have passed a step count as ready for the next, whatever wait lies between, for "
            self._account.guess("waits.passed", what, show(name), otherwise="report that step only when they are")

    def add_table(self, records: Sequence[ProgressRecord], names: Mapping[str, Mapping[str, str]]) -> None:
        """Add the rows of the tables of progress. `names` has those of each job as an order and as a job."""
        jobs_by_name = defaultdict[str, list[Job]](list)
        for planned in self._instance.jobs if records else ():
            aliases = (names.get(planned.name, {}).get(meaning, planned.name) for meaning in ("order", "job"))
            for name in {alias.casefold() for alias in (planned.name, *aliases)}:
                jobs_by_name[name].append(planned)
        counted: set[Step] = set()
        running: list[tuple[ProgressRecord, Job | None, int]] = []
        for record in records:
            if not record.row.has("order", "job", "step"):
                running += [(record, None, 0)] if record.has("until") else []
            elif job := self._job(record, jobs_by_name):
                step = _step(record, job)
                self._add_count(record, job, step, counted)
                if self._is_outside(job, step):
                    self._add_outside(record, job, step)
                elif _is_running(record):
                    running.append((record, job, step))
        for record, running_job, step in running:
            self._add_machine(record, running_job, step)
        for (name, step), sent in self._sent.items():
            self._add_sent(sent, self._jobs[name], step)

    def _job(self, record: ProgressRecord, jobs_by_name: Mapping[str, Sequence[Job]]) -> Job | None:
        meanings = [name for name in ("order", "job") if record.table.has(name)]
        meaning = next(filter(record.row.has, meanings), next(filter(record.has, meanings), meanings[0]))
        name = record.need(meaning)
        jobs = jobs_by_name.get(name.casefold(), [])
        if len(jobs) > 1:
            written = {other: record.get(other) for other in NAMING if record.row.has(other)}
            of_part = [
                job for job in jobs if same_words(job.part or job.name, written.get("part") or written.get("job") or "")
            ]
            jobs = of_part or [job for job in jobs if job.name == name and "part" not in written] or jobs
        if len(jobs) > 1:
            both = f"{show(jobs[0].name)} and {show(jobs[1].name)}"
            raise record.error(meaning, f"{show(name)} has the jobs {both}; name one, or give its part")
        if not jobs:
            what = "left out the progress of orders that are not planned: "
            self._account.guess("progress.unplanned", what, show(name), otherwise="spell them as the orders do")
        return next(iter(jobs), None)

    def _add_count(self, record: ProgressRecord, job: Job, step: int, counted: set[Step]) -> None:
        if record.state not in (OPEN, STARTED, DONE):
            raise record.error("status", "the state of a step must be open, started or done; correct it")
        if record.state == STARTED:
            self._reports.started.add((job.name, step))
        count = self._count_in(record, job)
        if count is None:
            return
        counts = self._counts[job.name]
        if (job.name, step) in counted:
            count = self._combined(counts[step], count)
        counts[step] = count
        counted.add((job.name, step))

    def _count_in(self, record: ProgressRecord, job: Job) -> Count | None:
        scrapped = record.scrapped or 0
        units = max(0, units_done(record, job.demand, self._account)) if record.has(*PROGRESS) else None
        if record.state == DONE:
            scrapped_before = sum(count.scrapped for count in self._counts[job.name].values())
            if units is not None and units + scrapped + scrapped_before >= job.demand:
                return Count(record, units, scrapped)
            if units is not None:
                what = "steps count as done though their quantities fall short, in"
                record.row.guess(self._account, "progress.short", what, "correct their state")
            return Count(record, job.demand - scrapped, scrapped)
        if units is None and record.state == OPEN and record.has(*STATES):
            units = 0
        return Count(record, units, scrapped) if units is not None or scrapped else None

    def _combined(self, earlier: Count, count: Count) -> Count:
        """Return the count of a step that has two rows. Quantities that are done or scrapped add up."""
        scrapped = earlier.scrapped + count.scrapped
        if earlier.units is None or count.units is None:
            return (count if earlier.units is None else earlier)._replace(scrapped=scrapped)
        if count.record.has("done"):
            count.record.row.guess(
                self._account, "progress.added", "the quantities of one step are added up, in", "keep one"
            )
            return Count(count.record, earlier.units + count.units, scrapped)
        if count.units != earlier.units:
            raise count.error(f"row {earlier.record.row.number} says otherwise of this step; keep one")
        return count._replace(scrapped=scrapped)

    def _is_outside(self, job: Job, step: int) -> bool:
        return all(option.machine in self._instance.outside for option in job.operations[step - 1].options)

    def _add_outside(self, record: ProgressRecord, job: Job, step: int) -> None:
        if record.state != DONE and record.has("sent", "until"):
            self._sent[job.name, step] = record
        elif record.state == STARTED:
            what = "what was sent has no date, so its whole lead time is still to come, in"
            record.row.guess(self._account, "outside.undated", what, "add a column Sent on")
            if step > 1 and step - 1 not in self._counts[job.name]:
                self._counts[job.name][step - 1] = Count(record, job.demand)

    def _add_sent(self, record: Counted, job: Job, step: int) -> None:
        """Add the units at a supplier: those that have passed the step before, or else all that are not back."""
        good = good_units(self._counts[job.name], job.demand)
        back = self._passed(job, step)
        has_own_quantity = (
            isinstance(record, ProgressRecord) and record.has("demand") and not record.table.has(*PROGRESS)
        )
        quantity = (
            record.need("demand") if has_own_quantity else max(0, good.get(step - 1, 0) - back) or job.demand - back
        )
        end = record.get("until")
        if end is None:
            option = job.operations[step - 1].options[0]
            calendar = self._instance.calendars.get(option.machine)
            sent = record.row.read("sent", lambda _: self._context.scale.since_start(record.get("sent")))
            end = self._context.scale.rounded(
                time_of_return(calendar, sent, option.setup + option.processing(quantity))
            )
        for earlier, units in good.items():
            if earlier < step and units < back + quantity:
                del self._counts[job.name][earlier]
        self._add_coming(record, job, step, quantity, end)

    def _add_machine(self, record: ProgressRecord, job: Job | None, step: int) -> None:
        options = [option.machine for option in job.operations[step - 1].options] if job else self._instance.machines
        named = options
        if record.has("machine") or len(options) != 1:
            name = record.need("machine")
            named = [
                machine
                for machine in self._known.get(name) or self._known.get(name.casefold(), ())
                if machine in options
            ]
        if len(named) != 1:
            raise record.error(
                "machine", f"name one machine that can do this; {suggest(record.need('machine'), options)}"
            )
        machine = named[0]
        free = record.until or 0
        if machine in self._states:
            other, state = self._states[machine]
            if free or state.free or not record.has("status"):
                raise record.error("machine", f"{show(machine)} is running row {other.row.number} too; keep one")
            self._account.note("several steps have begun on these, so none counts as set up: ", show(machine))
            job = None
        self._states[machine] = record, MachineState(free, job.name, step) if job else MachineState(free)
        if job and free:
            self._add_coming(record, job, step, self._units_on_machine(record, job, step), free)

    def _passed(self, job: Job, step: int) -> int:
        good = good_units(self._counts[job.name], job.demand)
        return max((units for number, units in good.items() if number >= step), default=0)

    def _units_on_machine(self, record: ProgressRecord, job: Job, step: int) -> int:
        if record.demand is not None and not record.table.has(*PROGRESS):
            return record.demand
        arrived = job.demand if step == 1 else good_units(self._counts[job.name], job.demand).get(step - 1)
        if arrived is None:
            raise record.error("until", "how many units are on the machine? Report the step before too, or give a Qty")
        what = "all the units that wait at its step count as on the machine, and as done by until, in"
        record.row.guess(self._account, "progress.running", what, "list what is running apart, with a Qty")
        return arrived - self._passed(job, step)

    def _add_coming(self, record: Counted, job: Job, step: int, quantity: int, end: Time) -> None:
        """Count the units that a step is working on as done. They reach the next step when that work ends."""
        counts = self._counts[job.name]
        passed = self._passed(job, step)
        if passed + quantity > job.demand:
            raise record.error("demand", f"{show(job.name)} has only {job.demand - passed} units left for this step")
        if quantity > 0:
            scrapped_later = sum(count.scrapped for number, count in counts.items() if number > step)
            scrapped = counts[step].scrapped if step in counts else 0
            counts[step] = Count(record, passed + quantity + scrapped_later, scrapped, is_exact=True)
            self._coming[job.name].append(UnderWay(step + 1, quantity, arrival_after(job, step, end)))

    def reports(self) -> Reports:
        """Return the reports as replanning takes them."""
        done: dict[Step, int] = {}
        for name, counts in self._counts.items():
            good = good_units(counts, self._jobs[name].demand)
            done |= {(name, step): units for step, units in good.items()}
        states = {machine: state for machine, (_, state) in self._states.items() if state.job or state.free}
        running = {machine: (state.job, state.step or 0) if state.job else None for machine, state in states.items()}
        return replace(self._reports, done=done, running=running)

    def instance_at_work(self) -> Instance:
        """Return the instance with its units under way and the states of its machines."""
        if not any(self._counts.values()) and not self._states:
            return self._instance
        ledgers = {job.name: self._ledger(job) for job in self._instance.jobs}
        for job in reversed(suppliers_first(self._instance.jobs)):
            self._take_components(job, ledgers)
        jobs = [replace(job, under_way=ledgers[job.name].under_way(0)) for job in self._instance.jobs]
        states = {machine: state for machine, (_, state) in self._states.items() if state != MachineState()}
        return replace(self._instance, jobs=jobs, machine_states={**self._instance.machine_states, **states})

    def _ledger(self, job: Job) -> Ledger:
        counts = self._counts[job.name]
        if not counts:
            return Ledger.of(job)
        labels = [step_label(job, step) for step in range(1, len(job.operations) + 1)]
        done = done_by_step(job.name, counts, job.demand, labels)
        ledger = Ledger(job, left=[job.demand - units for units in done], finished=done[-1], known={})
        for entry in self._coming[job.name]:
            if entry.step in counts and ledger.waiting[entry.step].total() < entry.quantity:
                raise counts[entry.step].error("these units are still on the machine of the step before; correct one")
        ledger.delay(self._coming[job.name])
        return ledger

    def _take_components(self, job: Job, ledgers: Mapping[str, Ledger]) -> None:
        """Mark as used the components of those of a job's units that have begun."""
        begun = ledgers[job.name].passed(1)
        for name, each in job.needs.items() if begun else ():
            component = ledgers[name]
            taken = min(each * begun, component.passed(0) - each * (job.demand - begun))
            for count in self._counts[name].values():
                if count.units is not None and count.units < taken:
                    raise count.error(f"{show(job.name)} has used {taken} of {show(name)} already; correct one of them")
            component.advance(component.end - 1, taken, 0)
            component.use(taken - component.used.total(), EARLIEST_FIRST)


def _is_running(record: ProgressRecord) -> bool:
    """Tell whether a row says that its machine is at work on its step, as each row of a mere list of machines does."""
    is_list = not record.table.has(*PROGRESS, "status", "finished", "scrapped")
    names_its_machine = record.has("machine") and (is_list or record.state == STARTED)
    return record.state != DONE and (record.has("until") or names_its_machine)


def _step(record: ProgressRecord, job: Job) -> int:
    """Return the step that a row names, by the number that the routing gives it or by its name."""
    written = record.need("step")
    steps = range(1, len(job.operations) + 1)

    def is_named(step: int) -> bool:
        number = job.step_numbers[step - 1] if job.step_numbers else str(step)
        if step_number(written) and step_number(written) == step_number(number):
            return True
        return any(
            same_words(written, words) for words in (number, step_label(job, step), *job.step_names[step - 1 : step])
        )

    named = list(filter(is_named, steps))
    if len(named) != 1:
        labels = ", ".join(step_label(job, step) for step in steps)
        raise record.error("step", f"{show(written)} is not one step of {show(job.name)}; it has {labels}")
    return named[0]

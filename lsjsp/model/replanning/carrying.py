"""Following an earlier plan up to now, to find which of its tasks are kept and where that leaves every unit.

The tasks are taken in the order in which they begin. Each one is either kept, perhaps with later times, and moves its
units on in the order's ledger, or is left for the new plan. A task is *frozen* if it is kept though its setup starts
at `now` or later. The lots at an outside machine are side by side, so none of them holds up another.
"""

from collections import defaultdict
from collections.abc import Iterator
from operator import attrgetter

from lsjsp.model.checker.machines import Kind, setup_needed
from lsjsp.model.checker.material import beginning
from lsjsp.model.checker.tasks import may_pause
from lsjsp.model.problem import Problem
from lsjsp.model.replanning.confirming import confirm
from lsjsp.model.replanning.earlier import Earlier, Reports, Step, totals
from lsjsp.model.replanning.ledger import EARLIEST_FIRST, Ledger
from lsjsp.model.replanning.opening import opening_ledgers
from lsjsp.model.replanning.staffing import Staffing
from lsjsp.model.replanning.time_limits import Overrun
from lsjsp.model.replanning.timing import Timing
from lsjsp.model.schedules.holds import holds_of, option_of
from lsjsp.model.schedules.schedule import Task, working_span
from lsjsp.model.shop.assemblies import suppliers_first
from lsjsp.model.shop.dates import SECONDS_PER_UNIT
from lsjsp.model.shop.instance import unit_count
from lsjsp.model.shop.job import Job, arrival_after, wait_before
from lsjsp.model.shop.resources import hours_of
from lsjsp.model.shop.steps import Operation
from lsjsp.model.values import Time

_END = attrgetter("end")
_OVERDUE_SECONDS = 24 * 3600  # how much longer a lot is expected to stay outside if it is not back as planned


class Carrying:
    """The outcome of carrying an earlier plan over. Tasks that begin before `until` are kept, where they can be."""

    def __init__(self, problem: Problem, earlier: Earlier, reports: Reports, now: Time, until: Time) -> None:
        self._problem = problem
        self._earlier = earlier
        self._now = now
        self._outside = problem.instance.outside
        self._timing = Timing(problem)
        jobs = suppliers_first(problem.instance.jobs)
        self._job_numbers = {job.name: i for i, job in enumerate(problem.instance.jobs)}
        self._supply_rank = {job.name: i for i, job in enumerate(jobs)}
        self._planned_jobs = {task.job for task in earlier.tasks}

        self.kept = earlier.history  # the tasks that are carried over
        self.pending = earlier.pending  # the tasks whose fate is decided here
        self.left: dict[int, Task] = {}  # the work that is not kept, by the task's place in `pending`
        self.moved: list[Task] = []  # kept, but with other times
        self.released: list[Task] = []  # were to be kept, but could not be
        self.short_of_people: list[Task] = []  # those of the moved tasks that wait for somebody
        self.overdue: list[Task] = []  # are still outside, though they were to be back
        self.overruns: list[Overrun] = []  # of the longest waits before kept tasks
        self.unconfirmed = 0  # how many tasks were to begin by now, and are not confirmed by the reports
        self.surplus: dict[str, int] = {}  # each order's units that have begun beyond its demand
        self.ledgers = opening_ledgers(jobs, earlier, bool(reports.done), now)

        self._take_back(reports)
        self._confirmed = confirm(self.pending, earlier, reports, self.ledgers, self._outside, now)
        self.running = self._confirmed.machines  # what each machine is reported to run

        kept_in_house = [task for task in self.kept if task.machine not in self._outside]
        self._last_kept = {task.machine: task for task in sorted(kept_in_house, key=_END)}
        self._kept_by_lot = {(task.job, task.lot, task.step): task for task in self.kept}
        self._staffing = Staffing(problem.instance)
        self._stopped_machines: set[str] = set()  # these have released a task, and keep no frozen one behind it
        self._skipping_machines: set[str] = set()  # these have not kept their latest task, so setups may differ
        for job in jobs:
            self._use_components(job)
        wanted = self._places_to_keep(until)
        for place in sorted(range(len(self.pending)), key=self._turn):
            self._carry(place, self.pending[place], place in wanted)
        self._close_ledgers(reports)

    def _take_back(self, reports: Reports) -> None:
        """Undo the units and tasks that counted as done, and are now reported not to be."""
        if not reports.done:
            return
        for (name, step), units in sorted(reports.done.items()):
            self.ledgers[name].take_back(step, units, self._last_arrival(self.ledgers[name].job, step))
        kept_units = totals(self.kept)
        for task in sorted(self.kept, key=lambda task: -task.end):
            ledger = self.ledgers.get(task.job)
            if ledger and ledger.passed(task.step) < min(kept_units[task.job, task.step], ledger.passed(0)):
                kept_units[task.job, task.step] -= task.quantity
                self.kept.remove(task)
                self.pending.append(task)

    def _last_arrival(self, job: Job, step: int) -> Time:
        """Return when the last kept task brought units to a step, if a longest wait counts from then, or else 0."""
        if wait_before(job, step) is None:
            return 0
        ends = [task.end for task in self.kept if (task.job, task.step) == (job.name, step - 1)]
        return arrival_after(job, step - 1, max(ends)) if ends else self._now

    def _use_components(self, job: Job) -> None:
        """Use up components for an assembly's units that have begun, but none that the plan gives to later ones."""
        if not job.needs:
            return
        ledger = self.ledgers[job.name]
        first_tasks = sorted(self._pending_at((job.name, 1)), key=self._begin)
        for component, per_unit in job.needs.items():
            supplier = self.ledgers[component]
            spare_counts = self._spare_components(supplier, per_unit, first_tasks)
            for_begun_units = per_unit * ledger.passed(1)
            for_waiting_units = per_unit * ledger.waiting[1].total()
            built_in = min(for_begun_units, supplier.passed(0) - for_waiting_units)
            supplier.use(min([built_in - supplier.used.total(), *spare_counts]), EARLIEST_FIRST)

    def _spare_components(self, supplier: Ledger, per_unit: int, first_tasks: list[Task]) -> list[int]:
        """Return how many components the plan has to spare once each of an assembly's first tasks has begun."""
        made = supplier.waiting[supplier.end].copy()
        for task in self._pending_at((supplier.job.name, supplier.end - 1)):
            made[task.end] += task.quantity
        spare_counts = []
        needed = 0
        for task in first_tasks:
            begin = self._begin(task)
            arrived = sum(units for time, units in made.items() if time <= begin)
            needed += per_unit * task.quantity
            spare_counts.append(arrived - needed)
        return spare_counts

    def _pending_at(self, step: Step) -> list[Task]:
        name, _ = step
        if name not in self._planned_jobs:
            return []
        return [task for task in self.pending if (task.job, task.step) == step]

    def _begin(self, task: Task) -> Time:
        """Return when a task takes its units."""
        return beginning(self._problem, task)[1]

    def _turn(self, place: int) -> tuple[Time, ...]:
        """Return the key that sorts a pending task behind those that give it its units."""
        task = self.pending[place]
        return self._begin(task), task.end, task.setup_start, self._supply_rank.get(task.job, 0), task.step

    def _places_to_keep(self, until: Time) -> set[int]:
        """Return the places of the pending tasks that should be kept.

        Those that begin before `until` bring the rest of a batch that may not be broken, and all that they wait for.
        """
        pending = self.pending
        kept_before = len(self._earlier.pending) - len(self._earlier.schedule.tasks)  # what was kept stays so
        batches_stay_whole = not (self._problem.intermingling and self._problem.idling)
        by_step = defaultdict[Step, list[int]](list)
        by_machine = defaultdict[str, list[int]](list)
        stack = []
        for i, task in enumerate(pending):
            by_step[task.job, task.step].append(i)
            by_machine[task.machine].append(i)
            if i < kept_before or task.setup_start < until or task.end <= self._now:
                stack.append(i)
        wanted = set(stack)
        while stack:
            task = pending[stack.pop()]
            begin = self._begin(task)
            needed: set[int] = set()
            for source in self._sources(task):
                needed.update(i for i in by_step[source] if pending[i].end <= begin)
            has_sequence = task.machine not in self._outside
            if has_sequence and batches_stay_whole and task.job in self.ledgers:
                needed.update(i for i in by_step[task.job, task.step] if pending[i].machine == task.machine)
            if has_sequence and task.setup_start >= until:
                needed.update(i for i in by_machine[task.machine] if pending[i].end <= task.setup_start)
            stack += needed - wanted
            wanted |= needed
        return wanted

    def _sources(self, task: Task) -> Iterator[Step]:
        """Yield the step before a task's, or for a first step the last steps of the orders that it waits for."""
        if task.step > 1:
            yield task.job, task.step - 1
        elif ledger := self.ledgers.get(task.job):
            for name in (*ledger.job.needs, *ledger.job.after):
                yield name, self.ledgers[name].end - 1

    def _carry(self, place: int, task: Task, is_wanted: bool) -> None:
        """Keep a pending task if the reports and the shop allow it, or else leave its work to the new plan."""
        now = self._now
        units_done = self._confirmed.units.get(place, 0)
        if units_done == task.quantity and task.end <= now:
            self._keep(task, confirmed=True)
            return

        is_running = place in self._confirmed.running
        sent = self._as_sent(task) if is_running and task.machine in self._outside else None
        if sent:
            self._keep(sent)
            return

        is_reported = (task.job, task.step) in self._confirmed.reported or bool(self._earlier.ticks)
        was_to_begin = task.setup_start < now
        is_denied = was_to_begin and (self._machine_runs_other_work(task) or (is_reported and not is_running))
        may_be_kept = is_wanted and not is_denied and (is_running or not units_done)
        timed = self._timed(task) if may_be_kept else None
        if timed and (timed.setup_start >= now or timed.end > now or not is_reported):
            if timed != task:
                self.moved.append(timed)
            self._keep(timed)
            return

        self._skipping_machines.add(task.machine)
        ledger = self.ledgers.get(task.job)
        if ledger and units_done:
            ledger.advance(task.step, ledger.passed(task.step) + units_done, now)
        if units_done >= task.quantity:
            return
        self.left[place] = task._replace(quantity=task.quantity - units_done)
        if ledger and was_to_begin and (is_denied or is_reported or units_done):
            self.unconfirmed += 1
        elif ledger and is_wanted:
            self.released.append(task)
            if task.end > now and task.machine not in self._outside:
                self._stopped_machines.add(task.machine)

    def _as_sent(self, task: Task) -> Task | None:
        """Return the task of a lot that is reported to be outside, or None if its units cannot be there yet.

        It comes back as planned, unless it has left ahead of the plan, meets a closure or is overdue.
        """
        ledger = self.ledgers.get(task.job)
        option = ledger and option_of(ledger.job, task)
        if not (ledger and option):
            return None
        arrival = self._arrival(ledger, task)
        if arrival is None or arrival > self._now:
            return None
        work = option.processing(task.quantity)
        sent: Task | None = task
        if task.setup_start > self._now or self._timing.is_hit(task, option.setup + work):
            leaving = task._replace(setup_start=min(task.setup_start, self._now))
            sent = self._timing.retimed(leaving, free=0, arrival=0, setup=option.setup, work=work)
        if sent and sent.end <= self._now:
            time_unit = self._problem.instance.time_unit
            grace = _OVERDUE_SECONDS // SECONDS_PER_UNIT[time_unit] if time_unit else 1
            sent = sent._replace(end=self._now + grace)
            self.overdue.append(sent)
        elif sent and sent.end > task.end:
            self.moved.append(sent)
        return sent

    def _machine_runs_other_work(self, task: Task) -> bool:
        """Tell whether a task was to end after now, but its machine is reported busy with something else."""
        if task.end <= self._now or task.machine not in self.running:
            return False
        if self.running[task.machine] != (task.job, task.step):
            return True
        state = self._problem.instance.machine_states.get(task.machine)
        return state is not None and state.free > self._now

    def _timed(self, task: Task) -> Task | None:
        """Return a task with the times that it is kept at.

        The answer is None if it cannot have begun by now, and cannot begin as planned either.
        """
        ledger = self.ledgers.get(task.job)
        previous = self._last_kept.get(task.machine)
        machine_free = previous.end if previous else 0
        is_frozen = task.setup_start >= self._now
        if not ledger:  # its order is gone
            return task if not is_frozen and machine_free <= task.setup_start else None

        option = option_of(ledger.job, task)
        arrival = self._arrival(ledger, task)
        if arrival is None:
            return None
        if is_frozen and (not option or task.machine in self._stopped_machines or task in self._earlier.shrunk):
            return None
        begin = self._begin(task)
        if begin < self._earlier.now:
            arrival = 0  # it had its units when it was kept

        timed: Task | None = task
        if option:
            setup = self._setup(task, previous)
            work = option.processing(task.quantity)
            is_late = machine_free > task.setup_start or arrival > begin
            if is_late or self._timing.is_hit(task, setup + work):
                timed = self._timing.retimed(task, machine_free, arrival, setup, work)
            if timed:
                timed = self._staffed(timed, option, setup, work)
            if is_frozen and task.machine in self._skipping_machines and setup != self._timing.planned_setup(task):
                return None
        if not timed or timed.setup_start < self._now:
            return timed
        only_pauses = timed.setup_start == task.setup_start and may_pause(self._problem, task.machine)
        begins_as_planned = timed == task or only_pauses
        return timed if begins_as_planned and self._has_room(timed) else None

    def _staffed(self, task: Task, option: Operation, setup: Time, work: Time) -> Task | None:
        """Return a task as it runs with the people who are there.

        One that has begun stands still while nobody is. One that has not, and lacks somebody, gives None.
        """
        resources = self._problem.instance.resources
        people = {name: held_for for name, held_for in option.uses.items() if hours_of(resources[name])}
        if not people or not self._staffing.first_lack(task, people):
            return task
        if task.setup_start >= self._now:
            return None
        staffed = self._timing.staffed(task, people, setup, work, self._staffing)
        if staffed and staffed.setup_start < self._now and staffed != task:
            self.short_of_people.append(staffed)
        return staffed

    def _arrival(self, ledger: Ledger, task: Task) -> Time | None:
        """Return when a task has its units, its components and the orders that it follows, or None if it never has."""
        times = [ledger.when(task.step, task.quantity)]
        if task.step == 1:
            for name, _ in self._sources(task):
                supplier = self.ledgers[name]
                per_unit = ledger.job.needs.get(name, 0)
                if per_unit:
                    times.append(supplier.when(supplier.end, per_unit * task.quantity))
                if name in ledger.job.after:
                    times.append(_completion(supplier))
        if None in times:
            return None
        return max(time or 0 for time in times)

    def _setup(self, task: Task, previous: Task | None) -> Time:
        """Return the setup that a task needs behind the previous kept task, or else from its machine's state."""
        if previous and previous.job not in self._job_numbers:  # that order is gone, and its changeovers with it
            return self._timing.planned_setup(task)
        state = self._problem.instance.machine_states.get(task.machine)
        set_up_for: Kind | None = None
        if previous:
            set_up_for = (previous.job, previous.step, previous.configuration)
        elif state and state.job and task.machine not in self._outside:
            set_up_for = (state.job, state.step or 0, None)
        return setup_needed(self._problem, self._job_numbers, set_up_for, task)

    def _has_room(self, task: Task) -> bool:
        """Tell whether a frozen task finds its machine free, and its setters, operators and tools too."""
        instance = self._problem.instance
        state = instance.machine_states.get(task.machine)
        if state and state.free > task.setup_start:
            kept_ends = {kept.end for kept in self._earlier.kept if kept.machine == task.machine}
            if state.free not in kept_ends:
                return False
        if not (self.moved and instance.resources):
            return True
        rivals = [kept for kept in self.kept if kept.end > task.setup_start and kept.job in self.ledgers]
        for resource, holds in holds_of(instance, [*rivals, task]).items():
            if any(hold.unit > unit_count(instance, resource) for hold in holds):
                return False
        return True

    def _keep(self, task: Task, confirmed: bool = False) -> None:
        """Keep a task, and move its units on. If it is `confirmed` as done, they have passed the steps before it."""
        self.kept.append(task)
        self._kept_by_lot[task.job, task.lot, task.step] = task
        self._staffing.book(task)
        if task.machine not in self._outside:
            self._last_kept[task.machine] = max(task, self._last_kept.get(task.machine, task), key=_END)
        self._skipping_machines.discard(task.machine)
        ledger = self.ledgers.get(task.job)
        if not ledger:
            return
        if confirmed:
            ledger.advance(task.step - 1, ledger.passed(task.step) + task.quantity, self._now)
        begin = max(self._now, self._begin(task))
        has_longest_wait = wait_before(ledger.job, task.step) is not None
        arrived_by = self._end_wait(ledger.job, task) if has_longest_wait else begin
        ledger.move(task.step, task.quantity, arrived_by, task.end)
        if task.step == 1:
            for component, per_unit in ledger.job.needs.items():
                self.ledgers[component].use(per_unit * task.quantity, begin)

    def _end_wait(self, job: Job, task: Task) -> Time:
        """Return when a kept task's lot arrived, and note if it has waited too long.

        A lot that was cut anew has the units that came first.
        """
        previous = self._kept_by_lot.get((task.job, task.lot, task.step - 1))
        if not previous:
            return EARLIEST_FIRST
        arrival = arrival_after(job, previous.step, previous.end)
        limit = arrival + (wait_before(job, task.step) or 0)
        begin, _ = working_span(self._problem.instance, task, self._begin(task))
        if begin > limit and begin >= self._earlier.now:
            self.overruns.append(Overrun(job.name, task.step, task.quantity, limit))
        return arrival

    def _close_ledgers(self, reports: Reports) -> None:
        """Bring the ledgers into line with the reported counts and with today's demands."""
        for (name, step), units in self._confirmed.passed.items():
            self.ledgers[name].advance(step, units, self._now)
        has_reports = bool(reports.done or self._earlier.ticks)
        for name, ledger in reversed(self.ledgers.items()):  # assemblies first
            if reports.done and name in self._planned_jobs:
                ledger.delay(entry for entry in ledger.job.under_way if entry.at > self._now)
            self._cut_to_demand(ledger)
            self._settle_components(ledger, has_reports)

    def _cut_to_demand(self, ledger: Ledger) -> None:
        """Drop an order's units beyond its demand, and note as surplus those that have begun."""
        job = ledger.job
        ledger.drop(ledger.passed(0) - job.demand, last=1)
        surplus = ledger.passed(0) - job.demand
        if surplus > 0:
            self.surplus[job.name] = surplus
            ledger.drop(surplus, ledger.end)

    def _settle_components(self, assembly: Ledger, has_reports: bool) -> None:
        """Use up components for an assembly's reported units, but leave enough for those that have not begun."""
        for component, per_unit in assembly.job.needs.items():
            supplier = self.ledgers[component]
            most_used = supplier.job.demand - per_unit * assembly.waiting[1].total()
            if has_reports:
                built_in = min(most_used, per_unit * assembly.passed(1))
                supplier.use(built_in - supplier.used.total(), EARLIEST_FIRST)
            supplier.give_back(supplier.used.total() - most_used)


def _completion(ledger: Ledger) -> Time | None:
    """Return when an order's last unit is finished, or None if some have steps left."""
    if ledger.passed(ledger.end - 1) != ledger.passed(0):
        return None
    return max([0, *ledger.waiting[ledger.end], *ledger.used])

"""Living through an earlier plan up to now: which of its tasks are kept, and where that leaves every unit."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate

from lsjsp.model.checker.machines import Kind, setup_needed
from lsjsp.model.checker.material import beginning
from lsjsp.model.problem import Problem
from lsjsp.model.replanning.confirming import confirm
from lsjsp.model.replanning.earlier import Earlier, Reports, Step, totals
from lsjsp.model.replanning.ledger import Ledger
from lsjsp.model.replanning.opening import opening_ledgers
from lsjsp.model.replanning.timing import Timing
from lsjsp.model.schedules.holds import holds_of, option_of
from lsjsp.model.schedules.schedule import Task
from lsjsp.model.shop.assemblies import suppliers_first
from lsjsp.model.shop.job import Job
from lsjsp.model.values import Time


class Carrying:
    """Tasks that begin before `until` are kept, where they can be. The others are `left`, by their place in `pending`.

    `moved` has those that are kept with other times, `released` those that could not be kept, and `surplus` each
    order's units that have begun beyond its demand.
    """

    def __init__(self, problem: Problem, earlier: Earlier, reports: Reports, now: Time, until: Time) -> None:
        self._problem, self._earlier, self._now, self._timing = problem, earlier, now, Timing(problem)
        jobs = suppliers_first(problem.instance.jobs)
        self._numbers = {job.name: i for i, job in enumerate(problem.instance.jobs)}
        self._depth = {job.name: i for i, job in enumerate(jobs)}
        self.kept, self.pending = earlier.history, earlier.pending
        self._by_job = defaultdict[str, list[Task]](list)
        for task in earlier.tasks:
            self._by_job[task.job].append(task)
        self.ledgers = opening_ledgers(jobs, earlier, bool(reports.done), now)
        self._take_back(reports)
        self._confirmed = confirm(self.pending, earlier, reports, self.ledgers)
        self.running = self._confirmed.machines
        self._lasts = {task.machine: task for task in sorted(self.kept, key=lambda task: task.end)}
        self._stopped, self._skipping = set[str](), set[str]()
        self.left, self.moved, self.released = dict[int, Task](), list[Task](), list[Task]()
        self.unconfirmed, self.surplus = 0, dict[str, int]()
        for job in jobs:
            self._use_components(job)
        wanted = self._wanted(until)
        for i in sorted(range(len(self.pending)), key=self._turn):
            self._carry(i, self.pending[i], i in wanted)
        self._close_ledgers(reports)

    def _take_back(self, reports: Reports) -> None:
        """What counted as done, and is now reported not to be."""
        for (name, s), units in sorted(reports.done.items()):
            self.ledgers[name].take_back(s, units)
        done = totals(self.kept)
        for task in sorted(self.kept, key=lambda own: -own.end) if reports.done else ():
            ledger, step = self.ledgers.get(task.job), (task.job, task.step)
            if ledger and ledger.passed(task.step) < min(done[step], ledger.passed(0)):
                done[step] -= task.quantity
                self.kept.remove(task)
                self.pending.append(task)

    def _use_components(self, job: Job) -> None:
        """For its units that have begun; but not those that the earlier plan gives to later ones."""
        ledger, firsts = self.ledgers[job.name], sorted(self._pending_at((job.name, 1)), key=self._begin)
        for name, each in job.needs.items():
            supplier = self.ledgers[name]
            made = supplier.waiting[supplier.end].copy()
            for task in self._pending_at((name, supplier.end - 1)):
                made[task.end] += task.quantity
            spare = [
                sum(units for time, units in made.items() if time <= self._begin(task)) - each * taken
                for task, taken in zip(firsts, accumulate(task.quantity for task in firsts), strict=True)
            ]
            taken = min(each * ledger.passed(1), supplier.passed(0) - each * ledger.waiting[1].total())
            supplier.use(min([taken - supplier.used.total(), *spare]), -1)

    def _pending_at(self, step: Step) -> list[Task]:
        return [task for task in self.pending if (task.job, task.step) == step] if self._by_job[step[0]] else []

    def _begin(self, task: Task) -> Time:
        return beginning(self._problem, task)[1]

    def _turn(self, i: int) -> tuple[Time, ...]:
        task = self.pending[i]
        return self._begin(task), task.end, task.setup_start, self._depth.get(task.job, 0), task.step

    def _wanted(self, until: Time) -> set[int]:
        """With the rest of a batch that may not be broken, and with all that those tasks wait for."""
        pending, problem = self.pending, self._problem
        again = len(self._earlier.pending) - len(self._earlier.schedule.tasks)  # what was kept stays so
        stack = [i for i, task in enumerate(pending) if i < again or task.setup_start < until or task.end <= self._now]
        wanted, by_step, by_machine = set(stack), defaultdict[Step, list[int]](list), defaultdict[str, list[int]](list)
        for i, task in enumerate(pending):
            by_step[task.job, task.step].append(i)
            by_machine[task.machine].append(i)
        while stack:
            task = pending[stack.pop()]
            found = [i for step in self._sources(task) for i in by_step[step] if pending[i].end <= self._begin(task)]
            if not (problem.intermingling and problem.idling) and task.job in self.ledgers:
                found += [i for i in by_step[task.job, task.step] if pending[i].machine == task.machine]
            if task.setup_start >= until:
                found += [i for i in by_machine[task.machine] if pending[i].end <= task.setup_start]
            stack += set(found) - wanted
            wanted.update(found)
        return wanted

    def _sources(self, task: Task) -> Iterator[Step]:
        if task.step > 1:
            yield task.job, task.step - 1
        elif ledger := self.ledgers.get(task.job):
            yield from ((name, self.ledgers[name].end - 1) for name in (*ledger.job.needs, *ledger.job.after))

    def _carry(self, i: int, task: Task, wanted: bool) -> None:
        confirmed, now, ledger = self._confirmed, self._now, self.ledgers.get(task.job)
        done, is_running = confirmed.units.get(i, 0), i in confirmed.running
        said = confirmed.machines.get(task.machine, (task.job, task.step))
        reported = (task.job, task.step) in confirmed.reported or bool(self._earlier.ticks)
        busy = self._problem.instance.machine_states.get(task.machine) if task.machine in confirmed.machines else None
        elsewhere = task.end > now and (said != (task.job, task.step) or bool(busy and busy.free > now))
        if done == task.quantity and task.end <= now:
            self._keep(task, confirmed=True)
            return
        denied = task.setup_start < now and (elsewhere or (reported and not is_running))
        timed = self._timed(task) if wanted and not denied and (is_running or not done) else None
        if timed and (timed.setup_start >= now or timed.end > now or not reported):
            self.moved += [timed] * (timed != task)
            self._keep(timed)
            return
        self._skipping.add(task.machine)
        if ledger and done:
            ledger.advance(task.step, ledger.passed(task.step) + done, now)
        if done < task.quantity:
            self.left[i] = task._replace(quantity=task.quantity - done)
            if ledger and task.setup_start < now and (denied or reported or done):
                self.unconfirmed += 1
            elif ledger and wanted:
                self.released.append(task)
                self._stopped.update([task.machine] * (task.end > now))

    def _timed(self, task: Task) -> Task | None:
        """None if it cannot have begun by now, and cannot begin as planned either."""
        ledger, last = self.ledgers.get(task.job), self._lasts.get(task.machine)
        free, frozen = last.end if last else 0, task.setup_start >= self._now
        if not ledger:
            return task if not frozen and free <= task.setup_start else None
        option, arrival = option_of(ledger.job, task), self._arrival(ledger, task)
        if arrival is None or (frozen and (not option or task.machine in self._stopped)):
            return None
        timed: Task | None = task
        arrival = arrival if self._begin(task) >= self._earlier.now else 0  # it had its units when it was kept
        late = free > task.setup_start or arrival > self._begin(task)
        if option:
            setup, work = self._setup(task, last), option.processing(task.quantity)
            if late or self._timing.is_hit(task, setup + work):
                timed = self._timing.retimed(task, free, arrival, setup, work)
            if frozen and task.machine in self._skipping and setup != self._planned_setup(task):
                return None
        if not timed or timed.setup_start < self._now:
            return timed
        is_whole = timed == task or (timed.setup_start == task.setup_start and not self._problem.shifts)
        return timed if is_whole and self._has_room(timed) else None

    def _arrival(self, ledger: Ledger, task: Task) -> Time | None:
        times = [ledger.when(task.step, task.quantity)]
        for name, _ in self._sources(task) if task.step == 1 else ():
            supplier, each = self.ledgers[name], ledger.job.needs.get(name, 0)
            times += [supplier.when(supplier.end, each * task.quantity)] if each else []
            if name in ledger.job.after:
                complete = supplier.passed(supplier.end - 1) == supplier.passed(0)
                times.append(max([0, *supplier.waiting[supplier.end], *supplier.used]) if complete else None)
        return None if None in times else max(time or 0 for time in times)

    def _planned_setup(self, task: Task) -> Time:
        calendar = self._problem.instance.calendars.get(task.machine)
        return calendar.working_time(task.setup_start, task.start) if calendar else task.start - task.setup_start

    def _setup(self, task: Task, last: Task | None) -> Time:
        state = self._problem.instance.machine_states.get(task.machine)
        kind: Kind | None = (state.job, state.step or 0, None) if state and state.job else None
        if last and last.job not in self._numbers:
            return self._planned_setup(task)
        return setup_needed(
            self._problem, self._numbers, (last.job, last.step, last.configuration) if last else kind, task
        )

    def _has_room(self, task: Task) -> bool:
        """Of a frozen task: on its machine, and with its setters, operators and tools."""
        instance = self._problem.instance
        state = instance.machine_states.get(task.machine)
        ends = {own.end for own in self._earlier.kept if own.machine == task.machine} if state else set()
        if state and state.free > task.setup_start and state.free not in ends:
            return False
        if not (self.moved and instance.resources):
            return True
        others = (own for own in self.kept if own.end > task.setup_start and own.job in self.ledgers)
        holds = holds_of(instance, [*others, task])
        return all(hold.unit <= instance.resources[name] for name, own in holds.items() for hold in own)

    def _keep(self, task: Task, confirmed: bool = False) -> None:
        self.kept.append(task)
        self._lasts[task.machine] = max(task, self._lasts.get(task.machine, task), key=lambda own: own.end)
        self._skipping.discard(task.machine)
        if ledger := self.ledgers.get(task.job):
            if confirmed:
                ledger.advance(task.step - 1, ledger.passed(task.step) + task.quantity, self._now)
            ledger.move(task.step, task.quantity, begin := max(self._now, self._begin(task)), task.end)
            for name, each in ledger.job.needs.items() if task.step == 1 else ():
                self.ledgers[name].use(each * task.quantity, begin)

    def _close_ledgers(self, reports: Reports) -> None:
        for (name, step), units in self._confirmed.passed.items():
            self.ledgers[name].advance(step, units, self._now)
        for name, ledger in reversed(self.ledgers.items()):
            job = ledger.job
            if reports.done and self._by_job[name]:
                ledger.delay(own for own in job.under_way if own.at > self._now)
            ledger.drop(ledger.passed(0) - job.demand, last=1)
            if (surplus := ledger.passed(0) - job.demand) > 0:
                self.surplus[name] = surplus
                ledger.drop(surplus, ledger.end)
            for component, each in job.needs.items():
                supplier = self.ledgers[component]
                most = supplier.job.demand - each * ledger.waiting[1].total()
                if reports.done or self._earlier.ticks:
                    supplier.use(min(most, each * ledger.passed(1)) - supplier.used.total(), -1)
                supplier.give_back(supplier.used.total() - most)

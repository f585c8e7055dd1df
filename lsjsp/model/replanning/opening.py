"""Where each order's units were when the earlier plan was made. Replanning follows them from there."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import accumulate

from lsjsp.model.replanning.earlier import Earlier
from lsjsp.model.replanning.ledger import Ledger, Units
from lsjsp.model.schedules.schedule import Task
from lsjsp.model.shop.job import Job, arrival_after, wait_before
from lsjsp.model.values import Time


def opening_ledgers(jobs: Iterable[Job], earlier: Earlier, has_reports: bool, now: Time) -> dict[str, Ledger]:
    """Return a ledger for each of today's orders, with any units that were added since the earlier plan.

    If the shop `has_reports`, its work under way is today's, and says nothing of where the units were then.
    """
    history = _by_job(earlier.history)
    planned = _by_job(earlier.schedule)
    unfinished = _by_job(task for task in earlier.kept if task.end > earlier.now)
    jobs_then = {job.name: job for job in earlier.shop.jobs} if earlier.shop else {}
    with_scrap = {task.job for task in earlier.shrunk}
    ledgers = {}
    for job in jobs:
        name = job.name
        order = _Order(job, jobs_then.get(name), history[name], unfinished[name], planned[name])
        ledgers[name] = order.ledger(
            earlier.demands.get(name), now, has_reports=has_reports, has_scrap=name in with_scrap
        )
    return ledgers


class _Order:
    """One order's tasks in the earlier plan: those that were done, kept but unfinished, and planned."""

    def __init__(
        self, job: Job, job_then: Job | None, done: list[Task], unfinished: list[Task], planned: list[Task]
    ) -> None:
        self._job = job
        self._done = done
        self._unfinished = unfinished
        self._pending = [*unfinished, *planned]
        self._units = _units_by_step([*done, *self._pending])
        steps = len(job.operations)
        last_planned = max(self._units, default=0)
        steps_then = len(job_then.operations) if job_then else (last_planned or steps)
        was_extended = 0 < last_planned <= steps_then < steps  # steps were added at the end of its route
        self._planned_steps = steps_then if was_extended else steps
        self._job_then = job_then if steps_then == self._planned_steps else None  # else its steps had other numbers

    def ledger(self, ordered: int | None, now: Time, *, has_reports: bool, has_scrap: bool) -> Ledger:
        """Return the order's ledger. `ordered` is its quantity at the time of the earlier plan, if that is known."""
        job = self._job
        if not self._units and (ordered is None or not self._job_then):  # a new order
            return Ledger.of(job)
        under_way = self._under_way(has_reports)
        made = self._made()
        units = max(ordered or 0, self._planned_units(ordered, has_reports))
        surplus = self._surplus_by_step(units)
        to_pass = self._units_to_pass(surplus)

        after_plan = self._planned_steps + 1
        finished = max(units + surplus[-1] - to_pass[-1], made[after_plan].total())
        if self._job_then and not has_scrap:  # the earlier shop may count scrapped units as finished
            finished = max(finished, under_way[after_plan].total())
        added_steps = len(job.operations) - self._planned_steps
        if added_steps:  # what was finished now waits for the first of them
            all_units = to_pass[-1] + finished
            to_pass += [all_units] * added_steps
            finished = 0

        arrivals = {step: self._arrivals(step, under_way, made) for step in under_way.keys() | made.keys()}
        ledger = Ledger(job, to_pass, finished, arrivals)
        self._match_demand(ledger, now)
        return ledger

    def _arrivals(self, step: int, under_way: dict[int, Units], made: dict[int, Units]) -> Units:
        """Return the times at which units may have arrived at a step.

        Where a longest wait counts from them, those of lots that have gone on must not be among them.
        """
        if wait_before(self._job, step) is None:
            return under_way[step] | made[step]
        if self._job_then and under_way[step]:
            return under_way[step]
        gone_on = {task.lot for task in self._done if task.step == step}
        arrivals = Units()
        for task in self._done:
            if task.step == step - 1 and task.lot not in gone_on:
                arrivals[arrival_after(self._job, task.step, task.end)] += task.quantity
        return under_way[step] | arrivals

    def _made(self) -> defaultdict[int, Units]:
        """Return the units of the tasks that were done, by the step at which they arrived."""
        made = defaultdict[int, Units](Units)
        for task in self._done:
            arrival = arrival_after(self._job, task.step, task.end)
            made[task.step + 1][arrival] += task.quantity
        return made

    def _units_to_pass(self, surplus: list[int]) -> list[int]:
        """Return how many units had yet to pass each planned step, with the surplus ones that stop on the way."""
        pending_units = _units_by_step(self._pending)
        by_step = [pending_units[step] + stopped for step, stopped in enumerate(surplus, 1)]
        return list(accumulate(by_step, max))

    def _match_demand(self, ledger: Ledger, now: Time) -> None:
        """Add or drop units at the first step to meet today's demand, but drop none that were to begin by now."""
        job = self._job
        begun = sum(task.quantity for task in self._pending if task.step == 1 and task.setup_start < now)
        unbegun = ledger.waiting[1].total() - begun
        too_many = ledger.passed(0) - job.demand
        ledger.drop(min(too_many, unbegun), last=1)
        missing = max(0, job.demand - ledger.passed(0))
        ledger.waiting[1] += Units({job.release: missing})

    def _planned_units(self, ordered: int | None, has_reports: bool) -> int:
        """Return how many units the plan was for. Surplus units stop on the way, so only its last step tells."""
        job = self._job
        units = self._units[self._planned_steps]
        if has_reports or (ordered is not None and (self._job_then or job).under_way):
            return units
        finished = sum(entry.quantity for entry in job.under_way if entry.step > len(job.operations))
        return units + finished

    def _surplus_by_step(self, units: int) -> list[int]:
        """Return how many surplus units stop at each planned step or before it, of those that kept tasks still held.

        Without them the ledger would take a task's units for those of the next step, which may be running already.
        """
        most_at_one_step = max(self._units.values(), default=0)
        total_surplus = max(0, most_at_one_step - units)
        held = _units_by_step(self._unfinished)
        surplus = []
        stopped = 0
        for step in range(1, self._planned_steps + 1):
            going_no_further = self._units[step - 1] - self._units[step]
            stopped += max(0, min(going_no_further, held[step - 1]))
            surplus.append(min(stopped, total_surplus))
        return surplus

    def _under_way(self, has_reports: bool) -> defaultdict[int, Units]:
        """Return the units that were under way by step, without those that kept tasks were still working on."""
        units = defaultdict[int, Units](Units)
        if has_reports and not self._job_then:
            return units
        job = self._job_then or self._job
        for entry in job.under_way:
            units[entry.step][entry.at] += entry.quantity
        for task in self._unfinished:
            arrival = arrival_after(job, task.step, task.end)
            units[task.step + 1] -= Units({arrival: task.quantity})
        return units


def _by_job(tasks: Iterable[Task]) -> defaultdict[str, list[Task]]:
    found = defaultdict[str, list[Task]](list)
    for task in tasks:
        found[task.job].append(task)
    return found


def _units_by_step(tasks: Iterable[Task]) -> Counter[int]:
    units = Counter[int]()
    for task in tasks:
        units[task.step] += task.quantity
    return units

"""Where each order's units were when the earlier plan was made. Replanning follows them from there."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import accumulate

from lsjsp.model.replanning.earlier import Earlier
from lsjsp.model.replanning.ledger import Ledger, Units
from lsjsp.model.schedules.schedule import Task
from lsjsp.model.shop.job import Job, arrival_after
from lsjsp.model.values import Time


def opening_ledgers(jobs: Iterable[Job], earlier: Earlier, has_reports: bool, now: Time) -> dict[str, Ledger]:
    """Return a ledger for each of today's orders, with any units that were added since the earlier plan.

    If the shop `has_reports`, its work under way is today's, and says nothing of where the units were then.
    """
    history, planned = _by_job(earlier.history), _by_job(earlier.schedule)
    unfinished = _by_job(task for task in earlier.kept if task.end > earlier.now)
    jobs_then = {job.name: job for job in earlier.shop.jobs} if earlier.shop else {}
    ledgers = {}
    for job in jobs:
        name = job.name
        order = _Order(job, jobs_then.get(name), history[name], unfinished[name], planned[name])
        ledgers[name] = order.ledger(earlier.demands.get(name), has_reports, now)
    return ledgers


class _Order:
    """One order's tasks in the earlier plan: those that were done, kept but unfinished, and planned."""

    def __init__(
        self, job: Job, then: Job | None, done: list[Task], unfinished: list[Task], planned: list[Task]
    ) -> None:
        self._job, self._done, self._unfinished, self._pending = job, done, unfinished, [*unfinished, *planned]
        self._units = _units_by_step([*done, *self._pending])
        steps, last_planned = len(job.operations), max(self._units, default=0)
        steps_then = len(then.operations) if then else last_planned or steps
        was_extended = 0 < last_planned <= steps_then < steps  # steps were added at the end of its route
        self._planned_steps = steps_then if was_extended else steps
        self._then = then if steps_then == self._planned_steps else None  # else its steps had other numbers

    def ledger(self, ordered: int | None, has_reports: bool, now: Time) -> Ledger:
        """Return the order's ledger. `ordered` is its quantity at the time of the earlier plan, if that is known."""
        job = self._job
        if not self._units and (ordered is None or not self._then):  # a new order
            return Ledger.of(job)
        under_way = self._under_way(self._then or (None if has_reports else job))
        made = defaultdict[int, Units](Units)  # by the step at which they arrived
        for task in self._done:
            made[task.step + 1][arrival_after(job, task.step, task.end)] += task.quantity
        units = max(ordered or 0, self._planned_units(ordered, has_reports))
        surplus, left = self._surplus_by_step(units), _units_by_step(self._pending)
        to_pass = list(accumulate((left[step] + stopped for step, stopped in enumerate(surplus, 1)), max))
        after_plan = self._planned_steps + 1
        finished = max(units + surplus[-1] - to_pass[-1], made[after_plan].total())
        if self._then:
            finished = max(finished, under_way[after_plan].total())
        added_steps = len(job.operations) - self._planned_steps
        if added_steps:  # what was finished now waits for the first of them
            to_pass, finished = to_pass + [to_pass[-1] + finished] * added_steps, 0
        arrivals = {step: under_way[step] | made[step] for step in under_way.keys() | made.keys()}
        ledger = Ledger(job, to_pass, finished, arrivals)
        begun = sum(task.quantity for task in self._pending if task.step == 1 and task.setup_start < now)
        ledger.drop(min(ledger.passed(0) - job.demand, ledger.waiting[1].total() - begun), last=1)
        ledger.waiting[1] += Units({job.release: max(0, job.demand - ledger.passed(0))})
        return ledger

    def _planned_units(self, ordered: int | None, has_reports: bool) -> int:
        """Return how many units the plan was for. Surplus units stop on the way, so only its last step tells."""
        job, units = self._job, self._units[self._planned_steps]
        if has_reports or (ordered is not None and (self._then or job).under_way):
            return units
        return units + sum(entry.quantity for entry in job.under_way if entry.step > len(job.operations))

    def _surplus_by_step(self, units: int) -> list[int]:
        """Return how many surplus units stop at each planned step or before it, of those that kept tasks still held.

        Without them the ledger would take a task's units for those of the next step, which may be running already.
        """
        in_all, held = max(0, max(self._units.values(), default=0) - units), _units_by_step(self._unfinished)
        steps = range(1, self._planned_steps + 1)
        stopping = (max(0, min(self._units[step - 1] - self._units[step], held[step - 1])) for step in steps)
        return [min(so_far, in_all) for so_far in accumulate(stopping)]

    def _under_way(self, job: Job | None) -> defaultdict[int, Units]:
        """Return the job's units under way by step, without those that kept tasks were still working on."""
        units = defaultdict[int, Units](Units)
        if job:
            for entry in job.under_way:
                units[entry.step][entry.at] += entry.quantity
            for task in self._unfinished:
                units[task.step + 1] -= Units({arrival_after(job, task.step, task.end): task.quantity})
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

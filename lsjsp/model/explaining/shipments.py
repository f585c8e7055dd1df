"""Outside work as its planner sees it: what to send to whom, and what to expect back."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from lsjsp.model.explaining.review import FINISHED, SENT, Review, Table
from lsjsp.model.schedules.duties import plan_start
from lsjsp.model.schedules.pegging import handovers
from lsjsp.model.schedules.schedule import Schedule, Task
from lsjsp.model.shop.dates import WallClock
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import Job, arrival_after, step_label


class Shipment(NamedTuple):
    """A task at an outside machine, with the machines that its units come from and go on to, in words.

    `state` is empty unless the task was kept from an earlier plan.
    """

    task: Task
    step: str
    comes_from: str
    goes_to: str
    state: str


def shipments_of(instance: Instance, schedule: Schedule, review: Review) -> list[Shipment]:
    """Return the lots that are outside or have to be sent, in the order in which they leave."""
    if not instance.outside:
        return []
    jobs = {job.name: job for job in instance.jobs}
    states = {task: review.state(task) for task in review.kept} | dict.fromkeys(schedule, "")
    sources = defaultdict[Task, list[Task]](list)
    targets = defaultdict[Task, list[Task]](list)
    for source, target, _ in handovers(instance, Schedule(task for task in states if task.job in jobs)):
        sources[target].append(source)
        targets[source].append(target)
    shipments = []
    for task, state in sorted(states.items(), key=lambda entry: entry[0].setup_start):
        if task.machine in instance.outside and state != FINISHED:
            job = jobs.get(task.job)
            step = step_label(job, task.step) if job else str(task.step)
            goes_to = _machines_in_words(targets[task]) or _end_in_words(job, task)
            shipments.append(Shipment(task, step, _machines_in_words(sources[task]), goes_to, state))
    return shipments


def shipment_table(instance: Instance, schedule: Schedule, review: Review, clock: WallClock) -> Table:
    """Return a header and a row of words for each lot that is outside or has to be sent."""
    rows = list(_reported_as_sent(instance, review, clock))
    for task, step, comes_from, goes_to, state in shipments_of(instance, schedule, review):
        send = clock.words(task.setup_start) + (f" ({SENT})" if state == SENT else "")
        lot = [task.job, str(task.lot), str(task.quantity), step]
        rows.append([send, task.machine, *lot, comes_from, clock.words(task.end, ending=True), goes_to])
    return ["send", "to", "order", "lot", "quantity", "step", "comes from", "expect back", "goes to"], rows


def _reported_as_sent(instance: Instance, review: Review, clock: WallClock) -> Iterator[list[str]]:
    """Yield a row for the units that are under way from an outside step, and that no kept task stands for."""
    start = plan_start(instance)
    for job in instance.jobs:
        kept = [task for task in review.unfinished if task.job == job.name]
        kept_arrivals = {(task.step + 1, arrival_after(job, task.step, task.end)) for task in kept}
        for entry in job.under_way:
            step = entry.step - 1
            suppliers = [option.machine for option in job.operations[step - 1].options]
            back = entry.at - arrival_after(job, step, 0)
            if set(suppliers) <= set(instance.outside) and back > start and (entry.step, entry.at) not in kept_arrivals:
                lot = [job.name, "", str(entry.quantity), step_label(job, step)]
                goes_to = f"step {step_label(job, entry.step)}" if entry.step <= len(job.operations) else "finished"
                yield [f"({SENT})", " or ".join(suppliers), *lot, "", clock.words(back, ending=True), goes_to]


def _machines_in_words(tasks: Iterable[Task]) -> str:
    return ", ".join(dict.fromkeys(task.machine for task in tasks))


def _end_in_words(job: Job | None, task: Task) -> str:
    """Return what becomes of a lot that no task takes. One that is surplus, or whose order is gone, gets no word."""
    return "finished" if job and task.step == len(job.operations) else ""

"""The rules for the tasks of one machine: overlaps, intermingling, idling, and setups that depend on the order.

Each rule takes all the tasks of one machine, sorted by the start of their setups and then by their ends.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise

from lsjsp.model.checker.tasks import chosen, working_time
from lsjsp.model.checker.violation import Violation, broken
from lsjsp.model.problem import Problem
from lsjsp.model.schedules.schedule import Task
from lsjsp.model.values import Time, text

Kind = tuple[str, int, str | None]  # all that a setup depends on: the job, perhaps the step, and the configuration
_PartialOrder = tuple[Kind | None, tuple[int, ...]]  # the kind that ran last, and how many of each kind are left
_TIE_STATES = 20_000  # how many partial orders of simultaneous, instant tasks are tried


def overlaps(tasks: list[Task]) -> Iterator[Violation]:
    """Yield a violation for each task whose setup starts while an earlier task holds the machine."""
    holder = tasks[0]  # the task that ends last so far
    for task in tasks[1:]:
        if task.setup_start < holder.end:
            held = f"job {holder.job}, lot {holder.lot} holds the machine until {text(holder.end)}"
            yield broken("overlap", task, f"the setup starts at {text(task.setup_start)}, but {held}")
        if task.end > holder.end:
            holder = task


def intermingling(tasks: list[Task]) -> Iterator[Violation]:
    """Yield a violation wherever other work comes between the lots of one job and step."""
    batches: dict[tuple[str, int], list[Task]] = defaultdict(list)
    for task in tasks:
        batches[task.job, task.step].append(task)
    batches_in_order = sorted(batches.values(), key=lambda batch: (batch[0].setup_start, batch[-1].end))
    for ahead, behind in pairwise(batches_in_order):
        if behind[0].setup_start < ahead[-1].end and len(ahead) > 1:
            detail = f"it comes between the lots of job {ahead[0].job} at step {ahead[0].step}"
            yield broken("intermingling", behind[0], detail)


def idling(problem: Problem, tasks: list[Task]) -> Iterator[Violation]:
    """Yield a violation wherever working time passes between two lots of one job and step."""
    latest: dict[tuple[str, int], Task] = {}  # by job and step
    for task in tasks:
        ahead = latest.get((task.job, task.step))
        if ahead:
            gap = working_time(problem, task, ahead.end, task.setup_start)
            if gap > 0:
                yield broken("idling", task, f"it follows lot {ahead.lot} at step {task.step} only after {text(gap)}")
        latest[task.job, task.step] = task


def setup_needed(problem: Problem, numbers: dict[str, int], previous: Kind | None, task: Task) -> Time:
    """Return the setup that a task needs after a kind of lot, or as its machine's first if `previous` is None.

    `numbers` has each job's place in the instance.
    """
    instance = problem.instance
    previous_job, previous_step, previous_configuration = previous or (None, 0, None)
    reconfigurations = instance.reconfigurations.get(task.machine)
    reconfiguration_time = reconfigurations.time(previous_configuration, task.configuration) if reconfigurations else 0

    table = instance.changeovers.get(task.machine) if problem.seqdep else None
    if table:
        row = table.initial if previous_job is None else table.matrix[numbers[previous_job]]
        return reconfiguration_time + row[numbers[task.job]]

    same_job = previous_job == task.job
    same_step = same_job and previous_step == task.step
    is_spared = (problem.setups == "new_job" and same_job) or (problem.setups == "new_step" and same_step)
    setup = 0 if is_spared else chosen(instance.jobs[numbers[task.job]], task).setup
    return reconfiguration_time + setup


def changeovers(problem: Problem, tasks: list[Task], numbers: dict[str, int]) -> Iterator[Violation]:
    """Yield a violation for each wrong setup on a machine whose setups depend on the lot before.

    Tasks that take no time can tie. They pass if some order among them explains their setups.
    `numbers` has each job's place in the instance.
    """
    setups = _MachineSetups(problem, tasks[0].machine, numbers)
    possible_last = [setups.initial_kind()]  # what the machine may have run last
    for (begin, end), group in groupby(tasks, key=lambda task: (task.setup_start, task.end)):
        tied = list(group)
        fewest_violations = min((setups.violations_in_order(previous, tied) for previous in possible_last), key=len)
        is_instant_tie = len(tied) > 1 and begin == end and all(task.start == begin for task in tied)
        endings = setups.endings_without_setups(possible_last, tied) if is_instant_tie else set()
        if endings:
            possible_last = sorted(endings, key=str)
        else:
            yield from fewest_violations
            possible_last = [setups.kind_of(tied[-1])]


class _MachineSetups:
    """This compares the setups of one machine's tasks with those that an order of them needs."""

    def __init__(self, problem: Problem, machine: str, job_numbers: dict[str, int]) -> None:
        self._problem = problem
        self._machine = machine
        self._job_numbers = job_numbers
        self._has_changeovers = bool(problem.seqdep and problem.instance.changeovers.get(machine))
        self._has_configurations = bool(problem.instance.reconfigurations.get(machine))

    def initial_kind(self) -> Kind | None:
        """Return the kind of lot that the machine ran before the schedule, or None if it ran none."""
        state = self._problem.instance.machine_states.get(self._machine)
        if state and state.job:
            return state.job, state.step or 0, None
        return None

    def kind_of(self, task: Task) -> Kind:
        """Return a task's kind. A table of changeovers does not tell steps apart, so the step is then 0."""
        step = 0 if self._has_changeovers else task.step
        return task.job, step, task.configuration

    def violations_in_order(self, previous: Kind | None, tasks: list[Task]) -> list[Violation]:
        """Return the violations if the tasks run in the given order, after a lot of the `previous` kind."""
        rule = "changeover" if self._has_changeovers else "setup"
        violations = []
        for task in tasks:
            actual = working_time(self._problem, task, task.setup_start, task.start)
            required = setup_needed(self._problem, self._job_numbers, previous, task)
            if actual != required:
                detail = f"the setup {self._words_after(previous)} takes {text(required)}, not {text(actual)}"
                violations.append(broken(rule, task, detail))
            previous = self.kind_of(task)
        return violations

    def endings_without_setups(self, possible_last: list[Kind | None], tied: list[Task]) -> set[Kind | None]:
        """Return the kinds that can come last in an order of the `tied` tasks in which no setup takes time.

        All such orders grow by one task at a time, from each kind that the machine may have run before.
        The result is empty if there is no such order, or if there are too many to try.
        """
        counts = Counter(map(self.kind_of, tied))
        samples = {self.kind_of(task): task for task in tied}
        orders: set[_PartialOrder] = {(previous, tuple(counts.values())) for previous in possible_last}
        for _ in tied:
            longer_orders: set[_PartialOrder] = set()
            for previous, left in orders:
                for i, kind in enumerate(counts):
                    if left[i] and setup_needed(self._problem, self._job_numbers, previous, samples[kind]) == 0:
                        still_left = (*left[:i], left[i] - 1, *left[i + 1 :])
                        longer_orders.add((kind, still_left))
            orders = longer_orders
            if len(orders) * len(counts) > _TIE_STATES:
                return set()
        return {last for last, _ in orders}

    def _words_after(self, previous: Kind | None) -> str:
        """Return the words that say what a setup follows."""
        if previous is None:
            return "as the machine's first"
        job, _, configuration = previous
        if configuration and self._has_configurations:
            return f"after job {job} in configuration {configuration}"
        return f"after job {job}"

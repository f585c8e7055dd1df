"""The rules for the tasks of one machine."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import groupby, pairwise

from lsjsp.model.checker.tasks import chosen, working_time
from lsjsp.model.checker.violation import Violation, broken
from lsjsp.model.problem import Problem
from lsjsp.model.schedules.schedule import Task
from lsjsp.model.values import Time, text

Kind = tuple[str, int, str | None]  # all that a setup depends on: the job, perhaps the step, and the configuration
_TIE_STATES = 20_000  # how many partial orders of simultaneous, instant tasks are tried


def overlaps(tasks: list[Task]) -> Iterator[Violation]:
    busy = tasks[0]
    for task in tasks[1:]:
        if task.setup_start < busy.end:
            other = f"job {busy.job}, lot {busy.lot} holds the machine until {text(busy.end)}"
            yield broken("overlap", task, f"the setup starts at {text(task.setup_start)}, but {other}")
        busy = max(busy, task, key=lambda task: task.end)


def intermingling(tasks: list[Task]) -> Iterator[Violation]:
    batches: dict[tuple[str, int], list[Task]] = defaultdict(list)
    for task in tasks:
        batches[task.job, task.step].append(task)
    spans = sorted(batches.values(), key=lambda batch: (batch[0].setup_start, batch[-1].end))
    for ahead, behind in pairwise(spans):
        if behind[0].setup_start < ahead[-1].end and len(ahead) > 1:
            detail = f"it comes between the lots of job {ahead[0].job} at step {ahead[0].step}"
            yield broken("intermingling", behind[0], detail)


def idling(problem: Problem, tasks: list[Task]) -> Iterator[Violation]:
    last: dict[tuple[str, int], Task] = {}
    for task in tasks:
        ahead = last.get((task.job, task.step))
        if ahead and (gap := working_time(problem, task, ahead.end, task.setup_start)) > 0:
            yield broken("idling", task, f"it follows lot {ahead.lot} at step {task.step} only after {text(gap)}")
        last[task.job, task.step] = task


def setup_needed(problem: Problem, numbers: dict[str, int], previous: Kind | None, task: Task) -> Time:
    """After that kind of lot, or as the machine's first. `numbers` has each job's place in the instance."""
    instance, (job, step, configuration) = problem.instance, previous or (None, 0, None)
    changes = instance.reconfigurations.get(task.machine)
    change = changes.time(configuration, task.configuration) if changes else 0
    if problem.seqdep and (table := instance.changeovers.get(task.machine)):
        return change + (table.initial if job is None else table.matrix[numbers[job]])[numbers[task.job]]
    same = job == task.job and {"new_job": True, "new_step": step == task.step}.get(problem.setups)
    return change + (0 if same else chosen(instance.jobs[numbers[task.job]], task).setup)


def changeovers(problem: Problem, tasks: list[Task], numbers: dict[str, int]) -> Iterator[Violation]:
    """One machine's setups, where they depend on the lot before.

    Tasks that take no time can tie. They pass if some order among them explains their setups.
    """
    table = problem.instance.changeovers.get(tasks[0].machine) if problem.seqdep else None
    changes = problem.instance.reconfigurations.get(tasks[0].machine)

    def kind(task: Task) -> Kind:
        return task.job, 0 if table else task.step, task.configuration

    needed, state = partial(setup_needed, problem, numbers), problem.instance.machine_states.get(tasks[0].machine)

    def walk(previous: Kind | None, tied: list[Task]) -> Iterator[Violation]:
        for task in tied:
            if (took := working_time(problem, task, task.setup_start, task.start)) != (needs := needed(previous, task)):
                after = "as the machine's first" if previous is None else f"after job {previous[0]}"
                after += f" in configuration {previous[2]}" if previous and previous[2] and changes else ""
                detail = f"the setup {after} takes {text(needs)}, not {text(took)}"
                yield broken("changeover" if table else "setup", task, detail)
            previous = kind(task)

    def free_endings(starts: list[Kind | None], tied: list[Task]) -> set[Kind | None]:
        counts, samples = Counter(map(kind, tied)), {kind(task): task for task in tied}
        states = {(start, tuple(counts.values())) for start in starts}
        for _ in tied:
            states = {
                (own, (*left[:i], left[i] - 1, *left[i + 1 :]))
                for previous, left in states
                for i, own in enumerate(counts)
                if left[i] and needed(previous, samples[own]) == 0
            }
            if len(states) * len(counts) > _TIE_STATES:
                return set()
        return {own for own, _ in states}

    # What the machine may have run last.
    possible: list[Kind | None] = [(state.job, state.step or 0, None) if state and state.job else None]
    for (begin, end), group in groupby(tasks, key=lambda task: (task.setup_start, task.end)):
        tied = list(group)
        faults = min((list(walk(previous, tied)) for previous in possible), key=len)
        instant = len(tied) > 1 and begin == end and all(task.start == begin for task in tied)
        endings = free_endings(possible, tied) if instant else set()
        if not endings:
            yield from faults
        possible = sorted(endings, key=str) or [kind(tied[-1])]

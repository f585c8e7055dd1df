"""The rules for one task alone."""

from collections.abc import Iterator

from lsjsp.model.checker.violation import Violation, broken
from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem
from lsjsp.model.schedules.holds import option_of
from lsjsp.model.schedules.schedule import Task, exact_task
from lsjsp.model.shop.job import Job
from lsjsp.model.shop.steps import Operation
from lsjsp.model.values import Time, text


def identify(task: Task, jobs: dict[str, Job]) -> Task | Violation:
    """The task with exact numbers, if it is a step of some job's route."""
    try:
        task = exact_task(task)
    except InputError as error:
        return broken("number", task, str(error))
    if task.job not in jobs:
        return broken("unknown_job", task, "the instance has no such job")
    route = jobs[task.job].operations
    if not isinstance(task.lot, int) or task.lot < 1:
        return broken("lot_number", task, "lots count from 1")
    if not isinstance(task.step, int) or not 1 <= task.step <= len(route):
        return broken("route", task, f"there is no step {task.step}; the route has steps 1 to {len(route)}")
    if task.machine not in (machines := [option.machine for option in route[task.step - 1].options]):
        return broken("route", task, f"step {task.step} belongs on machine {' or '.join(dict.fromkeys(machines))}")
    if not (option := option_of(jobs[task.job], task)):
        names = [own.configuration or "none" for own in route[task.step - 1].options if own.machine == task.machine]
        return broken("configuration", task, f"step {task.step} needs the configuration {' or '.join(names)}")
    return task if task.configuration == option.configuration else task._replace(configuration=option.configuration)


def chosen(job: Job, task: Task) -> Operation:
    """Of a task that has been identified."""
    option = option_of(job, task)
    assert option
    return option


def depends_on_order(problem: Problem, machine: str) -> bool:
    changing = (problem.seqdep and machine in problem.instance.changeovers) or problem.setups != "every_lot"
    return changing or machine in problem.instance.reconfigurations


def working_time(problem: Problem, task: Task, begin: Time, end: Time) -> Time:
    """Work that may pause counts only while its machine is open."""
    calendar = problem.instance.calendars.get(task.machine)
    return calendar.working_time(begin, end) if calendar and not problem.shifts and begin <= end else end - begin


def task_rules(problem: Problem, job: Job, task: Task) -> Iterator[Violation]:
    operation, calendar = chosen(job, task), problem.instance.calendars.get(task.machine)
    if not isinstance(task.quantity, int) or task.quantity < 1:
        yield broken("quantity", task, f"a lot is a whole number of units, at least 1, not {task.quantity}")
    if task.setup_start < 0:
        yield broken("negative_time", task, f"the setup starts at {text(task.setup_start)}")
    elif (state := problem.instance.machine_states.get(task.machine)) and task.setup_start < state.free:
        yield broken(
            "free",
            task,
            f"the setup starts at {text(task.setup_start)}, but the machine is busy until {text(state.free)}",
        )
    if (took := working_time(problem, task, task.start, task.end)) != (needs := operation.processing(task.quantity)):
        yield broken("processing", task, f"{task.quantity} units take {text(needs)}, not {text(took)}")
    fixed = not depends_on_order(problem, task.machine)
    if fixed and (took := working_time(problem, task, task.setup_start, task.start)) != operation.setup:
        yield broken("setup", task, f"the setup takes {text(operation.setup)}, not {text(took)}")
    if problem.shifts and calendar:
        if not calendar.holds(task.setup_start, task.end):
            yield broken("window", task, f"{_span(task)} does not lie within one window of the calendar")
    elif problem.shifts and (length := problem.instance.shift_length):
        boundary = (task.setup_start // length + 1) * length
        if task.end > boundary:
            yield broken("shift", task, f"{_span(task)} crosses the end of a shift at {text(boundary)}")


def _span(task: Task) -> str:
    return f"{text(task.setup_start)} to {text(task.end)}"

"""The rules for one task alone: its place in a route, its size, its durations, and its shift or window."""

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
    """Return the task with exact numbers and its configuration, or the reason why it is no step of a job's route."""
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
    options = route[task.step - 1].options
    machines = [option.machine for option in options]
    if task.machine not in machines:
        return broken("route", task, f"step {task.step} belongs on machine {' or '.join(dict.fromkeys(machines))}")
    matching = option_of(jobs[task.job], task)
    if not matching:
        configurations = [option.configuration or "none" for option in options if option.machine == task.machine]
        return broken("configuration", task, f"step {task.step} needs the configuration {' or '.join(configurations)}")
    if task.configuration == matching.configuration:
        return task
    return task._replace(configuration=matching.configuration)


def chosen(job: Job, task: Task) -> Operation:
    """Return the option that a task runs on. The task must have passed `identify`."""
    option = option_of(job, task)
    assert option
    return option


def depends_on_order(problem: Problem, machine: str) -> bool:
    """Tell whether a setup on this machine can depend on the task before it."""
    if machine in problem.instance.outside:
        return False
    has_changeovers = problem.seqdep and machine in problem.instance.changeovers
    spares_setups = problem.setups != "every_lot"
    return has_changeovers or spares_setups or machine in problem.instance.reconfigurations


def may_pause(problem: Problem, machine: str) -> bool:
    """Tell whether work pauses while this machine is closed, and so need not lie within one shift or window."""
    return not problem.shifts or machine in problem.instance.outside


def working_time(problem: Problem, task: Task, begin: Time, end: Time) -> Time:
    """Return the time that counts between two moments on a task's machine.

    Work that may pause counts only while its machine is open.
    """
    calendar = problem.instance.calendars.get(task.machine)
    if calendar and may_pause(problem, task.machine) and begin <= end:
        return calendar.working_time(begin, end)
    return end - begin


def task_rules(problem: Problem, job: Job, task: Task) -> Iterator[Violation]:
    """Yield the violations that an identified task shows without a look at any other."""
    option = chosen(job, task)
    if not isinstance(task.quantity, int) or task.quantity < 1:
        yield broken("quantity", task, f"a lot is a whole number of units, at least 1, not {task.quantity}")

    state = problem.instance.machine_states.get(task.machine)
    if task.setup_start < 0:
        yield broken("negative_time", task, f"the setup starts at {text(task.setup_start)}")
    elif state and task.setup_start < state.free:
        detail = f"the setup starts at {text(task.setup_start)}, but the machine is busy until {text(state.free)}"
        yield broken("free", task, detail)

    processing = working_time(problem, task, task.start, task.end)
    required = option.processing(task.quantity)
    if processing != required:
        yield broken("processing", task, f"{task.quantity} units take {text(required)}, not {text(processing)}")

    if not depends_on_order(problem, task.machine):  # other setups are checked with their machine's sequence
        setup = working_time(problem, task, task.setup_start, task.start)
        if setup != option.setup:
            yield broken("setup", task, f"the setup takes {text(option.setup)}, not {text(setup)}")

    if not may_pause(problem, task.machine):
        yield from _shift_rule(problem, task)


def _shift_rule(problem: Problem, task: Task) -> Iterator[Violation]:
    """Yield a violation unless the task lies within one window of its machine's calendar, or else within one shift."""
    calendar = problem.instance.calendars.get(task.machine)
    shift_length = problem.instance.shift_length
    if calendar:
        if not calendar.holds(task.setup_start, task.end):
            yield broken("window", task, f"{_span(task)} does not lie within one window of the calendar")
    elif shift_length:
        shift_end = (task.setup_start // shift_length + 1) * shift_length
        if task.end > shift_end:
            yield broken("shift", task, f"{_span(task)} crosses the end of a shift at {text(shift_end)}")


def _span(task: Task) -> str:
    return f"{text(task.setup_start)} to {text(task.end)}"

"""Flexible job shops, in the .fjs format of Brandimarte (1993) and the collections after his.

The first line has the numbers of jobs and machines, and may have a third number. Each job has its number of steps,
and each step its number of machines, followed by a machine and a time for each. In a shop with workers, the third
number counts them, and each machine is followed by its number of workers, with a worker and a time for each.
Setup matrices may follow the jobs. Machines and workers count from 0 or from 1, and keep the file's numbers.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from lsjsp.files.formats.fjs_setups import with_setups
from lsjsp.files.formats.number_lines import NumberLine, refuse_titles, whole_number
from lsjsp.files.formats.parsed_shop import ParsedShop, refuse_job_values, take_job_values, with_job_values
from lsjsp.model import limits
from lsjsp.model.errors import InputError, at
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import Job
from lsjsp.model.shop.steps import ALL, Alternatives, Operation, Reconfigurations


class _Option(NamedTuple):
    machine: int
    time: int
    worker: int | None = None


class _Step(NamedTuple):
    place: int  # its line
    options: list[_Option]


class _Numbers:
    """The numbers of some lines, which are taken one after another."""

    def __init__(self, lines: Sequence[NumberLine]) -> None:
        self._lines = lines
        self._left_in_line: list[int] = []  # the next one is last
        self.lines_begun = 0
        self.place = 0
        self.job = 1  # for messages

    @property
    def is_at_end_of_line(self) -> bool:
        """Tell whether the number that was taken last ends its line."""
        return not self._left_in_line

    def take(self) -> int:
        """Return the next number."""
        if not self._left_in_line:
            if self.lines_begun == len(self._lines):
                raise InputError(f"the file ends within job {self.job}; is it cut off?")
            line = self._lines[self.lines_begun]
            self._left_in_line = line.numbers[::-1]
            self.lines_begun += 1
            self.place = line.place
        return self._left_in_line.pop()

    def take_count(self, what: str) -> int:
        """Return the next number, which says how many of `what` follow."""
        count = self.take()
        if count == 0:
            raise InputError(f"line {self.place}: job {self.job} has 0 {what}; it needs at least one")
        return count


def parse_flexible(lines: Sequence[NumberLine], name: str, *, has_workers: bool, by_lines: bool) -> ParsedShop:
    """Return the flexible shop in a file's lines. A job may take several, and with `by_lines` it must end with one."""
    header, body = lines[0], lines[1:]
    job_count, machine_count, worker_count = _counts(header, has_workers)
    refuse_titles(body)
    routes, position = _routes(body, job_count, has_workers, by_lines)
    refuse_job_values([header, *body[:position]])
    steps = [step for route in routes for step in route]
    limits.within(len(steps), limits.OPERATIONS, "operations")
    _check_numbers(steps, "machine", machine_count)
    if has_workers:
        _check_numbers(steps, "worker", worker_count)
    job_values, position = take_job_values(body, position, job_count)
    instance = with_job_values(_instance(name, routes), job_values)
    if position == len(body):
        return ParsedShop(instance)
    return with_setups(instance, body[position:], machine_count)


def is_flexible_job(line: NumberLine, has_workers: bool) -> bool:
    """Tell whether a line is exactly one job of a flexible shop."""
    try:
        _routes([line], job_count=1, has_workers=has_workers, by_lines=True)
    except InputError:
        return False
    return True


def _counts(header: NumberLine, has_workers: bool) -> tuple[int, int, int]:
    """Return the numbers of jobs, machines and workers. Without workers, a third number says nothing that we need."""
    if has_workers and len(header.words) != 3:
        raise InputError(f"line {header.place}: expected the numbers of jobs, machines and workers")
    if len(header.words) not in (2, 3) or not re.fullmatch(r"[\d.,]*", "".join(header.words[2:])):
        raise InputError(f"line {header.place}: expected the numbers of jobs and machines; is this a job shop?")
    job_count, machine_count = (whole_number(word, header.place) for word in header.words[:2])
    return job_count, machine_count, header.numbers[2] if has_workers else 0


def _routes(
    lines: Sequence[NumberLine], job_count: int, has_workers: bool, by_lines: bool
) -> tuple[list[list[_Step]], int]:
    """Return the steps of each job, and how many lines they take."""
    numbers = _Numbers(lines)
    routes = []
    for job in range(1, job_count + 1):
        numbers.job = job
        routes.append([_step(numbers, has_workers) for _ in range(numbers.take_count("steps"))])
        if numbers.is_at_end_of_line:
            continue
        if job == job_count:
            raise InputError(f"line {numbers.place}: there is more than the {job_count} jobs that the file announces")
        if by_lines:
            raise InputError(f"line {numbers.place}: job {job} ends before its line does; check its counts")
    return routes, numbers.lines_begun


def _step(numbers: _Numbers, has_workers: bool) -> _Step:
    machine_count = numbers.take_count("machines for a step")
    step = _Step(numbers.place, [])
    for _ in range(machine_count):
        machine = numbers.take()
        for _ in range(numbers.take_count("workers for a machine") if has_workers else 1):
            worker = numbers.take() if has_workers else None
            step.options.append(_Option(machine, numbers.take(), worker))
    return step


def _check_numbers(steps: Sequence[_Step], what: str, count: int) -> None:
    """Require that each machine or each worker, as `what` says, is one of the `count` that the file announces."""
    first = 0 if any(getattr(option, what) == 0 for option in _options(steps)) else 1
    last = first + count - 1
    for step in steps:
        highest = max(getattr(option, what) for option in step.options)
        if highest > last:
            raise InputError(f"line {step.place}: unknown {what} {highest}; {what}s run from {first} to {last}")


def _options(steps: Iterable[_Step]) -> Iterator[_Option]:
    return (option for step in steps for option in step.options)


def _instance(name: str, routes: Sequence[Sequence[_Step]]) -> Instance:
    """Return a shop in which each worker is a resource.

    A step may list a machine only once for each configuration. So where a step has a choice of workers on one machine,
    the machine's workers become its configurations, between which it changes in no time.
    """
    steps = [step for route in routes for step in route]
    workers_by_machine = defaultdict[int, set[int]](set)
    for option in _options(steps):
        workers_by_machine[option.machine].update([] if option.worker is None else [option.worker])
    configured = {machine for step in steps for machine in _machines_with_choice_of_worker(step)}
    configuration_count = sum(len(workers_by_machine[machine]) for machine in configured)
    limits.within(configuration_count, limits.CONFIGURATIONS, "pairs of machine and worker")
    jobs = [
        Job(f"J{number}", demand=1, max_lots=1, operations=[_alternatives(step, configured) for step in route])
        for number, route in enumerate(routes, 1)
    ]
    workers = sorted(set[int]().union(*workers_by_machine.values()))
    return Instance(
        name,
        [f"M{machine}" for machine in sorted(workers_by_machine)],
        jobs,
        resources={f"W{worker}": 1 for worker in workers},
        reconfigurations={f"M{machine}": _free_changes(workers_by_machine[machine]) for machine in sorted(configured)},
    )


def _machines_with_choice_of_worker(step: _Step) -> set[int]:
    first_workers: dict[int, int | None] = {}
    for option in step.options:
        first_workers.setdefault(option.machine, option.worker)
    return {option.machine for option in step.options if option.worker != first_workers[option.machine]}


def _free_changes(workers: Iterable[int]) -> Reconfigurations:
    names = [f"W{worker}" for worker in sorted(workers)]
    return Reconfigurations(names[0], {source: {target: 0 for target in names if target != source} for source in names})


def _alternatives(step: _Step, configured: set[int]) -> Alternatives:
    operations = []
    with at(f"line {step.place}"):
        for machine, time, worker in dict.fromkeys(step.options):
            uses = {} if worker is None else {f"W{worker}": ALL}
            configuration = f"W{worker}" if machine in configured else None
            operations.append(Operation(f"M{machine}", time, uses=uses, configuration=configuration))
        return Alternatives(operations)

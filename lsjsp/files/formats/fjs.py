"""Flexible job shops, in the .fjs format of Brandimarte and the collections after his."""

import re
from collections.abc import Iterator

from lsjsp.files.formats.jobshop import whole_number
from lsjsp.model import limits
from lsjsp.model.errors import InputError, at
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import Job
from lsjsp.model.shop.steps import Alternatives, Operation

_Step = tuple[int, list[tuple[int, int]]]  # its line, and its (machine, time) pairs


def parse_fjs(text: str, name: str) -> Instance:
    """Machines count from 0 or from 1, and keep the file's numbers. A job may run over several lines."""
    limits.within(len(text), 25 * limits.OPERATIONS, "characters")
    split = ((place, line.partition("#")[0].split()) for place, line in enumerate(text.split("\n"), 1))
    (top, header), *lines = [(place, words) for place, words in split if words] or [(1, [])]
    if not 2 <= len(header) <= 3 or not re.fullmatch(r"[\d.,]*", "".join(header[2:])):
        raise InputError(f"line {top}: expected the numbers of jobs and machines; is this a flexible job shop?")
    jobs, machines = (whole_number(word, top) for word in header[:2])
    numbers = ((place, whole_number(word, place)) for place, words in lines for word in words)
    routes = [_route(numbers, job) for job in range(1, jobs + 1)]
    if surplus := next(numbers, None):
        raise InputError(f"line {surplus[0]}: there is more than the {jobs} jobs that line {top} announces")
    steps = [step for route in routes for step in route]
    used = sorted({machine for _, pairs in steps for machine, _ in pairs})
    last = machines - (0 in used)
    for place, machine in ((place, machine) for place, pairs in steps for machine, _ in pairs if machine > last):
        raise InputError(f"line {place}: unknown machine {machine}; machines run from {last - machines + 1} to {last}")
    made = [Job(f"J{j}", 1, 1, [_alternatives(*step) for step in route]) for j, route in enumerate(routes, 1)]
    return Instance(name, [f"M{machine}" for machine in used], made)


def _route(numbers: Iterator[tuple[int, int]], job: int) -> list[_Step]:
    def take(counted: str = "") -> tuple[int, int]:
        if (found := next(numbers, None)) is None:
            raise InputError(f"the file ends within job {job}; is it cut off?")
        if counted and found[1] == 0:
            raise InputError(f"line {found[0]}: job {job} has 0 {counted}; it needs at least one")
        return found

    steps = []
    for _ in range(take("steps")[1]):
        place, count = take("machines for a step")
        steps.append((place, [(take()[1], take()[1]) for _ in range(count)]))
    return steps


def _alternatives(place: int, pairs: list[tuple[int, int]]) -> Alternatives:
    with at(f"line {place}"):
        return Alternatives([Operation(f"M{machine}", time) for machine, time in dict.fromkeys(pairs)])

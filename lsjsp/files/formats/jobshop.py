"""Classic job shops, in the text formats of the OR-Library and of Taillard."""

import logging
import re
from collections.abc import Sequence

from lsjsp.model import limits
from lsjsp.model.errors import InputError, at, show
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import Job
from lsjsp.model.shop.steps import Operation
from lsjsp.model.values import as_count

Route = Sequence[tuple[int, int]]  # (machine, time)
_Line = tuple[int, list[int]]
_NUMBERS = re.compile(r"[-\d\s]+", re.ASCII)


def classic_instance(name: str, routes: Sequence[Route]) -> Instance:
    """One unit and one lot a job, and no setups."""
    machines = sorted({machine for route in routes for machine, _ in route})
    jobs = [
        Job(f"J{j}", 1, 1, [Operation(f"M{machine}", time) for machine, time in route])
        for j, route in enumerate(routes, 1)
    ]
    return Instance(name, [f"M{machine}" for machine in machines], jobs)


def parse_job_shop(text: str, name: str, number: int | None = None) -> Instance:
    """`number` picks one from a file that holds several."""
    limits.within(text.count("\n"), limits.ROWS, "lines")
    limits.within(len(text), 25 * limits.OPERATIONS, "characters")
    lines = []
    for place, raw in enumerate(text.split("\n"), 1):
        line = " ".join(raw.partition("#")[0].split())
        if _NUMBERS.fullmatch(line) and line.strip("- "):
            lines.append((place, [whole_number(word, place) for word in line.split()]))
        elif re.match(r"\d+ [\d.,]+( |$)", line) and lines:
            whole_number(next(word for word in line.split() if not word.isascii() or not word.isdigit()), place)
    if not lines:
        raise InputError("found no line with the numbers of jobs and machines; is this a job-shop file?")
    shops, position = [], 0
    while position < len(lines):
        routes, position = _next_shop(lines, position)
        shops.append(routes)
    if number is None and len(shops) > 1:
        raise InputError(f"the file holds {len(shops)} instances; pick one with instance.number")
    chosen = as_count(number or 1, "instance.number", most=len(shops))
    return classic_instance(name if len(shops) == 1 else f"{name}_{chosen}", shops[chosen - 1])


def whole_number(word: str, line: int) -> int:
    if not (word.isascii() and word.isdigit() and len(word) <= 15):
        raise InputError(f"line {line}: {show(word)} is not a whole number of 0 or more")
    return int(word)


def _next_shop(lines: list[_Line], position: int) -> tuple[list[Route], int]:
    place, header = lines[position]
    if len(header) not in (2, 6) or 0 in header[:2]:  # Taillard's adds two seeds and two bounds
        raise InputError(f"line {place}: expected the numbers of jobs and machines, and no more rows before it")
    jobs, machines = header[:2]
    rows = lines[position + 1 : position + 1 + 2 * jobs]
    # Routes over half of the machines are as long as the rows of times, but another header or nothing follows them.
    follows = len(rows) > jobs and len(rows[jobs][1]) == machines
    if all(len(row) == machines for _, row in rows[:jobs]) and (follows or len(header) == 6):
        return _from_matrices(rows, place, jobs, machines), position + 1 + 2 * jobs
    if len(rows) < jobs:
        raise InputError(f"line {place} announces {jobs} jobs, but only {len(rows)} rows follow")
    base = 0 if any(0 in row[::2] for _, row in rows[:jobs]) else 1
    routes: list[Route] = []
    for place, row in rows[:jobs]:
        with at(f"line {place}"):
            if len(row) % 2:
                raise InputError(f"{len(row)} numbers, but a route is pairs of machine and time")
            routes.append(_route(row[::2], row[1::2], base, machines))
    if len(routes[-1]) < machines and jobs > 1 and all(len(route) == machines for route in routes[:-1]):
        logging.getLogger("lsjsp").warning(f"Line {place} is the only short route. Check that the file is not cut off.")
    return routes, position + 1 + jobs


def _from_matrices(rows: list[_Line], place: int, jobs: int, machines: int) -> list[Route]:
    """Taillard's form: all the times, then all the machines."""
    if len(rows) < 2 * jobs:
        raise InputError(f"line {place} announces {jobs} rows of times and of machines, but {len(rows)} follow")
    base = 0 if any(0 in row for _, row in rows[jobs:]) else 1
    routes = []
    for (_, times), (place, route) in zip(rows[:jobs], rows[jobs:], strict=True):
        with at(f"line {place}"):
            if len(route) != machines:
                raise InputError(f"{len(route)} machines, but {machines} are needed")
            routes.append(_route(route, times, base, machines))
    return routes


def _route(route: list[int], times: list[int], base: int, machines: int) -> Route:
    if max(route) >= base + machines:
        raise InputError(f"unknown machine {max(route)}; machines run from {base} to {base + machines - 1}")
    return [(machine - base, time) for machine, time in zip(route, times, strict=True)]

"""Classic job shops, in the text formats of the OR-Library (Beasley, 1990) and of Taillard (1993).

Both begin with the numbers of jobs and machines. The OR-Library then has a row of machine and time pairs for each
job. Taillard has a matrix of times and one of machines. One file may hold several shops.
"""

import re
from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from lsjsp.files.formats.number_lines import NumberLine, refuse_titles
from lsjsp.files.formats.parsed_shop import ParsedShop, refuse_job_values, take_job_values, with_job_values
from lsjsp.model import limits
from lsjsp.model.errors import InputError, show
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import Job
from lsjsp.model.shop.steps import Operation
from lsjsp.model.values import as_count

Route = Sequence[tuple[int, int]]  # (machine, time)

_TAILLARD_HEADER = 6  # numbers: those of jobs and machines, two seeds and two bounds
_TIME_WORDS = re.compile(r"\b(times?|durations?|tiempos?|temp[ios]|tempos|durees?|\w*zeit(en)?|\w*dauern?)\b")
_MACHINE_WORDS = re.compile(r"\b(machin|maquina|maschine|macchin)")
_ROUTE_WORDS = re.compile(r"\b(rout|sequenc|order)")
_RELABEL = "label one Times and the other Machines"


class _Matrix(Enum):
    """A matrix of Taillard's format holds one of these."""

    TIMES = "times"
    MACHINES = "machines"


class _Shop(NamedTuple):
    routes: list[Route]
    job_values: dict[str, list[int]]
    short_line: int | None  # the place of a last route that may be cut off


def classic_instance(name: str, routes: Sequence[Route]) -> Instance:
    """Return a job shop with one unit and one lot for each job, and without setups."""
    machines = sorted({machine for route in routes for machine, _ in route})
    jobs = []
    for number, route in enumerate(routes, 1):
        operations = [Operation(f"M{machine}", time) for machine, time in route]
        jobs.append(Job(f"J{number}", demand=1, max_lots=1, operations=operations))
    return Instance(name, [f"M{machine}" for machine in machines], jobs)


def parse_classic(lines: Sequence[NumberLine], name: str, number: int | None) -> ParsedShop:
    """Return the job shop in a file's lines. `number` picks one from a file that holds several."""
    shops: list[_Shop] = []
    position = 0
    while position < len(lines):
        if shops and not _begins_shop(lines, position):
            fix = "remove it, or label it if it has release times, due dates, deadlines or weights"
            job_count = len(shops[-1].routes)
            raise InputError(f"line {lines[position].place}: there is more than the {job_count} jobs; {fix}")
        shop, position = _next_shop(lines, position)
        shops.append(shop)
    if number is None and len(shops) > 1:
        raise InputError(f"the file holds {len(shops)} instances; pick one with instance.number")
    chosen = as_count(number or 1, "instance.number", most=len(shops))
    shop = shops[chosen - 1]
    limits.within(sum(map(len, shop.routes)), limits.OPERATIONS, "operations")
    instance = classic_instance(name if len(shops) == 1 else f"{name}_{chosen}", shop.routes)
    doubt = f"line {shop.short_line} is the only short route" if shop.short_line else ""
    return ParsedShop(with_job_values(instance, shop.job_values), doubt=doubt, fix="check that the file is not cut off")


def _is_header(line: NumberLine) -> bool:
    return len(line.words) in (2, _TAILLARD_HEADER) and 0 not in line.numbers[:2]


def _begins_shop(lines: Sequence[NumberLine], position: int) -> bool:
    return _is_header(lines[position]) and position + 1 < len(lines)


def _next_shop(lines: Sequence[NumberLine], position: int) -> tuple[_Shop, int]:
    """Return the shop whose header is at a position, and the position after it."""
    header = lines[position]
    if not _is_header(header):
        raise InputError(f"line {header.place}: expected the numbers of jobs and machines, and no more rows before it")
    job_count, machine_count = header.numbers[:2]
    following = lines[position + 1 : position + 1 + 2 * job_count]
    has_matrices = _has_matrices(header, following)
    rows = following if has_matrices else following[:job_count]
    refuse_job_values([header, *rows])
    routes = _from_matrices(header, rows) if has_matrices else _from_pairs(header, rows)
    job_values, end = take_job_values(lines, position + 1 + len(rows), job_count)
    refuse_titles(lines[position + 1 : end])
    *earlier_lengths, last_length = map(len, routes)
    may_be_cut_off = last_length < machine_count and set(earlier_lengths) == {machine_count}
    return _Shop(routes, job_values, rows[-1].place if may_be_cut_off else None), end


def _has_matrices(header: NumberLine, rows: Sequence[NumberLine]) -> bool:
    """Tell whether the rows after a header are two matrices. Pairs over half of the machines make rows as long."""
    job_count, machine_count = header.numbers[:2]
    first_rows, later_rows = rows[:job_count], rows[job_count:]
    second_label = later_rows[0].label if later_rows and not later_rows[0].job_field else ""
    if rows and {_matrix_named(rows[0].label), _matrix_named(second_label)} == set(_Matrix):
        return _lengths(first_rows) == _lengths(later_rows) or set(_lengths(first_rows)) == {machine_count}
    if set(_lengths(first_rows)) != {machine_count}:
        return False
    if len(header.words) == _TAILLARD_HEADER or rows[0].label in ("times", "machines"):
        return True
    return bool(later_rows) and len(later_rows[0].words) == machine_count and not later_rows[0].job_field


def _lengths(rows: Sequence[NumberLine]) -> list[int]:
    return [len(row.words) for row in rows]


def _from_pairs(header: NumberLine, rows: Sequence[NumberLine]) -> list[Route]:
    job_count, machine_count = header.numbers[:2]
    if len(rows) < job_count:
        raise InputError(f"line {header.place} announces {job_count} jobs, but only {len(rows)} rows follow")
    first_machine = 0 if any(0 in row.numbers[::2] for row in rows) else 1
    routes = []
    for row in rows:
        if len(row.numbers) % 2:
            raise InputError(f"line {row.place}: {len(row.numbers)} numbers, but a route is pairs of machine and time")
        routes.append(_route(row.place, row.numbers[::2], row.numbers[1::2], first_machine, machine_count))
    return routes


def _from_matrices(header: NumberLine, rows: Sequence[NumberLine]) -> list[Route]:
    job_count, machine_count = header.numbers[:2]
    if len(rows) < 2 * job_count:
        announced = f"{job_count} rows of times and {job_count} of machines"
        raise InputError(f"line {header.place} announces {announced}, but {len(rows)} follow")
    first, second = rows[:job_count], rows[job_count:]
    time_rows, machine_rows = (second, first) if _machines_come_first(first, second) else (first, second)
    first_machine = 0 if any(0 in row.numbers for row in machine_rows) else 1
    routes = []
    for times, machines in zip(time_rows, machine_rows, strict=True):
        if len(machines.words) != len(times.words):
            raise InputError(f"line {machines.place}: {len(machines.words)} machines for {len(times.words)} times")
        routes.append(_route(machines.place, machines.numbers, times.numbers, first_machine, machine_count))
    return routes


def _machines_come_first(first: Sequence[NumberLine], second: Sequence[NumberLine]) -> bool:
    """Tell the order of two matrices by their labels, or else by their numbers. Taillard's begin with the times."""
    labels = first[0].label, second[0].label
    kinds = [_matrix_named(label) for label in labels]
    places = f"lines {first[0].place} and {second[0].place}"
    for label in labels:
        if (_TIME_WORDS.search(label) and _MACHINE_WORDS.search(label)) or "setup" in label:
            raise InputError(f"{places}: it is unclear what a matrix labelled {show(label)} holds; {_RELABEL}")
    if kinds[0] and kinds[0] is kinds[1]:
        raise InputError(f"{places}: both matrices are labelled as {kinds[0].value}; {_RELABEL}")
    if any(kinds):
        return kinds[0] is _Matrix.MACHINES or kinds[1] is _Matrix.TIMES
    if not all(map(_visits_each_machine, first)):
        return False
    if any(max(row.numbers) > len(row.numbers) for row in second):
        return True
    if any(labels) or not all(map(_visits_each_machine, second)):
        raise InputError(f"{places}: either matrix could hold the machines; {_RELABEL}")
    return False


def _matrix_named(label: str) -> _Matrix | None:
    if _TIME_WORDS.search(label):
        return _Matrix.TIMES
    if _MACHINE_WORDS.search(label) or _ROUTE_WORDS.search(label):
        return _Matrix.MACHINES
    return None


def _visits_each_machine(row: NumberLine) -> bool:
    """Tell whether a row could be a route over all the machines, counted from 0 or from 1."""
    lowest = min(row.numbers)
    return lowest <= 1 and sorted(row.numbers) == list(range(lowest, lowest + len(row.numbers)))


def _route(place: int, machines: list[int], times: list[int], first_machine: int, machine_count: int) -> Route:
    """Return a route with its machines counted from 0."""
    last_machine = first_machine + machine_count - 1
    if max(machines) > last_machine:
        known = f"machines run from {first_machine} to {last_machine}"
        raise InputError(f"line {place}: unknown machine {max(machines)}; {known}")
    return [(machine - first_machine, time) for machine, time in zip(machines, times, strict=True)]

"""What the parsers of benchmark text have in common: their result, and the values that a file lists by job."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from lsjsp.files.formats.number_lines import NumberLine
from lsjsp.model.errors import InputError
from lsjsp.model.shop.instance import Instance


class ParsedShop(NamedTuple):
    """A parsed shop comes with what its user should be told, if its format is the one that is chosen."""

    instance: Instance
    note: str = ""
    doubt: str = ""  # a warning
    fix: str = ""  # what to do if the doubt is justified


def take_job_values(lines: Sequence[NumberLine], position: int, job_count: int) -> tuple[dict[str, list[int]], int]:
    """Read the labelled lists from a position on, such as release times, each of which has a value for each job.

    Return them by the field of a job, and the position after them. A list may run over several lines.
    """
    values_by_field: dict[str, list[int]] = {}
    while position < len(lines) and (field := lines[position].job_field):
        first = lines[position]
        values = list(first.numbers)
        position += 1
        while len(values) < job_count and position < len(lines) and not lines[position].label:
            values += lines[position].numbers
            position += 1
        if len(values) != job_count:
            raise InputError(f"line {first.place}: {len(values)} {first.label} for {job_count} jobs; give one for each")
        if field in values_by_field:
            raise InputError(f"line {first.place}: the {first.label} stand twice; keep one list")
        values_by_field[field] = values
    return values_by_field, position


def with_job_values(instance: Instance, values_by_field: dict[str, list[int]]) -> Instance:
    """Return an instance whose jobs have the given values."""
    if not values_by_field:
        return instance
    jobs = []
    for index, job in enumerate(instance.jobs):
        changes: dict[str, Any] = {field: values[index] for field, values in values_by_field.items()}
        jobs.append(replace(job, **changes))
    return replace(instance, jobs=jobs)


def refuse_job_values(lines: Sequence[NumberLine]) -> None:
    """Raise an InputError if a list of values by job stands among lines that would be read as routes."""
    for line in lines:
        if line.job_field:
            raise InputError(f"line {line.place}: the {line.label} stand before the last route; put them after it")

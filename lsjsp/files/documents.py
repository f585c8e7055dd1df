"""Instances as JSON or YAML documents."""

import json
import logging
import re
from decimal import Decimal
from difflib import get_close_matches
from typing import Any

from lsjsp.model import limits
from lsjsp.model.errors import InputError, at, show
from lsjsp.model.instance import Changeovers, Instance, Job, Operation
from lsjsp.model.values import plain

FORMAT_VERSION = 1
_NUMBER = re.compile(r"[+-]?(\d{1,40}\.?\d{0,40}|\.\d{1,40})([eE][+-]?\d{1,3})?", re.ASCII)
_NULL = (None, "", "~", "null", "Null", "NULL")


def from_document(document: Any, name: str) -> Instance:
    ignored: set[str] = set()
    top = _fields(document, ignored, "jobs", "name machines shift_length changeovers format_version")
    if _number(top.get("format_version", FORMAT_VERSION)) != FORMAT_VERSION:
        raise InputError(f"format_version {show(top['format_version'])} is unknown; upgrade lsjsp")
    routes = (job.get("operations") for job in _list(top["jobs"], "jobs") if isinstance(job, dict))
    limits.within(sum(len(route) for route in routes if isinstance(route, list)), limits.OPERATIONS, "operations")
    jobs = [_job(job, i, ignored) for i, job in enumerate(top["jobs"], 1)]
    used = list(dict.fromkeys(step.machine for job in jobs for step in job.operations))
    tables = top.get("changeovers", {})
    if not isinstance(tables, dict):
        raise InputError(f"changeovers must map each machine to its table, not be {show(tables)}")
    changeovers = {}
    for machine, table in tables.items():
        with at(f"changeovers of {show(machine)}"):
            parts = _fields(table, ignored, "initial matrix")
            rows = [_numbers(row) for row in _list(parts["matrix"], "matrix")]
            changeovers[machine.strip()] = Changeovers(_numbers(parts["initial"]), rows)
    if ignored:
        logging.getLogger("lsjsp").warning(f"{name}: ignoring the keys {', '.join(map(show, sorted(ignored)[:8]))}.")
    machines = [_name(machine) for machine in _list(top.get("machines", used), "machines")]
    return Instance(_name(top.get("name", name)), machines, jobs, _number(top.get("shift_length")), changeovers)


def _job(value: Any, number: int, ignored: set[str]) -> Job:
    named = isinstance(value, dict) and "name" in value
    with at(f"job {show(value['name'])}" if named else f"job {number}"):
        job = _fields(value, ignored, "name demand max_lots operations")
        route = []
        for step, entry in enumerate(_list(job["operations"], "operations"), 1):
            with at(f"step {step}"):
                op = _fields(entry, ignored, "machine unit_time", "setup")
                route.append(Operation(_name(op["machine"]), _number(op["unit_time"]), _number(op.get("setup", 0))))
        return Job(_name(job["name"]), _number(job["demand"]), _number(job["max_lots"]), route)


def _fields(value: Any, ignored: set[str], required: str, optional: str = "") -> dict[str, Any]:
    """A mapping's known keys. A near miss is an error, since ignoring it would lose data."""
    if not isinstance(value, dict):
        raise InputError(f"expected a mapping with {', '.join(required.split())}, not {show(value)}")
    known = required.split() + optional.split()
    for key in value.keys() - known:
        if close := get_close_matches(key.lower()[:50], set(known) - value.keys(), n=1, cutoff=0.7):
            raise InputError(f"unknown key {show(key)}; did you mean {close[0]!r}?")
        ignored.add(key)
    for key in required.split():
        if key not in value:
            raise InputError(f"{key} is missing; add it")
    return {key: item for key, item in value.items() if key in required.split() or item not in _NULL}


def _list(value: Any, what: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{what} must be a list, not {show(value)}")
    return value


def _name(value: Any) -> Any:
    return str(value) if type(value) in (int, Decimal) else value


def _number(value: Any) -> Any:
    """What is no number is passed on, for the model to refuse by its name."""
    return Decimal(value.strip()) if isinstance(value, str) and _NUMBER.fullmatch(value.strip()) else value


def _numbers(values: Any) -> Any:
    if isinstance(values, list) and str in set(map(type, values)):
        return [_number(value) for value in values]
    return values


def to_json(instance: Instance) -> str:
    """With a line for each operation and for each row of a matrix."""

    def dump(value: object) -> str:
        return json.dumps(value, ensure_ascii=False, default=plain)

    def block(lines: list[str], indent: int) -> str:
        return "".join(f"\n{' ' * indent}{line}," for line in lines).removesuffix(",")

    jobs = [
        f'{{"name": {dump(job.name)}, "demand": {job.demand}, "max_lots": {job.max_lots}, "operations": ['
        f"{block([dump(vars(operation)) for operation in job.operations], 3)}]}}"
        for job in instance.jobs
    ]
    tables = [
        f'{dump(machine)}: {{"initial": {dump(table.initial)}, "matrix": ['
        f"{block([dump(row).replace(' ', '') for row in table.matrix], 3)}]}}"
        for machine, table in instance.changeovers.items()
    ]
    head = {"format_version": FORMAT_VERSION, "name": instance.name, "shift_length": instance.shift_length}
    lines = [f'"{key}": {dump(value)}' for key, value in head.items() if value is not None]
    lines += [f'"machines": {dump(instance.machines)}', f'"jobs": [{block(jobs, 2)}]']
    lines += [f'"changeovers": {{{block(tables, 2)}}}'] if tables else []
    return f"{{{block(lines, 1)}\n}}\n"

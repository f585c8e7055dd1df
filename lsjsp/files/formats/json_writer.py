"""Writing an instance as JSON that people can read, with a line for each operation and for each row of a matrix."""

import dataclasses
import json
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from lsjsp.files.formats.document_parts import FORMAT_VERSION
from lsjsp.model.shop.calendar import Calendar, Power
from lsjsp.model.shop.instance import Changeovers, Instance
from lsjsp.model.shop.job import Job
from lsjsp.model.shop.steps import Operation
from lsjsp.model.shop.under_way import MachineState
from lsjsp.model.values import plain

_BY_MACHINE = ("calendars", "power", "reconfigurations", "machine_states")
_WRITTEN_EVEN_IF_DEFAULT = {Operation: "setup", Calendar: "windows", Power: "busy", MachineState: "free"}


def to_json(instance: Instance) -> str:
    """Return an instance as JSON in the newest format, without the keys that it does not use."""
    head = {
        "format_version": FORMAT_VERSION,
        "name": instance.name,
        "start": instance.start.isoformat() if instance.start else None,
        "time_unit": instance.time_unit,
        "shift_length": instance.shift_length,
        "machines": instance.machines,
    }
    members = {key: _inline(value) for key, value in head.items() if value is not None}
    members["jobs"] = f"[{_on_lines(map(_job, instance.jobs), indent=2)}]"
    if instance.changeovers:
        members["changeovers"] = _by_machine(
            {name: _changeovers(table) for name, table in instance.changeovers.items()}
        )
    if instance.resources:
        members["resources"] = _inline(instance.resources)
    if instance.outside:
        members["outside"] = _inline(instance.outside)
    for key in _BY_MACHINE:
        if entries := getattr(instance, key):
            members[key] = _by_machine({machine: _inline(entry) for machine, entry in entries.items()})
    return "{" + _on_lines(_members(members), indent=1) + "\n}\n"


def _job(job: Job) -> str:
    members = {key: _inline(value) for key, value in _fields_in_use(job).items() if key != "operations"}
    members["operations"] = f"[{_on_lines(map(_inline, job.operations), indent=3)}]"
    return "{" + ", ".join(_members(members)) + "}"


def _changeovers(table: Changeovers) -> str:
    time_as_json = cache(_inline)  # matrices have millions of entries, and few different ones
    rows = (f"[{','.join(map(time_as_json, row))}]" for row in table.matrix)
    members = {"initial": _inline(table.initial), "matrix": f"[{_on_lines(rows, indent=3)}]"}
    return "{" + ", ".join(_members(members)) + "}"


def _by_machine(entries: Mapping[str, str]) -> str:
    return "{" + _on_lines(_members(entries), indent=2) + "}"


def _members(members: Mapping[str, str]) -> list[str]:
    """Return the members of an object, whose values are JSON already."""
    return [f"{_inline(key)}: {value}" for key, value in members.items()]


def _on_lines(items: Iterable[str], indent: int) -> str:
    """Return items with commas between them, and each on a new line."""
    return ",".join(f"\n{' ' * indent}{item}" for item in items)


def _inline(value: object) -> str:
    """Return a value as JSON on one line."""
    return json.dumps(value, ensure_ascii=False, default=_as_plain_data)


def _as_plain_data(value: Any) -> object:
    return _fields_in_use(value) if dataclasses.is_dataclass(value) else plain(value)


def _fields_in_use(entry: Any) -> dict[str, Any]:
    """Return the fields of a dataclass, without those that have their defaults."""
    in_use = {}
    for field in dataclasses.fields(entry):
        value = getattr(entry, field.name)
        default = {} if field.default_factory is dict else field.default
        if value != default or field.name == _WRITTEN_EVEN_IF_DEFAULT.get(type(entry)):
            in_use[field.name] = value
    return in_use

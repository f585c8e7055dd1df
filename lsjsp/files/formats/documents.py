"""Instances as JSON or YAML documents."""

import json
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, fields
from decimal import Decimal
from difflib import get_close_matches
from functools import cache
from typing import Any

from lsjsp.files.account import Account
from lsjsp.model import limits
from lsjsp.model.errors import InputError, at, show
from lsjsp.model.shop.calendar import Calendar, Power
from lsjsp.model.shop.instance import Changeovers, Instance
from lsjsp.model.shop.job import LABELS, Job
from lsjsp.model.shop.steps import Alternatives, Operation, Reconfigurations
from lsjsp.model.shop.under_way import MachineState, UnderWay
from lsjsp.model.values import plain

FORMAT_VERSION = 4
# The keys that came after the first format, each with its version.
_STEP_KEYS = {"transfer": 2, "configuration": 3, "uses": 3, "units_per_cycle": 3, "max_wait": 4}
_JOB_KEYS = dict.fromkeys(("min_lot_size", "max_lot_size", "lot_multiple", "release", "due", "weight", "part"), 2)
_JOB_KEYS |= {"after": 3, "needs": 3, "under_way": 3, "deadline": 4} | dict.fromkeys(LABELS, 1)
_SHOP_KEYS = dict.fromkeys(("calendars", "power", "start", "time_unit"), 2)
_SHOP_KEYS |= {"resources": 3, "reconfigurations": 3, "machine_states": 3, "outside": 4}
_BY_MACHINE = ("calendars", "power", "reconfigurations", "machine_states")
_SINCE = {"options": 2} | _STEP_KEYS | _JOB_KEYS | _SHOP_KEYS
_NUMBER = re.compile(r"[+-]?(\d{1,40}\.?\d{0,40}|\.\d{1,40})([eE][+-]?\d{1,3})?", re.ASCII)
_NULL = (None, "", "~", "null", "Null", "NULL")


def from_document(document: Any, name: str, account: Account) -> Instance:
    version = _number(document.get("format_version")) if isinstance(document, dict) else None
    if version not in (*range(1, FORMAT_VERSION + 1), *_NULL):
        raise InputError(f"format_version {show(version)} is unknown; upgrade lsjsp")
    keys = _Keys(FORMAT_VERSION if version in _NULL else int(version or 0))
    top = keys.of(document, "jobs", "name machines shift_length changeovers format_version", _SHOP_KEYS)
    routes = (job.get("operations") for job in _list(top["jobs"], "jobs") if isinstance(job, dict))
    limits.within(sum(len(route) for route in routes if isinstance(route, list)), limits.OPERATIONS, "operations")
    jobs = [_job(job, i, keys) for i, job in enumerate(top["jobs"], 1)]
    used = list(dict.fromkeys(o.machine for job in jobs for step in job.operations for o in step.options))
    readers = (_changeovers, _calendar, _power, _changes, _state)
    tables: dict[str, Any] = {
        what: _by_machine(top.get(what, {}), what, read, keys)
        for what, read in zip(("changeovers", *_BY_MACHINE), readers, strict=True)
    }
    tables["resources"] = _resources(top.get("resources", {}), keys)
    tables["outside"] = [_name(machine) for machine in _list(top.get("outside", []), "outside")]
    if keys.ignored:
        newest = max(_SINCE.get(key, 0) for key in keys.ignored)
        fix = f" (Set format_version to {newest} to have them read)" * (newest > keys.version)
        for key in sorted(keys.ignored):
            account.guess("keys", f"{name}: ignoring the keys ", show(key), fix)
    machines = [_name(machine) for machine in _list(top.get("machines", used), "machines")]
    tables |= {key: top.get(key) for key in ("start", "time_unit")}
    return Instance(_name(top.get("name", name)), machines, jobs, _number(top.get("shift_length")), **tables)


def _job(value: Any, number: int, keys: "_Keys") -> Job:
    named = isinstance(value, dict) and "name" in value
    with at(f"job {show(value['name'])}" if named else f"job {number}"):
        job = keys.of(value, "name demand max_lots operations", "", _JOB_KEYS)
        route = []
        for step, entry in enumerate(_list(job.pop("operations"), "operations"), 1):
            with at(f"step {step}"):
                route.append(_step(entry, keys))
        name, part, after, needs = (job.pop(key, None) for key in ("name", "part", "after", "needs"))
        after = [_name(own) for own in _list(after or [], "after")]
        under_way = [_under_way(own, i, keys) for i, own in enumerate(_list(job.pop("under_way", []), "under_way"), 1)]
        labels: dict[str, Any] = {key: [_name(own or "") for own in _list(job.pop(key, []), key)] for key in LABELS}
        return Job(
            _name(name),
            operations=route,
            part=_name(part),
            after=after,
            needs=_as_numbers(needs or {}),
            under_way=under_way,
            **labels,
            **_as_numbers(job),
        )


def _under_way(value: Any, number: int, keys: "_Keys") -> UnderWay:
    with at(f"under_way, entry {number}"):
        entry = _as_numbers(keys.of(value, "step quantity", "at used"))
        used = entry.pop("used", False)
        return UnderWay(**entry, used={"true": True, "false": False}.get(str(used).lower(), used))


def _state(table: Any, keys: "_Keys") -> MachineState:
    state = keys.of(table, "", "free job step holds")
    job, holds = _name(state.pop("job", None)), state.pop("holds", {})
    if isinstance(holds, dict):
        holds = {name: list(map(_numbers, _list(spans, "holds"))) for name, spans in holds.items()}
    return MachineState(job=job, holds=holds, **_as_numbers(state))


def _step(value: Any, keys: "_Keys") -> Any:
    if not (isinstance(value, dict) and "options" in value) or (keys.version == 1 and "machine" in value):
        step = keys.of(value, "machine unit_time", "setup", _STEP_KEYS)
        machine, configuration = _name(step.pop("machine")), _name(step.pop("configuration", None))
        return Operation(machine, configuration=configuration, **_as_numbers(step))
    if keys.version == 1:
        raise InputError("options came with format_version 2; set that")
    later = (key for key, version in _STEP_KEYS.items() if version == 3 <= keys.version)
    if twice := [key for key in ("machine", "unit_time", "setup", *later) if key in value]:
        raise InputError(f"{twice[0]} stands beside options; give it in each option")
    step, options = keys.of(value, "options", "transfer", ["max_wait"]), []
    for number, option in enumerate(_list(step.pop("options"), "options"), 1):
        with at(f"option {number}"):
            options.append(_step(option, keys))
    return Alternatives(options, **_as_numbers(step))


def _by_machine(tables: Any, what: str, read: Callable[[Any, "_Keys"], object], keys: "_Keys") -> dict[str, Any]:
    if not isinstance(tables, dict):
        raise InputError(f"{what} must map each machine to its table, not be {show(tables)}")
    found = {}
    for machine, table in tables.items():
        with at(f"{what} of {show(machine)}"):
            found[machine.strip()] = read(table, keys)
    return found


def _changeovers(table: Any, keys: "_Keys") -> Changeovers:
    parts = keys.of(table, "initial matrix")
    return Changeovers(_numbers(parts["initial"]), [_numbers(row) for row in _list(parts["matrix"], "matrix")])


def _calendar(table: Any, keys: "_Keys") -> Calendar:
    parts = keys.of(table, "windows", "period closed extra")
    windows, closed, extra = (
        [
            [None if x in _NULL else _number(x) for x in pair] if isinstance(pair, list) else pair
            for pair in _list(parts.get(key, []), key)
        ]
        for key in ("windows", "closed", "extra")
    )
    return Calendar(windows, _number(parts.get("period")), closed, extra)  # type: ignore[arg-type]


def _resources(resources: Any, keys: "_Keys") -> Any:
    """Return each resource's count, or the calendar of each of its units."""
    if not isinstance(resources, dict):
        return resources
    units_by_name = _as_numbers(resources)
    for name, units in resources.items():
        if isinstance(units, list):
            with at(f"resource {show(name)}"):
                units_by_name[name] = [None if unit in _NULL else _calendar(unit, keys) for unit in units]
    return units_by_name


def _power(table: Any, keys: "_Keys") -> Power:
    return Power(**_as_numbers(keys.of(table, "", "busy idle")))


def _changes(table: Any, keys: "_Keys") -> Reconfigurations:
    parts = keys.of(table, "initial times")
    rows = parts["times"]
    times = {source: _as_numbers(row) for source, row in rows.items()} if isinstance(rows, dict) else rows
    return Reconfigurations(_name(parts["initial"]), times)


def _as_numbers(values: Any) -> Any:
    """Of a mapping. Anything else is passed on."""
    return {key: _number(value) for key, value in values.items()} if isinstance(values, dict) else values


@dataclass
class _Keys:
    """The keys of later formats than a document's `version` mean nothing, as when it was written."""

    version: int
    ignored: set[str] = field(default_factory=set)

    def of(self, value: Any, required: str, optional: str = "", newer: Collection[str] = ()) -> dict[str, Any]:
        """A mapping's known keys. A near miss is an error, since ignoring it would lose data."""
        if not isinstance(value, dict):
            raise InputError(f"expected a mapping with {', '.join((required or optional).split())}, not {show(value)}")
        known = f"{required} {optional}".split() + [key for key in newer if _SINCE[key] <= self.version]
        for key in value.keys() - known:
            absent = set(known) - value.keys() - {"part", *LABELS}  # labels, which many a key of one's own resembles
            close = get_close_matches(key.lower()[:50], absent, n=1, cutoff=0.7)
            if close := close or [name for name in absent & set(newer) if key.lower().startswith(name)]:
                raise InputError(f"unknown key {show(key)}; did you mean {close[0]!r}?")
            self.ignored.add(key)
        for key in required.split():
            if key not in value:
                raise InputError(f"{key} is missing; add it")
        return {key: value[key] for key in known if key in required.split() or value.get(key) not in _NULL}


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


def _given(entry: Any, always: int) -> dict[str, Any]:
    """The first fields of a dataclass, and those of the others that differ from their defaults."""
    return {
        f.name: getattr(entry, f.name)
        for i, f in enumerate(fields(entry))
        if i < always or getattr(entry, f.name) != ({} if f.default_factory is dict else f.default)
    }


def to_json(instance: Instance) -> str:
    """Return an instance as JSON, with a line for each operation and for each row of a matrix."""

    def dump(value: object) -> str:
        return json.dumps(value, ensure_ascii=False, default=plain)

    number = cache(dump)  # matrices have millions of entries, and few different ones

    def row_of(times: Sequence[object]) -> str:
        return f"[{','.join(map(number, times))}]"

    def block(lines: list[str], indent: int) -> str:
        return "".join(f"\n{' ' * indent}{line}," for line in lines).removesuffix(",")

    def own(entry: Any, always: int) -> dict[str, Any]:
        values = _given(entry, always)
        return values | {
            key: [own(each, count) for each in values[key]]
            for key, count in (("options", 3), ("under_way", 2))
            if key in values
        }

    jobs = [
        f'{dump({key: value for key, value in own(job, 3).items() if key != "operations"})[:-1]}, "operations": ['
        f"{block([dump(own(step, 3 if isinstance(step, Operation) else 1)) for step in job.operations], 3)}]}}"
        for job in instance.jobs
    ]
    tables = [
        f'{dump(machine)}: {{"initial": {dump(table.initial)}, "matrix": ['
        f"{block(list(map(row_of, table.matrix)), 3)}]}}"
        for machine, table in instance.changeovers.items()
    ]
    head: dict[str, object] = {"format_version": FORMAT_VERSION, "name": instance.name}
    head |= {"start": instance.start and instance.start.isoformat(), "time_unit": instance.time_unit}
    head |= {"shift_length": instance.shift_length}
    lines = [f'"{key}": {dump(value)}' for key, value in head.items() if value is not None]
    lines += [f'"machines": {dump(instance.machines)}', f'"jobs": [{block(jobs, 2)}]']
    lines += [f'"changeovers": {{{block(tables, 2)}}}'] if tables else []
    resources = {
        name: units if isinstance(units, int) else [calendar and own(calendar, 1) for calendar in units]
        for name, units in instance.resources.items()
    }
    lines += [f'"resources": {dump(resources)}'] if resources else []
    lines += [f'"outside": {dump(instance.outside)}'] if instance.outside else []
    for key in _BY_MACHINE:
        rows = [f"{dump(machine)}: {dump(own(entry, 1))}" for machine, entry in getattr(instance, key).items()]
        lines += [f'"{key}": {{{block(rows, 2)}}}'] if rows else []
    return f"{{{block(lines, 1)}\n}}\n"

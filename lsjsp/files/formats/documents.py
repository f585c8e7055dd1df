"""Reading an instance from a JSON or YAML document in our own format.

Each function turns one kind of mapping into one of the model's classes, and the class validates the values.
"""

from collections.abc import Callable
from typing import Any

from lsjsp.files.account import Account
from lsjsp.files.formats.document_parts import (
    FORMAT_VERSION,
    JOB_KEYS,
    SHOP_KEYS,
    STEP_KEYS,
    Keys,
    as_list,
    is_null,
    to_name,
    to_names,
    to_number,
    to_numbers,
    with_numbers,
)
from lsjsp.files.formats.job_shop_lib import from_job_shop_lib, is_job_shop_lib
from lsjsp.model import limits
from lsjsp.model.errors import InputError, at, show
from lsjsp.model.shop.calendar import Calendar, Power
from lsjsp.model.shop.instance import Changeovers, Instance
from lsjsp.model.shop.job import LABELS, Job
from lsjsp.model.shop.steps import Alternatives, Operation, Reconfigurations
from lsjsp.model.shop.under_way import MachineState, UnderWay

_TRUTH_VALUES = {"true": True, "false": False}


def from_document(document: Any, name: str, account: Account) -> Instance:
    """Return the instance in a parsed document, ours or job_shop_lib's. It is called `name` unless it names itself."""
    if is_job_shop_lib(document):
        return from_job_shop_lib(document, name, account)
    keys = Keys(_version_of(document))
    optional = ("name", "machines", "shift_length", "changeovers", "format_version")
    shop = keys.take(document, required=["jobs"], optional=optional, newer=SHOP_KEYS)
    jobs = _jobs(shop["jobs"], keys)
    machines_in_use = dict.fromkeys(
        option.machine for job in jobs for step in job.operations for option in step.options
    )
    instance = Instance(
        name=to_name(shop.get("name", name)),
        machines=to_names(shop.get("machines", list(machines_in_use)), "machines"),
        jobs=jobs,
        shift_length=to_number(shop.get("shift_length")),
        changeovers=_by_machine(shop, "changeovers", _changeovers, keys),
        calendars=_by_machine(shop, "calendars", _calendar, keys),
        power=_by_machine(shop, "power", _power, keys),
        reconfigurations=_by_machine(shop, "reconfigurations", _reconfigurations, keys),
        machine_states=_by_machine(shop, "machine_states", _machine_state, keys),
        resources=_resources(shop.get("resources", {}), keys),
        outside=to_names(shop.get("outside", []), "outside"),
        start=shop.get("start"),
        time_unit=shop.get("time_unit"),
    )
    keys.warn_of_ignored(name, account)
    return instance


def _version_of(document: Any) -> int:
    """Return the format that a document names, or else the newest."""
    version = to_number(document.get("format_version")) if isinstance(document, dict) else None
    if version is None or is_null(version):
        return FORMAT_VERSION
    if version not in range(1, FORMAT_VERSION + 1):
        raise InputError(f"format_version {show(version)} is unknown; upgrade lsjsp")
    return int(version)


def _jobs(value: Any, keys: Keys) -> list[Job]:
    entries = as_list(value, "jobs")
    routes = (entry.get("operations") for entry in entries if isinstance(entry, dict))
    limits.within(sum(len(route) for route in routes if isinstance(route, list)), limits.OPERATIONS, "operations")
    jobs = []
    for number, entry in enumerate(entries, 1):
        has_name = isinstance(entry, dict) and "name" in entry
        with at(f"job {show(entry['name']) if has_name else number}"):
            jobs.append(_job(entry, keys))
    return jobs


def _job(value: Any, keys: Keys) -> Job:
    job = keys.take(value, required=("name", "demand", "max_lots", "operations"), newer=JOB_KEYS)
    fields = with_numbers(job)
    fields["name"] = to_name(job["name"])
    fields["part"] = to_name(job.get("part"))
    fields["operations"] = _each(as_list(job["operations"], "operations"), "step", _step, keys)
    fields["after"] = to_names(job.get("after") or [], "after")
    fields["needs"] = with_numbers(job.get("needs") or {})
    fields["under_way"] = _each(as_list(job.get("under_way", []), "under_way"), "under_way, entry", _under_way, keys)
    for key in LABELS:
        fields[key] = [to_name(label or "") for label in as_list(job.get(key, []), key)]
    return Job(**fields)


def _each(entries: list[Any], what: str, read: Callable[[Any, Keys], Any], keys: Keys) -> list[Any]:
    """Read each entry of a list. An error names the entry as `what` and its number."""
    results = []
    for number, entry in enumerate(entries, 1):
        with at(f"{what} {number}"):
            results.append(read(entry, keys))
    return results


def _step(value: Any, keys: Keys) -> Operation | Alternatives:
    has_options = isinstance(value, dict) and "options" in value
    if not has_options or (keys.version == 1 and "machine" in value):
        return _operation(value, keys)
    if keys.version == 1:
        raise InputError("options came with format_version 2; set that")
    keys_of_an_option = ["machine", "unit_time", "setup"]
    if keys.version >= 3:
        keys_of_an_option += ["configuration", "uses", "units_per_cycle"]
    for key in keys_of_an_option:
        if key in value:
            raise InputError(f"{key} stands beside options; give it in each option")
    step = with_numbers(keys.take(value, required=["options"], optional=["transfer"], newer=["max_wait"]))
    step["options"] = _each(as_list(step["options"], "options"), "option", _step, keys)
    return Alternatives(**step)


def _operation(value: Any, keys: Keys) -> Operation:
    operation = keys.take(value, required=("machine", "unit_time"), optional=["setup"], newer=STEP_KEYS)
    fields = with_numbers(operation)
    fields["machine"] = to_name(operation["machine"])
    fields["configuration"] = to_name(operation.get("configuration"))
    return Operation(**fields)


def _under_way(value: Any, keys: Keys) -> UnderWay:
    fields = with_numbers(keys.take(value, required=("step", "quantity"), optional=("at", "used")))
    if "used" in fields:
        fields["used"] = _TRUTH_VALUES.get(str(fields["used"]).lower(), fields["used"])
    return UnderWay(**fields)


def _by_machine(shop: dict[str, Any], key: str, read: Callable[[Any, Keys], Any], keys: Keys) -> dict[str, Any]:
    """Read the table of each machine under one of the shop's keys."""
    tables = shop.get(key, {})
    if not isinstance(tables, dict):
        raise InputError(f"{key} must map each machine to its table, not be {show(tables)}")
    results = {}
    for machine, table in tables.items():
        with at(f"{key} of {show(machine)}"):
            results[machine.strip()] = read(table, keys)
    return results


def _changeovers(value: Any, keys: Keys) -> Changeovers:
    table = keys.take(value, required=("initial", "matrix"))
    matrix = [to_numbers(row) for row in as_list(table["matrix"], "matrix")]
    return Changeovers(to_numbers(table["initial"]), matrix)


def _calendar(value: Any, keys: Keys) -> Calendar:
    calendar = keys.take(value, required=["windows"], optional=("period", "closed", "extra"))
    return Calendar(
        windows=_spans(calendar["windows"], "windows"),
        period=to_number(calendar.get("period")),
        closed=_spans(calendar.get("closed", []), "closed"),
        extra=_spans(calendar.get("extra", []), "extra"),
    )


def _spans(value: Any, what: str) -> list[Any]:
    """Return a list of pairs of times, in which null is an open end."""
    return [
        [None if is_null(time) else to_number(time) for time in span] if isinstance(span, list) else span
        for span in as_list(value, what)
    ]


def _power(value: Any, keys: Keys) -> Power:
    return Power(**with_numbers(keys.take(value, optional=("busy", "idle"))))


def _reconfigurations(value: Any, keys: Keys) -> Reconfigurations:
    table = keys.take(value, required=("initial", "times"))
    times = table["times"]
    if isinstance(times, dict):
        times = {source: with_numbers(row) for source, row in times.items()}
    return Reconfigurations(to_name(table["initial"]), times)


def _machine_state(value: Any, keys: Keys) -> MachineState:
    state = keys.take(value, optional=("free", "job", "step", "holds"))
    fields = with_numbers(state)
    fields["job"] = to_name(state.get("job"))
    holds = state.get("holds")
    if isinstance(holds, dict):
        fields["holds"] = {
            name: [to_numbers(span) for span in as_list(spans, "holds")] for name, spans in holds.items()
        }
    return MachineState(**fields)


def _resources(resources: Any, keys: Keys) -> Any:
    """Return each resource's count, or the calendar of each of its units."""
    if not isinstance(resources, dict):
        return resources
    units_by_name = with_numbers(resources)
    for name, units in resources.items():
        if isinstance(units, list):
            with at(f"resource {show(name)}"):
                units_by_name[name] = [None if is_null(unit) else _calendar(unit, keys) for unit in units]
    return units_by_name

"""An instance as a workbook that reads back as the same problem."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from lsjsp.files.headers import DAY
from lsjsp.files.planner.building.suppliers import may_name_a_supplier
from lsjsp.files.planner.columns.rows import is_ditto
from lsjsp.files.planner.records.hours import FOR_EVER
from lsjsp.files.planner.weekly import days_in_words, hours_in_words, shifts_of_week
from lsjsp.files.sheets.worksheets import Worksheet, write_workbook
from lsjsp.model import limits
from lsjsp.model.errors import InputError, show
from lsjsp.model.shop.calendar import Calendar, Span
from lsjsp.model.shop.dates import WallClock
from lsjsp.model.shop.instance import Instance, is_at_work, jobs_by_machine
from lsjsp.model.shop.resources import count_of, hours_of
from lsjsp.model.shop.steps import ALL, SETUP, Operation
from lsjsp.model.values import Time

_Row = dict[str, Any]
_DEFAULTS = {"min_lot_size": 1, "lot_multiple": 1, "release": 0, "weight": 1, "transfer": 0, "units_per_cycle": 1}
_TIMES = ("unit_time", "setup", "transfer", "max_wait", "release", "due", "firm_date", "from", "to", "period")
_TAGS_IN_A_ROW = 16
_PLAIN_NUMBERS = WallClock(start=None, unit=1)


def write_shop(instance: Instance, path: Path) -> None:
    """Write an instance as a workbook, with a sheet for each table that has any rows."""
    if is_at_work(instance):
        raise InputError(f"{path}: a workbook cannot hold all of a shop that is at work; write .json")
    for name in filter(is_ditto, (*instance.machines, *instance.resources, *(job.name for job in instance.jobs))):
        raise InputError(f"{path}: in a workbook, the name {show(name)} would stand for the one above; write .json")
    rows_by_sheet = {
        "orders": _orders(instance),
        "routings": _routings(instance),
        "bill of material": _bill(instance),
        "people and tools": (
            {"person or tool": name, "count": count_of(units)} for name, units in instance.resources.items()
        ),
        "reconfigurations": _reconfigurations(instance),
        "calendar": _calendars(instance),
        "changeovers": _changeovers(instance),
        "machines": _machines(instance),
        "settings": _settings(instance),
    }
    tables = {name: list(rows) for name, rows in rows_by_sheet.items()}
    row_count = sum(map(len, tables.values()))
    limits.within(row_count, limits.WORKBOOK_TAGS // _TAGS_IN_A_ROW, "rows for a workbook", "write .json")
    write_workbook(path, [_sheet(name, rows, instance.time_unit) for name, rows in tables.items() if rows])


def _sheet(name: str, rows: list[_Row], unit: str | None) -> Worksheet:
    """Return a sheet without the columns that say nothing. Those of plain times name their unit."""

    def says_something(key: str) -> bool:
        is_needed = name == "changeovers" and key == "from"
        return is_needed or any(row.get(key) not in (None, _DEFAULTS.get(key)) for row in rows)

    def header(key: str) -> str:
        holds_plain_times = key in _TIMES and any(isinstance(row.get(key), Time) for row in rows)
        return f"{key} ({unit})" if unit and holds_plain_times else key

    keys = list(filter(says_something, dict.fromkeys(key for row in rows for key in row)))
    return Worksheet(name, list(map(header, keys)), [[row.get(key) for key in keys] for row in rows])


def _clock(instance: Instance, times: Iterable[Time | None]) -> WallClock:
    """Return a clock that shows some times as dates, if all of them are whole seconds."""
    given = [time for time in times if time]
    clock = WallClock.of(instance, max(given, default=0))
    are_whole = clock.start and not clock.start.microsecond and all(time * clock.unit % 1 == 0 for time in given)
    return clock if are_whole else _PLAIN_NUMBERS


def _orders(instance: Instance) -> Iterator[_Row]:
    clock = _clock(instance, (time for job in instance.jobs for time in (job.release, job.due, job.deadline)))
    plain_fields = ("part", "demand", "max_lots", "min_lot_size", "max_lot_size", "lot_multiple")
    for job in instance.jobs:
        yield {
            "job": job.name,
            **{name: getattr(job, name) for name in plain_fields},
            "release": clock.cell(job.release or None),
            "due": clock.cell(job.due),
            "firm_date": clock.cell(job.deadline),
            "weight": job.weight,
            "after": "; ".join(job.after) or None,
        }


def _routings(instance: Instance) -> Iterator[_Row]:
    for job in instance.jobs:
        for number, step in enumerate(job.operations, 1):
            for option in step.options:
                yield {
                    "job": job.name,
                    "step": number,
                    "machine": option.machine,
                    "unit_time": option.unit_time,
                    "setup": option.setup,
                    "transfer": step.transfer,
                    "max_wait": step.max_wait,
                    "configuration": option.configuration,
                    "units_per_cycle": option.units_per_cycle,
                    "setter": _held_for(option, SETUP),
                    "operator": _held_for(option, ALL),
                }


def _held_for(option: Operation, part: str) -> str | None:
    return " + ".join(name for name, hold in option.uses.items() if hold == part) or None


def _bill(instance: Instance) -> Iterator[_Row]:
    for job in instance.jobs:
        for component, each in job.needs.items():
            yield {"parent": job.name, "needs": component, "quantity_per": each}


def _reconfigurations(instance: Instance) -> Iterator[_Row]:
    for machine, changes in instance.reconfigurations.items():
        for source, times in changes.times.items():
            for target, time in times.items():
                yield {"machine": machine, "from": source, "to": target, "setup": time}


def _machines(instance: Instance) -> Iterator[_Row]:
    for machine in instance.machines:
        row: _Row = {"machine": machine}
        if machine in instance.outside or may_name_a_supplier(machine):
            row["outsourced"] = "yes" if machine in instance.outside else "no"
        if machine in instance.reconfigurations:
            row["configuration"] = instance.reconfigurations[machine].initial
        if machine in instance.power:
            row |= vars(instance.power[machine])
        yield row


def _settings(instance: Instance) -> Iterator[_Row]:
    for name in ("start", "time_unit", "shift_length"):
        if value := getattr(instance, name):
            yield {"setting": name, "value": value}


def _changeovers(instance: Instance) -> Iterator[_Row]:
    """Yield the changeovers that can occur."""
    users = jobs_by_machine(instance)
    for machine, table in instance.changeovers.items():
        names = {index: instance.jobs[index].name for index in users.get(machine, ())}
        for source, times in [(None, table.initial), *((name, table.matrix[index]) for index, name in names.items())]:
            for index, target in names.items():
                yield {"machine": machine, "from": source, "to": target, "setup": times[index]}


def _calendars(instance: Instance) -> Iterator[_Row]:
    for owner, calendar in _owners(instance):
        spans = (*calendar.windows, *calendar.closed, *calendar.extra)
        clock = _clock(instance, [calendar.period, *(time for span in spans for time in span)])
        rows = _weekly_rows(calendar, clock)
        extra = [span for span in calendar.extra if not rows or span != _shift_under_way(calendar)]
        if not rows:
            of_windows = _PLAIN_NUMBERS if calendar.period else clock
            rows = [_row(span, of_windows, "open") | {"period": calendar.period} for span in calendar.windows]
        rows += [_row(span, clock, "open") for span in extra]
        rows += [_row(span, clock, "closed") for span in calendar.closed]
        yield from ({"machine": None, "who": None, "days": None} | owner | row for row in rows)


def _owners(instance: Instance) -> Iterator[tuple[_Row, Calendar]]:
    """Yield each calendar with the cells that say whose it is. One that all machines or all units share comes once."""
    calendars = dict(instance.calendars)
    in_house = [machine for machine in instance.machines if machine not in instance.outside]
    if len({calendars.get(machine) for machine in in_house}) == 1 and in_house[0] in calendars:
        yield {}, calendars[in_house[0]]
        calendars = {machine: calendar for machine, calendar in calendars.items() if machine not in in_house}
    for machine, calendar in calendars.items():
        yield {"machine": machine}, calendar
    for name, units in instance.resources.items():
        hours = hours_of(units)
        people = [name] if len(set(hours)) == 1 else [f"{name} {number + 1}" for number in range(len(hours))]
        yield from (({"who": person}, unit) for person, unit in zip(people, hours, strict=False) if unit)


def _row(span: Span, clock: WallClock, kind: str) -> _Row:
    begin, end = span
    return {"from": clock.cell(begin), "to": FOR_EVER if end is None else clock.cell(end), "kind": kind}


def _shift_under_way(calendar: Calendar) -> Span | None:
    """Return the part of the last window that weekly rows would also open at time 0."""
    _, last_end = calendar.windows[-1]
    overhang = (last_end or 0) - (calendar.period or 0)
    return (0, overhang) if overhang > 0 else None


def _weekly_rows(calendar: Calendar, clock: WallClock) -> list[_Row]:
    """Return rows such as Mon-Fri, 06:00, 14:00, or none where those could not say the same."""
    week = shifts_of_week(calendar, clock)
    ends_at_last_minute = any(until % DAY == DAY - 60 for _, until in week)  # 23:59 is read as midnight
    if ends_at_last_minute or _shift_under_way(calendar) not in (None, *calendar.extra):
        return []
    rows = []
    for shift, days in week.items():
        since, until = hours_in_words(*shift)
        rows.append({"days": days_in_words(days), "from": since, "to": until, "kind": "open"})
    return rows

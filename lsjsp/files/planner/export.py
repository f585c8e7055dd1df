"""An instance as a workbook that reads back as the same problem."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from lsjsp.files.headers import DAY
from lsjsp.files.planner.hours import FOR_EVER
from lsjsp.files.planner.outside import names_a_supplier
from lsjsp.files.planner.weekly import days_in_words, hours_in_words, shifts_of_week
from lsjsp.files.sheets.worksheets import Worksheet, write_workbook
from lsjsp.model import limits
from lsjsp.model.errors import InputError
from lsjsp.model.shop.calendar import Calendar, Span
from lsjsp.model.shop.dates import WallClock
from lsjsp.model.shop.instance import Instance, is_at_work, jobs_by_machine, unit_count
from lsjsp.model.shop.resources import hours_of
from lsjsp.model.shop.steps import ALL, SETUP, Operation
from lsjsp.model.values import Time

_Record = dict[str, Any]
_DEFAULTS: _Record = {
    "min_lot_size": 1,
    "lot_multiple": 1,
    "release": 0,
    "weight": 1,
    "transfer": 0,
    "units_per_cycle": 1,
}
_TIMES = (
    "unit_time",
    "setup",
    "transfer",
    "shift_length",
    "max_wait",
    "release",
    "due",
    "firm_date",
    "from",
    "to",
    "period",
)


def write_shop(instance: Instance, path: Path) -> None:
    """Write an instance as a workbook, with a sheet for each table that has any rows."""
    if is_at_work(instance):
        raise InputError(f"{path}: a workbook cannot hold all of a shop that is at work; write .json")
    settings = {"start": instance.start, "time_unit": instance.time_unit, "shift_length": instance.shift_length}
    tables: dict[str, list[_Record]] = {
        "orders": _orders(instance),
        "routings": list(_routings(instance)),
        "bill of material": [
            {"parent": job.name, "needs": name, "quantity_per": each}
            for job in instance.jobs
            for name, each in job.needs.items()
        ],
        "people and tools": [
            {"person or tool": name, "count": unit_count(instance, name)} for name in instance.resources
        ],
        "reconfigurations": [
            {"machine": machine, "from": source, "to": target, "setup": time}
            for machine, changes in instance.reconfigurations.items()
            for source, row in changes.times.items()
            for target, time in row.items()
        ],
        "calendar": list(_calendars(instance)),
        "changeovers": list(_changeovers(instance)),
        "machines": list(_machines(instance)),
        "settings": [{"setting": key, "value": value} for key, value in settings.items() if value],
    }
    limits.within(sum(map(len, tables.values())), limits.WORKBOOK_TAGS // 16, "rows for a workbook", "write .json")
    write_workbook(path, [_sheet(name, rows, instance.time_unit) for name, rows in tables.items() if rows])


def _routings(instance: Instance) -> Iterator[_Record]:
    for job in instance.jobs:
        for number, step in enumerate(job.operations, 1):
            for option in step.options:
                place = {"job": job.name, "step": number, "machine": option.machine}
                times = {"unit_time": option.unit_time, "setup": option.setup, "transfer": step.transfer}
                yield place | times | {"max_wait": step.max_wait} | _needs(option)


def _machines(instance: Instance) -> Iterator[_Record]:
    for machine in instance.machines:
        changes = instance.reconfigurations.get(machine)
        power = vars(instance.power[machine]) if machine in instance.power else {}
        is_outside = machine in instance.outside
        outsourced = "yes" if is_outside else "no" if names_a_supplier(machine) else None
        yield {
            "machine": machine,
            "outsourced": outsourced,
            "configuration": changes.initial if changes else None,
        } | power


def _needs(option: Operation) -> _Record:
    def names(hold: str) -> str | None:
        return " + ".join(name for name, own in option.uses.items() if own == hold) or None

    own = {"configuration": option.configuration, "units_per_cycle": option.units_per_cycle}
    return own | {"setter": names(SETUP), "operator": names(ALL)}


def _sheet(name: str, rows: list[_Record], unit: str | None) -> Worksheet:
    """Without the columns that say nothing. Those of plain times name their unit."""
    keys = dict.fromkeys(key for row in rows for key in row)
    used = [
        k
        for k in keys
        if any(row.get(k) not in (None, _DEFAULTS.get(k)) for row in rows) or (name, k) == ("changeovers", "from")
    ]
    timed = [k for k in _TIMES if unit and any(isinstance(row.get(k), Time) for row in rows)]
    header = [f"{key} ({unit})" if key in timed else key for key in used]
    return Worksheet(name, header, [[row.get(key) for key in used] for row in rows])


def _clock(instance: Instance, times: list[Time | None]) -> WallClock:
    """Dated only if all these times are whole seconds."""
    clock = WallClock.of(instance, max((time or 0 for time in times), default=0))
    whole = clock.start and not clock.start.microsecond and all((time or 0) * clock.unit % 1 == 0 for time in times)
    return clock if whole else WallClock(None, 1)


def _orders(instance: Instance) -> list[_Record]:
    clock = _clock(instance, [time for job in instance.jobs for time in (job.release, job.due, job.deadline)])
    plain = ("part", "demand", "max_lots", "min_lot_size", "max_lot_size", "lot_multiple")
    return [
        {"job": job.name}
        | {name: getattr(job, name) for name in plain}
        | {"release": clock.cell(job.release or None), "due": clock.cell(job.due), "weight": job.weight}
        | {"firm_date": clock.cell(job.deadline)}
        | {"after": "; ".join(job.after) or None}
        for job in instance.jobs
    ]


def _changeovers(instance: Instance) -> Iterator[_Record]:
    """Those that can occur."""
    users, jobs = jobs_by_machine(instance), instance.jobs
    for machine, table in instance.changeovers.items():
        for source, row in [(None, table.initial), *((jobs[a].name, table.matrix[a]) for a in users.get(machine, ()))]:
            yield from (
                {"machine": machine, "from": source, "to": jobs[b].name, "setup": row[b]}
                for b in users.get(machine, ())
            )


def _calendars(instance: Instance) -> Iterator[_Record]:
    for owner, calendar in _owners(instance):
        spans = (*calendar.windows, *calendar.closed, *calendar.extra)
        clock = _clock(instance, [calendar.period, *(time for span in spans for time in span)])
        weekly = _weekly(calendar, clock)
        rows = weekly or [
            _once(s, WallClock(None, 1) if calendar.period else clock, "open") | {"period": calendar.period}
            for s in calendar.windows
        ]
        running = _under_way(calendar) if weekly else None
        rows += [_once(span, clock, "open") for span in calendar.extra if span != running]
        rows += [_once(span, clock, "closed") for span in calendar.closed]
        yield from ({"machine": None, "who": None, "days": None} | owner | row for row in rows)


def _owners(instance: Instance) -> Iterator[tuple[_Record, Calendar]]:
    """Yield each calendar with the cells that say whose it is. Machines or units that share one have it once."""
    calendars = dict(instance.calendars)
    in_house = [machine for machine in instance.machines if machine not in instance.outside]
    if len({calendars.get(machine) for machine in in_house}) == 1 and in_house[0] in calendars:
        yield {}, calendars[in_house[0]]
        calendars = {machine: calendar for machine, calendar in calendars.items() if machine not in in_house}
    for machine, calendar in calendars.items():
        yield {"machine": machine}, calendar
    for name, units in instance.resources.items():
        hours = hours_of(units)
        names = [name] if len(set(hours)) == 1 else [f"{name} {number + 1}" for number in range(len(hours))]
        yield from (({"who": who}, unit) for who, unit in zip(names, hours, strict=False) if unit)


def _once(span: Span, clock: WallClock, kind: str) -> _Record:
    return {"from": clock.cell(span[0]), "to": FOR_EVER if span[1] is None else clock.cell(span[1]), "kind": kind}


def _under_way(calendar: Calendar) -> Span | None:
    """The part of the last window that weekly rows would also open at time 0."""
    beyond = (calendar.windows[-1][1] or 0) - (calendar.period or 0)
    return (0, beyond) if beyond > 0 else None


def _weekly(calendar: Calendar, clock: WallClock) -> list[_Record]:
    """Rows such as Mon-Fri, 06:00, 14:00, or none where those could not say the same."""
    shifts = shifts_of_week(calendar, clock)
    if _under_way(calendar) not in (None, *calendar.extra) or any(until % DAY == DAY - 60 for _, until in shifts):
        return []
    hours = {hours_in_words(*shift): days for shift, days in shifts.items()}
    return [{"days": days_in_words(days), "from": own[0], "to": own[1], "kind": "open"} for own, days in hours.items()]

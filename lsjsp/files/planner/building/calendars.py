"""Which hours hold for each machine, supplier and person."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from lsjsp.files.account import Account
from lsjsp.files.planner.building.context import Context
from lsjsp.files.planner.building.machines import ALL, MachineNames, machines_named
from lsjsp.files.planner.building.windows import calendar_of
from lsjsp.files.planner.name_lists import choices_in, helper_kind, split_numbering
from lsjsp.files.planner.records.hours import Hours
from lsjsp.files.planner.schema import MachineRecord
from lsjsp.files.planner.weekly import days_in_words
from lsjsp.files.tables import Row
from lsjsp.files.vocabulary import says
from lsjsp.model.errors import at, show
from lsjsp.model.shop.calendar import Calendar
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.resources import Units, count_of, hours_of

_MOST_AMENDED_DAYS = 2  # own shifts on more weekdays are a week of their own
_WORKING_DAYS = range(5)


@dataclass(frozen=True)
class Owners:
    """This is what the rest of a shop says about those whom a calendar may name."""

    machines: MachineNames
    people: Sequence[str] = ()
    roles: Mapping[str, str] = field(default_factory=dict)  # by the names of people
    records: Mapping[str, Sequence[MachineRecord]] = field(default_factory=dict)  # by machine
    counts_working_days: Mapping[str, bool] = field(default_factory=dict)  # by the suppliers whose times are in days
    example_row: Row | None = None  # stands for the hours that no row of a calendar gives


def with_calendars(instance: Instance, hours: Sequence[Hours], owners: Owners, context: Context) -> Instance:
    """Return an instance with the calendars of its machines and people."""
    of_machines, of_people = _by_owner(hours, owners, context.account)
    calendars = _machine_calendars(instance, of_machines, owners, context)
    resources = _resources_with_hours(instance, of_people, owners.roles, context)
    if not calendars and not of_people:
        return instance
    return replace(
        instance,
        calendars=calendars if of_machines or not instance.calendars else instance.calendars,
        resources=resources,
    )


def _by_owner(
    hours: Sequence[Hours], owners: Owners, account: Account
) -> tuple[dict[str, list[Hours]], dict[str, list[Hours]]]:
    """Return the hours by machine, and by person or role. A name may be both, as a fitter who works alone is."""
    of_machines = defaultdict[str, list[Hours]](list)
    of_people = defaultdict[str, list[Hours]](list)
    people = {name.casefold(): name for name in owners.people}

    def person_named(name: str) -> str | None:
        stem, number = split_numbering(name)
        is_one_of_several = number.isdecimal() and stem.casefold() in people and name not in owners.machines
        return people.get(name.casefold()) or (f"{people[stem.casefold()]} {number}" if is_one_of_several else None)

    for entry in hours:
        cell = entry.person or entry.role
        if cell and entry.machine and not says("all", entry.machine):
            entry.row.guess(
                account, "calendars.person", "the hours are the person's, and not the machine's, in", "give each a row"
            )
        written = cell or entry.machine or ALL
        for name in [written] if written in owners.machines or person_named(written) else choices_in(written):
            person = name if name in owners.people else person_named(name)
            is_machine = name in owners.machines and not (cell and person)
            if not is_machine and not person and not says("all", name) and (cell or helper_kind(name)):
                person = name
            if person and not (is_machine and entry.row.table.has("who")):
                of_people[person].append(entry)
            if is_machine or not person:
                for machine in machines_named(entry.row, name or None, owners.machines):
                    of_machines[machine].append(entry)
    return of_machines, of_people


def _machine_calendars(
    instance: Instance, hours: Mapping[str, list[Hours]], owners: Owners, context: Context
) -> dict[str, Calendar]:
    account = context.account
    general = _with_exceptions(hours.get(ALL, []), account)
    calendars = {}
    shared = None
    for machine in instance.machines:
        special = [*hours.get(machine, []), *_downtime(owners.records.get(machine, ()))]
        if machine in instance.outside:
            holding = _hours_of_supplier(
                special, general, owners.counts_working_days.get(machine), owners.example_row, context
            )
        else:
            holding = _combined(machine, special, general, account)
            if hours and not general and machine not in hours:
                what = "no calendar is given, so work goes on day and night, on "
                account.guess("calendars.none", what, show(machine), otherwise="add its shifts")
        if holding is general and shared:
            calendars[machine] = shared
        elif holding:
            shift_length = None if machine in instance.outside else instance.shift_length
            with at(f"{holding[0].row.table.place}: the calendar of {show(machine)}"):
                calendars[machine] = calendar_of(holding, shift_length, context.scale)
            shared = calendars[machine] if holding is general else shared
    for machine in hours:
        if machine not in (ALL, *instance.machines):
            account.note("skipped the calendars of machines without work: ", show(machine))
    return calendars


def _downtime(records: Sequence[MachineRecord]) -> Iterator[Hours]:
    for record in records:
        if record.available_from:
            yield Hours(record.row, is_open=False, begin=Fraction(0), end=Fraction(record.available_from))


def _combined(name: str, special: Sequence[Hours], general: Sequence[Hours], account: Account) -> Sequence[Hours]:
    """Return the hours of one who has some of their own beside those for all. Closures and single openings add up.

    Own shifts on one or two weekdays amend the week for all, and more are a week of their own.
    """
    if not special:
        return general
    shifts = [entry for entry in special if entry.is_shift and not entry.is_overtime]
    days = {entry.weekday for entry in shifts}
    general_days = {entry.weekday for entry in general if entry.is_shift}
    if not shifts or not general_days:
        return [*_with_exceptions(special, account), *general]
    if len(days) <= _MOST_AMENDED_DAYS and None not in days | general_days and not days >= general_days:
        if len(days & general_days) > 1:
            what = "the shifts for all hold on the days that their own rows do not name, for "
            account.guess("calendars.amended", what, show(name), otherwise="add a row that closes those days")
        account.note("their own shifts amend those for all on ", show(name))
        replaced = _replaced_by(shifts, general, account)
        for shift in shifts:
            if shift.weekday in general_days - {entry.weekday for entry in replaced}:
                what = "the hours come on top of that day's shifts for all, in"
                shift.row.guess(account, "calendars.added", what, "add a row that closes those shifts")
        return [*special, *(entry for entry in general if entry not in replaced)]
    lost_days = sorted(day for day in general_days - days if day is not None)
    if lost_days and None not in days:
        what = "their own shifts replace the whole week for all, so these do not work: "
        account.guess(
            "calendars.replaced",
            what,
            f"{show(name)} on {days_in_words(lost_days)}",
            otherwise="add those days to their rows",
        )
    else:
        account.note("their own shifts replace those for all on ", show(name))
    return [*_with_exceptions(special, account), *(entry for entry in general if not entry.is_shift)]


def _with_exceptions(hours: Sequence[Hours], account: Account) -> Sequence[Hours]:
    """Return hours in which a weekly row for some of another's days changes those, as Fri does beside Mon-Fri."""
    by_row = defaultdict[Row, list[Hours]](list)
    for entry in hours:
        if entry.is_shift and entry.weekday is not None and not entry.is_overtime:
            by_row[entry.row].append(entry)
    days = {row: {entry.weekday for entry in entries} for row, entries in by_row.items()}
    replaced: set[Hours] = set()
    for row, exceptions in by_row.items():
        usual = [entry for other, entries in by_row.items() if days[row] < days[other] for entry in entries]
        replaced |= _replaced_by(exceptions, usual, account)
    return [entry for entry in hours if entry not in replaced] if replaced else hours


def _replaced_by(exceptions: Sequence[Hours], usual: Sequence[Hours], account: Account) -> set[Hours]:
    """Return the usual hours that give way to exceptions: all those of each row and weekday that one changes.

    An exception changes a shift that it lies within. One for a day or two also changes a shift that it mostly overlaps.
    """
    is_brief = len({exception.weekday for exception in exceptions}) <= _MOST_AMENDED_DAYS
    replaced: set[Hours] = set()
    for exception in exceptions:
        shifts = [entry for entry in usual if entry.is_shift and entry.weekday == exception.weekday]
        rows = {shift.row for shift in shifts if _changes(exception, shift, is_brief)}
        replaced |= {shift for shift in shifts if shift.row in rows}
    for exception in exceptions:
        shifts = [entry for entry in usual if entry.is_shift and entry.weekday == exception.weekday]
        if replaced.issuperset(shifts) and shifts:
            exception.row.note(account, "a day's usual hours give way to")
        elif not replaced.isdisjoint(shifts):
            what = "the day's other shifts stay beside the one that is changed in"
            exception.row.guess(account, "calendars.other_shifts", what, "add a row that closes them")
    return replaced


def _changes(exception: Hours, shift: Hours, is_brief: bool) -> bool:
    assert exception.end is not None and shift.end is not None
    overlap = min(exception.end, shift.end) - max(exception.begin, shift.begin)
    length = exception.end - exception.begin
    return overlap == length or (is_brief and 2 * overlap > length)


def _hours_of_supplier(
    special: Sequence[Hours],
    general: Sequence[Hours],
    counts_working_days: bool | None,
    row: Row | None,
    context: Context,
) -> Sequence[Hours]:
    """Return the hours in which a supplier's lead times run. The shop's shifts are not among them.

    A lead time in days counts whole days. Working days are those of the supplier's own shifts, or else Monday to
    Friday without the shop's holidays.
    """
    if counts_working_days is None:
        return special
    closures = [entry for entry in special if not entry.is_open and not entry.period]
    if not counts_working_days:
        return closures
    assert row
    with at(row.table.place):
        day = context.scale.day_length
    monday = context.scale.first_monday()
    weekdays = sorted({entry.weekday for entry in special if entry.is_open and entry.weekday is not None})
    week = [Hours(row, True, monday + i * day, monday + (i + 1) * day, 7 * day, i) for i in weekdays or _WORKING_DAYS]
    dated = (entry for entry in general if not entry.is_open and not entry.period)
    holidays = [entry for entry in dated if entry.end is not None and entry.end - entry.begin >= day]
    return [*week, *closures, *([] if weekdays else holidays)]


def _resources_with_hours(
    instance: Instance, hours: Mapping[str, list[Hours]], roles: Mapping[str, str], context: Context
) -> dict[str, Units]:
    """Return each resource with a calendar for each unit. A person's own shifts go before those of their role."""
    used = set()

    def hours_for(name: str, unit: int) -> list[Hours]:
        used.add(name)
        return [entry for entry in hours.get(name, ()) if entry.present is None or unit < entry.present]

    resources: dict[str, Units] = {}
    for name, units in instance.resources.items():
        members = [person for person, role in roles.items() if role == name]
        calendars = list(hours_of(units)) or [None] * count_of(units)
        for unit in range(len(calendars)):
            person = members[unit] if len(members) == len(calendars) else f"{name} {unit + 1}"
            if name in roles:
                special, general = hours_for(name, unit), hours_for(roles[name], 0)
            else:
                special, general = (
                    hours_for(person, 0) if person not in instance.resources or members else [],
                    hours_for(name, unit),
                )
            if holding := _combined(person, special, _with_exceptions(general, context.account), context.account):
                with at(f"{holding[0].row.table.place}: the calendar of {show(name)}"):
                    calendars[unit] = calendar_of(holding, None, context.scale)
        resources[name] = calendars
    for name in hours:
        if name not in used and name not in instance.machines:
            what = "no step needs these people, so their hours change nothing: "
            fix = "name them, or their role, under Setter or Operator in the routings"
            context.account.guess("people_and_tools.unneeded", what, show(name), otherwise=fix)
    return resources

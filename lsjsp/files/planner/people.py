"""The hours of people, by role and by name."""

import re
from collections.abc import Mapping
from dataclasses import replace

from lsjsp.files.account import Account
from lsjsp.files.planner.calendars import person_calendar
from lsjsp.files.planner.hours import PERSON, Hours
from lsjsp.files.planner.machine_lists import helper_kind
from lsjsp.files.planner.machines import Names
from lsjsp.files.planner.timescale import Timescale
from lsjsp.files.tables import Table
from lsjsp.model.errors import show
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.resources import Units, count_of


def with_people(known: Names, tables: list[Table], instance: Instance, roles: Mapping[str, str]) -> Names:
    """Return the names that a calendar may have beside its machines: people, their roles, and Setter 2."""
    units = [f"{name} {i + 1}" for name, units in instance.resources.items() for i in range(count_of(units))]
    typed = [str(cell) for table in tables for cell in table.cells("machine") if helper_kind(cell) == "person"]
    people = [*instance.resources, *roles, *roles.values(), *units]
    people += [name for name in typed if name.casefold() not in {other.casefold() for other in (*people, *known)}]
    machines = {name: [machine for machine in known.get(name, ()) if machine in instance.machines] for name in people}
    return known | {name: [PERSON + name, *machines[name]] for name in people}


def with_hours(
    instance: Instance, rows: dict[str, list[Hours]], roles: Mapping[str, str], scale: Timescale, account: Account
) -> Instance:
    """Return the instance with a calendar for each unit of its resources. `roles` are by the names of people."""
    by_name: dict[str, list[Hours]] = {}
    for name in (name for name in rows if name.startswith(PERSON)):
        by_name.setdefault(name.removeprefix(PERSON).casefold(), []).extend(rows[name])
    used: set[str] = set()

    def hours_of(name: str, index: int) -> list[Hours]:
        used.add(name.casefold())
        found = by_name.get(name.casefold(), [])
        return [hours for hours in found if "present" not in hours.row.cells or index < hours.row.count("present", 0)]

    resources: dict[str, Units] = {}
    for name, units in instance.resources.items():
        members = [person for person, role in roles.items() if role == name]
        calendars = []
        for i in range(count_of(units)):
            personal = hours_of(members[i] if i < len(members) else f"{name} {i + 1}", 0)
            if name in roles:
                calendars.append(person_calendar(personal + hours_of(name, i), hours_of(roles[name], 0), scale))
            else:
                calendars.append(person_calendar(personal, hours_of(name, i), scale))
        resources[name] = calendars
    for name in (name for name in rows if name.startswith(PERSON) and name[1:].casefold() not in used):
        what = "no step needs these people, so their hours change nothing: "
        fix = "name them, or their role, under Setter or Operator in the routings"
        account.guess("people_and_tools", what, show(re.sub(PERSON, "", name)), otherwise=fix)
    return replace(instance, resources=resources)

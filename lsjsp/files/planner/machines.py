"""The table of machines, and the machines that other tables name."""

import re
from collections.abc import Collection

from lsjsp.files.cells import folded
from lsjsp.files.planner.jobs import factor
from lsjsp.files.planner.routes import agreed, listed_in
from lsjsp.files.tables import Row, Table
from lsjsp.model.calendar import Power
from lsjsp.model.errors import show, suggest

ALL = ""
_EVERY = re.compile(
    r"\*|\(?(all|any|every|default|shop|plant|general|tod[ao]s|planta|taller)( machines?| las maquinas)?\)?"
)


def read_machines(tables: list[Table]) -> tuple[list[str], dict[str, Power]]:
    rows: dict[str, list[Row]] = {}
    for row in (row for table in tables for row in table.rows):
        rows.setdefault(row.name("machine"), []).append(row)
    draws = {name: [agreed(own, column, factor) for column in ("busy", "idle")] for name, own in rows.items()}
    power = {name: Power(own[0] or 0, own[1] or 0) for name, own in draws.items() if own != [None, None]}
    return list(rows), power


def machines_named(row: Row, known: Collection[str]) -> list[str]:
    """One, a list, or `ALL`."""
    name = row.name("machine") if "machine" in row.cells else ALL
    if name in known or name == ALL or _EVERY.fullmatch(folded(name)):
        return [name if name in known else ALL]
    for part in (part for part in listed_in(name) if part not in known):
        raise row.error("machine", f"{show(part)} is not in the table of operations; {suggest(part, known)}")
    return listed_in(name)

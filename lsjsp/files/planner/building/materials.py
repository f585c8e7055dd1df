"""A bill of material: what each item is made of."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from lsjsp.files.account import Account
from lsjsp.files.planner.building.context import Speller
from lsjsp.files.planner.schema import MaterialRecord
from lsjsp.model.errors import show


class Position(NamedTuple):
    """A position of a bill names a component under some `meaning`, of which its parent takes so many `each`."""

    record: MaterialRecord
    meaning: str
    each: Fraction


Bill = Mapping[str, Mapping[str, Position]]
"""The positions of a bill, by parent and component."""


def read_bill(records: Sequence[MaterialRecord], spelled: Speller, account: Account) -> Bill:
    """Return the bill in some records. Two rows for one component of one parent add up."""
    bill: dict[str, dict[str, Position]] = {}
    for table, of_table in groupby(records, key=lambda record: record.table):
        lines = list(of_table)
        if not table.has("quantity_per"):
            what = f"{table.sheet.label} has no quantities, so each component is needed once"
            account.guess("components.once", what, otherwise="add a column Quantity per")
        meaning = "component" if table.has("component") else "part"
        parents = [name for name in ("parent", "part") if table.has(name) and name != meaning]
        rows = _by_parent(lines, parents[0], meaning) if parents else _by_level(lines, meaning)
        for parent, record in rows:
            positions = bill.setdefault(spelled(parent), {})
            component = spelled(record.need(meaning))
            each = Fraction(record.need("quantity_per") if table.has("quantity_per") else 1)
            if twin := positions.get(component):
                what = f"in {table.sheet.label} these rows name a parent's component again, and add up: "
                told = f"{record.row.number} (as row {twin.record.row.number})"
                account.guess("repeated_rows.materials", what, told, otherwise="delete those pasted twice")
                each += twin.each
            if each:
                positions[component] = Position(record, meaning, each)
    return bill


def _by_parent(
    records: Sequence[MaterialRecord], of_parent: str, of_component: str
) -> Iterator[tuple[str, MaterialRecord]]:
    """Yield each row that has a component, with its parent. An empty parent is the one above."""
    parent = records[0].need(of_parent)
    for record in records:
        parent = record.get(of_parent) or parent
        if record.has(of_component, "quantity_per"):
            yield parent, record


def _by_level(records: Sequence[MaterialRecord], meaning: str) -> Iterator[tuple[str, MaterialRecord]]:
    """Yield each row with its parent, the last row above it with a lower level. An item's components count once."""
    path: list[tuple[int, MaterialRecord]] = []
    first_as_parent: dict[str, MaterialRecord] = {}
    for record in records:
        digits = record.need("level").lstrip(". +-_>")
        if not digits.isdecimal():
            raise record.error("level", f"{show(record.level)} is no level; write 0, 1, 2 and so on")
        path = [(level, above) for level, above in path if level < int(digits)]
        if path:
            _, parent = path[-1]
            if first_as_parent.setdefault(parent.need(meaning), parent) is parent:
                yield parent.need(meaning), record
        elif int(digits) > 0 and record.level != records[0].level:
            raise record.error("level", "no row above it has a lower level; add its parent")
        path.append((int(digits), record))
    if not first_as_parent:
        raise records[0].error("level", "all rows have one level; put what they go into above them, with level 0")

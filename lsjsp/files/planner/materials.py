"""A bill of material: what each item is made of."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from fractions import Fraction
from typing import NamedTuple

from lsjsp.files.account import Account
from lsjsp.files.planner.row_values import factor
from lsjsp.files.tables import Options, Row, Table
from lsjsp.model.errors import show


class Position(NamedTuple):
    row: Row
    column: str  # that names the component
    each: Fraction


Bill = dict[str, dict[str, Position]]  # by parent and component


def speller(known: Collection[str], options: Options, account: Account) -> Callable[[str], str]:
    """It gives a name the letter case of the one known name that it matches."""
    spellings = defaultdict[str, list[str]](list)
    for name in known if options.case != "exact" else ():
        spellings[name.casefold()].append(name)

    def spelled(name: str) -> str:
        if name in known or len(found := spellings.get(name.casefold(), [])) != 1:
            return name
        account.note("read in another letter case: ", f"{show(name)} as {show(found[0])}")
        return found[0]

    return spelled


def read_bill(tables: list[Table], spelled: Callable[[str], str], account: Account) -> Bill:
    """Two rows for one component of one parent add up."""
    bill: Bill = {}
    for table in tables:
        if "quantity_per" not in table.columns:
            what = f"{table.sheet.label} has no quantities, so each component is needed once"
            account.guess("components", what, otherwise="add a column Quantity per")
        column = "component" if "component" in table.columns else "part"
        for parent, row in _with_parents(table, column):
            own, name = bill.setdefault(spelled(parent), {}), spelled(row.name(column))
            each = Fraction(factor(row, "quantity_per")) if "quantity_per" in table.columns else Fraction(1)
            if twin := own.get(name):
                what = f"in {table.sheet.label} these rows name a parent's component again, and add up: "
                told = f"{row.number} (as row {twin.row.number})"
                account.guess("repeated_rows", what, told, otherwise="delete those pasted twice")
            if each:
                own[name] = Position(row, column, each + (twin.each if twin else 0))
    return bill


def _with_parents(table: Table, column: str) -> Iterator[tuple[str, Row]]:
    """An empty parent is the one above."""
    named = next((name for name in ("parent", "part") if name in table.columns and name != column), None)
    if not named:
        yield from _indented(table, column)
        return
    parent = ""
    for row in table.rows:
        parent = row.name(named) if named in row.cells or not parent else parent
        if row.cells.keys() & {column, "quantity_per"}:
            yield parent, row


def _indented(table: Table, column: str) -> Iterator[tuple[str, Row]]:
    """A row's parent is the last one above it with a lower level. An item's components count once."""
    path: list[tuple[int, Row]] = []
    first: dict[str, Row] = {}
    for row in table.rows:
        if not (digits := row.name("level").lstrip(". +-_>")).isdecimal():
            raise row.error("level", f"{show(row.cells['level'])} is no level; write 0, 1, 2 and so on")
        path = [own for own in path if own[0] < int(digits)]
        if path and first.setdefault(parent := path[-1][1].name(column), path[-1][1]) is path[-1][1]:
            yield parent, row
        elif not path and int(digits) > 0 and row.name("level") != table.rows[0].name("level"):
            raise row.error("level", "no row above it has a lower level; add its parent")
        path.append((int(digits), row))
    if not first:
        raise table.rows[0].error("level", "all rows have one level; put what they go into above them, with level 0")

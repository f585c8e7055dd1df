"""Times that are for a cycle, a load or a whole lot, and not for one unit."""

from fractions import Fraction

from lsjsp.files.account import Account, setting
from lsjsp.files.planner.layouts import NAMING, is_version_1
from lsjsp.files.planner.row_values import units
from lsjsp.files.planner.timescale import unit_of
from lsjsp.files.tables import Row, Table
from lsjsp.files.vocabulary import contains, mentions
from lsjsp.model import limits
from lsjsp.model.errors import show

_COLUMN = "units_per_cycle"


def settle_cycles(routings: Table) -> None:
    """A batch size is a cycle only where it belongs to a step: an oven's, or one of several in a route."""
    if not (own := routings.columns.get(_COLUMN)) or own.rank <= 0:
        return
    rows, sizes, part = [row for row in routings.rows if _COLUMN in row.cells], dict[object, set[object]](), None
    for row in routings.rows:
        part = tuple(map(row.cells.get, NAMING)) if row.cells.keys() & NAMING else part
        sizes.setdefault(part, set()).update([row.cells.get(_COLUMN)] * ("machine" in row.cells))
    ovens = all(mentions("oven", row.cells.get("machine", "")) for row in rows if row.cells[_COLUMN] not in (1, "1"))
    of_steps = ovens or any(len(own - {None}) > 1 for own in sizes.values())
    if is_version_1(routings) or (own.rank > 1 and (not of_steps or any(map(_is_per_piece, rows)))):
        routings.drop(_COLUMN)


def cycle_of(row: Row, account: Account) -> tuple[int, Fraction]:
    """The units in a cycle, and how many cycles the row's time is for."""
    cycle = units(row, _COLUMN) if _COLUMN in row.cells else 0
    if unit_of(row, "unit_time").per_lot:
        return cycle if cycle > 1 else limits.DEMAND, Fraction(1)
    pieces = Fraction(row.count("base_quantity") if "base_quantity" in row.cells else 1)
    if cycle <= 1:
        return 1, pieces
    column, time = row.table.columns[_COLUMN], show(row.table.columns["unit_time"].header.text)
    if _is_per_piece(row):
        account.note(f"{time} is for single units, so a cycle takes as long as all of its {show(column.header.text)}")
        return cycle, pieces / cycle
    if column.rank > 1 or (column.rank == 1 and not contains("cycle", time)):
        what = f"{time} is read as the time for all the units under {show(column.header.text)} together"
        account.guess(
            "cycles", what, otherwise=f"write (min/pc) or the like, or add {setting('ignore', column.header.text)}"
        )
    return cycle, pieces


def _is_per_piece(row: Row) -> bool:
    unit, time = unit_of(row, "unit_time"), row.table.columns["unit_time"]
    words = f"{time.header.text} {getattr(row.cells.get('unit_time'), 'unit', '')}"
    named = contains("piece", words) and not time.rank == row.table.columns[_COLUMN].rank == 0
    return not unit.per_lot and bool(
        named or unit.rate or unit.pieces > 1 or row.cells.get("base_quantity", 1) not in (1, "1")
    )

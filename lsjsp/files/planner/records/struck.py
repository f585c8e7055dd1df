"""The rows and cells that are struck through."""

from collections.abc import Iterable, Iterator

from lsjsp.files.account import Account
from lsjsp.files.planner.schema import ORDERS, PARTS, ROUTINGS
from lsjsp.files.tables import Row, Table


def is_struck(row: Row, names: Iterable[str] | None = None) -> bool:
    """Tell whether all that a row has under some meanings, or under all, is struck through."""
    struck = row.table.sheet.struck.get(row.number)
    if not struck or not row.table.top:
        return False
    filled = [row.table.columns[name].position + 1 for name in names or row.cells if name in row.cells]
    return bool(filled) and struck.issuperset(filled)


def is_left_out_as_struck(row: Row, account: Account, names: Iterable[str] | None = None) -> bool:
    """Tell whether a row is struck through under some meanings, or under all. Warn of any struck cell in it."""
    if row.number not in row.table.sheet.struck:
        return False
    if is_struck(row, names):
        row.guess(account, "struck.rows", "left out the struck-through", otherwise="take the line off")
        return True
    if any(is_struck(row, [name]) for name in row.cells):
        what = "read as they stand the struck-through cells in"
        row.guess(account, "struck.cells", what, otherwise="delete or correct them")
    return False


def without_struck(table: Table, account: Account) -> Iterator[Row]:
    """Yield the rows that are not struck through. Those about jobs all stay, to be judged with their job."""
    for row in table.rows:
        if table.layout in (ROUTINGS, ORDERS, PARTS) or not is_left_out_as_struck(row, account):
            yield row

"""Priorities, in words, ranks or flags, as the weights of lateness."""

import re

from lsjsp.files.account import Account, setting
from lsjsp.files.numbers import is_number
from lsjsp.files.sheets.cells import Cell
from lsjsp.files.tables import Table
from lsjsp.files.vocabulary import flag_of, says
from lsjsp.model.errors import show
from lsjsp.model.values import Time

_LEVELS = {"priority_low": 1, "priority_normal": 2, "priority_high": 4, "priority_urgent": 8}
_CLASSES = re.compile(r"[A-E]|P[0-5]")  # the first is the most urgent


def level_of(cell: Cell) -> int | None:
    """The weight of a word such as High or `2 - Normal`, and 0 for a class such as A or P1."""
    words = re.sub(r"^\d+\W*", "", str(cell))
    found = next((weight for term, weight in _LEVELS.items() if says(term, words)), None)
    return found or (0 if _CLASSES.fullmatch(str(cell)) else None)


def weigh_priorities(table: Table, account: Account) -> None:
    """The column becomes `weight`, unless the table has one."""
    if "priority" not in table.columns or not table.cells("priority"):
        return
    if "weight" in table.columns:
        table.drop("priority")
        return
    column, rows = table.columns["priority"], [row for row in table.rows if "priority" in row.cells]
    cells = list(dict.fromkeys(table.cells("priority")))
    flagged = all(flag_of(cell) is not None for cell in cells)
    ranks: dict[Cell, Time | str] = {}
    if all(map(is_number, cells)) and not flagged:
        ranks = {row.cells["priority"]: row.any_number("priority") for row in rows}
    elif not flagged and not all(map(level_of, cells)):
        ranks = {cell: str(cell) for cell in cells}
    order = {rank: i for i, rank in enumerate(sorted(set(ranks.values()), reverse=True), 1)}

    def weight(cell: Cell) -> int:
        if flagged:
            return _LEVELS["priority_high"] if flag_of(cell) else 1
        return order[ranks[cell]] if ranks else level_of(cell) or 1

    table.columns["weight"] = table.columns.pop("priority")
    for row in rows:
        row.cells["weight"] = weight(row.cells.pop("priority"))
    own = setting("columns.weight", column.header.text)
    for cell in sorted(cells, key=weight, reverse=True):
        account.guess(
            "priorities",
            f"column {show(column.header.text)} weighs lateness: ",
            f"{show(cell)} × {weight(cell)}",
            ", and none × 1" * (len(rows) < len(table.rows)),
            f"add {own} for weights as they stand" if all(map(is_number, cells)) else "add a column of weights",
        )

"""From the rows of one part to its route."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from decimal import Decimal
from typing import TypeVar

from lsjsp.files.account import Account, setting
from lsjsp.files.cells import Cell
from lsjsp.files.planner.timescale import Timescale
from lsjsp.files.tables import Row, Table, cell_name
from lsjsp.model.errors import show
from lsjsp.model.instance import Alternatives, Operation
from lsjsp.model.values import Time

_T = TypeVar("_T")
_BETWEEN = re.compile(r"\s*[,;|/]\s*(?:(?:or|o) )?|\s+(?:or|OR|o|ó)\s+")
_STEP = re.compile(
    r"(?:(?:op|oper|operation|o|step|paso|fase)\W{0,2})?(\d{1,9}(?:[.,]\d{1,3})?)", re.IGNORECASE | re.ASCII
)
OF_A_STEP = ("machine", "unit_time", "setup", "step", "transfer", "alternatives")


def step_number(cell: Cell) -> Decimal | None:
    found = _STEP.fullmatch(str(cell))
    return Decimal(found[1].replace(",", ".")) if found else None


def agreed(rows: Iterable[Row], column: str, read: Callable[[Row, str], _T]) -> _T | None:
    """The one value that these rows give, if any does."""
    values = [(row, read(row, column)) for row in rows if column in row.cells]
    for row, value in values:
        if value != values[0][1]:
            first = values[0][0]
            cause = f"{str(row.cells[column])[:60]} here but {str(first.cells[column])[:60]} in row {first.number}"
            raise row.error(column, f"{cause}; keep one value")
    return values[0][1] if values else None


def listed_in(name: str) -> list[str]:
    """What a cell names, if it is read as a list."""
    return [part for part in _BETWEEN.split(name) if part] or [name]


class MachineLists:
    """Tells a list of machines from a name with a comma in it. A name in the table of machines is never a list."""

    def __init__(self, routings: Table, listed: Collection[str], separator: str | None, account: Account) -> None:
        self._listed, self._separator, self._account = listed, separator, account
        cells = {str(cell) for column in ("machine", "alternatives") for cell in routings.cells(column)}
        self._mentions = Counter(part for cell in (*cells, *listed) for part in set(_BETWEEN.split(cell)))

    def split(self, cell: Cell) -> list[str]:
        name = cell_name(cell) if len(str(cell)) <= 200 else str(cell)
        if name in self._listed or self._separator == "none":
            return [cell_name(name)]
        pieces = name.split(self._separator) if self._separator else _BETWEEN.split(name)
        parts = list(dict.fromkeys(cell_name(piece) for piece in pieces if piece.strip())) or [name]
        if len(parts) == 1 or self._separator:
            return parts if self._separator else [name]
        if self._is_list(name, parts):
            self._account.note(
                "read as lists of machines: ", show(name), "; if they are names, add instance.separator=none."
            )
            return parts
        mark = _BETWEEN.findall(name)[0]
        fix = setting("separator", mark.strip() if len(mark.strip()) == 1 and not mark.strip().isalpha() else mark)
        self._account.note("read as one machine each: ", show(name), f"; if they are lists, add {fix}.")
        return [cell_name(name)]

    def _is_list(self, name: str, parts: list[str]) -> bool:
        known = sum(self._mentions[part] > 1 for part in parts)
        stems = {re.sub(r"[\W_]*(\d+|\b[A-Z])$", "", part) for part in parts}
        alike = all(part[0].isupper() for part in parts) and "/" not in name
        return known == len(parts) or len(stems) == 1 or alike or not re.search("[,/]", name)


def read_route(
    job: str, rows: list[Row], lists: MachineLists, scale: Timescale, account: Account
) -> list[Operation | Alternatives]:
    """Rows with one step number are alternatives. Without numbers, each row is a step."""
    steps: dict[object, list[Row]] = {}
    numbered = any("step" in row.cells for row in rows)
    for row in rows:
        steps.setdefault(row.read("step", lambda cell: step_number(cell) or cell) if numbered else row, []).append(row)
    order = list(steps)
    if (numbered and not rows[0].table.columns["step"].given) or all(
        step_number(str(key)) is not None for key in order
    ):
        for key in (key for key in order if step_number(str(key)) is None):
            raise steps[key][0].error("step", f"{show(key)} is no step number; write 10, 20, 30 or the like")
        order.sort(key=lambda key: step_number(str(key)) or 0)
    route, seen = [], dict[Alternatives, Row]()
    for key in order:
        step, row = _step(job, steps[key], lists, scale, account), steps[key][0]
        if (first := seen.setdefault(step, row)) is not row and not numbered:
            twice = f"{row.number} (as row {first.number})"
            account.note(
                f"in {row.table.sheet.label} these repeated rows count as steps of their own: ",
                twice,
                "; delete any that were pasted twice.",
            )
        route.append(step)
    return list(route)


def _step(job: str, rows: list[Row], lists: MachineLists, scale: Timescale, account: Account) -> Alternatives:
    options: dict[str, tuple[Row, Operation]] = {}
    for row in rows:
        machines = row.read("machine", lists.split)
        machines += row.read("alternatives", lists.split) if "alternatives" in row.cells else []
        pieces = row.count("base_quantity") if "base_quantity" in row.cells else 1
        times: tuple[Time, Time] = (
            scale.time(row, "unit_time", pieces),
            scale.time(row, "setup") if "setup" in row.cells else 0,
        )
        for option in (Operation(machine, *times) for machine in machines):
            first, known = options.setdefault(option.machine, (row, option))
            if known != option:
                raise row.error(
                    "step", f"job {show(job)} has this step on this machine in row {first.number} too; renumber one"
                )
            if first is not row:
                account.note(f"skipped in {row.table.sheet.label} the repeated rows ", row.number)
    return Alternatives([option for _, option in options.values()], agreed(rows, "transfer", scale.time) or 0)

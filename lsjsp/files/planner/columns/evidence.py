"""What the cells of a column show it to be, whatever its header says."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from lsjsp.files.headers import Kind, unit_alone
from lsjsp.files.numbers import is_number
from lsjsp.files.planner.dates import clock_time, compact_date, is_day_or_time, readings, time_of_day, week_of
from lsjsp.files.planner.name_lists import names_in
from lsjsp.files.planner.schema import HELPERS, MACHINES, NAMING, RESOURCES, ROUTINGS
from lsjsp.files.planner.step_numbers import step_number
from lsjsp.files.sheets.cells import Cell, Fault
from lsjsp.files.tables import Row, Table, cell_text
from lsjsp.files.vocabulary import flag_of, says

NOTHING = ("-", "–", "—", "n/a", "N/A")
PRIORITY_WEIGHTS = {"priority_low": 1, "priority_normal": 2, "priority_high": 4, "priority_urgent": 8}

_NUMBER_AND_UNIT = re.compile(r"([\d.,]+) ?([^\d\s.,:].{0,30})")
_PRIORITY_CLASS = re.compile(r"[A-E]|P[0-5]")


@dataclass(frozen=True)
class Names:
    """These are the names in a shop's tables, which tell what a column of another table is about."""

    routed: frozenset[Cell]  # the jobs and parts that have a numbered step
    asked_machines: frozenset[str]  # this and the next two are in small letters
    listed_helpers: frozenset[str]
    asked_helpers: frozenset[str]

    @classmethod
    def of(cls, tables: Sequence[Table]) -> "Names":
        """Collect the names in some tables."""

        def texts(layouts: Sequence[object], meanings: Sequence[str]) -> set[str]:
            chosen = (table for table in tables if table.layout in layouts)
            return {cell_text(cell).casefold() for table in chosen for name in meanings for cell in table.cells(name)}

        def with_parts(cells: set[str]) -> frozenset[str]:
            return frozenset(name for cell in cells for name in (cell, *names_in(cell)))

        rows = (row for table in tables if table.layout is ROUTINGS for row in table.rows)
        steps = [row for row in rows if is_number(row.cells.get("step", ""))]
        return cls(
            routed=frozenset(row.cells[name] for row in steps for name in NAMING if name in row.cells),
            asked_machines=with_parts(texts([ROUTINGS], ["machine", "alternatives"])),
            listed_helpers=frozenset(texts([RESOURCES, MACHINES], ["resource", "label", "role", "machine"])),
            asked_helpers=with_parts(texts([ROUTINGS, MACHINES], HELPERS)),
        )


def rows_by(table: Table, *meanings: str) -> list[list[Row]]:
    """Return the steps of the routings in groups that agree in some columns. An empty cell is the one above."""
    groups = defaultdict[tuple[Cell, ...], list[Row]](list)
    key: tuple[Cell, ...] = ("",) * len(meanings)
    for row in table.rows:
        key = tuple(row.cells.get(name, above) for name, above in zip(meanings, key, strict=True))
        if row.has("machine"):
            groups[key].append(row)
    return list(groups.values())


def number_and_unit(cell: Cell) -> tuple[str, str] | None:
    """Return the two parts of a text such as 15 min."""
    found = _NUMBER_AND_UNIT.fullmatch(cell) if isinstance(cell, str) else None
    return (found[1], found[2]) if found and is_number(found[1]) and unit_alone(found[2]) else None


def priority_weight(cell: Cell) -> int | None:
    """Return the weight of a word such as High or `2 - Normal`."""
    words = re.sub(r"^\d+\W*", "", str(cell))
    return next((weight for term, weight in PRIORITY_WEIGHTS.items() if says(term, words)), None)


def is_whole(cell: Cell) -> bool:
    """Tell whether a cell is a whole number, which may be written as 5.0 or 1,200."""
    if isinstance(cell, str):
        return is_number(cell) and (cell.isdigit() or cell.rstrip("0")[-1] in ".," or cell[-4:-3] in tuple("., "))
    return isinstance(cell, int | Decimal) and cell == int(cell) >= 0


def is_length(cell: Cell) -> bool:
    """Tell whether a cell may be a length of time."""
    return is_number(cell) or clock_time(cell) is not None or number_and_unit(cell) is not None


def is_date(cell: Cell) -> bool:
    """Tell whether a cell is a date."""
    return bool(readings(cell) or compact_date(cell))


def is_moment(cell: Cell) -> bool:
    """Tell whether a cell may be a point in time."""
    return is_length(cell) or is_day_or_time(cell) or time_of_day(cell) is not None or week_of(cell) is not None


def is_flag(cell: Cell) -> bool:
    """Tell whether a cell says yes or no."""
    return flag_of(cell) is not None


def _is_name(cell: Cell) -> bool:
    return is_whole(cell) or (isinstance(cell, str) and not is_length(cell))


def _is_share(cell: Cell) -> bool:
    return is_number(cell.removesuffix("%").strip() if isinstance(cell, str) else cell)


def _is_priority(cell: Cell) -> bool:
    return bool(priority_weight(cell) or _PRIORITY_CLASS.fullmatch(str(cell)))


_TESTS: dict[Kind, tuple[Callable[[Cell], object], ...]] = {  # all the cells of a column must pass one of them
    "name": (_is_name,),
    "names": (_is_name,),
    "step": (step_number,),
    "count": (is_number,),
    "quantity": (is_number,),
    "number": (is_number,),
    "share": (_is_share,),
    "flag": (is_flag,),
    "rank": (is_number, is_flag, _is_priority),
    "time": (is_length,),
    "work": (is_length,),
    "begin": (is_moment,),
    "end": (is_moment,),
    "day": (is_date,),
    "when": (is_moment,),
}


def fits(kind: Kind, cells: Iterable[Cell]) -> bool:
    """Tell whether some cells are of a kind. A faulty cell fits any, so that it is named when it is read."""
    filled = {cell for cell in cells if cell not in NOTHING and not isinstance(cell, Fault)}
    return kind not in _TESTS or any(all(map(test, filled)) for test in _TESTS[kind])

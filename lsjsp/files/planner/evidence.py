"""What the cells of a column show it to be, whatever its header says."""

from collections.abc import Callable, Collection, Iterable
from decimal import Decimal

from lsjsp.files.account import listed, setting
from lsjsp.files.headers import Meaning, header_of, is_headed
from lsjsp.files.numbers import is_number
from lsjsp.files.planner.cell_units import number_and_unit
from lsjsp.files.planner.dates import clock_time, is_day_or_time, time_of_day, week_of
from lsjsp.files.planner.layouts import ORDERS
from lsjsp.files.planner.priorities import level_of
from lsjsp.files.sheets.cells import Cell, Fault
from lsjsp.files.tables import Layout, Options, measures_something_else
from lsjsp.files.vocabulary import flag_of

NOTHING = ("-", "–", "—", "n/a", "N/A")
_MOST_HINTS = 4


def is_whole(cell: Cell) -> bool:
    if isinstance(cell, str):
        return is_number(cell) and (cell.isdigit() or cell.rstrip("0")[-1] in ".," or cell[-4:-3] in tuple("., "))
    return isinstance(cell, int | Decimal) and cell == int(cell) >= 0


def is_length(cell: Cell) -> bool:
    return is_number(cell) or clock_time(cell) is not None or number_and_unit(cell) is not None


def is_moment(cell: Cell) -> bool:
    return is_length(cell) or is_day_or_time(cell) or time_of_day(cell) is not None or week_of(cell) is not None


def is_flag(cell: Cell) -> bool:
    return flag_of(cell) is not None


def _is_name(cell: Cell) -> bool:
    return is_whole(cell) or (isinstance(cell, str) and not is_length(cell))


_TESTS: dict[str, tuple[Callable[[Cell], bool], ...]] = {  # all cells must pass one of them
    "name": (_is_name,),
    "number": (is_number,),
    "time": (is_length,),
    "moment": (is_moment,),
    "share": (lambda cell: is_number(cell.removesuffix("%").strip() if isinstance(cell, str) else cell),),
    "flag": (is_flag,),
    "progress": (is_number, is_flag),
    "rank": (is_number, is_flag, lambda cell: level_of(cell) is not None),
}


def fits(meaning: Meaning, cells: Iterable[Cell]) -> bool:
    """A faulty cell fits anything, so that it is named when it is read."""
    filled = {cell for cell in cells if cell not in NOTHING and not isinstance(cell, Fault)}
    return meaning.kind not in _TESTS or any(all(map(test, filled)) for test in _TESTS[meaning.kind])


def hints(layout: Layout, name: str, free: Collection[tuple[str, list[Cell]]]) -> str:
    """The lines that would give one of the free columns this meaning, where header and cells leave that open."""
    meaning = layout.meanings[name]

    def is_open(header: str, cells: list[Cell]) -> bool:
        known = any(
            own.candidates([header], Options()) for own in (layout, ORDERS)[: 1 + ("demand" in layout.meanings)]
        )
        if not cells or known or measures_something_else(header) or "%" in header:
            return False
        if meaning.kind != "name" and is_headed("harmless", header):
            return False
        if meaning.kind in ("name", "number") and header_of(header).unit.seconds:
            return False
        return fits(meaning, cells) and (name != "demand" or all(map(is_whole, cells)))

    possible = [(header, cells) for header, cells in free if is_open(header, cells)]
    if meaning.kind == "name":  # numbers are names only if nothing else can be
        possible = [own for own in possible if not all(map(is_number, own[1]))] or possible
    possible.sort(key=lambda own: (meaning.kind == "time") != bool(header_of(own[0]).unit.seconds))
    return listed(setting(f"columns.{name}", header) for header, _ in possible[:_MOST_HINTS])

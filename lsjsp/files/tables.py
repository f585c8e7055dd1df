"""A table under its header: which column means what, and every cell's place for messages."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, TypeVar

from lsjsp.files.account import setting
from lsjsp.files.cells import Cell, Fault, Line, Sheet, folded
from lsjsp.files.delimited import read_csv
from lsjsp.files.headers import Header, Meaning, header_of, unit_alone
from lsjsp.files.numbers import decimal_mark, is_number, parse_number
from lsjsp.files.workbooks import is_workbook, read_workbook
from lsjsp.model import limits
from lsjsp.model.errors import InputError, at, show
from lsjsp.model.values import Time, as_count, as_name, exact, text

_T = TypeVar("_T")
_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ",", None: None}
_WIDEST = 500  # columns that are searched for headers
_GIVEN = -1  # the rank of a header that the user has named
_OTHER_MEASURE = re.compile(r"[€$£%]|\b(cost|coste|costo|price|precio|eur|usd|kg|g|gr|lbs?|tons?|crew)\b")
_COUNTED = re.compile(r"[(\[]?(-|#|pcs|pieces|units|ea|uds?|unidades|piezas)\.?[)\]]?")
_PROSE = re.compile(r"[*#†(].* .*|(notes?|notas?|source|fuente|obs)\b.+|(\S+ +){3}.+")


@dataclass(frozen=True)
class Options:
    """What a file leaves open. These are the keys under `instance.`."""

    encoding: str | None = None
    decimal: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    ignore: Collection[str] = ()  # headers and sheets

    def __post_init__(self) -> None:
        if self.decimal not in _MARKS:
            raise InputError(f"instance.decimal must be point or comma, not {show(self.decimal)}")

    @property
    def mark(self) -> str | None:
        return _MARKS[self.decimal]

    def ignores(self, name: str) -> bool:
        return any(same_words(name, other) for other in self.ignore)


def same_words(a: str, b: str) -> bool:
    return folded(a).split() == folded(b).split()


@dataclass(frozen=True, eq=False)
class Layout:
    """A kind of table. Its header has one column of each group in `needs`, and none of `bars`."""

    name: str
    meanings: Mapping[str, Meaning]
    needs: Sequence[Sequence[str]]
    bars: Sequence[str] = ()
    title: str = ""  # a pattern for the name of a sheet that holds one
    titled_needs: Sequence[Sequence[str]] = ()  # in such a sheet, if they differ
    most_rows: int = limits.OPERATIONS

    def titles(self, sheet: Sheet) -> bool:
        return bool(self.title and re.search(self.title, folded(sheet.title)))

    def candidates(self, line: Line, options: Options) -> dict[str, list[tuple[int, int]]]:
        """For each meaning, the rank and the position of the headers that may have it, best first."""
        found: dict[str, list[tuple[int, int]]] = {}
        for i, cell in enumerate(line[:_WIDEST]):
            if isinstance(cell, str) and cell and not options.ignores(cell):
                given = [(_GIVEN, name) for name, own in options.columns.items() if same_words(own, cell)]
                ranks = [pair for pair in given if pair[1] in self.meanings] if given else self._ranks(cell)
                for rank, name in ranks[:1]:
                    found.setdefault(name, []).append((rank, i))
        return {name: sorted(pairs) for name, pairs in found.items()}

    def lacks(self, found: Collection[str], titled: bool = False) -> list[str]:
        groups = (titled and self.titled_needs) or self.needs
        return [group[0] for group in groups if not any(name in found for name in group)]

    @cached_property
    def _known(self) -> dict[str, list[tuple[int, str]]]:
        return {}

    def _ranks(self, cell: str) -> list[tuple[int, str]]:
        if cell not in self._known:
            ranks = [(meaning.rank(name, header_of(cell)), name) for name, meaning in self.meanings.items()]
            kept = [(rank, name) for rank, name in ranks if rank is not None]
            other = measures_something_else(cell)
            self._known[cell] = sorted((r for r in kept if not other or r == (0, "demand")), key=lambda pair: pair[0])
        return self._known[cell]


def measures_something_else(header: str) -> bool:
    """Such as money or mass."""
    return bool(_OTHER_MEASURE.search(folded(header).replace("_", " ")))


def is_prose(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_PROSE.fullmatch(folded(cell)))


class Column(NamedTuple):
    position: int
    header: Header
    rank: int

    @property
    def given(self) -> bool:
        return self.rank == _GIVEN


@dataclass(eq=False)
class Table:
    layout: Layout
    sheet: Sheet
    columns: dict[str, Column]
    others: dict[int, str] = field(default_factory=dict)  # the headers without a meaning
    mark: str | None = None
    rows: list["Row"] = field(default_factory=list)

    @property
    def place(self) -> str:
        return self.sheet.place

    def cells(self, column: str) -> list[Cell]:
        return [row.cells[column] for row in self.rows if column in row.cells]

    def drop(self, column: str) -> None:
        own = self.columns.pop(column)
        self.others[own.position] = own.header.text
        for row in self.rows:
            row.cells.pop(column, None)

    def find_mark(self, options: Options) -> None:
        numeric = [name for name in self.columns if self.layout.meanings[name].kind in ("number", "time", "moment")]
        self.mark = options.mark or decimal_mark(c for name in numeric for c in self.cells(name) if isinstance(c, str))


@dataclass(frozen=True, slots=True, eq=False)
class Row:
    table: Table
    number: int
    cells: dict[str, Cell]  # by meaning, without the empty ones
    line: Line

    def error(self, column: str, cause: str) -> InputError:
        own = self.table.columns.get(column)
        return InputError(
            f"{self.table.place}, row {self.number}, column {own.header.text if own else column}: {cause}"
        )

    def name(self, column: str) -> str:
        return self.read(column, cell_name)

    def count(self, column: str, least: int = 1) -> int:
        return self.read(column, lambda cell: as_count(self.parse(cell, True), "the value", least))

    def any_number(self, column: str, whole: bool = False) -> Time:
        return self.read(column, lambda cell: exact(self.parse(cell, whole), "the value"))

    def read(self, column: str, convert: Callable[[Cell], _T]) -> _T:
        cell = self.cells.get(column, Fault("the cell is empty; fill it in"))
        try:
            if isinstance(cell, Fault):
                raise InputError(cell.cause)
            return convert(cell)
        except InputError as error:
            raise self.error(column, str(error)) from None

    def parse(self, cell: Cell, whole: bool) -> Time:
        if isinstance(cell, date | timedelta | Fault):
            raise InputError(f"the cell holds a date or a time ({cell}), not a number; check its format")
        return (
            parse_number(cell, self.table.mark, self.table.sheet.usual_mark, whole) if isinstance(cell, str) else cell
        )


def cell_name(cell: Cell) -> str:
    return as_name(text(cell) if isinstance(cell, Time) else str(cell), "the name")


def read_sheets(path: Path, layouts: Sequence[Layout], options: Options) -> list[Sheet]:
    with at(path):
        workbook = is_workbook(path)
    if workbook:
        return read_workbook(path)
    return [read_csv(path, options.encoding, lambda line: max(len(own.candidates(line, options)) for own in layouts))]


def read_table(sheet: Sheet, top: int, layout: Layout, options: Options) -> Table:
    """Under the header in row `top`, and under its units if they have a row of their own."""
    header, body = sheet.lines[top - 1], list(enumerate(sheet.lines[top:], top + 1))
    found = layout.candidates(header, options)
    table = Table(layout, sheet, {name: _choose(sheet, top, name, pairs) for name, pairs in found.items()})
    taken = {column.position for column in table.columns.values()}
    table.others = {i: str(cell) for i, cell in enumerate(header) if cell != "" and i not in taken}
    repeats = [header]
    if body and _take_units(table, body[0][1]):
        repeats.append(body.pop(0)[1])
    for number, line in body:
        cells = {name: line[i] for name, (i, _, _) in table.columns.items() if i < len(line) and line[i] != ""}
        filled = [(i, cell) for i, cell in enumerate(line) if cell != ""]
        if filled and sheet.usual_mark and filled[-1][0] >= len(header) and not is_prose(filled[0][1]):
            i, cell = next(pair for pair in filled if pair[0] >= len(header))
            raise InputError(
                f"{sheet.place}, row {number}, column {i + 1}: {show(cell)} stands beyond the header; "
                "quote any cell that holds the delimiter, such as a decimal comma"
            )
        if filled and not (len(filled) > 1 and any(_repeats(filled, again) for again in repeats)):
            table.rows.append(Row(table, number, cells, line))
        if len(table.rows) > layout.most_rows:
            raise InputError(f"{sheet.place}: too many rows, and the limit is {layout.most_rows:,}; split the problem")
    table.find_mark(options)
    return table


def _repeats(filled: list[tuple[int, Cell]], header: Line) -> bool:
    return all(
        i < len(header) and isinstance(cell, str) and header_of(cell).key == header_of(header[i]).key != ""
        for i, cell in filled
    )


def _choose(sheet: Sheet, top: int, name: str, pairs: list[tuple[int, int]]) -> Column:
    (rank, first), header = pairs[0], sheet.lines[top - 1]
    for other in (i for own, i in pairs[1:] if own == rank):
        if all(other >= len(line) or line[other] in ("", line[first]) for line in sheet.lines[top:]):
            continue  # it is empty, or merged with the first
        place = f"{sheet.place}, row {top}"
        if same_words(str(header[first]), str(header[other])):
            raise InputError(f"{place}, column {header[first]}: the header stands twice; keep one")
        lines = " or ".join(setting(f"columns.{name}", str(header[i])) for i in (first, other))
        raise InputError(f"{place}: {show(header[first])} and {show(header[other])} could both be {name}; add {lines}")
    return Column(first, header_of(header[first]), rank)


def _take_units(table: Table, line: Line) -> bool:
    """A row of units has no number, and either a unit under some time, or a word such as pcs under a count."""
    under = {name: line[column.position] for name, column in table.columns.items() if column.position < len(line)}
    units = {
        name: unit
        for name, cell in under.items()
        if table.layout.meanings[name].kind in ("time", "moment") and (unit := unit_alone(cell))
    }
    if any(not isinstance(cell, str) or is_number(cell) for cell in under.values()):
        return False
    if not units:
        return "unit_time" not in under and bool(_COUNTED.fullmatch(folded(under.get("demand", ""))))
    for name, unit in units.items():
        own = table.columns[name]
        if own.header.unit.seconds not in (None, unit.seconds):
            raise InputError(f"{table.place}, column {own.header.text}: the row beneath has another unit; keep one")
        written = own.header.text + f" ({under[name]})" * (under[name] != own.header.text)
        table.columns[name] = own._replace(header=own.header._replace(text=written, unit=unit))
    return True

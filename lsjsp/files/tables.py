"""A table under its header: which column means what, and every cell's place for messages."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple, TypeVar

from lsjsp.files.account import Account, setting
from lsjsp.files.headers import Header, Meaning, header_of, unit_alone
from lsjsp.files.numbers import decimal_mark, is_number, parse_number
from lsjsp.files.sheets.cells import Cell, Fault, Line, Sheet, address, cell_at, folded
from lsjsp.files.sheets.delimited import read_csv
from lsjsp.files.vocabulary import contains, mentions, remembered, says
from lsjsp.files.workbooks import is_workbook, read_workbook
from lsjsp.model import limits
from lsjsp.model.errors import InputError, at, show
from lsjsp.model.values import Time, as_choice, as_count, as_name, exact, text

_T = TypeVar("_T")
_DAYS = ("days", "date")  # under these, seg is Monday and no unit
_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ",", None: None}
_WIDEST = 500  # columns that are searched for headers
_GIVEN = -1  # the rank of a header that the user has named
_PROSE = re.compile(r"[*#†(].* .*|(\S+ +){3}.+")


@dataclass(frozen=True)
class Options:
    """What a file leaves open. These are the keys under `instance.`."""

    encoding: str | None = None
    decimal: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    ignore: Collection[str] = ()  # sheets, and headers alone or as in routings.Status
    rate: bool = False  # the user says that the column of unit times holds pieces per time
    separator: str | None = None
    case: str | None = None
    version: str | None = None
    skip: Collection[str] = ()  # states
    keep: Collection[str] = ()
    saved: Collection[str] = ()  # those of `ignore` that come from saved readings, and may be gone

    def __post_init__(self) -> None:
        if self.decimal not in _MARKS:
            raise InputError(f"instance.decimal must be point or comma, not {show(self.decimal)}")
        if self.case is not None:
            as_choice(self.case, "instance.case", ("exact",))

    @property
    def mark(self) -> str | None:
        return _MARKS[self.decimal]

    def ignores(self, name: str, table: str = "") -> bool:
        return any(same_words(name, other) or same_words(f"{table}.{name}", other) for other in self.ignore)


def same_words(a: str, b: str) -> bool:
    return folded(a).split() == folded(b).split()


@dataclass(frozen=True, eq=False)
class Layout:
    """A kind of table. Its header has one column of each group in `needs`, and none of `bars`."""

    name: str
    meanings: Mapping[str, Meaning]
    needs: Sequence[Sequence[str]]
    bars: Sequence[str] = ()
    title: str = ""  # the term for the name of a sheet that holds one
    titled_needs: Sequence[Sequence[str]] = ()  # in such a sheet, if they differ
    most_rows: int = limits.OPERATIONS

    def titles(self, sheet: Sheet) -> bool:
        return contains(self.title, sheet.title)

    def candidates(self, line: Line, options: Options) -> dict[str, list[tuple[int, int]]]:
        """For each meaning, the rank and the position of the headers that may have it, best first."""
        found: dict[str, list[tuple[int, int]]] = {}
        for i, cell in enumerate(line[:_WIDEST]):
            if isinstance(cell, str) and cell and not options.ignores(cell, self.name):
                given = [(_GIVEN, name) for name, own in options.columns.items() if same_words(own, cell)]
                ranks = [pair for pair in given if pair[1] in self.meanings] if given else _ranks(self, cell)
                for rank, name in ranks[:1]:
                    found.setdefault(name, []).append((rank, i))
        return {name: sorted(pairs) for name, pairs in found.items()}

    def lacks(self, found: Collection[str], titled: bool = False) -> list[str]:
        groups = (titled and self.titled_needs) or self.needs
        return list(dict.fromkeys(group[0] for group in groups if not any(name in found for name in group)))


@remembered
def _ranks(layout: Layout, cell: str) -> list[tuple[int, str]]:
    header = header_of(cell)
    ranks = [(meaning.rank(name, header), name) for name, meaning in layout.meanings.items()]
    if header.aside:  # as in Due date (firm)
        whole = header._replace(words=(*header.words, header.aside), stem=header.stem + header.aside)
        others = [(meaning.rank(name, whole), name) for name, meaning in layout.meanings.items()]
        named = {name for rank, name in others if rank is not None}
        ranks = ranks if not named or any(rank is not None and name in named for rank, name in ranks) else others
    kept = [(rank, name) for rank, name in ranks if rank is not None]
    if kept and (measures_something_else(cell) or "%" in cell):
        shares = not measures_something_else(cell)
        kept = [own for own in kept if own == (0, "demand") or (shares and layout.meanings[own[1]].kind == "share")]
    return sorted(kept, key=lambda pair: pair[0])


def measures_something_else(header: str) -> bool:
    """Such as money or mass."""
    return bool(re.search("[€$£]", header)) or any(mentions(term, header) for term in ("money", "mass", "crew"))


def is_prose(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return False
    first, *rest = re.split(r"\b", cell, maxsplit=2)[1:] or [""]
    return bool(_PROSE.fullmatch(folded(cell))) or (any(rest) and says("note", first))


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
    rivals: list[tuple[str, Column]] = field(default_factory=list)  # those of them that lost one to another header
    beside: dict[str, str] = field(default_factory=dict)  # what was made of others, by header
    shown: set[int] = field(default_factory=set)  # the positions of others that work lists show
    top: int = 0  # the row of its header
    mark: str | None = None
    rows: list["Row"] = field(default_factory=list)

    @property
    def place(self) -> str:
        return self.sheet.place

    def cells(self, column: str) -> list[Cell]:
        return [row.cells[column] for row in self.rows if column in row.cells]

    def under(self, position: int) -> list[Cell]:
        """Without the empty ones."""
        return [cell for row in self.rows if (cell := cell_at(row.line, position)) != ""]

    def unread(self, options: Options) -> dict[int, str]:
        """The other columns that hold something, and that the user has not ignored."""
        named = ((i, header) for i, header in self.others.items() if not options.ignores(header, self.layout.name))
        return {i: header for i, header in named if any(cell_at(row.line, i) != "" for row in self.rows)}

    def drop(self, column: str) -> None:
        own = self.columns.pop(column)
        self.others[own.position] = own.header.text
        for row in self.rows:
            row.cells.pop(column, None)

    def take(self, name: str, column: Column) -> None:
        """Give another column this meaning."""
        if name in self.columns:
            self.drop(name)
        self.columns[name] = column
        self.use(column.position)
        for row in (row for row in self.rows if cell_at(row.line, column.position) != ""):
            row.cells[name] = row.line[column.position]

    def use(self, position: int, meaning: str = "") -> None:
        """Count one of the other columns as read."""
        if (header := self.others.pop(position, None)) and meaning:
            self.beside[header] = meaning
        self.rivals = [own for own in self.rivals if own[1].position != position]

    def refuse_ties(self) -> None:
        for name, rival in self.rivals:
            own = self.columns.get(name)
            if own and own.rank == rival.rank and not self.layout.meanings[name].optional:
                if same_words(own.header.text, rival.header.text):
                    raise InputError(f"{self.place}, column {own.header.text}: the header stands twice; keep one")
                raise self.either(name, own.header.text, rival.header.text)

    def either(self, name: str, first: str, second: str, keys: tuple[str, str] | None = None) -> InputError:
        pairs = zip(keys or (name, name), (first, second), strict=True)
        lines = " or ".join(setting(f"columns.{key}", header) for key, header in pairs)
        return InputError(f"{self.place}: {show(first)} and {show(second)} could both be {name}; add {lines}")

    def find_mark(self, options: Options) -> None:
        numeric = [name for name in self.columns if self.layout.meanings[name].numeric]
        self.mark = options.mark or decimal_mark(c for name in numeric for c in self.cells(name) if isinstance(c, str))


@dataclass(frozen=True, slots=True, eq=False)
class Row:
    table: Table
    number: int
    cells: dict[str, Cell]  # by meaning, without the empty ones
    line: Line

    def place(self, column: str) -> str:
        own = self.table.columns.get(column)
        return f"{self.table.place}, row {self.number}, column {own.header.text if own else column}"

    def error(self, column: str, cause: str) -> InputError:
        return InputError(f"{self.place(column)}: {cause}")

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


def read_sheets(path: Path, layouts: Sequence[Layout], options: Options, account: Account) -> list[Sheet]:
    with at(path):
        workbook = is_workbook(path)
    if workbook:
        return read_workbook(path)

    def known(line: Line) -> int:
        return max(len(own.candidates(line, options)) for own in layouts)

    return [read_csv(path, options.encoding, account, known)]


def read_table(sheet: Sheet, top: int, layout: Layout, options: Options, reserved: Collection[int] = ()) -> Table:
    """Under the header in row `top` and any row of units. Columns at the `reserved` positions get no meaning here."""
    header, body = sheet.lines[top - 1], list(enumerate(sheet.lines[top:], top + 1))
    table = Table(layout, sheet, {}, top=top)
    free = ["" if i in reserved else cell for i, cell in enumerate(header)]
    for name, pairs in layout.candidates(free, options).items():
        table.columns[name], *rivals = (Column(i, header_of(header[i]), rank) for rank, i in pairs)
        table.rivals += [(name, own) for own in rivals]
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
    headless = {i for row in table.rows for i, cell in enumerate(row.line) if cell != "" and cell_at(header, i) == ""}
    table.others |= {i: f"column {address(1, i + 1)[:-1]}" for i in sorted(headless)}
    for name, rival in list(table.rivals):  # one that is empty, or merged with the first, is none
        if all(cell_at(row.line, rival.position) in ("", row.cells.get(name)) for row in table.rows):
            table.use(rival.position)
    table.find_mark(options)
    return table


def _repeats(filled: list[tuple[int, Cell]], header: Line) -> bool:
    return all(
        i < len(header) and isinstance(cell, str) and header_of(cell).key == header_of(header[i]).key != ""
        for i, cell in filled
    )


def _take_units(table: Table, line: Line) -> bool:
    """A row of units has no number, and either a unit under some time, or a word such as pcs under a count."""
    under = {name: line[column.position] for name, column in table.columns.items() if column.position < len(line)}
    units = {
        name: unit
        for name, cell in under.items()
        if table.layout.meanings[name].kind in ("time", "moment") and name not in _DAYS and (unit := unit_alone(cell))
    }
    if any(not isinstance(cell, str) or is_number(cell) for cell in under.values()):
        return False
    if not units:
        return "unit_time" not in under and (
            under.get("demand") in ("-", "#") or says("piece", under.get("demand", ""))
        )
    for name, unit in units.items():
        own = table.columns[name]
        if own.header.unit.seconds not in (None, unit.seconds):
            raise InputError(f"{table.place}, column {own.header.text}: the row beneath has another unit; keep one")
        written = own.header.text + f" ({under[name]})" * (under[name] != own.header.text)
        table.columns[name] = own._replace(header=own.header._replace(text=written, unit=unit))
    return True

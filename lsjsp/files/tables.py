"""A table under its header: which column means what, and the place of every cell for messages. None of it changes."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, TypeVar

from lsjsp.files.account import Account, setting
from lsjsp.files.headers import NUMERIC_KINDS, TIMED_KINDS, Header, Match, Meaning, header_of, unit_alone
from lsjsp.files.numbers import decimal_mark, is_number, parse_number
from lsjsp.files.options import RATE, Options, same_words
from lsjsp.files.sheets.cells import Cell, Fault, Line, Sheet, address, cell_at, folded
from lsjsp.files.sheets.delimited import read_csv
from lsjsp.files.sheets.workbooks import is_workbook, read_workbook
from lsjsp.files.vocabulary import contains, mentions, remembered, says
from lsjsp.model import limits
from lsjsp.model.errors import InputError, at, show
from lsjsp.model.values import Time, as_count, as_name, exact, text

EMPTY = "the cell is empty; fill it in"

_T = TypeVar("_T")
_WIDEST = 500  # columns that are searched for headers
_PROSE = re.compile(r"[*#†(].* .*|(\S+ +){3}.+")


class Column(NamedTuple):
    """A column has a position, counted from 0, and a header that matches its meaning in some way."""

    position: int
    header: Header
    match: Match

    @property
    def is_given(self) -> bool:
        """Tell whether the user gave it its meaning."""
        return self.match is Match.GIVEN


class Companion(NamedTuple):
    """A companion is a column without a meaning of its own. It has a `role`, such as the unit `of` other columns."""

    position: int
    role: str
    of: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Layout:
    """A layout is a kind of table. Its header has one meaning of each group in `needs`, and none of `bars`."""

    name: str
    meanings: Mapping[str, Meaning]
    needs: Sequence[Sequence[str]]
    bars: Sequence[str] = ()
    title: str = ""  # the term for the name of a sheet that holds such a table
    titled_needs: Sequence[Sequence[str]] = ()  # the needs in such a sheet, if they differ
    untitled_bars: Sequence[str] = ()  # the further bars in any other sheet
    most_rows: int = limits.OPERATIONS

    def titles(self, sheet: Sheet) -> bool:
        """Tell whether a sheet is named after this kind of table."""
        return contains(self.title, sheet.title)

    def matches(self, header: Cell, options: Options) -> Sequence[tuple[Match, str]]:
        """Return the meanings that a header may have, the most likely first."""
        if not isinstance(header, str) or not header or options.ignores(header, self.name):
            return ()
        given = ["unit_time" if name == RATE else name for name in options.meanings_of(header, self.name)]
        names = [name for name in given if name in self.meanings]
        names += [name for name, meaning in self.meanings.items() if meaning.term in names]  # as ticks under `done`
        return [(Match.GIVEN, name) for name in names] or _spelled_meanings(self, header)

    def candidates(self, line: Line, options: Options) -> dict[str, list[Column]]:
        """Return the columns of a line that most likely have each meaning, the best match first."""
        found: dict[str, list[Column]] = {}
        for position, cell in enumerate(line[:_WIDEST]):
            for match, name in self.matches(cell, options)[:1]:
                found.setdefault(name, []).append(Column(position, header_of(cell), match))
        return {name: sorted(columns, key=lambda column: column.match) for name, columns in found.items()}

    def lacks(self, found: Collection[str], titled: bool = False) -> list[str]:
        """Return the meanings that a header needs beside those that were found."""
        groups = self.titled_needs if titled and self.titled_needs else self.needs
        return list(dict.fromkeys(group[0] for group in groups if not any(name in found for name in group)))


@remembered
def _spelled_meanings(layout: Layout, written: str) -> list[tuple[Match, str]]:
    """Return the meanings that a header spells. Words in brackets count where they make it another: Due (firm)."""
    header = header_of(written)
    found = _matches(layout, header)
    if header.aside:
        whole = header._replace(words=(*header.words, header.aside), stem=header.stem + header.aside)
        with_aside = _matches(layout, whole)
        if with_aside and with_aside.keys().isdisjoint(found):
            found = with_aside
        elif with_aside:
            found = {name: match for name, match in found.items() if name in with_aside}
    if measures_something_else(written) or "%" in written:
        kinds = () if measures_something_else(written) else ("share",)
        is_demand = found.get("demand") is Match.EXACT
        found = {name: found[name] for name in found if layout.meanings[name].kind in kinds or is_demand}
    return sorted(((match, name) for name, match in found.items()), key=lambda pair: pair[0])


def _matches(layout: Layout, header: Header) -> dict[str, Match]:
    meanings = ((name, meaning) for name, meaning in layout.meanings.items() if not meaning.on_request)
    return {name: match for name, meaning in meanings if (match := meaning.match(name, header))}


def measures_something_else(header: str) -> bool:
    """Tell whether a header speaks of money, mass or the size of a crew."""
    return bool(re.search("[€$£]", header)) or any(mentions(term, header) for term in ("money", "mass", "crew"))


def is_prose(cell: Cell) -> bool:
    """Tell whether a cell reads like a sentence or a footnote."""
    if not isinstance(cell, str):
        return False
    first_word = re.match(r"\W*(\w+)\W", cell)
    return bool(_PROSE.fullmatch(folded(cell)) or (first_word and says("note", first_word[1])))


@dataclass(frozen=True, eq=False)
class Table:
    """A table is the numbered `lines` under some `headers`, with the column that has each meaning."""

    layout: Layout
    sheet: Sheet
    headers: Mapping[int, Header]  # by position
    lines: Sequence[tuple[int, Line]]
    columns: Mapping[str, Column]
    rivals: Mapping[str, Sequence[Column]] = field(default_factory=dict)  # those that lost each meaning to another
    companions: Sequence[Companion] = ()
    top: int | None = None  # the row of the header; None if the lines were rearranged, as those of a grid are
    given_mark: str | None = None

    @property
    def place(self) -> str:
        """Return what an error calls the table."""
        return self.sheet.place

    @cached_property
    def rows(self) -> tuple["Row", ...]:
        """Return its rows, with their cells by meaning."""
        positions = [(name, column.position) for name, column in self.columns.items()]
        return tuple(
            Row(self, number, {name: line[i] for name, i in positions if i < len(line) and line[i] != ""}, line)
            for number, line in self.lines
        )

    @cached_property
    def mark(self) -> str | None:
        """Return the decimal mark that the user gave, or else the one that the table's numbers show."""
        numeric = [name for name in self.columns if self.layout.meanings[name].kind in NUMERIC_KINDS]
        texts = (cell for name in numeric for cell in self.cells(name) if isinstance(cell, str))
        return self.given_mark or decimal_mark(texts)

    @cached_property
    def others(self) -> dict[int, str]:
        """Return the headers that have neither a meaning nor a role, by position."""
        used = {column.position for column in self.columns.values()} | {other.position for other in self.companions}
        return {position: self.title(position) for position in self.headers if position not in used}

    def title(self, position: int) -> str:
        """Return a header as it is written, and as keys name it."""
        written = cell_at(self.sheet.lines[self.top - 1], position) if self.top else ""
        return str(written) or self.headers[position].text

    def has(self, *names: str) -> bool:
        """Tell whether it has a column with any of these meanings."""
        return any(name in self.columns for name in names)

    def header(self, name: str) -> Header:
        """Return the header of the column with a meaning, or the meaning's own name if there is none."""
        return self.columns[name].header if name in self.columns else header_of(name)

    def cells(self, name: str) -> list[Cell]:
        """Return the filled cells with a meaning."""
        return self.under(self.columns[name].position) if name in self.columns else []

    def under(self, position: int) -> list[Cell]:
        """Return the filled cells of a column."""
        return [line[position] for _, line in self.lines if position < len(line) and line[position] != ""]

    def beside(self, role: str, of: str | None = None) -> list[int]:
        """Return the positions of the companions that have a role, for any meaning or for one."""
        companions = (companion for companion in self.companions if companion.role == role)
        return [companion.position for companion in companions if of is None or of in companion.of]

    def unread(self, options: Options) -> dict[int, str]:
        """Return the other headers that have something under them, and that the user has not ignored."""
        wanted = ((i, title) for i, title in self.others.items() if not options.ignores(title, self.layout.name))
        return {position: title for position, title in wanted if self.under(position)}

    def refuse_ties(self) -> None:
        """Raise an InputError if two columns that differ have an equal claim to a meaning that is not optional."""
        for name, column in self.columns.items():
            for rival in self.rivals.get(name, ()):
                is_tie = rival.match is column.match and not self.layout.meanings[name].optional
                if not is_tie or rival.position not in self.others or self.repeats(rival.position, column.position):
                    continue
                if same_words(column.header.text, rival.header.text):
                    raise InputError(f"{self.place}, column {column.header.text}: the header stands twice; keep one")
                raise self.either(name, [(name, self.title(column.position)), (name, self.title(rival.position))])

    def repeats(self, position: int, other: int) -> bool:
        """Tell whether a column has nothing but what another has, as under a merged header."""
        return all(cell_at(line, position) in ("", cell_at(line, other)) for _, line in self.lines)

    def either(self, name: str, choices: Sequence[tuple[str, str]]) -> InputError:
        """Return the error for two headers that could both have a meaning. `choices` has the key for each header."""
        headers = " and ".join(show(header) for _, header in choices)
        lines = " or ".join(setting(f"columns.{key}", header) for key, header in choices)
        return InputError(f"{self.place}: {headers} could both be {name}; add {lines}")


@dataclass(frozen=True, slots=True, eq=False)
class Row:
    """A row has its filled `cells` by meaning, and its whole `line`."""

    table: Table
    number: int
    cells: Mapping[str, Cell]
    line: Line

    def has(self, *names: str) -> bool:
        """Tell whether it has a filled cell with any of these meanings."""
        return not self.cells.keys().isdisjoint(names)

    def place(self, column: str) -> str:
        """Return what an error calls one of its cells."""
        return f"{self.table.place}, row {self.number}, column {self.table.header(column).text}"

    def error(self, column: str, cause: str) -> InputError:
        """Return an error about one of its cells."""
        return InputError(f"{self.place(column)}: {cause}")

    def note(self, account: Account, what: str) -> None:
        """Add the row to a note about rows of its sheet."""
        account.note(f"in {self.table.sheet.label}, {what} rows ", self.number)

    def guess(self, account: Account, name: str, what: str, otherwise: str = "") -> None:
        """Add the row to a guess about rows of its sheet."""
        about = self.table.sheet.name or self.table.layout.name  # the name of an exported file may change every week
        account.guess(name, f"in {self.table.sheet.label}, {what} rows ", self.number, otherwise=otherwise, about=about)

    def read(self, column: str, convert: Callable[[Cell], _T]) -> _T:
        """Return a converted cell. An error names its place."""
        cell = self.cells.get(column, Fault(EMPTY))
        if isinstance(cell, Fault):
            raise self.error(column, cell.cause)
        try:
            return convert(cell)
        except InputError as error:
            raise self.error(column, str(error)) from None

    def name(self, column: str) -> str:
        """Return a cell as a name."""
        return self.read(column, cell_name)

    def count(self, column: str, least: int = 1) -> int:
        """Return a cell as a whole number."""
        return self.read(column, lambda cell: as_count(self.parse(cell, whole=True), "the value", least))

    def any_number(self, column: str, whole: bool = False) -> Time:
        """Return a cell as a number."""
        return self.read(column, lambda cell: exact(self.parse(cell, whole), "the value"))

    def parse(self, cell: Cell, whole: bool) -> Time:
        """Return the number in a cell, by the table's decimal mark. `whole` says that a count is expected."""
        if isinstance(cell, date | timedelta | Fault):
            raise InputError(f"the cell holds a date or a time ({cell}), not a number; check its format")
        if isinstance(cell, str):
            return parse_number(cell, self.table.mark, self.table.sheet.usual_mark, whole)
        return cell


def cell_text(cell: Cell) -> str:
    """Return a cell as text, with a number in its shortest form."""
    return text(cell) if isinstance(cell, Time) else str(cell)


def cell_name(cell: Cell) -> str:
    """Return a cell as a valid name."""
    return as_name(cell_text(cell), "the name")


def read_sheets(path: Path, layouts: Sequence[Layout], options: Options, account: Account) -> list[Sheet]:
    """Return the sheets of a workbook, or a CSV file as one sheet. The headers of the layouts show its delimiter."""
    with at(path):
        workbook = is_workbook(path)
    if workbook:
        return read_workbook(path)

    def known_headers(line: Line) -> int:
        return max(len(layout.candidates(line, options)) for layout in layouts)

    return [read_csv(path, options.encoding, account, known_headers)]


def read_table(sheet: Sheet, top: int, layout: Layout, options: Options, reserved: Collection[int] = ()) -> Table:
    """Return the table under row `top`, with the meanings that its headers suggest, except at `reserved` positions."""
    titles = sheet.lines[top - 1]
    body = list(enumerate(sheet.lines[top:], top + 1))
    found = layout.candidates(["" if i in reserved else cell for i, cell in enumerate(titles)], options)
    headers = {position: header_of(cell) for position, cell in enumerate(titles) if cell != ""}
    heading = [titles]
    with_units = _with_units(sheet, layout, found, body[0][1]) if body else None
    if with_units is not None:
        headers |= with_units
        heading.append(body.pop(0)[1])
    lines = _data_lines(sheet, layout, body, heading)
    filled = {position for _, line in lines for position, cell in enumerate(line) if cell != ""}
    headers |= {i: header_of(f"column {address(1, i + 1)[:-1]}") for i in sorted(filled - headers.keys())}
    claims = {name: [column._replace(header=headers[column.position]) for column in found[name]] for name in found}
    return with_claims(Table(layout, sheet, headers, lines, {}, top=top, given_mark=options.mark), claims)


def with_claims(table: Table, claims: Mapping[str, Sequence[Column]]) -> Table:
    """Return a table in which the first column that claims each meaning has it, and the others are its rivals."""
    columns = {name: claimants[0] for name, claimants in claims.items()}
    return replace(table, columns=columns, rivals={name: claimants[1:] for name, claimants in claims.items()})


def _data_lines(
    sheet: Sheet, layout: Layout, body: Iterable[tuple[int, Line]], heading: Sequence[Line]
) -> tuple[tuple[int, Line], ...]:
    """Return the lines that are neither empty nor a repeat of the heading."""
    lines = []
    for number, line in body:
        filled = [(position, cell) for position, cell in enumerate(line) if cell != ""]
        beyond = [(position, cell) for position, cell in filled if position >= len(heading[0])]
        if beyond and sheet.usual_mark and not is_prose(filled[0][1]):
            position, cell = beyond[0]
            raise InputError(
                f"{sheet.place}, row {number}, column {position + 1}: {show(cell)} stands beyond the header; "
                "quote any cell that holds the delimiter, such as a decimal comma"
            )
        if len(filled) == 1 or (filled and not any(_repeats(filled, titles) for titles in heading)):
            lines.append((number, line))
        if len(lines) > layout.most_rows:
            raise InputError(f"{sheet.place}: too many rows, and the limit is {layout.most_rows:,}; split the problem")
    return tuple(lines)


def _repeats(filled: Sequence[tuple[int, Cell]], titles: Line) -> bool:
    return all(
        isinstance(cell, str) and header_of(cell).key == header_of(cell_at(titles, position)).key != ""
        for position, cell in filled
    )


def _with_units(
    sheet: Sheet, layout: Layout, found: Mapping[str, Sequence[Column]], line: Line
) -> dict[int, Header] | None:
    """Return the headers that a line of units completes, or None if the line is data.

    A line of units has no number, and either a unit under some time, or a word such as pcs under the quantity.
    """
    below = {name: line[column.position] for name, (column, *_) in found.items() if column.position < len(line)}
    if any(not isinstance(cell, str) or is_number(cell) for cell in below.values()):
        return None
    headers = {}
    for name, cell in below.items():
        position, header, _ = found[name][0]
        is_timed = layout.meanings[name].kind in TIMED_KINDS and name not in ("days", "date")  # there, seg is Monday
        if is_timed and (unit := unit_alone(cell)):
            if header.unit.seconds not in (None, unit.seconds):
                raise InputError(f"{sheet.place}, column {header.text}: the row beneath has another unit; keep one")
            written = header.text if cell == header.text else f"{header.text} ({cell})"
            headers[position] = header._replace(text=written, unit=unit)
    under_demand = below.get("demand", "")
    counts_pieces = "unit_time" not in below and (under_demand in ("-", "#") or says("piece", under_demand))
    return headers if headers or counts_pieces else None

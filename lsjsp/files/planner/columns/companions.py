"""The columns that have no meaning of their own, but serve others: as their units, say, or as work centres."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from lsjsp.files.headers import LENGTH_KINDS, MOMENT_KINDS, Basis, Header, Match, Unit, header_of, is_headed, unit_alone
from lsjsp.files.options import Options
from lsjsp.files.planner.columns.evidence import NOTHING, Names, rows_by
from lsjsp.files.planner.dates import readings, time_of_day, time_ranges, weekdays
from lsjsp.files.planner.name_lists import helper_kind
from lsjsp.files.planner.schema import CALENDARS, MACHINES, NAMING, ROUTINGS
from lsjsp.files.planner.step_numbers import StepNumber, step_number
from lsjsp.files.sheets.cells import Cell, Line, cell_at, folded
from lsjsp.files.tables import Column, Companion, Row, Table, cell_text
from lsjsp.files.vocabulary import cores, flag_of, mentions, says, vocabulary, words_of
from lsjsp.model.errors import InputError

# The roles, in the words in which they are told to the user.
UNIT = "unit of"
TIME = "time of"
SAME = "the same as"
TAGS = "kind of row"
MARK = "marks alternatives"
GROUP = "work centre"
OTHER_NAME = "another name of the machine"
WEEKDAY = "a weekday"
FILTER = "chooses rows"

_FEWEST_WEEKDAYS = 2  # columns, for a header to be a week
_LONGEST_WEEKDAY = 40  # letters
_AGREEMENT = 0.03  # two times that differ by less than this share are one figure, rounded
_TAGS_BY_TERM = {
    "machine": "machine",
    "centre": "machine",
    "setup": "setup",
    "change": "setup",
    "run": "run",
    "outside": "outside",
    "in_house": "in_house",
    "is_alternative": "alternative",
    "is_primary": "primary",
}


class Weekday(NamedTuple):
    """A column for some `days` of the week may hold one `side` of their hours, as Mon start does."""

    days: str
    side: str  # from, to or nothing


def with_companions(table: Table, names: Names, options: Options) -> Table:
    """Return a table with a role for each column that serves another, and with the columns that only cells reveal."""
    table = _with_days_before_times(table)
    if table.layout is CALENDARS:
        table = _with_hours_in_one_cell(table, options)
    if table.layout is MACHINES:
        table = _with_names_of_the_routings(table, names, options)
    free = table.unread(options)
    companions = [*table.companions, *_repeats(table), *_units(table, free)]
    if table.layout is CALENDARS:
        titles = [table.others.get(position, "") for position in range(max(table.headers) + 1)]
        wanted = ["" if options.ignores(title, CALENDARS.name) else title for title in titles]
        companions += [Companion(position, WEEKDAY) for position in weekday_columns(wanted)]
    if table.layout in (ROUTINGS, MACHINES):
        companions += [Companion(position, TAGS) for position in free if _holds_tags(table, position)]
    if table.layout is ROUTINGS:
        companions += [Companion(position, MARK) for position in free if _marks_alternatives(table, position)]
    if table.layout is MACHINES:
        companions += [Companion(position, GROUP) for position in free if _is_asked_for(table, position, names)]
    companions += [
        Companion(i, FILTER) for i, title in table.others.items() if options.conditions_on(title, table.layout.name)
    ]
    return replace(table, companions=tuple(companions))


def _with_days_before_times(table: Table) -> Table:
    """Return a table in which two columns such as Start date and Start time are one moment."""
    columns = dict(table.columns)
    companions = []
    for name, column in table.columns.items():
        rivals = [rival for rival in table.rivals[name] if rival.match is column.match]
        if table.layout.meanings[name].kind not in MOMENT_KINDS or len(rivals) != 1:
            continue
        for days, times in ((column, rivals[0]), (rivals[0], column)):
            are_days = all(map(readings, table.under(days.position)))
            if are_days and None not in map(time_of_day, table.under(times.position)):
                columns[name] = days
                companions.append(Companion(times.position, TIME, (name,)))
                break
    rivals_left = {name: [rival for rival in table.rivals[name] if rival != columns[name]] for name in columns}
    return replace(table, columns=columns, rivals=rivals_left, companions=tuple(companions))


def _with_hours_in_one_cell(table: Table, options: Options) -> Table:
    """Return a calendar whose `from` is its column of cells such as 06:00-14:00, if it has no column `to`."""
    for position, title in table.unread(options).items():
        cells = table.under(position)
        holds_hours = any(map(time_ranges, cells)) and all(time_ranges(cell) or says_off(cell) for cell in cells)
        if holds_hours and not table.cells("to") and not _weekday(title):
            return replace(table, columns={**table.columns, "from": Column(position, header_of(title), Match.RARE)})
    return table


def says_off(cell: Cell) -> bool:
    """Tell whether a cell that stands for a day's hours says that there are none."""
    return cell == "" or cell in NOTHING or flag_of(cell) is False or str(cell) == "0:00:00" or says_closed(cell)


def says_closed(cell: Cell) -> bool:
    """Tell whether a cell has a word such as closed, and no hours."""
    return isinstance(cell, str) and not any(map(str.isdigit, cell)) and mentions("closed", cell)


def weekday_columns(titles: Line) -> dict[int, Weekday]:
    """Return the columns of a header that stand for days of the week, if there are several."""
    found = {position: weekday for position, title in enumerate(titles) if (weekday := _weekday(title))}
    return found if len({weekday.days for weekday in found.values()}) >= _FEWEST_WEEKDAYS else {}


def _weekday(title: Cell) -> Weekday | None:
    if not isinstance(title, str) or not 0 < len(title) < _LONGEST_WEEKDAY or says("to", title):
        return None
    name = re.split(r"[(\[]", title)[0].strip()
    if weekdays(name):
        return Weekday(name, side="")
    words = words_of(name)
    sides = [side for side in ("from", "to") if len(words) == 2 and vocabulary()[side].intersection(words)]
    rest = [word for word in words if not any(says(term, word) for term in ("hours", *sides))]
    return Weekday(rest[0], side=next(iter(sides), "")) if len(rest) == 1 and weekdays(rest[0]) else None


def _with_names_of_the_routings(table: Table, names: Names, options: Options) -> Table:
    """Return a table of machines in which, of a machine's number and its name, the one that the routings use counts."""
    if names.asked_machines & _small_letters(table.cells("machine")):
        return table
    for position in table.unread(options):
        if _is_asked_for(table, position, names) and len(set(table.under(position))) == len(table.lines):
            columns = {**table.columns, "machine": Column(position, table.headers[position], Match.RARE)}
            other_name = Companion(table.columns["machine"].position, OTHER_NAME)
            return replace(table, columns=columns, rivals={**table.rivals, "machine": ()}, companions=(other_name,))
    return table


def _is_asked_for(table: Table, position: int, names: Names) -> bool:
    """Tell whether a column has a name that the routings use, and that is no machine's."""
    new_names = _small_letters(table.under(position)) - _small_letters(table.cells("machine"))
    return not new_names.isdisjoint(names.asked_machines)


def _small_letters(cells: list[Cell]) -> set[str]:
    return {cell_text(cell).casefold() for cell in cells}


def tag_of(cell: Cell) -> str | None:
    """Return what a cell such as Labour, Setup or External calls its row."""
    return helper_kind(cell) or next((tag for term, tag in _TAGS_BY_TERM.items() if says(term, cell)), None)


def _holds_tags(table: Table, position: int) -> bool:
    tags = {tag_of(cell) for cell in set(table.under(position))}
    is_headed_so = is_headed("group", table.title(position))
    if tags & {"person", "tool"}:
        return is_headed_so or "machine" in tags
    return None not in tags or (is_headed_so and "outside" in tags)


def _marks_alternatives(table: Table, position: int) -> bool:
    """Tell whether a column such as Alt no differs between rows with one step number."""
    if not mentions("alternative", table.title(position)) or not table.has("step"):
        return False
    return any(len({cell_at(row.line, position) for row in rows}) > 1 for rows in rows_by(table, *NAMING, "step"))


def _repeats(table: Table) -> Iterator[Companion]:
    """Yield the rivals that say the same as the column that has their meaning."""
    for name, column in table.columns.items():
        for rival in table.rivals.get(name, ()):
            is_same = table.repeats(rival.position, column.position)
            if name == "step" and table.layout is ROUTINGS:
                is_same = is_same or _orders_steps_alike(table, rival.position)
            if name == "unit_time":
                is_same = is_same or has_same_times(table, rival.position)
            if is_same:
                yield Companion(rival.position, SAME, (name,))
    for position, title in table.others.items():
        if table.has("unit_time") and is_headed("duration", title) and has_same_times(table, position):
            yield Companion(position, SAME, ("unit_time",))


def _orders_steps_alike(table: Table, position: int) -> bool:
    def numbers(row: Row) -> tuple[StepNumber | None, StepNumber | None]:
        return step_number(row.cells.get("step")), step_number(cell_at(row.line, position))

    for rows in rows_by(table, *NAMING, "version"):
        pairs = {(first, second) for first, second in map(numbers, rows) if first and second}
        if not all(all(numbers(row)) for row in rows):
            return False
        if any(earlier[0] == later[0] or earlier[1] >= later[1] for earlier, later in pairwise(sorted(pairs))):
            return False
    return True


def has_same_times(table: Table, position: int) -> bool:
    """Tell whether a column has the unit times again, for one unit or for each row's whole quantity."""

    def seconds(row: Row, cell: Cell, unit: Unit) -> float:
        number = float(row.parse(cell, whole=False))
        return float(unit.seconds or 1) * (1 / number if unit.rate else number) / unit.pieces

    def agrees(row: Row) -> bool:
        with suppress(InputError, ZeroDivisionError):
            time = seconds(row, row.cells.get("unit_time", ""), table.header("unit_time").unit)
            other = seconds(row, row.line[position], table.headers[position].unit)
            counts = (1, row.count("demand", least=0) if row.has("demand") else 1)
            return any(abs(time * count - other) <= _AGREEMENT * other for count in counts)
        return False

    return all(agrees(row) for row in table.rows if cell_at(row.line, position) != "")


def unit_of_cell(cell: Cell) -> Unit | None:
    """Return the unit of time that a cell names, or what it says that a time is for."""
    if not isinstance(cell, str):
        return None
    for basis, terms in (
        (Basis.LOT, ("fixed", "whole_lot")),
        (Basis.ORDER, ("whole_order", "total")),
        (Basis.UNIT, ("variable", "piece")),
    ):
        if any(says(term, cell) for term in terms):
            return Unit(basis=basis)
    header = header_of(f"({cell})")
    return header.unit if unit_alone(cell) or (not header.aside and header.unit.basis) else None


def _units(table: Table, free: Mapping[int, str]) -> Iterator[Companion]:
    timed = [name for name in table.columns if table.layout.meanings[name].kind in LENGTH_KINDS]
    if table.layout is CALENDARS or not timed:
        return
    positions = [position for position, title in free.items() if _holds_units(title, set(table.under(position)))]
    if table.has("unit"):
        positions.append(table.columns["unit"].position)
    with_time_units = [position for position in positions if any(map(unit_alone, table.under(position)))]
    for position in positions:
        if position in with_time_units:
            yield Companion(position, UNIT, _measured_by(table, position, timed, len(with_time_units) > 1))
        elif table.has("unit_time"):
            yield Companion(position, UNIT, ("unit_time",))


def _holds_units(title: str, cells: set[Cell]) -> bool:
    """Tell whether a column holds units. M may be metres, so a single letter counts only under a header about units."""
    known = [cell for cell in cells if unit_of_cell(cell)]
    time_units = {folded(cell) for cell in known if unit_alone(cell)}
    if not time_units:
        return len(known) == len(cells) and not all(says("piece", cell) for cell in known)
    if any(says("piece", cell) or says("mass", cell) for cell in cells):
        return False
    if mentions("unit", title) or is_headed("unit", title):
        return time_units != {"m"} or mentions("time", title)
    return len(known) == len(cells) and any(len(unit) > 1 and unit != "std" for unit in time_units)


def _measured_by(table: Table, position: int, timed: list[str], is_one_of_several: bool) -> tuple[str, ...]:
    """Return the times that a column of units is for: the one it names, the one to its left, or all without one."""
    header = table.headers[position]
    for name in timed:
        if _names_column(header, name, table.header(name)):
            return (name,)
    if not is_one_of_several:
        return tuple([name for name in timed if not table.header(name).unit.seconds] or timed[:1])
    for name in timed:
        if table.columns[name].position == position - 1:
            return (name,)
    raise InputError(f"{table.place}, column {header.text}: whose unit is this? Put it right after its column of times")


def _names_column(header: Header, name: str, of_times: Header) -> bool:
    if header.text.startswith(f"{of_times.text} "):
        return True
    spellings = {of_times.stem, *vocabulary()[name]}
    if name == "unit_time":
        spellings |= vocabulary()["unit_time_rare"] - vocabulary()["time"]
    return not is_headed("unit", header.text) and not cores(header.key, "unit_words").isdisjoint(spellings)

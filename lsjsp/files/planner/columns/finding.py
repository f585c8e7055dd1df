"""Finding a shop's tables among its sheets, by their headers and the names of the sheets."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from lsjsp.files.account import Account, setting
from lsjsp.files.headers import Match, header_of
from lsjsp.files.options import Options, same_words
from lsjsp.files.planner.columns.companions import weekday_columns
from lsjsp.files.planner.columns.grids import find_grids
from lsjsp.files.planner.columns.offers import lines_for_meaning
from lsjsp.files.planner.dates import time_ranges
from lsjsp.files.planner.schema import (
    CALENDARS,
    CHANGEOVERS,
    HELPERS,
    LAYOUTS,
    MACHINES,
    NAMING,
    ORDERS,
    PARTS,
    ROUTINGS,
    SETTINGS,
)
from lsjsp.files.sheets.cells import Line, Sheet, cell_at
from lsjsp.files.tables import Column, Layout, Table, cell_text, read_table
from lsjsp.files.vocabulary import mentions, says
from lsjsp.model.errors import InputError, show, suggest

_NEARLY_ROUTINGS = 3  # headers


class Found(NamedTuple):
    """The `tables` have the meanings that their headers suggest. `other_sheets` hold something that is not read."""

    tables: Sequence[Table]
    other_sheets: Sequence[Sheet]


def find_tables(sheets: Mapping[Layout, Sequence[Sheet]], options: Options, account: Account) -> Found:
    """Return the tables in the sheets of each source. That of the routings may hold tables of any layout."""
    tables: list[Table] = []
    other_sheets: dict[str, Sheet] = {}  # by place, since one file may be given for several tables
    places: set[str] = set()
    for layout, given in sheets.items():
        found = {sheet: _tables_in(sheet, layout, options, account) for sheet in _wanted(given, options, account)}
        place = given[0].path if given else "the shop"
        if layout is ROUTINGS:
            found = _without_replaced(found, [other for other in sheets if other is not ROUTINGS], account)
            kept = _tables_of_shop(found, sheets, str(place), options)
        else:
            kept = _tables_of_file(found, layout, str(place), options)
        other_sheets |= {sheet.place: sheet for sheet in found}
        places |= {table.place for table in kept}
        tables += kept if layout is not ROUTINGS else [table for table in kept if _applies(table, kept, account)]
    _require_named_headers(options, account.seen)
    _warn_of_empty_orders(tables, account)
    unread = tuple(sheet for place, sheet in other_sheets.items() if place not in places)
    return Found(tuple(table for table in tables if table.lines or table.layout is ROUTINGS), unread)


def _wanted(sheets: Sequence[Sheet], options: Options, account: Account) -> Iterator[Sheet]:
    for sheet in sheets:
        account.seen.add(sheet.title)
        if sheet.name is not None and options.ignores(sheet.name):
            account.note("ignored the sheets ", show(sheet.title))
        elif any(cell != "" for line in sheet.head for cell in line):
            yield sheet


def _tables_in(sheet: Sheet, expected: Layout, options: Options, account: Account) -> list[Table]:
    """Return the tables of a sheet. Only in the workbook of the routings may they be of another layout."""
    if expected is ROUTINGS and sheet.name is not None:
        tables = _any_tables(sheet, options, account)
    else:
        tables = _under_header(sheet, expected, options, is_titled=True)
        if not tables and expected is CHANGEOVERS:
            tables = find_grids(sheet, options, is_expected=True)
    if tables and tables[0].top:
        account.seen.update(map(tables[0].title, tables[0].headers))
    else:
        account.seen.update(str(cell) for line in sheet.head for cell in line if cell != "")
    return tables


def _any_tables(sheet: Sheet, options: Options, account: Account) -> list[Table]:
    for layout in LAYOUTS:
        if tables := _under_header(sheet, layout, options, layout.titles(sheet)):
            return [_as_parts(table, options) for table in tables]
    if SETTINGS.titles(sheet):
        settings = _settings(sheet, options, account)
        if settings or not mentions("reconfiguration", sheet.title):
            return settings
    return find_grids(sheet, options, CHANGEOVERS.titles(sheet)) or _list_of_machines(sheet, options)


def _under_header(sheet: Sheet, layout: Layout, options: Options, is_titled: bool) -> list[Table]:
    """Return the table under the line with the most headers of a layout, since a title may read like a short one."""
    bars = {*layout.bars} if is_titled else {*layout.bars, *layout.untitled_bars}
    fitting = []
    for top, line in enumerate(sheet.head, 1):
        found = layout.candidates(line, options)
        week = list(weekday_columns(line)) if layout is CALENDARS and "days" not in found else []
        if week and not (is_titled or "from" in found or _has_hours(sheet.head[top : top + 1], week)):
            week = []
        if (week or not layout.lacks(found, is_titled)) and bars.isdisjoint(found):
            fitting.append((-len(found) - len(week), top, week))
    return [read_table(sheet, top, layout, options, reserved=week) for _, top, week in sorted(fitting)[:1]]


def _has_hours(lines: Sequence[Line], positions: Sequence[int]) -> bool:
    cells = [cell_at(line, position) for line in lines for position in positions]
    return any(time_ranges(cell) or ":" in str(cell) for cell in cells)


def _as_parts(table: Table, options: Options) -> Table:
    """Return orders as parts if they have one row for each name and no quantities, and so only describe the jobs."""
    names = [name for name in NAMING if table.has(name)]
    if table.layout is not ORDERS or table.has("demand", "remaining", "machine") or len(names) > 1:
        return table
    cells = table.cells(names[0])
    if PARTS.lacks(table.columns) or len(set(cells)) < len(cells):
        return table
    assert table.top
    return read_table(table.sheet, table.top, PARTS, options)


def _list_of_machines(sheet: Sheet, options: Options) -> list[Table]:
    """Return the table of a sheet of any name that has machines with their work centres or counts, and no jobs."""
    for top, line in enumerate(sheet.head[:3], 1):
        found = MACHINES.candidates(line, options)
        headers = [str(cell) for cell in line if cell != ""]
        has_groups = sum(says("group", header) or says("machine", header) for header in headers) > 1
        has_details = not found.keys().isdisjoint(["count", "configuration", "setup", "outsourced", *HELPERS])
        has_jobs = any(
            mentions(term, header) for header in headers for term in ("job", "part", "order", "date", "from")
        )
        if "machine" in found and not has_jobs and (has_details or has_groups or len(found["machine"]) > 1):
            return [read_table(sheet, top, MACHINES, options)]
    return []


def _settings(sheet: Sheet, options: Options, account: Account) -> list[Table]:
    """Return each row of a name and a value as a table of one cell."""
    tables = []
    unknown = []
    for number, line in enumerate(sheet.head, 1):
        key, *values = [cell for cell in line if cell != ""] or [""]
        if not values or says("value", values[0]) or options.ignores(str(key), SETTINGS.name):
            continue
        header = header_of(key)
        columns = {name: Column(0, header, Match.EXACT) for _, name in SETTINGS.matches(key, options)[:1]}
        if columns:
            tables.append(Table(SETTINGS, sheet, {0: header}, [(number, values[:1])], columns, given_mark=options.mark))
        else:
            unknown.append(str(key))
    for key in unknown if tables else ():
        account.unused(key, f"row {show(key)} of {sheet.label}", "the plan may not keep to it")
    return tables


def _without_replaced(
    found: Mapping[Sheet, list[Table]], replaced: Sequence[Layout], account: Account
) -> dict[Sheet, list[Table]]:
    kept = {}
    for sheet, tables in found.items():
        if any(table.layout in replaced for table in tables):
            account.note("a file of its own takes the place of the sheets ", show(sheet.title))
        else:
            kept[sheet] = tables
    return kept


def _tables_of_shop(
    found: Mapping[Sheet, list[Table]], sources: Mapping[Layout, object], place: str, options: Options
) -> list[Table]:
    """Return the tables of the shop's own file. A visible sheet goes before a hidden one with such a table."""
    tables = [table for of_sheet in found.values() for table in of_sheet]
    visible = {table.layout for table in tables if not table.sheet.hidden}
    tables = [table for table in tables if not table.sheet.hidden or table.layout not in visible]
    orders = _likely_orders([table for table in tables if table.layout is ORDERS])
    tables = [table for table in tables if table in orders or not (table.layout is ORDERS or _is_no_demand(table))]
    routings = [table for table in tables if table.layout is ROUTINGS]
    unread = [sheet for sheet in found if not found[sheet] and not (routings and sheet.hidden)]
    header_count, complaint = _nearest_header(unread, ROUTINGS, options)
    if not routings or (routings[0].sheet.hidden and header_count >= _NEARLY_ROUTINGS):
        raise InputError(complaint or f"{place}: found no header; the routings need {_needs(ROUTINGS)}")
    for sheet in unread:
        for layout in (ORDERS, CALENDARS, CHANGEOVERS):
            if layout.titles(sheet) and layout not in sources:
                _, complaint = _nearest_header([sheet], layout, options)
                cause = complaint or f"{sheet.place}: {layout.name} need {_needs(layout)}"
                raise InputError(f"{cause}. To leave the sheet out, add {setting('ignore', sheet.title)}")
    for twin in routings[1:]:
        fix = f"hide one, or add {setting('ignore', twin.sheet.title)}"
        raise InputError(f"{twin.place} holds routings, as {routings[0].sheet.label} does; {fix}")
    return tables


def _tables_of_file(found: Mapping[Sheet, list[Table]], layout: Layout, place: str, options: Options) -> list[Table]:
    """Return the tables of a file that the user has given for one layout."""
    tables = [table for of_sheet in found.values() for table in of_sheet]
    if not tables:
        _, complaint = _nearest_header(list(found), layout, options)
        raise InputError(complaint or f"{place}: found no header; it needs {_needs(layout)}")
    tables = [table for table in tables if not table.sheet.hidden] or tables
    if len(found) > 1:
        tables = [table for table in tables if _is_meant(table, options)] or tables
    if layout is ORDERS:
        tables = _likely_orders(tables) or tables
    for table in tables:
        if not table.lines:
            raise InputError(f"{table.place}: there are no rows under the header; add the {layout.name}")
    return tables


def _is_meant(table: Table, options: Options) -> bool:
    """Tell whether a table in a workbook of several is of its layout, and not one of another that looks like it."""
    if table.layout.titles(table.sheet) or not table.top:
        return True
    layouts = (layout for layout in LAYOUTS if _under_header(table.sheet, layout, options, layout.titles(table.sheet)))
    return next(layouts, table.layout) is table.layout


def _is_no_demand(table: Table) -> bool:
    """Tell whether a table of parts is in a sheet that is called Stock, Archive or the like."""
    return table.layout in (ORDERS, PARTS) and mentions("other_sheet", table.sheet.name or "")


def _likely_orders(tables: Sequence[Table]) -> list[Table]:
    """Return the orders in sheets that are called so, and in any other with the same columns and order numbers."""
    possible = [table for table in tables if not _is_no_demand(table)]
    titled = [table for table in possible if ORDERS.titles(table.sheet)]
    titled = titled or [table for table in tables if ORDERS.titles(table.sheet)]
    if not titled:
        return possible
    alike = (table for table in possible if table.columns.keys() == titled[0].columns.keys() and table.has("order"))
    return titled + [table for table in alike if table not in titled]


def _applies(table: Table, tables: Sequence[Table], account: Account) -> bool:
    """Tell whether a table is read. Beside routings with quantities, a sheet of other quantities may be anything."""
    routings = next(other for other in tables if other.layout is ROUTINGS)
    if table.layout is not ORDERS or ORDERS.titles(table.sheet) or not routings.cells("demand"):
        return True
    if any(_quantities(table, name) == _quantities(routings, other) != set() for name in NAMING for other in NAMING):
        return True
    remedy = f"if it holds the orders, add {setting('orders', str(table.sheet.path))}"
    account.unused(table.sheet.title, table.sheet.label, "the routings' other quantities count", remedy)
    return False


def _warn_of_empty_orders(tables: Sequence[Table], account: Account) -> None:
    """Warn if the routings' quantities count only because the orders have no rows, as after a failed export."""
    orders = [table for table in tables if table.layout is ORDERS]
    has_other_quantities = any(table.layout is ROUTINGS and table.cells("demand") for table in tables)
    if orders and has_other_quantities and not any(table.lines for table in orders):
        sheet = orders[0].sheet
        effect = "each routing is planned as an order, with its own quantity"
        account.unused(sheet.title, sheet.label, effect, remedy="it has no rows under its header; add the orders")


def _quantities(table: Table, name: str) -> set[tuple[str, str]]:
    rows = (row for row in table.rows if row.has(name) and row.has("demand"))
    return {(cell_text(row.cells[name]), cell_text(row.cells["demand"])) for row in rows}


def _nearest_header(sheets: Sequence[Sheet], layout: Layout, options: Options) -> tuple[int, str]:
    """Return how many headers of a layout the most likely line has, and a complaint about those that it lacks."""
    lines = [
        (layout.candidates(line, options), sheet, top) for sheet in sheets for top, line in enumerate(sheet.head, 1)
    ]
    if not lines:
        return 0, ""
    found, sheet, top = max(lines, key=lambda entry: len(entry[0]))
    lacking = layout.lacks(found)
    if not found or not lacking:
        return 0, ""
    taken = {column.position for columns in found.values() for column in columns}
    body: Sequence[Line] = sheet.head[top:]
    body = [line for line in body if sum(cell != "" for cell in line) > len(found)] or body  # no totals or notes
    free = {
        str(header): [cell_at(line, position) for line in body if cell_at(line, position) != ""]
        for position, header in enumerate(sheet.head[top - 1])
        if header != "" and position not in taken
    }
    keys = lines_for_meaning(layout, lacking[0], free)
    fix = f"if a column holds it, add its line: {keys}" if keys else "add the column"
    return len(found), f"{sheet.place}, row {top}: the header lacks {', '.join(lacking)}; {fix}"


def _needs(layout: Layout) -> str:
    return "the columns " + ", ".join(layout.lacks(()))


def _require_named_headers(options: Options, seen: set[str]) -> None:
    """Raise an InputError if a key names a sheet or a header that is nowhere."""
    named = [(f"columns.{key}", header) for key, header in options.columns.items()]
    named += [("ignore", name) for name in options.ignore if name not in options.saved_ignore]
    named += [("where", condition.header) for condition in options.conditions]
    for key, name in named:
        spellings = [name.removeprefix(f"{layout.name}.") for layout in (*LAYOUTS, SETTINGS)]
        if not any(same_words(spelling, header) for spelling in set(spellings) for header in seen):
            raise InputError(f"instance.{key}: nothing is called {show(name)}; {suggest(name, sorted(seen))}")

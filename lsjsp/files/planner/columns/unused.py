"""Telling the user of the columns and sheets that are not read.

No list of spellings is ever complete, so whatever is left unread gets a warning. Only what is known to be harmless
gets a mere note.
"""

from collections.abc import Container, Iterable, Sequence

from lsjsp.files.account import Account, setting
from lsjsp.files.headers import NAME_KINDS, is_headed
from lsjsp.files.options import Options
from lsjsp.files.planner.columns.evidence import NOTHING, is_date, is_flag, is_moment
from lsjsp.files.planner.columns.offers import offers_for_column
from lsjsp.files.planner.schema import CALENDARS, CHANGEOVERS, MACHINES, ORDERS, REPORTS, RESOURCES, ROUTINGS
from lsjsp.files.planner.states import CANCELLED, DONE, HELD, state_of
from lsjsp.files.sheets.cells import Cell, Sheet
from lsjsp.files.tables import Table, is_prose, measures_something_else
from lsjsp.files.vocabulary import mentions, words_of
from lsjsp.model.errors import InputError, show

_BUFFER = "a limit on the work that waits"
_EFFECTS_BY_TERM = {
    "buffer": f"the plan may break {_BUFFER}",
    "max_wait": "the plan may break a longest wait",
    "predecessor": "work may start before what it waits for",
    "per_cycle": "each time counts for one piece, and not for a cycle or a load of several",
    "configuration": "a change of configuration takes no time",
    "materials": "an assembly may start before its parts are made",
    "person": "a person may be needed at two machines at once",
    "tool": "a tool may be needed on two machines at once",
}
_EFFECTS_BY_LAYOUT = {
    ROUTINGS: "times, quantities or steps may be wrong",
    REPORTS: "work may be planned that is done, or the reverse",
    MACHINES: "machines may be faster, slower or more than planned",
    RESOURCES: "people and tools may be planned when they are not there",
    CALENDARS: "machines may work at other hours than planned",
    CHANGEOVERS: "changeovers may be wrong",
}
_EFFECT_ON_ORDERS = "orders may be planned with the wrong quantity, date or urgency"
_LONGEST_STATE = 4  # words in a remark
_FEWEST_COUNTED_ROWS = 4


def tell_of_columns(table: Table, titles_elsewhere: Container[str], options: Options, account: Account) -> None:
    """Tell of each unread column of a table. A key names it with its table if other tables or sheets have its title."""
    unread = table.unread(options)
    for position, title in table.others.items():
        cells = [cell for cell in table.under(position) if cell not in NOTHING]
        if not cells:
            continue
        is_elsewhere = title in titles_elsewhere
        name = f"{table.layout.name}.{title}" if is_elsewhere else title
        if position in unread and mentions("buffer", title):
            fix = f"to plan without it, add {setting('ignore', name)}"
            raise InputError(f"{table.place}, column {title}: {_BUFFER} cannot be planned; {fix}")
        if position in unread and (effect := _effect(table, position, cells)):
            offers = offers_for_column(table, position, options, is_elsewhere)
            account.unused(name, f"column {show(title)} of {table.sheet.label}", effect, offers)
        else:
            account.note(f"ignored in {table.sheet.label} the columns ", show(title))


def _effect(table: Table, position: int, cells: Sequence[Cell]) -> str | None:
    """Return what may go wrong without a column, or None if it is harmless."""
    title = table.title(position)
    if _repeats_a_name(table, position) or (measures_something_else(title) and not mentions("crew", title)):
        return None
    if is_headed("harmless", title) or is_headed("operation_name", title):
        if table.layout is not CALENDARS and any(map(may_be_a_state, set(cells))):
            return "work is planned that it may call cancelled, held or done"
        are_due_dates = mentions("material", title) and all(map(is_date, cells))
        if not table.headers[position].unit.seconds and not are_due_dates:
            return None
    for term, effect in _EFFECTS_BY_TERM.items():
        if mentions(term, title):
            return effect
    if table.layout is CALENDARS and not _holds_data(cells):
        return None  # the names of shifts and holidays
    if all(map(is_prose, cells)) or _counts_rows(title, cells):
        return None
    for name, rivals in table.rivals.items():
        if any(rival.position == position for rival in rivals):
            return f"{name} is taken from {show(table.header(name).text)}"
    return _EFFECTS_BY_LAYOUT.get(table.layout, _EFFECT_ON_ORDERS)


def _repeats_a_name(table: Table, position: int) -> bool:
    """Tell whether a column has the same names as one that is read. Equal numbers may be two things."""
    named = (column for name, column in table.columns.items() if table.layout.meanings[name].kind in NAME_KINDS)
    return any(
        table.repeats(position, column.position) and table.repeats(column.position, position) for column in named
    )


def _counts_rows(title: str, cells: Sequence[Cell]) -> bool:
    counts_up = [str(cell) for cell in cells] == [str(i + 1) for i in range(len(cells))]
    return (
        counts_up
        and len(cells) >= _FEWEST_COUNTED_ROWS
        and not mentions("step", title)
        and not mentions("priority", title)
    )


def may_be_a_state(cell: Cell) -> bool:
    """Tell whether a remark may say that its row is not to be planned."""
    if state_of(cell) in (CANCELLED, HELD, DONE):
        return True
    words = words_of(cell) if isinstance(cell, str) else ()
    return 0 < len(words) <= _LONGEST_STATE and words[0] != "old" and state_of(words[0]) in (CANCELLED, HELD)


def _holds_data(cells: Iterable[Cell]) -> bool:
    return any(is_flag(cell) or is_moment(cell) or state_of(cell) for cell in cells if cell != "")


def tell_of_sheet(sheet: Sheet, options: Options, account: Account) -> None:
    """Tell of a sheet that has no table."""
    texts = [sheet.title, *(cell for line in sheet.head[:3] for cell in line if isinstance(cell, str))]
    titles = [text for text in texts if not is_prose(text)]
    effects = [effect for term, effect in _EFFECTS_BY_TERM.items() if any(mentions(term, title) for title in titles)]
    if _holds_data(cell for line in sheet.head for cell in line):
        effects.append("any orders, times or closures in it are not in the plan")
    hidden = " (hidden)" if sheet.hidden else ""
    if is_headed("harmless", sheet.title) or not effects:
        account.note("ignored the sheets ", show(sheet.title) + hidden)
    else:
        remedy = "to have it read, call it Orders, Calendar or the like, and give its headers as instance.columns"
        if any(not ORDERS.lacks(ORDERS.candidates(line, options)) for line in sheet.head[:3]):
            remedy = f"if it holds the orders, add {setting('orders', str(sheet.path))}"
        account.unused(sheet.title, sheet.label + hidden, effects[0], remedy)

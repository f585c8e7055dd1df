"""The columns and sheets that no reader used: harmless, a warning, or a rule that cannot be kept."""

from collections.abc import Iterable

from lsjsp.files.account import Account, setting
from lsjsp.files.headers import header_of, is_headed
from lsjsp.files.numbers import is_number
from lsjsp.files.planner.evidence import NOTHING, is_flag, is_moment
from lsjsp.files.planner.layouts import CALENDARS, CHANGEOVERS, HELPERS, MACHINES, REPORTS, RESOURCES, ROUTINGS
from lsjsp.files.planner.states import CANCELLED, DONE, HELD, state_of
from lsjsp.files.sheets.cells import Cell, Sheet, cell_at
from lsjsp.files.tables import Options, Table, is_prose, measures_something_else
from lsjsp.files.vocabulary import mentions, words_of
from lsjsp.model.errors import InputError, show

_NOT_KEPT = {"buffer": "a limit on the work that waits"}
_EFFECTS = {
    "predecessor": "work may start before what it waits for",
    "per_cycle": "each time counts for one piece, and not for a cycle or a load of several",
    "configuration": "a change of configuration takes no time",
    "materials": "an assembly may start before its parts are made",
    "person": "a person may be needed at two machines at once",
    "tool": "a tool may be needed on two machines at once",
}
_IN_GENERAL = {
    ROUTINGS: "times, quantities or steps may be wrong",
    REPORTS: "work may be planned that is done, or the reverse",
    MACHINES: "machines may be faster, slower or more than planned",
    RESOURCES: "people and tools may be planned when they are not there",
    CALENDARS: "machines may work at other hours than planned",
    CHANGEOVERS: "changeovers may be wrong",
}
_OF_ORDERS = "orders may be planned with the wrong quantity, date or urgency"
_ON_REQUEST = (*HELPERS, "configuration", "units_per_cycle")  # where their cells leave a doubt
_LONGEST_STATE = 4  # words in a remark


def tell_of_columns(table: Table, options: Options, account: Account, name_clashes: set[str], old: bool) -> None:
    """`name_clashes` are headers that other tables use. An `old` file could have any other column."""
    unread, label = table.unread(options), table.sheet.label
    for position, header in sorted(table.others.items()):
        cells = [cell for cell in table.under(position) if cell not in NOTHING]
        name = f"{table.layout.name}.{header}" if header in name_clashes else header
        what, effect = f"column {show(header)} of {label}", None
        if cells and position in unread:
            for rule in (rule for term, rule in _NOT_KEPT.items() if mentions(term, header)):
                if not old:
                    fix = f"to plan without it, add {setting('ignore', name)}"
                    raise InputError(f"{table.place}, column {header}: {rule} cannot be planned; {fix}")
                effect = f"the plan may break {rule}"
            effect = effect or _effect(table, position, header, cells)
        if effect:
            rivals = [meaning for meaning, rival in table.rivals if rival.position == position]
            rivals += [own for own in table.layout.candidates([header], options) if own in _ON_REQUEST]
            account.unused(name, what, effect, f"add {setting(f'columns.{rivals[0]}', header)}" if rivals else "")
        elif cells and position in table.shown:
            account.note(f"work lists name each step as in column {show(header)} of {label}")
        elif cells:
            account.note(f"ignored in {label} the columns ", show(header))


def _effect(table: Table, position: int, header: str, cells: list[Cell]) -> str | None:
    """None if it is harmless."""
    if _repeats_another(table, position) or (measures_something_else(header) and not mentions("crew", header)):
        return None
    if is_headed("harmless", header) or is_headed("operation_name", header):
        if table.layout is not CALENDARS and any(_may_be_a_state(cell) for cell in set(cells)):
            return "work is planned that it may call cancelled, held or done"
        if not header_of(header).unit.seconds:
            return None
    for term in (term for term in _EFFECTS if mentions(term, header)):
        return _EFFECTS[term]
    if table.layout is CALENDARS and not holds_data(cells):
        return None  # the names of shifts and holidays
    counts_rows = len(cells) > 3 and [str(cell) for cell in cells] == [str(i + 1) for i in range(len(cells))]
    if all(map(is_prose, cells)) or (counts_rows and not mentions("step", header) and not mentions("priority", header)):
        return None
    for name in (name for name, rival in table.rivals if rival.position == position and name in table.columns):
        return f"{name} is taken from {show(table.columns[name].header.text)}"
    return _IN_GENERAL.get(table.layout, _OF_ORDERS)


def _repeats_another(table: Table, position: int) -> bool:
    """A name in two columns. Equal numbers may be two things."""
    names = (own.position for name, own in table.columns.items() if table.layout.meanings[name].kind == "name")
    return any(all(cell_at(row.line, position) == cell_at(row.line, i) for row in table.rows) for i in names)


def _may_be_a_state(cell: Cell) -> bool:
    words = words_of(cell) if isinstance(cell, str) else ()
    if state_of(cell) in (CANCELLED, HELD, DONE):
        return True
    return 0 < len(words) <= _LONGEST_STATE and words[0] != "old" and state_of(words[0]) in (CANCELLED, HELD)


def holds_data(cells: Iterable[Cell]) -> bool:
    """Numbers, times, flags or states."""
    return any(is_number(cell) or is_flag(cell) or is_moment(cell) or state_of(cell) for cell in cells if cell != "")


def tell_of_sheet(sheet: Sheet, account: Account) -> None:
    texts = [sheet.title, *(cell for line in sheet.head[:3] for cell in line if isinstance(cell, str))]
    effects = [f"the plan may break {rule}" for term, rule in _NOT_KEPT.items() if _named(term, texts)]
    effects += [effect for term, effect in _EFFECTS.items() if _named(term, texts)]
    if is_headed("harmless", sheet.title) or not (effects or holds_data(cell for line in sheet.head for cell in line)):
        account.note("ignored the sheets ", show(sheet.title) + " (hidden)" * sheet.hidden)
    else:
        effect = effects[0] if effects else "any orders, times or closures in it are not in the plan"
        account.unused(sheet.title, sheet.label + " (hidden)" * sheet.hidden, effect)


def _named(term: str, texts: list[str]) -> bool:
    return any(mentions(term, text) for text in texts if not is_prose(text))

"""The keys that a warning or a refusal offers: for a column that is not read, and for a meaning that no column has."""

from collections.abc import Mapping, Sequence

from lsjsp.files.account import listed, setting
from lsjsp.files.headers import LENGTH_KINDS, NAME_KINDS, Meaning, header_of, is_headed
from lsjsp.files.numbers import is_number
from lsjsp.files.options import Options
from lsjsp.files.planner.columns.evidence import fits, is_date, is_flag, is_whole
from lsjsp.files.planner.schema import ORDERS
from lsjsp.files.sheets.cells import Cell
from lsjsp.files.tables import Layout, Table, cell_text, measures_something_else
from lsjsp.files.vocabulary import flag_of, mentions

FOR_A_WHOLE_ORDER = "and also instance.time_per=order or instance.time_per=lot if it is the time for a whole one"

_MOST_OFFERS = 3
_MOST_CATEGORIES = 6  # different cells in a column by which rows may be chosen
_LIKELY_DATES = ("release", "due", "available_from", "valid_to", "sent", "until")
_LIKELY_TIMES = ("setup", "wait", "transfer", "outside")


def offers_for_column(table: Table, position: int, options: Options, is_in_other_tables: bool) -> str:
    """Return the keys that would have an unused column read, each with the condition under which it is right."""
    title = table.title(position)
    cells = table.under(position)
    offers = []
    for name in _likely_meanings(table, position, options)[:_MOST_OFFERS]:
        key = f"{table.layout.name}.{name}" if is_in_other_tables or name in options.columns else name
        about = table.layout.meanings[name].about or f"the {name}"
        offers.append(f"if it is {about}, add {setting(f'columns.{key}', title)}")
    categories = list(dict.fromkeys(cells))
    are_words = all(isinstance(cell, str) and not is_number(cell) and not is_date(cell) for cell in categories)
    if 1 < len(categories) + (len(cells) < len(table.lines)) <= _MOST_CATEGORIES and (
        are_words or all(map(is_flag, categories))
    ):
        value = cell_text(next((cell for cell in categories if flag_of(cell)), categories[0]))
        header = f"{table.layout.name}.{title}" if is_in_other_tables else title
        offers.append(f"to read only the rows with {value}, add {setting('where', f'{header}={value}')}")
    return "; ".join(offers) or f"to have it read, put its meaning for NAME in {setting('columns.NAME', title)}"


def _likely_meanings(table: Table, position: int, options: Options) -> list[str]:
    """Return the meanings that a header spells, then those that it hints at, then those that its cells suggest."""
    title = table.title(position)
    cells = table.under(position)
    meanings = table.layout.meanings
    has_gaps = len(cells) < len(table.lines)  # as `active`, they would count as ticks
    spelled = [name for _, name in table.layout.matches(title, options) if name != "active" or not has_gaps]
    hinted = [
        name
        for name, meaning in meanings.items()
        if meaning.about
        and name != "active"
        and any(mentions((meaning.term or name) + ending, title) for ending in ("", "_clue"))
    ]
    suggested: Sequence[str] = ()
    if all(map(is_date, cells)):
        suggested = _LIKELY_DATES
    elif table.headers[position].unit.seconds:
        suggested = _LIKELY_TIMES
    names = spelled + [name for name in (*hinted, *suggested) if name in meanings and not table.has(name)]
    return [
        name for name in dict.fromkeys(names) if name not in table.layout.bars and _suits(meanings[name], title, cells)
    ]


def _suits(meaning: Meaning, title: str, cells: Sequence[Cell]) -> bool:
    if meaning.kind in ("text", "state", *NAME_KINDS):
        return not all(map(is_number, cells)) and not any(map(is_date, cells))
    if header_of(title).unit.seconds and meaning.kind not in LENGTH_KINDS:
        return False
    return fits(meaning.kind, cells)


def lines_for_meaning(layout: Layout, name: str, free: Mapping[str, Sequence[Cell]]) -> str:
    """Return the keys that would give a meaning to one of some free columns, where header and cells leave that open."""
    kind = layout.meanings[name].kind
    titles = [title for title, cells in free.items() if _may_have(layout, name, title, cells)]
    if kind in NAME_KINDS:  # numbers are names only if nothing else can be
        titles = [title for title in titles if not all(map(is_number, free[title]))] or titles
    titles.sort(key=lambda title: (kind in LENGTH_KINDS) != bool(header_of(title).unit.seconds))
    keys = listed(setting(f"columns.{name}", title) for title in titles[: _MOST_OFFERS + 1])
    return f"{keys}, {FOR_A_WHOLE_ORDER}" if keys and name == "unit_time" else keys


def _may_have(layout: Layout, name: str, title: str, cells: Sequence[Cell]) -> bool:
    kind = layout.meanings[name].kind
    layouts = (layout, ORDERS) if "demand" in layout.meanings else (layout,)
    has_meaning = any(other.matches(title, Options()) for other in layouts)
    if not cells or has_meaning or measures_something_else(title) or "%" in title:
        return False
    if kind not in NAME_KINDS and is_headed("harmless", title):
        return False
    if kind in (*NAME_KINDS, "quantity", "count", "number") and header_of(title).unit.seconds:
        return False
    return fits(kind, cells) and (name != "demand" or all(map(is_whole, cells)))

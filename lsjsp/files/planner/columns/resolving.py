"""Giving each column of a table its meaning.

One rule decides. A header spells some meanings, and claims the first of them that its cells fit and that has no
objection (objections.py). Of the columns that claim one meaning, the best match has it. Columns without a meaning may
serve others (companions.py), and what stays doubtful is put to the user (questions.py).
"""

from collections.abc import Sequence
from dataclasses import replace

from lsjsp.files.account import Account
from lsjsp.files.headers import NUMERIC_KINDS, Match
from lsjsp.files.options import RATE, Options, same_words
from lsjsp.files.planner.columns.companions import with_companions
from lsjsp.files.planner.columns.evidence import Names, fits
from lsjsp.files.planner.columns.objections import has_objection
from lsjsp.files.planner.columns.questions import ask_questions
from lsjsp.files.planner.columns.rows import without_dittos, without_totals_and_notes
from lsjsp.files.planner.schema import LAYOUTS, ROUTINGS
from lsjsp.files.tables import Column, Table, with_claims
from lsjsp.model.errors import InputError, show


def resolve_tables(drafts: Sequence[Table], options: Options, account: Account) -> tuple[Table, ...]:
    """Return the tables with their final meanings. The `drafts` have those that their headers alone suggest."""
    drafts = [without_dittos(table) if table.top else table for table in drafts]
    names = Names.of(drafts)
    tables = [_resolve(table, names, options, account) if table.top and table.lines else table for table in drafts]
    _require_given_meanings(tables, options)
    return tuple(table for table in tables if table.lines or table.layout is ROUTINGS)


def _resolve(draft: Table, names: Names, options: Options, account: Account) -> Table:
    draft = without_totals_and_notes(draft, names.routed, account)
    if not draft.lines and draft.layout is not ROUTINGS:
        account.unused(draft.sheet.title, draft.sheet.label, "nothing in it counts, as all its rows read like notes")
    claims: dict[str, list[Column]] = {}
    for position in draft.headers:
        if claim := _claim(draft, position, names, options):
            name, column = claim
            claims.setdefault(name, []).append(column)
    for name, columns in claims.items():
        columns.sort(key=lambda column: _precedence(draft, name, column))
    table = with_companions(_without_misfits(with_claims(draft, claims)), names, options)
    table.refuse_ties()
    ask_questions(table, options, account)
    return table


def _claim(draft: Table, position: int, names: Names, options: Options) -> tuple[str, Column] | None:
    """Return the meaning that a column claims.

    If its cells fit none, it claims one that is given or not optional all the same, so that the bad cell gets named.
    """
    meanings = draft.layout.meanings
    matches = draft.layout.matches(draft.title(position), options)
    is_reserved = not any(column.position == position for column in _all_claimants(draft))
    claims = [(name, Column(position, draft.headers[position], match)) for match, name in matches if not is_reserved]
    claims = [(name, column) for name, column in claims if name not in draft.layout.bars]
    possible = [
        (name, column) for name, column in claims if column.is_given or not has_objection(draft, name, column, names)
    ]
    cells = draft.under(position)
    fitting = [(name, column) for name, column in possible if fits(meanings[name].kind, cells)]
    binding = [(name, column) for name, column in possible if column.is_given or not meanings[name].optional]
    if binding and binding[0] == possible[0]:  # only another reading of the same words can take its place
        first_name = binding[0][0]
        fitting = [(name, column) for name, column in fitting if first_name in (name, meanings[name].term)]
    return next(iter(fitting + binding), None)


def _all_claimants(table: Table) -> list[Column]:
    return [*table.columns.values(), *(rival for rivals in table.rivals.values() for rival in rivals)]


def _precedence(table: Table, name: str, column: Column) -> tuple[Match, bool]:
    """Return a key by which the better match comes first, and of equal matches the one whose cells fit."""
    kind = table.layout.meanings[name].kind
    return column.match, kind in NUMERIC_KINDS and not fits(kind, table.under(column.position))


def _without_misfits(table: Table) -> Table:
    """Return a table in which a column of words is no rival of one that has the numbers which its meaning needs."""
    rivals = dict(table.rivals)
    for name, column in table.columns.items():
        _, is_misfit = _precedence(table, name, column)
        if not is_misfit:
            rivals[name] = [rival for rival in rivals[name] if not _precedence(table, name, rival)[1]]
    return replace(table, rivals=rivals)


def _require_given_meanings(tables: Sequence[Table], options: Options) -> None:
    """Raise an InputError if the user gives a header a meaning that no table with that header can have."""
    for key, header in options.columns.items():
        name = key.rpartition(".")[2].replace(RATE, "unit_time")
        holders = [table for table in tables if any(same_words(header, table.title(i)) for i in table.headers)]
        can_have_it = [layout for layout in LAYOUTS if name in layout.meanings and name not in layout.bars]
        if holders and not any(
            table.layout in can_have_it and key in (name, RATE, f"{table.layout.name}.{name}") for table in holders
        ):
            tables_with_it = " or ".join(layout.name for layout in can_have_it)
            raise InputError(
                f"instance.columns.{key}: {show(header)} is a column of the {holders[0].layout.name}, "
                f"and {name} is one of the {tables_with_it}; move the column, or choose another meaning"
            )

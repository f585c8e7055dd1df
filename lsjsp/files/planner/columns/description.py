"""Telling the user which sheets and columns were read as what."""

from collections.abc import Sequence

from lsjsp.files.account import Account
from lsjsp.files.options import Options
from lsjsp.files.planner.columns.unused import tell_of_columns, tell_of_sheet
from lsjsp.files.planner.schema import SETTINGS
from lsjsp.files.sheets.cells import Sheet
from lsjsp.files.tables import Table
from lsjsp.model.errors import show


def describe(tables: Sequence[Table], other_sheets: Sequence[Sheet], options: Options, account: Account) -> None:
    """Add a line for each sheet that is read, and a notice for all that is hidden or not read."""
    for sheet in dict.fromkeys(table.sheet for table in tables):
        of_sheet = [table for table in tables if table.sheet is sheet]
        first = of_sheet[0]
        if first.top:
            others = [table for table in tables if table is not first and table.top]
            titles_elsewhere = {table.title(column.position) for table in others for column in table.columns.values()}
            titles_elsewhere |= {table.sheet.name for table in tables if table.sheet.name}
            content = f"{len(first.lines)} row(s): {_describe_columns(first, account)}"
            tell_of_columns(first, titles_elsewhere, options, account)
        elif first.layout is SETTINGS:
            content = ", ".join(name for table in of_sheet for name in table.columns)
        else:
            content = f"{len(of_sheet)} grid(s), from each row to each column"
        account.lines.append((first.layout.name, f"{sheet.label}, {content}"))
        for table in of_sheet:
            _tell_of_hidden(table, account)
    for sheet in other_sheets:
        tell_of_sheet(sheet, options, account)


def _describe_columns(table: Table, account: Account) -> str:
    columns = sorted(table.columns.items(), key=lambda pair: pair[1].position)
    meanings = {column.header.text: name for name, column in columns}
    for companion in table.companions:
        role = f"{companion.role} {' and '.join(companion.of)}".strip()
        meanings.setdefault(table.title(companion.position), role)
    account.columns.setdefault(table.layout.name, {}).update(dict.fromkeys(table.others.values(), "unused") | meanings)
    return ", ".join(name if header == name else f"{header} → {name}" for header, name in meanings.items())


def _tell_of_hidden(table: Table, account: Account) -> None:
    sheet = table.sheet
    fix = "delete what does not count"
    if sheet.hidden:
        account.guess(
            "hidden.sheets", "read the hidden sheets ", show(sheet.title), ", as no visible one has their table", fix
        )
    for row in table.rows if sheet.hidden_rows else ():
        if row.number in sheet.hidden_rows:
            row.guess(account, "hidden.rows", "read the hidden", fix)
    for column in table.columns.values() if table.top else ():
        if column.position + 1 in sheet.hidden_columns:
            what = f"in {sheet.label}, read the hidden columns "
            account.guess("hidden.columns", what, show(column.header.text), otherwise=fix, about=sheet.title)

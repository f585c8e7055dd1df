"""Telling the user which sheets and columns were read as what."""

from lsjsp.files.account import Account
from lsjsp.files.planner.layouts import SETTINGS, is_version_1
from lsjsp.files.planner.table_finder import TableFinder
from lsjsp.files.planner.unused_data import tell_of_columns, tell_of_sheet
from lsjsp.files.tables import Table
from lsjsp.model.errors import show


def describe(finder: TableFinder, told: list[Table]) -> None:
    """Once the readers have taken what they use. The user has been `told` already why some tables are not."""
    account, groups = finder.account, dict[tuple[str, str], list[Table]]()
    for table in finder.tables:
        groups.setdefault((table.place, table.layout.name), []).append(table)
    read = {own.header.text for table in finder.tables for own in table.columns.values()}
    read |= {table.sheet.name for table in finder.tables if table.sheet.name}
    old = any(map(is_version_1, finder.tables))
    for first, *others in groups.values():
        if others or not first.rows[0].line:
            account.lines.append((first.layout.name, f"{first.sheet.label}, {_without_columns([first, *others])}"))
        else:
            _describe_columns(first, account)
            tell_of_columns(first, finder.options, account, read, old)
        _describe_hidden(first, account)
    used = {table.place for table in (*finder.tables, *told)}
    for sheet in (sheet for sheet in finder.sheets if sheet.place not in used):
        tell_of_sheet(sheet, account)


def _describe_columns(table: Table, account: Account) -> None:
    columns = sorted(
        ((own.position, own.header.text, name) for name, own in table.columns.items() if own.position >= 0)
    )
    meanings = {header: name for _, header, name in columns} | table.beside
    meant = ", ".join(name if header == name else f"{header} → {name}" for header, name in meanings.items())
    count = len({row.number for row in table.rows})
    account.lines.append((table.layout.name, f"{table.sheet.label}, {count} row(s): {meant}"))
    account.columns.setdefault(table.layout.name, {}).update(meanings | dict.fromkeys(table.others.values(), "unused"))


def _without_columns(tables: list[Table]) -> str:
    if tables[0].layout is SETTINGS:
        return ", ".join(name for table in tables for name in table.columns)
    return f"{len(tables)} grid(s), from each row to each column"


def _describe_hidden(table: Table, account: Account) -> None:
    sheet, fix = table.sheet, "delete what does not count"
    if sheet.hidden:
        account.guess(
            "hidden", "read the hidden sheets ", show(sheet.title), ", as no visible one has their table", fix
        )
    for row in (row for row in table.rows if row.number in sheet.hidden_rows):
        account.guess("hidden", f"read in {sheet.label} the hidden rows ", row.number, otherwise=fix)
    for column in (own for own in table.columns.values() if own.position + 1 in sheet.hidden_columns):
        account.guess("hidden", f"read in {sheet.label} the hidden columns ", show(column.header.text), otherwise=fix)

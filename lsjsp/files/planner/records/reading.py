"""Turning each table into typed records."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from lsjsp.files.account import Account
from lsjsp.files.options import Options
from lsjsp.files.planner import schema
from lsjsp.files.planner.columns.companions import GROUP, MARK, OTHER_NAME, TAGS, tag_of
from lsjsp.files.planner.record import Record
from lsjsp.files.planner.records.cell_units import with_plain_cells
from lsjsp.files.planner.records.filters import excluded_rows
from lsjsp.files.planner.records.hours import Hours, read_hours
from lsjsp.files.planner.records.struck import without_struck
from lsjsp.files.planner.records.timescale import Timescale, cell_key, timescale_of
from lsjsp.files.planner.records.values import Converter, converter
from lsjsp.files.sheets.cells import Fault, cell_at
from lsjsp.files.tables import Layout, Row, Table, cell_text
from lsjsp.model.errors import InputError

_R = TypeVar("_R", bound=Record)
_CARRIED = {  # by table: the meanings for which an empty cell is the one above
    schema.ROUTINGS: schema.NAMING,
    schema.ORDERS: ("order",),
    schema.REPORTS: ("order", "job"),
    schema.CHANGEOVERS: ("machine",),
}


@dataclass(frozen=True)
class Records:
    """These are the records of all the tables of a shop. Only routings and machines keep those that are excluded."""

    scale: Timescale
    tables: Sequence[Table]
    routings: Sequence[schema.RoutingRecord]
    orders: Sequence[schema.OrderRecord]
    parts: Sequence[schema.OrderRecord]
    machines: Sequence[schema.MachineRecord]
    resources: Sequence[schema.ResourceRecord]
    changeovers: Sequence[schema.ChangeoverRecord]
    materials: Sequence[schema.MaterialRecord]
    progress: Sequence[schema.ProgressRecord]
    settings: Sequence[schema.SettingRecord]
    hours: Sequence[Hours]

    def tables_of(self, layout: Layout) -> list[Table]:
        """Return the tables that have a layout."""
        return [table for table in self.tables if table.layout is layout]


def read_records(resolved: Sequence[Table], options: Options, account: Account) -> Records:
    """Return the records of some tables."""
    tables = tuple(with_plain_cells(table, options, account) for table in resolved)
    scale = timescale_of(tables, options, account)
    excluded = {row for table in tables for row in excluded_rows(table, scale, options, account)}

    def records(layout: Layout, record_class: type[_R], with_excluded: bool = False) -> tuple[_R, ...]:
        return tuple(
            record_class(row, values, is_excluded=row in excluded)
            for table in tables
            if table.layout is layout
            for row, values in _typed_rows(table, scale, options, account)
            if with_excluded or row not in excluded
        )

    calendars = (table for table in tables if table.layout is schema.CALENDARS)
    calendar_rows = [row for table in calendars for row in without_struck(table, account) if row not in excluded]
    return Records(
        scale,
        tables,
        routings=records(schema.ROUTINGS, schema.RoutingRecord, with_excluded=True),
        orders=records(schema.ORDERS, schema.OrderRecord),
        parts=records(schema.PARTS, schema.OrderRecord, with_excluded=True),
        machines=records(schema.MACHINES, schema.MachineRecord, with_excluded=True),
        resources=records(schema.RESOURCES, schema.ResourceRecord),
        changeovers=records(schema.CHANGEOVERS, schema.ChangeoverRecord),
        materials=records(schema.MATERIALS, schema.MaterialRecord),
        progress=records(schema.REPORTS, schema.ProgressRecord),
        settings=records(schema.SETTINGS, schema.SettingRecord),
        hours=tuple(read_hours(calendar_rows, scale, account)),
    )


def _typed_rows(
    table: Table, scale: Timescale, options: Options, account: Account
) -> Iterator[tuple[Row, dict[str, Any]]]:
    """Yield each row with its values. Cells that are alike are converted once."""
    converters = {name: converter(table, name, scale, options, account) for name in table.columns}
    converted: dict[tuple[str, object], object] = {}
    above: dict[str, Any] = {}
    for row in without_struck(table, account):
        values = {}
        for name in row.cells:
            key = name, cell_key(row, name)
            if key not in converted:
                converted[key] = _converted(row, name, converters[name])
            values[name] = converted[key]
        if "job" in values and values["job"] != above.get("job"):
            above.pop("part", None)  # a part's name is not carried into another job
        above |= {name: values[name] for name in _CARRIED.get(table.layout, ()) if name in values}
        yield row, above | values | _of_companions(row)


def _converted(row: Row, name: str, convert: Converter) -> object:
    cell = row.cells[name]
    try:
        return cell if isinstance(cell, Fault) else convert(row, cell)
    except InputError as error:
        return Fault(str(error))


def _of_companions(row: Row) -> dict[str, object]:
    table = row.table
    if not table.companions:
        return {}
    cells = {companion.position: cell_at(row.line, companion.position) for companion in table.companions}
    named = (position for role in (GROUP, OTHER_NAME) for position in table.beside(role))
    return {
        "tags": {tag_of(cells[position]) for position in table.beside(TAGS)},
        "groups": {table.title(position): cell_text(cells[position]) for position in named if cells[position] != ""},
        "marks": tuple(cells[position] for position in table.beside(MARK)),
    }

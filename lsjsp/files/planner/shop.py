"""From a planner's tables to an instance, in four stages. No stage changes the result of an earlier one.

| stage | result | where |
|---|---|---|
| cells | `Sheet`: lines of cells, from files or DataFrames | sources.py |
| columns | `Table`: the meaning of each column | columns/ |
| records | `Records`: typed values in one unit of time | records/ |
| instance | `Instance` | building/ |

schema.py lists the tables and their meanings. Each stage tells the `Account` what it has guessed or left out.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from lsjsp.files.account import Account
from lsjsp.files.options import Options
from lsjsp.files.planner.building.instance import build_instance, extend_instance
from lsjsp.files.planner.columns.description import describe
from lsjsp.files.planner.columns.finding import find_tables
from lsjsp.files.planner.columns.resolving import resolve_tables
from lsjsp.files.planner.records.reading import Records, read_records
from lsjsp.files.planner.schema import CALENDARS, CHANGEOVERS, LAYOUTS, REPORTS, ROUTINGS
from lsjsp.files.planner.sources import Source, sheets_of
from lsjsp.files.sheets.cells import Sheet
from lsjsp.files.tables import Layout
from lsjsp.model.errors import InputError
from lsjsp.model.shop.instance import Instance


def read_shop(name: str, sources: Mapping[Layout, Source], options: Options, account: Account) -> Instance:
    """Return the shop in some sources. That of the routings may have any table without a source of its own."""
    return build_instance(name, _read_records(sources, options, account), options, account)


def add_tables(instance: Instance, sources: Mapping[Layout, Source], options: Options, account: Account) -> Instance:
    """Return an instance that comes from no table, with the changeovers, calendars and progress in some sources."""
    for layout in sources:
        if layout not in (CHANGEOVERS, CALENDARS, REPORTS):
            raise InputError(f"instance.{layout.name} goes with routings in a workbook or a CSV file; leave it out")
    options = replace(options, time_unit=options.time_unit or instance.time_unit, start=options.start or instance.start)
    return extend_instance(instance, _read_records(sources, options, account), options, account)


def _read_records(sources: Mapping[Layout, Source], options: Options, account: Account) -> Records:
    sheets: dict[Layout, Sequence[Sheet]] = {
        layout: sheets_of(source, LAYOUTS if layout is ROUTINGS else [layout], options, account)
        for layout, source in sources.items()
    }
    found = find_tables(sheets, options, account)
    tables = resolve_tables(found.tables, options, account)
    describe(tables, found.other_sheets, options, account)
    return read_records(tables, options, account)

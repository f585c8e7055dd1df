"""The reasons why a column does not have a meaning, although its header spells that and its cells are of that kind.

Each objection looks at the table with the meanings that the headers alone suggest, and changes nothing.
"""

from collections.abc import Callable
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from lsjsp.files.headers import Match, is_headed
from lsjsp.files.numbers import is_number
from lsjsp.files.planner.columns.evidence import Names, fits, is_flag, is_whole, rows_by
from lsjsp.files.planner.name_lists import choices_in, helper_kind, split_numbering
from lsjsp.files.planner.schema import MACHINES, NAMING, PARTS, PROGRESS, REPORTS, ROUTINGS, STATES
from lsjsp.files.planner.states import STARTED, state_of
from lsjsp.files.planner.step_numbers import step_number
from lsjsp.files.sheets.cells import Cell, Measured, cell_at
from lsjsp.files.tables import Column, Table, cell_text
from lsjsp.files.vocabulary import contains, flag_of, mentions, says


class _Claim(NamedTuple):
    table: Table
    name: str
    column: Column
    cells: list[Cell]
    names: Names

    @property
    def header(self) -> str:
        return self.column.header.text


def has_objection(table: Table, name: str, column: Column, names: Names) -> bool:
    """Tell whether something speaks against giving a column a meaning."""
    if table.layout is PARTS and name in STATES:
        return not table.has("job", "order")  # a part's state is no order's
    return name in _OBJECTIONS and _OBJECTIONS[name](_Claim(table, name, column, table.under(column.position), names))


def counts_machines(table: Table, column: Column) -> bool:
    """Tell whether a column has whole numbers under a plural such as Machines."""
    cells = table.under(column.position)
    is_plural = mentions("machines", column.header.text) or mentions("centres", column.header.text)
    return is_plural and bool(cells) and all(map(is_whole, cells))


def _counts_other_machines(claim: _Claim) -> bool:
    claimants = [claim.table.columns.get("machine"), *claim.table.rivals.get("machine", ())]
    has_names = any(column and not counts_machines(claim.table, column) for column in claimants)
    return has_names and counts_machines(claim.table, claim.column)


def _numbers_steps(claim: _Claim) -> bool:
    """Tell whether a column called Order would cut every route into single steps, if it were read as orders."""
    table = claim.table
    if table.layout is not ROUTINGS or not says("sequence_or_order", claim.header) or not table.has("job", "part"):
        return False
    has_numbered_steps = table.has("step") and fits("step", table.cells("step"))
    are_single = all(len(rows) == 1 for rows in rows_by(table, "order", "job", "part"))
    has_routes = any(len({row.cells["machine"] for row in rows}) > 1 for rows in rows_by(table, "job", "part"))
    return are_single and has_routes and not has_numbered_steps and all(map(is_number, claim.cells))


def _names_operations(claim: _Claim) -> bool:
    if claim.table.layout is not ROUTINGS or claim.column.match is Match.EXACT:
        return False
    return not _are_mostly_step_numbers(claim.cells)


def _are_mostly_step_numbers(cells: list[Cell]) -> bool:
    return 2 * sum(step_number(cell) is not None for cell in cells) > len(cells)


def _describes_the_part(claim: _Claim) -> bool:
    """Tell whether a column of descriptions is the same for all the steps of each part, or holds numbers."""
    if all(map(is_number, claim.cells)) or _are_mostly_step_numbers(claim.cells):
        return True
    if mentions("operation", claim.header) or says("activity", claim.header):
        return False
    position = claim.column.position
    pairs = (pair for rows in rows_by(claim.table, *NAMING) for pair in pairwise(rows))
    return all(cell_at(row.line, position) in ("", cell_at(above.line, position)) for above, row in pairs)


def _counts_pieces(claim: _Claim) -> bool:
    """Tell whether the cells under Done are quantities, although they are all 0 or 1."""
    is_headed_so = mentions("demand", claim.header) or mentions("pieces", claim.header)
    return all(map(is_number, claim.cells)) and (is_headed_so or not any(map(flag_of, claim.cells)))


def _holds_ticks(claim: _Claim) -> bool:
    return fits("flag", claim.cells) and not _counts_pieces(claim)


def _holds_flags(claim: _Claim) -> bool:
    return fits("flag", claim.cells) and not claim.column.header.unit.seconds


def _has_unit(claim: _Claim) -> bool:
    return bool(claim.column.header.unit.seconds)


def _has_gaps_between_ticks(claim: _Claim) -> bool:
    """Tell whether a column has only ticks and empty cells, which could mean no as well as nothing."""
    return 0 < len(claim.cells) < len(claim.table.lines) and all(map(flag_of, claim.cells))


def says_percent(column: Column) -> bool:
    """Tell whether the header of a column says that its numbers are percentages."""
    return "%" in column.header.text or mentions("percent", column.header.text)


def _may_count_scrap(claim: _Claim) -> bool:
    plain = [cell for cell in claim.cells if is_number(cell) and not isinstance(cell, Measured)]
    is_large = any(cell >= 1 if isinstance(cell, int | Decimal) else str(cell)[:1] not in "0.," for cell in plain)
    return is_large and not says_percent(claim.column)


def _has_no_progress(claim: _Claim) -> bool:
    is_headed_so = mentions("demand", claim.header) or mentions("pieces", claim.header)
    return (
        claim.table.layout is not REPORTS
        and not claim.table.has(*PROGRESS)
        and not (is_headed_so and claim.table.has(*STATES))
    )


def _is_size_of_orders(claim: _Claim) -> bool:
    """Tell whether a batch size belongs to no step. It does if it is an oven's, or one of several in a route."""
    table, position = claim.table, claim.column.position
    if not claim.column.match.is_rare:
        return False
    time = table.header("unit_time")
    if contains("piece", time.text) or time.unit.rate or time.unit.pieces > 1:
        return True
    with_batches = (row for row in table.rows if cell_at(row.line, position) not in ("", 1, "1"))
    is_on_ovens = all(mentions("oven", row.cells.get("machine", "")) for row in with_batches)
    sizes = ({cell_at(row.line, position) for row in rows} - {""} for rows in rows_by(table, *NAMING))
    return not is_on_ovens and all(len(of_route) <= 1 for of_route in sizes)


def _holds_numbers(claim: _Claim) -> bool:
    """Tell whether a column of people or tools holds times or sizes of crews. A tool may be named 4711."""
    unlisted = [cell for cell in set(claim.cells) if cell_text(cell).casefold() not in claim.names.listed_helpers]
    if _has_unit(claim) or not all(isinstance(cell, str) or is_number(cell) for cell in unlisted):
        return True
    numbers = [cell for cell in unlisted if is_number(cell) and not is_flag(cell)]
    are_tools = claim.name == "tool" and all(is_whole(cell) and len(str(cell)) > 1 for cell in numbers)
    return bool(numbers) and (not are_tools or any(map(is_flag, unlisted)))


def _names_nobody(claim: _Claim) -> bool:
    """Tell whether a column of a calendar names shifts or holidays, or people beside machines whom no step needs."""
    people = claim.names.listed_helpers | claim.names.asked_helpers
    named = {name for cell in set(claim.cells) for name in choices_in(cell_text(cell))}
    if claim.table.has("role") or any(
        {name.casefold(), split_numbering(name)[0].casefold()} & people for name in named
    ):
        return False
    if claim.column.match.is_rare:
        is_about_people = any(mentions(term, claim.table.sheet.title) for term in ("person", "absence"))
        return not is_about_people and "person" not in map(helper_kind, named)
    return any(row.has("machine") and cell_at(row.line, claim.column.position) != "" for row in claim.table.rows)


def _is_any_date(claim: _Claim) -> bool:
    """Tell whether a plain Date stands in a table in which nothing is reported as sent."""
    has_sent = any(
        state_of(cell) == STARTED and is_headed("at_supplier", str(cell)) for cell in claim.table.cells("status")
    )
    return claim.column.match.is_rare and not has_sent


_OBJECTIONS: dict[str, Callable[[_Claim], bool]] = {
    "machine": _counts_other_machines,
    "order": _numbers_steps,
    "step": _names_operations,
    "operation_name": _describes_the_part,
    "done": _holds_ticks,
    "finished": _counts_pieces,
    "outside": _holds_flags,
    "outsourced": _has_unit,
    "fixed": _has_unit,
    "active": _has_gaps_between_ticks,
    "busy": lambda claim: (
        is_headed("in_service", claim.header) and not claim.column.header.aside and fits("flag", claim.cells)
    ),
    "status": lambda claim: claim.table.layout is MACHINES and all(map(is_number, claim.cells)),
    "priority": lambda claim: claim.table.has("weight"),
    "scrap": _may_count_scrap,
    "scrapped": _has_no_progress,
    "units_per_cycle": _is_size_of_orders,
    "setter": _holds_numbers,
    "operator": _holds_numbers,
    "tool": _holds_numbers,
    "who": _names_nobody,
    "present": lambda claim: (
        not claim.table.has("who", "role") and not any(map(helper_kind, claim.table.cells("machine")))
    ),
    "sent": _is_any_date,
}

"""How many units of a job are to be started: what is left to make, and what scrap adds to it."""

from fractions import Fraction
from math import ceil, prod

from lsjsp.files.account import Account, setting
from lsjsp.files.planner.drafts import Draft
from lsjsp.files.planner.evidence import hints
from lsjsp.files.planner.layouts import PROGRESS, REPORTS
from lsjsp.files.planner.row_values import step_of, units
from lsjsp.files.planner.shares import share
from lsjsp.files.tables import Options, Row, Table
from lsjsp.files.vocabulary import mentions
from lsjsp.model.errors import InputError, show


def ordered_quantities(drafts: list[Draft], given: int | None, options: Options, account: Account) -> list[int]:
    """`given` is the user's quantity for all jobs."""
    found = [_ordered(draft) for draft in drafts]
    if given is None and None in found:
        firsts = [
            rows[0] for draft, own in zip(drafts, found, strict=True) if own is None for rows in draft.sources if rows
        ]
        for row, name in (
            (row, name) for row in firsts for name in ("demand", "remaining") if name in row.table.columns
        ):
            row.count(name)  # which names the empty cell
        for table in dict.fromkeys(row.table for row in firsts):
            _refuse_possible_quantities(table, options)
        fix = "add a column of them, instance.orders=FILE or instance.demand=N"
        account.guess("no_quantities", "there are no quantities, so each job is one unit", otherwise=fix)
    return [given or 1 if own is None else own for own in found]


def _ordered(draft: Draft) -> int | None:
    if (own := draft.value("demand", units)) is not None:
        return int(own)
    return max(
        (units(row, "remaining") for rows in draft.sources for row in rows if "remaining" in row.cells), default=None
    )


def _refuse_possible_quantities(table: Table, options: Options) -> None:
    if lines := hints(
        table.layout, "demand", [(header, table.under(i)) for i, header in table.unread(options).items()]
    ):
        fix = f"if a column holds them, add its line: {lines}; or give instance.demand=1 for single units"
        raise InputError(f"{table.place}: there are no quantities; {fix}")


def left_to_make(draft: Draft, ordered: int, account: Account) -> tuple[int, Row | None]:
    """Of the job as a whole, with the row that says so."""
    own = [row for rows in draft.sources for row in rows if row not in draft.routing or not draft.by_step]
    for row in (row for row in own if row.cells.keys() & PROGRESS):
        if row in draft.routing and len(draft.steps) > 1:
            what = "progress stands on a first row alone, and is read as the whole job's, for "
            account.guess("progress", what, show(draft.name), otherwise="give each step its own")
        return left_in(row, ordered, account), row
    return ordered, None


def is_net(table: Table) -> bool:
    """Whether its quantities are those that are left, and not those that were ordered."""
    demand = table.columns.get("demand")
    return mentions("open_quantity", demand.header.text) if demand else "remaining" in table.columns


def left_in(row: Row, ordered: int, account: Account) -> int:
    counted = "done" in row.cells and not (is_net(row.table) and row.table.layout is not REPORTS)
    done = units(row, "done") if counted else None
    left = units(row, "remaining") if "remaining" in row.cells else max(0, ordered - (done or 0))
    if left > ordered or (done is not None and left != max(0, ordered - done)):
        what = f"in {row.table.sheet.label}, planned what remains though the quantities do not add up, in rows "
        account.guess("progress", what, row.number, otherwise="correct them")
    elif left != ordered:
        account.note(f"in {row.table.sheet.label}, planned only what is left to make in rows ", row.number)
    return left


def with_scrap(draft: Draft, steps: list[Row], good: int, account: Account) -> int:
    """So many have to be started for `good` ones to come out."""
    by_step: dict[object, Fraction] = {}
    for row in steps:
        key = step_of(row)
        by_step[key] = min(by_step.get(key, Fraction(1)), _yield(row))
    own = (row for rows in draft.sources for row in rows if row not in draft.routing and _yield(row) < 1)
    whole = next(own, None)
    if (started := ceil(good / prod(by_step.values(), start=_yield(whole) if whole else Fraction(1)))) != good:
        row = whole or next(row for row in steps if _yield(row) < 1)
        header = row.table.columns["yield" if "yield" in row.cells else "scrap"].header.text
        account.guess(
            "scrap",
            "to make up for scrap, every step is planned with more units than are ordered: ",
            f"{started} for {good} of {show(draft.name)}",
            otherwise=f"add {setting('ignore', header)}",
        )
    return started


def _yield(row: Row) -> Fraction:
    if not row.cells.keys() & {"yield", "scrap"}:
        return Fraction(1)
    column = "yield" if "yield" in row.cells else "scrap"
    if not 0 < (kept := share(row, "yield") if column == "yield" else 1 - share(row, "scrap")) <= 1:
        raise row.error(column, f"{show(row.cells[column])} leaves no good share of the units; write it as 5 %")
    return kept

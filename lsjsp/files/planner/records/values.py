"""Converting the cells of a column to values of its kind."""

from collections.abc import Callable
from datetime import date
from fractions import Fraction

from lsjsp.files.account import Account, setting
from lsjsp.files.numbers import is_number
from lsjsp.files.options import Options, same_words
from lsjsp.files.planner.columns.evidence import PRIORITY_WEIGHTS, priority_weight
from lsjsp.files.planner.columns.objections import says_percent
from lsjsp.files.planner.dates import compact_date
from lsjsp.files.planner.records.timescale import Timescale
from lsjsp.files.planner.schema import MACHINES
from lsjsp.files.planner.states import CANCELLED, OPEN, Status, state_of
from lsjsp.files.sheets.cells import Cell, Fault, Measured
from lsjsp.files.tables import Row, Table, cell_name, cell_text
from lsjsp.files.vocabulary import flag_of, mentions, says
from lsjsp.model import limits
from lsjsp.model.errors import InputError, show
from lsjsp.model.values import Time, as_count, as_time, exact

Converter = Callable[[Row, Cell], object]

_LARGEST_FRACTION = {"scrap": Fraction(99, 100), "yield": Fraction(1), "efficiency": Fraction(3)}  # else a percentage


def converter(table: Table, name: str, scale: Timescale, options: Options, account: Account) -> Converter:
    """Return the function that converts a row's cell with a meaning. It raises an InputError without the place."""
    kind = table.layout.meanings[name].kind
    if kind == "share":
        return _share_converter(table, name)
    if kind == "rank":
        return _priority_converter(table, name, account)
    converters: dict[str, Converter] = {
        "text": lambda _, cell: cell_text(cell),
        "name": lambda _, cell: cell_name(cell),
        "names": lambda _, cell: cell_text(cell),
        "step": lambda _, cell: cell_text(cell),
        "count": lambda row, cell: as_count(row.parse(cell, whole=True), "the value"),
        "quantity": lambda row, cell: as_count(row.parse(cell, whole=True), "the value", least=0),
        "number": lambda row, cell: as_time(round(row.parse(cell, whole=False), limits.DECIMALS), "the value"),
        "flag": lambda _, cell: _flag(cell),
        "state": lambda _, cell: _status(cell_name(cell), table, options),
        "time": lambda row, _: scale.time(row, name),
        "work": lambda row, _: scale.work(row, name),
        "begin": lambda row, _: scale.moment(row, name, ending=False),
        "end": lambda row, _: scale.moment(row, name, ending=True),
        "day": lambda row, _: day_in(row, name, scale),
    }
    return converters[kind]


def day_in(row: Row, name: str, scale: Timescale) -> date:
    """Return the date in a cell that must have one."""
    day = scale.day(row, name) or compact_date(row.cells[name])
    if day is None:
        raise InputError(f"{show(row.cells[name])} is no date; write it as 2027-01-04 06:00")
    return day


def _flag(cell: Cell) -> bool:
    flag = flag_of(cell)
    if flag is None:
        raise InputError(f"{show(cell)} is neither yes nor no; write 1 or 0")
    return flag


def _status(written: str, table: Table, options: Options) -> Status:
    for state, given in ((CANCELLED, options.skip), (OPEN, options.keep)):
        if any(same_words(written, words) for words in given):
            return Status(written, state)
    if table.layout is MACHINES and (says("down", written) or mentions("closure", written)):
        return Status(written, CANCELLED)
    if table.layout is MACHINES and (says("in_service", written) or says("idle", written) or flag_of(written)):
        return Status(written, OPEN)
    return Status(written, state_of(written))


def _share_converter(table: Table, name: str) -> Converter:
    """Return a converter of shares, which people write as 0.85, 85 or 85 %. The largest plain number tells which."""
    plain = [row for row in table.rows if is_number(cell := row.cells.get(name)) and not isinstance(cell, Measured)]
    are_large = any(row.any_number(name) > _LARGEST_FRACTION[name] for row in plain)
    are_percentages = are_large or (name == "scrap" and says_percent(table.columns[name]))

    def convert(row: Row, cell: Cell) -> Fraction:
        has_sign = isinstance(cell, str) and cell.endswith("%")
        number = row.parse(str(cell).removesuffix("%").strip() if has_sign else cell, whole=False)
        share = Fraction(exact(number, "the value"))
        if has_sign or (are_percentages and not isinstance(cell, Measured)):
            share /= 100
        good_share = 1 - share if name == "scrap" else share
        if name == "efficiency" and share <= 0:
            raise InputError("work would never end; write 100 % for the standard pace")
        if name != "efficiency" and not 0 < good_share <= 1:
            raise InputError(f"{show(cell)} leaves no good share of the units; write it as 5 %")
        return share

    return convert


def _priority_converter(table: Table, name: str, account: Account) -> Converter:
    """Return a converter of priorities to the weights of lateness, and tell the user of those weights."""
    rows = {row.cells[name]: row for row in table.rows if row.has(name) and not isinstance(row.cells[name], Fault)}
    are_numbers = all(map(is_number, rows))
    if all(flag_of(cell) is not None for cell in rows):
        weights = {cell: PRIORITY_WEIGHTS["priority_high"] if flag_of(cell) else 1 for cell in rows}
    elif all(map(priority_weight, rows)):
        weights = {cell: priority_weight(cell) or 1 for cell in rows}
    else:  # ranks or classes, of which the first is the most urgent
        ranks: dict[Cell, Time | str] = {
            cell: row.any_number(name) if are_numbers else str(cell) for cell, row in rows.items()
        }
        weight_of_rank = {rank: i for i, rank in enumerate(sorted(set(ranks.values()), reverse=True), 1)}
        weights = {cell: weight_of_rank[rank] for cell, rank in ranks.items()}
    header = table.header(name).text
    of_empty_cells = ", and none × 1" if len(table.cells(name)) < len(table.rows) else ""
    fix = (
        f"add {setting('columns.weight', header)} for weights as they stand"
        if are_numbers
        else "add a column of weights"
    )
    for cell in sorted(weights, key=weights.__getitem__, reverse=True):
        what = f"column {show(header)} weighs lateness: "
        account.guess("priorities", what, f"{show(cell)} × {weights[cell]}", of_empty_cells, fix, about=header)
    return lambda _, cell: weights[cell]

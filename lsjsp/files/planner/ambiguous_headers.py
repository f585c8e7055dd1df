"""Headers that their words do not settle. The cells beneath them do, or else the user must."""

import re
from collections import defaultdict
from difflib import get_close_matches
from itertools import pairwise

from lsjsp.files.account import Account, setting
from lsjsp.files.cells import Cell
from lsjsp.files.headers import header_of
from lsjsp.files.numbers import is_number
from lsjsp.files.planner.dates import is_day_or_time
from lsjsp.files.planner.layouts import RATES, ROUTINGS, is_version_1
from lsjsp.files.planner.routes import step_number
from lsjsp.files.tables import Options, Row, Table, measures_something_else
from lsjsp.model.errors import InputError

_SINCE_VERSION_1 = ("job", "demand", "max_lots", "machine", "unit_time", "setup", "step", "shift_length")


def resolve_ambiguous(table: Table, options: Options, account: Account) -> None:
    if table.layout is ROUTINGS:
        if is_version_1(table):  # whose other columns are read only under a name that leaves no doubt
            for name in [n for n, column in table.columns.items() if column.rank > 1 and n not in ("setup", "step")]:
                table.drop(name)
        _order_or_step(table)
        _steps(table, account)
        _pace(table)
    elif "machine" in table.layout.bars and "machine" in table.columns:
        table.drop("machine")
    _near_misses(table, options)


def _ask(table: Table, header: str, doubt: str, name: str) -> InputError:
    yes, no = setting(f"columns.{name}", header), setting("ignore", header)
    return InputError(f"{table.place}, column {header}: {doubt} If so add {yes}, and if not {no}")


def _by_job(table: Table, *columns: str) -> list[list[Row]]:
    groups: dict[tuple[Cell, ...], list[Row]] = defaultdict(list)
    key: tuple[Cell, ...] = ("",) * len(columns)
    for row in table.rows:
        key = tuple(row.cells.get(name, before) for name, before in zip(columns, key, strict=True))
        groups[key] += [row] * ("machine" in row.cells)
    return list(groups.values())


def _order_or_step(table: Table) -> None:
    """A column called order holds step numbers if, read as orders, it would cut every route into single steps."""
    own = table.columns.get("order")
    if not own or own.given or own.header.key not in ("order", "orden") or not {"job", "part"} & table.columns.keys():
        return
    single = all(len(rows) <= 1 for rows in _by_job(table, "order", "job", "part"))
    routes = any(len({row.cells["machine"] for row in rows}) > 1 for rows in _by_job(table, "job", "part"))
    if single and routes and "step" not in table.columns and all(map(is_number, table.cells("order"))):
        table.columns["step"] = table.columns.pop("order")._replace(rank=1)
        for row in (row for row in table.rows if "order" in row.cells):
            row.cells["step"] = row.cells.pop("order")


def _steps(table: Table, account: Account) -> None:
    own = table.columns.get("step")
    if not own or own.rank <= 0:
        return
    routes = [rows for rows in _by_job(table, "order", "job", "part") if len(rows) > 1]
    cells = table.cells("step")
    if sum(step_number(cell) is not None for cell in cells) * 2 <= len(cells):  # the operations' names
        pairs = (pair for rows in routes for pair in pairwise(rows))
        for a, b in (pair for pair in pairs if pair[0].cells.get("step", 0) == pair[1].cells.get("step", 1)):
            rows = f"rows {a.number} and {b.number} have one operation"
            if not is_version_1(table):
                raise _ask(table, own.header.text, f"{rows}. Are they alternatives?", "step")
            account.note(
                f"{rows}, and count as two steps. If they are alternatives, add ",
                setting("columns.step", own.header.text),
            )
            break
        table.drop("step")
    elif routes and all(len({row.cells.get("step") for row in rows} - {None}) <= 1 for rows in routes):
        if len(set(cells)) > 1 and is_version_1(table):
            table.drop("step")  # it ranks the jobs
        elif len(set(cells)) > 1:
            raise _ask(table, own.header.text, "each job has one number. Is it the step?", "step")


def _pace(table: Table) -> None:
    header = table.columns["unit_time"].header
    place = f"{table.place}, column {header.text}"
    if re.fullmatch(RATES, header.stem) and not header.unit.seconds:
        raise InputError(f"{place}: a rate needs its unit; add one such as (pcs/h) or (min/pc) to the header")
    if header.unit.per_lot:
        raise InputError(f"{place}: the time for one unit is needed here; a fixed time for each lot is a setup")
    per_piece = header.unit.rate or re.search(r"/|\bper\b|\bpor\b|_per_", header.text.lower())
    if not (header.stem or per_piece or table.columns["unit_time"].given):
        raise _ask(table, header.text, "is this the time for one unit?", "unit_time")


def _near_misses(table: Table, options: Options) -> None:
    """Ignoring a column of numbers that resembles one which the table lacks might give a wrong plan."""
    old = table.layout is ROUTINGS and is_version_1(table)
    absent = {n: m for n, m in table.layout.meanings.items() if n not in table.columns and n not in options.columns}
    for position, written in table.others.items():
        header = header_of(written)
        cells = [row.line[position] for row in table.rows if position < len(row.line) and row.line[position] != ""]
        if options.ignores(written) or measures_something_else(written) or not cells:
            continue
        for name, meaning in absent.items():
            if not meaning.hints or (old and name not in _SINCE_VERSION_1) or meaning.rank(name, header) is not None:
                continue
            alike = any(re.fullmatch(meaning.hints, word) for word in (*header.words, header.stem))
            alike = alike or ("set up" in " ".join(header.words) and name == "setup")
            alike = alike or (len(name) > 4 and bool(get_close_matches(header.stem, [name, f"{name}time"], cutoff=0.8)))
            dated = meaning.kind == "moment"
            if alike and all(is_number(c) or (is_day_or_time(c) and (dated or ":" in str(c))) for c in cells):
                raise _ask(table, written, f"did you mean {name}?", name)

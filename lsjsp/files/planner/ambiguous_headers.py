"""Headers that their words do not settle. The cells beneath them do, or else the user must."""

from collections import defaultdict
from datetime import date, datetime, time
from difflib import get_close_matches
from itertools import pairwise

from lsjsp.files.account import Account, setting
from lsjsp.files.headers import Meaning, header_of
from lsjsp.files.numbers import is_number
from lsjsp.files.planner.dates import is_day_or_time, readings, time_of_day
from lsjsp.files.planner.evidence import NOTHING, fits, is_whole
from lsjsp.files.planner.layouts import MACHINES, ROUTINGS, is_version_1
from lsjsp.files.planner.row_values import step_number
from lsjsp.files.planner.unit_times import ask, settle_unit_time
from lsjsp.files.sheets.cells import Cell, ExactTime, cell_at
from lsjsp.files.tables import Column, Options, Row, Table, measures_something_else
from lsjsp.files.vocabulary import mentions, vocabulary
from lsjsp.model.errors import show

_SINCE_VERSION_1 = ("job", "demand", "max_lots", "machine", "unit_time", "setup", "step", "shift_length")


def resolve_ambiguous(table: Table, options: Options, account: Account) -> None:
    _counts_of_machines(table)
    _by_cells(table)
    for name in list(table.columns):
        _weigh_cells(table, name)
    table.refuse_ties()
    if table.layout is ROUTINGS:
        if is_version_1(table):  # whose other columns are read only under a name that leaves no doubt
            for name in [n for n, column in table.columns.items() if column.rank > 1 and n not in ("setup", "step")]:
                table.drop(name)
        _order_or_step(table)
        _part_or_material(table, account)
        _steps(table, account)
        settle_unit_time(table, options, account)
    for name in table.columns.keys() & table.layout.bars:
        table.drop(name)


def _by_cells(table: Table) -> None:
    """Some headers stand over times, flags or names, and mean another thing in each case."""
    for name, others in (("outside", ("outsourced", "supplier")), ("firm_date", ("is_firm",))):
        for column in [column for meaning, column in (*table.columns.items(), *table.rivals) if meaning == name]:
            cells, meanings = table.under(column.position), table.layout.meanings
            if column.given or (fits(meanings[name], cells) and (column.header.unit.seconds or not _are_flags(cells))):
                continue
            for other in [other for other in others if fits(meanings[other], cells)][:1]:
                if table.columns.get(name) == column:
                    table.drop(name)
                    for rival in [rival for meaning, rival in table.rivals if meaning == name][:1]:
                        table.take(name, rival)
                table.take(other, column)
    if table.layout is ROUTINGS and "sent" in table.columns and table.columns["sent"].rank > 1:
        table.drop("sent")
    if "who" in table.columns and table.columns["who"].rank == 2 and "role" not in table.columns:
        table.drop("who")  # the name of a shift or a holiday


def _are_flags(cells: list[Cell]) -> bool:
    return fits(Meaning("flag"), cells)


def _weigh_cells(table: Table, name: str) -> None:
    """Of the headers that may have a meaning, the first whose cells fit it has it."""
    meaning, own = table.layout.meanings[name], table.columns[name]
    rivals = [rival for other, rival in table.rivals if other == name and (meaning.optional or rival.rank == own.rank)]
    for row in table.rows if meaning.optional else ():
        if row.cells.get(name) in NOTHING:
            del row.cells[name]
    if own.given:
        return
    if meaning.kind == "moment" and len(rivals) == 1 and _join_day_and_time(table, name, own, rivals[0]):
        return
    fitting = [column for column in (own, *rivals) if fits(meaning, table.under(column.position))]
    if meaning.optional and not fitting:
        table.drop(name)
    elif fitting and (meaning.optional or meaning.numeric):
        table.rivals = [pair for pair in table.rivals if pair[1] in fitting or pair[1] not in rivals]
        if fitting[0] != own:
            table.take(name, fitting[0])


def _join_day_and_time(table: Table, name: str, first: Column, second: Column) -> bool:
    """As in Start date and Start time."""
    for days, times in ((first, second), (second, first)):
        if all(map(readings, table.under(days.position))) and None not in map(time_of_day, table.under(times.position)):
            table.take(name, days)
            table.use(times.position, f"time of {name}")
            for row in table.rows:
                day, clock = row.cells.pop(name, ""), time_of_day(cell_at(row.line, times.position))
                if isinstance(day, date) and clock is not None:
                    joined = datetime.combine(day, time()) + clock
                    row.cells[name] = ExactTime.combine(joined.date(), joined.time())
                elif day != "" or clock is not None:
                    row.cells[name] = day if clock is None else f"{day} {cell_at(row.line, times.position)}".strip()
            return True
    return False


def _counts_of_machines(table: Table) -> None:
    """Whole numbers under a plural, such as Machines, say how many there are."""
    candidates = [own for name, own in (*table.columns.items(), *table.rivals) if name == "machine"]
    counts = [
        own
        for own in candidates
        if not own.given
        and (mentions("machines", own.header.text) or mentions("centres", own.header.text))
        and all(map(is_whole, table.under(own.position) or [""]))
    ]
    if not counts:
        return
    if not (named := [own for own in candidates if own not in counts]):
        if table.layout is ROUTINGS and counts[0].rank:
            raise ask(table, counts[0].header.text, "its cells look like counts. Do they name machines?", "machine")
        return
    table.rivals = [pair for pair in table.rivals if pair[1] not in counts]
    if table.columns["machine"] in counts:
        table.take("machine", named[0])
    if table.layout is MACHINES and "count" not in table.columns:
        table.take("count", counts[0])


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
    plain = own and not own.given and own.header.key in vocabulary()["sequence_or_order"]
    if not plain or not {"job", "part"} & table.columns.keys():
        return
    single = all(len(rows) <= 1 for rows in _by_job(table, "order", "job", "part"))
    routes = any(len({row.cells["machine"] for row in rows}) > 1 for rows in _by_job(table, "job", "part"))
    if single and routes and "step" not in table.columns and all(map(is_number, table.cells("order"))):
        table.columns["step"] = table.columns.pop("order")._replace(rank=1)
        for row in (row for row in table.rows if "order" in row.cells):
            row.cells["step"] = row.cells.pop("order")


def _part_or_material(table: Table, account: Account) -> None:
    """A Material or Reference that changes within a job may be what each step uses, and not what is made."""
    own = table.columns.get("part")
    if not own or own.rank <= 0 or own.rank % 2 or not {"job", "order"} & table.columns.keys():
        return
    mixed = [rows for rows in _by_job(table, "order", "job") if len({r.cells.get("part") for r in rows} - {None}) > 1]
    if mixed and "step" in table.columns and all(len({r.cells.get("step") for r in own}) == len(own) for own in mixed):
        raise ask(table, own.header.text, "it changes from step to step. Is it the part that is made?", "part")
    if mixed and "step" not in table.columns:
        what = f"each {show(own.header.text)} of a job is read as a part with a route of its own"
        account.guess("routes", what, otherwise=f"add {setting('ignore', own.header.text)}")


def _steps(table: Table, account: Account) -> None:
    own = table.columns.get("step")
    if not own or own.rank <= 0:
        return
    routes = [rows for rows in _by_job(table, "order", "job", "part", "version") if len(rows) > 1]
    cells = table.cells("step")
    if sum(step_number(cell) is not None for cell in cells) * 2 <= len(cells):  # the operations' names
        pairs = (pair for rows in routes for pair in pairwise(rows))
        for a, b in (pair for pair in pairs if pair[0].cells.get("step", 0) == pair[1].cells.get("step", 1)):
            rows = f"rows {a.number} and {b.number} have one operation"
            if not is_version_1(table):
                raise ask(table, own.header.text, f"{rows}. Are they alternatives?", "step")
            fix = f"add {setting('columns.step', own.header.text)} to make them alternatives"
            account.guess("routes", f"{rows}, and count as two steps", otherwise=fix)
            break
        table.drop("step")
    elif routes and all(len({row.cells.get("step") for row in rows} - {None}) <= 1 for rows in routes):
        if len(set(cells)) > 1 and is_version_1(table):
            table.drop("step")  # it ranks the jobs
        elif len(set(cells)) > 1:
            raise ask(table, own.header.text, "each job has one number. Is it the step?", "step")


def refuse_near_misses(table: Table, options: Options) -> None:
    """Ignoring a column of numbers that resembles one which the table lacks might give a wrong plan."""
    old = table.layout is ROUTINGS and is_version_1(table)
    absent = {n: m for n, m in table.layout.meanings.items() if n not in table.columns and n not in options.columns}
    for position, written in table.unread(options).items():
        header, cells = header_of(written), table.under(position)
        for name, meaning in absent.items() if not (measures_something_else(written) or "%" in written) else ():
            hints = vocabulary()[f"{name}_hint"]
            if not hints or (old and name not in _SINCE_VERSION_1) or meaning.rank(name, header) is not None:
                continue
            alike = header.stem in hints or mentions(f"{name}_hint", " ".join(header.words))
            alike = alike or (len(name) > 4 and bool(get_close_matches(header.stem, [name, f"{name}time"], cutoff=0.8)))
            dated = meaning.kind == "moment"
            if alike and all(is_number(c) or (is_day_or_time(c) and (dated or ":" in str(c))) for c in cells):
                raise ask(table, written, f"did you mean {name}?", name)

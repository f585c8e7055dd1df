"""The columns that could be read in two ways which give different plans. The user has to settle them with a key."""

from difflib import get_close_matches
from itertools import pairwise

from lsjsp.files.account import Account, setting
from lsjsp.files.headers import MOMENT_KINDS, Header, Match, Rate
from lsjsp.files.numbers import is_number
from lsjsp.files.options import RATE, Options
from lsjsp.files.planner.columns.companions import UNIT, tag_of
from lsjsp.files.planner.columns.evidence import fits, rows_by
from lsjsp.files.planner.columns.objections import counts_machines
from lsjsp.files.planner.columns.offers import FOR_A_WHOLE_ORDER
from lsjsp.files.planner.dates import is_day_or_time
from lsjsp.files.planner.schema import NAMING, ROUTINGS
from lsjsp.files.tables import Table, measures_something_else
from lsjsp.files.vocabulary import cores, mentions, vocabulary
from lsjsp.model.errors import InputError, show

_SHORTEST_MISSPELT = 5  # letters
_LIKENESS = 0.8  # of a misspelt header


def ask_questions(table: Table, options: Options, account: Account) -> None:
    """Raise an InputError, or warn, for each column whose meaning neither its header nor its cells settle."""
    if table.layout is ROUTINGS:
        _ask_about_machines(table)
        _ask_about_parts(table, account)
        _ask_about_steps(table, options)
        _ask_about_unit_times(table, options, account)
    _ask_about_near_misses(table, options)
    if (
        table.has("finished")
        and not table.columns["finished"].is_given
        and all(map(is_number, table.cells("finished")))
    ):
        header = table.header("finished").text
        fix = f"for one piece, add {setting('columns.done', header)}"
        account.guess("progress.ticks", f"a 1 under {show(header)} is read as finished", otherwise=fix, about=header)


def _question(table: Table, position: int, doubt: str, name: str, otherwise: str = "") -> InputError:
    header = table.title(position)
    otherwise = otherwise or f"and if not {setting('ignore', header)}"
    return InputError(
        f"{table.place}, column {header}: {doubt} If so add {setting(f'columns.{name}', header)}, {otherwise}"
    )


def _ask_about_machines(table: Table) -> None:
    column = table.columns["machine"]
    if not column.match.is_certain and counts_machines(table, column):
        raise _question(table, column.position, "its cells look like counts. Do they name machines?", "machine")


def _ask_about_parts(table: Table, account: Account) -> None:
    """Ask about a Material that changes within a job. It may be what each step uses, and not what is made."""
    column = table.columns.get("part")
    if not column or not column.match.is_rare or not table.has("job", "order"):
        return
    jobs = rows_by(table, "order", "job")
    mixed = [rows for rows in jobs if len({row.cells["part"] for row in rows if row.has("part")}) > 1]
    if mixed and not table.has("step"):
        what = f"each {show(column.header.text)} of a job is read as a part with a route of its own"
        account.guess("routes.parts", what, otherwise=f"add {setting('ignore', column.header.text)}")
    elif mixed and all(len({row.cells.get("step") for row in rows}) == len(rows) for rows in mixed):
        raise _question(table, column.position, "it changes from step to step. Is it the part that is made?", "part")


def _ask_about_steps(table: Table, options: Options) -> None:
    routes = [rows for rows in rows_by(table, *NAMING, "version") if len(rows) > 1]
    if table.has("step") and not table.columns["step"].match.is_certain:
        has_one_each = all(len({row.cells["step"] for row in rows if row.has("step")}) <= 1 for rows in routes)
        if routes and has_one_each and len(set(table.cells("step"))) > 1:
            raise _question(table, table.columns["step"].position, "each job has one number. Is it the step?", "step")
    if table.has("step", "is_alternative", "is_primary") or not table.has("operation_name"):
        return
    position = table.columns["operation_name"].position
    if any(name == "step" for _, name in ROUTINGS.matches(table.title(position), options)):
        for above, row in (pair for rows in routes for pair in pairwise(rows)):
            name = row.cells.get("operation_name")
            if name and name == above.cells.get("operation_name") and tag_of(name) not in ("setup", "run"):
                doubt = f"rows {above.number} and {row.number} have one operation. Are they alternatives?"
                raise _question(table, position, doubt, "step")


def _ask_about_unit_times(table: Table, options: Options, account: Account) -> None:
    column = table.columns["unit_time"]
    header = column.header
    if RATE in options.meanings_of(table.title(column.position), ROUTINGS.name):
        if not header.unit.seconds:
            account.guess("units.rate", f"{show(header.text)} is read as pieces in one unit of the plan's time")
        return
    if not column.match.is_certain:
        _refuse_other_times(table, options)
    is_pieces_per = header.words[1:2] == ("per",) and header.words[0] in vocabulary()["pieces"]
    is_rate = is_pieces_per or _spells(header, "rate") or _spells(header, "output")
    if is_rate and not header.unit.seconds and not table.beside(UNIT, of="unit_time"):
        cause = "a rate needs its unit; add one such as (pcs/h) or (min/pc) to the header"
        raise InputError(f"{table.place}, column {header.text}: {cause}")
    if _may_be_money(header) and not column.is_given:
        raise _question(table, column.position, "are these pieces in that time, and no charge?", RATE)
    if header.unit.rate is Rate.UNJOINED:
        what = f"{show(header.text)} is read as pieces per time"
        account.guess("units.rate", what, otherwise="write (min/pc) or the like")
    if not (header.stem or header.unit.rate or header.unit.basis or column.is_given or options.time_per):
        raise _question(table, column.position, "is this the time for one unit?", "unit_time", FOR_A_WHOLE_ORDER)


def _spells(header: Header, term: str) -> bool:
    return not cores(header.stem, "unit_time_words").isdisjoint(vocabulary()[term])


def _may_be_money(header: Header) -> bool:
    """Tell whether a header says per hour, without a word for pieces or output."""
    return header.unit.rate is Rate.PER_TIME and not _spells(header, "output")


def _refuse_other_times(table: Table, options: Options) -> None:
    """Refuse a second column of times that says otherwise. A vague one counts only beside a rare spelling."""
    column = table.columns["unit_time"]
    rivals = {rival.position for rival in table.rivals["unit_time"]}
    for position, title in table.unread(options).items():
        header = table.headers[position]
        is_duration = _spells(header, "duration")
        is_vague = is_duration or _may_be_money(header) or not header.stem or mentions("total", title)
        is_rival = (position in rivals or is_duration) and (column.match is not Match.USUAL or not is_vague)
        if is_rival and fits("work", table.under(position)):
            choices = [
                (RATE if _may_be_money(table.headers[i]) else "unit_time", table.title(i))
                for i in (column.position, position)
            ]
            raise table.either("unit_time", choices)


def _ask_about_near_misses(table: Table, options: Options) -> None:
    """Ask about an unread column of numbers whose header resembles that of an important one which the table lacks."""
    lacking = {
        name: meaning
        for name, meaning in table.layout.meanings.items()
        if vocabulary()[f"{name}_hint"] and not (table.has(name) or name in options.columns or meaning.on_request)
    }
    for position, title in table.unread(options).items():
        header = table.headers[position]
        if measures_something_else(title) or "%" in title:
            continue
        for name, meaning in lacking.items():
            if meaning.match(name, header) or not _resembles(header, name):
                continue
            cells = table.under(position)
            times = [cell for cell in cells if meaning.kind in MOMENT_KINDS or ":" in str(cell)]
            if all(is_number(cell) or (cell in times and is_day_or_time(cell)) for cell in cells):
                raise _question(table, position, f"did you mean {name}?", name)


def _resembles(header: Header, name: str) -> bool:
    if header.stem in vocabulary()[f"{name}_hint"] or mentions(f"{name}_hint", " ".join(header.words)):
        return True
    is_misspelt = get_close_matches(header.stem, [name, f"{name}time"], cutoff=_LIKENESS)
    return len(name) >= _SHORTEST_MISSPELT and bool(is_misspelt)

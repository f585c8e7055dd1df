"""Which column has the time for one unit, and whether it is a time or a rate."""

from contextlib import suppress

from lsjsp.files.account import Account, setting
from lsjsp.files.headers import PER_TIME, SAID, UNJOINED, Header, header_of
from lsjsp.files.planner.evidence import fits
from lsjsp.files.sheets.cells import cell_at
from lsjsp.files.tables import Options, Row, Table
from lsjsp.files.vocabulary import cores, mentions, vocabulary
from lsjsp.model.errors import InputError, show

_AGREEMENT = 0.03  # two columns that differ by less are one figure, rounded


def ask(table: Table, header: str, doubt: str, name: str) -> InputError:
    yes, no = setting(f"columns.{name}", header), setting("ignore", header)
    return InputError(f"{table.place}, column {header}: {doubt} If so add {yes}, and if not {no}")


def settle_unit_time(table: Table, options: Options, account: Account) -> None:
    own = table.columns["unit_time"]
    header, place = own.header, f"{table.place}, column {own.header.text}"
    if options.rate:
        table.columns["unit_time"] = own._replace(header=header._replace(unit=header.unit._replace(rate=SAID)))
        if not header.unit.seconds:
            account.guess("units", f"{show(header.text)} is read as pieces in one unit of the plan's time")
        return
    if own.rank > 0:
        _compare_with_others(table, options)
    has_units = any(mentions("unit", other) for other in table.unread(options).values())
    pieces_per = header.words[1:2] == ("per",) and header.words[0] in vocabulary()["pieces"]
    if (pieces_per or _is(header, "rate") or _is(header, "output")) and not header.unit.seconds and not has_units:
        raise InputError(f"{place}: a rate needs its unit; add one such as (pcs/h) or (min/pc) to the header")
    if _may_be_money(header) and not own.given:
        raise ask(table, header.text, "are these pieces in that time, and no charge?", "rate")
    if header.unit.rate == UNJOINED:
        account.guess(
            "units", f"{show(header.text)} is read as pieces per time", otherwise="write (min/pc) or the like"
        )
    if not (header.stem or header.unit.rate or mentions("per", f"{header.text} .") or own.given):
        raise ask(table, header.text, "is this the time for one unit?", "unit_time")


def _is(header: Header, term: str) -> bool:
    return not cores(header.stem, "unit_time_words").isdisjoint(vocabulary()[term])


def _may_be_money(header: Header) -> bool:
    """Per hour, without a word for pieces or output."""
    return header.unit.rate == PER_TIME and not _is(header, "output")


def _compare_with_others(table: Table, options: Options) -> None:
    """A second candidate must say the same. Beside a rare spelling, Duration is one too."""
    own, rivals = table.columns["unit_time"], {rival.position for name, rival in table.rivals if name == "unit_time"}
    for position, written in table.unread(options).items():
        header = header_of(written)
        weak = _is(header, "duration") or _may_be_money(header) or not header.stem
        is_candidate = own.rank > 1 and (position in rivals or _is(header, "duration")) if weak else position in rivals
        if is_candidate and fits(table.layout.meanings["unit_time"], table.under(position)):
            if not all(_agree(row, position, header) for row in table.rows if cell_at(row.line, position) != ""):
                first, second = ("rate" if _may_be_money(one) else "unit_time" for one in (own.header, header))
                raise table.either("unit_time", own.header.text, written, (first, second))
            table.use(position, "the same as unit_time")


def _agree(row: Row, position: int, header: Header) -> bool:
    """For one unit, or for the row's whole quantity."""

    def seconds(value: float, of: Header) -> float:
        return float(of.unit.seconds or 1) * (1 / value if of.unit.rate else value) / of.unit.pieces

    with suppress(InputError, ZeroDivisionError):
        own = seconds(float(row.any_number("unit_time")), row.table.columns["unit_time"].header)
        other = seconds(float(row.parse(row.line[position], False)), header)
        counts = (1, row.count("demand", least=0) if "demand" in row.cells else 1)
        return any(abs(own * count - other) <= _AGREEMENT * other for count in counts)
    return False

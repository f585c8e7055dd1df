"""From the rows of calendars to each machine's windows."""

from collections.abc import Iterable
from datetime import timedelta
from fractions import Fraction
from typing import Any

from lsjsp.files.account import Account
from lsjsp.files.headers import DAY
from lsjsp.files.planner.breaks import without_breaks
from lsjsp.files.planner.hours import PERSON, Hours, HoursReader
from lsjsp.files.planner.machines import ALL, Names
from lsjsp.files.planner.timescale import Timescale
from lsjsp.files.tables import Table
from lsjsp.model import limits
from lsjsp.model.errors import at, show
from lsjsp.model.shop.calendar import Calendar
from lsjsp.model.shop.instance import Instance
from lsjsp.model.ticks.windows import FAR, without
from lsjsp.model.values import Time

_Spans = list[Any]  # of fractions, where `FAR` is for ever


def read_hours(tables: list[Table], known: Names, scale: Timescale, account: Account) -> dict[str, list[Hours]]:
    """Return the hours that each machine or person is named in."""
    rows: dict[str, list[Hours]] = {ALL: []}
    reader = HoursReader(known, scale, account)
    whole = (own for table in tables for row in table.rows for own in reader.read(row))
    for hours in (part for own in whole for part in without_breaks(own, scale, account)):
        for machine in hours.machines:
            rows.setdefault(machine, []).append(hours)
        if hours.weekly and not hours.open:
            account.note(f"read in {hours.row.table.sheet.label} as weekly closures the rows ", hours.row.number)
    return rows


def machine_calendars(
    rows: dict[str, list[Hours]], instance: Instance, in_days: dict[str, bool], scale: Timescale, account: Account
) -> dict[str, Calendar]:
    """A machine's own shifts replace those for all machines. Closures and single openings add up."""
    calendars, made = {}, dict[str, Calendar]()
    has_any = any(hours for name, hours in rows.items() if not name.startswith(PERSON))
    for machine in instance.machines:
        own, general = rows.get(machine, []), rows[ALL]
        if machine in instance.outside:
            if calendar := _of_supplier(own, general, in_days.get(machine), scale):
                calendars[machine] = calendar
            continue
        if any(map(_is_shift, own)) and any(map(_is_shift, general)):
            general = [hours for hours in general if not _is_shift(hours)]
            account.note("their own shifts replace those for all machines on ", show(machine))
        if own or general:
            key = machine if own else ALL
            with at(f"{(own or general)[0].row.table.place}: the calendar of {show(machine)}"):
                made[key] = calendars[machine] = made.get(key) or _calendar(own + general, instance.shift_length, scale)
        elif has_any:
            what = "no calendar is given, so work goes on day and night, on "
            account.guess("calendars", what, show(machine), otherwise="add its shifts")
    for machine in sorted(name for name in rows.keys() - {ALL, *instance.machines} if not name.startswith(PERSON)):
        account.note("skipped the calendars of machines without work: ", show(machine))
    return calendars


def _of_supplier(
    own: list[Hours], general: list[Hours], working_days: bool | None, scale: Timescale
) -> Calendar | None:
    """A lead time in days counts whole days: all, or those of the supplier's shifts, or else Monday to Friday."""
    if working_days is None:
        return _calendar(own, None, scale) if own else None
    closures = [hours for hours in own if not hours.open and not hours.period]
    if not working_days:
        return _calendar(closures, None, scale) if closures else None
    scale.require_clock()
    assert scale.start and scale.unit
    day = DAY / scale.unit
    monday = scale.since_start(scale.start.date() - timedelta(scale.start.weekday())) / scale.unit
    days = {(hours.begin - monday) // day for hours in own if hours.weekly and hours.open} or set(range(5))
    week = [Hours(None, [], True, monday + i * day, monday + (i + 1) * day, 7 * day, True) for i in days]  # type: ignore[arg-type]
    holidays = [h for h in general if not (h.open or h.period) and h.end is not None and h.end - h.begin >= day]
    return _calendar(week + closures + holidays * (not own), None, scale)


def person_calendar(rows: list[Hours], of_role: list[Hours], scale: Timescale) -> Calendar | None:
    """A person's own shifts replace those of their role."""
    if any(map(_is_shift, rows)):
        of_role = [hours for hours in of_role if not _is_shift(hours)]
    if not (rows or of_role):
        return None
    with at((rows or of_role)[0].row.table.place):
        return _calendar(rows + of_role, None, scale)


def _is_shift(hours: Hours) -> bool:
    return hours.open and hours.period is not None


def _calendar(rows: list[Hours], shift_length: Time | None, scale: Timescale) -> Calendar:
    def spans(is_open: bool, repeats: bool) -> _Spans:
        chosen = (own for own in rows if own.open == is_open and (own.period is not None) == repeats)
        return sorted((own.begin, FAR if own.end is None else own.end) for own in chosen)

    def times(given: _Spans) -> list[tuple[Time, Time | None]]:
        return [(scale.rounded(Fraction(a)), None if b == FAR else scale.rounded(Fraction(b))) for a, b in given]

    repeating = [own for own in rows if own.period]
    for own in (own for own in repeating if (own.period, own.weekly) != (repeating[0].period, repeating[0].weekly)):
        raise own.row.error(
            "period", f"it differs from that of row {repeating[0].row.number}; give a machine one period"
        )
    shifts, breaks, once = spans(True, True), spans(False, True), _from_zero(_merged(spans(True, False)))
    closed, period = times(_from_zero(spans(False, False))), repeating[0].period if repeating else None
    if not shifts and any(own.open for own in rows):
        return Calendar(times([span for own in once for span in _cut(own, breaks, period)]), None, closed)
    if not period:
        return Calendar([(0, shift_length)], shift_length, closed)
    first = -2 * period if repeating[0].weekly else 0
    tiles = _merged(_tiled(shifts, period, first, 4 * period)) if shifts else [(first, 4 * period)]
    tiles = [span for own in tiles for span in _cut(own, breaks, period)]
    if any(b - a > period for a, b in tiles):
        return Calendar([(0, None)], None, closed)
    windows = [(a, b) for a, b in tiles if 0 <= a < period]
    extra = _merged([(0, b) for a, b in tiles if a < 0 < b] + once)  # with the rest of a shift that is under way at 0
    extra = [span for own in extra for span in _cut(own, windows, period, since=0)]
    return Calendar(times(windows), scale.rounded(period), closed, times(extra))


def _merged(spans: Iterable[tuple[Any, Any]]) -> _Spans:
    """Those that overlap become one. Those that only touch stay two shifts."""
    merged: _Spans = []
    for begin, end in sorted(spans):
        if merged and begin < merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((begin, end))
    return merged


def _from_zero(spans: _Spans) -> _Spans:
    return [(max(0, begin), end) for begin, end in spans if end > 0]


def _tiled(spans: _Spans, period: Fraction, begin: Any, end: Any) -> _Spans:
    rounds = range(begin // period, end // period + 2)
    limits.within(len(rounds) * len(spans), limits.WINDOWS, "windows", "give the row an earlier end")
    return sorted((a + k * period, b + k * period) for k in rounds for a, b in spans)


def _cut(span: tuple[Any, Any], repeating: _Spans, period: Fraction | None, since: int | None = None) -> _Spans:
    """What is left of a span without all repeats of the others, or without those that begin `since` a moment."""
    if not repeating or not period:
        return [span]
    begin, end = span
    tiles = _tiled(repeating, period, begin - 2 * period if since is None else max(since, begin - 2 * period), end)
    cuts = [(max(a, begin) - begin, b - begin) for a, b in tiles if b > begin]
    return [(a + begin, b + begin) for a, b in without([(0, end - begin)], cuts)]

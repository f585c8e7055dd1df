"""When work that was sent to a supplier comes back."""

from decimal import Decimal
from fractions import Fraction

from lsjsp.model import limits
from lsjsp.model.errors import InputError
from lsjsp.model.shop.calendar import Calendar
from lsjsp.model.values import Time

_MOST_DOUBLINGS = 14


def time_of_return(calendar: Calendar | None, sent: Fraction, lead_time: Time) -> Fraction:
    """Return when a lead time has passed in a supplier's hours, or 0 if it has already. `sent` may be before time 0."""
    left = Fraction(lead_time)
    if calendar and calendar.period and sent < 0:
        left -= _usual_hours_before_start(calendar, -sent)
        sent = Fraction(0)
    elif sent < 0:
        left += sent
        sent = Fraction(0)
    if not calendar or left <= 0:
        return max(Fraction(0), sent + left)
    for doublings in range(_MOST_DOUBLINGS):
        begin, end = _as_time(sent), _as_time(sent + left * 2**doublings)
        if calendar.working_time(begin, end) >= left:
            for opens, closes in calendar.open_spans(begin, end):
                if closes - opens >= left:
                    return Fraction(opens) + left
                left -= Fraction(closes - opens)
    raise InputError("a supplier's calendar has too few hours for the work that was sent; add some")


def _usual_hours_before_start(calendar: Calendar, length: Fraction) -> Fraction:
    """Return the working time in a stretch that ends at time 0, as that of the same stretch some periods later."""
    assert calendar.period
    end = (length // Fraction(calendar.period) + 2) * calendar.period
    return Fraction(Calendar(calendar.windows, calendar.period).working_time(end - _as_time(length), end))


def _as_time(exact: Fraction) -> Decimal:
    return round(Decimal(exact.numerator) / exact.denominator, limits.DECIMALS)

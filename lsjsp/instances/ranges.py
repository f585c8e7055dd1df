"""The ranges from which `instance=random` draws its data. The defaults are those of the thesis (section 6.1)."""

from dataclasses import dataclass
from typing import NamedTuple

from lsjsp.model.errors import InputError, show
from lsjsp.model.values import as_count, as_rate, as_time


class Span(NamedTuple):
    """A span is the whole numbers from `low` to `high`, both included."""

    low: int
    high: int

    @classmethod
    def around(cls, mean: float, spread: float) -> "Span":
        """Return the span that reaches the share `spread` of its mean to either side."""
        return cls(round(mean * (1 - spread)), round(mean * (1 + spread)))

    @property
    def mean(self) -> float:
        """Return the middle of the span."""
        return (self.low + self.high) / 2

    def __str__(self) -> str:
        return str(self.low) if self.low == self.high else f"{self.low}-{self.high}"


UNIT_TIMES = Span(1, 19)
DEMANDS = Span(50, 50)
SETUPS = Span(50, 99)
_SETUP_SPREAD = 1 / 3  # as in the thesis's range
_MOST_SETUP_RATIO = 100


@dataclass(frozen=True)
class Ranges:
    """These are the checked ranges of one shop. The `suffix` of its name shows those that were asked for."""

    unit_times: Span
    demands: Span
    route_length: Span
    setups: Span
    changeovers: Span
    changeover_spread: float
    suffix: str

    @classmethod
    def of(
        cls,
        machines: int,
        *,
        unit_times: object,
        demands: object,
        route_length: object,
        setup_ratio: object,
        changeover_spread: object,
    ) -> "Ranges":
        """Check the keys of these names. One that is None keeps the thesis's range."""
        unit_span = as_span(unit_times, "instance.unit_times", UNIT_TIMES)
        demand_span = as_span(demands, "instance.demands", DEMANDS)
        route_span = as_span(route_length, "instance.route_length", Span(1, machines))
        if route_span.high > machines:
            raise InputError(
                f"a route visits each machine once, so it cannot have {route_span.high} steps on {machines} machines; "
                "lower instance.route_length, or raise instance.machines"
            )
        setup_span = SETUPS
        if setup_ratio is not None:
            mean_processing = unit_span.mean * demand_span.mean
            setup_span = Span.around(_as_ratio(setup_ratio) * mean_processing, _SETUP_SPREAD)
        spread, changeover_span = _SETUP_SPREAD, setup_span
        if changeover_spread is not None:
            spread = as_rate(changeover_spread, "instance.changeover_spread")
            changeover_span = Span.around(setup_span.mean, spread)
        asked = {
            f"_u{unit_span}": unit_times,
            f"_d{demand_span}": demands,
            f"_r{route_span}": route_length,
            f"_s{setup_ratio}": setup_ratio,
            f"_v{changeover_spread}": changeover_spread,
        }
        suffix = "".join(part for part, given in asked.items() if given is not None)
        return cls(unit_span, demand_span, route_span, setup_span, changeover_span, spread, suffix)


def as_span(given: object, key: str, default: Span) -> Span:
    """Read a pair such as [1,19], or one number for both ends."""
    if given is None:
        return default
    ends = given if isinstance(given, list | tuple) else [given, given]
    if len(ends) != 2 or isinstance(given, str):
        raise InputError(f"{key} must be a number, or the least and the most as in '{key}=[2,4]', not {show(given)}")
    low, high = (as_count(end, key) for end in ends)
    if low > high:
        raise InputError(f"{key} must have the least first; write '{key}=[{high},{low}]'")
    return Span(low, high)


def _as_ratio(given: object) -> float:
    ratio = float(as_time(given, "instance.setup_ratio"))
    if ratio > _MOST_SETUP_RATIO:
        raise InputError(f"instance.setup_ratio must be at most {_MOST_SETUP_RATIO}, not {show(given)}")
    return ratio

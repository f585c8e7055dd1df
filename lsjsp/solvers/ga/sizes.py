"""The sizes of shop, in operations, at which `ga` changes its ways."""

from typing import NamedTuple

from lsjsp.solvers.core.shop.arrays import Shop

TINY = 60  # up to here, searches end in traps long before the budget does
SMALL = 150  # up to here, local search needs no opening phase
RELAXED_STARTS_FROM = 200  # a smaller shop can be melted and packed anew
_FULL_BIAS_FROM = 300
LIGHT_BIAS = 0.3  # of the usual bias, where the objective or the calendars say which machines matter, and not the loads


def tininess(operation_count: int) -> float:
    """Return 1 for a tiny shop, and soon 0 for larger ones."""
    return min(1.0, (TINY / operation_count) ** 3)


def has_narrow_optima(shop: Shop) -> bool:
    """Return whether one unit too many can push a lot to the next day, as under windows or people's hours."""
    return shop.must_fit_windows or shop.has_hours


def ruggedness(shop: Shop) -> float:
    """Return 1 for a tiny shop whose optima are narrow and deep, and 0 for a large or an open one."""
    return tininess(shop.operation_count) if has_narrow_optima(shop) else 0.0


def bottleneck_bias(operation_count: int) -> float:
    """Return from 0 to 1 how far a search should turn to the busiest machines. That misleads in small shops."""
    return min(1.0, max(0.0, (operation_count - TINY) / (_FULL_BIAS_FROM - TINY)))


class BySize(NamedTuple):
    """A constant that has one value in a large shop, and another in a tiny one."""

    large: float
    tiny: float

    def of(self, shop: Shop) -> float:
        """Return its value in a shop, which may lie between the two."""
        return self.large + (self.tiny - self.large) * tininess(shop.operation_count)

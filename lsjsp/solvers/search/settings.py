"""The constants of the searches. conf/solver/search/default.yaml gives the reason for each."""

from collections.abc import Mapping
from dataclasses import dataclass, fields

from lsjsp.model.errors import InputError, show
from lsjsp.model.values import as_choice, as_count, as_rate, exact

_SHARES = (
    "follow",
    "bounding",
    "closeness",
    "tabu_share",
    "resize_share",
    "slide_share",
    "pack_cooling",
    "transfer_share",
)
_SHARES += (
    "swap_share",
    "price_fall",
    "sketch_share",
    "sketch_ambition",
    "evening",
    "focus_cooling",
    "stranger_share",
    "fixed_count_share",
    "squeeze_share",
    "squeeze_fall",
)  # type: ignore[assignment]


@dataclass(frozen=True, kw_only=True)
class SearchSettings:
    """Heats are temperatures in mean lengths of an operation."""

    tabu: bool = True
    annealing: bool = True
    packing: bool = True
    batching: bool = True
    splitting: bool = True
    priorities: bool = True

    effort: float = 2.0
    follow: float = 0.7
    closeness: float = 0.3

    tabu_share: float = 0.3
    tabu_tenure: int = 4

    anneal_heat: float = 0.063
    anneal_cold: float = 0.005
    sum_heat: float = 0.32
    resize_share: float = 0.3
    slide_share: float = 0.15

    pack_heat: float = 0.18
    pack_cold: float = 0.009
    pack_cooling: float = 0.55
    pack_toll: float = 0.5
    focus_cooling: float = 0.5
    transfer_share: float = 0.17
    swap_share: float = 0.34
    price_rise: float = 0.22
    price_fall: float = 0.055
    repricing: float = 6.0
    screening: float = 2.0

    sketch_share: float = 0.3
    sketch_heat: float = 0.055
    sketch_ambition: float = 0.25
    evening: float = 0.7
    bounding: float = 0.04
    stranger_share: float = 0.9
    fixed_count_share: float = 0.9
    squeeze_share: float = 0.3
    squeeze_heat: float = 0.0012
    squeeze_rise: float = 0.1
    squeeze_fall: float = 0.005

    def __post_init__(self) -> None:
        for field in fields(self):
            value, name = getattr(self, field.name), f"search.{field.name}"
            if field.type is bool and not isinstance(value, bool):
                raise InputError(f"{name} must be true or false, not {show(value)}")
            if field.type is int:
                as_count(value, name, most=1000)
            elif field.name in _SHARES:
                as_rate(value, name)
            elif field.type is float and not 1e-6 <= exact(value, name) <= 1000:
                raise InputError(f"{name} must lie between 0.000001 and 1000, not {show(value)}")
            object.__setattr__(self, field.name, field.type(value))  # type: ignore[operator]

    @classmethod
    def of(cls, given: object) -> "SearchSettings":
        if isinstance(given, cls):
            return given
        if not isinstance(given, Mapping):
            raise InputError(f"search must be a mapping of constants, not {show(given)}")
        for key in given:
            as_choice(key, "constant of the search", [field.name for field in fields(cls)])
        return cls(**given)


DEFAULTS = SearchSettings()

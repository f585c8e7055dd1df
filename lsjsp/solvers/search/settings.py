"""The constants of the searches, under their config keys. conf/solver/search/default.yaml gives the reason for each."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cache
from typing import Annotated

from lsjsp.model.errors import InputError, show
from lsjsp.model.values import as_choice, as_count, as_rate, exact
from lsjsp.solvers.search.annealing.parameters import AnnealingParameters

Share = Annotated[float, "from 0 to 1"]
Effort = Annotated[int, "evaluations"]
MOST_TIMES = 1000
_RETIRED = ("closeness", "stranger_share", "slide_share", "exchange_share", "pack_toll", "lp_share", "squeeze_share")


def as_setting(value: object, kind: object, name: str) -> bool | int | float:
    """Checked by the type that it is annotated with."""
    if kind is bool:
        if not isinstance(value, bool):
            raise InputError(f"{name} must be true or false, not {show(value)}")
        return value
    if kind is int or kind is Effort:
        return as_count(value, name, most=MOST_TIMES if kind is int else 10**12)
    if kind is Share:
        return as_rate(value, name)
    if not 1e-6 <= (number := float(exact(value, name))) <= 1000:
        raise InputError(f"{name} must lie between 0.000001 and 1000, not {show(value)}")
    return number


@dataclass(frozen=True, kw_only=True)
class SearchSettings:
    tabu: bool = True
    annealing: bool = True
    packing: bool = True
    justification: bool = True
    batching: bool = True
    splitting: bool = True
    priorities: bool = True

    effort: float = 2.0
    tabu_effort: float = 0.15
    pack_effort: float = 2.0
    justify_effort: float = 7.0
    bounding: Share = 0.04
    lot_worth: Share = 0.0003
    coarse_share: Share = 0.98
    follow: Share = 0.7
    fixed_count_share: Share = 0.85
    consistent_share: Share = 0.85

    coarse_heat: float = 0.7

    tabu_share: Share = 0.65
    tabu_tenure: int = 4
    ordering_share: Share = 0.5

    justify_share: Share = 0.4
    justify_heat: float = 1.0
    justify_cold: float = 0.06

    anneal_heat: float = 0.063
    anneal_cold: float = 0.005
    sum_heat: float = 0.32
    resize_share: Share = 0.3
    insert_share: Share = 0.1
    revert_share: Share = 0.25
    focus_cooling: Share = 0.5

    pack_heat: float = 0.16
    pack_cold: float = 0.02
    pack_cooling: Share = 0.5
    transfer_share: Share = 0.17
    swap_share: Share = 0.34
    price_rise: float = 0.22
    price_fall: Share = 0.055
    repricing: float = 6.0
    screening: float = 2.0
    squeeze_heat: float = 0.0012
    squeeze_rise: float = 0.1
    squeeze_fall: Share = 0.005

    sketch_share: Share = 0.3
    sketch_heat: float = 0.05
    sketch_ambition: Share = 0.15
    evening: Share = 1.0

    extreme_share: Share = 0.8
    trade_heat: float = 0.03

    # Retired: released keys of parts that are gone.
    closeness: Share = 0.3
    stranger_share: Share = 0.5
    slide_share: Share = 0.15
    exchange_share: Share = 0.12
    pack_toll: float = 0.5
    lp_share: Share = 0.02
    squeeze_share: Share = 0.3

    def __post_init__(self) -> None:
        for field in fields(self):
            value = as_setting(getattr(self, field.name), field.type, f"search.{field.name}")
            object.__setattr__(self, field.name, value)
            if field.name in _RETIRED and value != field.default:
                _note_retired(field.name)

    @classmethod
    def of(cls, given: object) -> "SearchSettings":
        if isinstance(given, cls):
            return given
        if not isinstance(given, Mapping):
            raise InputError(f"search must be a mapping of constants, not {show(given)}")
        for key in given:
            as_choice(key, "constant of the search", [field.name for field in fields(cls)])
        return cls(**given)


@cache
def _note_retired(key: str) -> None:
    logging.getLogger("lsjsp").warning(f"Note: solver.search.{key} has no effect, since ga no longer has that part.")


DEFAULTS = SearchSettings()


def annealing(hot: float, cold: float, bias: float = 0.0, settings: SearchSettings = DEFAULTS) -> AnnealingParameters:
    shares = {name: getattr(settings, name) for name in ("resize_share", "insert_share", "revert_share")}
    return AnnealingParameters(first_temperature=hot, last_temperature=cold, bottleneck_bias=bias, **shares)

"""The keys under `solver.search`, and the searches' parameters that they set.

conf/solver/search/default.yaml gives the reason for each value.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields

from lsjsp.model.errors import InputError, show
from lsjsp.model.values import as_choice
from lsjsp.solvers.search.annealing.parameters import AnnealingParameters
from lsjsp.solvers.search.justification.parameters import JustificationParameters
from lsjsp.solvers.search.packing.parameters import PackingParameters
from lsjsp.solvers.search.rough_cut.parameters import RoughCutParameters
from lsjsp.solvers.search.tabu.parameters import TabuParameters
from lsjsp.solvers.search.timetabling.parameters import TimetablingParameters
from lsjsp.solvers.settings import Share, check_settings

_ANNEALING = AnnealingParameters()
_TABU = TabuParameters()
_TIMETABLING = TimetablingParameters()
_JUSTIFICATION = JustificationParameters()
_PACKING = PackingParameters()


@dataclass(frozen=True, kw_only=True)
class SearchSettings:
    """The switches and constants of `ga`'s phases and searches. A heat is a temperature."""

    tabu: bool = True
    annealing: bool = True
    packing: bool = True
    timetabling: bool = True
    justification: bool = True
    batching: bool = True
    projection: bool = True
    splitting: bool = True
    priorities: bool = True
    descent: bool = True

    effort: float = _ANNEALING.effort
    tabu_effort: float = _TABU.effort
    pack_effort: float = _PACKING.effort
    justify_effort: float = _JUSTIFICATION.effort
    timetable_effort: float = _TIMETABLING.effort
    bounding: Share = 0.04
    lot_worth: Share = 0.0003
    coarse_share: Share = 0.98
    fixed_count_share: Share = 0.85
    consistent_share: Share = 0.85

    coarse_heat: float = RoughCutParameters().heat

    tabu_share: Share = 0.65
    tabu_tenure: int = _TABU.tenure

    justify_share: Share = 0.4
    justify_heat: float = _JUSTIFICATION.first_temperature
    justify_cold: float = _JUSTIFICATION.last_temperature

    timetable_heat: float = _TIMETABLING.first_temperature
    timetable_cold: float = _TIMETABLING.last_temperature

    anneal_heat: float = _ANNEALING.first_temperature
    anneal_cold: float = _ANNEALING.last_temperature
    sum_heat: float = 0.32
    resize_share: Share = _ANNEALING.resize_share
    insert_share: Share = _ANNEALING.insert_share
    revert_share: Share = _ANNEALING.revert_share

    pack_heat: float = _PACKING.first_temperature
    pack_cold: float = _PACKING.last_temperature
    pack_cooling: Share = _PACKING.cooling_share
    transfer_share: Share = _PACKING.transfer_share
    swap_share: Share = _PACKING.swap_share
    price_rise: float = _PACKING.price_rise
    price_fall: Share = _PACKING.price_fall
    repricing: float = _PACKING.repricing
    screening: float = _PACKING.screening
    squeeze_heat: float = _PACKING.squeeze_temperature
    squeeze_rise: float = _PACKING.squeeze_rise
    squeeze_fall: Share = _PACKING.squeeze_fall

    batch_share: Share = 0.6
    sketch_effort: float = 1.2
    sketch_share: Share = 0.3
    sketch_heat: float = 0.05
    sketch_ambition: Share = 0.15
    evening: Share = 1.0

    extreme_share: Share = 0.8
    trade_heat: float = 0.03

    def __post_init__(self) -> None:
        check_settings(self, prefix="search.")

    @classmethod
    def of(cls, given: object) -> "SearchSettings":
        """Return the settings with those of a mapping changed."""
        if isinstance(given, cls):
            return given
        if not isinstance(given, Mapping):
            raise InputError(f"search must be a mapping of constants, not {show(given)}")
        for key in given:
            as_choice(key, "constant of the search", [field.name for field in fields(cls)])
        return cls(**given)

    def for_annealing(
        self, first_temperature: float, last_temperature: float, bias: float = 0.0
    ) -> AnnealingParameters:
        """Return the annealing's parameters, with these temperatures and this bias to the bottleneck."""
        return AnnealingParameters(
            first_temperature=first_temperature,
            last_temperature=last_temperature,
            bottleneck_bias=bias,
            resize_share=self.resize_share,
            insert_share=self.insert_share,
            revert_share=self.revert_share,
        )

    def for_packing(self) -> PackingParameters:
        """Return the parameters with which a child is packed."""
        return PackingParameters(
            first_temperature=self.pack_heat,
            last_temperature=self.pack_cold,
            cooling_share=self.pack_cooling,
            transfer_share=self.transfer_share,
            swap_share=self.swap_share,
            price_rise=self.price_rise,
            price_fall=self.price_fall,
            repricing=self.repricing,
            screening=self.screening,
            squeeze_temperature=self.squeeze_heat,
            squeeze_rise=self.squeeze_rise,
            squeeze_fall=self.squeeze_fall,
        )

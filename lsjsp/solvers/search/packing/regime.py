"""What holds for one stride of packing: its temperature, its prices, and how its moves are chosen."""

from typing import NamedTuple

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.search.packing.parameters import PackingParameters


@by_reference
class Regime(NamedTuple):
    """The parameters at one point of a search's progress, in ticks."""

    temperature: float
    least_price: float  # of a unit of overrun
    highest_price: float
    price_rise: float
    price_fall: float
    moves_between_repricings: int
    overrun_share: float  # of the moves: those that start at an operation that overruns
    windows_tried: int = 0  # by a reinserted operation

    is_squeezing: bool = False
    margin: int = 0  # by which the machines' deadline lies before the makespan; when squeezing, before the best one
    earliest_deadline: int = 0

    order_deadline: int = 0  # under the makespan, the orders that end later pay for it
    overrun_worth: float = 0.0  # the most harm to the orders that a unit less of overrun pays for
    change_price: float = 0.0  # of changing a task of an earlier plan


def cooling(parameters: PackingParameters, progress: float, length: float, operation_count: int) -> Regime:
    """Return the regime of the annealing. `length` is the mean length of an operation."""
    cooled_by = (parameters.last_temperature / parameters.first_temperature) ** progress
    least_price = (
        parameters.first_price
        + parameters.middle_price * progress**parameters.middle_power
        + parameters.last_price * progress**parameters.last_power
    )
    return Regime(
        temperature=length * parameters.first_temperature * cooled_by,
        least_price=least_price,
        highest_price=parameters.highest_price,
        price_rise=parameters.price_rise,
        price_fall=parameters.price_fall,
        moves_between_repricings=1 + int(parameters.repricing * operation_count),
        overrun_share=parameters.overrun_share + parameters.late_overrun_share * progress**4,
        windows_tried=parameters.windows_tried,
    )


def squeezing(parameters: PackingParameters, length: float, operation_count: int) -> Regime:
    """Return the regime that holds a deadline just under the best makespan until nothing overruns."""
    return Regime(
        temperature=length * parameters.squeeze_temperature,
        least_price=1.0,
        highest_price=parameters.highest_price,
        price_rise=parameters.squeeze_rise,
        price_fall=parameters.squeeze_fall,
        moves_between_repricings=operation_count + 30,
        overrun_share=parameters.squeeze_overrun_share,
        is_squeezing=True,
        margin=1 + int(parameters.squeeze_step * length),
    )

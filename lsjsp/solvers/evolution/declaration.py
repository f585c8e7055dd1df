"""What a built-in operator tells the loop about itself."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.core.compiled.warming import WarmUp
from lsjsp.solvers.evolution.pool import Pool

_Operator = TypeVar("_Operator")


@dataclass(frozen=True, kw_only=True)
class Declaration:
    """This is also a decorator. An operator without one takes every problem, and has nothing to compile."""

    changes: tuple[int, ...] = ()  # the parts of a chromosome; it is not drawn where none of them has an effect
    warm_ups: Callable[[Ticks | None], list[WarmUp]] = lambda ticks: []  # for a problem, or for any
    refusal: Callable[[Ticks], str] = lambda ticks: ""  # why it does not take a problem, and what to use instead
    # For a replacement: how many children a step breeds, from the pool, the population's size and its settings.
    children: Callable[[Pool, int, Mapping[str, Any]], int] = lambda pool, size, settings: size

    def __call__(self, operator: _Operator) -> _Operator:
        """Attach the declaration to an operator."""
        vars(operator)["declaration"] = self
        return operator

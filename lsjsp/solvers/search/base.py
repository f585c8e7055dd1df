"""What every local search is: it declares what it supports, and advances by a given number of evaluations."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

import numpy as np

from lsjsp.model.problem import ticks_of
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.records import INDEX
from lsjsp.solvers.core.compiled.rng import new_rng
from lsjsp.solvers.core.compiled.warming import TINY
from lsjsp.solvers.core.decoding.objective import makespan_terms
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.core.shop.building import build_shop
from lsjsp.solvers.core.shop.features import (
    CLOSING_RULES,
    JOB_MEASURES,
    LATE_JOB_MEASURES,
    LOT_RULES,
    NO_RULES,
    ROUTE_RULES,
    SETUP_RULES,
    WORK_MEASURES,
    Measure,
    Rule,
    in_words,
    measures_of,
    rules_of,
)

_Parameters = TypeVar("_Parameters", bound=Any)


@dataclass(frozen=True, kw_only=True)
class Support:
    """The problems that a search takes: those with no other `rules` and `measures`, and with all that it `needs`.

    It lists what is allowed, so a rule that is added later is refused until someone has tried the search on it.
    """

    rules: Rule
    measures: Measure
    needs: Rule = NO_RULES
    never_together: tuple[Rule, ...] = ()  # pairs of its rules, which it takes only one at a time

    def covers(self, ticks: Ticks, measures: Measure | None = None) -> bool:
        """Return whether the search takes a problem: under its own objective, or under one of these measures."""
        return not self.refusal(ticks, measures)

    def refusal(self, ticks: Ticks, measures: Measure | None = None) -> str:
        """Return why the search does not take a problem, as the words after its name, or else nothing."""
        rules = rules_of(ticks)
        if (measures_of(ticks) if measures is None else measures) not in self.measures:
            return f"knows only the {in_words(self.measures)}"
        if rules not in self.rules:
            return f"does not know {in_words(rules & ~self.rules)}"
        if self.needs not in rules:
            return f"needs {in_words(self.needs)}"
        for pair in self.never_together:
            if pair in rules:
                return f"does not know {in_words(pair)} together"
        return ""


DECODER_SUPPORT = Support(
    rules=(
        LOT_RULES
        | ROUTE_RULES
        | SETUP_RULES
        | CLOSING_RULES
        | Rule.VARIABLE_LOTS
        | Rule.NO_INTERMINGLING
        | Rule.NO_IDLING
        | Rule.LINKS_BETWEEN_JOBS
        | Rule.RESOURCES
        | Rule.WORK_UNDER_WAY
        | Rule.LONGEST_WAITS
        | Rule.DEADLINES
        | Rule.HOURS_OF_PEOPLE
        | Rule.OUTSIDE_WORK
        | Rule.YOUR_CONSTRAINT
    ),
    measures=(
        Measure.MAKESPAN
        | JOB_MEASURES
        | LATE_JOB_MEASURES
        | Measure.EARLINESS
        | WORK_MEASURES
        | Measure.YOUR_FUNCTION
        | Measure.WEIGHTS
    ),
)
"""The decoder obeys and prices these, and so does a search that decodes all it tries."""


class Search(ABC):
    """A search begins from one solution, and keeps the best that it finds.

    Its effort counts in strides. A stride is the number of evaluations that takes it a few milliseconds. That depends
    on the problem alone, so a plan that is made in strides is the same on every machine.
    """

    support: ClassVar[Support]
    stride: int

    @classmethod
    @abstractmethod
    def warm_up(cls) -> None:
        """Call the search's kernels on a tiny shop, so that they are compiled before a run's clock starts."""

    @abstractmethod
    def advance(self, evaluations: int, progress: float, bound: int) -> int:
        """Search on, and return the evaluations spent: fewer than allowed only if there is no more to do.

        `progress` runs from 0 to 1 over the whole search. No solution has a value below `bound`.
        """

    @property
    @abstractmethod
    def value(self) -> int | None:
        """The objective of the best valid solution so far, or None if none is known."""

    @abstractmethod
    def best(self) -> Solution:
        """Decode the best solution so far."""


def with_declared_types(parameters: _Parameters) -> _Parameters:
    """Return a named tuple with each field cast to its annotation. A 1 for a 1.0 would compile a kernel again."""
    kinds = type(parameters).__annotations__
    return parameters._make(kinds[name](value) for name, value in parameters._asdict().items())


def tiny_start() -> tuple[Shop, Solution, Array]:
    """Return a shop, a start and a random stream for a warm-up, which have the types of any problem's.

    The start is made up and not decoded, since another process may be compiling the decoder.
    """
    shop = build_shop(ticks_of(TINY))
    times = np.arange(len(shop.operations))
    start = Solution(
        order=np.arange(shop.operation_count, dtype=INDEX),
        sizes=np.ones(len(shop.lots), np.int64),
        choice=shop.operations["option"].copy(),
        start=times,
        end=times + 1,
        setup=np.zeros_like(times),
        makespan=shop.operation_count,
        value=1,
        excess=0,
        terms=makespan_terms(1),
    )
    return shop, start, new_rng(np.random.default_rng(0))

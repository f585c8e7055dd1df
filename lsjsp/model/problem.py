"""An instance together with the rules and the objective that apply to it."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields
from functools import cached_property
from typing import Any

from lsjsp.model.bounds.infeasibility import why_infeasible
from lsjsp.model.bounds.objective import lower_bound
from lsjsp.model.errors import InputError, show
from lsjsp.model.objectives.functions import Function, as_function
from lsjsp.model.objectives.objective import (
    DECIDING,
    FUNCTION,
    MAKESPAN,
    Measures,
    Objective,
    as_objective,
    key_of_weight,
    measures_of,
    require_data,
)
from lsjsp.model.schedules.plan import Plan, plan_of
from lsjsp.model.schedules.schedule import Schedule, Task
from lsjsp.model.shop.defaults import AUTO, default_objective, default_variant, defaults_in_words
from lsjsp.model.shop.instance import Instance, visitors
from lsjsp.model.ticks.counting import to_ticks
from lsjsp.model.ticks.fingerprint import fingerprint
from lsjsp.model.ticks.routes import SETUPS, Rules
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.values import Time, as_choice, settle_fields

VARIANTS = ("basic", "shifts", "seqdep", "shifts_seqdep")
LOTS = ("consistent", "equal", "variable")
CONSTRAINT = "constraint"


@dataclass(frozen=True)
class Problem:
    """What a solver is given. The rules are the keys under `variant.`, and `objective` may be a measure's name.

    The objective may also be a function of a `Plan`. The `constraint` is one that returns how far it is broken.

    By default, an instance from a file gets the variant and the objective that its data calls for, and any other
    gets `basic` and the makespan.
    """

    instance: Instance
    variant: str = AUTO
    overtaking: bool = False
    _: KW_ONLY
    lots: str = LOTS[0]
    intermingling: bool = True
    detached: bool = False
    setups: str = SETUPS[0]
    objective: Objective = AUTO  # type: ignore[assignment]
    idling: bool = True
    fixed_lots: bool = False
    constraint: Function | None = None
    kept: Sequence[Task] = field(default=(), compare=False)  # what replanning carried over; it only numbers the lots

    def __post_init__(self) -> None:
        self._settle_defaults()
        as_choice(self.variant, "variant", VARIANTS)
        as_choice(self.lots, "variant.lots", LOTS)
        as_choice(self.setups, "variant.setups", SETUPS)
        settle_fields(self, objective=as_objective(self.objective), constraint=as_function(self.constraint, CONSTRAINT))
        require_data(self.objective, self.instance)
        needs, without = f"variant {self.variant} needs", f"variant={'shifts' if self.shifts else 'basic'}"
        if self.shifts and not self.idling:
            free = "seqdep" if self.seqdep else "basic"
            raise InputError(f"lots that wait for the next shift idle; leave out variant.idling, or use variant={free}")
        for machine in visitors(self.instance):
            if self.shifts and self.instance.shift_length is None and machine not in self.instance.calendars:
                lacks = (
                    f"machine {show(machine)} has no calendar" if self.instance.calendars else "the instance has none"
                )
                raise InputError(f"{needs} a shift_length, and {lacks}; set instance.shift_length")
        if self.seqdep and not self.instance.changeovers:
            raise InputError(f"{needs} changeovers, and the instance has none; add them, or use {without}")
        _ = self._ticks  # refuses times too large to be exact

    def _settle_defaults(self) -> None:
        variant = default_variant(self.instance) if self.variant == AUTO else None
        objective = default_objective(self.instance) if self.objective == AUTO else None
        settle_fields(self, variant=variant or self.variant, objective=objective or self.objective)
        if note := defaults_in_words(variant, objective):
            logging.getLogger("lsjsp").warning(note)

    def __repr__(self) -> str:
        return f"<Problem {' '.join([self.variant, *departures(self)])}: {self.instance!r}>"

    @property
    def shifts(self) -> bool:
        return self.variant.startswith("shifts")

    @property
    def seqdep(self) -> bool:
        return self.variant.endswith("seqdep")

    @cached_property
    def fingerprint(self) -> str:
        """The same for all problems with the same numbers and rules, whatever their names."""
        return fingerprint(self._ticks)

    @property
    def lower_bound(self) -> Time | None:
        """No schedule has a lower objective. Nothing is known of a user's measure, so then it is None."""
        return self._ticks.to_bound(self._bound)

    @cached_property
    def why_infeasible(self) -> str | None:
        """Why there is no schedule, if that can be seen without a search."""
        return why_infeasible(self.instance, self._ticks)

    def measures(self, schedule: Schedule) -> Measures:
        """Return the measures of a valid schedule."""
        measures = measures_of(self.instance, schedule)
        function = self.objective.function
        return measures._replace(function=function.measure(self.plan(schedule))) if function else measures

    def plan(self, schedule: Schedule) -> Plan:
        """Return a valid schedule as the arrays that a user's measure or constraint is given."""
        return plan_of(self.instance, schedule, self.lots == "variable")

    def value(self, schedule: Schedule) -> Time:
        """The objective of a valid schedule."""
        if self.objective == MAKESPAN:
            return max(schedule.makespan, self._ticks.to_time(self._ticks.finished))
        return self.objective.value(self.measures(schedule))

    @cached_property
    def _ticks(self) -> Ticks:
        rules = Rules(
            fits=self.shifts,
            overtaking=bool(self.overtaking),
            equal=self.lots == "equal",
            together=not self.intermingling,
            detached=bool(self.detached),
            setups=self.setups,
            gapless=not self.idling,
            fixed_lots=bool(self.fixed_lots),
        )
        return to_ticks(self.instance, self.seqdep, rules, self.objective, self.lots == "variable", self.constraint)

    @cached_property
    def _bound(self) -> int:
        return lower_bound(self._ticks)


_NO_RULES = ("instance", "objective", CONSTRAINT, "kept")
RULES = {rule.name: rule.default for rule in fields(Problem) if rule.name not in _NO_RULES}
"""Each built-in rule's default."""


def ticks_of(problem: Problem) -> Ticks:
    """The package's own door to a problem: what solvers compute on. It is no part of the public API."""
    return problem._ticks  # noqa: SLF001


def bound_of(problem: Problem) -> int:
    """The lower bound, in the ticks of the objective."""
    return problem._bound  # noqa: SLF001


def functions_of(problem: Problem) -> dict[str, Function]:
    """Return the user's measure and constraint, as far as the problem has them, by their keys in a stored result."""
    functions = {FUNCTION: problem.objective.function, CONSTRAINT: problem.constraint}
    return {key: function for key, function in functions.items() if function}


def lacks_code(problem: Problem) -> bool:
    """Return whether a problem comes from a stored run with a user's function, and so can judge no new schedule."""
    return any(function.load is None for function in functions_of(problem).values())


def rules_of(problem: Problem) -> dict[str, Any]:
    """All that a problem adds to its instance, as plain values."""
    front = {"front": list(problem.objective.measures)} if problem.objective.measures else {}
    weights = {"weights": problem.objective.weights}
    functions = {key: function.description for key, function in functions_of(problem).items()}
    return {name: getattr(problem, name) for name in RULES} | weights | front | problem.objective.deciding | functions


def departures(problem: Problem) -> list[str]:
    """The rules and the objective, where they are not the defaults."""
    rules = {name: own for name in RULES if name != "variant" and (own := getattr(problem, name)) != RULES[name]}
    words = [name if value is True else f"{name}={str(value).lower()}" for name, value in rules.items()]
    if problem.constraint:
        words.append(f"{CONSTRAINT}={problem.constraint}")
    return words + [str(problem.objective)] * (problem.objective != MAKESPAN)


def with_rules(instance: Instance, values: Mapping[str, Any]) -> Problem:
    """Return the problem that `rules_of` described. A rule that came after those values were stored is off."""
    rules: dict[str, Any] = {"variant": "basic"} | {name: values[name] for name in RULES if name in values}
    return Problem(instance, objective=objective_in(values), constraint=_function_in(values, CONSTRAINT), **rules)


def objective_in(values: Mapping[str, Any]) -> Objective:
    """Return the objective that `rules_of` described. The first format knew only the makespan."""
    front = {"measures": values.get("front", ())} | {name: values[name] for name in DECIDING if name in values}
    if "weights" not in values:
        return MAKESPAN
    weights = {key_of_weight(name): weight for name, weight in values["weights"].items()}
    return Objective(**weights, **front, function=_function_in(values, FUNCTION))


def _function_in(values: Mapping[str, Any], key: str) -> Function | None:
    return Function.from_description(values[key]) if key in values else None

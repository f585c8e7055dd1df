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
from lsjsp.model.shop.instance import Instance, jobs_by_machine
from lsjsp.model.shop.job import has_waits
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
    """A problem is what a solver is given: an instance, the rules that apply to it, and an objective.

    The rules are the keys under `variant.`. The `objective` may also be a measure's name, or a function of a `Plan`.
    The `constraint` is a function of a `Plan` that returns how far it is broken.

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
        self._check_shifts()
        self._check_changeovers()
        self._check_waits()
        _ = self._ticks  # refuses times too large to be exact

    def _settle_defaults(self) -> None:
        """Choose a variant and an objective where none is given, and tell the user what the data has chosen."""
        variant = default_variant(self.instance) if self.variant == AUTO else None
        objective = default_objective(self.instance) if self.objective == AUTO else None
        settle_fields(self, variant=variant or self.variant, objective=objective or self.objective)
        note = defaults_in_words(variant, objective)
        if note:
            logging.getLogger("lsjsp").warning(note)

    def _check_shifts(self) -> None:
        """Require of a variant with shifts that it allows idling, and that each machine in use has shifts."""
        if not self.shifts:
            return
        if not self.idling:
            without_shifts = "seqdep" if self.seqdep else "basic"
            fix = f"leave out variant.idling, or use variant={without_shifts}"
            raise InputError(f"lots that wait for the next shift idle; {fix}")
        if self.instance.shift_length is not None:
            return
        calendars = self.instance.calendars
        for machine in jobs_by_machine(self.instance):
            if machine not in calendars and machine not in self.instance.outside:
                lack = f"machine {show(machine)} has no calendar" if calendars else "the instance has none"
                raise InputError(f"variant {self.variant} needs a shift_length, and {lack}; set instance.shift_length")

    def _check_changeovers(self) -> None:
        if self.seqdep and not self.instance.changeovers:
            without_changeovers = "shifts" if self.shifts else "basic"
            fix = f"add them, or use variant={without_changeovers}"
            raise InputError(f"variant {self.variant} needs changeovers, and the instance has none; {fix}")

    def _check_waits(self) -> None:
        if self.lots != "variable":
            return
        for job in filter(has_waits, self.instance.jobs):
            fix = "leave out variant.lots=variable, or max_wait"
            raise InputError(f"job {show(job.name)} has a max_wait, which needs lots that keep their size; {fix}")

    def __repr__(self) -> str:
        rules = " ".join([self.variant, *non_default_settings(self)])
        return f"<Problem {rules}: {self.instance!r}>"

    @property
    def shifts(self) -> bool:
        """Return whether each operation must lie within one shift, or one window of its machine's calendar."""
        return self.variant.startswith("shifts")

    @property
    def seqdep(self) -> bool:
        """Return whether setups are sequence-dependent, and so come from the instance's changeovers."""
        return self.variant.endswith("seqdep")

    @cached_property
    def fingerprint(self) -> str:
        """Return a digest that is the same for all problems with the same numbers and rules, whatever their names."""
        return fingerprint(self._ticks)

    @property
    def lower_bound(self) -> Time | None:
        """Return a value below which no objective lies, or None for a user's measure, of which nothing is known."""
        return self._ticks.to_bound(self._bound)

    @cached_property
    def why_infeasible(self) -> str | None:
        """Return why there is no schedule, if that can be seen without a search, and otherwise None."""
        return why_infeasible(self.instance, self._ticks)

    def measures(self, schedule: Schedule) -> Measures:
        """Return the measures of a valid schedule."""
        measures = measures_of(self.instance, schedule)
        function = self.objective.function
        if not function:
            return measures
        return measures._replace(function=function.measure(self.plan(schedule)))

    def plan(self, schedule: Schedule) -> Plan:
        """Return a valid schedule as the arrays that a user's measure or constraint is given."""
        return plan_of(self.instance, schedule, self.lots == "variable")

    def value(self, schedule: Schedule) -> Time:
        """Return the objective of a valid schedule."""
        if self.objective == MAKESPAN:
            finished_at = self._ticks.to_time(self._ticks.past_makespan)  # of units that need no more work
            return max(schedule.makespan, finished_at)
        return self.objective.value(self.measures(schedule))

    @cached_property
    def _ticks(self) -> Ticks:
        rules = Rules(
            must_fit_windows=self.shifts,
            allows_overtaking=bool(self.overtaking),
            has_equal_lots=self.lots == "equal",
            forbids_intermingling=not self.intermingling,
            has_detached_setups=bool(self.detached),
            setups=self.setups,
            forbids_idling=not self.idling,
            fixed_lots=bool(self.fixed_lots),
        )
        return to_ticks(self.instance, self.seqdep, rules, self.objective, self.lots == "variable", self.constraint)

    @cached_property
    def _bound(self) -> int:
        return lower_bound(self._ticks)


_FIELDS_BESIDE_RULES = ("instance", "objective", CONSTRAINT, "kept")
RULES = {rule.name: rule.default for rule in fields(Problem) if rule.name not in _FIELDS_BESIDE_RULES}
"""Each built-in rule's default."""


def ticks_of(problem: Problem) -> Ticks:
    """Return the problem in whole ticks, which is what solvers compute on. This is no part of the public API."""
    return problem._ticks  # noqa: SLF001


def bound_of(problem: Problem) -> int:
    """Return the lower bound, in the ticks of the objective."""
    return problem._bound  # noqa: SLF001


def functions_of(problem: Problem) -> dict[str, Function]:
    """Return the user's measure and constraint, as far as the problem has them, by their keys in a stored result."""
    functions = {FUNCTION: problem.objective.function, CONSTRAINT: problem.constraint}
    return {key: function for key, function in functions.items() if function}


def lacks_code(problem: Problem) -> bool:
    """Return whether a problem comes from a stored run with a user's function, and so can judge no new schedule."""
    return any(function.load is None for function in functions_of(problem).values())


def rules_of(problem: Problem) -> dict[str, Any]:
    """Return all that a problem adds to its instance, as plain values."""
    objective = problem.objective
    values = {name: getattr(problem, name) for name in RULES}
    values["weights"] = objective.weights
    if objective.measures:
        values["front"] = list(objective.measures)
    values.update(objective.deciding)
    for key, function in functions_of(problem).items():
        values[key] = function.description
    return values


def non_default_settings(problem: Problem) -> list[str]:
    """Return words for the rules, the constraint and the objective that are not the defaults, but not the variant."""
    words = []
    for name, default in RULES.items():
        value = getattr(problem, name)
        if name != "variant" and value != default:
            words.append(name if value is True else f"{name}={str(value).lower()}")
    if problem.constraint:
        words.append(f"{CONSTRAINT}={problem.constraint}")
    if problem.objective != MAKESPAN:
        words.append(str(problem.objective))
    return words


def problem_from_rules(instance: Instance, values: Mapping[str, Any]) -> Problem:
    """Return the problem that `rules_of` described. A rule that came after those values were stored is off."""
    rules = {name: values[name] for name in RULES if name in values}
    rules.setdefault("variant", "basic")
    return Problem(instance, objective=objective_in(values), constraint=_function_in(values, CONSTRAINT), **rules)


def objective_in(values: Mapping[str, Any]) -> Objective:
    """Return the objective that `rules_of` described. The first format knew only the makespan."""
    if "weights" not in values:
        return MAKESPAN
    weights = {key_of_weight(name): weight for name, weight in values["weights"].items()}
    deciding = {name: values[name] for name in DECIDING if name in values}
    return Objective(**weights, measures=values.get("front", ()), **deciding, function=_function_in(values, FUNCTION))


def _function_in(values: Mapping[str, Any], key: str) -> Function | None:
    return Function.from_description(values[key]) if key in values else None

"""The search space of a study: which of a solver's settings are tuned, over what values, and when."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from lsjsp.lab.config.composing import flattened
from lsjsp.lab.config.functions import OPERATORS, in_slots
from lsjsp.lab.config.plugins import SolverSpec
from lsjsp.lab.config.removed import refuse_if_removed
from lsjsp.lab.tracking.secrets import is_secret
from lsjsp.lab.tuning.conditions import Conditions, in_force, in_order
from lsjsp.lab.tuning.ranges import Distribution, Range, as_typed, distribution_of, nearest
from lsjsp.model.errors import InputError, at, show, suggest
from lsjsp.solvers.evolution.slots import SLOTS, entries

Params = dict[str, Any]
"""A trial's values, by the dotted names of the settings."""


@dataclass(frozen=True)
class SearchSpace:
    """A search space belongs to one `solver`, which has its defaults and knows every operator that a trial may use."""

    solver: SolverSpec
    ranges: dict[str, Range]
    distributions: dict[str, Distribution]
    conditions: Conditions  # for every setting, each after those that it depends on

    @property
    def all_defaults(self) -> Params:
        """Return the default of every setting in the space, also of those that the defaults switch off."""
        settings = flattened(self.solver.settings)
        return {setting: _as_choice(self.solver, setting, settings[setting]) for setting in self.ranges}

    @property
    def defaults(self) -> Params:
        """Return the defaults of the settings that are in force under the defaults."""
        return self.completed({})

    def completed(self, params: Mapping[str, Any]) -> Params:
        """Return the values with defaults for those that are missing, and without those that are switched off."""
        values = self.all_defaults | dict(params)
        active = in_force(self.conditions, values.__getitem__)
        return {setting: value for setting, value in values.items() if setting in active}

    def as_trial(self, params: Mapping[str, Any]) -> Params:
        """Return the completed values, where a default that its range lacks gives way to the nearest in the range."""
        defaults = self.all_defaults
        near_defaults = {setting: nearest(self.distributions[setting], defaults[setting]) for setting in defaults}
        return self.completed(near_defaults | dict(params))

    def checked_trial(self, given: object) -> Params:
        """Return the trial for settings that the user has guessed."""
        if not isinstance(given, dict):
            raise InputError(f"expected settings, as in {{{next(iter(self.ranges))}: ...}}, not {show(given)}")
        params = {}
        for setting, written in flattened(given).items():
            if setting not in self.ranges:
                raise InputError(f"{show(setting)} is not in the space; {suggest(setting, self.ranges)}")
            value = _as_choice(self.solver, setting, as_typed(written))
            params[setting] = nearest(self.distributions[setting], value)
            if params[setting] != value:
                raise InputError(f"{setting}={value} is outside its range; change it, or widen the range")
        trial = self.as_trial(params)
        for setting in params:
            if setting not in trial:
                raise InputError(f"{setting} is switched off by the other settings; give those too")
        return trial

    def solver_with(self, params: Mapping[str, Any]) -> SolverSpec:
        """Return the solver with a trial's values in place of its defaults."""
        return replace(self.solver, settings=self._replaced(self.solver.settings, params, prefix=""))

    def _replaced(self, settings: Mapping[str, Any], params: Mapping[str, Any], prefix: str) -> dict[str, Any]:
        replaced = {}
        for name, default in settings.items():
            setting = f"{prefix}{name}"
            if isinstance(default, Mapping):
                replaced[name] = self._replaced(default, params, prefix=f"{setting}.")
            elif _is_slot(self.solver, setting):
                replaced[name] = as_typed(params.get(setting, default))
            else:
                replaced[name] = params.get(setting, default)
        return replaced


def search_space(solver: SolverSpec, given: Mapping[str, Range], prefix: str) -> SearchSpace:
    """Return the checked space. `prefix` is the key under which the user wrote the ranges, for messages."""
    ranges = {setting: _with_typed_values(solver, setting, values) for setting, values in given.items()}
    if solver.has_slots:
        solver = solver.offering(_operators_on_offer(solver, ranges, prefix))
    distributions = {}
    conditions = {}
    for setting, values in ranges.items():
        with at(f"{prefix}.{setting}"):
            default = _default_of(solver, setting)
            distributions[setting] = distribution_of(values, default)
        with at(f"{prefix}.{setting}.when"):
            conditions[setting] = _slot_condition(setting, ranges) | _written_conditions(solver, values, ranges)
        if all(type(number) is int for number in (values.low, values.high, values.step, default)) and values.step == 1:
            values.step = None  # so that a range is stored alike, whether a file or the command line gave it
    return SearchSpace(solver, ranges, distributions, in_order(conditions))


def _with_typed_values(solver: SolverSpec, setting: str, values: Range) -> Range:
    """Return a copy of a range whose values are read as on the command line. A slot's default joins its choices."""
    if not values.choices:
        return replace(values, low=as_typed(values.low), high=as_typed(values.high), step=as_typed(values.step))
    choices = [_as_choice(solver, setting, as_typed(choice)) for choice in values.choices]
    if _is_slot(solver, setting):
        default = _as_choice(solver, setting, solver.settings.get(setting))
        choices = list(dict.fromkeys([*choices, default]))
    return replace(values, choices=choices)


def _default_of(solver: SolverSpec, setting: str) -> Any:
    settings = flattened(solver.settings)
    if setting in settings:
        if is_secret(setting, settings[setting]):
            raise InputError("this is a secret, and a study stores every value that it tries; give it one value")
        return _as_choice(solver, setting, settings[setting])
    if solver.has_slots and _operator_of(setting):
        fix = f"check its name, or give its default in the study's solver, as solver.{setting}=..."
        raise InputError(f"no such setting with a plain default was found; {fix}")
    refuse_if_removed(f"solver.{setting}")
    raise InputError(f"solver {solver.name} has no such setting; {suggest(setting, settings)}")


def _operators_on_offer(solver: SolverSpec, ranges: Mapping[str, Range], prefix: str) -> list[str]:
    """Return the names of the operators that are in a slot, or that a trial may put into one."""
    offered = in_slots(solver.settings)
    for slot in SLOTS:
        for choice in _choices_of(slot, ranges):
            offered += map(str, entries(as_typed(choice)))
    for operator in map(_operator_of, ranges):
        if operator and operator not in offered:
            raise InputError(
                f"{prefix}: the operator {show(operator)} is in no slot, nor among a slot's choices; add it there"
            )
    return offered


def _slot_condition(setting: str, ranges: Mapping[str, Range]) -> dict[str, list[Any]]:
    """Return the choices of a slot under which an operator's setting has an effect."""
    operator = _operator_of(setting)
    if not operator:
        return {}
    for slot in SLOTS:
        with_operator = [choice for choice in _choices_of(slot, ranges) if operator in entries(as_typed(choice))]
        if with_operator:
            return {slot: with_operator}
    return {}


def _written_conditions(solver: SolverSpec, values: Range, ranges: Mapping[str, Range]) -> dict[str, list[Any]]:
    """Return the checked content of a range's `when`."""
    conditions = {}
    for other, written in flattened(values.when or {}).items():
        choices = _choices_of(other, ranges)
        if not choices:
            with_choices = [setting for setting in ranges if ranges[setting].choices]
            fix = suggest(other, with_choices) if with_choices else "add it there"
            raise InputError(f"{show(other)} is no setting with choices in the space; {fix}")
        listed = written if isinstance(written, list) else [written]
        allowed = [_as_choice(solver, other, as_typed(value)) for value in listed]
        if not allowed or any(value not in choices for value in allowed):
            raise InputError(f"give {other} one or more of its choices, which are {', '.join(map(str, choices))}")
        conditions[other] = allowed
    return conditions


def _choices_of(setting: str, ranges: Mapping[str, Range]) -> list[Any]:
    return ranges.get(setting, Range()).choices or []


def _operator_of(setting: str) -> str:
    """Return `mine.shift` for `operators.mine.shift.most`, and an empty text for a setting of no operator."""
    group, _, inner = setting.partition(".")
    return inner.rpartition(".")[0] if group == OPERATORS else ""


def _is_slot(solver: SolverSpec, setting: str) -> bool:
    return solver.has_slots and setting in SLOTS


def _as_choice(solver: SolverSpec, setting: str, value: Any) -> Any:
    """Return a value as Optuna stores it. It takes no lists, so a slot's list stands as its text."""
    if not (_is_slot(solver, setting) and isinstance(value, list)):
        return value
    names = [str(_as_choice(solver, setting, entry)) for entry in value]
    return f"[{','.join(names)}]"

"""The values that one setting may take: as a file or one of Hydra's sweeps gives them, and as Optuna draws them."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import optuna
from hydra.core.override_parser.types import ChoiceSweep, IntervalSweep, RangeSweep
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

from lsjsp.lab.config.overrides import parse
from lsjsp.model.errors import InputError, show

Distribution = CategoricalDistribution | FloatDistribution | IntDistribution


@dataclass
class Range:
    """A range has the numbers from `low` to `high`, or else a list of `choices`.

    Without a `step`, the numbers are whole if both ends and the setting's default are. With `when`, the setting is
    tuned only in trials where each of those other settings has one of its values.
    """

    low: Any = None
    high: Any = None
    log: bool = False
    step: Any = None
    choices: list[Any] | None = None
    when: dict[str, Any] | None = None


def range_of_sweep(text: str) -> dict[str, Any]:
    """Return the keys of a `Range` for a sweep in Hydra's grammar, such as `tag(log, int(interval(10, 300)))`."""
    override = parse(f"value={text}")
    sweep = override.value()
    if not isinstance(sweep, ChoiceSweep | IntervalSweep | RangeSweep):
        raise InputError(f"{show(text)} is no range; give interval(LOW,HIGH), int(interval(...)) or choice(A,B)")
    if sweep.tags - {"log"}:
        raise InputError(f"unknown tag {show(min(sweep.tags - {'log'}))}; the only one is log")
    keys: dict[str, Any] = {"low": None, "high": None, "step": None, "choices": None, "log": "log" in sweep.tags}
    if isinstance(sweep, ChoiceSweep):
        choices = [parse(f"value={choice}").value() for choice in override.sweep_string_iterator()]
        return keys | {"choices": choices}
    if isinstance(sweep, RangeSweep):
        return keys | _grid_of(sweep)
    step = 1 if isinstance(sweep.start, int) else None
    return keys | {"low": sweep.start, "high": sweep.end, "step": step}


def _grid_of(sweep: RangeSweep) -> dict[str, Any]:
    """Return the ends and the step of `range(start, stop, step)`, which leaves out `stop`."""
    given = (sweep.start, sweep.stop, sweep.step)
    if not all(map(_is_number, given)) or sweep.step <= 0:
        raise InputError("range(START,STOP,STEP) needs finite numbers, and a step above 0")
    start, stop, step = (Decimal(str(number)) for number in given)
    last = start + step * (math.ceil((stop - start) / step) - 1)
    number_type = int if all(isinstance(number, int) for number in given) else float
    return {"low": number_type(start), "high": number_type(last), "step": number_type(step)}


def distribution_of(values: Range, default: object) -> Distribution:
    """Return Optuna's form of a range, or raise an InputError that says what is wrong with it."""
    if values.choices:
        if values.log:
            raise InputError("choices have no log scale; leave out log")
        return CategoricalDistribution(values.choices)
    low, high, step = values.low, values.high, values.step
    if not (_is_number(low) and _is_number(high) and low < high) or (values.log and low <= 0):
        raise InputError("give choices, or numbers low < high, with low above 0 for a log scale")
    if step is not None and not (_is_number(step) and step > 0):
        raise InputError(f"step must be a number above 0, not {show(step)}")
    is_whole = all(type(number) is int for number in (low, high, default if step is None else step))
    if values.log and step is not None and not (is_whole and step == 1):
        raise InputError("a log scale cannot have a step; leave out one of them")
    if is_whole:
        return IntDistribution(low, high, log=values.log, step=step or 1)
    return FloatDistribution(low, high, log=values.log, step=step)


def nearest(distribution: Distribution, value: Any) -> Any:
    """Return the value itself if the distribution has it, or else the closest one that it has."""
    if isinstance(distribution, CategoricalDistribution):
        if value in distribution.choices:
            return value
        numbers: list[Any] = [choice for choice in distribution.choices if _is_number(choice)]
        if numbers and _is_number(value):
            return min(numbers, key=lambda number: abs(number - value))
        return distribution.choices[0]
    low, high, step = distribution.low, distribution.high, distribution.step
    if not _is_number(value):
        return low
    within_ends = min(max(value, low), high)
    if step is None:
        return within_ends
    on_grid = low + step * round((within_ends - low) / step)
    is_rounding_error = isinstance(step, float) and math.isclose(on_grid, within_ends, abs_tol=1e-9 * step)
    return within_ends if is_rounding_error else on_grid


def samples(distribution: Distribution) -> list[Any]:
    """Return the values with which a solver is tried before a study: all choices, or the ends and a value between."""
    if isinstance(distribution, CategoricalDistribution):
        return list(distribution.choices)
    low, high = distribution.low, distribution.high
    between = nearest(distribution, low + (high - low) / math.pi)  # a fraction, if the range has any
    return [low, high, between]


def suggested(trial: optuna.Trial, setting: str, distribution: Distribution) -> Any:
    """Return the value that the sampler chooses for a setting."""
    if isinstance(distribution, CategoricalDistribution):
        return trial.suggest_categorical(setting, distribution.choices)
    if isinstance(distribution, IntDistribution):
        return trial.suggest_int(
            setting, distribution.low, distribution.high, step=distribution.step, log=distribution.log
        )
    return trial.suggest_float(
        setting, distribution.low, distribution.high, step=distribution.step, log=distribution.log
    )


def as_typed(value: Any) -> Any:
    """Return a value as the command line would read it, so that the text 1e-3 is a number and [a,b] is a list."""
    is_one_word = isinstance(value, str) and " " not in value
    return parse(f"value={value}").value() if is_one_word else value


def _is_number(value: object) -> bool:
    return type(value) is int or (type(value) is float and math.isfinite(value))

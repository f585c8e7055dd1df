"""A user's measure or constraint: a plain function of a plan, with its settings.

Its answers are checked here, and its errors are told with their file and line.
"""

import inspect
import json
import math
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from numbers import Real
from typing import Any

from lsjsp.model.errors import InputError, show, suggest
from lsjsp.model.objectives.code_digest import digest_of_code
from lsjsp.model.schedules.plan import Plan, digest_of_plan
from lsjsp.model.values import Time, as_name, exact

MEASURE_DECIMALS = 6  # to which a measure is rounded, since searches count in whole numbers
LARGEST_MEASURE = 1e12
TOLERANCE = 1e-9  # a constraint holds up to here, so that the rounding of floats does not break it


class FunctionError(InputError):
    """A user's function has failed."""


@dataclass(frozen=True)
class Function:
    """The `digest` stands for its code and all its settings, and `load` returns the plain function.

    A stored run's function has no `load`, since no file may decide what code runs. It has only the answers that
    were `recorded`, by the digest of each plan.
    """

    name: str = field(compare=False)
    digest: str
    settings: Mapping[str, Any] = field(default_factory=dict, compare=False)
    load: Callable[[], Callable[..., Any]] | None = field(default=None, compare=False, repr=False)
    recorded: Mapping[str, float] = field(default_factory=dict, compare=False, repr=False)

    @classmethod
    def loaded(cls, name: str, load: Callable[[], Any], settings: Mapping[str, Any]) -> "Function":
        """Return the function that `load` gives, once it is known to take a plan and these settings."""
        code = load()
        arguments = bound_settings(name, code, settings, ("plan",))
        return cls(name, digest_of_code(code, arguments), dict(settings), load)

    @classmethod
    def from_description(cls, described: Mapping[str, Any]) -> "Function":
        """Return a function without its code, from what `description` gave and perhaps the recorded `values`."""
        recorded = {digest: float(value) for digest, value in described.get("values", {}).items()}
        settings = json.loads(json.dumps(dict(described["settings"]), default=float))  # files are read with Decimals
        return cls(as_name(described["name"], "a function's name"), str(described["digest"]), settings, None, recorded)

    @property
    def description(self) -> dict[str, Any]:
        """Return the name, the digest and the settings, as plain values."""
        return {"name": self.name, "digest": self.digest, "settings": dict(self.settings)}

    def __str__(self) -> str:
        settings = ",".join(f"{key}={_word(value)}" for key, value in self.settings.items())
        return f"{self.name}({settings})" if settings else self.name

    def measure(self, plan: Plan) -> Time:
        """Return its answer as a measure, which is finite and rounded."""
        answer = self.answer(plan)
        if abs(answer) > LARGEST_MEASURE:
            fix = "plan.due is infinite for a job without a due date" if math.isinf(answer) else "scale it down"
            raise self._error(f"returned {answer:g}", f"a measure must lie within ±{LARGEST_MEASURE:g}, and {fix}")
        rounded = Decimal(round(answer * 10**MEASURE_DECIMALS)).scaleb(-MEASURE_DECIMALS)
        return exact(float(rounded), self.name)

    def violation(self, plan: Plan) -> float:
        """Return its answer as a constraint: how far that is broken, or 0."""
        answer = self.answer(plan)
        return answer if answer > TOLERANCE else 0.0

    def answer(self, plan: Plan) -> float:
        """Call the function on a plan, and return its answer as a number."""
        if self.load is None:
            return self._recorded_answer(plan)
        answer = call_users_code(self.name, self.load(), plan, **self.settings)
        if getattr(answer, "shape", None) == ():
            answer = answer.item()
        if isinstance(answer, bool):
            raise self._error(f"returned {answer}", "return a number; for a constraint, 0 means that it holds")
        if not isinstance(answer, Real | Decimal):
            what = "an array" if hasattr(answer, "shape") else show(answer)
            raise self._error(f"returned {what}", "return one number")
        if math.isnan(answer):
            raise self._error("returned NaN", "look for 0 / 0, and for sums or products with an infinite plan.due")
        return float(answer)

    def _recorded_answer(self, plan: Plan) -> float:
        digest = digest_of_plan(plan)
        if digest not in self.recorded:
            raise InputError(f"the schedule is not the one that {self.name} was given; check it with lsjsp check")
        return self.recorded[digest]

    def _error(self, what: str, fix: str) -> FunctionError:
        place = place_of(self.load()) if self.load else ""
        return FunctionError(f"{self.name} {what}{place}; {fix}")


def as_function(given: object, what: str) -> Function | None:
    """Return a user's callable as a `Function`. The keywords of a `functools.partial` are its settings."""
    if given is None or isinstance(given, Function):
        return given
    if not callable(given):
        raise InputError(f"{what} must be a function of a plan, not {show(given)}")
    settings: Mapping[str, Any] = {}
    if isinstance(given, partial) and not given.args:
        settings = given.keywords
        given = given.func
    return Function.loaded(getattr(given, "__name__", type(given).__name__), partial(_itself, given), settings)


def bound_settings(
    name: str, code: object, settings: Mapping[str, Any], first: tuple[str, ...], settings_key: str = ""
) -> dict[str, Any]:
    """Return the values of all the arguments of a user's function that follow the `first` ones.

    Raise an InputError unless the function takes the `first` arguments, and then these settings. That error names the
    `settings_key`, under which the user gives settings, if one of them lacks a value.
    """
    listed = ", ".join(first)
    if not callable(code):
        raise InputError(f"{name} is no function; define it as def name({listed})")
    try:
        signature = inspect.signature(code)
    except ValueError:  # compiled code need not have one
        return dict(settings)
    parameters = list(signature.parameters.values())
    kinds = {parameter.kind for parameter in parameters}
    filled = [parameter.name for parameter in parameters[: len(first)] if parameter.kind is not parameter.KEYWORD_ONLY]
    takes_too_few = len(filled) < len(first) and inspect.Parameter.VAR_POSITIONAL not in kinds
    if takes_too_few or settings.keys() & filled:
        raise InputError(f"{name} must take ({listed}), and then its settings; change its definition{place_of(code)}")
    known = [parameter.name for parameter in parameters if parameter.name not in filled]
    unknown = [key for key in settings if key not in known]
    if unknown and inspect.Parameter.VAR_KEYWORD not in kinds:
        fix = suggest(unknown[0], known) if known else "it has none"
        raise InputError(f"{name} has no setting {show(unknown[0])}; {fix}")
    try:
        arguments = signature.bind(*first, **settings)
    except TypeError as error:
        fix = f"it gets ({listed}) and its settings, so give a setting a default or a value"
        if settings_key:
            fix += f", as in {settings_key}.NAME"
        raise InputError(f"{name}{place_of(code)}: {error}; {fix}") from None
    arguments.apply_defaults()
    return {key: value for key, value in arguments.arguments.items() if key in known}


def call_users_code(name: str, code: Callable[..., Any], /, *arguments: object, **settings: object) -> Any:
    """Call a user's function, and turn whatever it raises into a short error with the place in its file."""
    try:
        return code(*arguments, **settings)
    except Exception as error:
        place = place_of_error(error) or place_of(code)
        if isinstance(error, ValueError) and "read-only" in str(error):
            raise FunctionError(f"{name} writes to a read-only array{place}; change a copy of it") from error
        cause = " ".join(str(error).split())[:300]
        raise FunctionError(f"{name} raised {type(error).__name__}({cause}){place}") from error


def place_of_error(error: BaseException) -> str:
    """Return the last line in the called function's file that an error passed, as words that follow a verb."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    in_that_file = [frame for frame in frames if frame.filename == frames[0].filename]
    return f" at {in_that_file[-1].filename}, line {in_that_file[-1].lineno}" if frames else ""


def place_of(function: Callable[..., Any]) -> str:
    """Return where a function is defined, as words that follow a verb."""
    code = getattr(inspect.unwrap(function), "__code__", None)
    return f" at {code.co_filename}, line {code.co_firstlineno}" if code else ""


def _itself(code: Callable[..., Any]) -> Callable[..., Any]:
    return code


def _word(value: object) -> str:
    return f"[{','.join(map(_word, value))}]" if isinstance(value, list | tuple) else show(value).strip("'")

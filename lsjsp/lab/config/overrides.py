"""Arguments are read in Hydra's override language, with file names left as they are typed, and sweeps are expanded."""

import json
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import product
from pathlib import Path
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString, ValueType
from hydra.errors import HydraException

from lsjsp.files.planner.schema import TABLE_NAMES
from lsjsp.files.readings import LISTS
from lsjsp.lab.tracking.address import HIDDEN, redacted
from lsjsp.lab.tracking.secrets import Secrets
from lsjsp.model.errors import InputError, show
from lsjsp.model.values import plain

OPERATOR_KEYS = "solver.operators."
FUNCTION_KEYS = {"instance": "instance.function", "variant": "variant.constraint", "objective": "objective.function"}
"""These name the user's functions, by their group."""

# The values of these keys are file names and the like, which Hydra's grammar would reject or take for something else.
_TEXT_KEYS = {
    "by",
    "experiment",
    "hydra.run.dir",
    "hydra.sweep.dir",
    "instance.decimal",
    "instance.readings",
    "instance.separator",
    "instance.start",
    "instance.version",
    "instance.words",
    "name",
    "output",
    "pack",
    "references",
    "save",
    "solver.export",
    "storage",
    "tracking.experiment",
    "tracking.uri",
}
# These are text too, but a comma makes a sweep, unless there is a file of that name.
_SWEPT_TEXT_KEYS = {
    "freeze",
    "initial",
    "instance.calendars",
    "instance.changeovers",
    "instance.materials",
    "instance.orders",
    "instance.parts",
    "instance.path",
    "instance.progress",
    "instance.resources",
    "now",
}
_LIST_KEYS = [f"instance.{key}" for key in LISTS]
# These need no +: no YAML can list the settings of the user's functions, and any objective may be given a function.
_OPEN_KEYS = (OPERATOR_KEYS, "objective.function", *(f"{group}.settings." for group in FUNCTION_KEYS))
_OPEN_KEYS += tuple(f"instance.columns.{table}." for table in TABLE_NAMES)
_IMPLIED_CHOICES = {
    "instance.path": "instance=file",
    "instance.function": "instance=function",
    "objective.targets": "objective=goals",
    "objective.measures": "objective=front",
    "objective.function": "objective=function",
}
_RESERVED_WORDS = ("null", "true", "false", "inf", "nan")
_QUOTES = ("'", '"')


def key_of(argument: str) -> str:
    """Return an argument's key, without any + or ~."""
    return argument.partition("=")[0].lstrip("+~")


@lru_cache(maxsize=4096)
def parse(argument: str) -> Override:
    """Return an argument as Hydra reads it, once text that the user has not quoted is in quotes."""
    name, equals, value = argument.partition("=")
    if equals and argument.startswith(_OPEN_KEYS):
        name = f"++{name}"
    spelled = f"{name}{equals}{_with_quotes(key_of(argument), value)}"
    try:
        return OverridesParser.create().parse_overrides([spelled])[0]
    except HydraException:
        fix = f"put the value in quotes, as \"{name}='...'\"" if equals else "write it as key=value"
        raise InputError(f"cannot read the argument {show(redacted(spelled))}; {fix}") from None


def _with_quotes(key: str, value: str) -> str:
    """Return the value with quotes around each text in it, if the key takes text."""
    if value in ("", "null") or value.startswith(_QUOTES):
        return value
    if key in _LIST_KEYS and value.startswith("["):
        if any(quote in value for quote in _QUOTES):
            return value
        return literal([word.strip() for word in value[1:].removesuffix("]").split(",")])
    is_file_of_machines = key == "instance.machines" and re.search(r"\.[A-Za-z]+$", value)  # and not their count
    if key in _SWEPT_TEXT_KEYS or is_file_of_machines:
        texts = [value] if Path(value).exists() else value.split(",")
        return ",".join(map(quoted, texts))
    if key in _TEXT_KEYS or key in _LIST_KEYS or key.startswith("instance.columns."):
        return quoted(value)
    return value


def quoted(text: str) -> str:
    """Return a text in the quotes of Hydra's grammar."""
    return QuotedString(text, Quote.single).with_quotes()


def literal(value: object) -> str:
    """Return a value as an override has to spell it."""
    if isinstance(value, str):
        is_plain_word = re.fullmatch(r"(?a)[A-Za-z_][\w./-]*", value) and value.lower() not in _RESERVED_WORDS
        return value if is_plain_word else quoted(value)
    if isinstance(value, list | tuple):
        items = [quoted(item) if isinstance(item, str) else literal(item) for item in value]
        return f"[{','.join(items)}]"
    return json.dumps(value, default=plain)


def masked(override: str) -> str:
    """Return an override as it may be recorded. Hydra's own keys still have work to do, and are masked when saved."""
    name, equals, _ = override.partition("=")
    if not equals or key_of(override).startswith("hydra"):
        return redacted(override)
    value = parse(override).value()
    public = Secrets().masked(value, key_of(override))
    if public == value:
        return override
    return f"{name}={HIDDEN if isinstance(public, dict) else literal(public)}"


def is_sweep(arguments: Iterable[str]) -> bool:
    """Tell whether any argument has the form of a sweep."""
    return any(parse(argument).is_sweep_override() for argument in arguments)


def expand(arguments: Iterable[str]) -> list[list[str]]:
    """Return the overrides for every combination of the swept values. Of two arguments with one key, the later counts.

    A path implies `instance=file`, targets `objective=goals`, measures `objective=front`, and a function its group's.
    The values of a key that takes a list, such as `instance.ignore`, add up.
    """
    arguments = _with_implied_choices(list(arguments))
    arguments += _joined_lists(arguments)
    alternatives = {key_of(argument): _alternatives(argument) for argument in arguments}
    return [list(combination) for combination in product(*alternatives.values())]


def _with_implied_choices(arguments: list[str]) -> list[str]:
    for key, choice in _IMPLIED_CHOICES.items():
        given_keys = set(map(key_of, arguments))
        if key in given_keys and key_of(choice) not in given_keys:
            arguments = [choice, *arguments]
    return arguments


def _joined_lists(arguments: Sequence[str]) -> list[str]:
    """Return an override with all the values of each list that is given more than once."""
    joined = []
    for key in _LIST_KEYS:
        values = [parse(argument).value() for argument in arguments if key_of(argument) == key]
        if len(values) > 1:
            lists = [value if isinstance(value, list) else [value] for value in values]
            names = [str(name) for names in lists for name in names if name is not None]
            joined.append(f"{key}={literal(names)}")
    return joined


def _alternatives(argument: str) -> list[str]:
    """Return an override for each value of an argument."""
    override = parse(argument)
    if not override.is_sweep_override():
        return [override.input_line or argument]
    if not override.is_discrete_sweep() or override.value_type == ValueType.GLOB_CHOICE_SWEEP:
        raise InputError(f"cannot sweep {show(argument)}; list the values, or use range()")
    alternatives = [f"{override.get_key_element()}={value}" for value in override.sweep_string_iterator()]
    if not alternatives:
        raise InputError(f"{show(argument)} has no values; give it at least one")
    return alternatives


def take(arguments: Sequence[str], keys: Iterable[str]) -> tuple[dict[str, Any], list[str]]:
    """Return the values of the arguments that have one of the keys or lie under one, and the other arguments."""
    wanted = set(keys)
    values = {}
    others = []
    for argument in arguments:
        key = key_of(argument)
        if key not in wanted and key.partition(".")[0] not in wanted:
            others.append(argument)
        elif parse(argument).is_sweep_override():
            raise InputError(f"{key} takes one value here, not a sweep")
        else:
            values[key] = parse(argument).value()
    return values, others

"""Hydra's override language: reading arguments, and expanding sweeps."""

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

from lsjsp.files.readings import LISTS
from lsjsp.lab.tracking.address import HIDDEN, redacted
from lsjsp.lab.tracking.secrets import Secrets
from lsjsp.model.errors import InputError, show
from lsjsp.model.values import plain

# Their values are file names and the like, which Hydra's grammar would reject or take for something else.
_TEXT_KEYS = {"instance.decimal", "solver.export", "references"}
_TEXT_KEYS |= {"tracking.uri", "tracking.experiment", "hydra.run.dir", "hydra.sweep.dir"}
_TEXT_KEYS |= {"experiment", "storage", "output", "name", "instance.start", "instance.separator"}
_TEXT_KEYS |= {"instance.readings", "instance.words", "instance.version", "save", "by", "pack"}
_LIST_KEYS = [f"instance.{key}" for key in LISTS]
_SWEPT_TEXT_KEYS = {
    "initial",
    "now",
    "freeze",
    *(
        f"instance.{key}"
        for key in ("path", "changeovers", "orders", "calendars", "materials", "resources", "progress")
    ),
}
_TEXT_KEYS |= _SWEPT_TEXT_KEYS
OPERATOR_KEYS = "solver.operators."
FUNCTION_KEYS = {"instance": "instance.function", "variant": "variant.constraint", "objective": "objective.function"}
"""These name the user's functions, by their group."""
# No YAML can list the settings of the user's functions, and any objective may be given a function.
_OPEN_KEYS = (OPERATOR_KEYS, "objective.function", *(f"{group}.settings." for group in FUNCTION_KEYS))
_IMPLIED = {
    "instance.path": "instance=file",
    "instance.function": "instance=function",
    "objective.targets": "objective=goals",
    "objective.measures": "objective=front",
    "objective.function": "objective=function",
}


def quoted(text: str) -> str:
    return QuotedString(text, Quote.single).with_quotes()


def literal(value: object) -> str:
    """Return a value as an override has to spell it."""
    if isinstance(value, str):
        is_plain = re.fullmatch(r"(?a)[A-Za-z_][\w./-]*", value) and value.lower() not in (
            "null",
            "true",
            "false",
            "inf",
            "nan",
        )
        return value if is_plain else quoted(value)
    if isinstance(value, list | tuple):
        return f"[{','.join(quoted(item) if isinstance(item, str) else literal(item) for item in value)}]"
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


def key_of(argument: str) -> str:
    return argument.partition("=")[0].lstrip("+~")


@lru_cache(maxsize=4096)
def parse(argument: str) -> Override:
    if argument.startswith(_OPEN_KEYS) and "=" in argument:
        argument = f"++{argument}"
    name, equals, value = argument.partition("=")
    if key_of(argument) in _LIST_KEYS and value[:1] == "[" and not {*value} & {*"'\""}:
        argument = f"{name}=[{','.join(quoted(word.strip()) for word in value[1:].removesuffix(']').split(','))}]"
    elif _is_text(key_of(argument), value) and value not in ("", "null") and value[0] not in "'\"":
        several = key_of(argument) in _SWEPT_TEXT_KEYS and not Path(value).exists()
        argument = f"{name}={','.join(map(quoted, value.split(',') if several else [value]))}"
    try:
        return OverridesParser.create().parse_overrides([argument])[0]
    except HydraException:
        fix = f"put the value in quotes, as \"{name}='...'\"" if equals else "write it as key=value"
        raise InputError(f"cannot read the argument {show(redacted(argument))}; {fix}") from None


def _is_text(key: str, value: str) -> bool:
    return key in _TEXT_KEYS or key.startswith("instance.columns.") or (key in _LIST_KEYS and value[:1] != "[")


def is_sweep(arguments: Iterable[str]) -> bool:
    return any(parse(argument).is_sweep_override() for argument in arguments)


def expand(arguments: Iterable[str]) -> list[list[str]]:
    """Every combination of the swept values. Of two arguments with one key, the later counts.

    A path implies `instance=file`, targets `objective=goals`, measures `objective=front`, and a function its group's.
    All that is ignored or accepted adds up.
    """
    arguments, choices = list(arguments), dict[str, list[str]]()
    for key, group in _IMPLIED.items():
        if key in map(key_of, arguments) and key_of(group) not in map(key_of, arguments):
            arguments.insert(0, group)
    for key in _LIST_KEYS:
        if len(given := [parse(a).value() for a in arguments if key_of(a) == key]) > 1:
            names = [name for own in given for name in (own if isinstance(own, list) else [own]) if name is not None]
            arguments.append(f"{key}=[{','.join(quoted(str(name)) for name in names)}]")
    for argument in arguments:
        override = parse(argument)
        if not override.is_sweep_override():
            choices[key_of(argument)] = [override.input_line or argument]
        elif override.is_discrete_sweep() and override.value_type != ValueType.GLOB_CHOICE_SWEEP:
            choices[key_of(argument)] = [f"{override.get_key_element()}={v}" for v in override.sweep_string_iterator()]
        else:
            raise InputError(f"cannot sweep {show(argument)}; list the values, or use range()")
        if not choices[key_of(argument)]:
            raise InputError(f"{show(argument)} has no values; give it at least one")
    return [list(combination) for combination in product(*choices.values())]


def take(arguments: Sequence[str], keys: Iterable[str]) -> tuple[dict[str, Any], list[str]]:
    """The values of the arguments under `keys`, and the other arguments."""
    wanted, values, rest = set(keys), {}, []
    for argument in arguments:
        if key_of(argument) not in wanted and key_of(argument).split(".")[0] not in wanted:
            rest.append(argument)
        elif parse(argument).is_sweep_override():
            raise InputError(f"{key_of(argument)} takes one value here, not a sweep")
        else:
            values[key_of(argument)] = parse(argument).value()
    return values, rest

"""The slots of `solver=genetic`, and what may stand in them. This loads no kernels, so that configs can be read."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from lsjsp.files.python import Definition
from lsjsp.model.errors import InputError, show

WITH_SLOTS = ("genetic",)  # solvers
SLOTS = {
    "selection": ("population", "count", "rng"),
    "crossover": ("a", "b", "rng"),
    "mutation": ("chromosome", "rng"),
    "replacement": ("population", "children", "rng"),
    "improvement": ("chromosome", "rng"),
}
"""With the arguments that a user's function takes."""


class UserFunction(NamedTuple):
    name: str
    function: Callable[..., Any]


def entries(value: object) -> list[Any]:
    """Of one slot."""
    several = isinstance(value, Sequence) and not isinstance(value, str | UserFunction)
    return list(value) if several else [] if value in (None, "none") else [value]  # type: ignore[call-overload]


def is_users(entry: object) -> bool:
    """Whether it is `FILE.function`."""
    return isinstance(entry, str) and "." in entry


def find_function(target: str, places: Sequence[Path]) -> Definition:
    if found := Definition.find(target, places):
        return found
    file = target.rpartition(".")[0].replace(".", "/")
    raise InputError(
        f"found no Python file for {show(target)}; write FILE.function, and put {file}.py in the working directory"
    )


def by_operator(settings: object) -> dict[str, dict[str, Any]]:
    """From `solver.operators`, where a name with dots may be nested."""
    if not isinstance(settings, Mapping):
        raise InputError(f"operators must map each operator's name to its settings, not {show(settings)}")
    found: dict[str, dict[str, Any]] = {}
    for path, value in _leaves(settings):
        name, _, key = path.rpartition(".")
        if not name:
            raise InputError(f"operators.{key} needs an operator's name and a setting, as in operators.tournament.size")
        found.setdefault(name, {})[key] = value
    return found


def _leaves(values: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in values.items():
        yield from _leaves(value, f"{prefix}{key}.") if isinstance(value, Mapping) else [(f"{prefix}{key}", value)]

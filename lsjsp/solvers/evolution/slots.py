"""The slots of a genetic algorithm, and what may stand in them. This loads no kernels, so configs can be read fast."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from lsjsp.files.python import Definition
from lsjsp.model.errors import InputError, show

WITH_SLOTS = (
    *("ga", "genetic", "ga_thesis", "ga_two_phase", "ga_rules", "ga_islands", "ga_lp", "ga_two_stage", "ga_vns"),
    *("nsga2", "spea2", "moead"),
)

SLOTS = {
    "initialisation": ("chromosome", "rng"),
    "selection": ("population", "count", "rng"),
    "crossover": ("a", "b", "rng"),
    "mutation": ("chromosome", "rng"),
    "improvement": ("chromosome", "rng"),
    "replacement": ("population", "children", "rng"),
}
"""Each slot has the arguments that a user's function in it takes."""

_MODULES = {
    "initialisation": {
        "evolution.operators.initialisation": "random usual dispatch",
        "ga.operators": "restart",
    },
    "selection": {
        "evolution.operators.selection": "tournament roulette rank by_place",
        "ga.operators": "aimed",
        "literature.moead": "neighbours",
    },
    "crossover": {
        "evolution.operators.crossover": "spc1 spc2 uniform blend pmx ox job_level pox jox any_crossover",
        "ga.operators": "by_times",
    },
    "mutation": {
        "evolution.operators.mutation": (
            "sstm creep reset msi swap insertion near_insertion inversion machine small_change"
        ),
        "ga.operators": "resplit",
    },
    "improvement": {
        "evolution.operators.improvement": "annealing tabu packing justification",
        "ga.operators": "local_search",
        "literature.ga_lp": "lp",
        "literature.ga_vns": "vns",
    },
    "replacement": {
        "evolution.operators.replacement": "generational elitist steady_state distinct",
        "ga.operators": "spaced",
        "literature.nsga2": "nondominated",
        "literature.spea2": "strength",
        "literature.moead": "decomposition",
    },
}
BUILT_IN = {
    slot: {name: module for module, names in modules.items() for name in names.split()}
    for slot, modules in _MODULES.items()
}
"""This has each slot's operators, with the module that defines a function of that name. It is imported on use."""


class UserFunction(NamedTuple):
    """A user's operator, with the name under which it is configured and logged."""

    name: str
    function: Callable[..., Any]


def as_list(value: Any) -> list[Any]:
    """Return what stands in a slot as a list, whose entries may be lists themselves."""
    if _is_list(value):
        return list(value)
    return [] if value in (None, "none") else [value]


def entries(value: object) -> list[Any]:
    """Return all the operators that stand in a slot."""
    return [entry for group in as_list(value) for entry in as_list(group)]


def with_each_entry(value: Any, change: Callable[[Any], Any]) -> Any:
    """Return what stands in a slot, with each operator changed and the lists kept."""
    if _is_list(value):
        return [with_each_entry(entry, change) for entry in value]
    return change(value)


def _is_list(value: object) -> bool:
    return isinstance(value, Sequence) and not isinstance(value, str | UserFunction)


def is_users(entry: object) -> bool:
    """Return whether an entry names a user's function, as `FILE.function`."""
    return isinstance(entry, str) and "." in entry


def find_function(target: str, places: Sequence[Path]) -> Definition:
    """Return where `FILE.function` is defined, without running the file."""
    definition = Definition.find(target, places)
    if definition:
        return definition
    file = target.rpartition(".")[0].replace(".", "/")
    raise InputError(
        f"found no Python file for {show(target)}; write FILE.function, and put {file}.py in the working directory"
    )


def by_operator(settings: object) -> dict[str, dict[str, Any]]:
    """Return each operator's settings from `solver.operators`, where a name with dots may be nested."""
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
        if isinstance(value, Mapping):
            yield from _leaves(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value

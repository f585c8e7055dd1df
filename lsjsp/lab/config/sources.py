"""Each kind of `instance` takes its own keys, and has its own way to make or read a shop."""

from collections.abc import Callable
from typing import Any, NamedTuple

from lsjsp.files.account import Account
from lsjsp.files.instances import read_with_account
from lsjsp.files.readings import SAVED
from lsjsp.instances.added_rules import with_added_rules
from lsjsp.instances.balanced import balanced_instance
from lsjsp.instances.builtin import builtin_instance, taillard_instance
from lsjsp.instances.factories import factory_instance
from lsjsp.instances.generator import random_instance
from lsjsp.instances.planted.factory import planted_factory
from lsjsp.instances.planted.library import planted_shop
from lsjsp.instances.planted.shop import Planted
from lsjsp.instances.proven import proven_instance
from lsjsp.lab.config.problem_code import ProblemCode
from lsjsp.lab.config.schema import FILE_KEYS, InstanceConfig, RunConfig
from lsjsp.lab.config.shell import native
from lsjsp.model.errors import InputError, at
from lsjsp.model.shop.instance import Instance

REPLACED = (
    "demand",
    "max_lots",
    "shift_length",
    "min_lot_size",
    "max_lot_size",
    "lot_multiple",
    "setters",
    "operators",
    "max_wait",
)
"""These keys replace the values of any kind of instance."""
OBJECTIVES = {"planted_factory": "tardiness"}
"""These kinds are not made for the makespan, and have another default objective."""

_CLOCK_KEYS = ("start", "time_unit")  # these replace values too, but change no number
_KEYS_OF_KIND: dict[str, tuple[str, ...]] = {
    "random": (
        "jobs",
        "machines",
        "seed",
        "unit_times",
        "demands",
        "route_length",
        "setup_ratio",
        "changeover_spread",
        "matched_changeovers",
        "options",
        "transfer",
        "dated",
        "assemblies",
        "configurations",
        "cycles",
    ),
    "factories": ("seed", "jobs"),
    "taillard": ("number",),
    "balanced": ("number", "family"),
    "proven": ("number",),
    "function": ("function", "settings"),
    "planted": ("number", "seed", "operations", "machines", "lots", "route_length", "setup_share"),
    "planted_factory": ("seed", "operations", "lots", "setup_share", "setters", "assemblies"),
    "file": tuple(dict.fromkeys((*FILE_KEYS, "number", "format", "strict", *SAVED))),
}
_ADDED_RULES = ("wait_share", "outside_share", "lead_times", "people_shifts", "deadlines")
_KINDS_WITH_ADDED_RULES = ("random", "workshop", "factory", "factories")
_GENERATORS: dict[str, Callable[..., Instance]] = {
    "random": random_instance,
    "factories": factory_instance,
    "taillard": taillard_instance,
    "balanced": balanced_instance,
    "proven": proven_instance,
}
_PLANTERS: dict[str, Callable[..., Planted]] = {"planted": planted_shop, "planted_factory": planted_factory}


class Source(NamedTuple):
    """A source is an instance, with its reader's `account` of a file, or with what was `planted` in it."""

    instance: Instance
    account: Account
    planted: Planted | None = None


def instance_values(config: InstanceConfig) -> dict[str, Any]:
    """Return the kind, and the value of every key that this kind takes."""
    keys = ("kind", *_KEYS_OF_KIND.get(config.kind, ()), *REPLACED, *_CLOCK_KEYS)
    return {key: getattr(config, key) for key in keys} | _added_rules(config)


def source_key(config: RunConfig) -> str:
    """Return a text that is the same for all configs with the same source."""
    variant = config.variant.name if config.instance.kind in _PLANTERS else None
    return repr((config.instance, config.now is None, variant))


def load_source(config: RunConfig, say: Callable[[str], object], code: ProblemCode) -> Source:
    """Make or read the config's instance. `say` is told how a file was read."""
    keys = config.instance
    if keys.settings and keys.kind != "function":
        raise InputError("instance.settings are those of instance.function; give that, or leave them out")
    if keys.setup_ratio is not None and keys.demand is not None:
        raise InputError(f"instance.setup_ratio is of the drawn demands; write instance.demands={keys.demand} instead")
    settings = {key: getattr(keys, key) for key in _KEYS_OF_KIND.get(keys.kind, ())}
    replaced = {key: getattr(keys, key) for key in (*REPLACED, *_CLOCK_KEYS) if getattr(keys, key) is not None}
    if keys.kind == "file":
        source = _read_file(settings | replaced, config.now is not None, say)
    elif keys.kind == "function":
        source = Source(code.generated_instance(keys.function, keys.settings), Account())
    elif keys.kind in _PLANTERS:
        planted = _PLANTERS[keys.kind](config.variant.name, **settings)
        source = Source(planted.instance, Account(), planted)
    elif keys.kind in _GENERATORS:
        source = Source(_GENERATORS[keys.kind](**settings), Account())
    else:
        source = Source(builtin_instance(keys.kind), Account())
    with at("instance"):
        instance = source.instance.override(**replaced) if replaced else source.instance
    return source._replace(instance=with_added_rules(instance, keys.seed or 0, **_added_rules(keys)))


def _added_rules(config: InstanceConfig) -> dict[str, Any]:
    """Return the keys of the rules that are drawn once a shop is made, if its kind takes them."""
    if config.kind not in _KINDS_WITH_ADDED_RULES:
        return {}
    return {key: getattr(config, key) for key in _ADDED_RULES}


def _read_file(settings: dict[str, Any], replanning: bool, say: Callable[[str], object]) -> Source:
    if not settings["path"]:
        raise InputError("instance=file needs a file; give it as instance.path=...")
    files = {key: native(str(settings[key])) for key in FILE_KEYS if settings[key]}
    instance, account = read_with_account(**settings | files, replanning=replanning)
    if account.text:
        say(f"Read {files['path']}:\n{account.text}")
    return Source(instance, account)

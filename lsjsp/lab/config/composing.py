"""Hydra composes the configs, OmegaConf checks them against the schema, and every mistake is told in one line."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, is_dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

import yaml
from hydra import initialize_config_dir
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.global_hydra import GlobalHydra
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import MISSING, DictConfig, OmegaConf
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException

from lsjsp.lab.config.hydra_internals import CachingLoader, remembered
from lsjsp.lab.config.overrides import FUNCTION_KEYS, expand, key_of, parse
from lsjsp.lab.config.schema import GROUPS, RunConfig
from lsjsp.model.errors import InputError, show, suggest

_SWEEPER_PARAMS = "hydra.sweeper.params"
_EXTRA_OF_LAUNCHER = {"ray": "ray", "submitit_slurm": "slurm", "submitit_local": "slurm"}
_TYPE_IN_WORDS = {"Integer": "a whole number", "Float": "a number", "bool": "true or false"}
_PACKAGE = Path(__file__).parents[2]
_T = TypeVar("_T")


@dataclass(frozen=True)
class Settings:
    """A composed config has its checked values, its values as they were `written`, and Hydra's own part."""

    config: RunConfig
    written: dict[str, Any]
    hydra: dict[str, Any]

    @property
    def choices(self) -> dict[str, str]:
        """Return the option that was chosen in each group."""
        return dict(self.hydra["runtime"]["choices"])


class Composer:
    """A composer finds configs in the package, then in `folders`, then in `conf/` under the working directory."""

    def __init__(self, folders: Sequence[Path] = ()) -> None:
        for folder in folders:
            if not folder.is_dir():
                raise InputError(f"--config-dir {folder}: no such folder; check the path")
        our_folder = shipped("conf").resolve()
        existing = [folder.resolve() for folder in (*folders, Path("conf")) if folder.is_dir()]
        self.folders = [folder for folder in dict.fromkeys(existing) if folder != our_folder]
        with initialize_config_dir(str(our_folder), job_name="lsjsp", version_base="1.3"):
            search_path = GlobalHydra.instance().config_loader().get_search_path()
        for folder in self.folders:
            search_path.prepend("user", f"file://{folder}", SearchPathQuery(provider="schema"))
        has_users_files = any(folder != shipped("experiments").resolve() for folder in self.folders)
        self.loader = CachingLoader(search_path, may_change=has_users_files)
        self._sweeps_by_choices: dict[tuple[str, ...], list[str]] = {}

    def compose(self, overrides: Sequence[str], mode: RunMode = RunMode.RUN) -> DictConfig:
        """Return the whole config, with Hydra's own part."""
        with one_line():
            try:
                return self.loader.load_configuration("config", list(overrides), mode)
            except HydraException as error:
                raise InputError(self._explain(overrides) or str(error).splitlines()[0]) from None

    def settings(self, overrides: Sequence[str]) -> Settings:
        """Compose the config, and check it against the schema."""
        values = as_dict(self.compose(overrides))
        hydra = values.pop("hydra")
        solver_file = hydra["runtime"]["choices"]["solver"]
        values["solver"] = {"name": solver_file} | values.get("solver", {})
        config = typed(RunConfig, _without_defaults(values, RunConfig()))
        return Settings(config, values, hydra)

    def cells(self, arguments: Sequence[str]) -> list[list[str]]:
        """Return the overrides of each run. Hydra's `sweeper.params` sweep too, where no argument has their key."""
        sweeper_params = [argument for argument in arguments if key_of(argument).startswith(_SWEEPER_PARAMS)]
        sweeps = [sweep for argument in sweeper_params for sweep in _sweeps_in(argument)]
        others = [argument for argument in arguments if argument not in sweeper_params]
        cells = expand([*sweeps, *others])
        if not self.folders:  # our own configs have no params
            return cells
        return [whole for cell in cells for whole in expand([*self._configured_sweeps(cell), *cell])]

    def _configured_sweeps(self, overrides: Sequence[str]) -> list[str]:
        """Return the sweeps that the chosen config files have under `hydra.sweeper.params`."""
        choices = tuple(override for override in overrides if not self.loader.only_sets_value(override))
        if choices not in self._sweeps_by_choices:
            with one_line():
                params = self.compose(choices).hydra.sweeper.get("params") or {}
                self._sweeps_by_choices[choices] = _as_overrides(params)
        return self._sweeps_by_choices[choices]

    def _explain(self, overrides: Sequence[str]) -> str | None:
        """Return a message about the override that Hydra stumbled over, if it can be found."""
        choices = [override for override in overrides if key_of(override) in GROUPS or "/" in key_of(override)]
        for choice in choices:
            if message := self._explain_unknown_option(choice):
                return message
        try:
            config = self.loader.load_configuration("config", choices, RunMode.RUN)
        except HydraException:
            return None
        known_keys = list(flattened(as_dict(config)))
        for override in overrides:
            needs_its_key = override not in choices and not override.startswith(("+", "~"))
            if needs_its_key and not has_key(known_keys, key_of(override)):
                return _explain_unknown_key(key_of(override), known_keys, config.hydra.runtime.choices, overrides)
        return None

    def _explain_unknown_option(self, choice: str) -> str | None:
        group = key_of(choice)
        option = str(parse(choice).value())
        options = self.loader.get_group_options(group)
        if option in options:
            return None
        if group == "hydra/launcher" and option in _EXTRA_OF_LAUNCHER:
            extra = _EXTRA_OF_LAUNCHER[option]
            return f"the launcher {option} is not installed; install this package with its extra, as '.[{extra}]'"
        return f"unknown {group} {show(option)}; {suggest(option, options)}"


def _explain_unknown_key(key: str, known_keys: list[str], choices: Mapping[str, str], overrides: Sequence[str]) -> str:
    group, _, name = key.partition(".")
    candidates = [known for known in known_keys if known.startswith(f"{group}.")]
    if not candidates:
        candidates = [*GROUPS, *(known for known in known_keys if "hydra" not in known)]
    message = f"unknown key {show(key)}"
    if group in GROUPS:
        message += f" for {group}={choices[group]}"
    if any(key_of(override) == FUNCTION_KEYS.get(group) for override in overrides):
        message += f" (an argument of your function is {group}.settings.{name})"
    return f"{message}; {suggest(key, candidates)}"


def _sweeps_in(argument: str) -> list[str]:
    """Return the overrides that an argument under `hydra.sweeper.params` stands for."""
    swept_key = key_of(argument).removeprefix(_SWEEPER_PARAMS).lstrip(".")
    override = parse(argument)
    if swept_key:
        sweep = argument.partition("=")[2] if override.is_sweep_override() else override.value()
        return [f"{swept_key}={sweep}"]
    params = None if override.is_sweep_override() else override.value() or {}
    if not isinstance(params, dict):
        raise InputError(f"{_SWEEPER_PARAMS} maps keys to sweeps; or give the sweep itself, as in 'seed=range(3)'")
    return _as_overrides(params)


def _as_overrides(values: Mapping[str, Any]) -> list[str]:
    return [f"{key}={value}" for key, value in flattened(values).items()]


def _without_defaults(values: Mapping[str, Any], defaults: object) -> dict[str, Any]:
    """Return the values that differ from those of a dataclass, since checking a value takes long."""
    differing = {}
    for key, value in values.items():
        default = vars(defaults).get(key, MISSING)
        if is_dataclass(default) and isinstance(value, dict):
            differing[key] = _without_defaults(value, default)
        elif default == MISSING or type(value) is not type(default) or value != default:
            differing[key] = value
    return differing


def shipped(folder: str) -> Path:
    """Return a folder that stands at the top of a checkout, and inside the package in a wheel."""
    packaged = _PACKAGE / folder
    return packaged if packaged.is_dir() else _PACKAGE.parent / folder


def typed(schema: type[_T], *layers: Any) -> _T:
    """Merge layers of settings, and return them as the dataclass `schema`. A layer that is a config is used up."""
    with one_line():
        defaults = remembered((schema,), partial(OmegaConf.structured, schema))
        return cast(_T, OmegaConf.to_object(OmegaConf.unsafe_merge(defaults, *layers)))


def as_dict(config: DictConfig, resolve: bool = False) -> dict[str, Any]:
    """Return a config as plain Python values."""
    return cast(dict[str, Any], OmegaConf.to_container(config, resolve=resolve, enum_to_str=True))


def nested(values: Mapping[str, Any]) -> DictConfig:
    """Return the config that has these values under their dotted keys."""
    config = OmegaConf.create()
    with one_line():
        for key, value in values.items():
            OmegaConf.update(config, key, value)
    return config


def flattened(values: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Return nested values by their dotted keys, each of which begins with `prefix`."""
    flat: dict[str, Any] = {}
    for key, value in values.items():
        if isinstance(value, Mapping):
            flat |= flattened(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = value
    return flat


def has_key(dotted_keys: Sequence[str], key: str) -> bool:
    """Tell whether the key is one of the dotted keys, or a section that holds one."""
    return any(dotted == key or dotted.startswith(f"{key}.") for dotted in dotted_keys)


@contextmanager
def one_line() -> Iterator[None]:
    """Turn the errors of OmegaConf and YAML into short ones that name the key."""
    try:
        yield
    except MissingMandatoryValue as error:
        raise InputError(f"{error.full_key} is missing; give it as {error.full_key}=...") from None
    except OmegaConfBaseException as error:
        cause = str(error).splitlines()[0]
        if unknown := re.match("Key '(?P<key>.*)' not in", cause):
            known = getattr(error.object_type, "__dataclass_fields__", ())
            raise InputError(f"unknown key {show(error.full_key)}; {suggest(unknown['key'], known)}") from None
        if wrong := re.match(r"(?:Value|Cannot convert) '?(?P<value>.*?)'? .*(?P<type>Integer|Float|bool)", cause):
            expected = _TYPE_IN_WORDS[wrong["type"]]
            raise InputError(f"{error.full_key} must be {expected}, not {show(wrong['value'])}") from None
        raise InputError(f"{error.full_key or 'settings'}: {cause}") from None
    except yaml.YAMLError as error:
        raise InputError(f"a config file is not valid YAML: {' '.join(str(error).split())}") from None

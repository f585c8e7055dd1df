"""Composing Hydra's configs, with every mistake told in one line."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, is_dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import yaml
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.utils import setup_globals
from hydra.errors import HydraException
from hydra.types import RunMode
from hydra.version import setbase
from omegaconf import MISSING, DictConfig, OmegaConf
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException

from lsjsp.lab.config.loader import Loader, remembered
from lsjsp.lab.config.overrides import FUNCTION_KEYS, expand, key_of, parse
from lsjsp.lab.config.plugins import Timeouts
from lsjsp.model.errors import InputError, show, suggest

GROUPS = ("instance", "variant", "objective", "solver")
FILE_KEYS = ("path", "orders", "calendars", "changeovers", "materials", "resources", "progress", "readings", "words")
_SWEEPER_PARAMS = "hydra.sweeper.params"
_EXTRAS = {"ray": "ray", "submitit_slurm": "slurm", "submitit_local": "slurm"}  # by launcher
_PACKAGE = Path(__file__).parents[2]
_T = TypeVar("_T")


def shipped(folder: str) -> Path:
    """A folder that stands at the top of a checkout, and inside the package in a wheel."""
    return _PACKAGE / folder if (_PACKAGE / folder).is_dir() else _PACKAGE.parent / folder


@dataclass
class InstanceConfig:
    kind: str = MISSING
    demand: Any = None  # the model checks these itself
    max_lots: Any = None
    shift_length: Any = None
    min_lot_size: Any = None
    max_lot_size: Any = None
    lot_multiple: Any = None
    start: Any = None
    time_unit: Any = None
    setters: Any = None
    operators: Any = None
    max_wait: Any = None
    wait_share: Any = None
    outside_share: Any = None
    lead_times: Any = None
    people_shifts: Any = None
    deadlines: Any = None
    unit_times: Any = None
    demands: Any = None
    route_length: Any = None
    setup_ratio: Any = None
    changeover_spread: Any = None
    matched_changeovers: bool = False
    options: int = 1
    transfer: int = 0
    dated: bool = False
    assemblies: int = 0
    configurations: int = 1
    cycles: int = 1
    jobs: int = 4
    machines: int | None = None
    seed: int | None = None
    operations: int | None = None
    lots: Any = None
    setup_share: Any = None
    number: int | None = None
    family: str = "thesis"
    path: str | None = None
    changeovers: str | None = None
    format: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    orders: str | None = None
    calendars: str | None = None
    materials: str | None = None
    resources: str | None = None
    progress: str | None = None
    columns: dict[str, Any] = field(default_factory=dict)
    ignore: Any = None
    separator: str | None = None
    dates: str | None = None
    precision: Any = None
    strict: bool = False
    accept: Any = None
    readings: str | None = None
    words: str | None = None
    version: str | None = None
    skip: Any = None
    keep: Any = None
    midnight: str | None = None
    case: str | None = None
    function: str | None = None
    settings: dict[str, Any] = field(default_factory=dict)


@dataclass
class VariantConfig:
    name: str = MISSING
    overtaking: bool = False
    lots: str = "consistent"
    intermingling: bool = True
    detached: bool = False
    setups: str = "every_lot"
    idling: bool = True
    fixed_lots: bool = False
    constraint: str | None = None
    settings: dict[str, Any] = field(default_factory=dict)


@dataclass
class BudgetConfig:
    seconds: float | None = None
    evaluations: Any = None  # so that 1e6 is accepted


@dataclass
class TrackingConfig:
    uri: str | None = None
    experiment: str = "lsjsp"


@dataclass
class RunConfig:
    instance: InstanceConfig = field(default_factory=InstanceConfig)
    variant: VariantConfig = field(default_factory=VariantConfig)
    objective: dict[str, Any] = field(default_factory=dict)
    solver: dict[str, Any] = field(default_factory=dict)  # each solver checks its own settings
    log: Any = None
    initial: str | None = None
    now: Any = None
    freeze: Any = None
    change_cost: Any = None
    seed: int = 0
    threads: int = 1
    budget: BudgetConfig = field(default_factory=BudgetConfig)
    tracking: TrackingConfig = field(default_factory=TrackingConfig)
    references: str = MISSING
    timeout: Timeouts = field(default_factory=Timeouts)
    resume: bool = False
    rerun: bool = False
    array_size: int = 1000
    pages: bool | None = None


@dataclass(frozen=True)
class Settings:
    """A composed config: its checked values, its values as they were `written`, and Hydra's own part."""

    config: RunConfig
    written: dict[str, Any]
    hydra: dict[str, Any]

    @property
    def choices(self) -> dict[str, str]:
        """Return the option that was chosen in each group."""
        return dict(self.hydra["runtime"]["choices"])


def typed(kind: type[_T], *layers: Any) -> _T:
    """Layers of settings, checked against a dataclass. A layer that is a config is used up."""
    with one_line():
        schema = remembered((kind,), partial(OmegaConf.structured, kind))
        made = OmegaConf.to_object(OmegaConf.unsafe_merge(schema, *layers))
    assert isinstance(made, kind)
    return made


def _departures(values: Mapping[str, Any], defaults: object) -> dict[str, Any]:
    """Without those that a dataclass has anyway, since checking a value takes long."""
    found = {}
    for key, value in values.items():
        default = vars(defaults).get(key, MISSING)
        if is_dataclass(default) and isinstance(value, dict):
            found[key] = _departures(value, default)
        elif default == MISSING or (type(value), value) != (type(default), default):
            found[key] = value
    return found


def nested(values: Mapping[str, Any]) -> DictConfig:
    """From dotted keys."""
    config = OmegaConf.create()
    with one_line():
        for key, value in values.items():
            OmegaConf.update(config, key, value)
    return config


def flattened(values: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in values.items():
        flat |= flattened(value, f"{prefix}{key}.") if isinstance(value, Mapping) else {f"{prefix}{key}": value}
    return flat


class Composer:
    """Finds configs in the package, then in `folders`, then in `conf/` under the working directory."""

    def __init__(self, folders: Sequence[Path] = ()) -> None:
        setbase("1.3")
        setup_globals()
        for folder in folders:
            if not folder.is_dir():
                raise InputError(f"--config-dir {folder}: no such folder; check the path")
        own = shipped("conf").resolve()
        found = (folder.resolve() for folder in (*folders, Path("conf")) if folder.is_dir())
        self.folders = [folder for folder in dict.fromkeys(found) if folder != own]
        search_path = create_config_search_path(str(own))
        for folder in self.folders:
            search_path.prepend("user", f"file://{folder}", SearchPathQuery(provider="schema"))
        self.loader = Loader(search_path, may_change=not {*self.folders} <= {shipped("experiments").resolve()})
        self._sweeps: dict[tuple[str, ...], list[str]] = {}  # by the choice of groups

    def compose(self, overrides: Sequence[str], mode: RunMode = RunMode.RUN) -> DictConfig:
        """The whole config, with Hydra's own part."""
        with one_line():
            try:
                return self.loader.load_configuration("config", list(overrides), mode)
            except HydraException as error:
                raise InputError(self._explain(overrides) or str(error).splitlines()[0]) from None

    def settings(self, overrides: Sequence[str]) -> Settings:
        values: Any = OmegaConf.to_container(self.compose(overrides))
        hydra = values.pop("hydra")
        # A solver is called after its YAML.
        values["solver"] = {"name": hydra["runtime"]["choices"]["solver"]} | values.get("solver", {})
        return Settings(typed(RunConfig, _departures(values, RunConfig())), values, hydra)

    def cells(self, arguments: Sequence[str]) -> list[list[str]]:
        """Return the overrides of each run. Hydra's `sweeper.params` sweep too, where no argument has their key."""
        given = [argument for argument in arguments if not key_of(argument).startswith(_SWEEPER_PARAMS)]
        swept = [sweep for argument in arguments if argument not in given for sweep in _sweeps_in(argument)]
        cells = expand([*swept, *given])
        if not self.folders:  # our own configs have no params
            return cells
        return [whole for cell in cells for whole in expand([*self._configured_sweeps(cell), *cell])]

    def _configured_sweeps(self, overrides: Sequence[str]) -> list[str]:
        groups = tuple(override for override in overrides if not self.loader.is_value(override))
        if groups not in self._sweeps:
            with one_line():
                params = self.compose(groups).hydra.sweeper.get("params") or {}
                self._sweeps[groups] = [f"{key}={value}" for key, value in flattened(params).items()]
        return self._sweeps[groups]

    def _explain(self, overrides: Sequence[str]) -> str | None:
        """Name the override that Hydra stumbled over."""
        groups = [o for o in overrides if key_of(o) in GROUPS or "/" in key_of(o)]
        for override in groups:
            group, value = key_of(override), str(parse(override).value())
            if value not in (options := self.loader.get_group_options(group)):
                if group == "hydra/launcher" and (extra := _EXTRAS.get(value)):
                    return (
                        f"the launcher {value} is not installed; install this package with its extra, as '.[{extra}]'"
                    )
                return f"unknown {group} {show(value)}; {suggest(value, options)}"
        try:
            base = self.loader.load_configuration("config", groups, RunMode.RUN)
        except HydraException:
            return None
        keys = list(flattened(OmegaConf.to_container(base)))  # type: ignore[arg-type]
        for override in overrides:
            key = key_of(override)
            if (
                override not in groups
                and override[0] not in "+~"
                and not any(f"{k}.".startswith(f"{key}.") for k in keys)
            ):
                group = key.partition(".")[0]
                near = [k for k in keys if k.startswith(f"{group}.")] or [
                    *GROUPS,
                    *(k for k in keys if "hydra" not in k),
                ]
                chosen = f" for {group}={base.hydra.runtime.choices[group]}" if group in GROUPS else ""
                if FUNCTION_KEYS.get(group, "") in map(key_of, overrides):
                    chosen += f" (an argument of your function is {group}.settings.{key.partition('.')[2]})"
                return f"unknown key {show(key)}{chosen}; {suggest(key, near)}"
        return None


def _sweeps_in(argument: str) -> list[str]:
    """Return the overrides that an argument under `hydra.sweeper.params` stands for."""
    key, override = key_of(argument).removeprefix(_SWEEPER_PARAMS).lstrip("."), parse(argument)
    if key:
        return [f"{key}={argument.partition('=')[2] if override.is_sweep_override() else override.value()}"]
    if override.is_sweep_override() or not isinstance(params := override.value() or {}, dict):
        raise InputError(f"{_SWEEPER_PARAMS} maps keys to sweeps; or give the sweep itself, as in 'seed=range(3)'")
    return [f"{key}={value}" for key, value in flattened(params).items()]


@contextmanager
def one_line() -> Iterator[None]:
    """Turn OmegaConf's errors into short ones that name the key."""
    try:
        yield
    except MissingMandatoryValue as error:
        raise InputError(f"{error.full_key} is missing; give it as {error.full_key}=...") from None
    except OmegaConfBaseException as error:
        cause = str(error).splitlines()[0]
        if unknown := re.match("Key '(.*)' not in", cause):
            known = getattr(error.object_type, "__dataclass_fields__", ())
            raise InputError(f"unknown key {show(error.full_key)}; {suggest(unknown[1], known)}") from None
        if wrong := re.match(r"(?:Value|Cannot convert) '?(.*?)'? .*(Integer|Float|bool)", cause):
            kind = {"Integer": "a whole number", "Float": "a number", "bool": "true or false"}[wrong[2]]
            raise InputError(f"{error.full_key} must be {kind}, not {show(wrong[1])}") from None
        raise InputError(f"{error.full_key or 'settings'}: {cause}") from None
    except yaml.YAMLError as error:
        raise InputError(f"a config file is not valid YAML: {' '.join(str(error).split())}") from None
